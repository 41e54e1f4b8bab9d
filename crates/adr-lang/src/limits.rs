//! Bounds on the text that is read. Past one, a diagnostic names it.

/// The most bytes of text in one program, all files together.
pub const MAX_TEXT_BYTES: usize = 1 << 30;

/// The most bytes in a line of a stream, unless it is a snapshot. A file's lines may be any length.
pub const MAX_LINE_BYTES: usize = 1 << 20;

/// The most bytes in a line of a stream that is a snapshot.
pub const MAX_SNAPSHOT_BYTES: usize = 1 << 28;

/// The most files in one program.
pub const MAX_FILES: usize = 100_000;

/// The deepest nesting of a formula, a pattern or a term, which is the core's own limit.
pub const MAX_NESTING: usize = crate::logic::MAX_NESTING;

const _: () = assert!(MAX_NESTING == crate::rewrite::MAX_TERM_NESTING);

/// The most errors that are reported in full, and likewise warnings. The rest are counted.
pub const MAX_REPORTED: usize = crate::logic::text::Report::LIMIT;

/// The limit for the line of a stream that starts with these bytes.
pub fn max_request_bytes(start: &[u8]) -> usize {
    // White space and a byte-order mark may come first.
    let first_word = start.iter().position(u8::is_ascii_graphic).map(|at| &start[at..]);
    let is_snapshot = first_word.is_some_and(|text| text.starts_with(b"observe"));
    if is_snapshot { MAX_SNAPSHOT_BYTES } else { MAX_LINE_BYTES }
}
