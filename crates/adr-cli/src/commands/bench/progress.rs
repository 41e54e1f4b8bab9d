//! What a benchmark is doing, on standard error.

use std::fmt;
use std::io::{self, Write};

use crate::planning::{has_terminal, overwrite_line};

/// On a terminal it is one line that changes, and goes at the end.
pub(super) struct Progress;

impl Progress {
    pub(super) fn show(&mut self, text: fmt::Arguments<'_>) {
        let text = adr_lang::printable(&text.to_string()).into_owned();
        if has_terminal() {
            overwrite_line(&String::from_iter(text.chars().take(70)));
        } else {
            // If standard error is closed, there is nobody to tell.
            let _ = writeln!(io::stderr(), "{text}");
        }
    }

    pub(super) fn clear(&mut self) {
        if has_terminal() {
            overwrite_line("");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
