//! Checking contracts as a graph changes.

use std::sync::Arc;

use adr_graph::{Cursor, EdgeId, Edit, GivenNames, Graph, GraphError, NodeId, Replacement};
use smallvec::SmallVec;

use crate::contract::asserted::visible;
use crate::evaluation::past::Past;
use crate::evaluation::run::summaries::Summaries;
use crate::upkeep::delta::is_touched;
use crate::upkeep::monitor::recent_changes;
use crate::{ApplyError, Clause, Grammar, Interrupt, LogicError, ProductionId, Query};

/// Applies the productions of a grammar to one graph, under their contracts.
///
/// A contract's totals, and its parts that do not mention the production's nodes, are monitored
/// like invariants, so that a step does not read the whole graph.
#[derive(Clone, Debug)]
pub struct Contracts {
    grammar: Arc<Grammar>,
    /// The clauses with closed parts, totals or paths, sorted.
    monitored: Vec<((ProductionId, Clause), Summaries)>,
    interrupt: Interrupt,
    cursor: Cursor,
    /// Until a contract is first needed, keeping up would be wasted.
    in_use: bool,
}

impl Contracts {
    /// A checker that has seen no graph yet.
    pub fn new(grammar: &Arc<Grammar>) -> Self {
        let clauses = grammar.ids().flat_map(|id| [(id, Clause::Requires), (id, Clause::Ensures)]);
        let is_worth_keeping = |&(id, clause): &(ProductionId, Clause)| {
            grammar.clause(id, clause).is_some_and(|Query { plan, .. }| {
                plan.has_summaries || plan.blocks.iter().any(|block| block.inputs.is_empty())
            })
        };
        Self {
            grammar: Arc::clone(grammar),
            monitored: clauses.filter(is_worth_keeping).map(|key| (key, <_>::default())).collect(),
            interrupt: Interrupt::default(),
            cursor: Cursor::default(),
            in_use: false,
        }
    }

    /// From now on, a step whose contract is still being read when this is due is refused.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.interrupt = interrupt;
    }

    /// The interrupt that is set.
    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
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
        let old = edit.graph().edge(edge).map_or(&[][..], |edge| edge.nodes());
        let mut nodes = SmallVec::<[NodeId; 4]>::from_slice(old);
        nodes.extend(edit.pass(production.name(), production.parameters(), names.arguments())?);
        if !self.holds(edit.graph(), id, Clause::Requires, &nodes)? {
            return Err(refusal(edit.graph(), Clause::Requires));
        }
        let replacement = edit.instantiate(production, edge, names)?;
        retire(edit)?;
        nodes =
            visible(production, Clause::Ensures).map(|node| replacement.nodes()[node]).collect();
        if !self.holds(edit.graph(), id, Clause::Ensures, &nodes)? {
            return Err(refusal(edit.graph(), Clause::Ensures));
        }
        Ok(replacement)
    }

    /// Catches up with `graph`. Calling it after each change is optional, but saves a full check
    /// when many changes come between two steps that have contracts.
    #[inline]
    pub fn follow(&mut self, graph: &Graph) {
        if self.in_use {
            _ = self.catch_up(graph);
        }
    }

    /// If it is interrupted, nothing more is read until a step needs a contract.
    fn catch_up(&mut self, graph: &Graph) -> Result<(), LogicError> {
        let changes = recent_changes(graph, &mut self.cursor);
        let past = Past::before(changes.as_deref().unwrap_or_default());
        let outcome = self.monitored.iter_mut().try_for_each(|((id, clause), summaries)| {
            let Some(Query { plan, .. }) = self.grammar.clause(*id, *clause) else { return Ok(()) };
            match &changes {
                Some(changes) if is_touched(plan, changes) => {
                    summaries.follow(plan, graph, (changes, &past), &self.interrupt, |_| ())
                }
                Some(_) => Ok(()),
                None => summaries.reset(plan, graph, &self.interrupt),
            }
        });
        outcome.inspect_err(|_| (self.cursor, self.in_use) = (Cursor::default(), false))
    }

    fn holds(
        &mut self,
        graph: &Graph,
        id: ProductionId,
        clause: Clause,
        nodes: &[NodeId],
    ) -> Result<bool, ApplyError> {
        let monitored = self.monitored.binary_search_by_key(&(id, clause), |entry| entry.0).ok();
        if monitored.is_some() {
            self.in_use = true;
            self.catch_up(graph).map_err(|_| ApplyError::Interrupted)?;
        }
        let Some(query) = self.grammar.clause(id, clause) else { return Ok(true) };
        let truth = match monitored {
            Some(index) => {
                self.monitored[index].1.read(&query.plan, graph, &self.interrupt, |run| {
                    run.values[..nodes.len()].copy_from_slice(nodes);
                    run.holds(&query.test)
                })
            }
            None => query.holds_until(graph, nodes, &self.interrupt),
        };
        truth.map_err(|_| ApplyError::Interrupted)
    }
}
