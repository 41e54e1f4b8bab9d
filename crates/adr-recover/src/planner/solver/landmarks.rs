//! A lower bound in linear time.
//!
//! A requirement that the defaults do not meet gives a *landmark*: a set of choices, of which every
//! solution makes one. *Cost partitioning* shares out each choice's cost among the landmarks that
//! have it, so that what each landmark costs at least adds up to a bound. If four clients can each
//! restart for 1, or share a gateway for 3, each has ¾ of the gateway, and the bound is 3.

use super::problem::Problem;
use crate::logic::ground::Literal;
use crate::planner::NEVER;

/// Shares are whole multiples of one part in this many.
const PARTS: u128 = 1 << 32;

/// Landmarks past this many choices in all, for each term of the problem, are left out.
const SIZE_FACTOR: usize = 8;

impl Problem {
    pub(in crate::planner) fn landmark_bound(&self) -> u64 {
        let landmarks = self.landmarks();
        if landmarks.iter().any(Vec::is_empty) {
            return NEVER;
        }
        let mut uses = vec![0_u128; self.choices.len()];
        landmarks.iter().flatten().for_each(|&choice| uses[choice] += 1);
        let costs = || self.choices.iter().map(|it| u128::from(it.price.cost) * PARTS);
        let even: Vec<u128> = costs().zip(&uses).map(|(cost, &uses)| cost / uses.max(1)).collect();
        // Even shares first and then what is left, or first come, first served.
        let bounds = [Some(&even), None].map(|shares| {
            let (mut left, mut bound): (Vec<u128>, u128) = (costs().collect(), 0);
            for shares in shares.into_iter().map(Some).chain([None]) {
                for landmark in &landmarks {
                    let offers = landmark.iter().map(|&choice| shares.unwrap_or(&left)[choice]);
                    let least = offers.min().unwrap_or(0);
                    landmark.iter().for_each(|&choice| left[choice] -= least);
                    bound += least;
                }
            }
            bound
        });
        u64::try_from(bounds[0].max(bounds[1]).div_ceil(PARTS)).unwrap_or(NEVER - 1)
    }

    /// Smallest first.
    fn landmarks(&self) -> Vec<Vec<usize>> {
        let wires = self.evaluate(&self.defaults());
        let mut visits = vec![usize::MAX; wires.len()];
        let (mut landmarks, mut room) = (Vec::new(), SIZE_FACTOR * self.size());
        for unmet in self.requirements.iter().filter(|it| !it.literal.value(&wires)) {
            let (mut landmark, mut pending) = (Vec::new(), vec![unmet.literal]);
            while let Some(literal) = pending.pop() {
                if std::mem::replace(&mut visits[literal.wire()], landmarks.len())
                    != landmarks.len()
                {
                    self.ways_to(literal, &wires, &mut pending, &mut landmark);
                }
            }
            landmark.sort_unstable();
            landmark.dedup();
            let Some(left) = room.checked_sub(landmark.len()) else { break };
            room = left;
            landmarks.push(landmark);
        }
        landmarks.sort_by_key(Vec::len);
        landmarks
    }

    /// For a false literal to become true, one of the `pending` literals must, or one of `choices`
    /// be made.
    fn ways_to(
        &self,
        literal: Literal,
        wires: &[bool],
        pending: &mut Vec<Literal>,
        choices: &mut Vec<usize>,
    ) {
        match self.choice_at(literal.wire()) {
            Some(default) if literal.is_negated() => {
                choices.extend(self.sites[self.choices[default].site].clone().skip(1));
            }
            Some(choice) => choices.push(choice),
            None if literal == Literal::FALSE => {}
            None => {
                let row = self.row(literal);
                let missing = row.terms.iter().filter(|term| !term.0.value(wires));
                match missing.clone().find(|term| row.needs(term.1)) {
                    Some(needed) => pending.push(needed.0),
                    None => pending.extend(missing.map(|term| term.0)),
                }
            }
        }
    }
}
