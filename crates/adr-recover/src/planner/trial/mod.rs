//! Trying steps in place: a stack of moves over the system, and what is still wrong after them.

mod fingerprint;
mod route;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::fingerprint::Digest;
use self::fingerprint::Spot;
pub(super) use self::route::{Address, Leg, Move, NodeAddress, Route};
use crate::graph::{Argument, Change, Cursor, EdgeType, GivenNames, NodeId, Status};
use crate::logic::{ApplyError, Clause, Fact, Interrupt, Monitor, Violation};
use crate::rewrite::{Given, RewriteError};
use crate::track::{System, TrackError, Vertex, VertexId};
use crate::{Action, Options, Step, Style};

/// The monitor is made to catch up before the graph's feed could forget this many changes.
const MAX_LAG: usize = crate::graph::history::FEED_MEMORY;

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
    pub(super) made_nodes: FxHashMap<NodeId, NodeAddress>,
    pub(super) folded: Vec<VertexId>,
    /// What the moves may have changed, each with its signature at the start.
    spots: Vec<(Spot, u128)>,
    /// While this is set, guards are not read, and neither violations nor fingerprints are kept.
    pub(super) is_relaxed: bool,
    /// Whether some production takes node arguments.
    has_parameters: bool,
    /// The root of the subtree to keep to, and which old vertices are known to be in it.
    top: Option<VertexId>,
    inside: FxHashMap<VertexId, bool>,
    /// Violations from the start that are somebody else's problem, and those of them now gone.
    tolerated: FxHashSet<Violation>,
    pub(super) cured: BTreeSet<Violation>,
    violations: BTreeSet<Violation>,
    cursor: Cursor,
    lag: usize,
    /// Whether the monitor was interrupted, so that the violations are not to be trusted.
    is_stale: bool,
}

