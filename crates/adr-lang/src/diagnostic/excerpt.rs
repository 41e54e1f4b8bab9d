//! The part of a source line that a diagnostic shows.

use std::ops::Range;

use super::printable;
use crate::source::{Location, Sources, Span};

/// A longer line is cut to this many bytes before a label's start, and twice as many after.
const CONTEXT_BYTES: usize = 100;

#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    /// Of the first label.
    pub(super) location: Location,
    pub(super) text: String,
    /// Ranges of `text`.
    pub(super) labels: Vec<(Range<usize>, String)>,
    /// The part of the sources that `text` shows.
    window: Range<usize>,
    /// The length of the ellipsis that `text` starts with.
    indent: usize,
}

/// Labels a span, in the excerpt that already shows it or in a new one.
pub(super) fn add_label(excerpts: &mut Vec<Excerpt>, sources: &Sources, span: Span, label: String) {
    let (all, range) = (sources.all(), span.0.range());
    if all.get(range.clone()).is_none() {
        return;
    }
    let shows = |each: &Excerpt| (each.window.start..=each.window.end).contains(&range.start);
    let index = excerpts.iter().position(shows).unwrap_or_else(|| {
        excerpts.push(Excerpt::around(all, range.start, sources.locate(span)));
        excerpts.len() - 1
    });
    let excerpt = &mut excerpts[index];
    let shown = |offset: usize| {
        excerpt.indent + visible(&all[excerpt.window.start..offset.min(excerpt.window.end)]).len()
    };
    excerpt.labels.push((shown(range.start)..shown(range.end), label));
}

impl Excerpt {
    fn around(all: &str, at: usize, location: Location) -> Self {
        let earliest = all.floor_char_boundary(at.saturating_sub(CONTEXT_BYTES));
        let latest = all.floor_char_boundary(at + 2 * CONTEXT_BYTES);
        let start = all[earliest..at].rfind('\n').map_or(earliest, |end| earliest + end + 1);
        let end = all[at..latest].find('\n').map_or(latest, |end| at + end);
        let before = if start == 0 || all[..start].ends_with('\n') { "" } else { "…" };
        let after = if end == all.len() || all[end..].starts_with('\n') { "" } else { "…" };
        let text = format!("{before}{}{after}", visible(&all[start..end]));
        Self { location, text, labels: Vec::new(), window: start..end, indent: before.len() }
    }
}

fn visible(text: &str) -> String {
    printable(&text.replace('\t', "    ")).into_owned()
}
