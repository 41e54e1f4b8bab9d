//! All that `watch` does to the world, in the order that makes a crash harmless.
//!
//! An answer is held back until the journal has its steps on disk. While more input is waiting, many
//! steps share one sync. An action starts only when the steps before it, and the intent to take it,
//! are on disk.

use std::sync::Arc;
use std::time::{Duration, Instant};

use adr_lang::print;
use adr_recover::Style;
use adr_recover::watch::{Effect, Enacted, Intent, Taken, World};

use super::answer::Answers;
use super::journal::Journal;
use super::json;
use super::program::{Mishap, Program};
use crate::output::{Output, warn};
use crate::status::Failure;

/// However much input is waiting, answers are released this often, unless the disk is slow.
const MIN_PATIENCE: Duration = Duration::from_millis(20);
const MAX_PATIENCE: Duration = Duration::from_millis(250);

pub(super) struct Outside<'o> {
    pub(super) answers: Answers,
    style: Arc<Style>,
    journal: Option<Journal>,
    program: Option<Program>,
    out: &'o mut Output,
    patience: Duration,
    released: Instant,
    /// What interrupted an action, and must end the watch.
    failure: Option<Failure>,
}

impl<'o> Outside<'o> {
    pub(super) fn new(
        style: Arc<Style>,
        journal: Option<Journal>,
        program: Option<Program>,
        answers: Answers,
        out: &'o mut Output,
    ) -> Self {
        let (patience, released) = (MIN_PATIENCE, Instant::now());
        Self { answers, style, journal, program, out, patience, released, failure: None }
    }

    pub(super) fn is_open(&self) -> bool {
        self.out.is_open()
    }

    /// Fails if the journal did, in the middle of a repair.
    pub(super) fn check(&mut self) -> Result<(), Failure> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// The steps since the last line end are to be kept or lost together.
    pub(super) fn end_line(&mut self) {
        self.journal.iter_mut().for_each(Journal::end_line);
    }

    pub(super) fn keep(&mut self, intent: &Intent) -> Result<(), Failure> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.keep(&self.style, intent))
    }

    pub(super) fn restart_clock(&mut self) {
        self.released = Instant::now();
    }

    pub(super) fn release_if_due(&mut self) -> Result<(), Failure> {
        if self.released.elapsed() > self.patience { self.release() } else { Ok(()) }
    }

    /// Puts the steps on disk, and only then lets their answers go.
    pub(super) fn release(&mut self) -> Result<(), Failure> {
        if let Some(journal) = &mut self.journal {
            let start = Instant::now();
            journal.commit()?;
            // So a flood of input spends about a tenth of its time on the disk, at most.
            self.patience = (start.elapsed() * 9).clamp(MIN_PATIENCE, MAX_PATIENCE);
        }
        self.answers.send(self.out);
        self.restart_clock();
        Ok(())
    }
}

impl World for Outside<'_> {
    fn enact(&mut self, effect: &Effect, intent: &Intent) -> Enacted {
        self.end_line();
        self.failure = self.release().and_then(|()| self.keep(intent)).err();
        let (None, Some(program)) = (&self.failure, &self.program) else {
            return Enacted::Interrupted;
        };
        match program.run(json::action_line(&self.style, effect)) {
            Ok(()) => Enacted::Done,
            Err(Mishap::Stopped) => Enacted::Interrupted,
            Err(Mishap::Failed(why)) => {
                warn(format!("`{}` was not taken: {why}", print::step(&self.style, &effect.step)));
                self.answers.note_failure(why);
                Enacted::Failed
            }
        }
    }

    fn record(&mut self, taken: Taken<'_>) {
        self.answers.note_changes(taken.engine().graph());
        if let Some(journal) = &mut self.journal {
            journal.record(taken);
        }
    }
}
