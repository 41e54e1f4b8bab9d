//! Moves in a form that can be replayed, though what they make has another identity each time.

use smallvec::SmallVec;

use super::{Refusal, Trial};
use crate::Action;
use crate::graph::{Argument, NodeId};
use crate::track::VertexId;

/// An action at a vertex of the system as it is now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::planner) struct Move {
    pub(in crate::planner) action: Action,
    pub(in crate::planner) at: VertexId,
}

/// A vertex as a route knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::planner) enum Address {
    Old(VertexId),
    Made { step: usize, index: usize },
}

/// A node as a route knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::planner) enum NodeAddress {
    Old(Argument),
    Made { step: usize, index: usize },
}

/// One move of a route.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::planner) struct Leg {
    pub(in crate::planner) action: Action,
    pub(in crate::planner) at: Address,
    pub(in crate::planner) arguments: Vec<NodeAddress>,
}

/// Moves from the start.
#[derive(Clone, Debug, Default)]
pub(in crate::planner) struct Route {
    pub(in crate::planner) legs: Vec<Leg>,
    pub(in crate::planner) cost: u64,
    pub(in crate::planner) removed: usize,
    /// Whether the solver has seen that no one site could do with less.
    pub(in crate::planner) is_polished: bool,
}

type Arguments = SmallVec<[Argument; 2]>;

impl Route {
    /// The cheapest is best, and among equals the one that removes fewer running edges.
    pub(in crate::planner) fn rank(&self) -> (u64, usize) {
        (self.cost, self.removed)
    }
}

impl Leg {
    /// The same leg in a route where each step has another position.
    pub(in crate::planner) fn renumbered(&self, positions: &[usize]) -> Self {
        let mut leg = self.clone();
        if let Address::Made { step, .. } = &mut leg.at {
            *step = positions[*step];
        }
        for argument in &mut leg.arguments {
            if let NodeAddress::Made { step, .. } = argument {
                *step = positions[*step];
            }
        }
        leg
    }
}

impl Trial<'_> {
    /// What a leg means now, if the earlier steps of its route are at these depths. It means
    /// nothing if it needs the work of one that was left out.
    pub(in crate::planner) fn resolve(
        &self,
        leg: &Leg,
        depths: &[Option<usize>],
    ) -> Option<(Move, Arguments)> {
        let at = match leg.at {
            Address::Old(id) => id,
            Address::Made { step, index } => *self.frames[depths[step]?].made.get(index)?,
        };
        let arguments = leg.arguments.iter().map(|&argument| self.resolve_node(argument, depths));
        Some((Move { action: leg.action, at }, arguments.collect::<Option<_>>()?))
    }

    pub(in crate::planner) fn resolve_node(
        &self,
        node: NodeAddress,
        depths: &[Option<usize>],
    ) -> Option<Argument> {
        match node {
            NodeAddress::Old(argument) => Some(argument),
            NodeAddress::Made { step, index } => {
                self.frames[depths[step]?].made_nodes.get(index).map(|&node| node.into())
            }
        }
    }

    /// For a node that one of the moves created.
    pub(in crate::planner) fn address_of(&self, node: NodeId) -> Option<NodeAddress> {
        self.made_nodes.get(&node).copied()
    }

    /// Pushes the next leg of a route, and notes its depth.
    pub(in crate::planner) fn advance(
        &mut self,
        leg: &Leg,
        depths: &mut Vec<Option<usize>>,
    ) -> Result<(), Refusal> {
        let (step, arguments) = self.resolve(leg, depths).ok_or(Refusal::Illegal)?;
        self.push_with(step, &arguments, &[])?;
        depths.push(Some(self.depth() - 1));
        Ok(())
    }

    /// Pushes a route on top of the present moves, and says whether all of it was legal. `done` of
    /// its steps are those moves already. One step may be left out, with all that act on its work.
    pub(in crate::planner) fn replay(
        &mut self,
        route: &Route,
        done: usize,
        left_out: Option<usize>,
    ) -> bool {
        let mut depths: Vec<Option<usize>> = (0..done).map(Some).collect();
        route.legs.iter().enumerate().skip(done).all(|(index, leg)| {
            let is_skipped =
                left_out.is_some_and(|it| it == index || self.resolve(leg, &depths).is_none());
            depths.extend(is_skipped.then_some(None));
            is_skipped || self.advance(leg, &mut depths).is_ok()
        })
    }
}
