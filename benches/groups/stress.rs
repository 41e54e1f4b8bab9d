//! `Engine::stress` against planning for every sequence of faults.

use std::fmt::Write;
use std::time::Duration;

use adr_recover::rewrite::RuleKind;
use adr_recover::stress::{self, Outcome};
use adr_recover::{Action, Engine, Options, Recovery, Step};
use anyhow::{Context, Result, ensure};

use crate::lab::Lab;
use crate::table::duration;
use crate::target::Bound;

const STYLE: &str = include_str!("../styles/shop-style.adr");

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    let one_thread = stress::Options::new().threads(1).timeout(Duration::from_secs(600));
    for (cells, faults, differ, measure) in [
        (100, 2, false, "2 faults in 100 cells, against every sequence"),
        (30, 3, false, "3 faults in 30 cells, against every sequence"),
        (30, 3, true, "the same, with cells that all differ"),
    ] {
        let (mut engine, name) = (shop(cells, differ)?, format!("{cells}-{faults}-{differ}"));
        let ours = lab.time(&name, || prove(&engine, one_thread, faults))?;
        let theirs = lab.time(&format!("{name}-every"), || {
            ensure!(worst_cost(&mut engine, faults)? == 2 * faults as u64, "a wrong cost");
            Ok(())
        })?;
        lab.targets.faster(measure, ours, theirs, Bound::None);
    }

    let engine = shop(1000, false)?;
    let time = lab.time("1000", || prove(&engine, stress::Options::new(), 3))?;
    let measure = "3 faults in 1,000 cells, as a share of the default timeout";
    let from = format!("{} / 10 s", duration(time));
    lab.targets.figure(measure, &from, time / 10.0, "× of it", Bound::AtMost(1.0));

    let engine = shop(30, true)?;
    let two = lab.time("two-threads", || prove(&engine, one_thread.threads(2), 3))?;
    let one = lab.time("one-thread", || prove(&engine, one_thread, 3))?;
    lab.targets.faster("30 cells that differ, on two threads against one", two, one, Bound::None);
    Ok(())
}

/// Each crash costs 2 to repair.
fn prove(engine: &Engine, options: stress::Options<'_>, faults: usize) -> Result<()> {
    let report = engine.stress(&options.faults(faults));
    let answer = (report.outcome, report.worst.cost());
    ensure!(answer == (Outcome::Resilient, Some(2 * faults as u64)), "it answered {answer:?}");
    Ok(())
}

/// The obvious way.
fn worst_cost(engine: &mut Engine, faults: usize) -> Result<u64> {
    let mut worst = match engine.plan(&Options::new())? {
        Recovery::Valid => 0,
        recovery => recovery.best().context("no plan")?.cost(),
    };
    let style = engine.style().clone();
    let rules = style.rules().iter().filter(|(_, it)| faults > 0 && it.kind() == RuleKind::Fault);
    for (id, rule) in rules {
        for vertex in rule.matcher().search(engine.system()) {
            let at = engine.graph().edge_name(vertex).to_string();
            engine.system_mut().begin();
            engine.perform(&Step::of(Action::Rewrite(id), &at, Vec::new()))?;
            worst = worst.max(worst_cost(engine, faults - 1)?);
            engine.system_mut().rollback()?;
        }
    }
    Ok(worst)
}

/// A balanced tree of `grow`s, whose vertex n has the children 2n and 2n + 1.
fn shop(cells: usize, differ: bool) -> Result<Engine> {
    let mut text = format!("{STYLE}\nedge Size(Sql, int)\nsystem {{ s1: Shop(www) }}\n");
    for n in 1..cells {
        writeln!(text, "apply grow to s{n} as s{}, s{}", 2 * n, 2 * n + 1)?;
    }
    for n in cells..2 * cells {
        writeln!(text, "apply open to s{n} as cell{n}")?;
        writeln!(text, "apply deploy to cell{n} as app{n}, store{n} with sql = sql{n}")?;
        writeln!(text, "apply single to store{n} as db{n}")?;
        writeln!(text, "add size{n}: Size(sql{n}, {})", if differ { n } else { 0 })?;
    }
    Ok(adr_lang::load_str("shop", &text)?.play()?.into_engine())
}
