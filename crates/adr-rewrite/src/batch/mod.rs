//! Runs of rewrites, for which the graph is brought up to date once.

mod apply;
pub(crate) mod outcome;
pub(crate) mod runner;
pub(crate) mod strategy;
mod tree;
