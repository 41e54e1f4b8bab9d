//! The graph as its components: what an architect would draw on a board.

use indexmap::{IndexMap, IndexSet};

use super::frames::{self, Frames};
use crate::excerpt::{Excerpt, Kind, Record};
use crate::figure::{Badge, Figure, Form, LinkKind, Shape};
use crate::text;

/// The most badges on one box or arrow. The rest are counted.
const MAX_BADGES: usize = 16;

pub(crate) fn components(excerpt: &Excerpt) -> Figure {
    let present =
        excerpt.items.iter().enumerate().filter(|(_, it)| matches!(it.kind, Kind::Edge(_)));
    let all =
        present.map(|(at, it)| (Some(at), it)).chain(excerpt.ghosts.iter().map(|it| (None, it)));
    let records: Vec<_> = all.filter_map(|(at, item)| Some((at, item.record.as_ref()?))).collect();
    // Nodes are numbered anew, since one that only a refined vertex touches is not drawn.
    let mut nodes = IndexSet::new();
    let mut number =
        |record: &Record| record.nodes.iter().map(|&it| nodes.insert_full(it).0).collect();
    let tuples: Vec<Vec<usize>> = records.iter().map(|(_, record)| number(record)).collect();
    let types: Vec<_> = nodes.iter().map(|&node| excerpt.nodes[node].ty).collect();
    let frames = frames::choose(&types, &Vec::from_iter(tuples.iter().map(Vec::as_slice)));

    let figure = Figure { is_packed: true, ..Figure::default() };
    let mut board =
        Board { excerpt, nodes, frames, figure, shapes: IndexMap::new(), arrows: IndexMap::new() };
    for ((at, record), tuple) in records.into_iter().zip(&tuples) {
        board.edge(record, tuple, at);
    }
    board.figure.shapes.iter_mut().for_each(trim);
    board.figure
}

struct Board<'e> {
    excerpt: &'e Excerpt,
    /// For each node, its position in the excerpt.
    nodes: IndexSet<usize>,
    frames: Frames,
    figure: Figure,
    /// The box or frame of each node.
    shapes: IndexMap<usize, usize>,
    /// Edges between the same boxes share an arrow.
    arrows: IndexMap<Vec<usize>, usize>,
}

impl Board<'_> {
    /// An edge is drawn among the boxes of one frame, and its label names any other node.
    fn edge(&mut self, record: &Record, tuple: &[usize], at: Option<usize>) {
        let Frames { nodes: frames, homes } = &self.frames;
        let owner = tuple.iter().find(|it| !frames.contains(it)).or(tuple.first()).copied();
        let home = owner.and_then(|owner| homes[owner]);
        let is_drawn =
            |node: &usize| Some(*node) == owner || (!frames.contains(node) && homes[*node] == home);
        let ends: IndexSet<_> = tuple.iter().copied().filter(is_drawn).collect();
        // That a box has an edge to its frame goes without saying, but not that it has one from it.
        let is_implied = |node: &usize| Some(*node) == home && tuple.first() != Some(node);
        let named = tuple.iter().filter(|&it| !ends.contains(it) && !is_implied(it));
        let named = text::joined(named.map(|&node| self.name(node)));

        let mut text = self.label(record, tuple);
        if !named.is_empty() {
            text +=
                &format!(" {} {named}", if tuple.first() == owner.as_ref() { '→' } else { '←' });
        } else if ends.len() == 1 && tuple.iter().filter(|it| is_drawn(it)).count() > 1 {
            text += " ↺";
        }
        let badge = Badge {
            text,
            tooltip: Some(record.text.clone()),
            is_violating: record.is_violating,
            is_failed: record.is_failed,
            change: record.in_graph,
            at,
        };
        let elsewhere: Vec<_> = tuple.iter().copied().filter(|it| !ends.contains(it)).collect();
        let ends: Vec<_> = ends.into_iter().map(|node| self.shape(node)).collect();
        elsewhere.into_iter().for_each(|node| _ = self.shape(node));
        let holder = if let [only] = ends[..] { only } else { self.arrow(ends) };
        self.figure.shapes[holder].badges.push(badge);
    }

    /// The type and the numbers, after the edge's name if that says anything more.
    fn label(&self, record: &Record, tuple: &[usize]) -> String {
        let ty = self.excerpt.types.edge_type_name(record.ty);
        let label = text::with_numbers(ty, &record.numbers);
        let is_plain = !record.name.contains([' ', '/']) && !record.name.starts_with('_');
        let is_new = !record.name.eq_ignore_ascii_case(ty)
            && tuple.iter().all(|&it| self.name(it) != record.name);
        if is_plain && is_new { format!("{}: {label}", record.name) } else { label }
    }

    fn name(&self, node: usize) -> &str {
        &self.excerpt.nodes[self.nodes[node]].name
    }

    fn shape(&mut self, node: usize) -> usize {
        if let Some(&shape) = self.shapes.get(&node) {
            return shape;
        }
        let frame = self.frames.homes[node].map(|home| self.shape(home));
        let drawn = &self.excerpt.nodes[self.nodes[node]];
        let ty = self.excerpt.types.node_type_name(drawn.ty);
        let mut shape = match self.frames.nodes.contains(&node) {
            true => Shape::typed(Form::Frame, &drawn.name, ty, [0; 0]),
            // A generated name says nothing without its type.
            false if drawn.name.starts_with('_') => {
                Shape::typed(Form::Component, &drawn.name, ty, [0; 0])
            }
            false => Shape::new(Form::Component, &drawn.name),
        };
        shape.tooltip = Some(text::sentence(&format!("{}: {ty}", drawn.name)));
        shape.detail = (drawn.undrawn > 0).then(|| format!("+{}", text::number(drawn.undrawn)));
        let shape = self.figure.add(Shape { frame, ..shape });
        self.shapes.insert(node, shape);
        shape
    }

    fn arrow(&mut self, ends: Vec<usize>) -> usize {
        *self.arrows.entry(ends).or_insert_with_key(|ends| {
            let frame = ends.first().and_then(|&end| self.figure.shapes[end].frame);
            let arrow = self.figure.add(Shape { frame, ..Shape::new(Form::Arrow, "") });
            for (position, &end) in ends.iter().enumerate() {
                self.figure.link(arrow, end, LinkKind::Shaft(position));
            }
            arrow
        })
    }
}

/// A shape is marked as its badges are, and keeps the most telling of them.
fn trim(shape: &mut Shape) {
    if shape.form != Form::Frame {
        shape.is_violating = shape.badges.iter().any(|badge| badge.is_violating);
    }
    if shape.badges.len() > MAX_BADGES {
        shape.badges.sort_by_key(|it| (!it.is_violating, !it.is_failed, it.change.is_none()));
        let rest = shape.badges.split_off(MAX_BADGES - 1).len();
        shape
            .badges
            .push(Badge { text: format!("{} more", text::number(rest)), ..Badge::default() });
    }
}
