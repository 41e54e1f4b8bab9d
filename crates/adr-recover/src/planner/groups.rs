//! Repairing independent violations independently.
//!
//! Each violation starts as a group of its own, solved while the others are tolerated. The routes
//! are joined and checked. If the credits show that nothing is cheaper, that is the answer; if not,
//! groups that may interact are merged and solved together, until only one is left.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::credit::{Credit, Credits, clusters};
use super::search::{Ending, Search, Solution};
use super::trial::Route;
use super::{NEVER, Planner};
use crate::logic::Violation;
use crate::{Limit, Recovery};

/// The effort of a group's first turn. Each further turn gets four times as much.
const FIRST_TURN: u64 = 4_000;

/// With a plan in hand, this much effort for each second of the timeout goes into bettering it or
/// proving it best. Counting effort and not time keeps the answer the same on every run.
const PROOF_EFFORT_PER_SECOND: f64 = 400_000.0;

/// A joined plan of up to this many steps gets this much effort to find a tie that removes less.
const JOINED_TIE_STEPS: usize = 16;
const JOINED_TIE_EFFORT: u64 = 3 * FIRST_TURN;

#[derive(Default)]
pub(super) struct Group {
    pub(super) violations: Vec<Violation>,
    search: Search,
    /// The best route for these violations alone.
    pub(super) route: Option<Route>,
    is_solved: bool,
    /// Its own credit last, once proved, after those of the groups that it was merged from.
    credits: Vec<Credit>,
    has_credit: bool,
    /// Whether its route fitted the joined plan.
    pub(super) fits: bool,
}

struct Solver<'s, 'a> {
    planner: &'s mut Planner<'a>,
    groups: Vec<Group>,
    /// The best joined route so far, after how many violations it leaves.
    best: Option<(usize, Route)>,
    /// When to be content with the best plan, once there is one.
    last_work: u64,
}

enum Stop {
    /// This group has no repair.
    Impossible(usize),
    TooDear,
    Limit(Limit),
    /// There is a plan, and a better one is not worth waiting for.
    Content,
}

pub(super) fn solve(planner: &mut Planner<'_>) -> Recovery {
    let violations: Vec<Violation> = planner.trial.all_violations().cloned().collect();
    let size = if planner.trial.options.exhaustive { violations.len() } else { 1 };
    let group = |some: &[Violation]| Group { violations: some.to_vec(), ..Group::default() };
    let groups = violations.chunks(size).map(group).collect();
    let mut solver = Solver { planner, groups, best: None, last_work: NEVER };
    let stop = solver.improve().err();
    match stop {
        None => solver.break_ties(),
        Some(Stop::Limit(_)) => solver.join(0),
        Some(_) => {}
    }
    let Solver { planner, groups, best, .. } = solver;
    let limit = match stop {
        Some(Stop::Impossible(index)) => {
            let Group { violations, search, .. } = &groups[index];
            return planner.impasse(violations, &search.snags, search.bound != NEVER);
        }
        Some(Stop::TooDear) => return planner.impasse(&[], &BTreeSet::new(), true),
        Some(Stop::Limit(limit)) => limit,
        Some(Stop::Content) | None => Limit::Time,
    };
    match best {
        Some((0, route)) => Recovery::Found(planner.plans(route, &groups)),
        best => {
            let best = best.filter(|(_, route)| !route.moves.is_empty());
            let partial = best.and_then(|(_, route)| planner.write_up(&route, 0));
            Recovery::gave_up(limit, planner.clock.progress, partial)
        }
    }
}

impl Solver<'_, '_> {
    /// Ends without a stop when the best route is proved cheapest.
    fn improve(&mut self) -> Result<(), Stop> {
        loop {
            self.solve_groups()?;
            self.join(4 * FIRST_TURN);
            if !self.is_proved() {
                self.prove_credits().map_err(Stop::Limit)?;
            }
            if self.is_proved() || self.groups.len() == 1 {
                return Ok(());
            }
            if self.planner.clock.progress.lower_bound > self.ceiling() {
                return Err(Stop::TooDear);
            }
            self.merge();
        }
    }

    /// Each group's route removes the fewest edges for that group, but a plan may do better still
    /// by letting one edge serve two groups.
    fn break_ties(&mut self) {
        let Some((0, route)) = &mut self.best else { return };
        if self.groups.len() == 1 || route.removed == 0 || route.moves.len() > JOINED_TIE_STEPS {
            return;
        }
        let credits = Credits::pack(self.groups.iter().flat_map(|group| &group.credits));
        let mut search = Search::for_ties(route.clone(), credits);
        self.groups.iter().for_each(|group| self.planner.trial.take_on(&group.violations));
        let ending = search.run(self.planner, route.cost, JOINED_TIE_EFFORT);
        self.groups.iter().for_each(|group| self.planner.trial.tolerate(&group.violations));
        search.forget(self.planner);
        if let Ok(Ending::Solved(mut solutions)) = ending
            && let Some(best) = solutions.pop()
        {
            *route = best.route;
        }
    }

    fn plan_cost(&self) -> Option<u64> {
        self.best.as_ref().filter(|best| best.0 == 0).map(|(_, route)| route.cost)
    }

    fn ceiling(&self) -> u64 {
        self.plan_cost().or(self.planner.trial.options.max_cost).unwrap_or(NEVER)
    }

    fn is_proved(&self) -> bool {
        self.plan_cost().is_some_and(|cost| cost <= self.planner.clock.progress.lower_bound)
    }

