//! Every command reads what people really save, and keeps names as text.

use std::fs;

use crate::support::{
    BINARY, Ran, Scratch, adr, adr_with_input, command, example, finish, root, strings,
};

/// Each way to print, for every command that reads `.adr` files and needs no other option.
pub(crate) const COMMANDS: [&[&str]; 16] = [
    &["run", "--timeout", "2"],
    &["check"],
    &["check", "--json"],
    &["show"],
    &["show", "--json"],
    &["matches"],
    &["matches", "--json"],
    &["wp"],
    &["wp", "--json"],
    &["recover", "--timeout", "2", "--explain"],
    &["recover", "--timeout", "2", "--explain", "--json"],
    &["show", "--format", "dot"],
    &["show", "--format", "svg"],
    &["show", "--format", "html"],
    &["verify"],
    &["watch"],
];

const CLEAN: &str = "\
node Port
edge Café, Fermé, Client(Port)
production rouvrir: Fermé(p) { café: Café(p) }
fault fermé: x is Café => new Fermé
invariant servi: forall Client(p). Café(p)
system {
  s: Café(u)
  thé: Café(v)
  zoé: Client(u)
}
rewrite fermé at s
";

fn on_file(args: &[&str], path: &str) -> Ran {
    adr_with_input(&[args, &[path]].concat(), "remove s\n")
}

#[test]
fn every_command_reads_a_saved_file_as_the_clean_one() {
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(order).collect()
    };
    let forms: [Vec<u8>; 6] = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").trim_end().replace("(p)", "(p,)").into(),
        CLEAN
            .replace('é', "e\u{301}")
            .replace("node ", "node\t")
            .replace(" at ", "\u{a0}at\u{a0}")
            .into(),
        CLEAN.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let scratch = Scratch::new();
    for args in COMMANDS {
        let clean = on_file(args, &scratch.write("file.adr", CLEAN));
        assert!(clean.status < 2 && clean.stdout.contains('é'), "{args:?}: {clean:?}");
        for form in &forms {
            assert_eq!(on_file(args, &scratch.write("file.adr", form)), clean, "{args:?}");
        }
    }
    adr_with_input(&["recover", "-", "--within", "zoe\u{301}"], CLEAN).exits(1);
}

#[test]
fn every_command_drops_the_unfinished_line_of_a_journal() {
    let scratch = Scratch::new();
    let style = scratch.write("style.adr", CLEAN);
    for args in COMMANDS {
        let with =
            |journal: &str| on_file(&[args, &[&style]].concat(), &scratch.write("j", journal));
        let cut = with("// adr journal, format 1\nremove zoé").complains("unfinished last line");
        assert_eq!(cut.stdout, with("// adr journal, format 1\n").stdout);
    }
}

#[test]
fn every_command_names_the_cause_of_bad_input() {
    let scratch = Scratch::new();
    let cases = [
        (scratch.path("absent.adr"), "no such file"),
        (scratch.path(""), "it is a folder"),
        (scratch.write("uses.adr", "\nuse \"absent.adr\""), "uses.adr:2:5"),
        (scratch.write("typo.adr", CLEAN.replace("at s", "at s add t: Clint(u)")), "`Client`"),
        (scratch.write("binary.adr", b"\x7fELF\x02\x01\x01\0\0\0"), "binary.adr:1:1"),
    ];
    for args in COMMANDS {
        for (path, cause) in &cases {
            let ran = on_file(args, path).exits(2);
            assert!(
                ran.stdout.is_empty() && ran.stderr.to_lowercase().contains(&cause.to_lowercase()),
                "{ran:?}"
            );
        }
    }
}

#[test]
fn input_that_declares_nothing_is_refused() {
    let scratch = Scratch::new();
    for args in COMMANDS {
        on_file(args, &scratch.write("empty.adr", "// nothing\nsystem {}"))
            .exits(2)
            .complains("declares nothing");
        on_file(args, &scratch.write("bare.adr", "node Port"))
            .exits(0)
            .complains("the system is empty");
    }
}

