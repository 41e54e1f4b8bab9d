//! The result of a search as `.adr` text: the steps of the best plan, and all else as comments.
//!
//! It opens with a comment, so it can be appended even to a file whose last line has no line end.

use std::fmt::Display;

use adr_lang::{print, printable};
use adr_recover::{BestEffort, EdgeSummary, Obstacle, Plan, Recovery, Shortfall, Style};

use super::order::natural;
use super::text::{self, count};
use crate::output::{Output, Palette};

const UNREPAIRED_SHOWN: usize = 20;

pub(crate) fn write(out: &mut Output, style: &Style, recovery: &Recovery) {
    match recovery {
        Recovery::Valid => comment(out, "Every invariant holds. There is nothing to repair."),
        Recovery::Found(plans) => write_found(out, style, plans),
        Recovery::Impossible(obstacles) => write_obstacles(out, obstacles),
        Recovery::GaveUp(shortfall) => write_shortfall(out, style, shortfall),
    }
}

/// For a search that found no whole plan, and settled for what it could repair.
pub(crate) fn write_partial(out: &mut Output, style: &Style, effort: &BestEffort) {
    match &effort.recovery {
        Recovery::GaveUp(shortfall) => write_giving_up(out, shortfall),
        other => write(out, style, other),
    }
    match &effort.partial {
        Some(plan) => write_partial_plan(out, style, plan, effort.unrepaired.len()),
        None => comment(out, "No partial plan was found either."),
    }
    for finding in effort.unrepaired.iter().take(UNREPAIRED_SHOWN) {
        comment(out, format_args!("  leaves {}", printable(&finding.to_string())));
    }
    if let Some(more @ 1..) = effort.unrepaired.len().checked_sub(UNREPAIRED_SHOWN) {
        comment(out, format_args!("  and {more} more, which --json lists"));
    }
}

/// Writes a line, which must be free of control characters, as a comment.
pub(crate) fn comment(out: &mut Output, line: impl Display) {
    let Palette { faint, .. } = out.palette();
    writeln!(out, "{faint}// {line}{faint:#}");
}

fn write_found(out: &mut Output, style: &Style, plans: &[Plan]) {
    let Some((best, others)) = plans.split_first() else { return };
    let proof = match best.is_optimal() {
        true => "optimal".into(),
        false => format!("at least {}: not proved optimal", best.lower_bound().max(1)),
    };
    comment(out, format_args!("Plan: cost {}, {proof}.", best.cost()));
    write_plan(out, style, best);
    for (index, plan) in others.iter().enumerate() {
        writeln!(out);
        comment(out, format_args!("Alternative {}: cost {}.", index + 1, plan.cost()));
        plan.steps().iter().for_each(|step| comment(out, print::step(style, step)));
        write_effects(out, plan);
    }
}

fn write_obstacles(out: &mut Output, obstacles: &[Obstacle]) {
    comment(
        out,
        if obstacles.is_empty() { "No plan exists." } else { "No plan exists. In the way:" },
    );
    for obstacle in obstacles {
        comment(out, format_args!("  {}", printable(&obstacle.to_string())));
    }
}

fn write_shortfall(out: &mut Output, style: &Style, shortfall: &Shortfall) {
    write_giving_up(out, shortfall);
    if let Some(plan) = &shortfall.partial {
        write_partial_plan(out, style, plan, shortfall.unrepaired);
    }
}

fn write_giving_up(out: &mut Output, shortfall: &Shortfall) {
    let (limit, tried) = (shortfall.limit, count(shortfall.progress.steps_tried as usize, "step"));
    comment(out, format_args!("Gave up at the {limit} limit, after trying {tried}."));
    let least = shortfall.progress.lower_bound.max(1);
    comment(out, format_args!("A plan may still exist, and would cost at least {least}."));
}

fn write_partial_plan(out: &mut Output, style: &Style, plan: &Plan, unrepaired: usize) {
    let left = count(unrepaired, "violation");
    comment(out, format_args!("Partial plan: cost {}, leaves {left}.", plan.cost()));
    write_plan(out, style, plan);
}

fn write_plan(out: &mut Output, style: &Style, plan: &Plan) {
    let Palette { strong, .. } = out.palette();
    for step in plan.steps() {
        writeln!(out, "{strong}{}{strong:#}", print::step(style, step));
    }
    write_effects(out, plan);
}

fn write_effects(out: &mut Output, plan: &Plan) {
    for edge in by_name(plan.removed(), |edge| edge) {
        comment(out, format_args!("  removes {}", text::summary(edge)));
    }
    for edge in by_name(plan.added(), |edge| edge) {
        comment(out, format_args!("  adds {}", text::summary(edge)));
    }
    for (before, after) in by_name(plan.reattached(), |(edge, _)| edge) {
        let (edge, from) = (text::summary(after), text::names(&before.nodes));
        comment(out, format_args!("  re-attaches {edge}, from ({from})"));
    }
}

/// The order in which a plan's edges are listed.
pub(crate) fn by_name<T>(items: &[T], edge: impl Fn(&T) -> &EdgeSummary) -> Vec<&T> {
    let mut sorted: Vec<&T> = items.iter().collect();
    sorted.sort_by_cached_key(|item| natural(&edge(item).name));
    sorted
}
