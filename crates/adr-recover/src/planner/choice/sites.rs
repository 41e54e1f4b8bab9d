//! Cutting the forest into parts that change independently, guards aside.
//!
//! A *site* is a small subtree. A *trunk* vertex has sites below it, and is taken to stay as it is.
//! Any step at a trunk vertex may change all below it, but costs at least what it takes to get
//! there: a rule that fits it, or folding everything below.

use rustc_hash::FxHashSet;

use crate::Action;
use crate::graph::Mark;
use crate::planner::{NEVER, Planner};
use crate::track::{Vertex, VertexId};

/// A larger subtree is cut even if rules match its root.
const LARGEST_SITE: u32 = 24;

#[derive(Default)]
pub(super) struct Cut {
    pub(super) sites: Vec<Part>,
    /// Each after its parent.
    pub(super) trunks: Vec<Trunk>,
    /// The edges at which no step can be taken.
    pub(super) inert: Vec<Part>,
}

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) root: VertexId,
    /// The trunk vertex above it.
    pub(super) trunk: Option<usize>,
}

pub(super) struct Trunk {
    pub(super) part: Part,
    pub(super) size: u32,
    /// What a plan with a step at it spends at least, at it and below it.
    pub(super) cost: u64,
}

#[derive(Clone, Copy, Default)]
struct Measure {
    size: u32,
    /// What a rule at it costs at least, and what folding it does, the children included.
    rule: u64,
    fold: u64,
    /// What it costs at least to make it a leaf that lets its parent fold.
    as_leaf: u64,
}

impl Cut {
    /// The subtrees at the `merged` vertices are sites, however large.
    pub(super) fn new(planner: &Planner<'_>, merged: &FxHashSet<VertexId>) -> Self {
        let (system, survey) = (&*planner.trial.system, &planner.reach.survey);
        let (measures, mut cut) = (measures(planner), Self::default());
        let top = planner.trial.options.within;
        let mut pending: Vec<_> = system.roots().map(|root| (root, None, top.is_none())).collect();
        pending.reverse();
        while let Some((vertex, trunk, is_within)) = pending.pop() {
            let (part, is_within) =
                (Part { root: vertex.id(), trunk }, is_within || top == Some(vertex.id()));
            let Measure { size, rule, fold, .. } = measures[vertex.id().index()];
            let is_wide = size > LARGEST_SITE || (vertex.children().len() > 1 && rule == NEVER);
            let mut below = trunk;
            if is_within && is_wide && !merged.contains(&vertex.id()) {
                below = Some(cut.trunks.len());
                // The edge that a fold makes must go again.
                cut.trunks.push(Trunk { part, size, cost: rule.min(fold.saturating_add(1)) });
            } else if is_within && survey.actions(vertex).next().is_some() {
                cut.sites.push(part);
                continue;
            }
            cut.inert.extend(vertex.is_present().then_some(part));
            pending.extend(vertex.children().rev().map(|child| (child, below, is_within)));
        }
        cut
    }
}

/// By the vertex's slot.
fn measures(planner: &Planner<'_>) -> Vec<Measure> {
    let (style, reach) = (planner.trial.style, &planner.reach);
    let vertices: Vec<Vertex<'_>> = planner.trial.system.vertices().collect();
    let slots = vertices.iter().map(|vertex| vertex.id().index() + 1).max().unwrap_or(0);
    let mut measures = vec![Measure::default(); slots];
    for &vertex in vertices.iter().rev() {
        let below = || vertex.children().map(|child| measures[child.id().index()]);
        let rule =
            reach.survey.rewrites(vertex).map(|it| reach.least_cost(it)).min().unwrap_or(NEVER);
        let fold =
            below().fold(reach.least_cost(Action::Fold), |sum, it| sum.saturating_add(it.as_leaf));
        let as_leaf = match vertex.is_present() {
            true if style.is_kept(vertex.ty()) => NEVER,
            true if vertex.mark() == Mark::Fixed => rule,
            _ if vertex.is_leaf() => 0,
            _ => rule.min(fold),
        };
        let size = 1 + below().map(|it| it.size).sum::<u32>();
        measures[vertex.id().index()] = Measure { size, rule, fold, as_leaf };
    }
    measures
}
