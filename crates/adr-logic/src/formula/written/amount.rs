//! Amounts as people write them: linear combinations of numbers and aggregates.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Neg, Sub};

use crate::{Atom, Formula};

/// A sum of [`Quantity`]s, each with a coefficient. The arithmetic is exact: it never wraps.
///
/// ```
/// use adr_logic::graph::TypeGraph;
/// use adr_logic::{Amount, Atom, Formula};
///
/// let mut types = TypeGraph::new();
/// let (host, int) = (types.add_node_type("Host")?, types.add_number_type()?);
/// let job = types.add_edge_type("Job", &[host, int])?;
///
/// let load = Amount::sum("n", [Atom::new(job, ["h", "n"])], Formula::True);
/// let fits = (load + 2).at_most("room");
/// assert_eq!(fits.to_text(&types), "sum { n: Job(h, n) } + 2 <= room");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Amount {
    terms: Vec<(i64, Quantity)>,
}

/// One part of an [`Amount`].
///
/// An aggregate ranges over the tuples of edges that fit its atoms and its condition, and binds
/// like a quantifier. Over no tuples it is 0. With no atoms there is one tuple, the empty one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// `5`
    Number(i64),
    /// `n`, a variable of type `int`, or a numeral.
    Node(String),
    /// `count { D(x), E(x, y). φ }`: how many tuples there are.
    Count(Vec<Atom>, Box<Formula>),
    /// `sum { n: D(x, n). φ }`: the total of one number from each tuple.
    Sum(String, Vec<Atom>, Box<Formula>),
    /// `distinct { x: D(x, _). φ }`: how many different nodes one variable takes.
    Distinct(String, Vec<Atom>, Box<Formula>),
}

/// How two amounts compare. It displays as its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

impl Amount {
    /// `count { atoms. condition }`
    pub fn count(atoms: impl Into<Vec<Atom>>, condition: Formula) -> Self {
        Quantity::Count(atoms.into(), Box::new(condition)).into()
    }

    /// `sum { number: atoms. condition }`
    pub fn sum(number: &str, atoms: impl Into<Vec<Atom>>, condition: Formula) -> Self {
        Quantity::Sum(number.into(), atoms.into(), Box::new(condition)).into()
    }

    /// `distinct { node: atoms. condition }`
    pub fn distinct(node: &str, atoms: impl Into<Vec<Atom>>, condition: Formula) -> Self {
        Quantity::Distinct(node.into(), atoms.into(), Box::new(condition)).into()
    }

    /// Its parts in order, each after its coefficient. Collecting such pairs makes an amount.
    pub fn terms(&self) -> &[(i64, Quantity)] {
        &self.terms
    }

    /// `self relation other`
    pub fn compare(self, relation: Relation, other: impl Into<Self>) -> Formula {
        Formula::Compare(self, relation, other.into())
    }

    /// `self <= limit`
    pub fn at_most(self, limit: impl Into<Self>) -> Formula {
        self.compare(Relation::AtMost, limit)
    }

    /// `self >= limit`
    pub fn at_least(self, limit: impl Into<Self>) -> Formula {
        self.compare(Relation::AtLeast, limit)
    }
}

impl FromIterator<(i64, Quantity)> for Amount {
    fn from_iter<T: IntoIterator<Item = (i64, Quantity)>>(terms: T) -> Self {
        Self { terms: terms.into_iter().collect() }
    }
}

impl From<Quantity> for Amount {
    fn from(quantity: Quantity) -> Self {
        Self { terms: vec![(1, quantity)] }
    }
}

impl From<i64> for Amount {
    fn from(value: i64) -> Self {
        Quantity::Number(value).into()
    }
}

impl From<&str> for Amount {
    fn from(variable: &str) -> Self {
        Quantity::Node(variable.into()).into()
    }
}

impl<T: Into<Self>> Add<T> for Amount {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        self.terms.extend(other.into().terms);
        self
    }
}

impl<T: Into<Self>> Sub<T> for Amount {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.add(other.into().neg())
    }
}

impl Neg for Amount {
    type Output = Self;

    fn neg(self) -> Self {
        let mut terms = Vec::new();
        for (coefficient, quantity) in self.terms {
            // The opposite of the least coefficient is one more than the greatest.
            terms.extend((coefficient == i64::MIN).then(|| (1, quantity.clone())));
            terms.push((coefficient.saturating_neg(), quantity));
        }
        Self { terms }
    }
}

impl Relation {
    /// Whether it holds of two amounts that are ordered like this.
    pub fn accepts(self, ordering: Ordering) -> bool {
        match self {
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::AtLeast => ordering.is_ge(),
            Self::Greater => ordering.is_gt(),
        }
    }

    /// The relation that holds exactly when this one does not.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        })
    }
}
