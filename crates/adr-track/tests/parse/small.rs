//! What counts as a derivation, corner by corner.

use std::sync::Arc;

use adr_track::graph::{Graph, GraphError, Mark, Production, TypeError, TypeGraph};
use adr_track::logic::{ApplyError, AssertedProduction, Clause, Formula, Grammar};
use adr_track::parse::{Outcome, Parser};

use crate::support::{FLIGHTS, PIPELINE, SHOP, Style, Verdict};

#[track_caller]
pub(crate) fn check(style: &str, start: &str, accepted: &[&str], rejected: &[&str]) {
    let style = Style::new(style);
    for graph in accepted {
        assert_eq!(style.parse(start, graph), Verdict::Derived, "{graph}");
    }
    for graph in rejected {
        assert_eq!(style.parse(start, graph), Verdict::NotInStyle, "{graph}");
    }
}

const BRIDGE: &str = "S(a,x) S(a,y) S(x,y) S(x,b) S(y,b)";

#[test]
fn series_parallel() {
    let diamond = "S(a,x) S(a,y) S(x,b) S(y,b)";
    check(PIPELINE, "S(a,b)", &["S(a,b)", diamond], &["", "S(b,a)", BRIDGE, "S(a,b) S(b,c)"]);
    check(PIPELINE, "S", &["S(b,a)", diamond, "S(a,b) S(b,c)"], &["", BRIDGE, "S(a,b) S(c,d)"]);
}

#[test]
fn the_flights_and_the_shop() {
    check(FLIGHTS, "F(a,b)", &["F(x,b) F(n,b) C(a,n) C(a,n)"], &["F(x,b) F(n,b)", "F(a,b) F(a,b)"]);
    let cell = "App(d,s) Primary(s,w) Standby(w)";
    check(SHOP, "Shop(d)", &[cell, "Cell(d) Shop(d) App(d,s) Db(s)"], &["App(d,s) App(d,s) Db(s)"]);
    check(SHOP, "Cell", &[cell], &["Shop(d)", "Cell(d) Cell(d)"]);
}

#[test]
fn edges_that_touch_a_node_twice() {
    let ring = "S(a,x) S(x,y) S(y,a)";
    check(PIPELINE, "S(a,a)", &["S(a,a)", ring, "S(a,a) S(a,a)"], &["S(a,x) S(x,x) S(x,a)"]);
    check(PIPELINE, "S", &[ring], &[]);
    check(PIPELINE, "S(a,b)", &[], &[ring]);
    let loops = "T(a) -> S(a,a); S(a,b) -> E(a,m) E(m,b)";
    check(loops, "T(a)", &["E(a,m) E(m,a)"], &["E(a,m) E(m,b)", "E(a,a) E(a,a)"]);
}

#[test]
fn empty_productions() {
    let list = "L(p) -> ; L(p) -> C(p) L(p)";
    check(list, "L(p)", &["", "C(p)", "C(p) C(p) C(p)", "C(p) L(p)"], &["C(q)", "L(p) L(p)"]);
    let gaps = format!("{PIPELINE}; S(a,b) ->");
    check(&gaps, "S(a,b)", &["", "S(x,y)", "S(a,x) S(y,b) S(u,v)"], &[BRIDGE, "S(b,a)"]);
}

#[test]
fn cyclic_productions() {
    let style = "A(a,b) -> B(b,a); B(a,b) -> A(a,b); A(a,b) -> A(a,b); A(a,b) -> A(a,m) E(m,b)";
    check(style, "A(a,b)", &["A(b,a)", "B(m,a) E(m,b)"], &["E(a,b)", "A(a,m) E(b,m)"]);
    check("A(a) -> A(n)", "A(a)", &["A(a)", "A(b)"], &["A(a) A(b)", ""]);
}

#[test]
fn disconnected_right_sides_and_arity_zero() {
    let style = "W() -> W() W(); W() -> P(x) Q(y); W() -> T() T() T()";
    check(
        style,
        "W()",
        &["P(a) P(b) Q(c) Q(d) T() T() T()"],
        &["P(a) Q(a)", "T() T()", "P(a) P(b) Q(c)"],
    );
}