    /// The groups take turns, so that a hard one hides neither a hopeless one nor easy ones.
    fn solve_groups(&mut self) -> Result<(), Stop> {
        let singles = self.groups.iter().enumerate().filter(|(_, it)| it.violations.len() == 1);
        let singles: FxHashMap<Violation, usize> =
            singles.map(|(index, group)| (group.violations[0].clone(), index)).collect();
        let exhaustive = self.planner.trial.options.exhaustive;
        let mut effort = if exhaustive { NEVER } else { FIRST_TURN };
        while self.groups.iter().any(|group| !group.is_solved) {
            for index in 0..self.groups.len() {
                if !self.groups[index].is_solved {
                    let cures = self.take_turn(index, effort)?;
                    self.absorb(index, cures.iter().filter_map(|cured| singles.get(cured)));
                }
            }
            effort = effort.saturating_mul(4);
            if self.plan_cost().is_none() && self.groups.iter().any(|group| !group.is_solved) {
                self.join(effort);
            }
        }
        self.groups.retain(|group| !group.violations.is_empty());
        Ok(())
    }

    /// A route that is the cheapest for some violations and cures others is the cheapest for all.
    fn absorb<'i>(&mut self, index: usize, cured: impl Iterator<Item = &'i usize>) {
        for &other in cured {
            if !self.groups[other].is_solved {
                let emptied = Group { is_solved: true, ..Group::default() };
                let mut group = std::mem::replace(&mut self.groups[other], emptied);
                group.search.forget(self.planner);
                self.groups[index].violations.extend(group.violations);
            }
        }
    }

    /// Returns the violations of other groups that a solution cures.
    fn take_turn(&mut self, index: usize, effort: u64) -> Result<Vec<Violation>, Stop> {
        let (ceiling, has_plan) = (self.ceiling(), self.plan_cost().is_some());
        let (planner, group) = (&mut *self.planner, &mut self.groups[index]);
        let left = self.last_work.saturating_sub(planner.clock.work);
        if left == 0 {
            return Err(Stop::Content);
        }
        planner.trial.take_on(&group.violations);
        let ending = group.search.run(planner, ceiling, effort.min(left));
        planner.trial.tolerate(&group.violations);
        if group.search.bound != NEVER {
            planner.clock.raise_lower_bound(group.search.bound);
        }
        match ending.map_err(Stop::Limit)? {
            Ending::Solved(mut solutions) => {
                group.search.forget(planner);
                let Some(Solution { route, cures }) = solutions.pop() else {
                    return Ok(Vec::new());
                };
                (group.route, group.is_solved) = (Some(route), true);
                Ok(cures)
            }
            Ending::Paused if effort == FIRST_TURN && planner.is_hopeless(&group.violations) => {
                group.search.bound = NEVER;
                Err(Stop::Impossible(index))
            }
            _ if has_plan && group.search.bound >= ceiling => Err(Stop::Content),
            Ending::Paused => Ok(Vec::new()),
            Ending::Exhausted => Err(Stop::Impossible(index)),
        }
    }

    /// Joins the groups' routes, with detours of this much effort, and keeps the result if it is best.
    fn join(&mut self, effort: u64) {
        let joined = self.planner.join(&mut self.groups, effort);
        let rank = |(unrepaired, route): &(usize, Route)| (*unrepaired, route.rank());
        if self.best.as_ref().is_none_or(|best| rank(&joined) < rank(best)) {
            self.best = Some(joined);
        }
        if self.plan_cost().is_some() && self.last_work == NEVER {
            let effort = self.planner.trial.options.timeout.as_secs_f64() * PROOF_EFFORT_PER_SECOND;
            self.last_work = self.planner.clock.work.saturating_add(effort as u64);
        }
    }

    fn prove_credits(&mut self) -> Result<(), Limit> {
        let ceiling = self.ceiling();
        for group in self.groups.iter_mut().filter(|group| !group.has_credit) {
            let cost = group.route.as_ref().map_or(0, |route| route.cost);
            self.planner.trial.take_on(&group.violations);
            let credit = Credit::prove(self.planner, cost, ceiling);
            self.planner.trial.tolerate(&group.violations);
            group.credits.push(credit?);
            group.has_credit = true;
        }
        let credits = Credits::pack(self.groups.iter().flat_map(|group| &group.credits));
        self.planner.clock.raise_lower_bound(credits.unspent());
        Ok(())
    }

    /// Merges groups whose credits share steps; failing that, those in any doubt; failing that, all.
    fn merge(&mut self) {
        let count = self.groups.len();
        let in_doubt = |group: &Group| {
            !group.fits
                || group.credits.last().map(|it| it.cost) < group.route.as_ref().map(|it| it.cost)
        };
        let by_doubt =
            (0..count).map(|index| if in_doubt(&self.groups[index]) { count } else { index });
        let choices =
            [clusters(self.groups.iter().map(|group| &group.credits[..])), by_doubt.collect()];
        let merges = |labels: &Vec<usize>| BTreeSet::from_iter(labels).len() < count;
        let labels = choices.into_iter().find(merges).unwrap_or_else(|| vec![0; count]);
        let mut parts = BTreeMap::<usize, Vec<Group>>::new();
        for (label, group) in labels.into_iter().zip(self.groups.drain(..)) {
            parts.entry(label).or_default().push(group);
        }
        self.groups.extend(parts.into_values().map(Group::merged));
        if let [whole] = &mut self.groups[..] {
            whole.search.bound = whole.search.bound.max(self.planner.clock.progress.lower_bound);
        }
    }
}

impl Group {
    fn merged(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        let mut whole = Self::default();
        for part in parts {
            whole.search.bound = whole.search.bound.max(part.search.bound);
            whole.violations.extend(part.violations);
            whole.credits.extend(part.credits);
        }
        whole.search.credits = Credits::pack(whole.credits.iter());
        whole.search.bound = whole.search.bound.max(whole.search.credits.unspent());
        whole
    }
}
