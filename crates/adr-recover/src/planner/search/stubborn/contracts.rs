//! Steps that depend on each other through a contract.

use super::{Event, Walk};
use crate::Action;
use crate::graph::{EdgeChange, EdgeType, GivenNames, NodeId, Origin};
use crate::logic::{Clause, Fact, ProductionId};
use crate::planner::search::obstacle::ObstacleId;
use crate::planner::search::reach::Hazard;
use crate::planner::search::readers::Reader;
use crate::planner::trial::Move;
use crate::track::VertexId;

impl Walk<'_, '_> {
    /// Gives `Some` if the contract allows the step. If not, it expects what could change that.
    pub(super) fn clear_contract(
        &mut self,
        id: ProductionId,
        at: VertexId,
        spent: u64,
    ) -> Option<()> {
        let Some((clause, facts)) = self.false_clause(id, at) else { return Some(()) };
        self.note(ObstacleId::Contract(Action::Apply(id), clause));
        self.expect_harm(at, Hazard::Reattach, spent);
        for fact in facts {
            // The step itself needs its edge, so losing that cannot help it.
            if fact != Fact::Present(at) && self.exists(fact) {
                self.end(fact, spent);
            }
        }
        None
    }

    /// Expects each application whose contract might fail if `step` went before it.
    pub(super) fn expect_contracts_upset_by(&mut self, step: Move, spent: u64) -> Option<()> {
        let survey = self.survey.clone();
        if survey.readers.is_empty() {
            return None;
        }
        let changes = self.changes_by(step)?;
        for change in &changes {
            for reader in survey.readers.get(&change.ty()).into_iter().flatten() {
                let nodes = if reader.minds_arrivals { change.after() } else { change.before() };
                if let Some(nodes) = nodes {
                    // Going first, its edges would be moved along by any rewrite further up.
                    self.expect_harm(step.at, Hazard::Reattach, spent);
                    let wait = if reader.is_census {
                        self.cost_of_extinction(change.ty(), changes.len())
                    } else {
                        0
                    };
                    self.expect_applications(reader, nodes, spent, wait);
                }
            }
        }
        Some(())
    }

    /// `wait` is what other steps must cost before the application can be upset.
    fn expect_applications(&mut self, reader: &Reader, nodes: &[NodeId], spent: u64, wait: u64) {
        let at = reader.tie.map(|(position, tentacle)| (tentacle, nodes[position]));
        if at.is_none_or(|(_, node)| self.trial.system.graph().node_type(node).is_some()) {
            self.expect_costing(Event::Application(reader.production, at), spent, wait.max(1));
        }
    }

    pub(super) fn follow_application(
        &mut self,
        id: ProductionId,
        at: Option<(usize, NodeId)>,
        spent: u64,
    ) -> Option<()> {
        let (graph, action) = (self.trial.system.graph(), Action::Apply(id));
        let ty = self.trial.style.grammar().production(id)?.left();
        let edges =
            at.map_or(graph.edges_of(ty), |(tentacle, node)| graph.edges_at(ty, tentacle, node));
        let mut edges: Vec<VertexId> = edges.map(|(edge, _)| edge).collect();
        edges.sort_unstable();
        edges.into_iter().for_each(|at| self.expect_step(Move { action, at }, spent));
        self.end(Fact::NoMore { ty, at }, spent + self.reach.least_cost(action));
        Some(())
    }

    /// What it costs at least to leave no more than `spared` edges of a type.
    fn cost_of_extinction(&mut self, ty: EdgeType, spared: usize) -> u64 {
        if !self.reach.grips(ty, Hazard::Delete).is_empty() {
            return 0;
        }
        let widths = self.trial.style.grammar().iter().map(|(_, it)| it.production().right().len());
        let per_step = widths.max().unwrap_or(1).max(1);
        let count = self.trial.system.graph().edges_of(ty).len();
        (count.saturating_sub(spared + per_step) / per_step) as u64
    }

    fn changes_by(&mut self, step: Move) -> Option<Vec<EdgeChange>> {
        self.trial.push(step).ok()?;
        let changes = self.trial.system.graph().last_change().edges();
        self.trial.pop();
        Some(changes)
    }

    /// A clause that refuses the step, and facts that keep it false.
    fn false_clause(&mut self, id: ProductionId, at: VertexId) -> Option<(Clause, Vec<Fact>)> {
        let grammar = self.trial.style.grammar();
        if let Some(requires) = grammar.clause(id, Clause::Requires) {
            let graph = self.trial.system.graph();
            if let Ok((false, facts)) =
                requires.support_until(graph, graph.edge(at)?.nodes(), self.trial.interrupt())
            {
                return Some((Clause::Requires, facts));
            }
        }
        let ensures = grammar.clause(id, Clause::Ensures)?;
        let verdict = self.trial.peek(|system| {
            let made = system.apply_ignoring_contract(id, at, GivenNames::NONE).ok()?;
            let named = made.nodes().iter().zip(grammar.production(id)?.origins());
            let named = named.filter(|(_, origin)| !matches!(origin, Origin::Number(_)));
            let nodes: Vec<NodeId> = named.map(|(&node, _)| node).collect();
            Some(ensures.support_until(system.graph(), &nodes, system.interrupt()))
        });
        let (holds, facts) = verdict?.ok()?;
        (!holds).then_some((Clause::Ensures, facts))
    }

    /// Whether a fact is about the graph as it is, and not about what a step tried had made.
    fn exists(&self, fact: Fact) -> bool {
        let graph = self.trial.system.graph();
        match fact {
            Fact::Present(edge) | Fact::Unmoved(edge) => graph.edge(edge).is_some(),
            Fact::NoMore { at, .. } => at.is_none_or(|(_, node)| graph.node_type(node).is_some()),
        }
    }
}
