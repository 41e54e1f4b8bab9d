//! Keeping the violations up to date, at the cost of each change.

use std::collections::BTreeSet;

use adr_graph::{Cursor, EdgeChange, EdgeId, Graph};

use crate::evaluation::invariant::Witnesses;
use crate::evaluation::past::Past;
use crate::upkeep::delta::{Closed, Delta, State, closed_blocks, is_touched};
use crate::{Invariant, LogicError, MAX_VIOLATIONS};

/// How many violations of the invariant that overflowed are kept.
const SAMPLE: usize = 100;

/// The violations of some invariants in one graph.
#[derive(Clone, Debug)]
pub struct Monitor {
    watched: Vec<(Invariant, Closed)>,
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
            invariants.iter().map(|invariant| (invariant.clone(), Closed::new())).collect();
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
    pub fn update(&mut self, graph: &Graph) -> Outcome {
        match recent_changes(graph, &mut self.cursor) {
            Some(changes) if changes.is_empty() => Outcome::default(),
            Some(changes) if self.overflow.is_none() => self.follow(graph, &changes),
            _ => self.recheck(graph),
        }
    }

    fn follow(&mut self, graph: &Graph, changes: &[EdgeChange]) -> Outcome {
        let mut outcome = Outcome::default();
        let past = std::cell::LazyCell::new(|| Past::before(changes));
        for (index, (invariant, closed)) in self.watched.iter_mut().enumerate() {
            let plan = &invariant.0.plan;
            if !is_touched(plan, changes) {
                continue;
            }
            let mut delta = Delta::new(plan, graph, changes, &past, closed);
            if !invariant.0.cases.iter().any(|case| delta.has_seeds(&plan.blocks[case.block])) {
                continue;
            }
            let [before, after] = [State::Old, State::New]
                .map(|state| suspects(&mut delta, invariant, index, state, self.limit));
            let (Some(before), Some(after)) = (before, after) else {
                drop(delta);
                return self.recheck_after(outcome, graph);
            };
            for suspect in
                before.into_iter().filter(|suspect| after.binary_search(suspect).is_err())
            {
                // It lost one reason, but may have another.
                if invariant.enter(&mut delta.new, &suspect.edges).is_none() {
                    self.violations.remove(&suspect);
                    outcome.healed.push(suspect);
                }
                delta.new.unbind(0);
            }
            outcome.broke.extend(
                after.into_iter().filter(|violation| self.violations.insert(violation.clone())),
            );
            if self.violations.len() > self.limit {
                drop(delta);
                return self.recheck_after(outcome, graph);
            }
        }
        outcome
    }

    /// Takes back an update that met too many violations, and makes a full check instead.
    #[cold]
    fn recheck_after(&mut self, partial: Outcome, graph: &Graph) -> Outcome {
        partial.broke.iter().for_each(|violation| _ = self.violations.remove(violation));
        self.violations.extend(partial.healed);
        self.recheck(graph)
    }

    fn recheck(&mut self, graph: &Graph) -> Outcome {
        let mut all = Vec::new();
        self.overflow = None;
        for (index, (invariant, closed)) in self.watched.iter_mut().enumerate() {
            *closed = closed_blocks(&invariant.0.plan, graph);
            let room = self.limit - all.len();
            let mut found = invariant.check(graph, closed.clone(), room);
            if found.len() > room {
                self.overflow = Some(index);
                found.truncate(SAMPLE);
            }
            all.extend(found.into_iter().map(|edges| Violation { invariant: index, edges }));
            if self.overflow.is_some() {
                break;
            }
        }
        let before = std::mem::replace(&mut self.violations, BTreeSet::from_iter(all));
        Outcome {
            broke: self.violations.difference(&before).cloned().collect(),
            healed: before.difference(&self.violations).cloned().collect(),
        }
    }
}

/// The violations in `state` that may be none in the other, sorted, unless they are past `limit`.
#[inline]
fn suspects<'a>(
    delta: &mut Delta<'a>,
    invariant: &'a Invariant,
    index: usize,
    state: State,
    limit: usize,
) -> Option<Vec<Violation>> {
    let mut found = Vec::new();
    for case in &invariant.0.cases {
        delta.seeded_solutions(&invariant.0.plan.blocks[case.block], state, &mut |run, join| {
            found.push(Violation { invariant: index, edges: invariant.witnesses_of(&join.edges) });
            run.abandoned.set(found.len() > limit);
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
