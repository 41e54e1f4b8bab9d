//! Whether two sets of edges are interchangeable.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::graph::{Design, EdgeType, Mark};
use crate::parse::grammar::normal::Atom;

/// Some edges with their nodes numbered afresh, the boundary first.
pub(crate) struct Fragment {
    boundary: usize,
    node_count: usize,
    edges: Vec<(EdgeType, Atom)>,
}

impl Fragment {
    /// Labels must be small, and equal labels must come with equal types.
    pub(crate) fn new(edges: impl Iterator<Item = (EdgeType, Atom)>, boundary: &[u32]) -> Self {
        let (mut edges, mut inner) = (Vec::from_iter(edges), FxHashMap::default());
        for node in edges.iter_mut().flat_map(|(_, atom)| &mut atom.nodes) {
            let next = boundary.len() + inner.len();
            let outer = boundary.iter().position(|known| known == node);
            *node = outer.unwrap_or_else(|| *inner.entry(*node).or_insert(next)) as u32;
        }
        Self { boundary: boundary.len(), node_count: boundary.len() + inner.len(), edges }
    }

    /// Equal for fragments that are alike: a few rounds of colour refinement.
    pub(crate) fn fingerprint(&self) -> u64 {
        let mut colours: Vec<u64> =
            (0..self.node_count).map(|n| n.min(self.boundary) as u64).collect();
        let mut whole = 0_u64;
        for _ in 0..self.edges.len().min(4) {
            let mut next = colours.clone();
            for (_, Atom { label, nodes }) in &self.edges {
                let mix =
                    |hash: u64, &node: &u32| FxBuildHasher.hash_one((hash, colours[node as usize]));
                let edge = nodes.iter().fold(FxBuildHasher.hash_one(label), mix);
                whole = whole.wrapping_add(edge);
                for (position, &node) in nodes.iter().enumerate() {
                    let colour = &mut next[node as usize];
                    *colour = colour.wrapping_add(FxBuildHasher.hash_one((edge, position)));
                }
            }
            colours = next;
        }
        whole
    }

    /// Whether an isomorphism that fixes the boundary takes one to the other.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.edges == other.edges
            || (self.edges.len() == other.edges.len()
                && self.fingerprint() == other.fingerprint()
                && self.design().is_isomorphic(&other.design()))
    }

    /// A design knows types but not labels, so each edge gets one more tentacle, on an interface
    /// node that stands for its label.
    fn design(&self) -> Design {
        let labels = self.edges.iter().map(|(_, atom)| atom.label as usize + 1).max().unwrap_or(0);
        let mut design = Design::new(labels + self.boundary);
        for (ty, atom) in &self.edges {
            let nodes = atom.nodes.iter().map(|&node| labels + node as usize);
            let nodes: Vec<usize> = nodes.chain([atom.label as usize]).collect();
            design.add_edge(*ty, &nodes, Mark::Replaceable);
        }
        design
    }
}
