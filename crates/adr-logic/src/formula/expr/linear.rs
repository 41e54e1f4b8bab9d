//! Building comparisons of amounts, simplified as they are built.

use super::{Aggregate, Expr, Guard, Linear, Measure, Term, Var};
use crate::Relation;
use crate::formula::exact;

type Side = Vec<(i64, Term)>;

impl Expr {
    /// Adds up the numbers, on the right if both sides have some, and decides what has nothing else.
    pub(crate) fn linear(left: Side, relation: Relation, right: Side) -> Self {
        let mut linear = Linear { left, relation, right };
        linear.left.retain(is_not_zero);
        linear.right.retain(is_not_zero);
        let number = |(coefficient, term): (i128, &Term)| match *term {
            Term::Number(value) => Some([coefficient, value.into()]),
            _ => None,
        };
        let numbers: Vec<[i128; 2]> = linear.terms().filter_map(number).collect();
        if numbers.len() == linear.terms().count() {
            return Self::Const(relation.accepts(exact::sign(&numbers)));
        }
        let excess = exact::total(&numbers).and_then(|total| i64::try_from(total).ok());
        if let Some(excess) = excess.filter(|&excess| numbers.len() > 1 && excess != i64::MIN) {
            let is_number = |(_, term): &(i64, Term)| matches!(term, Term::Number(_));
            let stays_left =
                linear.left.iter().all(is_number) || !linear.right.iter().any(is_number);
            linear.left.retain(|term| !is_number(term));
            linear.right.retain(|term| !is_number(term));
            let (side, value) =
                if stays_left { (&mut linear.left, excess) } else { (&mut linear.right, -excess) };
            side.extend((value != 0).then_some((value.signum(), Term::Number(value.abs()))));
        }
        Self::Linear(Box::new(linear))
    }
}

fn is_not_zero((coefficient, term): &(i64, Term)) -> bool {
    *coefficient != 0 && *term != Term::Number(0)
}

impl Linear {
    /// The terms of left − right, which the relation compares with zero.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (i128, &Term)> {
        let left = self.left.iter().map(|(coefficient, term)| (i128::from(*coefficient), term));
        left.chain(self.right.iter().map(|(coefficient, term)| (-i128::from(*coefficient), term)))
    }

    pub(crate) fn aggregates(&self) -> impl Iterator<Item = &Aggregate> {
        self.terms().filter_map(|(_, term)| match term {
            Term::Aggregate(aggregate) => Some(aggregate),
            Term::Number(_) | Term::Value(_) => None,
        })
    }

    pub(crate) fn map(self, mut change: impl FnMut(i64, Term) -> (i64, Term)) -> Expr {
        let [left, right] = [self.left, self.right]
            .map(|side| side.into_iter().map(|(it, term)| change(it, term)).collect());
        Expr::linear(left, self.relation, right)
    }
}

impl Term {
    /// Turns the equalities in `condition` into lookups, as [`Expr::quantified`] does.
    pub(crate) fn aggregate(
        mut measure: Measure,
        mut guards: Vec<Guard>,
        mut condition: Expr,
    ) -> Self {
        while let Some((from, to)) = condition.definition(true, |var| binds(&guards, var)) {
            guards.iter_mut().for_each(|guard| guard.substitute(from, to));
            measure = measure.renamed(|var| if var == from { to } else { var });
            condition = condition.substitute(from, to);
        }
        // A node from outside is counted once, if there is any tuple.
        if matches!(measure, Measure::Distinct(var) if !binds(&guards, var)) {
            measure = Measure::Count;
            condition = Expr::exists(std::mem::take(&mut guards), condition);
        }
        match (measure, &guards[..], &condition) {
            (.., Expr::Const(false)) => Self::Number(0),
            (Measure::Count, [], Expr::Const(true)) => Self::Number(1),
            (Measure::Sum(var), [], Expr::Const(true)) => Self::Value(var),
            _ => Self::Aggregate(Aggregate { measure, guards, condition }),
        }
    }

    pub(super) fn substitute(self, from: Var, to: Var) -> Self {
        let rename = |var| if var == from { to } else { var };
        match self {
            Self::Number(_) => self,
            Self::Value(var) => Self::Value(rename(var)),
            Self::Aggregate(Aggregate { measure, mut guards, condition }) => {
                guards.iter_mut().for_each(|guard| guard.substitute(from, to));
                Self::aggregate(measure.renamed(rename), guards, condition.substitute(from, to))
            }
        }
    }

    pub(super) fn mentions(&self, vars: &[Var]) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Value(var) => vars.contains(var),
            Self::Aggregate(aggregate) => {
                aggregate.outside_condition().any(|var| vars.contains(&var))
                    || aggregate.condition.mentions(vars)
            }
        }
    }

    pub(crate) fn free(&self) -> Vec<Var> {
        match self {
            Self::Number(_) => Vec::new(),
            Self::Value(var) => vec![*var],
            Self::Aggregate(aggregate) => {
                let all = aggregate.outside_condition().chain(aggregate.condition.free());
                all.filter(|&var| !binds(&aggregate.guards, var)).collect()
            }
        }
    }

    pub(super) fn size(&self) -> usize {
        match self {
            Self::Number(_) | Self::Value(_) => 1,
            Self::Aggregate(aggregate) => aggregate.guards.len() + aggregate.condition.size(),
        }
    }
}

impl Aggregate {
    fn outside_condition(&self) -> impl Iterator<Item = Var> {
        self.guards.iter().flat_map(|guard| &guard.args).copied().chain(self.measure.variable())
    }
}

impl Measure {
    pub(crate) fn variable(self) -> Option<Var> {
        match self {
            Self::Count => None,
            Self::Sum(var) | Self::Distinct(var) => Some(var),
        }
    }

    pub(crate) fn renamed(self, rename: impl Fn(Var) -> Var) -> Self {
        match self {
            Self::Count => self,
            Self::Sum(var) => Self::Sum(rename(var)),
            Self::Distinct(var) => Self::Distinct(rename(var)),
        }
    }
}

pub(crate) fn binds(guards: &[Guard], var: Var) -> bool {
    guards.iter().any(|guard| guard.binds.contains(&var))
}
