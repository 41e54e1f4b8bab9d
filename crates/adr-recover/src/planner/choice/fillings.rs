//! Choosing nodes for the holes of a form, by joining with every edge there could be: its guards, and
//! what the invariants demand of the edges that it ends with.

use fastrand::Rng;
use smallvec::SmallVec;

use super::catalogue::{Catalogue, Site};
use super::forms::{Form, Row, Symbol};
use crate::Style;
use crate::logic::Query;
use crate::logic::ground::{Circuit, Grounder, Literal, Value};

/// An urgent site gets at least so many fillings, however many such sites there are.
const LEAST_ALLOWANCE: usize = 16;

/// Other sites get none at first, unless all of theirs come to no more than this.
const FEW: usize = 4_000;

pub(super) type Filling = SmallVec<[Value; 1]>;

/// A formula that must hold, and what its parameters stand for.
type Condition<'q, 's> = (&'q Query, &'s [Symbol]);

pub(super) struct Filler<'f> {
    pub(super) style: &'f Style,
    pub(super) catalogue: &'f Catalogue,
    /// Over a world in which whatever could ever be there may be.
    pub(super) grounder: Grounder<'f>,
    pub(super) circuit: Circuit,
    pub(super) random: Rng,
}

impl<'f> Filler<'f> {
    /// For each site, how many fillings each of its forms may have. The urgent sites share the
    /// breadth, and what they leave goes to as many others, drawn at random, as it can fill in full.
    pub(super) fn allowances(&mut self, is_first: bool) -> Vec<usize> {
        let Catalogue { sites, urgent, interest, offered, breadth, .. } = self.catalogue;
        let count = |site: &Site| -> (usize, usize) {
            let forms = site.repertoire.forms.iter().filter(|form| !form.holes.is_empty());
            let size = |form: &Form| {
                form.holes.iter().fold(1, |size: usize, it| {
                    size.saturating_mul(interest.domains[&it.0].len() + offered[&it.0].len())
                })
            };
            forms.fold((0, 0), |(forms, all), form| (forms + 1, all.saturating_add(size(form))))
        };
        let (first, mut others): (Vec<usize>, Vec<usize>) =
            (0..sites.len()).partition(|&it| urgent.contains(&sites[it].part.root));
        let total = |some: &[usize]| {
            some.iter()
                .map(|&it| count(&sites[it]))
                .fold((0, 0), |a: (usize, usize), b| (a.0 + b.0, a.1.saturating_add(b.1)))
        };
        let ((forms, wanted), mut allowances) = (total(&first), vec![0; sites.len()]);
        let share =
            if wanted <= *breadth { *breadth } else { (breadth / forms).max(LEAST_ALLOWANCE) };
        first.iter().for_each(|&site| allowances[site] = share);
        let mut room = if is_first && total(&others).1 > FEW && forms > 0 {
            0
        } else {
            breadth.saturating_sub(wanted)
        };
        self.random.shuffle(&mut others);
        for site in others {
            allowances[site] = count(&sites[site]).1.min(room);
            room -= allowances[site];
        }
        allowances
    }

    /// Up to `allowance` ways to fill the holes that no condition rules out, and whether that is all.
    pub(super) fn fill(
        &mut self,
        site: &Site,
        form: &Form,
        allowance: usize,
    ) -> (Vec<Filling>, bool) {
        let (fillings, is_complete) =
            self.fill_under(site, form, &self.conditions(form), allowance);
        if fillings.is_empty() && is_complete {
            // One that only the invariants rule out lets a conflict name them.
            return (self.fill_under(site, form, &self.guards(form), 1).0, true);
        }
        (fillings, is_complete)
    }

    /// Whether the guards may hold with these nodes in the holes.
    pub(super) fn is_possible(&mut self, site: &Site, form: &Form, holes: &[Value]) -> bool {
        self.may_meet(site, &self.guards(form), holes)
    }

