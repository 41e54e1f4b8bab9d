//! What people really save is read the same as a clean file.

use adr_lang::{Diagnostics, Program, journal, print};

use crate::{load_bytes, state};

const CLEAN: &str = "\
// Un café, s'il vous plaît.
node Entrée
edge Café, Thé(Entrée)
production infuser: Café(e) { thé: Thé(e) }
invariant prêt: forall Thé(e). Café(e)
system {
  crème: Café(\"à côté\")
  fixed brûlé: Café(là)
}
apply infuser to crème as théière
";

fn meaning(bytes: &[u8]) -> String {
    let program = load_bytes(bytes).unwrap();
    assert!(program.warnings().is_empty(), "{}", program.warnings());
    print::style(program.style()) + &state(program.play().unwrap().engine().system())
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn first_error(result: Result<Program, Diagnostics>) -> String {
    let diagnostics = result.unwrap_err();
    let first = diagnostics.iter().next().unwrap();
    format!("{}: {}", first.location().unwrap(), first.message())
}

#[test]
fn every_spelling_in_every_encoding_means_the_same() {
    let expected = meaning(CLEAN.as_bytes());
    assert!(expected.contains("théière: Thé(à côté)"), "{expected}");
    let spellings = [
        CLEAN.to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace("  ", "\t"),
        CLEAN.replace(": ", "\u{a0}:\u{a0}"),
        CLEAN.replace('é', "e\u{301}").replace('à', "a\u{300}"),
        CLEAN.replacen('é', "e\u{301}", 3),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace(')', ",)").replace('}', ",}"),
    ];
    for text in spellings {
        let marked = format!("\u{feff}{text}");
        let mut saved = vec![text.clone().into_bytes(), marked.clone().into_bytes()];
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            saved.extend([utf16(&text, to_bytes), utf16(&marked, to_bytes)]);
        }
        saved.extend((!text.contains('\u{301}')).then(|| windows_1252(&text)));
        for bytes in saved {
            assert_eq!(meaning(&bytes), expected, "{:?}", String::from_utf8_lossy(&bytes));
        }
    }
}

#[test]
fn windows_1252_is_not_latin_1() {
    assert!(meaning(b"node \"\x80\", \x8cuvre").contains("node \"€\", Œuvre"));
}

#[test]
fn places_count_characters_and_any_line_end() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = ["node É", "", "edge Cafe\u{301}(Q)"].join(line_end);
        for bytes in [text.clone().into_bytes(), utf16(&text, u16::to_le_bytes)] {
            assert_eq!(first_error(load_bytes(&bytes)), "test.adr:3:11: unknown node type `Q`");
        }
    }
}

#[test]
fn damaged_text_is_refused_at_the_damage() {
    let error = |bytes: &[u8]| first_error(load_bytes(bytes));
    assert_eq!(
        error(b"node Caf\xc3\xa9\nnode Th\xe9"),
        "test.adr:2:8: the text is not valid UTF-8"
    );
    assert_eq!(error(b"\xef\xbb\xbfnode Th\xe9"), "test.adr:1:8: the text is not valid UTF-8");
    assert_eq!(error(b"\xff\xfea\0\0\xd8b\0"), "test.adr:1:2: the text is not valid UTF-16");
    assert_eq!(error(b"node A\0"), "test.adr:1:7: unexpected character U+0000");
}

#[test]
fn other_code_pages_and_colour_codes_are_refused_by_name() {
    let said = |bytes: &[u8]| load_bytes(bytes).unwrap_err().to_string();
    assert!(said(b"node Caf\xa8\xa6").contains("a code page other than Windows-1252"));
    assert!(said(b"\x1b[1mnode\x1b[0m N").contains("colour code"));
}

#[test]
fn a_journal_cut_at_any_byte_keeps_exactly_its_finished_lines() {
    let head = format!("{}\nnode N edge E(N)\n", journal::HEADER);
    let whole = format!("{head}add é1: E(u)\nadd é12: E(u)\nremove é12\n");
    for cut in head.len()..=whole.len() {
        let bytes = &whole.as_bytes()[..cut];
        let program = load_bytes(bytes).unwrap();
        let finished = bytes[head.len()..].iter().filter(|&&byte| byte == b'\n').count();
        assert_eq!(program.step_count(), finished);
        assert_eq!(program.warnings().is_empty(), bytes.ends_with(b"\n"));
        program.play().unwrap();
    }
}

#[test]
fn a_journal_that_is_damaged_or_too_new_is_refused() {
    let damaged = [journal::HEADER.as_bytes(), b"\nremove caf\xe9\n"].concat();
    assert_eq!(first_error(load_bytes(&damaged)), "test.adr:2:11: the text is not valid UTF-8");
    assert_eq!(
        first_error(load_bytes(b"// adr journal, format 3\n")),
        "test.adr:1:1: this journal has a newer format"
    );
}
