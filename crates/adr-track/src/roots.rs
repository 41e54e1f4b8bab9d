//! The places of the trees, in order of creation.

use slotmap::Key;

use crate::VertexId;

/// The place of one tree in a forest. It outlasts a rewrite of the root, but a later tree may get
/// the place of one that was removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RootId(u32);

/// A doubly linked ring, so that removing a tree and undoing that both take constant time.
#[derive(Clone, Debug)]
pub(crate) struct Roots {
    places: Vec<Place>,
    vacant: Vec<RootId>,
}

#[derive(Clone, Copy, Debug)]
struct Place {
    vertex: VertexId,
    previous: RootId,
    next: RootId,
    /// Grows along the ring, so that two trees are compared without a walk.
    rank: u64,
}

/// The place that holds no tree and joins the last to the first.
const ANCHOR: RootId = RootId(0);

impl Roots {
    pub(crate) fn new() -> Self {
        let anchor = Place { vertex: VertexId::null(), previous: ANCHOR, next: ANCHOR, rank: 0 };
        Self { places: vec![anchor], vacant: Vec::new() }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = VertexId> + Clone {
        std::iter::successors(Some(ANCHOR), |&root| Some(self.place(root).next))
            .skip(1)
            .take_while(|&root| root != ANCHOR)
            .map(|root| self.place(root).vertex)
    }

    pub(crate) fn get(&self, root: RootId) -> Option<VertexId> {
        self.places.get(root.0 as usize).map(|place| place.vertex).filter(|id| !id.is_null())
    }

    pub(crate) fn set(&mut self, root: RootId, vertex: VertexId) {
        self.place_mut(root).vertex = vertex;
    }

    pub(crate) fn last(&self) -> RootId {
        self.before(ANCHOR)
    }

    pub(crate) fn before(&self, root: RootId) -> RootId {
        self.place(root).previous
    }

    pub(crate) fn rank(&self, root: RootId) -> u64 {
        self.place(root).rank
    }

    /// The place that the next `open` takes. Undo runs backwards, so it finds its own place here.
    pub(crate) fn next_vacant(&self) -> RootId {
        self.vacant.last().copied().unwrap_or(RootId(self.places.len() as u32))
    }

    pub(crate) fn open(&mut self, after: RootId, rank: u64) {
        let (root, next) = (self.next_vacant(), self.place(after).next);
        let place = Place { vertex: VertexId::null(), previous: after, next, rank };
        match self.vacant.pop() {
            Some(_) => *self.place_mut(root) = place,
            None => self.places.push(place),
        }
        self.place_mut(after).next = root;
        self.place_mut(place.next).previous = root;
    }

    pub(crate) fn close(&mut self, root: RootId) {
        let Place { previous, next, .. } = *self.place(root);
        self.place_mut(previous).next = next;
        self.place_mut(next).previous = previous;
        self.vacant.push(root);
    }

    fn place(&self, root: RootId) -> &Place {
        &self.places[root.0 as usize]
    }

    fn place_mut(&mut self, root: RootId) -> &mut Place {
        &mut self.places[root.0 as usize]
    }
}
