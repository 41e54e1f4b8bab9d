//! `adr recover`: plans, best first, as steps to append to the file.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use adr_lang::print;
use adr_recover::logic::Interrupt;
use adr_recover::track::Vertex;
use adr_recover::{BestEffort, EdgeSummary, Engine, Options, Plan, Recovery, Style};
use serde::Serialize;

use crate::append::LastFile;
use crate::input::{Files, look_up};
use crate::output::Output;
use crate::planning;
use crate::report::{json, method, plans, violations};
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    /// Look for up to K plans that really differ
    #[arg(long, value_name = "K", default_value = "1")]
    plans: NonZeroUsize,

    /// Ignore plans that cost more than N
    #[arg(long, value_name = "N")]
    max_cost: Option<u64>,

    /// How long to search
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = planning::parse_timeout)]
    timeout: Duration,

    /// Take steps only in the subtree at this vertex
    #[arg(long, value_name = "VERTEX")]
    within: Option<String>,

    /// If there is no whole plan, repair what can be repaired
    #[arg(long)]
    partial: bool,

    /// Walk through the five steps of the method that lead to the best plan
    #[arg(long)]
    explain: bool,

    /// Append the best plan to the last file, in that file's own encoding
    #[arg(long)]
    write: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let last_file = args.write.then(|| LastFile::open(&args.files)).transpose()?;
    let mut player = args.files.play()?;
    // Reading the invariants is part of the search, and so of its time.
    let started = Instant::now();
    let interrupt = Interrupt::default().after(args.timeout);
    if !args.json && player.engine_mut().catch_up_until(&interrupt).is_ok() {
        violations::imported(&mut player).iter().for_each(|line| plans::comment(out, line));
    }
    let mut engine = player.into_engine();
    let interrupt =
        if started.elapsed() > args.timeout / 10 { interrupt } else { Interrupt::default() };
    let options = args.options(&engine)?.until(&interrupt);
    let effort = args.partial.then(|| planning::best_effort(&mut engine, options)).transpose()?;
    let recovery = match &effort {
        Some(effort) => effort.recovery.clone(),
        None => planning::search(&mut engine, options)?,
    };
    let settled =
        effort.as_ref().filter(|_| !matches!(recovery, Recovery::Valid | Recovery::Found(_)));
    if let Some(file) = last_file {
        let plan = effort.as_ref().map_or(recovery.best(), BestEffort::plan);
        file.append(&engine, plan.map_or(&[], Plan::steps))?;
    }
    let explanation = args.explain.then(|| method::explain(&mut engine, &recovery)).transpose()?;
    if args.json {
        out.json(&RecoveryJson::new(engine.style(), &recovery, settled, explanation));
    } else {
        if let Some(lines) = explanation {
            lines.iter().for_each(|line| plans::comment(out, line));
            writeln!(out);
        }
        match settled {
            Some(effort) => plans::write_partial(out, engine.style(), effort),
            None => plans::write(out, engine.style(), &recovery),
        }
    }
    Ok(planning::status(&recovery))
}

impl Args {
    fn options(&self, engine: &Engine) -> Result<Options<'static>, Failure> {
        let mut options = Options::new().plans(self.plans.get()).timeout(self.timeout);
        if let Some(cost) = self.max_cost {
            options = options.max_cost(cost);
        }
        if let Some(given) = &self.within {
            let system = engine.system();
            let known = system.vertices().filter_map(|vertex| vertex.name().given());
            let find = |name: &str| system.vertex_named(name).map(Vertex::id);
            options = options.within(look_up("vertex", given, find, known)?);
        }
        Ok(options)
    }
}

#[derive(Serialize)]
struct RecoveryJson<'r> {
    outcome: &'static str,
    plans: Vec<PlanJson<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    partial: Option<PartialJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacles: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<LimitJson<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<Vec<String>>,
}

#[derive(Serialize)]
struct PlanJson<'r> {
    cost: u64,
    optimal: bool,
    lower_bound: u64,
    steps: Vec<String>,
    removed: Vec<EdgeJson<'r>>,
    added: Vec<EdgeJson<'r>>,
    reattached: Vec<EdgeJson<'r>>,
}

#[derive(Serialize)]
struct PartialJson {
    cost: u64,
    steps: Vec<String>,
    unrepaired: Vec<json::Violation>,
}

#[derive(Serialize)]
struct EdgeJson<'r> {
    name: &'r str,
    r#type: &'r str,
    nodes: &'r [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<&'r [String]>,
}

#[derive(Serialize)]
struct LimitJson<'r> {
    reached: String,
    steps_tried: u64,
    lower_bound: u64,
    partial: Option<PlanJson<'r>>,
    unrepaired: usize,
}

impl<'r> RecoveryJson<'r> {
    fn new(
        style: &Style,
        recovery: &'r Recovery,
        settled: Option<&BestEffort>,
        explanation: Option<Vec<String>>,
    ) -> Self {
        let (mut obstacles, mut limit) = (None, None);
        match recovery {
            Recovery::Valid | Recovery::Found(_) => {}
            Recovery::Impossible(found) => {
                obstacles = Some(found.iter().map(ToString::to_string).collect());
            }
            Recovery::GaveUp(shortfall) => {
                limit = Some(LimitJson {
                    reached: shortfall.limit.to_string(),
                    steps_tried: shortfall.progress.steps_tried,
                    lower_bound: shortfall.progress.lower_bound,
                    partial: shortfall.partial.as_ref().map(|plan| PlanJson::new(style, plan)),
                    unrepaired: shortfall.unrepaired,
                });
            }
        }
        let plans = recovery.plans().iter().map(|plan| PlanJson::new(style, plan)).collect();
        let partial = settled.map(|BestEffort { partial, unrepaired, .. }| PartialJson {
            cost: partial.as_ref().map_or(0, Plan::cost),
            steps: partial
                .iter()
                .flat_map(Plan::steps)
                .map(|step| print::step(style, step))
                .collect(),
            unrepaired: unrepaired.iter().cloned().map(json::Violation).collect(),
        });
        Self { outcome: planning::outcome(recovery), plans, partial, obstacles, limit, explanation }
    }
}

impl<'r> PlanJson<'r> {
    fn new(style: &Style, plan: &'r Plan) -> Self {
        let listed =
            |edges| plans::by_name(edges, |edge| edge).into_iter().map(Into::into).collect();
        let moved = |(before, after): &'r (EdgeSummary, EdgeSummary)| EdgeJson {
            from: Some(&before.nodes),
            ..after.into()
        };
        Self {
            cost: plan.cost(),
            optimal: plan.is_optimal(),
            lower_bound: plan.lower_bound(),
            steps: plan.steps().iter().map(|step| print::step(style, step)).collect(),
            removed: listed(plan.removed()),
            added: listed(plan.added()),
            reattached: plans::by_name(plan.reattached(), |(edge, _)| edge)
                .into_iter()
                .map(moved)
                .collect(),
        }
    }
}

impl<'r> From<&'r EdgeSummary> for EdgeJson<'r> {
    fn from(edge: &'r EdgeSummary) -> Self {
        Self { name: &edge.name, r#type: &edge.type_name, nodes: &edge.nodes, from: None }
    }
}
