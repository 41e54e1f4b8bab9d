//! Keeping the violations up to date, at the cost of each change.

use std::collections::BTreeSet;

use adr_graph::{Cursor, EdgeChange, EdgeId, Graph};

use crate::evaluation::invariant::Witnesses;
use crate::evaluation::past::Past;
use crate::evaluation::run::summaries::Summaries;
use crate::upkeep::delta::{Delta, State, is_touched};
use crate::{Interrupt, Invariant, LogicError, MAX_VIOLATIONS};

/// How many violations of the invariant that overflowed are kept.
const SAMPLE: usize = 100;

/// The violations of some invariants in one graph.
///
/// ```
/// use adr_logic::graph::{Graph, Mark};
/// use adr_logic::{Invariant, Monitor};
/// # let mut types = adr_logic::graph::TypeGraph::new();
/// # let port = types.add_node_type("Port")?;
/// # let client = types.add_edge_type("Client", &[port])?;
/// # let server = types.add_edge_type("Server", &[port])?;
/// # let types = std::sync::Arc::new(types);
///
/// let standby = Invariant::parse(&types, "standby", "count { Server(_) } >= 2")?;
/// let mut graph = Graph::new(&types);
/// graph.add_edge("first", server, &["www"], Mark::Replaceable)?;
/// let mut monitor = Monitor::new(&[standby], &graph)?;
/// assert!(!monitor.is_valid());
///
/// graph.add_edge("second", server, &["www"], Mark::Replaceable)?;
/// assert_eq!(monitor.update(&graph).healed().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Monitor {
    watched: Vec<(Invariant, Summaries)>,
    violations: BTreeSet<Violation>,
    cursor: Cursor,
    limit: usize,
    overflow: Option<usize>,
}

/// A tuple of edges for which an invariant fails. Violations sort by invariant, then by edges.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Violation {
    invariant: usize,
    edges: Witnesses,
}

/// The violations that appeared and went between two updates of a [`Monitor`], each sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    broke: Vec<Violation>,
    healed: Vec<Violation>,
}

impl Violation {
    /// The position of the invariant among those that the monitor was given.
    pub fn invariant(&self) -> usize {
        self.invariant
    }

    /// One edge for each atom of the invariant's leading `forall`s.
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }
}

impl Outcome {
    /// An outcome of your own, such as the net effect of several updates.
    pub fn new(broke: BTreeSet<Violation>, healed: BTreeSet<Violation>) -> Self {
        Self { broke: Vec::from_iter(broke), healed: Vec::from_iter(healed) }
    }

    /// The violations that appeared.
    pub fn broke(&self) -> &[Violation] {
        &self.broke
    }

    /// The violations that went. Their edges may be gone too, but [`Graph::record`] still knows
    /// them if the monitor was updated right after the operation.
    pub fn healed(&self) -> &[Violation] {
        &self.healed
    }

    /// The part that is about the first `count` invariants.
    #[must_use]
    pub fn of_first(mut self, count: usize) -> Self {
        for list in [&mut self.broke, &mut self.healed] {
            list.truncate(list.partition_point(|violation| violation.invariant < count));
        }
        self
    }
}

impl Monitor {
    /// Checks the whole graph once. Fails if an invariant has other types than the graph.
    pub fn new(invariants: &[Invariant], graph: &Graph) -> Result<Self, LogicError> {
        invariants
            .iter()
            .try_for_each(|invariant| invariant.query().start(graph, None, &[]).map(drop))?;
        let mut monitor = Self::unread(invariants);
        monitor.update(graph);
        Ok(monitor)
    }

    /// A monitor that has seen no graph yet. Its first update checks the whole of one, which must
    /// have the invariants' types, and reports every violation as new.
    pub fn unread(invariants: &[Invariant]) -> Self {
        let watched =
            invariants.iter().map(|invariant| (invariant.clone(), Summaries::default())).collect();
        let (violations, cursor) = (BTreeSet::new(), Cursor::default());
        Self { watched, violations, cursor, limit: MAX_VIOLATIONS, overflow: None }
    }

    /// Lists at most this many violations, instead of [`MAX_VIOLATIONS`]. The next update is a full
    /// check.
    #[must_use]
    pub fn with_limit(self, limit: usize) -> Self {
        Self { limit: limit.min(u32::MAX as usize), cursor: Cursor::default(), ..self }
    }

    /// The position of the invariant at which the latest update passed the limit on violations.
    ///
    /// While there is one, the monitor holds only a sample of its violations and none of any later
    /// invariant's, an [`Outcome`] compares what is held, and each update is a full check.
    pub fn overflow(&self) -> Option<usize> {
        self.overflow
    }

    /// The violations as of the latest update, sorted.
    pub fn violations(&self) -> impl ExactSizeIterator<Item = &Violation> + Clone {
        self.violations.iter()
    }

    /// Whether there was no violation at the latest update.
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    /// Whether this was a violation at the latest update.
    pub fn contains(&self, violation: &Violation) -> bool {
        self.violations.contains(violation)
    }

    /// Catches up with `graph`, undo included.
    ///
    /// The cost is that of joining outward from the changed edges. A monitor that fell far behind
    /// (see [`Graph::changes_since`]) checks the whole graph instead, so it is never wrong.
    ///
    /// A graph over other types than the invariants' is never called valid: each invariant then has
    /// one violation with no edges. [`try_update`](Self::try_update) says so with an error instead.
    pub fn update(&mut self, graph: &Graph) -> Outcome {
        self.try_update(graph, Interrupt::NEVER).unwrap_or_else(|_| {
            let all = (0..self.watched.len())
                .map(|it| Violation { invariant: it, edges: <_>::default() });
            self.replace_violations(all.collect())
        })
    }

