//! Names as they are written: bare, or as JSON strings.

use std::borrow::Cow;

use super::lexer::is_bare_name;
use super::span::Span;

const MAX_CODE_CHARS: usize = 80;

/// A name or a numeral in a text. It holds only its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name(pub(super) Span);

impl Name {
    /// Where it is written.
    #[inline]
    pub fn span(self) -> Span {
        self.0
    }

    /// What is meant: a name without quotes and escapes, or a numeral with its sign.
    #[inline]
    pub fn text(self, source: &str) -> Cow<'_, str> {
        let written = self.written(source);
        match written.as_bytes().first() {
            Some(b'"') => unquote(written).unwrap_or_default(),
            // White space may follow the sign.
            Some(b'-') if !written.as_bytes()[1].is_ascii_digit() => {
                let sign = written.trim_end_matches(|c: char| c.is_ascii_digit());
                format!("-{}", &written[sign.len()..]).into()
            }
            _ => written.into(),
        }
    }

    /// The text as it stands.
    #[inline]
    pub fn written(self, source: &str) -> &str {
        source.get(self.0.range()).unwrap_or_default()
    }
}

/// A name as text that reads back as this name: bare if it can be, or else a JSON string.
///
/// ```
/// use adr_logic::text::quote;
/// assert_eq!(quote("eu-store"), "eu-store");
/// assert_eq!(quote("not"), r#""not""#);
/// ```
pub fn quote(name: &str) -> Cow<'_, str> {
    // In a formula, a bare `_` is any node.
    if is_bare_name(name) && name != "_" {
        return name.into();
    }
    let mut text = String::from('"');
    for c in name.chars() {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            '\n' => text.push_str("\\n"),
            '\t' => text.push_str("\\t"),
            _ if is_hidden(c) => text += &format!("\\u{:04x}", u32::from(c)),
            _ => text.push(c),
        }
    }
    (text + "\"").into()
}

/// Replaces each character that a terminal would obey, rather than show, by a visible one.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return text.into();
    }
    let visible = |c| match c {
        '\t' => ' ',
        // Unicode has a picture for each C0 control.
        ..' ' => char::from_u32(0x2400 + u32::from(c)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if is_hidden(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(visible).collect()
}

/// Text in backticks, short and [`printable`], for a message.
pub fn code(text: &str) -> String {
    match text.char_indices().nth(MAX_CODE_CHARS) {
        Some((end, _)) => format!("`{}…`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

/// A name in backticks, as it would be written.
pub(super) fn named(name: &str) -> String {
    code(&quote(name))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn is_numeral(text: &str) -> bool {
    is_digits(text.strip_prefix('-').unwrap_or(text))
}

/// What a JSON string says, or `None` if it is not one.
pub(super) fn unquote(written: &str) -> Option<Cow<'_, str>> {
    let inner = written.strip_prefix('"')?.strip_suffix('"')?;
    if !inner.bytes().any(|byte| byte == b'\\' || byte < b' ') {
        return Some(inner.into());
    }
    // An escape gives one half of a surrogate pair, so the text is put together in UTF-16.
    let (mut units, mut rest) = (Vec::new(), inner.encode_utf16());
    while let Some(unit) = rest.next() {
        units.push(match u8::try_from(unit) {
            Ok(..b' ') => return None,
            Ok(b'\\') => escape(&mut rest)?,
            _ => unit,
        });
    }
    String::from_utf16(&units).ok().map(Cow::Owned)
}

fn escape(rest: &mut impl Iterator<Item = u16>) -> Option<u16> {
    let mut next = || char::from_u32(rest.next()?.into());
    Some(match next()? {
        c @ ('"' | '\\' | '/') => c as u16,
        'b' => 8,
        't' => 9,
        'n' => 10,
        'f' => 12,
        'r' => 13,
        'u' => (0..4).try_fold(0, |unit, _| Some(unit << 4 | next()?.to_digit(16)? as u16))?,
        _ => return None,
    })
}

/// Controls, line separators, and the invisible characters that reorder or hide text.
fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(
            c,
            '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}' | '\u{feff}'
        )
}
