//! Bounds on an import. Past one, a [`Problem`](crate::Problem) names it.

/// The most bytes in one input file, and in the output.
pub const MAX_TEXT_BYTES: usize = adr_lang::limits::MAX_TEXT_BYTES;

/// The deepest nesting of YAML collections, of `${…}`, and of Compose's `extends` and `include`.
pub const MAX_NESTING: usize = 200;

/// The most values that the aliases of one file may stand for, counting 64 bytes of text as one more.
pub const MAX_ALIASED_VALUES: usize = 5_000_000;

/// The most edges in the output.
pub const MAX_EDGES: usize = 2_000_000;

/// The most bytes that Compose's variables may make of one value.
pub const MAX_EXPANDED_BYTES: usize = 1 << 20;
