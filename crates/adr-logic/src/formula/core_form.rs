//! The paper's logic, word for word: φ ::= x = y | ⊤ | ¬φ | φ ∧ φ | ∀D(x̃).φ

use adr_graph::{EdgeType, Graph, NodeId, TypeGraph};

use crate::{Atom, Formula};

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

/// Expands the shorthand in a formula that is known to resolve.
pub(crate) struct Expansion<'a> {
    pub(crate) types: &'a TypeGraph,
    pub(crate) scope: Vec<Option<&'a str>>,
}

impl<'a> Expansion<'a> {
    pub(crate) fn formula(&mut self, formula: &'a Formula) -> Core {
        match formula {
            Formula::True => Core::True,
            Formula::False => Core::True.negated(),
            Formula::Equal(x, y) => {
                Core::Equal(self.find(x).unwrap_or(0), self.find(y).unwrap_or(0))
            }
            Formula::Not(inner) => self.formula(inner).negated(),
            Formula::And(parts) => Core::all(parts.iter().map(|part| self.formula(part)).collect()),
            Formula::Or(parts) => {
                Core::all(parts.iter().map(|part| self.formula(part).negated()).collect()).negated()
            }
            Formula::Implies(premise, conclusion) => {
                Core::all(vec![self.formula(premise), self.formula(conclusion).negated()]).negated()
            }
            Formula::Forall(atoms, body) => self.forall(atoms, body, false),
            Formula::Exists(atoms, body) => self.forall(atoms, body, true).negated(),
            Formula::Edge(atom) => {
                self.forall(std::slice::from_ref(atom), &Formula::True, true).negated()
            }
            Formula::No(ty) => Core::Forall(*ty, Box::new(Core::True.negated())),
        }
    }

    /// ∀D(x).φ with x in scope is ∀D(y).(x = y → φ).
    fn forall(&mut self, atoms: &'a [Atom], body: &'a Formula, negate_body: bool) -> Core {
        let Some((atom, rest)) = atoms.split_first() else {
            let body = self.formula(body);
            return if negate_body { body.negated() } else { body };
        };
        let outer = self.scope.len();
        let mut counterexample = Vec::with_capacity(self.types.tentacles(atom.ty).len() + 1);
        for name in atom.variables.iter().map(Option::as_deref) {
            counterexample.extend(
                name.and_then(|name| self.find(name))
                    .map(|known| Core::Equal(known, self.scope.len())),
            );
            self.scope.push(name);
        }
        counterexample.push(self.forall(rest, body, negate_body).negated());
        self.scope.truncate(outer);
        Core::Forall(atom.ty, Box::new(Core::all(counterexample).negated()))
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.scope.iter().position(|&bound| bound == Some(name))
    }
}
