//! Landmarks: sets of steps on which every plan spends something.
//!
//! Expanding stubborn sets from a group of violations, until each branch has cost c, shows that every plan
//! spends c on steps of that tree, whatever else it repairs. Two such trees that share no step at
//! an old vertex share no step at all, so a plan pays for both.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::stubborn::{Bounds, Rigour, StubbornSet};
use crate::Limit;
use crate::planner::Planner;
use crate::planner::trial::{Flaw, Move};

/// A tree that needs a stubborn set larger than this, or more work, is cut short and proves less.
const ZONE_EVENTS: usize = 1024;
const EFFORT: u64 = 50_000;
const MAX_DEPTH: usize = 64;

/// Every plan spends `cost` on `steps`, and on steps at the vertices that those make.
#[derive(Clone, Debug, Default)]
pub(super) struct Landmark {
    pub(super) cost: u64,
    pub(super) steps: Vec<Move>,
}

/// Landmarks that share no step, and which of them the moves so far have left whole.
#[derive(Debug, Default)]
pub(super) struct Landmarks {
    owners: FxHashMap<Move, usize>,
    /// What is left of each: all of it, or nothing.
    balances: Vec<u64>,
    unspent: u64,
}

struct Proof<'p, 'a> {
    planner: &'p mut Planner<'a>,
    ceiling: u64,
    last_work: u64,
    cost: u64,
    /// The least cost at which each step at an old vertex, and each state, came up.
    steps: FxHashMap<Move, u64>,
    seen: FxHashMap<u128, u64>,
}

impl Landmark {
    /// For the trial's flaws, whose cheapest repair costs `cost`. It holds of plans within `ceiling`.
    pub(super) fn prove(planner: &mut Planner<'_>, cost: u64, ceiling: u64) -> Result<Self, Limit> {
        let last_work = planner.clock.work + EFFORT;
        let (steps, seen) = (FxHashMap::default(), FxHashMap::default());
        let mut proof = Proof { planner, ceiling, last_work, cost, steps, seen };
        let result = proof.expand(0);
        let Proof { cost, steps, .. } = proof;
        planner.trial.unwind(0);
        let steps = steps.into_iter().filter(|&(_, spent)| spent < cost).map(|(step, _)| step);
        result.map(|()| Self { cost, steps: steps.collect() })
    }
}

impl Proof<'_, '_> {
    fn expand(&mut self, spent: u64) -> Result<(), Limit> {
        let state = self.planner.trial.fingerprint();
        if self.seen.get(&state).is_some_and(|&known| known <= spent) {
            return Ok(());
        }
        self.seen.insert(state, spent);
        let can_go_on =
            self.planner.clock.work <= self.last_work && self.planner.trial.depth() < MAX_DEPTH;
        let flaws: Vec<Flaw> =
            self.planner.trial.flaws().take(if can_go_on { 4 } else { 0 }).collect();
        let bounds =
            Bounds { budget: self.ceiling - spent, events: ZONE_EVENTS, rigour: Rigour::Exact };
        let sets = flaws
            .iter()
            .filter_map(|it| StubbornSet::of(self.planner, it, bounds, &mut BTreeSet::new()));
        let Some(set) = sets.min_by_key(|set| set.openings.len()) else {
            self.cost = self.cost.min(spent);
            return Ok(());
        };
        for opening in set.openings {
            if !self.planner.trial.made.contains_key(&opening.step.at) {
                let least = self.steps.entry(opening.step).or_insert(spent);
                *least = spent.min(*least);
            }
            if spent + opening.price < self.cost {
                self.planner.clock.count_step()?;
                if self.planner.trial.push(opening.step).is_ok() {
                    self.expand(spent + opening.price)?;
                    self.planner.trial.pop();
                }
            }
        }
        Ok(())
    }
}

impl Landmarks {
    /// Takes the largest landmarks first, and leaves out any that shares a step with one taken.
    pub(super) fn pack<'c>(landmarks: impl Iterator<Item = &'c Landmark>) -> Self {
        let mut landmarks: Vec<&Landmark> = landmarks.collect();
        landmarks.sort_by_key(|landmark| (std::cmp::Reverse(landmark.cost), landmark.steps.len()));
        let mut packed = Self::default();
        for landmark in landmarks {
            if landmark.steps.iter().all(|step| !packed.owners.contains_key(step)) {
                packed
                    .owners
                    .extend(landmark.steps.iter().map(|&step| (step, packed.balances.len())));
                packed.balances.push(landmark.cost);
                packed.unspent += landmark.cost;
            }
        }
        packed
    }

    /// What the rest of any plan costs at least.
    pub(super) fn unspent(&self) -> u64 {
        self.unspent
    }

    /// Whether a step may be one of those that `unspent` counts.
    pub(super) fn covers(&self, step: Move) -> bool {
        self.owners.get(&step).is_some_and(|&owner| self.balances[owner] > 0)
    }

    /// Gives up the landmark that a step belongs to, and returns what `refund` needs.
    pub(super) fn spend(&mut self, step: Move) -> Option<(usize, u64)> {
        let &owner = self.owners.get(&step)?;
        let balance = std::mem::take(&mut self.balances[owner]);
        self.unspent -= balance;
        Some((owner, balance))
    }

    pub(super) fn refund(&mut self, spent: Option<(usize, u64)>) {
        if let Some((owner, balance)) = spent {
            self.balances[owner] += balance;
            self.unspent += balance;
        }
    }
}

/// For each list of landmarks, a number that it shares with every list that it is linked to by steps.
pub(super) fn clusters<'c>(groups: impl Iterator<Item = &'c [Landmark]>) -> Vec<usize> {
    let (mut leaders, mut owners) = (Vec::new(), FxHashMap::<Move, usize>::default());
    let leader = |leaders: &[usize], mut group: usize| {
        while leaders[group] != group {
            group = leaders[group];
        }
        group
    };
    for (group, landmarks) in groups.enumerate() {
        leaders.push(group);
        let steps = landmarks.iter().flat_map(|landmark| &landmark.steps);
        let others: FxHashSet<usize> =
            steps.map(|&it| *owners.entry(it).or_insert(group)).collect();
        for other in others {
            let (a, b) = (leader(&leaders, group), leader(&leaders, other));
            leaders[a.max(b)] = a.min(b);
        }
    }
    (0..leaders.len()).map(|group| leader(&leaders, group)).collect()
}
