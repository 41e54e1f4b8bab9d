//! Top-down parsing with a chart: the method that is complete for plain hyperedge replacement.

mod bridges;
mod choice;
mod input;
mod search;
mod symmetry;

pub(crate) use input::{InputEdge, NO_NODE, Root};
pub(crate) use search::derive;
