//! To and from petgraph: as arcs, which its algorithms expect, or as an incidence graph, which
//! loses nothing.

use std::collections::HashMap;
use std::sync::Arc;

use petgraph::graph::DiGraph;
use petgraph::visit::{EdgeRef, IntoEdgeReferences};
use thiserror::Error;

use crate::{Edge, EdgeId, EdgeType, Graph, GraphError, Mark, NodeId, TypeGraph};

/// A vertex of an [incidence graph](Graph::to_incidence).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Element {
    /// A node by its name, or a number by its numeral.
    Node(String),
    /// An edge.
    Edge {
        /// Its name.
        name: String,
        /// Its type.
        ty: EdgeType,
        /// Its mark.
        mark: Mark,
    },
}

/// Why an incidence graph is not that of a hypergraph.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum IncidenceError {
    #[error("an arc at `{name}` does not lead from an edge to a node")]
    StrayArc { name: String },
    #[error("the arcs of `{name}` are not numbered 0, 1, 2, …")]
    Positions { name: String },
    #[error(transparent)]
    Graph(#[from] GraphError),
}

impl Graph {
    /// An arc for each edge that `keep` accepts, from the node on its first tentacle to that on its
    /// second, as a path follows it. The vertices are the nodes of those edges, numbers aside.
    pub fn to_petgraph(&self, mut keep: impl FnMut(Edge<'_>) -> bool) -> DiGraph<NodeId, EdgeId> {
        let (mut arcs, mut vertices) = (DiGraph::new(), HashMap::new());
        for edge in self.edges().filter(|&edge| keep(edge)) {
            for &node in edge.nodes().iter().filter(|&&node| self.number(node).is_none()) {
                vertices.entry(node).or_insert_with(|| arcs.add_node(node));
            }
            if let [from, to, ..] = edge.nodes()
                && let Some((&from, &to)) = vertices.get(from).zip(vertices.get(to))
            {
                arcs.add_edge(from, to, edge.id());
            }
        }
        arcs
    }

    /// An edge with two tentacles and a generated name for each arc of any petgraph graph.
    ///
    /// Vertices with one name are one node, and one with no arc is left out, since only an edge
    /// keeps a node alive. Fails as [`add_edge`](Self::add_edge) does.
    ///
    /// ```
    /// use adr_graph::petgraph::graph::DiGraph;
    /// use adr_graph::{Graph, TypeGraph};
    ///
    /// let mut types = TypeGraph::new();
    /// let module = types.add_node_type("Module")?;
    /// let imports = types.add_edge_type("Imports", &[module, module])?;
    /// let mut arcs = DiGraph::new();
    /// let (ui, core) = (arcs.add_node("ui"), arcs.add_node("core"));
    /// arcs.add_edge(ui, core, ());
    ///
    /// let graph = Graph::from_petgraph(&types.into(), &arcs, |it| arcs[it].into(), |_| imports)?;
    /// assert_eq!(graph.edges().next().map(|it| it.to_string()), Some("_1: Imports(ui, core)".into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_petgraph<G: IntoEdgeReferences>(
        types: &Arc<TypeGraph>,
        arcs: G,
        mut name: impl FnMut(G::NodeId) -> String,
        mut ty: impl FnMut(G::EdgeRef) -> EdgeType,
    ) -> Result<Self, GraphError> {
        let mut graph = Self::new(types);
        for arc in arcs.edge_references() {
            let (from, to) = (name(arc.source()), name(arc.target()));
            graph.add_edge(None, ty(arc), &[&from, &to], Mark::Replaceable)?;
        }
        Ok(graph)
    }

    /// A vertex for each edge and each node on one, and for each tentacle an arc from the edge to
    /// the node, weighted by its position.
    pub fn to_incidence(&self) -> DiGraph<Element, usize> {
        let (mut incidence, mut vertices) = (DiGraph::new(), HashMap::new());
        for edge in self.edges() {
            let (name, ty, mark) = (edge.name().to_string(), edge.ty(), edge.mark());
            let from = incidence.add_node(Element::Edge { name, ty, mark });
            for (position, &node) in edge.nodes().iter().enumerate() {
                let new = || incidence.add_node(Element::Node(self.node_name(node).to_string()));
                let to = *vertices.entry(node).or_insert_with(new);
                incidence.add_edge(from, to, position);
            }
        }
        incidence
    }

    /// The inverse of [`to_incidence`](Self::to_incidence).
    pub fn from_incidence(
        types: &Arc<TypeGraph>,
        incidence: &DiGraph<Element, usize>,
    ) -> Result<Self, IncidenceError> {
        let mut graph = Self::new(types);
        for vertex in incidence.node_indices() {
            let (Element::Node(name) | Element::Edge { name, .. }) = &incidence[vertex];
            let mut tentacles = Vec::new();
            for arc in incidence.edges(vertex) {
                match (&incidence[vertex], &incidence[arc.target()]) {
                    (Element::Edge { .. }, Element::Node(node)) => {
                        tentacles.push((*arc.weight(), &**node))
                    }
                    _ => return Err(IncidenceError::StrayArc { name: name.clone() }),
                }
            }
            tentacles.sort_unstable();
            if !tentacles.iter().map(|&(position, _)| position).eq(0..tentacles.len()) {
                return Err(IncidenceError::Positions { name: name.clone() });
            }
            if let Element::Edge { ty, mark, .. } = incidence[vertex] {
                let nodes: Vec<_> = tentacles.into_iter().map(|(_, node)| node).collect();
                graph.add_edge(name.as_str(), ty, &nodes, mark)?;
            }
        }
        Ok(graph)
    }
}
