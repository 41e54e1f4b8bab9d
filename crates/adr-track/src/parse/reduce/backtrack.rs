//! The method that is complete for node parameters: every order of reductions, depth first.
//!
//! A borrowed node ties distant parts of a graph together, so the chart's boundaries do not exist.
//! But a derivation read backwards is still a sequence of reductions, in which each borrower comes
//! before the creator of its node. For `Site() → Server(s) Clients()` and `Clients() → Client(s)`
//! with `s` a parameter, the first cannot match until the second has taken `Client` off `s`.

use rustc_hash::FxHashSet;

use super::pass::Context;
use super::residue::Residue;
use crate::parse::budget::{Budget, Spent};
use crate::parse::chart::NO_NODE;
use crate::parse::grammar::analysis::Borrowed;
use crate::parse::grammar::normal::{Atom, Normal, Reduction, degree};

/// What it costs to remember one edge of a state, or one match, in steps.
const COST_OF_MEMORY: usize = 32;

/// A reduction, with the node of each variable and the position in the state of each edge.
#[derive(Clone)]
struct Match {
    reduction: usize,
    nodes: Vec<u32>,
    edges: Vec<usize>,
}

/// Offers `finish` each residue of at most one edge that reductions reach, until it takes one.
pub(crate) fn search<T>(
    normal: &Normal,
    context: &Context,
    residue: &mut Residue,
    budget: &mut Budget,
    mut finish: impl FnMut(&Residue, &mut Budget) -> Result<Option<T>, Spent>,
) -> Result<Option<T>, Spent> {
    let mut seen = FxHashSet::default();
    let mut path: Vec<(Vec<u32>, Vec<Match>)> = Vec::new();
    loop {
        let atoms = residue.atoms(normal);
        budget.spend(COST_OF_MEMORY * (1 + atoms.len()))?;
        let mut key = atoms.clone();
        key.sort_unstable();
        if seen.insert(key) {
            if atoms.len() <= 1
                && let Some(found) = finish(residue, budget)?
            {
                return Ok(Some(found));
            }
            path.push((residue.edges.clone(), matches(normal, context, &atoms, budget)?));
        }
        while path.pop_if(|(_, untried)| untried.is_empty()).is_some() {}
        let Some((edges, untried)) = path.last_mut() else { return Ok(None) };
        let Some(found) = untried.pop() else { return Ok(None) };
        let reduction = &normal.reductions[found.reduction];
        let from: Vec<u32> = found.edges.iter().map(|&at| edges[at]).collect();
        let nodes = &found.nodes[..reduction.arity];
        let made = residue.replace(found.reduction, reduction.result, nodes, &from);
        residue.edges = edges.iter().copied().filter(|&edge| residue.is_left(edge)).collect();
        residue.edges.push(made);
        from.iter().for_each(|&edge| residue.restore(edge));
    }
}

/// The best comes last.
fn matches(
    normal: &Normal,
    context: &Context,
    atoms: &[Atom],
    budget: &mut Budget,
) -> Result<Vec<Match>, Spent> {
    let mut found = Vec::new();
    for (number, reduction) in normal.reductions.iter().enumerate().rev() {
        let mut nodes = vec![NO_NODE; reduction.node_count];
        let mut is_possible = true;
        for (variable, source) in reduction.borrowings() {
            if let Borrowed::Numeral(index) = source {
                nodes[variable as usize] = context.numerals[index as usize];
                is_possible &= nodes[variable as usize] != NO_NODE;
            }
        }
        let empty = Match { reduction: number, nodes, edges: Vec::new() };
        let mut pending = Vec::from_iter(is_possible.then_some(empty));
        while let Some(partial) = pending.pop() {
            budget.spend(COST_OF_MEMORY + atoms.len())?;
            match reduction.edges.get(partial.edges.len()) {
                Some(next) => {
                    pending.extend((0..atoms.len()).filter_map(|at| partial.with(next, atoms, at)));
                }
                None => {
                    found.extend(partial.is_legal(reduction, context, atoms).then_some(partial))
                }
            }
        }
    }
    Ok(found)
}

impl Match {
    /// The same with one more edge, if `pattern` fits it.
    fn with(&self, pattern: &Atom, atoms: &[Atom], at: usize) -> Option<Self> {
        let tentacles = || pattern.nodes.iter().map(|&it| it as usize).zip(&atoms[at].nodes);
        let fits =
            |nodes: &[u32]| tentacles().all(|(v, node)| [NO_NODE, *node].contains(&nodes[v]));
        if atoms[at].label != pattern.label || self.edges.contains(&at) || !fits(&self.nodes) {
            return None;
        }
        let mut longer = self.clone();
        longer.edges.push(at);
        tentacles().for_each(|(variable, &node)| longer.nodes[variable] = node);
        fits(&longer.nodes).then_some(longer)
    }

    /// Whether nothing else touches a created node, and each borrowed one can still get a creator.
    fn is_legal(&self, reduction: &Reduction, context: &Context, atoms: &[Atom]) -> bool {
        let is_private = |variable: usize| {
            let node = self.nodes[variable];
            degree(atoms, node) == degree(&reduction.edges, variable as u32)
                && !context.pinned.contains(&node)
        };
        let is_provided = |(variable, source): (u32, Borrowed)| {
            let node = self.nodes[variable as usize];
            let mut others = atoms.iter().enumerate().filter(|(at, _)| !self.edges.contains(at));
            context.may_drop(node, source)
                || self.nodes[..reduction.arity].contains(&node)
                || others.any(|(_, atom)| atom.nodes.contains(&node))
        };
        (reduction.kept()..reduction.node_count).all(is_private)
            && reduction.borrowings().all(is_provided)
    }
}
