//! Turning a route into a plan: steps by names, with readable names for what they make.

use std::collections::{HashMap, HashSet};

use super::Planner;
use super::trial::{Move, Route};
use crate::graph::{Change, EdgeChange, Graph};
use crate::step::borrowed;
use crate::{Action, EdgeSummary, Options, Plan, Step, Style};

impl Planner<'_> {
    pub(super) fn write_up(&mut self, route: &Route, lower_bound: u64) -> Option<Plan> {
        let steps = self.name_steps(route);
        let graph = self.trial.system.graph();
        let summary = |graph: &Graph, id| graph.edge(id).map(EdgeSummary::from);
        let added = self.trial.made_in_order().filter_map(|id| summary(graph, id)).collect();
        let mut changes = graph.uncommitted().edges();
        changes.retain(|change| change.before().is_some());
        let ids = || changes.iter().map(EdgeChange::edge);
        let after: Vec<_> = ids().map(|id| summary(graph, id)).collect();
        self.trial.unwind(0);
        let (mut removed, mut reattached) = (Vec::new(), Vec::new());
        for (id, after) in ids().zip(after) {
            let before = summary(self.trial.system.graph(), id)?;
            match after {
                Some(after) => reattached.push((before, after)),
                None => removed.push(before),
            }
        }
        Some(Plan { steps: steps?, cost: route.cost, lower_bound, removed, added, reattached })
    }

    /// Plays the route with names, so that the names it generates are those of a later replay.
    fn name_steps(&mut self, route: &Route) -> Option<Vec<Step>> {
        let depths: Vec<Option<usize>> = (0..route.moves.len()).map(Some).collect();
        let (mut namer, mut steps) = (Namer::default(), Vec::new());
        for &(action, address) in &route.moves {
            let (at, graph) = (self.trial.resolve(address, &depths)?, self.trial.system.graph());
            let stems = stems(self.trial.style, action)?;
            let names: Vec<String> = stems
                .into_iter()
                .map(|stem| namer.fresh(stem, graph, self.trial.options))
                .collect();
            let subject = graph.edge_name(at).to_string();
            self.trial.push(Move { action, at }, &borrowed(&names)).ok()?;
            namer.retire(self.trial.system.graph());
            steps.push(match action {
                Action::Apply(production) => {
                    Step::Apply { production, to: subject, names, nodes: Vec::new() }
                }
                Action::Rewrite(rule) => {
                    Step::Rewrite { rule, arguments: Vec::new(), at: subject, names }
                }
                Action::Fold => Step::Fold { vertex: subject },
            });
        }
        Some(steps)
    }
}

/// A production's edges are named as its right side names them, and a rule's after their types.
fn stems(style: &Style, action: Action) -> Option<Vec<String>> {
    Some(match action {
        Action::Apply(id) => {
            style.grammar().production(id)?.right().iter().map(|slot| slot.name().into()).collect()
        }
        Action::Rewrite(id) => {
            let types = style.rules().get(id)?.nameable();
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
