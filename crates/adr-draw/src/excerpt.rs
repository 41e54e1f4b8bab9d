//! A small copy of a system: the vertices in focus, and a count of everything else.

use std::sync::Arc;

use adr_recover::Engine;
use adr_recover::graph::{Edge, EdgeType, Mark, NodeId, NodeType, TypeGraph};
use adr_recover::logic::Violation;
use adr_recover::track::{System, Vertex};
use indexmap::IndexMap;

use crate::effect::{Change, Effect};
use crate::failure::Failures;
use crate::focus::{Focus, VertexSet};
use crate::{Options, text};

/// More siblings out of focus than this share one box.
const FEW_SIBLINGS: usize = 4;
/// The most violations that are explained.
const EXPLAINED: usize = 12;
/// The most removed edges that are drawn.
const GHOSTS: usize = 8;

/// Each edge of the graph is in exactly one of its items, as that item or in its tally.
#[derive(Debug)]
pub(crate) struct Excerpt {
    pub(crate) types: Arc<TypeGraph>,
    /// In pre-order.
    pub(crate) items: Vec<Item>,
    /// The edges that the step took out of the graph.
    pub(crate) ghosts: Vec<Item>,
    pub(crate) nodes: IndexMap<NodeId, Node>,
    /// Those that the step caused come first, then those that are drawn.
    pub(crate) explained: Vec<Explained>,
    pub(crate) violation_count: usize,
    /// Whether each tree is one edge, so that the forest says no more than the graph.
    pub(crate) is_flat: bool,
    edge_count: usize,
    reason: String,
}

#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) kind: Kind,
    /// `None` for [`Kind::Others`].
    pub(crate) record: Option<Record>,
    pub(crate) parent: Option<usize>,
    /// Where its subtree ends among the items.
    pub(crate) end: usize,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Edge(Mark),
    Missing,
    /// With the name of its production.
    Refined(String),
    /// A subtree with nothing in focus.
    Collapsed(Tally),
    /// The way down from a vertex to those in focus, and all that hangs from it.
    Passed {
        levels: usize,
        tally: Tally,
    },
    /// Many siblings with nothing in focus.
    Others {
        trees: usize,
        tally: Tally,
    },
}

/// What an item keeps of its vertex.
#[derive(Debug)]
pub(crate) struct Record {
    pub(crate) name: String,
    pub(crate) ty: EdgeType,
    /// `name: Type(node, node)`
    pub(crate) text: String,
    /// Positions in [`Excerpt::nodes`], for the tentacles that are not on a number.
    pub(crate) nodes: Vec<usize>,
    pub(crate) numbers: Vec<i64>,
    pub(crate) is_violating: bool,
    pub(crate) is_failed: bool,
    pub(crate) in_graph: Option<Change>,
    pub(crate) in_forest: Option<Change>,
}

/// The edges that one box stands for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) edges: usize,
    pub(crate) violating: usize,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) name: String,
    pub(crate) ty: NodeType,
    /// How many tentacles on it belong to edges that have no box of their own.
    pub(crate) undrawn: usize,
}

#[derive(Debug)]
pub(crate) struct Explained {
    /// `file:line: `, or nothing.
    pub(crate) lead: String,
    pub(crate) invariant: String,
    pub(crate) explanation: String,
    pub(crate) is_new: bool,
}

impl Excerpt {
    /// One pass over the forest. `effect` is that of the engine's latest step.
    pub(crate) fn new(
        engine: &mut Engine,
        effect: Option<&Effect>,
        failures: &Failures,
        options: &Options,
    ) -> Self {
        let violations = engine.violations();
        let system = engine.system();
        let focus = Focus::new(system, &violations, effect, options);
        let mut violating = VertexSet::default();
        for &edge in violations.iter().flat_map(Violation::edges) {
            violating.insert(edge);
        }
        let mut copier =
            Copier { system, focus: &focus, effect, failures, violating, nodes: IndexMap::new() };
        let (items, ghosts) = (copier.items(), copier.ghosts());
        let mut nodes = copier.nodes;
        for item in items.iter().filter(|item| matches!(item.kind, Kind::Edge(_))) {
            item.nodes().iter().for_each(|&node| nodes[node].undrawn -= 1);
        }
        Self {
            types: Arc::clone(system.graph().types()),
            items,
            ghosts,
            nodes,
            explained: explain(engine, &violations, &focus, effect, options),
            violation_count: violations.len(),
            is_flat: system.vertex_count() == system.graph().edge_count(),
            edge_count: system.graph().edge_count(),
            reason: focus.reason,
        }
    }

