//! The sequences of faults that were really tried, and what the planner said of each.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::crew::Crew;
use super::cut::Cut;
use super::digest::Key;
use super::report::{Cost, Scenario};
use crate::{Engine, Limit, Options, Progress, Recovery, Step};

/// The cost of a plan that does not exist.
pub(super) const NEVER: u64 = u64::MAX;

/// Cases are numbered in order of discovery. The first has no faults.
pub(super) type CaseId = usize;

/// Every case so far. What it says of one is true wherever the forest is cut.
pub(super) struct Cases<'a> {
    start: &'a Engine,
    all: Vec<Case>,
    by_state: FxHashMap<(usize, Key), CaseId>,
    /// The planner's answer is kept only for the worst.
    worst: (CaseId, Recovery),
}

struct Case {
    /// The case before the last fault, and that fault.
    origin: Option<(CaseId, Step)>,
    length: usize,
    verdict: Verdict,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Verdict {
    pub(super) bounds: Bounds,
    /// The plan behind the upper bound acts below this cut.
    pub(super) needs: Cut,
    /// Whether the planner ended by itself, so that another try would find no more.
    pub(super) is_final: bool,
    /// What the planner ran out of, if it found no plan.
    pub(super) limit: Option<Limit>,
}

/// The cost of the best plan lies between these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bounds {
    pub(super) least: u64,
    pub(super) most: u64,
}

