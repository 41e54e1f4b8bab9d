//! Runs the planner for a person who is waiting.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use adr_recover::{BestEffort, Engine, Options, Progress, Recovery, StepError};

use crate::report::text::count;
use crate::status::{Failure, Status};

/// Searches for plans.
pub(crate) fn search(engine: &mut Engine, options: Options<'_>) -> Result<Recovery, Failure> {
    showing_progress(options, |options| engine.plan(options))
}

/// Searches for plans, and settles for a partial one.
pub(crate) fn best_effort(
    engine: &mut Engine,
    options: Options<'_>,
) -> Result<BestEffort, Failure> {
    showing_progress(options, |options| engine.best_effort(options))
}

/// A long search shows its progress if standard error is a terminal.
fn showing_progress<T>(
    options: Options<'_>,
    search: impl FnOnce(&Options<'_>) -> Result<T, StepError>,
) -> Result<T, Failure> {
    let has_terminal = has_terminal();
    let found = search(&if has_terminal { options.on_progress(&show_progress) } else { options });
    if has_terminal {
        overwrite_line("");
    }
    found.map_err(|error| Failure::new(error.to_string()))
}

pub(crate) fn status(recovery: &Recovery) -> Status {
    match recovery {
        Recovery::Valid | Recovery::Found(_) => Status::Success,
        Recovery::Impossible(_) => Status::Negative,
        Recovery::GaveUp(_) => Status::GaveUp,
    }
}

/// The word for an outcome in JSON.
pub(crate) fn outcome(recovery: &Recovery) -> &'static str {
    match recovery {
        Recovery::Valid => "valid",
        Recovery::Found(_) => "found",
        Recovery::Impossible(_) => "none",
        Recovery::GaveUp(_) => "limit",
    }
}

/// Reads `--timeout`: seconds, as in `0.5` or `0.5s`, or else `500ms`.
pub(crate) fn parse_timeout(text: &str) -> Result<Duration, &'static str> {
    let (number, unit) = match text.strip_suffix("ms") {
        Some(number) => (number, 0.001),
        None => (text.strip_suffix('s').unwrap_or(text), 1.0),
    };
    match number.parse::<f64>() {
        // A century is for ever, and can still be added to a clock.
        Ok(number) if number >= 0.0 => Ok(Duration::from_secs_f64((number * unit).min(3e9))),
        _ => Err("expected a number of seconds, such as 10 or 0.05"),
    }
}

fn show_progress(progress: Progress) {
    overwrite_line(&format!(
        "searching for {:.1} s: {} tried, cost at least {}",
        progress.elapsed.as_secs_f64(),
        count(progress.steps_tried as usize, "step"),
        progress.lower_bound,
    ));
}

/// Whether standard error can show progress.
pub(crate) fn has_terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub(crate) fn overwrite_line(text: &str) {
    let _ = io::stderr().write_all(format!("\r{text}\x1b[K").as_bytes());
}
