//! Rules that call maps.

use adr_rewrite::graph::GivenNames;
use adr_rewrite::{MapSet, MatchSet, RuleSet};

use crate::support::{Pipeline, grammar};

const SERIAL: &str = "map serial: Stage => Stage {
    both(x, y) => then(serial(x), serial(y))
    x is Stage => x
}";

const LINE_UP: &str = "line-up: x is Stage => serial(x)";

fn three_abreast() -> Pipeline {
    Pipeline::new("both(new Stage, both(new Stage, new Stage))", "a rest b c").with_maps(SERIAL)
}

#[test]
fn a_map_reaches_any_depth_and_keeps_identities() {
    let mut job = three_abreast();
    let c = job.id("c");
    let graph = job.rewrite(LINE_UP, &[]).unwrap();
    assert_eq!(graph, "a: Stage(in, _1)  b: Stage(_1, _2)  c: Stage(_2, out)");
    assert_eq!(job.id("c"), c);
}

#[test]
fn names_go_to_the_vertices_of_the_unfolding() {
    let mut job = three_abreast();
    assert_eq!(job.rule(LINE_UP).nameable_at(job.system.vertex_named("job").unwrap()).len(), 1);
    assert!(job.rewrite_as(LINE_UP, &[], "job", "tail extra").is_err());
    job.rewrite_as(LINE_UP, &[], "job", "tail").unwrap();
    assert_eq!(job.system.vertex_named("b").unwrap().parent().unwrap().name(), "tail");
}

#[test]
fn a_clause_whose_calls_fail_is_passed_over() {
    let maps = "map live: Stage => Stage {
        both(x, y) => both(live(x), live(y))
        both(x, y) => live(x)
        then(x, y) => then(x, y)
    }";
    let term = "both(then(new Stage, new Stage), new Stage)";
    let graph =
        Pipeline::new(term, "pair a b c").with_maps(maps).rewrite("r: x is Stage => live(x)", &[]);
    assert_eq!(graph.unwrap(), "a: Stage(in, _1)  b: Stage(_1, out)");
}

#[test]
fn a_refusal_names_the_vertex_that_no_clause_fits() {
    let maps = "map m: Stage => Stage { both(x, y) => both(x, m(y)) }";
    let refusal =
        three_abreast().with_maps(maps).rewrite("r: x is Stage => m(x)", &[]).unwrap_err();
    assert_eq!(refusal, "`r` does not match at `job`: no clause of `m` fits `c`");
}

#[test]
fn a_map_passes_its_node_parameters_down() {
    let maps = "map tapped[to: Wire]: Stage => Stage {
        both(x, y) => both(tapped[to](x), tapped[to](y))
        x => logged[to](x, new Tap)
    }";
    let graph =
        three_abreast().with_maps(maps).rewrite("r[n: Wire]: x is Stage => tapped[n](x)", &["log"]);
    assert_eq!(graph.unwrap().matches("Tap(out, log)").count(), 3);
}

#[test]
fn a_clause_that_is_not_well_formed_is_refused_with_the_place() {
    for (clause, error) in [
        ("x is Limit => new Stage", "2:1: `Limit` cannot stand for `Stage`"),
        ("both(x, y) => new Tap", "2:19: this has sort `Tap`, but its place needs `Stage`"),
        ("both(x, y) => m(then(x, y))", "2:17: `m` can only be called on a variable"),
        (
            "both(x, y) => both(m(x), x)",
            "2:26: `m` is called on `x`, which must then stand nowhere",
        ),
        ("both(x, x) => m(x)", "2:9: `m` is called on `x`, which must then stand nowhere"),
        ("x is Stage => m(x)", "2:15: `x` is the clause's whole pattern"),
        ("both(m(x), y) => both(x, y)", "2:6: `m` is a map"),
        ("both(x, y) => m(x, y)", "2:15: the map `m` is called on one variable"),
    ] {
        let found = MapSet::parse(&grammar(), &format!("map m: Stage => Stage {{\n{clause} }}"));
        let found = found.unwrap_err().to_string();
        assert!(found.starts_with(error), "{clause}: {found}");
    }
}

#[test]
fn a_clause_is_hidden_only_if_earlier_ones_are_sure_to_be_used() {
    for (clauses, hiding) in [
        ("both(x, y) => x, both(then(a, b), c) => a", &[0][..]),
        ("both(x, y) => m(x), both(a, b) => then(m(a), m(b))", &[0]),
        ("x is Stage => x, then(a, b) => a", &[0]),
        ("x is Tap => x, x is Stalled => x, x is Stage => x, x => x", &[0, 1, 2]),
        ("both(x, y) => m(x), both(a, b) => b", &[]),
        ("both(x, x) => x, both(a, b) => a", &[]),
        ("x is Stage => x, x => x", &[]),
    ] {
        let maps =
            MapSet::parse(&grammar(), &format!("map m: Stage => Stage {{ {clauses} }}")).unwrap();
        let map = maps.iter().next().unwrap();
        assert_eq!(map.hiding(map.clauses().len() - 1), hiding, "{clauses}");
    }
}

/// The second clause asks again what the first has asked, at each of 50,000 levels.
#[test]
fn a_deep_chain_needs_no_stack_and_no_call_is_decided_twice() {
    const DEPTH: usize = 50_000;
    let maps = "map never: Stage => Stage {}
    map m: Stage => Stage {
        both(x, y) => then(m(y), never(x))
        both(x, y) => then(x, m(y))
        x is Stage => x
    }";
    let mut job = Pipeline::new("new Stage", "").with_maps(maps);
    let (both, top) = (job.system.grammar().find("both").unwrap(), job.id("job"));
    (0..DEPTH)
        .fold(top, |end, _| job.system.apply(both, end, GivenNames::NONE).unwrap().edges()[1]);
    let (rule, mut rules) = (job.rule("r: x is Stage => m(x)"), RuleSet::new(job.system.grammar()));
    rules.add(rule.clone()).unwrap();
    assert_eq!(rule.matcher().search(&job.system).len(), 2 * DEPTH + 1);
    assert_eq!(MatchSet::new(&rules, &job.system).len(), 2 * DEPTH + 1);
    rule.apply(&mut job.system, top, &[]).unwrap();
    assert_eq!(job.system.graph().node_count(), DEPTH + 4);
}
