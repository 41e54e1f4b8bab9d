//! The identity of a vertex.

use crate::graph::EdgeId;

/// The identity of a vertex, which is that of its edge.
pub type VertexId = EdgeId;