    fn guards<'c>(&self, form: &'c Form) -> Vec<Condition<'f, 'c>> {
        let duties = form.trace.duties.iter();
        duties
            .filter_map(|(action, clause, symbols)| {
                Some((self.style.guard(*action, *clause)?, &symbols[..]))
            })
            .collect()
    }

    fn conditions<'c>(&self, form: &'c Form) -> Vec<Condition<'f, 'c>> {
        let mut conditions = self.guards(form);
        let has_hole = |row: &&Row| row.nodes.iter().any(|it| matches!(it, Symbol::Hole(_)));
        for row in form.rows.iter().filter(has_hole) {
            let demands = self.catalogue.interest.demands.get(&row.ty).into_iter().flatten();
            conditions.extend(demands.map(|demand| (demand, &row.nodes[..])));
        }
        conditions
    }

    fn fill_under(
        &mut self,
        site: &Site,
        form: &Form,
        conditions: &[Condition<'f, '_>],
        allowance: usize,
    ) -> (Vec<Filling>, bool) {
        let (mut fillings, mut is_complete) = (vec![Filling::new()], true);
        if !form.holes.is_empty() && allowance == 0 {
            return (Vec::new(), false);
        }
        fillings.retain(|empty| self.may_meet(site, conditions, empty));
        for hole in 0..form.holes.len() {
            let (mut longer, share) = (Vec::new(), allowance.div_ceil(fillings.len().max(1)));
            for filling in fillings {
                let (ty, joined) = (form.holes[hole].0, self.join(site, conditions, &filling));
                let live = joined.as_ref().unwrap_or(&self.catalogue.interest.domains[&ty]);
                let mut fresh = &self.catalogue.offered[&ty][..];
                if !fresh.is_empty()
                    && !self.may_meet(
                        site,
                        conditions,
                        &[&filling[..], &[Value::Newcomer]].concat(),
                    )
                {
                    fresh = &[];
                }
                let count = live.len() + fresh.len();
                let (start, stride) = self.walk(count, share);
                let positions = (0..count).map(|step| (start + step * stride) % count);
                let mut values =
                    positions.map(|at| *live.get(at).unwrap_or_else(|| &fresh[at - live.len()]));
                let extended =
                    values.by_ref().map(|value| filling.iter().copied().chain([value]).collect());
                longer.extend(
                    extended.filter(|it: &Filling| self.may_meet(site, conditions, it)).take(share),
                );
                is_complete &= values.len() == 0;
            }
            fillings = longer;
        }
        (fillings, is_complete)
    }

    /// Where to start in a list and how far to step, to meet each entry once. The order is random if
    /// only some are wanted.
    fn walk(&mut self, length: usize, wanted: usize) -> (usize, usize) {
        let gcd = |a, b| {
            std::iter::successors(Some((a, b)), |&(a, b): &(usize, usize)| {
                Some((b, a.checked_rem(b)?))
            })
            .last()
        };
        if length <= wanted {
            return (0, 1);
        }
        let stride = (self.random.usize(1..length)..).find(|&it| gcd(it, length) == Some((1, 0)));
        (self.random.usize(..length), stride.unwrap_or(1))
    }

    /// The fewest candidates for the next hole that any condition gives.
    fn join(
        &mut self,
        site: &Site,
        conditions: &[Condition<'f, '_>],
        filled: &[Value],
    ) -> Option<Vec<Value>> {
        let reading = site.reading(filled);
        let lists = conditions.iter().filter_map(|&(query, symbols)| {
            let parameter =
                symbols.iter().position(|&it| it == Symbol::Hole(filled.len() as u32))?;
            self.grounder.candidates(query, &reading.values(symbols), parameter)
        });
        lists.min_by_key(Vec::len)
    }

    fn may_meet(&mut self, site: &Site, conditions: &[Condition<'f, '_>], holes: &[Value]) -> bool {
        let reading = site.reading(holes);
        conditions.iter().all(|&(query, symbols)| {
            self.grounder.may_hold(&mut self.circuit, query, &reading.values(symbols))
                != Ok(Literal::FALSE)
        })
    }
}
