//! The graph as it was before a change set, as an overlay on the graph as it is.

use adr_graph::{EdgeChange, EdgeId, EdgeType, Graph, NodeId, Tuples};
use smallvec::SmallVec;

/// A way to look edges up: by type alone, or also by the node at one position.
pub(crate) type Lookup = (EdgeType, Option<(usize, NodeId)>);

/// An edge as it was, under one of the lookups that find it.
pub(crate) type Ghost<'c> = (Lookup, EdgeId, &'c [NodeId]);

pub(crate) struct Past<'c> {
    /// Edges that were not in the graph as they are now, sorted.
    hidden: SmallVec<[EdgeId; 4]>,
    ghosts: Vec<Ghost<'c>>,
}

impl<'c> Past<'c> {
    pub(crate) fn before(changes: &'c [EdgeChange]) -> Self {
        let (mut hidden, mut ghosts) = (SmallVec::new(), Vec::new());
        for change in changes {
            if change.after().is_some() {
                hidden.push(change.edge());
            }
            let Some(nodes) = change.before() else { continue };
            ghosts.push(((change.ty(), None), change.edge(), nodes));
            for at in nodes.iter().copied().enumerate() {
                ghosts.push(((change.ty(), Some(at)), change.edge(), nodes));
            }
        }
        ghosts.sort_unstable_by_key(|&(lookup, edge, _)| (lookup, edge));
        Self { hidden, ghosts }
    }

    pub(crate) fn without(edges: &[EdgeId]) -> Self {
        let mut hidden = SmallVec::from_slice(edges);
        hidden.sort_unstable();
        Self { hidden, ghosts: Vec::new() }
    }

    pub(crate) fn hides(&self, edge: EdgeId) -> bool {
        self.hidden.binary_search(&edge).is_ok()
    }

    pub(crate) fn ghosts(&self, lookup: Lookup) -> &[Ghost<'c>] {
        let rest = &self.ghosts[self.ghosts.partition_point(|ghost| ghost.0 < lookup)..];
        &rest[..rest.partition_point(|ghost| ghost.0 == lookup)]
    }
}

/// The edges that one lookup finds, in the graph or in its past.
pub(crate) struct Rows<'a> {
    pub(super) present: Tuples<'a>,
    pub(super) past: Option<&'a Past<'a>>,
    pub(super) ghosts: &'a [Ghost<'a>],
}

impl<'a> Rows<'a> {
    /// The edges that `lookup` finds in `graph`, or in its `past`.
    pub(crate) fn new(graph: &'a Graph, past: Option<&'a Past<'a>>, lookup: Lookup) -> Self {
        let present = match lookup {
            (ty, Some((position, node))) => graph.edges_at(ty, position, node),
            (ty, None) => graph.edges_of(ty),
        };
        Self { present, past, ghosts: past.map_or(&[], |past| past.ghosts(lookup)) }
    }

    #[inline]
    pub(crate) fn estimate(&self) -> usize {
        self.present.len() + self.ghosts.len()
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = (EdgeId, &'a [NodeId]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let Some(past) = self.past else { return self.present.next() };
        match self.ghosts.split_off_first() {
            Some(&(_, edge, nodes)) => Some((edge, nodes)),
            None => self.present.find(|&(edge, _)| !past.hides(edge)),
        }
    }
}
