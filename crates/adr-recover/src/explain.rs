//! Why each step of a plan is there.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::graph::Change;
use crate::logic::{ProductionId, Query, Violation};
use crate::track::{Vertex, VertexId};
use crate::{EdgeSummary, Engine, Finding, Step, StepError};

/// What one step of a plan does, in the terms of the paper's method.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reason {
    /// The violations that it heals, each explained as it was before the step.
    pub healed: Vec<Finding>,
    /// The violations that it causes, for later steps to heal.
    pub broke: Vec<Finding>,
    /// For an `apply`, the weakest precondition of each invariant that it helps, or of all if none is
    /// left broken.
    pub preconditions: Vec<Precondition>,
    /// For a `fold`, the production that is taken back and the children that go.
    pub folded: Option<(ProductionId, Vec<EdgeSummary>)>,
    /// Whether it takes an edge that the plan made by folding out of the graph.
    pub replaces_a_fold: bool,
    /// The position of the first later step that acts on what this one made.
    pub prepares: Option<usize>,
}

/// The weakest precondition of a step's production for one invariant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Precondition {
    /// The position of the invariant in the style.
    pub invariant: usize,
    /// The formula, whose parameters are the left side's nodes.
    pub query: Arc<Query>,
    /// Whether the context satisfied it. It does not if the step leaves some of the violations.
    pub held: bool,
}

impl Engine {
    /// One reason for each step. The steps are tried and undone, and it fails if one is refused.
    pub fn explain(&mut self, steps: &[Step]) -> Result<Vec<Reason>, StepError> {
        self.rehearse(|engine| {
            let mut reasons: Vec<Reason> = Vec::new();
            let mut makers = FxHashMap::<VertexId, usize>::default();
            let mut folded: Vec<VertexId> = Vec::new();
            let mut open: FxHashMap<Violation, Finding> = engine
                .violations()
                .into_iter()
                .map(|it| (it.clone(), engine.finding(&it)))
                .collect();
            for (index, step) in steps.iter().enumerate() {
                let subject = engine.system().vertex_named(step.subject());
                let (mut reason, mut used) = (Reason::default(), Vec::new());
                used.extend(subject.map(Vertex::id));
                if let (Step::Fold { .. }, Some(vertex)) = (step, subject) {
                    let children = vertex.children().map(|child| child.edge().into()).collect();
                    reason.folded = vertex.production().map(|production| (production, children));
                }
                let vertex = engine.perform(step)?;
                let changed = engine.graph().last_change().as_slice().iter().copied();
                used.extend(changed.filter_map(Change::edge).chain([vertex]));
                let waiting = folded.len();
                folded.retain(|&edge| engine.graph().edge(edge).is_some());
                reason.replaces_a_fold = folded.len() < waiting;
                folded.extend(reason.folded.is_some().then_some(vertex));
                for maker in used.into_iter().filter_map(|id| makers.insert(id, index)) {
                    if let Some(earlier) = reasons.get_mut(maker) {
                        earlier.prepares.get_or_insert(index);
                    }
                }
                let outcome = engine.check();
                reason.healed.extend(outcome.healed().iter().filter_map(|it| open.remove(it)));
                reason.broke.extend(outcome.broke().iter().map(|it| engine.finding(it)));
                open.extend(reason.broke.iter().map(|it| (it.violation().clone(), it.clone())));
                if let Step::Apply { production, .. } = step.bare() {
                    reason.preconditions = engine.preconditions(*production, &reason, &open);
                }
                reasons.push(reason);
            }
            Ok(reasons)
        })
    }

    /// The precondition is exact, so it held just if its invariant holds now.
    fn preconditions(
        &self,
        production: ProductionId,
        reason: &Reason,
        open: &FxHashMap<Violation, Finding>,
    ) -> Vec<Precondition> {
        let mut helped: Vec<usize> =
            reason.healed.iter().map(|healed| healed.violation().invariant()).collect();
        if open.is_empty() {
            helped = (0..self.style().invariants().len()).collect();
        }
        helped.dedup();
        let explained = helped.into_iter().filter_map(|invariant| {
            let query = Arc::clone(self.style().precondition(production, invariant).ok()?);
            let held = open.keys().all(|left| left.invariant() != invariant);
            Some(Precondition { invariant, query, held })
        });
        explained.collect()
    }
}
