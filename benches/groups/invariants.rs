//! Checking invariants: in full, against SQLite and ascent, and step by step.

use std::hint::black_box;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use adr_benches::{play, railway, seeded, shop};
use adr_recover::Engine;
use adr_recover::graph::{Edge, Graph, Naming};
use adr_recover::logic::Monitor;
use anyhow::{Context, Result, ensure};

use crate::lab::{Lab, Seconds, mean_of};
use crate::process::{adr, peak_memory};
use crate::target::Bound;

/// How many places the steps visit. They are far more than the fastest caches hold.
const SITES: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
enum Model {
    Railway,
    Shop,
}

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    for model in [Model::Railway, Model::Shop] {
        let measure = |what: &str| format!("{}: {what}", model.name());
        let (large, small) = (model.engine(1_000_000)?, model.engine(10_000)?);

        let rivals = if model == Model::Railway { Rivals::Railway } else { Rivals::Shop };
        rivals.race(lab, model.name(), &large, "1,000,000 edges")?;
        // The smaller one runs ten times in a row, so that it has the caches to itself too.
        let medium = model.engine(100_000)?;
        let (whole, tenth) = lab.time_in_turns(
            || mean_of(1, || full_check(&large)),
            || mean_of(10, || full_check(&medium)),
        )?;
        lab.targets.longer(&measure("a full check, 1,000,000 edges / 100,000"), whole, tenth, 15.0);

        let mut kinds = vec![("a step", Steps::Anywhere)];
        kinds.extend((model == Model::Shop).then_some(("a step at the hub", Steps::AtTheHub)));
        for (kind, steps) in kinds {
            let (mut walk, mut small) = (Walk::new(&large, steps)?, Walk::new(&small, steps)?);
            let (step, in_small) = lab.time_in_turns(|| walk.round(), || small.round())?;
            let sizes = measure(&format!("{kind}, 1,000,000 edges / 10,000"));
            lab.targets.longer(&sizes, step, in_small, 3.0);
            let (step, full) = lab.time_in_turns(|| walk.round(), || warm_check(&large))?;
            let against_full = measure(&format!("{kind} / a full check; 1,000,000 edges"));
            lab.targets.faster(&against_full, step, full, Bound::AtLeast(10_000.0));
            walk.verify().and(small.verify())?;
        }
    }
    from_a_file(lab)
}

impl Model {
    fn name(self) -> &'static str {
        if self == Self::Railway { "railway" } else { "shop" }
    }

    fn engine(self, edges: usize) -> Result<Engine> {
        match self {
            Self::Railway => play(&railway::text(edges)),
            Self::Shop => shop::engine(edges, edges / 1000),
        }
    }
}

pub(crate) fn full_check(engine: &Engine) -> Result<Monitor> {
    Ok(Monitor::new(engine.style().invariants(), engine.graph())?)
}

/// The second of two checks, because a rival runs right after building its indexes.
pub(crate) fn warm_check(engine: &Engine) -> Result<Duration> {
    full_check(engine)?;
    mean_of(1, || full_check(engine))
}

/// The same invariants for SQLite and for ascent, where those are built in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rivals {
    Railway,
    Shop,
    Cluster,
    Acyclic,
}

impl Rivals {
    /// Times a full check against each.
    pub(crate) fn race(self, lab: &mut Lab, name: &str, engine: &Engine, size: &str) -> Result<()> {
        let races = [
            ("SQLite", self.race_sqlite(lab, engine)?),
            ("ascent", self.race_ascent(lab, engine)?),
        ];
        for (rival, times) in races.into_iter().take(if self == Self::Cluster { 1 } else { 2 }) {
            let measure = format!("{name}: a full check / {rival}; {size}");
            match times {
                Some((ours, theirs)) => {
                    lab.targets.faster(&measure, ours, theirs, Bound::AtLeast(1.0))
                }
                None => lab.targets.skipped(&measure, "`--rivals`", Bound::AtLeast(1.0)),
            }
        }
        Ok(())
    }

    #[cfg(feature = "sqlite")]
    fn race_sqlite(self, lab: &Lab, engine: &Engine) -> Result<Option<(Seconds, Seconds)>> {
        use adr_benches::rivals::sqlite;
        let database = sqlite::Database::new(engine.graph())?;
        let queries =
            [sqlite::RAILWAY, sqlite::SHOP, sqlite::CLUSTER, sqlite::ACYCLIC][self as usize];
        agree(engine, &database.count(queries)?)?;
        lab.time_in_turns(|| warm_check(engine), || mean_of(1, || database.count(queries)))
            .map(Some)
    }

    #[cfg(not(feature = "sqlite"))]
    fn race_sqlite(self, _: &Lab, _: &Engine) -> Result<Option<(Seconds, Seconds)>> {
        Ok(None)
    }

