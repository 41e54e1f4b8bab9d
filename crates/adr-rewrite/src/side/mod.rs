//! The two sides of a rule, or of a map's clause, checked and compiled.

mod left;
mod right;
mod same_design;

pub(crate) use left::{LeftSide, Subtrees};
pub(crate) use right::{Call, Instruction, RightSide, compile_closed};
