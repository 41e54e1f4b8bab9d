//! What the solver is asked: one choice for each site, such that some literals are true, at the
//! least cost. It knows nothing of graphs.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::ground::{Circuit, Literal};

#[derive(Clone, Debug, Default)]
pub(in crate::planner) struct Problem {
    pub(in crate::planner) circuit: Circuit,
    /// The choices of each site, cheapest first. The first is its *default*, and costs nothing.
    pub(super) sites: Vec<Range<usize>>,
    pub(super) choices: Vec<Choice>,
    pub(super) requirements: Vec<Requirement>,
    required: FxHashSet<Literal>,
    /// The choice that each input stands for.
    inputs: FxHashMap<usize, usize>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) literal: Literal,
    pub(super) site: usize,
    pub(super) price: Price,
    /// Its position in the problem that this one was cut from.
    pub(super) origin: usize,
}

/// Prices compare by cost, and then by running edges removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::planner) struct Price {
    pub(in crate::planner) cost: u64,
    pub(in crate::planner) removed: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Requirement {
    pub(super) literal: Literal,
    pub(super) tag: Tag,
}

/// Where a requirement comes from. The solver only hands it back, and tries families apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::planner) struct Tag {
    pub(in crate::planner) family: usize,
    pub(in crate::planner) index: usize,
}

impl Tag {
    /// The index of a requirement that sums up its family.
    pub(super) const WHOLE_FAMILY: usize = usize::MAX;
}

/// What makes a literal true: Σ weight · literal ≥ least.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) terms: Vec<(Literal, i64)>,
    pub(super) least: i64,
    pub(super) total: i64,
}

impl Row {
    pub(super) fn is_clause(&self) -> bool {
        self.terms.iter().all(|term| term.1 >= self.least)
    }

    /// Whether the row is false without a term of this weight.
    pub(super) fn needs(&self, weight: i64) -> bool {
        self.total - weight < self.least
    }

    pub(super) fn is_conjunction(&self) -> bool {
        self.terms.iter().all(|term| self.needs(term.1))
    }
}

impl Problem {
    /// Adds a site, and returns the positions of its choices.
    pub(in crate::planner) fn add_site(
        &mut self,
        prices: impl ExactSizeIterator<Item = Price>,
    ) -> Range<usize> {
        let (site, first, is_forced) = (self.sites.len(), self.choices.len(), prices.len() == 1);
        for price in prices {
            let origin = self.choices.len();
            let literal = if is_forced { Literal::TRUE } else { self.circuit.input() };
            self.inputs.extend((!is_forced).then_some((literal.wire(), origin)));
            self.choices.push(Choice { literal, site, price, origin });
        }
        self.sites.push(first..self.choices.len());
        first..self.choices.len()
    }

    pub(in crate::planner) fn literal(&self, choice: usize) -> Literal {
        self.choices[choice].literal
    }

    /// Requires a literal. A conjunction becomes its parts, and "a, or Σ ≥ k" one inequality, so
    /// that the solver sees how far each requirement is from being met.
    pub(in crate::planner) fn require(&mut self, literal: Literal, tag: Tag) {
        if literal == Literal::TRUE || !self.required.insert(literal) {
            return;
        }
        let row = self.row(literal);
        if row.terms.len() > 1 && row.is_conjunction() {
            return row.terms.iter().for_each(|term| self.require(term.0, tag));
        }
        let literal = self.merged(&row).unwrap_or(literal);
        self.requirements.push(Requirement { literal, tag });
    }

    fn merged(&mut self, clause: &Row) -> Option<Literal> {
        let is_sum = |literal: Literal| {
            self.circuit.gate(literal.wire()).is_some_and(|gate| gate.least() > 1)
        };
        let mut sums = clause.terms.iter().map(|term| term.0).filter(|&it| is_sum(it));
        let sum = sums.next().filter(|_| clause.is_clause() && sums.next().is_none())?;
        let Row { mut terms, least, .. } = self.row(sum);
        terms.extend(clause.terms.iter().filter(|it| it.0 != sum).map(|it| (it.0, least)));
        let terms = terms.into_iter().map(|(literal, weight)| (literal, weight.into()));
        self.circuit.at_least(terms.collect(), least.into())
    }

    pub(super) fn row(&self, literal: Literal) -> Row {
        let Some(gate) = self.circuit.gate(literal.wire()) else {
            return Row { terms: vec![(literal, 1)], least: 1, total: 1 };
        };
        let (mut terms, total) = (gate.terms().to_vec(), gate.total());
        if !literal.is_negated() {
            return Row { terms, least: gate.least(), total };
        }
        terms.iter_mut().for_each(|term| term.0 = !term.0);
        Row { terms, least: total - gate.least() + 1, total }
    }

    /// The two literals of a clause that has no more.
    pub(super) fn pair(&self, literal: Literal) -> Option<[Literal; 2]> {
        let gate = self
            .circuit
            .gate(literal.wire())
            .filter(|gate| gate.least() == 1 && !literal.is_negated())?;
        if let [(a, _), (b, _)] = *gate.terms() { Some([a, b]) } else { None }
    }

    /// The choice that a wire stands for, if it is an input.
    pub(super) fn choice_at(&self, wire: usize) -> Option<usize> {
        self.inputs.get(&wire).copied()
    }

    pub(in crate::planner) fn defaults(&self) -> Vec<usize> {
        self.sites.iter().map(|site| site.start).collect()
    }

    /// The value of each wire when each site makes the choice given.
    pub(in crate::planner) fn evaluate(&self, solution: &[usize]) -> Vec<bool> {
        let mut is_on = vec![false; self.circuit.wire_count()];
        solution.iter().for_each(|&choice| is_on[self.choices[choice].literal.wire()] = true);
        self.circuit.evaluate(|wire| is_on[wire])
    }

    /// The requirements that a solution does not meet.
    pub(super) fn unmet(&self, solution: &[usize]) -> impl Iterator<Item = &Requirement> + use<'_> {
        let wires = self.evaluate(solution);
        self.requirements.iter().filter(move |it| !it.literal.value(&wires))
    }

    pub(in crate::planner) fn price(&self, solution: &[usize]) -> Price {
        solution.iter().map(|&choice| self.choices[choice].price).fold(Price::default(), Price::add)
    }

    pub(in crate::planner) fn dearest(&self) -> u64 {
        self.choices.iter().map(|it| it.price.cost).max().unwrap_or(0)
    }

    /// A measure of the work that it takes to read the problem once.
    pub(in crate::planner) fn size(&self) -> usize {
        self.circuit.term_count() + self.choices.len() + self.requirements.len()
    }
}

impl Price {
    pub(in crate::planner) fn add(self, other: Self) -> Self {
        Self { cost: self.cost.saturating_add(other.cost), removed: self.removed + other.removed }
    }
}
