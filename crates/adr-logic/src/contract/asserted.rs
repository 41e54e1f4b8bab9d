//! Asserted productions {ψ} p {φ}.

use adr_graph::{NodeType, Origin, Production};

use crate::contract::wp::weakest_precondition;
use crate::{Clause, Formula, LogicError, Query};

/// A production with a contract. A clause that is left out is `true`.
#[derive(Clone, Debug)]
pub struct AssertedProduction {
    production: Production,
    requires: Option<Query>,
    ensures: Option<Query>,
}

impl From<Production> for AssertedProduction {
    fn from(production: Production) -> Self {
        Self { production, requires: None, ensures: None }
    }
}

impl AssertedProduction {
    /// Sets one clause. It fails like [`Query::new`].
    pub fn with(mut self, clause: Clause, formula: Formula) -> Result<Self, LogicError> {
        let nodes: Vec<(&str, NodeType)> = self.production.nodes().collect();
        let parameters: Vec<_> =
            visible(&self.production, clause).map(|node| nodes[node]).collect();
        let query = Some(Query::new(self.production.types(), formula, &parameters)?);
        match clause {
            Clause::Requires => self.requires = query,
            Clause::Ensures => self.ensures = query,
        }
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
    /// parameters are those of `requires`. It fails like [`Query::before`].
    pub fn weakest_precondition(&self) -> Result<Option<Query>, LogicError> {
        let shared: Vec<usize> = visible(&self.production, Clause::Ensures).collect();
        self.ensures
            .as_ref()
            .map(|ensures| weakest_precondition(ensures, &self.production, &shared))
            .transpose()
    }
}

/// The numbers of the nodes that a clause can name.
pub(crate) fn visible(production: &Production, clause: Clause) -> impl Iterator<Item = usize> {
    let is_visible = move |&(_, origin): &(usize, Origin)| match origin {
        Origin::Number(_) => false,
        Origin::Created => clause == Clause::Ensures,
        _ => true,
    };
    production.origins().enumerate().filter(is_visible).map(|(node, _)| node)
}
