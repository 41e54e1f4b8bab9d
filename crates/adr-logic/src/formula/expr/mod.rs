//! Formulas as the algorithms see them: resolved, in negation normal form, and simplified as they
//! are built.
//!
//! Each law has a dual, so both are written once: `any` is true for ∨ and ∃, and false for ∧ and ∀.

use adr_graph::{EdgeType, NodeType};
use rustc_hash::FxHashSet;

use crate::Relation;

mod linear;

pub(crate) use linear::binds;

/// An index into a table of [`Variable`]s: first the parameters, then the constants, then those
/// that are bound, an inner one after an outer. No two binders on one path share one.
pub(crate) type Var = usize;

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) name: Option<String>,
    pub(crate) ty: NodeType,
    /// The node that it always stands for. Different constants are different nodes.
    pub(crate) constant: Option<Constant>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    /// It need not be live.
    Number(i64),
    /// `@name`, without the sign.
    Named(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    Const(bool),
    Compare { x: Var, y: Var, equal: bool },
    Junction { any: bool, parts: Vec<Expr> },
    Quantified { any: bool, guard: Guard, body: Box<Expr> },
    Linear(Box<Linear>),
    Path { path: Path, holds: bool },
}

/// `left relation right`, where each side is a sum of terms with coefficients.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub(crate) left: Vec<(i64, Term)>,
    pub(crate) relation: Relation,
    pub(crate) right: Vec<(i64, Term)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Number(i64),
    /// The number that a variable stands for.
    Value(Var),
    Aggregate(Aggregate),
}

/// A measure of the tuples of edges, one for each guard, that satisfy the condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aggregate {
    pub(crate) measure: Measure,
    pub(crate) guards: Vec<Guard>,
    pub(crate) condition: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    Count,
    Sum(Var),
    /// The guards bind its variable.
    Distinct(Var),
}

/// One or more edges of a type, each from its first tentacle to its second.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Path {
    pub(crate) ty: EdgeType,
    pub(crate) from: Var,
    pub(crate) to: Var,
    /// The further tentacles that every hop shares, as (position, variable).
    pub(crate) along: Vec<(usize, Var)>,
}

impl Path {
    pub(crate) fn variables(&self) -> impl Iterator<Item = Var> {
        [self.from, self.to].into_iter().chain(self.along.iter().map(|&(_, var)| var))
    }

    pub(crate) fn renamed(&self, rename: impl Fn(Var) -> Var) -> Self {
        let along = self.along.iter().map(|&(position, var)| (position, rename(var))).collect();
        Self { ty: self.ty, from: rename(self.from), to: rename(self.to), along }
    }
}

/// The atom of a quantifier.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Guard {
    pub(crate) ty: EdgeType,
    pub(crate) args: Vec<Var>,
    /// Those of `args` that are bound here.
    pub(crate) binds: Vec<Var>,
}

impl Guard {
    pub(crate) fn substitute(&mut self, from: Var, to: Var) {
        self.args.iter_mut().filter(|arg| **arg == from).for_each(|arg| *arg = to);
        self.binds.retain(|&bound| bound != from);
    }
}

impl Expr {
    /// The later variable comes first, so that equal comparisons look equal.
    pub(crate) fn compare(x: Var, y: Var, equal: bool) -> Self {
        if x == y { Self::Const(equal) } else { Self::Compare { x: x.max(y), y: x.min(y), equal } }
    }

