//! A style: productions, rules and invariants, with what a plan pays and what it must keep.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use thiserror::Error;

use crate::graph::{EdgeType, NodeType, TypeGraph};
use crate::logic::{
    Clause, Definition, Grammar, Invariant, LogicError, ProductionId, Query, Violation,
};
use crate::rewrite::{RuleId, RuleKind, RuleSet};

/// Everything that is said about a system, as opposed to what happened to it.
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// use adr_recover::logic::{Formula, Invariant};
/// use adr_recover::{Action, Style};
///
/// let (engine, _) = site::site()?;
/// let types = engine.style().types();
/// let failed = types.edge_type("Failed").ok_or("no such type")?;
///
/// // The same rules, under a stricter regime.
/// let mut style = Style::new(engine.style().rules().clone());
/// style.add_invariant(Invariant::new(types, "spotless", !Formula::edge(failed, ["_"]))?)?;
/// style.set_cost(Action::Fold, 3)?;
/// assert_eq!((style.invariants().len(), style.cost(Action::Fold)), (1, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Style {
    rules: RuleSet,
    definitions: Vec<Definition>,
    invariants: Vec<Invariant>,
    /// The finer [parts](Invariant::parts) of the invariants, and which invariants have any.
    parts: Vec<Invariant>,
    is_split: Vec<bool>,
    positions: BTreeMap<Box<str>, usize>,
    costs: BTreeMap<Action, u32>,
    kept: BTreeSet<EdgeType>,
    /// By invariant, then by production. Each is computed when it is first asked for.
    preconditions: Vec<OnceLock<Box<[LazyQuery]>>>,
}

type LazyQuery = OnceLock<Result<Arc<Query>, LogicError>>;

/// A kind of step that a plan may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Action {
    /// Refining a leaf by a production.
    Apply(ProductionId),
    /// Rewriting by a rule.
    Rewrite(RuleId),
    /// Folding a vertex.
    Fold,
}

/// Why something does not fit a style.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum StyleError {
    #[error("it belongs to another style")]
    Foreign,
    #[error("the invariant `{name}` is declared twice")]
    DuplicateInvariant { name: String },
    #[error("a cost must be at least 1")]
    FreeStep,
    #[error(transparent)]
    Logic(#[from] LogicError),
}

impl Style {
    /// A style with these rules and their grammar, no invariants, and a cost of 1 for every step.
    pub fn new(rules: RuleSet) -> Self {
        let (costs, kept) = (BTreeMap::new(), BTreeSet::new());
        let (invariants, positions) = (Vec::new(), BTreeMap::new());
        let (definitions, parts, is_split, preconditions) = Default::default();
        Self {
            rules,
            definitions,
            invariants,
            parts,
            is_split,
            positions,
            costs,
            kept,
            preconditions,
        }
    }

    /// Adds an invariant and returns its position. Fails on a name in use, or on other types.
    pub fn add_invariant(&mut self, invariant: Invariant) -> Result<usize, StyleError> {
        if invariant.query().types() != self.types() {
            return Err(StyleError::Foreign);
        }
        if self.find_invariant(invariant.name()).is_some() {
            return Err(StyleError::DuplicateInvariant { name: invariant.name().into() });
        }
        self.positions.insert(invariant.name().into(), self.invariants.len());
        let parts = invariant.parts();
        self.is_split.push(!parts.is_empty());
        self.parts.extend(parts);
        self.invariants.push(invariant);
        self.preconditions.push(OnceLock::new());
        Ok(self.invariants.len() - 1)
    }

    /// Lists a definition, so that it is printed with the style even if no formula uses it. Fails
    /// on other types.
    pub fn add_definition(&mut self, definition: Definition) -> Result<(), StyleError> {
        if definition.types() != self.types() {
            return Err(StyleError::Foreign);
        }
        self.definitions.push(definition);
        Ok(())
    }

