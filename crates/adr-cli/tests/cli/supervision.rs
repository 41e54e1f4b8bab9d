//! Whole supervisors: one on a simulated world, and the example with real servers.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;
use std::{fs, thread};

use serde_json::Value;

use crate::support::{
    BINARY, Scratch, adr, adr_with_input, command, example, finish, shell, strings,
};
use crate::watch::{Live, wait_with_input_open};

const OBSERVED: [&str; 3] = ["Database", "Primary", "Standby"];

/// It does an action by logging it, once. While there is a file `fate`, each try takes a line of that.
const PROGRAM: &str = r#"
    action=$(cat); [ -n "$action" ] || exit 1
    grep -qF "${action%%,*}" done && exit 0
    echo >> tries
    fate=$(sed -n "$(($(wc -l < tries)))p" fate)
    [ "$fate" = fail ] && exit 1
    echo "$action" >> done
    [ "$fate" = slow ] && sleep 0.02
    exit 0"#;

/// What is running: the first components and those that actions started, less those that actions
/// stopped and those that crashed.
struct World {
    scratch: Scratch,
    first: Value,
    crashed: BTreeSet<String>,
}

impl World {
    fn running(&self) -> BTreeMap<String, String> {
        let mut running = components(&self.first);
        for action in self.scratch.values("done") {
            for edge in action["removed"].as_array().unwrap() {
                running.remove(edge["name"].as_str().unwrap());
            }
            running.extend(components(&action["added"]));
        }
        running.retain(|name, _| !self.crashed.contains(name));
        running
    }

    fn snapshot(&self) -> String {
        let edges = self.running().into_iter().map(|(name, atom)| format!(" {name}: {atom}"));
        format!("observe {} {{{} }}\n", OBSERVED.join(", "), edges.collect::<String>())
    }
}

/// The observed edges among these, by name.
fn components(edges: &Value) -> BTreeMap<String, String> {
    let component = |edge: &Value| {
        let ty = edge["type"].as_str().filter(|ty| OBSERVED.contains(ty))?;
        Some((
            edge["name"].as_str()?.into(),
            format!("{ty}({})", strings(&edge["nodes"]).join(", ")),
        ))
    };
    edges.as_array().unwrap().iter().filter_map(component).collect()
}

#[test]
fn after_kills_failures_and_repeated_snapshots_the_journal_and_the_world_agree() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(18));
    let (shop, start) = (example("shop"), scratch.write("start.adr", "recover"));
    let (program, journal) = (scratch.program(PROGRAM), scratch.path("journal"));
    let fates = (0..5000).map(|_| ["fail\n", "slow\n", "done\n"][rng.usize(..3)]);
    scratch.write("fate", fates.collect::<String>());
    scratch.write("done", "");
    let first = adr(&["show", "--json", &shop, &start]).exits(0).json()["edges"].take();
    let mut world = World { scratch, first, crashed: BTreeSet::new() };
    let args =
        [&shop, &start, "--journal", &journal, "--enact", &program, "--retry-after", "0.005"];

    for _ in 0..25 {
        let mut live = Live::start(&args);
        for _ in 0..rng.usize(..4) {
            let mut answer = live.ask("state");
            while answer["unprompted"] == true {
                answer = live.hear();
            }
            let victims = world.running().into_iter().filter(|it| !it.1.starts_with("Standby"));
            world.crashed.extend(victims.map(|it| it.0).filter(|_| rng.bool()));
            let snapshots = world.snapshot().repeat(rng.usize(1..3));
            live.child.stdin.as_ref().unwrap().write_all(snapshots.as_bytes()).unwrap();
        }
        thread::sleep(Duration::from_micros(rng.u64(..40_000)));
        live.child.kill().unwrap();
        // A program that is still running holds standard error open, so this waits for it too.
        assert_eq!(wait_with_input_open(live.child).0, None, "it ended by itself");
    }

    world.scratch.write("fate", "");
    let calm = [&["watch", "--timeout", "10"], &args[..]].concat();
    adr_with_input(&calm, "").exits(0);
    adr_with_input(&calm, world.snapshot()).exits(0);
    let shown = adr(&["show", "--json", &shop, &start, &journal]).exits(0).json();
    assert_eq!(components(&shown["edges"]), world.running());
    adr(&["check", &shop, &start, &journal]).exits(0);

    // A snapshot could hide a lost action, so hold the repairs themselves against the world's.
    let (text, done) = (fs::read_to_string(&journal).unwrap(), world.scratch.values("done"));
    let is_repair =
        |it: &&str| ["apply", "fold", "rewrite failover"].iter().any(|s| it.starts_with(s));
    let repairs = text.lines().filter(is_repair).map(|line| line.split("  //").next().unwrap());
    assert_eq!(
        repairs.collect::<Vec<_>>(),
        Vec::from_iter(done.iter().map(|it| it["step"].as_str().unwrap()))
    );
    let started: Vec<_> = done.iter().flat_map(|it| components(&it["added"]).into_keys()).collect();
    assert!(
        started.len() >= 5 && started.len() == BTreeSet::from_iter(&started).len(),
        "{started:?}"
    );
}

/// The example's servers end with it.
struct Example(Child);

impl Drop for Example {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// From a line such as `done: STEP (process 12, http://127.0.0.1:8000/)`.
fn process_and_address(line: &str) -> (String, String) {
    let (process, address) =
        line.split_once("(process ").unwrap().1.split_once(", http://").unwrap();
    assert!(address.starts_with("127.0.0.1:"));
    (process.into(), address.trim_end_matches("/)").into())
}

fn page(address: &str) -> String {
    let (mut stream, mut page) = (TcpStream::connect(address).unwrap(), String::new());
    stream.write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
    stream.read_to_string(&mut page).unwrap();
    page
}

#[test]
fn the_example_brings_a_killed_server_back_and_reinstalls_one_that_cannot_restart() {
    let (scratch, mut python) = (Scratch::new(), command("python3"));
    python.args(["docs/examples/sites/run.py", &scratch.path("")]).env("ADR", BINARY);
    let mut example = Example(python.stderr(Stdio::inherit()).spawn().expect("this needs python3"));
    let mut lines = BufReader::new(example.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut next = |start: &str| lines.find(|line| line.starts_with(start)).unwrap();
    // Only ever a server that the example has just reported starting.
    let kill = |process: &str| finish(shell("kill $1").arg(process), "").exits(0);

    let started: Vec<String> = (0..3).map(|_| next("done:")).collect();
    let (process, address) =
        process_and_address(started.iter().find(|it| it.contains("to blog")).unwrap());
    assert!(page(&address).contains("The blog"));

    kill(&process);
    let line = next("done:");
    let (process, same_address) = process_and_address(&line);
    assert!(line.contains("apply restart") && same_address == address, "{line}");
    assert!(page(&address).contains("served by web-4"));

    fs::remove_file(scratch.path("blog/index.html")).unwrap();
    kill(&process);
    assert!(next("failed:").contains("apply restart to web-4"));
    assert!(next("done:").contains("apply reinstall to web-4"));
    assert!(page(&address).contains("served by web-5"));
}
