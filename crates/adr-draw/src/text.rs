//! Names and sentences, made fit for a picture: visible, bounded and escaped.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// `write!` for a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut *$out, format_args!($($format)*));
    }};
}
pub(crate) use put;

/// The most characters of a name in a label.
const NAME: usize = 44;
/// The most characters of a tooltip or a sentence.
const SENTENCE: usize = 480;

/// A name for a label. A long one loses its middle, since names tend to differ at either end.
pub(crate) fn name(text: &str) -> String {
    fit(text, NAME)
}

/// `name[a, b]`, or the name alone if there are no nodes.
pub(crate) fn passing(name: &str, nodes: impl IntoIterator<Item: AsRef<str>>) -> String {
    let nodes = joined(nodes);
    if nodes.is_empty() { self::name(name) } else { format!("{}[{nodes}]", self::name(name)) }
}

/// `Type 5, 7`: a number is a label on its box.
pub(crate) fn with_numbers(ty: &str, numbers: impl IntoIterator<Item: ToString>) -> String {
    let numbers = joined(numbers.into_iter().map(|number| number.to_string()));
    if numbers.is_empty() { name(ty) } else { format!("{} {numbers}", name(ty)) }
}

pub(crate) fn joined(parts: impl IntoIterator<Item: AsRef<str>>) -> String {
    let parts: Vec<_> = parts.into_iter().map(|part| part.as_ref().to_owned()).collect();
    fit(&parts.join(", "), 2 * NAME)
}

/// A sentence or a tooltip.
pub(crate) fn sentence(text: &str) -> String {
    fit(text, SENTENCE)
}

fn fit(text: &str, most: usize) -> String {
    let length = text.chars().count();
    if length <= most {
        return visible(text);
    }
    let tail = text.chars().skip(length - most / 2 + 1);
    visible(&text.chars().take(most / 2).chain(['…']).chain(tail).collect::<String>())
}

/// Replaces what XML forbids, and what would reorder or hide its neighbours.
pub(crate) fn visible(text: &str) -> String {
    adr_lang::printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// Text for an element or a quoted attribute, in XML or HTML.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// How wide text is in pixels. Labels are monospaced so that this needs no font.
pub(crate) fn width(text: &str, font_size: f64) -> f64 {
    (text.width() as f64 * font_size * 0.605).ceil()
}

/// Breaks text into lines of at most `columns`, at spaces where it can.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<&str> {
    let (mut lines, mut rest) = (Vec::new(), text);
    loop {
        let mut used = 0;
        let overflow = rest.char_indices().find(|&(at, c)| {
            used += c.width().unwrap_or(1);
            at > 0 && used > columns
        });
        let Some((end, _)) = overflow else { break };
        let (line, next) = rest.split_at(rest[..end].rfind(' ').map_or(end, |space| space + 1));
        lines.push(line.trim_end());
        rest = next;
    }
    lines.push(rest);
    lines
}

/// `1,234`
pub(crate) fn number(value: usize) -> String {
    let digits = value.to_string();
    let mut grouped = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped
}

/// `1 edge`, `1,234 edges`
pub(crate) fn count(value: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(value), if value == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_both_ends() {
        let short = name(&format!("head{}tail", "é".repeat(100)));
        assert!(short.starts_with("head") && short.ends_with("tail"));
        assert_eq!(short.chars().count(), NAME);
    }

    #[test]
    fn lines_break_at_spaces_or_else_anywhere() {
        assert_eq!(wrap("one two three", 8), ["one two", "three"]);
        assert_eq!(wrap("数据库数据库", 5), ["数据", "库数", "据库"]);
    }

    #[test]
    fn numbers_are_grouped() {
        assert_eq!([0, 999, 1000, 1_234_567].map(number), ["0", "999", "1,000", "1,234,567"]);
    }
}
