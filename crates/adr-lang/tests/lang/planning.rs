//! What the planner promises beyond the right cost: locality, honesty and reasons.

use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use adr_lang::recover::{Engine, Limit, Options, Plan, Progress, Recovery, Stage};

const SHOP: &str = include_str!("../../../../docs/examples/shop-style.adr");
const BROKERS: &str = include_str!("../../../../docs/examples/brokers-style.adr");

/// Long enough for the slowest machine. A search that is not local would still not finish.
fn patient() -> Options<'static> {
    Options::new().timeout(Duration::from_secs(120))
}

fn engine(text: &str) -> Engine {
    adr_lang::load_str("test.adr", text).unwrap().play().unwrap().into_engine()
}

/// The best plan, after checking that it repairs.
fn best(text: &str) -> Plan {
    let mut engine = engine(text);
    let recovery = engine.plan(&patient()).unwrap();
    let plan = recovery.best().unwrap_or_else(|| panic!("{recovery:?}"));
    engine.perform_all(plan.steps()).unwrap();
    assert!(engine.is_valid());
    plan.clone()
}

fn obstacles(text: &str) -> Vec<String> {
    match engine(text).plan(&patient()).unwrap() {
        Recovery::Impossible(obstacles) => obstacles.iter().map(ToString::to_string).collect(),
        other => panic!("{other:?}"),
    }
}

fn shop(cells: usize, crashed: impl Iterator<Item = usize>) -> String {
    let mut text = format!("{SHOP} system {{ r0: Shop(www) fixed user: User(www) }}\n");
    for k in 0..cells {
        writeln!(text, "apply grow to r{k} as s{k}, r{} apply open to s{k} as c{k}", k + 1)
            .unwrap();
        writeln!(text, "apply deploy to c{k} as a{k}, t{k} apply single to t{k} as d{k}").unwrap();
    }
    crashed.for_each(|k| writeln!(text, "rewrite crash at d{k}").unwrap());
    text
}

fn ring(stations: usize, burnt: &[usize]) -> String {
    let mut text = format!("{BROKERS} system {{ ring: Ring() }} apply close to ring as s0, s1\n");
    for k in 0..stations {
        let mut arc = format!("s{k}");
        if k > 0 && k + 1 < stations {
            writeln!(text, "apply extend to s{k} as a{k}, s{}", k + 1).unwrap();
            arc = format!("a{k}");
        }
        writeln!(text, "apply station to {arc} as k{k} apply install to k{k} as h{k}").unwrap();
        writeln!(text, "apply provision to h{k} as p{k}, d{k}").unwrap();
        writeln!(text, "apply format to d{k} as l{k} apply join to p{k} as b{k}").unwrap();
    }
    burnt.iter().for_each(|k| writeln!(text, "rewrite fire at h{k}").unwrap());
    text
}

const SITE: &str = "node Port
    edge Tier, Client, Server, Failed, Spare, Licence(Port)
    invariant served: forall Client(p). Server(p)\n";

#[test]
fn independent_faults_are_repaired_apart_and_proved_cheapest() {
    let plan = best(&shop(2000, (0..2000).step_by(20)));
    assert_eq!((plan.cost(), plan.is_optimal()), (200, true));
    assert_eq!((plan.removed().len(), plan.added().len()), (100, 100));
}

#[test]
fn faults_that_wait_for_each_other_are_repaired_in_order() {
    let plan = best(&ring(500, &[7, 8, 9, 200, 201]));
    assert_eq!((plan.cost(), plan.is_optimal()), (35, true));
}

#[test]
fn one_step_that_cures_two_faults_beats_a_cheaper_step_for_each() {
    let plan = best(&format!(
        "{SITE} edge Rack(Port, Port)
        production restart: Failed(p) {{ s: Server(p) }} cost 2
        production twin: Rack(p, q) {{ s: Server(p) t: Server(q) }} cost 3
        system {{ a: Client(u) b: Client(v) f: Failed(u) g: Failed(v) r: Rack(u, v) }}"
    ));
    assert_eq!((plan.cost(), plan.steps().len(), plan.is_optimal()), (3, 1, true));
}

#[test]
fn faults_that_compete_for_one_spare_have_no_plan() {
    let text = format!(
        "{SITE} edge Rack(Port, Port)
        production left: Rack(p, q) {{ fixed s: Server(p) }}
        production right: Rack(p, q) {{ fixed s: Server(q) }}
        system {{ a: Client(u) b: Client(v) r: Rack(u, v) }}"
    );
    assert!(matches!(engine(&text).plan(&patient()).unwrap(), Recovery::Impossible(_)));
}

#[test]
fn a_dear_step_is_found_among_endless_cheap_ones() {
    let plan = best(&format!(
        "{SITE} production split: Spare(p) {{ a: Spare(p) b: Spare(p) }}
        production buy: Spare(p) {{ s: Server(p) }} cost 1000000
        system {{ c: Client(u) x: Spare(u) }}"
    ));
    assert_eq!((plan.cost(), plan.is_optimal()), (1_000_000, true));
}

