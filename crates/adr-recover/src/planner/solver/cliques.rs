//! Turning "not both" for many pairs into "at most one" for a whole clique.
//!
//! Pairs let a linear program give everything ½, and so hide that nine clients cannot have eight
//! spares. One row for each spare shows it at once, and is far smaller.

use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::{Problem, Requirement};
use crate::Limit;
use crate::logic::ground::Literal;
use crate::planner::clock::Clock;

/// How many neighbours of a pair are tried for a third member.
const PATIENCE: usize = 16;

impl Problem {
    /// Covers the pairs of each family with cliques, greedily. A pair that the defaults violate
    /// stays as it is, so that it can be named.
    pub(in crate::planner) fn merge_cliques(&mut self, clock: &mut Clock<'_>) -> Result<(), Limit> {
        let wires = self.evaluate(&self.defaults());
        let mut pairs = Vec::new();
        for requirement in std::mem::take(&mut self.requirements) {
            match self.pair(requirement.literal).filter(|_| requirement.literal.value(&wires)) {
                Some([a, b]) => pairs.push((requirement, !a, !b)),
                None => self.requirements.push(requirement),
            }
        }
        pairs.sort_by_key(|pair| pair.0.tag.family);
        pairs
            .chunk_by(|a, b| a.0.tag.family == b.0.tag.family)
            .try_for_each(|family| self.cover(family, clock))
    }

    fn cover(
        &mut self,
        pairs: &[(Requirement, Literal, Literal)],
        clock: &mut Clock<'_>,
    ) -> Result<(), Limit> {
        let mut neighbours = FxHashMap::<Literal, Vec<Literal>>::default();
        let mut arcs = FxHashSet::default();
        let arc = |a: Literal, b: Literal| (a.min(b), a.max(b));
        for &(_, a, b) in pairs.iter().filter(|pair| arcs.insert(arc(pair.1, pair.2))) {
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
        let mut covered = FxHashSet::default();
        for (index, &(requirement, a, b)) in pairs.iter().enumerate() {
            if index % 1024 == 0 {
                clock.check()?;
            }
            if !covered.insert(arc(a, b)) {
                continue;
            }
            let (mut clique, lists) = (vec![a, b], [&neighbours[&a], &neighbours[&b]]);
            let mut misses = 0;
            for &other in lists[usize::from(lists[1].len() < lists[0].len())] {
                if clique.iter().all(|&member| arcs.contains(&arc(member, other))) {
                    covered.extend(clique.iter().map(|&member| arc(member, other)));
                    clique.push(other);
                } else if clique.len() == 2 {
                    misses += 1;
                }
                if misses > PATIENCE {
                    break;
                }
            }
            let all_but_one = clique.len() as i128 - 1;
            let literal = match clique.len() {
                2 => None,
                _ => self
                    .circuit
                    .at_least(clique.into_iter().map(|it| (!it, 1)).collect(), all_but_one),
            };
            self.requirements.push(Requirement {
                literal: literal.unwrap_or(requirement.literal),
                ..requirement
            });
        }
        Ok(())
    }
}
