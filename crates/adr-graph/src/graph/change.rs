//! Change sets: what an operation did.

use smallvec::SmallVec;

use crate::{EdgeId, EdgeType, Graph, NodeId, Status};

/// One elementary change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are what their names say")]
pub enum Change {
    /// A node came to life.
    NodeAdded(NodeId),
    /// A node that nothing held any more went.
    NodeRemoved(NodeId),
    /// An edge was added, removed, set aside or put back.
    Edge { edge: EdgeId, from: Status, to: Status },
    /// One tentacle moved to another node.
    Reattached { edge: EdgeId, position: u8, from: NodeId, to: NodeId },
}

impl Change {
    /// The change that undoes this one.
    #[inline]
    pub fn inverse(self) -> Self {
        match self {
            Self::NodeAdded(node) => Self::NodeRemoved(node),
            Self::NodeRemoved(node) => Self::NodeAdded(node),
            Self::Edge { edge, from, to } => Self::Edge { edge, from: to, to: from },
            Self::Reattached { edge, position, from, to } => {
                Self::Reattached { edge, position, from: to, to: from }
            }
        }
    }

    /// The edge that changed, if it was an edge.
    #[inline]
    pub fn edge(self) -> Option<EdgeId> {
        match self {
            Self::Edge { edge, .. } | Self::Reattached { edge, .. } => Some(edge),
            Self::NodeAdded(_) | Self::NodeRemoved(_) => None,
        }
    }
}

/// The changes that led from an earlier state of a graph to its present one.
///
/// While it lives, [`Graph::record`] and [`Graph::node_name`] answer for all that it mentions,
/// even for what is gone.
#[derive(Clone, Copy, Debug)]
pub struct ChangeSet<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) changes: &'g [Change],
}

/// The net effect of a change set on one edge. `None` means not in the graph; with nodes on both
/// sides, the edge was re-attached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EdgeChange {
    edge: EdgeId,
    ty: EdgeType,
    before: Option<SmallVec<[NodeId; 2]>>,
    after: Option<SmallVec<[NodeId; 2]>>,
}

impl EdgeChange {
    /// The edge.
    pub fn edge(&self) -> EdgeId {
        self.edge
    }

    /// Its type.
    pub fn ty(&self) -> EdgeType {
        self.ty
    }

    /// Its nodes before, if it was in the graph.
    pub fn before(&self) -> Option<&[NodeId]> {
        self.before.as_deref()
    }

    /// Its nodes now, if it is in the graph.
    pub fn after(&self) -> Option<&[NodeId]> {
        self.after.as_deref()
    }
}

impl<'g> ChangeSet<'g> {
    /// The elementary changes, oldest first.
    pub fn as_slice(&self) -> &'g [Change] {
        self.changes
    }

    /// Whether nothing happened.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// The edges that left the graph, entered it or were re-attached, in order of identity.
    /// Changes that cancel out, and changes to dormant edges, do not show.
    pub fn edges(&self) -> Vec<EdgeChange> {
        let mut touched = SmallVec::<[(EdgeId, u32); 16]>::new();
        for (age, change) in (0..).zip(self.changes) {
            if let Some(edge) = change.edge() {
                touched.push((edge, age));
            }
        }
        touched.sort_unstable();
        touched.chunk_by(|a, b| a.0 == b.0).filter_map(|history| self.net(history)).collect()
    }

    /// Runs one edge's changes backwards from its present state.
    fn net(&self, history: &[(EdgeId, u32)]) -> Option<EdgeChange> {
        let now = self.graph.record(history[0].0)?;
        let (mut status, mut nodes) = (now.status(), SmallVec::from_slice(now.nodes()));
        for &(_, age) in history.iter().rev() {
            match self.changes[age as usize] {
                Change::Edge { from, .. } => status = from,
                Change::Reattached { position, from, .. } => nodes[usize::from(position)] = from,
                Change::NodeAdded(_) | Change::NodeRemoved(_) => {}
            }
        }
        let before = (status == Status::Present).then_some(nodes);
        let after = (now.status() == Status::Present).then(|| SmallVec::from_slice(now.nodes()));
        (before != after).then_some(EdgeChange { edge: now.id(), ty: now.ty(), before, after })
    }
}
