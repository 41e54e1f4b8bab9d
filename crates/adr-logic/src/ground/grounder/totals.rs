//! A comparison of amounts as a threshold gate.
//!
//! For Σ ≥ 0 to be possible, every tuple that would raise the sum counts if it may be there, and
//! every tuple that would lower it counts only if it must. A gain of unknown size is an *escape*: if
//! it may be there, the comparison may hold.

use std::collections::BTreeMap;

use super::{Fit, Grounded, is_full};
use crate::Relation;
use crate::formula::expr::{Aggregate, Linear, Measure, Term};
use crate::ground::lookup::fit;
use crate::ground::{Circuit, Grounder, Literal, Value};

#[derive(Default)]
struct Sum {
    terms: Vec<(Literal, i128)>,
    escapes: Vec<Literal>,
}

/// One way to fit an aggregate's atoms.
struct Tuple {
    is_there: Literal,
    measured: Value,
    is_single: bool,
}

impl Grounder<'_> {
    pub(super) fn comparison(
        &mut self,
        circuit: &mut Circuit,
        linear: &Linear,
        truth: bool,
    ) -> Grounded {
        let mut reaches = |sign, least| self.reaches(circuit, linear, sign, least);
        Ok(match if truth { linear.relation } else { linear.relation.negated() } {
            Relation::AtLeast => reaches(1, 0)?,
            Relation::Greater => reaches(1, 1)?,
            Relation::AtMost => reaches(-1, 0)?,
            Relation::Less => reaches(-1, 1)?,
            Relation::Equal => {
                let both = [reaches(1, 0)?, reaches(-1, 0)?];
                circuit.all(both)
            }
            Relation::Unequal => {
                let either = [reaches(1, 1)?, reaches(-1, 1)?];
                circuit.any(either)
            }
        })
    }

    /// sign · (left − right) ≥ least
    fn reaches(
        &mut self,
        circuit: &mut Circuit,
        linear: &Linear,
        sign: i128,
        least: i128,
    ) -> Grounded {
        let mut sum = Sum::default();
        for (factor, term) in linear.terms().map(|(factor, term)| (sign * factor, term)) {
            match *term {
                Term::Number(value) => sum.terms.push((Literal::TRUE, factor * i128::from(value))),
                Term::Value(var) => match self.values[var] {
                    Value::Number(value) => {
                        sum.terms.push((Literal::TRUE, factor * i128::from(value)))
                    }
                    _ => return Ok(Literal::TRUE),
                },
                Term::Aggregate(ref aggregate) => {
                    self.add_aggregate(circuit, aggregate, factor, &mut sum)?
                }
            }
        }
        if is_full(circuit) {
            return Ok(Literal::TRUE);
        }
        // A sum too large for a gate is given the benefit of the doubt.
        let reached = circuit.at_least(sum.terms, least).unwrap_or(Literal::TRUE);
        Ok(circuit.any(sum.escapes.into_iter().chain([reached])))
    }

    fn add_aggregate(
        &mut self,
        circuit: &mut Circuit,
        aggregate: &Aggregate,
        factor: i128,
        sum: &mut Sum,
    ) -> Grounded<()> {
        let is_signed = matches!(aggregate.measure, Measure::Sum(var)
            if self.world.has_negatives() || matches!(self.values[var], Value::Number(..0)));
        for (wanted, is_gain) in [(Fit::Possible, true), (Fit::Certain, false)] {
            if !is_signed && (factor > 0) != is_gain {
                continue;
            }
            let (mut tuples, mut by_node) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
            self.tuples(circuit, aggregate, wanted, &mut Vec::new(), true, &mut tuples)?;
            for Tuple { is_there, measured, is_single } in tuples {
                let weight = match (aggregate.measure, measured) {
                    (Measure::Distinct(_), node) if node.is_known() => {
                        by_node.entry(node).or_default().push(is_there);
                        continue;
                    }
                    (Measure::Count, _) => Some(factor),
                    (Measure::Sum(_), Value::Number(value)) => Some(factor * i128::from(value)),
                    (Measure::Distinct(_), _) => is_gain.then_some(factor),
                    (Measure::Sum(_), _) => None,
                };
                match weight {
                    Some(weight) if weight == 0 || (weight > 0) != is_gain => {}
                    Some(weight) if is_single || !is_gain => sum.terms.push((is_there, weight)),
                    _ => sum.escapes.extend(is_gain.then_some(is_there)),
                }
            }
            sum.terms.extend(by_node.into_values().map(|ways| (circuit.any(ways), factor)));
        }
        Ok(())
    }

    /// Goes on from the rows whose literals are `above`.
    fn tuples(
        &mut self,
        circuit: &mut Circuit,
        aggregate: &Aggregate,
        wanted: Fit,
        above: &mut Vec<Literal>,
        is_single: bool,
        found: &mut Vec<Tuple>,
    ) -> Grounded<()> {
        let Some(guard) = aggregate.guards.get(above.len()) else {
            let condition = match wanted {
                Fit::Possible => self.may(circuit, &aggregate.condition, true)?,
                Fit::Certain => !self.may(circuit, &aggregate.condition, false)?,
            };
            let is_there = circuit.all(above.iter().copied().chain([condition]));
            let measured =
                aggregate.measure.variable().map_or(Value::Unknown, |var| self.values[var]);
            found.extend((is_there != Literal::FALSE).then_some(Tuple {
                is_there,
                measured,
                is_single,
            }));
            return Ok(());
        };
        let table = self.world.table(guard.ty);
        for row in self.rows(guard, wanted)? {
            if is_full(circuit) {
                break;
            }
            fit(guard, table.values(row), &mut self.values);
            let presence = table.rows[row as usize];
            above.push(if wanted == Fit::Possible { presence.may } else { presence.must });
            self.tuples(circuit, aggregate, wanted, above, is_single && presence.is_single, found)?;
            above.pop();
        }
        Ok(())
    }
}
