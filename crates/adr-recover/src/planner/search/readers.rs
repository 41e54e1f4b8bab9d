//! Which contracts a change to the edges of a type can falsify, and where.

use rustc_hash::FxHashMap;

use crate::graph::{EdgeType, Production};
use crate::logic::{Atom, Clause, Formula, Grammar, ProductionId};

/// One atom of a contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::planner) struct Reader {
    pub(in crate::planner) production: ProductionId,
    /// Whether a further edge can falsify the clause. If not, losing one can.
    pub(in crate::planner) minds_arrivals: bool,
    /// A position of the atom that names a node of the replaced edge, and the position there.
    pub(in crate::planner) tie: Option<(usize, usize)>,
    /// Whether it only asks if there is any edge of the type.
    pub(in crate::planner) is_census: bool,
}

pub(in crate::planner) fn readers(grammar: &Grammar) -> FxHashMap<EdgeType, Vec<Reader>> {
    let mut readers = FxHashMap::<_, Vec<_>>::default();
    for (id, asserted) in grammar.iter() {
        for clause in [Clause::Requires, Clause::Ensures] {
            let Some(query) = asserted.clause(clause) else { continue };
            let mut note = |ty, reader| {
                let known = readers.entry(ty).or_default();
                if !known.contains(&reader) {
                    known.push(reader);
                }
            };
            let is_plain = visit_atoms(query.formula(), true, &mut |ty, atom, minds_arrivals| {
                let tie = atom.and_then(|atom| tie(asserted.production(), atom));
                note(ty, Reader { production: id, minds_arrivals, tie, is_census: atom.is_none() });
            });
            // Of any other formula it is only known that a change to what it reads may matter.
            for &ty in query.reads().iter().filter(|_| !is_plain) {
                for minds_arrivals in [true, false] {
                    note(
                        ty,
                        Reader { production: id, minds_arrivals, tie: None, is_census: false },
                    );
                }
            }
        }
    }
    readers
}

/// Nothing is shadowed, so a variable with the name of an interface node is that node. A number
/// is no place to look for steps.
fn tie(production: &Production, atom: &Atom) -> Option<(usize, usize)> {
    atom.variables.iter().enumerate().find_map(|(position, name)| {
        let node = production.node_named(name.as_deref()?)?;
        let is_number = production.types().is_number(production.node_type(node)?);
        (node < production.arity() && !is_number).then_some((position, node))
    })
}

/// `visit` gets the type, the atom unless any edge will do, and whether a further edge can hurt.
/// The result is false if the formula has more than such atoms and equalities.
fn visit_atoms(
    formula: &Formula,
    wanted: bool,
    visit: &mut dyn FnMut(EdgeType, Option<&Atom>, bool),
) -> bool {
    match formula {
        Formula::True | Formula::False | Formula::Equal(..) => true,
        Formula::Not(inner) => visit_atoms(inner, !wanted, visit),
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter().all(|part| visit_atoms(part, wanted, visit))
        }
        Formula::Implies(premise, conclusion) => {
            visit_atoms(premise, !wanted, visit) && visit_atoms(conclusion, wanted, visit)
        }
        Formula::Forall(atoms, body) | Formula::Exists(atoms, body) => {
            let minds_arrivals = matches!(formula, Formula::Forall(..)) == wanted;
            atoms.iter().for_each(|atom| visit(atom.ty, Some(atom), minds_arrivals));
            visit_atoms(body, wanted, visit)
        }
        Formula::Edge(atom) => {
            visit(
                atom.ty,
                Some(atom).filter(|it| it.variables.iter().any(Option::is_some)),
                !wanted,
            );
            true
        }
        Formula::No(ty) => {
            visit(*ty, None, wanted);
            true
        }
        _ => false,
    }
}
