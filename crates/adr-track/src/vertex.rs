//! A read-only view of one vertex.

use std::fmt;

use smallvec::{SmallVec, smallvec};

use crate::forest::{Holder, image};
use crate::graph::{Edge, EdgeType, Mark, Name, NodeId, Origin, Status};
use crate::logic::ProductionId;
use crate::{RootId, System, VertexId};

/// A vertex of a forest. It displays as its edge does.
///
/// ```
#[doc = include_str!("example.txt")]
/// let job = system.vertex(job)?;
/// let edges: Vec<String> = job.edges().map(|edge| edge.to_string()).collect();
/// assert_eq!(edges, ["read: Stage(source, _1)", "write: Stage(_1, sink)"]);
/// assert!(job.is_refined_by(then) && job.children().all(|child| child.parent() == Some(job)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Vertex<'s> {
    pub(crate) system: &'s System,
    pub(crate) id: VertexId,
}

/// The children of a vertex, in the order of its production's right side.
#[derive(Clone)]
pub struct Children<'s> {
    system: &'s System,
    ids: std::slice::Iter<'s, VertexId>,
}

impl System {
    /// For an identity that is known to be live.
    #[inline]
    pub(crate) fn view(&self, id: VertexId) -> Vertex<'_> {
        Vertex { system: self, id }
    }
}

impl<'s> Vertex<'s> {
    /// Its identity.
    #[inline]
    pub fn id(self) -> VertexId {
        self.id
    }

