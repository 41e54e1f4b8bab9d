//! What a name that leads nowhere was probably meant to be.

use std::cell::Cell;
use std::fmt::{self, Display};

use crate::problem::{Place, code};

/// Each hint may read the whole input, so only so many are looked for.
const MAX_HINTS: usize = 200;

/// The comment on an edge: `file:line`, or `file:line: hint`.
pub(crate) struct Hinted<'a>(pub(crate) &'a Place, pub(crate) Option<String>);

/// Counts the searches for a hint.
#[derive(Default)]
pub(crate) struct Hints(Cell<usize>);

impl Hints {
    /// The place, with what `search` finds if the reference there `is_broken`.
    pub(crate) fn at<'a>(
        &self,
        place: &'a Place,
        is_broken: bool,
        search: impl FnOnce() -> Option<String>,
    ) -> Hinted<'a> {
        if !is_broken || self.0.get() == MAX_HINTS {
            return Hinted(place, None);
        }
        self.0.set(self.0.get() + 1);
        Hinted(place, search())
    }
}

pub(crate) fn did_you_mean(
    name: &str,
    known: impl IntoIterator<Item: AsRef<str>>,
) -> Option<String> {
    adr_lang::nearest(name, known).map(|near| format!("did you mean {}?", code(near.as_ref())))
}

impl Display for Hinted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.1 {
            Some(hint) => write!(f, "{}: {hint}", self.0),
            None => self.0.fmt(f),
        }
    }
}
