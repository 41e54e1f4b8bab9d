//! From a choice to its steps, and to other steps that might do instead.

use rustc_hash::FxHashMap;

use super::catalogue::Catalogue;
use super::forms::Form;
use super::menus::Meaning;
use crate::graph::{Argument, NodeType};
use crate::logic::ground::Value;
use crate::planner::trial::{Leg, NodeAddress, Trial};

/// The steps of one site.
pub(super) struct Way<'r> {
    pub(super) legs: Vec<Leg>,
    made: &'r [(NodeType, NodeAddress)],
    first_key: u32,
}

/// A site that is asked about must be as it was before the plan.
#[derive(Clone)]
pub(super) struct Routes<'r> {
    meanings: &'r [Meaning],
    catalogue: &'r Catalogue,
    /// The fresh nodes that exist by now.
    fresh: FxHashMap<u32, Argument>,
}

impl<'r> Routes<'r> {
    pub(super) fn new(meanings: &'r [Meaning], catalogue: &'r Catalogue) -> Self {
        Self { meanings, catalogue, fresh: FxHashMap::default() }
    }

    /// The steps of a choice, once the nodes that it takes exist.
    pub(super) fn of(&self, trial: &Trial<'_>, choice: usize) -> Option<Way<'r>> {
        let (site, form, holes) = self.parts(choice)?;
        self.to(trial, site, &self.catalogue.sites[site].repertoire.forms[form], holes)
    }

    /// Notes the nodes that a way has created. Its steps are at these depths.
    pub(super) fn finish(&mut self, trial: &Trial<'_>, way: &Way<'_>, depths: &[Option<usize>]) {
        let nodes = way.made.iter().map(|&(_, node)| trial.resolve_node(node, depths));
        self.fresh
            .extend((way.first_key..).zip(nodes).filter_map(|(key, node)| Some((key, node?))));
    }

    /// The same steps with other arguments. The fillings of one form are neighbours.
    pub(super) fn siblings(&self, trial: &Trial<'_>, choice: usize) -> Vec<Way<'r>> {
        let place = |choice: usize| self.parts(choice).map(|(site, form, _)| (site, form));
        let is_alike = |&other: &usize| place(other) == place(choice);
        let others =
            (choice + 1..).take_while(is_alike).chain((0..choice).rev().take_while(is_alike));
        others.filter_map(|other| self.of(trial, other)).collect()
    }

    /// Longer ways to the same edges, cheapest first. One may pass one further node, where it waits.
    pub(super) fn detours(&self, trial: &Trial<'_>, choice: usize) -> Vec<Way<'r>> {
        let Some((site, form, holes)) = self.parts(choice) else { return Vec::new() };
        let mut ways = Vec::new();
        for detour in &self.catalogue.sites[site].repertoire.forms[form].detours {
            match &detour.holes[holes.len()..] {
                [] => ways.extend(self.to(trial, site, detour, holes)),
                [(ty, _)] => {
                    let by =
                        |&stop: &Value| self.to(trial, site, detour, &[holes, &[stop]].concat());
                    ways.extend(self.catalogue.interest.domains[ty].iter().filter_map(by));
                }
                _ => {}
            }
        }
        ways
    }

    fn parts(&self, choice: usize) -> Option<(usize, usize, &'r [Value])> {
        let Meaning::Form { site, form, holes } = self.meanings.get(choice)? else { return None };
        Some((*site, *form, holes))
    }

    fn to(
        &self,
        trial: &Trial<'_>,
        site: usize,
        form: &'r Form,
        holes: &[Value],
    ) -> Option<Way<'r>> {
        let argument = |&value: &Value| match value {
            Value::Node(node) => Some(node.into()),
            Value::Number(value) => Some(value.into()),
            Value::Fresh(key) => self.fresh.get(&key).copied(),
            _ => None,
        };
        let (site, holes) =
            (&self.catalogue.sites[site], holes.iter().map(argument).collect::<Option<Vec<_>>>()?);
        let legs = site.repertoire.route(form, trial.system.get(site.part.root)?, &holes)?;
        Some(Way { legs, made: &form.made, first_key: site.fresh })
    }
}
