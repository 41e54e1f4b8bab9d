//! Reading and writing a journal a line at a time, in memory that does not grow with it.

use std::mem;

use super::header::{FORMAT, SEALED_FORMAT, SEALED_HEADER, format_of};
use super::seal::{Chain, Imprint};
use crate::diagnostic::Diagnostic;
use crate::line::parse_steps;
use crate::logic::text::Problem;
use crate::print;
use crate::recover::Engine;
use crate::recover::watch::{History, Taken};
use crate::refusal::explain_refusal;
use crate::source::Sources;

/// Replays the lines of a journal of either format, and checks their seals.
#[derive(Clone, Debug)]
pub struct Reader {
    /// Format 1 has none.
    chain: Option<Chain>,
    is_past_header: bool,
}

/// Turns steps into the lines of a journal.
#[derive(Clone, Debug)]
pub struct Writer {
    chain: Option<Chain>,
    line: Vec<u8>,
    imprint: Imprint,
}

impl Reader {
    /// A reader for the journal that starts with these bytes, which must hold its first line.
    ///
    /// # Errors
    /// If that is no header, or announces a format that this release does not know.
    pub fn new(start: &[u8]) -> Result<Self, Diagnostic> {
        let why = match format_of(start) {
            Some(FORMAT) => return Ok(Self { chain: None, is_past_header: false }),
            Some(SEALED_FORMAT) => {
                return Ok(Self { chain: Some(Chain::default()), is_past_header: false });
            }
            Some(other) => {
                format!(
                    "it has format {other}, and this release reads formats 1 and {SEALED_FORMAT}"
                )
            }
            None => format!("a journal is UTF-8, and starts with `{SEALED_HEADER}`"),
        };
        Err(unplaced(Problem::error(why)))
    }

    /// Performs the steps of the next line, which comes without its line end. The first is the header.
    ///
    /// # Errors
    /// If the line is damaged, one before it is lost, or its steps are refused or do something else
    /// than they did. Some of them may have been performed by then.
    pub fn replay(
        &mut self,
        line: &[u8],
        engine: &mut Engine,
        history: &mut History,
    ) -> Result<(), Diagnostic> {
        if !mem::replace(&mut self.is_past_header, true) || line.is_empty() {
            return Ok(());
        }
        let recorded = self.chain.as_mut().map(|it| it.open(line)).transpose().map_err(unplaced)?;
        let mut imprint = Imprint::default();
        for step in parse_steps(engine.style(), line)? {
            match history.replay(engine, &step) {
                Ok(taken) if recorded.is_some() => imprint.add(taken),
                Ok(_) => {}
                Err(error) => return Err(explain_refusal(engine.system(), &error)),
            }
        }
        recorded.map_or(Ok(()), |recorded| imprint.confirm(recorded).map_err(unplaced))
    }

    /// A writer that continues the journal after the lines that were read, in the same format.
    pub fn into_writer(self) -> Writer {
        Writer { chain: self.chain, ..Writer::new() }
    }
}

impl Writer {
    /// A writer for a new journal, to follow the line [`SEALED_HEADER`].
    pub fn new() -> Self {
        Self { chain: Some(Chain::default()), line: Vec::new(), imprint: Imprint::default() }
    }

    /// A writer that continues a journal of format 2, given its finished lines.
    pub(crate) fn after(text: &str) -> Self {
        Self { chain: Some(Chain::after(text)), ..Self::new() }
    }

    /// Adds a step to the line under way.
    pub fn record(&mut self, taken: Taken<'_>) {
        if !self.line.is_empty() {
            self.line.extend(b"  ");
        }
        self.line.extend(print::step(taken.engine().style(), taken.step()).as_bytes());
        if self.chain.is_some() {
            self.imprint.add(taken);
        }
    }

    /// Appends the line under way to `text`, with its seal and line end, unless it has no steps.
    pub fn end_line(&mut self, text: &mut Vec<u8>) {
        if self.line.is_empty() {
            return;
        }
        if let Some(chain) = &mut self.chain {
            chain.seal(&mut self.line, mem::take(&mut self.imprint));
        }
        text.append(&mut self.line);
        text.push(b'\n');
    }
}

impl Default for Writer {
    fn default() -> Self {
        Self::new()
    }
}

fn unplaced(problem: Problem) -> Diagnostic {
    Diagnostic::of(&problem, &Sources::default())
}
