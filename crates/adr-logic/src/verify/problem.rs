//! A satisfiability problem: formulas about a graph and one edge of it, the replaced edge.
//!
//! Each quantifier is closed over its free variables and stored once, so that equal subformulas
//! share their instances wherever they stand.
//!
//! Small counts become quantifiers. A path, or a comparison of numbers, becomes a proposition that
//! means nothing but itself, and any other arithmetic becomes `true`. That only adds solutions, so
//! a problem with none is still a proof; and a counterexample is replayed before it is believed.

use std::collections::BTreeSet;

use adr_graph::{EdgeType, Production};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::counting::Counter;
use crate::Relation;
use crate::formula::expr::{Constant, Expr, Linear, Term, Var, Variable};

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
    Opaque { proposition: usize, arguments: Vec<usize>, holds: bool },
}

/// What the solver knows only by name.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Proposition {
    /// Each factor, with its numeral or `None` for the next argument.
    Numbers(Vec<(i128, Option<i64>)>, Relation),
    Path {
        ty: EdgeType,
        along: Vec<usize>,
        sees_replaced_edge: bool,
    },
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
    propositions: IndexSet<Proposition, FxBuildHasher>,
    pub(super) constants: IndexSet<Constant, FxBuildHasher>,
    /// Their environment is the nodes of the replaced edge, the arguments, and the constants.
    pub(super) assertions: Vec<Body>,
    /// Whether edges have identities, as one more tentacle.
    pub(super) counts: bool,
    /// Whether every solution is a real one.
    pub(super) is_exact: bool,
    fresh: Var,
}

impl<'a> Problem<'a> {
    pub(super) fn new(production: &'a Production) -> Self {
        let (quantifiers, propositions, constants, assertions) = Default::default();
        let (counts, is_exact, fresh) = (false, true, Var::MAX / 2);
        Self {
            production,
            quantifiers,
            propositions,
            constants,
            assertions,
            counts,
            is_exact,
            fresh,
        }
    }

    /// Adds a formula whose free variables are nodes that a step gives the production.
    pub(super) fn assert(&mut self, expr: &Expr, variables: &[Variable], scope: Scope) {
        self.constants.extend(variables.iter().filter_map(|it| it.constant.clone()));
        let given = self.production.given().len();
        // A closed formula numbers its own variables from 0, so the places that it skips get others.
        let (free, unused) = (expr.free(), |place| Var::MAX - place);
        let is_given = |var: Var| free.contains(&var) && variables[var].constant.is_none();
        let nodes = (0..given).map(|var| if is_given(var) { var } else { unused(var) });
        let constants = self.constants.iter().zip(given..).map(|(constant, place)| {
            let var = variables.iter().position(|it| it.constant.as_ref() == Some(constant));
            var.unwrap_or(unused(place))
        });
        let body = self.lower(expr, scope, &nodes.chain(constants).collect());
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
            Expr::Linear(linear) => self.lower_linear(linear, scope, environment),
            Expr::Path { path, holds } => {
                let along = path.along.iter().map(|&(at, _)| at).collect();
                let sees_replaced_edge = scope == Scope::Whole && path.ty == self.production.left();
                let arguments = path.variables().map(|var| position(environment, &var)).collect();
                self.opaque(
                    Proposition::Path { ty: path.ty, along, sees_replaced_edge },
                    arguments,
                    *holds,
                )
            }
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

    fn lower_linear(&mut self, linear: &Linear, scope: Scope, environment: &Environment) -> Body {
        if let Some(expr) = Counter::new(self.production.types(), &mut self.fresh).expand(linear) {
            self.counts = true;
            return self.lower(&expr, scope, environment);
        }
        let (mut terms, mut arguments) = (Vec::new(), Vec::new());
        for (factor, term) in linear.terms() {
            match term {
                Term::Number(value) => terms.push((factor, Some(*value))),
                Term::Value(var) => {
                    terms.push((factor, None));
                    arguments.push(position(environment, var));
                }
                Term::Aggregate(_) => {
                    self.is_exact = false;
                    return Body::Junction { any: false, parts: Vec::new() };
                }
            }
        }
        let holds = matches!(linear.relation, Relation::Less | Relation::AtMost | Relation::Equal);
        let relation = if holds { linear.relation } else { linear.relation.negated() };
        self.opaque(Proposition::Numbers(terms, relation), arguments, holds)
    }

    fn opaque(&mut self, proposition: Proposition, arguments: Vec<usize>, holds: bool) -> Body {
        self.is_exact = false;
        Body::Opaque { proposition: self.propositions.insert_full(proposition).0, arguments, holds }
    }
}

type Environment = IndexSet<Var, FxBuildHasher>;

fn position(environment: &Environment, var: &Var) -> usize {
    environment.get_index_of(var).expect("a resolved formula has no unbound variable")
}