    /// The system that it belongs to.
    #[inline]
    pub fn system(self) -> &'s System {
        self.system
    }

    /// Its edge, which is dormant unless the vertex is in the graph.
    #[inline]
    pub fn edge(self) -> Edge<'s> {
        match self.system.graph.record(self.id) {
            Some(edge) => edge,
            None => unreachable!("a view borrows the system, so its vertex is live"),
        }
    }

    /// Its name.
    pub fn name(self) -> Name<'s> {
        self.edge().name()
    }

    /// Its type.
    #[inline]
    pub fn ty(self) -> EdgeType {
        self.edge().ty()
    }

    /// The node on each tentacle.
    #[inline]
    pub fn nodes(self) -> &'s [NodeId] {
        self.edge().nodes()
    }

    /// Its mark. A refined vertex is always replaceable.
    #[inline]
    pub fn mark(self) -> Mark {
        self.edge().mark()
    }

    /// The production that refined it, or `None` for a leaf.
    #[inline]
    pub fn production(self) -> Option<ProductionId> {
        self.system.forest.production(self.id)
    }

    /// The node that was passed for each node parameter of its production. It does not own them.
    pub fn arguments(self) -> impl Iterator<Item = NodeId> + Clone {
        self.own_nodes()
            .filter_map(|(origin, node)| matches!(origin, Origin::Parameter(_)).then_some(node))
    }

    /// The nodes that its production created, in that production's order.
    pub fn created(self) -> impl Iterator<Item = NodeId> + Clone {
        self.own_nodes().filter_map(|(origin, node)| (origin == Origin::Created).then_some(node))
    }

    /// The nodes of its production that are not on the interface.
    pub(crate) fn own_nodes(self) -> impl Iterator<Item = (Origin, NodeId)> + Clone {
        let System { grammar, graph, forest, .. } = self.system;
        let refined = forest.refinement(self.id);
        let refined = refined.and_then(|(id, children)| Some((grammar.production(id)?, children)));
        refined.into_iter().flat_map(move |(production, children)| {
            let own = production.origins().enumerate().skip(production.arity());
            own.map(move |(node, origin)| (origin, image(graph, production, children, node)))
        })
    }

    /// Whether this production refined it.
    #[inline]
    pub fn is_refined_by(self, production: ProductionId) -> bool {
        self.system.forest.is_refined_by(self.id, production)
    }

    /// Whether it is unrefined. One that an empty production refined is not a leaf.
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.production().is_none()
    }

    /// Whether it is an edge of the graph: a leaf that is not missing.
    #[inline]
    pub fn is_present(self) -> bool {
        self.edge().status() == Status::Present
    }

    /// Whether it is a leaf that was removed from the graph.
    #[inline]
    pub fn is_missing(self) -> bool {
        self.is_leaf() && !self.is_present()
    }

    /// Whether [`System::fold`] would accept it.
    pub fn is_foldable(self) -> bool {
        !self.is_leaf() && self.fold_blocker().is_none()
    }

    /// The vertices at or below it that can be folded, in pre-order.
    pub fn foldable(self) -> impl Iterator<Item = Self> {
        self.subtree().filter(|vertex| vertex.is_foldable())
    }

    /// The first child that is refined, or is a fixed edge of the graph.
    pub fn fold_blocker(self) -> Option<Self> {
        self.children()
            .find(|child| !child.is_leaf() || (child.is_present() && child.mark() == Mark::Fixed))
    }

    /// Its children. A leaf has none.
    #[inline]
    pub fn children(self) -> Children<'s> {
        Children::new(self.system, self.system.forest.children(self.id))
    }

    /// One child.
    #[inline]
    pub fn child(self, slot: usize) -> Option<Self> {
        self.children().get(slot)
    }

    /// Its parent, or `None` for a root.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        match self.system.forest.holder(self.id) {
            Holder::Parent(parent) => Some(self.system.view(parent)),
            Holder::Root(_) => None,
        }
    }

    /// Which child of its parent it is, or `None` for a root.
    pub fn slot(self) -> Option<usize> {
        self.parent()?.children().position(|child| child.id == self.id)
    }

    /// The place of its tree, if it is the root.
    pub fn root_place(self) -> Option<RootId> {
        match self.system.forest.holder(self.id) {
            Holder::Root(root) => Some(root),
            Holder::Parent(_) => None,
        }
    }

    /// Its parent, that one's parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(self.parent(), |vertex| vertex.parent())
    }

    /// Itself and all below it, in pre-order.
    pub fn subtree(self) -> impl Iterator<Item = Self> + Clone {
        let mut pending: SmallVec<[VertexId; 8]> = smallvec![self.id];
        std::iter::from_fn(move || {
            let id = pending.pop()?;
            pending.extend(self.system.forest.children(id).iter().rev().copied());
            Some(self.system.view(id))
        })
    }

    /// The edges of the graph at or below it, from left to right.
    pub fn edges(self) -> impl Iterator<Item = Edge<'s>> + Clone {
        self.subtree().map(Self::edge).filter(|edge| edge.status() == Status::Present)
    }
}

impl<'s> Children<'s> {
    #[inline]
    pub(crate) fn new(system: &'s System, ids: &'s [VertexId]) -> Self {
        Self { system, ids: ids.iter() }
    }

    /// One of the children that are still to come.
    #[inline]
    pub fn get(&self, slot: usize) -> Option<Vertex<'s>> {
        self.ids().get(slot).map(|&id| self.system.view(id))
    }

    /// The identities of the children that are still to come.
    #[inline]
    pub fn ids(&self) -> &'s [VertexId] {
        self.ids.as_slice()
    }
}

impl<'s> Iterator for Children<'s> {
    type Item = Vertex<'s>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.ids.next().map(|&id| self.system.view(id))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }
}

impl DoubleEndedIterator for Children<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.ids.next_back().map(|&id| self.system.view(id))
    }
}

impl ExactSizeIterator for Children<'_> {}

impl fmt::Debug for Children<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

impl PartialEq for Vertex<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.system, other.system)
    }
}

impl Eq for Vertex<'_> {}

impl fmt::Display for Vertex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.edge(), f)
    }
}

impl fmt::Debug for Vertex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.edge())?;
        match self.production() {
            Some(production) => write!(f, " = {}", self.system.grammar.name(production)),
            None if self.is_present() => Ok(()),
            None => f.write_str(" (missing)"),
        }
    }
}
