//! Choosing where each part of the forest ends, and only then how to get there.
//!
//! Two clients can each bind to a spare for 1: a to s or t, and b to s alone. No spare serves two.
//!
//! 1. [`sites`] cuts the forest into three links. [`explore`] finds two [`forms`] for each, loose for
//!    0 and bound for 1. Where a list is cut short, an [`outline`] stands for anything else.
//! 2. The [`model`] grounds the invariants over them: as ∨ at, bs, ¬as ∨ ¬bs.
//! 3. The solver chooses at and bs, and shows that nothing costs less than 2.
//! 4. [`order`] plays their steps. They are legal and repair everything, so the plan is optimal.
//!
//! If the cheapest solution uses an "anything else", the [`catalogue`] lists more there. If the steps
//! find no order, the choices that got stuck become a nogood; as that is no proof, it never raises
//! the bound.

mod catalogue;
mod conflict;
mod covers;
mod explore;
mod fillings;
mod forms;
mod interest;
mod menus;
mod model;
mod order;
mod outline;
mod routes;
mod sites;
mod worlds;

use rustc_hash::FxHashSet;

use self::catalogue::Catalogue;
pub(super) use self::conflict::Conflict;
use self::menus::{Meaning, Purpose};
use self::model::Model;
use self::order::{Variation, order};
use self::routes::Routes;
use super::solver::{Methods, Solver};
use super::trial::Route;
use super::{NEVER, Planner};
use crate::logic::Violation;
use crate::{Limit, Stage};

/// How many choices may become nogoods in one model.
const NOGOODS: usize = 64;

/// What shrinking a conflict may cost, besides as much again as finding it did.
const SHRINKING_EFFORT: u64 = 200_000;

/// The choice stage. It can be paused and resumed.
#[derive(Default)]
pub(super) struct Chooser {
    catalogue: Option<Catalogue>,
    attempt: Option<Attempt>,
    /// How many models it has made.
    rounds: u64,
    is_spent: bool,
}

/// One model, and the two searches in it.
struct Attempt {
    model: Model,
    /// Among the choices that can be carried out.
    exact: Solver,
    /// Among all choices, unless those are the same. Its bound holds for every plan.
    relaxed: Option<Solver>,
    nogoods: FxHashSet<usize>,
    /// What the latest solution that was played cost.
    played: u64,
    /// What each search gets at a time.
    effort: u64,
}

/// What one go at a model came to.
enum Progress {
    Some,
    NoSolution,
    /// The catalogue knows more, so a new model will too.
    Outdated,
    Spent,
}

impl Chooser {
    pub(super) fn is_spent(&self) -> bool {
        self.is_spent
    }

    /// Whether its model lists every choice there is, so that it needs no help but with the order.
    pub(super) fn knows_all(&self) -> bool {
        self.attempt.as_ref().is_some_and(Attempt::knows_all)
    }

    /// Offers plans and raises the bound until its turn is over, or it finds that there is no plan.
    pub(super) fn advance(
        &mut self,
        planner: &mut Planner<'_>,
        violations: &[Violation],
    ) -> Result<Option<Conflict>, Limit> {
        let catalogue = self.catalogue.get_or_insert_with(|| Catalogue::new(planner));
        loop {
            let mut attempt = match self.attempt.take() {
                Some(attempt) => attempt,
                None => Attempt::new(planner, catalogue, violations, Purpose::Plan(self.rounds))?,
            };
            match attempt.go_on(planner, catalogue)? {
                Progress::Some => self.attempt = Some(attempt),
                Progress::Outdated => self.rounds += 1,
                Progress::Spent => self.is_spent = true,
                Progress::NoSolution => return Ok(Some(attempt.conflict(planner))),
            }
            if self.is_spent
                || planner.is_proved()
                || planner.is_too_dear()
                || planner.clock.is_turn_over()
            {
                return Ok(None);
            }
        }
    }
}

/// Steps that repair as many violations as the solver can within its turn, and cause none.
pub(super) fn choose_some(planner: &mut Planner<'_>, violations: &[Violation]) -> Option<Route> {
    let (mut catalogue, effort) =
        (Catalogue::new(planner), planner.clock.turn_ends - planner.clock.work);
    let mut attempt = Attempt::new(planner, &mut catalogue, violations, Purpose::Partial).ok()?;
    let (last_work, mut best) = (planner.clock.work.saturating_add(effort), None);
    while planner.clock.work < last_work && attempt.nogoods.len() < NOGOODS {
        let until = (planner.clock.work + attempt.effort).min(last_work);
        let _ = attempt.exact.run(methods(planner), until, &mut planner.clock);
        let Ok(route) = attempt.play(planner, &catalogue, |it| it.trial.is_flawless()) else {
            break;
        };
        best = route.or(best);
        if attempt.exact.is_settled(methods(planner)) && attempt.played != NEVER
            || attempt.exact.is_infeasible()
        {
            break;
        }
    }
    best
}

