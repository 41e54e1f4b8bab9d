//! The answer of a stress test.

use crate::rewrite::RuleId;
use crate::{Limit, Recovery, Step};

/// The answer of a stress test.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// What was proved.
    pub outcome: Outcome,
    /// A shortest sequence with no plan, or else the shortest of those whose best plan is dearest.
    /// At a limit, it is the worst that was found.
    pub worst: Scenario,
    /// The sequences that are proved to have a plan.
    pub coverage: Coverage,
    /// The first sequence for which the planner gave up with no plan, if there is one.
    pub undecided: Option<Vec<Step>>,
    /// In a test of one fault, each vertex at which one can strike: first the single points of
    /// failure, then those that are undecided, then the rest, dearest first.
    pub ranking: Vec<Exposure>,
}

/// What a stress test proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Every sequence has a plan, and none needs a dearer one than the worst.
    Resilient,
    /// The worst sequence has no plan.
    Fragile,
    /// Neither, because this ran out.
    GaveUp(Limit),
}

/// A sequence of faults, and what the planner made of the system after it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scenario {
    /// The faults, as steps to perform.
    pub faults: Vec<Step>,
    /// The plan to perform after them, or why there is none.
    pub recovery: Recovery,
}

/// The sequences of faults that are proved to have a plan, or to need none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Every sequence of up to this many faults is among them. It is `None` unless the system as it
    /// stands is.
    pub complete_up_to: Option<usize>,
    /// How many there are, the empty one included. It saturates.
    pub sequences: u128,
    /// How many of them were planned for. Each of the others is like one of these.
    pub cases: usize,
    /// None of them needs a dearer plan.
    pub cost_at_most: u64,
}

/// What the worst fault at one vertex costs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exposure {
    /// The name of the vertex.
    pub component: String,
    /// That fault.
    pub fault: RuleId,
    /// The cost of its best plan.
    pub cost: Cost,
}

/// What is known of the cost of a best plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cost {
    /// It is proved that there is no plan.
    Unrepairable,
    /// No plan was found, and there may be one.
    Undecided,
    /// There is a plan of this cost, and there may be a cheaper one.
    AtMost(u64),
    /// It is proved. A fault that breaks nothing costs 0.
    Exactly(u64),
}

impl Scenario {
    /// The cost of its plan, which is 0 if it needs none.
    pub fn cost(&self) -> Option<u64> {
        match &self.recovery {
            Recovery::Valid => Some(0),
            recovery => recovery.best().map(|plan| plan.cost()),
        }
    }
}
