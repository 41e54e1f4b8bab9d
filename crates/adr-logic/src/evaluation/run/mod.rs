//! One evaluation of a plan on one state of a graph: its bindings, its lookups and its tests.

pub(crate) mod join;
pub(crate) mod reach;
pub(crate) mod summaries;
pub(crate) mod total;

use std::cell::Cell;

use adr_graph::{Graph, NodeId, Tuples};
use rustc_hash::FxHashMap;
use slotmap::{Key as _, KeyData};
use smallvec::SmallVec;

use crate::evaluation::past::{Lookup, Past, Rows};
use crate::evaluation::plan::{Block, Goal, Plan, Role, Test};
use crate::evaluation::run::join::Join;
use crate::evaluation::run::reach::Walks;
use crate::evaluation::run::summaries::Summaries;
use crate::evaluation::run::total::Group;
use crate::formula::expr::{Constant, Var};
use crate::{Interrupt, LogicError};

/// Values for the inputs of a block, where the null key means any node.
pub(crate) type Key = SmallVec<[NodeId; 4]>;

/// An answer that took this many edges to find is remembered, so that a hub is read only once.
pub(crate) const WORTH_REMEMBERING: u64 = 32;

/// How many edges are read between two looks at the interrupt.
const POLL: u64 = 1 << 12;

/// A node that is in no graph, and differs for each `number`.
pub(crate) fn stranger(number: usize) -> NodeId {
    KeyData::from_ffi(u64::from(u32::MAX - 1) - number as u64).into()
}

pub(crate) struct Run<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) graph: &'a Graph,
    pub(crate) past: Option<&'a Past<'a>>,
    /// The node of each variable, or the null key.
    pub(crate) values: SmallVec<[NodeId; 12]>,
    bound: SmallVec<[Var; 12]>,
    /// The truth of the blocks without inputs, as far as it is known. It may be empty.
    pub(crate) closed: Vec<Option<bool>>,
    remembered: FxHashMap<(usize, Key), bool>,
    /// What earlier runs found out about totals and paths, and what this one adds.
    pub(crate) kept: Option<&'a Summaries>,
    learnt: Option<Box<Learnt<'a>>>,
    pub(crate) visited: u64,
    /// While probing, the pairs of nodes that were compared.
    pub(crate) comparisons: Option<Vec<(NodeId, NodeId)>>,
    pub(crate) interrupt: &'a Interrupt,
    is_interrupted: bool,
    /// Whoever takes the solutions can set this to end the joins. No later answer means anything.
    pub(crate) abandoned: Cell<bool>,
}

/// Most plans have no totals or paths, and should not pay for room for them.
#[derive(Default)]
pub(crate) struct Learnt<'a> {
    /// The groups that were added up.
    pub(crate) groups: FxHashMap<(usize, Key), Group>,
    /// The kept groups whose total is now another.
    pub(crate) amended: FxHashMap<(usize, Key), i128>,
    pub(crate) walks: Walks<'a>,
}

/// Like `smallvec![value; count]`, but with no loop while it fits inline.
#[inline]
pub(crate) fn filled<T: Copy, const N: usize>(value: T, count: usize) -> SmallVec<[T; N]> {
    if count <= N {
        SmallVec::from_buf_and_len([value; N], count)
    } else {
        vec![value; count].into()
    }
}

impl<'a> Run<'a> {
    #[inline(always)]
    pub(crate) fn new(plan: &'a Plan, graph: &'a Graph, past: Option<&'a Past<'a>>) -> Self {
        let mut values = filled(NodeId::null(), plan.variables);
        if !plan.constants.is_empty() {
            bind_constants(plan, graph, &mut values);
        }
        Self {
            plan,
            graph,
            past,
            values,
            bound: SmallVec::new(),
            closed: Vec::new(),
            remembered: FxHashMap::default(),
            kept: None,
            learnt: None,
            visited: 0,
            comparisons: None,
            interrupt: Interrupt::NEVER,
            is_interrupted: false,
            abandoned: Cell::new(false),
        }
    }

    /// Passes on what the run found, unless it was interrupted.
    #[inline]
    pub(crate) fn result<T>(&self, found: T) -> Result<T, LogicError> {
        if self.is_interrupted { Err(LogicError::Interrupted) } else { Ok(found) }
    }

    /// Counts one edge as read.
    #[inline(always)]
    pub(crate) fn visit(&mut self) {
        self.visited += 1;
        if self.visited.is_multiple_of(POLL) {
            self.poll();
        }
    }

    /// Counts a whole list as read.
    #[inline(always)]
    pub(crate) fn visit_many(&mut self, edges: usize) {
        let before = self.visited;
        self.visited += edges as u64;
        if before ^ self.visited >= POLL {
            self.poll();
        }
    }

    #[cold]
    fn poll(&mut self) {
        if self.interrupt.is_due() {
            self.is_interrupted = true;
            self.abandoned.set(true);
        }
    }

    pub(crate) fn learnt(&mut self) -> &mut Learnt<'a> {
        self.learnt.get_or_insert_default()
    }

    pub(crate) fn take_learnt(&mut self) -> Option<Box<Learnt<'a>>> {
        self.learnt.take()
    }

    /// The number that a variable stands for.
    pub(crate) fn number(&self, var: Var) -> i64 {
        let node = self.values[var];
        let unborn = || {
            self.plan.constants.iter().find_map(|(other, constant)| match *constant {
                Constant::Number(value) if self.values[*other] == node => Some(value),
                _ => None,
            })
        };
        self.graph.number(node).or_else(unborn).unwrap_or(0)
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
            Test::Linear(ref balance) => self.is_balanced(balance),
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
            _ => match &block.role {
                Role::Path { path, .. } => self.has_path(path),
                _ => self.solve(&mut Join::first(block), &mut |_, _| {}),
            },
        }
    }

    /// Whether some edge fits `atom` under the present bindings.
    pub(crate) fn has_edge_for(&mut self, atom: &Goal) -> bool {
        let mark = self.mark();
        self.candidates(atom).1.any(|(_, nodes)| {
            self.visit();
            let fits = self.unify(atom, nodes);
            self.unbind(mark);
            fits || self.abandoned.get()
        })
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

    /// Binds those of `vars` that `key` has a node for, and says whether they fit what is bound.
    pub(crate) fn assume(&mut self, vars: &[Var], key: &[NodeId]) -> bool {
        vars.iter().zip(key).all(|(&var, &node)| node.is_null() || self.bind(var, node))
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
}

/// A number that the graph does not know equals no node of it.
#[inline(never)]
fn bind_constants(plan: &Plan, graph: &Graph, values: &mut [NodeId]) {
    for (var, constant) in &plan.constants {
        let node = match constant {
            Constant::Number(value) => graph.record_of_number(*value),
            Constant::Named(name) => graph.node_named(name),
        };
        values[*var] = node.unwrap_or_else(|| stranger(plan.variables + var));
    }
}
