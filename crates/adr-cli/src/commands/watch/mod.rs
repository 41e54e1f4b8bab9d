//! `adr watch`: one step a line comes in, and one answer a line goes out.
//!
//! The loop's logic is [`adr_recover::watch`]. This only reads lines, writes files and starts programs.

mod answer;
mod inbox;
mod journal;
mod json;
mod lines;
mod outside;
mod pending;
mod program;
mod prose;
mod session;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Duration;

use adr_lang::{FileName, Resolver};
use adr_recover::watch::{History, Supervisor};
use adr_recover::{Engine, Options, Watch};

use crate::input::{FileSystem, Files, STDIN, identity, play, with_warnings};
use crate::output::Output;
use crate::planning;
use crate::report::text::count;
use crate::status::{Failure, Status, within_limit};
use answer::Answers;
use inbox::{Inbox, cannot_read};
use journal::Journal;
use outside::Outside;
use program::Program;
use session::{Keeper, Session};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    /// Append every accepted step to this file, and replay it on start
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,

    /// Carry out each plan
    #[arg(long)]
    heal: bool,

    /// Repair what can be repaired, even if some violations cannot
    #[arg(long)]
    partial: bool,

    /// Run this for each step of a repair, and take the step only if it succeeds; implies --heal and
    /// --partial
    #[arg(long, value_name = "PROGRAM", value_hint = clap::ValueHint::ExecutablePath)]
    enact: Option<PathBuf>,

    /// How long the program may take for one step
    #[arg(long, value_name = "SECONDS", default_value = "30", requires = "enact", value_parser = planning::parse_timeout)]
    enact_timeout: Duration,

    /// How long to wait before a failed step is tried again; each failure doubles it
    #[arg(long, value_name = "SECONDS", default_value = "1", requires = "enact", value_parser = planning::parse_timeout)]
    retry_after: Duration,

    /// How long to search for each plan before answering
    #[arg(long, value_name = "SECONDS", default_value = "0.05", value_parser = planning::parse_timeout)]
    timeout: Duration,

    /// Answer in JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    if args.files.paths.iter().any(|path| path == STDIN) {
        let message =
            "`watch` takes its steps on standard input, so `-` cannot be one of its files";
        return Err(Failure::new(message));
    }
    let inbox = Inbox::open().map_err(cannot_read)?;
    let find = |path| Program::find(path, args.enact_timeout, inbox.stop_flag());
    let program = args.enact.as_deref().map(find).transpose()?;
    let mut resolver = AllBut(args.journal.as_deref().map(identity));
    let loaded = with_warnings(adr_lang::load_for_stream(&args.files.paths, &mut resolver)?)?;
    let mut engine = play(loaded)?.into_engine();
    let (journal, history) = match &args.journal {
        Some(path) => {
            Journal::resume(path, &mut engine).map(|(it, history)| (Some(it), history))?
        }
        None => (None, History::new(&engine)),
    };
    engine.check();
    within_limit(&engine)?;
    if io::stdin().is_terminal() {
        greet(&mut engine);
    }
    inbox.listen().map_err(cannot_read)?;
    let (style, answers) = (engine.style().clone(), Answers::new(args.json, out.palette()));
    let keeper = args.keeper(Watch::resume(engine, history));
    Session::new(keeper, Outside::new(style, journal, program, answers, out)).serve(&inbox)?;
    Ok(Status::Success)
}

impl Args {
    fn keeper(&self, watch: Watch<'static>) -> Keeper {
        /// With no delay at all, a step that always fails would keep a core busy.
        const MIN_DELAY: Duration = Duration::from_millis(1);
        const MAX_DELAY: Duration = Duration::from_secs(300);

        let watch = watch.with_options(Options::new().timeout(self.timeout));
        if self.enact.is_none() {
            return Keeper::Watch(watch.healing(self.heal).partial(self.partial).into());
        }
        let first = self.retry_after.max(MIN_DELAY);
        Keeper::Supervisor(Supervisor::new(watch).with_delays(first, first.max(MAX_DELAY)).into())
    }
}

fn greet(engine: &mut Engine) {
    let violations = count(engine.violations().len(), "violation");
    let edges = count(engine.graph().edge_count(), "edge");
    let advice = "Type one step a line, or `state`. Ctrl-C ends.";
    let _ = writeln!(io::stderr(), "Watching {edges}, with {violations}. {advice}");
}

/// Refuses the file with this identity. Read as one of the files, a journal would be played twice.
struct AllBut(Option<String>);

impl Resolver for AllBut {
    fn resolve(&mut self, path: &str, from: Option<&FileName>) -> Result<FileName, String> {
        let file = FileSystem.resolve(path, from)?;
        if self.0.as_deref() == Some(file.identity()) {
            return Err("it is also the journal, which is replayed after the files".into());
        }
        Ok(file)
    }

    fn read(&mut self, file: &FileName) -> Result<Vec<u8>, String> {
        FileSystem.read(file)
    }
}
