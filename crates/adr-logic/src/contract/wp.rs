//! The exact weakest precondition.
//!
//! G ∖ e ⊨ wp(p, φ) if and only if applying p at e gives a graph that satisfies φ. A quantifier over
//! D becomes that quantifier over the context, joined with one instance of its body for each D-edge
//! of the right side; a node that the production creates equals only itself.

use std::ops::Range;

use adr_graph::{NodeType, Production, Slot, TypeError};

use crate::formula::expr::{Expr, Guard, Var, Variable};
use crate::formula::readback::Readback;
use crate::formula::simplify::simplify;
use crate::{LogicError, Query};

/// How many subformulas may be instantiated for one weakest precondition, before simplification.
pub const MAX_PRECONDITION_SIZE: usize = 200_000;

impl Query {
    /// The weakest precondition of `production` for this formula.
    ///
    /// It is about the context: read it with [`holds_without`](Self::holds_without) the replaced
    /// edge. Its parameters are the left side's nodes and then this query's own, which stand for
    /// nodes that exist before the step and are renamed if they clash. So `q.before(b)?.before(a)`
    /// is the precondition of applying a and then b, to two edges that both exist already.
    ///
    /// Fails past [`MAX_PRECONDITION_SIZE`] or [`MAX_NESTING`](crate::MAX_NESTING).
    pub fn before(&self, production: &Production) -> Result<Self, LogicError> {
        weakest_precondition(self, production, 0)
    }
}

/// The first `shared` parameters of `post` are the production's own nodes.
pub(crate) fn weakest_precondition(
    post: &Query,
    production: &Production,
    shared: usize,
) -> Result<Query, LogicError> {
    if production.types() != post.types() {
        return Err(TypeError::Foreign.into());
    }
    let own = production.nodes().map(|(name, ty)| Variable { name: Some(name.into()), ty });
    let variables: Vec<Variable> = own.chain(post.variables[shared..].iter().cloned()).collect();
    let offset = production.nodes().len() - shared;
    let mut instances = Instances {
        production,
        created: production.arity()..production.nodes().len(),
        offset,
        image: (offset..offset + post.variables.len()).collect(),
        fuel: MAX_PRECONDITION_SIZE,
    };
    let Some(expr) = instances.pull_back(&post.expr) else {
        return Err(LogicError::PreconditionLimit { production: production.name().into() });
    };

    let mut readback = Readback::new(&variables);
    let free = (0..production.arity()).chain(shared + offset..post.parameters().len() + offset);
    let names: Vec<(String, NodeType)> =
        free.map(|var| (readback.declare(var), variables[var].ty)).collect();
    let parameters: Vec<(&str, NodeType)> =
        names.iter().map(|(name, ty)| (name.as_str(), *ty)).collect();
    Query::new(post.types(), readback.formula(&simplify(expr)), &parameters)
}

/// In the result, the production's nodes are the first variables, and the postcondition's follow.
struct Instances<'a> {
    production: &'a Production,
    created: Range<Var>,
    offset: usize,
    /// What each variable of the postcondition stands for at the moment.
    image: Vec<Var>,
    fuel: usize,
}

impl Instances<'_> {
    fn pull_back(&mut self, expr: &Expr) -> Option<Expr> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(match expr {
            Expr::Const(value) => Expr::Const(*value),
            Expr::Compare { x, y, equal } => self.compare(self.image[*x], self.image[*y], *equal),
            Expr::Junction { any, parts } => Expr::junction(
                *any,
                parts.iter().map(|part| self.pull_back(part)).collect::<Option<Vec<_>>>()?,
            ),
            Expr::Quantified { any, guard, body } => {
                let mut parts = vec![self.over_context(*any, guard, body)?];
                for slot in self.production.right().iter().filter(|slot| slot.ty() == guard.ty) {
                    parts.push(self.instance(*any, guard, body, slot)?);
                }
                Expr::junction(*any, parts)
            }
        })
    }

    fn over_context(&mut self, any: bool, guard: &Guard, body: &Expr) -> Option<Expr> {
        guard.binds.iter().for_each(|&var| self.image[var] = var + self.offset);
        let [args, binds] = [&guard.args, &guard.binds]
            .map(|vars| vars.iter().map(|&var| self.image[var]).collect::<Vec<_>>());
        if args.iter().any(|arg| self.created.contains(arg)) {
            return Some(Expr::Const(!any));
        }
        Some(Expr::quantified(any, Guard { ty: guard.ty, args, binds }, self.pull_back(body)?))
    }

    fn instance(&mut self, any: bool, guard: &Guard, body: &Expr, slot: &Slot) -> Option<Expr> {
        self.fuel = self.fuel.checked_sub(1)?;
        let tentacles = || guard.args.iter().copied().zip(slot.nodes().iter().copied());
        for (var, node) in tentacles().filter(|(var, _)| guard.binds.contains(var)) {
            self.image[var] = node;
        }
        let fits = Expr::junction(
            !any,
            tentacles().map(|(var, node)| self.compare(self.image[var], node, any)),
        );
        if fits == Expr::Const(!any) {
            return Some(fits);
        }
        Some(Expr::junction(!any, [fits, self.pull_back(body)?]))
    }

    fn compare(&self, x: Var, y: Var, equal: bool) -> Expr {
        if x != y && (self.created.contains(&x) || self.created.contains(&y)) {
            Expr::Const(!equal)
        } else {
            Expr::compare(x, y, equal)
        }
    }
}
