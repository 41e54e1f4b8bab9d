//! Running a plan: nested index lookups, always on the shortest list that what is bound allows.

use std::cell::Cell;
use std::ops::Range;

use adr_graph::{EdgeId, Graph, NodeId, Tuples};
use rustc_hash::FxHashMap;
use slotmap::{Key as _, KeyData};
use smallvec::SmallVec;

use crate::evaluation::past::{Ghost, Lookup, Past};
use crate::evaluation::plan::{Block, Goal, Plan, Test};
use crate::formula::expr::Var;

/// Values for the inputs of a block, where the null key means any node.
pub(crate) type Key = SmallVec<[NodeId; 4]>;

/// An answer that took this many edges to find is remembered, so that a hub is read only once.
const WORTH_REMEMBERING: u64 = 32;

/// A node that is in no graph, and differs for each `number`.
pub(crate) fn stranger(number: usize) -> NodeId {
    KeyData::from_ffi(u64::from(u32::MAX - 1) - number as u64).into()
}

/// One evaluation of a plan on one state of a graph.
pub(crate) struct Run<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) graph: &'a Graph,
    past: Option<&'a Past<'a>>,
    /// The node of each variable, or the null key.
    pub(crate) values: SmallVec<[NodeId; 12]>,
    bound: SmallVec<[Var; 12]>,
    /// The truth of the blocks without inputs, as far as it is known. It may be empty.
    pub(crate) closed: Vec<Option<bool>>,
    remembered: FxHashMap<(usize, Key), bool>,
    visited: u64,
    /// While probing, the pairs of nodes that were compared.
    pub(crate) comparisons: Option<Vec<(NodeId, NodeId)>>,
    /// Whoever takes the solutions can set this to end the joins. No later answer means anything.
    pub(crate) abandoned: Cell<bool>,
}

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

/// Like `smallvec![value; count]`, but with no loop while it fits inline.
#[inline]
fn filled<T: Copy, const N: usize>(value: T, count: usize) -> SmallVec<[T; N]> {
    if count <= N {
        SmallVec::from_buf_and_len([value; N], count)
    } else {
        vec![value; count].into()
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
        Self { keys: &block.keys, witnesses: block.witnesses.unwrap_or(0), ..Self::first(block) }
    }

    /// Takes `atom` as done, by `edge`. Pin atoms in increasing order.
    pub(crate) fn pin(&mut self, atom: usize, edge: EdgeId) {
        self.atoms.swap(self.pinned, atom);
        self.pinned += 1;
        self.edges[atom] = edge;
    }
}

/// The edges that one lookup finds, in the state that the run reads.
pub(crate) struct Rows<'a> {
    present: Tuples<'a>,
    past: Option<&'a Past<'a>>,
    ghosts: &'a [Ghost<'a>],
}

impl Rows<'_> {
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

impl<'a> Run<'a> {
    #[inline]
    pub(crate) fn new(plan: &'a Plan, graph: &'a Graph, past: Option<&'a Past<'a>>) -> Self {
        Self {
            plan,
            graph,
            past,
            values: filled(NodeId::null(), plan.variables),
            bound: SmallVec::new(),
            closed: Vec::new(),
            remembered: FxHashMap::default(),
            visited: 0,
            comparisons: None,
            abandoned: Cell::new(false),
        }
    }

    /// The truth of a test whose free variables are all bound.
    #[inline(always)]
    pub(crate) fn holds(&mut self, test: &Test) -> bool {
        match *test {
            Test::Compare { x, y, equal } => {
                let (x, y) = (self.values[x], self.values[y]);
                if let Some(comparisons) = &mut self.comparisons {
                    comparisons.push((x, y));
                }
                (x == y) == equal
            }
            Test::Junction { any, ref parts } => self.some_part_is(any, parts) == any,
            Test::Block { block, inhabited } => self.is_inhabited(block) == inhabited,
        }
    }

    fn some_part_is(&mut self, truth: bool, parts: &[Test]) -> bool {
        parts.iter().any(|part| self.holds(part) == truth)
    }

    /// Whether a block has a solution, with all its inputs bound.
    #[inline(always)]
    pub(crate) fn is_inhabited(&mut self, id: usize) -> bool {
        match self.plan.blocks[id].lookup {
            Some((ty, position, var)) if self.past.is_none() => {
                self.graph.count_at(ty, position, self.values[var]) > 0
            }
            _ => self.recall_or_search(id),
        }
    }

