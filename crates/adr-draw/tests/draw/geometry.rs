//! No labels overlap, no line crosses a box or a label, and every tentacle reaches its own node.

use adr_draw::{Options, View};
use adr_model::for_each_seed;
use roxmltree::{Document, Node};

use crate::support::{VIEWS, engine, has_class, shop, svg, text, with_class};

type Point = [f64; 2];

#[derive(Clone, Copy, Debug)]
struct Area {
    min: Point,
    max: Point,
}

impl Area {
    fn holds(self, point: Point, slack: f64) -> bool {
        (0..2).all(|axis| (self.min[axis] - slack..=self.max[axis] + slack).contains(&point[axis]))
    }

    fn meets(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] < other.max[axis] && other.min[axis] < self.max[axis])
    }
}

fn numbers(text: &str) -> Vec<f64> {
    text.split(|c: char| !c.is_ascii_digit() && c != '.').filter_map(|it| it.parse().ok()).collect()
}

fn number(node: Node<'_, '_>, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

/// A point of an element, on the sheet.
fn absolute(node: Node<'_, '_>, point: Point) -> Point {
    let shifts = node.ancestors().filter_map(|it| it.attribute("transform")).map(numbers);
    shifts.fold(point, |[x, y], shift| [x + shift[0], y + shift[1]])
}

fn rectangle(node: Node<'_, '_>) -> Area {
    let min = absolute(node, [number(node, "x"), number(node, "y")]);
    Area { min, max: [min[0] + number(node, "width"), min[1] + number(node, "height")] }
}

fn label(node: Node<'_, '_>) -> Area {
    let size = if has_class(node, "detail") { 11.0 } else { 12.0 };
    let width = text(node).chars().count() as f64 * size * 0.6;
    let [x, y] = absolute(node, [number(node, "x"), number(node, "y")]);
    let left = if has_class(node, "start") { x } else { x - width / 2.0 };
    Area { min: [left, y - 0.75 * size], max: [left + width, y + 2.0] }
}

/// Points along a path of lines and Bézier curves.
fn trace(node: Node<'_, '_>) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for command in node.attribute("d").unwrap().split(char::is_alphabetic).skip(1) {
        let given = numbers(command);
        let given = given.chunks(2).map(|pair| absolute(node, [pair[0], pair[1]]));
        let controls: Vec<_> = points.last().copied().into_iter().chain(given).collect();
        points.extend((0..=24).map(|step| {
            let (t, mut curve) = (f64::from(step) / 24.0, controls.clone());
            for end in (1..curve.len()).rev() {
                for at in 0..end {
                    curve[at] =
                        [0, 1].map(|axis| curve[at][axis] * (1.0 - t) + curve[at + 1][axis] * t);
                }
            }
            curve[0]
        }));
    }
    points
}

/// Panics if anything in a picture is in the way of anything else.
pub(crate) fn assert_tidy(svg: &str) {
    let document = Document::parse(svg).unwrap();
    let top = document.root_element();
    let sheet = Area { min: [0.0, 0.0], max: [number(top, "width"), number(top, "height")] };
    let is_in = |node: &Node<'_, '_>, class| has_class(node.parent().unwrap(), class);
    let (frames, boxes): (Vec<_>, Vec<_>) =
        with_class(top, "box").into_iter().partition(|it| is_in(it, "frame"));
    // The badges of an arrow stand free, and the others lie in a box or a frame's corner.
    let is_loose = |pill: &Node<'_, '_>| !is_in(&pill.parent().unwrap(), "component");
    let boxes: Vec<_> =
        boxes.into_iter().chain(with_class(top, "pill").into_iter().filter(is_loose)).collect();
    let is_free = |it: &Node<'_, '_>| {
        let is_boxed = it.prev_siblings().any(|it| boxes.contains(&it));
        it.has_tag_name("text")
            && !is_boxed
            && !has_class(*it, "badge")
            && !is_in(it, "link")
            && !is_in(it, "chip")
    };
    let labels = top.descendants().filter(is_free).map(|it| (text(it), label(it)));
    let named = |it: &Node<'_, '_>| (text(it.parent().unwrap()), rectangle(*it));
    let solids: Vec<_> = boxes.iter().map(named).chain(labels).collect();

    for (position, (name, area)) in solids.iter().enumerate() {
        assert!(sheet.holds(area.min, 0.0) && sheet.holds(area.max, 0.0), "{name} is cut off");
        for (other, other_area) in &solids[..position] {
            assert!(!area.meets(*other_area), "{name} overlaps {other}");
        }
        for (frame, around) in frames.iter().map(named) {
            let is_inside = around.holds(area.min, 0.0) && around.holds(area.max, 0.0);
            assert!(is_inside || !around.meets(*area), "{name} lies on the border of {frame}");
        }
    }
    for line in with_class(top, "line") {
        for point in trace(line) {
            let hit = solids.iter().find(|(_, area)| area.holds(point, -1.5));
            assert!(hit.is_none(), "{:?} runs through {hit:?}", line.attribute("d"));
        }
    }
}