    /// Which edges were left out, if any.
    pub(crate) fn graph_note(&self) -> Option<String> {
        let drawn = self.items.iter().filter(|item| matches!(item.kind, Kind::Edge(_))).count();
        (drawn < self.edge_count).then(|| {
            let (all, rest) = (text::count(self.edge_count, "edge"), self.edge_count - drawn);
            let (drawn, rest) = (text::number(drawn), text::number(rest));
            format!("Drawn: {drawn} of {all}, {}. Left out or collapsed: {rest}.", self.reason)
        })
    }

    /// Which edges or vertices were left out, if any.
    pub(crate) fn note(&self) -> Option<String> {
        let is_partial = self.items.iter().any(|item| item.tally().is_some());
        let vertices = "Every edge is drawn. Parts of the forest are collapsed.";
        self.graph_note().or(is_partial.then(|| vertices.into()))
    }
}

impl Item {
    pub(crate) fn nodes(&self) -> &[usize] {
        self.record.as_ref().map_or(&[], |record| &record.nodes)
    }

    /// The edges that it hides, if it is a summary.
    pub(crate) fn tally(&self) -> Option<Tally> {
        match self.kind {
            Kind::Collapsed(tally) | Kind::Passed { tally, .. } | Kind::Others { tally, .. } => {
                Some(tally)
            }
            Kind::Edge(_) | Kind::Missing | Kind::Refined(_) => None,
        }
    }
}

fn explain(
    engine: &Engine,
    violations: &[Violation],
    focus: &Focus,
    effect: Option<&Effect>,
    options: &Options,
) -> Vec<Explained> {
    let broke = effect.map_or(&[][..], |effect| effect.outcome.broke());
    let is_drawn = |violation: &&Violation| {
        let mut vertices = violation.edges().iter().filter_map(|&id| engine.system().get(id));
        vertices.any(|vertex| focus.draws(vertex))
    };
    let ranked = broke.iter().chain(violations.iter().filter(is_drawn)).chain(violations);
    let mut chosen: Vec<&Violation> = Vec::new();
    for violation in ranked {
        if chosen.len() == EXPLAINED {
            break;
        } else if !chosen.contains(&violation) {
            chosen.push(violation);
        }
    }
    let explained = chosen.into_iter().enumerate().map(|(rank, violation)| {
        let finding = engine.finding(violation);
        let source = finding.edges().iter().find_map(|edge| options.sources.get(edge));
        let mut explanation = text::sentence(finding.explanation().unwrap_or_default());
        let hint = source.and_then(|(_, hint)| hint.as_deref());
        explanation.extend(hint.map(|hint| format!("; {}", text::sentence(hint))));
        Explained {
            lead: source.map(|(place, _)| text::sentence(place) + ": ").unwrap_or_default(),
            invariant: text::name(finding.invariant()),
            explanation,
            is_new: rank < broke.len(),
        }
    });
    explained.collect()
}

struct Copier<'s> {
    system: &'s System,
    focus: &'s Focus,
    effect: Option<&'s Effect>,
    failures: &'s Failures,
    violating: VertexSet,
    nodes: IndexMap<NodeId, Node>,
}

/// What becomes one item.
enum Pending<'s> {
    Vertex(Vertex<'s>),
    Others(Kind),
}

impl<'s> Copier<'s> {
    fn items(&mut self) -> Vec<Item> {
        let roots = self.siblings(self.system.roots());
        let mut stack: Vec<_> = roots.into_iter().rev().map(|root| (root, None)).collect();
        let mut items: Vec<Item> = Vec::new();
        while let Some((pending, parent)) = stack.pop() {
            let (kind, record) = match pending {
                Pending::Others(kind) => (kind, None),
                Pending::Vertex(vertex) => {
                    let (kind, below) = self.classify(vertex);
                    stack.extend(below.into_iter().rev().map(|child| (child, Some(items.len()))));
                    (kind, Some(self.record(vertex.edge(), vertex.nodes())))
                }
            };
            items.push(Item { kind, record, parent, end: items.len() + 1 });
        }
        for child in (0..items.len()).rev() {
            if let Some(parent) = items[child].parent {
                items[parent].end = items[parent].end.max(items[child].end);
            }
        }
        items
    }

