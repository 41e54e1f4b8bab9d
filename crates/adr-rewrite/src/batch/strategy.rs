//! Where a run rewrites next.
//!
//! A rewrite can make a match only at a vertex that it built, or above it by no more than a pattern
//! is deep. So after `p(q(x)) => r(x)` in a set whose deepest pattern has two levels, there are two
//! places to look: the new `r` and its parent. A worklist therefore needs one search, at the start.
//!
//! A repeated variable, a call or a guard can see further, and a copy is built with no term to show
//! it. With such rules, a pass that has rewritten anything is followed by another.

use std::collections::VecDeque;

use super::outcome::StopReason;
use super::tree::Tree;
use crate::logic::Interrupt;
use crate::track::{RootId, VertexId};
use crate::{Pattern, RewriteError, Rule, RuleId, Term};

/// How often a run looks at the clock, in vertices tried.
const TRIES_BETWEEN_CHECKS: u32 = 64;

/// Where a [`Runner`](crate::Runner) rewrites next. At one vertex, the rules are tried in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// At the place of the latest rewrite while it can, and then at the next match of the first
    /// search. This is the fastest, since it never walks the tree.
    #[default]
    DepthFirst,
    /// In rounds, so that every match gets its turn even if the rules never end.
    BreadthFirst,
    /// At the leftmost match that has none below it.
    Innermost,
    /// At the leftmost match that has none above it.
    Outermost,
}

#[derive(Debug)]
pub(super) struct Limits {
    pub(super) rewrites: u64,
    pub(super) vertices: usize,
    pub(super) deadline: Interrupt,
}

/// A run under way.
pub(super) struct Run<'r> {
    rules: &'r [(RuleId, Rule)],
    /// By the index of the production at a vertex, and last for a leaf: the rules that may match.
    candidates: Vec<Vec<usize>>,
    /// How far above a rewrite the shape of a pattern can see.
    reach: usize,
    limits: Limits,
    pub(super) counts: Vec<u64>,
    total: u64,
    tries: u32,
}

impl<'r> Run<'r> {
    pub(super) fn new(rules: &'r [(RuleId, Rule)], productions: usize, limits: Limits) -> Self {
        let mut candidates = vec![Vec::new(); productions + 1];
        for (number, (_, rule)) in rules.iter().enumerate() {
            match rule.left().as_production() {
                Some(top) => candidates[top.index()].push(number),
                None => candidates.iter_mut().for_each(|rules| rules.push(number)),
            }
        }
        let reach = rules.iter().filter_map(|(_, rule)| depth(rule.left())).max().unwrap_or(0);
        Self { rules, candidates, reach, limits, counts: vec![0; rules.len()], total: 0, tries: 0 }
    }

    /// Returns at a normal form, and fails with any other reason to stop.
    pub(super) fn rewrite_all(
        &mut self,
        tree: &mut impl Tree,
        strategy: Strategy,
    ) -> Result<(), StopReason> {
        let is_local = self.rules.iter().all(|(_, rule)| rule.suits_a_batch());
        let sees_deep =
            self.rules.iter().any(|(_, it)| it.calls_maps() || !it.matcher().is_linear());
        loop {
            let before = self.total;
            match strategy {
                Strategy::DepthFirst => self.work_off(tree, VecDeque::pop_back)?,
                Strategy::BreadthFirst => self.work_off(tree, VecDeque::pop_front)?,
                Strategy::Innermost => self.traverse(tree, None)?,
                Strategy::Outermost => {
                    self.traverse(tree, Some(if sees_deep { usize::MAX } else { self.reach }))?
                }
            }
            if is_local || self.total == before {
                return Ok(());
            }
        }
    }

    /// The tree must not be ahead of its system.
    fn work_off(
        &mut self,
        tree: &mut impl Tree,
        take: impl Fn(&mut VecDeque<VertexId>) -> Option<VertexId>,
    ) -> Result<(), StopReason> {
        let mut agenda = VecDeque::new();
        for (_, rule) in self.rules {
            rule.matcher().for_each_match(tree.system(), |vertex| agenda.push_back(vertex.id()));
        }
        let mut most = 2 * agenda.len();
        while let Some(vertex) = take(&mut agenda) {
            let Some((rule, root)) = self.try_at(tree, vertex)? else { continue };
            let mut above = root;
            for _ in 0..self.reach {
                let Some(parent) = tree.parent(above) else { break };
                agenda.push_back(parent);
                above = parent;
            }
            // The right side may have wrapped the vertex itself.
            agenda.extend((root != vertex).then_some(vertex));
            push_built(tree, (rule.right(), rule.parameters().len() > 0), root, &mut agenda);
            // Rules that never end would fill it with vertices that are gone, or are there twice.
            if agenda.len() > most + 1024 {
                let mut seen = rustc_hash::FxHashSet::default();
                agenda.retain(|&vertex| tree.contains(vertex) && seen.insert(vertex));
                most = 2 * agenda.len();
            }
        }
        Ok(())
    }

