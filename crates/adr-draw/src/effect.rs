//! What one step did, as a picture marks it.

use adr_recover::graph::{self, Cursor, EdgeChange, Status};
use adr_recover::logic::Outcome;
use adr_recover::track::VertexId;
use adr_recover::{Engine, Step, StepError};
use rustc_hash::FxHashMap;

use crate::failure::Failures;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Added,
    /// An edge was re-attached, or a vertex was refined, folded or moved.
    Altered,
    Removed,
}

/// What the latest step did. The graph can name all that it mentions until the next step.
#[derive(Debug)]
pub(crate) struct Effect {
    /// The vertex that the step acted on.
    pub(crate) subject: VertexId,
    pub(crate) edges: Vec<EdgeChange>,
    pub(crate) outcome: Outcome,
    in_graph: FxHashMap<VertexId, Change>,
    in_forest: FxHashMap<VertexId, Change>,
}

impl Effect {
    /// Performs a step and watches it.
    pub(crate) fn of(
        engine: &mut Engine,
        step: &Step,
        failures: &mut Failures,
    ) -> Result<Self, StepError> {
        let mut cursor = Cursor::default();
        engine.system().touched_since(&mut cursor);
        engine.check();
        let subject = failures.perform(engine, step)?;
        let outcome = engine.check();

        let changes = engine.graph().last_change();
        let edges = changes.edges();
        let in_graph: FxHashMap<_, _> =
            edges.iter().map(|edge| (edge.edge(), Change::of(edge))).collect();
        let touched = engine.system().touched_since(&mut cursor).unwrap_or_default();
        let mut in_forest: FxHashMap<_, _> =
            touched.iter().map(|&vertex| (vertex, Change::Altered)).collect();
        for change in changes.as_slice() {
            if let graph::Change::Edge { edge, from: Status::Gone, .. } = *change {
                in_forest.insert(edge, Change::Added);
            }
        }
        Ok(Self { subject, edges, outcome, in_graph, in_forest })
    }

    pub(crate) fn in_graph(&self, edge: VertexId) -> Option<Change> {
        self.in_graph.get(&edge).copied()
    }

    pub(crate) fn in_forest(&self, vertex: VertexId) -> Option<Change> {
        self.in_forest.get(&vertex).copied()
    }
}

impl Change {
    pub(crate) fn of(edge: &EdgeChange) -> Self {
        match (edge.before(), edge.after()) {
            (None, _) => Self::Added,
            (_, None) => Self::Removed,
            _ => Self::Altered,
        }
    }

    /// Its class in the style sheets.
    pub(crate) fn class(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Altered => "altered",
            Self::Removed => "removed",
        }
    }

    /// What marks it without colour.
    pub(crate) fn sign(self) -> char {
        match self {
            Self::Added => '+',
            Self::Altered => '~',
            Self::Removed => '−',
        }
    }
}
