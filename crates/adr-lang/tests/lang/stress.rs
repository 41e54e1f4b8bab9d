//! Stress tests against planning for every sequence of faults, on random styles.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::time::Duration;

use adr_lang::load_str;
use adr_lang::recover::stress::{self, Cost, Outcome};
use adr_lang::recover::{Action, Engine, Options, Recovery, Step};
use adr_lang::rewrite::RuleKind;
use adr_model::{Generator, Tally, for_each_seed, real};

/// The cost of a plan that does not exist.
const NEVER: u64 = u64::MAX;
/// Beyond this many sequences, brute force takes too long for a test.
const MAX_SEQUENCES: usize = 120;

/// Every legal fault, with every choice of live nodes.
fn faults(engine: &Engine) -> Vec<Step> {
    let (graph, mut steps) = (engine.graph(), Vec::new());
    for (id, rule) in engine.style().rules().iter().filter(|it| it.1.kind() == RuleKind::Fault) {
        let mut choices = vec![Vec::new()];
        for (_, ty) in rule.node_parameters() {
            let live = graph.nodes().filter(|&node| graph.node_type(node) == Some(ty));
            let longer = |node| {
                let name = vec![graph.node_name(node).to_string()];
                choices.iter().map(move |chosen| [chosen.clone(), name.clone()].concat())
            };
            choices = live.flat_map(longer).collect();
        }
        for vertex in engine.system().vertices().filter(|&it| rule.matcher().matches_at(it)) {
            let step = Step::of(Action::Rewrite(id), &vertex.name().to_string(), Vec::new());
            steps.extend(choices.iter().map(|nodes| step.clone().passing(nodes)));
        }
    }
    steps
}

/// `None` if the planner cannot tell.
fn cost(engine: &mut Engine, max_cost: u64) -> Option<u64> {
    let options = Options::new().max_cost(max_cost).timeout(Duration::from_millis(100));
    match engine.plan(&options).unwrap() {
        Recovery::Valid => Some(0),
        Recovery::Impossible(_) => Some(NEVER),
        recovery => recovery.best().filter(|plan| plan.is_optimal()).map(|plan| plan.cost()),
    }
}

/// Every sequence of up to `length` faults, shortest first, with the cost of its best plan.
fn every_sequence(start: &Engine, length: usize, max_cost: u64) -> Option<Vec<(Vec<Step>, u64)>> {
    let (mut states, mut next) = (vec![(Vec::new(), start.clone())], 0);
    while let Some((before, engine)) = states.get(next).filter(|it| it.0.len() < length).cloned() {
        for fault in faults(&engine) {
            let mut after = engine.clone();
            if after.perform(&fault).is_ok() {
                states.push(([before.clone(), vec![fault]].concat(), after));
            }
        }
        next += 1;
        (states.len() <= MAX_SEQUENCES).then_some(())?;
    }
    states.into_iter().map(|(steps, mut it)| Some((steps, cost(&mut it, max_cost)?))).collect()
}

fn check(engine: &Engine, length: usize, max_cost: u64, tally: &mut Tally) {
    let Some(all) = every_sequence(engine, length, max_cost) else { return };
    let worst = all.iter().map(|it| it.1).max().unwrap();
    let shortest = all.iter().find(|it| it.1 == worst).unwrap().0.len();

    let options = stress::Options::new().faults(length).max_cost(max_cost);
    let report = engine.stress(&options.timeout(Duration::from_secs(60)));
    let outcome = if worst == NEVER { Outcome::Fragile } else { Outcome::Resilient };
    assert_eq!((report.outcome, report.worst.cost().unwrap_or(NEVER)), (outcome, worst));
    assert!(all.contains(&(report.worst.faults.clone(), worst)), "{:?}", report.worst);
    assert_eq!(report.worst.faults.len(), shortest);
    if outcome == Outcome::Resilient {
        assert_eq!(report.coverage.sequences, all.len() as u128);
        let mut repaired = engine.clone();
        repaired.perform_all(&report.worst.faults).unwrap();
        repaired.perform_all(report.worst.recovery.best().map_or(&[], |it| it.steps())).unwrap();
        assert!(repaired.is_valid());
    }
    if length == 1 && all[0].1 != NEVER {
        let mut expected = BTreeMap::new();
        for (steps, cost) in &all[1..] {
            let known = expected.entry(steps[0].subject()).or_insert(0);
            *known = *cost.max(known);
        }
        let cost = |cost| if cost == NEVER { Cost::Unrepairable } else { Cost::Exactly(cost) };
        let ranked = report.ranking.iter().map(|it| (expected[&*it.component], it.cost));
        assert!(ranked.clone().all(|(ours, theirs)| cost(ours) == theirs), "{:?}", report.ranking);
        assert!(ranked.rev().map(|it| it.0).is_sorted() && report.ranking.len() == expected.len());
    }
    let is_resilient = outcome == Outcome::Resilient;
    tally.count("fragile after a fault", !is_resilient && shortest > 0);
    tally.count("resilient at a cost", is_resilient && worst > 0 && shortest > 0);
    tally.count("fewer cases than sequences", is_resilient && report.coverage.cases < all.len());
}

