//! Stopping an evaluation from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// When to give up an evaluation that is under way. The default never does.
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicBool, Ordering};
/// use adr_logic::Interrupt;
///
/// let flag = Arc::new(AtomicBool::new(false));
/// let interrupt = Interrupt::default().on(&flag);
/// assert!(!interrupt.is_due());
/// flag.store(true, Ordering::Relaxed);
/// assert!(interrupt.is_due());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    deadline: Option<Instant>,
    flag: Option<Arc<AtomicBool>>,
}

impl Interrupt {
    /// One that is never due.
    pub const NEVER: &'static Self = &Self { deadline: None, flag: None };

    /// Makes it due at this time too.
    #[must_use]
    pub fn at(self, deadline: Instant) -> Self {
        Self { deadline: Some(self.deadline.map_or(deadline, |old| old.min(deadline))), ..self }
    }

    /// Makes it due once this long has passed from now, too.
    #[must_use]
    pub fn after(self, time: Duration) -> Self {
        Instant::now().checked_add(time).into_iter().fold(self, Self::at)
    }

    /// Makes it due once another thread, or a signal handler, sets `flag`.
    #[must_use]
    pub fn on(self, flag: &Arc<AtomicBool>) -> Self {
        Self { flag: Some(Arc::clone(flag)), ..self }
    }

    /// Whether it is time to give up.
    pub fn is_due(&self) -> bool {
        self.flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
