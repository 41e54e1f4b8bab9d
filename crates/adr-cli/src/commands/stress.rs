//! `adr stress`: can any k faults be repaired, and what does the worst repair cost?
//!
//! The text is `.adr`: the worst faults and their plan as steps, and all else as comments.

use std::time::Duration;

use adr_lang::{print, quote};
use adr_recover::logic::Interrupt;
use adr_recover::stress::{Cost, Coverage, Exposure, Options, Outcome, Progress, Report};
use adr_recover::{Engine, Recovery, Step, Style};
use serde::Serialize;

use crate::input::Files;
use crate::output::{Output, Palette};
use crate::planning::{self, has_terminal, overwrite_line};
use crate::report::plans::{self, comment};
use crate::report::text::count;
use crate::report::{order, violations};
use crate::status::{Failure, Status, within_limit};

/// The most violations shown of the worst case.
const MAX_VIOLATIONS: usize = 10;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    /// Try every sequence of up to this many faults
    #[arg(long, value_name = "K", default_value = "1")]
    faults: usize,

    /// Count a repair that costs more as none
    #[arg(long, value_name = "N")]
    max_cost: Option<u64>,

    /// How long to take in all
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = planning::parse_timeout)]
    timeout: Duration,

    /// How many components of the ranking to show as text
    #[arg(long, value_name = "N", default_value = "20", conflicts_with = "json")]
    top: usize,

    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<std::num::NonZeroUsize>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let mut engine = args.files.play()?.into_engine();
    let deadline = Interrupt::default().after(args.timeout);
    let timeout = engine.catch_up_until(&deadline).map_or(Duration::ZERO, |()| args.timeout);
    if !timeout.is_zero() {
        engine.check();
        within_limit(&engine)?;
    }
    let mut options = Options::new().faults(args.faults).timeout(timeout);
    options = args.max_cost.map_or(options, |cost| options.max_cost(cost));
    options = args.threads.map_or(options, |count| options.threads(count.get()));
    let report = if has_terminal() {
        let report = engine.stress(&options.on_progress(&show_progress));
        overwrite_line("");
        report
    } else {
        engine.stress(&options)
    };
    if args.faults > 0 && report.outcome == Outcome::Resilient && report.coverage.sequences == 1 {
        crate::output::warn("no fault can strike this system, so there was nothing to try");
    }
    if args.json {
        out.json(&Json::new(engine.style(), &report));
    } else {
        write_verdict(out, args, &report);
        write_worst(out, &mut engine, &report)?;
        write_ranking(out, engine.style(), &report.ranking, args.top);
    }
    Ok(match report.outcome {
        Outcome::Resilient => Status::Success,
        Outcome::Fragile => Status::Negative,
        _ => Status::GaveUp,
    })
}

fn show_progress(progress: Progress) {
    overwrite_line(&format!(
        "stressing for {:.1} s: at {}, {} planned, worst cost {}",
        progress.elapsed.as_secs_f64(),
        count(progress.faults, "fault"),
        count(progress.planned, "case"),
        progress.worst_cost,
    ));
}

fn write_verdict(out: &mut Output, args: &Args, report: &Report) {
    let (Coverage { complete_up_to, .. }, length) = (report.coverage, report.worst.faults.len());
    let within = args.max_cost.map(|cost| format!(" of cost {cost} or less")).unwrap_or_default();
    match report.outcome {
        Outcome::Resilient => {
            let (faults, cost) = (count(args.faults, "fault"), report.coverage.cost_at_most);
            comment(out, format_args!("Resilient to {faults}: the worst repair costs {cost}."));
        }
        Outcome::Fragile if length == 0 => {
            return comment(out, format_args!("Fragile: as it stands, it has no plan{within}."));
        }
        Outcome::Fragile => {
            let faults = count(length, "fault");
            comment(out, format_args!("Fragile: after {faults} there is no plan{within}."));
            if complete_up_to < Some(length - 1) {
                comment(out, "Fewer faults may be enough: some shorter sequences are undecided.");
            }
            return;
        }
        Outcome::GaveUp(limit) => {
            comment(out, format_args!("Gave up at the {limit} limit."));
            if let Some(faults) = complete_up_to.filter(|&faults| faults > 0) {
                let faults = count(faults, "fault");
                comment(out, format_args!("Every sequence of up to {faults} has a plan{within}."));
            }
        }
        _ => {}
    }
    let Coverage { sequences, cases, cost_at_most, .. } = report.coverage;
    let sequences = match usize::try_from(sequences) {
        Ok(sequences) => count(sequences, "sequence"),
        Err(_) => format!("over 10^{} sequences", sequences.ilog10()),
    };
    let bound = match report.outcome {
        Outcome::GaveUp(_) if cases > 0 => format!(", none dearer than {cost_at_most}"),
        _ => String::new(),
    };
    comment(out, format_args!("Covered {sequences} in {}{bound}.", count(cases, "case")));
}

