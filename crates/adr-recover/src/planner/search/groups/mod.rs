//! Repairing independent violations independently.
//!
//! Each violation starts as a group of its own, solved while the others are tolerated. The routes
//! are joined and checked. If the landmarks show that nothing is cheaper, that is the answer; if not,
//! groups that may interact are merged and solved together, until only one is left.

mod join;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use self::join::join;
pub(in crate::planner) use self::join::repair_what_is_left;
use super::deepening::{Ending, Search, Solution};
use super::impasse::Impasse;
use super::landmark::{Landmark, Landmarks, clusters};
use crate::logic::Violation;
use crate::planner::trial::Route;
use crate::planner::{NEVER, Planner};
use crate::{Limit, Obstacle};

/// The effort of a group's first turn. Each further turn gets four times as much.
const FIRST_TURN: u64 = 4_000;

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
    /// That of its latest turn.
    effort: u64,
    /// Its own landmark last, once proved, after those of the groups that it was merged from.
    landmarks: Vec<Landmark>,
    has_landmark: bool,
    /// Whether its route fitted the joined plan.
    pub(super) fits: bool,
}

/// The search for all the violations. It can be paused and resumed.
pub(in crate::planner) struct Groups {
    pub(super) groups: Vec<Group>,
    /// The best joined route that is no plan, after how many violations it leaves.
    pub(in crate::planner) partial: Option<(usize, Route)>,
    /// What each unsolved group gets on its next turn.
    effort: u64,
}

/// Why the search ended without proving a plan cheapest.
pub(in crate::planner) enum Stop {
    /// These violations have no repair, and this is what stood in the way.
    Impossible(Vec<Violation>, Vec<Obstacle>),
    Limit(Limit),
    Paused,
}

impl Groups {
    pub(in crate::planner) fn new(planner: &Planner<'_>, violations: &[Violation]) -> Self {
        let size = if planner.is_blind() { violations.len().max(1) } else { 1 };
        let group = |some: &[Violation]| Group { violations: some.to_vec(), ..Group::default() };
        Self {
            groups: violations.chunks(size).map(group).collect(),
            partial: None,
            effort: FIRST_TURN,
        }
    }

    /// Goes on until the best plan is proved cheapest, or there is a reason to stop.
    pub(in crate::planner) fn advance(&mut self, planner: &mut Planner<'_>) -> Result<(), Stop> {
        loop {
            self.solve_groups(planner)?;
            self.join(planner, 4 * FIRST_TURN);
            if !planner.is_proved() {
                self.prove_landmarks(planner)?;
            }
            if planner.is_proved() || self.groups.len() == 1 {
                return Ok(());
            }
            if planner.is_too_dear() {
                return Err(Stop::Paused);
            }
            self.merge(planner);
        }
    }

    /// Each group's route removes the fewest edges for that group, but a plan may do better still
    /// by letting one edge serve two groups. And the solver hardly looks at what is removed.
    pub(in crate::planner) fn break_ties(&mut self, planner: &mut Planner<'_>) {
        let is_searched = matches!(&self.groups[..], [whole] if whole.is_solved);
        let Some(route) = planner.best.as_ref().filter(|_| !is_searched) else { return };
        if route.removed == 0 || route.legs.len() > JOINED_TIE_STEPS {
            return;
        }
        let landmarks = Landmarks::pack(self.groups.iter().flat_map(|group| &group.landmarks));
        let (cost, mut search) = (route.cost, Search::for_ties(route.clone(), landmarks));
        self.groups.iter().for_each(|group| planner.trial.take_on(&group.violations));
        let ending = search.run(planner, cost, JOINED_TIE_EFFORT);
        self.groups.iter().for_each(|group| planner.trial.tolerate(&group.violations));
        search.forget(planner);
        if let Ok(Ending::Solved(solutions)) = ending {
            solutions.into_iter().for_each(|solution| planner.offer(solution.route));
        }
    }

    /// The groups take turns, so that a hard one hides neither a hopeless one nor easy ones.
    fn solve_groups(&mut self, planner: &mut Planner<'_>) -> Result<(), Stop> {
        let singles = self.groups.iter().enumerate().filter(|(_, it)| it.violations.len() == 1);
        let singles: FxHashMap<Violation, usize> =
            singles.map(|(index, group)| (group.violations[0].clone(), index)).collect();
        while self.groups.iter().any(|group| !group.is_solved) {
            for index in 0..self.groups.len() {
                if !self.groups[index].is_solved && self.groups[index].effort < self.effort {
                    let cures = self.take_turn(planner, index)?;
                    self.absorb(
                        planner,
                        index,
                        cures.iter().filter_map(|cured| singles.get(cured)),
                    );
                }
            }
            self.effort = self.effort.saturating_mul(4);
            if planner.best.is_none() && self.groups.iter().any(|group| !group.is_solved) {
                self.join(planner, self.effort);
            }
        }
        self.groups.retain(|group| !group.violations.is_empty());
        Ok(())
    }