    /// How a vertex is drawn, and what is drawn below it.
    fn classify(&self, vertex: Vertex<'s>) -> (Kind, Vec<Pending<'s>>) {
        match vertex.production() {
            None if vertex.is_present() => (Kind::Edge(vertex.mark()), Vec::new()),
            None => (Kind::Missing, Vec::new()),
            Some(production) if self.focus.draws(vertex) || vertex.children().len() == 0 => {
                let name = self.system.grammar().name(production);
                let graph = self.system.graph();
                let passed = vertex.arguments().map(|node| graph.node_name(node).to_string());
                (Kind::Refined(text::passing(name, passed)), self.siblings(vertex.children()))
            }
            Some(_) if self.focus.leads_to_drawn(vertex) => self.pass(vertex),
            Some(_) => (Kind::Collapsed(self.tally([vertex])), Vec::new()),
        }
    }

    fn siblings(&self, all: impl Iterator<Item = Vertex<'s>> + Clone) -> Vec<Pending<'s>> {
        let others = all.clone().filter(|&vertex| !self.focus.leads_to_drawn(vertex));
        let trees = others.clone().count();
        if trees <= FEW_SIBLINGS {
            return all.map(Pending::Vertex).collect();
        }
        let rest = Pending::Others(Kind::Others { trees, tally: self.tally(others) });
        let in_focus = all.filter(|&vertex| self.focus.leads_to_drawn(vertex));
        in_focus.map(Pending::Vertex).chain([rest]).collect()
    }

    /// Goes down from `top` to the nearest vertices that are drawn.
    fn pass(&self, top: Vertex<'s>) -> (Kind, Vec<Pending<'s>>) {
        let (mut levels, mut tally, mut below) = (0, Tally::default(), Vec::new());
        let mut stack = vec![(top, 1)];
        while let Some((vertex, level)) = stack.pop() {
            if self.focus.draws(vertex) {
                below.push(Pending::Vertex(vertex));
                continue;
            }
            if self.focus.leads_to_drawn(vertex) {
                levels = levels.max(level);
            }
            self.count(vertex, &mut tally);
            stack.extend(vertex.children().rev().map(|child| (child, level + 1)));
        }
        (Kind::Passed { levels, tally }, below)
    }

    fn tally(&self, tops: impl IntoIterator<Item = Vertex<'s>>) -> Tally {
        let mut tally = Tally::default();
        tops.into_iter().flat_map(Vertex::subtree).for_each(|it| self.count(it, &mut tally));
        tally
    }

    fn count(&self, vertex: Vertex<'_>, tally: &mut Tally) {
        tally.edges += usize::from(vertex.is_present());
        tally.violating += usize::from(self.violating.contains(vertex.id()));
    }

    fn ghosts(&mut self) -> Vec<Item> {
        let changes = self.effect.into_iter().flat_map(|effect| &effect.edges);
        let ghosts = changes.filter(|change| change.after().is_none()).filter_map(|change| {
            let edge = self.system.graph().record(change.edge())?;
            let record = Record { is_violating: false, ..self.record(edge, change.before()?) };
            Some(Item { kind: Kind::Missing, record: Some(record), parent: None, end: 0 })
        });
        ghosts.take(GHOSTS).collect()
    }

    fn record(&mut self, edge: Edge<'_>, nodes: &[NodeId]) -> Record {
        let graph = self.system.graph();
        let typed = nodes.iter().zip(graph.types().tentacles(edge.ty()));
        let numbers = nodes.iter().filter_map(|&node| graph.node_name(node).number()).collect();
        let nodes = typed.filter(|&(_, &ty)| !graph.types().is_number(ty)).map(|(&node, &ty)| {
            let entry = self.nodes.entry(node);
            let position = entry.index();
            entry.or_insert_with(|| Node {
                name: graph.node_name(node).to_string(),
                ty,
                undrawn: graph.tentacles_on(node).count(),
            });
            position
        });
        Record {
            name: text::name(&edge.name().to_string()),
            ty: edge.ty(),
            text: text::sentence(&edge.to_string()),
            nodes: nodes.collect(),
            numbers,
            is_failed: self.system.get(edge.id()).is_some_and(|it| self.failures.includes(it)),
            is_violating: self.violating.contains(edge.id()),
            in_graph: self.effect.and_then(|effect| effect.in_graph(edge.id())),
            in_forest: self.effect.and_then(|effect| effect.in_forest(edge.id())),
        }
    }
}
