//! `adr run`: each step, what it changed, what broke or healed, and the best plan at the end.

use std::time::Duration;

use adr_lang::{Played, print};
use adr_recover::logic::Violation;
use adr_recover::track::Vertex;
use adr_recover::{Engine, Options};

use crate::input::Files;
use crate::output::{Output, Palette, diagnose};
use crate::planning;
use crate::report::text::{self, count, number};
use crate::report::{changes, order, plans, violations};
use crate::status::{Failure, Status, within_limit};

/// How many of the first edges, and of their violations, the story opens with.
const MAX_OPENING: usize = 20;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    /// How long to search for a plan
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = planning::parse_timeout)]
    timeout: Duration,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let program = args.files.load()?;
    // Wide enough for the last step's number, its full stop and a space.
    let margin = " ".repeat(program.step_count().to_string().len() + 2);
    let mut player = program.start();
    write_opening(out, player.engine_mut(), &margin)?;
    let options = Options::new().timeout(args.timeout);
    for position in 1.. {
        let Some(played) = player.step_with(&options).transpose()? else { break };
        write_step(out, player.engine(), &played, position, &margin);
        write_outcome(out, player.engine_mut(), &margin)?;
    }

    out.flush();
    diagnose(&player.warnings());
    writeln!(out);
    let found = order::violations(player.engine_mut())?;
    violations::write_verdict(out, &player, &found);
    if found.is_empty() {
        return Ok(Status::Success);
    }
    writeln!(out);
    out.flush();
    let recovery = planning::search(player.engine_mut(), options)?;
    plans::write(out, player.style(), &recovery);
    Ok(planning::status(&recovery))
}

fn write_opening(out: &mut Output, engine: &mut Engine, margin: &str) -> Result<(), Failure> {
    let Palette { strong, good, .. } = out.palette();
    let edge_count = engine.graph().edge_count();
    writeln!(out, "{strong}Start{strong:#} with {}", count(edge_count, "edge"));
    for edge in engine.system().roots().flat_map(Vertex::edges).take(MAX_OPENING) {
        writeln!(out, "{margin}{good}+ {}{good:#}", text::edge(edge));
    }
    write_rest(out, edge_count, margin);
    let found = order::violations(engine)?;
    for violation in found.iter().take(MAX_OPENING) {
        write_broken(out, engine, violation, "violates", margin);
    }
    write_rest(out, found.len(), margin);
    Ok(())
}

fn write_rest(out: &mut Output, total: usize, margin: &str) {
    if total > MAX_OPENING {
        writeln!(out, "{margin}… and {} more", number(total - MAX_OPENING));
    }
}

fn write_step(out: &mut Output, engine: &Engine, played: &Played, position: usize, margin: &str) {
    let palette @ Palette { strong, faint, .. } = out.palette();
    let (style, width) = (engine.style(), margin.len() - 2);
    write!(out, "{faint}{position:>width$}.{faint:#} ");
    match played.steps() {
        [step] if !played.is_recovery() && played.observation().is_none() => {
            writeln!(out, "{strong}{}{strong:#}", print::step(style, step));
        }
        steps => {
            let word = if played.is_recovery() { "recover" } else { "observe" };
            writeln!(out, "{strong}{word}{strong:#}");
            for step in steps {
                writeln!(out, "{margin}by {}", print::step(style, step));
            }
        }
    }
    // One with nothing to do leaves the last change of the step before it.
    let changed =
        if played.steps().is_empty() { Vec::new() } else { changes::latest(engine.graph()) };
    for change in &changed {
        writeln!(out, "{margin}{}", changes::describe(engine.graph(), change, palette));
    }
    if changed.is_empty() {
        writeln!(out, "{margin}{faint}the graph is unchanged{faint:#}");
    }
}

fn write_outcome(out: &mut Output, engine: &mut Engine, margin: &str) -> Result<(), Failure> {
    let (Palette { good, .. }, outcome) = (out.palette(), engine.check());
    within_limit(engine)?;
    for violation in order::by_name(engine.graph(), outcome.healed()) {
        writeln!(out, "{margin}{good}heals{good:#} {}", violations::title(engine, violation));
    }
    for violation in order::by_name(engine.graph(), outcome.broke()) {
        write_broken(out, engine, violation, "breaks", margin);
    }
    Ok(())
}

fn write_broken(
    out: &mut Output,
    engine: &Engine,
    violation: &Violation,
    verb: &str,
    margin: &str,
) {
    let Palette { bad, .. } = out.palette();
    writeln!(out, "{margin}{bad}{verb}{bad:#} {}", violations::sentence(engine, violation));
}
