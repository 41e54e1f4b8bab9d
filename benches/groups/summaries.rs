//! Aggregates and paths: in full, against SQLite and ascent, and step by step.

use std::fmt::Write;
use std::hint::black_box;
use std::time::Duration;

use adr_benches::{cluster, play, seeded};
use adr_recover::graph::{EdgeId, Graph, Mark};
use adr_recover::logic::Monitor;
use adr_recover::{Engine, Options};
use anyhow::{Context, Result, ensure};

use crate::invariants::{Rivals, full_check, warm_check};
use crate::lab::{Lab, mean_of, timed};
use crate::table::duration;
use crate::target::Bound;

const ACYCLIC: &str = "node Module
    edge Next, Cut(Module, Module)
    production cut: Next(a, b) { cut: Cut(a, b) }
    invariant acyclic: forall Next(a, b). not Next+(b, a)";

/// How many layers a layered graph has.
const LAYERS: usize = 100;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    let cluster = play(&cluster::text(200_000, 8, 20))?;
    Rivals::Cluster.race(lab, "cluster", &cluster, "200,000 edges")?;
    for (kind, amount) in [
        ("sum", "sum { n: Job(g, _, n) }"),
        ("count", "count { Job(g, _, _) }"),
        ("distinct", "distinct { j: Job(g, j, _) }"),
    ] {
        let (mut large, mut small) =
            (Toggler::new(&group(amount, 100_000)?)?, Toggler::new(&group(amount, 10)?)?);
        let (large_step, small_step) = lab.time_in_turns(|| large.round(), || small.round())?;
        lab.targets.longer(
            &format!("a step under a `{kind}`, a group of 100,000 / 10"),
            large_step,
            small_step,
            3.0,
        );
    }
    paths(lab)
}

fn paths(lab: &mut Lab) -> Result<()> {
    for (larger, label) in
        [(100_000, "100,000 edges / 10,000"), (1_000_000, "1,000,000 edges / 100,000")]
    {
        let (large, small) = (deep(larger)?, deep(larger / 10)?);
        let (whole, tenth) = lab.time_in_turns(
            || mean_of(1, || full_check(&large)),
            || mean_of(10, || full_check(&small)),
        )?;
        lab.targets.longer(&format!("no cycle in a deep graph, {label}"), whole, tenth, 15.0);
    }
    // Both rivals are quadratic here, so the graph is small.
    Rivals::Acyclic.race(lab, "no cycle in a deep graph", &deep(2_000)?, "2,000 edges")?;

    let engine = layered(100_000, 0)?;
    let mut toggler = Toggler::new(&engine)?;
    let (step, full) = lab.time_in_turns(|| toggler.round(), || warm_check(&engine))?;
    lab.targets.faster(
        "a step in a layered graph / a full check; 100,000 edges",
        step,
        full,
        Bound::AtLeast(100.0),
    );

    let mut engine = layered(100_000, 200)?;
    let (recovery, time) = timed(|| Ok(engine.plan(&Options::new())?))?;
    let is_proved = recovery.best().is_some_and(|plan| plan.is_optimal() && plan.cost() == 200);
    let (measure, result) =
        ("breaking 200 cycles in 100,000 edges", if is_proved { "proved" } else { "not proved" });
    lab.targets.claim(measure, &duration(time.as_secs_f64()), result, "proved");
    Ok(())
}

/// One group of this many jobs, whose `amount` is at its limit.
fn group(amount: &str, size: usize) -> Result<Engine> {
    let mut text = format!(
        "node Group, Job edge Group(Group, int) edge Job(Group, Job, int)
        invariant full: forall Group(g, least). {amount} >= least
        system {{ g: Group(g, {size})\n"
    );
    (0..size).for_each(|job| _ = writeln!(text, "j{job}: Job(g, j{job}, 1)"));
    play(&(text + "}"))
}

fn with_arcs(arcs: impl IntoIterator<Item = (usize, usize)>) -> Result<Engine> {
    let (mut engine, mut arcs) = (play(ACYCLIC)?, Vec::from_iter(arcs));
    let next = engine.style().types().edge_type("Next").context("no type `Next`")?;
    arcs.sort_unstable();
    arcs.dedup();
    for (from, to) in arcs {
        engine.system_mut().add(
            None,
            next,
            &[&format!("m{from}"), &format!("m{to}")],
            Mark::Replaceable,
        )?;
    }
    Ok(engine)
}

/// A chain, with a short cut from each module to one a little further on.
fn deep(edges: usize) -> Result<Engine> {
    let mut random = seeded();
    with_arcs(
        (0..edges / 2)
            .flat_map(|module| [(module, module + 1), (module, module + random.usize(2..10))]),
    )
}

/// Each module has three edges to the next layer. Each cycle is a ring of five beside it.
fn layered(edges: usize, cycles: usize) -> Result<Engine> {
    let (mut random, width) = (seeded(), edges / 3 / LAYERS);
    let mut arcs: Vec<_> = (0..edges)
        .map(|it| (it / 3, (it / 3 / width + 1) * width + random.usize(..width)))
        .collect();
    for ring in (0..cycles).map(|it| edges + 5 * it) {
        arcs.extend((0..5).map(|it| (ring + it, ring + (it + 1) % 5)));
        arcs.extend([(random.usize(..width), ring), (ring + 2, random.usize(width..edges / 3))]);
    }
    with_arcs(arcs)
}

/// Takes random edges out of a copy of a graph and puts them back, with an update after each.
struct Toggler {
    graph: Graph,
    monitor: Monitor,
    edges: Vec<EdgeId>,
}

impl Toggler {
    const STEPS: usize = 5_000;

    fn new(engine: &Engine) -> Result<Self> {
        let (graph, mut random) = (engine.graph().clone(), seeded());
        let all: Vec<EdgeId> =
            graph.edges().filter(|it| it.type_name() != "Group").map(|it| it.id()).collect();
        let edges = (0..Self::STEPS).map(|_| all[random.usize(..all.len())]).collect();
        Ok(Self { monitor: Monitor::new(engine.style().invariants(), &graph)?, graph, edges })
    }

    /// The mean time of a step.
    fn round(&mut self) -> Result<Duration> {
        let mut edges = self.edges.iter();
        let there_and_back = mean_of(Self::STEPS as u32, || {
            let &edge = edges.next().context("no edges")?;
            self.graph.edit(|edit| edit.set_aside(edge))?;
            black_box(self.monitor.update(&self.graph));
            self.graph.edit(|edit| edit.put_back(edge))?;
            Ok(self.monitor.update(&self.graph))
        })?;
        ensure!(self.monitor.is_valid(), "the graph is as it was, and so valid");
        Ok(there_and_back / 2)
    }
}
