//! The loop that leaves the real work to its caller.

use adr_recover::watch::{Event, History, Watch};
use adr_recover::{Options, Recovery};

use crate::shop::{add, fault, remove, shop, snapshot, texts, titles, watch};

#[test]
fn a_report_says_what_to_stop_and_start() {
    let engine = shop(&["eu"]);
    let report = watch(&engine).step(&fault(&engine, "crash", "eu-db")).unwrap();
    assert_eq!(titles(&report.actions), ["fold at eu-store", "single at eu-store"]);
    assert_eq!(texts(&report.actions[0].removed), ["eu-db: Lost(eu-sql)"]);
    assert_eq!(texts(&report.actions[1].added), ["db: Database(eu-sql)"]);
    assert!(report.unrepaired.is_empty() && report.repair().is_empty());
}

#[test]
fn a_repair_that_a_hopeless_violation_held_up_is_made_when_that_goes() {
    let engine = shop(&["eu"]);
    let mut watch = watch(&engine).healing(true);
    watch.step(&add(&engine, "x", "User", &["lan"])).unwrap();
    let held_up = watch.step(&fault(&engine, "crash", "eu-db")).unwrap();
    assert_eq!(texts(&held_up.unrepaired), ["stored(eu-app)", "reachable(x)"]);
    let freed = watch.step(&remove("x")).unwrap();
    assert_eq!(texts(&freed.repaired.unwrap()), ["stored(eu-app)"]);
}

#[test]
fn a_partial_plan_goes_round_a_hopeless_violation() {
    let engine = shop(&["eu"]);
    let mut watch = watch(&engine).healing(true).partial(true);
    watch.step(&add(&engine, "x", "User", &["lan"])).unwrap();
    let report = watch.step(&fault(&engine, "crash", "eu-db")).unwrap();
    assert!(matches!(report.recovery, Some(Recovery::Impossible(_))));
    assert_eq!(titles(&report.actions), ["fold at eu-store", "single at eu-store"]);
    assert_eq!(texts(&report.unrepaired), ["reachable(x)"]);
}

#[test]
fn no_name_comes_back_even_after_a_restart() {
    let (start, mut journal, mut names) = (shop(&["eu"]), Vec::new(), vec!["eu-db".to_string()]);
    for _ in 0..4 {
        let mut engine = start.clone();
        let mut history = History::new(&engine);
        for step in &journal {
            history.replay(&mut engine, step).unwrap();
        }
        let mut watch = Watch::resume(engine, history).with_options(Options::new()).healing(true);
        let crash = fault(&start, "crash", names.last().unwrap());
        let report = watch.take(Event::Step(&crash), |taken| journal.push(taken.step().clone()));
        names.push(report.unwrap().actions[1].added[0].name.clone());
    }
    assert_eq!(names, ["eu-db", "db", "db-2", "db-3", "db-4"]);
}

#[test]
fn no_step_of_a_refused_snapshot_is_recorded() {
    let engine = shop(&["eu"]);
    let odd = snapshot(&engine, &["Database"], &[["odd", "Database", "www"]]);
    let refused = watch(&engine).take(Event::Observe(&odd), |_| panic!("nothing has happened"));
    assert!(refused.is_err());
}
