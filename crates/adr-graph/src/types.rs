//! Type graphs: the vocabulary that every graph is typed over.

use indexmap::{IndexMap, IndexSet};
use thiserror::Error;

/// The most tentacles that an edge type may have.
pub const MAX_ARITY: usize = 255;

/// The most node types, and the most edge types, in one type graph.
pub const MAX_TYPES: usize = u16::MAX as usize;

/// Stands for the name of something that does not exist, so that printing never fails.
pub(crate) const UNKNOWN: &str = "?";

/// The node types, and the edge types with the node type of each tentacle.
///
/// A type means something only to the type graph that made it. For any other, the accessors
/// answer `"?"` or nothing.
///
/// ```
/// let mut types = adr_graph::TypeGraph::new();
/// let (port, int) = (types.add_node_type("Port")?, types.add_number_type()?);
/// let server = types.add_edge_type("Server", &[port, int])?;
/// assert_eq!(types.tentacles(server), [port, int]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct TypeGraph {
    nodes: IndexSet<Box<str>>,
    edges: IndexMap<Box<str>, Box<[NodeType]>>,
    number: Option<NodeType>,
    named: IndexMap<Box<str>, NodeType>,
}

/// A node of the type graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeType(u16);

/// An edge of the type graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EdgeType(pub(crate) u16);

/// Why a type could not be declared or used.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum TypeError {
    #[error("the type `{name}` is declared twice")]
    Duplicate { name: String },
    #[error("`{name}` has {arity} tentacles, and the limit on arity is {MAX_ARITY}")]
    ArityLimit { name: String, arity: usize },
    #[error("too many types: the limit is {MAX_TYPES}")]
    TypeLimit,
    #[error("a type belongs to another type graph")]
    Foreign,
    #[error("`{name}` takes {expected} node{}, not {found}", if *.expected == 1 { "" } else { "s" })]
    Arity { name: String, expected: usize, found: usize },
    #[error("`{name}` is not a numeral, but only a number can stand here")]
    NotANumeral { name: String },
    #[error("`{numeral}` is past the limit on numbers, which is 64 bits with the sign")]
    NumeralLimit { numeral: String },
    #[error("a number has no name, and only a numeral makes one")]
    NamedNumber,
    #[error("the node `{name}` has type `{found}`, but is used here as `{expected}`")]
    NamedNodeType { name: String, expected: String, found: String },
}

impl TypeGraph {
    /// A type graph with no types.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a node type. Fails on a name in use, or past [`MAX_TYPES`].
    pub fn add_node_type(&mut self, name: &str) -> Result<NodeType, TypeError> {
        let index = next_index(self.nodes.len(), self.nodes.contains(name), name)?;
        self.nodes.insert(name.into());
        Ok(NodeType(index))
    }

    /// The type of the numbers, `int`, which this declares if it is new. Fails if an ordinary node
    /// type has that name.
    pub fn add_number_type(&mut self) -> Result<NodeType, TypeError> {
        let ty = self.number.map_or_else(|| self.add_node_type("int"), Ok)?;
        Ok(*self.number.insert(ty))
    }

    /// Declares the node `@name`, which every graph over these types has from the start and never
    /// loses. Fails for a number, or if the name is declared with another type.
    pub fn add_named_node(&mut self, name: &str, ty: NodeType) -> Result<(), TypeError> {
        if ty.index() >= self.nodes.len() {
            return Err(TypeError::Foreign);
        } else if self.is_number(ty) {
            return Err(TypeError::NamedNumber);
        }
        match *self.named.entry(name.into()).or_insert(ty) {
            found if found == ty => Ok(()),
            found => Err(TypeError::NamedNodeType {
                name: name.into(),
                expected: self.node_type_name(ty).into(),
                found: self.node_type_name(found).into(),
            }),
        }
    }

