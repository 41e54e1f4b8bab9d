//! Work is counted in steps and not in time, so that a parse always ends the same way.

/// The steps that a search may still take.
#[derive(Debug)]
pub(crate) struct Budget(u64);

/// The budget has run out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spent;

impl Budget {
    pub(crate) fn new(steps: u64) -> Self {
        Self(steps)
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Spent> {
        let left = self.0.checked_sub(steps as u64);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(Spent)
    }

    /// Lends at most `steps`, and never more than a quarter of what is left, to a shortcut.
    pub(crate) fn lend<T>(&mut self, steps: u64, shortcut: impl FnOnce(&mut Self) -> T) -> T {
        let mut loan = Self(steps.min(self.0 / 4));
        self.0 -= loan.0;
        let result = shortcut(&mut loan);
        self.0 += loan.0;
        result
    }
}
