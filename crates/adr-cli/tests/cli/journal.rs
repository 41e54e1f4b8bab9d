//! `adr watch --journal` loses no acknowledged step, and keeps no half of a repair.

use std::io::{BufRead, Write};
use std::time::Duration;
use std::{fs, thread};

use crate::support::{Ran, Scratch, adr, adr_with_input, finish, root, shell, strings};
use crate::watch::{Live, STYLE, wait_with_input_open};

const HEADER: &str = "// adr journal, format 2\n";

struct Setting {
    style: String,
    journal: String,
    scratch: Scratch,
}

impl Setting {
    fn new() -> Self {
        let scratch = Scratch::new();
        Self { style: scratch.write("style.adr", STYLE), journal: scratch.path("journal"), scratch }
    }

    fn args(&self) -> [&str; 6] {
        [&self.style, "--journal", &self.journal, "--heal", "--timeout", "10"]
    }

    fn watch(&self, input: &str) -> Ran {
        adr_with_input(&[&["watch", "--json"], &self.args()[..]].concat(), input)
    }

    fn sealed(&self) -> String {
        fs::read_to_string(&self.journal).unwrap()
    }

    /// Without the seals.
    fn written(&self) -> String {
        unsealed(&self.sealed())
    }

    #[track_caller]
    fn refuses(&self, content: impl AsRef<[u8]>, complaint: &str) {
        fs::write(&self.journal, &content).unwrap();
        assert_eq!(self.watch("add z: Client(u)\n").exits(2).complains(complaint).stdout, "");
        assert_eq!(fs::read(&self.journal).unwrap(), content.as_ref());
    }
}

fn unsealed(text: &str) -> String {
    text.lines().flat_map(|line| [line.split("  // seal").next().unwrap(), "\n"]).collect()
}

#[test]
fn it_holds_the_accepted_steps_and_each_repair_beside_its_cause() {
    let setting = Setting::new();
    setting
        .watch("add  d :Client(u,) // why\nremove nobody\n\nrewrite fail at s\nrecover\n")
        .exits(0);
    let first = "add d: Client(u)\nrewrite fail at s  apply restart to s as server\n";
    assert_eq!(setting.written(), format!("{HEADER}{first}"));

    let input = "rewrite fail at server\nrecover\n";
    let args = ["watch", &setting.style, "--journal", &setting.journal, "--timeout", "10"];
    assert_eq!(adr_with_input(&args, input).exits(0).stderr, "");
    let second = "rewrite fail at server\napply restart to server as server-2\n";
    assert_eq!(setting.written(), format!("{HEADER}{first}{second}"));
    adr(&["check", &setting.style, &setting.journal]).exits(0);
}

#[test]
fn generated_names_replay_though_steps_were_refused_and_plans_tried() {
    let setting = Setting::new();
    let args = ["watch", &setting.style, "--journal", &setting.journal, "--timeout", "10"];
    let input = "rewrite fail at s\napply restart to s as c\napply restart to s\nrewrite fail at _1\napply restart to _1\n";
    adr_with_input(&args, input).exits(0).prints("+ _2: Server(u)");
    adr(&["show", &setting.style, &setting.journal]).exits(0).prints("  _2: Server(u)\n");
}

#[test]
fn a_kill_at_any_moment_loses_no_acknowledged_step() {
    let (setting, mut rng) = (Setting::new(), fastrand::Rng::with_seed(1));
    let mut acknowledged = Vec::new();
    for round in 0..12 {
        let line = move |index: usize| match (index % 3, format!("{round}-{}", index / 3)) {
            (0, n) => format!("add s{n}: Server(p{n})"),
            (1, n) => format!("add c{n}: Client(p{n})"),
            (_, n) => format!("rewrite fail at s{n}"),
        };
        let Live { mut child, mut answers } = Live::start(&setting.args());
        let mut input = child.stdin.take().unwrap();
        let writer =
            thread::spawn(move || (0..).all(|index| writeln!(input, "{}", line(index)).is_ok()));

        // Some rounds are killed while they replay, and the others in mid-stream.
        let mut heard = String::new();
        for _ in 0..if round % 4 == 0 { 0 } else { rng.usize(1..20) } {
            answers.read_line(&mut heard).unwrap();
        }
        thread::sleep(Duration::from_micros(rng.u64(..15_000)));
        child.kill().unwrap();
        child.wait().unwrap();
        writer.join().unwrap();
        while answers.read_line(&mut heard).unwrap() > 0 {}
        assert!(!heard.contains("\"ok\":false"), "{heard}");
        acknowledged.extend((0..heard.matches('\n').count()).map(line));
    }
    setting.watch("").exits(0);
    let written = setting.written();
    let mut steps = written.lines().map(|line| line.split("  ").next().unwrap());
    assert!(acknowledged.len() >= 9 && acknowledged.iter().all(|step| steps.any(|it| it == step)));
    // No fault is there without its repair.
    adr(&["check", &setting.style, &setting.journal]).exits(0);
}

