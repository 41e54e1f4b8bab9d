//! One choice for each site, with the circuit kept evaluated as choices change.

use super::problem::Problem;
use crate::logic::ground::Literal;

#[derive(Debug)]
pub(super) struct Assignment {
    /// The choice of each site.
    pub(super) solution: Vec<usize>,
    pub(super) wires: Vec<bool>,
    /// The gates, by wire, and after them the requirements.
    sums: Vec<Sum>,
    /// For each wire, the sums that it is in, with what it adds to each by being true.
    readers: Vec<(u32, i64)>,
    first_readers: Vec<u32>,
    pub(super) unmet: IndexSet,
    /// Σ weight · shortfall over the unmet requirements, give or take a constant.
    pub(super) penalty: f64,
    /// How many sums were updated.
    pub(super) updates: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Sum {
    /// How far it is above its threshold.
    slack: i64,
    weight: f32,
    /// One over the size of a typical term.
    scale: f32,
}

/// A set of small numbers that can be drawn from.
#[derive(Debug, Default)]
pub(super) struct IndexSet {
    pub(super) members: Vec<usize>,
    positions: Vec<Option<u32>>,
}

impl Sum {
    /// Being unmet at all counts for half a typical term.
    fn penalty(self) -> f64 {
        if self.slack >= 0 {
            return 0.0;
        }
        f64::from(self.weight) * (0.5 - 0.5 * self.slack as f64 * f64::from(self.scale))
    }
}

impl Assignment {
    /// The defaults.
    pub(super) fn new(problem: &Problem) -> Self {
        let solution = problem.defaults();
        let wires = problem.evaluate(&solution);
        let mut sums = vec![Sum::default(); wires.len() + problem.requirements.len()];
        let (mut readers, mut is_read) = (Vec::new(), vec![false; wires.len()]);
        let mut read = |sum: usize, terms: &[(Literal, i64)], least: i64, is_read: &mut [bool]| {
            sums[sum].slack = -least;
            for &(literal, weight) in terms {
                sums[sum].slack += if literal.value(&wires) { weight } else { 0 };
                let gain = if literal.is_negated() { -weight } else { weight };
                readers.push((literal.wire() as u32, sum as u32, gain));
                is_read[literal.wire()] = true;
            }
            let total: f32 = terms.iter().map(|term| term.1 as f32).sum();
            (sums[sum].weight, sums[sum].scale) = (1.0, terms.len() as f32 / total);
        };
        for (index, requirement) in problem.requirements.iter().enumerate() {
            let row = problem.row(requirement.literal);
            read(wires.len() + index, &row.terms, row.least, &mut is_read);
        }
        for wire in (0..wires.len()).rev() {
            if let Some(gate) = problem.circuit.gate(wire).filter(|_| is_read[wire]) {
                read(wire, gate.terms(), gate.least(), &mut is_read);
            }
        }
        let (first_readers, readers) = by_wire(&readers, wires.len());
        let mut unmet = IndexSet::new(problem.requirements.len());
        sums[wires.len()..].iter().enumerate().for_each(|(at, sum)| unmet.set(at, sum.slack < 0));
        Self { solution, wires, sums, readers, first_readers, unmet, penalty: 0.0, updates: 0 }
    }

    pub(super) fn choose(&mut self, problem: &Problem, choice: usize) {
        let old = std::mem::replace(&mut self.solution[problem.choices[choice].site], choice);
        if old != choice {
            self.flip::<true>(problem.literal(old).wire());
            self.flip::<true>(problem.literal(choice).wire());
        }
    }

    /// Flips an input, and all that follows. Without `LASTS`, `unmet` is not kept, so the flip must
    /// be taken back.
    pub(super) fn flip<const LASTS: bool>(&mut self, wire: usize) {
        self.wires[wire] ^= true;
        let sign = if self.wires[wire] { 1 } else { -1 };
        let readers = self.first_readers[wire] as usize..self.first_readers[wire + 1] as usize;
        self.updates += readers.len() as u64 + 1;
        for index in readers {
            let (reader, gain) = (self.readers[index].0 as usize, self.readers[index].1);
            let before = self.sums[reader];
            self.sums[reader].slack += sign * gain;
            let after = self.sums[reader];
            if before.slack >= 0 && after.slack >= 0 {
                continue;
            }
            match reader.checked_sub(self.wires.len()) {
                Some(requirement) => {
                    self.penalty += after.penalty() - before.penalty();
                    if LASTS {
                        self.unmet.set(requirement, after.slack < 0);
                    }
                }
                None if self.wires[reader] != (after.slack >= 0) => self.flip::<LASTS>(reader),
                None => {}
            }
        }
    }

    /// Makes a requirement count for more from now on.
    pub(super) fn stress(&mut self, requirement: usize) {
        self.sums[self.wires.len() + requirement].weight += 1.0;
    }
}

/// A counting sort of (wire, sum, gain), and where each wire's entries start.
pub(super) fn by_wire(entries: &[(u32, u32, i64)], wires: usize) -> (Vec<u32>, Vec<(u32, i64)>) {
    let mut starts = vec![0_u32; wires + 1];
    entries.iter().for_each(|entry| starts[entry.0 as usize] += 1);
    (1..=wires).for_each(|wire| starts[wire] += starts[wire - 1]);
    let mut sorted = vec![(0, 0); entries.len()];
    for &(wire, sum, gain) in entries {
        starts[wire as usize] -= 1;
        sorted[starts[wire as usize] as usize] = (sum, gain);
    }
    (starts, sorted)
}

impl IndexSet {
    pub(super) fn new(capacity: usize) -> Self {
        Self { members: Vec::new(), positions: vec![None; capacity] }
    }

    pub(super) fn set(&mut self, index: usize, is_member: bool) {
        match (self.positions[index], is_member) {
            (None, true) => {
                self.positions[index] = Some(self.members.len() as u32);
                self.members.push(index);
            }
            (Some(position), false) => {
                self.members.swap_remove(position as usize);
                if let Some(&moved) = self.members.get(position as usize) {
                    self.positions[moved] = Some(position);
                }
                self.positions[index] = None;
            }
            _ => {}
        }
    }
}
