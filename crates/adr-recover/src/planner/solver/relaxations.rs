//! Weaker problems that are far smaller, and often have the same bound.

use std::collections::BTreeSet;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::problem::{Problem, Tag};
use crate::logic::ground::Literal;
use crate::planner::trial::Digest;

/// A family with fewer sums gets no surrogate.
const MANY_SUMS: usize = 8;

impl Problem {
    /// The families that the defaults violate, and the others.
    fn families(&self) -> (BTreeSet<usize>, Vec<usize>) {
        let violated: BTreeSet<usize> =
            self.unmet(&self.defaults()).map(|it| it.tag.family).collect();
        let all: BTreeSet<usize> = self.requirements.iter().map(|it| it.tag.family).collect();
        let others = all.difference(&violated).copied().collect();
        (violated, others)
    }

    /// The components of the violated families with one other family at a time.
    pub(super) fn by_family(&self) -> Vec<Self> {
        let (violated, others) = self.families();
        let with = |&other: &usize| {
            self.components(|_| true, |tag| tag.family == other || violated.contains(&tag.family))
        };
        others.iter().filter(|_| others.len() > 1).flat_map(with).collect()
    }

    /// The violated families, with a *surrogate constraint*: the sum of all the sums of one other
    /// family. If the jobs do not fit into the machines put together, they do not fit.
    pub(super) fn surrogates(&self) -> Vec<Self> {
        let (violated, others) = self.families();
        let surrogate = |family: usize| {
            let own = self.requirements.iter().filter(|it| it.tag.family == family);
            let sums: Vec<_> =
                own.map(|it| self.row(it.literal)).filter(|row| !row.is_clause()).collect();
            let mut weaker = (sums.len() >= MANY_SUMS).then(|| self.clone())?;
            let least = sums.iter().map(|row| i128::from(row.least)).sum();
            let terms = sums.iter().flat_map(|row| &row.terms).map(|term| (term.0, term.1.into()));
            let sum = weaker.circuit.at_least(terms.collect(), least)?;
            weaker.requirements.retain(|it| violated.contains(&it.tag.family));
            weaker.require(sum, Tag { family, index: Tag::WHOLE_FAMILY });
            Some(weaker.simplified(|_| true, |_| true).without_twins())
        };
        others.into_iter().filter_map(surrogate).collect()
    }

    /// Of the choices of a site that every gate reads alike, only the cheapest is needed.
    fn without_twins(&self) -> Self {
        let mut columns: Vec<Digest> =
            (0..self.circuit.wire_count()).map(|_| Digest::default()).collect();
        let mut note = |literal: Literal, reader| {
            (literal.is_negated(), reader).hash(&mut columns[literal.wire()])
        };
        for (wire, gate) in
            (0..self.circuit.wire_count()).filter_map(|it| Some((it, self.circuit.gate(it)?)))
        {
            gate.terms().iter().for_each(|&(literal, weight)| note(literal, (wire, weight)));
        }
        self.requirements.iter().for_each(|it| note(it.literal, (0, 0)));
        let mut seen = FxHashSet::default();
        let is_first: Vec<bool> = self
            .choices
            .iter()
            .map(|it| seen.insert((it.site, columns[it.literal.wire()].0)))
            .collect();
        self.simplified(|choice| is_first[choice], |_| true).with_forced_choices_made()
    }

    /// Puts constants in each sum for a site that must leave its default and has one way to. What
    /// is left may then be rounded: 2½ machines are 3.
    fn with_forced_choices_made(mut self) -> Self {
        let required: FxHashSet<Literal> = self.requirements.iter().map(|it| it.literal).collect();
        let value = |problem: &Self, literal: Literal| {
            let site = problem
                .choice_at(literal.wire())
                .map(|it| problem.sites[problem.choices[it].site].clone());
            match site
                .filter(|site| site.len() == 2 && required.contains(&!problem.literal(site.start)))
            {
                Some(site) => Literal::constant(
                    (literal.wire() == problem.literal(site.start).wire()) == literal.is_negated(),
                ),
                None => literal,
            }
        };
        for index in (0..self.requirements.len()).rev() {
            let row = self.row(self.requirements[index].literal);
            let terms = row
                .terms
                .iter()
                .map(|&(literal, weight)| (value(&self, literal), weight.into()))
                .collect();
            if row.terms.len() > 1
                && let Some(literal) = self.circuit.at_least(terms, row.least.into())
            {
                self.requirements[index].literal = literal;
            }
        }
        self
    }
}
