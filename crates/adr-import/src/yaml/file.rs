//! From a path to the documents in its file.

use std::sync::Arc;

use adr_lang::{FileName, Resolver};
use granit_parser::{ErrorKind, Parser, ScanError};
use serde::de::IgnoredAny;

use super::template;
use super::tree::{Builder, Node, too_deep};
use crate::limits::MAX_TEXT_BYTES;
use crate::problem::{Place, Problem, Result, code};

/// A parsed file.
pub(crate) struct File {
    /// Its documents, less the empty ones.
    pub(crate) documents: Vec<Node>,
    /// Each key that a mapping has twice. The later value was taken.
    pub(crate) repeated_keys: Vec<Problem>,
}

/// Finds the file that `path` names: one given by the caller, or at a place in another file.
pub(crate) fn locate(
    resolver: &mut dyn Resolver,
    path: &str,
    from: Option<(&FileName, &Place)>,
) -> Result<FileName> {
    resolver.resolve(path, from.map(|(file, _)| file)).map_err(|cause| {
        let message = format!("cannot read {}: {cause}", code(path));
        from.map_or_else(|| Problem::new(&message), |(_, place)| place.problem(&message))
    })
}

pub(crate) fn read_text(resolver: &mut dyn Resolver, name: &FileName) -> Result<String> {
    decode(name, &resolver.read(name).map_err(|cause| unreadable(name, &cause))?)
}

/// A file's text, from any encoding.
pub(crate) fn decode(name: &FileName, bytes: &[u8]) -> Result<String> {
    if bytes.len() > MAX_TEXT_BYTES {
        return Err(unreadable(name, &format!("it is past the limit of {MAX_TEXT_BYTES} bytes")));
    }
    let text = adr_lang::decode(bytes).map_err(|error| {
        Place { file: name.name().into(), line: error.line() }.problem(error.to_string())
    })?;
    Ok(text.into_owned())
}

fn unreadable(name: &FileName, cause: &str) -> Problem {
    Problem::new(format!("cannot read `{}`: {cause}", name.name()))
}

impl File {
    pub(crate) fn new(name: &FileName, text: &str) -> Result<Self> {
        let file = Arc::from(name.name());
        if !text.contains(['\u{a0}', '\u{feff}']) {
            return Self::parse(&file, text);
        }
        // Web pages indent with no-break spaces, and `cat` leaves byte-order marks in the middle.
        // But a value may need its no-break space: after a colon, a plain one would start a mapping.
        let unmarked = text.replace('\u{feff}', "");
        Self::parse(&file, &unmarked.replace('\u{a0}', " "))
            .or_else(|problem| Self::parse(&file, &plain_indentation(&unmarked)).or(Err(problem)))
    }

    fn parse(file: &Arc<str>, text: &str) -> Result<Self> {
        let mut builder = Builder::default();
        let mut lines_before = 0;
        for part in json_values(text).unwrap_or_else(|| vec![text]) {
            let place = |line| Place { file: Arc::clone(file), line: lines_before + line };
            for event in Parser::new_from_str(part) {
                let (event, span) = event.map_err(|error| syntax_error(&error, part, place))?;
                builder.push(event, place(span.start.line()))?;
            }
            lines_before += part.matches('\n').count();
        }
        let (documents, repeated_keys) = builder.finish();
        Ok(Self { documents, repeated_keys })
    }
}

/// Splits JSON objects that follow each other, as `jq` prints them and `kubectl` takes them.
fn json_values(text: &str) -> Option<Vec<&str>> {
    if !text.trim_start().starts_with('{') {
        return None;
    }
    let mut stream = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    let (mut values, mut start) = (Vec::new(), 0);
    while let Some(value) = stream.next() {
        value.ok()?;
        values.push(text.get(start..stream.byte_offset())?);
        start = stream.byte_offset();
    }
    Some(values)
}

fn plain_indentation(text: &str) -> String {
    let plain = |line: &str| {
        let rest = line.trim_start_matches([' ', '\u{a0}']);
        line[..line.len() - rest.len()].replace('\u{a0}', " ") + rest
    };
    text.split_inclusive('\n').map(plain).collect()
}

fn syntax_error(error: &ScanError, text: &str, place: impl Fn(usize) -> Place) -> Problem {
    let line = error.marker().line();
    if matches!(error.kind(), ErrorKind::RecursionLimitExceeded) {
        return too_deep(&place(line));
    }
    match template::helm_line(text) {
        Some(line) => template::unrendered(&place(line)),
        None => {
            let (column, cause) = (error.marker().col() + 1, error.info());
            let hint = template::hint(text, line).unwrap_or_default();
            place(line).problem(format!("invalid YAML at column {column}: {cause}{hint}"))
        }
    }
}
