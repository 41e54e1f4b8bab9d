//! A system running under a style.

use std::mem;
use std::sync::Arc;
use std::time::Instant;

use crate::graph::Graph;
use crate::logic::{Interrupt, LogicError, Monitor, Outcome, Violation};
use crate::planner::Request;
use crate::track::{System, Vertex, VertexId};
use crate::unreported::Unreported;
use crate::{
    BestEffort, Finding, Limit, Options, Plan, Progress, Recovery, Step, StepError, Style,
    StyleError, planner,
};

/// A system with its style: it performs steps, knows the violations, and plans repairs.
///
/// The invariants are first read when something asks for them, so loading pays nothing for them.
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// // The client `till` needs a server on `u`, and `crash` turns the server `web` into a failed one.
/// let (mut engine, crash) = site::site()?;
/// assert!(engine.is_valid());
///
/// engine.perform(&crash)?;
/// assert_eq!(engine.check().broke().len(), 1);
///
/// let recovery = engine.plan(&adr_recover::Options::new())?;
/// engine.perform_all(recovery.best().ok_or("no plan")?.steps())?;
/// assert_eq!(engine.check().healed().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Engine {
    style: Arc<Style>,
    system: System,
    monitor: Monitor,
    memory: Memory,
}

/// What an engine knows of the steps so far. A rehearsal leaves no trace in it.
#[derive(Clone, Debug, Default)]
struct Memory {
    last_rewritten: Option<VertexId>,
    unreported: Unreported,
    is_checked: bool,
}

/// Puts the engine back when it is dropped, so also if a caller's cost policy panics.
struct Rehearsal<'e> {
    engine: &'e mut Engine,
    memory: Memory,
    depth: usize,
    interrupt: Interrupt,
    has_ended: bool,
}

impl Engine {
    /// An engine on an empty system.
    pub fn new(style: &Arc<Style>) -> Self {
        Self::start(style, System::new(style.grammar()))
    }

    /// An engine on `system`. Fails unless that has the style's own grammar.
    pub fn with_system(style: &Arc<Style>, system: System) -> Result<Self, StyleError> {
        if !Arc::ptr_eq(style.grammar(), system.grammar()) {
            return Err(StyleError::Foreign);
        }
        Ok(Self::start(style, system))
    }

    fn start(style: &Arc<Style>, system: System) -> Self {
        let monitor = Monitor::unread(&style.monitored());
        Self { style: Arc::clone(style), system, monitor, memory: Memory::default() }
    }

    /// The style.
    pub fn style(&self) -> &Arc<Style> {
        &self.style
    }

    /// The system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The system's graph.
    pub fn graph(&self) -> &Graph {
        self.system.graph()
    }

    /// The system, to change it directly. The engine notices at the next check.
    pub fn system_mut(&mut self) -> &mut System {
        &mut self.system
    }

    /// Gives up the system.
    pub fn into_system(self) -> System {
        self.system
    }

    /// Performs a step, and returns the vertex that it acted on, or the new root of a rewrite.
    /// [`Graph::last_change`] then says what it did. A refused step changes nothing.
    pub fn perform(&mut self, step: &Step) -> Result<VertexId, StepError> {
        let vertex = step.perform(&self.style, &mut self.system)?;
        if let Step::Rewrite { .. } = step.bare() {
            self.memory.last_rewritten = Some(vertex);
        }
        Ok(vertex)
    }

    /// Performs all the steps as one, or none of them.
    pub fn perform_all(&mut self, steps: &[Step]) -> Result<(), StepError> {
        self.as_one(|engine| steps.iter().try_for_each(|step| engine.perform(step).map(drop)))
    }

    /// Runs `steps` in a transaction, which is committed if they succeed and rolled back if not.
    pub(crate) fn as_one<T, E>(
        &mut self,
        steps: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let last_rewritten = self.memory.last_rewritten;
        self.system.begin();
        let result = steps(self);
        // Either fails only with no transaction open.
        let _ = if result.is_ok() { self.system.commit() } else { self.system.rollback() };
        if result.is_err() {
            self.memory.last_rewritten = last_rewritten;
        }
        result
    }

