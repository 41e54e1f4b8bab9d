//! Turning a route into a plan: steps by names, with readable names for what they make.

use std::collections::{HashMap, HashSet};

use super::trial::{Move, Route, Trial};
use crate::graph::{Change, EdgeChange, Graph};
use crate::step::borrowed;
use crate::{Action, EdgeSummary, Options, Plan, Step};

pub(super) fn write_up(trial: &mut Trial<'_>, route: &Route, lower_bound: u64) -> Option<Plan> {
    let steps = name_steps(trial, route);
    let graph = trial.system.graph();
    let summary = |graph: &Graph, id| graph.edge(id).map(EdgeSummary::from);
    let added = trial.made_in_order().filter_map(|id| summary(graph, id)).collect();
    let mut changes = graph.uncommitted().edges();
    changes.retain(|change| change.before().is_some());
    let ids = || changes.iter().map(EdgeChange::edge);
    let after: Vec<_> = ids().map(|id| summary(graph, id)).collect();
    trial.unwind(0);
    let (mut removed, mut reattached) = (Vec::new(), Vec::new());
    for (id, after) in ids().zip(after) {
        let before = summary(trial.system.graph(), id)?;
        match after {
            Some(after) => reattached.push((before, after)),
            None => removed.push(before),
        }
    }
    let lower_bound = lower_bound.min(route.cost);
    Some(Plan { steps: steps?, cost: route.cost, lower_bound, removed, added, reattached })
}

/// Plays the route with names, so that the names it generates are those of a later replay.
fn name_steps(trial: &mut Trial<'_>, route: &Route) -> Option<Vec<Step>> {
    let depths: Vec<Option<usize>> = (0..route.legs.len()).map(Some).collect();
    let (mut namer, mut steps) = (Namer::default(), Vec::new());
    for leg in &route.legs {
        let ((step, arguments), graph) = (trial.resolve(leg, &depths)?, trial.system.graph());
        let stems = stems(trial, step)?.into_iter();
        let names: Vec<String> =
            stems.map(|stem| namer.fresh(stem, graph, trial.options)).collect();
        let subject = graph.edge_name(step.at).to_string();
        let nodes: Vec<String> = trial.spell(&arguments).collect();
        trial.push_with(step, &arguments, &borrowed(&names)).ok()?;
        namer.retire(trial.system.graph());
        steps.push(Step::of(step.action, &subject, names).passing(nodes));
    }
    Some(steps)
}

/// A production's edges are named as its right side names them, and a rule's after their types.
fn stems(trial: &Trial<'_>, step: Move) -> Option<Vec<String>> {
    let style = trial.style;
    Some(match step.action {
        Action::Apply(id) => {
            style.grammar().production(id)?.right().iter().map(|slot| slot.name().into()).collect()
        }
        Action::Rewrite(id) => {
            let types = style.rules().get(id)?.nameable_at(trial.system.get(step.at)?).into_iter();
            types.map(|ty| style.types().edge_type_name(ty).to_ascii_lowercase()).collect()
        }
        Action::Fold => Vec::new(),
    })
}

/// Gives `db`, `db-2`, `db-3`, …, skipping names that the system has or that the plan has met.
#[derive(Default)]
struct Namer {
    counts: HashMap<String, u64>,
    used: HashSet<String>,
}

impl Namer {
    fn fresh(&mut self, stem: String, graph: &Graph, options: &Options<'_>) -> String {
        let last_used = || options.used_names.map_or(0, |used| used.last_number(&stem));
        let count = self.counts.entry(stem.clone()).or_insert_with(last_used);
        loop {
            *count += 1;
            let name = if *count == 1 { stem.clone() } else { format!("{stem}-{count}") };
            let is_avoided = options.avoid_names.is_some_and(|is_used| is_used(&name));
            if !is_avoided && graph.record_named(&name).is_none() && self.used.insert(name.clone())
            {
                return name;
            }
        }
    }

    fn retire(&mut self, graph: &Graph) {
        let changed = graph.last_change().as_slice().iter().copied().filter_map(Change::edge);
        self.used.extend(changed.filter_map(|id| graph.edge_name(id).given().map(String::from)));
    }
}
