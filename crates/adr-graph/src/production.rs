//! Productions p = ⟨L, R, i⟩: one edge, the graph that replaces it, and the nodes they share.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use smallvec::SmallVec;
use thiserror::Error;

use crate::numbers::is_numeral;
use crate::{EdgeType, MAX_ARITY, Mark, NodeType, TypeError, TypeGraph, numeral};

/// A production.
///
/// Its nodes are numbered: first the interface, in the order of the left side's tentacles, then
/// its node parameters, then its numerals and the nodes that it creates, in order of first mention.
///
/// ```
/// use adr_graph::{GivenNames, Graph, Mark, Production};
/// # let mut types = adr_graph::TypeGraph::new();
/// # let port = types.add_node_type("Port")?;
/// # let client = types.add_edge_type("Client", &[port])?;
/// # let server = types.add_edge_type("Server", &[port])?;
/// # let types = std::sync::Arc::new(types);
///
/// // A server that is itself the client of another, on a port that the step creates.
/// let proxy = Production::new(&types, "proxy", server, &["front"])?
///     .with_edge("near", server, &["front"], Mark::Fixed)?
///     .with_edge("link", client, &["back"], Mark::Fixed)?
///     .with_edge("far", server, &["back"], Mark::Replaceable)?;
///
/// let mut graph = Graph::new(&types);
/// let web = graph.add_edge("web", server, &["www"], Mark::Replaceable)?;
/// graph.apply(&proxy, web, GivenNames::NONE)?;
/// assert_eq!((graph.edge_count(), graph.node_count()), (3, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Production {
    types: Arc<TypeGraph>,
    name: Box<str>,
    left: EdgeType,
    arity: usize,
    parameter_count: usize,
    nodes: IndexMap<Key, Node>,
    slots: Vec<Slot>,
    slot_names: IndexSet<Box<str>>,
}

/// The number 5 is not the node called `5`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Key {
    Name(Box<str>),
    Number(i64),
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Node {
    name: Box<str>,
    ty: NodeType,
    origin: Origin,
    tentacles: Vec<Tentacle>,
}

/// Where a node of a production comes from when it is applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// It is on this tentacle of the replaced edge.
    Interface(usize),
    /// It is the step's argument at this position.
    Parameter(usize),
    /// It is this number.
    Number(i64),
    /// The production creates it.
    Created,
}

impl Node {
    fn new(name: &str, ty: NodeType, origin: Origin) -> Self {
        Self { name: name.into(), ty, origin, tentacles: Vec::new() }
    }
}

/// An edge of a right side, which is also an argument of the production as an operation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slot {
    name: Box<str>,
    ty: EdgeType,
    nodes: SmallVec<[usize; 2]>,
    mark: Mark,
}

/// One tentacle of a right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tentacle {
    /// Which edge of the right side it belongs to.
    pub slot: usize,
    /// Its position on that edge.
    pub position: usize,
}

/// Why a production is not well formed.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum ProductionError {
    #[error(transparent)]
    Type(#[from] TypeError),
    #[error("the left side names `{name}` twice, but no production may merge two nodes")]
    Merges { name: String, position: usize },
    #[error("the right side has two edges named `{name}`")]
    DuplicateEdge { name: String },
    #[error("the node `{name}` has type `{found}`, but this tentacle needs `{expected}`")]
    NodeType { name: String, position: usize, expected: String, found: String },
    #[error("`{name}` is a numeral, but only a name can stand here; compare it in `requires`")]
    BindsNumeral { name: String },
    #[error("`{name}` already names a node of this production")]
    DuplicateParameter { name: String },
    #[error("the parameter `{name}` comes after an edge of the right side")]
    LateParameter { name: String },
    #[error("too many node parameters: the limit is {MAX_ARITY}")]
    ParameterLimit,
    #[error("the right side does not touch the parameter `{name}`")]
    UntouchedParameter { name: String },
    #[error(
        "no production creates a number: `{name}` must be a numeral, a node of the left side or a \
         parameter"
    )]
    CreatesNumber { name: String, position: usize },
}

impl Production {
    /// A production that replaces an edge of type `left` by nothing, so far.
    ///
    /// Fails unless `interface` gives each tentacle a name of its own.
    pub fn new(
        types: &Arc<TypeGraph>,
        name: &str,
        left: EdgeType,
        interface: &[&str],
    ) -> Result<Self, ProductionError> {
        let tentacles = types.check_arity(left, interface.len())?;
        let mut nodes = IndexMap::new();
        for (position, (&node, &ty)) in interface.iter().zip(tentacles).enumerate() {
            check_bindable(types, node, ty)?;
            let bound = Node::new(node, ty, Origin::Interface(position));
            if nodes.insert(Key::Name(node.into()), bound).is_some() {
                return Err(ProductionError::Merges { name: node.into(), position });
            }
        }
        let (types, arity) = (Arc::clone(types), interface.len());
        Ok(Self {
            types,
            name: name.into(),
            left,
            arity,
            parameter_count: 0,
            nodes,
            slots: Vec::new(),
            slot_names: IndexSet::new(),
        })
    }

    /// Appends a node parameter: a live node from anywhere in the graph, given with each step.
    ///
    /// Fails on a name in use, or once the right side has an edge.
    pub fn with_parameter(mut self, name: &str, ty: NodeType) -> Result<Self, ProductionError> {
        check_bindable(&self.types, name, ty)?;
        if !self.slots.is_empty() {
            return Err(ProductionError::LateParameter { name: name.into() });
        } else if self.parameter_count == MAX_ARITY {
            return Err(ProductionError::ParameterLimit);
        }
        let parameter = Node::new(name, ty, Origin::Parameter(self.parameter_count));
        if self.nodes.insert(Key::Name(name.into()), parameter).is_some() {
            return Err(ProductionError::DuplicateParameter { name: name.into() });
        }
        self.parameter_count += 1;
        Ok(self)
    }

