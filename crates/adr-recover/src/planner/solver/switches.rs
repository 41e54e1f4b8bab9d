//! Where every load on a machine implies that the machine is on, "Σ load ≤ room" becomes
//! "Σ load ≤ room · on". That says all that the pairs did, and bounds the number of machines too.

use rustc_hash::FxHashMap;

use super::problem::{Problem, Row};
use crate::logic::ground::Literal;

/// How many literals are tried as the switch of one row.
const CANDIDATES: usize = 8;

impl Problem {
    /// A pair that the defaults violate stays, so that it can be named.
    pub(in crate::planner) fn merge_switches(&mut self) {
        let is_sum =
            |literal: Literal| self.circuit.gate(literal.wire()).is_some_and(|it| it.least() > 1);
        let sums: Vec<usize> = (0..self.requirements.len())
            .filter(|&it| is_sum(self.requirements[it].literal))
            .collect();
        if sums.is_empty() {
            return;
        }
        let mut pairs = FxHashMap::<Literal, Vec<(Literal, usize)>>::default();
        for (index, requirement) in self.requirements.iter().enumerate() {
            if let Some([a, b]) = self.pair(requirement.literal) {
                pairs.entry(a).or_default().push((b, index));
                pairs.entry(b).or_default().push((a, index));
            }
        }
        let (wires, mut is_covered) =
            (self.evaluate(&self.defaults()), vec![false; self.requirements.len()]);
        for index in sums {
            let Row { terms, least, .. } = self.row(self.requirements[index].literal);
            let pair = |term: Literal, on: Literal| {
                Some(pairs.get(&term)?.iter().find(|it| it.0 == on)?.1)
            };
            let loads = |on: Literal| terms.iter().filter(move |term| term.0 != !on);
            let candidates =
                terms.iter().rev().take(2).filter_map(|term| pairs.get(&term.0)).flatten();
            let is_switch = |&on: &Literal| loads(on).all(|term| pair(term.0, on).is_some());
            let Some(on) = candidates.take(CANDIDATES).map(|it| it.0).find(is_switch) else {
                continue;
            };
            let total: i128 = loads(on).map(|term| i128::from(term.1)).sum();
            let room = total - i128::from(least);
            let merged = loads(on).map(|term| (term.0, term.1.into())).chain([(on, room)]);
            if let Some(literal) =
                self.circuit.at_least(merged.collect(), total).filter(|_| room >= 0)
            {
                loads(on)
                    .filter_map(|term| pair(term.0, on))
                    .for_each(|pair| is_covered[pair] = true);
                self.requirements[index].literal = literal;
            }
        }
        let mut is_covered = is_covered.into_iter();
        self.requirements
            .retain(|it| !(is_covered.next() == Some(true) && it.literal.value(&wires)));
    }
}
