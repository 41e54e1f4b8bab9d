//! Violations, their explanations, and the monitor.

use adr_logic::graph::Graph;
use adr_logic::{Contracts, Formula, Grammar, Invariant, LogicError, Monitor, Query};

use crate::{TYPES, add, edge, exists, forall, graph, invariant, no, words};

/// The explanation of the one violation.
#[track_caller]
fn explanation(formula: Formula, edges: &str) -> String {
    let (invariant, graph) = (invariant(formula), graph(edges));
    let violations = invariant.violations(&graph).unwrap();
    assert_eq!(violations.len(), 1);
    invariant.explain(&graph, &violations[0]).unwrap()
}

#[test]
fn a_violation_has_one_edge_for_each_leading_forall_as_written() {
    let graph = graph("a: Client u, b: Client u, s: Server u");
    let widths = |formula| -> Vec<usize> {
        invariant(formula).violations(&graph).unwrap().iter().map(Vec::len).collect()
    };
    assert_eq!(widths(forall("Client x", Formula::False)), [1, 1]);
    assert_eq!(widths(forall("Client x", forall("Server x, Server _", Formula::False))), [3, 3]);
    assert_eq!(widths(forall("Client x", !edge("Server x"))), [1, 1]);
    assert_eq!(widths(no("Client")), [0]);
    assert_eq!(widths(!exists("Client x", Formula::True)), [0]);
}

#[test]
fn an_explanation_names_what_is_lacking() {
    let lonely = |body| explanation(forall("Client x", body), "c: Client u");
    assert_eq!(lonely(edge("Server x")), "c: Client(u) has no Server on u");
    let spelled_out = exists("Server y", Formula::equal("x", "y"));
    assert_eq!(lonely(spelled_out), "c: Client(u) has no Server on u");
    let either = edge("Server x").or(edge("Store x _"));
    assert_eq!(lonely(either), "c: Client(u) has no Server or Store on u");
    let remote = exists("Link x y", edge("Server y"));
    assert_eq!(lonely(remote), "c: Client(u) has no Link(u, _) with a matching Server");
    assert_eq!(explanation(edge("Server _"), ""), "the system has no Server");
}

#[test]
fn an_explanation_does_not_deny_an_edge_that_is_there_the_other_way_round() {
    let linked = |body| explanation(forall("Client x", body), "c: Client u, l: Link u v");
    assert_eq!(linked(edge("Link _ x")), "c: Client(u) has no Link(_, u)");
    assert_eq!(linked(edge("Link x x")), "c: Client(u) has no Link(u, u)");
}

#[test]
fn an_explanation_names_what_is_in_the_way() {
    let broken = |formula| explanation(formula, "c: Client u, s: Server u, f: Failed u");
    let healthy = forall("Client x", edge("Server x").and(!edge("Failed x")));
    assert_eq!(broken(healthy), "c: Client(u) clashes with f: Failed(u)");
    assert_eq!(broken(no("Failed")), "the system has f: Failed(u)");
    let pair = forall("Client x, Failed x", Formula::False);
    assert_eq!(broken(pair), "c: Client(u), with f: Failed(u), is not allowed");
    let nested = forall("Client x", edge("Store x _")).and(edge("Server _"));
    assert_eq!(broken(nested), "the system has c: Client(u) (which has no Store on u)");
}

#[test]
fn an_explanation_names_the_variables_that_were_compared() {
    let same = || Formula::equal("x", "y");
    let looped = explanation(forall("Link x y", !same()), "l: Link u u");
    assert_eq!(looped, "l: Link(u, u) has both x and y on u");
    let open = explanation(forall("Link x y", same()), "l: Link u v");
    assert_eq!(open, "l: Link(u, v) has x on u but y on v");
}

