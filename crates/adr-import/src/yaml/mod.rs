//! YAML and JSON as trees that remember their lines.
//!
//! Scalars stay text, so the name `no` and the label `1.10` mean what they look like.

mod field;
mod file;
mod keys;
mod template;
mod tree;

pub(crate) use field::Field;
pub(crate) use file::{File, decode, locate, read_text};
pub(crate) use keys::{Homes, Keys};
pub(crate) use template::helm_line;
pub(crate) use tree::{Node, Tag};
