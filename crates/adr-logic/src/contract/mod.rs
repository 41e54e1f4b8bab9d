//! Contracts: asserted productions, their grammar, and weakest preconditions.

pub(crate) mod asserted;
pub(crate) mod grammar;
pub(crate) mod wp;
