//! Critical pairs: the least graphs in which two reductions compete for an edge.
//!
//! With `P(x, y) → S(x, y) | P(x, m) S(m, y)`, the reduction `S S ⇒ P` overlaps itself in a path of
//! three `S`. Taking the first two leaves `P S`, which reduces on to `P`. Taking the last two leaves
//! `S P`, which is stuck. So this pair does not *join*.

use super::pass::{Context, Pass};
use super::residue::Residue;
use crate::graph::NodeType;
use crate::parse::budget::{Budget, Spent};
use crate::parse::chart::NO_NODE;
use crate::parse::fragment::Fragment;
use crate::parse::grammar::Compiled;
use crate::parse::grammar::analysis::Borrowed;
use crate::parse::grammar::normal::{Atom, Reduction, degree};

/// What it costs to set up and compare two small reductions, in steps.
const COST_OF_A_PAIR: usize = 400;

/// How many graphs one is expanded to, in search of another.
const MOST_VARIANTS: usize = 64;

/// The most general graph in which two matches share given edges, after either reduction.
pub(crate) struct CriticalPair {
    pub(crate) after_p: Vec<Atom>,
    pub(crate) after_q: Vec<Atom>,
    /// It pins the nodes that both keep, which the rest of a graph may touch or identify.
    pub(crate) context: Context,
    node_count: usize,
    /// `p` borrows a node that `q` creates, and leaves nothing on it.
    pub(crate) strands_a_node: bool,
}

/// The critical pairs among some reductions of a grammar.
#[derive(Clone, Copy)]
pub(crate) struct Overlaps<'a> {
    pub(crate) grammar: &'a Compiled,
    /// By reduction.
    pub(crate) applicable: &'a [bool],
    /// As in [`Context`].
    pub(crate) spare_types: &'a [NodeType],
}

type Test<'t> = &'t mut dyn FnMut(&CriticalPair, &mut Budget) -> Result<bool, Spent>;

