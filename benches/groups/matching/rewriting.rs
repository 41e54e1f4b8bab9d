//! The cost of a rewrite: by the size of the system, against Maude, and against an earlier `adr`.

use std::process::{Command, Stdio};
use std::{env, fs};

use adr_benches::rivals::maude;
use adr_benches::{CHAIN, FLIGHTS, Size};
use adr_lang::print;
use adr_recover::rewrite::{RuleSet, Runner, StopReason, Strategy};
use adr_recover::track::VertexId;
use anyhow::{Context, Result, ensure};

use super::Subject;
use crate::lab::{Lab, Seconds, timed};
use crate::process::adr;
use crate::table::duration;
use crate::target::Bound;

const VERTICES: usize = 100_000;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    at_the_root(lab)?;
    against_maude(lab)?;
    against_the_baseline(lab)
}

/// In the chain, a rewrite at the root regroups almost the whole system and moves no tentacle. In
/// the flights it moves a port.
fn at_the_root(lab: &mut Lab) -> Result<()> {
    for (workload, rule, bound) in [
        (CHAIN, "`regroup` at the root, which moves no tentacle", Bound::AtMost(2.0)),
        (FLIGHTS, "`cf` at the topmost match, which moves a port", Bound::None),
    ] {
        let mut time = |vertices| -> Result<Seconds> {
            let mut subject = Subject::new(&workload, Size::Vertices(vertices))?;
            let mut top = topmost_match(&subject)?;
            let both = lab.time(&subject.name("hot-spot"), || {
                top = subject.rule.apply(&mut subject.system, top, &[])?;
                top = subject.inverse.apply(&mut subject.system, top, &[])?;
                Ok(())
            })?;
            Ok(both / 2.0)
        };
        let (large, small) = (time(1_000_000)?, time(1000)?);
        let from = format!("{} / {}", duration(large), duration(small));
        let measure = format!("{rule}; 1,000,000 vertices / 1,000");
        lab.targets.figure(&measure, &from, large / small, "× as long", bound);
    }
    Ok(())
}

/// Both sides find their own matches. Ours is the generic runner, and includes the graph.
fn against_maude(lab: &mut Lab) -> Result<()> {
    let to_normal_form = "`cf` to normal form, a run / Maude's best; 100,000 vertices";
    let near_the_root = "`cf` and back near the root, a rewrite in a run / Maude";
    if maude::version().is_none() {
        lab.targets.skipped(to_normal_form, "`maude`", Bound::AtLeast(3.0));
        lab.targets.skipped(near_the_root, "`maude`", Bound::AtMost(3.0));
        return Ok(());
    }
    let flights = Subject::new(&FLIGHTS, Size::Vertices(VERTICES))?;
    let mut rules = RuleSet::new(flights.system.grammar());
    rules.add(flights.rule.clone())?;
    let (runner, mut normal) = (Runner::new(&rules), flights.system.clone());
    ensure!(*runner.run(&mut normal).stop_reason() == StopReason::NormalForm, "no normal form");
    let (term, normal) = (maude::term(&flights.system, true), maude::term(&normal, true));

    let ours = |runner: &Runner| {
        let mut system = flights.history.system()?;
        Ok(timed(|| Ok(runner.run(&mut system)))?.1)
    };
    let theirs = |command| {
        let done = maude::rewrite(command, &term)?;
        ensure!(done.term == normal, "Maude reaches another normal form by `{command}`");
        Ok(done.time)
    };
    let (run, reduced) = lab.time_in_turns(|| ours(&runner), || theirs("red in EQUATION"))?;
    let best = reduced.min(lab.time_part("normalise-maude-frew", || theirs("frew in FLIGHTS"))?);
    lab.targets.faster(to_normal_form, run, best, Bound::AtLeast(3.0));
    let stepwise = lab.time_part("normalise-stepwise", || {
        let mut system = flights.history.system()?;
        Ok(timed(|| Ok(runner.run_stepwise(&mut system, |_, _, _| {})))?.1)
    })?;
    lab.targets.faster("the same in single steps / Maude's best", stepwise, best, Bound::None);

    // With an inverse there is always a match near the root, and both sides take the topmost.
    const REWRITES: u32 = 1_000_000;
    rules.add(flights.inverse.clone())?;
    let endless = Runner::new(&rules).with_strategy(Strategy::Outermost);
    let endless = endless.with_rewrite_limit(REWRITES.into());
    let (run, theirs) = lab.time_in_turns(
        || Ok(ours(&endless)? / REWRITES),
        || Ok(maude::rewrite(&format!("rew [{REWRITES}] in ENDLESS"), &term)?.time / REWRITES),
    )?;
    lab.targets.longer(near_the_root, run, theirs, 3.0);
    Ok(())
}

/// Each program plays the same file with and without the rewrites, and the difference counts.
fn against_the_baseline(lab: &mut Lab) -> Result<()> {
    const ROUNDS: u32 = 10_000;
    let measure = "a single `cf` near the root / the baseline's; 100,000 vertices";
    let Some(baseline) = env::var_os("ADR_BASELINE") else {
        lab.targets.skipped(measure, "`ADR_BASELINE`", Bound::AtLeast(2.0));
        return Ok(());
    };
    let flights = Subject::new(&FLIGHTS, Size::Vertices(VERTICES))?;
    let top = flights.system.vertex(topmost_match(&flights)?)?.name().to_string();
    let style = include_str!("../../styles/flights.adr").lines();
    let style = style.take_while(|line| !line.starts_with("keep"));
    let system = print::system(&flights.system).context("the flights cannot be printed")?;
    let still = format!("{}\n{system}", style.collect::<Vec<_>>().join("\n"));
    let steps = format!("rewrite cf at {top}\nrewrite back at {top}\n").repeat(ROUNDS as usize);
    let paths = ["still", "moving"].map(|name| lab.path(&format!("{name}.adr")));
    fs::write(&paths[1], format!("{still}{steps}"))?;
    fs::write(&paths[0], still)?;
    let time = |program: &dyn Fn() -> Result<Command>| {
        let [still, moving] = paths.each_ref().map(|path| {
            let (status, time) =
                timed(|| Ok(program()?.arg("check").arg(path).stdout(Stdio::null()).status()?))?;
            ensure!(status.success(), "`adr check` failed");
            Ok(time)
        });
        Ok(moving?.saturating_sub(still?) / (2 * ROUNDS))
    };
    let (ours, theirs) =
        lab.time_in_turns(|| time(&adr), || time(&|| Ok(Command::new(&baseline))))?;
    lab.targets.faster(measure, ours, theirs, Bound::AtLeast(2.0));
    Ok(())
}

fn topmost_match(subject: &Subject) -> Result<VertexId> {
    let top = subject.system.vertices().find(|&vertex| subject.rule.matcher().matches_at(vertex));
    Ok(top.context("no match")?.id())
}
