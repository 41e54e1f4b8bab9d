//! `recover --explain`: a search, told as the five steps of the paper's method.

use adr_lang::{print, printable, quote};
use adr_recover::{Engine, Finding, Plan, Precondition, Reason, Recovery, Step, Style};

use super::text::{self, count, listed};
use super::{order, tree, violations};
use crate::output::Palette;
use crate::status::Failure;

/// The most lines shown of the rewritten subtree.
const MAX_TREE_LINES: usize = 40;

/// The steps of a plan, each with the reason why it is there.
type Reasoned<'p> = [(&'p Step, Reason)];

/// The lines of the explanation of the best plan, or of the partial plan if there is only that.
pub(crate) fn explain(engine: &mut Engine, recovery: &Recovery) -> Result<Vec<String>, Failure> {
    let plan = match recovery {
        Recovery::GaveUp(shortfall) => shortfall.partial.as_ref(),
        _ => recovery.best(),
    };
    let steps = plan.map_or(&[][..], Plan::steps);
    let reasons = engine.explain(steps).map_err(|error| Failure::new(error.to_string()))?;
    let plan: Vec<_> = steps.iter().zip(reasons).collect();
    let nothing = |in_a_plan| match recovery {
        _ if !plan.is_empty() => in_a_plan,
        Recovery::Valid => "none is needed",
        Recovery::Impossible(_) => "none leads to a repair",
        _ => "none was found to lead to a repair",
    };

    let mut lines = Vec::new();
    let mut section = |title: &str, body: Vec<String>, otherwise: &str| {
        lines.push(format!("{title}:"));
        if body.is_empty() {
            lines.push(format!("     {otherwise}"));
        }
        lines.extend(body.iter().map(|line| format!("     {line}")));
    };
    section("1. The graph, read off the forest", vec![size(engine)], "");
    section("2. The subtree that the last rewrite produced", subtree(engine), "there is none");
    section("3. The violations", violated(engine)?, "there are none");
    let style = engine.style();
    let title = "4. The productions applied, and their weakest preconditions";
    section(title, preconditions(style, &plan), nothing("the plan applies none"));
    section("5. The vertices folded", folds(style, &plan), nothing("the plan folds none"));
    if !plan.is_empty() {
        section("So, step by step", effects(style, &plan), "");
    }
    Ok(lines)
}

fn size(engine: &Engine) -> String {
    let (edges, trees) = (engine.graph().edge_count(), engine.system().roots().count());
    format!("{} at the leaves of {}", count(edges, "edge"), count(trees, "tree"))
}

fn subtree(engine: &Engine) -> Vec<String> {
    let Some(top) = engine.last_rewritten() else { return Vec::new() };
    let mut lines: Vec<_> = tree::lines(top, Palette::default()).take(MAX_TREE_LINES + 1).collect();
    if let Some(last) = lines.get_mut(MAX_TREE_LINES) {
        *last = format!("… {} in all", count(top.subtree().count(), "vertex"));
    }
    lines
}

fn violated(engine: &mut Engine) -> Result<Vec<String>, Failure> {
    Ok(order::violations(engine)?.iter().map(|each| violations::sentence(engine, each)).collect())
}

fn preconditions(style: &Style, plan: &Reasoned<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for (step, reason) in plan {
        let Step::Apply { production, to, .. } = step.bare() else { continue };
        lines.push(format!("{}, applied to {}", text::left_side(style, *production), quote(to)));
        for Precondition { invariant, query, held, .. } in &reason.preconditions {
            let name = quote(style.invariants()[*invariant].name());
            let verdict = if *held { "holds" } else { "awaits a later step" };
            let formula = print::formula(style.types(), query.formula());
            lines.push(format!("  for {name}, {verdict}: {formula}"));
        }
        if reason.preconditions.is_empty() && reason.replaces_a_fold {
            lines.push("  derives again what was folded".into());
        } else if reason.preconditions.is_empty() {
            lines.push(format!("  heals nothing yet{}", purpose(style, plan, reason)));
        }
    }
    lines
}

fn folds(style: &Style, plan: &Reasoned<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for (step, reason) in plan {
        let Some((production, children)) = &reason.folded else { continue };
        let (vertex, production) =
            (quote(step.subject()), quote(style.grammar().name(*production)));
        lines.push(format!("{vertex} takes back {production}{}", purpose(style, plan, reason)));
        lines.extend(children.iter().map(|child| format!("  drops {}", text::summary(child))));
    }
    lines
}

fn purpose(style: &Style, plan: &Reasoned<'_>, reason: &Reason) -> String {
    match reason.prepares.and_then(|later| plan.get(later)) {
        Some((step, _)) => format!(", to make way for `{}`", print::step(style, step)),
        None => String::new(),
    }
}

fn effects(style: &Style, plan: &Reasoned<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for (step, reason) in plan {
        lines.push(print::step(style, step));
        if !reason.healed.is_empty() {
            let healed = listed(|| reason.healed.iter().map(violations::finding_title));
            lines.push(format!("  heals {healed}"));
        }
        lines.extend(reason.broke.iter().map(broken_for_now));
        if reason.replaces_a_fold && reason.healed.is_empty() {
            lines.push("  replaces a folded edge, which a plan may not leave".into());
        } else if reason.healed.is_empty() {
            lines.push("  prepares a later step".into());
        }
    }
    lines
}

fn broken_for_now(finding: &Finding) -> String {
    let why = printable(finding.explanation().unwrap_or_default());
    format!("  breaks {} for now, as {why}", violations::finding_title(finding))
}
