//! What is kept about a plan from one change to the next, so that nothing is read twice.

use adr_graph::{EdgeChange, EdgeType, Graph};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::evaluation::past::Past;
use crate::evaluation::plan::{Plan, Role};
use crate::evaluation::ranks::{Condensation, Ranks};
use crate::evaluation::run::reach::CONDENSING_SPEED;
use crate::evaluation::run::total::{Group, Share};
use crate::evaluation::run::{Key, Run};
use crate::{Interrupt, LogicError};

#[derive(Clone, Debug, Default)]
pub(crate) struct Summaries {
    /// The truth of the blocks without inputs. It may be empty.
    pub(crate) closed: Vec<Option<bool>>,
    /// By block, the groups that have been read. Each is kept up to date from then on.
    groups: Vec<Groups>,
    orders: Vec<Order>,
}

#[derive(Clone, Debug, Default)]
struct Groups {
    by_key: IndexMap<Key, Group, FxBuildHasher>,
    /// How many were left when those on dead nodes were last dropped.
    after_sweep: usize,
}

#[derive(Clone, Debug)]
struct Order {
    ty: EdgeType,
    ranks: Option<Ranks>,
    /// How many edges have been read since the ranks were exact.
    work: u64,
}

/// What a run leaves for the summaries, in a form that borrows nothing.
#[derive(Default)]
pub(crate) struct Findings {
    closed: Vec<Option<bool>>,
    /// The tuples that entered or left a kept group.
    pub(crate) moves: Vec<(usize, Key, Share, i64)>,
    groups: Vec<((usize, Key), Group)>,
    /// For each type, the work of its searches, and exact ranks if they were found.
    walks: Vec<(EdgeType, u64, Option<Ranks>)>,
}

impl Findings {
    /// Takes what a run on the present graph has learnt. Fails if it was interrupted.
    #[inline]
    pub(crate) fn take_from(&mut self, run: &mut Run<'_>) -> Result<(), LogicError> {
        self.closed = std::mem::take(&mut run.closed);
        if let Some(learnt) = run.take_learnt() {
            self.groups.extend(learnt.groups);
            let walks = learnt.walks.0.into_iter();
            self.walks
                .extend(walks.map(|(ty, it)| (ty, it.work, it.condensation.map(|it| it.ranks))));
        }
        run.result(())
    }
}

impl Summaries {
    /// Lets `read` evaluate the plan on a graph that the summaries are up to date with, and keeps
    /// what it learns. If it is interrupted, they stay as they were.
    pub(crate) fn read<T>(
        &mut self,
        plan: &Plan,
        graph: &Graph,
        interrupt: &Interrupt,
        read: impl FnOnce(&mut Run<'_>) -> T,
    ) -> Result<T, LogicError> {
        let (mut run, mut findings) = (Run::new(plan, graph, None), Findings::default());
        self.lend_to(&mut run, interrupt);
        let found = read(&mut run);
        findings.take_from(&mut run)?;
        drop(run);
        self.keep(findings, graph);
        Ok(found)
    }

    /// Starts again from `graph`.
    pub(crate) fn reset(
        &mut self,
        plan: &Plan,
        graph: &Graph,
        interrupt: &Interrupt,
    ) -> Result<(), LogicError> {
        *self = Self::default();
        self.read(plan, graph, interrupt, |run| {
            for (id, block) in plan.blocks.iter().enumerate() {
                if block.inputs.is_empty() && matches!(block.role, Role::Exists | Role::Path { .. })
                {
                    run.is_inhabited(id);
                }
            }
        })
    }

    #[inline]
    pub(crate) fn lend_to<'a>(&'a self, run: &mut Run<'a>, interrupt: &'a Interrupt) {
        (run.kept, run.interrupt) = (Some(self), interrupt);
        if !self.closed.is_empty() {
            run.closed.clone_from(&self.closed);
        }
    }

    pub(crate) fn group(&self, block: usize, key: &Key) -> Option<&Group> {
        self.groups.get(block)?.by_key.get(key)
    }

    pub(crate) fn keys(&self, block: usize) -> impl Iterator<Item = &Key> {
        self.groups.get(block).into_iter().flat_map(|groups| groups.by_key.keys())
    }

    pub(crate) fn ranks(&self, ty: EdgeType) -> Option<&Ranks> {
        self.orders.iter().find(|order| order.ty == ty)?.ranks.as_ref()
    }

    /// Makes the ranks true of the graph both before and after the changes.
    #[inline]
    pub(crate) fn admit(&mut self, graph: &Graph, changes: &[EdgeChange], past: &Past<'_>) {
        for Order { ty, ranks, work } in &mut self.orders {
            let Some(ranks) = ranks else { continue };
            for ends in changes.iter().filter(|it| it.ty() == *ty).filter_map(EdgeChange::after) {
                *work += ranks.admit(graph, past, *ty, ends) - 1;
            }
        }
    }

    #[inline]
    pub(crate) fn keep(&mut self, findings: Findings, graph: &Graph) {
        let Findings { closed, moves, groups, walks } = findings;
        self.closed = closed;
        if !(moves.is_empty() && groups.is_empty()) {
            self.keep_groups(&moves, groups, graph);
        }
        walks.into_iter().for_each(|(ty, work, ranks)| self.keep_order(ty, work, ranks, graph));
    }

    fn keep_groups(
        &mut self,
        moves: &[(usize, Key, Share, i64)],
        new: Vec<((usize, Key), Group)>,
        graph: &Graph,
    ) {
        for same in moves.chunk_by(|a, b| (a.0, &a.1) == (b.0, &b.1)) {
            let (groups, key) = (&mut self.groups[same[0].0].by_key, &same[0].1);
            let Some(group) = groups.get_mut(key) else { continue };
            same.iter().for_each(|&(.., share, times)| group.add(share, times));
        }
        for ((block, key), group) in new {
            self.groups.resize_with(self.groups.len().max(block + 1), Groups::default);
            let Groups { by_key, after_sweep } = &mut self.groups[block];
            by_key.insert(key, group);
            if by_key.len() > 2 * *after_sweep + 64 {
                by_key.retain(|key, _| key.iter().all(|&node| graph.node_type(node).is_some()));
                *after_sweep = by_key.len();
            }
        }
    }

    /// Raising ranks blurs them, so they are made exact again when the searches have paid for it.
    fn keep_order(&mut self, ty: EdgeType, work: u64, exact: Option<Ranks>, graph: &Graph) {
        let index = self.orders.iter().position(|order| order.ty == ty).unwrap_or_else(|| {
            self.orders.push(Order { ty, ranks: None, work: 0 });
            self.orders.len() - 1
        });
        let order = &mut self.orders[index];
        order.work += work;
        let is_due = order.work * CONDENSING_SPEED > 4 * graph.edges_of(ty).len() as u64;
        if let Some(ranks) =
            exact.or_else(|| is_due.then(|| Condensation::new(graph, None, ty).ranks))
        {
            *order = Order { ty, ranks: Some(ranks), work: 0 };
        }
    }
}
