//! Which leaves a fault made.

use adr_recover::graph::{Change, EdgeType, Status};
use adr_recover::rewrite::{Pattern, Rule, RuleKind, Term};
use adr_recover::track::{Vertex, VertexId};
use adr_recover::{Action, Engine, Step, StepError, Style};
use rustc_hash::FxHashSet;

#[derive(Debug)]
pub(crate) struct Failures {
    /// The types that only a fault makes, and that no fault strikes again: `Down`, `Lost`.
    /// An edge of one has failed, however it came.
    types: FxHashSet<EdgeType>,
    /// What the faults among the steps so far made.
    made: FxHashSet<VertexId>,
}

impl Failures {
    pub(crate) fn new(style: &Style) -> Self {
        let rules =
            |kind| style.rules().iter().map(|(_, it)| it).filter(move |it| it.kind() == kind);
        let mut types: FxHashSet<_> = rules(RuleKind::Fault).flat_map(new_leaves).collect();
        let slots = style.grammar().iter().flat_map(|(_, it)| it.production().right());
        let struck = rules(RuleKind::Fault).flat_map(|fault| fault.left().walk());
        let struck = struck.filter_map(Pattern::as_variable).filter_map(|(_, ty)| ty);
        let sound = rules(RuleKind::Rule).flat_map(new_leaves);
        for ty in slots.map(|slot| slot.ty()).chain(sound).chain(struck) {
            types.remove(&ty);
        }
        Self { types, made: FxHashSet::default() }
    }

    /// Performs a step, and notes what it made if it is a fault.
    pub(crate) fn perform(
        &mut self,
        engine: &mut Engine,
        step: &Step,
    ) -> Result<VertexId, StepError> {
        let subject = engine.perform(step)?;
        match step.action() {
            Some(Action::Rewrite(rule))
                if engine
                    .style()
                    .rules()
                    .get(rule)
                    .is_some_and(|it| it.kind() == RuleKind::Fault) =>
            {
                for change in engine.graph().last_change().as_slice() {
                    if let Change::Edge { edge, from: Status::Gone, .. } = *change {
                        self.made.insert(edge);
                    }
                }
            }
            Some(Action::Fold) => drop(self.made.remove(&subject)),
            _ => {}
        }
        Ok(subject)
    }

    pub(crate) fn includes(&self, vertex: Vertex<'_>) -> bool {
        vertex.is_leaf() && (self.types.contains(&vertex.ty()) || self.made.contains(&vertex.id()))
    }
}

fn new_leaves(rule: &Rule) -> impl Iterator<Item = EdgeType> {
    rule.right().walk().filter_map(|term| match term {
        Term::New(ty) => Some(*ty),
        _ => None,
    })
}
