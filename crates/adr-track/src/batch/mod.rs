//! Batches: many splices on the tree alone, and then one step that brings the graph up to date.
//!
//! Take `swap: then(x, y) => then(y, x)`, where a million edges touch the first node of `x`. One
//! splice must move them all, and a second moves them all back. In a batch each only exchanges two
//! children in an overlay. At the end the commit compares the overlay with the forest, and leaves
//! those million where they are.

mod commit;
mod overlay;
mod recipe;
mod serials;
mod splice;

use self::overlay::Overlay;
use self::splice::Splicer;
use crate::forest::Holder;
use crate::graph::EdgeType;
use crate::logic::ProductionId;
use crate::{RootId, System, Template, TrackError, VertexId};

/// A run of splices that edit only the tree, each at the cost of its template.
///
/// The system does not change until [`commit`](Self::commit), and dropping the batch discards it.
/// Then the forest, the names, and which vertices and nodes keep their identities are those of the
/// same [splices](System::splice) one by one. A vertex that the batch made gets its lasting identity
/// only then.
///
/// ```
#[doc = include_str!("../example.txt")]
///
/// use adr_track::{Piece, Template};
/// let swap = [Piece::Production(then), Piece::Subtree(1), Piece::Subtree(0)];
/// let swap = Template::new(system.grammar(), stage, &swap)?;
///
/// let mut batch = system.batch();
/// for _ in 0..1000 {
///     let children = batch.children(job).to_vec();
///     batch.splice(job, &swap, &children)?;
/// }
/// batch.commit()?;
/// // Each swap makes a new node in the middle, so only the two tentacles there have moved.
/// assert_eq!(system.graph().last_change().edges().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "a batch changes nothing until it is committed"]
pub struct Batch<'s> {
    system: &'s mut System,
    overlay: Overlay,
    splicer: Splicer,
}

impl System {
    /// Opens a [`Batch`]. That reads the roots, and the vertices that take node arguments.
    pub fn batch(&mut self) -> Batch<'_> {
        Batch { overlay: Overlay::new(self), splicer: Splicer::new(self), system: self }
    }
}

impl Batch<'_> {
    /// The system as it was when the batch was opened.
    pub fn system(&self) -> &System {
        self.system
    }

    /// How many vertices the forest has now.
    pub fn vertex_count(&self) -> usize {
        self.overlay.vertex_count
    }

    /// Whether a vertex is in the forest now.
    #[inline]
    pub fn contains(&self, vertex: VertexId) -> bool {
        self.overlay.contains(self.system, vertex)
    }

    /// The type of a vertex, if it is in the forest now.
    #[inline]
    pub fn ty(&self, vertex: VertexId) -> Option<EdgeType> {
        self.overlay.ty(self.system, vertex)
    }

    /// The production of a vertex and its children, unless it is a leaf. For a vertex that is not in
    /// the forest, this and the reads below give an answer that means nothing.
    #[inline]
    pub fn refinement(&self, vertex: VertexId) -> Option<(ProductionId, &[VertexId])> {
        self.overlay.refinement(&self.system.forest, vertex)
    }

    /// The children of a vertex.
    #[inline]
    pub fn children(&self, vertex: VertexId) -> &[VertexId] {
        self.refinement(vertex).map_or(&[], |(_, children)| children)
    }

    /// The parent of a vertex, or `None` for a root.
    #[inline]
    pub fn parent(&self, vertex: VertexId) -> Option<VertexId> {
        match self.overlay.holder(&self.system.forest, vertex)? {
            Holder::Parent(parent) => Some(parent),
            Holder::Root(_) => None,
        }
    }

    /// The root that now has this place.
    pub fn root(&self, place: RootId) -> Option<VertexId> {
        self.overlay.roots.get(&place).copied().or_else(|| self.system.forest.roots.get(place))
    }

    /// Like [`System::splice`] with no names, and in time that does not depend on the tentacles.
    /// It also fails unless the template [suits a batch](Template::suits_a_batch).
    #[inline]
    pub fn splice(
        &mut self,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
    ) -> Result<VertexId, TrackError> {
        self.splicer.splice(self.system, &mut self.overlay, at, template, subtrees)
    }

    /// Makes the net effect of the batch one step of the system, which observers see and
    /// [`undo`](System::undo) takes back like any other. No tentacle moves twice. With no splices,
    /// there is no step.
    ///
    /// Each splice was checked, so an error would be a bug.
    pub fn commit(self) -> Result<(), TrackError> {
        commit::commit(self.system, self.overlay)
    }
}
