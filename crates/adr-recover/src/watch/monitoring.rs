//! An event comes in, and a report goes out.

use std::time::Duration;

use thiserror::Error;

use super::effect::Effect;
use super::history::History;
use super::imprint::Taken;
use super::report::{Report, drop_namesakes};
use crate::logic::Violation;
use crate::{Engine, Finding, Options, Snapshot, SnapshotError, Step, StepError};

/// Follows a running system. After each event it says what broke and healed. Whenever the violations
/// change and some remain it plans a repair, which it can also carry out.
///
/// Its plans give no vertex a name that its [`History`] has seen, so a late report about a component
/// cannot strike that one's successor.
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// // The client `till` needs a server on `u`, and `crash` turns the server `web` into a failed one.
/// let (engine, crash) = site::site()?;
/// let mut watch = adr_recover::Watch::new(engine).healing(true);
/// # let mut watch = watch.with_options(adr_recover::Options::new());
/// let report = watch.step(&crash)?;
/// assert_eq!(report.broke[0].to_string(), "served(till)");
/// assert_eq!(report.actions[0].removed[0].to_string(), "web: Failed(u)");
/// assert_eq!(report.actions[0].added[0].to_string(), "server: Server(u)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Watch<'a> {
    pub(super) engine: Engine,
    pub(super) history: History,
    pub(super) options: Options<'a>,
    heals: bool,
    allows_partial: bool,
}

