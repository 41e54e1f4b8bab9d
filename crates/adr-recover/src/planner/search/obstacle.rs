//! What a search meets on its way.

use std::collections::BTreeSet;

use crate::Action;
use crate::graph::EdgeType;
use crate::logic::Clause;
use crate::planner::trial::{Move, Refusal, Trial};
use crate::track::VertexId;

/// How many obstacles are remembered.
const FEW: usize = 16;

/// An [`Obstacle`](crate::Obstacle) by identities, as a search meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ObstacleId {
    Fixed(VertexId),
    Kept(EdgeType),
    Contract(Action, Clause),
    Outside(VertexId),
    Vetoed,
}

impl ObstacleId {
    pub(super) fn of(step: Move, refusal: Refusal) -> Option<Self> {
        match (refusal, step.action) {
            (Refusal::Outside, _) => Some(Self::Outside(step.at)),
            (Refusal::Vetoed, _) => Some(Self::Vetoed),
            (Refusal::Kept(ty), _) => Some(Self::Kept(ty)),
            (Refusal::Contract(clause), action) => Some(Self::Contract(action, clause)),
            _ => None,
        }
    }

    /// Remembers it, unless it is about a vertex that only the trial has.
    pub(super) fn note(self, trial: &Trial<'_>, obstacles: &mut BTreeSet<Self>) {
        let is_new = matches!(self, Self::Fixed(id) if trial.made.contains_key(&id));
        if !is_new && obstacles.len() < FEW {
            obstacles.insert(self);
        }
    }
}
