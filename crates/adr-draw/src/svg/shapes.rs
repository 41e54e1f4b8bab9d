//! One figure as SVG elements.

use adr_recover::graph::Mark;

use crate::effect::Change;
use crate::figure::{FAILED, Figure, Form, Glyph, Link, LinkKind, Shape};
use crate::layout::{Path, Placed, Point, RADIUS, Rect, badges};
use crate::text::{escape, put};

/// Frames lie under the lines, and everything else over them.
pub(super) fn figure(out: &mut String, figure: &Figure, placed: &Placed) {
    let shapes = figure.shapes.iter().zip(&placed.places);
    let (frames, rest): (Vec<_>, Vec<_>) = shapes.partition(|(it, _)| it.form == Form::Frame);
    frames.into_iter().for_each(|(frame, place)| shape(out, frame, *place));
    figure.links.iter().zip(&placed.paths).for_each(|(it, path)| link(out, figure, *it, path));
    rest.into_iter().for_each(|(it, place)| shape(out, it, *place));
}

fn link(out: &mut String, figure: &Figure, link: Link, path: &Path) {
    let owner = &figure.shapes[if figure.is_forest { link.to } else { link.from }];
    let class = match link.kind {
        LinkKind::Hidden(_) | LinkKind::Interface(_) | LinkKind::Descent => " dotted",
        LinkKind::Tentacle(_) if owner.change == Some(Change::Removed) => " removed",
        LinkKind::Shaft(_) if owner.is_violating => " broken",
        LinkKind::Tentacle(_) | LinkKind::Shaft(_) | LinkKind::Branch => "",
    };
    put!(out, r#"<g class="link{class}""#);
    if let Some(subtree) = &owner.subtree {
        put!(out, r#" data-at="{}""#, subtree.start);
    }
    put!(out, r#"><path class="line" d="{path}"/>"#);
    match link.kind {
        LinkKind::Tentacle(0) | LinkKind::Shaft(1..) => {
            let back = if path.ends_rightwards { -8 } else { 8 };
            put!(out, r#"<path class="head" d="M{} {}l{back} -4v8z"/>"#, path.end.x, path.end.y);
        }
        LinkKind::Tentacle(position) => {
            let number = (position + 1).to_string();
            let offset = 5.0 + 3.0 * number.len() as f64;
            let x = path.start.x + if path.starts_rightwards { offset } else { -offset };
            put!(out, r#"<text x="{x}" y="{}">{number}</text>"#, path.start.y - 4.0);
        }
        _ => {}
    }
    out.push_str("</g>\n");
}

fn shape(out: &mut String, shape: &Shape, place: Rect) {
    put!(out, r#"<g class="{}"#, class(shape.form));
    states(out, shape.change, shape.is_failed, shape.is_violating);
    if let Some(subtree) = &shape.subtree {
        put!(out, r#" data-at="{}" data-end="{}""#, subtree.start, subtree.end);
    }
    out.push('>');
    shape.tooltip.as_deref().inspect(|tooltip| put!(out, "<title>{}</title>", escape(tooltip)));
    match shape.form {
        Form::Node(fill) => node(out, shape, fill, place.center()),
        Form::Frame | Form::Component => frame(out, shape, place),
        Form::Arrow => {}
        _ => boxed(out, shape, place),
    }
    chips(out, shape, place.min);
    if shape.is_violating && shape.form != Form::Arrow {
        warning(out, Point::new(place.min.x + 2.0, place.min.y));
    }
    if let Some(sign) = shape.is_failed.then_some(FAILED).or(shape.change.map(Change::sign)) {
        let (x, y) = (place.max.x - 12.0, place.min.y);
        put!(out, r#"<circle class="sign" cx="{x}" cy="{y}" r="7"/>"#);
        put!(out, r#"<text class="badge" x="{x}" y="{}">{sign}</text>"#, y + 4.0);
    }
    out.push_str("</g>\n");
}

/// Ends a `class` attribute.
fn states(out: &mut String, change: Option<Change>, is_failed: bool, is_violating: bool) {
    let states = [
        change.map(Change::class),
        is_failed.then_some("failed"),
        is_violating.then_some("violating"),
    ];
    states.into_iter().flatten().for_each(|state| put!(out, " {state}"));
    out.push('"');
}

fn chips(out: &mut String, shape: &Shape, corner: Point) {
    for (badge, place) in shape.badges.iter().zip(badges::arrange(shape).0) {
        let moved = |Point { x, y }| Point::new(corner.x + x, corner.y + y);
        let place = Rect { min: moved(place.min), max: moved(place.max) };
        out.push_str(r#"<g class="chip"#);
        states(out, badge.change, badge.is_failed, badge.is_violating);
        badge.at.inspect(|at| put!(out, r#" data-at="{at}" data-end="{}""#, at + 1));
        out.push('>');
        badge.tooltip.as_deref().inspect(|tooltip| put!(out, "<title>{}</title>", escape(tooltip)));
        rectangle(out, "pill", place, 9.0);
        let Point { x, y } = place.center();
        put!(
            out,
            r#"<text class="label" x="{x}" y="{}">{}</text></g>"#,
            y + 4.0,
            escape(&badge.label())
        );
    }
}

fn class(form: Form) -> &'static str {
    match form {
        Form::Node(_) => "node",
        Form::Edge(Mark::Fixed) => "edge fixed",
        Form::Edge(Mark::Replaceable) => "edge",
        Form::Type => "type",
        Form::Refined => "refined",
        Form::Missing => "missing",
        Form::Summary => "summary",
        Form::Variable => "variable",
        Form::Frame => "frame",
        Form::Component => "component",
        Form::Arrow => "arrow",
    }
}

fn node(out: &mut String, shape: &Shape, fill: Glyph, centre: Point) {
    glyph(out, fill, centre);
    if !shape.name.is_empty() {
        let label = escape(&shape.label());
        put!(out, r#"<text x="{}" y="{}">{label}</text>"#, centre.x, centre.y - 12.0);
    }
    detail(out, shape, Point::new(centre.x, centre.y + 20.0));
}

fn frame(out: &mut String, shape: &Shape, place: Rect) {
    rectangle(out, "box", place, 8.0);
    let (x, y) = (place.min.x + 10.0, place.min.y + 17.0);
    put!(out, r#"<text class="label start" x="{x}" y="{y}">{}"#, label(shape));
    if let Some(detail) = &shape.detail {
        put!(out, r#"<tspan class="detail" dx="10">{}</tspan>"#, escape(detail));
    }
    out.push_str("</text>");
}

fn boxed(out: &mut String, shape: &Shape, place: Rect) {
    let adjusted = |left: f64, top: f64, right: f64, bottom: f64| Rect {
        min: Point::new(place.min.x + left, place.min.y + top),
        max: Point::new(place.max.x + right, place.max.y + bottom),
    };
    match shape.form {
        Form::Edge(Mark::Replaceable) => {
            rectangle(out, "box", place, 3.0);
            rectangle(out, "lining", adjusted(3.0, 3.0, -3.0, -3.0), 1.0);
        }
        Form::Summary => {
            rectangle(out, "behind", adjusted(4.0, 4.0, -4.0, 4.0), 3.0);
            rectangle(out, "box", place, 3.0);
        }
        Form::Refined => rectangle(out, "box", place, 10.0),
        Form::Variable => rectangle(out, "box", place, place.height() / 2.0),
        _ => rectangle(out, "box", place, 3.0),
    }
    let Point { x, y } = place.center();
    let baseline = if shape.detail.is_some() { y - 3.0 } else { y + 4.0 };
    put!(out, r#"<text class="label" x="{x}" y="{baseline}">{}</text>"#, label(shape));
    detail(out, shape, Point::new(x, y + 13.0));
}

/// `name: Type`, with the name in bold.
fn label(shape: &Shape) -> String {
    let name = escape(&shape.name);
    match &shape.ty {
        Some(ty) => format!(r#"<tspan class="name">{name}</tspan>: {}"#, escape(ty)),
        None if shape.form == Form::Component => format!(r#"<tspan class="name">{name}</tspan>"#),
        None => name,
    }
}

fn detail(out: &mut String, shape: &Shape, Point { x, y }: Point) {
    if let Some(detail) = &shape.detail {
        put!(out, r#"<text class="detail" x="{x}" y="{y}">{}</text>"#, escape(detail));
    }
}

fn rectangle(out: &mut String, class: &str, place: Rect, corner: f64) {
    let (Point { x, y }, width, height) = (place.min, place.width(), place.height());
    put!(out, r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}""#);
    put!(out, r#" rx="{corner}"/>"#);
}

/// The circle of a node.
pub(super) fn glyph(out: &mut String, glyph: Glyph, Point { x, y }: Point) {
    let (class, inside) = match glyph {
        Glyph::Solid => ("solid", "m-5 0a5 5 0 0 0 10 0a5 5 0 0 0-10 0"),
        Glyph::Hollow => ("hollow", ""),
        Glyph::Bullseye => ("bullseye", "m-2 0a2 2 0 0 0 4 0a2 2 0 0 0-4 0"),
        Glyph::Half => ("half", "m0 -5a5 5 0 0 0 0 10z"),
        Glyph::Crossed => ("crossed", "m-4 -4l8 8m0 -8l-8 8"),
        Glyph::Barred => ("barred", "m0 -6v12"),
    };
    put!(out, r#"<g class="{class}"><circle class="ring" cx="{x}" cy="{y}" r="{RADIUS}"/>"#);
    if !inside.is_empty() {
        put!(out, r#"<path d="M{x} {y}{inside}"/>"#);
    }
    out.push_str("</g>");
}

/// A warning triangle, so that a violation shows without colour.
pub(super) fn warning(out: &mut String, Point { x, y }: Point) {
    put!(out, r#"<path class="warning" d="M{x} {}l8 14h-16z"/>"#, y - 8.0);
    put!(out, r#"<text class="badge" x="{x}" y="{}">!</text>"#, y + 5.0);
}
