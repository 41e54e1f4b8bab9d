//! What the loop remembers of all the steps so far.

use std::collections::VecDeque;

use super::imprint::Taken;
use crate::graph::{Change, Status};
use crate::used_names::UsedNames;
use crate::{Engine, Step, StepError};

/// The names that were used, how many steps were taken, and the repair under way. Its size does not
/// grow with the number of steps.
///
/// After a restart, [`replay`](Self::replay) the recorded steps, and hand it to
/// [`Watch::resume`](super::Watch::resume).
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// use adr_recover::watch::{History, Watch};
///
/// let (mut engine, crash) = site::site()?;
/// let mut history = History::new(&engine);
/// history.replay(&mut engine, &crash)?;
/// let mut watch = Watch::resume(engine, history);
/// assert_eq!(watch.findings()[0].to_string(), "served(till)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct History {
    pub(super) used_names: UsedNames,
    pub(super) length: u64,
    pub(super) intent: Intent,
}

/// What is left of a repair. Whoever stores it before each action can finish the repair after a
/// crash, with the very step that may or may not have happened.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intent {
    after: u64,
    steps: VecDeque<Step>,
    folded: Vec<String>,
}

impl History {
    /// A history that starts at the engine's present state.
    pub fn new(engine: &Engine) -> Self {
        let used_names = UsedNames::new(engine.style(), engine.system());
        Self { used_names, length: 0, intent: Intent::default() }
    }

    /// The same, with the intent that was stored last. Call it before the replay, which crosses off
    /// the steps that were taken. If other steps came in their place, the rest are dropped.
    pub fn intending(self, intent: Intent) -> Self {
        Self { intent, ..self }
    }

    /// Performs a recorded step, without reading the invariants.
    pub fn replay<'a>(
        &mut self,
        engine: &'a mut Engine,
        step: &'a Step,
    ) -> Result<Taken<'a>, StepError> {
        let vertex = engine.perform(step)?;
        let graph = engine.graph();
        for change in graph.last_change().as_slice() {
            if let Change::Edge { edge, from: Status::Gone, .. } = *change
                && let Some(name) = graph.edge_name(edge).given()
            {
                self.used_names.insert(name);
            }
        }
        if self.length == self.intent.after {
            self.intent.follow(step, engine);
        }
        self.length += 1;
        Ok(Taken::new(engine, step, vertex))
    }

    /// Forgets an intent that was meant for a longer history.
    pub(super) fn end_replay(&mut self) {
        if self.intent.after != self.length {
            self.intent = Intent::new(self.length, [], []);
        }
    }
}

impl Intent {
    /// An intent from its stored parts.
    pub fn new(
        after: u64,
        steps: impl IntoIterator<Item = Step>,
        folded: impl IntoIterator<Item = String>,
    ) -> Self {
        Self { after, steps: steps.into_iter().collect(), folded: folded.into_iter().collect() }
    }

    /// How many steps the history had.
    pub fn after(&self) -> u64 {
        self.after
    }

    /// The steps that were to come next.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = &Step> {
        self.steps.iter()
    }

    /// The edges that repairs made by folding, and have yet to derive again. Until they have, a
    /// system may be valid only because a part of it is gone.
    pub fn folded(&self) -> &[String] {
        &self.folded
    }

    /// Whether nothing is left to do.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.folded.is_empty()
    }

    pub(super) fn set_steps(&mut self, steps: Vec<Step>) {
        self.steps = steps.into();
    }

    fn follow(&mut self, step: &Step, engine: &Engine) {
        self.after += 1;
        if self.steps.front() == Some(step) {
            self.steps.pop_front();
            if let Step::Fold { vertex } = step {
                self.folded.push(vertex.clone());
            }
        } else {
            self.steps.clear();
        }
        if !self.folded.is_empty() {
            // A rewrite hands the name on to a new edge, which no fold made.
            let is_replaced =
                |name: &str| !matches!(step, Step::Fold { .. }) && step.subject() == name;
            self.folded.retain(|it| !is_replaced(it) && engine.graph().edge_named(it).is_some());
        }
    }
}
