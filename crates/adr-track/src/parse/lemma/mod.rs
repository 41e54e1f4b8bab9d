//! Lemmas: further productions that make reduction confluent, and are then taken out of the result.

pub(crate) mod completion;
pub(crate) mod elimination;
