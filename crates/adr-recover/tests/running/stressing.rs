//! Stress tests. `adr-lang` holds them against brute force on random styles.

use std::time::Duration;

use adr_recover::stress::{Cost, Options, Outcome};
use adr_recover::{Engine, Limit};

use crate::shop::{add, fault, shop};

fn cells(count: usize) -> Engine {
    let names: Vec<String> = (0..count).map(|number| format!("c{number}")).collect();
    shop(&names.iter().map(String::as_str).collect::<Vec<_>>())
}

fn patient() -> Options<'static> {
    Options::new().timeout(Duration::from_secs(600))
}

#[test]
fn cells_that_are_alike_are_one_case() {
    let report = cells(50).stress(&patient().faults(2));
    assert_eq!((report.outcome, report.worst.cost()), (Outcome::Resilient, Some(8)));
    // Each of 100 edges can fail once.
    assert_eq!((report.coverage.sequences, report.coverage.cases), (1 + 100 + 100 * 99, 7));
}

#[test]
fn components_are_ranked_with_single_points_of_failure_first() {
    let mut engine = shop(&["eu"]);
    let legacy =
        [add(&engine, "old-db", "Database", &["s"]), add(&engine, "old", "App", &["w", "s"])];
    engine.perform_all(&legacy).unwrap();
    let report = engine.stress(&patient());
    assert_eq!(report.outcome, Outcome::Fragile);
    assert_eq!(report.worst.faults, [fault(&engine, "crash", "old-db")]);
    let ranking: Vec<_> = report.ranking.iter().map(|it| (&*it.component, it.cost)).collect();
    let expected = [
        ("old-db", Cost::Unrepairable),
        ("old", Cost::Unrepairable),
        ("eu-app", Cost::Exactly(4)),
        ("eu-db", Cost::Exactly(2)),
    ];
    assert_eq!(ranking, expected);
}

#[test]
fn a_limit_on_cost_finds_the_shortest_sequence_that_passes_it() {
    let report = cells(5).stress(&patient().faults(4).max_cost(7));
    assert_eq!((report.outcome, report.worst.faults.len()), (Outcome::Fragile, 2));
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let on = |threads| cells(6).stress(&patient().faults(3).threads(threads));
    assert_eq!(on(1), on(4));
}

#[test]
fn with_no_time_nothing_is_claimed() {
    let report = cells(2).stress(&Options::new().timeout(Duration::ZERO));
    assert_eq!(report.outcome, Outcome::GaveUp(Limit::Time));
}
