//! What a caller can ask of the planner.

use std::fmt;
use std::time::{Duration, Instant};

use crate::logic::Interrupt;
use crate::track::{Vertex, VertexId};
use crate::used_names::UsedNames;
use crate::{Action, Step};

type Policy<'a> = &'a (dyn Fn(Action, Vertex<'_>, u32) -> Option<u32> + Sync);

/// How to plan. The default asks for one plan, within 10 seconds and 1 GiB.
///
/// ```
/// use std::time::Duration;
/// use adr_recover::Options;
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// # let (mut engine, crash) = site::site()?;
/// # engine.perform(&crash)?;
///
/// let options = Options::new().max_cost(5).timeout(Duration::from_secs(60));
/// assert!(engine.plan(&options)?.best().is_some_and(|plan| plan.cost() <= 5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub(crate) plans: usize,
    pub(crate) max_cost: Option<u64>,
    pub(crate) timeout: Duration,
    pub(crate) memory: usize,
    pub(crate) within: Option<VertexId>,
    pub(crate) exhaustive: bool,
    pub(crate) policy: Option<Policy<'a>>,
    pub(crate) on_progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    pub(crate) without: &'a [Step],
    pub(crate) avoid_names: Option<&'a (dyn Fn(&str) -> bool + Sync)>,
    /// Those of a watch's history, which may be too many to ask about one by one.
    pub(crate) used_names: Option<&'a UsedNames>,
    pub(crate) is_moot: Option<&'a (dyn Fn() -> bool + Sync)>,
    pub(crate) until: &'a Interrupt,
    pub(crate) only: Option<Stage>,
}

/// A stage of the planner, for measuring or testing it alone: see [`Options::only`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The search over steps, pruned by stubborn sets.
    Search,
    /// Choosing where each part of the forest ends, by min-conflicts.
    LocalSearch,
    /// The same choice, by integer programming.
    Solver,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many steps it has tried.
    pub steps_tried: u64,
    /// No plan costs less than this.
    pub lower_bound: u64,
    /// How long it has run.
    pub elapsed: Duration,
}

impl<'a> Options<'a> {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks for up to `count` plans with different effects on the graph, none with a needless step.
    /// The search for those after the first is short, and may miss some.
    pub fn plans(self, count: usize) -> Self {
        Self { plans: count.max(1), ..self }
    }

    /// Ignores plans that cost more.
    pub fn max_cost(self, cost: u64) -> Self {
        Self { max_cost: Some(cost), ..self }
    }

    /// Gives up after this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Gives up when the table of states seen needs about this many bytes.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Allows steps only in the subtree at `top`. A plan must still repair every violation.
    pub fn within(self, top: VertexId) -> Self {
        Self { within: Some(top), ..self }
    }

    /// Tries every legal step in every state, cheapest sequences first. It is the baseline that the
    /// planner is measured against, and far too slow for a large system.
    pub fn exhaustive(self) -> Self {
        Self { exhaustive: true, ..self }
    }

    /// Prices steps your own way. `policy` gets the action, the vertex and the style's cost, and
    /// returns the cost, which counts as at least 1, or `None` to veto the step.
    ///
    /// For a plan to be optimal, the answer must depend only on the action and on the vertex's
    /// identity and type, with all the vertices that the plan makes priced alike.
    pub fn policy(
        self,
        policy: &'a (dyn Fn(Action, Vertex<'_>, u32) -> Option<u32> + Sync),
    ) -> Self {
        Self { policy: Some(policy), ..self }
    }

    /// Leaves these steps out of every plan. Two steps are the same if they take one action, with
    /// the same node arguments, at a vertex of the same name that exists now.
    pub fn without(self, steps: &'a [Step]) -> Self {
        Self { without: steps, ..self }
    }

    /// Gives no new vertex a name for which `is_used` is true.
    pub fn avoid_names(self, is_used: &'a (dyn Fn(&str) -> bool + Sync)) -> Self {
        Self { avoid_names: Some(is_used), ..self }
    }

    /// Stops between two steps once nobody needs the answer any more. It is asked very often.
    pub(crate) fn unless(self, is_moot: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { is_moot: Some(is_moot), ..self }
    }

    /// Stops as if time had run out once `interrupt` is due, even in the middle of an evaluation.
    pub fn until(self, interrupt: &'a Interrupt) -> Self {
        Self { until: interrupt, ..self }
    }

    /// Uses one stage alone. Its answers are as true, but it gives up more often.
    pub fn only(self, stage: Stage) -> Self {
        Self { only: Some(stage), ..self }
    }

    pub(crate) fn uses(&self, stage: Stage) -> bool {
        if self.exhaustive {
            stage == Stage::Search
        } else {
            self.only.is_none_or(|only| only == stage)
        }
    }

    /// What stops a search that has had this share of its time.
    pub(crate) fn interrupt_after(&self, started: Instant, share: f64) -> Interrupt {
        let allowed = Duration::try_from_secs_f64(self.timeout.as_secs_f64() * share).ok();
        let deadline = allowed.and_then(|allowed| started.checked_add(allowed));
        deadline.into_iter().fold(self.until.clone(), Interrupt::at)
    }

    /// Reports about ten times a second, once a search has run for that long.
    pub fn on_progress(self, report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { on_progress: Some(report), ..self }
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            plans: 1,
            max_cost: None,
            timeout: Duration::from_secs(10),
            memory: 1 << 30,
            within: None,
            exhaustive: false,
            policy: None,
            on_progress: None,
            without: &[],
            avoid_names: None,
            used_names: None,
            is_moot: None,
            until: Interrupt::NEVER,
            only: None,
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("plans", &self.plans)
            .field("max_cost", &self.max_cost)
            .field("timeout", &self.timeout)
            .field("memory", &self.memory)
            .field("within", &self.within)
            .field("exhaustive", &self.exhaustive)
            .finish_non_exhaustive()
    }
}
