//! Edges as plain data. A node is its name.

use adr_logic::graph::{EdgeType, Mark, NodeType, TypeGraph};

/// `name: Type(node, node)`
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the fields are what their names say")]
pub struct Edge {
    pub name: String,
    pub ty: EdgeType,
    pub nodes: Vec<String>,
    pub mark: Mark,
}

/// The nodes that the edges touch, in order of first mention.
pub fn nodes(graph: &[Edge]) -> Vec<&str> {
    let mut found = Vec::new();
    for node in graph.iter().flat_map(|edge| &edge.nodes) {
        if !found.contains(&node.as_str()) {
            found.push(node.as_str());
        }
    }
    found
}

/// The same as [`nodes`], each with its type.
pub fn typed_nodes(types: &TypeGraph, graph: &[Edge]) -> Vec<(String, NodeType)> {
    let mut found: Vec<(String, NodeType)> = Vec::new();
    for (node, &ty) in graph.iter().flat_map(|edge| edge.nodes.iter().zip(types.tentacles(edge.ty)))
    {
        if found.iter().all(|(known, _)| known != node) {
            found.push((node.clone(), ty));
        }
    }
    found
}

/// Whether the node is a number.
pub fn is_numeral(node: &str) -> bool {
    node.parse::<i64>().is_ok()
}

impl Edge {
    /// The same edge on the images of its nodes.
    pub(crate) fn renamed(&self, images: &[(String, String)]) -> Self {
        let rename =
            |node: &String| if is_numeral(node) { node } else { image(images, node) }.clone();
        let nodes = self.nodes.iter().map(rename).collect();
        Self { name: self.name.clone(), ty: self.ty, nodes, mark: self.mark }
    }
}

/// What the first pair with this key maps it to.
pub(crate) fn image<'a, T>(pairs: &'a [(String, T)], key: &str) -> &'a T {
    let found = pairs.iter().find(|(name, _)| name == key);
    &found.unwrap_or_else(|| panic!("`{key}` is not bound")).1
}
