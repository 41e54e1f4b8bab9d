//! Finding the vertices of a system.

use std::fmt;

use crate::graph::{NodeId, Status};
use crate::logic::ProductionId;
use crate::{Children, RootId, System, TrackError, Vertex, VertexId};

impl System {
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
        let table =
            self.forest.tables.get(production.index()).filter(|it| it.production == production);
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
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.vertices()).finish()
    }
}
