//! From a choice to its steps, and to other steps that might do instead.

use super::catalogue::Catalogue;
use super::forms::Form;
use super::menus::Meaning;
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

    /// Longer ways to the same edges, cheapest first. One may pass one further node, where it waits.
    pub(super) fn detours(&self, system: &System, choice: usize) -> Vec<Vec<Leg>> {
        let Some((site, form, holes)) = self.parts(choice) else { return Vec::new() };
        let mut routes = Vec::new();
        for detour in &self.catalogue.sites[site].repertoire.forms[form].detours {
            match &detour.holes[holes.len()..] {
                [] => routes.extend(self.to(system, site, detour, holes)),
                [(ty, _)] => {
                    let by =
                        |&stop: &Value| self.to(system, site, detour, &[holes, &[stop]].concat());
                    routes.extend(self.catalogue.interest.domains[ty].iter().filter_map(by));
                }
                _ => {}
            }
        }
        routes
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
