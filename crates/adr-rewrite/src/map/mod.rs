//! Maps: reconfigurations that are defined by induction on a derivation.

pub(crate) mod choice;
mod hidden;
pub(crate) mod set;
pub(crate) mod unfold;
