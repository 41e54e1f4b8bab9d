//! The view of components: boxes, badges, arrows and frames.

use adr_draw::{Drawing, Options, View};
use adr_model::for_each_seed;
use roxmltree::Document;

use crate::geometry::assert_tidy;
use crate::support::{engine, labels, shop, svg, text, with_class};

const TYPES: &str =
    "node Thing, Zone  edge In(Thing, Zone)  edge Calls(Thing, Thing)  edge Open(Zone)";

fn draw(text: &str) -> String {
    let svg = svg(&mut engine(text), View::Components, &Options::new());
    assert_tidy(&svg);
    svg
}

/// Each shape of a class, as its name and then its badges.
fn shapes(svg: &str, class: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let shapes = with_class(document.root(), class).into_iter();
    shapes
        .map(|it| Vec::from_iter(with_class(it, "label").into_iter().map(text)).join(" | "))
        .collect()
}

/// `count` things in a zone, where each even one calls the next.
fn zone(name: &str, count: usize) -> String {
    let thing = |n: usize| {
        let call =
            (n % 2 == 1).then(|| format!("add \"{name} {n}\": Calls({name}{}, {name}{n})", n - 1));
        format!("add \"{n} in {name}\": In({name}{n}, {name}) {}\n", call.unwrap_or_default())
    };
    (0..count).map(thing).collect()
}

#[test]
fn one_tentacle_is_a_badge_and_two_are_an_arrow() {
    let svg = draw(&shop());
    assert_eq!(
        shapes(&svg, "component"),
        ["www | User", "eu-sql | × eu-db: Lost", "us-sql", "us-wal | us-standby: Standby"]
    );
    assert_eq!(shapes(&svg, "arrow"), ["! eu-app: App", "! us-app: App", "× us-primary: Down"]);
    assert_eq!(shapes(&svg, "frame"), [""; 0]);
    let dot =
        Drawing::new(&mut engine(&shop()), View::Components, &Options::new()).unwrap().to_dot();
    assert_eq!(dot.matches("dir=forward, label=").count(), 3);
}

#[test]
fn what_nearly_everything_touches_is_a_frame_and_rows_fit_a_window() {
    let svg = draw(&format!("{TYPES} add open: Open(a) {}", zone("a", 80)));
    assert_eq!(shapes(&svg, "frame"), ["a: Zone | Open"]);
    assert_eq!((shapes(&svg, "component").len(), shapes(&svg, "arrow").len()), (80, 40));
    let width =
        Document::parse(&svg).unwrap().root_element().attribute("width").unwrap().parse::<f64>();
    assert!((1000.0..=1400.0).contains(&width.unwrap()));
}

#[test]
fn frames_may_share_the_job_and_an_edge_between_them_names_its_far_end() {
    let svg = draw(&format!("{TYPES} {} {} add far: Calls(a0, b1)", zone("a", 8), zone("b", 8)));
    assert_eq!(shapes(&svg, "frame"), ["a: Zone", "b: Zone"]);
    assert_eq!(shapes(&svg, "component")[0], "a0 | In | far: Calls → b1");
}

#[test]
fn every_edge_of_a_random_system_is_one_badge() {
    for_each_seed(30, |random| {
        let text = random.case(12).to_string();
        let mut edges: Vec<_> = engine(&text).graph().edges().map(|it| it.to_string()).collect();
        let svg = draw(&text);
        let document = Document::parse(&svg).unwrap();
        let chips = with_class(document.root(), "chip");
        let mut drawn: Vec<_> =
            chips.iter().map(|it| self::text(it.first_child().unwrap())).collect();
        edges.sort();
        drawn.sort();
        // A crowded box counts its last badges.
        assert!(drawn == edges || svg.contains(" more<"), "{text}");
    });
}

#[test]
fn a_bare_graph_is_drawn_as_its_system_is() {
    let mut engine = engine(&format!("{TYPES} {}", zone("a", 3)));
    let bare =
        Drawing::of_graph(engine.graph(), View::Graph, &Options::new()).unwrap().to_svg().unwrap();
    assert_eq!(bare, svg(&mut engine, View::Graph, &Options::new()));
    assert_eq!(labels(Document::parse(&bare).unwrap().root(), "edge").len(), 4);
}
