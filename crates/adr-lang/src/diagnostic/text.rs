//! Users' text, made safe and short enough for a message.

use std::borrow::Cow;

use crate::logic::text;
use crate::quote;

const MAX_MESSAGE_CHARS: usize = 600;

/// Replaces each character that a terminal would obey, rather than show, by a visible one.
///
/// Use it for paths and source text. [`quote`] does the same for names, reversibly.
pub fn printable(text: &str) -> Cow<'_, str> {
    text::printable(text)
}

/// The first candidate at the least edit distance, case aside, if that is within a third of the name.
pub fn nearest<T: AsRef<str>>(name: &str, known: impl IntoIterator<Item = T>) -> Option<T> {
    text::nearest(name, known)
}

/// A name in backticks, as it would be written.
pub(crate) fn named(name: &str) -> String {
    text::code(&quote(name))
}

/// A number and its noun, such as "1 node" or "2 nodes".
pub(crate) fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

pub(super) fn brief(text: &str) -> String {
    match text.char_indices().nth(MAX_MESSAGE_CHARS) {
        Some((end, _)) => format!("{}…", printable(&text[..end])),
        None => printable(text).into_owned(),
    }
}
