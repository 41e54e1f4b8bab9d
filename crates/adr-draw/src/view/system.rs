//! The three views of a system.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use crate::drawing::Caption;
use crate::excerpt::{Excerpt, Item, Kind, Tally};
use crate::figure::{Figure, Form, Glyph, LinkKind, Shape};
use crate::text;

/// The edges, a box for each collapsed subtree, and what the step removed.
pub(crate) fn graph(excerpt: &Excerpt) -> Figure {
    let mut wiring = Wiring::new(excerpt);
    for (position, item) in excerpt.items.iter().enumerate() {
        let Some(record) = &item.record else { continue };
        if matches!(item.kind, Kind::Edge(_)) || item.tally().is_some_and(|it| it.edges > 0) {
            let detail = item.tally().map(edges);
            let shape = Shape { change: record.in_graph, detail, ..shape(excerpt, item, position) };
            match item.kind {
                Kind::Passed { .. } => wiring.add_passed(shape, position),
                _ => wiring.add(shape, item),
            };
        }
    }
    for ghost in &excerpt.ghosts {
        let change = ghost.record.as_ref().and_then(|record| record.in_graph);
        let shape = Shape { change, detail: None, subtree: None, ..shape(excerpt, ghost, 0) };
        wiring.add(shape, ghost);
    }
    wiring.figure
}

/// One tree for each root.
pub(crate) fn forest(excerpt: &Excerpt) -> Figure {
    let mut figure = Figure::forest();
    for (position, item) in excerpt.items.iter().enumerate() {
        figure.add(shape(excerpt, item, position));
        if let Some(parent) = item.parent {
            let is_passed = matches!(excerpt.items[parent].kind, Kind::Passed { .. });
            let kind = if is_passed { LinkKind::Descent } else { LinkKind::Branch };
            figure.link(parent, position, kind);
        }
    }
    figure
}

/// The graph with a frame for each refined vertex. A node lies just outside the outermost vertex
/// that has a tentacle on it, so inside the vertex that created it.
pub(crate) fn nested(excerpt: &Excerpt) -> Figure {
    let mut wiring = Wiring::new(excerpt);
    let mut shapes: Vec<usize> = Vec::new();
    for (position, item) in excerpt.items.iter().enumerate() {
        let frame = item.parent.map(|parent| shapes[parent]);
        let shape = Shape { frame, ..shape(excerpt, item, position) };
        shapes.push(match item.kind {
            Kind::Refined(_) | Kind::Passed { .. } => {
                wiring.figure.add(Shape { form: Form::Frame, ..shape })
            }
            Kind::Missing => wiring.figure.add(shape),
            _ => wiring.add(shape, item),
        });
    }
    for (node, home) in homes(excerpt).into_iter().enumerate() {
        if let Some(shape) = wiring.nodes[node] {
            wiring.figure.shapes[shape].frame = home.map(|item| shapes[item]);
        }
    }
    wiring.figure
}

/// For each node, the lowest item above all that have a tentacle on it.
fn homes(excerpt: &Excerpt) -> Vec<Option<usize>> {
    let items = &excerpt.items;
    let mut homes: Vec<Option<Option<usize>>> = vec![None; excerpt.nodes.len()];
    for (position, item) in items.iter().enumerate() {
        for &node in item.nodes() {
            let home = homes[node].get_or_insert(item.parent);
            while let Some(outgrown) = home.filter(|&home| items[home].end <= position) {
                *home = items[outgrown].parent;
            }
        }
    }
    homes.into_iter().map(Option::flatten).collect()
}

/// The types of the nodes, unless their labels say them.
pub(crate) fn legend(excerpt: &Excerpt, figure: &Figure) -> Vec<(Glyph, String)> {
    if !figure.shapes.iter().any(Shape::is_node)
        || excerpt.types.node_types().len() > Glyph::ALL.len()
    {
        return Vec::new();
    }
    let used: BTreeSet<_> = excerpt.nodes.values().map(|node| node.ty).collect();
    let entry = |ty| (Glyph::of(ty), text::name(excerpt.types.node_type_name(ty)));
    used.into_iter().map(entry).collect()
}

