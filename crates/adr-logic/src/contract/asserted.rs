//! Asserted productions {ψ} p {φ}, and checking their contracts as a graph changes.

use std::fmt;
use std::sync::Arc;

use adr_graph::{
    Cursor, EdgeId, Edit, GivenNames, Graph, GraphError, NodeId, NodeType, Production, Replacement,
};

use crate::contract::wp::weakest_precondition;
use crate::evaluation::past::Past;
use crate::upkeep::delta::{Closed, Delta, closed_blocks, is_touched};
use crate::upkeep::monitor::recent_changes;
use crate::{ApplyError, Formula, Grammar, LogicError, ProductionId, Query};

/// A production with a contract. A clause that is left out is `true`.
#[derive(Clone, Debug)]
pub struct AssertedProduction {
    production: Production,
    requires: Option<Query>,
    ensures: Option<Query>,
}

/// One half of a contract. It displays as its keyword.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Clause {
    /// Read on the whole graph before the step, the replaced edge included. Its parameters are the
    /// left side's nodes.
    Requires,
    /// Read on the result. Its parameters are all the production's nodes.
    Ensures,
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Requires { "requires" } else { "ensures" })
    }
}

impl From<Production> for AssertedProduction {
    fn from(production: Production) -> Self {
        Self { production, requires: None, ensures: None }
    }
}

impl AssertedProduction {
    /// Sets one clause. It fails like [`Query::new`].
    pub fn with(mut self, clause: Clause, formula: Formula) -> Result<Self, LogicError> {
        let (slot, visible) = match clause {
            Clause::Requires => (&mut self.requires, self.production.arity()),
            Clause::Ensures => (&mut self.ensures, usize::MAX),
        };
        let parameters: Vec<(&str, NodeType)> = self.production.nodes().take(visible).collect();
        *slot = Some(Query::new(self.production.types(), formula, &parameters)?);
        Ok(self)
    }

    /// The production alone.
    #[inline]
    pub fn production(&self) -> &Production {
        &self.production
    }

    /// One clause, if it was given.
    #[inline]
    pub fn clause(&self, clause: Clause) -> Option<&Query> {
        match clause {
            Clause::Requires => self.requires.as_ref(),
            Clause::Ensures => self.ensures.as_ref(),
        }
    }

    /// Whether either clause was given.
    #[inline]
    pub fn has_contract(&self) -> bool {
        self.requires.is_some() || self.ensures.is_some()
    }

    /// The weakest precondition for `ensures`, if that was given: a query on the context, whose
    /// parameters are the left side's nodes. It fails like [`Query::before`].
    pub fn weakest_precondition(&self) -> Result<Option<Query>, LogicError> {
        let shared = self.production.nodes().len();
        self.ensures
            .as_ref()
            .map(|ensures| weakest_precondition(ensures, &self.production, shared))
            .transpose()
    }
}

/// Applies the productions of a grammar to one graph, under their contracts.
///
/// The parts of a contract that do not mention the production's nodes are monitored like
/// invariants, so that a step does not read the whole graph.
#[derive(Clone, Debug)]
pub struct Contracts {
    grammar: Arc<Grammar>,
    /// The clauses with closed parts, sorted.
    monitored: Vec<((ProductionId, Clause), Closed)>,
    cursor: Cursor,
    /// Until a contract is first needed, keeping up would be wasted.
    in_use: bool,
}

impl Contracts {
    /// A checker that has seen no graph yet.
    pub fn new(grammar: &Arc<Grammar>) -> Self {
        let clauses = grammar.ids().flat_map(|id| [(id, Clause::Requires), (id, Clause::Ensures)]);
        let has_closed_part = |&(id, clause): &(ProductionId, Clause)| {
            grammar
                .clause(id, clause)
                .is_some_and(|query| query.plan.blocks.iter().any(|block| block.inputs.is_empty()))
        };
        let monitored = clauses.filter(has_closed_part).map(|key| (key, Closed::new())).collect();
        Self { grammar: Arc::clone(grammar), monitored, cursor: Cursor::default(), in_use: false }
    }

    /// Replaces `edge` as [`Graph::apply`] does, and also fails if a clause is false.
    pub fn apply(
        &mut self,
        graph: &mut Graph,
        id: ProductionId,
        edge: EdgeId,
        names: GivenNames<'_>,
    ) -> Result<Replacement, ApplyError> {
        graph.edit(|edit| self.replace(edit, id, edge, names, |edit| edit.remove_edge(edge)))
    }

    /// [`apply`](Self::apply) as part of a larger edit, where `retire` takes `edge` out of the graph.
    #[inline]
    pub fn replace(
        &mut self,
        edit: &mut Edit<'_>,
        id: ProductionId,
        edge: EdgeId,
        names: GivenNames<'_>,
        retire: impl FnOnce(&mut Edit<'_>) -> Result<(), GraphError>,
    ) -> Result<Replacement, ApplyError> {
        let asserted = self.grammar.asserted(id).ok_or(ApplyError::UnknownProduction(id))?;
        if !asserted.has_contract() {
            let replacement = edit.instantiate(asserted.production(), edge, names)?;
            retire(edit)?;
            return Ok(replacement);
        }
        let grammar = Arc::clone(&self.grammar);
        let production = grammar.production(id).ok_or(ApplyError::UnknownProduction(id))?;
        edit.graph().check_replaceable(production, edge)?;
        let refusal = |graph: &Graph, clause| ApplyError::Contract {
            clause,
            production: production.name().into(),
            edge,
            name: graph.edge_name(edge).to_string(),
        };
        let nodes = edit.graph().edge(edge).map_or(&[][..], |edge| edge.nodes());
        if !self.holds(edit.graph(), id, Clause::Requires, nodes) {
            return Err(refusal(edit.graph(), Clause::Requires));
        }
        let replacement = edit.instantiate(production, edge, names)?;
        retire(edit)?;
        if !self.holds(edit.graph(), id, Clause::Ensures, replacement.nodes()) {
            return Err(refusal(edit.graph(), Clause::Ensures));
        }
        Ok(replacement)
    }

    /// Catches up with `graph`. Calling it after each change is optional, but saves a full check
    /// when many changes come between two steps that have contracts.
    #[inline]
    pub fn follow(&mut self, graph: &Graph) {
        if self.in_use {
            self.catch_up(graph);
        }
    }

    fn catch_up(&mut self, graph: &Graph) {
        let changes = recent_changes(graph, &mut self.cursor);
        let past = Past::before(changes.as_deref().unwrap_or_default());
        for ((id, clause), closed) in &mut self.monitored {
            let Some(Query { plan, .. }) = self.grammar.clause(*id, *clause) else { continue };
            match &changes {
                Some(changes) if is_touched(plan, changes) => {
                    drop(Delta::new(plan, graph, changes, &past, closed))
                }
                Some(_) => {}
                None => *closed = closed_blocks(plan, graph),
            }
        }
    }

    fn holds(&mut self, graph: &Graph, id: ProductionId, clause: Clause, nodes: &[NodeId]) -> bool {
        let monitored = self.monitored.binary_search_by_key(&(id, clause), |entry| entry.0).ok();
        if monitored.is_some() {
            self.in_use = true;
            self.catch_up(graph);
        }
        self.grammar.clause(id, clause).is_none_or(|query| {
            query.start(graph, None, nodes).is_ok_and(|mut run| {
                run.closed =
                    monitored.map_or_else(Closed::new, |index| self.monitored[index].1.clone());
                run.holds(&query.test)
            })
        })
    }
}
