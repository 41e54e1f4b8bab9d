//! Upkeep: following a graph as it changes, at the cost of each change.

pub(crate) mod delta;
pub(crate) mod monitor;
pub(crate) mod paths;
pub(crate) mod totals;
