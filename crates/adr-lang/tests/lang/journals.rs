//! Sealed journals, and snapshots in files.

use adr_lang::journal::{Reader, SEALED_HEADER, Writer, parse_intent, print_intent};
use adr_lang::recover::watch::{Event, History, Intent};
use adr_lang::recover::{Engine, Options, Watch};
use adr_lang::{Request, load, load_str, parse_request, parse_steps};

const STYLE: &str = "
    node Port
    edge Pool, Server, Failed, Client(Port)
    production grow: Pool(p) { first: Pool(p)  second: Pool(p) }
    production staff: Pool(p) { server: Server(p) } cost 2
    production restart: Failed(p) { server: Server(p) }
    rule turn: grow(x, y) => grow(y, x)
    fault fail: s is Server => new Failed
    invariant served: forall Client(p). Server(p)
    system { pool: Pool(u) }";

const INPUT: [&str; 7] = [
    "apply grow to pool as a, b",
    "apply staff to a as s",
    "add fixed é1: Client(u)",
    "rewrite turn at pool",
    "observe Server { t: Server(v) }",
    "add c2: Client(v)",
    "remove é1",
];

/// What a watch writes for that input. No release may change it.
const JOURNAL: &str = "\
// adr journal, format 2
apply grow to pool as a, b  // seal 0bad56ea-f95731a3
apply staff to a as s  // seal 70ed963b-20bd3640
add fixed é1: Client(u)  // seal ae341e11-b7a21bfe
rewrite turn at pool  // seal 1bb85d3a-4c15586c
rewrite fail at s  add t: Server(v)  apply restart to s as server  // seal e24990da-9b1fd20c
add c2: Client(v)  // seal d8e2a77c-38d2e4f6
remove é1  // seal fd2f474b-b5957e08
";

fn start(style: &str) -> Engine {
    load_str("style", style).unwrap().play().unwrap().into_engine()
}

fn state(engine: &Engine) -> String {
    format!("{:?}", engine.system())
}

/// As every command reads it.
fn loaded(style: &str, journal: &[u8]) -> Option<String> {
    let mut files =
        |name: &str| Ok(Vec::from(if name == "style" { style.as_bytes() } else { journal }));
    Some(state(load(["style", "journal"], &mut files).ok()?.play().ok()?.engine()))
}

/// As `watch` reads it.
fn replayed(style: &str, journal: &[u8]) -> Option<String> {
    let mut engine = start(style);
    let (mut reader, mut history) = (Reader::new(journal).ok()?, History::new(&engine));
    let finished = &journal[..adr_lang::journal::finished_len(journal)];
    for line in finished.split(|byte| matches!(byte, b'\n' | b'\r')) {
        reader.replay(line, &mut engine, &mut history).ok()?;
    }
    Some(state(&engine))
}

/// The journal of a watch that reads these lines, and the state that it ends in.
fn written(style: &str, input: &[&str]) -> (Vec<u8>, String) {
    let mut watch = Watch::new(start(style)).with_options(Options::new()).healing(true);
    let (mut writer, mut text) = (Writer::new(), format!("{SEALED_HEADER}\n").into_bytes());
    for line in input {
        let request = parse_request(watch.engine().style(), line.as_bytes()).unwrap();
        let event = match &request {
            Request::Step(step) => Event::Step(step),
            Request::Observe(snapshot) => Event::Observe(snapshot),
            _ => unreachable!(),
        };
        watch.take(event, |taken| writer.record(taken)).unwrap();
        writer.end_line(&mut text);
    }
    (text, state(watch.engine()))
}

#[test]
fn the_format_is_fixed() {
    let (text, end) = written(STYLE, &INPUT);
    assert_eq!(str::from_utf8(&text), Ok(JOURNAL));
    for read in [loaded, replayed] {
        assert_eq!(read(STYLE, &text), Some(end.clone()));
        assert_eq!(read(STYLE, JOURNAL.replace('\n', "\r\n").as_bytes()), read(STYLE, &text));
    }
}

