//! Formulas: as people write them, and as the algorithms see them.

pub(crate) mod core_form;
pub(crate) mod exact;
pub(crate) mod expr;
pub(crate) mod print;
pub(crate) mod readback;
pub(crate) mod resolve;
pub(crate) mod simplify;
pub(crate) mod split;
pub(crate) mod written;
