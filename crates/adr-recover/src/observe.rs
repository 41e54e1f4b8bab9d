//! From a snapshot to the steps that make the graph agree with it.
//!
//! The graph has `web: Server(u)` and `db: Server(v)`, and the style has the fault
//! `s is Server => new Failed`. A snapshot of the servers lists `db` and `cache: Server(w)`. It lacks
//! `web`, so the fault strikes there. The graph lacks `cache`, so that is added.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::graph::{Edge, EdgeType};
use crate::rewrite::{Rule, RuleKind, Term};
use crate::snapshot::Sighting;
use crate::track::{System, VertexId};
use crate::{Action, EdgeSummary, Engine, Snapshot, SnapshotError, Step, Style};

/// What a snapshot stood for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Observation {
    /// The steps that made the graph agree with it.
    pub steps: Vec<Step>,
    /// Its edges that could not be added.
    pub left_out: Vec<LeftOut>,
}

/// An edge of a snapshot whose name another vertex still holds: what was declared failed stays so
/// until it is repaired. It displays as a sentence, less the full stop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The vertex that has the name.
    pub holder: EdgeSummary,
}

impl Engine {
    /// Performs the steps that make the graph agree with a snapshot, as one, or none of them.
    ///
    /// It takes each edge of the observed types that the snapshot lacks, in forest order, and uses
    ///
    /// 1. the first legal fault `x is T => new U`, without parameters, that makes an edge which the
    ///    snapshot has;
    /// 2. or else, if the snapshot lacks the name, the first whose `U` is not observed;
    /// 3. or else `remove`.
    ///
    /// Then it adds the edges that the graph lacks. It reads only the snapshot and the edges of its
    /// types. Observing the same snapshot again changes nothing.
    pub fn observe(&mut self, snapshot: &Snapshot) -> Result<Observation, SnapshotError> {
        if !snapshot.is_over(self.style().types()) {
            return Err(SnapshotError::Foreign);
        }
        let (gone, unknown) = differences(self.system(), snapshot);
        let mut observation = Observation::default();
        if gone.is_empty() && unknown.is_empty() {
            return Ok(observation);
        }
        self.as_one(|engine| {
            for edge in gone {
                observation.steps.extend(engine.lose(edge, snapshot)?);
            }
            for sighting in unknown {
                match engine.system().vertex_named(&sighting.name) {
                    Some(same) if same.is_present() && sighting.is(same.edge()) => {}
                    Some(other) if !(other.is_missing() && sighting.is(other.edge())) => {
                        observation.left_out.push(LeftOut { holder: other.edge().into() });
                    }
                    _ => observation.steps.push(engine.insist(sighting.addition())?),
                }
            }
            Ok(observation)
        })
    }

    /// Takes an edge that the snapshot lacks out of the graph.
    fn lose(&mut self, id: VertexId, snapshot: &Snapshot) -> Result<Option<Step>, SnapshotError> {
        let Some(edge) = self.graph().edge(id) else { return Ok(None) };
        let name = edge.name().to_string();
        for fault in explanations(self.style(), edge, snapshot.named(&name), snapshot) {
            let step = Step::of(fault, &name, Vec::new());
            if self.perform(&step).is_ok() {
                return Ok(Some(step));
            }
        }
        self.insist(Step::Remove { leaf: name }).map(Some)
    }

    fn insist(&mut self, step: Step) -> Result<Step, SnapshotError> {
        match self.perform(&step) {
            Ok(_) => Ok(step),
            Err(cause) => {
                Err(SnapshotError::Refused { name: step.subject().into(), cause: cause.into() })
            }
        }
    }
}

/// The edges that only the graph has, in forest order, and those that only the snapshot has.
fn differences<'s>(system: &System, snapshot: &'s Snapshot) -> (Vec<VertexId>, Vec<&'s Sighting>) {
    let (graph, mut agreed, mut unknown) = (system.graph(), FxHashSet::default(), Vec::new());
    agreed.reserve(snapshot.edge_count());
    for sighting in snapshot.edges() {
        match graph.edge_named(&sighting.name).filter(|&edge| sighting.is(edge)) {
            Some(edge) => drop(agreed.insert(edge.id())),
            None => unknown.push(sighting),
        }
    }
    let observed = snapshot.types().flat_map(|ty| graph.edges_of(ty)).map(|(id, _)| id);
    (system.in_forest_order(observed.filter(|id| !agreed.contains(id))), unknown)
}

/// The faults that would account for the loss of `edge`, in order of declaration.
fn explanations(
    style: &Style,
    edge: Edge<'_>,
    namesake: Option<&Sighting>,
    snapshot: &Snapshot,
) -> Vec<Action> {
    let fits = |outcome| match namesake {
        Some(seen) => seen.ty == outcome && seen.is_on_the_nodes_of(edge),
        None => !snapshot.observes(outcome),
    };
    let faults = style.rules().of_sort(edge.ty());
    let fitting = faults.filter(|(_, rule)| outcome_of_plain_fault(rule).is_some_and(fits));
    fitting.map(|(id, _)| Action::Rewrite(id)).collect()
}

/// The `U` of a fault `x is T => new U` that has no parameters.
fn outcome_of_plain_fault(rule: &Rule) -> Option<EdgeType> {
    let is_plain = rule.kind() == RuleKind::Fault
        && rule.left().as_variable().is_some()
        && rule.node_parameters().len() == 0
        && rule.parameters().len() == 0;
    match rule.right() {
        Term::New(outcome) if is_plain => Some(*outcome),
        _ => None,
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is left out, as `{}` still has that name", self.holder.name, self.holder)
    }
}
