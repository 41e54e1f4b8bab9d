//! A read-only view of one edge.

use std::fmt;

use crate::graph::EdgeRecord;
use crate::{EdgeId, EdgeType, Graph, Name, NodeId};

/// Whether a production may replace an edge. The mark belongs to the edge, not to its type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mark {
    /// A production may replace it.
    #[default]
    Replaceable,
    /// No production may replace it.
    Fixed,
}

/// Whether an edge is part of its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// It is in the graph.
    Present,
    /// It is out of the graph, but keeps its identity, name and nodes so that it can be put back.
    Dormant,
    /// It does not exist, and its name is free. It is remembered briefly, for reports and undo.
    Gone,
}

/// An edge of a graph. It displays as `name: Type(node, node)`.
#[derive(Clone, Copy)]
pub struct Edge<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) id: EdgeId,
    pub(crate) record: &'g EdgeRecord,
}

impl<'g> Edge<'g> {
    /// Its identity.
    #[inline]
    pub fn id(self) -> EdgeId {
        self.id
    }

    /// Its name.
    pub fn name(self) -> Name<'g> {
        self.graph.edge_names.name(self.id)
    }

    /// Its type.
    #[inline]
    pub fn ty(self) -> EdgeType {
        self.record.ty
    }

    /// The name of its type.
    pub fn type_name(self) -> &'g str {
        self.graph.types.edge_type_name(self.ty())
    }

    /// The node on each tentacle.
    #[inline]
    pub fn nodes(self) -> &'g [NodeId] {
        &self.record.nodes
    }

    /// The name of the node on each tentacle.
    pub fn node_names(self) -> impl ExactSizeIterator<Item = Name<'g>> {
        self.nodes().iter().map(|&node| self.graph.node_name(node))
    }

    /// Its mark.
    #[inline]
    pub fn mark(self) -> Mark {
        self.record.mark
    }

    /// Whether it is in the graph.
    #[inline]
    pub fn status(self) -> Status {
        self.record.status
    }
}

impl fmt::Display for Edge<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}(", self.name(), self.type_name())?;
        for (position, node) in self.node_names().enumerate() {
            write!(f, "{}{node}", if position == 0 { "" } else { ", " })?;
        }
        f.write_str(")")
    }
}

impl fmt::Debug for Edge<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{self}", if self.mark() == Mark::Fixed { "fixed " } else { "" })
    }
}

/// One line for each edge, such as `fixed c: Client(u)`, with names as they are.
impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.edges().try_for_each(|edge| writeln!(f, "{edge:?}"))
    }
}
