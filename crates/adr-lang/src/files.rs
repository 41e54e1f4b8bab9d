//! Reads the files of a program, following `use`, into one syntax tree.

use std::collections::HashSet;
use std::ops::Range;

use crate::decode::{Decoded, Flaw, decode_file};
use crate::journal::header::{self, FORMAT, SEALED_FORMAT};
use crate::journal::seal::{self, Imprint};
use crate::limits::{MAX_FILES, MAX_TEXT_BYTES};
use crate::logic::text::{Problem, Report, Span, code};
use crate::parser;
use crate::resolver::{FileName, Resolver};
use crate::source::Sources;
use crate::syntax::{Declaration, Item};

/// Every file's items, with those of a used file in the place of its first `use`.
#[derive(Default)]
pub(crate) struct Files {
    pub(crate) sources: Sources,
    pub(crate) declarations: Vec<Declaration>,
    /// Where the first `system` block opens.
    pub(crate) system: Option<Span>,
    pub(crate) initial_edges: Vec<Span>,
    pub(crate) steps: Vec<Span>,
    pub(crate) seals: Vec<(Span, Imprint)>,
    pub(crate) broken: Vec<Span>,
    /// Whether a file could not be read. Every name that it declares would then be an error.
    pub(crate) is_partial: bool,
    seen: HashSet<String>,
}

/// A file and the items that are still to be taken from it.
type OpenFile = (FileName, std::vec::IntoIter<Item>);

impl Files {
    /// Reads a file and all that it uses. The stack is explicit, since a chain of uses may be long.
    pub(crate) fn read(&mut self, path: &str, resolver: &mut dyn Resolver, report: &mut Report) {
        let mut stack = Vec::from_iter(self.open(path, None, resolver, report));
        while let Some((file, items)) = stack.last_mut() {
            match items.next() {
                Some(Item::Use(name)) => {
                    let path = name.text(self.sources.all()).into_owned();
                    let used = self.open(&path, Some((file, name.span())), resolver, report);
                    stack.extend(used);
                }
                Some(Item::Declaration(declaration)) => self.declarations.push(*declaration),
                Some(Item::System(span)) => self.system = self.system.or(Some(span)),
                Some(Item::InitialEdge(span)) => self.initial_edges.push(span),
                Some(Item::Step(span)) => self.steps.push(span),
                Some(Item::Broken(span)) => self.broken.push(span),
                None => drop(stack.pop()),
            }
        }
    }

    fn open(
        &mut self,
        path: &str,
        used_at: Option<(&FileName, Span)>,
        resolver: &mut dyn Resolver,
        report: &mut Report,
    ) -> Option<OpenFile> {
        let problem = match self.fetch(path, used_at.map(|(file, _)| file), resolver) {
            Ok(None) => return None,
            Ok(Some((file, bytes))) => match self.add_text(file.name(), &bytes, report) {
                Ok(span) => {
                    drop(bytes);
                    let items = parser::items(self.sources.all(), span, report);
                    return Some((file, items.into_iter()));
                }
                Err(problem) => problem,
            },
            Err(cause) => Problem::error(format!("cannot read `{path}`: {cause}")),
        };
        self.is_partial = true;
        report.add(match used_at {
            Some((_, span)) => problem.also(span, "used here"),
            None => problem,
        });
        None
    }

    /// `None` if the file has been read before.
    fn fetch(
        &mut self,
        path: &str,
        from: Option<&FileName>,
        resolver: &mut dyn Resolver,
    ) -> Result<Option<(FileName, Vec<u8>)>, String> {
        let file = resolver.resolve(path, from)?;
        if !self.seen.insert(file.identity().to_owned()) {
            return Ok(None);
        }
        if self.seen.len() > MAX_FILES {
            return Err(format!("the program passes the limit of {MAX_FILES} files"));
        }
        let bytes = resolver.read(&file)?;
        Ok(Some((file, bytes)))
    }

    fn add_text(&mut self, name: &str, bytes: &[u8], report: &mut Report) -> Result<Span, Problem> {
        let room = MAX_TEXT_BYTES.saturating_sub(self.sources.all().len());
        let decoded = (bytes.len() <= room).then(|| decode_file(bytes));
        let Some(Decoded { text, flaw }) = decoded.filter(|file| file.text.len() <= room) else {
            return Err(too_long(name));
        };
        if let Some(format) = header::format_of(text.as_bytes())
            && !(FORMAT..=SEALED_FORMAT).contains(&format)
        {
            let header = self.sources.add(name, 1, text.lines().next().unwrap_or_default());
            let known = format!("this release reads formats {FORMAT} and {SEALED_FORMAT}");
            let age = if format > SEALED_FORMAT { "a newer" } else { "an unknown" };
            return Err(Problem::error(format!("this journal has {age} format")).at(header, known));
        }
        let span = self.sources.add(name, 1, &text);
        match flaw {
            None => {}
            Some(Flaw::Damaged(encoding)) => return Err(damaged(encoding, span.end())),
            Some(Flaw::UnfinishedLine(line)) => {
                let number = self.sources.locate(crate::Span(span.end())).line;
                report.add(
                    Problem::warning("dropped the journal's unfinished last line")
                        .at(self.sources.add(name, number, &line), "it has no line end")
                        .help("a step without its line end was never acknowledged"),
                );
            }
        }
        let start = span.range().start;
        let place = |line: Range<usize>| Span::new(start + line.start..start + line.end);
        let seals = seal::open_all(&text).map_err(|(line, problem)| problem.at(place(line), ""))?;
        self.seals.extend(seals.into_iter().map(|(line, imprint)| (place(line), imprint)));
        Ok(span)
    }
}

pub(crate) fn damaged(encoding: &str, at: Span) -> Problem {
    Problem::error(format!("the text is not valid {encoding}")).at(at, "the damage starts here")
}

pub(crate) fn too_long(name: &str) -> Problem {
    Problem::error(format!("{} passes the limit of {MAX_TEXT_BYTES} bytes of text", code(name)))
}
