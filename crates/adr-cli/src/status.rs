//! How a command ends.

use std::process::ExitCode;

use adr_lang::{Diagnostic, Diagnostics, Severity};
use adr_recover::Engine;

use crate::output;

pub(crate) const HELP: &str = "\
Exit status:
  0  none of the below
  1  the answer is no: a violation, no plan, no derivation, a refuted claim, or fragile
  2  bad input, a refused step or wrong usage
  3  gave up at a limit";

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Success = 0,
    /// The answer is no: a violation, no plan, no derivation, or a refuted claim.
    Negative = 1,
    /// Bad input, a refused step or wrong usage.
    Refused = 2,
    /// A limit was reached before there was an answer.
    GaveUp = 3,
}

/// Why a command has no answer.
#[derive(Debug)]
pub(crate) struct Failure {
    diagnostics: Diagnostics,
    status: Status,
}

impl Failure {
    /// An error that points at no source line. The message may hold any characters.
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Diagnostic::new(Severity::Error, message.as_ref()).into()
    }

    /// Like [`new`](Self::new), with a line of advice.
    pub(crate) fn with_help(message: impl AsRef<str>, help: impl AsRef<str>) -> Self {
        Diagnostic::new(Severity::Error, message.as_ref()).with_help(help.as_ref()).into()
    }

    /// Blames a limit instead of the input.
    pub(crate) fn at_a_limit(self) -> Self {
        Self { status: Status::GaveUp, ..self }
    }

    /// Writes it to standard error.
    pub(crate) fn report(self) -> Status {
        output::diagnose(&self.diagnostics);
        self.status
    }
}

/// Gives up if the engine had more violations than it can list when it last read the invariants.
pub(crate) fn within_limit(engine: &Engine) -> Result<(), Failure> {
    let help = "a violation is a tuple of edges, one for each atom of the leading `forall`s; \
        `forall A(x). not exists B(y). …` has at most one for each `A`";
    engine.within_limit().map_err(|error| Failure::with_help(error.to_string(), help).at_a_limit())
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Self {
        let gave_up = diagnostics.iter().any(Diagnostic::gave_up);
        Self { diagnostics, status: if gave_up { Status::GaveUp } else { Status::Refused } }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Diagnostics::from(diagnostic).into()
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}
