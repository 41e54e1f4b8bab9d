//! Trying steps in place: a stack of moves over the system, and what is still wrong after them.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fingerprint::Spot;
use crate::graph::{Change, Cursor, EdgeType, GivenNames, NodeId, Status};
use crate::logic::{ApplyError, Clause, Fact, Monitor, Violation};
use crate::track::{System, TrackError, Vertex, VertexId};
use crate::{Action, Options, Step, Style};

/// The monitor is made to catch up before the graph's feed could forget this many changes.
const MAX_LAG: usize = crate::graph::history::FEED_MEMORY;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Move {
    pub(super) action: Action,
    pub(super) at: VertexId,
}

/// A vertex as a route knows it. One that the route makes has another identity on each replay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Address {
    Old(VertexId),
    Made { step: usize, index: usize },
}

/// Moves from the start, in a form that can be replayed.
#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    pub(super) moves: Vec<(Action, Address)>,
    pub(super) cost: u64,
    pub(super) removed: usize,
}

/// Something that a plan must put an end to.
#[derive(Clone, Debug)]
pub(super) enum Flaw {
    Violation(Violation),
    /// An edge that the plan made by folding, and that is still in the graph.
    Folded(VertexId),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Refusal {
    Outside,
    Vetoed,
    Kept(EdgeType),
    Contract(Clause),
    Illegal,
}

pub(super) struct Trial<'a> {
    pub(super) style: &'a Style,
    pub(super) options: &'a Options<'a>,
    pub(super) system: &'a mut System,
    monitor: &'a mut Monitor,
    frames: Vec<Frame>,
    /// The vertices that the moves made, each with its address.
    pub(super) made: FxHashMap<VertexId, Address>,
    pub(super) made_nodes: FxHashSet<NodeId>,
    pub(super) folded: Vec<VertexId>,
    /// What the moves may have changed, each with its signature at the start.
    pub(super) spots: Vec<(Spot, u128)>,
    /// The root of the subtree to keep to, and which old vertices are known to be in it.
    top: Option<VertexId>,
    inside: FxHashMap<VertexId, bool>,
    /// Violations from the start that are somebody else's problem, and those of them now gone.
    tolerated: FxHashSet<Violation>,
    pub(super) cured: BTreeSet<Violation>,
    violations: BTreeSet<Violation>,
    cursor: Cursor,
    lag: usize,
}

struct Frame {
    action: Action,
    address: Address,
    made: Vec<VertexId>,
    made_nodes: Vec<NodeId>,
    /// The totals after the move.
    cost: u64,
    removed: usize,
    /// What to restore.
    spots: usize,
    top: Option<VertexId>,
}

impl Route {
    /// The cheapest is best, and among equals the one that removes fewer running edges.
    pub(super) fn rank(&self) -> (u64, usize) {
        (self.cost, self.removed)
    }
}

