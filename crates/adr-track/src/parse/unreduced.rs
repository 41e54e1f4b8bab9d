//! What a failed parse shows of the graph.

use super::chart::NO_NODE;
use super::grammar::normal::Normal;
use super::reduce::residue::{Origin, Residue};
use crate::graph::{EdgeId, EdgeType, Graph, NodeId};

/// An edge that was left when no more productions could be run backwards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unreduced {
    ty: EdgeType,
    nodes: Vec<Option<NodeId>>,
    edges: Vec<EdgeId>,
    is_reduced: bool,
}

impl Unreduced {
    /// Its type.
    pub fn ty(&self) -> EdgeType {
        self.ty
    }

    /// The node on each tentacle, or `None` where none of its [`edges`](Self::edges) tells.
    pub fn nodes(&self) -> &[Option<NodeId>] {
        &self.nodes
    }

    /// The edges of the graph that it derives. There is at least one.
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }

    /// Whether reductions made it. If not, it is an edge of the graph.
    pub fn is_reduced(&self) -> bool {
        self.is_reduced
    }
}

/// What reduction left, in order of each one's first edge. `ids` are the edges that were loaded.
pub(super) fn list(
    normal: &Normal,
    residue: &Residue,
    graph: &Graph,
    ids: &[EdgeId],
) -> Vec<Unreduced> {
    let mut node_ids: Vec<Option<NodeId>> = vec![None; residue.node_count];
    for node in graph.nodes().filter(|node| node.index() < residue.node_count) {
        node_ids[node.index()] = Some(node);
    }
    let describe = |&edge: &u32| {
        let ty = normal.labels[residue.label(edge) as usize].ty;
        let nodes = residue.spread_nodes(normal, edge, graph.types().tentacles(ty).len());
        let nodes = nodes.map(|node| if node == NO_NODE { None } else { node_ids[node as usize] });
        let (mut edges, mut pending) = (Vec::new(), vec![residue.subtree(edge)]);
        while let Some(next) = pending.pop() {
            match residue.origin(normal, next) {
                Origin::Given(number) => edges.push(ids[number as usize]),
                Origin::Reduced { from, .. } => pending.extend(from),
            }
        }
        edges.sort_unstable_by_key(|edge| edge.index());
        let is_reduced =
            matches!(residue.origin(normal, residue.subtree(edge)), Origin::Reduced { .. });
        Unreduced { ty, nodes: nodes.collect(), edges, is_reduced }
    };
    let mut unreduced: Vec<Unreduced> = residue.edges.iter().map(describe).collect();
    unreduced.sort_unstable_by_key(|left| left.edges.first().map(|edge| edge.index()));
    unreduced
}
