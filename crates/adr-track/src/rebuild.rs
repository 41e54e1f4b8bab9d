//! An order in which plain steps build a forest again.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::NodeId;
use crate::{System, Vertex};

/// One step of [`System::rebuild_order`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rebuild<'s> {
    /// Add this root.
    Add(Vertex<'s>),
    /// Apply its production to this vertex.
    Apply(Vertex<'s>),
    /// Remove this leaf, which is missing.
    Remove(Vertex<'s>),
}

impl System {
    /// The steps that build the forest from nothing: tree by tree and in pre-order, except that a
    /// vertex waits, with all below it, until the nodes that it takes as arguments exist.
    ///
    /// It is `None` if some never do, as when a rewrite has deleted the creator of an argument.
    pub fn rebuild_order(&self) -> Option<Vec<Rebuild<'_>>> {
        let (mut steps, mut pending) = (Vec::new(), Vec::new());
        let mut waiting: FxHashMap<NodeId, Vec<Vertex<'_>>> = FxHashMap::default();
        let mut live = FxHashSet::default();
        let has_parameters =
            self.grammar.iter().any(|(_, it)| it.production().parameters().len() > 0);
        let is_constant = |node: NodeId| {
            self.graph.number(node).is_some()
                || self.graph.is_pinned(node) && self.creator(node).is_none()
        };
        for root in self.roots() {
            steps.push(Rebuild::Add(root));
            pending.push(root);
            let mut born = root.nodes().to_vec();
            loop {
                for node in born.drain(..).filter(|&node| has_parameters && live.insert(node)) {
                    pending.extend(waiting.remove(&node).into_iter().flatten().rev());
                }
                let Some(vertex) = pending.pop() else { break };
                if vertex.is_leaf() {
                    steps.extend(vertex.is_missing().then_some(Rebuild::Remove(vertex)));
                } else if let Some(node) =
                    vertex.arguments().find(|node| !live.contains(node) && !is_constant(*node))
                {
                    waiting.entry(node).or_default().push(vertex);
                } else {
                    steps.push(Rebuild::Apply(vertex));
                    pending.extend(vertex.children().rev());
                    born.extend(vertex.created());
                }
            }
        }
        waiting.is_empty().then_some(steps)
    }
}
