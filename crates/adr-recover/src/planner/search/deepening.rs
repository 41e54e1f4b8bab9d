//! Iterative deepening on cost, until the trial has no flaw.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::landmark::Landmarks;
use super::obstacle::ObstacleId;
use super::stubborn::{Bounds, EVENTS_PER_WORK, Opening, Rigour, StubbornSet};
use crate::arguments::Arguments;
use crate::graph::{Argument, Mark};
use crate::logic::Violation;
use crate::planner::trial::{Flaw, Move, Route};
use crate::planner::{NEVER, Planner};
use crate::{Action, Limit};

/// How many of a state's flaws are compared, to branch on the one with the fewest openings.
const FLAWS_COMPARED: usize = 8;

/// Once a round has a solution, this much goes into finding one that removes fewer edges.
const TIE_EFFORT: u64 = 400_000;

/// The search recurses on the length of a sequence of steps.
const MAX_DEPTH: usize = 1000;

/// A search that can be paused between rounds. Each round explores all within one bound on cost.
#[derive(Debug, Default)]
pub(super) struct Search {
    /// No solution that has not been reported costs less.
    pub(super) bound: u64,
    pub(super) landmarks: Landmarks,
    pub(super) obstacles: BTreeSet<ObstacleId>,
    rigour: Rigour,
    /// Whether to report every solution in a round, and not just the best.
    wants_all: bool,
    /// A solution that the first round has to beat.
    incumbent: Option<Solution>,
    /// The least cost that each state was reached at, and the latest round in which it was.
    seen: FxHashMap<u128, (u64, u32)>,
    rounds: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Solution {
    pub(super) route: Route,
    /// The tolerated violations that it happens to end too.
    pub(super) cures: Vec<Violation>,
}

#[derive(Debug)]
pub(super) enum Ending {
    Solved(Vec<Solution>),
    /// There is no further solution within the ceiling.
    Exhausted,
    /// The effort is spent.
    Paused,
}

struct Round<'r, 'a> {
    planner: &'r mut Planner<'a>,
    search: &'r mut Search,
    last_work: u64,
    last_depth: usize,
    next_bound: u64,
    found: Vec<Solution>,
}

enum Interruption {
    Unbeatable,
    Effort,
    Limit(Limit),
}

impl Search {
    pub(super) fn new(rigour: Rigour) -> Self {
        Self { rigour, ..Self::default() }
    }

    pub(super) fn for_all() -> Self {
        Self { wants_all: true, ..Self::default() }
    }

    /// A search among the solutions that cost as much as `route`, for one that removes fewer edges.
    pub(super) fn for_ties(route: Route, landmarks: Landmarks) -> Self {
        let (bound, incumbent) = (route.cost, Some(Solution { route, cures: Vec::new() }));
        Self { bound, landmarks, incumbent, ..Self::default() }
    }

    /// Runs rounds until one finds solutions. The trial is left as it was.
    pub(super) fn run(
        &mut self,
        planner: &mut Planner<'_>,
        ceiling: u64,
        effort: u64,
    ) -> Result<Ending, Limit> {
        let (depth, last_work) = (planner.trial.depth(), planner.clock.work.saturating_add(effort));
        let unit_costs = planner.reach.unit_costs;
        self.bound = self.bound.max(1);
        while self.bound <= ceiling && self.bound != NEVER {
            if planner.clock.work > last_work && planner.clock.is_turn_over() {
                return Ok(Ending::Paused);
            }
            self.rounds += 1;
            planner.reach.unit_costs |= self.rigour == Rigour::ByLength;
            let found = Vec::from_iter(self.incumbent.take());
            let mut round = Round {
                planner,
                search: self,
                last_work,
                last_depth: depth + MAX_DEPTH,
                next_bound: NEVER,
                found,
            };
            let result = round.visit(0);
            let Round { next_bound, found, .. } = round;
            planner.trial.unwind(depth);
            planner.reach.unit_costs = unit_costs;
            if result.is_ok() && (self.wants_all || found.is_empty()) {
                self.bound = next_bound;
            }
            match result {
                _ if !found.is_empty() => return Ok(Ending::Solved(found)),
                Err(Interruption::Limit(limit)) => return Err(limit),
                Err(_) => return Ok(Ending::Paused),
                Ok(()) => {}
            }
        }
        Ok(Ending::Exhausted)
    }

