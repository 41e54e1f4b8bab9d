//! The steps that failed, and when each may be tried again.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Change, Edge, EdgeType, Status};
use crate::track::{System, Vertex, VertexId};
use crate::{Engine, Step};

/// Exponential backoff, for each step apart.
#[derive(Clone, Debug)]
pub(super) struct Bans {
    pub(super) first_delay: Duration,
    pub(super) longest_delay: Duration,
    all: Vec<Ban>,
}

#[derive(Clone, Debug)]
struct Ban {
    step: Step,
    delay: Duration,
    until: Instant,
    /// A ban that has been lifted is kept, so that the next one is longer.
    is_in_force: bool,
}

/// A barred step, with its vertex and then those above it.
type Suspect<'b> = (&'b Step, Vec<VertexId>);

impl Bans {
    pub(super) fn new(first_delay: Duration, longest_delay: Duration) -> Self {
        Self { first_delay, longest_delay, all: Vec::new() }
    }

    pub(super) fn impose(&mut self, step: &Step, now: Instant) {
        let earlier = self.all.iter().find(|ban| is_same(&ban.step, step));
        let delay = earlier.map_or(self.first_delay, |ban| ban.delay.saturating_mul(2));
        let delay = delay.min(self.longest_delay);
        self.pardon(step);
        let until = now.checked_add(delay).unwrap_or(now);
        self.all.push(Ban { step: step.clone(), delay, until, is_in_force: true });
    }

    pub(super) fn pardon(&mut self, step: &Step) {
        self.all.retain(|ban| !is_same(&ban.step, step));
    }

    /// Lifts those that have run out, and forgets those whose vertex is gone.
    pub(super) fn review(&mut self, system: &System, now: Instant) {
        self.all.retain(|ban| system.vertex_named(ban.step.subject()).is_some());
        self.all.iter_mut().for_each(|ban| ban.is_in_force &= ban.until > now);
    }

    pub(super) fn lift_all(&mut self) {
        self.all.iter_mut().for_each(|ban| ban.is_in_force = false);
    }

    pub(super) fn next_end(&self) -> Option<Instant> {
        self.in_force().map(|ban| ban.until).min()
    }

    pub(super) fn steps(&self) -> Vec<Step> {
        self.in_force().map(|ban| ban.step.clone()).collect()
    }

    pub(super) fn bars(&self, step: &Step) -> bool {
        self.in_force().any(|ban| is_same(&ban.step, step))
    }

    /// The step by which a plan evades a ban, if it is a detour or a retreat.
    pub(super) fn evasion<'s>(&self, engine: &mut Engine, steps: &'s [Step]) -> Option<&'s Step> {
        let line = |ban: &Ban| {
            let vertex = engine.system().vertex_named(ban.step.subject())?;
            Some(std::iter::once(vertex).chain(vertex.ancestors()).map(Vertex::id).collect())
        };
        let suspects: Vec<Suspect<'_>> =
            self.in_force().filter_map(|ban| Some((&ban.step, line(ban)?))).collect();
        if suspects.is_empty() {
            return None;
        }
        detour(engine, &suspects, steps).or_else(|| retreat(engine, &suspects, steps))
    }

    /// The folds that every way up from a barred step starts with.
    pub(super) fn ways_up(&self, system: &System) -> Vec<Step> {
        let parents =
            self.in_force().filter_map(|it| system.vertex_named(it.step.subject())?.parent());
        parents.map(|parent| Step::Fold { vertex: parent.name().to_string() }).collect()
    }

    fn in_force(&self) -> impl Iterator<Item = &Ban> {
        self.all.iter().filter(|ban| ban.is_in_force)
    }
}

/// The first step of a way back to a barred step under another name, at a vertex above its own or at
/// one that is derived from there.
///
/// If `apply single to store` has failed, a plan may fold the cell above it, derive a new store, and
/// apply `single` to that. This would fail too, and so on for ever.
fn detour<'s>(
    engine: &mut Engine,
    suspects: &[Suspect<'_>],
    steps: &'s [Step],
) -> Option<&'s Step> {
    engine.rehearse(|engine| {
        // For each new vertex, the step at an old vertex that led to it, and that vertex.
        let mut origins = FxHashMap::<VertexId, (&Step, VertexId)>::default();
        for step in steps {
            let subject = engine.system().vertex_named(step.subject())?.id();
            let origin @ (first, top) = origins.get(&subject).copied().unwrap_or((step, subject));
            if suspects.iter().any(|(it, line)| is_alike(it, step) && line.contains(&top)) {
                return Some(first);
            }
            engine.perform(step).ok()?;
            for change in engine.graph().last_change().as_slice() {
                if let Change::Edge { edge, from: Status::Gone, .. } = *change {
                    origins.insert(edge, origin);
                }
            }
        }
        None
    })
}

/// A step above a barred one that gives up what runs there: it leaves only edges of the kinds that
/// lead down to the barred vertex, still to be refined.
///
/// With no way to start a database, an empty cell violates nothing. But the failure may be over in a
/// second, and nobody would bring the application back.
fn retreat<'s>(
    engine: &mut Engine,
    suspects: &[Suspect<'_>],
    steps: &'s [Step],
) -> Option<&'s Step> {
    let kinds = |engine: &Engine, top: VertexId| -> FxHashSet<EdgeType> {
        engine.system().get(top).into_iter().flat_map(Vertex::edges).map(Edge::ty).collect()
    };
    let mut risks = Vec::new();
    for step in steps.iter().filter(|it| matches!(it, Step::Apply { .. })) {
        let Some(top) = engine.system().vertex_named(step.subject()).map(Vertex::id) else {
            continue;
        };
        for (_, line) in suspects.iter().filter(|(_, line)| line[1..].contains(&top)) {
            let unrefined = line.iter().filter_map(|&id| Some(engine.system().get(id)?.ty()));
            risks.push((step, top, &FxHashSet::from_iter(unrefined) - &kinds(engine, top)));
        }
    }
    if risks.is_empty() {
        return None;
    }
    engine.rehearse(|engine| {
        engine.perform_all(steps).ok()?;
        risks.into_iter().find_map(|(step, top, unrefined)| {
            let left = kinds(engine, top);
            (!left.is_empty() && left.is_subset(&unrefined)).then_some(step)
        })
    })
}

fn is_alike(a: &Step, b: &Step) -> bool {
    a.action() == b.action() && a.node_arguments() == b.node_arguments()
}

/// The names that they give do not matter.
fn is_same(a: &Step, b: &Step) -> bool {
    is_alike(a, b) && a.subject() == b.subject()
}
