//! What to stop, start and move for one step of a plan.

use super::imprint::{Digest, Taken};
use crate::graph::NodeId;
use crate::{Action, EdgeSummary, Engine, Step};

/// One step of a plan, with what it does to the graph. Each list is sorted by name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effect {
    /// It is the same whenever this step is proposed after the same history, so also when it is
    /// repeated after a crash. No two steps of one history share it.
    pub id: String,
    /// The step.
    pub step: Step,
    /// The name of its production or rule. A fold has none.
    pub by: Option<String>,
    /// The edges that it takes out of the graph.
    pub removed: Vec<EdgeSummary>,
    /// The edges that it puts in.
    pub added: Vec<EdgeSummary>,
    /// The edges that it moves to other nodes, before and after.
    pub reattached: Vec<(EdgeSummary, EdgeSummary)>,
}

impl Effect {
    /// What `steps` would do after a history of `length` steps, or `None` if one would be refused.
    pub(super) fn of_all(engine: &mut Engine, steps: &[Step], length: u64) -> Option<Vec<Self>> {
        engine.rehearse(|engine| {
            let effect = |(step, number)| {
                let vertex = engine.perform(step).ok()?;
                Some(Self::of(Taken::new(engine, step, vertex), number))
            };
            steps.iter().zip(length + 1..).map(effect).collect()
        })
    }

    fn of(taken: Taken<'_>, number: u64) -> Self {
        let graph = taken.engine().graph();
        let (mut removed, mut added, mut reattached) = (Vec::new(), Vec::new(), Vec::new());
        for change in graph.last_change().edges() {
            let Some(edge) = graph.record(change.edge()) else { continue };
            let on = |nodes: &[NodeId]| EdgeSummary {
                nodes: nodes.iter().map(|&node| graph.node_name(node).to_string()).collect(),
                ..edge.into()
            };
            match (change.before().map(on), change.after().map(on)) {
                (Some(before), Some(after)) => reattached.push((before, after)),
                (Some(before), None) => removed.push(before),
                (None, after) => added.extend(after),
            }
        }
        removed.sort_by(|a, b| a.name.cmp(&b.name));
        added.sort_by(|a, b| a.name.cmp(&b.name));
        reattached.sort_by(|a, b| a.0.name.cmp(&b.0.name));
        let (style, step) = (taken.engine().style(), taken.step().clone());
        let by = match step.action() {
            Some(Action::Apply(production)) => Some(style.grammar().name(production)),
            Some(Action::Rewrite(rule)) => Some(style.rules().name(rule)),
            Some(Action::Fold) | None => None,
        };
        Self { id: id(taken, by, number), step, by: by.map(Into::into), removed, added, reattached }
    }
}

/// The step's number in the history, and a digest that tells it from others that could stand there.
fn id(taken: Taken<'_>, by: Option<&str>, number: u64) -> String {
    let mut digest = Digest::new();
    digest.text(by.unwrap_or_default());
    digest.text(taken.step().subject());
    taken.step().node_arguments().iter().for_each(|node| digest.text(node));
    format!("{number}-{:012x}", digest.finish().wrapping_add(taken.imprint()) >> 16)
}
