//! `adr watch` as a supervisor sees it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};
use std::thread;

use serde_json::{Value, json};

use crate::support::{
    BINARY, Scratch, adr, adr_with_input, command, example, finish, shell, titles,
};

pub(crate) const STYLE: &str = "
    node Port
    edge Server, Failed, Client(Port)
    production restart: Failed(p) { server: Server(p) }
    fault fail: s is Server => new Failed
    invariant served: forall Client(p). Server(p)
    system { s: Server(u)  c: Client(u) }";

/// A watch that is still running, with its input open.
pub(crate) struct Live {
    pub(crate) child: Child,
    pub(crate) answers: BufReader<ChildStdout>,
}

impl Live {
    pub(crate) fn start(args: &[&str]) -> Self {
        let mut child = command(BINARY).args(["watch", "--json"]).args(args).spawn().unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    pub(crate) fn ask(&mut self, line: &str) -> Value {
        self.child.stdin.as_ref().unwrap().write_all(format!("{line}\n").as_bytes()).unwrap();
        self.hear()
    }

    pub(crate) fn hear(&mut self) -> Value {
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        serde_json::from_str(&answer).unwrap()
    }
}

/// Waits for a child without closing its input. Returns its status and its standard error.
pub(crate) fn wait_with_input_open(mut child: Child) -> (Option<i32>, String) {
    let (_input, mut complaints) = (child.stdin.take(), String::new());
    child.stderr.take().unwrap().read_to_string(&mut complaints).unwrap();
    (child.wait().unwrap().code(), complaints)
}

fn watch(options: &[&str], input: impl AsRef<[u8]>) -> Vec<Value> {
    let scratch = Scratch::new();
    let style = scratch.write("style.adr", STYLE);
    // A busy machine must not decide whether a plan is found.
    let args = [&["watch", "--json", "--timeout", "10", &style], options].concat();
    adr_with_input(&args, input).exits(0).answers()
}

fn quiet() -> Value {
    json!({
        "ok": true, "error": null, "broke": [], "healed": [], "plan": null, "actions": [], "unrepaired": []
    })
}

fn accepted(answers: &[Value]) -> Vec<bool> {
    answers.iter().map(|answer| answer["ok"].as_bool().unwrap()).collect()
}

#[test]
fn an_answer_says_what_broke_and_healed_and_proposes_a_plan() {
    let answers = watch(&[], "add d: Client(u)\nrewrite fail at s\nremove d\napply restart to s\n");
    assert_eq!(answers[0], quiet());
    assert_eq!(titles(&answers[1]["broke"]), ["served(c)", "served(d)"]);
    assert_eq!(answers[1]["plan"], json!(["apply restart to s as server"]));
    assert_eq!(answers[1]["carried_out"], false);
    let server = |name, ty| json!([{"name": name, "type": ty, "nodes": ["u"], "fixed": false}]);
    let action = &answers[1]["actions"][0];
    assert_eq!([&action["step"], &action["reattached"]], [&answers[1]["plan"][0], &json!([])]);
    assert_eq!(action["removed"], server("s", "Failed"));
    assert_eq!(action["added"], server("server", "Server"));
    // The violations changed, and one remains.
    assert_eq!(titles(&answers[2]["healed"]), ["served(d)"]);
    assert_eq!(answers[2]["plan"], answers[1]["plan"]);
    assert_eq!(titles(&answers[3]["healed"]), ["served(c)"]);
}

#[test]
fn healing_carries_out_a_plan_whole_or_not_at_all() {
    let answers =
        watch(&["--heal"], "rewrite fail at s\nadd far: Client(v)\nrewrite fail at server\n");
    assert_eq!([titles(&answers[0]["broke"]), titles(&answers[0]["healed"])], [["served(c)"]; 2]);
    assert_eq!(answers[0]["carried_out"], true);
    // `c` could be served again, but no plan also serves `far`.
    assert_eq!((&answers[2]["outcome"], &answers[2]["plan"]), (&json!("none"), &Value::Null));
    assert_eq!(answers[2]["healed"], json!([]));
}

#[test]
fn recover_repairs_or_is_refused() {
    let answers = watch(&[], "recover\nrewrite fail at s\nrecover\nadd far: Client(v)\nrecover");
    assert_eq!(accepted(&answers), [true, true, true, true, false]);
    assert_eq!(titles(&answers[2]["healed"]), ["served(c)"]);
    assert_eq!(answers[2]["plan"], answers[1]["plan"]);
    assert!(answers[4]["error"].as_str().unwrap().starts_with("no plan exists"));
}

#[test]
fn a_bad_line_is_answered_and_changes_nothing() {
    let long = format!("add {}: Client(u)", "x".repeat(3 << 20));
    let bad: [&[u8]; 8] = [
        b"\xff\xfe\x00",
        b"remove",
        b"remove c remove s",
        b"node Other",
        b"remove nobody",
        b"add c: Client(v)",
        b"add \"open: Client(u)",
        long.as_bytes(),
    ];
    let answers =
        watch(&[], [&bad.join(&b"\n\n  // nothing\n"[..]), &b"\nremove c\nremove s"[..]].concat());
    assert_eq!(accepted(&answers), [vec![false; 8], vec![true; 2]].concat());
    assert!(answers[7]["error"].as_str().unwrap().contains("limit of 1048576 bytes"));
    assert!(answers.iter().all(|answer| answer["broke"] == json!([]) && answer["plan"].is_null()));
}

#[test]
fn an_endless_line_takes_no_memory() {
    let script = "ulimit -d 50000; { head -c 60000000 /dev/zero | tr '\\0' x; echo; echo remove c; } | \"$0\" watch --json \"$1\"";
    let ran = finish(shell(script).arg(example("server")), "").exits(0);
    assert_eq!(accepted(&ran.answers()), [false, true]);
}

#[test]
fn steps_are_read_as_people_save_them() {
    let text = "add é: Client(v)\nremove é\n";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let forms: [Vec<u8>; 8] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").trim_end().into(),
        text.replacen('é', "e\u{301}", 1).replace(' ', "\u{a0}").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ];
    let clean = watch(&[], text);
    assert_eq!(titles(&clean[1]["healed"]), ["served(é)"]);
    for form in forms {
        assert_eq!(watch(&[], &form), clean, "{form:?}");
    }
    assert_eq!(accepted(&watch(&[], "// adr journal, format 1\nremove c\nremove s")), [true]);
}

