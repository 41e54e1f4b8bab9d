//! Reads a whole derivation off its top and the residue.

use super::budget::{Budget, Spent};
use super::grammar::Compiled;
use super::grammar::normal::Token;
use super::reduce::residue::{Origin, Residue};

/// A style can need exponentially many vertices to derive nothing. Past this many vertices for each
/// edge, they are paid for.
const FREE_VERTICES_PER_EDGE: usize = 64;
const COST_OF_A_VERTEX: usize = 128;

/// Puts the subtree of each edge, and of each erasure, into the top of a derivation. A leaf of the
/// result is the position of one of the `edge_count` edges that were loaded.
pub(super) fn unfold(
    Compiled { analysis, normal, .. }: &Compiled,
    residue: &Residue,
    mut pending: Vec<Token>,
    edge_count: usize,
    budget: &mut Budget,
) -> Result<Vec<Token>, Spent> {
    let mut tokens = Vec::with_capacity(2 * edge_count);
    pending.reverse();
    while let Some(token) = pending.pop() {
        match token {
            Token::Apply(_) => tokens.push(token),
            Token::Erase(ty) => {
                if tokens.len() > FREE_VERTICES_PER_EDGE * edge_count {
                    budget.spend(COST_OF_A_VERTEX)?;
                }
                let Some(eraser) = analysis.sort(ty).eraser else {
                    unreachable!("only erasable slots are erased")
                };
                tokens.push(Token::Apply(eraser as u32));
                let slots = analysis.skeletons[eraser].body.slots.iter().rev();
                pending.extend(slots.map(|slot| Token::Erase(slot.ty)));
            }
            Token::Edge(edge) => match residue.origin(normal, edge) {
                Origin::Given(number) => tokens.push(Token::Edge(number)),
                Origin::Reduced { reduction, from } => {
                    let script = normal.reductions[reduction].script.iter().rev();
                    pending.extend(script.map(|&token| match token {
                        Token::Edge(number) => Token::Edge(from[number as usize]),
                        other => other,
                    }));
                }
            },
        }
    }
    Ok(tokens)
}
