//! The event loop: lines of input, retries that fall due, and long searches that end.

use std::time::{Duration, Instant};

use adr_lang::limits::max_request_bytes;
use adr_lang::{Diagnostic, Request, Severity, explain_refusal, parse_request};
use adr_recover::watch::{Event, Refusal, Supervisor, World};
use adr_recover::{Engine, Finding, Report, StepError, Watch};

use super::answer::Prompt;
use super::inbox::{Arrival, Inbox, cannot_read};
use super::lines::Lines;
use super::outside::Outside;
use crate::output;
use crate::status::{Failure, within_limit};

/// How long a search that is still running may go on after the end of input.
const LAST_SEARCH: Duration = Duration::from_secs(2);

/// The loop, without `--enact` or with it.
pub(super) enum Keeper {
    Watch(Box<Watch<'static>>),
    Supervisor(Box<Supervisor<'static>>),
}

pub(super) struct Session<'o> {
    keeper: Keeper,
    outside: Outside<'o>,
    lines: Lines,
    input_is_journal: Option<bool>,
}

impl<'o> Session<'o> {
    pub(super) fn new(mut keeper: Keeper, mut outside: Outside<'o>) -> Self {
        outside.answers.set_standing(keeper.findings());
        Self { keeper, outside, lines: Lines::new(max_request_bytes), input_is_journal: None }
    }

    /// Runs until the input ends, a signal comes or the output closes.
    pub(super) fn serve(mut self, inbox: &Inbox) -> Result<(), Failure> {
        while self.goes_on(inbox) {
            if self.keeper.due().is_some_and(|due| due <= Instant::now()) {
                self.unprompted(|supervisor, outside| supervisor.tend(outside))?;
            }
            match self.next(inbox, self.keeper.due())? {
                Some(Arrival::Input(chunk)) => self.take_chunk(&chunk, inbox)?,
                Some(Arrival::Searched(searched)) => {
                    self.unprompted(|supervisor, outside| supervisor.adopt(*searched, outside))?;
                }
                // Ctrl-C may have stopped the writer too, in the middle of a line.
                Some(Arrival::End) if !inbox.is_stopped() => {
                    self.take_last()?;
                    self.finish_repair(inbox)?;
                    break;
                }
                Some(Arrival::Failed(error)) => {
                    return self.outside.release().and(Err(cannot_read(error)));
                }
                Some(Arrival::End | Arrival::Stop) => break,
                None => {}
            }
        }
        self.outside.release()
    }

    fn goes_on(&self, inbox: &Inbox) -> bool {
        self.outside.is_open() && !inbox.is_stopped()
    }

    /// Before it waits, it releases the answers and starts any long search.
    fn next(&mut self, inbox: &Inbox, until: Option<Instant>) -> Result<Option<Arrival>, Failure> {
        if let Some(arrival) = inbox.poll() {
            return Ok(Some(arrival));
        }
        self.outside.release()?;
        self.start_search(inbox)?;
        let arrival = if self.outside.is_open() { inbox.wait(until) } else { None };
        self.outside.restart_clock();
        Ok(arrival)
    }

    fn start_search(&mut self, inbox: &Inbox) -> Result<(), Failure> {
        let Keeper::Supervisor(supervisor) = &mut self.keeper else { return Ok(()) };
        let started = supervisor.long_search().map_or(Ok(()), |search| inbox.expect(search));
        started.map_err(|it| Failure::new(format!("cannot start a search: {}", output::cause(&it))))
    }

    /// Steps that wait for a retry are left to the next start.
    fn finish_repair(&mut self, inbox: &Inbox) -> Result<(), Failure> {
        let mut deadline = None;
        while self.goes_on(inbox) {
            self.start_search(inbox)?;
            let Keeper::Supervisor(supervisor) = &self.keeper else { break };
            if supervisor.has_work() {
                self.unprompted(|supervisor, outside| supervisor.tend(outside))?;
                continue;
            }
            let until = *deadline.get_or_insert_with(|| Instant::now() + LAST_SEARCH);
            if !supervisor.is_searching() || until <= Instant::now() {
                break;
            }
            if let Some(Arrival::Searched(searched)) = self.next(inbox, Some(until))? {
                self.unprompted(|supervisor, outside| supervisor.adopt(*searched, outside))?;
            }
        }
        Ok(())
    }