impl<'a> Cases<'a> {
    pub(super) fn new(start: &'a Engine) -> Self {
        let all = vec![Case { origin: None, length: 0, verdict: Verdict::default() }];
        let untried = Recovery::gave_up(Limit::Time, Progress::default(), None);
        Self { start, all, by_state: FxHashMap::default(), worst: (0, untried) }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// The case for `fault` after `before`. It is an old one if as many faults have led to that state.
    pub(super) fn after(&mut self, before: CaseId, fault: Step, state: Key) -> CaseId {
        let length = self.all[before].length + 1;
        *self.by_state.entry((length, state)).or_insert_with(|| {
            self.all.push(Case {
                origin: Some((before, fault)),
                length,
                verdict: Verdict::default(),
            });
            self.all.len() - 1
        })
    }

    pub(super) fn faults(&self, case: CaseId) -> Vec<Step> {
        let origin = |case: CaseId| self.all[case].origin.as_ref();
        let back = std::iter::successors(origin(case), |(before, _)| origin(*before));
        let mut faults: Vec<Step> = back.map(|(_, fault)| fault.clone()).collect();
        faults.reverse();
        faults
    }

    pub(super) fn length(&self, case: CaseId) -> usize {
        self.all[case].length
    }

    pub(super) fn verdict(&self, case: CaseId) -> &Verdict {
        &self.all[case].verdict
    }

    pub(super) fn worst(&self) -> CaseId {
        self.worst.0
    }

    pub(super) fn into_worst(self) -> Scenario {
        Scenario { faults: self.faults(self.worst.0), recovery: self.worst.1 }
    }

    /// Plans for each case of `queue`, for at most `slice`, up to the first whose verdict
    /// `is_last`, given its position. Whatever other threads found beyond that one is dropped.
    ///
    /// While case after case is cut short the slice doubles, as one answer is worth more than none.
    pub(super) fn judge(
        &mut self,
        queue: &[CaseId],
        slice: Duration,
        cut: &Cut,
        crew: &Crew<'_>,
        is_last: impl Fn(usize, &Verdict) -> bool + Sync,
    ) {
        // Each job starts from a copy of its own, so no plan depends on which thread made it.
        let size = (queue.len() / 64).clamp(1, 1 + self.start.system().vertex_count() / 16);
        let jobs: Vec<_> = (0..).step_by(size).zip(queue.chunks(size)).collect();
        let (last, cut_short) = (AtomicUsize::new(usize::MAX), AtomicUsize::new(0));
        let results = crew.map(&jobs, |&(first, cases)| {
            let (mut engine, mut found) = (None, Vec::new());
            let mut worst = None;
            for (position, &case) in (first..).zip(cases) {
                let is_moot = || last.load(Relaxed) < position;
                if is_moot() || crew.time_left().is_zero() {
                    break;
                }
                let engine = engine.get_or_insert_with(|| self.start.clone());
                let doublings = cut_short.load(Relaxed).div_ceil(crew.options.threads).min(16);
                let slice = slice.saturating_mul(1 << doublings);
                let (verdict, recovery) =
                    plan(engine, &self.faults(case), slice, cut, crew, &is_moot);
                if verdict.is_final {
                    cut_short.store(0, Relaxed);
                } else {
                    cut_short.fetch_add(1, Relaxed);
                }
                if is_last(position, &verdict) {
                    last.fetch_min(position, Relaxed);
                }
                let severity = Some(self.severity(case, verdict.bounds));
                found.push((case, verdict, (severity > worst).then_some(recovery)));
                worst = worst.max(severity);
            }
            (first, found)
        });
        for (first, found) in results {
            let wanted = (first..).zip(found).filter(|it| it.0 <= last.load(Relaxed));
            wanted.for_each(|(_, (case, verdict, recovery))| self.record(case, verdict, recovery));
        }
    }

    fn record(&mut self, case: CaseId, verdict: Verdict, recovery: Option<Recovery>) {
        let to_beat = self.severity(self.worst.0, self.verdict(self.worst.0).bounds);
        let known = &mut self.all[case].verdict;
        // A second try may be cut short sooner than the first.
        if verdict.bounds.most > known.bounds.most || verdict.bounds.least < known.bounds.least {
            known.is_final = verdict.is_final;
            return;
        }
        let bounds = verdict.bounds;
        *known = verdict;
        let is_worst = case == self.worst.0 || self.severity(case, bounds) > to_beat;
        if let Some(recovery) = recovery.filter(|_| is_worst) {
            self.worst = (case, recovery);
        }
    }

    /// Only what is proved makes a case worse than another. Among equals the shorter comes first.
    fn severity(&self, case: CaseId, bounds: Bounds) -> impl Ord + Copy + use<> {
        let has_answer = bounds.cost() != Cost::Undecided;
        (has_answer, bounds.least, Reverse((bounds.most, self.length(case), case)))
    }
}

fn plan(
    engine: &mut Engine,
    faults: &[Step],
    slice: Duration,
    cut: &Cut,
    crew: &Crew<'_>,
    is_moot: &(dyn Fn() -> bool + Sync),
) -> (Verdict, Recovery) {
    // The planner sizes its effort by its timeout, so that is the same for every case and try.
    let end = crew.deadline().after(slice);
    let tick = |_| crew.note(|_| ());
    let options = Options::new().timeout(crew.options.timeout).until(&end).unless(is_moot);
    let options = crew.options.max_cost.map_or(options, |most| options.max_cost(most));
    let (recovery, needs) = engine.rehearse(|engine| {
        let recovery =
            engine.perform_all(faults).and_then(|()| engine.plan(&options.on_progress(&tick)));
        // These faults were legal when they were listed.
        let limit = crew.go_on(0).err().unwrap_or(Limit::Memory);
        let recovery =
            recovery.unwrap_or_else(|_| Recovery::gave_up(limit, Progress::default(), None));
        let needs = recovery.best().map(|plan| cut.above_plan(engine.system(), plan));
        (recovery, needs.unwrap_or_default())
    });
    let (least, most, limit) = match (&recovery, recovery.best()) {
        (_, Some(plan)) => (plan.lower_bound().clamp(1, plan.cost().max(1)), plan.cost(), None),
        (Recovery::Valid, _) => (0, 0, None),
        (Recovery::GaveUp(shortfall), _) => (1, NEVER, Some(shortfall.limit)),
        (Recovery::Impossible(_) | Recovery::Found(_), None) => (NEVER, NEVER, None),
    };
    crew.note(|progress| {
        progress.planned += 1;
        progress.worst_cost = progress.worst_cost.max(if least < NEVER { least } else { 0 });
    });
    let is_final = least == most || !(end.is_due() || is_moot());
    (Verdict { bounds: Bounds { least, most }, needs, is_final, limit }, recovery)
}

impl Bounds {
    pub(super) fn cost(self) -> Cost {
        match (self.least, self.most) {
            (NEVER, _) => Cost::Unrepairable,
            (_, NEVER) => Cost::Undecided,
            (least, most) if least == most => Cost::Exactly(most),
            (_, most) => Cost::AtMost(most),
        }
    }
}

impl Default for Bounds {
    fn default() -> Self {
        Self { least: 0, most: NEVER }
    }
}
