//! Surveys the sequences, plans for each class, and raises the cut until the plans lie below it.

use std::time::Duration;

use super::cases::{CaseId, Cases, NEVER, Verdict};
use super::crew::Crew;
use super::cut::Cut;
use super::options::Options;
use super::ranking::Ranking;
use super::report::{Coverage, Outcome, Report};
use super::survey::{Class, Survey};
use crate::{Engine, Limit};

/// At first a case may take this fraction of the time, so that a hard one does not starve the rest.
const FIRST_SLICE: u32 = 8;
/// If the system is resilient, the ranking is made exact only for this many components.
const RANKED_EXACTLY: usize = 5000;

pub(super) fn stress(mut start: Engine, options: &Options<'_>) -> Report {
    let crew = Crew::new(options);
    // If this is interrupted then time is up, and the search ends at its first look at the clock.
    if start.catch_up_until(&crew.deadline()).is_ok() {
        start.check();
    }
    start.system_mut().set_interrupt(crew.deadline());
    let start = &start;
    let mut search = Search { start, cases: Cases::new(start), crew, limit: None };
    let mut survey = search.run(Cut::above_faults(start.style()));
    let mut ranking = Ranking::default();
    if options.faults == 1 {
        ranking = Ranking::of(&survey, &search.cases, start);
        // A component that is only like another below the trunk may have a cheaper plan in it.
        let is_wanted = ranking.len() <= RANKED_EXACTLY || search.shortest_fragile().is_some();
        if is_wanted && !ranking.is_exact() {
            let whole = search.run(Cut::above_roots(start.style()));
            ranking.sharpen(&Ranking::of(&whole, &search.cases, start));
            if search.outcome(&survey.coverage(&search.cases, 1)) != Outcome::Resilient {
                survey = std::cmp::max_by_key(whole, survey, |it| {
                    it.coverage(&search.cases, 1).sequences
                });
            }
        }
    }
    let coverage = survey.coverage(&search.cases, options.faults);
    let is_undecided = |class: &&Class| search.cases.verdict(class.case).limit.is_some();
    let undecided = survey.classes.iter().find(is_undecided).map(|it| search.cases.faults(it.case));
    let (outcome, ranking) = (search.outcome(&coverage), ranking.into_exposures(start));
    Report { outcome, worst: search.cases.into_worst(), coverage, undecided, ranking }
}

struct Search<'a> {
    start: &'a Engine,
    cases: Cases<'a>,
    crew: Crew<'a>,
    /// What ended a survey early.
    limit: Option<Limit>,
}

impl Search<'_> {
    fn run(&mut self, mut cut: Cut) -> Survey {
        loop {
            let mut survey = Survey::new(cut.clone());
            match self.explore(&mut survey) {
                Ok(Some(needs)) => cut.raise(&needs),
                Ok(None) => return survey,
                Err(limit) => {
                    self.limit = Some(limit);
                    return survey;
                }
            }
        }
    }

    /// Stops early, with a cut, at a plan that acts in the trunk.
    fn explore(&mut self, survey: &mut Survey) -> Result<Option<Cut>, Limit> {
        let mut slice = self.crew.options.timeout / FIRST_SLICE;
        let mut judged = 0;
        loop {
            let is_done = survey.complete_up_to >= self.horizon();
            if let Some(needs) = self.judge(survey, judged, slice, is_done)? {
                return Ok(Some(needs));
            }
            judged = survey.classes.len();
            if survey.complete_up_to >= self.horizon() {
                break;
            }
            survey.extend(self.start, &mut self.cases, &self.crew)?;
        }
        // Go back to the cases that were cut short, and to classes that grew after their turn.
        loop {
            slice = slice.saturating_mul(2);
            let needs = self.judge(survey, 0, slice, true)?;
            if needs.is_some() || !survey.classes.iter().any(|it| self.is_open(it.case)) {
                return Ok(needs);
            }
        }
    }

    /// Plans for the open cases among the classes from `first` on. If no more classes are to come,
    /// they share all the time that is left.
    fn judge(
        &mut self,
        survey: &Survey,
        first: usize,
        slice: Duration,
        is_done: bool,
    ) -> Result<Option<Cut>, Limit> {
        let (classes, cut) = (&survey.classes[first..], &survey.cut);
        let open: Vec<&Class> = classes.iter().filter(|it| self.is_open(it.case)).collect();
        if !open.is_empty() {
            self.crew.go_on(0)?;
            let turns = u32::try_from(open.len().div_ceil(self.crew.options.threads));
            let share = self.crew.time_left() / turns.unwrap_or(u32::MAX);
            let slice = if is_done { slice.max(share) } else { slice };
            let is_ranked = self.crew.options.faults == 1;
            let is_last = |position: usize, verdict: &Verdict| {
                !open[position].is_served_below(cut, &verdict.needs)
                    || (verdict.bounds.least == NEVER && !is_ranked)
            };
            let queue: Vec<CaseId> = open.iter().map(|class| class.case).collect();
            self.cases.judge(&queue, slice, cut, &self.crew, is_last);
        }
        let needs = |class: &Class| &self.cases.verdict(class.case).needs;
        let relevant = classes.iter().filter(|it| self.cases.length(it.case) <= self.horizon());
        let unmet = relevant.into_iter().find(|class| !class.is_served_below(cut, needs(class)));
        unmet.map(|class| self.crew.go_on(0).map(|()| needs(class).clone())).transpose()
    }

    /// Whether more planning for a case could change the answer.
    fn is_open(&self, case: CaseId) -> bool {
        let (cases, worst) = (&self.cases, self.cases.worst());
        let (verdict, to_beat) = (cases.verdict(case), cases.verdict(worst).bounds.least);
        let is_earlier = (cases.length(case), case) < (cases.length(worst), worst);
        let could_be_worst =
            verdict.bounds.most > to_beat || (verdict.bounds.most == to_beat && is_earlier);
        !verdict.is_final && (could_be_worst || self.crew.options.faults == 1)
    }

    /// The longest sequences that can still change the answer.
    fn horizon(&self) -> usize {
        match (self.shortest_fragile(), self.crew.options.faults) {
            (Some(length), 1) => length,
            (Some(length), _) => length.saturating_sub(1),
            (None, faults) => faults,
        }
    }

    fn shortest_fragile(&self) -> Option<usize> {
        let worst = self.cases.worst();
        (self.cases.verdict(worst).bounds.least == NEVER).then(|| self.cases.length(worst))
    }

    fn outcome(&self, coverage: &Coverage) -> Outcome {
        let least = self.cases.verdict(self.cases.worst()).bounds.least;
        if least == NEVER {
            Outcome::Fragile
        } else if coverage.complete_up_to == Some(self.crew.options.faults)
            && coverage.cost_at_most <= least
        {
            Outcome::Resilient
        } else {
            let mut verdicts = (0..self.cases.len()).map(|case| self.cases.verdict(case));
            Outcome::GaveUp(
                self.limit.or_else(|| verdicts.find_map(|it| it.limit)).unwrap_or(Limit::Time),
            )
        }
    }
}