    /// The subtree that the latest [performed](Self::perform) rewrite produced, while its root lasts.
    pub fn last_rewritten(&self) -> Option<Vertex<'_>> {
        self.system.get(self.memory.last_rewritten?)
    }

    /// What broke and healed since the last check, whatever else was asked in between. It costs
    /// what [`Monitor::update`] does.
    ///
    /// The first check reports every violation as broken, unless
    /// [`violations`](Self::violations) has listed it.
    pub fn check(&mut self) -> Outcome {
        self.memory.is_checked = true;
        let latest = self.monitor.update(self.system.graph());
        self.memory.unreported.take_with(latest).of_first(self.style.invariants().len())
    }

    /// Reads the invariants, and keeps what changed for the next check.
    fn catch_up(&mut self) {
        self.memory.unreported.add(&self.monitor.update(self.system.graph()));
    }

    /// Reads the invariants now, unless that is interrupted, so that asking about them later takes
    /// no time. After a failure the engine is as usable as before.
    pub fn catch_up_until(&mut self, interrupt: &Interrupt) -> Result<(), LogicError> {
        self.memory.unreported.add(&self.monitor.try_update(self.system.graph(), interrupt)?);
        Ok(())
    }

    /// Fails if the invariants, when they were last read, had more violations than can be listed.
    /// What the engine reports of them is then only a sample: see [`Monitor::overflow`].
    pub fn within_limit(&self) -> Result<(), LogicError> {
        match self.monitor.overflow().and_then(|index| self.style.invariants().get(index)) {
            Some(full) => Err(LogicError::ViolationLimit { invariant: full.name().into() }),
            None => Ok(()),
        }
    }

    /// The violations now, sorted.
    pub fn violations(&mut self) -> Vec<Violation> {
        self.catch_up();
        if !self.memory.is_checked {
            self.memory.unreported = Unreported::default();
        }
        let count = self.style.invariants().len();
        self.monitor.violations().take_while(|it| it.invariant() < count).cloned().collect()
    }

    /// Whether every invariant holds now.
    pub fn is_valid(&mut self) -> bool {
        self.catch_up();
        self.monitor.is_valid()
    }

    /// A violation by names. One that has healed can be named until the next step.
    pub fn finding(&self, violation: &Violation) -> Finding {
        Finding::new(&self.style, self.graph(), violation)
    }

    /// Searches for the best plans: the cheapest, and among equals those that remove the fewest
    /// running edges.
    ///
    /// Steps are tried in place and undone, so afterwards the system is as it was, identities and
    /// names included. It fails only if [`Options::within`] names a vertex that does not exist.
    pub fn plan(&mut self, options: &Options<'_>) -> Result<Recovery, StepError> {
        let started = Instant::now();
        let (mut recovery, _) = self.search(&Request { options, started, settles: false })?;
        // Counted here, because the planner sees the invariants' parts in their place.
        if let Recovery::GaveUp(shortfall) = &mut recovery {
            shortfall.unrepaired = self.left_by(shortfall.partial.as_ref(), options)?.len();
        }
        Ok(recovery)
    }

    /// Like [`plan`](Self::plan), but where there is no whole plan it finds a *partial* one: steps
    /// that repair some violations, cause none, and leave none that further such steps could
    /// repair, as far as its time allows it to tell.
    pub fn best_effort(&mut self, options: &Options<'_>) -> Result<BestEffort, StepError> {
        let started = Instant::now();
        let (mut recovery, partial) = self.search(&Request { options, started, settles: true })?;
        let unrepaired = match recovery {
            Recovery::Valid | Recovery::Found(_) => Vec::new(),
            _ => self.left_by(partial.as_ref(), options)?,
        };
        if let Recovery::GaveUp(shortfall) = &mut recovery {
            shortfall.unrepaired = unrepaired.len();
        }
        Ok(BestEffort { recovery, partial, unrepaired })
    }

    fn search(&mut self, request: &Request<'_>) -> Result<(Recovery, Option<Plan>), StepError> {
        if let Some(top) = request.options.within {
            self.system.vertex(top)?;
        }
        let interrupt = request.options.interrupt_after(request.started, 1.0);
        if self.catch_up_until(&interrupt).is_err() {
            let progress = Progress { elapsed: request.started.elapsed(), ..Progress::default() };
            return Ok((Recovery::gave_up(Limit::Time, progress, None), None));
        } else if self.monitor.is_valid() {
            return Ok((Recovery::Valid, None));
        }
        Ok(self.rehearse(|engine| {
            planner::plan(&engine.style, &mut engine.system, &mut engine.monitor, request)
        }))
    }

    /// The violations after a partial plan. If there was no time to read the invariants at all,
    /// none are known.
    fn left_by(
        &mut self,
        partial: Option<&Plan>,
        options: &Options<'_>,
    ) -> Result<Vec<Finding>, StepError> {
        if self.catch_up_until(&options.interrupt_after(Instant::now(), 0.1)).is_err()
            && partial.is_none()
        {
            return Ok(Vec::new());
        }
        self.rehearse(|it| {
            it.perform_all(partial.map_or(&[], Plan::steps))?;
            Ok(it.violations().iter().map(|left| it.finding(left)).collect())
        })
    }

    /// Runs `trial` in a transaction that is then rolled back, even if it panics. Its checks are
    /// relative to its start.
    pub(crate) fn rehearse<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        self.catch_up();
        let within = Memory { unreported: Unreported::default(), is_checked: true, ..self.memory };
        let memory = mem::replace(&mut self.memory, within);
        let depth = self.graph().transaction_depth();
        self.system.begin();
        let interrupt = self.system.interrupt().clone();
        let mut rehearsal = Rehearsal { engine: self, memory, depth, interrupt, has_ended: false };
        let result = trial(rehearsal.engine);
        rehearsal.has_ended = true;
        result
    }
}

impl Drop for Rehearsal<'_> {
    fn drop(&mut self) {
        let Engine { style, system, monitor, memory } = &mut *self.engine;
        while system.graph().transaction_depth() > self.depth && system.rollback().is_ok() {}
        if !self.has_ended {
            // A search that was cut short may have left the monitor in any state.
            *monitor = Monitor::unread(&style.monitored());
        }
        monitor.update(system.graph());
        system.set_interrupt(mem::take(&mut self.interrupt));
        *memory = mem::take(&mut self.memory);
    }
}
