//! What is wrong with a text, or suspect in it.

use std::fmt;

use super::name::named;
use super::near::nearest;
use super::span::Span;

/// An error or a warning about a text, with the places that it is about.
///
/// It displays on one line, which starts with `line:column` if [`read`](super::read) found it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Details>);

/// Boxed, to keep the parser's results and stack frames small.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    is_warning: bool,
    message: String,
    labels: Vec<(Span, String)>,
    help: Vec<String>,
    position: Option<(usize, usize)>,
}

/// Collects the problems of one pass: the first [`LIMIT`](Self::LIMIT) errors and as many
/// warnings, and a count of them all.
#[derive(Debug, Default)]
pub struct Report {
    problems: Vec<Problem>,
    errors: usize,
    warnings: usize,
}

impl Problem {
    /// A reason to refuse the text.
    pub fn error(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// A sign that the text does not say what was meant.
    pub fn warning(message: impl Into<String>) -> Self {
        Self(Box::new(Details { is_warning: true, message: message.into(), ..Details::default() }))
    }

    /// Points at the cause.
    #[must_use]
    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.labels.insert(0, (span, label.into()));
        self
    }

    /// Points at context, if it is written anywhere.
    #[must_use]
    pub fn also(mut self, span: impl Into<Option<Span>>, label: impl Into<String>) -> Self {
        self.0.labels.extend(span.into().map(|span| (span, label.into())));
        self
    }

    /// Adds a line of advice.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help.push(help.into());
        self
    }

    /// Adds a line of advice, unless it has one.
    #[must_use]
    pub fn or_help(self, help: impl Into<String>) -> Self {
        if self.advice().is_empty() { self.help(help) } else { self }
    }

    /// Suggests the candidate that `name` may be a misspelling of.
    #[must_use]
    pub fn near(self, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Self {
        match nearest(name, known) {
            Some(near) => self.help(format!("did you mean {}?", named(near.as_ref()))),
            None => self,
        }
    }

    /// Whether the text is accepted all the same.
    pub fn is_warning(&self) -> bool {
        self.0.is_warning
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The places that it points at, the cause first, each with a label that may be empty.
    pub fn labels(&self) -> &[(Span, String)] {
        &self.0.labels
    }

    /// The lines of advice.
    pub fn advice(&self) -> &[String] {
        &self.0.help
    }

    pub(super) fn located_in(mut self, text: &str) -> Self {
        let before = self.labels().first().and_then(|(span, _)| text.get(..span.range().start));
        self.0.position = before.map(|before| {
            let line = before.rsplit('\n').next().unwrap_or_default();
            (before.matches('\n').count() + 1, line.chars().count() + 1)
        });
        self
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((line, column)) = self.0.position {
            write!(f, "{line}:{column}: ")?;
        }
        f.write_str(self.message())?;
        self.advice().iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

impl std::error::Error for Problem {}

impl Report {
    /// The most errors that are kept, and likewise warnings.
    pub const LIMIT: usize = 20;

    /// Adds an error or a warning.
    pub fn add(&mut self, problem: Problem) {
        let seen = if problem.is_warning() { &mut self.warnings } else { &mut self.errors };
        *seen += 1;
        if *seen <= Self::LIMIT {
            self.problems.push(problem);
        }
    }

    /// Adds an error that takes a search to explain, and explains it only if it will be kept.
    pub fn add_error_with(&mut self, explain: impl FnOnce() -> Problem) {
        self.errors += 1;
        self.problems.extend((self.errors <= Self::LIMIT).then(explain));
    }

    /// Likewise for a warning.
    pub fn add_warning_with(&mut self, explain: impl FnOnce() -> Problem) {
        self.warnings += 1;
        self.problems.extend((self.warnings <= Self::LIMIT).then(explain));
    }

    /// How many errors were added, kept or not.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// How many warnings were added, kept or not.
    pub fn warnings(&self) -> usize {
        self.warnings
    }

    /// The first error, for text that has failed and should get one answer.
    pub fn into_cause(self) -> Problem {
        let first = self.problems.into_iter().find(|problem| !problem.is_warning());
        first.unwrap_or_else(|| Problem::error("the text is not valid"))
    }

    /// The problems that were kept, in the order of the text.
    pub fn into_problems(mut self) -> Vec<Problem> {
        self.problems.sort_by_key(|problem| problem.labels().first().map(|&(span, _)| span));
        self.problems
    }
}

/// Like `collect`, but it does not stop at a `None`, so every element gets to report its errors.
pub fn every<T>(elements: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut is_whole = true;
    let elements = elements.into_iter().inspect(|element| is_whole &= element.is_some());
    let found = elements.flatten().collect();
    is_whole.then_some(found)
}