impl<'a> Trial<'a> {
    /// It tolerates every violation until it is told to take some on.
    pub(super) fn new(
        style: &'a Style,
        system: &'a mut System,
        monitor: &'a mut Monitor,
        options: &'a Options<'a>,
    ) -> Self {
        let mut cursor = Cursor::default();
        system.graph().changes_since(&mut cursor);
        Self {
            tolerated: aims(style, monitor.violations()).cloned().collect(),
            style,
            options,
            system,
            monitor,
            frames: Vec::new(),
            made: FxHashMap::default(),
            made_nodes: FxHashSet::default(),
            folded: Vec::new(),
            spots: Vec::new(),
            top: options.within,
            inside: FxHashMap::default(),
            cured: BTreeSet::new(),
            violations: BTreeSet::new(),
            cursor,
            lag: 0,
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.frames.len()
    }

    pub(super) fn rank(&self) -> (u64, usize) {
        self.frames.last().map_or((0, 0), |frame| (frame.cost, frame.removed))
    }

    pub(super) fn route(&self) -> Route {
        let moves = self.frames.iter().map(|frame| (frame.action, frame.address)).collect();
        let (cost, removed) = self.rank();
        Route { moves, cost, removed }
    }

    /// The vertices that the moves made, in order.
    pub(super) fn made_in_order(&self) -> impl Iterator<Item = VertexId> {
        self.frames.iter().flat_map(|frame| frame.made.iter().copied())
    }

    pub(super) fn all_violations(&mut self) -> impl Iterator<Item = &Violation> {
        self.catch_up();
        aims(self.style, self.monitor.violations())
    }

    pub(super) fn take_on(&mut self, violations: &[Violation]) {
        self.catch_up();
        for violation in violations {
            if self.tolerated.remove(violation) && !self.cured.remove(violation) {
                self.violations.insert(violation.clone());
            }
        }
    }

    pub(super) fn tolerate(&mut self, violations: &[Violation]) {
        self.catch_up();
        for violation in violations {
            if self.tolerated.insert(violation.clone()) && !self.violations.remove(violation) {
                self.cured.insert(violation.clone());
            }
        }
    }

    /// What is wrong now and not tolerated, folded edges first.
    pub(super) fn flaws(&mut self) -> impl Iterator<Item = Flaw> {
        self.catch_up();
        let folded = self.folded.iter().rev().filter(|&&id| self.system.graph().edge(id).is_some());
        folded
            .copied()
            .map(Flaw::Folded)
            .chain(self.violations.iter().cloned().map(Flaw::Violation))
    }

    /// Facts that are enough to keep it a violation.
    pub(super) fn support(&self, violation: &Violation) -> Vec<Fact> {
        let aim = self.style.aim(violation);
        aim.and_then(|it| it.support(self.system.graph(), violation.edges())).unwrap_or_default()
    }

    pub(super) fn is_flawless(&mut self) -> bool {
        self.flaws().next().is_none()
    }

    /// What a move costs, if the options allow it.
    pub(super) fn price(&mut self, step: Move) -> Result<u64, Refusal> {
        if !self.is_inside(step.at) {
            return Err(Refusal::Outside);
        }
        let is_it = |banned: &Step| {
            let action = match banned {
                Step::Apply { production, .. } => Action::Apply(*production),
                Step::Rewrite { rule, .. } => Action::Rewrite(*rule),
                _ => Action::Fold,
            };
            action == step.action && self.system.graph().edge_name(step.at) == banned.subject()
        };
        if self.options.without.iter().any(is_it) {
            return Err(Refusal::Vetoed);
        }
        let declared = self.style.cost(step.action);
        let Some(policy) = self.options.policy else { return Ok(declared.into()) };
        let vertex = self.system.get(step.at).ok_or(Refusal::Illegal)?;
        policy(step.action, vertex, declared).map(|cost| cost.max(1).into()).ok_or(Refusal::Vetoed)
    }

    pub(super) fn push(&mut self, step: Move, names: &[&str]) -> Result<(), Refusal> {
        let price = self.price(step)?;
        let (spots, (cost, removed)) = (self.spots.len(), self.rank());
        let address = self.made.get(&step.at).copied().unwrap_or(Address::Old(step.at));
        self.note_spots(step);
        let root = self.perform(step, names).inspect_err(|_| self.spots.truncate(spots))?;
        let (made, made_nodes, lost) = self.take_stock(root);
        let (action, cost, removed) = (step.action, cost + price, removed + lost);
        let top = self.top;
        self.frames.push(Frame { action, address, made, made_nodes, cost, removed, spots, top });
        if action == Action::Fold {
            self.folded.push(step.at);
        }
        if top == Some(step.at) {
            self.top = Some(root);
        }
        Ok(())
    }

    pub(super) fn pop(&mut self) {
        let Some(frame) = self.frames.pop() else { return };
        self.undo();
        frame.made.iter().for_each(|vertex| _ = self.made.remove(vertex));
        frame.made_nodes.iter().for_each(|node| _ = self.made_nodes.remove(node));
        if frame.action == Action::Fold {
            self.folded.pop();
        }
        self.spots.truncate(frame.spots);
        self.top = frame.top;
    }

    pub(super) fn unwind(&mut self, depth: usize) {
        while self.depth() > depth {
            self.pop();
        }
    }

    /// The vertex at an address of a route whose steps are at these depths.
    pub(super) fn resolve(&self, address: Address, depths: &[Option<usize>]) -> Option<VertexId> {
        match address {
            Address::Old(id) => Some(id),
            Address::Made { step, index } => self.frames[depths[step]?].made.get(index).copied(),
        }
    }

    /// Pushes a route on top of the present moves, and says whether all of it was legal. `done` of
    /// its steps are those moves already. One step may be left out, with all that act on its work.
    pub(super) fn replay(&mut self, route: &Route, done: usize, left_out: Option<usize>) -> bool {
        let mut depths: Vec<Option<usize>> = (0..done).map(Some).collect();
        for (index, &(action, address)) in route.moves.iter().enumerate().skip(done) {
            let at = self.resolve(address, &depths).filter(|_| left_out != Some(index));
            depths.push(at.map(|_| self.depth()));
            if !at.map_or(left_out.is_some(), |at| self.push(Move { action, at }, &[]).is_ok()) {
                return false;
            }
        }
        true
    }

    /// Looks at the system after `change`, which is then undone if it says that it succeeded.
    pub(super) fn peek<T>(&mut self, change: impl FnOnce(&mut System) -> Option<T>) -> Option<T> {
        self.limit_lag();
        change(self.system).inspect(|_| self.undo())
    }

    fn perform(&mut self, Move { action, at }: Move, names: &[&str]) -> Result<VertexId, Refusal> {
        self.limit_lag();
        let root = match action {
            Action::Apply(production) => {
                match self.system.apply(production, at, GivenNames::edges(names)) {
                    Err(TrackError::Apply(ApplyError::Contract { clause, .. })) => {
                        return Err(Refusal::Contract(clause));
                    }
                    result => result.ok().map(|_| at),
                }
            }
            Action::Rewrite(id) => {
                self.style.rules().get(id).and_then(|rule| rule.apply(self.system, at, names).ok())
            }
            Action::Fold => self.system.fold(at).ok().map(|()| at),
        };
        let root = root.ok_or(Refusal::Illegal)?;
        let graph = self.system.graph();
        let mut left = self.edges_that_left().filter_map(|id| Some(graph.record(id)?.ty()));
        let kept = left.find(|&ty| self.style.is_kept(ty));
        drop(left);
        if let Some(ty) = kept {
            self.undo();
            return Err(Refusal::Kept(ty));
        }
        Ok(root)
    }

    fn edges_that_left(&self) -> impl Iterator<Item = VertexId> {
        self.system.graph().last_change().as_slice().iter().filter_map(|change| match *change {
            Change::Edge { edge, from: Status::Present, .. } => Some(edge),
            _ => None,
        })
    }

    /// The vertices and nodes that the latest step made, and how many running edges it removed.
    fn take_stock(&mut self, root: VertexId) -> (Vec<VertexId>, Vec<NodeId>, usize) {
        let is_running = |id: &VertexId| !self.made.contains_key(id) && !self.folded.contains(id);
        let lost = self.edges_that_left().filter(is_running).count();
        let (step, mut made, mut nodes) = (self.depth(), Vec::new(), Vec::new());
        for change in self.system.graph().last_change().as_slice() {
            match *change {
                Change::Edge { edge, from: Status::Gone, .. } => {
                    self.made.insert(edge, Address::Old(edge));
                }
                Change::NodeAdded(node) => nodes.push(node),
                _ => {}
            }
        }
        self.made_nodes.extend(&nodes);
        // Numbered in pre-order, because the order of creation depends on the names given.
        let mut pending: Vec<Vertex<'_>> = self.system.get(root).into_iter().collect();
        while let Some(vertex) = pending.pop() {
            if let Some(address @ Address::Old(_)) = self.made.get_mut(&vertex.id()) {
                *address = Address::Made { step, index: made.len() };
                made.push(vertex.id());
            } else if vertex.id() != root {
                continue;
            }
            pending.extend(vertex.children().rev());
        }
        (made, nodes, lost)
    }

    fn undo(&mut self) {
        self.limit_lag();
        // The step to undo belongs to the planner's own transaction.
        let _ = self.system.undo();
    }

    fn limit_lag(&mut self) {
        let changes = self.system.graph().changes_since(&mut self.cursor);
        self.lag += changes.map_or(MAX_LAG, |changes| changes.as_slice().len());
        if self.lag >= MAX_LAG {
            self.catch_up();
        }
    }

    fn catch_up(&mut self) {
        self.system.graph().changes_since(&mut self.cursor);
        self.lag = 0;
        let outcome = self.monitor.update(self.system.graph());
        for violation in aims(self.style, outcome.healed()) {
            if !self.violations.remove(violation) {
                self.cured.insert(violation.clone());
            }
        }
        for violation in aims(self.style, outcome.broke()) {
            if !self.cured.remove(violation) {
                self.violations.insert(violation.clone());
            }
        }
    }

    /// No move within the subtree takes a vertex into it or out of it, so answers last.
    fn is_inside(&mut self, id: VertexId) -> bool {
        let (Some(top), Some(vertex)) = (self.top, self.system.get(id)) else { return true };
        let (mut path, mut inside) = (Vec::new(), false);
        for above in std::iter::once(vertex).chain(vertex.ancestors()).map(Vertex::id) {
            let made_inside = (above == top || self.made.contains_key(&above)).then_some(true);
            if let Some(known) = made_inside.or(self.inside.get(&above).copied()) {
                inside = known;
                break;
            }
            path.push(above);
        }
        self.inside.extend(path.into_iter().map(|vertex| (vertex, inside)));
        inside
    }
}

/// Leaves out the violations of those invariants that the planner reads by their parts.
fn aims<'v>(
    style: &Style,
    violations: impl IntoIterator<Item = &'v Violation>,
) -> impl Iterator<Item = &'v Violation> {
    violations.into_iter().filter(|violation| style.aim(violation).is_some())
}