#[test]
fn a_type_that_nothing_makes_is_seen_although_the_steps_never_end() {
    let found = obstacles(&format!(
        "{SITE} keep Client edge Line(Port, Port)
        production then: Line(p, q) {{ a: Line(p, m) b: Line(m, q) }}
        production serve: Line(p, q) {{ c: Client(p) }}
        rule grow: x is Line => then(new Line, x)
        system {{ l: Line(u, v) }} apply serve to l as c"
    ));
    assert!(found.contains(&"nothing produces any `Server`".into()), "{found:?}");
}

#[test]
fn obstacles_name_what_is_in_the_way() {
    let restart = "production restart: Failed(p) { s: Server(p) }";
    for (rest, expected) in [
        ("system { c: Client(u) fixed f: Failed(u) }", "`f` is fixed"),
        ("keep Failed system { c: Client(u) f: Failed(u) }", "`keep Failed` forbids"),
        ("requires Licence(p) system { c: Client(u) f: Failed(u) }", "the contract of `restart`"),
        ("system { c: Client(u) f: Failed(v) }", "nothing produces any `Server` on `u`"),
    ] {
        let found = obstacles(&format!("{SITE} {restart} {rest}"));
        assert!(found.iter().any(|obstacle| obstacle.starts_with(expected)), "{found:?}");
    }
}

#[test]
fn a_search_that_gives_up_keeps_what_it_could_repair() {
    // Every way to a server on v leaves a licence, but no argument from the types shows it.
    let mut engine = engine(&format!(
        "{SITE} invariant free: no Licence
        production restart: Failed(p) {{ s: Server(p) }}
        production split: Spare(p) {{ a: Spare(p) b: Spare(p) }}
        production buy: Spare(p) {{ fixed s: Server(p) fixed l: Licence(p) }}
        system {{ a: Client(u) f: Failed(u) b: Client(v) x: Spare(v) }}"
    ));
    let Recovery::GaveUp(shortfall) = engine.plan(&patient().memory(100_000)).unwrap() else {
        panic!("the search has no end");
    };
    assert_eq!((shortfall.limit, shortfall.unrepaired), (Limit::Memory, 1));
    assert_eq!(shortfall.partial.unwrap().steps()[0].subject(), "f");
}

#[test]
fn a_fold_is_explained_by_the_step_that_it_prepares() {
    let mut engine = engine(&shop(1, 0..1));
    let plan = engine.plan(&patient()).unwrap().best().unwrap().clone();
    let [fold, apply] = &engine.explain(plan.steps()).unwrap()[..] else { panic!("{plan:?}") };
    assert_eq!(fold.prepares, Some(1));
    assert_eq!(fold.folded.as_ref().unwrap().1[0].type_name, "Lost");
    assert_eq!(apply.healed[0].invariant(), "stored");
    assert!(apply.preconditions.iter().all(|it| it.held));
}

#[test]
fn a_tie_with_many_huge_steps_does_not_take_quadratic_time() {
    let mut text = String::from(
        "edge Line, Dead, End()
        production longer: Line() { rest: Line() }
        production die: Line() { dead: Dead() }
        production revive: Dead() { end: End() }
        rule discard: x is Line => new Line
        invariant alive: no Dead
        system { l0: Line() }\n",
    );
    (0..5_000).for_each(|k| writeln!(text, "apply longer to l{k} as l{}", k + 1).unwrap());
    let mut engine = engine(&(text + "apply die to l5000"));
    let tried = AtomicU64::new(0);
    let count = |progress: Progress| tried.store(progress.steps_tried, Ordering::Relaxed);
    let recovery = engine.plan(&patient().on_progress(&count)).unwrap();
    assert_eq!(recovery.best().map(|plan| (plan.cost(), plan.is_optimal())), Some((1, true)));
    assert!(tried.into_inner() < 2_000);
}

#[test]
fn the_edges_behind_an_invariant_without_witnesses_are_repaired_apart() {
    for formula in ["no Failed", "not Failed(_)", "Server(_) and (forall Client(p). Server(p))"] {
        let mut text = format!(
            "node Port  edge Server, Failed, Client(Port)  invariant up: {formula}
            production restart: Failed(p) {{ server: Server(p) }}  add s: Server(u)\n"
        );
        // More steps than the repair of one group may have.
        for k in 0..1200 {
            writeln!(text, "add f{k}: Failed(n{k})  add c{k}: Client(n{k})").unwrap();
        }
        assert_eq!(engine(&text).violations().len(), 1);
        let plan = best(&text);
        assert_eq!((plan.cost(), plan.is_optimal()), (1200, true), "{formula}");
    }
}

#[test]
fn a_step_that_only_replaces_a_folded_edge_is_explained_by_that() {
    let text = "edge Tier, Bad, Good()  invariant fine: no Bad  system { t: Tier() }
        production bad: Tier() { b: Bad() }  production good: Tier() { g: Good() }  apply bad to t";
    let reasons = engine(text).explain(best(text).steps()).unwrap();
    let told: Vec<_> = reasons.iter().map(|it| (it.healed.len(), it.replaces_a_fold)).collect();
    assert_eq!(told, [(1, false), (0, true)]);
}

