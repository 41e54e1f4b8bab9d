//! Lays out each connected part of a figure alone, and sets the parts in rows like words.

use std::collections::BTreeMap;

use graphlay::LayoutError;

use super::{Point, Rect, Size, Sketch, layers, least_size};
use crate::figure::{Figure, Form, Link, Shape};

/// A row ends here, so that with its margins a picture fits a window of 1,400 pixels.
const ROW: f64 = 1300.0;
const GAP: f64 = 20.0;
/// The room between a frame and its contents.
const PADDING: f64 = 14.0;

/// Shapes and links of the figure, placed from the origin.
#[derive(Default)]
struct Part {
    places: Vec<(usize, Rect)>,
    routes: Vec<(usize, Vec<Point>)>,
    size: Size,
}

pub(super) fn sketch(figure: &Figure) -> Result<Sketch, LayoutError> {
    let mut by_frame = BTreeMap::<_, Vec<Part>>::new();
    for (shapes, links) in connected(figure) {
        let parts = by_frame.entry(figure.shapes[shapes[0]].frame).or_default();
        parts.push(part(figure, &shapes, &links)?);
    }
    let mut top = Vec::new();
    for (frame, shape) in figure.shapes.iter().enumerate().filter(|(_, it)| it.form == Form::Frame)
    {
        let (inside, header) =
            (rows(by_frame.remove(&Some(frame)).unwrap_or_default()), least_size(shape));
        let width = header.width.max(inside.size.width + 2.0 * PADDING);
        let size = Size::new(width, header.height + inside.size.height + PADDING);
        let border = Rect { min: Point::new(0.0, 0.0), max: Point::new(size.width, size.height) };
        let mut framed = Part { places: vec![(frame, border)], routes: Vec::new(), size };
        framed.insert(inside, Point::new(PADDING, header.height));
        top.push(framed);
    }
    top.extend(by_frame.remove(&None).unwrap_or_default());
    let Part { mut places, mut routes, size } = rows(top);
    places.sort_by_key(|&(shape, _)| shape);
    routes.sort_by_key(|&(link, _)| link);
    Ok(Sketch {
        places: places.into_iter().map(|(_, place)| place).collect(),
        routes: routes.into_iter().map(|(_, route)| route).collect(),
        bounds: Rect { min: Point::new(0.0, 0.0), max: Point::new(size.width, size.height) },
    })
}

/// The shapes and the links of each connected part, frames aside, all in order.
fn connected(figure: &Figure) -> impl Iterator<Item = (Vec<usize>, Vec<usize>)> {
    let mut leaders: Vec<_> = (0..figure.shapes.len()).collect();
    let leader = |leaders: &[usize], shape| {
        let mut way = std::iter::successors(Some(shape), |&it| Some(leaders[it]));
        way.find(|&it| leaders[it] == it).unwrap_or(shape)
    };
    for link in &figure.links {
        let (a, b) = (leader(&leaders, link.from), leader(&leaders, link.to));
        leaders[a.max(b)] = a.min(b);
    }
    let mut parts = BTreeMap::<_, (Vec<_>, Vec<_>)>::new();
    for (shape, _) in figure.shapes.iter().enumerate().filter(|(_, it)| it.form != Form::Frame) {
        parts.entry(leader(&leaders, shape)).or_default().0.push(shape);
    }
    for (position, link) in figure.links.iter().enumerate() {
        parts.entry(leader(&leaders, link.from)).or_default().1.push(position);
    }
    parts.into_values()
}

fn part(figure: &Figure, shapes: &[usize], links: &[usize]) -> Result<Part, LayoutError> {
    let local = |shape| shapes.partition_point(|&it| it < shape);
    let relinked = |link: Link| Link { from: local(link.from), to: local(link.to), ..link };
    let alone = Figure {
        shapes: shapes
            .iter()
            .map(|&it| Shape { frame: None, ..figure.shapes[it].clone() })
            .collect(),
        links: links.iter().map(|&it| relinked(figure.links[it])).collect(),
        ..Figure::default()
    };
    let Sketch { places, routes, bounds } = layers::sketch(&alone)?;
    let laid = Part {
        places: shapes.iter().copied().zip(places).collect(),
        routes: links.iter().copied().zip(routes).collect(),
        size: Size::default(),
    };
    let mut part = Part { size: Size::new(bounds.width(), bounds.height()), ..Part::default() };
    part.insert(laid, Point::new(-bounds.min.x, -bounds.min.y));
    Ok(part)
}

/// Lone boxes come last, where they fill rows together.
fn rows(mut parts: Vec<Part>) -> Part {
    parts.sort_by_key(|part| part.places.len() == 1);
    let row = parts.iter().map(|part| part.size.width).fold(ROW, f64::max);
    let (mut all, mut at) = (Part::default(), Point::new(0.0, 0.0));
    for part in parts {
        let Size { width, height } = part.size;
        if at.x > 0.0 && at.x + width > row {
            at = Point::new(0.0, all.size.height + GAP);
        }
        all.insert(part, at);
        all.size = Size::new(all.size.width.max(at.x + width), all.size.height.max(at.y + height));
        at.x += width + GAP;
    }
    all
}

impl Part {
    fn insert(&mut self, other: Self, by: Point) {
        let moved = |point| layers::shifted(point, by);
        let places = other.places.into_iter();
        self.places
            .extend(places.map(|(it, at)| (it, Rect { min: moved(at.min), max: moved(at.max) })));
        let routes = other.routes.into_iter();
        self.routes.extend(routes.map(|(it, route)| (it, route.into_iter().map(moved).collect())));
    }
}
