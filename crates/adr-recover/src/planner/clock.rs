//! The budgets of a search, and its progress reports.

use std::time::{Duration, Instant};

use crate::{Limit, Options, Progress};

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// One remembered state, with the slack of its table.
const BYTES_PER_STATE: usize = 96;

pub(super) struct Clock<'a> {
    options: &'a Options<'a>,
    started: Instant,
    next_report: Duration,
    /// Steps tried and places considered. Unlike time, it is the same on every run.
    pub(super) work: u64,
    pub(super) states: usize,
    pub(super) progress: Progress,
}

impl<'a> Clock<'a> {
    pub(super) fn start(options: &'a Options<'a>) -> Self {
        let (started, progress) = (Instant::now(), Progress::default());
        Self { options, started, next_report: REPORT_INTERVAL, work: 0, states: 0, progress }
    }

    pub(super) fn count_step(&mut self) -> Result<(), Limit> {
        self.progress.steps_tried += 1;
        self.work += 4;
        self.check()
    }

    pub(super) fn check(&mut self) -> Result<(), Limit> {
        self.progress.elapsed = self.started.elapsed();
        let is_interrupted = self.options.interrupt.is_some_and(|should_stop| should_stop());
        if is_interrupted || self.progress.elapsed >= self.options.timeout {
            return Err(Limit::Time);
        }
        if self.states.saturating_mul(BYTES_PER_STATE) > self.options.memory {
            return Err(Limit::Memory);
        }
        if let Some(report) = self.options.on_progress
            && self.progress.elapsed >= self.next_report
        {
            self.next_report = self.progress.elapsed + REPORT_INTERVAL;
            report(self.progress);
        }
        Ok(())
    }

    pub(super) fn raise_lower_bound(&mut self, bound: u64) {
        self.progress.lower_bound = self.progress.lower_bound.max(bound);
    }
}
