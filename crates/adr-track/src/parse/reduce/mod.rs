//! Bottom-up parsing: productions run backwards, as in graph reduction.

pub(crate) mod backtrack;
pub(crate) mod critical;
pub(crate) mod lookahead;
mod memory;
pub(crate) mod pass;
pub(crate) mod residue;
pub(crate) mod safety;
