//! Choosing nodes for the holes of a form, by joining its guards with every edge there could be.

use fastrand::Rng;
use smallvec::SmallVec;

use super::catalogue::{Catalogue, Site};
use super::forms::{Form, Reading, Symbol};
use crate::Style;
use crate::logic::ground::{Circuit, Grounder, Literal, Value};

/// An urgent site gets at least so many fillings, however many such sites there are.
const LEAST_ALLOWANCE: usize = 16;

/// Other sites get none at first, unless all of theirs come to no more than this.
const FEW: usize = 4_000;

pub(super) type Filling = SmallVec<[Value; 1]>;

pub(super) struct Filler<'f> {
    pub(super) style: &'f Style,
    pub(super) catalogue: &'f Catalogue,
    /// Over a world in which whatever could ever be there may be.
    pub(super) grounder: Grounder<'f>,
    pub(super) circuit: Circuit,
    pub(super) random: Rng,
}

impl Filler<'_> {
    /// For each site, how many fillings each of its forms may have. The urgent sites share the
    /// breadth, and what they leave goes to as many others, drawn at random, as it can fill in full.
    pub(super) fn allowances(&mut self, is_first: bool) -> Vec<usize> {
        let Catalogue { sites, urgent, interest, breadth, .. } = self.catalogue;
        let count = |site: &Site| -> (usize, usize) {
            let forms = site.repertoire.forms.iter().filter(|form| !form.holes.is_empty());
            let size = |form: &Form| {
                form.holes
                    .iter()
                    .fold(1, |size: usize, it| size.saturating_mul(interest.domains[&it.0].len()))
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

    /// Up to `allowance` ways to fill the holes for which the guards may hold, and whether that is all.
    pub(super) fn fill(
        &mut self,
        site: &Site,
        form: &Form,
        allowance: usize,
    ) -> (Vec<Filling>, bool) {
        let (mut fillings, mut is_complete) = (vec![Filling::new()], true);
        if !form.holes.is_empty() && allowance == 0 {
            return (Vec::new(), false);
        }
        fillings.retain(|empty| self.is_possible(site, form, empty));
        for hole in 0..form.holes.len() {
            let (mut longer, share) = (Vec::new(), allowance.div_ceil(fillings.len().max(1)));
            for filling in fillings {
                let joined = self.join(site, form, &filling);
                let domain = joined
                    .as_ref()
                    .unwrap_or(&self.catalogue.interest.domains[&form.holes[hole].0]);
                let (start, stride) = self.walk(domain.len(), share);
                let mut values =
                    (0..domain.len()).map(|step| domain[(start + step * stride) % domain.len()]);
                let extended =
                    values.by_ref().map(|value| filling.iter().copied().chain([value]).collect());
                longer.extend(
                    extended.filter(|it: &Filling| self.is_possible(site, form, it)).take(share),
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

    /// The fewest candidates for the next hole that any guard gives.
    fn join(&mut self, site: &Site, form: &Form, filled: &[Value]) -> Option<Vec<Value>> {
        let reading = Reading { nodes: &site.shape.nodes, holes: filled, fresh: 0 };
        let lists = form.trace.duties.iter().filter_map(|(action, clause, symbols)| {
            let parameter =
                symbols.iter().position(|&it| it == Symbol::Hole(filled.len() as u32))?;
            self.grounder.candidates(
                self.style.guard(*action, *clause)?,
                &reading.values(symbols),
                parameter,
            )
        });
        lists.min_by_key(Vec::len)
    }

    pub(super) fn is_possible(&mut self, site: &Site, form: &Form, holes: &[Value]) -> bool {
        let reading = Reading { nodes: &site.shape.nodes, holes, fresh: 0 };
        form.trace.duties.iter().all(|(action, clause, symbols)| {
            let Some(guard) = self.style.guard(*action, *clause) else { return true };
            self.grounder.may_hold(&mut self.circuit, guard, &reading.values(symbols))
                != Ok(Literal::FALSE)
        })
    }
}
