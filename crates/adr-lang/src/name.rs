//! Names as they are written.

use std::borrow::Cow;

use unicode_normalization::is_nfc;

use crate::logic::text;

/// A name as `.adr` text: bare if it can be, or else a JSON string.
///
/// The result reads back as exactly this name, and is safe to show on a terminal.
///
/// ```
/// assert_eq!(adr_lang::quote("eu-store"), "eu-store");
/// assert_eq!(adr_lang::quote("not"), r#""not""#);
/// assert_eq!(adr_lang::quote("a\u{1b}[2J"), r#""a\u001b[2J""#);
/// ```
pub fn quote(name: &str) -> Cow<'_, str> {
    let quoted = text::quote(name);
    if quoted.is_ascii() || is_nfc(&quoted) {
        return quoted;
    }
    // Reading composes accents, but leaves escaped ones alone.
    escaped(&quoted).into()
}

/// A name that is quoted if need be, as a JSON string in ASCII.
pub(crate) fn escaped(quoted: &str) -> String {
    let mark = if quoted.starts_with('"') { "" } else { "\"" };
    let escaped = quoted.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    });
    format!("{mark}{}{mark}", escaped.collect::<String>())
}