fn methods(planner: &Planner<'_>) -> Methods {
    let options = planner.trial.options;
    Methods {
        local_search: options.uses(Stage::LocalSearch),
        integer_program: options.uses(Stage::Solver),
    }
}

impl Attempt {
    fn new(
        planner: &mut Planner<'_>,
        catalogue: &mut Catalogue,
        violations: &[Violation],
        purpose: Purpose,
    ) -> Result<Self, Limit> {
        let start = planner.clock.work;
        catalogue.survey(planner, violations)?;
        let model = Model::new(planner, catalogue, purpose)?;
        if !model.is_relaxation && purpose == Purpose::Plan(0) {
            let bound = Model::new(planner, catalogue, Purpose::Bound)?.problem.landmark_bound();
            planner.clock.raise_lower_bound(if bound == NEVER { 0 } else { bound });
        }
        let exact = Solver::new(
            &model.problem,
            |choice| model.meanings[choice].is_exact(),
            &mut planner.clock,
        );
        let effort = (planner.clock.work - start).max(2_000);
        Ok(Self {
            model,
            exact,
            relaxed: None,
            nogoods: FxHashSet::default(),
            played: NEVER,
            effort,
        })
    }

    fn knows_all(&self) -> bool {
        self.model.is_relaxation
            && self.nogoods.is_empty()
            && self.model.meanings.iter().all(Meaning::is_exact)
    }

    fn go_on(
        &mut self,
        planner: &mut Planner<'_>,
        catalogue: &mut Catalogue,
    ) -> Result<Progress, Limit> {
        let methods = methods(planner);
        let is_all = self.knows_all();
        let outcome = self.exact.run(methods, planner.clock.work + self.effort, &mut planner.clock);
        let bound = if is_all { self.exact.bound() } else { 0 };
        if bound == NEVER && !planner.clock.interrupt.is_due() {
            return Ok(Progress::NoSolution);
        }
        planner.clock.raise_lower_bound(bound);
        outcome?;
        if let Some(route) = self.play(planner, catalogue, |it| it.trial.is_plan())? {
            planner.offer(route);
        }
        let is_settled = (self.exact.is_settled(methods)
            && (self.played != NEVER || self.exact.solution().is_none()))
            || self.nogoods.len() >= NOGOODS;
        if is_all && self.nogoods.is_empty() {
            return Ok(if is_settled { Progress::Spent } else { Progress::Some });
        }
        self.effort += self.effort / 2;
        // Until a plan is in hand, the exact search gets a fair chance before its model is dropped.
        let patience = if planner.best.is_none() { self.model.problem.size() as u64 } else { 0 };
        let is_patient = planner.is_proved() || (!is_settled && self.effort < patience + 20_000);
        if self.model.is_relaxation {
            return self.relax(planner, catalogue, is_settled, is_patient);
        } else if is_patient {
            return Ok(Progress::Some);
        }
        catalogue.fill_more_holes(&[]);
        (0..catalogue.sites.len()).for_each(|site| _ = catalogue.list_more_forms(site));
        Ok(Progress::Outdated)
    }

