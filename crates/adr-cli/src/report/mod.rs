//! What several commands print. In text, every name is spelt as in a file, so none can act on a
//! terminal or break a line.

pub(crate) mod changes;
pub(crate) mod json;
pub(crate) mod method;
pub(crate) mod order;
pub(crate) mod plans;
pub(crate) mod sarif;
pub(crate) mod text;
pub(crate) mod tree;
pub(crate) mod unchecked;
pub(crate) mod violations;