    #[cfg(feature = "ascent")]
    fn race_ascent(self, lab: &Lab, engine: &Engine) -> Result<Option<(Seconds, Seconds)>> {
        use adr_benches::rivals::ascent;
        let check = match self {
            Self::Railway => ascent::railway,
            Self::Shop => ascent::shop,
            Self::Acyclic => ascent::acyclic,
            Self::Cluster => return Ok(None),
        };
        agree(engine, &check(engine.graph()).counts)?;
        lab.time_in_turns(|| warm_check(engine), || Ok(check(engine.graph()).time)).map(Some)
    }

    #[cfg(not(feature = "ascent"))]
    fn race_ascent(self, _: &Lab, _: &Engine) -> Result<Option<(Seconds, Seconds)>> {
        Ok(None)
    }
}

/// Fails unless each invariant has as many violations as a rival counted.
#[cfg(any(feature = "ascent", feature = "sqlite"))]
fn agree(engine: &Engine, theirs: &[usize]) -> Result<()> {
    let mut ours = vec![0; engine.style().invariants().len()];
    full_check(engine)?.violations().for_each(|violation| ours[violation.invariant()] += 1);
    ensure!(ours == theirs, "adr counts {ours:?} violations, and its rival {theirs:?}");
    Ok(())
}

/// What two steps do at an edge. The second takes back the first.
#[derive(Clone, Copy)]
enum Steps {
    /// Any edge goes missing and comes back, which often breaks something and heals it.
    Anywhere,
    /// One more application comes to the door that all the others are on, and goes.
    AtTheHub,
}

/// Changes to a copy of a graph, each followed by the update of the violations.
struct Walk<'e> {
    engine: &'e Engine,
    graph: Graph,
    monitor: Monitor,
    sites: Vec<Edge<'e>>,
    steps: Steps,
}

impl<'e> Walk<'e> {
    fn new(engine: &'e Engine, steps: Steps) -> Result<Self> {
        let (graph, mut sites) = (engine.graph().clone(), Vec::from_iter(engine.graph().edges()));
        sites.retain(|edge| matches!(steps, Steps::Anywhere) || edge.type_name() == "App");
        seeded().shuffle(&mut sites);
        sites.truncate(SITES);
        let monitor = Monitor::new(engine.style().invariants(), &graph)?;
        Ok(Self { engine, graph, monitor, sites, steps })
    }

    /// The mean time of a step, over three visits to each place.
    fn round(&mut self) -> Result<Duration> {
        let Self { graph, monitor, sites, steps, .. } = self;
        let mut sites = sites.iter().cycle();
        let there_and_back = mean_of(3 * SITES as u32, || {
            let site = sites.next().context("no edges")?;
            let added = graph.edit(|edit| match steps {
                Steps::Anywhere => edit.set_aside(site.id()).map(|()| None),
                Steps::AtTheHub => {
                    edit.add_edge(Naming::Generated, site.ty(), site.nodes(), site.mark()).map(Some)
                }
            })?;
            black_box(monitor.update(graph));
            graph.edit(|edit| match added {
                Some(added) => edit.remove_edge(added),
                None => edit.put_back(site.id()),
            })?;
            Ok(monitor.update(graph))
        })?;
        Ok(there_and_back / 2)
    }

    fn verify(&self) -> Result<()> {
        let fresh = Monitor::new(self.engine.style().invariants(), &self.graph)?;
        let agree = fresh.violations().eq(self.monitor.violations());
        ensure!(agree, "the monitor differs from a full check");
        Ok(())
    }
}

fn from_a_file(lab: &mut Lab) -> Result<()> {
    let path = lab.path("railway.adr");
    let mut check = adr()?;
    check.arg("check").arg(&path).stdout(Stdio::null());
    let mut time = |edges| {
        fs::write(&path, railway::text(edges))?;
        lab.time(&format!("adr-check-{edges}"), || {
            ensure!(check.status()?.code() == Some(1), "`adr check` should find violations");
            Ok(())
        })
    };
    let (small, large) = (time(100_000)?, time(1_000_000)?);
    lab.targets.longer("`adr check` on a file, 1,000,000 edges / 100,000", large, small, 15.0);

    let measure = "`adr check` on a file of 1,000,000 edges, peak memory";
    let file = format!("a file of {} MB", fs::metadata(&path)?.len() / 1_000_000);
    match peak_of(&mut check)? {
        Some(bytes) => lab.targets.figure(measure, &file, bytes / 1e6, " MB", Bound::AtMost(500.0)),
        None => lab.targets.skipped(measure, "Linux", Bound::None),
    }
    Ok(fs::remove_file(path)?)
}

fn peak_of(command: &mut Command) -> Result<Option<f64>> {
    let (mut process, mut peak) = (command.spawn()?, None);
    while process.try_wait()?.is_none() {
        peak = peak_memory(process.id()).or(peak);
        thread::sleep(Duration::from_millis(1));
    }
    Ok(peak)
}