    /// Frees the table of states.
    pub(super) fn forget(&mut self, planner: &mut Planner<'_>) {
        planner.clock.states -= std::mem::take(&mut self.seen).len();
    }
}

impl Round<'_, '_> {
    fn visit(&mut self, spent: u64) -> Result<(), Interruption> {
        if self.planner.trial.is_flawless() {
            return self.record();
        }
        let budget = self.search.bound - spent;
        if budget == 0 {
            self.postpone(spent, 1);
            return Ok(());
        }
        if !self.is_news(spent) {
            return Ok(());
        }
        let (work, openings) = (self.planner.clock.work, self.openings(spent, budget)?);
        // The first stubborn set is free: pausing for it would only make the next turn find it again.
        if spent == 0 {
            self.last_work = self.last_work.saturating_add(self.planner.clock.work - work);
        }
        for Opening { step, price, .. } in openings {
            let landmark = self.search.landmarks.spend(step);
            let Planner { trial, reach, .. } = &*self.planner;
            let result = match reach.survey.is_opaque {
                true => Arguments::of(trial.style, trial.system.graph(), step.action)
                    .try_for_each(|arguments| self.try_step(step, &arguments, spent + price)),
                false => self.try_step(step, &[], spent + price),
            };
            self.search.landmarks.refund(landmark);
            result?;
        }
        Ok(())
    }

    fn try_step(
        &mut self,
        step: Move,
        arguments: &[Argument],
        spent: u64,
    ) -> Result<(), Interruption> {
        let owed = self.search.landmarks.unspent();
        if spent + owed > self.search.bound {
            self.postpone(spent, owed);
            return Ok(());
        }
        self.planner.clock.count_step().map_err(Interruption::Limit)?;
        if self.planner.clock.work > self.last_work {
            return Err(Interruption::Effort);
        }
        if self.planner.trial.depth() >= self.last_depth {
            return Err(Interruption::Limit(Limit::Memory));
        }
        match self.planner.trial.push_with(step, arguments, &[]) {
            Ok(()) => {
                let changes = self.planner.trial.system.graph().last_change().as_slice().len();
                self.planner.clock.work += changes as u64 / 2;
                // All solutions of one round cost the same, so only fewer removals are better.
                let best = self.found.last().filter(|_| !self.search.wants_all);
                if best.is_none_or(|best| self.planner.trial.rank().1 < best.route.removed) {
                    self.visit(spent)?;
                }
                self.planner.trial.pop();
            }
            Err(refusal) => ObstacleId::of(step, refusal).into_iter().for_each(|obstacle| {
                obstacle.note(&self.planner.trial, &mut self.search.obstacles)
            }),
        }
        Ok(())
    }

    fn record(&mut self) -> Result<(), Interruption> {
        let trial = &self.planner.trial;
        let solution =
            Solution { route: trial.route(), cures: trial.cured.iter().cloned().collect() };
        let is_unbeatable = solution.route.removed == 0 || self.search.rigour != Rigour::Exact;
        if !self.search.wants_all && self.found.pop().is_none() {
            self.last_work = self.planner.clock.work + TIE_EFFORT;
        }
        self.found.push(solution);
        if is_unbeatable && !self.search.wants_all { Err(Interruption::Unbeatable) } else { Ok(()) }
    }

    /// Notes a way on that this round's bound does not allow.
    fn postpone(&mut self, spent: u64, needed: u64) {
        self.next_bound = self.next_bound.min(spent.saturating_add(needed));
    }

