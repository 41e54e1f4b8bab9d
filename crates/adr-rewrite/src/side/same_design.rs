//! Whether two subtrees derive the same graph, which is what a repeated variable asks.

use crate::graph::EdgeType;
use crate::track::Vertex;

/// Whether the graphs of two subtrees are isomorphic, marks aside, with their interfaces in order.
///
/// `read` sees every vertex that the answer depends on, parents before children. Most pairs differ
/// in their edges' number or types, and that shows after reading as much as the smaller has.
pub(crate) fn same_design(a: Vertex<'_>, b: Vertex<'_>, mut read: impl FnMut(Vertex<'_>)) -> bool {
    let (mut left, mut right) = (a.subtree(), b.subtree());
    let mut balance = 0_u64;
    loop {
        let mut next_edge = |rest: &mut dyn Iterator<Item = Vertex<'_>>| {
            rest.inspect(|&vertex| read(vertex)).find(|vertex| vertex.is_present()).map(Vertex::ty)
        };
        match (next_edge(&mut left), next_edge(&mut right)) {
            (Some(x), Some(y)) => balance = balance.wrapping_add(weight(x).wrapping_sub(weight(y))),
            (None, None) => break,
            _ => return false,
        }
    }
    balance == 0 && (same_term(a, b) || are_isomorphic(a, b))
}

/// A numeral, or an argument from outside a subtree, corresponds only to itself.
fn are_isomorphic(a: Vertex<'_>, b: Vertex<'_>) -> bool {
    let ((ours, our_context), (theirs, their_context)) =
        (a.design_in_context(), b.design_in_context());
    our_context == their_context && ours.is_isomorphic(&theirs)
}

/// Copies are the usual case, and need no search unless they take arguments.
fn same_term(a: Vertex<'_>, b: Vertex<'_>) -> bool {
    let grammar = a.system().grammar();
    let takes_nothing = |id| grammar.production(id).is_some_and(|it| it.parameters().len() == 0);
    let agree = |(x, y): (Vertex<'_>, Vertex<'_>)| {
        (x.production(), x.ty(), x.is_present()) == (y.production(), y.ty(), y.is_present())
            && x.production().is_none_or(takes_nothing)
    };
    // Productions fix the number of children, so one walk cannot end before the other.
    a.subtree().zip(b.subtree()).all(agree)
}

/// Far from linear, so that different multisets of types rarely have the same sum.
fn weight(ty: EdgeType) -> u64 {
    let spread = (ty.index() as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (spread ^ (spread >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}
