//! `adr parse`

use std::collections::BTreeSet;
use std::fs;

use crate::support::{Ran, adr, adr_with_input, example, root};

const PIPELINE: &str = "node Wire  edge Stage(Wire, Wire)
production then: Stage(a, b) { x: Stage(a, m)  y: Stage(m, b) }
production both: Stage(a, b) { x: Stage(a, b)  y: Stage(a, b) }
";

fn parse(file: &str, start: &str) -> Ran {
    adr_with_input(&["parse", "-", "--as", start], file)
}

/// The edges at the end of a file, marks aside, and how many trees there are.
fn outline(file: &str) -> (BTreeSet<String>, usize) {
    let shown = adr_with_input(&["show", "--json", "-"], file).exits(0).json();
    let edges = shown["edges"].as_array().unwrap().iter();
    let edges = edges.map(|edge| format!("{} {} {}", edge["name"], edge["type"], edge["nodes"]));
    (edges.collect(), shown["roots"].as_array().unwrap().len())
}

/// The output, after the style, is one tree with the same graph.
#[track_caller]
fn assert_rebuilds(style: &str, system: &str, starts: &[&str]) {
    let file = format!("{style}\n{system}");
    for start in starts {
        let parsed = parse(&file, start).exits(0);
        assert!(!parsed.stderr.contains("contract"), "{}", parsed.stderr);
        assert_eq!(outline(&format!("{style}\n{}", parsed.stdout)), (outline(&file).0, 1));
    }
}

fn read(name: &str) -> String {
    fs::read_to_string(root().join(example(name))).unwrap()
}

#[test]
fn the_output_rebuilds_the_examples() {
    let pipeline = read("pipeline");
    let (style, system) = pipeline.split_at(pipeline.find("system {").unwrap());
    assert_rebuilds(style, system, &["Stage", "Stage(source, sink)"]);

    let flights = read("flights").replace("add fixed soldOut: Full(u3)", "");
    let (style, system) = flights.split_at(flights.find("system {").unwrap());
    assert_rebuilds(style, system, &["Flight", "Flight(u4, u2)"]);

    let cells = "system { a: App(w, s)  d: Database(s)  c: Cell(w)
        fixed b: App(w, t)  p: Primary(t, wal)  q: Standby(wal) }";
    assert_rebuilds(&read("shop-style"), cells, &["Shop", "Shop(w)"]);
}

#[test]
fn the_output_keeps_awkward_names() {
    let system = r#"system { _1: Stage("a b", _2)  "x\ny": Stage(_2, _1)  "new": Stage(_2, _1) }"#;
    assert_rebuilds(PIPELINE, system, &["Stage", r#"Stage("a b", _1)"#]);
}

#[test]
fn start_nodes_need_not_be_in_the_graph() {
    let style = format!("{PIPELINE} production gap: Stage(a, b) {{}}");
    assert_rebuilds(&style, "system { s: Stage(u, v) }", &["Stage(in, out)", "Stage(u, u)"]);
    assert_rebuilds(&style, "", &["Stage", "Stage(in, out)"]);
    parse(&style, "Stage(in, out)").prints(": Stage(in, out)");
}

#[test]
fn a_missing_leaf_is_not_parsed() {
    let system = "system { s: Stage(a, b) }  apply both to s as x, y  apply then to y  remove x";
    assert_rebuilds(PIPELINE, system, &["Stage(a, b)"]);
}

#[test]
fn a_graph_outside_the_style_shows_what_is_left() {
    adr(&["parse", &example("flights"), "--as", "Flight"])
        .exits(1)
        .prints("no derivation from Flight.")
        .prints("soldOut: Full(u3)");
    parse(PIPELINE, "Stage").exits(1).prints("The graph is empty.");

    let loose: String = (0..50).map(|n| format!("e{n}: Stage(a{n}, b{n}) ")).collect();
    let parallel: String = (0..7).map(|n| format!("p{n}: Stage(x, y) ")).collect();
    parse(&format!("{PIPELINE} system {{ {parallel} {loose} }}"), "Stage(x, y)")
        .exits(1)
        .prints("Stage(x, y) from p0, p1, p2, p3, p4 and 2 more")
        .prints("and 11 more");
}

#[test]
fn giving_up_has_its_own_status() {
    // The only derivation of the empty graph has 6 · 10¹⁰ vertices.
    let slots = |level: usize| (0..500).map(move |slot| format!("s{slot}: E{level}() "));
    let levels = (0..4)
        .map(|n| format!("production p{n}: E{n}() {{ {} }}\n", slots(n + 1).collect::<String>()));
    let file = format!(
        "edge E0, E1, E2, E3, E4()  production stop: E4() {{}}\n{}",
        levels.collect::<String>()
    );
    parse(&file, "E0").exits(3).prints("Gave up").prints("--effort");
}

#[test]
fn a_contract_that_would_refuse_a_step_is_a_warning() {
    let file = format!("{PIPELINE} requires a != b  system {{ x: Stage(u, u)  y: Stage(u, u) }}");
    parse(&file, "Stage")
        .exits(0)
        .prints("apply both to _1 as ")
        .complains("contract of `both` refuses `_1`");
}

#[test]
fn a_bad_start_is_refused() {
    let shop = example("shop");
    let start = |text: &str| adr(&["parse", &shop, "--as", text]).exits(2);
    start("Shoop").complains("Shop");
    start("Shop(a, b)").complains("takes 1 node");
    start("Shop(eu-sql)").complains("`eu-sql` has type `Sql`");
    start("Shop(").complains("expected");
    adr(&["parse", &shop]).exits(2).complains("--as");
}

const SITE: &str = "node Port  edge Site()  edge Server(Port)  edge Client(Port, int)
production join[p: Port, load: int]: Site() { c: Client(p, load)  rest: Site() }
production serve: Site() { s: Server(p)  rest: Site() }
production done: Site() {}
";

#[test]
fn node_arguments_are_printed_after_their_creators() {
    let system = "system { a: Client(x, 3)  b: Client(y, -1)  s: Server(x)  t: Server(y) }";
    assert_rebuilds(SITE, system, &["Site", "Site()"]);
    parse(&format!("{SITE} system {{ a: Client(x, 3)  t: Server(y) }}"), "Site").exits(1);
}

#[test]
fn a_named_node_is_borrowed_if_it_can_be_and_otherwise_earns_a_warning() {
    let style = format!("{SITE} invariant up: Client(@x, _)\n");
    let borrowed = parse(&format!("{style} system {{ a: Client(x, 3) }}"), "Site").exits(0);
    assert!(borrowed.stdout.contains("join[x, 3]") && !borrowed.stderr.contains("creates"));
    let created = parse(&format!("{style} system {{ s: Server(x) }}"), "Site").exits(0);
    assert!(created.stdout.contains("with p = x"), "{}", created.stdout);
    assert!(created.stderr.contains("creates the node `x`"), "{}", created.stderr);
}

#[test]
fn giving_up_names_node_parameters_if_the_style_has_them() {
    // It is a member, by way of a second `walk` that leaves no trace.
    let file = "node N  edge S(N)  edge P, B(N, N)
        production top[a: N, b: N]: S(n) { x: B(b, m)  y: P(m, a) }
        production walk: P(from, to) { y: P(to, next) }
        system { y: P(v, w)  x: B(u, m) }";
    parse(file, "S").exits(3).prints("node parameters");
}