    /// Walks each tree from left to right, and skips the subtrees that it knows to be normal. It
    /// tries a vertex on the way up or, given how far to `back_up` after a rewrite, on the way down.
    fn traverse(&mut self, tree: &mut impl Tree, back_up: Option<usize>) -> Result<(), StopReason> {
        let places: Vec<RootId> = tree.system().roots().filter_map(|it| it.root_place()).collect();
        let mut normal: Vec<VertexId> = Vec::new();
        for place in places {
            let (mut cursor, mut is_tried) = (tree.root(place), false);
            while let Some(vertex) = cursor {
                let is_open = |vertex: &VertexId| normal.get(vertex.index()) != Some(vertex);
                let next = tree.children(vertex).iter().copied().find(is_open);
                let is_due = if back_up.is_some() { !is_tried } else { next.is_none() };
                if is_due
                    && is_open(&vertex)
                    && let Some((_, root)) = self.try_at(tree, vertex)?
                {
                    let above = std::iter::successors(Some(root), |&below| tree.parent(below));
                    (cursor, is_tried) =
                        (above.take(back_up.unwrap_or(0).saturating_add(1)).last(), false);
                } else if next.is_some() {
                    (cursor, is_tried) = (next, false);
                } else {
                    normal.resize(normal.len().max(vertex.index() + 1), VertexId::default());
                    normal[vertex.index()] = vertex;
                    (cursor, is_tried) = (tree.parent(vertex), true);
                }
            }
        }
        Ok(())
    }

    /// Applies the first rule that can be applied at a vertex, if that is still there.
    #[inline(always)]
    fn try_at(
        &mut self,
        tree: &mut impl Tree,
        vertex: VertexId,
    ) -> Result<Option<(&'r Rule, VertexId)>, StopReason> {
        if self.total == self.limits.rewrites {
            return Err(StopReason::RewriteLimit);
        }
        if self.tries.is_multiple_of(TRIES_BETWEEN_CHECKS) {
            self.check_the_clock(tree)?;
        }
        self.tries = self.tries.wrapping_add(1);
        let leaf = self.candidates.len() - 1;
        let candidates =
            &self.candidates[tree.refinement(vertex).map_or(leaf, |(id, _)| id.index())];
        if candidates.is_empty() || !tree.contains(vertex) {
            return Ok(None);
        }
        for &number in candidates {
            let (id, rule) = &self.rules[number];
            let before = tree.vertex_count();
            let root = tree.rewrite(*id, rule, vertex).map_err(|error| match error {
                RewriteError::Interrupted => StopReason::Interrupted,
                error => StopReason::Refused(error),
            });
            let Some(root) = root? else { continue };
            self.counts[number] += 1;
            self.total += 1;
            if tree.vertex_count() > self.limits.vertices.max(before) {
                return Err(StopReason::VertexLimit);
            }
            return Ok(Some((rule, root)));
        }
        Ok(None)
    }

    fn check_the_clock(&self, tree: &impl Tree) -> Result<(), StopReason> {
        if tree.system().interrupt().is_due() {
            Err(StopReason::Interrupted)
        } else if self.limits.deadline.is_due() {
            Err(StopReason::TimeLimit)
        } else {
            Ok(())
        }
    }
}

/// The level of the lowest vertex that a pattern tests, if it tests any.
fn depth(pattern: &Pattern) -> Option<usize> {
    let below = pattern.children().iter().filter_map(depth).max().map(|depth| depth + 1);
    below.or(pattern.as_variable().is_none_or(|(_, ty)| ty.is_some()).then_some(0))
}

/// Adds the vertices that a right side has just built at `vertex`, the root last. A variable may
/// be a parameter, which is a new leaf.
fn push_built(
    tree: &impl Tree,
    (term, has_parameters): (&Term, bool),
    vertex: VertexId,
    agenda: &mut VecDeque<VertexId>,
) {
    for (term, &child) in term.children().iter().zip(tree.children(vertex)) {
        if !matches!(term, Term::Variable(_)) || has_parameters {
            push_built(tree, (term, has_parameters), child, agenda);
        }
    }
    agenda.push_back(vertex);
}
