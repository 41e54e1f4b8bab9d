//! Healing a system for real: a step is taken only once it has happened.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::bans::Bans;
use super::effect::Effect;
use super::history::Intent;
use super::monitoring::{Event, Refusal, Watch};
use super::refine::{left_folded, refine};
use super::report::Report;
use super::search::{LongSearch, Restrictions, Searched};
use super::world::{Enacted, World};
use crate::{Engine, Finding, Limit, Plan, Recovery};

/// After this many failures, or one failure that comes this late, a repair pauses to let events in.
const MAX_FAILURES: usize = 64;
const PATIENCE: Duration = Duration::from_secs(60);
/// Each long search that ends with nothing gives the next four times as long.
const FIRST_LONG_SEARCH: Duration = Duration::from_secs(4);

/// A [`Watch`] that repairs what it can, one real action at a time.
///
/// When an action fails it plans again without that step, and allows the step again after a delay
/// that doubles each time. Its caller's loop has three parts:
///
/// | when | call |
/// |---|---|
/// | an event comes | [`take`](Self::take) |
/// | the time is [`due`](Self::due) | [`tend`](Self::tend) |
/// | there is a [`long_search`](Self::long_search) | [`LongSearch::run`] on another thread, then [`adopt`](Self::adopt) |
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// use adr_recover::watch::{Effect, Event, Supervisor, Watch};
///
/// // A server that has crashed can be restarted, or at five times the cost reinstalled.
/// let (engine, crash) = site::site()?;
/// let watch = Watch::new(engine);
/// # let watch = watch.with_options(adr_recover::Options::new());
/// let mut supervisor = Supervisor::new(watch);
///
/// // In this world a restart always fails.
/// let mut world = |effect: &Effect| effect.by.as_deref() != Some("restart");
/// let report = supervisor.take(Event::Step(&crash), &mut world)?;
/// assert_eq!(report.failed[0].by.as_deref(), Some("restart"));
/// assert_eq!(report.actions[0].by.as_deref(), Some("reinstall"));
/// assert!(report.unrepaired.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Supervisor<'a> {
    watch: Watch<'a>,
    bans: Bans,
    pace: Pace,
    /// The earliest time for a look that no violation calls for. Those take a tenth of the time at most.
    rested: Instant,
    /// How long the next long search may take, if one is needed.
    long_timeout: Option<Duration>,
    running_search: Option<Ticket>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pace {
    /// Nothing is left to do.
    Idle,
    /// Something is, but only a new event, the end of a ban or a long search can help.
    Stuck,
    /// An event has come since the last search. It left the violations alone, but may allow a repair.
    Stale,
    /// A repair is under way.
    Paused,
}

/// Cancels its search when it is dropped.
#[derive(Debug, Default)]
struct Ticket(Arc<AtomicBool>);

impl<'a> Supervisor<'a> {
    /// It plans with the watch's options, and always settles for a partial plan. What is broken
    /// already, and what is left of an [`Intent`], is due at once.
    pub fn new(mut watch: Watch<'a>) -> Self {
        let is_settled = watch.engine.is_valid() && watch.history.intent.is_empty();
        Self {
            watch,
            bans: Bans::new(Duration::from_secs(1), Duration::from_secs(300)),
            pace: if is_settled { Pace::Idle } else { Pace::Paused },
            rested: Instant::now(),
            long_timeout: None,
            running_search: None,
        }
    }

    /// How long a step is barred after its first failure (1 s), and at most (5 min).
    pub fn with_delays(mut self, first: Duration, longest: Duration) -> Self {
        (self.bans.first_delay, self.bans.longest_delay) = (first, longest);
        self
    }

    /// The engine.
    pub fn engine(&self) -> &Engine {
        &self.watch.engine
    }

    /// The violations now.
    pub fn findings(&mut self) -> Vec<Finding> {
        self.watch.findings()
    }