struct Frame {
    leg: Leg,
    made: Vec<VertexId>,
    made_nodes: Vec<NodeId>,
    /// The totals after the move.
    cost: u64,
    removed: usize,
    /// What to restore.
    spots: usize,
    top: Option<VertexId>,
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
            made_nodes: FxHashMap::default(),
            folded: Vec::new(),
            spots: Vec::new(),
            is_relaxed: false,
            has_parameters: style
                .grammar()
                .iter()
                .any(|it| it.1.production().parameters().len() > 0),
            top: options.within,
            inside: FxHashMap::default(),
            cured: BTreeSet::new(),
            violations: BTreeSet::new(),
            cursor,
            lag: 0,
            is_stale: false,
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.frames.len()
    }

    pub(super) fn rank(&self) -> (u64, usize) {
        self.frames.last().map_or((0, 0), |frame| (frame.cost, frame.removed))
    }

    pub(super) fn route(&self) -> Route {
        let legs = self.frames.iter().map(|frame| frame.leg.clone()).collect();
        let (cost, removed) = self.rank();
        Route { legs, cost, removed, is_polished: false }
    }

    pub(super) fn last_leg(&self) -> Option<&Leg> {
        self.frames.last().map(|frame| &frame.leg)
    }

    pub(super) fn interrupt(&self) -> &Interrupt {
        self.system.interrupt()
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
        let (graph, edges) = (self.system.graph(), violation.edges());
        aim.and_then(|it| it.support_until(graph, edges, self.interrupt()).ok()?)
            .unwrap_or_default()
    }

    pub(super) fn is_flawless(&mut self) -> bool {
        self.flaws().next().is_none() && !self.is_stale
    }

    /// Whether the moves are a whole plan: not even a tolerated violation is left.
    pub(super) fn is_plan(&mut self) -> bool {
        self.is_flawless() && self.monitor.is_valid()
    }

    /// What a move costs, if the options allow it.
    pub(super) fn price(&mut self, step: Move) -> Result<u64, Refusal> {
        if !self.is_inside(step.at) {
            return Err(Refusal::Outside);
        }
        if self.is_barred(step, &[]) {
            return Err(Refusal::Vetoed);
        }
        let declared = self.style.cost(step.action);
        let Some(policy) = self.options.policy else { return Ok(declared.into()) };
        let vertex = self.system.get(step.at).ok_or(Refusal::Illegal)?;
        policy(step.action, vertex, declared).map(|cost| cost.max(1).into()).ok_or(Refusal::Vetoed)
    }

    pub(super) fn is_barred(&self, step: Move, arguments: &[Argument]) -> bool {
        self.options.without.iter().any(|barred: &Step| {
            barred.action() == Some(step.action)
                && self.system.graph().edge_name(step.at) == barred.subject()
                && barred.node_arguments().iter().cloned().eq(self.spell(arguments))
        })
    }

    /// The arguments as a step writes them.
    pub(super) fn spell(&self, arguments: &[Argument]) -> impl Iterator<Item = String> {
        arguments.iter().map(|argument| match *argument {
            Argument::Node(node) => self.system.graph().node_name(node).to_string(),
            Argument::Number(value) => value.to_string(),
            _ => String::new(),
        })
    }

    /// Makes a move that takes no arguments, with generated names.
    pub(super) fn push(&mut self, step: Move) -> Result<(), Refusal> {
        self.push_with(step, &[], &[])
    }

    pub(super) fn push_with(
        &mut self,
        step: Move,
        arguments: &[Argument],
        names: &[&str],
    ) -> Result<(), Refusal> {
        let price = self.price(step)?;
        let leg = self.leg(step, arguments)?;
        let (spots, (cost, removed), top) = (self.spots.len(), self.rank(), self.top);
        if !self.is_relaxed {
            self.note_spots(step);
        }
        let root =
            self.perform(step, arguments, names).inspect_err(|_| self.spots.truncate(spots))?;
        let (made, made_nodes, lost) = self.take_stock(root);
        let (cost, removed) = (cost + price, removed + lost);
        self.frames.push(Frame { leg, made, made_nodes, cost, removed, spots, top });
        if step.action == Action::Fold {
            self.folded.push(step.at);
        }
        if top == Some(step.at) {
            self.top = Some(root);
        }
        Ok(())
    }

    /// A plan may pass only what is live, even of the numbers.
    fn leg(&self, step: Move, arguments: &[Argument]) -> Result<Leg, Refusal> {
        if !arguments.is_empty() && self.is_barred(step, arguments) {
            return Err(Refusal::Vetoed);
        }
        let address = |&argument: &Argument| match argument {
            Argument::Number(value) if self.system.graph().node_of_number(value).is_none() => {
                Err(Refusal::Illegal)
            }
            Argument::Node(node) if let Some(&made) = self.made_nodes.get(&node) => Ok(made),
            _ => Ok(NodeAddress::Old(argument)),
        };
        let at = self.made.get(&step.at).copied().unwrap_or(Address::Old(step.at));
        Ok(Leg {
            action: step.action,
            at,
            arguments: arguments.iter().map(address).collect::<Result<_, _>>()?,
        })
    }

    pub(super) fn pop(&mut self) {
        let Some(frame) = self.frames.pop() else { return };
        self.undo();
        frame.made.iter().for_each(|vertex| _ = self.made.remove(vertex));
        frame.made_nodes.iter().for_each(|node| _ = self.made_nodes.remove(node));
        if frame.leg.action == Action::Fold {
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

    /// Looks at the system after `change`, which is then undone if it says that it succeeded.
    pub(super) fn peek<T>(&mut self, change: impl FnOnce(&mut System) -> Option<T>) -> Option<T> {
        self.limit_lag();
        change(self.system).inspect(|_| self.undo())
    }

    fn perform(
        &mut self,
        Move { action, at }: Move,
        arguments: &[Argument],
        names: &[&str],
    ) -> Result<VertexId, Refusal> {
        self.limit_lag();
        let root = match action {
            Action::Apply(production) => {
                let given = GivenNames::edges(names).passing(arguments);
                let result = match self.is_relaxed {
                    true => self.system.apply_ignoring_contract(production, at, given),
                    false => self.system.apply(production, at, given),
                };
                if let Err(TrackError::Apply(ApplyError::Contract { clause, .. })) = result {
                    return Err(Refusal::Contract(clause));
                }
                result.ok().map(|_| at)
            }
            Action::Rewrite(id) => {
                let rule = self.style.rules().get(id).ok_or(Refusal::Illegal)?;
                let given = Given::nodes(arguments).with_names(names);
                let given = if self.is_relaxed { given.ignoring_guards() } else { given };
                match rule.apply_given(self.system, at, given) {
                    Err(RewriteError::Guard { clause, .. }) => {
                        return Err(Refusal::Contract(clause));
                    }
                    result => result.ok(),
                }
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
                Change::NodeAdded(node) if self.system.graph().number(node).is_none() => {
                    self.made_nodes.insert(node, NodeAddress::Made { step, index: nodes.len() });
                    nodes.push(node);
                }
                _ => {}
            }
        }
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
        if self.lag >= MAX_LAG && !self.is_relaxed {
            self.catch_up();
        }
    }

    fn catch_up(&mut self) {
        self.system.graph().changes_since(&mut self.cursor);
        self.lag = 0;
        let outcome = self.monitor.try_update(self.system.graph(), self.system.interrupt());
        self.is_stale = outcome.is_err();
        let outcome = outcome.unwrap_or_default();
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
