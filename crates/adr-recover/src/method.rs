//! The paper's method, for a designer who wants to choose each step.

use std::sync::Arc;

use crate::arguments::Arguments;
use crate::graph::NodeId;
use crate::logic::{ProductionId, Query};
use crate::track::{System, VertexId};
use crate::{Action, Style, StyleError};

/// What a graph must satisfy: the invariants at first, and then their preconditions.
///
/// It is the fourth of the paper's five steps. The others are
/// [`System::graph_from_forest`], [`Engine::last_rewritten`](crate::Engine::last_rewritten),
/// [`Engine::violations`](crate::Engine::violations) and, in the fifth place,
/// [`Vertex::foldable`](crate::track::Vertex::foldable).
///
/// Iterating goes backwards, so the production chosen last is applied first. It finds only
/// sequences that replace edges which exist now, and it does not read contracts.
/// [`Engine::plan`](crate::Engine::plan) has neither limit.
#[derive(Clone, Debug)]
pub struct Goal {
    style: Arc<Style>,
    /// One for each invariant, or none while the goal is the invariants themselves.
    preconditions: Vec<Arc<Query>>,
    /// The edges chosen so far, which the goal is read without.
    chosen: Vec<VertexId>,
    assignment: Vec<NodeId>,
}

impl Goal {
    /// The invariants of a style.
    pub fn new(style: &Arc<Style>) -> Self {
        let style = Arc::clone(style);
        Self { style, preconditions: Vec::new(), chosen: Vec::new(), assignment: Vec::new() }
    }

    /// One formula for each invariant. They are free in the nodes of the edges chosen, latest first.
    pub fn formulas(&self) -> impl ExactSizeIterator<Item = &Query> {
        let invariants = self.style.invariants().iter().enumerate();
        invariants.map(|(index, own)| self.preconditions.get(index).map_or(own.query(), |wp| wp))
    }

    /// Whether the graph, without the edges chosen so far, satisfies it.
    pub fn holds(&self, system: &System) -> Result<bool, StyleError> {
        for formula in self.formulas() {
            if !formula.holds_without(system.graph(), &self.chosen, &self.assignment)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What must hold for applying `production` to `edge` to reach this goal.
    ///
    /// Fails on an edge that the production cannot replace or that was chosen before, and past the
    /// limit on the size of a precondition.
    pub fn before(
        &self,
        system: &System,
        production: ProductionId,
        edge: VertexId,
    ) -> Result<Self, StyleError> {
        self.before_passing(system, production, edge, &[])
    }

    /// Like [`before`](Self::before), with a node for each of the production's node parameters.
    pub fn before_passing(
        &self,
        system: &System,
        production: ProductionId,
        edge: VertexId,
        nodes: &[NodeId],
    ) -> Result<Self, StyleError> {
        let takes = self.style.parameters(Action::Apply(production));
        let fit = nodes
            .iter()
            .map(|&node| system.graph().node_type(node))
            .eq(takes.into_iter().map(Some));
        self.pulled_back(production)?
            .at(system, production, edge, nodes)
            .filter(|_| fit)
            .ok_or(StyleError::Foreign)
    }

    /// The (production, edge) pairs whose context satisfies the weakest precondition of this goal.
    /// It tries every edge, with every live node as each argument, and fails past the limit on the size of a precondition.
    pub fn candidates(&self, system: &System) -> Result<Vec<(ProductionId, VertexId)>, StyleError> {
        let mut found = Vec::new();
        for (production, asserted) in self.style.grammar().iter() {
            let pulled_back = self.pulled_back(production)?;
            let (graph, types) =
                (system.graph(), asserted.production().parameters().map(|it| it.1));
            let choices = Vec::from_iter(Arguments::new(graph, types, |node| node));
            for (edge, _) in graph.edges_of(asserted.production().left()) {
                for goal in
                    choices.iter().filter_map(|it| pulled_back.at(system, production, edge, it))
                {
                    if goal.holds(system)? {
                        found.push((production, edge));
                        break;
                    }
                }
            }
        }
        found.sort_unstable();
        Ok(found)
    }

    fn pulled_back(&self, id: ProductionId) -> Result<Self, StyleError> {
        let production = self.style.grammar().production(id).ok_or(StyleError::Foreign)?;
        let preconditions = self.formulas().enumerate().map(|(invariant, formula)| {
            if self.chosen.is_empty() {
                self.style.precondition(id, invariant).cloned()
            } else {
                Ok(Arc::new(formula.before(production)?))
            }
        });
        Ok(Self { preconditions: preconditions.collect::<Result<_, _>>()?, ..self.clone() })
    }

    fn at(
        &self,
        system: &System,
        production: ProductionId,
        edge: VertexId,
        passed: &[NodeId],
    ) -> Option<Self> {
        system
            .graph()
            .check_replaceable(self.style.grammar().production(production)?, edge)
            .ok()?;
        let nodes = system.graph().edge(edge).filter(|_| !self.chosen.contains(&edge))?.nodes();
        let mut goal = self.clone();
        goal.chosen.push(edge);
        goal.assignment.splice(..0, nodes.iter().chain(passed).copied());
        Some(goal)
    }
}