    pub(crate) fn junction(any: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            if part == Self::Const(any) {
                return part;
            }
            flat.extend(part.into_parts(any));
        }
        if flat.len() > 1 {
            let mut seen = FxHashSet::default();
            let mut first =
                flat.iter().map(|part| seen.insert(part)).collect::<Vec<bool>>().into_iter();
            flat.retain(|_| first.next() == Some(true));
        }
        match flat.len() {
            0 | 1 => flat.pop().unwrap_or(Self::Const(!any)),
            _ => Self::Junction { any, parts: flat },
        }
    }

    /// Builds ∃guard.body or ∀guard.body, by two laws and their duals:
    ///
    /// - ∃D(y).(y = x ∧ φ) ≡ ∃D(x).φ\[x/y\], which turns a scan into a lookup;
    /// - ∃D(y).(φ ∧ ψ) ≡ φ ∧ ∃D(y).ψ when y is not free in φ.
    pub(crate) fn quantified(any: bool, mut guard: Guard, mut body: Self) -> Self {
        while let Some((from, to)) = body.definition(any, |var| guard.binds.contains(&var)) {
            guard.substitute(from, to);
            body = body.substitute(from, to);
        }
        if body == Self::Const(!any) {
            return body;
        }
        let (inside, outside): (Vec<Self>, Vec<Self>) =
            body.into_parts(!any).into_iter().partition(|part| part.mentions(&guard.binds));
        let body = Box::new(Self::junction(!any, inside));
        Self::junction(!any, [Self::Quantified { any, guard, body }].into_iter().chain(outside))
    }

    pub(crate) fn exists(guards: Vec<Guard>, body: Self) -> Self {
        guards.into_iter().rfold(body, |body, guard| Self::quantified(true, guard, body))
    }

    /// A variable that `is_local` accepts and that one of the parts pins to an earlier one.
    pub(crate) fn definition(
        &self,
        any: bool,
        is_local: impl Fn(Var) -> bool,
    ) -> Option<(Var, Var)> {
        self.parts(!any).iter().find_map(|part| match *part {
            Self::Compare { x, y, equal } if equal == any && is_local(x) => Some((x, y)),
            _ => None,
        })
    }

    pub(crate) fn substitute(self, from: Var, to: Var) -> Self {
        if !self.mentions(&[from]) {
            return self;
        }
        let rename = |var| if var == from { to } else { var };
        match self {
            Self::Const(_) => self,
            Self::Compare { x, y, equal } => Self::compare(rename(x), rename(y), equal),
            Self::Junction { any, parts } => {
                Self::junction(any, parts.into_iter().map(|part| part.substitute(from, to)))
            }
            Self::Quantified { any, mut guard, body } => {
                guard.substitute(from, to);
                Self::quantified(any, guard, body.substitute(from, to))
            }
            Self::Linear(linear) => linear.map(|k, term| (k, term.substitute(from, to))),
            Self::Path { path, holds } => Self::Path { path: path.renamed(rename), holds },
        }
    }

    /// Makes the guards above it bind other variables.
    pub(crate) fn rebound(mut self, guards: &mut [Guard], mut new: impl FnMut(Var) -> Var) -> Self {
        for old in guards.iter().flat_map(|guard| guard.binds.clone()).collect::<Vec<_>>() {
            let new = new(old);
            let vars = guards.iter_mut().flat_map(|it| it.args.iter_mut().chain(&mut it.binds));
            vars.filter(|var| **var == old).for_each(|var| *var = new);
            self = self.substitute(old, new);
        }
        self
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Const(value) => Self::Const(!value),
            Self::Compare { x, y, equal } => Self::Compare { x, y, equal: !equal },
            Self::Junction { any, parts } => {
                Self::Junction { any: !any, parts: parts.into_iter().map(Self::negated).collect() }
            }
            Self::Quantified { any, guard, body } => {
                Self::Quantified { any: !any, guard, body: Box::new(body.negated()) }
            }
            Self::Linear(linear) => {
                Self::Linear(Box::new(Linear { relation: linear.relation.negated(), ..*linear }))
            }
            Self::Path { path, holds } => Self::Path { path, holds: !holds },
        }
    }

    /// Its disjuncts if `any`, and its conjuncts if not.
    pub(crate) fn parts(&self, any: bool) -> &[Self] {
        match self {
            Self::Const(value) if *value != any => &[],
            Self::Junction { any: kind, parts } if *kind == any => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn into_parts(self, any: bool) -> Vec<Self> {
        match self {
            Self::Const(value) if value != any => Vec::new(),
            Self::Junction { any: kind, parts } if kind == any => parts,
            _ => vec![self],
        }
    }

    pub(crate) fn mentions(&self, vars: &[Var]) -> bool {
        match self {
            Self::Const(_) => false,
            Self::Compare { x, y, .. } => vars.contains(x) || vars.contains(y),
            Self::Junction { parts, .. } => parts.iter().any(|part| part.mentions(vars)),
            Self::Quantified { guard, body, .. } => {
                guard.args.iter().any(|arg| vars.contains(arg)) || body.mentions(vars)
            }
            Self::Linear(linear) => linear.terms().any(|(_, term)| term.mentions(vars)),
            Self::Path { path, .. } => path.variables().any(|var| vars.contains(&var)),
        }
    }

    /// Whether it speaks of edges of this type.
    #[cfg(feature = "verify")]
    pub(crate) fn reads(&self, ty: EdgeType) -> bool {
        match self {
            Self::Const(_) | Self::Compare { .. } => false,
            Self::Junction { parts, .. } => parts.iter().any(|part| part.reads(ty)),
            Self::Quantified { guard, body, .. } => guard.ty == ty || body.reads(ty),
            Self::Linear(linear) => (linear.aggregates())
                .any(|it| it.guards.iter().any(|guard| guard.ty == ty) || it.condition.reads(ty)),
            Self::Path { path, .. } => path.ty == ty,
        }
    }

    /// Its free variables and constants, sorted.
    pub(crate) fn free(&self) -> Vec<Var> {
        let mut free = match self {
            Self::Const(_) => Vec::new(),
            Self::Compare { x, y, .. } => vec![*x, *y],
            Self::Junction { parts, .. } => parts.iter().flat_map(Self::free).collect(),
            Self::Quantified { guard, body, .. } => body
                .free()
                .iter()
                .chain(&guard.args)
                .copied()
                .filter(|var| !guard.binds.contains(var))
                .collect(),
            Self::Linear(linear) => linear.terms().flat_map(|(_, term)| term.free()).collect(),
            Self::Path { path, .. } => path.variables().collect(),
        };
        free.sort_unstable();
        free.dedup();
        free
    }

    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Const(_) | Self::Compare { .. } | Self::Path { .. } => 1,
            Self::Linear(linear) => linear.terms().map(|(_, term)| term.size()).sum(),
            Self::Junction { parts, .. } => parts.iter().map(Self::size).sum(),
            Self::Quantified { body, .. } => 1 + body.size(),
        }
    }
}