/// Something that a watch is told.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'e> {
    /// This has happened.
    Step(&'e Step),
    /// This is what is running now.
    Observe(&'e Snapshot),
    /// Repair the system now.
    Recover,
}

/// Why an event was refused. Nothing has changed, and the watch goes on.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants are named for their events")]
pub enum Refusal {
    #[error(transparent)]
    Step(#[from] StepError),
    #[error(transparent)]
    Observe(#[from] SnapshotError),
}

pub(super) type Record<'r> = &'r mut dyn FnMut(Taken<'_>);

impl<'a> Watch<'a> {
    /// How long planning may take unless the options say otherwise. It is short, so that one
    /// hopeless violation does not stall the stream.
    pub const TIMEOUT: Duration = Duration::from_millis(50);

    /// Starts from the engine's present state. Violations that it has already are not reported.
    pub fn new(engine: Engine) -> Self {
        let history = History::new(&engine);
        Self::resume(engine, history)
    }

    /// Like [`new`](Self::new), for an engine that `history` has brought to its state.
    pub fn resume(mut engine: Engine, mut history: History) -> Self {
        engine.check();
        history.end_replay();
        let options = Options::new().timeout(Self::TIMEOUT);
        Self { engine, history, options, heals: false, allows_partial: false }
    }

    /// Plans with these options, their timeout included.
    pub fn with_options(self, options: Options<'a>) -> Self {
        Self { options, ..self }
    }

    /// Whether to carry out each plan, with all its steps or none.
    pub fn healing(self, heals: bool) -> Self {
        Self { heals, ..self }
    }

    /// Whether to settle for a partial plan where no whole one is found, so that a hopeless
    /// violation does not keep the others from being repaired.
    pub fn partial(self, allows_partial: bool) -> Self {
        Self { allows_partial, ..self }
    }

    /// The engine.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// Gives up the engine.
    pub fn into_engine(self) -> Engine {
        self.engine
    }

    /// The violations now.
    pub fn findings(&mut self) -> Vec<Finding> {
        let violations = self.engine.violations();
        self.name(&violations)
    }

    /// Performs a step. A refused one changes nothing, and the watch goes on.
    pub fn step(&mut self, step: &Step) -> Result<Report, StepError> {
        self.step_with(step, |_| ())
    }

    /// Like [`step`](Self::step), and calls `observe` after the step and before any planning, while
    /// [`Graph::last_change`](crate::graph::Graph::last_change) says what the step did.
    pub fn step_with(
        &mut self,
        step: &Step,
        observe: impl FnOnce(&Engine),
    ) -> Result<Report, StepError> {
        observe(self.history.replay(&mut self.engine, step)?.engine());
        let mut report = Report::default();
        if self.check(&mut report) {
            self.plan(&mut report, self.heals, &mut |_| ());
        }
        Ok(report)
    }

    /// Plans now, and carries out the plan if there is one.
    pub fn recover(&mut self) -> Report {
        let mut report = Report::default();
        self.plan(&mut report, true, &mut |_| ());
        report
    }

    /// Takes an event of any kind. `record` gets each step that is taken, those of a repair
    /// included, and none that is taken back: they are what a journal must keep.
    pub fn take(
        &mut self,
        event: Event<'_>,
        mut record: impl FnMut(Taken<'_>),
    ) -> Result<Report, Refusal> {
        let mut report = self.admit(event, &mut record)?;
        let is_asked = matches!(event, Event::Recover);
        if self.check(&mut report) || is_asked {
            self.plan(&mut report, self.heals || is_asked, &mut record);
        }
        Ok(report)
    }

    /// Performs the steps that an event stands for.
    pub(super) fn admit(
        &mut self,
        event: Event<'_>,
        record: Record<'_>,
    ) -> Result<Report, Refusal> {
        let mut report = Report::default();
        match event {
            Event::Step(step) => self.perform(step, record)?,
            Event::Observe(snapshot) => {
                let observation = self.engine.rehearse(|engine| engine.observe(snapshot))?;
                observation.steps.iter().try_for_each(|step| self.perform(step, record))?;
                report.observation = Some(observation);
            }
            Event::Recover => {}
        }
        Ok(report)
    }

    pub(super) fn perform(&mut self, step: &Step, record: Record<'_>) -> Result<(), StepError> {
        self.history.replay(&mut self.engine, step).map(record)
    }

    /// Reports what broke and healed. It is true if the violations changed and some remain.
    pub(super) fn check(&mut self, report: &mut Report) -> bool {
        let outcome = self.engine.check();
        if outcome.broke().is_empty() && outcome.healed().is_empty() {
            return false;
        }
        (report.broke, report.healed) = (self.name(outcome.broke()), self.name(outcome.healed()));
        drop_namesakes(&mut report.broke, &mut report.healed);
        !self.engine.is_valid()
    }

    /// Reports what the report's actions, which have been taken, did to the violations `before` them.
    pub(super) fn account(&mut self, report: &mut Report, mut before: Vec<Finding>) {
        if report.actions.is_empty() {
            report.unrepaired = before;
            return;
        }
        self.engine.check();
        report.unrepaired = self.findings();
        let mut caused = report.unrepaired.clone();
        drop_namesakes(&mut caused, &mut before);
        drop_namesakes(&mut caused, &mut report.healed);
        report.broke.extend(caused);
        report.repaired = Some(before);
        report.repair = report.actions.iter().map(|action| action.step.clone()).collect();
    }

    fn plan(&mut self, report: &mut Report, carry_out: bool, record: Record<'_>) {
        let Self { engine, history, .. } = self;
        let options = Options { used_names: Some(&history.used_names), ..self.options };
        let (plan, unrepaired);
        if self.allows_partial {
            let effort = engine.best_effort(&options).ok();
            plan = effort.as_ref().and_then(|it| it.plan().cloned());
            (report.recovery, unrepaired) = effort.map(|it| (it.recovery, it.unrepaired)).unzip();
        } else {
            report.recovery = engine.plan(&options).ok();
            plan = report.recovery.as_ref().and_then(|it| it.best().cloned());
            unrepaired = plan.is_some().then(Vec::new);
        }
        let effects = plan.and_then(|it| Effect::of_all(engine, it.steps(), history.length));
        report.actions = effects.unwrap_or_default();
        if carry_out && !report.actions.is_empty() {
            let before = self.findings();
            // Each of them was legal in the rehearsal.
            report.actions.retain(|action| self.perform(&action.step, record).is_ok());
            self.account(report, before);
        } else {
            report.unrepaired = unrepaired.unwrap_or_else(|| self.findings());
        }
    }

    fn name(&self, violations: &[Violation]) -> Vec<Finding> {
        violations.iter().map(|violation| self.engine.finding(violation)).collect()
    }
}
