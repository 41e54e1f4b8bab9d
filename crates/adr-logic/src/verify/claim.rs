//! What can be claimed of a production, and the problem whose solutions refute it.

use adr_graph::{Production, TypeError};

use super::problem::{Problem, Scope};
use crate::{AssertedProduction, Clause, Grammar, Invariant, LogicError, Query};

/// A statement about every application of one production, to any edge of any graph.
#[derive(Clone, Copy, Debug)]
pub struct Claim<'a> {
    pub(super) asserted: &'a AssertedProduction,
    pub(super) assumed: &'a [Invariant],
    invariant: Option<&'a Invariant>,
}

impl<'a> Claim<'a> {
    /// The contract is valid: on any graph where `requires` holds, `ensures` holds afterwards.
    pub fn contract(production: &'a AssertedProduction) -> Self {
        Self { asserted: production, assumed: &[], invariant: None }
    }

    /// On any graph that satisfies all of `assumed`, an application that the contract allows gives
    /// a graph that satisfies `invariant`.
    pub fn preservation(
        production: &'a AssertedProduction,
        assumed: &'a [Invariant],
        invariant: &'a Invariant,
    ) -> Self {
        Self { asserted: production, assumed, invariant: Some(invariant) }
    }

    /// The claims of a style. For each production in turn: its contract, if it has one, and then
    /// that it preserves each invariant when all of them held.
    pub fn all(grammar: &'a Grammar, invariants: &'a [Invariant]) -> impl Iterator<Item = Self> {
        grammar.iter().flat_map(move |(_, production)| {
            let kept =
                invariants.iter().map(|kept| Self::preservation(production, invariants, kept));
            production.has_contract().then(|| Self::contract(production)).into_iter().chain(kept)
        })
    }

    /// The production that it is about.
    pub fn production(&self) -> &'a Production {
        self.asserted.production()
    }

    /// The invariant to be preserved, or `None` if the claim is about the contract.
    pub fn invariant(&self) -> Option<&'a Invariant> {
        self.invariant
    }

    /// The formulas that it speaks of.
    pub(super) fn queries(&self) -> impl Iterator<Item = &'a Query> {
        let clauses = [Clause::Requires, Clause::Ensures].map(|it| self.asserted.clause(it));
        self.assumed
            .iter()
            .chain(self.invariant)
            .map(Invariant::query)
            .chain(clauses.into_iter().flatten())
    }

    pub(super) fn check_types(&self) -> Result<(), LogicError> {
        let mut invariants = self.assumed.iter().chain(self.invariant);
        if invariants.all(|invariant| invariant.query().types() == self.production().types()) {
            Ok(())
        } else {
            Err(TypeError::Foreign.into())
        }
    }

    /// Whether the goal is absent, or is assumed and speaks of no type that the step touches.
    pub(super) fn is_trivial(&self) -> bool {
        let Some(invariant) = self.invariant else {
            return self.asserted.clause(Clause::Ensures).is_none();
        };
        !observes(invariant.query(), self.production())
            && self.assumed.iter().any(|assumed| assumed.formula() == invariant.formula())
    }

    /// What the context must satisfy for the step to reach its goal.
    pub(super) fn precondition(&self) -> Result<Query, LogicError> {
        let production = self.production();
        match self.invariant {
            Some(invariant) => invariant.query().before(production),
            None => self.asserted.weakest_precondition()?.map_or_else(
                || Query::new(production.types(), crate::Formula::True, &[])?.before(production),
                Ok,
            ),
        }
    }

    /// The problem whose solutions are the steps that the claim speaks of.
    pub(super) fn assumptions(&self) -> Result<Problem<'a>, LogicError> {
        let mut problem = Problem::new(self.production());
        let invariants = self.assumed.iter().map(Invariant::query);
        for query in invariants.chain(self.asserted.clause(Clause::Requires)) {
            problem.assert(&query.expr, &query.variables, Scope::Whole);
        }
        // A step whose `ensures` fails is refused, and so breaks no invariant.
        if self.invariant.is_some()
            && let Some(allowed) = self.asserted.weakest_precondition()?
        {
            problem.assert(&allowed.expr, &allowed.variables, Scope::Context);
        }
        Ok(problem)
    }
}

/// Whether `query` reads a type that `production` removes or adds.
fn observes(query: &Query, production: &Production) -> bool {
    let mut types = production.right().iter().map(|slot| slot.ty()).chain([production.left()]);
    types.any(|ty| query.reads().contains(&ty))
}
