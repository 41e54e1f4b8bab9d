//! A derivation as a list in pre-order, and the nodes that its vertices lie on.

use std::ops::Range;

use crate::graph::{EdgeId, EdgeType, Mark};
use crate::logic::{Grammar, ProductionId};

/// One vertex of a [`Derivation`](super::Derivation).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derived {
    /// A vertex that this production refines. Its children follow.
    Refined(ProductionId),
    /// This edge of the graph.
    Leaf(EdgeId),
}

/// Where a vertex stands.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The parent's position in pre-order, and which child this is.
    pub(super) parent: Option<(u32, u32)>,
    pub(super) ty: EdgeType,
    pub(super) mark: Mark,
}

/// Visits each vertex with its place, the variables on its tentacles, and those that its production
/// brings in. Variables are numbered: first the start edge's, and then as they come.
pub(super) fn walk<E>(
    grammar: &Grammar,
    start: EdgeType,
    vertices: &[Derived],
    mut visit: impl FnMut(Derived, Place, &[u32], Range<usize>) -> Result<(), E>,
) -> Result<(), E> {
    let mut count = grammar.types().tentacles(start).len();
    // Two stacks: the places still to fill, each with where its variables begin, and those variables.
    let mut places = vec![(Place { parent: None, ty: start, mark: Mark::Replaceable }, 0)];
    let mut tuples: Vec<u32> = (0..count as u32).collect();
    let mut variables = Vec::new();
    for (number, &vertex) in (0..).zip(vertices) {
        let Some((place, start)) = places.pop() else { break };
        let first = count;
        variables.clear();
        variables.extend(tuples.drain(start..));
        let arity = variables.len();
        if let Derived::Refined(id) = vertex
            && let Some(production) = grammar.production(id)
        {
            debug_assert_eq!((production.left(), Mark::Replaceable), (place.ty, place.mark));
            count += production.nodes().len() - arity;
            variables.extend(first as u32..count as u32);
            for (at, slot) in production.right().iter().enumerate().rev() {
                let parent = Some((number, at as u32));
                places.push((Place { parent, ty: slot.ty(), mark: slot.mark() }, tuples.len()));
                tuples.extend(slot.nodes().iter().map(|&node| variables[node]));
            }
        }
        visit(vertex, place, &variables[..arity], first..count)?;
    }
    debug_assert!(places.is_empty(), "a derivation fills every slot");
    Ok(())
}