fn write_worst(out: &mut Output, engine: &mut Engine, report: &Report) -> Result<(), Failure> {
    let (Palette { strong, .. }, worst) = (out.palette(), &report.worst);
    if let Some(faults) = report.undecided.as_ref().filter(|_| report.outcome != Outcome::Fragile) {
        let faults = texts(engine.style(), faults).join("; ");
        let case = if faults.is_empty() { "the system as it stands" } else { &faults };
        comment(out, format_args!("Undecided: {case}"));
    }
    match (&worst.recovery, report.outcome) {
        (Recovery::Valid | Recovery::GaveUp(_), _) => return Ok(()),
        (_, Outcome::GaveUp(_)) => comment(out, "The worst found so far:"),
        _ => {}
    }
    for fault in texts(engine.style(), &worst.faults) {
        writeln!(out, "{strong}{fault}{strong:#}");
    }
    engine.perform_all(&worst.faults).map_err(|error| Failure::new(error.to_string()))?;
    let found = order::violations(engine)?;
    for violation in found.iter().take(MAX_VIOLATIONS) {
        comment(out, format_args!("  violates {}", violations::sentence(engine, violation)));
    }
    if found.len() > MAX_VIOLATIONS {
        comment(out, format_args!("  … and {} more", found.len() - MAX_VIOLATIONS));
    }
    plans::write(out, engine.style(), &worst.recovery);
    Ok(())
}

fn write_ranking(out: &mut Output, style: &Style, ranking: &[Exposure], top: usize) {
    let shown = &ranking[..ranking.len().min(top)];
    let Some(width) = shown.iter().map(|it| quote(&it.component).chars().count()).max() else {
        return;
    };
    writeln!(out);
    comment(out, "What the failure of each component costs:");
    for Exposure { component, fault, cost, .. } in shown {
        let cost = match cost {
            Cost::Unrepairable => "no plan, a single point of failure".into(),
            Cost::AtMost(cost) => format!("at most {cost}"),
            Cost::Exactly(cost) => cost.to_string(),
            _ => "undecided".into(),
        };
        let (component, fault) = (quote(component), quote(style.rules().name(*fault)));
        comment(out, format_args!("  {component:width$}  {fault}: {cost}"));
    }
    if ranking.len() > shown.len() {
        comment(out, format_args!("  … and {}", count(ranking.len() - shown.len(), "other")));
    }
}

fn texts(style: &Style, steps: &[Step]) -> Vec<String> {
    steps.iter().map(|step| print::step(style, step)).collect()
}

#[derive(Serialize)]
struct Json<'r> {
    outcome: &'static str,
    worst: WorstJson,
    covered: CoveredJson,
    undecided: Option<Vec<String>>,
    ranking: Vec<ExposureJson<'r>>,
}

#[derive(Serialize)]
struct WorstJson {
    faults: Vec<String>,
    cost: Option<u64>,
    plan: Option<Vec<String>>,
    obstacles: Vec<String>,
}

#[derive(Serialize)]
struct CoveredJson {
    faults: Option<usize>,
    sequences: u128,
    cases: usize,
    cost_at_most: u64,
}

#[derive(Serialize)]
struct ExposureJson<'r> {
    component: &'r str,
    fault: &'r str,
    cost: Option<u64>,
    proved: bool,
}

impl<'r> Json<'r> {
    fn new(style: &'r Style, report: &'r Report) -> Self {
        let (worst, Coverage { complete_up_to, sequences, cases, cost_at_most, .. }) =
            (&report.worst, report.coverage);
        let obstacles = match &worst.recovery {
            Recovery::Impossible(obstacles) => obstacles.iter().map(ToString::to_string).collect(),
            _ => Vec::new(),
        };
        let exposure = |it: &'r Exposure| ExposureJson {
            component: &it.component,
            fault: style.rules().name(it.fault),
            cost: if let Cost::AtMost(cost) | Cost::Exactly(cost) = it.cost {
                Some(cost)
            } else {
                None
            },
            proved: matches!(it.cost, Cost::Unrepairable | Cost::Exactly(_)),
        };
        Self {
            outcome: match report.outcome {
                Outcome::Resilient => "resilient",
                Outcome::Fragile => "fragile",
                _ => "limit",
            },
            worst: WorstJson {
                faults: texts(style, &worst.faults),
                cost: worst.cost(),
                plan: worst.recovery.best().map(|plan| texts(style, plan.steps())),
                obstacles,
            },
            covered: CoveredJson { faults: complete_up_to, sequences, cases, cost_at_most },
            undecided: report.undecided.as_ref().map(|faults| texts(style, faults)),
            ranking: report.ranking.iter().map(exposure).collect(),
        }
    }
}
