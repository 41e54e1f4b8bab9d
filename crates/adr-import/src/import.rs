//! The result of an import, and the account of what it left out.

use indexmap::IndexMap;

use crate::problem::{Place, Problem};

/// The most skipped kinds, or fields, that are named. The rest are only counted.
const MAX_NAMED: usize = 12;

/// An imported architecture.
#[derive(Clone, Debug)]
pub struct Import {
    text: String,
    summary: String,
    skipped: Vec<String>,
    warnings: Vec<Problem>,
}

impl Import {
    /// The complete `.adr` file. The same input gives the same bytes.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What was read, such as `12 workloads, 12 Services`.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// What was left out: a line each for objects of other kinds, Helm's files and unknown fields.
    pub fn skipped(&self) -> &[String] {
        &self.skipped
    }

    /// What was accepted, but may not mean what its author thinks.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    pub(crate) fn new(format: &str, summary: String, log: Log, style: &str, edges: &str) -> Self {
        let skipped: Vec<_> = [
            log.kinds.describe("object of another kind", "objects of other kinds"),
            log.files.describe("file of a Helm chart", "files of Helm charts"),
            log.fields.describe("unknown field", "unknown fields"),
        ]
        .into_iter()
        .flatten()
        .collect();
        let mut text = format!("// Imported from {format}: {summary}.\n");
        text.extend(skipped.iter().map(|line| format!("// Skipped {line}.\n")));
        text.extend(["\n", style, "\nsystem {\n", edges, "}\n"]);
        Self { text, summary, skipped, warnings: log.warnings }
    }
}

/// What an import has to tell besides its result.
#[derive(Default)]
pub(crate) struct Log {
    pub(crate) kinds: Tally,
    pub(crate) files: Tally,
    pub(crate) fields: Tally,
    pub(crate) warnings: Vec<Problem>,
}

/// How often each thing was skipped and, where that helps, the first place.
#[derive(Default)]
pub(crate) struct Tally(IndexMap<String, (usize, Option<Place>)>);

impl Tally {
    pub(crate) fn add(&mut self, what: String, place: Option<&Place>) {
        self.0.entry(what).or_insert_with(|| (0, place.cloned())).0 += 1;
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn describe(&self, one: &str, many: &str) -> Option<String> {
        let total = self.0.values().map(|(times, _)| times).sum();
        let mut named: Vec<_> = (self.0.iter().take(MAX_NAMED))
            .map(|(what, (times, place))| {
                let place = place.as_ref().map(|place| format!(" at {place}"));
                let times = (*times > 1).then(|| format!(" ({times} times)"));
                what.clone() + &place.unwrap_or_default() + &times.unwrap_or_default()
            })
            .collect();
        named.extend((self.0.len() > MAX_NAMED).then(|| "…".to_owned()));
        (total > 0).then(|| format!("{}: {}", count(total, one, many), named.join(", ")))
    }
}

/// Lists the counts that are not zero. Each comes with its noun's singular and plural.
pub(crate) fn summarize<'a>(counts: impl IntoIterator<Item = (usize, &'a str, &'a str)>) -> String {
    let present = counts.into_iter().filter(|&(n, ..)| n > 0);
    let parts: Vec<_> = present.map(|(n, one, many)| count(n, one, many)).collect();
    if parts.is_empty() { "nothing".to_owned() } else { parts.join(", ") }
}

fn count(n: usize, one: &str, many: &str) -> String {
    format!("{n} {}", if n == 1 { one } else { many })
}
