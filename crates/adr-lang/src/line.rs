//! Text that comes a line at a time: from a stream of steps, or from a command line.

use crate::decode::{Decoded, Flaw, decode_eight_bit, decode_utf8};
use crate::diagnostic::{Diagnostic, Severity};
use crate::elaborate;
use crate::files::damaged;
use crate::graph::{EdgeType, TypeGraph};
use crate::limits::{MAX_LINE_BYTES, MAX_TEXT_BYTES, max_request_bytes};
use crate::logic::text::{Context, Parsed, Parser, Problem, Report, Span};
use crate::parser;
use crate::recover::{Step, Style};
use crate::request::{Line, Request};
use crate::source::Sources;

/// Reads one line of a stream, in UTF-8 or Windows-1252, with or without its line end. Linear time.
///
/// # Errors
/// If the line is longer than [`max_request_bytes`], is not one request, or does not fit the style.
/// Whether it fits a system is for [`Watch::take`](crate::recover::Watch::take) to say.
pub fn parse_request(style: &Style, line: &[u8]) -> Result<Request, Diagnostic> {
    read(line, max_request_bytes(line), decode_eight_bit, |cx, mut parser| {
        if parser.at_end() {
            return Ok(Some(Request::Blank));
        }
        let step = if parser.eat("state") { None } else { Some(parser::step(&mut parser)?) };
        parser.expect_end("the end of the line")?;
        Ok(step.map_or(Some(Request::State), |step| elaborate::step(cx, style, &step)))
    })
}

/// Like [`parse_request`], for a stream that has only steps and `recover`.
///
/// # Errors
/// As for that, and on `observe` and `state`.
pub fn parse_line(style: &Style, line: &[u8]) -> Result<Line, Diagnostic> {
    match parse_request(style, line)? {
        Request::Blank => Ok(Line::Blank),
        Request::Step(step) => Ok(Line::Step(step)),
        Request::Recover => Ok(Line::Recover),
        Request::Observe(_) | Request::State => {
            Err(Diagnostic::new(Severity::Error, "this stream takes neither `observe` nor `state`"))
        }
    }
}

/// Reads a line of a [journal](crate::journal): any number of steps, in UTF-8. Linear time.
///
/// Steps that share a line are kept or lost together, since an unfinished line is dropped whole.
///
/// # Errors
/// If it holds anything else, or a step that does not fit the style. `recover` and `observe` are
/// refused too: a journal records the steps that they stood for, so that replaying it needs no search.
pub fn parse_steps(style: &Style, line: &[u8]) -> Result<Vec<Step>, Diagnostic> {
    read(line, MAX_TEXT_BYTES, decode_utf8, |cx, mut parser| {
        let mut steps = Vec::new();
        while !parser.at_end() {
            match elaborate::step(cx, style, &parser::step(&mut parser)?) {
                Some(Request::Step(step)) => steps.push(step),
                Some(Request::Observe(_)) => {
                    return Err(Problem::error(
                        "a journal lists a snapshot's steps, not `observe`",
                    ));
                }
                Some(_) => {
                    return Err(Problem::error("a journal lists a repair's steps, not `recover`"));
                }
                None => return Ok(None),
            }
        }
        Ok(Some(steps))
    })
}

/// Reads `Type(n1, n2)` or `Type` alone, the edge that a derivation is to start from.
///
/// # Errors
/// If the text is neither, the type is unknown, or the number of nodes is wrong.
pub fn parse_start(
    types: &TypeGraph,
    text: &str,
) -> Result<(EdgeType, Option<Vec<String>>), Diagnostic> {
    read(text.as_bytes(), MAX_LINE_BYTES, decode_utf8, |cx, mut parser| {
        let (name, atom) = parser::type_or_atom(&mut parser)?;
        parser.expect_end("the end of the text")?;
        let Some(atom) = atom else { return Ok(cx.edge_type(types, name).map(|ty| (ty, None))) };
        let nodes = atom.nodes.iter().map(|&node| cx.text(node).into_owned()).collect();
        Ok(elaborate::atom_type(cx, types, &atom).map(|ty| (ty, Some(nodes))))
    })
}

/// The text is copied into [`Sources`] only to show an error.
fn read<T>(
    bytes: &[u8],
    limit: usize,
    decode: fn(&[u8]) -> Decoded<'_>,
    parse: impl FnOnce(&mut Context<'_, '_>, Parser<'_>) -> Parsed<Option<T>>,
) -> Result<T, Diagnostic> {
    let mut sources = Sources::default();
    if bytes.len() > limit {
        let message = format!("the line passes the limit of {limit} bytes");
        return Err(Diagnostic::of(&Problem::error(message), &sources));
    }
    let Decoded { text, flaw } = decode(bytes);
    let (span, mut report) = (Span::new(0..text.len()), Report::default());
    let parsed = match flaw {
        Some(Flaw::Damaged(encoding)) => Err(damaged(encoding, span.end())),
        _ => parse(&mut Context::new(&text, &mut report), Parser::new(&text, span)),
    };
    let problem = match parsed {
        Ok(Some(value)) => return Ok(value),
        Ok(None) => report.into_cause(),
        Err(problem) => problem,
    };
    sources.add("<input>", 1, &text);
    Err(Diagnostic::of(&problem, &sources))
}
