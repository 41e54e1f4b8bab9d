//! `adr check`: the violations at the end.

use adr_lang::Player;
use adr_recover::graph::EdgeId;
use adr_recover::logic::Violation;
use serde::Serialize;

use crate::input::Files;
use crate::output::Output;
use crate::report::json::{self, List, Text};
use crate::report::{order, sarif, violations};
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    /// What to print
    #[arg(long, default_value = "text")]
    format: Format,

    /// Print JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let mut player = args.files.play()?;
    let found = order::violations(player.engine_mut())?;
    match if args.json { Format::Json } else { args.format } {
        Format::Text => violations::write_verdict(out, &player, &found),
        Format::Json => {
            let violations = List(|| found.iter().map(|violation| located(&player, violation)));
            out.json(&Verdict { valid: found.is_empty(), violations });
        }
        Format::Sarif => sarif::write(out, &player, &found),
    }
    Ok(if found.is_empty() { Status::Success } else { Status::Negative })
}

#[derive(Serialize)]
struct Verdict<V> {
    valid: bool,
    violations: V,
}

#[derive(Serialize)]
struct Located<'a> {
    #[serde(flatten)]
    violation: json::Violation,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<Source<'a>>,
    origins: Vec<Origin<'a>>,
}

/// The line of an imported file.
#[derive(Serialize)]
struct Source<'a> {
    file: &'a str,
    line: usize,
    hint: Option<&'a str>,
}

#[derive(Serialize)]
struct Origin<'a> {
    edge: Text<'a>,
    file: String,
    line: usize,
    column: usize,
    comment: Option<&'a str>,
}

fn located<'a>(player: &'a Player, violation: &Violation) -> Located<'a> {
    let hint = violations::hint(player, violation);
    let source = violations::provenance(player, violation);
    Located {
        source: source.map(|it| Source { file: it.file, line: it.line, hint }),
        violation: json::Violation(player.engine().finding(violation)),
        origins: violation.edges().iter().filter_map(|&edge| origin(player, edge)).collect(),
    }
}

fn origin(player: &Player, edge: EdgeId) -> Option<Origin<'_>> {
    let span = player.origin(edge)?;
    let place = player.sources().locate(span);
    Some(Origin {
        edge: Text(player.engine().graph().edge_name(edge)),
        file: place.file,
        line: place.line,
        column: place.column,
        comment: player.sources().comment(span),
    })
}