    /// Declares an edge type. Fails on a name in use, or past [`MAX_ARITY`] or [`MAX_TYPES`].
    pub fn add_edge_type(
        &mut self,
        name: &str,
        tentacles: &[NodeType],
    ) -> Result<EdgeType, TypeError> {
        let index = next_index(self.edges.len(), self.edges.contains_key(name), name)?;
        if tentacles.len() > MAX_ARITY {
            return Err(TypeError::ArityLimit { name: name.into(), arity: tentacles.len() });
        }
        if tentacles.iter().any(|ty| ty.index() >= self.nodes.len()) {
            return Err(TypeError::Foreign);
        }
        self.edges.insert(name.into(), tentacles.into());
        Ok(EdgeType(index))
    }

    /// The node type of this name.
    pub fn node_type(&self, name: &str) -> Option<NodeType> {
        self.nodes.get_index_of(name).map(|index| NodeType(index as u16))
    }

    /// The type of the numbers, if it is declared.
    #[inline]
    pub fn number_type(&self) -> Option<NodeType> {
        self.number
    }

    /// Whether the nodes of this type are numbers.
    #[inline]
    pub fn is_number(&self, ty: NodeType) -> bool {
        self.number == Some(ty)
    }

    /// The type of the node `@name`, if it is declared.
    pub fn named_node(&self, name: &str) -> Option<NodeType> {
        self.named.get(name).copied()
    }

    /// The nodes that every graph has, in order of declaration.
    pub fn named_nodes(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.named.iter().map(|(name, &ty)| (&**name, ty))
    }

    /// The edge type of this name.
    pub fn edge_type(&self, name: &str) -> Option<EdgeType> {
        self.edges.get_index_of(name).map(|index| EdgeType(index as u16))
    }

    /// The node types, in order of declaration.
    pub fn node_types(&self) -> impl ExactSizeIterator<Item = NodeType> + Clone + use<> {
        (0..self.nodes.len() as u16).map(NodeType)
    }

    /// The edge types, in order of declaration.
    pub fn edge_types(&self) -> impl ExactSizeIterator<Item = EdgeType> + Clone + use<> {
        (0..self.edges.len() as u16).map(EdgeType)
    }

    /// The name of a node type.
    pub fn node_type_name(&self, ty: NodeType) -> &str {
        self.nodes.get_index(ty.index()).map_or(UNKNOWN, |name| name)
    }

    /// The name of an edge type.
    pub fn edge_type_name(&self, ty: EdgeType) -> &str {
        self.edges.get_index(ty.index()).map_or(UNKNOWN, |(name, _)| name)
    }

    /// The node type of each tentacle of an edge type.
    #[inline]
    pub fn tentacles(&self, ty: EdgeType) -> &[NodeType] {
        self.edges.get_index(ty.index()).map_or(&[], |(_, tentacles)| tentacles)
    }

    /// The tentacles of `ty`, after checking that it is declared here and has `arity` of them.
    #[inline]
    pub fn check_arity(&self, ty: EdgeType, arity: usize) -> Result<&[NodeType], TypeError> {
        let (name, tentacles) = self.edges.get_index(ty.index()).ok_or(TypeError::Foreign)?;
        if tentacles.len() == arity {
            Ok(tentacles)
        } else {
            Err(TypeError::Arity {
                name: name.to_string(),
                expected: tentacles.len(),
                found: arity,
            })
        }
    }

    /// Whether an edge of one type fits where the other is: their tentacles have the same types.
    #[inline]
    pub fn compatible(&self, a: EdgeType, b: EdgeType) -> bool {
        a.index().max(b.index()) < self.edges.len()
            && (a == b || self.tentacles(a) == self.tentacles(b))
    }
}

/// Order counts, because types are positions.
impl PartialEq for TypeGraph {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (self.nodes.iter().eq(&other.nodes)
                && self.edges.iter().eq(&other.edges)
                && self.number == other.number
                && self.named.iter().eq(&other.named))
    }
}

impl Eq for TypeGraph {}

impl NodeType {
    /// Its position among the node types.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl EdgeType {
    /// Its position among the edge types.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

fn next_index(count: usize, taken: bool, name: &str) -> Result<u16, TypeError> {
    if taken {
        Err(TypeError::Duplicate { name: name.into() })
    } else if count >= MAX_TYPES {
        Err(TypeError::TypeLimit)
    } else {
        Ok(count as u16)
    }
}
