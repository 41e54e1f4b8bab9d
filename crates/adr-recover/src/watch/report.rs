//! The answer to one event.

use std::collections::HashSet;

use super::effect::Effect;
use crate::{Finding, Observation, Recovery, Step};

/// The answer to one event. A violation whose edges only passed their names on to new ones has
/// neither broken nor healed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The violations that the event caused, and any that a half-finished repair did.
    pub broke: Vec<Finding>,
    /// The violations that the event ended.
    pub healed: Vec<Finding>,
    /// How the search for a whole plan ended, if there was one.
    pub recovery: Option<Recovery>,
    /// The violations that the plan ended, if it was carried out.
    pub repaired: Option<Vec<Finding>>,
    /// The steps of the plan, whole or partial. For a [`Supervisor`](super::Supervisor), they are the
    /// steps that were really taken.
    pub actions: Vec<Effect>,
    /// The steps that a [`Supervisor`](super::Supervisor) tried, and that failed.
    pub failed: Vec<Effect>,
    /// After a search, the violations that are left once the `actions` are taken.
    pub unrepaired: Vec<Finding>,
    /// What a snapshot stood for.
    pub observation: Option<Observation>,
    pub(super) repair: Vec<Step>,
}

impl Report {
    /// Whether there is nothing to tell: a step that changed no violation, and no search.
    pub fn is_quiet(&self) -> bool {
        let has_findings = !self.broke.is_empty() || !self.healed.is_empty();
        !has_findings
            && self.recovery.is_none()
            && self.observation.is_none()
            && self.actions.is_empty()
            && self.failed.is_empty()
    }

    /// The steps that the watch carried out by itself, for the supervisor to enact.
    pub fn repair(&self) -> &[Step] {
        &self.repair
    }
}

/// A new root inherits a name, so a violation can go and come under one name. To whoever knows
/// violations by name it has lasted, and to report both would leave the outcome unclear.
pub(super) fn drop_namesakes(broke: &mut Vec<Finding>, healed: &mut Vec<Finding>) {
    if broke.is_empty() || healed.is_empty() {
        return;
    }
    let name = |it: &Finding| (it.violation().invariant(), it.edges().to_vec());
    let [new, old] = [&broke, &healed].map(|list| list.iter().map(name).collect::<HashSet<_>>());
    broke.retain(|finding| !old.contains(&name(finding)));
    healed.retain(|finding| !new.contains(&name(finding)));
}
