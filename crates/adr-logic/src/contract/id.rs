//! Names for a production, and for the halves of its contract.

use std::fmt;

/// A production of a [`Grammar`](crate::Grammar). Another grammar accepts it only if it has a production of the
/// same name and sorts at the same position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProductionId {
    pub(super) index: u32,
    pub(super) tag: u32,
}

impl ProductionId {
    /// Its position in its grammar.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// One half of a contract. It displays as its keyword.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Clause {
    /// Read on the whole graph before the step, the replaced edge included. Its parameters are the
    /// left side's nodes, and then the node parameters.
    Requires,
    /// Read on the result. Its parameters are all the production's nodes but its numerals.
    Ensures,
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Requires { "requires" } else { "ensures" })
    }
}
