//! What a benchmark is doing, on standard error.

use std::fmt;
use std::io::{self, IsTerminal, Write};

/// On a terminal it is one line that changes, and goes at the end.
pub(super) struct Progress {
    /// How many characters stand on the terminal's line.
    shown: usize,
}

impl Progress {
    pub(super) fn new() -> Self {
        Self { shown: 0 }
    }

    pub(super) fn show(&mut self, text: fmt::Arguments<'_>) {
        self.clear();
        let text = adr_lang::printable(&text.to_string()).into_owned();
        // If standard error is closed, there is nobody to tell.
        if io::stderr().is_terminal() {
            let text: String = text.chars().take(70).collect();
            self.shown = text.chars().count();
            let _ = write!(io::stderr(), "{text}");
        } else {
            let _ = writeln!(io::stderr(), "{text}");
        }
    }

    pub(super) fn clear(&mut self) {
        let width = std::mem::take(&mut self.shown);
        if width > 0 {
            let _ = write!(io::stderr(), "\r{:width$}\r", "");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
