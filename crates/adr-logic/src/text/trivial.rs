//! Formulas whose truth plainly does not depend on the graph. Such a one is most often a slip.
//!
//! It is sound and quick, and far from complete: it knows constants, a formula beside its own
//! negation, an atom that an enclosing quantifier has already found, and that counts are not negative.

use std::collections::{HashMap, HashSet};

use adr_graph::TypeGraph;

use crate::{Amount, Atom, Formula, Quantity, Relation};

/// The truth of `formula` on every graph that has the `given` edges, if that is plain to see.
pub(super) fn constant_truth(
    types: &TypeGraph,
    formula: &Formula,
    scope: &[&str],
    given: &[Atom],
) -> Option<bool> {
    Facts { types, scope: scope.to_vec(), edges: given.iter().collect() }.truth(formula)
}

struct Facts<'f> {
    types: &'f TypeGraph,
    scope: Vec<&'f str>,
    /// Each is an edge of the graph.
    edges: Vec<&'f Atom>,
}

/// Past this many edges or variables in scope, looking through them is not worth a warning.
const MAX_FACTS: usize = 200;

impl<'f> Facts<'f> {
    fn truth(&mut self, formula: &'f Formula) -> Option<bool> {
        match formula {
            Formula::True => Some(true),
            Formula::False => Some(false),
            Formula::Equal(x, y) if x == y => Some(true),
            Formula::Equal(x, y) => (self.is_named(x) && self.is_named(y)).then_some(false),
            Formula::Not(inner) => self.truth(inner).map(|truth| !truth),
            Formula::And(parts) => {
                self.junction(false, parts.iter().map(|it| (it, true)).collect())
            }
            Formula::Or(parts) => self.junction(true, parts.iter().map(|it| (it, true)).collect()),
            Formula::Implies(premise, conclusion) => {
                self.junction(true, vec![(premise, false), (conclusion, true)])
            }
            Formula::Forall(atoms, body) => self.quantified(false, atoms, body),
            Formula::Exists(atoms, body) => self.quantified(true, atoms, body),
            Formula::Edge(atom) | Formula::Path(atom) => self.has(atom).then_some(true),
            Formula::No(ty) => self.edges.iter().any(|edge| edge.ty == *ty).then_some(false),
            Formula::Compare(left, relation, right) => compare(left, *relation, right),
            Formula::Defined(..) => None,
        }
    }

    /// `or` if `any`, and otherwise `and`, of parts that are each taken as they are or negated.
    fn junction(&mut self, any: bool, mut parts: Vec<(&'f Formula, bool)>) -> Option<bool> {
        let (mut seen, mut is_settled) = (HashSet::new(), true);
        while let Some((part, sign)) = parts.pop() {
            match part {
                Formula::Not(inner) => parts.push((inner, !sign)),
                Formula::Or(more) if sign == any => parts.extend(more.iter().map(|it| (it, sign))),
                Formula::And(more) if sign != any => parts.extend(more.iter().map(|it| (it, sign))),
                _ => {
                    let truth = self.truth(part).map(|truth| truth == sign);
                    if truth == Some(any) || seen.contains(&(part, !sign)) {
                        return Some(any);
                    }
                    is_settled &= truth.is_some();
                    seen.insert((part, sign));
                }
            }
        }
        is_settled.then_some(!any)
    }

    fn quantified(&mut self, any: bool, atoms: &'f [Atom], body: &'f Formula) -> Option<bool> {
        let has_witness = matches!(atoms, [only] if self.has(only));
        let (edges, variables) = (self.edges.len(), self.scope.len());
        self.edges.extend(atoms);
        self.scope
            .extend(atoms.iter().flat_map(|atom| &atom.variables).flatten().map(String::as_str));
        let is_small = self.edges.len().max(self.scope.len()) <= MAX_FACTS;
        let truth = is_small.then(|| self.truth(body)).flatten();
        self.edges.truncate(edges);
        self.scope.truncate(variables);
        truth.filter(|&truth| truth != any || has_witness)
    }

    /// Whether a known edge fits the atom.
    fn has(&self, atom: &Atom) -> bool {
        let is_free = |name: &Option<String>| {
            name.as_deref().is_none_or(|text| {
                let is_constant =
                    text.starts_with(['@', '-']) || text.starts_with(char::is_numeric);
                let is_repeated = atom.variables.iter().filter(|&other| other == name).count() > 1;
                !(self.scope.contains(&text) || is_constant || is_repeated)
            })
        };
        self.edges.iter().filter(|edge| edge.ty == atom.ty).any(|edge| {
            let mut tentacles = atom.variables.iter().zip(&edge.variables);
            tentacles.all(|(wanted, found)| wanted == found || is_free(wanted))
        })
    }

    fn is_named(&self, node: &str) -> bool {
        node.strip_prefix('@').is_some_and(|name| self.types.named_node(name).is_some())
    }
}

/// By which signs `left - right` can have.
fn compare(left: &Amount, relation: Relation, right: &Amount) -> Option<bool> {
    let (mut constant, mut coefficients) = (0_i128, HashMap::<&Quantity, i128>::new());
    for (sign, amount) in [(1, left), (-1, right)] {
        for (coefficient, quantity) in amount.terms() {
            let coefficient = sign * i128::from(*coefficient);
            match quantity {
                Quantity::Number(value) => {
                    constant = constant.checked_add(coefficient * i128::from(*value))?
                }
                _ => *coefficients.entry(quantity).or_default() += coefficient,
            }
        }
    }
    let (mut least, mut greatest) = (constant.signum(), constant.signum());
    for (quantity, coefficient) in coefficients.into_iter().filter(|&(_, it)| it != 0) {
        let is_count = matches!(quantity, Quantity::Count(..) | Quantity::Distinct(..));
        least = if is_count && coefficient > 0 { least } else { -1 };
        greatest = if is_count && coefficient < 0 { greatest } else { 1 };
    }
    let truth = relation.accepts(least.cmp(&0));
    (least..=greatest).all(|sign| relation.accepts(sign.cmp(&0)) == truth).then_some(truth)
}