#[test]
fn it_agrees_with_brute_force_on_random_styles() {
    let mut tally = Tally::default();
    for_each_seed(90, |random| {
        if random.chance(40) {
            random.everything();
        }
        let mut case = if random.chance(70) { random.twice_broken() } else { random.broken() };
        for _ in 0..2 {
            let mut fault = random.rule(&case.style);
            fault.fault = true;
            case.style.rules.push(fault);
        }
        let mut engine = real::engine(&case);
        let options = Options::new().max_cost(8).timeout(Duration::from_millis(100));
        if let Some(plan) = engine.plan(&options).unwrap().best().filter(|_| random.chance(85)) {
            engine.perform_all(plan.steps()).unwrap();
        }
        let max_cost = [1, 2, 8][random.number(0..=2)];
        check(&engine, random.number(1..=3), max_cost, &mut tally);
    });
    tally.assert_each_at_least(3);
}

/// A shop whose cells are nearly alike: they differ in their stores, in their places in the tree,
/// or only in the rings that they are backed up in.
fn shop(random: &mut Generator) -> String {
    let mut text = String::from(
        "node Http, Sql, Wal
        edge Shop, Cell(Http)  edge App(Http, Sql)  edge Store, Database, Lost(Sql)
        edge Primary, Down(Sql, Wal)  edge Standby(Wal)  edge Backup(Sql, Sql)  edge Job()  edge Reads(Sql)
        production grow: Shop(d) { left: Shop(d)  right: Shop(d) }
        production open: Shop(d) { app: App(d, sql)  store: Store(sql) } cost 3
        production single: Store(s) { db: Database(s) } cost 2
        production replicated: Store(s) { primary: Primary(s, w)  standby: Standby(w) } cost 3
        production read[s: Sql]: Job() { reads: Reads(s) }
        fault crash: d is Database => new Lost
        keep Reads\n",
    );
    for item in [
        "fault outage: p is Primary => new Down",
        "fault surge[other: Sql]: p is Primary(s, _) => new Down requires Lost(other) and Backup(s, other)",
        "fault stray[to: Sql]: read[from](r) => read[to](r) requires from != to",
        "fault mixup[a: Sql, b: Sql]: read[from](r) => read[b](r) requires Backup(from, a) and Backup(a, b)",
        "fault shuffle: grow(x, y) => grow(y, x)",
        "rule failover: replicated(p is Down, s) => replicated(new Primary, new Standby)",
        "rule shed: grow(open(a, s), rest) => rest",
        "invariant stored: forall App(_, s). Database(s) or Primary(s, _)",
        "invariant served: forall Reads(s). not Lost(s)",
        "invariant backed: forall Backup(a, b). not (Lost(a) and Lost(b))",
        "invariant apart: forall Backup(a, b), Backup(b, c). not (Lost(a) and Lost(c))",
    ] {
        text.extend(random.chance(45).then(|| format!("{item}\n")));
    }
    let (cells, mixed) = (random.number(2..=6), if random.chance(50) { 30 } else { 0 });
    let mut open = vec!["s".to_string()];
    text += "system { s: Shop(www) }\n";
    while open.len() < cells {
        let shop = open.swap_remove(random.number(0..=open.len() - 1));
        writeln!(text, "apply grow to {shop} as {shop}l, {shop}r").unwrap();
        open.extend([format!("{shop}l"), format!("{shop}r")]);
    }
    for (cell, shop) in open.iter().enumerate() {
        let store = if random.chance(mixed) { "replicated" } else { "single" };
        writeln!(text, "apply open to {shop} as app{cell}, store{cell} with sql = q{cell}")
            .unwrap();
        writeln!(text, "apply {store} to store{cell}").unwrap();
    }
    let mut first = if random.chance(50) { 0 } else { cells };
    while first < cells {
        let ring = random.number(1..=cells - first);
        for (cell, next) in (0..ring).map(|place| (first + place, first + (place + 1) % ring)) {
            writeln!(text, "add b{cell}: Backup(q{cell}, q{next})").unwrap();
        }
        first += ring;
    }
    for job in 0..random.number(0..=2) {
        let cell = random.number(0..=cells - 1);
        writeln!(text, "add j{job}: Job()  apply read[q{cell}] to j{job}").unwrap();
    }
    text
}

#[test]
fn it_agrees_with_brute_force_where_places_are_nearly_alike() {
    let mut tally = Tally::default();
    for_each_seed(80, |random| {
        let text = shop(random);
        println!("{text}");
        let engine = load_str("shop", &text).unwrap().play().unwrap().into_engine();
        let max_cost = if random.chance(50) { random.number(2..=6) } else { 12 };
        check(&engine, random.number(1..=3), max_cost as u64, &mut tally);
    });
    tally.assert_each_at_least(2);
}
