//! The stubborn set of a flaw: legal steps, one of which some best plan starts with.
//!
//! A plan must have a first step that ends one of the facts that the flaw rests on. Either that
//! step can be moved to the front, or it depends on an earlier one, of which the same is true. The
//! stubborn set follows these chains backwards, cheapest first, and drops those that cost more than the
//! budget. It is found by walking the forest outward from the flaw.

mod arrivals;
mod contracts;
mod steps;
mod touches;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::graph::{EdgeType, NodeId};
use crate::logic::{Fact, ProductionId};
use crate::planner::search::flow::Port;
use crate::planner::search::obstacle::ObstacleId;
use crate::planner::search::reach::{Hazard, Reach, Survey};
use crate::planner::trial::{Flaw, Move, Trial};
use crate::planner::{NEVER, Planner};
use crate::track::VertexId;

/// So many events of a walk count as one unit of work.
pub(super) const EVENTS_PER_WORK: usize = 4;

#[derive(Debug, Default)]
pub(super) struct StubbornSet {
    /// Most promising first.
    pub(super) openings: Vec<Opening>,
    /// The least budget that could make the stubborn set larger, or `NEVER`.
    pub(super) next_budget: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Opening {
    pub(super) step: Move,
    pub(super) price: u64,
    /// What the cheapest chain from it to the flaw costs, itself included.
    pub(super) chain: u64,
}

/// Something that a step of the plan may do. Each is about the forest as it is now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Event {
    /// Exactly this step, at this price.
    Step(Move, u64),
    /// Any step at this vertex.
    At(VertexId),
    /// Any step at or below this vertex.
    Below(VertexId),
    /// A rewrite whose pattern reads this vertex, at its top or further down.
    Matched(VertexId),
    /// A rewrite further up whose pattern reads this vertex's type.
    TypeTested(VertexId),
    /// A step that takes this edge out of the graph.
    Removal(VertexId),
    /// A rewrite that has this vertex somewhere within a variable.
    Harm(VertexId, Hazard),
    /// An application of this production, anywhere or to an edge with this tentacle on this node.
    Application(ProductionId, Option<(usize, NodeId)>),
    /// A step that brings a further edge of a type into the graph, or to one node.
    Arrival(EdgeType, Option<(usize, NodeId)>),
    /// The first step towards such an arrival, at or below a vertex with this tentacle on the node.
    Source { vertex: VertexId, position: usize, target: Port },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    /// What a plan may still spend.
    pub(super) budget: u64,
    /// How many events to follow before giving up.
    pub(super) events: usize,
    pub(super) rigour: Rigour,
}

/// Only an exact stubborn set proves anything. The others find some plan where that is too slow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Rigour {
    #[default]
    Exact,
    /// A step that is legal now is taken to conflict with no earlier one.
    Hasty,
    /// Hasty, and every step counts as 1, for when the costs are far apart.
    ByLength,
}

struct Walk<'w, 'a> {
    trial: &'w mut Trial<'a>,
    reach: &'w mut Reach<'a>,
    survey: Rc<Survey<'a>>,
    obstacles: &'w mut BTreeSet<ObstacleId>,
    rigour: Rigour,
    /// For each event, the least that the steps after it in a chain cost. A step counts itself.
    spent: FxHashMap<Event, u64>,
    log: Vec<(Event, u64)>,
    /// Positions in the log, by a lower bound on the whole chain.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    openings: Vec<Opening>,
}

impl StubbornSet {
    /// `None` if it is larger than the bounds allow.
    pub(super) fn of(
        planner: &mut Planner<'_>,
        flaw: &Flaw,
        bounds: Bounds,
        obstacles: &mut BTreeSet<ObstacleId>,
    ) -> Option<Self> {
        let (facts, event) = match flaw {
            Flaw::Folded(edge) => (Vec::new(), Some(Event::Removal(*edge))),
            Flaw::Violation(violation) => (planner.trial.support(violation), None),
        };
        Self::for_ending(planner, &facts, event, bounds, obstacles)
    }