    /// What is left of the repair under way.
    pub fn intent(&self) -> &Intent {
        &self.watch.history.intent
    }

    /// Takes an event, and repairs what it can if the violations changed and some remain.
    /// [`Event::Recover`] also lifts every ban.
    pub fn take(&mut self, event: Event<'_>, world: &mut impl World) -> Result<Report, Refusal> {
        let length = self.watch.history.length;
        let mut report = self.watch.admit(event, &mut |taken| world.record(taken))?;
        let is_asked = matches!(event, Event::Recover);
        if is_asked {
            self.bans.lift_all();
        }
        if self.watch.check(&mut report) || is_asked {
            self.repair(&mut report, world);
        } else if self.pace != Pace::Idle && self.is_settled() {
            self.come_to_rest(&Recovery::Valid);
        } else if self.pace == Pace::Stuck && self.watch.history.length > length {
            self.pace = Pace::Stale;
        }
        Ok(report)
    }

    /// When to call [`tend`](Self::tend) next, if no event comes first. It may be in the past.
    pub fn due(&self) -> Option<Instant> {
        match self.pace {
            Pace::Idle => None,
            Pace::Stuck => self.bans.next_end(),
            Pace::Stale | Pace::Paused => {
                Some(self.bans.next_end().map_or(self.rested, |end| end.min(self.rested)))
            }
        }
    }

    /// Whether [`tend`](Self::tend) has something to try that need not wait for a ban to end. To finish
    /// the repair under way, call that while this is true.
    pub fn has_work(&self) -> bool {
        matches!(self.pace, Pace::Stale | Pace::Paused)
    }

    /// Repairs what it can, unprompted. There is a report if that is news: if it tried an action, or
    /// took up a repair at the start.
    pub fn tend(&mut self, world: &mut impl World) -> Option<Report> {
        let (pace, mut report) = (self.pace, Report::default());
        if pace != Pace::Idle {
            self.repair(&mut report, world);
        }
        let has_acted = !report.actions.is_empty() || !report.failed.is_empty();
        (has_acted || pace == Pace::Paused).then_some(report)
    }

