//! Which changes to a graph can turn a formula from false to true.

use std::collections::BTreeSet;

use adr_graph::EdgeType;

use crate::formula::expr::{Constant, Expr, Measure, Term, Variable};
use crate::{Query, Relation};

/// What the truth of a [`Query`] depends on, as far as its text shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The types of which a further edge may make it true.
    pub to_gains: BTreeSet<EdgeType>,
    /// The types of which losing an edge may make it true.
    pub to_losses: BTreeSet<EdgeType>,
    /// For each parameter, whether it matters.
    pub parameters: Vec<bool>,
    /// Whether it speaks of a path.
    pub has_path: bool,
    /// Whether it can tell an edge from two parallel ones.
    pub counts: bool,
}

impl Sensitivity {
    /// `has_negatives` says whether a sum may have a negative term.
    pub fn of(query: &Query, has_negatives: bool) -> Self {
        let parameters = (0..query.parameters().len()).map(|var| query.expr.mentions(&[var]));
        let is_negative = |it: &Variable| matches!(it.constant, Some(Constant::Number(..0)));
        let has_negatives = has_negatives || query.variables.iter().any(is_negative);
        let mut sensitivity = Self { parameters: parameters.collect(), ..Self::default() };
        sensitivity.read(&query.expr, [true, false], has_negatives);
        sensitivity
    }

    /// `helps` says whether it may help for `expr` to be true, and to be false.
    fn read(&mut self, expr: &Expr, helps: [bool; 2], has_negatives: bool) {
        let signed = |is_same: bool| if is_same { helps } else { [helps[1], helps[0]] };
        match expr {
            Expr::Const(_) | Expr::Compare { .. } => {}
            Expr::Junction { parts, .. } => {
                parts.iter().for_each(|it| self.read(it, helps, has_negatives))
            }
            Expr::Quantified { any, guard, body } => {
                self.note(guard.ty, signed(*any));
                self.read(body, helps, has_negatives);
            }
            Expr::Path { path, holds } => {
                self.has_path = true;
                self.note(path.ty, signed(*holds));
            }
            Expr::Linear(linear) => {
                for (factor, term) in linear.terms() {
                    let Term::Aggregate(aggregate) = term else { continue };
                    self.counts |= !matches!(aggregate.measure, Measure::Distinct(_));
                    let helps = match linear.relation {
                        _ if has_negatives && matches!(aggregate.measure, Measure::Sum(_)) => {
                            [true; 2]
                        }
                        Relation::AtLeast | Relation::Greater => signed(factor > 0),
                        Relation::AtMost | Relation::Less => signed(factor < 0),
                        Relation::Equal | Relation::Unequal => [true; 2],
                    };
                    aggregate.guards.iter().for_each(|guard| self.note(guard.ty, helps));
                    self.read(&aggregate.condition, helps, has_negatives);
                }
            }
        }
    }

    fn note(&mut self, ty: EdgeType, [gains, losses]: [bool; 2]) {
        self.to_gains.extend(gains.then_some(ty));
        self.to_losses.extend(losses.then_some(ty));
    }
}
