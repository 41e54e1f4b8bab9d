//! `adr bench`: times matching on the forest against parsing the graph.

mod grow;
mod measure;
mod plot;
mod progress;
mod table;

use std::fs;
use std::path::PathBuf;

use self::grow::Grower;
use self::measure::{Parsed, measure};
use self::progress::Progress;
use crate::input::Files;
use crate::output::{Output, cause, warn};
use crate::report::text::{count, number};
use crate::start::StartArgs;
use crate::status::{Failure, Status};

/// How many sizes a plot has, each with a quarter of the growth of the next.
const PLOTTED_SIZES: u32 = 6;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    start: StartArgs,

    /// First apply this many random productions
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=2_000_000))]
    grow: u32,

    /// The seed for --grow
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Plot time against size, at several stages of the growth
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let engine = args.files.play()?.into_engine();
    let (rules, mut system) = (engine.style().rules(), engine.system().clone());
    let start = args.start.read(system.grammar())?;
    let mut stages = vec![args.grow];
    if args.svg.is_some() {
        stages.extend((1..PLOTTED_SIZES).map(|stage| args.grow >> (2 * stage)));
        stages.reverse();
        stages.dedup();
    }

    let (mut grower, mut samples) = (Grower::new(&system, args.seed), Vec::new());
    let mut progress = Progress;
    for steps in stages {
        if steps > 0 {
            progress.show(format_args!("growing by {}", count(steps as usize, "step")));
        }
        let is_stuck = !grower.grow_to(&mut system, steps as usize);
        samples.push(measure(&system, rules, &start, &mut progress)?);
        if is_stuck {
            progress.clear();
            let (taken, wanted) = (count(grower.steps(), "step"), number(args.grow as usize));
            warn(format!(
                "grew by only {taken} of {wanted}: no leaf is left that a production takes"
            ));
            break;
        }
    }
    drop(progress);

    let Some(last) = samples.last() else { return Ok(Status::Success) };
    if args.json {
        out.json(last);
    } else {
        table::write(out, last, &start);
    }
    if let Some(path) = &args.svg {
        fs::write(path, plot::svg(&samples)).map_err(|error| {
            Failure::new(format!("cannot write `{}`: {}", path.display(), cause(&error)))
        })?;
    }
    Ok(if last.parse == Parsed::GaveUp { Status::GaveUp } else { Status::Success })
}
