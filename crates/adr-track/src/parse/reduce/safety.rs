//! Proves reductions *safe*: making one never takes a graph out of the style.
//!
//! Say G reduces by p to G′, and by q to H, which is in the style. If the matches are apart, they
//! commute. If they overlap, they are an instance of a critical pair, and it is enough that G′ and
//! H reduce to the same graph, H by safe reductions. Reduction terminates, so by induction on G that
//! graph is in the style, and with it G′. This is Plump's strong joinability, asked of one side.

use super::critical::{CriticalPair, Overlaps};
use super::residue::Residue;
use crate::parse::budget::{Budget, Spent};
use crate::parse::grammar::Compiled;
use crate::parse::grammar::normal::{Normal, Reduction};

/// Which reductions can ever apply to a graph with these edges.
pub(crate) fn applicable(normal: &Normal, residue: &Residue) -> Vec<bool> {
    let mut occurs = vec![false; normal.labels.len()];
    residue.edges.iter().for_each(|&edge| occurs[residue.label(edge) as usize] = true);
    let mut applies = vec![false; normal.reductions.len()];
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for (reduction, applies) in normal.reductions.iter().zip(&mut applies) {
            if !*applies && reduction.edges.iter().all(|atom| occurs[atom.label as usize]) {
                (*applies, occurs[reduction.result as usize], grew) = (true, true, true);
            }
        }
    }
    applies
}

/// Which of the applicable reductions are safe. The normal form must be whole.
pub(crate) fn safe(overlaps: Overlaps<'_>, budget: &mut Budget) -> Result<Vec<bool>, Spent> {
    let Overlaps { grammar, applicable, .. } = overlaps;
    debug_assert!(grammar.normal.is_whole, "the proof needs every rival");
    let reductions = &grammar.normal.reductions;
    let candidates = reductions.iter().zip(applicable);
    let mut safe: Vec<bool> = candidates.map(|(p, &is)| is && !may_overshoot(grammar, p)).collect();
    // A proof may lean on any reduction that is still thought safe, so a refutation reopens them all.
    let mut refuted = true;
    while std::mem::take(&mut refuted) {
        for (number, p) in reductions.iter().enumerate() {
            let mut joins = |pair: &CriticalPair, budget: &mut Budget| {
                let target = pair.reduce(grammar, &pair.after_q, &safe, budget)?;
                for enabled in [&safe[..], applicable] {
                    let reached = pair.reduce(grammar, &pair.after_p, enabled, budget)?;
                    if pair.follows(grammar, &target, &reached) {
                        return Ok(!pair.strands_a_node);
                    }
                }
                Ok(false)
            };
            if safe[number] && !overlaps.all(p, budget, &mut joins)? {
                (safe[number], refuted) = (false, true);
            }
        }
    }
    Ok(safe)
}

/// Whether it applies to one edge that may already be all that the start edge derives. No critical
/// pair shows that mistake.
pub(crate) fn may_overshoot(grammar: &Compiled, reduction: &Reduction) -> bool {
    let finals = &grammar.normal.units[grammar.analysis.start.index()];
    matches!(&reduction.edges[..], [edge] if finals.iter().any(|unit| unit.label == edge.label))
}