    /// The set for ending one of `facts`, or for bringing about `event`.
    pub(super) fn for_ending(
        planner: &mut Planner<'_>,
        facts: &[Fact],
        event: Option<Event>,
        bounds: Bounds,
        obstacles: &mut BTreeSet<ObstacleId>,
    ) -> Option<Self> {
        let mut walk = Walk {
            survey: Rc::clone(&planner.reach.survey),
            trial: &mut planner.trial,
            reach: &mut planner.reach,
            obstacles,
            rigour: bounds.rigour,
            spent: FxHashMap::with_capacity_and_hasher(28, Default::default()),
            log: Vec::with_capacity(32),
            queue: BinaryHeap::with_capacity(32),
            openings: Vec::new(),
        };
        facts.iter().for_each(|&fact| walk.end(fact, 0));
        event.into_iter().for_each(|event| walk.expect(event, 0));
        let set = walk.run(bounds);
        planner.clock.work += (walk.log.len() / EVENTS_PER_WORK) as u64 + 1;
        set
    }
}

impl Walk<'_, '_> {
    fn run(&mut self, bounds: Bounds) -> Option<StubbornSet> {
        let mut next_budget = NEVER;
        while let Some(Reverse((least, index))) = self.queue.pop() {
            let (event, spent) = self.log[index];
            if self.spent.get(&event) != Some(&spent) {
                continue;
            }
            if least > bounds.budget {
                next_budget = least;
                break;
            }
            if self.log.len() > bounds.events {
                return None;
            }
            self.follow(event, spent);
        }
        // A step that was reached again by a cheaper chain is listed twice.
        let mut openings = std::mem::take(&mut self.openings);
        openings.retain(|it| self.spent.get(&Event::Step(it.step, it.price)) == Some(&it.chain));
        openings.sort_by_key(|opening| opening.chain);
        Some(StubbornSet { openings, next_budget })
    }

    fn follow(&mut self, event: Event, spent: u64) -> Option<()> {
        match event {
            Event::Step(step, price) => self.follow_step(step, price, spent),
            Event::At(vertex) => self.follow_at(vertex, spent),
            Event::Below(vertex) => self.follow_below(vertex, spent),
            Event::Matched(vertex) => self.follow_matched(vertex, spent),
            Event::TypeTested(vertex) => self.follow_type_tested(vertex, spent),
            Event::Removal(edge) => self.follow_removal(edge, spent),
            Event::Harm(vertex, hazard) => self.follow_harm(vertex, hazard, spent),
            Event::Application(id, at) => self.follow_application(id, at, spent),
            Event::Arrival(ty, at) => self.follow_arrival(ty, at, spent),
            Event::Source { vertex, position, target } => {
                self.follow_source(vertex, position, target, spent)
            }
        }
    }

    /// Expects whatever could end a fact.
    fn end(&mut self, fact: Fact, spent: u64) {
        match fact {
            Fact::Present(edge) => {
                self.expect(Event::Removal(edge), spent);
                self.expect_harm(edge, Hazard::Reattach, spent);
            }
            Fact::Unmoved(edge) => self.expect_harm(edge, Hazard::Reattach, spent),
            Fact::NoMore { ty, at } => {
                let target = self.survey.flow.port(ty, at.map(|(position, _)| position));
                let last_step = self.reach.arrival(target).last_step;
                self.expect_costing(Event::Arrival(ty, at), spent, last_step);
            }
        }
    }

    /// Adds an event, which takes a step, before a chain that costs `spent`.
    fn expect(&mut self, event: Event, spent: u64) {
        self.expect_costing(event, spent, 1);
    }

    fn expect_costing(&mut self, event: Event, spent: u64, at_least: u64) {
        let least = spent.saturating_add(at_least);
        if least == NEVER {
            return;
        }
        let known = self.spent.entry(event).or_insert(NEVER);
        if spent < *known {
            *known = spent;
            self.queue.push(Reverse((least, self.log.len())));
            self.log.push((event, spent));
        }
    }

    fn note(&mut self, obstacle: ObstacleId) {
        obstacle.note(self.trial, self.obstacles);
    }
}