    /// A route that is the cheapest for some violations and cures others is the cheapest for all.
    fn absorb<'i>(
        &mut self,
        planner: &mut Planner<'_>,
        index: usize,
        cured: impl Iterator<Item = &'i usize>,
    ) {
        for &other in cured {
            if !self.groups[other].is_solved {
                let emptied = Group { is_solved: true, ..Group::default() };
                let mut group = std::mem::replace(&mut self.groups[other], emptied);
                group.search.forget(planner);
                self.groups[index].violations.extend(group.violations);
            }
        }
    }

    /// Returns the violations of other groups that a solution cures.
    fn take_turn(
        &mut self,
        planner: &mut Planner<'_>,
        index: usize,
    ) -> Result<Vec<Violation>, Stop> {
        if planner.clock.is_turn_over() || planner.is_proved() {
            return Err(Stop::Paused);
        }
        let (group, ceiling) = (&mut self.groups[index], planner.ceiling());
        group.effort = self.effort;
        planner.trial.take_on(&group.violations);
        let effort = if planner.trial.options.exhaustive { NEVER } else { self.effort };
        let ending = group.search.run(planner, ceiling, effort);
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
                return Ok(cures);
            }
            Ending::Paused
                if self.effort == FIRST_TURN
                    && Impasse::new(planner).is_hopeless(&group.violations) => {}
            Ending::Paused => return Ok(Vec::new()),
            Ending::Exhausted if group.search.bound != NEVER => return Err(Stop::Paused),
            Ending::Exhausted => {}
        }
        let obstacles = Impasse::new(planner).obstacles(&group.violations, &group.search.obstacles);
        Err(Stop::Impossible(group.violations.clone(), obstacles))
    }

    /// Goes on from the best partial route, a violation at a time. It is how a blind search, which has
    /// all the violations in one group, gets a plan early.
    pub(in crate::planner) fn go_greedy(&mut self, planner: &mut Planner<'_>) {
        let start = self.partial.take().map(|(_, route)| route).unwrap_or_default();
        planner.trial.replay(&start, 0, None);
        repair_what_is_left(planner);
        let is_sound = planner.trial.is_flawless();
        let (unrepaired, route) = (planner.trial.all_violations().count(), planner.trial.route());
        planner.trial.unwind(0);
        self.groups.iter().for_each(|group| planner.trial.tolerate(&group.violations));
        match unrepaired {
            0 if is_sound => planner.offer(route),
            _ => self.partial = Some((unrepaired, route)),
        }
    }

    /// Joins the groups' routes, with detours of this much effort, and keeps the result if it is best.
    pub(in crate::planner) fn join(&mut self, planner: &mut Planner<'_>, effort: u64) {
        let rank = |(unrepaired, route): &(usize, Route)| (*unrepaired, route.rank());
        match join(planner, &mut self.groups, effort) {
            (0, route) => planner.offer(route),
            joined if self.partial.as_ref().is_none_or(|best| rank(&joined) < rank(best)) => {
                self.partial = Some(joined)
            }
            _ => {}
        }
    }

    fn prove_landmarks(&mut self, planner: &mut Planner<'_>) -> Result<(), Stop> {
        let ceiling = planner.ceiling();
        for group in self.groups.iter_mut().filter(|group| !group.has_landmark) {
            if planner.clock.is_turn_over() || planner.is_blind() {
                return Err(Stop::Paused);
            }
            let cost = group.route.as_ref().map_or(0, |route| route.cost);
            planner.trial.take_on(&group.violations);
            let landmark = Landmark::prove(planner, cost, ceiling);
            planner.trial.tolerate(&group.violations);
            group.landmarks.push(landmark.map_err(Stop::Limit)?);
            group.has_landmark = true;
        }
        let landmarks = Landmarks::pack(self.groups.iter().flat_map(|group| &group.landmarks));
        planner.clock.raise_lower_bound(landmarks.unspent());
        Ok(())
    }

    /// Merges groups whose landmarks share steps; failing that, those in any doubt; failing that, all.
    fn merge(&mut self, planner: &Planner<'_>) {
        let count = self.groups.len();
        let in_doubt = |group: &Group| {
            !group.fits
                || group.landmarks.last().map(|it| it.cost) < group.route.as_ref().map(|it| it.cost)
        };
        let by_doubt =
            (0..count).map(|index| if in_doubt(&self.groups[index]) { count } else { index });
        let choices =
            [clusters(self.groups.iter().map(|group| &group.landmarks[..])), by_doubt.collect()];
        let merges = |labels: &Vec<usize>| BTreeSet::from_iter(labels).len() < count;
        let labels = choices.into_iter().find(merges).unwrap_or_else(|| vec![0; count]);
        let mut parts = BTreeMap::<usize, Vec<Group>>::new();
        for (label, group) in labels.into_iter().zip(self.groups.drain(..)) {
            parts.entry(label).or_default().push(group);
        }
        self.groups.extend(parts.into_values().map(Group::merged));
        if let [whole] = &mut self.groups[..] {
            whole.search.bound = whole.search.bound.max(planner.clock.progress.lower_bound);
        }
        self.effort = FIRST_TURN;
    }
}

impl Group {
    pub(super) fn solved(violations: Vec<Violation>, route: Route) -> Self {
        Self { violations, route: Some(route), is_solved: true, ..Self::default() }
    }

    fn merged(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        let mut whole = Self::default();
        for part in parts {
            whole.search.bound = whole.search.bound.max(part.search.bound);
            whole.violations.extend(part.violations);
            whole.landmarks.extend(part.landmarks);
        }
        whole.search.landmarks = Landmarks::pack(whole.landmarks.iter());
        whole.search.bound = whole.search.bound.max(whole.search.landmarks.unspent());
        whole
    }
}
