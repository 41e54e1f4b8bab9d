//! An aggregate after a step, split by which of its atoms take edges of the right side.
//!
//! If the right side is `Client(who, to)`, then `sum { w: Client(c, p), Weight(c, w) }` becomes
//! itself, over the context, plus `sum { w: Weight(who, w). p = to }`. Counts and sums of the
//! shares add up. Different nodes do not, so each share of a `distinct` leaves out the nodes of the
//! shares before it.

use adr_graph::Slot;

use super::Instances;
use crate::formula::expr::{Aggregate, Expr, Guard, Measure, Term};

/// For each atom, its edge of the right side, or `None` for the context.
type Choice<'a> = Vec<Option<&'a Slot>>;

impl<'a> Instances<'a> {
    pub(super) fn side(&mut self, terms: &[(i64, Term)]) -> Option<Vec<(i64, Term)>> {
        let mut side = Vec::new();
        for (coefficient, term) in terms {
            let shares = match term {
                Term::Number(value) => vec![Term::Number(*value)],
                Term::Value(var) => vec![Term::Value(self.image[*var])],
                Term::Aggregate(aggregate) => self.shares(aggregate)?,
            };
            side.extend(shares.into_iter().map(|share| (*coefficient, share)));
        }
        Some(side)
    }

    fn shares(&mut self, aggregate: &Aggregate) -> Option<Vec<Term>> {
        let (mut terms, mut earlier) = (Vec::new(), Vec::new());
        for choice in self.choices(&aggregate.guards)? {
            let Aggregate { mut measure, mut guards, condition } =
                self.share(aggregate, &choice)?;
            if condition == Expr::Const(false) {
                continue;
            }
            let mut conditions = vec![condition];
            if let Measure::Distinct(node) = measure {
                for other in &earlier {
                    conditions.push(self.takes(aggregate, other, node)?.negated());
                }
                earlier.push(choice);
                if self.is_created(node) {
                    let some = Expr::junction(false, std::mem::take(&mut conditions));
                    conditions.push(Expr::exists(std::mem::take(&mut guards), some));
                    measure = Measure::Count;
                }
            }
            terms.push(Term::aggregate(measure, guards, Expr::junction(false, conditions)));
        }
        Some(terms)
    }

    fn choices(&mut self, guards: &[Guard]) -> Option<Vec<Choice<'a>>> {
        let mut choices = vec![Choice::new()];
        for guard in guards {
            let options: Vec<_> =
                [None].into_iter().chain(self.slots(guard.ty).map(Some)).collect();
            self.spend(choices.len() * options.len())?;
            let longer = |option| choices.iter().map(move |it| [&it[..], &[option]].concat());
            choices = options.into_iter().flat_map(longer).collect();
        }
        Some(choices)
    }

    fn share(&mut self, aggregate: &Aggregate, choice: &Choice<'_>) -> Option<Aggregate> {
        let (mut guards, mut fits) = (Vec::new(), Vec::new());
        for (guard, slot) in aggregate.guards.iter().zip(choice) {
            match slot {
                Some(slot) => fits.push(self.fit(true, guard, slot)),
                None => match self.in_context(guard) {
                    Some(guard) => guards.push(guard),
                    None => fits.push(Expr::Const(false)),
                },
            }
        }
        let measure = aggregate.measure.renamed(|var| self.image[var]);
        let mut condition = Expr::junction(false, fits);
        if condition != Expr::Const(false) {
            condition = Expr::junction(false, [condition, self.pull_back(&aggregate.condition)?]);
        }
        Some(Aggregate { measure, guards, condition })
    }

    /// Whether the variable of a `distinct` takes `node` in one share. It stands inside another
    /// share, so it binds a further copy of the variables.
    fn takes(&mut self, aggregate: &Aggregate, choice: &Choice<'_>, node: usize) -> Option<Expr> {
        self.offset += self.post.len();
        if self.variables.len() == self.offset {
            self.variables.extend_from_slice(self.post);
        }
        let Aggregate { measure, guards, condition } = self.share(aggregate, choice)?;
        self.offset -= self.post.len();
        let same = measure.variable().map(|var| self.compare(var, node, true));
        Some(Expr::exists(guards, Expr::junction(false, same.into_iter().chain([condition]))))
    }
}
