//! Patterns and terms over the productions, as people write them.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::graph::EdgeType;
use crate::logic::ProductionId;

/// The left side of a rule.
///
#[doc = concat!(include_str!("pipeline.md"), r#"
use adr_rewrite::Pattern;

let pattern = Pattern::production(then, [Pattern::variable("x"), Pattern::typed("y", stage)]);
assert_eq!(pattern, Pattern::parse(&grammar, "then(x, y is Stage)")?);
let slip = Pattern::parse(&grammar, "then(x, y is Stag)").unwrap_err();
assert_eq!(slip.to_string(), "1:14: unknown edge type `Stag`; did you mean `Stage`?");
# Ok::<(), Box<dyn std::error::Error>>(())
```"#)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pattern {
    /// `p(…)` matches a vertex that p refined, if the children match.
    Production(ProductionId, Vec<Pattern>),
    /// `x` matches any subtree, and `x is T` one whose root has type T.
    Variable(String, Option<EdgeType>),
    /// `p[a, _](…)` matches like `p(…)`, and names the vertex's node arguments.
    Taking(ProductionId, Vec<Option<String>>, Vec<Pattern>),
    /// `x is T(a, _)` matches like `x is T`, and names the nodes of the subtree's root.
    On(String, EdgeType, Vec<Option<String>>),
}

/// The right side of a rule, or an argument for one of its parameters.
///
#[doc = concat!(include_str!("pipeline.md"), r#"
use adr_rewrite::Term;

let term = Term::production(then, [Term::variable("x"), Term::New(stage)]);
assert_eq!(term, Term::parse(&grammar, "then(x, new Stage)")?);
assert_eq!(term.to_text(&grammar), "then(x, new Stage)");
assert_eq!(term.design(&grammar)?.node_count(), 3);
# Ok::<(), Box<dyn std::error::Error>>(())
```"#)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// `p(…)`
    Production(ProductionId, Vec<Term>),
    /// A variable of the left side, or a parameter.
    Variable(String),
    /// `new T` is a fresh leaf, with the mark of the slot that it fills.
    New(EdgeType),
    /// `p[a, 5](…)` gives a production its node arguments: names, or for `int` also numerals.
    Passing(ProductionId, Vec<String>, Vec<Term>),
    /// `m[a](x)` calls a map, with its node arguments, on a variable of the left side.
    Call(MapId, Vec<String>, Box<Term>),
}

/// A map of a [`MapSet`](crate::MapSet).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MapId {
    pub(crate) index: u32,
    /// Tells it from the map at the same position of another style.
    pub(crate) tag: u32,
}

impl MapId {
    /// Its position among the maps.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// A digest of a declaration, for an identity to carry. Equal styles have equal identities.
pub(crate) fn tag_of(declaration: impl Hash) -> u32 {
    FxBuildHasher.hash_one(declaration) as u32
}

impl Pattern {
    /// `p(…)`
    pub fn production(p: ProductionId, children: impl IntoIterator<Item = Self>) -> Self {
        Self::Production(p, children.into_iter().collect())
    }

    /// `x`
    pub fn variable(name: &str) -> Self {
        Self::Variable(name.into(), None)
    }

    /// `x is T`
    pub fn typed(name: &str, ty: EdgeType) -> Self {
        Self::Variable(name.into(), Some(ty))
    }

    /// `p[a, _](…)`, where `_` names nothing.
    pub fn taking(
        p: ProductionId,
        nodes: &[&str],
        children: impl IntoIterator<Item = Self>,
    ) -> Self {
        Self::Taking(p, node_names(nodes), children.into_iter().collect())
    }

    /// `x is T(a, _)`, where `_` names nothing.
    pub fn on(name: &str, ty: EdgeType, nodes: &[&str]) -> Self {
        Self::On(name.into(), ty, node_names(nodes))
    }

    /// The production at its top, unless it is a variable.
    #[inline]
    pub fn as_production(&self) -> Option<ProductionId> {
        match self {
            Self::Production(production, _) | Self::Taking(production, ..) => Some(*production),
            Self::Variable(..) | Self::On(..) => None,
        }
    }

    /// Its name and the type after its `is`, if it is a variable.
    pub fn as_variable(&self) -> Option<(&str, Option<EdgeType>)> {
        match self {
            Self::Variable(name, ty) => Some((name, *ty)),
            Self::On(name, ty, _) => Some((name, Some(*ty))),
            Self::Production(..) | Self::Taking(..) => None,
        }
    }

    /// The names that it gives to the arguments of its top production, or to its variable's nodes.
    pub fn nodes(&self) -> &[Option<String>] {
        match self {
            Self::Taking(_, nodes, _) | Self::On(_, _, nodes) => nodes,
            Self::Production(..) | Self::Variable(..) => &[],
        }
    }

    /// The patterns directly below it.
    #[inline]
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Production(_, children) | Self::Taking(_, _, children) => children,
            Self::Variable(..) | Self::On(..) => &[],
        }
    }

    /// Itself and every pattern within it, in pre-order.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        pre_order(self, Self::children)
    }
}

impl Term {
    /// `p(…)`
    pub fn production(p: ProductionId, children: impl IntoIterator<Item = Self>) -> Self {
        Self::Production(p, children.into_iter().collect())
    }

    /// `x`
    pub fn variable(name: &str) -> Self {
        Self::Variable(name.into())
    }

    /// `p[a, 5](…)`
    pub fn passing(
        p: ProductionId,
        nodes: &[&str],
        children: impl IntoIterator<Item = Self>,
    ) -> Self {
        Self::Passing(p, owned(nodes), children.into_iter().collect())
    }

    /// `m[a](x)`
    pub fn call(map: MapId, nodes: &[&str], variable: &str) -> Self {
        Self::Call(map, owned(nodes), Box::new(Self::variable(variable)))
    }

    /// The production at its top, if there is one.
    pub fn as_production(&self) -> Option<ProductionId> {
        match self {
            Self::Production(production, _) | Self::Passing(production, ..) => Some(*production),
            Self::Variable(_) | Self::New(_) | Self::Call(..) => None,
        }
    }

    /// The node arguments of the production or call at its top.
    pub fn nodes(&self) -> &[String] {
        match self {
            Self::Passing(_, nodes, _) | Self::Call(_, nodes, _) => nodes,
            Self::Production(..) | Self::Variable(_) | Self::New(_) => &[],
        }
    }

    /// The terms directly below it. That of a call is its variable.
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Production(_, children) | Self::Passing(_, _, children) => children,
            Self::Call(_, _, argument) => std::slice::from_ref(argument),
            Self::Variable(_) | Self::New(_) => &[],
        }
    }

    /// Itself and every term within it, in pre-order.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        pre_order(self, Self::children)
    }

    /// How many times it names a variable.
    pub fn mentions(&self, variable: &str) -> usize {
        self.walk().filter(|term| matches!(term, Self::Variable(name) if name == variable)).count()
    }
}

fn node_names(nodes: &[&str]) -> Vec<Option<String>> {
    nodes.iter().map(|&node| (node != "_").then(|| node.into())).collect()
}

fn owned(nodes: &[&str]) -> Vec<String> {
    nodes.iter().map(|&node| node.into()).collect()
}

pub(crate) fn pre_order<T>(top: &T, children: fn(&T) -> &[T]) -> impl Iterator<Item = &T> {
    let mut pending = vec![top];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(children(next).iter().rev());
        Some(next)
    })
}
