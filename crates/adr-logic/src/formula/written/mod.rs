//! Formulas as people write them.

pub(crate) mod amount;
pub(crate) mod definition;

use adr_graph::EdgeType;

use crate::{Amount, Definition, Relation};

/// A formula about a graph. Up to [`No`](Self::No) it is shorthand for the five forms of
/// [`Core`](crate::Core).
///
/// A node is written as a string, which is the first of these that applies:
///
/// 1. a variable in scope;
/// 2. `"@name"`, if the type graph [names](adr_graph::TypeGraph::add_named_node) that node;
/// 3. a numeral such as `"-5"`, except on a tentacle that is not `int`;
/// 4. in the atom of a quantifier or aggregate, or in a bare atom, a new variable.
///
/// ```
/// use adr_logic::{Atom, Formula};
/// # let mut types = adr_logic::graph::TypeGraph::new();
/// # let port = types.add_node_type("Port")?;
/// # let client = types.add_edge_type("Client", &[port])?;
/// # let server = types.add_edge_type("Server", &[port])?;
/// # let types = std::sync::Arc::new(types);
///
/// let served = Formula::forall(Atom::new(client, ["p"]), Formula::edge(server, ["p"]));
/// assert_eq!(served, Formula::parse(&types, "forall Client(p). Server(p)")?);
/// assert_eq!((!served).to_text(&types), "not forall Client(p). Server(p)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Formula {
    /// `true`
    True,
    /// `false`
    False,
    /// `x = y`. Nodes of different types are never equal.
    Equal(String, String),
    /// `not φ`
    Not(Box<Formula>),
    /// `φ and ψ and …`
    And(Vec<Formula>),
    /// `φ or ψ or …`
    Or(Vec<Formula>),
    /// `φ -> ψ`
    Implies(Box<Formula>, Box<Formula>),
    /// `forall D(x), E(x, y). φ`
    Forall(Vec<Atom>, Box<Formula>),
    /// `exists D(x), E(x, y). φ`
    Exists(Vec<Atom>, Box<Formula>),
    /// `D(x, _)`, which is `exists D(x, _). true`
    Edge(Atom),
    /// `no D`
    No(EdgeType),
    /// `sum { n: D(x, n) } + 1 <= limit`
    Compare(Amount, Relation, Amount),
    /// `D+(a, b, …)`: one or more D-edges lead from a to b, each from its first tentacle to its
    /// second. Further tentacles are as given on every hop, where `_` is free on each. It binds
    /// nothing.
    Path(Atom),
    /// `name(a, b)`, the use of a definition. It binds nothing.
    Defined(Definition, Vec<String>),
}

/// An edge type with a variable for each tentacle. A variable that is already in scope means that
/// node, and a new one is bound, so nothing is ever shadowed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// The type of the edges that it ranges over.
    pub ty: EdgeType,
    /// The variable on each tentacle, or `None` for any node.
    pub variables: Vec<Option<String>>,
}

impl Atom {
    /// An atom with these variables, where `"_"` is any node.
    pub fn new<'a>(ty: EdgeType, variables: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            ty,
            variables: variables
                .into_iter()
                .map(|name| (name != "_").then(|| name.into()))
                .collect(),
        }
    }
}

impl Formula {
    /// `x = y`
    pub fn equal(x: &str, y: &str) -> Self {
        Self::Equal(x.into(), y.into())
    }

    /// `D(x, _)`
    pub fn edge<'a>(ty: EdgeType, variables: impl IntoIterator<Item = &'a str>) -> Self {
        Self::Edge(Atom::new(ty, variables))
    }

    /// `D+(a, b)`
    pub fn path<'a>(ty: EdgeType, variables: impl IntoIterator<Item = &'a str>) -> Self {
        Self::Path(Atom::new(ty, variables))
    }

    /// `forall atom. body`
    pub fn forall(atom: Atom, body: Self) -> Self {
        Self::Forall(vec![atom], Box::new(body))
    }

    /// `exists atom. body`
    pub fn exists(atom: Atom, body: Self) -> Self {
        Self::Exists(vec![atom], Box::new(body))
    }

    /// `self and other`. A chain of calls makes one flat list, so it may be of any length.
    pub fn and(self, other: Self) -> Self {
        let [mut parts, more] =
            [self, other].map(|it| if let Self::And(parts) = it { parts } else { vec![it] });
        parts.extend(more);
        Self::And(parts)
    }

    /// `self or other`. A chain of calls makes one flat list, so it may be of any length.
    pub fn or(self, other: Self) -> Self {
        let [mut parts, more] =
            [self, other].map(|it| if let Self::Or(parts) = it { parts } else { vec![it] });
        parts.extend(more);
        Self::Or(parts)
    }

    /// `self -> other`
    pub fn implies(self, other: Self) -> Self {
        Self::Implies(Box::new(self), Box::new(other))
    }

    /// The atoms of the leading `forall`s as written, and the body under them.
    pub fn leading_foralls(&self) -> (Vec<&Atom>, &Self) {
        let (mut atoms, mut body) = (Vec::new(), self);
        while let Self::Forall(more, inner) = body {
            atoms.extend(more);
            body = inner;
        }
        (atoms, body)
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}