    fn recall_or_search(&mut self, id: usize) -> bool {
        let block = &self.plan.blocks[id];
        if block.inputs.is_empty() {
            let known = self.closed.get(id).copied().flatten();
            let truth = known.unwrap_or_else(|| self.search(block));
            self.set_closed(id, Some(truth));
            return truth;
        }
        let remembers = self.comparisons.is_none();
        if remembers
            && !self.remembered.is_empty()
            && let Some(&truth) = self.remembered.get(&(id, self.key(block)))
        {
            return truth;
        }
        let start = self.visited;
        let truth = self.search(block);
        if remembers && self.visited - start >= WORTH_REMEMBERING {
            self.remembered.insert((id, self.key(block)), truth);
        }
        truth
    }

    pub(crate) fn set_closed(&mut self, id: usize, truth: Option<bool>) {
        self.closed.resize(self.plan.blocks.len(), None);
        self.closed[id] = truth;
    }

    #[inline]
    fn search(&mut self, block: &'a Block) -> bool {
        match (&block.atoms[..], &block.filters[..]) {
            ([atom], []) => self.has_edge_for(atom),
            _ => self.solve(&mut Join::first(block), &mut |_, _| {}),
        }
    }

    /// Whether some edge fits `atom` under the present bindings.
    pub(crate) fn has_edge_for(&mut self, atom: &Goal) -> bool {
        let mark = self.mark();
        self.candidates(atom).1.any(|(_, nodes)| {
            self.visited += 1;
            let fits = self.unify(atom, nodes);
            self.unbind(mark);
            fits
        })
    }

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
        pending.swap(0, choice);
        let (index, mark, mut found) = (pending[0] as usize, self.mark(), false);
        let atom = &block.atoms[index];
        // Every row binds the same variables, and so makes the same filters ready.
        let mut ready = None;
        for (edge, nodes) in rows {
            self.visited += 1;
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

    /// The shortest list that holds every edge that could fit `atom`, and the lookup that gave it.
    #[inline(always)]
    pub(crate) fn candidates(&self, atom: &Goal) -> (Lookup, Rows<'a>) {
        let mut best: Option<(Lookup, Rows<'a>)> = None;
        for &(position, var) in &atom.args {
            let node = self.values[var];
            if !node.is_null() {
                let found = self.rows(
                    (atom.ty, Some((position, node))),
                    self.graph.edges_at(atom.ty, position, node),
                );
                if found.1.estimate() <= 1 {
                    return found;
                }
                if best.as_ref().is_none_or(|best| found.1.estimate() < best.1.estimate()) {
                    best = Some(found);
                }
            }
        }
        best.unwrap_or_else(|| self.rows((atom.ty, None), self.graph.edges_of(atom.ty)))
    }

    #[inline(always)]
    fn rows(&self, lookup: Lookup, present: Tuples<'a>) -> (Lookup, Rows<'a>) {
        (
            lookup,
            Rows {
                present,
                past: self.past,
                ghosts: self.past.map_or(&[], |past| past.ghosts(lookup)),
            },
        )
    }

    /// Binds the atom's free variables to `nodes`, and checks the others. Unbind even on failure.
    #[inline(always)]
    pub(crate) fn unify(&mut self, atom: &Goal, nodes: &[NodeId]) -> bool {
        atom.args
            .iter()
            .all(|&(position, var)| nodes.get(position).is_some_and(|&node| self.bind(var, node)))
    }

    #[inline(always)]
    pub(crate) fn bind(&mut self, var: Var, node: NodeId) -> bool {
        let value = &mut self.values[var];
        if value.is_null() {
            *value = node;
            self.bound.push(var);
        }
        *value == node
    }

    /// Binds those of `vars` that `key` has a node for.
    pub(crate) fn assume(&mut self, vars: &[Var], key: &[NodeId]) {
        for (&var, &node) in vars.iter().zip(key).filter(|(_, node)| !node.is_null()) {
            self.bind(var, node);
        }
    }

    #[inline(always)]
    pub(crate) fn mark(&self) -> usize {
        self.bound.len()
    }

    #[inline(always)]
    pub(crate) fn unbind(&mut self, mark: usize) {
        while self.bound.len() > mark
            && let Some(var) = self.bound.pop()
        {
            self.values[var] = NodeId::null();
        }
    }

    #[inline(always)]
    pub(crate) fn all_bound(&self, vars: &[Var]) -> bool {
        vars.iter().all(|&var| !self.values[var].is_null())
    }

    pub(crate) fn key(&self, block: &Block) -> Key {
        let mut key = Key::new();
        block.inputs.iter().for_each(|&var| key.push(self.values[var]));
        key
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
