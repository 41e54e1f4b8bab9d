//! A satisfiability problem: formulas about a graph and one edge of it, the replaced edge.
//!
//! Each quantifier is closed over its free variables and stored once, so that equal subformulas
//! share their instances wherever they stand.

use std::collections::BTreeSet;

use adr_graph::{EdgeType, Production};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::formula::expr::{Expr, Var};

/// Which edges a formula's quantifiers range over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// All of them, as for `requires` and the invariants before the step.
    Whole,
    /// All but the replaced edge, as for a weakest precondition.
    Context,
}

/// A formula down to its outermost quantifiers. Variables are positions in an environment.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Body {
    Compare { x: usize, y: usize, equal: bool },
    Junction { any: bool, parts: Vec<Body> },
    Call { quantifier: usize, arguments: Vec<usize> },
}

/// Its environment is its arguments, and then the variables that it binds in order of tentacle.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Quantifier {
    pub(super) any: bool,
    pub(super) ty: EdgeType,
    pub(super) sees_replaced_edge: bool,
    pub(super) tentacles: Vec<usize>,
    pub(super) body: Body,
}

#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub(super) production: &'a Production,
    pub(super) quantifiers: IndexSet<Quantifier, FxBuildHasher>,
    /// Their environment is the nodes of the replaced edge.
    pub(super) assertions: Vec<Body>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(production: &'a Production) -> Self {
        Self { production, quantifiers: IndexSet::default(), assertions: Vec::new() }
    }

    /// Adds a formula whose free variables are nodes of the production's left side.
    pub(super) fn assert(&mut self, expr: &Expr, scope: Scope) {
        let interface = (0..self.production.arity()).collect();
        let body = self.lower(expr, scope, &interface);
        self.assertions.push(body);
    }

    /// Adds that the context has no edge of this type.
    pub(super) fn forbid(&mut self, ty: EdgeType) {
        let tentacles = (0..self.production.types().tentacles(ty).len()).collect();
        let body = Body::Junction { any: true, parts: Vec::new() };
        let none = Quantifier { any: false, ty, sees_replaced_edge: false, tentacles, body };
        let quantifier = self.quantifiers.insert_full(none).0;
        self.assertions.push(Body::Call { quantifier, arguments: Vec::new() });
    }

    /// The types that some formula asks for. A smallest solution has no others in its context.
    pub(super) fn wanted_types(&self) -> BTreeSet<EdgeType> {
        self.quantifiers.iter().filter(|each| each.any).map(|each| each.ty).collect()
    }

    fn lower(&mut self, expr: &Expr, scope: Scope, environment: &Environment) -> Body {
        match expr {
            Expr::Const(value) => Body::Junction { any: !value, parts: Vec::new() },
            Expr::Compare { x, y, equal } => Body::Compare {
                x: position(environment, x),
                y: position(environment, y),
                equal: *equal,
            },
            Expr::Junction { any, parts } => Body::Junction {
                any: *any,
                parts: parts.iter().map(|part| self.lower(part, scope, environment)).collect(),
            },
            Expr::Quantified { any, guard, body } => {
                let known = guard.args.iter().copied().filter(|var| !guard.binds.contains(var));
                let mut inner: Environment = known.chain(expr.free()).collect();
                let arguments = inner.iter().map(|var| position(environment, var)).collect();
                let quantifier = Quantifier {
                    any: *any,
                    ty: guard.ty,
                    sees_replaced_edge: scope == Scope::Whole && guard.ty == self.production.left(),
                    tentacles: guard.args.iter().map(|&var| inner.insert_full(var).0).collect(),
                    body: self.lower(body, scope, &inner),
                };
                Body::Call { quantifier: self.quantifiers.insert_full(quantifier).0, arguments }
            }
        }
    }
}

type Environment = IndexSet<Var, FxBuildHasher>;

fn position(environment: &Environment, var: &Var) -> usize {
    environment.get_index_of(var).expect("a resolved formula has no unbound variable")
}
