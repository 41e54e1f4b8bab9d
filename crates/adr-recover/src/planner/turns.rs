//! The turns that the stages take, from the violations to an outcome.

use super::choice::{Chooser, Conflict, choose_some};
use super::search::{Groups, Impasse, Stop, alternatives, repair_what_is_left};
use super::trial::Route;
use super::trim::trim;
use super::write_up::write_up;
use super::{NEVER, Planner};
use crate::logic::Violation;
use crate::{Limit, Obstacle, Plan, Recovery, Stage};

/// The first turn is about what it takes the choice stage to read the forest, so a fault that the
/// search repairs in less never pays for that. Each further turn is twice as long.
const FIRST_TURN: u64 = 20_000;
const TURN_PER_VERTEX: u64 = 4;

/// Faults are likely to compete if there are more than so many, with so few vertices for each.
const MANY_FAULTS: usize = 8;
const VERTICES_PER_FAULT: usize = 50;

/// In a forest this small even a search of every step goes first: it finds a short plan sooner than
/// the choice stage can list the forms of a style that creates nodes.
const FEW_VERTICES: usize = 32;

/// With a plan in hand, this much effort for each second of the timeout goes into bettering it or
/// proving it best. Counting effort and not time keeps the answer the same on every run.
const EFFORT_PER_SECOND: f64 = 600_000.0;

/// The share of the timeout for a whole plan, when a partial one may be needed after it.
const SHARE_FOR_WHOLE: f64 = 0.7;

/// The solver then has until this share, and the search the rest.
const SHARE_FOR_CHOOSING_SOME: f64 = 0.9;

/// A plan that is not proved cheapest may be trimmed until this share of the timeout has passed.
const SHARE_FOR_TRIMMING: f64 = 1.1;

enum Ending {
    /// The best plan is proved cheapest, or a better one is not worth waiting for.
    Content,
    Impossible(Vec<Obstacle>),
    Limit(Limit),
}

struct Turns<'p, 'a> {
    planner: &'p mut Planner<'a>,
    violations: Vec<Violation>,
    groups: Groups,
    /// `None` once it has nothing left to try.
    chooser: Option<Chooser>,
    settles: bool,
}

pub(super) fn plan(planner: &mut Planner<'_>, settles: bool) -> (Recovery, Option<Plan>) {
    planner.allow(if settles { SHARE_FOR_WHOLE } else { 1.0 });
    let (violations, options): (Vec<_>, _) =
        (planner.trial.all_violations().cloned().collect(), planner.trial.options);
    let groups = Groups::new(planner, &violations);
    let chooser =
        (options.uses(Stage::LocalSearch) || options.uses(Stage::Solver)).then(Chooser::default);
    let mut turns = Turns { planner, violations, groups, chooser, settles };
    let ending = turns.alternate();
    turns.planner.clock.turn_ends = NEVER;
    if matches!(ending, Ending::Limit(_)) && turns.planner.best.is_none() {
        turns.planner.allow(if settles { 1.0 } else { SHARE_FOR_TRIMMING });
        turns.groups.join(turns.planner, 0);
    }
    let partial = turns.planner.best.is_none().then(|| turns.partial_plan()).flatten();
    if let Some(plans) = turns.plans() {
        return (Recovery::Found(plans), None);
    }
    let recovery = match ending {
        Ending::Impossible(obstacles) => Recovery::Impossible(obstacles),
        Ending::Limit(limit) => {
            Recovery::gave_up(limit, turns.planner.clock.progress(), partial.clone())
        }
        Ending::Content => {
            Recovery::gave_up(Limit::Time, turns.planner.clock.progress(), partial.clone())
        }
    };
    (recovery, partial)
}