#[test]
fn an_invariant_is_idle_if_it_waits_for_a_type_that_cannot_exist() {
    let absent = words("Failed").0;
    let is_idle = |formula| invariant(formula).idle_type(|ty| ty != absent) == Some(absent);
    assert!(is_idle(forall("Failed x", edge("Server x"))));
    assert!(is_idle(forall("Failed x", !edge("Client x"))));
    assert!(is_idle(forall("Client x", edge("Failed x").implies(edge("Server x")))));
    assert!(!is_idle(forall("Client x", edge("Failed x"))), "it bites at every client");
    assert!(!is_idle(forall("Failed x", edge("Server x")).and(edge("Server _"))));
    // These are meant to rule the type out.
    assert!(!is_idle(no("Failed")));
    assert!(!is_idle(forall("Failed _", Formula::False)));
    assert!(!is_idle(forall("Client x", !edge("Failed x"))));
}

#[test]
fn a_violation_that_changes_its_reason_neither_heals_nor_breaks() {
    let formula = forall("Client x", edge("Server x").and(!edge("Failed x")));
    let mut graph = graph("c: Client u");
    let mut monitor = Monitor::new(&[invariant(formula)], &graph).unwrap();
    add(&mut graph, "s: Server u");
    add(&mut graph, "f: Failed u");
    assert_eq!(monitor.update(&graph), Default::default());
    graph.undo().unwrap();
    assert_eq!(monitor.update(&graph).healed().len(), 1);
}

#[test]
fn a_monitor_that_fell_far_behind_still_reports_the_difference() {
    let mut graph = graph("c: Client u");
    let mut monitor =
        Monitor::new(&[invariant(forall("Client x", edge("Server x")))], &graph).unwrap();
    (0..5000).for_each(|n| _ = add(&mut graph, &format!("c{n}: Client v")));
    add(&mut graph, "s: Server u");
    let outcome = monitor.update(&graph);
    assert_eq!((outcome.broke().len(), outcome.healed().len()), (5000, 1));
}

#[test]
fn compiled_formulas_and_monitors_can_be_shared_between_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(Query, Invariant, Monitor, Grammar, Contracts, LogicError)>();
}

#[test]
fn a_full_check_finds_violations_through_hubs_and_past_them() {
    let mut graph = Graph::new(&TYPES);
    let mut expected = Vec::new();
    for (port, links) in [("a", 3), ("hub", 1000), ("z", 3)] {
        let client = add(&mut graph, &format!("c{port}: Client {port}"));
        for number in 0..links {
            let link = add(&mut graph, &format!("l{port}{number}: Link {port} {port}{number}"));
            let server = add(&mut graph, &format!("s{port}{number}: Server {port}{number}"));
            if number % 2 == 0 {
                add(&mut graph, &format!("f{port}{number}: Failed {port}{number}"));
            } else {
                expected.push(vec![server, link, client]);
            }
        }
    }
    let found = invariant(forall("Server y, Link x y, Client x", edge("Failed y")))
        .violations(&graph)
        .unwrap();
    expected.sort();
    assert_eq!(found, expected);
}

#[test]
fn a_monitor_never_calls_a_graph_of_other_types_valid() {
    let mut monitor = Monitor::new(&[invariant(no("Failed"))], &graph("")).unwrap();
    let foreign = adr_logic::graph::Graph::new(&std::sync::Arc::default());
    assert!(monitor.try_update(&foreign, adr_logic::Interrupt::NEVER).is_err());
    monitor.update(&foreign);
    assert!(!monitor.is_valid());
    monitor.update(&graph(""));
    assert!(monitor.is_valid());
}

#[test]
fn a_long_chain_of_conjunctions_does_not_nest() {
    let chain = (0..300).fold(no("Failed"), |chain, _| chain.and(no("Client")));
    assert_eq!(invariant(chain).violations(&graph("c: Client u")).unwrap().len(), 1);
}

#[test]
fn atoms_that_share_no_variable_are_not_multiplied_out() {
    let text = "forall Link(a, _), Link(b, _), Link(c, _). Server(a) or Server(b) or Link(c, _)";
    let links: String = (0..2000).map(|n| format!("l{n}: Link n{n} n{},", n + 1)).collect();
    let apart = adr_logic::Invariant::parse(&crate::TYPES, "apart", text).unwrap();
    assert!(apart.violations(&graph(&links)).unwrap().is_empty());
}