    /// Appends an edge to the right side. A numeral on an `int` tentacle is that number; any other
    /// node that is neither on the left side nor a parameter is created.
    ///
    /// Fails on a repeated edge name, the wrong number of nodes, a node with two types, or a new
    /// name on an `int` tentacle.
    pub fn with_edge(
        mut self,
        name: &str,
        ty: EdgeType,
        nodes: &[&str],
        mark: Mark,
    ) -> Result<Self, ProductionError> {
        let tentacles = self.types.check_arity(ty, nodes.len())?;
        if !self.slot_names.insert(name.into()) {
            return Err(ProductionError::DuplicateEdge { name: name.into() });
        }
        let mut numbers = SmallVec::new();
        for (position, (&node, &expected)) in nodes.iter().zip(tentacles).enumerate() {
            let is_number = self.types.is_number(expected);
            let (key, unknown) = if is_number && is_numeral(node) {
                let value = numeral(node)?;
                (Key::Number(value), Node::new(&value.to_string(), expected, Origin::Number(value)))
            } else {
                (Key::Name(node.into()), Node::new(node, expected, Origin::Created))
            };
            let entry = self.nodes.entry(key);
            numbers.push(entry.index());
            let known = entry.or_insert(unknown);
            if known.ty != expected {
                return Err(ProductionError::NodeType {
                    name: node.into(),
                    position,
                    expected: self.types.node_type_name(expected).into(),
                    found: self.types.node_type_name(known.ty).into(),
                });
            } else if is_number && known.origin == Origin::Created {
                return Err(ProductionError::CreatesNumber { name: node.into(), position });
            }
            known.tentacles.push(Tentacle { slot: self.slots.len(), position });
        }
        self.slots.push(Slot { name: name.into(), ty, nodes: numbers, mark });
        Ok(self)
    }

    /// Checks what only the whole right side shows: that it touches each parameter.
    #[inline]
    pub fn check(&self) -> Result<(), ProductionError> {
        let mut parameters = self.nodes.values().skip(self.arity).take(self.parameter_count);
        match parameters.find(|node| node.tentacles.is_empty()) {
            Some(node) => Err(ProductionError::UntouchedParameter { name: node.name.to_string() }),
            None => Ok(()),
        }
    }

    /// The type graph that it is typed over.
    #[inline]
    pub fn types(&self) -> &Arc<TypeGraph> {
        &self.types
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type of the edge that it replaces.
    #[inline]
    pub fn left(&self) -> EdgeType {
        self.left
    }

    /// The edges of the right side, in the order of the operation's arguments.
    #[inline]
    pub fn right(&self) -> &[Slot] {
        &self.slots
    }

    /// How many interface nodes it has.
    #[inline]
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The name and type of each node, by number.
    #[inline]
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.nodes.values().map(|node| (&*node.name, node.ty))
    }

    /// The name and type of each interface node.
    pub fn interface(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.nodes().take(self.arity)
    }

    /// The name and type of each node parameter.
    #[inline]
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.nodes().skip(self.arity).take(self.parameter_count)
    }

    /// The name and type of each node that a step supplies: the interface, then the parameters.
    pub fn given(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.nodes().take(self.arity + self.parameter_count)
    }

    /// Where each node comes from, by number.
    #[inline]
    pub fn origins(&self) -> impl ExactSizeIterator<Item = Origin> + Clone {
        self.nodes.values().map(|node| node.origin)
    }

    /// Where the node with this number comes from.
    #[inline]
    pub fn origin(&self, node: usize) -> Option<Origin> {
        self.nodes.get_index(node).map(|(_, node)| node.origin)
    }

    /// The number of the node of this name. A numeral is not a name.
    pub fn node_named(&self, name: &str) -> Option<usize> {
        self.nodes.get_index_of(&Key::Name(name.into()))
    }

    /// The name of the node with this number, or its numeral.
    pub fn node_name(&self, node: usize) -> Option<&str> {
        self.nodes.get_index(node).map(|(_, node)| &*node.name)
    }

    /// The type of the node with this number.
    #[inline]
    pub fn node_type(&self, node: usize) -> Option<NodeType> {
        self.nodes.get_index(node).map(|(_, node)| node.ty)
    }

    /// The tentacles of the right side that lie on the node with this number.
    #[inline]
    pub fn tentacles_on(&self, node: usize) -> &[Tentacle] {
        self.nodes.get_index(node).map_or(&[], |(_, node)| &node.tentacles)
    }
}

fn check_bindable(types: &TypeGraph, name: &str, ty: NodeType) -> Result<(), ProductionError> {
    if ty.index() >= types.node_types().len() {
        Err(TypeError::Foreign.into())
    } else if types.is_number(ty) && is_numeral(name) {
        Err(ProductionError::BindsNumeral { name: name.into() })
    } else {
        Ok(())
    }
}

impl Slot {
    /// Its name in the production.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its type.
    #[inline]
    pub fn ty(&self) -> EdgeType {
        self.ty
    }

    /// The number of the node on each tentacle.
    #[inline]
    pub fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    /// The mark that its instances get.
    #[inline]
    pub fn mark(&self) -> Mark {
        self.mark
    }
}
