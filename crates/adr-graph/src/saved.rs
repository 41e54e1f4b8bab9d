//! A graph as plain data, for serde. It needs the feature `serde`.
//!
//! Everything is by name, so a saved graph fits any type graph that still has its types.
//!
//! ```
//! use adr_graph::{Graph, Mark, TypeGraph};
//!
//! let mut types = TypeGraph::new();
//! let port = types.add_node_type("Port")?;
//! let server = types.add_edge_type("Server", &[port])?;
//! let mut graph = Graph::new(&types.into());
//! graph.add_edge("s", server, &["www"], Mark::Fixed)?;
//!
//! let json = serde_json::to_string(&graph.save())?;
//! let edge = r#"{"name":"s","type":"Server","nodes":["www"],"fixed":true}"#;
//! assert_eq!(json, format!(r#"{{"version":1,"edges":[{edge}]}}"#));
//! let restored = Graph::restore(graph.types(), &serde_json::from_str(&json)?)?;
//! assert!(restored.edge_named("s").is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use thiserror::Error;

use crate::{Edge, EdgeId, Edit, Graph, GraphError, Mark, TypeGraph, numeral};

/// The version of a stored format. Reading any other than `N` fails, and says so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "u32", try_from = "u32")]
#[non_exhaustive]
pub struct Version<const N: u32>;

/// What [`Graph::save`] gives.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedGraph {
    version: Version<1>,
    edges: Vec<SavedEdge>,
}

/// An edge by names. A number is its numeral.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedEdge {
    name: String,
    #[serde(rename = "type")]
    ty: String,
    nodes: Vec<String>,
    fixed: bool,
}

/// Why a saved edge does not fit.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum RestoreError {
    #[error("the saved edge `{edge}` has the type `{ty}`, which is not declared")]
    UnknownType { edge: String, ty: String },
    #[error("the saved edge `{edge}` does not fit: {error}")]
    Misfit { edge: String, error: Box<GraphError> },
}

impl Graph {
    /// The edges, with their names and marks. Identities and the history of changes are not kept.
    pub fn save(&self) -> SavedGraph {
        SavedGraph { version: Version, edges: self.edges().map(SavedEdge::from).collect() }
    }

    /// The graph that was saved. Fails unless each edge fits `types`.
    pub fn restore(types: &Arc<TypeGraph>, saved: &SavedGraph) -> Result<Self, RestoreError> {
        let mut graph = Self::new(types);
        for edge in &saved.edges {
            graph.edit(|edit| edge.restore(edit))?;
        }
        // An empty step, so that there is nothing to undo.
        graph.edit(|_| Ok(()))?;
        Ok(graph)
    }
}

impl SavedEdge {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Adds it to a graph, with those of its nodes that are new.
    pub fn restore(&self, edit: &mut Edit<'_>) -> Result<EdgeId, RestoreError> {
        let types = Arc::clone(edit.graph().types());
        let unknown = || RestoreError::UnknownType { edge: self.name.clone(), ty: self.ty.clone() };
        let ty = types.edge_type(&self.ty).ok_or_else(unknown)?;
        let mut add = || {
            let mut nodes = Vec::new();
            for (name, &ty) in self.nodes.iter().zip(types.check_arity(ty, self.nodes.len())?) {
                nodes.push(match edit.graph().node_named(name) {
                    _ if types.is_number(ty) => edit.number(numeral(name)?)?,
                    Some(node) => node,
                    None => edit.add_node(Some(name), ty)?,
                });
            }
            let mark = if self.fixed { Mark::Fixed } else { Mark::Replaceable };
            edit.add_edge(self.name.as_str().into(), ty, &nodes, mark)
        };
        add().map_err(|error| RestoreError::Misfit {
            edge: self.name.clone(),
            error: Box::new(error),
        })
    }
}

impl From<Edge<'_>> for SavedEdge {
    fn from(edge: Edge<'_>) -> Self {
        Self {
            name: edge.name().to_string(),
            ty: edge.type_name().into(),
            nodes: edge.node_names().map(|name| name.to_string()).collect(),
            fixed: edge.mark() == Mark::Fixed,
        }
    }
}

impl<const N: u32> From<Version<N>> for u32 {
    fn from(_: Version<N>) -> Self {
        N
    }
}

impl<const N: u32> TryFrom<u32> for Version<N> {
    type Error = String;

    fn try_from(found: u32) -> Result<Self, String> {
        let refusal =
            || format!("this was saved in version {found} of the format, and only {N} is known");
        (found == N).then_some(Self).ok_or_else(refusal)
    }
}
