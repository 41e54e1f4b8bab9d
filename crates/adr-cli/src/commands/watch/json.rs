//! Answers and actions as JSON.

use std::io;

use adr_lang::print;
use adr_recover::graph::Mark;
use adr_recover::track::{System, Vertex};
use adr_recover::watch::Effect;
use adr_recover::{EdgeSummary, Finding, Report, Style};
use serde::Serialize;

use crate::output::write_json;
use crate::planning;
use crate::report::json::{EdgeJson, List};

/// The most violations that an answer lists if they are the same as before.
const MAX_REPEATED: usize = 100;

#[derive(Default)]
pub(super) struct Json {
    standing: Vec<Finding>,
    unlisted: usize,
    /// The answer to a step that changes no violation, which most steps get.
    quiet: Vec<u8>,
}

#[derive(Default, Serialize)]
struct Answer<'a> {
    ok: bool,
    error: Option<&'a str>,
    broke: Vec<Violation<'a>>,
    healed: Vec<Violation<'a>>,
    plan: Option<Vec<String>>,
    actions: Vec<Action<'a>>,
    unrepaired: Vec<Violation<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unlisted: Option<usize>,
    #[serde(flatten)]
    search: Option<Search>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    failed: Vec<Failed<'a>>,
    #[serde(flatten)]
    observed: Option<Observed>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unprompted: bool,
}

#[derive(Serialize)]
struct Violation<'a> {
    invariant: &'a str,
    edges: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<&'a str>,
}

#[derive(Serialize)]
struct Search {
    outcome: &'static str,
    carried_out: bool,
}

#[derive(Serialize)]
struct Observed {
    steps: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Action<'a> {
    id: &'a str,
    step: String,
    by: Option<&'a str>,
    at: &'a str,
    removed: Vec<Edge<'a>>,
    added: Vec<Edge<'a>>,
    reattached: Vec<Edge<'a>>,
}

#[derive(Serialize)]
struct Failed<'a> {
    #[serde(flatten)]
    action: Action<'a>,
    error: &'a str,
}

#[derive(Serialize)]
struct Edge<'a> {
    name: &'a str,
    r#type: &'a str,
    nodes: &'a [String],
    fixed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<&'a [String]>,
}

#[derive(Serialize)]
struct State<'a, E> {
    ok: bool,
    edges: E,
    violations: Vec<Violation<'a>>,
}

impl Json {
    pub(super) fn set_standing(&mut self, findings: &[Finding]) {
        self.standing = findings.iter().take(MAX_REPEATED).cloned().collect();
        self.unlisted = findings.len() - self.standing.len();
        self.quiet.clear();
    }

    /// What a repair healed counts as healed, so adding `broke` and then taking away `healed`
    /// always gives the violations of the moment.
    pub(super) fn report(
        &mut self,
        line: &mut Vec<u8>,
        style: &Style,
        report: &Report,
        failures: &[String],
        error: Option<&str>,
        unprompted: bool,
    ) -> io::Result<()> {
        let actions: Vec<_> = report.actions.iter().map(|it| Action::new(style, it)).collect();
        let failed = report.failed.iter().map(|it| Action::new(style, it)).zip(failures);
        let healed = report.healed.iter().chain(report.repaired.iter().flatten());
        let mut answer = Answer {
            ok: error.is_none(),
            error,
            broke: report.broke.iter().map(Violation::from).collect(),
            healed: healed.map(Violation::from).collect(),
            plan: (!actions.is_empty()).then(|| actions.iter().map(|it| it.step.clone()).collect()),
            actions,
            failed: failed.map(|(action, error)| Failed { action, error }).collect(),
            observed: report.observation.as_ref().map(|observation| Observed {
                steps: observation.steps.iter().map(|step| print::step(style, step)).collect(),
                warnings: observation.left_out.iter().map(ToString::to_string).collect(),
            }),
            unprompted,
            ..self.blank()
        };
        if let Some(recovery) = &report.recovery {
            let (outcome, carried_out) = (planning::outcome(recovery), report.repaired.is_some());
            answer.search = Some(Search { outcome, carried_out });
            answer.unrepaired = report.unrepaired.iter().map(Violation::from).collect();
            answer.unlisted = None;
        }
        write_json(line, &answer)
    }

    pub(super) fn refusal(&self, line: &mut Vec<u8>, why: &str) -> io::Result<()> {
        write_json(line, &Answer { error: Some(why), ..self.blank() })
    }

    pub(super) fn state(
        line: &mut Vec<u8>,
        system: &System,
        findings: &[Finding],
    ) -> io::Result<()> {
        let edges = List(|| system.roots().flat_map(Vertex::edges).map(EdgeJson::from));
        let violations = findings.iter().map(Violation::from).collect();
        write_json(line, &State { ok: true, edges, violations })
    }

    pub(super) fn quiet(&mut self, line: &mut Vec<u8>) -> io::Result<()> {
        if self.quiet.is_empty() {
            let mut quiet = Vec::new();
            write_json(&mut quiet, &Answer { ok: true, ..self.blank() })?;
            self.quiet = quiet;
        }
        line.extend(&self.quiet);
        Ok(())
    }

    /// An explanation may have gone out of date since the violation was last reported.
    fn blank(&self) -> Answer<'_> {
        let bare = |finding| Violation { explanation: None, ..Violation::from(finding) };
        let unlisted = Some(self.unlisted).filter(|&count| count > 0);
        Answer {
            unrepaired: self.standing.iter().map(bare).collect(),
            unlisted,
            ..Answer::default()
        }
    }
}

/// What the program of `--enact` reads.
pub(super) fn action_line(style: &Style, effect: &Effect) -> Vec<u8> {
    let mut line = Vec::new();
    // Writing to memory cannot fail.
    let _ = write_json(&mut line, &Action::new(style, effect));
    line
}

impl<'a> Action<'a> {
    fn new(style: &Style, effect: &'a Effect) -> Self {
        let moved = |(before, after): &'a (EdgeSummary, EdgeSummary)| Edge {
            from: Some(&before.nodes),
            ..after.into()
        };
        Self {
            id: &effect.id,
            step: print::step(style, &effect.step),
            by: effect.by.as_deref(),
            at: effect.step.subject(),
            removed: effect.removed.iter().map(Edge::from).collect(),
            added: effect.added.iter().map(Edge::from).collect(),
            reattached: effect.reattached.iter().map(moved).collect(),
        }
    }
}

impl<'a> From<&'a Finding> for Violation<'a> {
    fn from(it: &'a Finding) -> Self {
        Self { invariant: it.invariant(), edges: it.edges(), explanation: it.explanation() }
    }
}

impl<'a> From<&'a EdgeSummary> for Edge<'a> {
    fn from(edge: &'a EdgeSummary) -> Self {
        let EdgeSummary { name, type_name, nodes, mark, .. } = edge;
        Self { name, r#type: type_name, nodes, fixed: *mark == Mark::Fixed, from: None }
    }
}
