//! Evaluation: whether a formula holds on one graph, where it fails, and why.

pub(crate) mod compile;
pub(crate) mod explain;
pub(crate) mod interrupt;
pub(crate) mod invariant;
pub(crate) mod past;
pub(crate) mod plan;
pub(crate) mod query;
pub(crate) mod ranks;
pub(crate) mod run;
pub(crate) mod support;
pub(crate) mod sweep;
