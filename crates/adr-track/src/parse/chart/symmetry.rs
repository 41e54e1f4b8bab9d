//! Symmetry breaking: of the nodes that an automorphism exchanges, the chart need try only one.
//!
//! A ring of n equal edges has n nodes to start from, and each fails in n steps if the ring is not in
//! the style. But mapping one node to its neighbour, and following the edges from there, gives a
//! rotation. Its orbit is the whole ring, so there is one case.

use rustc_hash::{FxHashMap, FxHashSet};

use super::input::{Input, NO_NODE};
use crate::parse::budget::{Budget, Spent};

/// Keeps one candidate of each orbit that it finds. They are inner nodes of one bridge of `size`
/// edges, and attempts that fail may read twice that many.
pub(super) fn keep_one_of_each_orbit(
    input: &Input<'_>,
    boundary: &[u32],
    size: usize,
    candidates: &mut Vec<u32>,
    budget: &mut Budget,
) -> Result<(), Spent> {
    let Some((&first, others)) = candidates.split_first() else { return Ok(()) };
    let (mut orbits, mut wasted) = (Orbits::default(), 0);
    for &other in others {
        if wasted > 2 * size {
            break;
        } else if orbits.find(first) != orbits.find(other) {
            let mut map = Map::default();
            let is_whole = map.extend(input, boundary, first, other).is_some();
            budget.spend(4 * (1 + map.edges.len()))?;
            if is_whole {
                debug_assert_eq!(map.edges.len(), size, "a bridge is connected");
                map.pairs.iter().for_each(|&(node, image)| orbits.join(node, image));
            } else {
                wasted += 4 + map.edges.len();
            }
        }
    }
    let mut seen = FxHashSet::default();
    candidates.retain(|&node| seen.insert(orbits.find(node)));
    Ok(())
}

/// An injective morphism under construction.
#[derive(Default)]
struct Map {
    pairs: Vec<(u32, u32)>,
    nodes: FxHashMap<u32, u32>,
    node_images: FxHashSet<u32>,
    edges: FxHashSet<u32>,
    edge_images: FxHashSet<u32>,
}

impl Map {
    /// Sends each edge to the first that fits, and never takes that back. So it can miss an
    /// automorphism, but what it finds is one.
    fn extend(&mut self, input: &Input<'_>, boundary: &[u32], from: u32, to: u32) -> Option<()> {
        self.nodes.extend(boundary.iter().chain(&[NO_NODE]).map(|&node| (node, node)));
        self.node_images.extend(self.nodes.keys());
        self.send(from, to)?;
        let mut next = 0;
        while let Some(&(node, image)) = self.pairs.get(next) {
            next += 1;
            for &edge in &input.node(node).edges {
                if !self.edges.insert(edge) {
                    continue;
                }
                let tentacles = |twin| input.edge(edge).nodes.iter().zip(&input.edge(twin).nodes);
                let twin = *input.node(image).edges.iter().find(|&&twin| {
                    input.kinds[twin as usize] == input.kinds[edge as usize]
                        && !self.edge_images.contains(&twin)
                        && tentacles(twin).all(|(a, b)| self.nodes.get(a).is_none_or(|a| a == b))
                })?;
                self.edge_images.insert(twin);
                tentacles(twin).try_for_each(|(&a, &b)| self.send(a, b))?;
            }
        }
        Some(())
    }

    fn send(&mut self, node: u32, image: u32) -> Option<()> {
        if let Some(&known) = self.nodes.get(&node) {
            return (known == image).then_some(());
        }
        self.nodes.insert(node, image);
        self.pairs.push((node, image));
        self.node_images.insert(image).then_some(())
    }
}

/// Union-find.
#[derive(Default)]
struct Orbits(FxHashMap<u32, u32>);

impl Orbits {
    fn find(&mut self, mut node: u32) -> u32 {
        while let Some(&parent) = self.0.get(&node) {
            let above = self.0.get(&parent).copied().unwrap_or(parent);
            self.0.insert(node, above);
            node = above;
        }
        node
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.0.insert(a.max(b), a.min(b));
        }
    }
}
