//! The paper's logic, word for word: φ ::= x = y | ⊤ | ¬φ | φ ∧ φ | ∀D(x̃).φ

use adr_graph::{EdgeType, Graph, NodeId, TypeGraph};

use crate::{Atom, Formula, LogicError};

/// A formula in the five forms, with numbers for variables.
///
/// The free variables come first, and each quantifier binds the next numbers, one for each tentacle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Core {
    /// x = y
    Equal(usize, usize),
    /// ⊤
    True,
    /// ¬φ
    Not(Box<Core>),
    /// φ ∧ ψ
    And(Box<Core>, Box<Core>),
    /// ∀D(x̃).φ
    Forall(EdgeType, Box<Core>),
}

impl Core {
    /// The satisfaction relation G ⊨ₕ φ, by its definition: each quantifier visits every edge of
    /// its type. [`Query::holds`](crate::Query::holds) gives the same answer quickly.
    pub fn holds(&self, graph: &Graph, assignment: &[NodeId]) -> bool {
        match self {
            Self::Equal(x, y) => assignment.get(*x) == assignment.get(*y),
            Self::True => true,
            Self::Not(inner) => !inner.holds(graph, assignment),
            Self::And(left, right) => {
                left.holds(graph, assignment) && right.holds(graph, assignment)
            }
            Self::Forall(ty, body) => graph
                .edges_of(*ty)
                .all(|(_, nodes)| body.holds(graph, &[assignment, nodes].concat())),
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    /// Balanced, so that a long conjunction does not nest deeply.
    fn all(mut parts: Vec<Self>) -> Self {
        if parts.len() <= 1 {
            return parts.pop().unwrap_or(Self::True);
        }
        let right = parts.split_off(parts.len() / 2);
        Self::And(Box::new(Self::all(parts)), Box::new(Self::all(right)))
    }
}

/// Expands the shorthand in a formula that is known to resolve, and to have no constants.
pub(crate) struct Expansion<'a> {
    /// Each name in scope with its number.
    scope: Vec<(&'a str, usize)>,
    next: usize,
    types: &'a TypeGraph,
}

impl<'a> Expansion<'a> {
    pub(crate) fn new(types: &'a TypeGraph, parameters: impl Iterator<Item = &'a str>) -> Self {
        let scope: Vec<_> = parameters.zip(0..).collect();
        Self { next: scope.len(), scope, types }
    }

    pub(crate) fn formula(&mut self, formula: &'a Formula) -> Result<Core, LogicError> {
        Ok(match formula {
            Formula::True => Core::True,
            Formula::False => Core::True.negated(),
            Formula::Equal(x, y) => {
                Core::Equal(self.find(x).unwrap_or(0), self.find(y).unwrap_or(0))
            }
            Formula::Not(inner) => self.formula(inner)?.negated(),
            Formula::And(parts) => Core::all(self.each(parts)?),
            Formula::Or(parts) => {
                Core::all(self.each(parts)?.into_iter().map(Core::negated).collect()).negated()
            }
            Formula::Implies(premise, conclusion) => {
                let parts = vec![self.formula(premise)?, self.formula(conclusion)?.negated()];
                Core::all(parts).negated()
            }
            Formula::Forall(atoms, body) => self.forall(atoms, body, false)?,
            Formula::Exists(atoms, body) => self.forall(atoms, body, true)?.negated(),
            Formula::Edge(atom) => {
                self.forall(std::slice::from_ref(atom), &Formula::True, true)?.negated()
            }
            Formula::No(ty) => Core::Forall(*ty, Box::new(Core::True.negated())),
            Formula::Defined(definition, arguments) => {
                let numbers = arguments.iter().map(|name| self.find(name).unwrap_or(0));
                let scope = definition.parameters().map(|(name, _)| name).zip(numbers).collect();
                Self { scope, ..*self }.formula(definition.body())?
            }
            Formula::Compare(..) => return Err(LogicError::BeyondCore { what: "arithmetic" }),
            Formula::Path(_) => return Err(LogicError::BeyondCore { what: "a path" }),
        })
    }

    fn each(&mut self, parts: &'a [Formula]) -> Result<Vec<Core>, LogicError> {
        parts.iter().map(|part| self.formula(part)).collect()
    }

    /// ∀D(x).φ with x in scope is ∀D(y).(x = y → φ).
    fn forall(
        &mut self,
        atoms: &'a [Atom],
        body: &'a Formula,
        negate_body: bool,
    ) -> Result<Core, LogicError> {
        let Some((atom, rest)) = atoms.split_first() else {
            let body = self.formula(body)?;
            return Ok(if negate_body { body.negated() } else { body });
        };
        let (outer, first) = (self.scope.len(), self.next);
        let mut counterexample = Vec::with_capacity(self.types.tentacles(atom.ty).len() + 1);
        for name in atom.variables.iter().map(Option::as_deref) {
            let known = name.and_then(|name| self.find(name));
            counterexample.extend(known.map(|known| Core::Equal(known, self.next)));
            self.scope.extend(name.map(|name| (name, self.next)));
            self.next += 1;
        }
        counterexample.push(self.forall(rest, body, negate_body)?.negated());
        self.scope.truncate(outer);
        self.next = first;
        Ok(Core::Forall(atom.ty, Box::new(Core::all(counterexample).negated())))
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.scope.iter().find(|(bound, _)| *bound == name).map(|&(_, number)| number)
    }
}
