//! Gives each shape of a figure a place and each link a path. `graphlay` does the hard part.

pub(crate) mod badges;
mod layers;
mod levels;
mod packing;
mod path;

use graphlay::{Direction, Edge, Graph, LayoutError, Node, NodeId, TreeOptions};
pub(crate) use graphlay::{Point, Rect, Size};

pub(crate) use path::Path;

use crate::figure::{Figure, Form, Link, Shape};
use crate::{DrawError, text};

/// The font size of labels.
pub(crate) const LABEL: f64 = 13.0;
/// The font size of details.
pub(crate) const DETAIL: f64 = 11.0;
/// The radius of a node's circle.
pub(crate) const RADIUS: f64 = 6.0;
/// Room around a figure for badges and thick strokes.
const MARGIN: f64 = 10.0;

/// A figure's geometry, from the origin down and to the right.
#[derive(Debug)]
pub(crate) struct Placed {
    /// For each shape. A node's holds its label too, and has the circle at its centre.
    pub(crate) places: Vec<Rect>,
    /// For each link, from its `from` to its `to`.
    pub(crate) paths: Vec<Path>,
    pub(crate) size: Size,
}

/// The same at any origin, and with routes of right angles.
struct Sketch {
    places: Vec<Rect>,
    routes: Vec<Vec<Point>>,
    bounds: Rect,
}

pub(crate) fn place(figure: &Figure) -> Result<Placed, DrawError> {
    let sketch = match figure {
        Figure { is_forest: true, .. } => trees(figure),
        Figure { is_packed: true, .. } => packing::sketch(figure),
        _ => layers::sketch(figure),
    };
    let Sketch { places, routes, bounds } =
        sketch.map_err(|error| DrawError::Layout { reason: error.to_string() })?;

    let moved = |Point { x, y }| {
        Point::new((x - bounds.min.x + MARGIN).round(), (y - bounds.min.y + MARGIN).round())
    };
    let places: Vec<_> =
        places.iter().map(|it| Rect { min: moved(it.min), max: moved(it.max) }).collect();
    let paths = figure.links.iter().zip(routes).map(|(link, route)| {
        let points: Vec<_> = route.into_iter().map(moved).collect();
        match figure.is_forest {
            true => Path::rounded(&points),
            false => Path::flowing(points, *link, figure, &places),
        }
    });
    let corner = moved(bounds.max);
    let size = Size::new(corner.x + MARGIN, corner.y + MARGIN);
    Ok(Placed { paths: paths.collect(), places, size })
}

/// The size that a shape needs for its text. It is even, so that its centre is a whole pixel.
fn least_size(shape: &Shape) -> Size {
    let label = text::width(&shape.label(), LABEL);
    let detail = shape.detail.as_deref().map(|detail| text::width(detail, DETAIL));
    let text = label.max(detail.unwrap_or(0.0));
    let (width, height) = match shape.form {
        Form::Node(_) if shape.name.is_empty() => (4.0 * RADIUS, 4.0 * RADIUS),
        Form::Node(_) => (text.max(4.0 * RADIUS) + 6.0, 48.0),
        _ if matches!(shape.form, Form::Component | Form::Arrow) || !shape.badges.is_empty() => {
            let (_, size) = badges::arrange(shape);
            (size.width, size.height)
        }
        Form::Frame => (label + detail.map_or(0.0, |it| it + 10.0) + 20.0, 40.0),
        _ => (text + 26.0, if detail.is_some() { 44.0 } else { 32.0 }),
    };
    Size::new((width / 2.0).ceil() * 2.0, height)
}

fn trees(figure: &Figure) -> Result<Sketch, LayoutError> {
    let node = |shape| Node { size: least_size(shape), ..Node::default() };
    let edge = |link: &Link| Edge::new(NodeId(link.from as u32), NodeId(link.to as u32));
    let graph = Graph {
        nodes: figure.shapes.iter().map(node).collect(),
        edges: figure.links.iter().map(edge).collect(),
    };
    let (direction, sibling_gap, row_gap) = match figure.is_broad() {
        true => (Direction::LeftRight, 14.0, 36.0),
        false => (Direction::TopBottom, 16.0, 30.0),
    };
    let subtree_gap = sibling_gap + 4.0;
    let options =
        TreeOptions { direction, sibling_gap, subtree_gap, row_gap, ..Default::default() };
    let layout = graphlay::tree::layout(&graph, &options)?;
    Ok(Sketch {
        places: layout.nodes.iter().map(|it| Rect::from_center(it.center, it.size)).collect(),
        routes: layout.edges.into_iter().map(|route| route.points).collect(),
        bounds: layout.bounds,
    })
}
