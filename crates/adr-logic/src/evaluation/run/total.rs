//! Aggregates, and comparisons of amounts.

use adr_graph::{EdgeId, NodeId};
use rustc_hash::FxHashMap;
use slotmap::Key as _;
use smallvec::SmallVec;

use crate::evaluation::plan::{Balance, Block, Operand, Role};
use crate::evaluation::run::join::Join;
use crate::evaluation::run::{Run, WORTH_REMEMBERING};
use crate::formula::exact;
use crate::formula::expr::Measure;

/// The tuples of an aggregate for one value of its inputs, in enough detail to take one out again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub(crate) total: i128,
    pub(crate) tuples: i64,
    /// For `distinct`, how many tuples give each node.
    pub(crate) nodes: FxHashMap<NodeId, i64>,
}

/// What one tuple brings to its group: an amount, or for `distinct` a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Share {
    pub(crate) amount: i64,
    pub(crate) node: NodeId,
}

pub(crate) type Tuple = SmallVec<[EdgeId; 8]>;

impl Group {
    /// Adds a tuple, or takes one out if `times` is −1.
    pub(crate) fn add(&mut self, share: Share, times: i64) {
        self.tuples += times;
        self.total += i128::from(share.amount) * i128::from(times);
        if !share.node.is_null() {
            let count = self.nodes.entry(share.node).or_default();
            *count += times;
            if *count == 0 {
                self.nodes.remove(&share.node);
            }
            self.total = self.nodes.len() as i128;
        }
    }
}

impl<'a> Run<'a> {
    #[inline(never)]
    pub(crate) fn is_balanced(&mut self, balance: &Balance) -> bool {
        let product = |&(factor, operand)| [factor, self.operand(operand)];
        let products: SmallVec<[[i128; 2]; 4]> = balance.terms.iter().map(product).collect();
        balance.linear.relation.accepts(exact::sign(&products))
    }

    pub(crate) fn operand(&mut self, operand: Operand) -> i128 {
        match operand {
            Operand::Number(value) => value.into(),
            Operand::Value(var) => self.number(var).into(),
            Operand::Total(block) => self.total(block),
        }
    }

    fn total(&mut self, id: usize) -> i128 {
        let (block, kept) = (&self.plan.blocks[id], self.kept);
        let (key, learnt) = ((id, self.key(block)), self.learnt());
        let known = learnt.amended.get(&key).copied().or_else(|| {
            let group = learnt.groups.get(&key).or_else(|| kept?.group(id, &key.1))?;
            Some(group.total)
        });
        known.unwrap_or_else(|| {
            let start = self.visited;
            let group = self.add_up(block);
            let total = group.total;
            // Whoever keeps summaries wants every group. One run alone wants just the dear ones.
            if (kept.is_some() && group.tuples > 0) || self.visited - start >= WORTH_REMEMBERING {
                self.learnt().groups.insert(key, group);
            }
            total
        })
    }

    fn add_up(&mut self, block: &'a Block) -> Group {
        let mut group = Group::default();
        if let (Role::Total(Measure::Count), [atom], [], None) =
            (&block.role, &block.atoms[..], &block.filters[..], self.past)
            && atom.args.len() <= 1
        {
            group.add(self.share(block), self.candidates(atom).1.estimate() as i64);
        } else {
            self.solve(&mut Join::all(block), &mut |run, _| group.add(run.share(block), 1));
        }
        group
    }

    /// The tuples of an aggregate whose inputs are bound.
    pub(crate) fn tuples(&mut self, block: &'a Block) -> Vec<(Share, Tuple)> {
        let mut tuples = Vec::new();
        let mut note =
            |run: &Self, join: &Join<'_>| tuples.push((run.share(block), join.edges.clone()));
        self.solve(&mut Join::all(block), &mut note);
        tuples
    }

    /// The share of the tuple that is bound.
    #[inline]
    pub(crate) fn share(&self, block: &Block) -> Share {
        match block.role {
            Role::Total(Measure::Sum(var)) => {
                Share { amount: self.number(var), node: NodeId::null() }
            }
            Role::Total(Measure::Distinct(var)) => Share { amount: 0, node: self.values[var] },
            _ => Share { amount: 1, node: NodeId::null() },
        }
    }
}
