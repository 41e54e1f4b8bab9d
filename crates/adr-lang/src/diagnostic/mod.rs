//! Errors and warnings, ready to show.

mod excerpt;
mod render;
mod text;

use std::fmt;

use excerpt::Excerpt;
pub(crate) use text::{count, named};
pub use text::{nearest, printable};

use crate::logic::text::{Problem, Report};
use crate::source::{Location, Sources, Span};

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The input is refused.
    Error,
    /// The input is accepted, but probably does not say what was meant.
    Warning,
}

/// How diagnostics are rendered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
    /// Text alone.
    Plain,
    /// Text with ANSI colours.
    Ansi,
}

/// An error or a warning, with the source lines that it is about.
///
/// It is short whatever the input, and holds no control characters. It displays as its plain
/// rendering.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    excerpts: Vec<Excerpt>,
    help: Vec<String>,
    gave_up: bool,
}

/// The diagnostics of one pass, in the order of the text.
///
/// It holds at most [`MAX_REPORTED`](crate::limits::MAX_REPORTED) of each severity, and counts the rest.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    shown: Vec<Diagnostic>,
    omitted_errors: usize,
    omitted_warnings: usize,
}

impl Diagnostic {
    /// A diagnostic that points nowhere yet.
    pub fn new(severity: Severity, message: &str) -> Self {
        let message = text::brief(message);
        Self { severity, message, excerpts: Vec::new(), help: Vec::new(), gave_up: false }
    }

    pub(crate) fn of(problem: &Problem, sources: &Sources) -> Self {
        let severity = if problem.is_warning() { Severity::Warning } else { Severity::Error };
        let mut diagnostic = Self::new(severity, problem.message());
        for (span, label) in problem.labels() {
            diagnostic = diagnostic.at(sources, Span(*span), label);
        }
        problem.advice().iter().fold(diagnostic, |diagnostic, help| diagnostic.with_help(help))
    }

    /// Points at a span. The first is the cause, and later ones are context.
    #[must_use]
    pub fn at(mut self, sources: &Sources, span: Span, label: &str) -> Self {
        excerpt::add_label(&mut self.excerpts, sources, span, text::brief(label));
        self
    }

    /// Adds a line of advice.
    #[must_use]
    pub fn with_help(mut self, help: &str) -> Self {
        self.help.push(text::brief(help));
        self
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Whether a search ran out of time or memory, so that the input may well be right.
    pub fn gave_up(&self) -> bool {
        self.gave_up
    }

    pub(crate) fn with_gave_up(self, gave_up: bool) -> Self {
        Self { gave_up, ..self }
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The lines of advice, such as a near name for a misspelt one.
    pub fn help(&self) -> impl ExactSizeIterator<Item = &str> {
        self.help.iter().map(String::as_str)
    }

    /// The cause and the advice in one line, without the source.
    pub fn summary(&self) -> String {
        self.help().fold(self.message.clone(), |line, help| line + "; " + help)
    }

    /// Where the cause is written.
    pub fn location(&self) -> Option<&Location> {
        self.excerpts.first().map(|excerpt| &excerpt.location)
    }

    /// The diagnostic with its source lines, ending in a line end.
    pub fn render(&self, color: Color) -> String {
        render::render(self, color)
    }
}

impl Diagnostics {
    pub(crate) fn of(report: Report, sources: &Sources) -> Self {
        Self {
            omitted_errors: report.errors().saturating_sub(Report::LIMIT),
            omitted_warnings: report.warnings().saturating_sub(Report::LIMIT),
            shown: report.into_problems().iter().map(|it| Diagnostic::of(it, sources)).collect(),
        }
    }

    /// The diagnostics that were kept.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.shown.iter()
    }

    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.shown.is_empty()
    }

    /// How many errors were found, kept or not.
    pub fn error_count(&self) -> usize {
        self.iter().filter(|each| each.severity == Severity::Error).count() + self.omitted_errors
    }

    /// How many warnings were found, kept or not.
    pub fn warning_count(&self) -> usize {
        self.iter().filter(|each| each.severity == Severity::Warning).count()
            + self.omitted_warnings
    }

    /// Every diagnostic, with blank lines between them, and then the number left out.
    pub fn render(&self, color: Color) -> String {
        let omitted = [
            (Severity::Warning, self.omitted_warnings, "more warning"),
            (Severity::Error, self.omitted_errors, "more error"),
        ];
        let tails = omitted.into_iter().filter(|&(_, n, _)| n > 0).map(|(severity, n, noun)| {
            Diagnostic::new(severity, &format!("{} not shown", count(n, noun))).render(color)
        });
        self.iter().map(|each| each.render(color)).chain(tails).collect::<Vec<_>>().join("\n")
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { shown: vec![diagnostic], ..Self::default() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(Color::Plain).trim_end())
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(Color::Plain).trim_end())
    }
}

impl std::error::Error for Diagnostic {}

impl std::error::Error for Diagnostics {}
