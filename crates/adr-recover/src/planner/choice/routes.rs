//! From a choice to its steps, and to other steps that might do instead.

use super::catalogue::Catalogue;
use super::fillings::Filling;
use super::forms::{Form, Symbol};
use super::model::Meaning;
use crate::logic::ground::Value;
use crate::planner::trial::Leg;
use crate::track::System;

/// The sites that these read must be as they were before the plan.
pub(super) struct Routes<'r> {
    pub(super) meanings: &'r [Meaning],
    pub(super) catalogue: &'r Catalogue,
}

impl Routes<'_> {
    /// The steps of a choice, if it has any.
    pub(super) fn of(&self, system: &System, choice: usize) -> Option<Vec<Leg>> {
        let (site, form, holes) = self.parts(choice)?;
        self.to(system, site, &self.catalogue.sites[site].repertoire.forms[form], holes)
    }

    /// The same steps with other arguments. The fillings of one form are neighbours.
    pub(super) fn siblings(&self, system: &System, choice: usize) -> Vec<Vec<Leg>> {
        let place = |choice: usize| self.parts(choice).map(|(site, form, _)| (site, form));
        let is_alike = |&other: &usize| place(other) == place(choice);
        let others =
            (choice + 1..).take_while(is_alike).chain((0..choice).rev().take_while(is_alike));
        others.filter_map(|other| self.of(system, other)).collect()
    }

    /// The other listed ways to the same edges, cheapest first. One of them may pass one further
    /// node, which is where it waits.
    pub(super) fn detours(&self, system: &System, choice: usize) -> Vec<Vec<Leg>> {
        let Some((site, chosen, holes)) = self.parts(choice) else { return Vec::new() };
        let forms = &self.catalogue.sites[site].repertoire.forms;
        // The holes that edges have come first.
        let symbols = forms[chosen].rows.iter().flat_map(|row| &row.nodes);
        let ends = symbols.filter_map(|&it| if let Symbol::Hole(n) = it { Some(n + 1) } else { None });
        let kept = &holes[..ends.max().unwrap_or(0) as usize];
        let mut detours = Vec::new();
        for form in forms.iter().filter(|form| form.rows == forms[chosen].rows) {
            match &form.holes[kept.len()..] {
                [] if form.state != forms[chosen].state => {
                    detours.extend(self.to(system, site, form, kept))
                }
                [(ty, _)] => {
                    let route = |&stop: &Value| {
                        let holes: Filling = kept.iter().copied().chain([stop]).collect();
                        self.to(system, site, form, &holes)
                    };
                    detours.extend(self.catalogue.interest.domains[ty].iter().filter_map(route));
                }
                _ => {}
            }
        }
        detours
    }

    fn parts(&self, choice: usize) -> Option<(usize, usize, &[Value])> {
        let Meaning::Form { site, form, holes } = self.meanings.get(choice)? else { return None };
        Some((*site, *form, holes))
    }

    fn to(&self, system: &System, site: usize, form: &Form, holes: &[Value]) -> Option<Vec<Leg>> {
        let site = &self.catalogue.sites[site];
        site.repertoire.route(form, system.get(site.part.root)?, holes)
    }
}
