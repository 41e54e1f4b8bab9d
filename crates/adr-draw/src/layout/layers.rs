//! Lays a graph out from left to right, the innermost frames first.

use std::collections::BTreeMap;

use graphlay::{
    BranchStyle, Edge, Graph, Layout, LayoutError, LayoutOptions, Node, NodeId, PortHint,
    RankConstraint, Side,
};

use super::levels::{Level, Levels, Strand, ends};
use super::{Point, Rect, Size, Sketch, least_size};
use crate::figure::{Figure, Form};

/// The distance between two tentacles on one side of a box, enough for a number between them.
const PORT_GAP: f64 = 16.0;
/// The room between a frame and its contents.
const PADDING: f64 = 12.0;
/// The same at the top, where the frame's label is.
const HEADER: f64 = 32.0;
/// A frame moves up or down by at most this much so that its lines can run straight.
const LEEWAY: f64 = 42.0;

/// One level, in coordinates of its own.
struct Laid<'l> {
    level: &'l Level,
    layout: Layout,
    /// The frame around it.
    border: Rect,
    /// What the level around it sees: a box that holds the frame and is centred on its gates.
    /// `graphlay` aligns centres, not ports.
    proxy: Rect,
}

type LaidFrames<'l> = BTreeMap<Option<usize>, Laid<'l>>;

pub(super) fn sketch(figure: &Figure) -> Result<Sketch, LayoutError> {
    let levels = Levels::new(figure);
    let mut laid = LaidFrames::new();
    for (&frame, level) in levels.by_frame.iter().rev() {
        let layout = graphlay::layout(&graph(figure, level, &laid), &options(figure, level))?;
        let mut border = bounds(level, &layout, &laid);
        if let Some(frame) = frame {
            border = framed(level, &layout, border, least_size(&figure.shapes[frame]));
        }
        let proxy = proxy(level, &layout, border);
        laid.insert(frame, Laid { level, layout, border, proxy });
    }

    let mut places = vec![Rect::default(); figure.shapes.len()];
    let mut origins = BTreeMap::new();
    for (&frame, Laid { level, layout, border, .. }) in &laid {
        let corner = frame.map_or(border.min, |frame| places[frame].min);
        let origin = Point::new(corner.x - border.min.x, corner.y - border.min.y);
        for (member, place) in member_places(level, layout, &laid) {
            places[member] =
                Rect { min: shifted(place.min, origin), max: shifted(place.max, origin) };
        }
        origins.insert(frame, origin);
    }
    let routes = figure.links.iter().zip(&levels.routes).map(|(&link, strands)| {
        let mut route = Vec::new();
        for (frame, strand) in strands {
            let Laid { level, layout, .. } = &laid[frame];
            let mut points = layout.edges[*strand].points.clone();
            if level.strands[*strand].is_anchor_left() {
                points.reverse();
            }
            route.extend(points.into_iter().map(|point| shifted(point, origins[frame])));
        }
        if ends(link).0 != link.from {
            route.reverse();
        }
        route
    });
    Ok(Sketch { routes: routes.collect(), places, bounds: laid[&None].border })
}

pub(super) fn shifted(point: Point, by: Point) -> Point {
    Point::new(point.x + by.x, point.y + by.y)
}

fn graph(figure: &Figure, level: &Level, laid: &LaidFrames<'_>) -> Graph {
    // How many strands each member and gate has on its left and on its right.
    let mut ports = vec![[0_u32; 2]; level.members.len() + level.gates.len()];
    for (left, right) in level.strands.iter().map(|strand| level.span(strand)) {
        ports[left][1] += 1;
        ports[right][0] += 1;
    }
    let members = level.members.iter().zip(&ports).map(|(&member, &[left, right])| {
        let (shape, inner) = (&figure.shapes[member], laid.get(&Some(member)));
        let mut size = least_size(shape);
        if let Some(Laid { proxy, .. }) = inner {
            size = Size::new(proxy.width(), proxy.height());
        } else if !shape.is_node() && !matches!(shape.form, Form::Component | Form::Arrow) {
            size.height = size.height.max(f64::from(left.max(right)) * PORT_GAP + 8.0);
        }
        Node { size, ..Node::default() }
    });
    let gates = level.gates.values().map(|&is_left| Node {
        size: Size::new(2.0, 8.0),
        rank: if is_left { RankConstraint::First } else { RankConstraint::Last },
        ..Node::default()
    });
    let edge = |strand: &Strand| {
        let (near, far) = match strand.is_anchor_left() {
            true => (Side::Left, Side::Right),
            false => (Side::Right, Side::Left),
        };
        let is_alone = ports[level.position(strand.member)][usize::from(near == Side::Right)] == 1;
        let at_member = match laid.get(&Some(strand.member)) {
            Some(inner) => PortHint::Offset { side: near, t: inner.gate(strand.anchor) },
            None if is_alone
                || matches!(figure.shapes[strand.member].form, Form::Node(_) | Form::Arrow) =>
            {
                middle(near)
            }
            None => PortHint::Side(near),
        };
        let (source, target) = match strand.is_anchor_left() {
            true => (middle(far), at_member),
            false => (at_member, middle(far)),
        };
        // Lines that fan out of a node cannot all be straight, so let a lone one be.
        let fan = ports[level.position(strand.anchor)][usize::from(far == Side::Right)];
        let (left, right) = level.span(strand);
        Edge {
            source_port: Some(source),
            target_port: Some(target),
            weight: if fan == 1 { 4.0 } else { 1.0 },
            ..Edge::new(NodeId(left as u32), NodeId(right as u32))
        }
    };
    Graph { nodes: members.chain(gates).collect(), edges: level.strands.iter().map(edge).collect() }
}

