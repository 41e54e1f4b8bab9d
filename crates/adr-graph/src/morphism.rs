//! Typed morphisms ⟨σV, σE⟩: maps of nodes and edges that keep tentacles and types.

use std::collections::BTreeMap;

use slotmap::SecondaryMap;
use thiserror::Error;

use crate::{Edge, EdgeId, Graph, NodeId, Tuples};

/// A map from the nodes and edges of one graph to those of another. Marks play no part. A number,
/// or a node that the type graph names, maps to itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Morphism {
    nodes: BTreeMap<NodeId, NodeId>,
    edges: BTreeMap<EdgeId, EdgeId>,
}

/// Why a map is not a typed morphism. It names an edge of the source.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum MorphismError {
    #[error("the graphs are typed over different type graphs")]
    DifferentTypeGraphs,
    #[error("an edge has no image in the target")]
    Unmapped(EdgeId),
    #[error("an edge and its image have different types")]
    Type(EdgeId),
    #[error("the node on tentacle {position} of an edge does not map to the one on its image")]
    Tentacle { edge: EdgeId, position: usize },
}

impl Morphism {
    /// The map with these pairs. Whether it is a morphism is for [`check`](Self::check) to say.
    pub fn new(
        nodes: impl IntoIterator<Item = (NodeId, NodeId)>,
        edges: impl IntoIterator<Item = (EdgeId, EdgeId)>,
    ) -> Self {
        Self { nodes: nodes.into_iter().collect(), edges: edges.into_iter().collect() }
    }

    /// The image of a node.
    pub fn node(&self, node: NodeId) -> Option<NodeId> {
        self.nodes.get(&node).copied()
    }

    /// The image of an edge.
    pub fn edge(&self, edge: EdgeId) -> Option<EdgeId> {
        self.edges.get(&edge).copied()
    }

    /// Checks that σV* ∘ t = t ∘ σE and τ = τ ∘ σ, on every edge of `source`.
    pub fn check(&self, source: &Graph, target: &Graph) -> Result<(), MorphismError> {
        if source.types() != target.types() {
            return Err(MorphismError::DifferentTypeGraphs);
        }
        source.edges().try_for_each(|edge| {
            let id = edge.id();
            let image = self
                .edge(id)
                .and_then(|image| target.edge(image))
                .ok_or(MorphismError::Unmapped(id))?;
            if image.ty() != edge.ty() {
                return Err(MorphismError::Type(id));
            }
            let mut tentacles = edge.nodes().iter().zip(image.nodes());
            let disagrees = |(&node, &image): (&NodeId, &NodeId)| {
                self.node(node) != Some(image) || !source.may_map(node, target, image)
            };
            match tentacles.position(disagrees) {
                Some(position) => Err(MorphismError::Tentacle { edge: id, position }),
                None => Ok(()),
            }
        })
    }

    /// The morphism with this map of edges, which settles the map of nodes.
    pub(crate) fn induced(
        source: &Graph,
        target: &Graph,
        edges: impl Iterator<Item = (EdgeId, EdgeId)>,
    ) -> Self {
        let edges: BTreeMap<EdgeId, EdgeId> = edges.collect();
        let tentacles = edges.iter().flat_map(|(&edge, &image)| {
            source.edges[edge].nodes.iter().copied().zip(target.edges[image].nodes.iter().copied())
        });
        Self { nodes: tentacles.collect(), edges }
    }
}

/// Every typed morphism between two graphs: see [`Graph::morphisms`].
#[derive(Debug)]
pub struct Morphisms<'g> {
    source: &'g Graph,
    target: &'g Graph,
    /// The source's edges, each next to an earlier one where it can be.
    order: Vec<Edge<'g>>,
    /// For each edge mapped so far, its image and the images still to try.
    choices: Vec<(EdgeId, Tuples<'g>)>,
    /// For each mapped node, its image and the choice that fixed it.
    images: SecondaryMap<NodeId, (NodeId, usize)>,
    fresh: bool,
}

impl Graph {
    fn may_map(&self, node: NodeId, target: &Self, image: NodeId) -> bool {
        // Graphs over the same types give their pinned nodes the same identities.
        self.number(node) == target.number(image) && (!self.is_pinned(node) || node == image)
    }

    /// Every typed morphism from this graph to `target`, injective or not, found lazily by
    /// backtracking. The problem is NP-complete, so keep this graph small; `target` may be large.
    pub fn morphisms<'g>(&'g self, target: &'g Self) -> Morphisms<'g> {
        let (mut order, mut seen_edges, mut seen_nodes) =
            (Vec::new(), SecondaryMap::new(), SecondaryMap::new());
        let mut pending: Vec<Edge<'g>> = self.edges().collect();
        while let Some(edge) = pending.pop() {
            if seen_edges.insert(edge.id(), ()).is_none() {
                order.push(edge);
                for &node in
                    edge.nodes().iter().filter(|&&node| seen_nodes.insert(node, ()).is_none())
                {
                    pending.extend(self.tentacles_on(node).filter_map(|(next, _)| self.edge(next)));
                }
            }
        }
        let fresh = self.types == target.types;
        Morphisms {
            source: self,
            target,
            order,
            choices: Vec::new(),
            images: SecondaryMap::new(),
            fresh,
        }
    }
}

impl<'g> Morphisms<'g> {
    fn candidates(&self, edge: Edge<'g>) -> Tuples<'g> {
        let known = edge.nodes().iter().enumerate().filter_map(|(position, &node)| {
            self.images
                .get(node)
                .map(|&(image, _)| self.target.edges_at(edge.ty(), position, image))
        });
        known.min_by_key(ExactSizeIterator::len).unwrap_or_else(|| self.target.edges_of(edge.ty()))
    }

    /// Moves the deepest choice that has another image on to it.
    fn advance(&mut self) -> Option<()> {
        loop {
            let depth = self.choices.len().checked_sub(1)?;
            let nodes = self.order[depth].nodes();
            for &node in nodes {
                if self.images.get(node).is_some_and(|&(_, choice)| choice == depth) {
                    self.images.remove(node);
                }
            }
            let Some((image, tuple)) = self.choices[depth].1.next() else {
                self.choices.pop();
                continue;
            };
            self.choices[depth].0 = image;
            let agrees = |(&node, &image): (&NodeId, &NodeId)| {
                let entry = self.images.entry(node);
                self.source.may_map(node, self.target, image)
                    && entry.is_some_and(|entry| entry.or_insert((image, depth)).0 == image)
            };
            if nodes.iter().zip(tuple).all(agrees) {
                return Some(());
            }
        }
    }
}

impl Iterator for Morphisms<'_> {
    type Item = Morphism;

    fn next(&mut self) -> Option<Morphism> {
        if !std::mem::take(&mut self.fresh) {
            self.advance()?;
        }
        while let Some(&edge) = self.order.get(self.choices.len()) {
            self.choices.push((EdgeId::default(), self.candidates(edge)));
            self.advance()?;
        }
        let pairs =
            self.order.iter().zip(&self.choices).map(|(edge, choice)| (edge.id(), choice.0));
        Some(Morphism::induced(self.source, self.target, pairs))
    }
}
