//! Propositional formulas as circuits of threshold gates.

use std::ops::{Not, Range};

/// A wire of a [`Circuit`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

/// Inputs, and gates over earlier wires. Every gate says Σ weight · literal ≥ least, so one kind
/// serves for "or", "and" and linear constraints. Gates are simplified as they are made.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// For each wire, where its terms end, and its threshold. An input has no terms.
    wires: Vec<(usize, i64)>,
    terms: Vec<(Literal, i64)>,
}

/// Σ weight · literal ≥ least. No wire occurs twice, and each weight is from 1 to `least`.
#[derive(Clone, Copy, Debug)]
pub struct Gate<'c> {
    output: Literal,
    terms: &'c [(Literal, i64)],
    least: i64,
}

impl Literal {
    /// Always true.
    pub const TRUE: Self = Self(0);
    /// Never true.
    pub const FALSE: Self = Self(1);

    /// The constant of this value.
    pub fn constant(value: bool) -> Self {
        Self(u32::from(!value))
    }

    /// The position of its wire. Wire 0 is the constant.
    pub fn wire(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it is the negation of its wire.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its value, given that of each wire.
    pub fn value(self, wires: &[bool]) -> bool {
        wires[self.wire()] != self.is_negated()
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl<'c> Gate<'c> {
    /// The literal that is true when the sum reaches the threshold.
    pub fn output(self) -> Literal {
        self.output
    }

    /// Each literal with its weight.
    pub fn terms(self) -> &'c [(Literal, i64)] {
        self.terms
    }

    /// The threshold.
    pub fn least(self) -> i64 {
        self.least
    }

    /// The sum of all the weights.
    pub fn total(self) -> i64 {
        self.terms.iter().map(|term| term.1).sum()
    }

    /// The sum of the weights of the true literals, given the value of each wire.
    pub fn sum(self, wires: &[bool]) -> i64 {
        self.terms.iter().filter(|term| term.0.value(wires)).map(|term| term.1).sum()
    }
}

impl Circuit {
    /// A circuit with only the constant.
    pub fn new() -> Self {
        Self { wires: vec![(0, 0)], terms: Vec::new() }
    }

    /// How many wires it has.
    pub fn wire_count(&self) -> usize {
        self.wires.len()
    }

    /// How many terms its gates have in all.
    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// The gate that drives a wire, unless that is an input or the constant.
    pub fn gate(&self, wire: usize) -> Option<Gate<'_>> {
        let span: Range<usize> = self.wires.get(wire.checked_sub(1)?)?.0..self.wires.get(wire)?.0;
        (!span.is_empty()).then(|| Gate {
            output: Literal(2 * wire as u32),
            terms: &self.terms[span],
            least: self.wires[wire].1,
        })
    }

    /// The value of each wire, given that of each input.
    pub fn evaluate(&self, input: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut values = Vec::with_capacity(self.wires.len());
        values.push(true);
        for wire in 1..self.wires.len() {
            let gate = self.gate(wire);
            values.push(gate.map_or_else(|| input(wire), |gate| gate.sum(&values) >= gate.least));
        }
        values
    }

    /// A new input.
    pub fn input(&mut self) -> Literal {
        self.close(0)
    }

    /// The disjunction.
    pub fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let start = self.terms.len();
        for literal in literals.into_iter().filter(|&literal| literal != Literal::FALSE) {
            if literal == Literal::TRUE {
                self.terms.truncate(start);
                return literal;
            }
            self.terms.push((literal, 1));
        }
        self.terms[start..].sort_unstable();
        let mut end = start;
        for index in start..self.terms.len() {
            let term = self.terms[index];
            if end > start && self.terms[end - 1].0 == !term.0 {
                self.terms.truncate(start);
                return Literal::TRUE;
            }
            if end == start || self.terms[end - 1] != term {
                self.terms[end] = term;
                end += 1;
            }
        }
        self.terms.truncate(end);
        match end - start {
            0 => Literal::FALSE,
            1 => self.terms.pop().map_or(Literal::FALSE, |term| term.0),
            _ => self.close(1),
        }
    }

    /// The conjunction.
    pub fn all(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        !self.any(literals.into_iter().map(Not::not))
    }

    /// Σ weight · literal ≥ least, for weights of any sign. It is `None` if what is left of them
    /// after simplifying does not add up within 62 bits.
    pub fn at_least(&mut self, terms: Vec<(Literal, i128)>, least: i128) -> Option<Literal> {
        let (mut terms, least) = normalise(terms, least)?;
        if least <= 0 {
            return Some(Literal::TRUE);
        }
        terms.iter_mut().for_each(|term| term.1 = term.1.min(least));
        let unit = terms.iter().fold(0, |unit, term| gcd(unit, term.1)).max(1);
        terms.iter_mut().for_each(|term| term.1 /= unit);
        let least = (least - 1) / unit + 1;
        let total = terms.iter().try_fold(0_i128, |total, term| total.checked_add(term.1))?;
        let literals = terms.iter().map(|term| term.0);
        Some(if total < least {
            Literal::FALSE
        } else if terms.iter().all(|term| term.1 == least) {
            self.any(literals)
        } else if terms.iter().all(|term| total - term.1 < least) {
            self.all(literals)
        } else if total >> 62 == 0 {
            self.terms.extend(terms.iter().map(|&(literal, weight)| (literal, weight as i64)));
            self.close(least as i64)
        } else {
            return None;
        })
    }

    fn close(&mut self, least: i64) -> Literal {
        self.wires.push((self.terms.len(), least));
        Literal(2 * (self.wires.len() as u32 - 1))
    }
}

impl Default for Circuit {
    fn default() -> Self {
        Self::new()
    }
}

/// The same inequality with positive weights, no constant, and each wire once.
fn normalise(
    mut terms: Vec<(Literal, i128)>,
    mut least: i128,
) -> Option<(Vec<(Literal, i128)>, i128)> {
    terms.sort_unstable();
    let mut merged = Vec::with_capacity(terms.len());
    for same in terms.chunk_by(|a, b| a.0.wire() == b.0.wire()) {
        let (positive, mut weight) = (Literal(same[0].0.0 & !1), 0_i128);
        // w · ¬x = w − w · x
        for &(literal, part) in same {
            if literal.is_negated() {
                (least, weight) = (least.checked_sub(part)?, weight.checked_sub(part)?);
            } else {
                weight = weight.checked_add(part)?;
            }
        }
        if positive == Literal::TRUE || weight < 0 {
            least = least.checked_sub(weight)?;
        }
        if positive != Literal::TRUE && weight != 0 {
            merged.push((if weight > 0 { positive } else { !positive }, weight.checked_abs()?));
        }
    }
    Some((merged, least))
}

fn gcd(a: i128, b: i128) -> i128 {
    if a == 1 || b == 0 { a } else { gcd(b, a % b) }
}