impl Turns<'_, '_> {
    fn alternate(&mut self) -> Ending {
        let (options, vertices) =
            (self.planner.trial.options, self.planner.trial.system.vertex_count());
        let is_crowded = self.is_crowded();
        let is_small = vertices <= FEW_VERTICES && !is_crowded;
        let mut is_searching = is_small || !self.planner.is_blind();
        let (mut length, mut last_work) = (FIRST_TURN + TURN_PER_VERTEX * vertices as u64, NEVER);
        for turn in 1.. {
            is_searching = options.uses(Stage::Search) && (is_searching || self.chooser.is_none());
            if !is_searching && self.chooser.is_none() {
                break;
            }
            // The search gets little where the choice stage is likely to do better.
            let is_better = |it: &Chooser| is_crowded || self.planner.is_blind() || it.knows_all();
            let is_weak = is_searching && self.chooser.as_ref().is_some_and(is_better);
            let effort = match (is_weak, turn) {
                (true, 1) if is_small => length / 4,
                // A crowd of violations may have one cause, which the first one's repair shows.
                (true, 1) => 1,
                (true, _) => length / 16,
                (false, _) => length,
            };
            self.planner.clock.turn_ends =
                self.planner.clock.work.saturating_add(effort).min(last_work);
            let ending = if is_searching { self.search() } else { self.choose() };
            let is_lost = is_searching && self.planner.is_blind() && !options.exhaustive;
            if is_lost && ending.is_none() && self.planner.best.is_none() {
                self.planner.clock.turn_ends = self.planner.clock.work.saturating_add(length / 2);
                self.groups.go_greedy(self.planner);
            }
            if self.planner.is_proved() {
                break;
            } else if self.planner.is_too_dear() {
                return Ending::Impossible(vec![Obstacle::MaxCost(self.planner.ceiling())]);
            } else if let Some(ending) =
                ending.or(self.planner.clock.check().err().map(Ending::Limit))
            {
                return ending;
            }
            if self.planner.best.is_some() && last_work == NEVER {
                last_work = self.planner.clock.work.saturating_add(self.effort());
                self.planner.allow(1.0);
            } else if self.planner.clock.work >= last_work {
                break;
            }
            is_searching = !is_searching;
            length = if turn % 2 == 0 { length.saturating_mul(2) } else { length };
        }
        Ending::Content
    }

    fn is_crowded(&self) -> bool {
        let vertices = self.planner.trial.system.vertex_count();
        self.violations.len() > MANY_FAULTS.max(vertices / VERTICES_PER_FAULT)
    }

    fn effort(&self) -> u64 {
        (self.planner.trial.options.timeout.as_secs_f64() * EFFORT_PER_SECOND) as u64
    }

    fn search(&mut self) -> Option<Ending> {
        match self.groups.advance(self.planner) {
            // An evaluation that was interrupted may have said anything.
            _ if self.planner.clock.interrupt.is_due() => Some(Ending::Limit(Limit::Time)),
            Ok(()) => Some(Ending::Content),
            Err(Stop::Paused) => None,
            Err(Stop::Limit(limit)) => Some(Ending::Limit(limit)),
            Err(Stop::Impossible(violations, obstacles)) => {
                Some(Ending::Impossible(self.blame(&violations, obstacles)))
            }
        }
    }

    fn choose(&mut self) -> Option<Ending> {
        match self.chooser.as_mut()?.advance(self.planner, &self.violations) {
            Ok(Some(conflict)) => return Some(Ending::Impossible(self.explain(conflict))),
            Ok(None) => self.chooser.take_if(|chooser| chooser.is_spent()),
            Err(limit) => return Some(Ending::Limit(limit)),
        };
        None
    }

    /// What the search met on the way to proving several violations hopeless is mostly bystanders,
    /// so the solver is asked for a conflict among them.
    fn blame(&mut self, hopeless: &[Violation], met: Vec<Obstacle>) -> Vec<Obstacle> {
        let named = Conflict::of(&self.planner.trial, hopeless);
        if hopeless.len() > 1 || met.is_empty() {
            self.planner.clock.turn_ends =
                self.planner.clock.work.saturating_add(self.effort() / 20).max(FIRST_TURN);
            if let Some(Ending::Impossible(obstacles)) = self.choose() {
                return obstacles;
            }
        }
        let is_plain = self.violations.len() == 1 && !met.is_empty();
        (!is_plain).then(|| named.into_obstacle()).into_iter().chain(met).collect()
    }

