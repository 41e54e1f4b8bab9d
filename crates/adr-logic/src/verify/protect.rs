//! The `requires` that would make a claim true.
//!
//! The weakest precondition is about the context, but `requires` is read on the whole graph, and
//! cannot tell whether the replaced edge has a parallel twin. So it must ask for the precondition
//! both with such a twin and without. Then each part that the assumptions make needless is dropped.

use adr_graph::Production;

use super::ground::{Answer, Search};
use super::problem::{Problem, Scope};
use super::{Claim, Limits, Verdict};
use crate::formula::expr::{Expr, Variable};
use crate::formula::readback::Readback;
use crate::formula::simplify::simplify;
use crate::{Clause, Formula, LogicError, Query};

/// One attempt to drop a part gets one part in this many of the effort.
const ATTEMPT: u64 = 500;

/// What it costs to prepare one subformula for an attempt, in units of effort.
const PREPARATION_COST: u64 = 20;

/// What a production would have to require, for a [`Claim`] about it to hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Protection {
    /// With this as its whole `requires`, the claim is proved. It includes the present clause, and
    /// refuses no more of the claim's steps than any other `requires` that protects must.
    Requires(Formula),
    /// Only a `requires` that refuses every step.
    Impossible,
    /// None could be written and proved within the limits.
    Unknown,
}

impl Claim<'_> {
    /// The weakest `requires` under which the claim holds, simplified by what the claim assumes.
    /// It fails like [`decide`](Self::decide).
    pub fn protection(&self, limits: Limits) -> Result<Protection, LogicError> {
        self.check_types()?;
        let precondition = self.precondition()?;
        let variables = &precondition.variables[..];
        let Some(alone) = without_twins(&precondition.expr, self.production()) else {
            return Ok(Protection::Unknown);
        };
        let guard = simplify(Expr::junction(false, [alone, precondition.expr.clone()]), variables);

        let steps = self.assumptions()?;
        let mut failures = steps.clone();
        failures.assert(&precondition.expr.clone().negated(), variables, Scope::Context);
        let effort = limits.effort;
        let mut pruner = Pruner { steps, failures, variables, effort, attempt: effort / ATTEMPT };
        if pruner.excludes(pruner.steps.clone(), &[&guard], 10 * pruner.attempt) {
            return Ok(Protection::Impossible);
        }
        let guard = pruner.prune(guard);

        let formula = self.joined_to_requires(&guard, &precondition);
        let Ok(guarded) = self.asserted.clone().with(Clause::Requires, formula.clone()) else {
            return Ok(Protection::Unknown);
        };
        let claim = match self.invariant() {
            Some(invariant) => Claim::preservation(&guarded, self.assumed, invariant),
            None => Claim::contract(&guarded),
        };
        Ok(match claim.decide(limits.with_max_edges(0))? {
            Verdict::Proved => Protection::Requires(formula),
            _ => Protection::Unknown,
        })
    }

    fn joined_to_requires(&self, guard: &Expr, precondition: &Query) -> Formula {
        let mut readback = Readback::new(precondition.types(), &precondition.variables);
        (0..self.production().given().len()).for_each(|var| drop(readback.declare(var)));
        let present = self.asserted.clause(Clause::Requires).map(|query| query.formula().clone());
        let mut parts = Vec::new();
        for clause in present.into_iter().chain([readback.formula(guard)]) {
            match clause {
                Formula::True => {}
                Formula::And(more) => parts.extend(more),
                other => parts.push(other),
            }
        }
        if parts.len() > 1 { Formula::And(parts) } else { parts.pop().unwrap_or(Formula::True) }
    }
}

/// `expr`, with its quantifiers blind to the replaced edge and to any edge parallel to it. An
/// aggregate or a path cannot be made so.
fn without_twins(expr: &Expr, production: &Production) -> Option<Expr> {
    Some(match expr {
        Expr::Const(_) | Expr::Compare { .. } => expr.clone(),
        Expr::Linear(_) | Expr::Path { .. } => {
            Some(expr.clone()).filter(|it| !it.reads(production.left()))?
        }
        Expr::Junction { any, parts } => {
            let parts = parts.iter().map(|part| without_twins(part, production));
            Expr::junction(*any, parts.collect::<Option<Vec<_>>>()?)
        }
        Expr::Quantified { any, guard, body } => {
            let mut body = without_twins(body, production)?;
            if guard.ty == production.left() {
                let tentacles = guard.args.iter().enumerate();
                let apart = tentacles.map(|(node, &var)| Expr::compare(var, node, !any));
                body = Expr::junction(!any, [Expr::junction(*any, apart), body]);
            }
            Expr::quantified(*any, guard.clone(), body)
        }
    })
}

