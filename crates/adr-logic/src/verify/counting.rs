//! Counts as quantifiers: `count { D(x) } >= 2` says that there is a D-edge, and another one.
//!
//! Parallel twins count apart, so a counted atom gets one more tentacle, for the edge's identity.

use adr_graph::TypeGraph;

use crate::Relation;
use crate::formula::expr::{Aggregate, Expr, Guard, Linear, Measure, Term, Var};

/// The most tuples that are spelt out: `<= 8` says that there is no ninth.
const MAX_COUNT: i128 = 9;

/// How many subformulas one comparison may become.
const FUEL: usize = 20_000;

pub(super) struct Counter<'a> {
    types: &'a TypeGraph,
    /// The next variable that no formula uses.
    fresh: &'a mut Var,
    fuel: usize,
}

impl<'a> Counter<'a> {
    pub(super) fn new(types: &'a TypeGraph, fresh: &'a mut Var) -> Self {
        Self { types, fresh, fuel: FUEL }
    }

    /// The same comparison with no arithmetic, if it has only counts and small constants.
    pub(super) fn expand(&mut self, linear: &Linear) -> Option<Expr> {
        let (mut counts, mut bound) = (Vec::new(), 0_i128);
        for (factor, term) in linear.terms() {
            match term {
                Term::Number(value) => bound = bound.checked_sub(factor * i128::from(*value))?,
                Term::Aggregate(it) if !matches!(it.measure, Measure::Sum(_)) => {
                    counts.push((factor, it))
                }
                Term::Aggregate(_) | Term::Value(_) => return None,
            }
        }
        let mut reaches = |extra: i128| {
            let bound = bound.checked_add(extra)?;
            if counts.iter().all(|(factor, it)| *factor > 0 || it.guards.is_empty()) {
                return self.sum_reaches(&counts, bound);
            }
            // Σ ≥ k fails just when −Σ ≥ 1 − k.
            let opposite: Vec<_> = counts.iter().map(|&(factor, it)| (-factor, it)).collect();
            Some(self.sum_reaches(&opposite, 1_i128.checked_sub(bound)?)?.negated())
        };
        Some(match linear.relation {
            Relation::AtLeast => reaches(0)?,
            Relation::Greater => reaches(1)?,
            Relation::Less => reaches(0)?.negated(),
            Relation::AtMost => reaches(1)?.negated(),
            Relation::Equal => Expr::junction(false, [reaches(0)?, reaches(1)?.negated()]),
            Relation::Unequal => Expr::junction(true, [reaches(0)?.negated(), reaches(1)?]),
        })
    }

    /// Σ factor · count ≥ bound, by cases on the first count. One with no atoms is 0 or 1, and
    /// only such a one may have a negative factor.
    fn sum_reaches(&mut self, counts: &[(i128, &Aggregate)], bound: i128) -> Option<Expr> {
        self.fuel = self.fuel.checked_sub(1)?;
        if let Some(at) = counts.iter().position(|&(factor, _)| factor < 0) {
            let ((factor, count), rest) = (counts[at], [&counts[..at], &counts[at + 1..]].concat());
            let fails = count.guards.is_empty().then(|| count.condition.clone().negated())?;
            let without = Expr::junction(false, [fails, self.sum_reaches(&rest, bound)?]);
            return Some(Expr::junction(
                true,
                [without, self.sum_reaches(&rest, bound.checked_sub(factor)?)?],
            ));
        }
        let Some((&(factor, count), rest)) = counts.split_first().filter(|_| bound > 0) else {
            return Some(Expr::Const(bound <= 0));
        };
        let enough = (bound - 1) / factor + 1;
        let most =
            if count.guards.is_empty() { 1 } else { Some(enough).filter(|&it| it <= MAX_COUNT)? };
        let mut cases = Vec::new();
        for tuples in 0..=most {
            let others = self.sum_reaches(rest, bound - factor * tuples)?;
            if others != Expr::Const(false) {
                cases.push(Expr::junction(false, [self.has(count, tuples, &[])?, others]));
            }
        }
        Some(Expr::junction(true, cases))
    }

    /// There are so many more tuples, which differ from each other and from the `earlier` ones.
    fn has(&mut self, count: &Aggregate, tuples: i128, earlier: &[Vec<Var>]) -> Option<Expr> {
        if tuples == 0 {
            return Some(Expr::Const(true));
        }
        self.fuel = self.fuel.checked_sub(count.guards.len() + count.condition.size())?;
        let Aggregate { mut measure, mut guards, condition } = count.clone();
        let condition = condition.rebound(&mut guards, |old| {
            let new = self.variable();
            measure = measure.renamed(|var| if var == old { new } else { var });
            new
        });
        let marks: Vec<Var> = match measure.variable() {
            Some(node) => vec![node],
            None => guards.iter_mut().flat_map(|guard| self.identify(guard)).collect(),
        };
        let differs = |other: &Vec<Var>| {
            Expr::junction(true, marks.iter().zip(other).map(|(&x, &y)| Expr::compare(x, y, false)))
        };
        let rest =
            self.has(count, tuples - 1, &[earlier, std::slice::from_ref(&marks)].concat())?;
        let body = Expr::junction(false, earlier.iter().map(differs).chain([condition, rest]));
        let exists = |body, guard| Expr::Quantified { any: true, guard, body: Box::new(body) };
        Some(guards.into_iter().rfold(body, exists))
    }

    /// Adds the tentacle for the identity, and gives the variables that tell two such edges apart.
    fn identify(&mut self, guard: &mut Guard) -> Vec<Var> {
        debug_assert_eq!(guard.args.len(), self.types.tentacles(guard.ty).len());
        let identity = self.variable();
        guard.args.push(identity);
        guard.binds.push(identity);
        guard.binds.clone()
    }

    fn variable(&mut self) -> Var {
        *self.fresh += 1;
        *self.fresh
    }
}