/// `count` waiting jobs, as many machines, and a style that has `place`.
fn jobs(count: usize, style: &str) -> String {
    let edges = (0..count).map(|k| format!("j{k}: Waiting(j{k}) m{k}: Machine(m{k})\n"));
    format!(
        "node Job, Host  edge Waiting(Job)  edge Machine(Host)  edge On(Job, Host)
        invariant placed: no Waiting  {style}  system {{ {} }}",
        edges.collect::<String>()
    )
}

#[test]
fn a_capacity_that_only_a_guard_states_is_kept() {
    let place = "production place[m: Host]: Waiting(j) { on: On(j, m) }";
    let plan = best(&jobs(30, &format!("{place} requires Machine(m) and not On(_, m)")));
    assert_eq!((plan.cost(), plan.is_optimal()), (30, true));
}

#[test]
fn a_node_that_the_plan_creates_can_be_passed() {
    let plan = best(&jobs(
        9,
        "edge Cloud()  edge Rented(Host)  system { cloud: Cloud() }
        production rent: Cloud() { host: Rented(new_host) }
        production place[m: Host]: Waiting(j) { on: On(j, m) } requires Rented(m)",
    ));
    assert_eq!((plan.cost(), plan.is_optimal()), (10, true));
}

#[test]
fn the_least_number_is_a_numeral_like_any_other() {
    let plan = best(&jobs(
        9,
        "edge Sized(Job, int, int)  edge Size(int)  system { size: Size(3) }
        production place[k: int]: Waiting(j) { sized: Sized(j, k, -9223372036854775808) }
        invariant above: forall Sized(_, k, least). least < k",
    ));
    assert_eq!((plan.cost(), plan.is_optimal()), (9, true));
}

#[test]
fn in_a_deadlock_one_job_steps_aside() {
    let by_production = "production place[m: Host]: On(j, _old) { on: On(j, m) } requires FREE";
    let by_rule = "edge Job(Job)  production place[m: Host]: Job(j) { on: On(j, m) }
        rule move[m: Host]: place(on) => place[m](on) requires FREE";
    for (style, job) in [
        (by_production, "add job#: On(j#, m#)"),
        (by_rule, "add job#: Job(j#)  apply place[m#] to job#"),
    ] {
        let mut text = format!(
            "node Job, Host  edge Machine(Host)  edge On, Wants(Job, Host)  {style}
            invariant content: forall On(j, m). Wants(j, m)  system {{ spare: Machine(spare) }}"
        )
        .replace("FREE", "Machine(m) and not On(_, m)");
        // Each job wants the machine of the next.
        for k in 0..30 {
            let (next, job) = ((k + 1) % 30, job.replace('#', &k.to_string()));
            write!(text, " add m{k}: Machine(m{k}) add w{k}: Wants(j{k}, m{next}) {job}").unwrap();
        }
        let recovery = engine(&text).plan(&patient().only(Stage::LocalSearch)).unwrap();
        let plan = recovery.best().unwrap();
        assert_eq!((plan.cost(), plan.lower_bound()), (31, 30), "{style}");
    }
}

#[test]
fn a_step_that_no_node_can_fill_hides_no_other() {
    let plan = best(
        "node Host  edge Tier, Good()  edge On(Host)  invariant done: Good()
        production borrow[m: Host]: Tier() { on: On(m) }
        production good: Tier() { good: Good() } cost 5
        rule settle: borrow(_on) => good(new Good)
        system { tier: Tier() }",
    );
    assert_eq!((plan.cost(), plan.is_optimal()), (5, true));
}

#[test]
fn arguments_come_from_joining_the_invariants_too() {
    let mut text = jobs(
        600,
        "edge Needs(Job, int)  edge Offers(Host, int)
        production place[m: Host]: Waiting(j) { on: On(j, m) }
        invariant alone: forall On(a, m), On(b, m). a = b
        invariant suited: forall Needs(j, kind), On(j, m). Offers(m, kind)",
    );
    for k in 0..600 {
        let (needed, offered) = (7 * k % 600 / 3, k / 3);
        write!(text, " add n{k}: Needs(j{k}, {needed}) add o{k}: Offers(m{k}, {offered})").unwrap();
    }
    let plan = best(&text);
    assert_eq!((plan.cost(), plan.is_optimal()), (600, true));

    let told = obstacles(&format!("{text} add odd: Needs(j0, -1)")).concat();
    assert!(told.contains("j0") && told.contains("`suited`"), "{told}");
}

#[test]
fn no_more_machines_are_rented_than_the_jobs_need() {
    let slots: String = (0..12).map(|k| format!("slot{k}: Slot() ")).collect();
    let plan = best(&jobs(
        50,
        &format!(
            "edge Slot()  edge Rented(Host)  system {{ {slots} }}
            production rent: Slot() {{ host: Rented(new_host) }} cost 3
            production place[m: Host]: Waiting(j) {{ on: On(j, m) }}
            invariant hosted: forall On(_, m). Rented(m)
            invariant fits: forall Rented(m). count {{ On(_, m) }} <= 8"
        ),
    ));
    assert_eq!((plan.cost(), plan.is_optimal()), (50 + 7 * 3, true));
}