/// Each box as `name: Type(node, node)`, read from where its lines end and how they are marked.
fn read_edges(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let top = document.root();
    let node_at = |end: Point| {
        let is_touched = |node: &Node<'_, '_>| {
            let ring = with_class(*node, "ring")[0];
            let [x, y] = absolute(ring, [number(ring, "cx"), number(ring, "cy")]);
            (x - end[0]).hypot(y - end[1]) < 7.5
        };
        let node = with_class(top, "node").into_iter().find(is_touched).expect("a loose end");
        text(node.children().find(|it| it.has_tag_name("text")).unwrap())
    };
    let lines: Vec<_> = with_class(top, "line").into_iter().map(|it| (it, trace(it))).collect();
    let edges = with_class(top, "edge").into_iter().map(|edge| {
        let area = rectangle(with_class(edge, "box")[0]);
        let own = lines.iter().filter(|(_, points)| area.holds(points[0], 1.0));
        let mut tentacles: Vec<(usize, _)> = own
            .map(|(line, points)| {
                let mark = line.next_sibling().unwrap();
                let position =
                    if has_class(mark, "head") { 1 } else { text(mark).parse().unwrap() };
                (position, node_at(*points.last().unwrap()))
            })
            .collect();
        tentacles.sort();
        let nodes: Vec<_> = tentacles.into_iter().map(|(_, node)| node).collect();
        format!("{}({})", text(with_class(edge, "label")[0]), nodes.join(", "))
    });
    let mut edges: Vec<_> = edges.collect();
    edges.sort();
    edges
}

fn check(text: &str) {
    let mut engine = engine(text);
    let mut edges: Vec<_> = engine.graph().edges().map(|edge| edge.to_string()).collect();
    edges.sort();
    for view in VIEWS {
        let svg = svg(&mut engine, view, &Options::new());
        assert_tidy(&svg);
        if matches!(view, View::Graph | View::Nested) {
            assert_eq!(read_edges(&svg), edges, "{view:?} of\n{text}");
        }
    }
}

#[test]
fn the_examples_are_tidy_and_true() {
    check(&shop());
    check(include_str!("../../../../docs/examples/flights.adr"));
    check(include_str!("../../../../docs/examples/pipeline.adr"));
}

#[test]
fn loops_and_many_tentacles_are_tidy_and_true() {
    check(
        "node N  edge Lone()  edge Two(N, N)  edge Twelve(N, N, N, N, N, N, N, N, N, N, N, N)
         production none: Two(a, b) {}
         system { l: Lone()  t: Two(a, a)  u: Two(a, b)  v: Two(b, a)  e: Two(c, c)
                  w: Twelve(a, b, a, c, d, e, f, g, h, a, i, j) }
         apply none to e",
    );
}

#[test]
fn random_systems_are_tidy_and_true() {
    for_each_seed(20, |random| check(&random.case(12).to_string()));
}