    fn is_news(&mut self, spent: u64) -> bool {
        let visit = (spent, self.search.rounds);
        match self.search.seen.entry(self.planner.trial.fingerprint()) {
            Entry::Occupied(known) if known.get().0 < spent || *known.get() == visit => {
                return false;
            }
            Entry::Occupied(mut known) => _ = known.insert(visit),
            Entry::Vacant(place) => {
                place.insert(visit);
                self.planner.clock.states += 1;
            }
        }
        true
    }

    fn openings(&mut self, spent: u64, budget: u64) -> Result<Vec<Opening>, Interruption> {
        let sets = if self.planner.is_blind() {
            vec![self.every_step(budget)]
        } else {
            self.sets(budget).map_err(Interruption::Limit)?
        };
        let needed = self.cost_of_landmarks(&sets);
        if needed > budget && sets.iter().all(|set| !set.openings.is_empty()) {
            self.postpone(spent, sets.iter().map(|set| set.next_budget).fold(needed, u64::min));
            return Ok(Vec::new());
        }
        let Some(set) = sets.into_iter().min_by_key(|set| set.openings.len()) else {
            return Ok(Vec::new());
        };
        self.postpone(spent, set.next_budget);
        Ok(set.openings)
    }

    /// The stubborn sets of the first few flaws, less those that are far larger than the smallest.
    fn sets(&mut self, budget: u64) -> Result<Vec<StubbornSet>, Limit> {
        let flaws: Vec<Flaw> = self.planner.trial.flaws().take(FLAWS_COMPARED).collect();
        let mut bounds = Bounds { budget, events: 512, rigour: self.search.rigour };
        let mut sets = Vec::new();
        while sets.is_empty() {
            self.planner.clock.check()?;
            let work = self.planner.clock.work;
            for flaw in &flaws {
                sets.extend(StubbornSet::of(
                    self.planner,
                    flaw,
                    bounds,
                    &mut self.search.obstacles,
                ));
                if sets.last().is_some_and(|set| set.openings.is_empty()) {
                    break;
                }
            }
            // One event can bring on any number of others, so a walk may have gone far past its bound.
            let logged =
                (self.planner.clock.work - work) as usize * EVENTS_PER_WORK / flaws.len().max(1);
            bounds.events = bounds.events.max(logged).saturating_mul(8);
        }
        Ok(sets)
    }

    /// A plan has a step from each stubborn set, so stubborn sets that share none add up.
    fn cost_of_landmarks(&self, sets: &[StubbornSet]) -> u64 {
        let landmarks = &self.search.landmarks;
        let (mut total, mut used) = (landmarks.unspent(), FxHashSet::default());
        for StubbornSet { openings, .. } in sets {
            if openings.iter().all(|it| !used.contains(&it.step) && !landmarks.covers(it.step)) {
                total += openings.iter().map(|opening| opening.price).min().unwrap_or(0);
                used.extend(openings.iter().map(|opening| opening.step).filter(|_| sets.len() > 1));
            }
        }
        total
    }

    fn every_step(&mut self, budget: u64) -> StubbornSet {
        let Planner { trial, reach, clock, .. } = &mut *self.planner;
        clock.work += (trial.system.vertex_count() / EVENTS_PER_WORK) as u64;
        let mut steps = Vec::new();
        for vertex in trial.system.vertices() {
            let is_legal = |action: &Action| match *action {
                Action::Apply(_) => vertex.mark() == Mark::Replaceable,
                Action::Rewrite(id) => trial
                    .style
                    .rules()
                    .get(id)
                    .is_some_and(|rule| rule.matcher().matches_at(vertex)),
                Action::Fold => vertex.is_foldable(),
            };
            let actions = reach.survey.actions(vertex).filter(is_legal);
            steps.extend(actions.map(|action| Move { action, at: vertex.id() }));
        }
        let mut set = StubbornSet { openings: Vec::new(), next_budget: NEVER };
        for step in steps {
            match trial.price(step) {
                Ok(price) if price <= budget => {
                    set.openings.push(Opening { step, price, chain: price })
                }
                Ok(price) => set.next_budget = set.next_budget.min(price),
                Err(_) => {}
            }
        }
        set
    }
}