    /// Like [`update`](Self::update), but it fails if the graph has other types, or if it is
    /// interrupted. The violations are then those of the update before, and the next is a full check.
    #[inline]
    pub fn try_update(
        &mut self,
        graph: &Graph,
        interrupt: &Interrupt,
    ) -> Result<Outcome, LogicError> {
        let outcome = match recent_changes(graph, &mut self.cursor) {
            Some(changes) if changes.is_empty() => Ok(Outcome::default()),
            Some(changes) if self.overflow.is_none() => self.follow(graph, &changes, interrupt),
            _ => self.recheck(graph, interrupt),
        };
        outcome.inspect_err(|_| self.cursor = Cursor::default())
    }

    fn follow(
        &mut self,
        graph: &Graph,
        changes: &[EdgeChange],
        interrupt: &Interrupt,
    ) -> Result<Outcome, LogicError> {
        let mut outcome = Outcome::default();
        let past = std::cell::LazyCell::new(|| Past::before(changes));
        for (index, (invariant, summaries)) in self.watched.iter_mut().enumerate() {
            let plan = &invariant.0.plan;
            if !is_touched(plan, changes) {
                continue;
            }
            let (violations, limit) = (&mut self.violations, self.limit);
            let is_within_limit =
                summaries.follow(plan, graph, (changes, &past), interrupt, |delta| {
                    settle(delta, invariant, index, violations, limit, &mut outcome).is_some()
                });
            if is_within_limit != Ok(true) {
                return self.recheck_after(outcome, graph, interrupt);
            }
        }
        Ok(outcome)
    }

    /// Takes back an update that could not be finished, and makes a full check instead.
    #[cold]
    fn recheck_after(
        &mut self,
        partial: Outcome,
        graph: &Graph,
        interrupt: &Interrupt,
    ) -> Result<Outcome, LogicError> {
        partial.broke.iter().for_each(|violation| _ = self.violations.remove(violation));
        self.violations.extend(partial.healed);
        self.recheck(graph, interrupt)
    }

    fn recheck(&mut self, graph: &Graph, interrupt: &Interrupt) -> Result<Outcome, LogicError> {
        let (mut all, mut overflow) = (Vec::new(), None);
        for (index, (invariant, summaries)) in self.watched.iter_mut().enumerate() {
            invariant.query().start(graph, None, &[])?;
            let (plan, room) = (&invariant.0.plan, self.limit - all.len());
            summaries.reset(plan, graph, interrupt)?;
            let mut found =
                summaries.read(plan, graph, interrupt, |run| invariant.check(run, room))?;
            if found.len() > room {
                overflow = Some(index);
                found.truncate(SAMPLE);
            }
            all.extend(found.into_iter().map(|edges| Violation { invariant: index, edges }));
            if overflow.is_some() {
                break;
            }
        }
        self.overflow = overflow;
        Ok(self.replace_violations(BTreeSet::from_iter(all)))
    }

    fn replace_violations(&mut self, all: BTreeSet<Violation>) -> Outcome {
        let before = std::mem::replace(&mut self.violations, all);
        Outcome {
            broke: self.violations.difference(&before).cloned().collect(),
            healed: before.difference(&self.violations).cloned().collect(),
        }
    }
}

/// Brings the violations of one invariant up to date, unless they are past `limit`.
#[inline]
fn settle(
    delta: &mut Delta<'_>,
    invariant: &Invariant,
    index: usize,
    violations: &mut BTreeSet<Violation>,
    limit: usize,
    outcome: &mut Outcome,
) -> Option<()> {
    let plan = delta.new.plan;
    if !invariant.0.cases.iter().any(|case| delta.has_seeds(&plan.blocks[case.block])) {
        return Some(());
    }
    let before = suspects(delta, invariant, index, State::Old, limit)?;
    let after = suspects(delta, invariant, index, State::New, limit)?;
    for suspect in before.into_iter().filter(|suspect| after.binary_search(suspect).is_err()) {
        // It lost one reason, but may have another.
        if invariant.enter(&mut delta.new, &suspect.edges).is_none() && violations.remove(&suspect)
        {
            outcome.healed.push(suspect);
        }
        delta.new.unbind(0);
    }
    outcome
        .broke
        .extend(after.into_iter().filter(|violation| violations.insert(violation.clone())));
    (violations.len() <= limit).then_some(())
}

/// The violations in `state` that may be none in the other, sorted, unless they are past `limit`.
#[inline]
fn suspects(
    delta: &mut Delta<'_>,
    invariant: &Invariant,
    index: usize,
    state: State,
    limit: usize,
) -> Option<Vec<Violation>> {
    let mut found = Vec::new();
    for case in &invariant.0.cases {
        delta.seeded_solutions(&delta.new.plan.blocks[case.block], state, &mut |run, join| {
            found.push(Violation { invariant: index, edges: invariant.witnesses_of(&join.edges) });
            run.abandoned.set(run.abandoned.get() || found.len() > limit);
        });
    }
    if found.len() > limit {
        return None;
    }
    found.sort_unstable();
    found.dedup();
    Some(found)
}

/// The net changes since `cursor`, unless they are unknown or so many that a full check is cheaper.
pub(crate) fn recent_changes(graph: &Graph, cursor: &mut Cursor) -> Option<Vec<EdgeChange>> {
    let changes = graph.changes_since(cursor)?.edges();
    (changes.len() <= (graph.edge_count() / 16).max(1024)).then_some(changes)
}