impl Overlaps<'_> {
    /// Whether each pair of `p` with an applicable reduction passes. It stops at the first that fails.
    pub(crate) fn all(
        self,
        p: &Reduction,
        budget: &mut Budget,
        test: Test<'_>,
    ) -> Result<bool, Spent> {
        budget.spend(self.applicable.len())?;
        for (q, _) in self.grammar.normal.reductions.iter().zip(self.applicable).filter(|it| *it.1)
        {
            let competes = q.edges.iter().any(|a| p.edges.iter().any(|b| a.label == b.label));
            if competes && !self.all_sharing(p, q, &mut Vec::new(), budget, test)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `shared` says, for the first edges of `q`, which edge of `p` each is, if any.
    fn all_sharing(
        self,
        p: &Reduction,
        q: &Reduction,
        shared: &mut Vec<Option<usize>>,
        budget: &mut Budget,
        test: Test<'_>,
    ) -> Result<bool, Spent> {
        budget.spend(p.edges.len())?;
        let Some(next) = q.edges.get(shared.len()) else {
            budget.spend(COST_OF_A_PAIR / 10)?;
            let Some(pair) = self.pair(p, q, shared) else { return Ok(true) };
            budget.spend(COST_OF_A_PAIR)?;
            return test(&pair, budget);
        };
        // Of equal edges, on either side, it does not matter which are shared: take the first.
        let twin_is_unshared = q.edges.iter().zip(&*shared).any(|(a, s)| a == next && s.is_none());
        let is_free = |edge: usize| !shared.contains(&Some(edge));
        let choices: Vec<usize> = (0..p.edges.len())
            .filter(|&edge| !twin_is_unshared && p.edges[edge].label == next.label && is_free(edge))
            .filter(|&edge| !(0..edge).any(|twin| p.edges[twin] == p.edges[edge] && is_free(twin)))
            .collect();
        for choice in choices.into_iter().map(Some).chain([None]) {
            shared.push(choice);
            let passes = self.all_sharing(p, q, shared, budget, test)?;
            shared.pop();
            if !passes {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `None` if nothing is shared, if no graph has both matches, or if `q` is surely a mistake there.
    fn pair(self, p: &Reduction, q: &Reduction, shared: &[Option<usize>]) -> Option<CriticalPair> {
        shared.iter().flatten().next()?;
        let (nodes, numerals) = self.unify(p, q, shared)?;
        let (p_nodes, q_nodes) = nodes.split_at(p.node_count);
        let image = |atom: &Atom, nodes: &[u32]| Atom {
            label: atom.label,
            nodes: atom.nodes.iter().map(|&node| nodes[node as usize]).collect(),
        };
        let only_p = (0..p.edges.len()).filter(|&edge| !shared.contains(&Some(edge)));
        let mut after_q: Vec<Atom> = only_p.map(|edge| image(&p.edges[edge], p_nodes)).collect();
        let only_q = q.edges.iter().zip(shared).filter(|(_, ours)| ours.is_none());
        let mut after_p: Vec<Atom> = only_q.map(|(atom, _)| image(atom, q_nodes)).collect();

        for (reduction, nodes, after) in [(p, p_nodes, &mut after_p), (q, q_nodes, &mut after_q)] {
            let is_private = |node: &u32| {
                degree(after, *node) == 0 && nodes.iter().filter(|&n| n == node).count() == 1
            };
            if !nodes[reduction.kept()..].iter().all(is_private) {
                return None;
            }
            after.push(Atom { label: reduction.result, nodes: nodes[..reduction.arity].into() });
        }
        let mut pinned = nodes.clone();
        pinned.retain(|n| !p_nodes[p.kept()..].contains(n) && !q_nodes[q.kept()..].contains(n));
        pinned.sort_unstable();
        pinned.dedup();
        let spare_types = self.spare_types.to_vec();
        let context = Context { pinned, numerals, spare_types, immortal: Vec::new() };
        let strands = |reduction: &Reduction, nodes: &[u32], after: &[Atom]| {
            reduction.borrowings().any(|(variable, source)| {
                let node = nodes[variable as usize];
                degree(after, node) == 0 && !context.may_drop(node, source)
            })
        };
        let strands_a_node = strands(p, p_nodes, &after_p);
        let is_doomed = strands(q, q_nodes, &after_q);
        let node_count = nodes.len();
        (!is_doomed).then_some(CriticalPair {
            after_p,
            after_q,
            context,
            node_count,
            strands_a_node,
        })
    }

    /// The node of each variable of `p` and then of `q`, and of each numeral. Fails if two numerals
    /// would be one node.
    fn unify(
        self,
        p: &Reduction,
        q: &Reduction,
        shared: &[Option<usize>],
    ) -> Option<(Vec<u32>, Vec<u32>)> {
        let offset = p.node_count as u32;
        let mut nodes: Vec<u32> = (0..offset + q.node_count as u32).collect();
        let mut merge = |a: u32, b: u32| {
            let (kept, merged) = (nodes[a as usize], nodes[b as usize]);
            nodes.iter_mut().filter(|node| **node == merged).for_each(|node| *node = kept);
        };
        for (theirs, &ours) in q.edges.iter().zip(shared) {
            let ours = ours.iter().flat_map(|&edge| &p.edges[edge].nodes);
            ours.zip(&theirs.nodes).for_each(|(&a, &b)| merge(a, offset + b));
        }
        let mut numerals = vec![NO_NODE; self.grammar.analysis.numerals.len()];
        for (variable, source) in p.borrowings().chain(q.borrowings().map(|(v, s)| (offset + v, s)))
        {
            let Borrowed::Numeral(index) = source else { continue };
            match numerals[index as usize] {
                NO_NODE => numerals[index as usize] = variable,
                known => merge(known, variable),
            }
        }
        let mut seen = Vec::new();
        for node in numerals.iter_mut().filter(|node| **node != NO_NODE) {
            *node = nodes[*node as usize];
            if seen.contains(node) {
                return None;
            }
            seen.push(*node);
        }
        Some((nodes, numerals))
    }
}

impl CriticalPair {
    /// What the `enabled` reductions leave of one side.
    pub(crate) fn reduce(
        &self,
        grammar: &Compiled,
        side: &[Atom],
        enabled: &[bool],
        budget: &mut Budget,
    ) -> Result<Vec<Atom>, Spent> {
        let Compiled { normal, plan, .. } = grammar;
        let mut residue = Residue::of_atoms(side, self.node_count);
        Pass { normal, plan, enabled, context: &self.context, lookahead: None, is_balanced: false }
            .run(&mut residue, budget)?;
        Ok(residue.atoms(normal))
    }

    /// Whether `other` is `target`, or comes from it by steps that put one edge for one. Then it is in
    /// the style wherever `target` is.
    pub(crate) fn follows(&self, grammar: &Compiled, target: &[Atom], other: &[Atom]) -> bool {
        if target.len() != other.len() {
            return false;
        }
        let fragment = |atoms: &mut dyn Iterator<Item = &Atom>| {
            let typed = |atom: &Atom| (grammar.normal.labels[atom.label as usize].ty, atom.clone());
            Fragment::new(atoms.map(typed), &self.context.pinned)
        };
        let wanted = fragment(&mut other.iter());
        if fragment(&mut target.iter()).is_like(&wanted) {
            return true;
        }
        let mut fresh = self.node_count as u32;
        let mut options: Vec<Vec<Atom>> =
            target.iter().map(|atom| expansions(grammar, atom, &mut fresh)).collect();
        for atoms in &mut options {
            atoms.retain(|atom| other.iter().any(|edge| edge.label == atom.label));
        }
        let count = options.iter().fold(1, |count, atoms| atoms.len().saturating_mul(count));
        (0..count.min(MOST_VARIANTS)).any(|mut digits| {
            let mut variant = options.iter().map(|atoms| {
                let atom = &atoms[digits % atoms.len()];
                digits /= atoms.len();
                atom
            });
            fragment(&mut variant).is_like(&wanted)
        })
    }
}

/// The edge itself, and the single edges on the same nodes that it derives.
fn expansions(grammar: &Compiled, atom: &Atom, fresh: &mut u32) -> Vec<Atom> {
    let label = &grammar.normal.labels[atom.label as usize];
    let arity = grammar.analysis.edge(label.ty).ports.len();
    let may_be_fixed = !label.refined && grammar.analysis.sort(label.ty).in_fixed_slot;
    if may_be_fixed || atom.nodes.len() != arity {
        return vec![atom.clone()];
    }
    let (units, first) = (&grammar.normal.units[label.ty.index()], *fresh);
    let keeps_all = |unit: &&Atom| (0..arity as u32).all(|node| unit.nodes.contains(&node));
    let mut place = |node: u32| {
        *fresh = (*fresh).max(first + node + 1);
        atom.nodes.get(node as usize).copied().unwrap_or(first + node)
    };
    let placed = units.iter().filter(keeps_all).map(|unit| Atom {
        label: unit.label,
        nodes: unit.nodes.iter().map(|&node| place(node)).collect(),
    });
    placed.collect()
}