    /// A search to run on the side, if the last one ran out of time and none is running.
    pub fn long_search(&mut self) -> Option<LongSearch<'a>> {
        let timeout = self.long_timeout.filter(|_| self.running_search.is_none())?;
        let Watch { engine, history, options, .. } = &self.watch;
        Some(LongSearch {
            engine: engine.clone(),
            options: options.timeout(timeout),
            after: history.length,
            bans: self.bans.clone(),
            used_names: history.used_names.clone(),
            is_cancelled: Arc::clone(&self.running_search.insert(Ticket::default()).0),
        })
    }

    /// Whether a long search has been handed out, and is still needed.
    pub fn is_searching(&self) -> bool {
        self.running_search.is_some()
    }

    /// Enacts the plan that a long search found, if it still helps. There is a report if it tried an
    /// action, or if the search proved that there is no plan.
    pub fn adopt(&mut self, searched: Searched, world: &mut impl World) -> Option<Report> {
        self.running_search.take_if(|it| Arc::ptr_eq(&it.0, &searched.is_cancelled))?;
        let is_current = searched.after == self.watch.history.length;
        let Watch { engine, history, .. } = &mut self.watch;
        let restrictions = Restrictions { bans: &self.bans, used_names: &history.used_names };
        let (effort, mut report) = (searched.effort, Report::default());
        if let Some(plan) = effort.plan().filter(|it| restrictions.admit(engine, it.steps())) {
            history.intent.set_steps(plan.steps().to_vec());
            report.recovery = Some(effort.recovery);
            self.repair(&mut report, world);
            return Some(report);
        }
        if ran_out_of_time(&effort.recovery) {
            self.long_timeout = self.long_timeout.map(|timeout| timeout.saturating_mul(4));
        } else if is_current {
            self.long_timeout = None;
            (report.recovery, report.unrepaired) = (Some(effort.recovery), self.findings());
            return Some(report);
        }
        None
    }

    /// Plans and acts until nothing more can be done now.
    fn repair(&mut self, report: &mut Report, world: &mut impl World) {
        let (started, before) = (world.now(), self.findings());
        // Within one repair no ban ends, or two slow failures could keep a third way from its turn.
        if self.pace != Pace::Paused {
            self.bans.review(self.watch.engine.system(), started);
        }
        (self.pace, self.rested) = (Pace::Paused, started);
        while self.intent().steps().len() > 0 || self.plan(report, world) {
            let is_overdue = |report: &Report, now: Instant| {
                report.failed.len() >= MAX_FAILURES || now.duration_since(started) > PATIENCE
            };
            match self.act(report, world) {
                Enacted::Done => {}
                Enacted::Failed if !is_overdue(report, world.now()) => {}
                Enacted::Failed | Enacted::Interrupted => break,
            }
        }
        self.watch.account(report, before);
    }

    /// Puts a plan in the intent, or else comes to rest and is false.
    fn plan(&mut self, report: &mut Report, world: &impl World) -> bool {
        let (started, Watch { engine, history, options, .. }) = (world.now(), &mut self.watch);
        let restrictions = Restrictions { bans: &self.bans, used_names: &history.used_names };
        let effort = restrictions.search(engine, options);
        let planned = effort.plan().map_or(&[][..], Plan::steps);
        // What is down already comes back before the plan takes down anything else.
        let steps = left_folded(engine, history.intent.folded(), planned)
            .into_iter()
            .find_map(|name| refine(engine, name, restrictions, options))
            .unwrap_or_else(|| planned.to_vec());
        let has_plan = !steps.is_empty();
        history.intent.set_steps(steps);
        if !has_plan {
            let now = world.now();
            self.rested = now + now.duration_since(started) * 9;
            self.come_to_rest(&effort.recovery);
        }
        if effort.recovery != Recovery::Valid || report.recovery.is_none() {
            report.recovery = Some(effort.recovery);
        }
        has_plan
    }

    /// Has the world do the first step of the intent.
    fn act(&mut self, report: &mut Report, world: &mut impl World) -> Enacted {
        let Watch { engine, history, .. } = &mut self.watch;
        let next = Vec::from_iter(history.intent.steps().next().cloned());
        let effect = Effect::of_all(engine, &next, history.length).and_then(|mut it| it.pop());
        // Only a stored intent can be illegal, if the style has changed since.
        let enacted =
            effect.as_ref().map_or(Enacted::Failed, |it| world.enact(it, &history.intent));
        match enacted {
            Enacted::Done => next.iter().for_each(|step| {
                self.bans.pardon(step);
                // It was legal in the rehearsal.
                let _ = self.watch.perform(step, &mut |taken| world.record(taken));
            }),
            Enacted::Failed => {
                next.iter().for_each(|step| self.bans.impose(step, engine.system(), world.now()));
                history.intent.set_steps(Vec::new());
            }
            Enacted::Interrupted => return enacted,
        }
        (if enacted == Enacted::Done { &mut report.actions } else { &mut report.failed })
            .extend(effect);
        enacted
    }

    fn come_to_rest(&mut self, last: &Recovery) {
        self.pace = if self.is_settled() { Pace::Idle } else { Pace::Stuck };
        if ran_out_of_time(last) {
            let first = FIRST_LONG_SEARCH.max(self.watch.options.timeout.saturating_mul(4));
            self.long_timeout.get_or_insert(first);
        } else {
            (self.long_timeout, self.running_search) = (None, None);
        }
    }

    fn is_settled(&mut self) -> bool {
        self.watch.engine.is_valid() && self.intent().is_empty()
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

fn ran_out_of_time(recovery: &Recovery) -> bool {
    matches!(recovery, Recovery::GaveUp(shortfall) if shortfall.limit == Limit::Time)
}
