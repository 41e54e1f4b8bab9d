//! A sample as text.

use adr_lang::quote;

use super::measure::{Parsed, Row, Sample};
use crate::output::{Output, Palette};
use crate::report::text::{count, number};
use crate::start::Start;

const HEADINGS: [&str; 7] =
    ["rule", "matches", "parse, then match", "search", "faster", "rewrite, matches kept", "faster"];

pub(super) fn write(out: &mut Output, sample: &Sample<'_>, start: &Start) {
    let Palette { strong, .. } = out.palette();
    let (edges, time) = (count(sample.edges, "edge"), duration(sample.parse_ns));
    let vertices = number(sample.vertices);
    let noun = if sample.vertices == 1 { "vertex" } else { "vertices" };
    write!(out, "{edges}, {vertices} {noun}. ");
    match sample.parse {
        Parsed::Derived => writeln!(out, "Parsing them as {start} takes {time}."),
        Parsed::NotInStyle => {
            writeln!(out, "The parser shows in {time} that there is no derivation from {start}.");
        }
        Parsed::GaveUp => writeln!(out, "The parser gave up after {time}. Try a higher --effort."),
    }
    if sample.rules.is_empty() {
        return writeln!(out, "The style has no rules or faults.");
    }

    let mut lines = vec![HEADINGS.map(String::from)];
    lines.extend(sample.rules.iter().map(cells));
    let width =
        |column: usize| lines.iter().map(|it| it[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..HEADINGS.len()).map(width).collect();
    writeln!(out);
    for (index, [rule, figures @ ..]) in lines.iter().enumerate() {
        let style = if index == 0 { strong } else { anstyle::Style::new() };
        write!(out, "{style}{rule:<0$}", widths[0]);
        figures.iter().zip(&widths[1..]).for_each(|(cell, width)| write!(out, "  {cell:>width$}"));
        writeln!(out, "{style:#}");
    }

    let mut others = sample.rules.iter().filter(|row| row.same_matches == Some(false)).peekable();
    if others.peek().is_some() {
        writeln!(out, "\nThe parser found another derivation, with other matches:");
    }
    for Row { rule, matches, parsed_matches, .. } in others {
        let (rule, parsed) = (quote(rule), parsed_matches.unwrap_or(0));
        if parsed == *matches {
            writeln!(out, "  {rule}: as many, but on other edges");
        } else {
            writeln!(out, "  {rule}: {}, against {}", count(parsed, "match"), number(*matches));
        }
    }
}

fn cells(row: &Row<'_>) -> [String; 7] {
    let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".into());
    let ratio = |ours: Option<u64>| {
        let ratio = row.parse_then_match_ns? as f64 / ours? as f64;
        Some(if ratio < 10.0 {
            format!("{ratio:.2}×")
        } else {
            format!("{}×", number(ratio as usize))
        })
    };
    [
        quote(row.rule).into_owned(),
        number(row.matches),
        or_dash(row.parse_then_match_ns.map(duration)),
        duration(row.search_ns),
        or_dash(ratio(Some(row.search_ns))),
        or_dash(row.rewrite_ns.map(duration)),
        or_dash(ratio(row.rewrite_ns)),
    ]
}

/// To three digits.
pub(super) fn duration(nanoseconds: u64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let Some((scale, unit)) = units.into_iter().find(|&(scale, _)| nanoseconds as f64 >= scale)
    else {
        return format!("{nanoseconds} ns");
    };
    let value = nanoseconds as f64 / scale;
    format!("{value:.0$} {unit}", usize::from(value < 100.0) + usize::from(value < 10.0))
}
