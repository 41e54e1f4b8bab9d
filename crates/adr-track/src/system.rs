//! A graph with its tracking forest, and the ways to read it.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use crate::forest::Forest;
use crate::graph::{EdgeType, Graph, NodeId, Status};
use crate::logic::{Contracts, Grammar, Interrupt, ProductionId};
use crate::splice::Scratch;
use crate::{Children, RootId, TrackError, Vertex, VertexId};

/// A graph and the forest that records its derivation: one tree for each initial edge, whose
/// leaves, less those that are missing, are the graph.
///
/// Reads take constant time unless they list things.
#[derive(Clone)]
pub struct System {
    pub(crate) grammar: Arc<Grammar>,
    pub(crate) graph: Graph,
    pub(crate) forest: Forest,
    pub(crate) contracts: Contracts,
    pub(crate) misfits: BTreeSet<(EdgeType, EdgeType)>,
    pub(crate) scratch: Scratch,
}

impl System {
    /// A system with no trees.
    pub fn new(grammar: &Arc<Grammar>) -> Self {
        Self {
            grammar: Arc::clone(grammar),
            graph: Graph::new(grammar.types()),
            forest: Forest::new(grammar),
            contracts: Contracts::new(grammar),
            misfits: BTreeSet::new(),
            scratch: Scratch::default(),
        }
    }

    /// The productions that it is derived by.
    #[inline]
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// The graph. Refined vertices and missing leaves are its dormant edges.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// From now on, a step whose contract or guard is still being read when this is due is refused.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.contracts.set_interrupt(interrupt);
    }

    /// The interrupt that is set.
    pub fn interrupt(&self) -> &Interrupt {
        self.contracts.interrupt()
    }

    /// How many vertices the forest has.
    pub fn vertex_count(&self) -> usize {
        self.forest.vertex_count
    }

    /// How many leaves are missing from the graph. It takes time in the number of productions.
    pub fn missing_count(&self) -> usize {
        let refined: usize = self.forest.tables.iter().map(|table| table.vertices.len()).sum();
        self.vertex_count() - refined - self.graph.edge_count()
    }

    /// The vertex with this identity. Fails if it no longer exists.
    #[inline]
    pub fn vertex(&self, id: VertexId) -> Result<Vertex<'_>, TrackError> {
        self.get(id).ok_or(TrackError::StaleVertex(id))
    }

    /// The vertex with this identity, if it still exists.
    #[inline]
    pub fn get(&self, id: VertexId) -> Option<Vertex<'_>> {
        self.graph.record(id).filter(|edge| edge.status() != Status::Gone).map(|_| self.view(id))
    }

    /// The vertex of this name.
    pub fn vertex_named(&self, name: &str) -> Option<Vertex<'_>> {
        self.graph.record_named(name).map(|edge| self.view(edge.id()))
    }

    /// The roots, in order of creation. A rewritten root keeps its place.
    pub fn roots(&self) -> impl Iterator<Item = Vertex<'_>> + Clone {
        self.forest.roots.iter().map(|id| self.view(id))
    }

    /// The root that now has this place.
    pub fn root(&self, place: RootId) -> Option<Vertex<'_>> {
        self.forest.roots.get(place).map(|id| self.view(id))
    }

    /// Every vertex, tree by tree, in pre-order.
    pub fn vertices(&self) -> impl Iterator<Item = Vertex<'_>> {
        self.roots().flat_map(Vertex::subtree)
    }

    /// The vertices that one production refined, each with its children, in an arbitrary but
    /// repeatable order. This reads one dense table from start to end.
    #[inline]
    pub fn refined_by(
        &self,
        production: ProductionId,
    ) -> impl ExactSizeIterator<Item = (Vertex<'_>, Children<'_>)> {
        let table = self.forest.tables.get(production.index());
        let vertices = table.map_or(&[][..], |table| &table.vertices);
        vertices.iter().enumerate().map(move |(row, &id)| {
            (self.view(id), Children::new(self, table.map_or(&[], |table| table.row(row))))
        })
    }

    /// The vertex whose production created this node, unless it came with a root or has outlived
    /// that refinement.
    pub fn creator(&self, node: NodeId) -> Option<Vertex<'_>> {
        let likely = self.get(self.forest.likely_creator(node));
        likely.filter(|vertex| vertex.created().any(|created| created == node))
    }

    /// Each (type of a slot, other type of a vertex in it) that a splice has ever brought about,
    /// whether or not it still holds. Every other child has the type of its slot.
    pub fn misfits(&self) -> impl Iterator<Item = (EdgeType, EdgeType)> {
        self.misfits.iter().copied()
    }

    /// For an identity that is known to be live.
    #[inline]
    pub(crate) fn view(&self, id: VertexId) -> Vertex<'_> {
        Vertex { system: self, id }
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.vertices()).finish()
    }
}
