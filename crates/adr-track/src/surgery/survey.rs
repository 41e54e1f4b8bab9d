//! What a splice finds at the vertex that it replaces, before it changes anything.

use crate::VertexId;
use crate::graph::Origin;
use crate::logic::{Grammar, ProductionId};
use crate::template::Template;

/// Up to this many moved subtrees are told from other vertices by a scan.
const FEW: usize = 8;

/// Stands for a node of the interface, an argument or a number: none can be taken over.
const OUTER: u32 = u32::MAX;

/// The result of a walk from the top of a subtree down to the subtrees that will move.
///
/// The nodes that the doomed vertices created are numbered as the walk meets them. Following
/// tentacles by position, and not by node, tells such a node from an argument that lies on it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    /// The old vertices that are not kept, parents first.
    pub(crate) doomed: Vec<VertexId>,
    /// Where the tentacles of each doomed vertex start in `tentacles`.
    doomed_starts: Vec<u32>,
    /// The same for each of the template's moves.
    moved_starts: Vec<u32>,
    /// The number of the created node that each tentacle lies on, or `OUTER`.
    tentacles: Vec<u32>,
    /// Whether each created node has been taken over.
    taken: Vec<bool>,
    /// By the index of the vertex, its move counted from 1. All zero between walks.
    seats: Vec<u32>,
}

impl Survey {
    /// Says whether all the subtrees that move were found, which shows that they lie apart.
    #[inline]
    pub(crate) fn walk<'f>(
        &mut self,
        grammar: &Grammar,
        refinement: impl Fn(VertexId) -> Option<(ProductionId, &'f [VertexId])>,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
    ) -> bool {
        let moved = || template.moves.iter().map(|&(_, number)| subtrees[number as usize]);
        if template.moves.len() <= FEW {
            let find = |vertex| moved().position(|moved| moved == vertex);
            return self.descend(grammar, refinement, at, template, find);
        }
        let mut seats = std::mem::take(&mut self.seats);
        for (seat, vertex) in (1..).zip(moved()) {
            seats.resize(seats.len().max(vertex.index() + 1), 0);
            seats[vertex.index()] = seat;
        }
        let find = |vertex: VertexId| (*seats.get(vertex.index())? as usize).checked_sub(1);
        let found = self.descend(grammar, refinement, at, template, find);
        moved().for_each(|vertex| seats[vertex.index()] = 0);
        self.seats = seats;
        found
    }

    /// Takes over the node under one tentacle of a moved subtree, if a doomed vertex created it
    /// and it is still to be had. Returns its number.
    #[inline]
    pub(crate) fn take_over(&mut self, moved: usize, position: usize) -> Option<usize> {
        let node = self.tentacles[self.moved_starts[moved] as usize + position];
        let is_free = node != OUTER && !std::mem::replace(&mut self.taken[node as usize], true);
        is_free.then_some(node as usize)
    }

    #[inline]
    pub(crate) fn is_taken(&self, node: usize) -> bool {
        self.taken[node]
    }

    #[inline]
    fn descend<'f>(
        &mut self,
        grammar: &Grammar,
        refinement: impl Fn(VertexId) -> Option<(ProductionId, &'f [VertexId])>,
        at: VertexId,
        template: &Template,
        find_move: impl Fn(VertexId) -> Option<usize>,
    ) -> bool {
        self.doomed.clear();
        self.doomed_starts.clear();
        self.taken.clear();
        self.tentacles.clear();
        self.tentacles.resize(template.arity, OUTER);
        self.moved_starts.resize(template.moves.len(), 0);
        let (mut kept, mut next) = (usize::from(self.meet(at, 0, find_move(at))), 0);
        while let Some(&vertex) = self.doomed.get(next) {
            let above = self.doomed_starts[next] as usize;
            next += 1;
            let Some((id, children)) = refinement(vertex) else { continue };
            let Some(production) = grammar.production(id) else { continue };
            let (arity, first_created) = (production.arity(), self.taken.len());
            self.taken.resize(first_created + production.nodes().len() - arity, false);
            for (&child, slot) in children.iter().zip(production.right()) {
                let start = self.tentacles.len() as u32;
                for &node in slot.nodes() {
                    self.tentacles.push(match production.origin(node) {
                        Some(Origin::Interface(position)) => self.tentacles[above + position],
                        Some(Origin::Created) => (first_created + node - arity) as u32,
                        _ => OUTER,
                    });
                }
                kept += usize::from(self.meet(child, start, find_move(child)));
            }
        }
        kept == template.moves.len()
    }

    /// Says whether the vertex is kept.
    #[inline]
    fn meet(&mut self, vertex: VertexId, start: u32, moved: Option<usize>) -> bool {
        match moved {
            Some(moved) => self.moved_starts[moved] = start,
            None => {
                self.doomed.push(vertex);
                self.doomed_starts.push(start);
            }
        }
        moved.is_some()
    }
}
