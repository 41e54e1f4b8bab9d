//! Planning when faults compete, against clingo with an expert's encoding.

use std::time::Duration;

use adr_benches::families::{FAMILIES, Family};
use adr_benches::rivals::clingo;
use adr_benches::{cluster, play};
use adr_recover::{Engine, Options, Recovery};
use anyhow::{Result, ensure};

use crate::lab::{Lab, Seconds, timed};
use crate::table::{Table, count, duration, number};
use crate::target::Bound;

const BUDGET: Duration = Duration::from_secs(10);

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    let mut table =
        Table::new(&["family", "size", "cost", "adr", "clingo", "adr is so many times as fast"]);
    for family in FAMILIES {
        let instance = family.instance(family.size);
        let (name, cost) = (family.name.replace(' ', "-"), instance.cost);
        let is_proved = proved(&mut play(&instance.text)?)? == Some(cost);
        lab.targets.claim(
            &format!("{}, size {}", family.name, count(family.size)),
            "within 10 s",
            if is_proved { "proved" } else { "not proved" },
            "proved",
        );
        let ours = lab.time(&name, || Ok(play(&instance.text)?.plan(&Options::new())?))?;
        let [theirs, ratio] = against_clingo(lab, &family, &play(&instance.text)?, cost, ours)?;
        let cost = cost.map_or("none".into(), |cost| count(cost as usize));
        table.push([family.name.into(), count(family.size), cost, duration(ours), theirs, ratio]);
    }
    let mut engine = play(&cluster::text(20_000, 8, 3))?;
    let (outcome, time) = timed(|| proved(&mut engine))?;
    let result = if outcome == Some(Some(60)) { "proved" } else { "not proved" };
    let (name, time) = ("3 crashes in a cluster", duration(time.as_secs_f64()));
    lab.targets.claim(&format!("{name} of 8,640 jobs"), &time, result, "proved");
    table.push([name, "8,640", "60", &time, "not run", ""].map(String::from));
    lab.save("families", &table)
}

/// The cheapest cost, or that there is none, if that is proved. A plan must repair the system.
fn proved(engine: &mut Engine) -> Result<Option<Option<u64>>> {
    let recovery = engine.plan(&Options::new().timeout(BUDGET))?;
    let Some(plan) = recovery.best() else {
        return Ok(matches!(recovery, Recovery::Impossible(_)).then_some(None));
    };
    engine.perform_all(plan.steps())?;
    ensure!(engine.is_valid(), "a plan does not repair its system");
    Ok(plan.is_optimal().then_some(Some(plan.cost())))
}

/// Its time, and the ratio.
fn against_clingo(
    lab: &mut Lab,
    family: &Family,
    engine: &Engine,
    cost: Option<u64>,
    ours: Seconds,
) -> Result<[String; 2]> {
    let (measure, bound) = (format!("{} / clingo", family.name), Bound::AtLeast(1.0));
    if !clingo::is_there() {
        lab.targets.skipped(&measure, "`clingo`", bound);
        return Ok(["not run".into(), String::new()]);
    }
    let program = clingo::program(family.encoding, engine.graph());
    let Some(theirs) = clingo::solve(&program, BUDGET)? else {
        let budget = BUDGET.as_secs_f64();
        lab.targets.outlasted(&measure, ours, budget, bound);
        return Ok([duration(budget), number(budget / ours)].map(|it| format!("over {it}")));
    };
    ensure!(theirs == cost, "clingo's optimum for {} is {theirs:?}, not {cost:?}", family.name);
    let time = lab.time(&format!("{}-clingo", family.name.replace(' ', "-")), || {
        clingo::solve(&program, BUDGET)
    })?;
    lab.targets.faster(&measure, ours, time, bound);
    Ok([duration(time), number(time / ours)])
}
