//! Bounds on the text that is read. Past one, a diagnostic names it.

/// The most bytes of text in one program, all files together.
pub const MAX_TEXT_BYTES: usize = 1 << 30;

/// The most bytes that [`parse_line`](crate::parse_line) reads. A file's lines may be any length.
pub const MAX_LINE_BYTES: usize = 1 << 20;

/// The most files in one program.
pub const MAX_FILES: usize = 100_000;

/// The deepest nesting of a formula, a pattern or a term, which is the core's own limit.
pub const MAX_NESTING: usize = crate::logic::MAX_NESTING;

const _: () = assert!(MAX_NESTING == crate::rewrite::MAX_TERM_NESTING);

/// The most errors that are reported in full, and likewise warnings. The rest are counted.
pub const MAX_REPORTED: usize = crate::logic::text::Report::LIMIT;