#[test]
fn each_answer_comes_at_once_and_a_signal_ends_cleanly() {
    for signal in ["-INT", "-TERM"] {
        let mut live = Live::start(&[&example("server")]);
        assert_eq!(live.ask("x")["ok"], false);
        assert_eq!(titles(&live.ask("remove c")["healed"]), ["served(c)"]);
        finish(shell("kill $1 $2").args([signal, &live.child.id().to_string()]), "").exits(0);
        assert_eq!(wait_with_input_open(live.child), (Some(0), String::new()));
    }
}

#[test]
fn a_closed_output_ends_it_cleanly() {
    let Live { mut child, answers } = Live::start(&[&example("server")]);
    drop(answers);
    let mut input = child.stdin.take().unwrap();
    let writer =
        thread::spawn(move || while input.write_all(b"remove c\nadd c: Client(w)\n").is_ok() {});
    assert_eq!(wait_with_input_open(child), (Some(0), String::new()));
    writer.join().unwrap();
}

#[test]
fn a_text_answer_is_one_line() {
    let input = "remove \"a\\nb\"\nadd \"a\\nb\": Client(v)\n";
    let ran = adr_with_input(&["watch", "--timeout", "10", &example("server")], input).exits(0);
    assert_eq!(ran.stdout.lines().count(), 2);
    ran.prints("error: there is no edge")
        .prints("ok  + \"a\\nb\": Client(v) | broke served(\"a\\nb\")");
}

#[test]
fn standard_input_is_not_one_of_the_files() {
    adr(&["watch", "-"]).exits(2).complains("takes its steps on standard input");
}