    fn take_chunk(&mut self, mut chunk: &[u8], inbox: &Inbox) -> Result<(), Failure> {
        while self.goes_on(inbox)
            && let Some(line) = self.lines.next(&mut chunk)
        {
            self.input_is_journal
                .get_or_insert_with(|| adr_lang::journal::format_of(line).is_some());
            let request = parse_request(self.keeper.engine().style(), line);
            self.answer(request)?;
            self.outside.release_if_due()?;
        }
        Ok(())
    }

    fn take_last(&mut self) -> Result<(), Failure> {
        let line = self.lines.unfinished();
        if self.input_is_journal == Some(true) && !line.is_empty() {
            output::warn("dropped the unfinished last line of the journal on standard input");
            return Ok(());
        }
        self.answer(parse_request(self.keeper.engine().style(), line))
    }

    fn answer(&mut self, request: Result<Request, Diagnostic>) -> Result<(), Failure> {
        match request {
            Ok(Request::Step(step)) => return self.take(Event::Step(&step), Prompt::Change),
            Ok(Request::Observe(it)) => return self.take(Event::Observe(&it), Prompt::Change),
            Ok(Request::Recover) => return self.take(Event::Recover, Prompt::Recover),
            Ok(Request::State) => {
                let findings = self.keeper.findings();
                self.outside.answers.state(self.keeper.engine().system(), findings);
            }
            Ok(_) => {}
            Err(diagnostic) => self.outside.answers.refuse(&diagnostic.summary()),
        }
        Ok(())
    }

    fn take(&mut self, event: Event<'_>, prompt: Prompt) -> Result<(), Failure> {
        let mut report = match &mut self.keeper {
            Keeper::Watch(watch) => watch.take(event, |taken| self.outside.record(taken)),
            Keeper::Supervisor(supervisor) => supervisor.take(event, &mut self.outside),
        };
        match report {
            Ok(ref mut report) => return self.conclude(report, prompt),
            Err(refusal) => self.outside.answers.refuse(&why(self.keeper.engine(), &refusal)),
        }
        Ok(())
    }

    fn unprompted(
        &mut self,
        act: impl FnOnce(&mut Supervisor<'static>, &mut Outside<'o>) -> Option<Report>,
    ) -> Result<(), Failure> {
        let Keeper::Supervisor(supervisor) = &mut self.keeper else { return Ok(()) };
        match act(supervisor, &mut self.outside) {
            Some(mut report) => self.conclude(&mut report, Prompt::None),
            None => self.outside.check(),
        }
    }

    /// A step whose violations cannot all be told is not acknowledged, and ends the watch.
    fn conclude(&mut self, report: &mut Report, prompt: Prompt) -> Result<(), Failure> {
        self.outside.check()?;
        if let Err(failure) = within_limit(self.keeper.engine()) {
            return self.outside.release().and(Err(failure));
        }
        self.outside.end_line();
        if let Keeper::Supervisor(supervisor) = &self.keeper {
            self.outside.keep(supervisor.intent())?;
        }
        if report.recovery.is_some() && (report.actions.is_empty() || report.repaired.is_some()) {
            self.outside.answers.set_standing(report.unrepaired.clone());
        } else if report.recovery.is_some()
            || !report.healed.is_empty()
            || !report.actions.is_empty()
        {
            self.outside.answers.set_standing(self.keeper.findings());
        }
        self.outside.answers.accept(self.keeper.engine().style(), report, prompt);
        Ok(())
    }
}

impl Keeper {
    fn engine(&self) -> &Engine {
        match self {
            Self::Watch(watch) => watch.engine(),
            Self::Supervisor(supervisor) => supervisor.engine(),
        }
    }

    fn findings(&mut self) -> Vec<Finding> {
        match self {
            Self::Watch(watch) => watch.findings(),
            Self::Supervisor(supervisor) => supervisor.findings(),
        }
    }

    fn due(&self) -> Option<Instant> {
        if let Self::Supervisor(supervisor) = self { supervisor.due() } else { None }
    }
}

fn why(engine: &Engine, refusal: &Refusal) -> String {
    /// In a larger system, looking for a near name would let a run of refusals stall the stream.
    const MAX_SEARCHED: usize = 1000;
    let is_large = engine.system().vertex_count() > MAX_SEARCHED;
    match refusal {
        Refusal::Step(error) if !(is_large && matches!(error, StepError::UnknownVertex { .. })) => {
            explain_refusal(engine.system(), error).summary()
        }
        _ => Diagnostic::new(Severity::Error, &refusal.to_string()).summary(),
    }
}
