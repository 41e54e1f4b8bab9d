//! Knuth–Bendix completion: where two reductions part ways, a lemma brings them together again.
//!
//! With `P(x, y) → S(x, y) | P(x, m) S(m, y)`, a path of three `S` reduces to `P`, or gets stuck at
//! `S P`. That gives the lemma `P → S P`, and the next round gives `P → P P`. Now every critical pair
//! joins, so a list may be begun anywhere. In the same way replicas in twos and threes give
//! `Pool → Pool R`, edges that point either way give `T(x, y) → T(y, x)`, and a ring gives
//! `C() → P(x, x)`.
//!
//! Lemmas can only add graphs to the style. So a graph that they cannot reduce is not in it, and no
//! lemma has to be true. One that they do reduce is in it if they can be
//! [eliminated](super::elimination).

use crate::graph::NodeType;
use crate::parse::budget::{Budget, Spent};
use crate::parse::grammar::Compiled;
use crate::parse::grammar::analysis::{Analysis, Body, Skeleton, Slot};
use crate::parse::grammar::normal::{Atom, degree, renumber};
use crate::parse::reduce::critical::{CriticalPair, Overlaps};
use crate::parse::reduce::residue::Residue;
use crate::parse::reduce::safety::{applicable, may_overshoot};

/// Completion need not end.
const MOST_LEMMAS: usize = 48;

/// A lemma with no more slots than this is taken at once. A larger one is often a consequence.
const SMALL_LEMMA: usize = 2;

/// What to do when a pair differs only in the type of one edge, which touches a node twice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loops {
    /// Leave it, since no production has such a left side.
    Skip,
    /// Let the one type become the other on any nodes. That is seldom true, but may serve to reject.
    Generalise,
}

/// A grammar with lemmas.
pub(crate) struct Completed {
    pub(crate) grammar: Compiled,
    /// The reductions that can apply to the graph.
    pub(crate) applicable: Vec<bool>,
    /// All of those are safe, so what they leave decides the matter.
    pub(crate) is_confluent: bool,
}

/// Completes the reductions that can apply to the unreduced `graph`, as far as the budget goes.
pub(crate) fn complete(
    analysis: &Analysis,
    graph: &Residue,
    spare_types: &[NodeType],
    loops: Loops,
    budget: &mut Budget,
) -> Completed {
    let mut lemmas = Vec::new();
    loop {
        let grammar = Compiled::new(analysis.with_lemmas(&lemmas));
        let applicable = applicable(&grammar.normal, graph);
        let overlaps = Overlaps { grammar: &grammar, applicable: &applicable, spare_types };
        let round =
            if grammar.normal.is_whole { examine(overlaps, loops, budget) } else { Err(Spent) };
        match round {
            Ok(Round { lemma: Some(lemma), .. }) if lemmas.len() < MOST_LEMMAS => {
                lemmas.push(lemma)
            }
            _ => {
                let is_confluent = round.is_ok_and(|round| round.all_join);
                return Completed { grammar, applicable, is_confluent };
            }
        }
    }
}

struct Round {
    all_join: bool,
    /// The smallest new lemma that some pair asks for.
    lemma: Option<Skeleton>,
}

fn examine(overlaps: Overlaps<'_>, loops: Loops, budget: &mut Budget) -> Result<Round, Spent> {
    let Overlaps { grammar, applicable, .. } = overlaps;
    budget.spend(256 * applicable.len())?;
    let reductions = grammar.normal.reductions.iter().zip(applicable);
    let reductions = reductions.filter_map(|(reduction, &applies)| applies.then_some(reduction));
    let all_join = !reductions.clone().any(|reduction| may_overshoot(grammar, reduction));
    let mut round = Round { all_join, lemma: None };
    let mut goes_on = |pair: &CriticalPair, budget: &mut Budget| {
        let target = pair.reduce(grammar, &pair.after_q, applicable, budget)?;
        let reached = pair.reduce(grammar, &pair.after_p, applicable, budget)?;
        round.all_join &= !pair.strands_a_node;
        if pair.follows(grammar, &target, &reached) {
            return Ok(true);
        }
        round.all_join = false;
        let new = lemma(grammar, pair, &target, reached, loops);
        let new = new.filter(|lemma| !grammar.analysis.skeletons.contains(lemma));
        let size = |lemma: &Skeleton| lemma.body.slots.len();
        round.lemma = round.lemma.take().into_iter().chain(new).min_by_key(size);
        Ok(round.lemma.as_ref().is_none_or(|lemma| size(lemma) > SMALL_LEMMA))
    };
    for reduction in reductions {
        if !overlaps.all(reduction, budget, &mut goes_on)? {
            break;
        }
    }
    Ok(round)
}

/// The production `target → right`, if that is one: a single edge on the left, with each node that
/// the two sides share on it once.
fn lemma(
    grammar: &Compiled,
    pair: &CriticalPair,
    target: &[Atom],
    mut right: Vec<Atom>,
    loops: Loops,
) -> Option<Skeleton> {
    let ([left], pinned) = (target, &pair.context.pinned) else { return None };
    let arity = grammar.analysis.edge(grammar.normal.labels[left.label as usize].ty).ports.len();
    let mut left = left.clone();
    let is_relabelling = matches!(&right[..], [only] if only.nodes == left.nodes);
    let is_port = |node: &u32| pinned.contains(node) && degree(target, *node) == 1;
    let is_shared = |node: &u32| (degree(&right, *node) > 0) == left.nodes.contains(node);
    if is_relabelling && loops == Loops::Generalise {
        left.nodes = (0..left.nodes.len() as u32).collect();
        right[0].nodes.clone_from(&left.nodes);
    } else if !left.nodes.iter().all(is_port) || !pinned.iter().all(is_shared) {
        return None;
    }
    let Compiled { analysis, normal, .. } = grammar;
    let label = &normal.labels[left.label as usize];
    // A tentacle that a label lacks lies on a node of its own.
    let mut interface: Vec<u32> = (0..arity as u32).map(|position| !position).collect();
    label.touched.iter().zip(&left.nodes).for_each(|(&at, &node)| interface[at as usize] = node);
    let mut node_count = renumber(&mut right, interface).len();
    let slots = right.iter().map(|atom| {
        let label = &normal.labels[atom.label as usize];
        let nodes = (0..analysis.edge(label.ty).ports.len()).map(|position| {
            let known = label.touched.iter().position(|&at| usize::from(at) == position);
            node_count += usize::from(known.is_none());
            known.map_or(node_count - 1, |at| atom.nodes[at] as usize)
        });
        let fixed = !label.refined && analysis.sort(label.ty).in_fixed_slot;
        Slot { ty: label.ty, nodes: nodes.collect(), fixed }
    });
    let slots = slots.collect();
    Some(Skeleton { left: label.ty, body: Body { arity, node_count, slots, borrowed: Vec::new() } })
}
