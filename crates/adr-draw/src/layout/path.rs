//! Turns a route of right angles into a smooth line that still misses every box.

use std::fmt;

use super::{Point, RADIUS, Rect};
use crate::figure::{Figure, Form, Link};

/// The radius of a corner.
const CORNER: f64 = 7.0;
/// A line runs straight for this long beside a box, to leave room for its number.
const STUB: f64 = 14.0;
/// A curve reaches no further than this to either side of the step that it replaces.
const SWEEP: f64 = 90.0;

/// A line. It displays as the data of an SVG path.
#[derive(Debug, Default)]
pub(crate) struct Path {
    pub(crate) start: Point,
    pub(crate) end: Point,
    /// Whether it leaves its start to the right.
    pub(crate) starts_rightwards: bool,
    /// Whether it reaches its end from the left.
    pub(crate) ends_rightwards: bool,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy, Debug)]
enum Piece {
    Line(Point),
    /// A control point and an end.
    Corner(Point, Point),
    /// An S between two level lines: its start and its end.
    Sweep(Point, Point),
}

impl Path {
    /// The route with round corners.
    pub(super) fn rounded(points: &[Point]) -> Self {
        Self::along(&corners(points), |_, _| None)
    }

    /// The route, drawn on to the circle of a node, with a curve for each step up or down.
    ///
    /// Many tentacles meet at a node. As curves they fan out, where right angles would overlap.
    pub(super) fn flowing(
        mut points: Vec<Point>,
        link: Link,
        figure: &Figure,
        places: &[Rect],
    ) -> Self {
        for shape in [link.to, link.from] {
            if let Some(&port) = points.last().filter(|_| figure.shapes[shape].is_node()) {
                let centre = places[shape].center();
                points.push(Point::new(centre.x + RADIUS.copysign(port.x - centre.x), port.y));
            }
            points.reverse();
        }
        Self::along(&corners(&points), |from, to| Some(clear_span(from, to, figure, places)))
    }

    /// `room` says how far to the left and right a curve may go that replaces a vertical step.
    fn along(points: &[Point], room: impl Fn(Point, Point) -> Option<(f64, f64)>) -> Self {
        let (&[start, second, ..], &[.., last_but_one, end]) = (points, points) else {
            return Self::default();
        };
        let (mut pieces, mut at) = (Vec::new(), 1);
        while let Some(&[before, corner, after]) = points.get(at - 1..at + 2) {
            let step = points.get(at + 2).filter(|next| {
                corner.x == after.x && (corner.x - before.x) * (next.x - after.x) > 0.0
            });
            if let Some((&next, (left, right))) = step.zip(room(corner, after)) {
                // A level stretch between two turns is shared between them.
                let reach = |end: Point, is_shared: bool| {
                    let end = if is_shared { corner.x.midpoint(end.x) } else { end.x };
                    end.clamp(left, right).round()
                };
                let from = Point::new(reach(before, at > 1), corner.y);
                let to = Point::new(reach(next, at + 3 < points.len()), after.y);
                pieces.extend([Piece::Line(from), Piece::Sweep(from, to)]);
                at += 2;
            } else {
                let (from, to) = (towards(corner, before), towards(corner, after));
                pieces.extend([Piece::Line(from), Piece::Corner(corner, to)]);
                at += 1;
            }
        }
        pieces.push(Piece::Line(end));
        let (starts_rightwards, ends_rightwards) = (start.x < second.x, last_but_one.x < end.x);
        Self { start, end, starts_rightwards, ends_rightwards, pieces }
    }
}

/// The points of a route less those that lie on a straight stretch.
fn corners(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for &point in points {
        match kept[..] {
            [.., last] if last == point => continue,
            [.., a, b] if (a.x == b.x && b.x == point.x) || (a.y == b.y && b.y == point.y) => {
                kept.pop();
            }
            _ => {}
        }
        kept.push(point);
    }
    kept
}

/// Where a round corner meets the stretch from `corner` to `other`.
fn towards(corner: Point, other: Point) -> Point {
    let part = |distance: f64| (distance / 2.0).clamp(-CORNER, CORNER).trunc();
    Point::new(corner.x + part(other.x - corner.x), corner.y + part(other.y - corner.y))
}

/// How far a vertical step can widen to the left and right before it meets a box or a border.
fn clear_span(from: Point, to: Point, figure: &Figure, places: &[Rect]) -> (f64, f64) {
    let (x, top, bottom) = (from.x, from.y.min(to.y), from.y.max(to.y));
    let (mut left, mut right) = (x - SWEEP, x + SWEEP);
    for (shape, place) in figure.shapes.iter().zip(places) {
        if place.min.y > bottom + 2.0 || place.max.y < top - 2.0 {
            continue;
        }
        let gap = match shape.form {
            Form::Node(_) | Form::Frame | Form::Arrow => 0.0,
            Form::Component => STUB - 6.0,
            _ => STUB,
        };
        for border in [place.min.x, place.max.x] {
            if border <= x {
                left = left.max(border + gap);
            } else {
                right = right.min(border - gap);
            }
        }
    }
    (left.min(x), right.max(x))
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "M{} {}", self.start.x, self.start.y)?;
        self.pieces.iter().try_for_each(|piece| match *piece {
            Piece::Line(to) => write!(f, "L{} {}", to.x, to.y),
            Piece::Corner(via, to) => write!(f, "Q{} {} {} {}", via.x, via.y, to.x, to.y),
            Piece::Sweep(from, to) => {
                let middle = from.x.midpoint(to.x);
                write!(f, "C{middle} {} {middle} {} {} {}", from.y, to.y, to.x, to.y)
            }
        })
    }
}
