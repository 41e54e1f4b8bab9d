//! Planning round the steps that are barred, at once or on the side.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::bans::Bans;
use crate::graph::{Change, Status};
use crate::logic::Interrupt;
use crate::used_names::UsedNames;
use crate::{BestEffort, Engine, Limit, Options, Progress, Recovery, Step};

/// How many times a search starts again because its plan evaded a ban.
const MAX_DETOURS: usize = 16;
/// Each restart of a component makes its tree deeper, and so adds a detour. After this many, the way up
/// is closed altogether.
const DETOURS_ONE_BY_ONE: usize = 4;

/// What a supervisor's plans must avoid, beyond what its options say.
#[derive(Clone, Copy)]
pub(super) struct Restrictions<'r> {
    pub(super) bans: &'r Bans,
    pub(super) used_names: &'r UsedNames,
}

/// A search that needs more time than a stream can spare. It has its own copy of the system, so it can
/// [`run`](Self::run) on another thread while the [`Supervisor`](super::Supervisor) takes events.
#[derive(Debug)]
pub struct LongSearch<'a> {
    pub(super) engine: Engine,
    pub(super) options: Options<'a>,
    /// The length of the history that led to the copy.
    pub(super) after: u64,
    pub(super) bans: Bans,
    pub(super) used_names: UsedNames,
    pub(super) is_cancelled: Arc<AtomicBool>,
}

/// What a [`LongSearch`] came to, for [`Supervisor::adopt`](super::Supervisor::adopt).
#[derive(Debug)]
pub struct Searched {
    pub(super) effort: BestEffort,
    pub(super) after: u64,
    pub(super) is_cancelled: Arc<AtomicBool>,
}

impl LongSearch<'_> {
    /// Searches until it has an answer, its time is up, or the supervisor no longer needs it.
    pub fn run(self) -> Searched {
        let Self { mut engine, options, after, bans, used_names, is_cancelled } = self;
        let interrupt = Interrupt::default().on(&is_cancelled);
        let restrictions = Restrictions { bans: &bans, used_names: &used_names };
        let effort = restrictions.search(&mut engine, &options.until(&interrupt));
        Searched { effort, after, is_cancelled }
    }
}

impl Restrictions<'_> {
    /// The best plan, whole or partial, that keeps to them.
    pub(super) fn search(self, engine: &mut Engine, options: &Options<'_>) -> BestEffort {
        let mut barred = [options.without, &self.bans.steps()].concat();
        for detours in 0..MAX_DETOURS {
            if detours == DETOURS_ONE_BY_ONE {
                barred.extend(self.bans.ways_up(engine.system()));
            }
            let options = Options { used_names: Some(self.used_names), ..*options };
            let Ok(effort) = engine.best_effort(&options.without(&barred)) else { break };
            match effort.plan().and_then(|plan| self.bans.evasion(engine, plan.steps())) {
                Some(first) => barred.push(first.clone()),
                None => return effort,
            }
        }
        let unrepaired = engine.violations().iter().map(|it| engine.finding(it)).collect();
        let recovery = Recovery::gave_up(Limit::Memory, Progress::default(), None);
        BestEffort { recovery, partial: None, unrepaired }
    }

    /// Whether steps that were planned for an earlier state are a partial plan of some use now.
    pub(super) fn admit(self, engine: &mut Engine, steps: &[Step]) -> bool {
        if steps.iter().any(|it| self.bans.bars(it)) || self.bans.evasion(engine, steps).is_some() {
            return false;
        }
        engine.rehearse(|engine| {
            let is_sound =
                steps.iter().all(|it| engine.perform(it).is_ok() && self.allow(engine, it));
            let outcome = engine.check();
            is_sound && outcome.broke().is_empty() && !outcome.healed().is_empty()
        })
    }

    /// Whether the step that was just performed kept what must be kept, and gave only new names.
    fn allow(self, engine: &Engine, step: &Step) -> bool {
        let graph = engine.graph();
        let is_used = |name| name != step.subject() && self.used_names.contains(name);
        graph.last_change().as_slice().iter().all(|change| match *change {
            Change::Edge { edge, from: Status::Gone, .. } => {
                !graph.edge_name(edge).given().is_some_and(is_used)
            }
            Change::Edge { edge, from: Status::Present, .. } => {
                !graph.record(edge).is_some_and(|edge| engine.style().is_kept(edge.ty()))
            }
            _ => true,
        })
    }
}
