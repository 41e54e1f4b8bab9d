//! `adr watch` as a supervisor sees it: through two pipes.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use adr_benches::{seeded, shop};
use adr_recover::Snapshot;
use adr_recover::graph::Mark;
use anyhow::{Context, Result, ensure};

use crate::lab::Lab;
use crate::process::{adr, peak_memory};
use crate::table::{duration, number};
use crate::target::Bound;

const EDGES: usize = 100_000;

/// The steps of one round. They leave the system valid, and as large as they found it.
const ROUND: usize = 100_000;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    let (system, journal, round) = (lab.path("shop.adr"), lab.path("journal.adr"), round()?);
    fs::write(&system, shop::text(EDGES, 0)?)?;

    let mut rate = |name, measure, journal: Option<&Path>, least| -> Result<()> {
        let time = lab.time_part(name, || Ok(stream(adr()?, &system, journal, &round, 5)?.time))?;
        let time = time / (5 * ROUND) as f64;
        let from = format!("{} a step", duration(time));
        lab.targets.figure(measure, &from, 1.0 / time, " a second", Bound::AtLeast(least));
        Ok(())
    };
    rate("plain", "steps through a system of 100,000 edges", None, 200_000.0)?;
    rate("journal", "the same, with a journal", Some(&journal), 100_000.0)?;

    for (measure, journal) in [
        ("the stream, against release 0.1", None),
        ("the same, with a journal", Some(journal.as_path())),
    ] {
        let Some(baseline) = env::var_os("ADR_BASELINE") else {
            lab.targets.skipped(measure, "`ADR_BASELINE`", Bound::AtLeast(0.8));
            continue;
        };
        let time = |program| Ok(stream(program, &system, journal, &round, 2)?.time);
        let (ours, theirs) =
            lab.time_in_turns(|| time(adr()?), || time(Command::new(&baseline)))?;
        lab.targets.faster(measure, ours, theirs, Bound::AtLeast(0.8));
    }

    let measure = "peak memory after 5,000,000 steps / after 100,000";
    match stream(adr()?, &system, None, &round, 50)?.peaks[..] {
        [first, .., last] => {
            let from = format!("{} MB / {} MB", number(last / 1e6), number(first / 1e6));
            lab.targets.figure(measure, &from, last / first, "× as much", Bound::AtMost(1.05));
        }
        _ => lab.targets.skipped(measure, "Linux", Bound::AtMost(1.05)),
    }
    fs::remove_file(system)?;

    let (small, large) = (observe(lab, 1000, 1000)?, observe(lab, EDGES, 1000)?);
    lab.targets.longer(
        "a snapshot of 1,000 edges beside 100,000 others / 1,000",
        large,
        small,
        2.0,
    );
    let (each, whole) = (small / 1000.0, observe(lab, 1000, EDGES)? / EDGES as f64);
    lab.targets.longer("one edge of a snapshot of 100,000 / of 1,000", whole, each, 3.0);
    Ok(())
}

/// The time for a snapshot of so many users, who are all there, at a shop of so many edges.
fn observe(lab: &mut Lab, edges: usize, users: usize) -> Result<f64> {
    let mut engine = shop::engine(edges, 0)?;
    let user = engine.style().types().edge_type("User").context("no type `User`")?;
    let mut snapshot = Snapshot::new(engine.style().types(), [user]);
    (0..users).try_for_each(|n| snapshot.add(&format!("u{n}"), user, ["door"], Mark::Fixed))?;
    engine.observe(&snapshot)?;
    lab.time(&format!("observe-{edges}-{users}"), || {
        ensure!(engine.observe(&snapshot)?.steps.is_empty(), "it changed something");
        Ok(())
    })
}

/// Ten steps of every kind at a time, at random stores. No two groups in a round share a name.
fn round() -> Result<String> {
    let engine = shop::engine(EDGES, 0)?;
    let sites = engine.system().vertices().filter(|vertex| vertex.edge().type_name() == "App");
    let mut sites: Vec<_> = sites.filter_map(|app| app.edge().node_names().nth(1)).collect();
    seeded().shuffle(&mut sites);
    let groups = sites.iter().cycle().take(ROUND / 10).enumerate().map(|(n, sql)| {
        format!(
            "add app{n}: App(door, {sql})\n\
             add user{n}: User(door)\n\
             add shop{n}: Shop(door)\n\
             apply grow to shop{n} as left{n}, right{n}\n\
             rewrite swap at shop{n}\n\
             rewrite swap at shop{n}\n\
             fold shop{n}\n\
             remove shop{n}\n\
             remove user{n}\n\
             remove app{n}\n"
        )
    });
    Ok(groups.collect())
}

struct Streamed {
    /// From the first line written, once the system is loaded, to the last answer read.
    time: Duration,
    /// The peak memory of the process after each round.
    peaks: Vec<f64>,
}

/// Fails unless every step is accepted and breaks nothing.
fn stream(
    mut command: Command,
    system: &Path,
    journal: Option<&Path>,
    round: &str,
    rounds: usize,
) -> Result<Streamed> {
    command.args(["watch", "--json"]).arg(system).stdin(Stdio::piped()).stdout(Stdio::piped());
    if let Some(journal) = journal {
        command.arg("--journal").arg(journal);
    }
    let mut watch = command.spawn()?;
    let (mut input, output) = watch.stdin.take().zip(watch.stdout.take()).context("no pipe")?;
    let (mut output, mut accepted, mut answer) =
        (BufReader::new(output), String::new(), String::new());

    input.write_all(b"add probe: User(door)\n")?;
    output.read_line(&mut accepted)?;
    let parsed: serde_json::Value = serde_json::from_str(&accepted)?;
    ensure!(parsed["ok"] == true && parsed["broke"] == serde_json::json!([]), "{accepted}");

    let (start, round) = (Instant::now(), round.to_owned());
    let writer = thread::spawn(move || {
        // Handing the pipe back keeps the process alive until it has been weighed.
        (0..rounds).try_for_each(|_| input.write_all(round.as_bytes())).map(|()| input)
    });
    let mut peaks = Vec::new();
    for _ in 0..rounds {
        for _ in 0..ROUND {
            answer.clear();
            output.read_line(&mut answer)?;
            ensure!(answer == accepted, "`adr watch` answered {answer}");
        }
        peaks.extend(peak_memory(watch.id()));
    }
    let time = start.elapsed();
    drop(writer.join());
    ensure!(watch.wait()?.success(), "`adr watch` failed");
    journal.map(fs::remove_file).transpose()?;
    Ok(Streamed { time, peaks })
}
