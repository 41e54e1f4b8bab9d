//! The text of a program, and places in it.

use std::fmt;
use std::sync::OnceLock;

use crate::diagnostic::printable;
use crate::logic::text::{self, Parser};
use crate::provenance::{IMPORTED, Provenance};

/// A stretch of a program's text. [`Sources::locate`] turns it into a file, line and column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span(pub(crate) text::Span);

/// Where something is written. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as the [`Resolver`](crate::Resolver) gave it.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

/// The decoded text of every file of a program.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// All files end to end, each followed by a line end, so that a span is just two offsets.
    text: String,
    files: Vec<File>,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    span: Span,
    first_line: usize,
    /// The position at every `STRIDE` bytes. Unlike a table of lines, it is quick on one huge line.
    milestones: OnceLock<Vec<Position>>,
}

const STRIDE: usize = 256;

/// Keeps the search for a comment quick when a whole system is on one line.
const MAX_TOKENS_BEFORE_COMMENT: usize = 100;

/// A line and a column, from 0.
#[derive(Clone, Copy, Debug, Default)]
struct Position {
    line: u32,
    column: u32,
}

impl Sources {
    /// Where a span of this program begins. Constant time, after one pass over the file.
    pub fn locate(&self, span: Span) -> Location {
        let start = |span: Span| span.0.range().start;
        let after = self.files.partition_point(|file| start(file.span) <= start(span));
        let Some(file) = self.files[..after].last() else {
            return Location { file: String::new(), line: 1, column: 1 };
        };
        let bytes = self.text(file.span).as_bytes();
        let milestones = file.milestones.get_or_init(|| {
            let mut milestones = vec![Position::default()];
            milestones.extend(bytes.chunks(STRIDE).scan(Position::default(), |position, chunk| {
                *position = position.after(chunk);
                Some(*position)
            }));
            milestones
        });
        let offset = bytes.len().min(start(span) - start(file.span));
        let position = milestones[offset / STRIDE].after(&bytes[offset - offset % STRIDE..offset]);
        Location {
            file: file.name.clone(),
            line: file.first_line + position.line as usize,
            column: position.column as usize + 1,
        }
    }

    /// The text of a span of this program, as written: it may hold control characters.
    pub fn text(&self, span: Span) -> &str {
        self.text.get(span.0.range()).unwrap_or_default()
    }

    /// The comment that ends the line on which a span ends, trimmed and without its `//`.
    ///
    /// A generated file may say there where an edge came from. It is `None` if much else follows
    /// the span on its line. Like [`text`](Self::text), it may hold control characters.
    pub fn comment(&self, span: Span) -> Option<&str> {
        let mut end = span.0.range().end;
        let mut parser = Parser::new(&self.text, text::Span::new(end..self.text.len()));
        for _ in 0..MAX_TOKENS_BEFORE_COMMENT {
            let gap = self.text.get(end..parser.span().range().start)?;
            if gap.contains('\n') || parser.at_end() {
                return Some(gap.lines().next()?.split_once("//")?.1.trim());
            }
            end = parser.advance().range().end;
        }
        None
    }

    /// The line of a YAML file, or the like, that the [`comment`](Self::comment) after a span names.
    pub fn provenance(&self, span: Span) -> Option<Provenance<'_>> {
        let after =
            self.files.partition_point(|file| file.span.0.range().start <= span.0.range().start);
        let file = self.files[..after].last()?;
        Provenance::parse(self.comment(span)?, self.text(file.span).starts_with(IMPORTED))
    }

    /// Offsets fit in a span because text is refused past `MAX_TEXT_BYTES`.
    pub(crate) fn add(&mut self, name: &str, first_line: usize, text: &str) -> text::Span {
        let span = text::Span::new(self.text.len()..self.text.len() + text.len());
        self.text.reserve(text.len() + 1);
        self.text.push_str(text);
        self.text.push('\n');
        let milestones = OnceLock::new();
        self.files.push(File { name: name.to_owned(), span: Span(span), first_line, milestones });
        span
    }

    /// The text that spans index.
    pub(crate) fn all(&self) -> &str {
        &self.text
    }
}

impl Position {
    fn after(mut self, bytes: &[u8]) -> Self {
        for &byte in bytes {
            match byte {
                b'\n' => self = Self { line: self.line + 1, column: 0 },
                0x80..0xc0 => {}
                _ => self.column += 1,
            }
        }
        self
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", printable(&self.file), self.line, self.column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn milestones_agree_with_counting_from_the_start() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sources = Sources::default();
        for length in [0, 1, 255, 256, 257, 3000] {
            let text: String = (0..length).map(|_| ['a', 'é', '∀', '\n'][rng.usize(..4)]).collect();
            let start = sources.add("file", 1, &text).range().start;
            for at in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
                let lines: Vec<_> = text[..at].split('\n').collect();
                let found = sources.locate(Span(text::Span::new(start + at..start + at)));
                assert_eq!(found.line, lines.len());
                assert_eq!(found.column, lines.last().unwrap().chars().count() + 1);
            }
        }
    }
}