    /// Plays the best solution, if it is new.
    fn play(
        &mut self,
        planner: &mut Planner<'_>,
        catalogue: &Catalogue,
        is_good: fn(&mut Planner<'_>) -> bool,
    ) -> Result<Option<Route>, Limit> {
        let Some(solution) = self.exact.solution() else { return Ok(None) };
        let cost = self.model.problem.price(&solution).cost;
        if cost >= self.played {
            return Ok(None);
        } else if catalogue.interest.has_path && self.model.refute(planner, &solution)? {
            self.relaxed = None;
            self.restart(planner);
            return Ok(None);
        }
        let is_form = |&choice: &usize| matches!(self.model.meanings[choice], Meaning::Form { .. });
        let choices: Vec<usize> = solution.into_iter().filter(is_form).collect();
        let chosen = (&Routes::new(&self.model.meanings, catalogue), &choices[..]);
        let played =
            match order(planner, chosen, &[Variation::Arguments, Variation::Detour], is_good)? {
                // Other arguments may have undone a repair, so the nogoods must come from the chosen ones.
                Err(stuck) if stuck.is_empty() => {
                    order(planner, chosen, &[Variation::Detour], is_good)?
                }
                played => played,
            };
        match played {
            Ok(route) => {
                self.played = cost;
                let is_polished = self.nogoods.is_empty() && route.cost <= cost;
                return Ok(Some(Route { is_polished, ..route }));
            }
            // The steps are legal and yet no repair, which only a vague model can hide.
            Err(stuck) if stuck.is_empty() => {
                self.played = cost;
                return Ok(None);
            }
            Err(stuck) => self.nogoods.extend(&stuck[..stuck.len().div_ceil(2)]),
        }
        self.restart(planner);
        Ok(None)
    }

    fn restart(&mut self, planner: &mut Planner<'_>) {
        let is_allowed = |choice: usize| {
            self.model.meanings[choice].is_exact() && !self.nogoods.contains(&choice)
        };
        (self.exact, self.played) =
            (Solver::new(&self.model.problem, is_allowed, &mut planner.clock), NEVER);
    }

    /// Raises the bound, and looks further wherever optimism is all that keeps it low.
    fn relax(
        &mut self,
        planner: &mut Planner<'_>,
        catalogue: &mut Catalogue,
        is_exact_settled: bool,
        is_patient: bool,
    ) -> Result<Progress, Limit> {
        if self.relaxed.is_none() {
            let bound = self.model.problem.landmark_bound();
            planner.clock.raise_lower_bound(if bound == NEVER { 0 } else { bound });
            if planner.is_proved() {
                return Ok(Progress::Some);
            }
        }
        let relaxed = self
            .relaxed
            .get_or_insert_with(|| Solver::new(&self.model.problem, |_| true, &mut planner.clock));
        let methods = methods(planner);
        relaxed.run(methods, planner.clock.work + self.effort, &mut planner.clock)?;
        if relaxed.is_infeasible() {
            return planner.clock.check().map(|()| Progress::NoSolution);
        }
        planner.clock.raise_lower_bound(relaxed.bound());
        let is_settled = is_exact_settled && relaxed.is_settled(methods);
        let hope = relaxed.solution().filter(|it| {
            self.model.problem.price(it).cost
                < planner.ceiling().saturating_add(u64::from(planner.best.is_none()))
        });
        if let Some(hope) = &hope
            && catalogue.interest.has_path
            && self.model.refute(planner, hope)?
        {
            self.relaxed = None;
            return Ok(Progress::Some);
        }
        let is_unfilled = |it: &Meaning| matches!(it, Meaning::Unfilled { is_complete: false, .. });
        let is_outdated = match hope {
            _ if is_patient || planner.is_proved() => false,
            Some(hope) => self.refine(catalogue, &hope),
            None if !is_settled
                && is_exact_settled
                && self.model.meanings.iter().any(is_unfilled) =>
            {
                catalogue.fill_more_holes(&[]);
                true
            }
            None => false,
        };
        Ok(if is_outdated {
            Progress::Outdated
        } else if is_settled {
            Progress::Spent
        } else {
            Progress::Some
        })
    }

    fn refine(&self, catalogue: &mut Catalogue, solution: &[usize]) -> bool {
        let (mut knows_more, mut unfilled) = (false, Vec::new());
        for meaning in solution.iter().map(|&choice| &self.model.meanings[choice]) {
            match meaning {
                Meaning::Unlisted { site } => knows_more |= catalogue.list_more_forms(*site),
                Meaning::Trunk(trunk) => knows_more |= catalogue.merge(*trunk),
                Meaning::Unfilled { site, is_complete: false, .. } => unfilled.push(*site),
                Meaning::Nothing
                | Meaning::Form { .. }
                | Meaning::Unfilled { .. }
                | Meaning::Guess => {}
            }
        }
        if !unfilled.is_empty() {
            catalogue.fill_more_holes(&unfilled);
        }
        knows_more || !unfilled.is_empty()
    }

    fn conflict(self, planner: &mut Planner<'_>) -> Conflict {
        let solver = self.relaxed.filter(Solver::is_infeasible).unwrap_or(self.exact);
        let last_work = planner.clock.work.saturating_mul(2).saturating_add(SHRINKING_EFFORT);
        let tags = solver.into_core().map(|core| core.conflict(last_work, &mut planner.clock));
        let [violated, mut others] = tags.unwrap_or_default();
        others.extend(self.model.problem.bans(&violated));
        Conflict::from_tags(&planner.trial, &self.model, [violated, others])
    }
}
