//! Plans that keep to the letter of a ban, and defeat it.
//!
//! Say that `apply single to store` has failed.
//!
//! - A *detour* folds the cell above, derives a new store, and applies `single` to that. This would
//!   fail too, and so on for ever.
//! - A *retreat* folds the cell with its application, and leaves a stub where that was. Nothing is
//!   violated then. But the failure may be over in a second, and nobody would bring the application
//!   back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Change, EdgeType, Status};
use crate::logic::Grammar;
use crate::track::VertexId;
use crate::{Engine, Step};

/// A barred step, and where it failed.
pub(super) struct Suspect<'b> {
    pub(super) step: &'b Step,
    /// Its vertex and those above it, as far as they still exist.
    pub(super) line: Vec<VertexId>,
}

/// For each new vertex, the step at an old vertex that led to it, and that vertex.
type Origins<'s> = FxHashMap<VertexId, (&'s Step, VertexId)>;

/// The step that starts a detour or a retreat.
pub(super) fn evasion<'s>(
    engine: &mut Engine,
    suspects: &[Suspect<'_>],
    steps: &'s [Step],
) -> Option<&'s Step> {
    let at_stake = at_stake(engine, suspects, steps);
    engine.rehearse(|engine| {
        let mut origins = Origins::default();
        for step in steps {
            let subject = engine.system().vertex_named(step.subject())?.id();
            let origin @ (first, top) = origins.get(&subject).copied().unwrap_or((step, subject));
            if suspects.iter().any(|it| is_alike(it.step, step) && it.line.contains(&top)) {
                return Some(first);
            }
            engine.perform(step).ok()?;
            for change in engine.graph().last_change().as_slice() {
                if let Change::Edge { edge, from: Status::Gone, .. } = *change {
                    origins.insert(edge, origin);
                }
            }
        }
        origins.retain(|_, (_, top)| suspects.iter().any(|it| it.line.contains(top)));
        retreat(engine, &at_stake, &origins)
    })
}

/// The edges below the steps that act above a failure, but for the one that failed.
fn at_stake(
    engine: &Engine,
    suspects: &[Suspect<'_>],
    steps: &[Step],
) -> FxHashMap<VertexId, EdgeType> {
    let tops = steps.iter().filter_map(|step| engine.system().vertex_named(step.subject()));
    let tops = tops.filter(|top| suspects.iter().any(|it| it.line.contains(&top.id())));
    let edges = tops.flat_map(|top| top.edges());
    let others = edges.filter(|edge| suspects.iter().all(|it| edge.name() != it.step.subject()));
    others.map(|edge| (edge.id(), edge.ty())).collect()
}

/// After the plan: the step behind a new edge that could be refined into one that is now lacking.
fn retreat<'s>(
    engine: &Engine,
    at_stake: &FxHashMap<VertexId, EdgeType>,
    origins: &Origins<'s>,
) -> Option<&'s Step> {
    let (graph, mut lacking) = (engine.graph(), FxHashMap::<EdgeType, isize>::default());
    for (_, &ty) in at_stake.iter().filter(|(id, _)| graph.edge(**id).is_none()) {
        *lacking.entry(ty).or_default() += 1;
    }
    let new = || origins.iter().filter_map(|(&id, &(step, _))| Some((graph.edge(id)?.ty(), step)));
    new().for_each(|(ty, _)| *lacking.entry(ty).or_default() -= 1);
    lacking.retain(|_, count| *count > 0);
    let is_stub = |ty| {
        derivable(engine.style().grammar(), ty)
            .iter()
            .any(|it| *it != ty && lacking.contains_key(it))
    };
    new().find(|&(ty, _)| is_stub(ty)).map(|(_, step)| step)
}

fn derivable(grammar: &Grammar, ty: EdgeType) -> FxHashSet<EdgeType> {
    let (mut found, mut pending) = (FxHashSet::default(), vec![ty]);
    while let Some(ty) = pending.pop() {
        let productions = grammar.replacing(ty).iter().filter_map(|&id| grammar.production(id));
        let slots = productions.flat_map(|production| production.right());
        pending.extend(slots.map(|slot| slot.ty()).filter(|&ty| found.insert(ty)));
    }
    found
}

/// Whether they do the same, wherever they do it and whatever names they give.
pub(super) fn is_alike(a: &Step, b: &Step) -> bool {
    a.action() == b.action() && a.node_arguments() == b.node_arguments()
}
