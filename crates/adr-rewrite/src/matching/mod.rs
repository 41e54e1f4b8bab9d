//! Where rules match: one rule at one vertex, or all of them everywhere.

mod automaton;
mod classes;
pub(crate) mod match_set;
pub(crate) mod matcher;
