//! Which vertices of a system are worth drawing.

use std::collections::VecDeque;

use adr_recover::graph::{Graph, NodeId};
use adr_recover::logic::Violation;
use adr_recover::track::{System, Vertex, VertexId};
use indexmap::IndexSet;

use crate::Options;
use crate::effect::Effect;

/// A neighbourhood does not spread through a node with more tentacles than this. Most of what is
/// on such a hub has nothing to do with the rest.
const HUB: usize = 8;
/// How many nodes a neighbourhood spreads through, one after another.
const RADIUS: usize = 2;
/// Each seed may claim this many edges, however many seeds there are.
const LEAST_SHARE: usize = 6;
/// How many ancestors of a chosen vertex are drawn, at least.
const REACH: usize = 3;
/// So few further ancestors are drawn too, rather than passed over.
const FEW_ANCESTORS: usize = 6;

/// The vertices to draw, and the paths from the roots to them.
#[derive(Debug, Default)]
pub(crate) struct Focus {
    is_whole: bool,
    drawn: VertexSet,
    on_path: VertexSet,
    /// What the neighbourhood is that of, to end a sentence.
    pub(crate) reason: String,
}

/// A dense set, because every vertex of the forest is looked up in it.
#[derive(Debug, Default)]
pub(crate) struct VertexSet(Vec<bool>);

#[derive(Clone, Copy)]
enum Seed<'s> {
    Vertex(Vertex<'s>),
    Node(NodeId),
}

impl Focus {
    pub(crate) fn new(
        system: &System,
        violations: &[Violation],
        effect: Option<&Effect>,
        options: &Options,
    ) -> Self {
        let (graph, limit) = (system.graph(), options.limit);
        let budget = (limit / 5).max(LEAST_SHARE.min(limit));
        let names: Vec<_> = options.around.iter().filter(|name| exists(system, name)).collect();
        if !names.is_empty() {
            let seeds: Vec<_> = names.iter().flat_map(|name| named(system, name)).collect();
            let names: Vec<_> = names.into_iter().map(|name| crate::text::name(name)).collect();
            let chosen = neighbourhood(system, &seeds, budget.max(seeds.len()));
            return Self::on(system, chosen, format!("around {}", names.join(", ")));
        }
        if fits(graph, if options.is_frugal { budget } else { limit }) {
            if system.vertex_count() <= limit.saturating_mul(2) {
                return Self { is_whole: true, ..Self::default() };
            }
            return Self::on(system, graph.edges().map(|edge| edge.id()).collect(), String::new());
        }
        let vertex = |id| system.get(id).map(Seed::Vertex);
        let changed: Vec<_> = effect.into_iter().flat_map(changed).filter_map(vertex).collect();
        let violating = violations.iter().flat_map(Violation::edges).copied().filter_map(vertex);
        // A step that changes much must leave room for the violations.
        let mut seeds: Vec<_> = changed.iter().copied().take(LEAST_SHARE).collect();
        let from_step = seeds.len();
        seeds.extend(violating.take(budget));
        let reason = match (from_step > 0, seeds.len() > from_step) {
            (true, true) => "around the step and the violations",
            (true, false) => "around the step",
            (false, true) => "around the violations",
            (false, false) => {
                let first = system.vertices().filter(|vertex| vertex.is_present());
                seeds.extend(first.take(budget).map(Seed::Vertex));
                "from the start of the forest"
            }
        };
        Self::on(system, neighbourhood(system, &seeds, budget), reason.into())
    }

    fn on(system: &System, chosen: IndexSet<VertexId>, reason: String) -> Self {
        let mut focus = Self { reason, ..Self::default() };
        let (mut drawn, mut on_path) = (0, 0);
        for vertex in chosen.into_iter().filter_map(|id| system.get(id)) {
            let line = std::iter::once(vertex).chain(vertex.ancestors()).map(Vertex::id);
            drawn += line.clone().take(1 + REACH).filter(|&id| focus.drawn.insert(id)).count();
            on_path += line.take_while(|&id| focus.on_path.insert(id)).count();
        }
        if on_path - drawn <= FEW_ANCESTORS {
            focus.drawn.0.clone_from(&focus.on_path.0);
        }
        focus
    }

