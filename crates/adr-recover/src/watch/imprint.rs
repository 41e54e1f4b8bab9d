//! A digest of what a step did, by names alone.
//!
//! Journals store these, so no release may change them.

use std::fmt::{self, Write};

use crate::graph::{Change, Edge, Graph, Mark, Name, NodeId, Status};
use crate::rewrite::Term;
use crate::track::{Vertex, VertexId};
use crate::{Action, Engine, Step};

/// A step that has just been performed, while
/// [`Graph::last_change`](crate::graph::Graph::last_change) still says what it did.
#[derive(Clone, Copy, Debug)]
pub struct Taken<'a> {
    engine: &'a Engine,
    step: &'a Step,
    vertex: VertexId,
}

/// 64-bit FNV-1a. Unlike the standard library's hashers, it is the same in every release.
pub(super) struct Digest(u64);

impl<'a> Taken<'a> {
    /// For the step that `engine` performed last, and the vertex that it returned.
    pub fn new(engine: &'a Engine, step: &'a Step, vertex: VertexId) -> Self {
        Self { engine, step, vertex }
    }

    /// The engine, as the step left it.
    pub fn engine(self) -> &'a Engine {
        self.engine
    }

    /// The step.
    pub fn step(self) -> &'a Step {
        self.step
    }

    /// A digest of the edges that it removed, added and re-attached, and of the tree that a rewrite
    /// built. If a replay gives another, the style no longer means what it did.
    pub fn imprint(self) -> u64 {
        let graph = self.engine.graph();
        let edges = of_simple_changes(graph).unwrap_or_else(|| of_changes(graph));
        debug_assert_eq!(edges, of_changes(graph));
        edges.wrapping_add(self.of_tree().unwrap_or(0))
    }

    /// A rule that only regroups changes no edge.
    fn of_tree(self) -> Option<u64> {
        let Action::Rewrite(rule) = self.step.action()? else { return None };
        let (style, mut digest) = (self.engine.style(), Digest::new());
        let top: Vertex<'_> = self.engine.system().get(self.vertex)?;
        let mut note = |vertex: Vertex<'_>| {
            digest.name(vertex.name());
            digest.text(vertex.production().map_or("", |id| style.grammar().name(id)));
        };
        let rule = style.rules().get(rule)?;
        // A call may build at any depth.
        if rule.calls_maps() {
            top.subtree().for_each(note);
            return Some(digest.finish());
        }
        let mut pending: Vec<(&Term, _)> = vec![(rule.right(), top)];
        while let Some((term, vertex)) = pending.pop() {
            note(vertex);
            if term.as_production().is_some() {
                pending.extend(term.children().iter().zip(vertex.children()));
            }
        }
        Some(digest.finish())
    }
}

/// A sum, which does not depend on the order of identities.
fn of_changes(graph: &Graph) -> u64 {
    let changes = graph.last_change().edges();
    let each = changes.iter().filter_map(|change| {
        Some(of_edge(graph, graph.record(change.edge())?, change.before(), change.after()))
    });
    each.fold(0, u64::wrapping_add)
}

/// The same with no sorting, if only a few edges changed, each once, and none was re-attached.
fn of_simple_changes(graph: &Graph) -> Option<u64> {
    const FEW: usize = 16;
    let changes = Some(graph.last_change().as_slice()).filter(|all| all.len() <= FEW)?;
    let mut sum = 0_u64;
    for (age, change) in changes.iter().enumerate() {
        let Some(id) = change.edge() else { continue };
        let is_first = changes[..age].iter().all(|earlier| earlier.edge() != Some(id));
        let (Change::Edge { from, to, .. }, true) = (*change, is_first) else { return None };
        let edge = graph.record(id)?;
        let [before, after] = [from, to].map(|it| (it == Status::Present).then(|| edge.nodes()));
        if before.is_some() != after.is_some() {
            sum = sum.wrapping_add(of_edge(graph, edge, before, after));
        }
    }
    Some(sum)
}

fn of_edge(
    graph: &Graph,
    edge: Edge<'_>,
    before: Option<&[NodeId]>,
    after: Option<&[NodeId]>,
) -> u64 {
    let mut digest = Digest::new();
    digest.name(edge.name());
    digest.text(edge.type_name());
    digest.text(if edge.mark() == Mark::Fixed { "fixed" } else { "" });
    for nodes in [before, after] {
        digest.text(if nodes.is_some() { "on" } else { "" });
        nodes.unwrap_or_default().iter().for_each(|&node| digest.name(graph.node_name(node)));
    }
    digest.finish()
}

impl Digest {
    /// It ends a text, because UTF-8 never has it.
    const END: u8 = 0xff;

    pub(super) fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    pub(super) fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
        self.bytes(&[Self::END]);
    }

    /// The mixing makes a sum of digests as good as one.
    pub(super) fn finish(self) -> u64 {
        let mixed = (self.0 ^ self.0 >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ mixed >> 29
    }

    fn name(&mut self, name: Name<'_>) {
        match name.given() {
            Some(text) => self.bytes(text.as_bytes()),
            None => drop(write!(self, "{name}")),
        }
        self.bytes(&[Self::END]);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
}

impl Write for Digest {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes(text.as_bytes());
        Ok(())
    }
}