fn middle(side: Side) -> PortHint {
    PortHint::Offset { side, t: 0.0 }
}

impl Laid<'_> {
    /// Where the gate of an outer node is, from -1 at the top of the proxy to 1 at its bottom.
    fn gate(&self, anchor: usize) -> f64 {
        let gate = self.layout.nodes[self.level.position(anchor)].center;
        (gate.y - self.proxy.center().y) / (self.proxy.height() / 2.0)
    }
}

fn member_places(
    level: &Level,
    layout: &Layout,
    laid: &LaidFrames<'_>,
) -> impl Iterator<Item = (usize, Rect)> {
    level.members.iter().zip(&layout.nodes).map(|(&member, at)| {
        let mut place = Rect::from_center(at.center, at.size);
        if let Some(Laid { border, proxy, .. }) = laid.get(&Some(member)) {
            place.min.y += border.min.y - proxy.min.y;
            place.max.y += border.max.y - proxy.max.y;
        }
        (member, place)
    })
}

fn gate_heights(level: &Level, layout: &Layout) -> impl Iterator<Item = f64> {
    layout.nodes[level.members.len()..].iter().map(|gate| gate.center.y)
}

/// What a level's shapes and lines cover.
fn bounds(level: &Level, layout: &Layout, laid: &LaidFrames<'_>) -> Rect {
    let lines = layout.edges.iter().flat_map(|route| &route.points).copied().map(Rect::from_point);
    let shapes = member_places(level, layout, laid).map(|(_, place)| place);
    shapes.chain(lines).reduce(Rect::union).unwrap_or_default()
}

/// The frame around a level's `contents`. Its gates lie in its left and right borders.
fn framed(level: &Level, layout: &Layout, contents: Rect, least: Size) -> Rect {
    let members = &layout.nodes[..level.members.len()];
    let mut border = members.iter().fold(contents, |border, member| {
        border.union(Rect::from_center(
            member.center,
            Size::new(member.size.width + 2.0 * PADDING, 0.0),
        ))
    });
    border.max.x = border.max.x.max(border.min.x + least.width);
    (border.min.y, border.max.y) = (contents.min.y - HEADER, contents.max.y + PADDING);
    border
}

fn proxy(level: &Level, layout: &Layout, border: Rect) -> Rect {
    let mut centre = border.center();
    let offsets = gate_heights(level, layout).map(|gate| gate - centre.y);
    let nearest = offsets.min_by(|a, b| a.abs().total_cmp(&b.abs()));
    let shift = nearest.filter(|offset| offset.abs() <= LEEWAY).unwrap_or(0.0);
    centre.y += shift;
    // `graphlay` keeps ports out of the last twentieth of a side.
    let needed = gate_heights(level, layout).map(|gate| 2.0 * (gate - centre.y).abs() / 0.89);
    let height = needed.fold(border.height() + 2.0 * shift.abs(), f64::max);
    Rect::from_center(centre, Size::new(border.width(), height))
}

fn options(figure: &Figure, level: &Level) -> LayoutOptions {
    let mut options = LayoutOptions::layered_default();
    options.coords.branch_style = BranchStyle::Free;
    options.routing.bundle_parallel = false;
    options.routing.lane_gap = 7.0;
    let spacing = &mut options.spacing;
    (spacing.layer_gap, spacing.stub) = match level.members[..] {
        // Nothing has to turn between a frame and the only frame in it.
        [only] if figure.shapes[only].form == Form::Frame => (PADDING, 4.0),
        // The middle of an arrow is a layer of its own.
        [first, ..] if figure.shapes[first].form == Form::Component => (34.0, 12.0),
        _ => (40.0, 15.0),
    };
    (spacing.node_gap, spacing.dummy_gap) = (18.0, 14.0);
    (spacing.port_gap, spacing.port_stroke_clear) = (PORT_GAP, 8.0);
    (spacing.isolated_gap, spacing.isolated_max_columns) = (18.0, 6);
    options
}
