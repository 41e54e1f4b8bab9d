//! Answers as text.

use std::fmt::Write as _;
use std::io::{self, Write as _};

use adr_lang::{print, printable};
use adr_recover::graph::Graph;
use adr_recover::track::{System, Vertex};
use adr_recover::watch::Effect;
use adr_recover::{Finding, Recovery, Report, Style};

use crate::output::Palette;
use crate::report::changes;
use crate::report::text::{self, listed};
use crate::report::violations::finding_title;

/// The most changed edges that an answer lists.
const MAX_CHANGES: usize = 10;

pub(super) struct Prose {
    palette: Palette,
    /// What the steps since the last answer changed.
    changes: String,
    /// After each of those steps, the length of that text and how many edges had changed.
    marks: Vec<(usize, usize)>,
}

impl Prose {
    pub(super) fn new(palette: Palette) -> Self {
        Self { palette, changes: String::new(), marks: Vec::new() }
    }

    pub(super) fn note_changes(&mut self, graph: &Graph) {
        let (changed, so_far) = (changes::latest(graph), self.marks.last().map_or(0, |it| it.1));
        for change in changed.iter().take(MAX_CHANGES.saturating_sub(so_far)) {
            let _ = write!(self.changes, "  {}", changes::describe(graph, change, self.palette));
        }
        self.marks.push((self.changes.len(), so_far + changed.len()));
    }

    pub(super) fn report(
        &mut self,
        line: &mut Vec<u8>,
        style: &Style,
        report: &Report,
        is_unprompted: bool,
    ) -> io::Result<()> {
        let Palette { good, bad, changed, .. } = self.palette;
        line.extend(if is_unprompted { &b"unprompted"[..] } else { b"ok" });
        self.write_changes(line, report.repair().len())?;
        for left_out in report.observation.iter().flat_map(|it| &it.left_out).take(MAX_CHANGES) {
            write!(line, " | {changed}warning{changed:#}: {}", printable(&left_out.to_string()))?;
        }
        write_titles(line, format_args!("{good}healed{good:#}"), &report.healed)?;
        for finding in &report.broke {
            let why = printable(finding.explanation().unwrap_or_default());
            write!(line, " | {bad}broke{bad:#} {}, as {why}", finding_title(finding))?;
        }
        self.write_repair(line, style, report)?;
        writeln!(line)
    }

    pub(super) fn refusal(&self, line: &mut Vec<u8>, why: &str) -> io::Result<()> {
        let Palette { bad, .. } = self.palette;
        writeln!(line, "{bad}error{bad:#}: {}", printable(why))
    }

    pub(super) fn state(
        &self,
        line: &mut Vec<u8>,
        system: &System,
        findings: &[Finding],
    ) -> io::Result<()> {
        let Palette { good, bad, .. } = self.palette;
        write!(line, "ok")?;
        for edge in system.roots().flat_map(Vertex::edges) {
            write!(line, "  {}", text::edge(edge))?;
        }
        if findings.is_empty() {
            write!(line, " | {good}valid{good:#}")?;
        }
        write_titles(line, format_args!("{bad}violates{bad:#}"), findings)?;
        writeln!(line)
    }

    /// Leaves out the last `repair` steps, which the answer names instead.
    fn write_changes(&mut self, line: &mut Vec<u8>, repair: usize) -> io::Result<()> {
        let (length, count) = self.marks.iter().nth_back(repair).copied().unwrap_or_default();
        line.extend(&self.changes.as_bytes()[..length]);
        self.changes.clear();
        self.marks.clear();
        if count > MAX_CHANGES {
            write!(line, "  … and {} more", count - MAX_CHANGES)?;
        }
        Ok(())
    }

    fn write_repair(&self, line: &mut Vec<u8>, style: &Style, report: &Report) -> io::Result<()> {
        let Palette { strong, good, bad, .. } = self.palette;
        let steps = |effects: &[Effect]| {
            effects.iter().map(|it| print::step(style, &it.step)).collect::<Vec<_>>().join("; ")
        };
        if !report.failed.is_empty() {
            write!(line, " | {bad}failed{bad:#}: {}", steps(&report.failed))?;
        }
        match &report.recovery {
            _ if !report.actions.is_empty() => {
                let label = if report.repaired.is_some() { "carried out" } else { "plan" };
                write!(line, " | {label}: {strong}{}{strong:#}", steps(&report.actions))?;
            }
            Some(_) if !report.failed.is_empty() => {}
            Some(Recovery::Valid) => return write!(line, " | nothing to repair"),
            Some(recovery) => return write!(line, " | {}", printable(&why_no_plan(recovery))),
            None => return Ok(()),
        }
        let repaired = report.repaired.as_deref().unwrap_or_default();
        write_titles(line, format_args!("{good}healed{good:#}"), repaired)?;
        write_titles(line, format_args!("{bad}unrepaired{bad:#}"), &report.unrepaired)
    }
}

pub(super) fn why_no_plan(recovery: &Recovery) -> String {
    const MAX_OBSTACLES: usize = 3;
    match recovery {
        Recovery::Impossible(obstacles) if obstacles.is_empty() => "no plan exists".into(),
        Recovery::Impossible(obstacles) => {
            let causes: Vec<_> =
                obstacles.iter().take(MAX_OBSTACLES).map(ToString::to_string).collect();
            format!("no plan exists: {}", causes.join("; "))
        }
        Recovery::GaveUp(shortfall) => {
            format!("no plan found within the {} limit", shortfall.limit)
        }
        Recovery::Valid | Recovery::Found(_) => "no plan was carried out".into(),
    }
}

fn write_titles(
    line: &mut Vec<u8>,
    label: std::fmt::Arguments<'_>,
    findings: &[Finding],
) -> io::Result<()> {
    if findings.is_empty() {
        return Ok(());
    }
    write!(line, " | {label} {}", listed(|| findings.iter().map(finding_title)))
}
