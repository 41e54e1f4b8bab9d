//! Snapshots.

use adr_recover::graph::Mark;
use adr_recover::{Engine, Snapshot, SnapshotError};

use crate::shop::{add, fault, remove, shop, snapshot, texts, ty};

const US_DB: [&str; 3] = ["us-db", "Database", "us-sql"];

fn forest(engine: &Engine) -> String {
    format!("{:?}", engine.system())
}

#[test]
fn edges_that_are_gone_have_failed_in_forest_order_and_new_ones_are_added() {
    let mut engine = shop(&["eu", "us", "asia"]);
    let seen = snapshot(&engine, &["Database"], &[["extra", "Database", "eu-sql"], US_DB]);
    let expected = [
        fault(&engine, "crash", "eu-db"),
        fault(&engine, "crash", "asia-db"),
        add(&engine, "extra", "Database", &["eu-sql"]),
    ];
    assert_eq!(engine.observe(&seen).unwrap().steps, expected);
    assert_eq!(engine.observe(&seen).unwrap().steps, []);
}

#[test]
fn a_fault_whose_result_is_observed_strikes_only_if_that_result_is_seen() {
    let mut engine = shop(&["eu", "us"]);
    let seen = snapshot(&engine, &["Database", "Lost"], &[["us-db", "Lost", "us-sql"]]);
    let expected = [remove("eu-db"), fault(&engine, "crash", "us-db")];
    assert_eq!(engine.observe(&seen).unwrap().steps, expected);
}

#[test]
fn a_missing_leaf_is_put_back_but_what_was_declared_failed_stays_so() {
    let mut engine = shop(&["eu", "us"]);
    engine.perform_all(&[remove("eu-db"), fault(&engine, "crash", "us-db")]).unwrap();
    let seen = snapshot(&engine, &["Database"], &[["eu-db", "Database", "eu-sql"], US_DB]);
    let observation = engine.observe(&seen).unwrap();
    assert_eq!(observation.steps, [add(&engine, "eu-db", "Database", &["eu-sql"])]);
    assert_eq!(
        texts(&observation.left_out),
        ["`us-db` is left out, as `us-db: Lost(us-sql)` still has that name"]
    );
}

#[test]
fn a_root_may_move_but_a_leaf_of_a_tree_keeps_its_name_where_it_was() {
    let mut engine = shop(&["eu"]);
    engine.perform(&add(&engine, "root", "Database", &["a"])).unwrap();
    let moved = [["eu-db", "Database", "b"], ["root", "Database", "b"]];
    let seen = snapshot(&engine, &["Database"], &moved);
    let expected = [remove("eu-db"), remove("root"), add(&engine, "root", "Database", &["b"])];
    let observation = engine.observe(&seen).unwrap();
    assert_eq!((&observation.steps[..], observation.left_out.len()), (&expected[..], 1));
    assert_eq!(engine.observe(&seen).unwrap().steps, []);
}

#[test]
fn a_snapshot_is_taken_whole_or_not_at_all() {
    let mut engine = shop(&["eu"]);
    let before = forest(&engine);
    let on_the_door = snapshot(&engine, &["Database"], &[["odd", "Database", "www"]]);
    let refusal = engine.observe(&on_the_door).unwrap_err();
    assert!(matches!(refusal, SnapshotError::Refused { name, .. } if name == "odd"));
    assert_eq!(forest(&engine), before);
}

#[test]
fn an_edge_that_does_not_belong_in_a_snapshot_is_refused() {
    let engine = shop(&[]);
    let (database, lost) = (ty(&engine, "Database"), ty(&engine, "Lost"));
    let mut seen = Snapshot::new(engine.style().types(), [database]);
    let mut add = |name, ty, nodes: &[&str]| seen.add(name, ty, nodes.to_vec(), Mark::Fixed);
    assert_eq!(add("db", database, &["a"]), Ok(()));
    assert!(matches!(add("db", database, &["b"]), Err(SnapshotError::Duplicate { .. })));
    assert!(matches!(add("x", lost, &["a"]), Err(SnapshotError::Unobserved { .. })));
    assert!(matches!(add("x", database, &[]), Err(SnapshotError::Type(_))));
    assert_eq!(seen.edge_count(), 1);
}
