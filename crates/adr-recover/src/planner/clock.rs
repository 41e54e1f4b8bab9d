//! The budgets of a search for plans, and its progress reports.

use std::time::{Duration, Instant};

use super::NEVER;
use crate::logic::Interrupt;
use crate::{Limit, Options, Progress};

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// One remembered state, with the slack of its table.
const BYTES_PER_STATE: usize = 96;

pub(super) struct Clock<'a> {
    options: &'a Options<'a>,
    started: Instant,
    next_report: Duration,
    /// When the present phase must stop, inside an evaluation too.
    pub(super) interrupt: Interrupt,
    /// Steps tried and places considered. Unlike time, it is the same on every run.
    pub(super) work: u64,
    /// The work at which the stage that is running should give way.
    pub(super) turn_ends: u64,
    pub(super) states: usize,
    pub(super) progress: Progress,
}

impl<'a> Clock<'a> {
    pub(super) fn new(options: &'a Options<'a>, started: Instant) -> Self {
        Self {
            options,
            started,
            next_report: REPORT_INTERVAL,
            interrupt: Interrupt::default(),
            work: 0,
            turn_ends: NEVER,
            states: 0,
            progress: Progress::default(),
        }
    }

    /// Lets the present phase run until this share of the timeout has passed.
    pub(super) fn allow(&mut self, share: f64) {
        self.interrupt = self.options.interrupt_after(self.started, share);
    }

    pub(super) fn count_step(&mut self) -> Result<(), Limit> {
        self.progress.steps_tried += 1;
        self.work += 4;
        self.check()
    }

    pub(super) fn check(&mut self) -> Result<(), Limit> {
        if self.options.is_moot.is_some_and(|is_moot| is_moot()) || self.interrupt.is_due() {
            return Err(Limit::Time);
        }
        if self.states.saturating_mul(BYTES_PER_STATE) > self.options.memory {
            return Err(Limit::Memory);
        }
        if let Some(report) = self.options.on_progress
            && self.progress().elapsed >= self.next_report
        {
            self.next_report = self.progress.elapsed + REPORT_INTERVAL;
            report(self.progress);
        }
        Ok(())
    }

    pub(super) fn progress(&mut self) -> Progress {
        self.progress.elapsed = self.started.elapsed();
        self.progress
    }

    pub(super) fn timeout(&self) -> Duration {
        self.options.timeout
    }

    pub(super) fn time_left(&self) -> Duration {
        self.options.timeout.saturating_sub(self.started.elapsed())
    }

    pub(super) fn is_turn_over(&self) -> bool {
        self.work >= self.turn_ends
    }

    /// An evaluation that was interrupted may have said anything, so nothing is proved after that.
    pub(super) fn raise_lower_bound(&mut self, bound: u64) {
        if bound > self.progress.lower_bound && !self.interrupt.is_due() {
            self.progress.lower_bound = bound;
        }
    }
}
