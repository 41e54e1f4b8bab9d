//! What has broken and healed that no check has reported yet.

use std::collections::BTreeSet;
use std::mem;

use crate::logic::{Outcome, Violation};

/// The net effect of some updates of a monitor: a violation that came and went is in neither set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unreported {
    broke: BTreeSet<Violation>,
    healed: BTreeSet<Violation>,
}

impl Unreported {
    pub(crate) fn add(&mut self, later: &Outcome) {
        for violation in later.broke() {
            if !self.healed.remove(violation) {
                self.broke.insert(violation.clone());
            }
        }
        for violation in later.healed() {
            if !self.broke.remove(violation) {
                self.healed.insert(violation.clone());
            }
        }
    }

    /// Hands over all of it, with one more update.
    pub(crate) fn take_with(&mut self, latest: Outcome) -> Outcome {
        if self.broke.is_empty() && self.healed.is_empty() {
            return latest;
        }
        self.add(&latest);
        Outcome::new(mem::take(&mut self.broke), mem::take(&mut self.healed))
    }
}
