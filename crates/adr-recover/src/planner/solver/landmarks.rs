//! A lower bound in linear time.
//!
//! A requirement that the defaults do not meet gives a *landmark*: a set of choices, of which every
//! solution makes one. *Cost partitioning* shares out each choice's cost among the landmarks that
//! have it, so that what each landmark costs at least adds up to a bound. If four clients can each
//! restart for 1, or share a gateway for 3, each has ¾ of the gateway, and the bound is 3.
//! A requirement that needs changes at several sites counts its landmark that many times.

use std::collections::BTreeSet;

use super::problem::Problem;
use crate::logic::ground::Literal;
use crate::planner::NEVER;

/// Shares are whole multiples of one part in this many.
const PARTS: u128 = 1 << 32;

/// Landmarks past this many choices in all, for each term of the problem, are left out.
const SIZE_FACTOR: usize = 8;

/// How many wires are read, and how many gates deep, to see that one requirement needs changes at
/// several sites.
const FUEL: usize = 2048;
const DEPTH: usize = 16;

/// Every solution makes so many of the choices.
struct Landmark {
    choices: Vec<usize>,
    times: usize,
}

impl Problem {
    pub(in crate::planner) fn landmark_bound(&self) -> u64 {
        let landmarks = self.landmarks();
        if landmarks.iter().any(|it| it.choices.is_empty()) {
            return NEVER;
        }
        let mut uses = vec![0_u128; self.choices.len()];
        landmarks.iter().flat_map(|it| &it.choices).for_each(|&choice| uses[choice] += 1);
        let costs = || self.choices.iter().map(|it| u128::from(it.price.cost) * PARTS);
        let even: Vec<u128> = costs().zip(&uses).map(|(cost, &uses)| cost / uses.max(1)).collect();
        // Even shares first and then what is left, or first come, first served.
        let bounds = [Some(&even), None].map(|shares| {
            let (mut left, mut bound): (Vec<u128>, u128) = (costs().collect(), 0);
            for shares in shares.into_iter().map(Some).chain([None]) {
                for Landmark { choices: landmark, times } in &landmarks {
                    let offers = landmark.iter().map(|&choice| shares.unwrap_or(&left)[choice]);
                    let least = offers.min().unwrap_or(0);
                    landmark.iter().for_each(|&choice| left[choice] -= least);
                    bound += least * *times as u128;
                }
            }
            bound
        });
        u64::try_from(bounds[0].max(bounds[1]).div_ceil(PARTS)).unwrap_or(NEVER - 1)
    }

    /// Smallest first.
    fn landmarks(&self) -> Vec<Landmark> {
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
            let several = self
                .changes_needed(unmet.literal, &wires, DEPTH, &mut { FUEL })
                .filter(|it| it.times > 1);
            let times = several.map_or(1, |several| {
                landmark = several.choices;
                several.times
            });
            landmark.sort_unstable();
            landmark.dedup();
            let Some(left) = room.checked_sub(landmark.len()) else { break };
            room = left;
            landmarks.push(Landmark { choices: landmark, times });
        }
        landmarks.sort_by_key(|it| it.choices.len());
        landmarks
    }

    /// Every choice that helps a false literal, and how many are needed at least. Terms that share
    /// no site need theirs apart.
    fn changes_needed(
        &self,
        literal: Literal,
        wires: &[bool],
        depth: usize,
        fuel: &mut usize,
    ) -> Option<Landmark> {
        let Some(gate) = self.circuit.gate(literal.wire()) else {
            let mut choices = Vec::new();
            self.ways_to(literal, wires, &mut Vec::new(), &mut choices);
            *fuel = fuel.checked_sub(choices.len())?;
            return Some(Landmark { choices, times: 1 });
        };
        *fuel = fuel.checked_sub(gate.terms().len())?;
        let (row, mut parts, mut weights) = (self.row(literal), Vec::new(), Vec::new());
        let mut shortfall = row.least;
        for &(term, weight) in &row.terms {
            if term.value(wires) {
                shortfall -= weight;
            } else {
                parts.push(self.changes_needed(term, wires, depth.checked_sub(1)?, fuel)?);
                weights.push(weight);
            }
        }
        weights.sort_unstable();
        let is_short = |weight: &&i64| {
            shortfall -= **weight;
            shortfall > 0
        };
        let terms_needed = 1 + weights.iter().rev().take_while(is_short).count();
        parts.sort_by_key(|part| part.times);
        let sites = |part: &Landmark| {
            part.choices.iter().map(|&it| self.choices[it].site).collect::<BTreeSet<_>>()
        };
        let mut seen = BTreeSet::new();
        let are_apart =
            terms_needed > 1 && parts.iter().flat_map(sites).all(|site| seen.insert(site));
        let needed = parts.iter().take(terms_needed).map(|part| part.times);
        let times = if are_apart { needed.sum() } else { needed.max().unwrap_or(1) };
        Some(Landmark { choices: parts.into_iter().flat_map(|part| part.choices).collect(), times })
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
