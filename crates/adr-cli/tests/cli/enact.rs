//! `adr watch --enact` takes a step only once a program has done it.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Ran, Scratch, adr, adr_with_input, example, root, strings, titles};
use crate::watch::{Live, STYLE, wait_with_input_open};

const RESTART: &str = "apply restart to s as server";
const REINSTALL: &str = "apply reinstall to s as fresh";

struct Setting {
    args: Vec<String>,
    scratch: Scratch,
}

impl Setting {
    /// The program logs its action, which `body` finds in `$action`.
    fn new(body: &str) -> Self {
        let scratch = Scratch::new();
        let dearer = "\nproduction reinstall: Failed(p) { fresh: Server(p) } cost 5";
        let style = scratch.write("style.adr", format!("{STYLE}{dearer}"));
        let program = scratch.program(&format!("action=$(tee -a log)\n{body}"));
        let args = [style, "--journal".into(), scratch.path("journal"), "--enact".into(), program];
        Self { args: args.into(), scratch }
    }

    fn args<'a>(&'a self, more: &[&'a str]) -> Vec<&'a str> {
        let patient = if more.contains(&"--timeout") { &[][..] } else { &["--timeout", "10"] };
        self.args.iter().map(String::as_str).chain([patient, more].concat()).collect()
    }

    fn watch(&self, more: &[&str], input: &str) -> Ran {
        adr_with_input(&[&["watch", "--json"], &self.args(more)[..]].concat(), input).exits(0)
    }

    fn journal(&self) -> Vec<String> {
        let text = fs::read_to_string(self.scratch.path("journal")).unwrap();
        text.lines().skip(1).map(|line| line.split("  //").next().unwrap().into()).collect()
    }
}

#[test]
fn the_program_reads_the_action_and_its_output_goes_to_standard_error() {
    let setting =
        Setting::new("echo starting; grep -q restart journal && exit 1; grep -q fail journal");
    let answers = setting.watch(&[], "rewrite fail at s").complains("starting").answers();
    assert_eq!((answers.len(), &answers[0]["plan"]), (1, &json!([RESTART])));
    assert_eq!(answers[0]["actions"], Value::from(setting.scratch.values("log")));
    assert_eq!(setting.journal(), ["rewrite fail at s", RESTART]);
    assert!(!Path::new(&setting.scratch.path("journal.pending")).exists());
}

#[test]
fn a_step_that_fails_or_hangs_is_not_taken_and_the_dearer_one_is() {
    for (mishap, why) in [("exit 3", "exited with 3"), ("sleep 600", "passed its time limit")] {
        let setting = Setting::new(&format!("case $action in *restart*) {mishap};; esac"));
        let ran = setting.watch(&["--enact-timeout", "2"], "rewrite fail at s").complains(why);
        let answer = &ran.answers()[0];
        assert_eq!([&answer["failed"][0]["step"], &answer["plan"][0]], [RESTART, REINSTALL]);
        assert_eq!(setting.journal(), ["rewrite fail at s", REINSTALL]);
    }
}

#[test]
fn it_retries_unprompted() {
    let setting = Setting::new("test $(wc -l < log) -gt 4");
    let mut live = Live::start(&setting.args(&["--retry-after", "0.02"]));
    let mut answer = live.ask("rewrite fail at s");
    assert_eq!(
        (titles(&answer["unrepaired"]), &answer["unprompted"]),
        (vec!["served(c)".into()], &Value::Null)
    );
    while answer["plan"].is_null() {
        answer = live.hear();
        assert_eq!(answer["unprompted"], true);
    }
    assert_eq!(titles(&answer["healed"]), ["served(c)"]);
    assert_eq!(setting.journal().len(), 2);
}

#[test]
fn it_heals_what_is_broken_at_the_start_before_it_reads_a_line() {
    let setting = Setting::new("");
    let crash = setting.scratch.write("crash.adr", "rewrite fail at s");
    let answers = setting.watch(&[&crash], "state").answers();
    assert_eq!(
        (&answers[0]["unprompted"], strings(&answers[0]["plan"])),
        (&json!(true), vec![RESTART])
    );
    assert_eq!(answers[1]["violations"], json!([]));
    assert_eq!(setting.watch(&[&crash], "").stdout, "", "nothing is broken now");
}

#[test]
fn a_search_that_runs_out_of_time_goes_on() {
    let setting = Setting::new("");
    let mut live = Live::start(&setting.args(&["--timeout", "0"]));
    assert_eq!(live.ask("rewrite fail at s")["outcome"], "limit");
    let later = live.hear();
    assert_eq!((&later["unprompted"], strings(&later["plan"])), (&json!(true), vec![RESTART]));
}

#[test]
fn after_a_crash_the_action_under_way_is_repeated_with_its_id() {
    // The program kills the watch that started it, in the middle of the second choice.
    let setting = Setting::new("case $(wc -l < log) in *1) exit 1;; *2) kill -KILL $PPID;; esac");
    let mut live = Live::start(&setting.args(&[]));
    std::io::Write::write_all(live.child.stdin.as_mut().unwrap(), b"rewrite fail at s\n").unwrap();
    assert_eq!(wait_with_input_open(live.child).0, None);
    assert_eq!(setting.journal(), ["rewrite fail at s"]);

    setting.watch(&[], "");
    let log = setting.scratch.values("log");
    assert_eq!((log.len(), &log[2]), (3, &log[1]));
    assert_ne!(log[0]["id"], log[1]["id"]);
    assert_eq!(setting.journal(), ["rewrite fail at s", REINSTALL]);
}

#[test]
fn a_program_that_cannot_be_run_is_refused_at_the_start() {
    let scratch = Scratch::new();
    let style = scratch.write("style.adr", STYLE);
    let with = |program: &str| adr(&["watch", &style, "--enact", program]).exits(2);
    with(&scratch.path("nothing")).complains("no such file");
    with(&style).complains("not executable");
    with("sh -c true").complains("no shell");
}

#[test]
fn a_failed_restart_is_not_tried_again_at_each_earlier_restart() {
    let setting = Setting::new("case $action in *server-30*) exit 1;; esac");
    let answers =
        setting.watch(&["--retry-after", "300"], &"observe Server { }\n".repeat(30)).answers();
    let failed = answers[29]["failed"].as_array().unwrap();
    assert_eq!(
        (failed.len(), &answers[29]["plan"]),
        (1, &json!(["apply reinstall to server-29 as fresh"]))
    );
}

/// The steps that were carried out, when the program refuses each action that matches `pattern`.
fn carried_out(text: &str, pattern: &str) -> Vec<String> {
    let scratch = Scratch::new();
    let program = scratch.program(&format!("! grep -Eq '{pattern}'"));
    let style = scratch.write("style.adr", text);
    let ran =
        adr_with_input(&["watch", &style, "--enact", &program, "--timeout", "60", "--json"], "");
    serde_json::from_value::<Option<_>>(ran.json()["plan"].clone()).unwrap().unwrap_or_default()
}

#[test]
fn what_still_runs_is_not_given_up_because_nothing_will_start() {
    let shop = format!("use {:?}", root().join(example("shop")));
    assert_eq!(
        carried_out(&shop, "single|replicated|failover"),
        ["fold eu-store", "fold us-store"]
    );
}

#[test]
fn what_a_failed_repair_folded_comes_back_before_another_place_is_tried() {
    let slots = "node N  edge Slot, Worker, Leader, Client(N)
        production work: Slot(n) { worker: Worker(n) }
        production lead: Slot(n) { leader: Leader(n) }
        invariant led: forall Client(n). Leader(n)
        system { a: Slot(n)  b: Slot(n)  fixed c: Client(n) }
        apply work to a as wa  apply work to b as wb";
    let steps = ["fold a", "apply work to a as worker", "fold b", "apply work to b as worker-2"];
    assert_eq!(carried_out(slots, "lead"), steps);
}

#[test]
fn no_stub_takes_the_place_of_an_application() {
    for above in [
        "production open: Region() { cell: Cell()  log: Log(l) }",
        "production open: Region() { cell: Cell()  spare: Cell() }",
        "production open: Region() { cell: Cell() }  rule reset: deploy(a, s) => new Cell",
    ] {
        let text = format!(
            "node Sql  edge Region, Cell()  edge App, Store, Db, Log(Sql)  {above}
            production deploy: Cell() {{ app: App(s)  store: Store(s) }}
            production start: Store(s) {{ db: Db(s) }}
            invariant stored: forall App(s). Db(s)
            system {{ r: Region() }}  apply open to r as c  apply deploy to c as app, store"
        );
        assert_eq!(carried_out(&text, "start"), [""; 0], "{above}");
    }
}

#[test]
fn what_could_be_refined_further_is_no_stub() {
    let replicas = "node N  edge Client, Server, Failed(N)
        production scale: Server(n) { a: Server(n)  b: Server(n) }
        production restart: Failed(n) { s: Server(n) }
        fault crash: x is Server => new Failed
        invariant served: forall Client(n). Server(n)
        system { fixed c: Client(n)  s: Server(n) }
        apply scale to s as x, y  rewrite crash at x  rewrite crash at y";
    assert_eq!(carried_out(replicas, "restart"), ["fold s", "apply scale to s as a, b"]);
}

#[test]
fn two_ways_that_both_fail_are_each_tried_once() {
    let site = "node N  edge Client, Site, Vm, Pod, Server(N)
        production vm: Site(n) { v: Vm(n) }    production boot: Vm(n) { s: Server(n) }
        production pod: Site(n) { k: Pod(n) }  production run: Pod(n) { s: Server(n) } cost 2
        invariant served: forall Client(n). Server(n)
        system { fixed c: Client(n)  site: Site(n) }";
    let steps = ["apply vm to site as v", "fold site", "apply pod to site as k"];
    assert_eq!(carried_out(site, "boot|run"), steps);
}
