//! `adr recover --write`.

use std::fs;

use crate::support::{Scratch, adr, adr_with_input};

const STYLE: &str = "node Port edge Server, Failed, Client(Port)
production restart: Failed(p) { \"\\u540d\": Server(p) }
fault crash: s is Server => new Failed
invariant served: forall Client(p). Server(p)
system { café: Server(u), c: Client(u), d: Server(v) }
";

fn broken() -> String {
    format!("{STYLE}rewrite crash at café // no line end")
}

#[test]
fn the_plan_is_appended_in_the_encoding_of_the_file() {
    let text = broken();
    let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
    let windows = text.replace('\n', "\r\n").chars().map(|c| c as u8).collect();
    let (little, big) =
        (units().flat_map(u16::to_le_bytes), units().skip(1).flat_map(u16::to_be_bytes));
    for bytes in [text.clone().into_bytes(), little.collect(), big.collect(), windows] {
        let scratch = Scratch::new();
        let path = scratch.write("site.adr", &bytes);
        adr(&["recover", "--write", &path]).exits(0).prints("apply restart to café");
        adr(&["check", "--deny-warnings", &path]).exits(0);
        let written = fs::read(&path).unwrap();
        assert!(written.starts_with(&bytes));

        adr(&["recover", "--write", &path]).exits(0).prints("nothing to repair");
        assert_eq!(fs::read(&path).unwrap(), written);
    }
}

#[test]
fn a_journal_loses_its_torn_line_and_gets_the_plan_on_one() {
    let (scratch, finished) = (Scratch::new(), "// adr journal, format 1\nrewrite crash at café\n");
    let style = scratch.write("style.adr", STYLE);
    let journal = scratch.write("steps.adr", format!("{finished}remove d"));
    adr(&["recover", "--write", &style, &journal]).exits(0).complains("unfinished last line");
    assert_eq!(
        fs::read_to_string(&journal).unwrap(),
        format!("{finished}apply restart to café as 名\n")
    );
}

#[test]
fn a_sealed_journal_can_be_continued_afterwards() {
    let scratch = Scratch::new();
    let (style, journal) = (scratch.write("style.adr", STYLE), scratch.path("steps.adr"));
    let watch =
        |step: &str| adr_with_input(&["watch", &style, "--journal", &journal], step).exits(0);
    watch("rewrite crash at café\n");
    adr(&["recover", "--write", &style, &journal]).exits(0);
    watch("remove d\n");
    adr(&["check", "--deny-warnings", &style, &journal]).exits(0).prints("in 2 edges");
}

#[test]
fn a_file_that_cannot_take_the_steps_is_left_alone() {
    let scratch = Scratch::new();
    let style = scratch.write("style.adr", STYLE);
    let site = scratch.write("site.adr", "use \"style.adr\" rewrite crash at café");
    adr(&["recover", "--write", &site, &style])
        .exits(2)
        .complains("an earlier file reads it first");
    adr_with_input(&["recover", "--write", "-"], broken()).exits(2).complains("standard input");

    let held = fs::File::open(&site).unwrap();
    held.lock().unwrap();
    adr(&["recover", "--write", &site]).exits(2).complains("another process");
    assert_eq!(fs::read_to_string(&style).unwrap(), STYLE);
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_halfway_is_taken_back() {
    use crate::support::{finish, shell};

    // `sh` counts blocks of 512 bytes.
    let (scratch, padding) = (Scratch::new(), " ".repeat(500 - broken().len()));
    let path = scratch.write("site.adr", broken() + &padding);
    let script = format!("ulimit -f 1; \"$0\" recover --write '{path}'");
    finish(&mut shell(&script), "").exits(2).complains("it is as it was");
    assert_eq!(fs::read_to_string(&path).unwrap(), broken() + &padding);
}