    /// Of a violation that is hopeless on its own, the search can say more.
    fn explain(&mut self, conflict: Conflict) -> Vec<Obstacle> {
        let alone = conflict.only_violation(&self.planner.trial, &self.violations);
        let met = alone.map_or_else(Vec::new, |alone| Impasse::new(self.planner).of_one(alone));
        let is_plain = self.violations.len() == 1 && !met.is_empty() && !conflict.has_limits();
        (!is_plain).then(|| conflict.into_obstacle()).into_iter().chain(met).collect()
    }

    fn plans(&mut self) -> Option<Vec<Plan>> {
        let planner = &mut *self.planner;
        planner.best.as_ref()?;
        planner.allow(1.0);
        if planner.is_proved() && planner.trial.options.uses(Stage::Search) {
            self.groups.break_ties(planner);
        }
        let mut best = planner.best.clone()?;
        if !planner.is_proved() {
            planner.allow(SHARE_FOR_TRIMMING);
            best = trim(planner, best);
        }
        let routes = match planner.trial.options.plans {
            1 => vec![best],
            wanted => {
                let routes = alternatives(planner, best.clone(), &self.groups, wanted);
                if routes.is_empty() { vec![best] } else { routes }
            }
        };
        let lower_bound = planner.clock.progress.lower_bound;
        planner.finish();
        let plans =
            routes.iter().filter_map(|route| write_up(&mut planner.trial, route, lower_bound));
        Some(plans.collect()).filter(|plans: &Vec<Plan>| !plans.is_empty())
    }

    /// One that turns out to be whole is offered instead.
    fn partial_plan(&mut self) -> Option<Plan> {
        let joined = self.groups.partial.take().map(|(_, route)| route).unwrap_or_default();
        let route = if self.settles { self.salvage(joined) } else { joined };
        self.planner.finish();
        let trial = &mut self.planner.trial;
        let is_whole = self.settles && trial.replay(&route, 0, None) && trial.is_plan();
        trial.unwind(0);
        if is_whole {
            self.planner.offer(route);
            return None;
        }
        write_up(&mut self.planner.trial, &route, 0).filter(|plan| !plan.steps().is_empty())
    }

    /// The solver repairs as many violations as it can, and then the search tries each other one.
    fn salvage(&mut self, joined: Route) -> Route {
        let (effort, is_crowded) = (self.effort() / 8 + FIRST_TURN, self.is_crowded());
        let planner = &mut *self.planner;
        planner.allow(SHARE_FOR_CHOOSING_SOME);
        planner.clock.states = 0;
        planner.clock.turn_ends = planner.clock.work.saturating_add(effort);
        let chosen = (is_crowded || planner.is_blind())
            .then(|| choose_some(planner, &self.violations))
            .flatten();
        planner.allow(SHARE_FOR_TRIMMING);
        let left_by = |route: &Route| {
            let is_legal = planner.trial.replay(route, 0, None) && planner.trial.is_flawless();
            let left = if is_legal { planner.trial.all_violations().count() } else { usize::MAX };
            planner.trial.unwind(0);
            (left, route.rank())
        };
        let mut starts: Vec<Route> = [Route::default(), joined].into_iter().chain(chosen).collect();
        starts.sort_by_cached_key(left_by);
        planner.trial.replay(&starts[0], 0, None);
        planner.clock.turn_ends = planner.clock.work.saturating_add(effort);
        repair_what_is_left(planner);
        let is_polished = starts[0].is_polished && planner.trial.depth() == starts[0].legs.len();
        let route = Route { is_polished, ..planner.trial.route() };
        planner.trial.unwind(0);
        planner.trial.tolerate(&self.violations);
        trim(planner, route)
    }
}
