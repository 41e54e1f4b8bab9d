//! The answers that are waiting to be sent, one line each.

use std::mem;

use adr_recover::graph::Graph;
use adr_recover::track::System;
use adr_recover::{Finding, LeftOut, Recovery, Report, Style};
use rustc_hash::FxHashMap;

use super::json::Json;
use super::prose::{Prose, why_no_plan};
use crate::output::{Output, Palette, warn};
use crate::report::order;

/// The most edges of one snapshot that earn a warning on standard error.
const MAX_WARNINGS: usize = 20;

pub(super) struct Answers {
    form: Form,
    waiting: Vec<u8>,
    /// Why each action failed, in the repair under way.
    failures: Vec<String>,
    /// What the last snapshot left out. To repeat it for each would flood standard error.
    left_out: Vec<LeftOut>,
}

enum Form {
    Json(Json),
    Prose(Prose),
}

/// What an answer answers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prompt {
    /// A step or a snapshot.
    Change,
    Recover,
    None,
}

// Writing to memory cannot fail, so those results are dropped.
impl Answers {
    pub(super) fn new(is_json: bool, palette: Palette) -> Self {
        let form =
            if is_json { Form::Json(Json::default()) } else { Form::Prose(Prose::new(palette)) };
        Self { form, waiting: Vec::new(), failures: Vec::new(), left_out: Vec::new() }
    }

    /// The violations now, for the answers that come with no search.
    pub(super) fn set_standing(&mut self, mut findings: Vec<Finding>) {
        if let Form::Json(json) = &mut self.form {
            order::findings(&mut findings);
            json.set_standing(&findings);
        }
    }

    /// After each step.
    pub(super) fn note_changes(&mut self, graph: &Graph) {
        if let Form::Prose(prose) = &mut self.form {
            prose.note_changes(graph);
        }
    }

    pub(super) fn note_failure(&mut self, why: String) {
        self.failures.push(why);
    }

    pub(super) fn accept(&mut self, style: &Style, report: &mut Report, prompt: Prompt) {
        if let (Form::Json(json), Prompt::Change, true) =
            (&mut self.form, prompt, report.is_quiet())
        {
            let _ = json.quiet(&mut self.waiting);
            return;
        }
        let lists = [&mut report.broke, &mut report.healed, &mut report.unrepaired].into_iter();
        lists.chain(&mut report.repaired).for_each(|findings| order::findings(findings));
        if let Some(observation) =
            report.observation.as_ref().filter(|it| it.left_out != self.left_out)
        {
            observation.left_out.iter().take(MAX_WARNINGS).for_each(|it| warn(it.to_string()));
            self.left_out.clone_from(&observation.left_out);
        }
        let is_refused =
            prompt == Prompt::Recover && report.actions.is_empty() && !report.unrepaired.is_empty();
        let error = report.recovery.as_ref().filter(|_| is_refused).map(|it: &Recovery| {
            if report.failed.is_empty() { why_no_plan(it) } else { "every action failed".into() }
        });
        let (line, failures) = (&mut self.waiting, mem::take(&mut self.failures));
        let (error, is_unprompted) = (error.as_deref(), prompt == Prompt::None);
        let _ = match (&mut self.form, error) {
            (Form::Json(json), _) => {
                json.report(line, style, report, &failures, error, is_unprompted)
            }
            (Form::Prose(prose), Some(why)) => prose.refusal(line, why),
            (Form::Prose(prose), None) => prose.report(line, style, report, is_unprompted),
        };
    }

    pub(super) fn refuse(&mut self, why: &str) {
        let _ = match &mut self.form {
            Form::Json(json) => json.refusal(&mut self.waiting, why),
            Form::Prose(prose) => prose.refusal(&mut self.waiting, why),
        };
    }

    /// Edges and violations are in the order of `adr show` and `adr check`.
    pub(super) fn state(&mut self, system: &System, mut findings: Vec<Finding>) {
        let edges = findings.iter().flat_map(|it| it.violation().edges()).copied();
        let places: FxHashMap<_, _> = system.in_forest_order(edges).into_iter().zip(0..).collect();
        findings.sort_by_cached_key(|finding| {
            let places = finding.violation().edges().iter().map(|edge| places.get(edge).copied());
            (finding.violation().invariant(), places.collect::<Vec<Option<usize>>>())
        });
        let _ = match &self.form {
            Form::Json(_) => Json::state(&mut self.waiting, system, &findings),
            Form::Prose(prose) => prose.state(&mut self.waiting, system, &findings),
        };
    }

    pub(super) fn send(&mut self, out: &mut Output) {
        out.bytes(&self.waiting);
        out.flush();
        self.waiting.clear();
    }
}
