//! The real system, as a supervisor sees it.

use std::time::Instant;

use super::effect::Effect;
use super::history::Intent;
use super::imprint::Taken;

/// The real system, in which a [`Supervisor`](super::Supervisor)'s steps are done. A closure from an
/// [`Effect`] to whether it was done is one that keeps no record.
pub trait World {
    /// Does one step for real, and returns when that has succeeded or failed.
    ///
    /// To outlast a crash, first store the steps that were recorded so far and then `intent`, which
    /// starts with this step. The intent need only be stored again when it is not the rest of the
    /// one before.
    fn enact(&mut self, effect: &Effect, intent: &Intent) -> Enacted;

    /// Notes a step that was taken: one that an event stands for, or one that was enacted.
    fn record(&mut self, taken: Taken<'_>) {
        let _ = taken;
    }

    /// The time, by which failed steps are allowed again.
    fn now(&self) -> Instant {
        Instant::now()
    }
}

/// How an action ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Enacted {
    /// It happened, so the step is taken.
    Done,
    /// It did not, so the step is barred for a while.
    Failed,
    /// The caller is shutting down. The step stays first in the intent.
    Interrupted,
}

impl<F: FnMut(&Effect) -> bool> World for F {
    fn enact(&mut self, effect: &Effect, _: &Intent) -> Enacted {
        if self(effect) { Enacted::Done } else { Enacted::Failed }
    }
}
