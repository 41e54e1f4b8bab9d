//! The threads, and the clock that they share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use super::options::{Options, Progress};
use crate::Limit;
use crate::logic::Interrupt;

/// The most cases that are kept. Each takes a few hundred bytes.
const CASES: usize = 4_000_000;
/// As much as a main thread has.
const STACK: usize = 8 << 20;
const REPORT_EVERY: Duration = Duration::from_millis(100);

pub(super) struct Crew<'a> {
    pub(super) options: &'a Options<'a>,
    started: Instant,
    /// Its `elapsed` is that of the latest report.
    progress: Mutex<Progress>,
}

impl<'a> Crew<'a> {
    pub(super) fn new(options: &'a Options<'a>) -> Self {
        Self { options, started: Instant::now(), progress: Mutex::default() }
    }

    pub(super) fn time_left(&self) -> Duration {
        self.options.timeout.saturating_sub(self.started.elapsed())
    }

    /// Due when time has run out. Whatever it may have cut short is followed by [`Self::go_on`].
    pub(super) fn deadline(&self) -> Interrupt {
        Interrupt::default().after(self.time_left())
    }

    /// Fails if time has run out, or if there is no room for more `cases`.
    pub(super) fn go_on(&self, cases: usize) -> Result<(), Limit> {
        if cases >= CASES {
            return Err(Limit::Memory);
        }
        if self.time_left().is_zero() { Err(Limit::Time) } else { Ok(()) }
    }

    /// Updates the progress, and reports it if that is due.
    pub(super) fn note(&self, update: impl FnOnce(&mut Progress)) {
        let Some(report) = self.options.on_progress else { return };
        let Ok(mut progress) = self.progress.lock() else { return };
        update(&mut progress);
        let elapsed = self.started.elapsed();
        if elapsed >= progress.elapsed + REPORT_EVERY {
            progress.elapsed = elapsed;
            report(*progress);
        }
    }

    /// Does the jobs on all threads, first ones first, and returns their results in order.
    pub(super) fn map<J: Sync, R: Send>(
        &self,
        jobs: &[J],
        work: impl Fn(&J) -> R + Sync,
    ) -> Vec<R> {
        let next = AtomicUsize::new(0);
        let worker = || {
            let mine = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            mine.map_while(|job| Some((job, work(jobs.get(job)?)))).collect::<Vec<_>>()
        };
        let mut results = thread::scope(|scope| {
            // Where a thread cannot be had, the others do its share.
            let spawn =
                |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, worker).ok();
            let others: Vec<_> =
                (1..self.options.threads.min(jobs.len())).filter_map(spawn).collect();
            let mut results = worker();
            for other in others {
                results
                    .extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|&(job, _)| job);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
