//! Errors and warnings, and the places that they point to.

use std::fmt;
use std::sync::Arc;

use adr_lang::printable;

pub(crate) type Result<T> = std::result::Result<T, Problem>;

/// Why an import was refused, or what deserves a look in one that was not.
///
/// It displays as `file:line: message`. It never quotes the source line, which may hold a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    place: Option<Place>,
    message: String,
    /// Whether the cause is a template that has not been rendered.
    pub(crate) is_template: bool,
}

/// A line of an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
}

impl Problem {
    /// The cause, in one line that is safe to show on a terminal.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file and the line, from 1, if the cause lies at one place.
    pub fn location(&self) -> Option<(&str, usize)> {
        self.place.as_ref().map(|place| (&*place.file, place.line))
    }

    pub(crate) fn followed_by(&self, text: &str) -> Self {
        Self { message: format!("{}{}", self.message, printable(text)), ..self.clone() }
    }

    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Self { place: None, message: printable(message.as_ref()).into_owned(), is_template: false }
    }
}

impl Place {
    pub(crate) fn problem(&self, message: impl AsRef<str>) -> Problem {
        Problem { place: Some(self.clone()), ..Problem::new(message) }
    }
}

/// A name from the input, in backticks and short enough for a message.
pub(crate) fn code(name: &str) -> String {
    match name.char_indices().nth(80) {
        Some((end, _)) => format!("`{}…`", printable(&name[..end])),
        None => format!("`{}`", printable(name)),
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Problem {}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", printable(&self.file), self.line)
    }
}