#[test]
fn untouched_nodes() {
    let style = "S(a,b) -> H(a,m) H(m,b); H(a,b) -> P(a); H(a,b) -> Q()";
    check(style, "S(a,b)", &["P(a) P(m)", "P(a) Q()", "Q() H(m,b)"], &["P(a) P(b)", "P(a) P(a)"]);
    check(style, "S(a,a)", &["P(a) H(m,a)"], &["P(a) P(a)"]);
    check(style, "S", &["Q() Q()", "P(x) P(y)"], &["P(x) P(x)"]);
}

#[test]
fn a_fixed_slot_holds_one_unrefined_edge() {
    let style = "T(a) -> !S(a,n) End(n); S(a,b) -> S(a,m) S(m,b); S(a,b) ->";
    check(style, "T(a)", &["S(a,n) End(n)"], &["S(a,m) S(m,n) End(n)", "End(n)"]);
    let style = "S(a,b) -> !S(a,m) S(m,b)";
    check(style, "S(a,b)", &["!S(a,x) !S(x,y) S(y,z) !S(z,b)"], &[]);
}

#[test]
fn a_wrong_first_reduction_is_not_final() {
    let style = "T(p) -> Two(p) Two(p); Two(p) -> A(p) B(p); Two(p) -> A(p) A(p)";
    check(style, "T(p)", &["A(p) A(p) B(p) B(p)"], &["A(p) B(p) B(p) B(p)"]);
}

#[test]
fn a_boundary_may_run_through_one_of_two_twins() {
    let style = "A(a,b) -> B(a,b); B(a,b) -> B(n,a); B(a,b) -> B(a,n); B(a,b) -> A(a,m) A(k,m)";
    check(style, "A", &["A(a,x) A(b,x) A(c,y) A(d,y)"], &["A(a,x) A(x,a)"]);
}

#[test]
fn productions_too_wide_to_run_backwards() {
    let slots: Vec<String> = (0..70).map(|at| format!("E(n{at},n{})", at + 1)).collect();
    let style = format!("T(n0) -> {}", slots.join(" "));
    check(&style, "T(n0)", &[&slots.join(" ")], &[&slots[..69].join(" ")]);

    let options = (0..14).map(|at| format!("; O{at}(p) -> ; O{at}(p) -> X{at}(p)"));
    let slots: Vec<String> = (0..14).map(|at| format!("O{at}(p)")).collect();
    let style = format!("T(p) -> {}{}", slots.join(" "), options.collect::<String>());
    check(&style, "T(p)", &["X2(p) O11(p) X13(p)"], &["X2(p) X13(p) X13(p)"]);
}

#[test]
fn what_is_left_is_reported() {
    let style = Style::new(PIPELINE);
    let graph = style.graph("S(a,x) S(a,y) S(x,m) S(m,y) S(x,b) S(y,b)");
    let Outcome::NotInStyle(left) = style.parser("S").parse(&graph).unwrap() else { panic!() };
    assert_eq!(left.iter().map(|left| left.edges().len()).collect::<Vec<_>>(), [1, 1, 2, 1, 1]);
    assert_eq!(left[2].nodes(), ["x", "y"].map(|name| graph.node_named(name)));
    assert!(left[2].is_reduced() && !left[0].is_reduced());
}

#[test]
fn giving_up_is_not_rejecting() {
    let style = Style::new(PIPELINE);
    let parser = style.parser("S").with_budget(10);
    assert_eq!(style.parse_with(&parser, "S", &style.graph(BRIDGE)), Verdict::GaveUp);

    // The only derivation of nothing has 2⁶⁰ vertices.
    let doubling = (0..60).map(|at| format!("E{at}() -> E{0}() E{0}();", at + 1));
    let style = Style::new(&(doubling.collect::<String>() + "E60() ->"));
    let parser = style.parser("E0").with_budget(100_000);
    assert_eq!(style.parse_with(&parser, "E0", &style.graph("")), Verdict::GaveUp);
}

#[test]
fn generated_names_stay_clear_of_the_graphs() {
    let style = Style::new("S(a,b) -> S(a,m) S(m,b); S(a,b) ->");
    let mut graph = style.graph("");
    graph.add_edge("_1", style.ty("S"), &["_2", "_1"], Mark::Fixed).unwrap();
    graph.add_edge(None, style.ty("S"), &["_4", "_5"], Mark::Fixed).unwrap();
    for start in ["S", "S(_3,_6)", "S(_2,_3)"] {
        assert_eq!(style.parse_with(&style.parser(start), start, &graph), Verdict::Derived);
    }
}

