//! Every sequence of faults, sorted by length into classes whose cuts are isomorphic.

use rustc_hash::FxHashMap;

use super::cases::{CaseId, Cases, NEVER};
use super::crew::Crew;
use super::cut::Cut;
use super::digest::Key;
use super::report::Coverage;
use super::successors::{Successor, successors};
use super::symmetry::Symmetry;
use crate::rewrite::RuleId;
use crate::track::VertexId;
use crate::{Engine, Limit};

/// A certificate costs a pass over the system, which can be much more than a plan does. So at each
/// length they are made only until this many vertices have been read.
const CERTIFIED_VERTICES: usize = 2_000_000;
/// How many classes are followed by one more fault before the planner has a turn.
const BATCH: usize = 32;

pub(super) struct Survey {
    pub(super) cut: Cut,
    /// By the length of their sequences.
    pub(super) classes: Vec<Class>,
    /// Every sequence of up to this many faults is in a class.
    pub(super) complete_up_to: usize,
    pub(super) first_faults: Vec<FirstFault>,
    /// The classes that are being followed by one more fault, and have not had their turn.
    parents: std::ops::Range<usize>,
    /// For the length after theirs.
    by_case: FxHashMap<CaseId, usize>,
    by_certificate: FxHashMap<Key, usize>,
}

/// Sequences of one length for which one case stands.
#[derive(Clone, Copy)]
pub(super) struct Class {
    pub(super) case: CaseId,
    sequences: u128,
    /// Whether all lead to the very state of the case, so that its plan serves wherever it acts.
    is_one_state: bool,
}

pub(super) struct FirstFault {
    pub(super) rule: RuleId,
    /// Where it was tried, and then the vertices that are alike.
    pub(super) places: Vec<VertexId>,
    pub(super) case: CaseId,
    pub(super) class: usize,
}

impl Survey {
    /// It starts with the class of the empty sequence.
    pub(super) fn new(cut: Cut) -> Self {
        let classes = vec![Class { case: 0, sequences: 1, is_one_state: true }];
        let (first_faults, by_case, by_certificate) = Default::default();
        Self {
            cut,
            classes,
            complete_up_to: 0,
            first_faults,
            parents: 0..1,
            by_case,
            by_certificate,
        }
    }

    /// Sorts some more sequences of length `complete_up_to + 1` into classes.
    pub(super) fn extend(
        &mut self,
        start: &Engine,
        cases: &mut Cases<'_>,
        crew: &Crew<'_>,
    ) -> Result<(), Limit> {
        crew.note(|progress| progress.faults = self.complete_up_to + 1);
        let parents: Vec<Class> =
            self.parents.clone().take(BATCH).map(|it| self.classes[it]).collect();
        let found = crew.map(&parents, |parent| {
            crew.go_on(cases.len())?;
            successors(start, &cases.faults(parent.case), &self.cut, crew)
        });
        let mut arrivals = Vec::new();
        for (parent, found) in parents.iter().zip(found) {
            for Successor { step, fingerprint, count, places } in found? {
                let case = cases.after(parent.case, step, fingerprint);
                let sequences = parent.sequences.saturating_mul(count);
                let is_one_state = parent.is_one_state && count == 1;
                arrivals.push((Class { case, sequences, is_one_state }, places));
            }
        }
        // States are isomorphic mostly by a symmetry, which the orbits of a first fault have used up.
        let promising = arrivals.iter().filter(|it| self.complete_up_to > 0 && !it.0.is_one_state);
        let certificates = self.certify(promising.map(|it| it.0.case), start, cases, crew);
        crew.go_on(0)?;
        for (arrival, places) in arrivals {
            let (case, class) =
                (arrival.case, self.admit(arrival, certificates.get(&arrival.case)));
            self.first_faults.extend(places.map(|(rule, places)| FirstFault {
                rule,
                places,
                case,
                class,
            }));
        }

        self.parents.start += parents.len();
        if self.parents.is_empty() {
            self.parents.end = self.classes.len();
            // With no sequence of this length there is no longer one.
            self.complete_up_to =
                if self.parents.is_empty() { usize::MAX } else { self.complete_up_to + 1 };
            self.by_case.clear();
            self.by_certificate.clear();
        }
        Ok(())
    }

    fn certify(
        &self,
        arrivals: impl Iterator<Item = CaseId>,
        start: &Engine,
        cases: &Cases<'_>,
        crew: &Crew<'_>,
    ) -> FxHashMap<CaseId, Key> {
        let allowed = CERTIFIED_VERTICES / start.system().vertex_count().max(100);
        let mut new: Vec<CaseId> = arrivals.filter(|it| !self.by_case.contains_key(it)).collect();
        new.sort_unstable();
        new.dedup();
        new.truncate(allowed.saturating_sub(self.by_case.len()));
        let certificates = crew.map(&new, |&case| {
            crew.go_on(0).ok()?;
            crew.note(|_| ());
            let mut engine = start.clone();
            engine.perform_all(&cases.faults(case)).ok()?;
            let structure = self.cut.structure(engine.system());
            Some((case, Symmetry::of(&structure).certificate(&structure)))
        });
        certificates.into_iter().flatten().collect()
    }

    /// Puts sequences into the class of their state or certificate, or else into a new one.
    fn admit(&mut self, arrival: Class, certificate: Option<&Key>) -> usize {
        let new = self.classes.len();
        let position = *self.by_case.entry(arrival.case).or_insert_with(|| {
            certificate.map_or(new, |&key| *self.by_certificate.entry(key).or_insert(new))
        });
        match self.classes.get_mut(position) {
            Some(class) => {
                class.sequences = class.sequences.saturating_add(arrival.sequences);
                class.is_one_state &= arrival.is_one_state && arrival.case == class.case;
            }
            None => self.classes.push(arrival),
        }
        position
    }

    /// What is proved, of sequences of up to `faults` faults.
    pub(super) fn coverage(&self, cases: &Cases<'_>, faults: usize) -> Coverage {
        let complete_up_to = Some(self.complete_up_to.min(faults));
        let mut coverage = Coverage { complete_up_to, ..Coverage::default() };
        for class in &self.classes {
            let verdict = cases.verdict(class.case);
            if verdict.bounds.most < NEVER && class.is_served_below(&self.cut, &verdict.needs) {
                coverage.sequences = coverage.sequences.saturating_add(class.sequences);
                coverage.cases += 1;
                coverage.cost_at_most = coverage.cost_at_most.max(verdict.bounds.most);
            } else {
                let shorter = cases.length(class.case).checked_sub(1);
                coverage.complete_up_to = coverage.complete_up_to.min(shorter);
            }
        }
        coverage
    }
}

impl Class {
    /// Whether a plan for its case that acts below `needs` is as good for all its sequences.
    pub(super) fn is_served_below(&self, cut: &Cut, needs: &Cut) -> bool {
        self.is_one_state || cut.covers(needs)
    }
}
