//! Shrinking a problem that has no solution to a few requirements that already have none.

use std::collections::BTreeSet;

use super::optimiser::{Methods, SIZE_PER_WORK, Solver};
use super::problem::{Problem, Tag};
use crate::logic::ground::Literal;
use crate::planner::clock::Clock;

impl Problem {
    /// The tags of a conflict: those that the defaults violate, and the others. Until `last_work`,
    /// it leaves out ever smaller runs of them, and keeps what still has no solution.
    pub(in crate::planner) fn conflict(
        mut self,
        last_work: u64,
        clock: &mut Clock<'_>,
    ) -> [Vec<Tag>; 2] {
        let mut kept: BTreeSet<Tag> = self.requirements.iter().map(|it| it.tag).collect();
        let violated: BTreeSet<Tag> = self.unmet(&self.defaults()).map(|it| it.tag).collect();
        // Its sum depends on which sites must move, so none of that can be left out.
        if let Some(&whole) = kept.iter().find(|tag| tag.index == Tag::WHOLE_FAMILY) {
            return [violated.into_iter().filter(|&tag| tag != whole).collect(), vec![whole]];
        }
        let families: BTreeSet<usize> = kept.iter().map(|tag| tag.family).collect();
        for family in families {
            self.shrink(&mut kept, |tag| tag.family == family, last_work, clock);
        }
        for (is_violated, share) in [(true, 2), (false, 1)] {
            let last_work = clock.work + last_work.saturating_sub(clock.work) / share;
            let tags = Vec::from_iter(
                kept.iter().copied().filter(|tag| violated.contains(tag) == is_violated),
            );
            let halved = |&length: &usize| (length > 1).then(|| length.div_ceil(2));
            for length in std::iter::successors(halved(&tags.len()), halved) {
                for run in tags.chunks(length) {
                    if run.iter().any(|tag| kept.contains(tag)) {
                        self.shrink(
                            &mut kept,
                            |tag| run.binary_search(&tag).is_ok(),
                            last_work,
                            clock,
                        );
                    }
                }
            }
        }
        let (violated, others) = kept.into_iter().partition(|tag| violated.contains(tag));
        [violated, others]
    }

    /// The requirements that rule out, all by themselves, a choice that would help one of these.
    /// A component no longer has them, nor those choices.
    pub(in crate::planner) fn bans(&self, tags: &[Tag]) -> Vec<Tag> {
        let mut is_read = vec![false; self.circuit.wire_count()];
        let asked = self.requirements.iter().filter(|it| tags.binary_search(&it.tag).is_ok());
        asked.for_each(|it| is_read[it.literal.wire()] = true);
        for wire in (0..is_read.len()).rev() {
            let terms =
                self.circuit.gate(wire).filter(|_| is_read[wire]).map_or(&[][..], |it| it.terms());
            terms.iter().for_each(|term| is_read[term.0.wire()] = true);
        }
        let site = |wire: usize| self.choice_at(wire).map(|choice| self.choices[choice].site);
        let sites: BTreeSet<usize> =
            (0..is_read.len()).filter(|&wire| is_read[wire]).filter_map(site).collect();
        let wires = self.evaluate(&self.defaults());
        let is_ban = |literal: Literal| {
            literal.value(&wires) && site(literal.wire()).is_some_and(|it| sites.contains(&it))
        };
        self.requirements.iter().filter(|it| is_ban(it.literal)).map(|it| it.tag).collect()
    }

    /// Does without some requirements, if what is left is soon proved to have no solution.
    fn shrink(
        &mut self,
        kept: &mut BTreeSet<Tag>,
        is_dropped: impl Fn(Tag) -> bool,
        last_work: u64,
        clock: &mut Clock<'_>,
    ) {
        if clock.work >= last_work || clock.check().is_err() {
            return;
        }
        clock.work += 8 + (self.size() / SIZE_PER_WORK) as u64;
        let mut solver = Solver::of(self, self.components(|_| true, |tag| !is_dropped(tag)));
        solver.ask_only_for_any_solution();
        let methods = Methods { local_search: true, integer_program: true };
        let patience = clock.work + (last_work.saturating_sub(clock.work) / 4).max(1);
        if solver.run(methods, patience, clock).is_ok()
            && solver.is_infeasible()
            && let Some(core) = solver.into_core()
        {
            *kept = core.requirements.iter().map(|it| it.tag).collect();
            *self = core;
        }
    }
}
