//! The invariants as Datalog, which ascent compiles to Rust. Each join starts from its smallest
//! relation and goes on by keys.

use std::time::{Duration, Instant};

use adr_recover::graph::Graph;

/// The result of one run.
#[derive(Clone, Debug)]
pub struct Check {
    /// How many violations each invariant has.
    pub counts: Vec<usize>,
    /// The time that the rules took. Building the indexes counts as loading, as it does for adr.
    pub time: Duration,
}

ascent::ascent! {
    struct Railway;

    relation entry(u32, u32);
    relation exit(u32, u32);
    relation go(u32);
    relation follows(u32, u32);
    relation sets(u32, u32, u32);
    relation switch(u32, u32);
    relation defined_by(u32, u32);
    relation watches(u32, u32);
    relation connects_to(u32, u32);

    relation unwatched(u32, u32);
    unwatched(track, position) <-- switch(track, position), !watches(_, track);

    relation unset(u32, u32, u32);
    unset(route, order, track) <--
        entry(route, signal), go(signal), follows(route, order),
        sets(order, track, ordered), switch(track, actual), if ordered != actual;

    relation unlisted(u32, u32, u32);
    unlisted(route, order, sensor) <--
        follows(route, order), sets(order, track, _), watches(sensor, track),
        !defined_by(route, sensor);

    relation unsignalled(u32, u32, u32, u32);
    unsignalled(route, track, onward, next) <--
        exit(route, signal), defined_by(route, sensor), watches(sensor, track),
        connects_to(track, onward), watches(other, onward), defined_by(next, other),
        if route != next, !entry(next, signal);
}

ascent::ascent! {
    struct Shop;

    relation user(u32);
    relation app(u32, u32);
    relation database(u32);
    relation primary(u32, u32);
    relation standby(u32);

    relation unreachable(u32);
    unreachable(door) <-- user(door), !app(door, _);

    relation unstored(u32, u32);
    unstored(door, sql) <-- app(door, sql), !database(sql), !primary(sql, _);

    relation unfollowed(u32, u32);
    unfollowed(sql, wal) <-- primary(sql, wal), !standby(wal);
}

/// Checks a railway.
pub fn railway(graph: &Graph) -> Check {
    let mut program = Railway {
        entry: pairs(graph, "Entry"),
        exit: pairs(graph, "Exit"),
        go: singles(graph, "Go"),
        follows: pairs(graph, "Follows"),
        sets: super::rows(graph, "Sets").map(|row| (row[0], row[1], row[2])).collect(),
        switch: pairs(graph, "Switch"),
        defined_by: pairs(graph, "DefinedBy"),
        watches: pairs(graph, "Watches"),
        connects_to: pairs(graph, "ConnectsTo"),
        ..Railway::default()
    };
    let start = Instant::now();
    program.run();
    let time = start.elapsed() - program.update_indices_duration;
    let Railway { unwatched, unset, unlisted, unsignalled, .. } = program;
    Check { counts: vec![unwatched.len(), unset.len(), unlisted.len(), unsignalled.len()], time }
}

/// Checks a shop.
pub fn shop(graph: &Graph) -> Check {
    let mut program = Shop {
        user: singles(graph, "User"),
        app: pairs(graph, "App"),
        database: singles(graph, "Database"),
        primary: pairs(graph, "Primary"),
        standby: singles(graph, "Standby"),
        ..Shop::default()
    };
    let start = Instant::now();
    program.run();
    let time = start.elapsed() - program.update_indices_duration;
    let Shop { unreachable, unstored, unfollowed, .. } = program;
    Check { counts: vec![unreachable.len(), unstored.len(), unfollowed.len()], time }
}

ascent::ascent! {
    struct Acyclic;

    relation next(u32, u32);

    relation reaches(u32, u32);
    reaches(a, b) <-- next(a, b);
    reaches(a, c) <-- reaches(a, b), next(b, c);

    relation on_a_cycle(u32, u32);
    on_a_cycle(a, b) <-- next(a, b), reaches(b, a);
}

/// Finds the `Next` edges that lie on a cycle.
pub fn acyclic(graph: &Graph) -> Check {
    let mut program = Acyclic { next: pairs(graph, "Next"), ..Acyclic::default() };
    let start = Instant::now();
    program.run();
    Check {
        time: start.elapsed() - program.update_indices_duration,
        counts: vec![program.on_a_cycle.len()],
    }
}

fn singles(graph: &Graph, ty: &str) -> Vec<(u32,)> {
    super::rows(graph, ty).map(|row| (row[0],)).collect()
}

fn pairs(graph: &Graph, ty: &str) -> Vec<(u32, u32)> {
    super::rows(graph, ty).map(|row| (row[0], row[1])).collect()
}
