//! What a caller can ask of a stress test.

use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

/// How to stress a system. The default asks about one fault, for 10 seconds, on every core.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub(super) faults: usize,
    pub(super) max_cost: Option<u64>,
    pub(super) timeout: Duration,
    pub(super) threads: usize,
    pub(super) on_progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

/// How far a stress test has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The length of the sequences that it is looking at.
    pub faults: usize,
    /// How many times it has run the planner.
    pub planned: usize,
    /// It is proved that some repair costs this much.
    pub worst_cost: u64,
    /// How long it has run.
    pub elapsed: Duration,
}

impl<'a> Options<'a> {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks about every sequence of up to `count` faults.
    pub fn faults(self, count: usize) -> Self {
        Self { faults: count, ..self }
    }

    /// Ignores plans that cost more.
    pub fn max_cost(self, cost: u64) -> Self {
        Self { max_cost: Some(cost), ..self }
    }

    /// Gives up after this long in all.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Uses at most this many threads, the caller's included. The answer does not depend on it.
    pub fn threads(self, count: usize) -> Self {
        Self { threads: count.max(1), ..self }
    }

    /// Reports about ten times a second, from any of the threads but from one at a time.
    pub fn on_progress(self, report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { on_progress: Some(report), ..self }
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            faults: 1,
            max_cost: None,
            timeout: Duration::from_secs(10),
            threads: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
            on_progress: None,
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("faults", &self.faults)
            .field("max_cost", &self.max_cost)
            .field("timeout", &self.timeout)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
