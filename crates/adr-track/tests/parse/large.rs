//! Large graphs. A small budget shows that the work is done by reduction, or by counting.

use adr_track::parse::Outcome;

use crate::languages::LANGUAGES;
use crate::support::{FLIGHTS, PIPELINE, SHOP, Style, Verdict, shuffled};

const SIZE: usize = 3000;

/// Far too little to search a graph of [`SIZE`] edges.
const SMALL_BUDGET: u64 = 200_000;

#[track_caller]
fn check(style: &str, start: &str, graph: &str, budget: u64, expected: Verdict) {
    let style = Style::new(style);
    let (graph, open) = (style.graph(graph), start.split('(').next().unwrap());
    let parser = style.parser(start).with_budget(budget);
    for start in [start, open] {
        assert_eq!(style.parse_with(&parser, start, &graph), expected, "as {start}");
    }
}

#[track_caller]
fn check_grown(style: &str, start: &str) {
    check(style, start, &Style::new(style).grow(start, SIZE), SMALL_BUDGET, Verdict::Derived);
}

fn path(ty: &str, length: usize) -> String {
    shuffled((0..length).map(|at| format!("{ty}(n{at},n{})", at + 1)))
}

#[test]
fn series_parallel_and_the_flights() {
    check_grown(PIPELINE, "S(a,b)");
    check_grown(FLIGHTS, "F(a,b)");
    check_grown(&format!("{PIPELINE}; S(a,b) -> S(b,a)"), "S(a,b)");
}

#[test]
fn the_shop() {
    let cells = (0..SIZE / 5)
        .map(|n| format!("App(d,s{n}) Db(s{n}) App(d,t{n}) Primary(t{n},w{n}) Standby(w{n})"));
    let edges: Vec<String> = cells.collect();
    let graph = shuffled(edges.iter().flat_map(|cell| cell.split(' ').map(String::from)));
    check(SHOP, "Shop(d)", &graph, SMALL_BUDGET, Verdict::Derived);
    check(SHOP, "Shop(d)", &(graph + " Db(s7)"), SMALL_BUDGET, Verdict::NotInStyle);
}

#[test]
fn lists_that_must_be_reduced_from_one_end() {
    let (start, graph) = (format!("L(n0,n{SIZE})"), path("E", SIZE));
    for style in [
        "L(a,b) -> E(a,b); L(a,b) -> E(a,m) L(m,b)",
        "L(a,b) -> E(a,b); L(a,b) -> L(a,m) E(m,b)",
        "L(a,b) -> !E(a,b); L(a,b) -> !E(a,m) L(m,b); E(a,b) -> E(a,b) E(a,b)",
    ] {
        check(style, &start, &graph, SMALL_BUDGET, Verdict::Derived);
    }
}

#[test]
fn a_list_that_grows_in_the_middle_is_searched() {
    let style = "L(a,b) -> E(a,m) E(m,b); L(a,b) -> E(a,m) L(m,n) E(n,b)";
    check(style, "L(n0,n200)", &path("E", 200), 10 * SMALL_BUDGET, Verdict::Derived);
    check(style, "L(n0,n201)", &path("E", 201), 10 * SMALL_BUDGET, Verdict::NotInStyle);
}

#[test]
fn a_derivation_may_be_very_deep() {
    let style = Style::new("L(a) -> ; L(a) -> E(a,m) L(m)");
    let graph = style.graph(&path("E", 30_000));
    let Outcome::Derived(derivation) = style.parser("L").parse(&graph).unwrap() else { panic!() };
    assert_eq!(derivation.to_system().unwrap().vertex_count(), 60_001);
}