#[test]
fn cut_at_any_byte_it_keeps_exactly_its_finished_lines() {
    let setting = Setting::new();
    setting.watch("add é1: Client(u)\nrewrite fail at s\nremove é1\n").exits(0);
    let whole = setting.sealed();
    // Most bytes of a seal are like the others.
    let is_telling =
        |cut: &usize| cut.is_multiple_of(4) || !whole.as_bytes()[cut - 1].is_ascii_hexdigit();
    for cut in (0..=whole.len()).filter(is_telling) {
        let bytes = &whole.as_bytes()[..cut];
        let finished = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        fs::write(&setting.journal, bytes).unwrap();
        if cut >= HEADER.len() {
            let ran = adr(&["check", &setting.style, &setting.journal]).exits(0);
            assert_eq!(ran.stderr.contains("unfinished last line"), finished < cut);
        }
        let ran = setting.watch("add z: Client(u)\n").exits(0);
        assert_eq!(ran.stderr.contains("unfinished last line"), finished < cut);
        let kept = unsealed(&whole[..finished.max(HEADER.len())]);
        assert_eq!(setting.written(), format!("{kept}add z: Client(u)\n"), "cut at {cut}");
    }
}

#[test]
fn format_1_opens_whole() {
    let fixture = |name| root().join("crates/adr-cli/tests/cli/fixtures").join(name);
    let setting = Setting::new();
    fs::copy(fixture("format-1-style.adr"), &setting.style).unwrap();
    fs::copy(fixture("format-1.journal"), &setting.journal).unwrap();
    let before = setting.sealed();
    let answers = setting.watch("remove \"café 1\"\n").exits(0).answers();
    assert_eq!(
        (&answers[0]["ok"], setting.sealed()),
        (&true.into(), before + "remove \"café 1\"\n")
    );

    let shown = adr(&["show", "--json", &setting.style, &setting.journal]).exits(0).json();
    let edges = shown["edges"].as_array().unwrap().iter();
    let edges: Vec<_> = edges
        .map(|it| format!("{} {}", it["name"].as_str().unwrap(), strings(&it["nodes"]).join(" ")))
        .collect();
    assert_eq!(edges, ["server u", "_1 u", "w1 u _1", "_5 _1 _2", "_6 _2 m"]);
}

#[test]
fn damage_or_a_misfit_is_refused_by_its_line_and_left_alone() {
    let setting = Setting::new();
    let around = |line: &[u8]| {
        [&b"// adr journal, format 1\nremove c\r\n"[..], line, b"\nremove s\nadd unfin"].concat()
    };
    for line in [
        &b"rem\0\0\0"[..],
        b"add \xe9: Client(u)",
        b"add x: Gone(u)",
        b"remove c",
        b"recover",
        b"node N",
    ] {
        setting.refuses(around(line), "journal:3: cannot replay the journal");
    }
    setting.refuses(
        "remove c\n",
        "journal:1: cannot replay the journal: a journal is UTF-8, and starts with",
    );
    setting.refuses("notes, with no line end", "journal:1:");
    setting.refuses("// adr journal, format 3\n", "it has format 3");
}

#[test]
fn a_second_writer_is_refused_until_the_first_is_gone() {
    let setting = Setting::new();
    let mut first = Live::start(&setting.args());
    assert_eq!(first.ask("remove c")["ok"], true);
    assert_eq!(
        setting.written(),
        format!("{HEADER}remove c\n"),
        "written before it is acknowledged"
    );
    setting.refuses(setting.sealed(), "another process is writing to it");
    adr(&["check", &setting.style, &setting.journal]).exits(0);
    first.child.kill().unwrap();
    first.child.wait().unwrap();
    setting.watch("remove s\n").exits(0);
}

