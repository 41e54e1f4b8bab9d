//! For each trunk vertex, that a step is taken at it or above it.
//!
//! A gate for "here, or above my parent" would make the circuit as deep as the tree. So each vertex
//! has a jump pointer, as in a skew-binary list, and the circuit's depth is logarithmic.

use crate::logic::ground::{Circuit, Literal};

#[derive(Default)]
pub(super) struct Covers(Vec<Stretch>);

/// A vertex and some of its nearest ancestors.
#[derive(Clone, Copy)]
struct Stretch {
    length: usize,
    /// The first ancestor that is not among them.
    above: Option<usize>,
    is_touched: Literal,
    is_covered: Literal,
}

impl Covers {
    /// Adds the next vertex. Its parent must have been added.
    pub(super) fn push(
        &mut self,
        circuit: &mut Circuit,
        parent: Option<usize>,
        is_touched: Literal,
    ) {
        let near = parent.map(|it| self.0[it]);
        let (length, above, is_touched) =
            match near.zip(near.and_then(|it| Some(self.0[it.above?]))) {
                Some((near, far)) if near.length == far.length => (
                    2 * near.length + 1,
                    far.above,
                    circuit.any([is_touched, near.is_touched, far.is_touched]),
                ),
                _ => (1, parent, is_touched),
            };
        let is_covered = circuit.any([is_touched, self.of(above)]);
        self.0.push(Stretch { length, above, is_touched, is_covered });
    }

    pub(super) fn of(&self, trunk: Option<usize>) -> Literal {
        trunk.map_or(Literal::FALSE, |it| self.0[it].is_covered)
    }
}