#[test]
fn near_misses_are_rejected() {
    let style = Style::new(PIPELINE);
    let graph = style.grow("S(a,b)", 1000);
    for edge in graph.split(' ').step_by(200) {
        let (from, to) = edge[2..edge.len() - 1].split_once(',').unwrap();
        let bridge = format!("S({from},x) S({from},y) S(x,y) S(x,{to}) S(y,{to})");
        check(
            PIPELINE,
            "S(a,b)",
            &graph.replacen(edge, &bridge, 1),
            SMALL_BUDGET,
            Verdict::NotInStyle,
        );
    }
    let graph = Style::new(FLIGHTS).grow("F(a,b)", 1000) + " C(x,y) C(y,x)";
    check(FLIGHTS, "F(a,b)", &graph, SMALL_BUDGET, Verdict::NotInStyle);
}

#[test]
fn safe_reductions_shrink_the_search() {
    let style = format!(
        "T(a,b) -> Two(a,b) Two(a,b); Two(a,b) -> A(a) B(a) S(a,b);
        Two(a,b) -> A(a) A(a); S(a,b) -> In(a,x) W(x,y) Out(y,b); {}",
        PIPELINE.replace('S', "W")
    );
    let inner = Style::new(PIPELINE).grow("S(x,y)", 1000).replace('S', "W");
    let graph = format!("A(a) A(a) B(a) B(a) S(a,b) In(a,x) Out(y,b) {inner}");
    check(&style, "T(a,b)", &graph, 10 * SMALL_BUDGET, Verdict::Derived);
    check(&style, "T(a,b)", &(graph + " B(a)"), 10 * SMALL_BUDGET, Verdict::NotInStyle);
}

#[test]
fn hubs() {
    let clients = "C(p) ".repeat(SIZE);
    check("L(p) -> ; L(p) -> C(p) L(p)", "L(p)", &clients, SMALL_BUDGET, Verdict::Derived);
    let graph = format!("{clients} L(p) {}", "B(p) ".repeat(2 * SIZE));
    check("L(p) -> L(p) C(p) B(p) B(p)", "L(p)", &graph, SMALL_BUDGET, Verdict::Derived);
}

/// Reduction pairs the spokes and is stuck, so these go to the search.
#[test]
fn interchangeable_parts_are_counted() {
    let style = "T(p) -> Even(p) Odd(p); Even(p) -> K(p) K(p); Even(p) -> K(p) K(p) Even(p);
        Odd(p) -> K(p); Odd(p) -> K(p) K(p) Odd(p); K(p) -> E(p,n) E(n,m) Tip(m) Tip(n)";
    let spoke = |n| {
        [format!("E(p,n{n})"), format!("E(n{n},m{n})"), format!("Tip(m{n})"), format!("Tip(n{n})")]
    };
    for (count, expected) in [(61, Verdict::Derived), (60, Verdict::NotInStyle)] {
        check(style, "T(p)", &shuffled((0..count).flat_map(spoke)), 100 * SMALL_BUDGET, expected);
    }
}

#[test]
fn an_edge_of_the_start_type_needs_no_search_for_its_nodes() {
    let nodes =
        |shift: usize| (0..12).map(|at| format!("n{}", (at + shift) % 12)).collect::<Vec<_>>();
    let [edge, turned] = [0, 1].map(|shift| format!("W({})", nodes(shift).join(",")));
    check(&format!("{edge} -> {turned}"), &edge, &edge, SMALL_BUDGET, Verdict::Derived);
}

/// The budget is a few thousand steps for each edge, beside what a completion takes.
#[test]
fn standard_languages_and_their_near_misses() {
    for language in LANGUAGES {
        let case = language.case(SIZE / 3, 1);
        let parser = case.style.parser(&case.start).with_budget(30_000_000);
        let open = case.start.split('(').next().unwrap();
        for (graph, expected) in
            [(&case.member, Verdict::Derived), (&case.miss, Verdict::NotInStyle)]
        {
            for start in [&case.start, open] {
                let verdict = case.style.parse_with(&parser, start, graph);
                assert_eq!(verdict, expected, "{} as {start}", language.name);
            }
        }
    }
}