#[test]
fn every_flipped_bit_and_lost_line_is_refused_but_for_the_last_line_end() {
    let flipped = (0..8 * (JOURNAL.len() - 1)).map(|bit| {
        let mut text = Vec::from(JOURNAL);
        text[bit / 8] ^= 1 << (bit % 8);
        text
    });
    let lines: Vec<&str> = JOURNAL.split_inclusive('\n').collect();
    let shortened =
        (1..lines.len()).map(|at| [&lines[..at - 1], &lines[at..]].concat().concat().into());
    for text in flipped.chain(shortened) {
        let read = [loaded, replayed].map(|read| read(STYLE, &text));
        assert_eq!(read, [None, None], "{}", String::from_utf8_lossy(&text));
    }
}

#[test]
fn an_edit_of_the_style_is_refused_just_if_it_changes_what_the_steps_did() {
    let restart = "Failed(p) { server: Server(p) }";
    for (old, new, is_accepted) in [
        (restart, "Failed(p) { server: Server(p)  spare: Server(p) }", false),
        (restart, "Failed(p) { fixed server: Server(p) }", false),
        (restart, "Failed(p) { server: Server(q) }", false),
        (restart, "Failed(p) { server: Client(p) }", false),
        ("grow(y, x)", "grow(x, y)", false),
        ("Pool(u)", "Pool(w)", false),
        (restart, "Failed(port) { renamed: Server(port) } cost 7", true),
        ("node Port", "node Wire, Port  edge Cable(Wire)  production cut: Cable(w) { }", true),
        ("rule turn", "invariant few: no Pool  rule keep: x is Pool => x  rule turn", true),
        ("system {", "system { other: Pool(w)", true),
    ] {
        for read in [loaded, replayed] {
            let state = read(&STYLE.replace(old, new), JOURNAL.as_bytes());
            assert_eq!(state.is_some(), is_accepted, "{new}");
        }
    }
}

#[test]
fn an_edit_of_a_map_is_refused_if_it_changes_the_tree_that_a_step_built() {
    let style = format!(
        "{STYLE}  production hire: Pool(p) {{ server: Server(p) }}
        map redo: Pool => Pool {{ grow(x, y) => grow(redo(x), redo(y)), staff(s) => staff(s) }}
        rule again: x is Pool => redo(x)
        apply grow to pool as a, b  apply staff to a  apply staff to b"
    );
    let (journal, end) = written(&style, &["rewrite again at pool"]);
    assert_eq!(loaded(&style, &journal), Some(end));
    assert_eq!(loaded(&style.replace("=> staff(s)", "=> hire(s)"), &journal), None);
}

#[test]
fn an_intent_reads_back_unless_it_is_damaged() {
    let engine = start(STYLE);
    let steps = parse_steps(engine.style(), b"fold a  apply staff to a as \"s 2\"").unwrap();
    let intent = Intent::new(12, steps, ["b".to_string()]);
    let text = print_intent(engine.style(), &intent);
    assert_eq!(parse_intent(engine.style(), &text), Some(intent));
    let damaged = String::from_utf8(text).unwrap().replace("12", "13");
    assert_eq!(parse_intent(engine.style(), damaged.as_bytes()), None);
}

#[test]
fn a_snapshot_in_a_file_uses_the_first_fault_that_is_legal_and_warns_of_what_it_leaves_out() {
    let text = "node Port  edge Server(Port, int)  edge Full, Failed(Port, int)
        fault move[to: Port]: s is Server => new Failed
        fault flood: s is Server(_, load) => new Full requires load > 5
        fault fail: s is Server => new Failed
        system { busy: Server(u, 9)  idle: Server(v, 0)  observe: Server(w, -1) }
        observe Server {
          observe: Server(w, -1),
        }
        observe Server { idle: Server(v, 0)  observe: Server(w, -1) }";
    let player = load_str("site", text).unwrap().play().unwrap();
    assert_eq!(
        state(player.engine()),
        "[busy: Full(u, 9), idle: Failed(v, 0), observe: Server(w, -1)]"
    );
    let warnings = player.warnings();
    let lines: Vec<_> = warnings.iter().map(|it| it.location().unwrap().line).collect();
    assert_eq!(lines, [9]);
}
