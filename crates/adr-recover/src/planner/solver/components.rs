//! Cutting a problem into components that share no site, less what is settled already.

use super::problem::{Problem, Requirement, Tag};
use crate::logic::ground::Literal;

impl Problem {
    /// The components that the defaults do not solve, given only the choices and requirements that
    /// are asked for. Defaults are always allowed.
    pub(super) fn components(
        &self,
        is_allowed: impl Fn(usize) -> bool,
        is_required: impl Fn(Tag) -> bool,
    ) -> Vec<Self> {
        let simplified = self.simplified(is_allowed, is_required);
        let groups = simplified.connected_requirements();
        let wires = simplified.evaluate(&simplified.defaults());
        let is_unmet = |group: &&Vec<Requirement>| group.iter().any(|it| !it.literal.value(&wires));
        let allowed = vec![true; simplified.choices.len()];
        let mut copier = Copier::new(&simplified, &allowed);
        groups.iter().filter(is_unmet).map(|group| copier.copy(group)).collect()
    }

    /// The same, in one piece.
    pub(super) fn simplified(
        &self,
        is_allowed: impl Fn(usize) -> bool,
        is_required: impl Fn(Tag) -> bool,
    ) -> Self {
        let requirements: Vec<Requirement> =
            self.requirements.iter().copied().filter(|it| is_required(it.tag)).collect();
        let mut allowed: Vec<bool> = (0..self.choices.len()).map(is_allowed).collect();
        for Requirement { literal, .. } in requirements.iter().filter(|it| it.literal.is_negated())
        {
            self.choice_at(literal.wire()).into_iter().for_each(|choice| allowed[choice] = false);
        }
        self.sites.iter().for_each(|site| allowed[site.start] = true);

        Copier::new(self, &allowed).copy(&requirements)
    }

    fn connected_requirements(&self) -> Vec<Vec<Requirement>> {
        let mut leaders = Leaders((0..self.circuit.wire_count()).collect());
        for site in &self.sites {
            let wires = self.choices[site.clone()].iter().map(|choice| choice.literal.wire());
            wires.for_each(|wire| leaders.unite(wire, self.literal(site.start).wire()));
        }
        // Simplifying leaves gates that nothing reads, and those must connect nothing.
        let mut is_read = vec![false; self.circuit.wire_count()];
        self.requirements.iter().for_each(|it| is_read[it.literal.wire()] = true);
        for wire in (0..is_read.len()).rev() {
            for term in
                self.circuit.gate(wire).filter(|_| is_read[wire]).iter().flat_map(|it| it.terms())
            {
                is_read[term.0.wire()] = true;
                leaders.unite(wire, term.0.wire());
            }
        }
        let mut sorted: Vec<_> =
            self.requirements.iter().map(|&it| (leaders.find(it.literal.wire()), it)).collect();
        sorted.sort_by_key(|it| it.0);
        sorted
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| same.iter().map(|it| it.1).collect())
            .collect()
    }
}

/// Union-find.
struct Leaders(Vec<usize>);

impl Leaders {
    fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn unite(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// Copies requirements with all that they read. Two copies must read no wire in common.
struct Copier<'p> {
    source: &'p Problem,
    allowed: &'p [bool],
    copies: Vec<Option<Literal>>,
}

impl<'p> Copier<'p> {
    fn new(source: &'p Problem, allowed: &'p [bool]) -> Self {
        let mut copies = vec![None; source.circuit.wire_count()];
        copies[0] = Some(Literal::TRUE);
        Self { source, allowed, copies }
    }

    fn copy(&mut self, requirements: &[Requirement]) -> Problem {
        let mut target = Problem::default();
        for &Requirement { literal, tag } in requirements {
            let copy = self.literal(literal, &mut target);
            target.require(copy, tag);
        }
        target
    }

    fn literal(&mut self, literal: Literal, target: &mut Problem) -> Literal {
        let (wire, source) = (literal.wire(), self.source);
        if self.copies[wire].is_none() {
            if let Some(gate) = source.circuit.gate(wire) {
                let terms = gate.terms().iter().map(|it| (self.literal(it.0, target), it.1.into()));
                let terms: Vec<_> = terms.collect();
                self.copies[wire] = match gate.least() {
                    1 => Some(target.circuit.any(terms.into_iter().map(|term| term.0))),
                    least => target.circuit.at_least(terms, least.into()),
                };
            } else if let Some(choice) = source.choice_at(wire) {
                self.site(source.choices[choice].site, target);
            }
        }
        // Weights that fitted a gate fit its copy.
        let copy = self.copies[wire].unwrap_or(Literal::TRUE);
        if literal.is_negated() { !copy } else { copy }
    }

    fn site(&mut self, site: usize, target: &mut Problem) {
        let (choices, all) = (&self.source.choices, self.source.sites[site].clone());
        all.clone().for_each(|old| self.copies[choices[old].literal.wire()] = Some(Literal::FALSE));
        let kept: Vec<usize> = all.filter(|&choice| self.allowed[choice]).collect();
        for (new, &old) in target.add_site(kept.iter().map(|&old| choices[old].price)).zip(&kept) {
            target.choices[new].origin = choices[old].origin;
            self.copies[choices[old].literal.wire()] = Some(target.literal(new));
        }
    }
}
