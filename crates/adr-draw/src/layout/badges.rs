//! Sets a shape's badges in rows.

use super::{DETAIL, LABEL, Point, Rect, Size};
use crate::figure::{Form, Shape};
use crate::text;

const HEIGHT: f64 = 18.0;
const GAP: f64 = 4.0;
/// A row in a box ends here, unless the box's name is longer.
const ROW: f64 = 340.0;
/// The room beside the badges in a box or a frame, and above them for its name.
const PADDING: f64 = 10.0;
const HEADER: f64 = 26.0;

/// The place of each badge, from the shape's corner, and the size of a shape that holds them all.
pub(crate) fn arrange(shape: &Shape) -> (Vec<Rect>, Size) {
    let detail = shape.detail.as_deref().map_or(0.0, |it| text::width(it, DETAIL) + PADDING);
    let name = text::width(&shape.label(), LABEL) + detail;
    let (origin, row) = match shape.form {
        Form::Arrow => (Point::new(0.0, 0.0), 0.0),
        Form::Frame => (Point::new(PADDING, HEADER), 3.0 * ROW),
        _ => (Point::new(PADDING, HEADER), ROW.max(name)),
    };
    let (mut places, mut x, mut y, mut widest) = (Vec::new(), 0.0, 0.0, name);
    for badge in &shape.badges {
        let width = text::width(&badge.label(), DETAIL) + 12.0;
        if x > 0.0 && x + width > row {
            (x, y) = (0.0, y + HEIGHT + GAP);
        }
        let min = Point::new(origin.x + x, origin.y + y);
        places.push(Rect { min, max: Point::new(min.x + width, min.y + HEIGHT) });
        widest = widest.max(x + width);
        x += width + GAP;
    }
    let bottom = places.last().map_or(origin.y - 8.0, |last| last.max.y);
    if shape.form == Form::Arrow {
        // A line meets each side of the widest, so the others are centred on it.
        for place in &mut places {
            let shift = ((widest - place.width()) / 2.0).floor();
            (place.min.x, place.max.x) = (place.min.x + shift, place.max.x + shift);
        }
        return (places, Size::new(widest, bottom));
    }
    (places, Size::new(widest + 2.0 * PADDING, bottom + 8.0))
}
