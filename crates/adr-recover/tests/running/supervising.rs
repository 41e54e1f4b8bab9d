//! The loop that acts, in a world whose clock the test holds.

use std::time::{Duration, Instant};

use adr_recover::watch::{
    Effect, Enacted, Event, History, Intent, Supervisor, Taken, Watch, World,
};
use adr_recover::{Options, Report, Step};

use crate::shop::{add, fault, shop, texts, title, titles, watch};

struct Pretend {
    now: Instant,
    /// An action fails if its title starts with one of these.
    failing: Vec<&'static str>,
    /// The supervisor is stopped in the middle of an action with this title.
    fatal: &'static str,
    journal: Vec<Step>,
    last: Option<(Effect, Intent)>,
}

impl Pretend {
    fn failing(failing: &[&'static str]) -> Self {
        let (now, failing) = (Instant::now(), failing.to_vec());
        Self { now, failing, fatal: "", journal: Vec::new(), last: None }
    }

    fn strike(&mut self, supervisor: &mut Supervisor<'_>, name: &str, at: &str) -> Report {
        let step = fault(supervisor.engine(), name, at);
        supervisor.take(Event::Step(&step), self).unwrap()
    }

    /// Moves the clock on to the next retry, and says by how much.
    fn wait(&mut self, supervisor: &Supervisor<'_>) -> Duration {
        let delay = supervisor.due().unwrap() - self.now;
        self.now += delay;
        delay
    }
}

impl World for Pretend {
    fn enact(&mut self, effect: &Effect, intent: &Intent) -> Enacted {
        self.last = Some((effect.clone(), intent.clone()));
        match title(effect) {
            title if title == self.fatal => Enacted::Interrupted,
            title if self.failing.iter().any(|it| title.starts_with(it)) => Enacted::Failed,
            _ => Enacted::Done,
        }
    }

    fn record(&mut self, taken: Taken<'_>) {
        self.journal.push(taken.step().clone());
    }

    fn now(&self) -> Instant {
        self.now
    }
}

fn supervisor(cells: &[&str]) -> Supervisor<'static> {
    Supervisor::new(watch(&shop(cells)))
}

#[test]
fn when_a_step_fails_the_dearer_repair_is_used_and_not_the_same_by_a_detour() {
    let (mut supervisor, mut world) = (supervisor(&["eu"]), Pretend::failing(&["single"]));
    let report = world.strike(&mut supervisor, "crash", "eu-db");
    // To fold the cell and derive a new single store would cost less than `managed`.
    assert_eq!(titles(&report.failed), ["single at eu-store"]);
    assert_eq!(titles(&report.actions), ["fold at eu-store", "managed at eu-store"]);
    assert_eq!((world.journal.len(), supervisor.due()), (3, None));
}

#[test]
fn a_failed_step_is_tried_again_after_a_growing_delay() {
    let second = Duration::from_secs(1);
    let mut supervisor = supervisor(&["eu"]).with_delays(second, 5 * second);
    let mut world = Pretend::failing(&["single", "managed"]);
    let report = world.strike(&mut supervisor, "crash", "eu-db");
    assert_eq!(texts(&report.unrepaired), ["stored(eu-app)"]);
    for seconds in [1, 2, 4, 5, 5] {
        assert_eq!(world.wait(&supervisor), seconds * second);
        let retry = supervisor.tend(&mut world).unwrap();
        assert_eq!(titles(&retry.failed), ["single at eu-store", "managed at eu-store"]);
    }
    world.failing.clear();
    assert_eq!(supervisor.tend(&mut world), None, "too early");
    world.wait(&supervisor);
    assert_eq!(titles(&supervisor.tend(&mut world).unwrap().actions), ["single at eu-store"]);
}

#[test]
fn a_failure_in_one_place_does_not_hold_up_another() {
    let mut supervisor = supervisor(&["eu", "us"]);
    let mut world = Pretend::failing(&["single at eu", "managed at eu"]);
    world.strike(&mut supervisor, "crash", "eu-db");
    let report = world.strike(&mut supervisor, "crash", "us-db");
    assert_eq!(titles(&report.actions), ["fold at us-store", "single at us-store"]);
    assert_eq!(texts(&report.unrepaired), ["stored(eu-app)"]);
}