/// A caption for each violation that is explained, and one for the rest.
pub(crate) fn violations(excerpt: &Excerpt) -> Vec<Caption> {
    let explained = excerpt.explained.iter();
    let mut lines: Vec<_> = explained
        .map(|it| format!("{}{} is broken: {}", it.lead, it.invariant, it.explanation))
        .collect();
    let rest = excerpt.violation_count - lines.len();
    lines.extend((rest > 0).then(|| format!("and {}", text::count(rest, "more violation"))));
    lines.into_iter().map(|text| Caption { text, is_violation: true }).collect()
}

/// An item as it stands in the forest.
fn shape(excerpt: &Excerpt, item: &Item, position: usize) -> Shape {
    let (form, detail) = match &item.kind {
        Kind::Edge(mark) => (Form::Edge(*mark), None),
        Kind::Missing => (Form::Missing, Some("missing".into())),
        Kind::Refined(production) => (Form::Refined, Some(production.clone())),
        Kind::Collapsed(tally) | Kind::Others { tally, .. } => (Form::Summary, Some(edges(*tally))),
        Kind::Passed { levels, tally } => {
            (Form::Summary, Some(format!("{}, {}", text::count(*levels, "level"), edges(*tally))))
        }
    };
    let mut shape = match (&item.record, &item.kind) {
        (Some(record), _) => Shape {
            tooltip: Some(record.text.clone()),
            is_violating: record.is_violating,
            is_failed: record.is_failed,
            change: record.in_forest,
            ..Shape::typed(
                form,
                &record.name,
                excerpt.types.edge_type_name(record.ty),
                &record.numbers,
            )
        },
        (None, Kind::Others { trees, .. }) => Shape::new(form, &text::count(*trees, "more tree")),
        (None, _) => Shape::new(form, ""),
    };
    shape.is_violating |= item.tally().is_some_and(|tally| tally.violating > 0);
    Shape { detail, subtree: Some(position..item.end), ..shape }
}

fn edges(tally: Tally) -> String {
    let edges = text::count(tally.edges, "edge");
    match tally.violating {
        0 => edges,
        violating => format!("{edges}, {} violating", text::number(violating)),
    }
}

/// A figure that gets each node when a tentacle first needs it.
struct Wiring<'e> {
    excerpt: &'e Excerpt,
    figure: Figure,
    nodes: Vec<Option<usize>>,
}

impl<'e> Wiring<'e> {
    fn new(excerpt: &'e Excerpt) -> Self {
        Self { excerpt, figure: Figure::default(), nodes: vec![None; excerpt.nodes.len()] }
    }

    fn add(&mut self, shape: Shape, item: &Item) -> usize {
        let edge = self.figure.add(shape);
        let nodes: Vec<_> = item.nodes().iter().map(|&node| self.node(node)).collect();
        if let Some(record) = &item.record {
            self.figure.attach(edge, (&self.excerpt.types, record.ty), nodes);
        }
        edge
    }

    /// The levels passed over are a graph with holes, not an edge. They lie between their own nodes
    /// and those of the subtrees drawn below them.
    fn add_passed(&mut self, shape: Shape, position: usize) -> usize {
        let Excerpt { items, nodes, .. } = self.excerpt;
        let below = items.iter().filter(|item| item.parent == Some(position));
        let border: IndexSet<_> =
            [&items[position]].into_iter().chain(below).flat_map(Item::nodes).collect();
        let passed = self.figure.add(shape);
        for (rank, &node) in
            border.into_iter().enumerate().filter(|(_, it)| nodes[**it].undrawn > 0)
        {
            let node = self.node(node);
            self.figure.link(passed, node, LinkKind::Hidden(rank));
        }
        passed
    }

    fn node(&mut self, position: usize) -> usize {
        *self.nodes[position].get_or_insert_with(|| {
            let node = &self.excerpt.nodes[position];
            let detail = (node.undrawn > 0).then(|| format!("+{}", text::number(node.undrawn)));
            let shape = Shape::node(&self.excerpt.types, &node.name, node.ty);
            self.figure.add(Shape { detail, ..shape })
        })
    }
}
