//! Text to tokens.

use super::span::Span;
use crate::Relation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A bare name, which may be a number or a word such as `add` that is not reserved.
    Word,
    String,
    New,
    Forall,
    Exists,
    Not,
    And,
    Or,
    No,
    True,
    False,
    Relation(Relation),
    Arrow,
    FatArrow,
    /// A bracket, or another sign of one character that has no second spelling.
    Sign,
    UnclosedString,
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
    pub(super) starts_line: bool,
}

/// A cursor. Copying it is how the parser looks ahead.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, span: Span) -> Self {
        let range = span.range();
        Self { text: text.get(..range.end).unwrap_or_default(), at: range.start }
    }

    /// Most tokens are a plain word or a bracket, after one space at most, and are read bytewise.
    pub(super) fn next_token(&mut self) -> Token {
        let bytes = self.text.as_bytes();
        let start = self.at + usize::from(bytes.get(self.at) == Some(&b' '));
        let mut end = start;
        while bytes.get(end).is_some_and(|&byte| IS_LETTER[usize::from(byte)]) {
            end += 1;
        }
        let kind = match bytes.get(end) {
            Some(b'(' | b')' | b',' | b':') if end == start => {
                end += 1;
                Kind::Sign
            }
            Some(&next) if end > start && next.is_ascii() && next != b'-' => {
                word_kind(&bytes[start..end])
            }
            _ => return self.any_token(),
        };
        self.at = end;
        Token { kind, span: Span::new(start..end), starts_line: false }
    }

    #[inline(never)]
    fn any_token(&mut self) -> Token {
        let starts_line = self.skip_space();
        let rest = self.rest();
        let (kind, length) = match rest.as_bytes() {
            [] => (Kind::End, 0),
            [b'=', b'>', ..] => (Kind::FatArrow, 2),
            [b'-', b'>', ..] => (Kind::Arrow, 2),
            [b'(' | b')' | b'{' | b'}' | b'[' | b']', ..]
            | [b',' | b':' | b'.' | b'@' | b'+' | b'-' | b'*', ..] => (Kind::Sign, 1),
            [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
            [b'!', b'=', ..] => (Kind::Relation(Relation::Unequal), 2),
            [b'<', b'=', ..] => (Kind::Relation(Relation::AtMost), 2),
            [b'>', b'=', ..] => (Kind::Relation(Relation::AtLeast), 2),
            [b'<', ..] => (Kind::Relation(Relation::Less), 1),
            [b'>', ..] => (Kind::Relation(Relation::Greater), 1),
            [b'"', ..] => string(rest.as_bytes()),
            _ => match word_len(rest) {
                0 => symbol(rest),
                length => (word_kind(&rest.as_bytes()[..length]), length),
            },
        };
        let span = Span::new(self.at..self.at + length);
        self.at += length;
        Token { kind, span, starts_line }
    }

    fn rest(&self) -> &'a str {
        self.text.get(self.at..).unwrap_or_default()
    }

    /// Skips white space and comments, and tells whether they held a line end.
    fn skip_space(&mut self) -> bool {
        let mut crossed_line = false;
        while let Some(&byte) = self.text.as_bytes().get(self.at) {
            match byte {
                b' ' | b'\t'..=b'\r' => {
                    crossed_line |= byte == b'\n';
                    self.at += 1;
                }
                b'/' if self.rest().starts_with("//") => {
                    self.at += self.rest().find('\n').unwrap_or(self.rest().len());
                }
                ..0x80 => break,
                _ => match self.rest().chars().next() {
                    Some(c) if is_space(c) => self.at += c.len_utf8(),
                    _ => break,
                },
            }
        }
        crossed_line
    }
}

/// Whether the text reads back as one name without quotes.
pub(super) fn is_bare_name(text: &str) -> bool {
    !text.is_empty() && word_len(text) == text.len() && word_kind(text.as_bytes()) == Kind::Word
}

