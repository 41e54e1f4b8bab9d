//! A conflict in the user's words.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Label, Model};
use crate::graph::{EdgeId, Graph};
use crate::logic::Violation;
use crate::logic::ground::{Instance, Value};
use crate::planner::solver::Tag;
use crate::planner::trial::Trial;
use crate::{Action, Culprits, Obstacle};

/// Violations that cannot all be repaired, and what limits them.
#[derive(Default)]
pub(in crate::planner) struct Conflict {
    /// By the name of an invariant, the first edge of each violation, if it has one.
    violations: BTreeMap<String, BTreeMap<Option<EdgeId>, String>>,
    limits: BTreeMap<String, BTreeSet<String>>,
}

impl Conflict {
    /// One whose limits are not known.
    pub(in crate::planner) fn of(trial: &Trial<'_>, violations: &[Violation]) -> Self {
        let mut conflict = Self::default();
        for violation in violations {
            let name = trial.style.aim(violation).map_or("?", |it| it.name());
            conflict.add(trial.system.graph(), name, violation.edges().first().copied());
        }
        conflict
    }

    pub(super) fn from_tags(
        trial: &Trial<'_>,
        model: &Model,
        [violated, others]: [Vec<Tag>; 2],
    ) -> Self {
        let (style, graph, mut conflict) = (trial.style, trial.system.graph(), Self::default());
        for tag in violated {
            if let Some(Label::Invariant(instance)) = model.labels.get_index(tag.index) {
                conflict.add(graph, style.invariants()[tag.family].name(), instance.edge);
            }
        }
        let whole = Label::Invariant(Instance::default());
        for tag in others
            .into_iter()
            .filter(|it| it.index < model.labels.len() || it.family < style.invariants().len())
        {
            let (name, place) = match model.labels.get_index(tag.index).unwrap_or(&whole) {
                Label::Invariant(instance) => {
                    let joints = instance.joints.iter().filter_map(|it| match *it {
                        Value::Node(node) => Some(graph.node_name(node).to_string()),
                        Value::Number(value) => Some(value.to_string()),
                        _ => None,
                    });
                    let joints =
                        Some(joints.collect::<Vec<_>>().join(" with ")).filter(|it| !it.is_empty());
                    (
                        style.invariants()[tag.family].name(),
                        joints.or_else(|| Some(graph.edge(instance.edge?)?.to_string())),
                    )
                }
                Label::Guard(Action::Apply(id)) => (style.grammar().name(*id), None),
                Label::Guard(Action::Rewrite(id)) => (style.rules().name(*id), None),
                Label::Guard(Action::Fold) | Label::Consistency => continue,
            };
            conflict.limits.entry(name.into()).or_default().extend(place);
        }
        conflict
    }

    fn add(&mut self, graph: &Graph, invariant: &str, edge: Option<EdgeId>) {
        let text = edge.and_then(|edge| graph.edge(edge)).map(|edge| edge.to_string());
        self.violations.entry(invariant.into()).or_default().insert(edge, text.unwrap_or_default());
    }

    pub(in crate::planner) fn has_limits(&self) -> bool {
        !self.limits.is_empty()
    }

    /// Which of `all` it is, if it is just one.
    pub(in crate::planner) fn only_violation<'v>(
        &self,
        trial: &Trial<'_>,
        all: &'v [Violation],
    ) -> Option<&'v Violation> {
        let mut members = self
            .violations
            .iter()
            .flat_map(|(name, edges)| edges.keys().map(move |edge| (name, edge)));
        let (name, edge) = members.next().filter(|_| members.next().is_none())?;
        let is_it = |it: &&Violation| {
            trial.style.aim(it).is_some_and(|aim| aim.name() == name)
                && edge.is_none_or(|edge| it.edges().contains(&edge))
        };
        all.iter().find(is_it)
    }

    pub(in crate::planner) fn into_obstacle(self) -> Obstacle {
        let violations = self.violations.into_iter().map(|(name, edges)| Culprits {
            name,
            places: edges.into_values().filter(|it| !it.is_empty()).collect(),
        });
        let limits = self.limits.into_iter().map(|(name, places)| {
            let mut places = Vec::from_iter(places);
            places.sort_by_key(String::len);
            Culprits { name, places }
        });
        Obstacle::Conflict { violations: violations.collect(), limits: limits.collect() }
    }
}
