//! Steps as data: performing them, printing them, and refusing those of another style.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking, as the test does")]

use std::sync::Arc;

use adr_recover::graph::{Mark::Replaceable, Production, TypeGraph};
use adr_recover::logic::{Grammar, Invariant};
use adr_recover::rewrite::{Rule, RuleSet};
use adr_recover::{Action, Engine, Step, Style, StyleError};

/// Servers on the ports `a` and `b`, a visitor `v`, and one production and one rule with these names.
fn site(production: &str, rule: &str) -> (Engine, Action, Action) {
    let mut types = TypeGraph::new();
    let port = types.add_node_type("Port").unwrap();
    let visitor = types.add_edge_type("Visitor", &[]).unwrap();
    let [client, server] = ["Client", "Server"].map(|it| types.add_edge_type(it, &[port]).unwrap());
    let types = Arc::new(types);
    let mut grammar = Grammar::new(&types);
    let connect = Production::new(&types, production, visitor, &[])
        .unwrap()
        .with_parameter("to", port)
        .unwrap();
    let connect =
        grammar.add(connect.with_edge("client", client, &["to"], Replaceable).unwrap()).unwrap();
    let grammar = Arc::new(grammar);
    let mut rules = RuleSet::new(&grammar);
    let switch =
        format!("{rule}[to: Port]: {production}(c) => {production}[to](c) requires Server(to)");
    let switch = rules.add(Rule::parse(&grammar, &switch).unwrap()).unwrap();
    let mut style = Style::new(rules);
    style
        .add_invariant(Invariant::parse(&types, "served", "forall Client(p). Server(p)").unwrap())
        .unwrap();

    let mut engine = Engine::new(&Arc::new(style));
    for (name, ty, nodes) in
        [("sa", server, &["a"][..]), ("sb", server, &["b"]), ("v", visitor, &[])]
    {
        engine.system_mut().add(name, ty, nodes, Replaceable).unwrap();
    }
    (engine, Action::Apply(connect), Action::Rewrite(switch))
}

#[test]
fn a_client_connects_loses_its_server_and_switches() {
    let (mut engine, connect, switch) = site("connect", "switch");
    let steps = [
        Step::of(connect, "v", vec!["my link".into()]).passing(["a"]),
        Step::Remove { leaf: "sa".into() },
        Step::of(switch, "v", Vec::new()).passing(["b"]),
    ];
    let story = steps.each_ref().map(|step| {
        engine.perform(step).unwrap();
        (step.to_text(engine.style()), engine.is_valid())
    });
    let expected = [
        ("apply connect[a] to v as \"my link\"", true),
        ("remove sa", false),
        ("rewrite switch[b] at v", true),
    ];
    assert_eq!(story, expected.map(|(text, is_valid)| (text.to_owned(), is_valid)));
    assert_eq!(engine.last_rewritten().unwrap().name(), "v");
    assert_eq!(steps.each_ref().map(Step::action), [Some(connect), None, Some(switch)]);
}

#[test]
fn bad_arguments_are_refused_and_change_nothing() {
    let (mut engine, connect, _) = site("connect", "switch");
    let (before, apply) = (engine.graph().to_string(), Step::of(connect, "v", Vec::new()));
    for (step, error) in [
        (apply.clone(), "`connect` takes 1 node argument, not 0"),
        (apply.clone().passing(["a", "b"]), "`connect` takes 1 node argument, not 2"),
        (apply.passing(["c"]), "there is no node named `c`"),
        (
            Step::Remove { leaf: "v".into() }.passing(["a"]),
            "only `apply` and `rewrite` take node arguments",
        ),
    ] {
        assert_eq!(engine.perform(&step).unwrap_err().to_string(), error);
        assert_eq!(engine.graph().to_string(), before);
    }
}

#[test]
fn a_production_or_a_rule_of_another_style_is_refused() {
    let ((mut engine, ..), (_, join, hop)) = (site("connect", "switch"), site("join", "hop"));
    for action in [join, hop] {
        let refusal =
            engine.perform(&Step::of(action, "v", Vec::new()).passing(["a"])).unwrap_err();
        assert!(refusal.to_string().contains("belongs to another"), "{refusal}");
        assert_eq!(Style::clone(engine.style()).set_cost(action, 2), Err(StyleError::Foreign));
    }
}
