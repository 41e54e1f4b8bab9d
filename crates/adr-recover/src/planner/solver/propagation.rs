//! Unit propagation: what the requirements force, with no search.
//!
//! A client has one spare to go to, so it must take that. Whoever is there must then leave, and has
//! one other spare. A chain of any length is settled this way in linear time.

use super::assignment::by_wire;
use super::problem::Problem;
use crate::logic::ground::Literal;

/// `output` is true just if Σ weight · literal ≥ least.
struct Constraint<'p> {
    output: Literal,
    terms: &'p [(Literal, i64)],
    least: i64,
    /// What the sum is at least, and at most.
    sure: i64,
    possible: i64,
    /// Every term that weighs more has a value.
    settled_above: i64,
}

struct Values {
    by_wire: Vec<Option<bool>>,
    /// The wires whose readers have not heard of their values.
    pending: Vec<usize>,
}

impl Problem {
    /// For each site, the cheapest choice that propagation leaves. No solution costs less than they
    /// do. `None` if it shows that there is no solution.
    pub(super) fn cheapest_left(&self) -> Option<Vec<usize>> {
        let wires = self.circuit.wire_count();
        let [made, not_made] = [|it: Literal| it, |it: Literal| !it]
            .map(|sign| Vec::from_iter(self.choices.iter().map(|it| (sign(it.literal), 1))));
        let gates = (0..wires).filter_map(|wire| self.circuit.gate(wire));
        let gates = gates.map(|it| Constraint::new(it.output(), it.terms(), it.least()));
        let sites = self.sites.iter().filter(|site| site.len() > 1).flat_map(|site| {
            [(&made, 1), (&not_made, site.len() as i64 - 1)]
                .map(|(terms, least)| Constraint::new(Literal::TRUE, &terms[site.clone()], least))
        });
        let mut constraints: Vec<Constraint<'_>> = gates.chain(sites).collect();
        let mut readers = Vec::new();
        for (constraint, index) in constraints.iter().zip(0..) {
            let output = (constraint.output != Literal::TRUE).then_some((constraint.output, 0));
            for &(literal, weight) in constraint.terms.iter().chain(&output) {
                let gain = if literal.is_negated() { -weight } else { weight };
                readers.push((literal.wire() as u32, index, gain));
            }
        }
        let (starts, readers) = by_wire(&readers, wires);

        let mut values = Values { by_wire: vec![None; wires], pending: Vec::new() };
        values.set(Literal::TRUE)?;
        self.requirements.iter().try_for_each(|it| values.set(it.literal))?;
        while let Some(wire) = values.pending.pop() {
            for &(index, gain) in &readers[starts[wire] as usize..starts[wire + 1] as usize] {
                let constraint = &mut constraints[index as usize];
                if values.by_wire[wire] == Some(gain > 0) {
                    constraint.sure += gain.abs();
                } else {
                    constraint.possible -= gain.abs();
                }
                constraint.propagate(&mut values)?;
            }
        }
        let is_left = |&choice: &usize| values.of(self.literal(choice)) != Some(false);
        self.sites.iter().map(|site| site.clone().find(is_left)).collect()
    }
}

impl<'p> Constraint<'p> {
    fn new(output: Literal, terms: &'p [(Literal, i64)], least: i64) -> Self {
        let weights = || terms.iter().map(|term| term.1);
        let (possible, settled_above) = (weights().sum(), weights().max().unwrap_or(0));
        Self { output, terms, least, sure: 0, possible, settled_above }
    }

    /// `None` at a contradiction, like [`Values::set`].
    fn propagate(&mut self, values: &mut Values) -> Option<()> {
        if self.sure >= self.least {
            return values.set(self.output);
        } else if self.possible < self.least {
            return values.set(!self.output);
        }
        let Some(holds) = values.of(self.output) else { return Some(()) };
        let slack = if holds { self.possible - self.least } else { self.least - 1 - self.sure };
        if slack < self.settled_above {
            self.settled_above = slack;
            for &(term, weight) in self.terms {
                if weight > slack && values.of(term).is_none() {
                    values.set(if holds { term } else { !term })?;
                }
            }
        }
        Some(())
    }
}

impl Values {
    fn of(&self, literal: Literal) -> Option<bool> {
        self.by_wire[literal.wire()].map(|value| value != literal.is_negated())
    }

    /// Makes a literal true, unless it is false.
    fn set(&mut self, literal: Literal) -> Option<()> {
        if self.of(literal).is_none() {
            self.by_wire[literal.wire()] = Some(!literal.is_negated());
            self.pending.push(literal.wire());
        }
        (self.of(literal) == Some(true)).then_some(())
    }
}