#[test]
fn when_the_disk_is_full_it_stops_and_acknowledges_nothing_more() {
    let setting = Setting::new();
    let input: String = (0..3000).map(|n| format!("add c{n}: Client(u)\n")).collect();
    // A limit on file size fails a write part of the way through, as a full disk does.
    let mut limited = shell("ulimit -f 40; exec \"$0\" watch --json \"$@\"");
    let ran =
        finish(limited.args(setting.args()), &input).exits(2).complains("cannot write the journal");
    let acknowledged: String = input.split_inclusive('\n').take(ran.answers().len()).collect();
    assert_eq!(setting.written(), format!("{HEADER}{acknowledged}"));
}

#[test]
fn only_a_regular_file_that_is_not_also_read_can_be_the_journal() {
    let setting = Setting::new();
    let with = |journal: &str| adr(&["watch", &setting.style, "--journal", journal]).exits(2);
    with(&setting.style).complains("it is also the journal");
    with(&setting.scratch.path("")).complains("not a regular file");
    with(&setting.scratch.path("no/such/folder")).complains("no such file");
    assert_eq!(fs::read_to_string(&setting.style).unwrap(), STYLE);
}

#[test]
fn a_snapshot_is_journalled_as_its_steps_and_no_name_comes_back_after_a_restart() {
    let setting = Setting::new();
    for _ in 0..3 {
        setting.watch("observe Server { }\nobserve Client { c: Client(u) }\n").exits(0);
    }
    let repair = |old, new| format!("rewrite fail at {old}  apply restart to {old} as {new}\n");
    let lines =
        [repair("s", "server"), repair("server", "server-2"), repair("server-2", "server-3")];
    assert_eq!(setting.written(), format!("{HEADER}{}", lines.concat()));
}

#[test]
fn every_command_refuses_damage_and_lost_lines_by_their_number() {
    let setting = Setting::new();
    setting.watch("add d1: Client(u)\nadd d2: Client(u)\nadd d3: Client(u)\n").exits(0);
    let whole = setting.sealed();
    let lines: Vec<&str> = whole.split_inclusive('\n').collect();
    let picked = |numbers: &[usize]| numbers.iter().map(|number| lines[number - 1]).collect();
    for (text, line) in [
        (whole.replace("d2", "d7"), 3),
        (picked(&[1, 2, 4]), 3),
        (picked(&[1, 3, 2, 4]), 2),
        (picked(&[2, 3, 4]), 1),
        (whole.clone() + "remove d1\n", 5),
    ] {
        let place = format!("journal:{line}:");
        setting.refuses(text, &place);
        adr(&["show", &setting.style, &setting.journal]).exits(2).complains(&place);
    }
}

#[test]
fn a_style_may_be_edited_unless_that_changes_history() {
    let setting = Setting::new();
    setting.watch("add d: Client(u)\nrewrite fail at s\n").exits(0);
    let more = "\ninvariant few: no Failed  rule revive: f is Failed => new Server cost 2";
    fs::write(&setting.style, format!("edge Spare(Port) {STYLE}{more}")).unwrap();
    setting.watch("remove d\n").exits(0);

    let edited = STYLE.replace("server: Server(p)", "server: Server(p)  extra: Server(p)");
    fs::write(&setting.style, edited).unwrap();
    setting
        .refuses(setting.sealed(), "journal:3: cannot replay the journal: the steps of this line");
    adr(&["check", &setting.style, &setting.journal]).exits(2).complains("journal:3:");
}

#[cfg(unix)]
#[test]
fn a_journal_that_is_taken_away_ends_the_watch_with_nothing_more_acknowledged() {
    let delete: fn(&str) = |path| fs::remove_file(path).unwrap();
    let replace: fn(&str) = |path| {
        fs::copy(path, format!("{path}.copy")).unwrap();
        fs::rename(format!("{path}.copy"), path).unwrap();
    };
    let empty: fn(&str) = |path| fs::write(path, "").unwrap();
    for (meddle, complaint) in [(delete, "deleted"), (replace, "replaced"), (empty, "changed")] {
        let setting = Setting::new();
        let mut live = Live::start(&setting.args());
        assert_eq!(live.ask("remove c")["ok"], true);
        meddle(&setting.journal);
        writeln!(live.child.stdin.as_ref().unwrap(), "remove s").unwrap();
        let (status, stderr) = wait_with_input_open(live.child);
        assert!(status == Some(2) && stderr.contains(complaint), "{stderr}");
        assert_eq!(live.answers.lines().count(), 0);
    }
}