#[test]
fn a_cell_that_was_folded_is_derived_again_though_nothing_is_violated() {
    let (mut supervisor, mut world) = (supervisor(&["eu"]), Pretend::failing(&["deploy"]));
    let report = world.strike(&mut supervisor, "hang", "eu-app");
    assert_eq!(titles(&report.actions), ["fold at eu-store", "fold at eu"]);
    assert!(report.unrepaired.is_empty());
    assert_eq!(supervisor.intent().folded(), ["eu"]);

    world.failing.clear();
    world.wait(&supervisor);
    let retry = supervisor.tend(&mut world).unwrap();
    assert_eq!(titles(&retry.actions), ["deploy at eu", "single at store"]);
    assert!(supervisor.intent().is_empty() && supervisor.due().is_none());
}

#[test]
fn after_a_crash_the_same_action_is_repeated_under_the_same_id() {
    let mut world = Pretend { fatal: "managed at eu-store", ..Pretend::failing(&["single"]) };
    world.strike(&mut supervisor(&["eu"]), "crash", "eu-db");
    let (interrupted, intent) = world.last.unwrap();

    let mut engine = shop(&["eu"]);
    let mut history = History::new(&engine).intending(intent);
    for step in &world.journal {
        history.replay(&mut engine, step).unwrap();
    }
    // A new search would prefer `single`, and leave the world with two databases.
    let mut restarted = Supervisor::new(Watch::resume(engine, history));
    assert_eq!(restarted.tend(&mut Pretend::failing(&[])).unwrap().actions, [interrupted]);
}

#[test]
fn what_is_broken_at_the_start_is_due_at_once() {
    let mut engine = shop(&["eu"]);
    assert_eq!(Supervisor::new(watch(&engine)).due(), None);
    engine.perform(&fault(&engine, "crash", "eu-db")).unwrap();
    let mut supervisor = Supervisor::new(watch(&engine));
    assert!(supervisor.due().unwrap() <= Instant::now());
    let report = supervisor.tend(&mut |_: &Effect| true).unwrap();
    assert_eq!(texts(&report.repaired.unwrap()), ["stored(eu-app)"]);
}

#[test]
fn a_step_that_leaves_the_violations_alone_may_still_allow_a_repair() {
    let (engine, mut world) = (shop(&[]), Pretend::failing(&[]));
    let mut supervisor = Supervisor::new(watch(&engine));
    for step in [add(&engine, "x", "User", &["lan"]), add(&engine, "spare", "Cell", &["lan"])] {
        assert_eq!(supervisor.take(Event::Step(&step), &mut world).unwrap().actions, []);
    }
    assert!(supervisor.has_work());
    let report = supervisor.tend(&mut world).unwrap();
    assert_eq!(titles(&report.actions), ["deploy at spare", "single at store"]);
}

#[test]
fn a_search_that_runs_out_of_time_goes_on_beside_the_stream() {
    let (engine, mut world) = (shop(&["eu"]), Pretend::failing(&[]));
    let hasty = Watch::new(engine.clone()).with_options(Options::new().timeout(Duration::ZERO));
    let mut supervisor = Supervisor::new(hasty);
    assert_eq!(world.strike(&mut supervisor, "crash", "eu-db").actions, []);

    let search = supervisor.long_search().unwrap();
    assert!(supervisor.long_search().is_none(), "one is enough");
    let searched = std::thread::spawn(|| search.run());
    supervisor.take(Event::Step(&add(&engine, "u", "User", &["www"])), &mut world).unwrap();
    let report = supervisor.adopt(searched.join().unwrap(), &mut world).unwrap();
    assert_eq!(titles(&report.actions), ["fold at eu-store", "single at eu-store"]);
    assert!(supervisor.long_search().is_none());
}

#[test]
fn a_plan_that_events_have_overtaken_is_dropped() {
    let (engine, mut world) = (shop(&["eu"]), Pretend::failing(&[]));
    let hasty = Watch::new(engine.clone()).with_options(Options::new().timeout(Duration::ZERO));
    let mut supervisor = Supervisor::new(hasty);
    world.strike(&mut supervisor, "crash", "eu-db");
    let searched = supervisor.long_search().unwrap().run();
    let by_hand = add(&engine, "spare", "Database", &["eu-sql"]);
    supervisor.take(Event::Step(&by_hand), &mut world).unwrap();
    assert_eq!(supervisor.adopt(searched, &mut world), None);
    assert!(world.last.is_none());
}
