//! The faults that can strike next: one of each orbit, with a fingerprint of the state it leads to.

use rustc_hash::FxHashMap;

use super::crew::Crew;
use super::cut::{Cut, Label, Structure};
use super::digest::{Digest, Key};
use super::symmetry::Symmetry;
use crate::graph::{NodeId, NodeType};
use crate::rewrite::{RuleId, RuleKind};
use crate::track::{System, TrackError, Vertex, VertexId};
use crate::{Action, Engine, Limit, Step, StepError};

pub(super) struct Successor {
    pub(super) step: Step,
    pub(super) fingerprint: Key,
    /// How many legal faults it stands for, itself included.
    pub(super) count: u128,
    /// For a first fault: its rule, its vertex, and then the vertices that are alike.
    pub(super) places: Option<(RuleId, Vec<VertexId>)>,
}

/// The successors of the state that `faults` lead to from `start`.
pub(super) fn successors(
    start: &Engine,
    faults: &[Step],
    cut: &Cut,
    crew: &Crew<'_>,
) -> Result<Vec<Successor>, Limit> {
    let mut engine = start.clone();
    let rewritten = faults.iter().filter_map(|fault| engine.perform(fault).ok()).collect();
    crew.go_on(0)?;
    let structure = cut.structure(engine.system());
    let symmetry = Symmetry::of(&structure);
    let (structure, symmetry, found) = (&structure, &symmetry, Vec::new());
    let mut lister = Lister { start, engine, rewritten, structure, symmetry, crew, found };
    for orbit in symmetry.orbits(0..structure.vertices.len() as u32, &[]) {
        let Some(vertex) = lister.engine.system().get(structure.vertices[orbit[0] as usize]) else {
            continue;
        };
        let rules = start.style().rules().of_sort(vertex.ty());
        let faults = rules.filter(|(_, it)| it.kind() == RuleKind::Fault);
        let matching: Vec<_> = faults.filter(|(_, it)| it.matcher().matches_at(vertex)).collect();
        for (id, fault) in matching {
            let parameters: Vec<NodeType> = fault.node_parameters().map(|(_, ty)| ty).collect();
            lister.choose(id, &orbit, &parameters, &mut vec![orbit[0]], orbit.len() as u128)?;
        }
    }
    Ok(lister.found)
}

struct Lister<'a> {
    start: &'a Engine,
    engine: Engine,
    /// The root of what each fault so far has made.
    rewritten: Vec<VertexId>,
    structure: &'a Structure,
    symmetry: &'a Symmetry,
    crew: &'a Crew<'a>,
    found: Vec<Successor>,
}

impl Lister<'_> {
    /// Tries one node of each orbit for each parameter that is left. `chosen` has the vertex and the
    /// arguments so far, and stands for `count` such choices.
    fn choose(
        &mut self,
        fault: RuleId,
        places: &[u32],
        parameters: &[NodeType],
        chosen: &mut Vec<u32>,
        count: u128,
    ) -> Result<(), Limit> {
        let Some((&ty, rest)) = parameters.split_first() else {
            return self.strike(fault, places, chosen, count);
        };
        for orbit in self.symmetry.orbits(self.structure.nodes_of(ty), chosen) {
            chosen.push(orbit[0]);
            self.choose(fault, places, rest, chosen, count.saturating_mul(orbit.len() as u128))?;
            chosen.pop();
        }
        Ok(())
    }

    fn strike(
        &mut self,
        rule: RuleId,
        places: &[u32],
        chosen: &[u32],
        count: u128,
    ) -> Result<(), Limit> {
        self.crew.go_on(self.found.len())?;
        let (graph, structure) = (self.engine.graph(), self.structure);
        let vertex = |&element: &u32| structure.vertices[element as usize];
        let at = graph.edge_name(vertex(&chosen[0])).to_string();
        let nodes = chosen[1..].iter().map(|&it| graph.node_name(structure.node(it)).to_string());
        let step = Step::of(Action::Rewrite(rule), &at, Vec::new()).passing(nodes);
        let places = self.rewritten.is_empty().then(|| (rule, places.iter().map(vertex).collect()));
        match self.engine.perform(&step) {
            Ok(root) => {
                let rewritten = self.rewritten.iter().copied().chain([root]);
                let fingerprint = fingerprint(self.start.system(), self.engine.system(), rewritten);
                self.found.push(Successor { step, fingerprint, count, places });
                // This fails only with no step to take back.
                let _ = self.engine.system_mut().undo();
                Ok(())
            }
            // The fault is legal, but its result is too large to look at.
            Err(StepError::Track(TrackError::CopyLimit)) => Err(Limit::Memory),
            Err(_) => self.crew.go_on(0),
        }
    }
}

/// Recognises a state, whatever order of faults led to it, by the subtrees that they rewrote and
/// the places of those. Nodes that `start` has count by identity, and all else by where it is.
fn fingerprint(start: &System, now: &System, rewritten: impl Iterator<Item = VertexId>) -> Key {
    let roots: Vec<Vertex<'_>> = rewritten.filter_map(|id| now.get(id)).collect();
    let is_top = |root: &&Vertex<'_>| {
        roots.len() == 1 || !root.ancestors().any(|above| roots.contains(&above))
    };
    let place = |it: &Vertex<'_>| (it.root_place(), it.parent().map(Vertex::id), it.slot());
    let mut tops: Vec<Vertex<'_>> = roots.iter().filter(is_top).copied().collect();
    tops.sort_by_key(place);
    tops.dedup();

    let (mut digest, mut new_nodes) = (Digest::default(), FxHashMap::<NodeId, usize>::default());
    for top in tops {
        digest.add(place(&top));
        for vertex in top.subtree() {
            digest.add(Label::of(vertex));
            for &node in vertex.nodes() {
                if let Some(number) = now.graph().number(node) {
                    digest.add((0_u8, number));
                } else if start.graph().node_type(node).is_some() {
                    digest.add((1_u8, node));
                } else {
                    let next = new_nodes.len();
                    digest.add((2_u8, *new_nodes.entry(node).or_insert(next)));
                }
            }
        }
    }
    digest.key()
}
