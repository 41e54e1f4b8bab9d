//! From a claim to a verdict: the turns that the two searches take.

use std::collections::BTreeSet;

use adr_graph::EdgeType;

use super::ground::{Answer, Search};
use super::problem::{Problem, Scope};
use super::realise::realise;
use super::{Claim, Counterexample};
use crate::LogicError;

/// Most proofs are short, so the unbounded search first gets one part in this many of the effort.
const FIRST_TURN: u64 = 200;

/// How far to go before giving up on one claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    max_edges: usize,
    pub(super) effort: u64,
}

impl Limits {
    /// The size up to which every graph is tried, unless another is given.
    pub const DEFAULT_MAX_EDGES: usize = 7;

    /// The effort, unless another is given.
    pub const DEFAULT_EFFORT: u64 = 20_000_000;

    /// Tries every graph of up to this many edges, the replaced one included. The search for a
    /// proof may still come upon a larger counterexample.
    pub fn with_max_edges(self, max_edges: usize) -> Self {
        Self { max_edges, ..self }
    }

    /// Bounds the time and memory of each search. The unit is about one step of the SAT solver, so
    /// a verdict does not depend on the machine.
    pub fn with_effort(self, effort: u64) -> Self {
        Self { effort, ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_edges: Self::DEFAULT_MAX_EDGES, effort: Self::DEFAULT_EFFORT }
    }
}

/// What was found out about a [`Claim`].
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It holds on graphs of every size.
    Proved,
    /// It fails on this graph.
    Refuted(Counterexample),
    /// Neither a proof nor a counterexample was found within the [`Limits`].
    Unknown {
        /// No graph of this many edges or fewer, the replaced one included, is a counterexample.
        holds_up_to: usize,
    },
}

impl Claim<'_> {
    /// Proves or refutes the claim, or gives up at the limits.
    ///
    /// Fails if an invariant has other types than the production, or like
    /// [`Query::before`](crate::Query::before).
    pub fn decide(&self, limits: Limits) -> Result<Verdict, LogicError> {
        self.check_types()?;
        if self.is_trivial() {
            return Ok(Verdict::Proved);
        }
        let mut problem = self.assumptions()?;
        let precondition = self.precondition()?;
        problem.assert(&precondition.expr.negated(), &precondition.variables, Scope::Context);

        let mut prover = Search::unbounded(&problem);
        let mut ladder =
            Ladder { claim: self, problem: &problem, cleared: 0, effort: limits.effort };
        let mut answer = prover.run(limits.effort / FIRST_TURN);
        if matches!(answer, Answer::OutOfWork) {
            if let Some(smallest) = ladder.climb(limits.max_edges) {
                return Ok(Verdict::Refuted(smallest));
            }
            answer = prover.run(limits.effort);
        }
        let found = match answer {
            Answer::Impossible => return Ok(Verdict::Proved),
            Answer::Solved(solution) => realise(self, &problem, solution, limits.effort)
                .or_else(|| ladder.climb(limits.max_edges)),
            Answer::OutOfWork => None,
        };
        Ok(match found {
            Some(found) => Verdict::Refuted(ladder.minimise(found)),
            None => Verdict::Unknown { holds_up_to: ladder.cleared },
        })
    }
}

/// Bounded searches of growing size, which share one allowance of effort.
struct Ladder<'a> {
    claim: &'a Claim<'a>,
    problem: &'a Problem<'a>,
    /// No counterexample has this many edges or fewer.
    cleared: usize,
    effort: u64,
}

impl Ladder<'_> {
    fn climb(&mut self, max_edges: usize) -> Option<Counterexample> {
        while self.cleared < max_edges {
            let mut search = Search::bounded(self.problem, self.cleared + 1);
            let answer = search.run(self.effort);
            // Every size costs something, so that no `max_edges` can make the climb endless.
            self.effort = self.effort.saturating_sub(search.work() + self.cleared as u64);
            match answer {
                Answer::Impossible => self.cleared += 1,
                Answer::Solved(solution) => {
                    let found = realise(self.claim, self.problem, solution, self.effort)?;
                    let is_smallest = found.graph().edge_count() <= self.cleared + 1;
                    return Some(if is_smallest { found.smallest() } else { found });
                }
                Answer::OutOfWork => break,
            }
        }
        None
    }

    fn minimise(&mut self, found: Counterexample) -> Counterexample {
        // Counting is what a SAT solver does worst, so the types that are needed are counted here.
        let context = found.graph().edges().filter(|edge| edge.id() != found.edge());
        let types: BTreeSet<EdgeType> = context.map(|edge| edge.ty()).collect();
        let needed = types.into_iter().filter(|&ty| self.needs(ty)).count();
        self.cleared = self.cleared.max(needed);

        let smaller = found.graph().edge_count() - 1;
        match self.climb(smaller) {
            Some(other) if other.graph().edge_count() <= smaller => other,
            _ if self.cleared >= smaller => found.smallest(),
            _ => found,
        }
    }

    /// Whether it is quickly proved that every counterexample has this type in its context.
    fn needs(&mut self, ty: EdgeType) -> bool {
        let mut problem = self.problem.clone();
        problem.forbid(ty);
        let mut search = Search::unbounded(&problem);
        let answer = search.run(self.effort / FIRST_TURN);
        self.effort = self.effort.saturating_sub(search.work());
        matches!(answer, Answer::Impossible)
    }
}
