//! Graphs as lists of edges.

use std::collections::BTreeMap;

use crate::Production;
pub(crate) use crate::edge::image;
pub use crate::edge::{Edge, is_numeral, nodes, typed_nodes};

/// The graph without the edge at `index`: the context of that edge.
pub fn without(graph: &[Edge], index: usize) -> Vec<Edge> {
    [&graph[..index], &graph[index + 1..]].concat()
}

/// Replaces the edge at `index` by the right side, whatever the marks and the contract say. Also
/// returns the image of each of the production's nodes.
pub fn replace(
    graph: &[Edge],
    index: usize,
    production: &Production,
) -> (Vec<Edge>, Vec<(String, String)>) {
    replace_passing(graph, index, production, &[])
}

/// Like [`replace`], with node arguments.
pub fn replace_passing(
    graph: &[Edge],
    index: usize,
    production: &Production,
    passes: &[String],
) -> (Vec<Edge>, Vec<(String, String)>) {
    let mut edge_names = Namespace::of(graph.iter().map(|edge| edge.name.as_str()));
    let mut node_names =
        Namespace::of(nodes(graph).into_iter().chain(passes.iter().map(String::as_str)));
    let created = production.created().into_iter().map(|node| (node.into(), node_names.generate()));
    let mut images = production.images(&graph[index].nodes, passes);
    images.extend(created);
    let mut result = without(graph, index);
    for slot in &production.right {
        result.push(Edge { name: edge_names.generate(), ..slot.renamed(&images) });
    }
    (result, images)
}

/// Every typed morphism, as the position in `target` of the image of each edge of `source`.
pub fn morphisms(source: &[Edge], target: &[Edge]) -> Vec<Vec<usize>> {
    let mut maps = vec![Vec::new()];
    for _ in source {
        let longer = maps.iter().flat_map(|map| (0..target.len()).map(move |to| extended(map, to)));
        maps = longer.filter(|map| node_map(source, target, map, &[]).is_some()).collect();
    }
    maps
}

/// Whether the graphs are isomorphic, marks aside, by a map that sends each of the `fixed` nodes to
/// itself.
pub fn isomorphic(source: &[Edge], target: &[Edge], fixed: &[String]) -> bool {
    fn complete(source: &[Edge], target: &[Edge], fixed: &[String], map: &[usize]) -> bool {
        let Some(nodes) = node_map(source, target, map, fixed) else { return false };
        let images: std::collections::BTreeSet<_> = nodes.values().collect();
        let mut unused = (0..target.len()).filter(|to| !map.contains(to));
        images.len() == nodes.len()
            && (map.len() == source.len()
                || unused.any(|to| complete(source, target, fixed, &extended(map, to))))
    }
    source.len() == target.len() && complete(source, target, fixed, &[])
}

fn extended(map: &[usize], image: usize) -> Vec<usize> {
    [map, &[image]].concat()
}

/// The map of nodes that a map of the first edges forces, if it keeps types and tentacles.
fn node_map<'a>(
    source: &'a [Edge],
    target: &'a [Edge],
    edges: &[usize],
    fixed: &'a [String],
) -> Option<BTreeMap<&'a String, &'a String>> {
    let mut nodes: BTreeMap<_, _> = fixed.iter().zip(fixed).collect();
    let keeps = source.iter().zip(edges).all(|(edge, &image)| {
        let mut tentacles = edge.nodes.iter().zip(&target[image].nodes);
        edge.ty == target[image].ty
            && tentacles.all(|(node, image)| *nodes.entry(node).or_insert(image) == image)
    });
    keeps.then_some(nodes)
}

/// The names in use among edges, or among nodes.
pub(crate) struct Namespace(Vec<String>);

impl Namespace {
    pub(crate) fn of<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self(names.into_iter().map(str::to_owned).collect())
    }

    /// Takes a name, and says whether it was free.
    pub(crate) fn claim(&mut self, name: &str) -> bool {
        let free = self.0.iter().all(|taken| taken != name);
        self.0.push(name.into());
        free
    }

    /// Takes `_n` for the least n that is free.
    pub(crate) fn generate(&mut self) -> String {
        let name = (1..).map(|n| format!("_{n}")).find(|name| !self.0.contains(name));
        self.0.extend(name.clone());
        name.unwrap_or_default()
    }
}