    /// Whether it is drawn as itself, with a box for each child.
    pub(crate) fn draws(&self, vertex: Vertex<'_>) -> bool {
        self.is_whole || self.drawn.contains(vertex.id())
    }

    /// Whether it or something below it is drawn.
    pub(crate) fn leads_to_drawn(&self, vertex: Vertex<'_>) -> bool {
        self.is_whole || self.on_path.contains(vertex.id())
    }
}

/// Whether a vertex or a node has this name.
pub(crate) fn exists(system: &System, name: &str) -> bool {
    named(system, name).next().is_some()
}

fn named<'s>(system: &'s System, name: &str) -> impl Iterator<Item = Seed<'s>> + use<'s> {
    let vertex = system.vertex_named(name).map(Seed::Vertex);
    vertex.into_iter().chain(system.graph().node_named(name).map(Seed::Node))
}

/// An edge with many tentacles takes the room of several.
fn weight(arity: usize) -> usize {
    arity.div_ceil(4).max(1)
}

fn fits(graph: &Graph, limit: usize) -> bool {
    graph.edge_count() <= limit
        && graph.edges().map(|edge| weight(edge.nodes().len())).sum::<usize>() <= limit
}

fn changed(effect: &Effect) -> impl Iterator<Item = VertexId> {
    let healed = effect.outcome.healed().iter().chain(effect.outcome.broke());
    let edges = effect.edges.iter().map(|change| change.edge());
    let involved = healed.flat_map(Violation::edges).copied().chain(edges);
    std::iter::once(effect.subject).chain(involved).take(4 * LEAST_SHARE)
}

/// Each seed in turn with the edges nearest to it, until about `budget` are chosen.
fn neighbourhood(system: &System, seeds: &[Seed<'_>], budget: usize) -> IndexSet<VertexId> {
    let graph = system.graph();
    let share = (budget / seeds.len().max(1)).max(LEAST_SHARE.min(budget));
    let edges_on = |node| graph.tentacles_on(node).map(|(edge, _)| edge);
    let (mut chosen, mut spent) = (IndexSet::new(), 0);
    for &seed in seeds {
        let allowed = spent + share;
        let mut queue: VecDeque<_> = match seed {
            Seed::Vertex(vertex) => {
                if !vertex.is_present() {
                    chosen.insert(vertex.id());
                }
                vertex.edges().take(share).map(|edge| (edge.id(), 0)).collect()
            }
            Seed::Node(node) => edges_on(node).take(share).map(|edge| (edge, 1)).collect(),
        };
        let mut seen = IndexSet::new();
        while let Some((id, distance)) = queue.pop_front().filter(|_| spent < allowed) {
            let Some(edge) = graph.edge(id).filter(|_| seen.insert(id)) else { continue };
            if chosen.insert(id) {
                spent += weight(edge.nodes().len());
            }
            let is_quiet = |node| graph.number(node).is_none() && edges_on(node).nth(HUB).is_none();
            let quiet = edge.nodes().iter().filter(|&&node| is_quiet(node));
            if distance < RADIUS {
                queue.extend(quiet.flat_map(|&node| edges_on(node)).map(|it| (it, distance + 1)));
            }
        }
        if spent >= budget {
            break;
        }
    }
    chosen
}

impl VertexSet {
    /// Returns whether it is new.
    pub(crate) fn insert(&mut self, id: VertexId) -> bool {
        if self.0.len() <= id.index() {
            self.0.resize(id.index() + 1, false);
        }
        !std::mem::replace(&mut self.0[id.index()], true)
    }

    pub(crate) fn contains(&self, id: VertexId) -> bool {
        self.0.get(id.index()) == Some(&true)
    }
}
