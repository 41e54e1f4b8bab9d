//! A restored system cannot be told from the one that was saved, now or after further steps.

use adr_model::{in_both_languages, real};
use adr_rewrite::track::System;
use serde_json::Value;

fn read(like: &System, json: Value) -> Result<System, String> {
    let saved = serde_json::from_value(json).map_err(|error| error.to_string())?;
    System::restore(like.grammar(), &saved).map_err(|error| error.to_string())
}

/// The forest, and the creator of each node on each vertex.
fn describe(system: &System) -> (String, Vec<Option<String>>) {
    let nodes = system.vertices().flat_map(|vertex| vertex.nodes());
    let creators = nodes.map(|&node| system.creator(node).map(|it| it.name().to_string()));
    (real::forest(system).to_text(system.grammar().types()), creators.collect())
}

#[test]
fn a_restored_system_goes_on_as_the_original_does() {
    in_both_languages(150, |generator| {
        let case = generator.case(24);
        let grammar = real::grammar(&case.style);
        let rules = real::rules(&grammar, &case.style);
        let mut original = real::system(&grammar, &case.initial);
        for step in &case.steps {
            let mut restored =
                read(&original, serde_json::to_value(original.save()).unwrap()).unwrap();
            let _ = restored.undo();
            assert_eq!(describe(&restored), describe(&original), "{case}");
            assert!(restored.misfits().all(|it| original.misfits().any(|known| known == it)));
            let outcomes =
                [&mut original, &mut restored].map(|it| real::step(it, &rules, step).is_ok());
            assert_eq!(outcomes[0], outcomes[1], "{case}");
            assert_eq!(describe(&restored), describe(&original), "{case}");
        }
    });
}

#[test]
fn a_damaged_one_is_refused_or_else_is_a_system_like_any_other() {
    let mut refused = 0;
    in_both_languages(300, |generator| {
        let case = generator.case(16);
        let system = real::engine(&case).into_system();
        let mut json = serde_json::to_value(system.save()).unwrap();
        let vertices = json["vertices"].as_array_mut().unwrap();
        let Some(last) = vertices.len().checked_sub(1) else { return };
        let (at, from) = (generator.number(0..=last), generator.number(0..=last));
        match generator.pick(["/edge/nodes", "/edge/type", "/edge/name", "/state", ""]).unwrap() {
            "" => drop(vertices.remove(at)),
            field => {
                *vertices[at].pointer_mut(field).unwrap() =
                    vertices[from].pointer(field).unwrap().clone()
            }
        }
        let Ok(mut restored) = read(&system, json) else { return refused += 1 };
        let rules = real::rules(system.grammar(), &case.style);
        let foldable: Vec<_> =
            restored.vertices().filter(|it| it.is_foldable()).map(|it| it.id()).collect();
        foldable.into_iter().for_each(|vertex| restored.fold(vertex).unwrap());
        let matched =
            restored.vertices().flat_map(|it| rules.matching(it).map(move |rule| (rule, it.id())));
        for (rule, at) in Vec::from_iter(matched) {
            let _ = rules.get(rule).unwrap().apply(&mut restored, at, &[]);
        }
        read(&restored, serde_json::to_value(restored.save()).unwrap()).unwrap();
    });
    assert!(refused > 60, "only {refused} were refused");
}

#[test]
fn the_stored_format_stays_readable_and_another_version_is_refused() {
    let text = "node N edge E(N) production split: E(a) { x: E(a), fixed y: E(b) }
        system { top: E(n) } apply split to top as left, right with b = m remove left";
    let system =
        adr_lang::load_str("saved", text).unwrap().play().unwrap().into_engine().into_system();
    let stored = r#"{"version": 1, "vertices": [
        {"edge": {"name": "top", "type": "E", "nodes": ["n"], "fixed": false},
         "state": {"refined": {"production": "split", "children": 2}}},
        {"edge": {"name": "left", "type": "E", "nodes": ["n"], "fixed": false}, "state": "missing"},
        {"edge": {"name": "right", "type": "E", "nodes": ["m"], "fixed": true}, "state": "present"}]}"#;
    let read = |text: &str| read(&system, serde_json::from_str(text).unwrap());
    assert_eq!(read(stored).unwrap().save(), system.save());
    for (old, new, cause) in [
        (": 1,", ": 2,", "version 2 of the format"),
        ("split", "divide", "`divide`, which the grammar lacks"),
        (r#"["m"]"#, r#"["n"]"#, "`top` and its children are not an instance of `split`"),
        (r#""missing""#, r#"{"refined": {"production": "split", "children": 2}}"#, "ends before"),
    ] {
        let error = read(&stored.replace(old, new)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
