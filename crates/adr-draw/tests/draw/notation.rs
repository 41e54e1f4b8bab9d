//! Each view shows what the paper's notation does.

use adr_draw::{Drawing, Options, View};
use roxmltree::Document;

use crate::support::{VIEWS, engine, labels, shop, svg, text, with_class};

fn draw(text: &str, view: View) -> String {
    svg(&mut engine(text), view, &Options::new())
}

#[test]
fn replaceable_edges_have_a_double_line_and_violating_ones_a_sign() {
    let svg = draw(&shop(), View::Graph);
    let document = Document::parse(&svg).unwrap();
    for edge in with_class(document.root(), "edge") {
        let name = text(with_class(edge, "name")[0]);
        assert_eq!(with_class(edge, "lining").is_empty(), name == "user", "{name}");
        assert_eq!(with_class(edge, "warning").len() == 1, name.ends_with("-app"), "{name}");
    }
    assert!(svg.contains("stored is broken: eu-app: App(www, eu-sql) has no Database"));
}

#[test]
fn nodes_tell_their_type_by_their_fill_or_else_by_their_label() {
    let svg = draw(&shop(), View::Graph);
    let document = Document::parse(&svg).unwrap();
    let nodes = with_class(document.root(), "node");
    let fill = |name: &str| {
        let node = nodes.iter().find(|node| text(**node).starts_with(name)).unwrap();
        with_class(*node, "ring")[0].parent().unwrap().attribute("class").unwrap()
    };
    let fills = ["www", "eu-sql", "us-sql", "us-wal"].map(fill);
    assert_eq!(fills, ["solid", "hollow", "hollow", "bullseye"]);

    let svg = draw("node A, B, C, D, E, F, G  edge T(A, G)  system { t: T(a, g) }", View::Graph);
    assert_eq!(labels(Document::parse(&svg).unwrap().root(), "node"), ["a: A", "g: G"]);
}

#[test]
fn a_missing_leaf_is_in_the_forest_and_not_in_the_graph() {
    let text = shop() + "remove us-standby";
    let forest = draw(&text, View::Forest);
    let forest = Document::parse(&forest).unwrap();
    assert_eq!(labels(forest.root(), "missing"), ["us-standby: Standby"]);
    assert_eq!(labels(forest.root(), "refined").len(), 7);
    assert!(!draw(&text, View::Graph).contains("us-standby"));
}

#[test]
fn a_style_has_a_frame_for_each_production_and_two_trees_for_each_rule() {
    let svg = draw(include_str!("../../../../docs/examples/flights.adr"), View::Style);
    let document = Document::parse(&svg).unwrap();
    assert_eq!(labels(document.root(), "frame"), ["Client(a, b)", "Flight(a, b)", "Flight(a, b)"]);
    assert_eq!(with_class(document.root(), "dotted").len(), 6);
    assert_eq!(with_class(document.root(), "implies").len(), 2);
    assert_eq!(labels(document.root(), "variable").concat(), "xxxxyyyyzzzz");
    assert!(["cost 4", "keep Client", "seated: forall"].iter().all(|it| svg.contains(it)));

    let contract = draw(include_str!("../../../../docs/examples/contract.adr"), View::Style);
    assert!(contract.contains("requires forall Flights(x, y). x != y"));
}

#[test]
fn dot_has_the_same_shapes() {
    let dot = |view| Drawing::new(&mut engine(&shop()), view, &Options::new()).unwrap().to_dot();
    let graph = dot(View::Graph);
    assert!(graph.contains(r#"label="user: User", peripheries=1"#));
    assert!(graph.contains(r#"label="⚠ eu-app: App", peripheries=2"#));
    assert_eq!([graph.matches("dir=back").count(), graph.matches("label=2").count()], [6, 3]);
    assert_eq!(dot(View::Nested).matches("subgraph cluster").count(), 7);
    assert_eq!(dot(View::Forest).matches(" -> ").count(), 11);
}

#[test]
fn an_empty_graph_draws() {
    for view in VIEWS {
        let drawing = Drawing::new(&mut engine(""), view, &Options::new()).unwrap();
        let said = if view == View::Style { "There are none." } else { "The graph is empty." };
        assert!(text(Document::parse(&drawing.to_svg().unwrap()).unwrap().root()).contains(said));
        assert!(drawing.to_dot().contains(said));
    }
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    for view in VIEWS {
        assert_eq!(draw(&shop(), view), draw(&shop(), view));
    }
}

const NUMBERED: &str = "node N  edge Job, Pool(N)  edge Load(int, N)  edge Size(N, int)
    production assign[to: N, n: int]: Job(at) { load: Load(n, to), size: Size(at, 3) }
    production pool: Pool(at) { job: Job(at) }
    map emptied: Job => Job { x is Job => new Job }
    rule drain[limit: int]: pool(x) => pool(emptied(x)) requires limit > 2
    define busy(n: N): Load(_, n)
    system { a: Job(u), b: Size(v, 3) }
    apply assign[v, 3] to a as load, size";

#[test]
fn a_number_is_a_label_on_its_box() {
    let svg = draw(NUMBERED, View::Graph);
    let document = Document::parse(&svg).unwrap();
    assert_eq!(labels(document.root(), "edge"), ["b: Size 3", "load: Load 3", "size: Size 3"]);
    assert_eq!(labels(document.root(), "node"), ["u", "v"]);
    // The second tentacle is still the second.
    assert_eq!(labels(document.root(), "link"), ["2"]);
    assert!(draw(NUMBERED, View::Forest).contains(">assign[v, 3]<"));
}

#[test]
fn a_style_shows_its_node_parameters_guards_maps_and_definitions() {
    let svg = draw(NUMBERED, View::Style);
    crate::geometry::assert_tidy(&svg);
    let said = text(Document::parse(&svg).unwrap().root());
    for part in [
        "assign[to: N, n: int](load, size)",
        "[to]",
        "load: Load n",
        "drain[limit: int]",
        "requires limit > 2",
        "emptied: Job => Job, clause 1 of 1",
        "define busy(n: N)",
    ] {
        assert!(said.contains(part), "{part}");
    }
}
