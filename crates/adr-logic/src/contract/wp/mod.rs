//! The exact weakest precondition.
//!
//! G ∖ e ⊨ wp(p, φ) if and only if applying p at e gives a graph that satisfies φ. A quantifier over
//! D becomes that quantifier over the context, joined with one instance of its body for each D-edge
//! of the right side; a node that the production creates equals only itself.

mod aggregate;
mod path;

use adr_graph::{EdgeType, NodeType, Origin, Production, Slot, TypeError};

use crate::formula::expr::{Constant, Expr, Guard, Var, Variable};
use crate::formula::readback::Readback;
use crate::formula::simplify::simplify;
use crate::{LogicError, MAX_PRECONDITION_SIZE, Query};

impl Query {
    /// The weakest precondition of `production` for this formula.
    ///
    /// It is about the context: read it with [`holds_without`](Self::holds_without) the replaced
    /// edge. Its parameters are the left side's nodes, the production's node parameters, and then
    /// this query's own, which stand for nodes that exist before the step and are renamed if they
    /// clash. So `q.before(b)?.before(a)` is the precondition of applying a and then b, to two
    /// edges that both exist already.
    ///
    /// Fails past [`MAX_PRECONDITION_SIZE`] or [`MAX_NESTING`](crate::MAX_NESTING).
    pub fn before(&self, production: &Production) -> Result<Self, LogicError> {
        weakest_precondition(self, production, &[])
    }
}

/// The first parameters of `post` are the production's own nodes with the numbers `shared`.
pub(crate) fn weakest_precondition(
    post: &Query,
    production: &Production,
    shared: &[Var],
) -> Result<Query, LogicError> {
    if production.types() != post.types() {
        return Err(TypeError::Foreign.into());
    }
    let mut instances = Instances::new(production, &post.variables, shared);
    let Some(expr) = instances.pull_back(&post.expr) else {
        return Err(LogicError::PreconditionLimit { production: production.name().into() });
    };
    let Instances { variables, image, .. } = instances;

    let mut readback = Readback::new(post.types(), &variables);
    let own = image[shared.len()..post.parameters().len()].iter().copied();
    let free = (0..production.given().len()).chain(own);
    let names: Vec<(String, NodeType)> =
        free.map(|var| (readback.declare(var), variables[var].ty)).collect();
    let parameters: Vec<(&str, NodeType)> =
        names.iter().map(|(name, ty)| (name.as_str(), *ty)).collect();
    Query::new(post.types(), readback.formula(&simplify(expr, &variables)), &parameters)
}

struct Instances<'a> {
    production: &'a Production,
    post: &'a [Variable],
    /// Those of the result: the production's nodes, and then copies of the postcondition's.
    variables: Vec<Variable>,
    /// Where the copy starts that is being bound.
    offset: usize,
    /// What each variable of the postcondition stands for at the moment.
    image: Vec<Var>,
    fuel: usize,
}

impl<'a> Instances<'a> {
    fn new(production: &'a Production, post: &'a [Variable], shared: &[Var]) -> Self {
        let own = production.nodes().zip(production.origins()).map(|((name, ty), origin)| {
            let constant = if let Origin::Number(value) = origin {
                Some(Constant::Number(value))
            } else {
                None
            };
            Variable { name: Some(name.into()), ty, constant }
        });
        let variables: Vec<Variable> = own.chain(post.iter().cloned()).collect();
        let offset = production.nodes().len();
        let image = |var: Var| match (shared.get(var), &post[var].constant) {
            (Some(&node), _) => node,
            (None, None) => offset + var,
            // A numeral of the right side is the same constant as in the formula.
            (None, constant) => variables.iter().take_while(|it| it.constant != *constant).count(),
        };
        let image = (0..post.len()).map(image).collect();
        Self { production, post, variables, offset, image, fuel: MAX_PRECONDITION_SIZE }
    }

    fn pull_back(&mut self, expr: &Expr) -> Option<Expr> {
        self.spend(1)?;
        Some(match expr {
            Expr::Const(value) => Expr::Const(*value),
            Expr::Compare { x, y, equal } => self.compare(self.image[*x], self.image[*y], *equal),
            Expr::Junction { any, parts } => Expr::junction(
                *any,
                parts.iter().map(|part| self.pull_back(part)).collect::<Option<Vec<_>>>()?,
            ),
            Expr::Quantified { any, guard, body } => {
                let mut parts = Vec::new();
                if let Some(guard) = self.in_context(guard) {
                    parts.push(Expr::quantified(*any, guard, self.pull_back(body)?));
                }
                for slot in self.slots(guard.ty) {
                    self.spend(1)?;
                    let fits = self.fit(*any, guard, slot);
                    if fits != Expr::Const(!any) {
                        parts.push(Expr::junction(!any, [fits, self.pull_back(body)?]));
                    }
                }
                Expr::junction(*any, parts)
            }
            Expr::Linear(linear) => {
                Expr::linear(self.side(&linear.left)?, linear.relation, self.side(&linear.right)?)
            }
            Expr::Path { path, holds: true } => self.path(path)?,
            Expr::Path { path, holds: false } => self.path(path)?.negated(),
        })
    }

    /// Binds the guard to an edge of the context, unless it asks for a created node.
    fn in_context(&mut self, guard: &Guard) -> Option<Guard> {
        guard.binds.iter().for_each(|&var| self.image[var] = var + self.offset);
        let [args, binds] = [&guard.args, &guard.binds]
            .map(|vars| vars.iter().map(|&var| self.image[var]).collect::<Vec<_>>());
        let is_possible = !args.iter().any(|&arg| self.is_created(arg));
        is_possible.then_some(Guard { ty: guard.ty, args, binds })
    }

    /// Binds the guard to an edge of the right side, and says when that `fits`, or does not.
    fn fit(&mut self, fits: bool, guard: &Guard, slot: &Slot) -> Expr {
        let tentacles = || guard.args.iter().copied().zip(slot.nodes().iter().copied());
        for (var, node) in tentacles().filter(|(var, _)| guard.binds.contains(var)) {
            self.image[var] = node;
        }
        let each = tentacles().map(|(var, node)| self.compare(self.image[var], node, fits));
        Expr::junction(!fits, each)
    }

    fn compare(&self, x: Var, y: Var, equal: bool) -> Expr {
        let are_constants = [x, y].iter().all(|&var| self.variables[var].constant.is_some());
        if x != y && (are_constants || self.is_created(x) || self.is_created(y)) {
            Expr::Const(!equal)
        } else {
            Expr::compare(x, y, equal)
        }
    }

    fn slots(&self, ty: EdgeType) -> impl Iterator<Item = &'a Slot> + use<'a> {
        self.production.right().iter().filter(move |slot| slot.ty() == ty)
    }

    fn is_created(&self, var: Var) -> bool {
        self.production.origin(var) == Some(Origin::Created)
    }

    fn spend(&mut self, size: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(size)?;
        Some(())
    }
}
