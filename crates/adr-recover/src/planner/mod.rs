//! The planner. `docs/recovery.md` walks one case through it, and says why it loses no cheaper plan.
//!
//! Two stages take turns, with growing effort, and share the best plan and the lower bound:
//!
//! - [`search`] tries steps near each fault. It wins where faults are few or independent.
//! - [`choice`] lists where each part of the forest can end, and lets the [`solver`] choose. It
//!   wins where faults compete.
//!
//! Both try steps in place, on one [`trial`]. [`trim`] and [`write_up`] make a plan of the result.

mod choice;
mod clock;
mod search;
mod solver;
mod trial;
mod trim;
mod turns;
mod write_up;

use std::time::Instant;

use clock::Clock;
use search::Reach;
use trial::{Route, Trial};

use crate::logic::{Interrupt, Monitor};
use crate::track::System;
use crate::{Limit, Options, Plan, Recovery, Style};

/// A cost that nothing can pay. Sums saturate at it.
const NEVER: u64 = u64::MAX;

/// What the stages share.
struct Planner<'a> {
    trial: Trial<'a>,
    reach: Reach<'a>,
    clock: Clock<'a>,
    /// The best whole plan so far.
    best: Option<Route>,
}

/// What a caller asks for.
pub(crate) struct Request<'a> {
    pub(crate) options: &'a Options<'a>,
    pub(crate) started: Instant,
    /// Whether to go on to a partial plan if there is no whole one.
    pub(crate) settles: bool,
}

/// The outcome, and the partial plan if one was asked for. The system must be inside a transaction,
/// and the monitor up to date, with violations.
pub(crate) fn plan<'a>(
    style: &'a Style,
    system: &'a mut System,
    monitor: &'a mut Monitor,
    request: &Request<'a>,
) -> (Recovery, Option<Plan>) {
    let mut clock = Clock::new(request.options, request.started);
    if monitor.overflow().is_some() {
        return (Recovery::gave_up(Limit::Memory, clock.progress(), None), None);
    }
    let reach = Reach::new(style, system, request.options.policy.is_some());
    let trial = Trial::new(style, system, monitor, request.options);
    turns::plan(&mut Planner { trial, reach, clock, best: None }, request.settles)
}

impl Planner<'_> {
    /// Keeps a whole plan, if it is the best so far.
    fn offer(&mut self, route: Route) {
        let is_better = self.best.as_ref().is_none_or(|best| route.rank() < best.rank());
        if is_better && route.cost <= self.ceiling() {
            self.best = Some(route);
        }
    }

    /// No plan that costs more is of interest.
    fn ceiling(&self) -> u64 {
        self.best.as_ref().map(|best| best.cost).or(self.trial.options.max_cost).unwrap_or(NEVER)
    }

    fn is_proved(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.cost <= self.clock.progress.lower_bound)
    }

    fn is_too_dear(&self) -> bool {
        self.best.is_none() && self.clock.progress.lower_bound > self.ceiling()
    }

    /// Whether the search must try every step in every state.
    fn is_blind(&self) -> bool {
        self.trial.options.exhaustive || self.reach.survey.is_opaque
    }

    /// Lets what follows run until this share of the timeout has passed.
    fn allow(&mut self, share: f64) {
        self.clock.allow(share);
        self.trial.system.set_interrupt(self.clock.interrupt.clone());
    }

    /// Lets what follows take the time that it needs.
    fn finish(&mut self) {
        self.trial.system.set_interrupt(Interrupt::default());
    }
}
