//! The limits on formulas, each far above real use.

/// How deeply a formula may nest. Each connective, each use of a definition and each atom of a
/// quantifier or aggregate is one level.
pub const MAX_NESTING: usize = 200;

/// How many subformulas the definitions that one formula uses may expand to.
pub const MAX_EXPANSION: usize = 100_000;

/// How many subformulas may be instantiated for one weakest precondition, before simplification.
pub const MAX_PRECONDITION_SIZE: usize = 200_000;

/// The most violations that are listed. An invariant with several leading atoms can have far more
/// than any memory holds.
pub const MAX_VIOLATIONS: usize = 4_000_000;
