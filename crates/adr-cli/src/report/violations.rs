//! Violations as text: the edges, what is wrong with them, and the line that made each.

use adr_lang::limits::MAX_REPORTED;
use adr_lang::{Player, Provenance, Sources, Span, printable, quote};
use adr_recover::graph::EdgeId;
use adr_recover::logic::{Invariant, Violation};
use adr_recover::{Engine, Finding};

use super::text::{self, count, listed};
use crate::output::{Output, Palette};

/// The most characters shown of the text that made an edge, and of the comment after it.
const MAX_SOURCE_CHARS: usize = 160;
const MAX_COMMENT_CHARS: usize = 1000;

/// Each violation in full, and then how many there are.
pub(crate) fn write_verdict(out: &mut Output, player: &Player, found: &[Violation]) {
    let Palette { good, bad, .. } = out.palette();
    for violation in found {
        write_violation(out, player, violation);
    }
    let invariants = count(player.style().invariants().len(), "invariant");
    let edges = count(player.engine().graph().edge_count(), "edge");
    if found.is_empty() {
        return writeln!(out, "{good}Valid{good:#}: no violation of {invariants} in {edges}.");
    }
    let name = |violation| quote(invariant(player.engine(), violation).name());
    let groups = || found.chunk_by(|a, b| a.invariant() == b.invariant());
    let tally = listed(|| {
        groups().map(|group| format!("{} of {}", text::number(group.len()), name(&group[0])))
    });
    let violations = count(found.len(), "violation");
    writeln!(out, "{bad}Invalid{bad:#}: {violations} in {edges} ({tally}).");
}

/// `served(c)`, or the invariant's name alone if it has no leading `forall`.
pub(crate) fn title(engine: &Engine, violation: &Violation) -> String {
    let edges = violation.edges().iter().map(|&edge| engine.graph().edge_name(edge).to_string());
    titled(invariant(engine, violation).name(), &edges.collect::<Vec<_>>())
}

/// The [`title`] of a violation that may have outlasted its edges.
pub(crate) fn finding_title(finding: &Finding) -> String {
    titled(finding.invariant(), finding.edges())
}

/// `served(c), as c: Client(u) has no Server on u`
pub(crate) fn sentence(engine: &Engine, violation: &Violation) -> String {
    format!("{}, as {}", title(engine, violation), explanation(engine, violation))
}

/// The line of an imported file that made the first of its edges to come from one.
pub(crate) fn provenance<'p>(player: &'p Player, violation: &Violation) -> Option<Provenance<'p>> {
    violation.edges().iter().find_map(|&edge| edge_provenance(player, edge))
}

pub(crate) fn edge_provenance(player: &Player, edge: EdgeId) -> Option<Provenance<'_>> {
    player.sources().provenance(player.origin(edge)?)
}

/// What the importer found that nearly matches.
pub(crate) fn hint<'p>(player: &'p Player, violation: &Violation) -> Option<&'p str> {
    violation.edges().iter().find_map(|&edge| edge_provenance(player, edge)?.hint)
}

/// `app.yaml:9: served(c): hint` for the first few violations that come from an imported file.
pub(crate) fn imported(player: &mut Player) -> Vec<String> {
    let found = player.engine_mut().violations();
    let mut located: Vec<_> =
        found.iter().filter_map(|it| Some((provenance(player, it)?, it))).collect();
    located.sort_by_key(|(source, _)| (source.file, source.line));
    let lines = located.iter().take(MAX_REPORTED).map(|(source, violation)| {
        let hint = hint(player, violation).map(|it| format!(": {}", printable(it)));
        format!("{source}: {}{}", title(player.engine(), violation), hint.unwrap_or_default())
    });
    let rest = located.len().saturating_sub(MAX_REPORTED);
    lines.chain((rest > 0).then(|| format!("and {}", count(rest, "more violation")))).collect()
}

fn titled(invariant: &str, edges: &[String]) -> String {
    let name = quote(invariant);
    if edges.is_empty() { name.into() } else { format!("{name}({})", text::names(edges)) }
}

fn write_violation(out: &mut Output, player: &Player, violation: &Violation) {
    let Palette { strong, faint, bad, .. } = out.palette();
    let (engine, edges) = (player.engine(), violation.edges());
    let lead = provenance(player, violation).map(|it| format!("{it}: ")).unwrap_or_default();
    writeln!(out, "{lead}{bad}violation{bad:#} {strong}{}{strong:#}", title(engine, violation));
    writeln!(out, "  {}", explanation(engine, violation));
    if let Some(hint) = hint(player, violation) {
        writeln!(out, "  {strong}help{strong:#}: {}", printable(hint));
    }
    for (index, &edge) in edges.iter().enumerate().filter(|&(at, it)| !edges[..at].contains(it)) {
        if let Some(source) = edge_provenance(player, edge) {
            if index > 0 {
                let name = text::name(engine.graph().edge_name(edge));
                writeln!(out, "  {faint}-->{faint:#} {source} made {name}");
            }
        } else if let Some(span) = player.origin(edge) {
            let (name, place) = (engine.graph().edge_name(edge), player.sources().locate(span));
            writeln!(out, "  {faint}-->{faint:#} {place} made {}", text::name(name));
            writeln!(out, "   {faint}|{faint:#}  {}", source_line(player.sources(), span));
        }
    }
    writeln!(out);
}

pub(crate) fn explanation(engine: &Engine, violation: &Violation) -> String {
    let spell = |name: &str| quote(name).into_owned();
    let explained =
        invariant(engine, violation).explain_with(engine.graph(), violation.edges(), &spell);
    explained.unwrap_or_default()
}

fn invariant<'e>(engine: &'e Engine, violation: &Violation) -> &'e Invariant {
    &engine.style().invariants()[violation.invariant()]
}

/// The text of a span with the comment that ends its line.
fn source_line(sources: &Sources, span: Span) -> String {
    let code = opening(sources.text(span), MAX_SOURCE_CHARS);
    match sources.comment(span) {
        Some(comment) => format!("{code}  // {}", opening(comment, MAX_COMMENT_CHARS)),
        None => code,
    }
}

fn opening(text: &str, max_chars: usize) -> String {
    let kept: String = text.chars().take_while(|&c| c != '\n').take(max_chars).collect();
    format!("{}{}", printable(&kept), if kept.len() < text.len() { " …" } else { "" })
}