#[test]
fn no_name_acts_on_the_terminal_or_escapes_from_a_comment() {
    const TRAP: &str = r"\u001b[2J\u009b\u202e\u2028\r\nremove x";
    let names = ["Port", "Café", "Fermé", "Client", "rouvrir", "fermé", "servi", "café", "zoé"];
    let quoted = |text: String, name: &&str| text.replace(name, &format!("\"{name}{TRAP}\""));
    let text = names
        .iter()
        .fold(CLEAN.to_owned(), quoted)
        .replace("(u)", &format!("(\"{TRAP}\") // \x1b[2J"));
    let stuck = text.replace("production", "// production");

    let scratch = Scratch::new();
    let refused = format!("{text} remove \"{TRAP}\"");
    for text in [&text, &stuck, &refused] {
        let path = scratch.write("name\u{202e}.adr", text);
        for args in COMMANDS {
            let Ran { status, stdout, stderr } = on_file(args, &path);
            let shown = stdout + &stderr;
            assert_eq!(status == 2, *text == refused, "{shown}");
            assert!(
                !shown.contains(['\x1b', '\u{9b}', '\u{202e}', '\u{2028}', '\r']),
                "{args:?}: {shown:?}"
            );
            assert!(!shown.contains("\nremove x"), "{args:?}: {shown}");
        }
    }
    let plan = adr_with_input(&["recover", "--explain", "-"], &text).exits(0).stdout;
    adr_with_input(&["check", "-"], text.clone() + &plan).exits(0);
    let checked = adr_with_input(&["check", "--json", "-"], &text).json();
    assert_eq!(
        strings(&checked["violations"][0]["edges"]),
        ["zoé\x1b[2J\u{9b}\u{202e}\u{2028}\r\nremove x"]
    );
}

#[test]
fn mutated_examples_never_panic() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(3));
    let mut accepted = 0;
    for round in 0..100 {
        let name = ["server", "flights", "nested", "pipeline", "stuck"][round % 5];
        let text = fs::read_to_string(root().join(example(name))).unwrap();
        let code = text.lines().filter(|line| !line.starts_with("//"));
        let mut lines: Vec<Vec<&str>> = code.map(|line| line.split(' ').collect()).collect();
        let [a, b] = [(); 2].map(|()| rng.usize(..lines.len()));
        let [x, y] = [a, b].map(|line| rng.usize(..lines[line].len()));
        match rng.u8(..3) {
            0 => lines[a][x] = lines[b][y],
            1 => drop(lines.remove(a)),
            _ => lines.swap(a, b),
        }
        let mutant: String = lines.iter().map(|words| words.join(" ") + "\n").collect();
        let ran = on_file(COMMANDS[round % COMMANDS.len()], &scratch.write("mutant.adr", &mutant));
        assert!(
            ran.status <= 3 && (ran.status != 2 || ran.stderr.contains("mutant.adr:")),
            "{mutant}{ran:?}"
        );
        accepted += usize::from(ran.status != 2);
    }
    assert!((15..85).contains(&accepted), "{accepted} mutants loaded");
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_status() {
    let scratch = Scratch::new();
    let path = scratch.write("file.adr", CLEAN);
    for args in COMMANDS {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = finish(command(BINARY).args(args).arg(&path).stdout(writer), "remove s\n");
        assert_eq!((ran.status, &*ran.stderr), (on_file(args, &path).status, ""), "{args:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_an_error() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let ran = finish(command(BINARY).args(["show", &example("shop")]).stdout(full), "");
    ran.exits(2).complains("cannot write the output: no space left on device");
}

#[test]
fn colour_is_off_in_a_pipe_unless_it_is_forced() {
    let colored = |option: &str, variables: &[&str]| {
        let mut run = command(BINARY);
        run.args(["run", &example("pay"), "--color", option]);
        let ran = finish(run.envs(variables.iter().map(|name| (name, "1"))), "");
        [ran.stdout, ran.stderr].map(|text| text.contains('\x1b'))
    };
    assert_eq!(colored("auto", &[]), [false; 2]);
    assert_eq!(colored("auto", &["CLICOLOR_FORCE"]), [true; 2]);
    assert_eq!(colored("auto", &["CLICOLOR_FORCE", "NO_COLOR"]), [false; 2]);
    assert_eq!(colored("always", &["NO_COLOR"]), [true; 2]);
    assert_eq!(colored("never", &["CLICOLOR_FORCE"]), [false; 2]);
    adr(&["check", "--json", "--color", "always", &example("shop")]).json();
}