#[test]
fn the_system_can_be_worked_on() {
    let style = Style::new(PIPELINE);
    let graph = style.graph("S(a,m) S(m,b)");
    let Outcome::Derived(derivation) = style.parser("S").parse(&graph).unwrap() else { panic!() };
    let mut system = derivation.to_system().unwrap();
    let (whole, root) = (format!("{system:?}"), system.roots().next().unwrap().id());
    system.undo().unwrap();
    system.fold(root).unwrap();
    assert_eq!(format!("{:?}", system.graph()), "{_1: S(a, b)}");
    system.undo().unwrap();
    assert_eq!(format!("{system:?}"), whole);
}

#[test]
fn only_the_edges_in_the_graph_count() {
    let style = Style::new(PIPELINE);
    let mut graph = style.graph("S(a,m) !S(m,b) S(m,c)");
    let dormant = graph.edge_named("e2").unwrap().id();
    graph.begin();
    graph.edit(|edit| edit.set_aside(dormant)).unwrap();
    let Outcome::Derived(derivation) = style.parser("S").parse(&graph).unwrap() else { panic!() };
    let mut system = derivation.to_system().unwrap();
    assert_eq!(format!("{system:?}"), "[_1: S(a, b) = p0, e0: S(a, m), e1: S(m, b)]");
    assert_eq!((system.graph().records().count(), system.graph().node_count()), (3, 3));
    assert!(system.rollback().is_err());
}

#[test]
fn contracts_are_reported_and_not_obeyed() {
    let style = Style::new(PIPELINE);
    let mut grammar = Grammar::new(style.0.types());
    for (id, asserted) in style.0.iter() {
        let formula = if id.index() == 1 { Formula::False } else { Formula::True };
        let bare = AssertedProduction::from(asserted.production().clone());
        grammar.add(bare.with(Clause::Requires, formula).unwrap()).unwrap();
    }
    let (style, graph) = (Style(Arc::new(grammar)), style.graph("S(a,m) S(m,b) S(m,b)"));
    let Outcome::Derived(derivation) = style.parser("S").parse(&graph).unwrap() else { panic!() };
    let system = derivation.to_system().unwrap();
    let refused = system.vertex_named("e1").unwrap().parent().unwrap();
    let (clause, production) = (Clause::Requires, "p1".into());
    let (edge, name) = (refused.id(), refused.name().to_string());
    assert_eq!(
        derivation.refusals().unwrap(),
        [ApplyError::Contract { clause, production, edge, name }]
    );
}

#[test]
fn a_start_that_does_not_fit_is_an_error() {
    let mut types = TypeGraph::new();
    let [http, sql] = ["Http", "Sql"].map(|name| types.add_node_type(name).unwrap());
    let app = types.add_edge_type("App", &[http, sql]).unwrap();
    let types = Arc::new(types);
    let mut grammar = Grammar::new(&types);
    grammar.add(Production::new(&types, "stop", app, &["a", "b"]).unwrap()).unwrap();
    let (grammar, mut graph) = (Arc::new(grammar), Graph::new(&types));
    graph.add_edge("app", app, &["www", "db"], Mark::Replaceable).unwrap();

    let parser = Parser::new(&grammar, app).unwrap();
    let error = |nodes: &[&str]| parser.parse_at(&graph, nodes).unwrap_err().to_string();
    assert_eq!(error(&["www"]), "`App` takes 2 nodes, not 1");
    assert_eq!(error(&["db", "x"]), "the node `db` has type `Sql`, but this tentacle needs `Http`");
    assert_eq!(error(&["x", "x"]), "the node `x` has type `Http`, but this tentacle needs `Sql`");

    let other = Style::new(SHOP);
    assert_eq!(parser.parse(&other.graph("")).unwrap_err(), GraphError::Type(TypeError::Foreign));
    assert_eq!(Parser::new(&grammar, other.ty("Db")).unwrap_err(), TypeError::Foreign);
}
