//! One state of the system, with the step that led to it, as HTML.

use adr_recover::graph::{EdgeChange, NodeId};
use adr_recover::track::System;
use adr_recover::{Engine, Recovery, Step};

use super::Story;
use crate::effect::{Change, Effect};
use crate::excerpt::Excerpt;
use crate::failure::Failures;
use crate::figure::FAILED;
use crate::text::{self, escape, put};
use crate::{DrawError, Options, svg, view};

/// The most entries of a list. The rest are counted.
const LISTED: usize = 8;

pub(super) struct Moment {
    pub(super) number: usize,
    step: String,
    excerpt: Excerpt,
    /// List items for what the step did to the graph.
    changes: String,
    /// List items for the violations that it healed.
    healed: String,
}

impl Moment {
    pub(super) fn initial(engine: &mut Engine, failures: &Failures, options: &Options) -> Self {
        let edges = text::count(engine.graph().edge_count(), "edge");
        Self {
            number: 0,
            step: "The initial system".into(),
            excerpt: Excerpt::new(engine, None, failures, options),
            changes: item("plain", ' ', &format!("It starts with {edges}.")),
            healed: String::new(),
        }
    }

    /// `effect` is that of `step`, which is the engine's latest.
    pub(super) fn after(
        engine: &mut Engine,
        number: usize,
        step: &Step,
        effect: &Effect,
        failures: &Failures,
        options: &Options,
    ) -> Self {
        let mut edges: Vec<_> = effect.edges.iter().collect();
        edges.sort_by_key(|edge| edge.after().is_some());
        let mut changes = list(edges.into_iter(), |edge| change(engine.system(), failures, edge));
        if changes.is_empty() {
            changes = item("plain", ' ', "The graph is as it was.");
        }
        let healed = list(effect.outcome.healed().iter(), |violation| {
            let finding = engine.finding(violation);
            let (invariant, edges) = (finding.invariant(), finding.edges().join(", "));
            item("healed", '✓', &format!("{invariant}({edges}) is healed"))
        });
        let step = text::sentence(&adr_lang::print::step(engine.style(), step).to_string());
        Self {
            number,
            step,
            excerpt: Excerpt::new(engine, Some(effect), failures, options),
            changes,
            healed,
        }
    }

    /// A `<template>` with a child for each part of the page that changes.
    pub(super) fn to_html(
        &self,
        story: Story<'_>,
        recovery: Option<&Recovery>,
        options: &Options,
    ) -> Result<String, DrawError> {
        let (number, excerpt) = (self.number, &self.excerpt);
        let (position, phase) = match number.checked_sub(story.now()) {
            Some(step @ 1..) => (of("Plan step", step, story.plan.len()), "plan"),
            _ if number == 0 => ("Start".into(), "history"),
            _ => (of("Step", number, story.now()), "history"),
        };
        let mut out = format!(r#"<template data-number="{number}" data-phase="{phase}""#);
        out.push_str(if excerpt.is_flat { r#" data-flat="""# } else { "" });
        put!(&mut out, r#" data-violations="{}">"#, excerpt.violation_count);
        let mut part =
            |name: &str, html: &str| put!(&mut out, r#"<div data-part="{name}">{html}</div>"#);
        part("position", &position);
        part("step", &escape(&self.step));
        let graph =
            if options.has_components { view::components(excerpt) } else { view::graph(excerpt) };
        for (name, figure) in [("graph", graph), ("forest", view::forest(excerpt))] {
            match figure.shapes.is_empty() {
                true => part(name, &format!("<p>The {name} is empty.</p>")),
                false => part(name, &svg::inline(&figure, &view::legend(excerpt, &figure))?),
            }
        }
        part("note", &escape(&excerpt.note().unwrap_or_default()));
        part("changes", &format!("<ul>{}</ul>", self.changes));
        part("violations", &format!("<ul>{}{}</ul>", self.healed, violations(excerpt)));
        if number == story.now() {
            part("verdict", &escape(&recovery.map(verdict).unwrap_or_default()));
        }
        Ok(out + "</template>\n")
    }
}

fn of(noun: &str, position: usize, all: usize) -> String {
    format!("{noun} {} of {}", text::number(position), text::number(all))
}

fn item(class: &str, sign: char, text: &str) -> String {
    format!(r#"<li class="{class}"><i>{sign}</i>{}</li>"#, escape(&text::sentence(text)))
}

fn more(rest: usize) -> String {
    if rest == 0 {
        String::new()
    } else {
        item("plain", ' ', &format!("and {} more", text::number(rest)))
    }
}

fn list<T>(entries: impl ExactSizeIterator<Item = T>, write: impl Fn(T) -> String) -> String {
    let rest = entries.len().saturating_sub(LISTED);
    entries.take(LISTED).map(write).chain([more(rest)]).collect()
}

fn change(system: &System, failures: &Failures, edge: &EdgeChange) -> String {
    let graph = system.graph();
    let names = |nodes: &[NodeId]| {
        nodes.iter().map(|&node| graph.node_name(node).to_string()).collect::<Vec<_>>().join(", ")
    };
    let (name, ty) = (graph.edge_name(edge.edge()), graph.types().edge_type_name(edge.ty()));
    let mut text =
        format!("{name}: {ty}({})", names(edge.after().or(edge.before()).unwrap_or_default()));
    if let (Some(before), Some(_)) = (edge.before(), edge.after()) {
        put!(&mut text, " was on ({})", names(before));
    }
    match Change::of(edge) {
        Change::Added if system.get(edge.edge()).is_some_and(|it| failures.includes(it)) => {
            item("failed", FAILED, &text)
        }
        change => item(change.class(), change.sign(), &text),
    }
}

fn violations(excerpt: &Excerpt) -> String {
    if excerpt.violation_count == 0 {
        return item("plain", ' ', "Every invariant holds.");
    }
    let mut html = String::new();
    for violation in &excerpt.explained {
        let (invariant, explanation) =
            (escape(&violation.invariant), escape(&violation.explanation));
        let tag = if violation.is_new { " <em>new</em>" } else { "" };
        let lead = escape(&violation.lead);
        put!(
            &mut html,
            r#"<li class="broken"><i>!</i>{lead}<b>{invariant}</b> {explanation}{tag}</li>"#
        );
    }
    html + &more(excerpt.violation_count - excerpt.explained.len())
}

/// What the planner found, in a sentence or two.
fn verdict(recovery: &Recovery) -> String {
    text::sentence(&match recovery {
        Recovery::Valid => String::new(),
        Recovery::Found(plans) => plans.first().map_or_else(String::new, |plan| {
            let proof = if plan.is_optimal() { "the cheapest" } else { "not proved the cheapest" };
            let steps = text::count(plan.steps().len(), "step");
            format!("Proposed plan: {steps} at cost {}, {proof}.", plan.cost())
        }),
        Recovery::Impossible(obstacles) if obstacles.is_empty() => "There is no plan.".into(),
        Recovery::Impossible(obstacles) => {
            let obstacles: Vec<_> = obstacles.iter().map(ToString::to_string).collect();
            format!("There is no plan: {}.", obstacles.join("; "))
        }
        Recovery::GaveUp(shortfall) => {
            format!("The search for a plan ran out of {}. There may be one.", shortfall.limit)
        }
    })
}