    /// Sets what a step costs. Fails on 0, or on a production or rule of another style.
    pub fn set_cost(&mut self, action: Action, cost: u32) -> Result<(), StyleError> {
        if cost == 0 {
            return Err(StyleError::FreeStep);
        }
        let is_ours = match action {
            Action::Apply(production) => self.grammar().production(production).is_some(),
            Action::Rewrite(rule) => self.rules.get(rule).is_some(),
            Action::Fold => true,
        };
        if !is_ours {
            return Err(StyleError::Foreign);
        }
        self.costs.insert(action, cost);
        Ok(())
    }

    /// Forbids plans to take an edge of this type out of the graph.
    pub fn keep(&mut self, ty: EdgeType) {
        self.kept.insert(ty);
    }

    /// The type graph.
    pub fn types(&self) -> &Arc<TypeGraph> {
        self.grammar().types()
    }

    /// The productions.
    pub fn grammar(&self) -> &Arc<Grammar> {
        self.rules.grammar()
    }

    /// The rules and faults.
    pub fn rules(&self) -> &RuleSet {
        &self.rules
    }

    /// The definitions that were listed.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// The invariants. A violation names its invariant by its position here.
    pub fn invariants(&self) -> &[Invariant] {
        &self.invariants
    }

    /// What an engine monitors: the invariants, and after them their parts.
    pub(crate) fn monitored(&self) -> Vec<Invariant> {
        [&self.invariants[..], &self.parts].concat()
    }

    /// What the planner makes of a monitored violation. It reads an invariant's parts in its
    /// place, so that it can repair the edges behind a `no D` apart.
    pub(crate) fn aim(&self, violation: &Violation) -> Option<&Invariant> {
        match violation.invariant().checked_sub(self.invariants.len()) {
            Some(part) => self.parts.get(part),
            None if self.is_split[violation.invariant()] => None,
            None => self.invariants.get(violation.invariant()),
        }
    }

    /// The position of the invariant of this name.
    pub fn find_invariant(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// What a step costs.
    pub fn cost(&self, action: Action) -> u32 {
        self.costs.get(&action).copied().unwrap_or(1)
    }

    /// The type of each node parameter of an action.
    pub(crate) fn parameters(&self, action: Action) -> Vec<NodeType> {
        match action {
            Action::Apply(id) => {
                self.grammar().production(id).map(|it| it.parameters().map(|it| it.1).collect())
            }
            Action::Rewrite(id) => {
                self.rules.get(id).map(|it| it.node_parameters().map(|it| it.1).collect())
            }
            Action::Fold => None,
        }
        .unwrap_or_default()
    }

    /// One clause of a production's contract, or one guard of a rule.
    pub(crate) fn guard(&self, action: Action, clause: Clause) -> Option<&Query> {
        match action {
            Action::Apply(id) => self.grammar().clause(id, clause),
            Action::Rewrite(id) => self.rules.get(id)?.guard(clause),
            Action::Fold => None,
        }
    }

    /// The actions that a plan may take.
    pub(crate) fn actions(&self) -> impl Iterator<Item = Action> {
        let rules = self.rules.iter().filter(|(_, rule)| rule.kind() == RuleKind::Rule);
        let productions = self.grammar().ids().map(Action::Apply);
        productions.chain(rules.map(|(id, _)| Action::Rewrite(id))).chain([Action::Fold])
    }

    /// Whether plans must keep the edges of this type.
    pub fn is_kept(&self, ty: EdgeType) -> bool {
        self.kept.contains(&ty)
    }

    /// The types whose edges plans must keep, in order of declaration.
    pub fn kept(&self) -> impl ExactSizeIterator<Item = EdgeType> {
        self.kept.iter().copied()
    }

    /// wp(production, invariant), computed once: see [`Query::before`], which says how it can fail.
    pub fn precondition(
        &self,
        production: ProductionId,
        invariant: usize,
    ) -> Result<&Arc<Query>, StyleError> {
        let known = self.grammar().production(production).ok_or(StyleError::Foreign)?;
        let row = self.preconditions.get(invariant).ok_or(StyleError::Foreign)?;
        let row = row.get_or_init(|| self.grammar().ids().map(|_| OnceLock::new()).collect());
        let compute = || self.invariants[invariant].query().before(known).map(Arc::new);
        row[production.index()].get_or_init(compute).as_ref().map_err(|error| error.clone().into())
    }
}
