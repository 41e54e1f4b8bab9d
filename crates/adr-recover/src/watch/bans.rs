//! The steps that failed, and when each may be tried again.

use std::time::{Duration, Instant};

use super::evasion::{Suspect, evasion, is_alike};
use crate::track::{System, Vertex};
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
    /// The names of its vertex and of those above it. A ban outlasts its vertex, or two ways that
    /// both fail would take each other's place for ever.
    line: Vec<String>,
    delay: Duration,
    until: Instant,
    /// A ban that has been lifted is kept, so that the next one is longer.
    is_in_force: bool,
}

impl Bans {
    pub(super) fn new(first_delay: Duration, longest_delay: Duration) -> Self {
        Self { first_delay, longest_delay, all: Vec::new() }
    }

    pub(super) fn impose(&mut self, step: &Step, system: &System, now: Instant) {
        let vertex = system.vertex_named(step.subject());
        let line = vertex.into_iter().chain(vertex.into_iter().flat_map(Vertex::ancestors));
        let line: Vec<String> = line.map(|it| it.name().to_string()).collect();
        let is_earlier = |ban: &mut Ban| {
            is_same(&ban.step, step)
                || is_alike(&ban.step, step) && ban.heir(system).is_some_and(|it| line.contains(it))
        };
        let earlier = self.all.extract_if(.., is_earlier).map(|ban| ban.delay).max();
        let delay = earlier.map_or(self.first_delay, |delay| delay.saturating_mul(2));
        let delay = delay.min(self.longest_delay);
        let until = now.checked_add(delay).unwrap_or(now);
        self.all.push(Ban { step: step.clone(), line, delay, until, is_in_force: true });
    }

    pub(super) fn pardon(&mut self, step: &Step) {
        self.all.retain(|ban| !is_same(&ban.step, step));
    }

    /// Lifts those that have run out, and forgets those that did long ago and whose vertex is gone.
    pub(super) fn review(&mut self, system: &System, now: Instant) {
        self.all.retain(|ban| {
            system.vertex_named(ban.step.subject()).is_some()
                || now.saturating_duration_since(ban.until) < self.longest_delay
        });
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
            ban.line
                .iter()
                .filter_map(|it| engine.system().vertex_named(it))
                .map(Vertex::id)
                .collect()
        };
        let suspects: Vec<_> =
            self.in_force().map(|ban| Suspect { step: &ban.step, line: line(ban) }).collect();
        if suspects.is_empty() { None } else { evasion(engine, &suspects, steps) }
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

impl Ban {
    /// If its vertex is gone, the nearest above it that is left.
    fn heir(&self, system: &System) -> Option<&String> {
        let nearest = self.line.iter().position(|it| system.vertex_named(it).is_some())?;
        (nearest > 0).then(|| &self.line[nearest])
    }
}

/// The names that they give do not matter.
fn is_same(a: &Step, b: &Step) -> bool {
    is_alike(a, b) && a.subject() == b.subject()
}
