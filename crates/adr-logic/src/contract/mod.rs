//! Contracts: asserted productions, their grammar, and weakest preconditions.

pub(crate) mod asserted;
pub(crate) mod checker;
pub(crate) mod grammar;
pub(crate) mod id;
pub(crate) mod wp;
