//! The one place where bytes become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::journal::header as journal;

/// Text in NFC whose lines end in `\n`.
pub(crate) struct Decoded<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) flaw: Option<Flaw>,
}

/// What was wrong with the bytes. The text stops where the flaw begins.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// The bytes are not text in the encoding that the rest of them is in.
    Damaged(&'static str),
    /// A journal's last line has no line end. This is what could be read of it.
    UnfinishedLine(String),
}

/// Bytes that are not text.
#[derive(Clone, Copy, Debug, thiserror::Error, PartialEq, Eq)]
#[error("these bytes are not text in the encoding of the rest of the file")]
pub struct DecodeError {
    line: usize,
}

impl DecodeError {
    /// The line that they are on, from 1.
    pub fn line(self) -> usize {
        self.line
    }
}

/// A file's bytes as text, read as `.adr` files are: in NFC, with lines that end in `\n`.
///
/// ```
/// assert_eq!(adr_lang::decode(b"caf\xe9\r\n").as_deref(), Ok("café\n"));
/// assert_eq!(adr_lang::decode(b"caf\xc3\xa9\n\xff").map_err(|error| error.line()), Err(2));
/// ```
///
/// # Errors
/// If the bytes stop being text in the encoding that the rest are in.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let Decoded { text, flaw } = decode_file(bytes);
    match flaw {
        Some(Flaw::Damaged(_)) => Err(DecodeError { line: text.matches('\n').count() + 1 }),
        Some(Flaw::UnfinishedLine(_)) | None => Ok(text),
    }
}

/// Decodes a whole file.
pub(crate) fn decode_file(bytes: &[u8]) -> Decoded<'_> {
    let (encoding, body) = sniff(bytes);
    if encoding != UTF_8 {
        return decode_utf16(encoding, body);
    }
    if journal::format_of(body).is_none() {
        // DOS editors end a file with Ctrl-Z.
        let text = body.strip_suffix(b"\x1a").unwrap_or(body);
        let is_marked = body.len() < bytes.len();
        return if is_marked { decode_utf8(text) } else { decode_eight_bit(text) };
    }
    // A program wrote the journal, so anything but UTF-8 is damage.
    let (finished, rest) = body.split_at(journal::finished_len(body));
    let mut decoded = decode_utf8(finished);
    if decoded.flaw.is_none() && !rest.is_empty() {
        decoded.flaw = Some(Flaw::UnfinishedLine(String::from_utf8_lossy(rest).into_owned()));
    }
    decoded
}

/// Decodes UTF-8, or else Windows-1252.
pub(crate) fn decode_eight_bit(bytes: &[u8]) -> Decoded<'_> {
    let decoded = decode_utf8(bytes);
    if decoded.flaw.is_none() || is_mostly_utf8(bytes) {
        return decoded;
    }
    Decoded { text: tidy(WINDOWS_1252.decode_without_bom_handling(bytes).0), flaw: None }
}

pub(crate) fn decode_utf8(bytes: &[u8]) -> Decoded<'_> {
    match str::from_utf8(bytes) {
        Ok(text) => Decoded { text: tidy(text.into()), flaw: None },
        Err(_) => {
            let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            Decoded { text: tidy(valid.into()), flaw: Some(Flaw::Damaged("UTF-8")) }
        }
    }
}

fn decode_utf16<'a>(encoding: &'static Encoding, bytes: &[u8]) -> Decoded<'a> {
    let (text, malformed) = encoding.decode_without_bom_handling(bytes);
    let mut text = tidy(text).into_owned();
    let mut flaw = None;
    if journal::format_of(text.as_bytes()).is_some() {
        let rest = text.split_off(journal::finished_len(text.as_bytes()));
        flaw = (!rest.is_empty()).then_some(Flaw::UnfinishedLine(rest));
    }
    if malformed && let Some(at) = text.find(char::REPLACEMENT_CHARACTER) {
        text.truncate(at);
        flaw = Some(Flaw::Damaged("UTF-16"));
    }
    Decoded { text: text.into(), flaw }
}

/// The encoding, and the bytes after its mark. Unmarked UTF-16 shows in the zero bytes of ASCII.
pub(crate) fn sniff(bytes: &[u8]) -> (&'static Encoding, &[u8]) {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return (encoding, &bytes[mark..]);
    }
    match bytes {
        [1..=0x7f, 0, ..] => (UTF_16LE, bytes),
        [0, 1..=0x7f, ..] => (UTF_16BE, bytes),
        _ => (UTF_8, bytes),
    }
}

/// Windows-1252 seldom spells a UTF-8 character by chance, so a file that has them is damaged UTF-8.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut characters, mut errors) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        errors += usize::from(!chunk.invalid().is_empty());
    }
    characters >= errors
}

fn tidy(mut text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if !text.is_ascii() && !is_nfc(&text) {
        text = text.nfc().collect::<String>().into();
    }
    text
}