/// Byte-order marks turn up in the middle when files are concatenated.
fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// For a character that is no letter: what Unicode lets an identifier go on with, less its
/// punctuation, and the marks that enclose.
fn is_combining_mark(c: char) -> bool {
    match c {
        '\u{b7}' | '\u{387}' | '\u{203f}' | '\u{2040}' | '\u{2054}' | '\u{2118}' | '\u{212e}' => {
            false
        }
        '\u{30fb}'
        | '\u{fe33}'
        | '\u{fe34}'
        | '\u{fe4d}'..='\u{fe4f}'
        | '\u{ff3f}'
        | '\u{ff65}' => false,
        '\u{488}' | '\u{489}' | '\u{1abe}' | '\u{20dd}'..='\u{20e4}' | '\u{a670}'..='\u{a672}' => {
            true
        }
        _ => unicode_ident::is_xid_continue(c),
    }
}

/// [`is_letter`] for each byte that is a whole character.
const IS_LETTER: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

fn word_len(text: &str) -> usize {
    let mut length = 0;
    loop {
        let bytes = &text.as_bytes()[length..];
        length +=
            bytes.iter().position(|&byte| !IS_LETTER[usize::from(byte)]).unwrap_or(bytes.len());
        let mut rest = text[length..].chars();
        let Some(c) = rest.next() else { return length };
        let continues = match c {
            // Persian and Indic spelling puts the joiners inside words.
            '-' | '\u{200c}' | '\u{200d}' => length > 0 && rest.next().is_some_and(is_letter),
            ..='\x7f' => false,
            _ => is_letter(c) || (length > 0 && is_combining_mark(c)),
        };
        if !continues {
            return length;
        }
        length += c.len_utf8();
    }
}

#[inline]
fn word_kind(word: &[u8]) -> Kind {
    match word {
        b"new" => Kind::New,
        b"forall" => Kind::Forall,
        b"exists" => Kind::Exists,
        b"not" => Kind::Not,
        b"and" => Kind::And,
        b"or" => Kind::Or,
        b"no" => Kind::No,
        b"true" => Kind::True,
        b"false" => Kind::False,
        _ => Kind::Word,
    }
}

fn symbol(text: &str) -> (Kind, usize) {
    let Some(c) = text.chars().next() else { return (Kind::End, 0) };
    let kind = match c {
        '∀' => Kind::Forall,
        '∃' => Kind::Exists,
        '¬' => Kind::Not,
        '∧' => Kind::And,
        '∨' => Kind::Or,
        '→' => Kind::Arrow,
        '⇒' => Kind::FatArrow,
        '≠' => Kind::Relation(Relation::Unequal),
        '≤' => Kind::Relation(Relation::AtMost),
        '≥' => Kind::Relation(Relation::AtLeast),
        '⊤' => Kind::True,
        '⊥' => Kind::False,
        _ => Kind::Stray,
    };
    (kind, c.len_utf8())
}

fn string(bytes: &[u8]) -> (Kind, usize) {
    let mut escaped = false;
    for (at, &byte) in bytes.iter().enumerate().skip(1) {
        match byte {
            b'\n' => return (Kind::UnclosedString, at),
            b'"' if !escaped => return (Kind::String, at + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    (Kind::UnclosedString, bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcut_reads_what_the_general_case_does() {
        let pieces =
            ["a", "7", "_", "or", " ", "  ", "\n", "-", ">", "(", ",", ":", "é", "\"", "//"];
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..5000 {
            let text: String =
                (0..rng.usize(..8)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            let [mut fast, mut slow] = [Lexer::new(&text, Span::new(0..text.len())); 2];
            for _ in 0..9 {
                let [found, expected] = [fast.next_token(), slow.any_token()]
                    .map(|it| (it.kind, it.span, it.starts_line));
                assert_eq!(found, expected, "{text:?}");
            }
        }
    }
}
