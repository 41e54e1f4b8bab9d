//! Simplifying each part of a formula by what its surroundings already say.

use crate::formula::expr::{Aggregate, Constant, Expr, Guard, Measure, Term, Var, Variable};

/// Only the nearest facts are consulted, which keeps the pass linear.
const FACTS_CONSULTED: usize = 64;

pub(crate) fn simplify(expr: Expr, variables: &[Variable]) -> Expr {
    Context { variables, facts: Vec::new() }.expr(expr)
}

struct Context<'a> {
    variables: &'a [Variable],
    /// Literals known to be true: comparisons, paths, and quantifiers with a constant body.
    facts: Vec<Expr>,
}

impl Context<'_> {
    fn expr(&mut self, expr: Expr) -> Expr {
        match expr {
            Expr::Const(_) => expr,
            Expr::Compare { x, y, equal } => {
                self.comparison(x, y).map_or(expr, |known| Expr::Const(known == equal))
            }
            Expr::Junction { any, mut parts } => {
                // Once in each direction, so that any literal can remove any other.
                for _ in 0..2 {
                    parts.reverse();
                    self.parts(any, &mut parts, is_literal);
                }
                self.parts(any, &mut parts, |_| true);
                Expr::junction(any, parts)
            }
            Expr::Quantified { any, guard, body } => match self.inhabited(&guard) {
                Some(false) => Expr::Const(!any),
                Some(true) if *body == Expr::Const(any) => *body,
                _ => {
                    let body = self.under(std::slice::from_ref(&guard), *body);
                    Expr::quantified(any, guard, body)
                }
            },
            Expr::Linear(linear) => linear.map(|coefficient, term| self.term(coefficient, term)),
            Expr::Path { ref path, holds } => {
                let known = self.nearest().find_map(|fact| match fact {
                    Expr::Path { path: other, holds } if other == path => Some(*holds),
                    _ => None,
                });
                known.map_or(expr, |known| Expr::Const(known == holds))
            }
        }
    }

    /// Simplifies `body`, knowing that an edge fits each guard.
    fn under(&mut self, guards: &[Guard], body: Expr) -> Expr {
        let outer = self.facts.len();
        self.facts.extend(guards.iter().map(|guard| Expr::Quantified {
            any: true,
            guard: Guard { binds: Vec::new(), ..guard.clone() },
            body: Box::new(Expr::Const(true)),
        }));
        let body = self.expr(body);
        self.facts.truncate(outer);
        body
    }

    fn term(&mut self, mut coefficient: i64, term: Term) -> (i64, Term) {
        let term = match term {
            Term::Aggregate(Aggregate { mut measure, guards, condition }) => {
                if let Measure::Sum(var) = measure
                    && let Some(each) = self.numeral(var).and_then(|n| n.checked_mul(coefficient))
                {
                    (coefficient, measure) = (each, Measure::Count);
                }
                let is_empty = guards.iter().any(|guard| self.inhabited(guard) == Some(false));
                let condition =
                    if is_empty { Expr::Const(false) } else { self.under(&guards, condition) };
                Term::aggregate(measure, guards, condition)
            }
            Term::Value(var) => self.numeral(var).map_or(term, Term::Number),
            Term::Number(_) => term,
        };
        (coefficient, term)
    }

    fn numeral(&self, var: Var) -> Option<i64> {
        match self.variables[var].constant {
            Some(Constant::Number(value)) => Some(value),
            _ => None,
        }
    }

    /// Simplifies the chosen parts, literals first, each assuming that the earlier literals do not
    /// decide the junction.
    fn parts(&mut self, any: bool, parts: &mut [Expr], chosen: fn(&Expr) -> bool) {
        let outer = self.facts.len();
        let mut order: Vec<&mut Expr> = parts.iter_mut().filter(|part| chosen(part)).collect();
        order.sort_by_key(|part| !is_literal(part));
        for part in order {
            *part = self.expr(std::mem::replace(part, Expr::Const(any)));
            if is_literal(part) {
                self.facts.push(if any { part.clone().negated() } else { part.clone() });
            }
        }
        self.facts.truncate(outer);
    }

    fn nearest(&self) -> impl Iterator<Item = &Expr> {
        self.facts.iter().rev().take(FACTS_CONSULTED)
    }

    fn comparison(&self, a: Var, b: Var) -> Option<bool> {
        if [a, b].iter().all(|&var| self.variables[var].constant.is_some()) {
            return Some(false);
        }
        self.nearest().find_map(|fact| match *fact {
            Expr::Compare { x, y, equal } if (x, y) == (a, b) => Some(equal),
            _ => None,
        })
    }

    /// Whether some edge fits `guard`, if that is known.
    fn inhabited(&self, guard: &Guard) -> Option<bool> {
        self.nearest().find_map(|fact| match fact {
            Expr::Quantified { any: true, guard: known, .. } if covers(guard, known) => Some(true),
            Expr::Quantified { any: false, guard: known, .. } if covers(known, guard) => {
                Some(false)
            }
            _ => None,
        })
    }
}

fn is_literal(expr: &Expr) -> bool {
    match expr {
        Expr::Compare { .. } | Expr::Path { .. } => true,
        Expr::Quantified { any, body, .. } => **body == Expr::Const(*any),
        Expr::Const(_) | Expr::Junction { .. } | Expr::Linear(_) => false,
    }
}

/// Whether each edge that fits `special` also fits `general`.
fn covers(general: &Guard, special: &Guard) -> bool {
    let pairs = || general.args.iter().zip(&special.args);
    general.ty == special.ty
        && pairs().all(|(var, image)| match general.binds.contains(var) {
            true => pairs().all(|(other, other_image)| other != var || other_image == image),
            false => var == image && !special.binds.contains(image),
        })
}
