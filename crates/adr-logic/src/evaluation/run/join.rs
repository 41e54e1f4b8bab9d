//! Joins: nested index lookups, always on the shortest list that what is bound allows.

use std::ops::Range;

use adr_graph::EdgeId;
use slotmap::Key as _;
use smallvec::SmallVec;

use crate::evaluation::past::Rows;
use crate::evaluation::plan::{Block, Goal};
use crate::evaluation::run::{Run, filled};
use crate::formula::expr::Var;

/// A list this long is worth avoiding by following a path instead.
const LONG_LIST: usize = 8;

/// The numbers of some atoms or filters.
type Order = SmallVec<[u32; 8]>;

#[inline]
fn in_order(count: usize) -> Order {
    const FEW: [u32; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
    if count <= FEW.len() {
        Order::from_buf_and_len(FEW, count)
    } else {
        (0..count as u32).collect()
    }
}

/// A join in progress. The atoms and filters that are done are at the front of their lists.
pub(crate) struct Join<'a> {
    pub(crate) block: &'a Block,
    atoms: Order,
    filters: Order,
    pinned: usize,
    /// Solutions that agree on these variables, and on the first `witnesses` edges, count as one.
    keys: &'a [Var],
    witnesses: usize,
    pub(crate) edges: SmallVec<[EdgeId; 8]>,
}

impl<'a> Join<'a> {
    /// A join that stops at its first solution.
    #[inline]
    pub(crate) fn first(block: &'a Block) -> Self {
        Self {
            block,
            atoms: in_order(block.atoms.len()),
            filters: in_order(block.filters.len()),
            pinned: 0,
            keys: &[],
            witnesses: 0,
            edges: filled(EdgeId::null(), block.atoms.len()),
        }
    }

    /// A join that finds every tuple of witnesses, and every value of the block's keys.
    #[inline]
    pub(crate) fn all(block: &'a Block) -> Self {
        Self { keys: &block.keys, witnesses: block.witnesses, ..Self::first(block) }
    }

    /// Takes `atom` as done, by `edge`. Pin atoms in increasing order.
    pub(crate) fn pin(&mut self, atom: usize, edge: EdgeId) {
        self.atoms.swap(self.pinned, atom);
        self.pinned += 1;
        self.edges[atom] = edge;
    }
}

impl<'a> Run<'a> {
    /// Calls `emit` on the solutions that `join` asks for, and says whether there was one. A filter
    /// that needs a variable that never gets bound is passed over.
    pub(crate) fn solve(
        &mut self,
        join: &mut Join<'a>,
        emit: &mut dyn FnMut(&Self, &Join<'a>),
    ) -> bool {
        let ready = self.gather_ready(join, 0);
        self.passes(join, 0..ready) && self.extend(join, join.pinned, ready, emit)
    }

    /// Goes on from a partial solution, which has `done` atoms and has `passed` so many filters.
    fn extend(
        &mut self,
        join: &mut Join<'a>,
        done: usize,
        passed: usize,
        emit: &mut dyn FnMut(&Self, &Join<'a>),
    ) -> bool {
        let block = join.block;
        let pending = &mut join.atoms[done..];
        let Some((choice, rows)) = self.shortest(block, pending) else {
            emit(self, join);
            return true;
        };
        let exhaustive = pending.iter().any(|&atom| (atom as usize) < join.witnesses)
            || !self.all_bound(join.keys);
        if !block.paths.is_empty()
            && rows.estimate() >= LONG_LIST
            && let Some((var, nodes)) = self.open_end(block, rows.estimate())
        {
            let (mark, mut found) = (self.mark(), false);
            for node in nodes {
                self.bind(var, node);
                let ready = self.gather_ready(join, passed);
                found |= self.passes(join, passed..ready) && self.extend(join, done, ready, emit);
                self.unbind(mark);
                if (found && !exhaustive) || self.abandoned.get() {
                    break;
                }
            }
            return found;
        }
        pending.swap(0, choice);
        let (index, mark, mut found) = (pending[0] as usize, self.mark(), false);
        let atom = &block.atoms[index];
        // Every row binds the same variables, and so makes the same filters ready.
        let mut ready = None;
        for (edge, nodes) in rows {
            self.visit();
            let mut settled = false;
            if self.unify(atom, nodes) {
                let ready = *ready.get_or_insert_with(|| self.gather_ready(join, passed));
                if self.passes(join, passed..ready) {
                    join.edges[index] = edge;
                    found |= self.extend(join, done + 1, ready, emit);
                }
                // An atom that binds nothing and is no witness needs just one edge.
                settled =
                    (found && !exhaustive) || (self.mark() == mark && index >= join.witnesses);
            }
            self.unbind(mark);
            if settled || self.abandoned.get() {
                break;
            }
        }
        found
    }

    /// Moves the filters that have all they need up behind the `passed` ones, and says where they end.
    #[inline(always)]
    fn gather_ready(&self, join: &mut Join<'a>, passed: usize) -> usize {
        let (filters, mut ready) = (&mut join.filters[..], passed);
        for index in passed..filters.len() {
            if self.all_bound(&join.block.filters[filters[index] as usize].needs) {
                filters.swap(ready, index);
                ready += 1;
            }
        }
        ready
    }

    #[inline(always)]
    fn passes(&mut self, join: &Join<'a>, mut filters: Range<usize>) -> bool {
        filters.all(|index| self.holds(&join.block.filters[join.filters[index] as usize].test))
    }

    /// The pending atom with the fewest candidates.
    #[inline(always)]
    fn shortest(&self, block: &Block, pending: &[u32]) -> Option<(usize, Rows<'a>)> {
        let mut best = (0, self.candidates(&block.atoms[*pending.first()? as usize]).1);
        for (choice, &atom) in pending.iter().enumerate().skip(1) {
            if best.1.estimate() <= 1 {
                break;
            }
            let rows = self.candidates(&block.atoms[atom as usize]).1;
            if rows.estimate() < best.1.estimate() {
                best = (choice, rows);
            }
        }
        Some(best)
    }

    /// Finds one solution in which the first atoms are `pinned`, leaves its variables bound, and
    /// returns its edges.
    pub(crate) fn enter(
        &mut self,
        block: &'a Block,
        pinned: &[EdgeId],
    ) -> Option<SmallVec<[EdgeId; 8]>> {
        let (mark, graph, mut join, mut solution) =
            (self.mark(), self.graph, Join::first(block), None);
        let fits = |run: &mut Self, atom: &Goal, edge: EdgeId| {
            graph
                .edge(edge)
                .is_some_and(|edge| edge.ty() == atom.ty && run.unify(atom, edge.nodes()))
        };
        if block.atoms.iter().zip(pinned).all(|(atom, &edge)| fits(self, atom, edge)) {
            pinned.iter().enumerate().for_each(|(atom, &edge)| join.pin(atom, edge));
            self.solve(&mut join, &mut |_, join| solution = Some(join.edges.clone()));
        }
        match &solution {
            Some(edges) => {
                block.atoms.iter().zip(edges).for_each(|(atom, &edge)| _ = fits(self, atom, edge))
            }
            None => self.unbind(mark),
        }
        solution
    }
}
