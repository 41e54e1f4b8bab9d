//! The first line, which marks a file as a journal.

/// The first line of a journal of format 1, whose lines are plain steps.
pub const HEADER: &str = "// adr journal, format 1";

/// The format that [`HEADER`] announces.
pub const FORMAT: u32 = 1;

/// The first line of a journal of format 2, whose lines a [`Writer`](super::Writer) seals.
pub const SEALED_HEADER: &str = "// adr journal, format 2";

/// The format that [`SEALED_HEADER`] announces, and the newest that this crate reads.
pub const SEALED_FORMAT: u32 = 2;

const HEADER_PREFIX: &[u8] = b"// adr journal, format ";

/// The format that the first line announces, or `None` if it is not a journal's header.
///
/// A number too large for `u32` is reported as `u32::MAX`.
pub fn format_of(bytes: &[u8]) -> Option<u32> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let rest = bytes.strip_prefix(HEADER_PREFIX)?;
    let number = rest.split(|byte| matches!(byte, b'\n' | b'\r')).next()?.trim_ascii_end();
    if number.is_empty() || !number.iter().all(u8::is_ascii_digit) {
        return None;
    }
    Some(str::from_utf8(number).ok()?.parse().unwrap_or(u32::MAX))
}

/// The length of the finished lines, to which a writer truncates a journal before appending.
pub fn finished_len(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')).map_or(0, |end| end + 1)
}