struct Pruner<'a> {
    /// The steps that the claim speaks of, and those of them that refute it.
    steps: Problem<'a>,
    failures: Problem<'a>,
    variables: &'a [Variable],
    effort: u64,
    attempt: u64,
}

impl Pruner<'_> {
    /// Simplifies one subformula at a time, outermost first, until none can be.
    fn prune(&mut self, mut guard: Expr) -> Expr {
        let (mut position, mut changed) = (0, false);
        while self.effort > 0 {
            if let Some(simpler) = self.simpler(&guard, position) {
                (guard, changed) = (simpler, true);
            } else if subformula(&guard, &mut { position }).is_some() {
                position += 1;
            } else if changed {
                (position, changed) = (0, false);
            } else {
                break;
            }
        }
        simplify(guard, self.variables)
    }

    /// With no negation above it, a weaker part makes a weaker guard, which must still exclude the
    /// failures. `false` makes a stronger one, which must refuse nothing new.
    fn simpler(&mut self, guard: &Expr, position: usize) -> Option<Expr> {
        let part = subformula(guard, &mut { position })?;
        let weaker = replace(guard, part, &Expr::Const(true));
        if self.protects(&weaker) {
            return Some(weaker);
        }
        let stronger = replace(guard, part, &Expr::Const(false));
        if self.excludes(self.steps.clone(), &[guard, &stronger.clone().negated()], self.attempt) {
            return Some(stronger);
        }
        // Far from the step the invariants still hold, so a ∀ often matters at one node only.
        let Expr::Quantified { any: false, guard: atom, body } = part else { return None };
        for &var in &atom.binds {
            for node in 0..self.steps.production.given().len() {
                if self.effort > 0 && self.variables[var].ty == self.variables[node].ty {
                    let mut atom = atom.clone();
                    atom.substitute(var, node);
                    let local = Expr::quantified(false, atom, body.clone().substitute(var, node));
                    let weaker = replace(guard, part, &local);
                    if self.protects(&weaker) {
                        return Some(weaker);
                    }
                }
            }
        }
        None
    }

    fn protects(&mut self, guard: &Expr) -> bool {
        self.excludes(self.failures.clone(), &[guard], self.attempt)
    }

    /// Whether it can be proved that no solution of `problem` satisfies all of `formulas`.
    fn excludes(&mut self, mut problem: Problem<'_>, formulas: &[&Expr], effort: u64) -> bool {
        formulas.iter().for_each(|formula| problem.assert(formula, self.variables, Scope::Whole));
        let mut search = Search::unbounded(&problem);
        let answer = search.run(effort);
        let size = problem.quantifiers.len() + formulas.iter().map(|it| it.size()).sum::<usize>();
        self.effort = self.effort.saturating_sub(search.work() + PREPARATION_COST * size as u64);
        matches!(answer, Answer::Impossible)
    }
}

/// The subformula at `position` in pre-order, constants aside.
fn subformula<'e>(expr: &'e Expr, position: &mut usize) -> Option<&'e Expr> {
    let parts = match expr {
        Expr::Const(_) => return None,
        Expr::Compare { .. } | Expr::Linear(_) | Expr::Path { .. } => &[],
        Expr::Junction { parts, .. } => parts.as_slice(),
        Expr::Quantified { body, .. } => std::slice::from_ref(&**body),
    };
    let Some(rest) = position.checked_sub(1) else { return Some(expr) };
    *position = rest;
    parts.iter().find_map(|part| subformula(part, position))
}

/// `expr` with `new` for `old`, which is one occurrence inside it.
fn replace(expr: &Expr, old: &Expr, new: &Expr) -> Expr {
    match expr {
        _ if std::ptr::eq(expr, old) => new.clone(),
        Expr::Const(_) | Expr::Compare { .. } | Expr::Linear(_) | Expr::Path { .. } => expr.clone(),
        Expr::Junction { any, parts } => {
            Expr::junction(*any, parts.iter().map(|part| replace(part, old, new)))
        }
        Expr::Quantified { any, guard, body } => {
            Expr::quantified(*any, guard.clone(), replace(body, old, new))
        }
    }
}
