//! Splitting a closed formula into conjuncts that each fail at one edge.

use adr_graph::TypeGraph;

use crate::{Atom, Formula};

/// Formulas whose conjunction is `formula`. None has more than one leading `forall` atom, so none
/// has more violations than the graph has edges.
pub(crate) fn split(types: &TypeGraph, formula: &Formula) -> Vec<Formula> {
    let mut splitter = Splitter { types, parts: Vec::new() };
    splitter.require(formula, true);
    splitter.parts
}

struct Splitter<'t> {
    types: &'t TypeGraph,
    parts: Vec<Formula>,
}

impl Splitter<'_> {
    fn require(&mut self, formula: &Formula, truth: bool) {
        let signed = |formula: Formula| if truth { formula } else { !formula };
        match (formula, truth) {
            (Formula::Not(inner), _) => self.require(inner, !truth),
            (Formula::Defined(definition, arguments), _) if arguments.is_empty() => {
                self.require(definition.body(), truth);
            }
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().for_each(|part| self.require(part, truth));
            }
            (Formula::No(ty), true) => {
                let anywhere = self.types.tentacles(*ty).iter().map(|_| "_");
                self.forbid(&[Atom::new(*ty, anywhere)], Formula::True);
            }
            (Formula::Edge(atom), false) => self.forbid(std::slice::from_ref(atom), Formula::True),
            (Formula::Exists(atoms, body), false) => self.forbid(atoms, (**body).clone()),
            (Formula::Forall(atoms, body), true) => self.forbid(atoms, !(**body).clone()),
            _ => self.parts.push(signed(formula.clone())),
        }
    }

    /// ¬∃A, B…. φ ≡ ∀A. ¬∃B…. φ
    fn forbid(&mut self, atoms: &[Atom], body: Formula) {
        self.parts.push(match atoms {
            [] => !body,
            [only] => Formula::forall(only.clone(), !body),
            [first, rest @ ..] => {
                Formula::forall(first.clone(), !Formula::Exists(rest.to_vec(), Box::new(body)))
            }
        });
    }
}
