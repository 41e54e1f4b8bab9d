//! How a run ended.

use std::fmt;

use crate::{RewriteError, RuleId};

/// Why a [`Runner`](crate::Runner) stopped. Whatever the reason, the rewrites so far stand.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// No rule can be applied anywhere.
    NormalForm,
    /// It made as many rewrites as it may. A rule may still match.
    RewriteLimit,
    /// A rewrite took the forest past this limit.
    VertexLimit,
    /// The time ran out.
    TimeLimit,
    /// The system's [interrupt](crate::track::System::set_interrupt) came due.
    Interrupted,
    /// A rule matched but could not be applied, for a reason other than its guards.
    Refused(RewriteError),
}

/// What a run did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Report {
    pub(super) stop_reason: StopReason,
    pub(super) rewrites: Vec<(RuleId, u64)>,
}

impl Report {
    /// Why it stopped.
    pub fn stop_reason(&self) -> &StopReason {
        &self.stop_reason
    }

    /// How many rewrites it made.
    pub fn rewrites(&self) -> u64 {
        self.rewrites.iter().map(|&(_, count)| count).sum()
    }

    /// How many of them each rule made.
    pub fn rewrites_by_rule(&self) -> impl ExactSizeIterator<Item = (RuleId, u64)> {
        self.rewrites.iter().copied()
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NormalForm => "a normal form",
            Self::RewriteLimit => "the limit on rewrites",
            Self::VertexLimit => "the limit on vertices",
            Self::TimeLimit => "the time limit",
            Self::Interrupted => "an interrupt",
            Self::Refused(error) => return write!(f, "a refused step: {error}"),
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.rewrites() == 1 { "" } else { "s" };
        write!(f, "stopped after {} rewrite{plural} at {}", self.rewrites(), self.stop_reason)
    }
}