#[test]
fn no_invariant_is_idle_when_the_stream_may_add_anything() {
    let scratch = Scratch::new();
    let text = "node Http edge User, App(Http) invariant reachable: forall User(door). App(door)";
    let style = scratch.write("style.adr", text);
    adr(&["check", &style]).complains("can never be violated");
    let ran = adr_with_input(&["watch", &style], "add visitor: User(www)").exits(0);
    assert_eq!(ran.prints("broke reachable(visitor)").stderr, "");
}

#[test]
fn a_violation_that_lasts_under_its_name_has_neither_broken_nor_healed() {
    let text = "node Port  edge Server, Store(Port)  fault restart: s is Server => new Server
        invariant stored: forall Server(p). Store(p)  system { s: Server(u) }";
    let scratch = Scratch::new();
    let answer = Live::start(&[&scratch.write("s.adr", text)]).ask("rewrite restart at s");
    assert_eq!([&answer["broke"], &answer["healed"]], [&json!([]); 2]);
    assert_eq!(titles(&answer["unrepaired"]), ["stored(s)"]);
}

#[test]
fn a_hopeless_violation_holds_up_no_repair_for_good() {
    let input = "add far: Client(v)\nrewrite fail at s\nadd d: Server(w)\nremove far\n";
    let whole = watch(&["--heal"], input);
    assert_eq!(titles(&whole[2]["unrepaired"]), ["served(c)", "served(far)"]);
    assert_eq!(titles(&whole[3]["healed"]), ["served(far)", "served(c)"]);

    let partial = watch(&["--heal", "--partial"], input);
    assert_eq!(partial[1]["plan"], json!(["apply restart to s as server"]));
    assert_eq!(titles(&partial[1]["unrepaired"]), ["served(far)"]);
    assert_eq!((partial.len(), &partial[3]["plan"]), (4, &Value::Null));
}

#[test]
fn an_action_says_what_moves() {
    let text = "node Port  edge Job, Runs(Port)  edge Up, Down(Port)
        production place[on: Port]: Job(j) { runs: Runs(on) }
        rule move[to: Port]: place[from](r) => place[to](r)
        invariant hosted: forall Runs(p). Up(p)  keep Runs
        system { a: Up(a)  b: Up(b)  j: Job(j) }  apply place[a] to j as r";
    let scratch = Scratch::new();
    let answer = Live::start(&[&scratch.write("s.adr", text), "--timeout", "10"]).ask("remove a");
    let moved =
        json!([{"name": "r", "type": "Runs", "nodes": ["b"], "fixed": false, "from": ["a"]}]);
    assert_eq!(answer["actions"][0]["reattached"], moved);
}

#[test]
fn the_state_is_what_show_and_check_would_say() {
    let shop = example("shop");
    let state = Live::start(&[&shop]).ask("state  // now");
    assert_eq!(state["edges"], adr(&["show", "--json", &shop]).json()["edges"]);
    assert_eq!(
        titles(&state["violations"]),
        titles(&adr(&["check", "--json", &shop]).json()["violations"])
    );
}

#[test]
fn a_snapshot_stands_for_steps_and_is_refused_whole() {
    let lines = [
        "observe Server { t: Server(w) }",
        "observe Server { t: Server(w), s: Server(u) }",
        "observe Server { d: Client(u) }",
        "observe Server { t: Server(w) t: Server(v) }",
        "observe Servr { }",
        "observe Server { t: Server(w)",
        "observe Server { t: Server(w) }",
    ];
    let answers = watch(&[], lines.join("\n"));
    assert_eq!(accepted(&answers), [true, true, false, false, false, false, true]);
    assert_eq!(answers[0]["steps"], json!(["rewrite fail at s", "add t: Server(w)"]));
    assert_eq!(titles(&answers[0]["broke"]), ["served(c)"]);
    assert!(answers[1]["warnings"][0].as_str().unwrap().starts_with("`s` is left out"));
    assert_eq!(answers[6]["steps"], json!([]));
}

#[test]
fn a_snapshot_of_a_hundred_thousand_edges_fits_in_a_line() {
    let edges: String = (0..100_000).map(|n| format!(" server-{n}: Server(port-{n})")).collect();
    let answers = watch(&[], format!("observe Server {{ s: Server(u){edges} }}"));
    assert_eq!(answers[0]["steps"].as_array().unwrap().len(), 100_000);
}
