//! The typed hypergraph, and the ways to read it.

pub(crate) mod change;
pub(crate) mod edge;
pub(crate) mod index;
pub(crate) mod undo;

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use slotmap::SlotMap;
use smallvec::SmallVec;

use self::index::{Ports, Table};
use self::undo::Grave;
use crate::history::{Feed, Trail};
use crate::names::Names;
use crate::numbers::Numbers;
use crate::{
    Change, Edge, EdgeId, EdgeType, Mark, Name, NodeId, NodeType, Status, Tuples, TypeGraph,
};

/// A hypergraph G = ⟨V, E, t⟩ typed over a [`TypeGraph`], with a name for each edge and node.
///
/// A node lives while some edge, present or dormant, touches it; one that the type graph names
/// lives for ever. Reads take constant time unless they list things.
///
/// ```
/// use adr_graph::{Graph, Mark};
/// # let mut types = adr_graph::TypeGraph::new();
/// # let port = types.add_node_type("Port")?;
/// # let client = types.add_edge_type("Client", &[port])?;
/// # let server = types.add_edge_type("Server", &[port])?;
/// # let types = std::sync::Arc::new(types);
///
/// let mut graph = Graph::new(&types);
/// let web = graph.add_edge("web", server, &["www"], Mark::Replaceable)?;
/// graph.add_edge("ann", client, &["www"], Mark::Fixed)?;
/// graph.remove_edge(web)?;
/// assert_eq!((graph.edge_count(), graph.node_count()), (1, 1));
///
/// graph.undo()?;
/// assert_eq!(graph.edge(web).unwrap().to_string(), "web: Server(www)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Graph {
    pub(crate) types: Arc<TypeGraph>,
    pub(crate) edges: SlotMap<EdgeId, EdgeRecord>,
    pub(crate) nodes: SlotMap<NodeId, NodeRecord>,
    pub(crate) tables: Vec<Table>,
    pub(crate) edge_count: usize,
    pub(crate) node_count: usize,
    pub(crate) edge_names: Names<EdgeId>,
    pub(crate) node_names: Names<NodeId>,
    pub(crate) numbers: Numbers,
    pub(crate) trail: Trail<Change>,
    pub(crate) feed: Feed<Change>,
    pub(crate) graves: VecDeque<(u64, Grave)>,
    /// Nodes that the edit under way may have left with no holder.
    pub(crate) loose_nodes: Vec<NodeId>,
    /// Nodes of the edit under way that wait for a name which a dying node may still hold.
    pub(crate) unnamed_nodes: Vec<NodeId>,
}

#[derive(Clone, Debug)]
pub(crate) struct EdgeRecord {
    pub(crate) nodes: SmallVec<[NodeId; 2]>,
    /// Its row in the table of its type, while it is present.
    pub(crate) row: u32,
    pub(crate) ty: EdgeType,
    pub(crate) mark: Mark,
    pub(crate) status: Status,
}

#[derive(Clone, Debug)]
pub(crate) struct NodeRecord {
    pub(crate) ports: Ports,
    /// How many tentacles of present and dormant edges lie on it.
    pub(crate) holders: u32,
    pub(crate) ty: NodeType,
    pub(crate) alive: bool,
    pub(crate) kind: NodeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    Plain,
    Number,
    /// Named by the type graph, so it never dies.
    Pinned,
}

impl NodeRecord {
    /// A node that is about to come to life.
    #[inline]
    pub(crate) fn new(ty: NodeType, kind: NodeKind) -> Self {
        Self { ports: Ports::default(), holders: 0, ty, alive: false, kind }
    }
}

impl Graph {
    /// A graph with no edges.
    pub fn new(types: &Arc<TypeGraph>) -> Self {
        let mut graph = Self {
            types: Arc::clone(types),
            edges: SlotMap::with_key(),
            nodes: SlotMap::with_key(),
            tables: Table::for_each_type(types),
            edge_count: 0,
            node_count: types.named_nodes().len(),
            edge_names: Names::default(),
            node_names: Names::default(),
            numbers: Numbers::default(),
            trail: Trail::default(),
            feed: Feed::default(),
            graves: VecDeque::new(),
            loose_nodes: Vec::new(),
            unnamed_nodes: Vec::new(),
        };
        for (name, ty) in types.named_nodes() {
            let record = NodeRecord { alive: true, ..NodeRecord::new(ty, NodeKind::Pinned) };
            let node = graph.nodes.insert(record);
            graph.node_names.label_with_text(node, name);
            graph.node_names.claim(node);
        }
        graph
    }

    /// The type graph that this graph is typed over.
    #[inline]
    pub fn types(&self) -> &Arc<TypeGraph> {
        &self.types
    }

    /// How many edges are in the graph.
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// How many nodes are alive.
    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// The edge, if it is in the graph.
    #[inline]
    pub fn edge(&self, id: EdgeId) -> Option<Edge<'_>> {
        self.record(id).filter(|edge| edge.status() == Status::Present)
    }

    /// The edge, whatever its [`Status`], if it is still remembered.
    #[inline]
    pub fn record(&self, id: EdgeId) -> Option<Edge<'_>> {
        self.edges.get(id).map(|record| Edge { graph: self, id, record })
    }

    /// The edge of this name, if it is in the graph.
    pub fn edge_named(&self, name: &str) -> Option<Edge<'_>> {
        self.edge(self.edge_names.find(name)?)
    }

    /// The present or dormant edge of this name.
    pub fn record_named(&self, name: &str) -> Option<Edge<'_>> {
        self.record(self.edge_names.find(name)?)
    }

    /// The name of an edge, or `?` once it is forgotten.
    pub fn edge_name(&self, id: EdgeId) -> Name<'_> {
        self.record(id).map_or(Name::UNKNOWN, Edge::name)
    }

    /// The least n above `after` for which no edge is called `_n`. With 0, it tells the next
    /// generated name.
    pub fn next_edge_serial(&self, after: u32) -> u32 {
        self.edge_names.next_serial(after)
    }

    /// Like [`next_edge_serial`](Self::next_edge_serial), for nodes.
    pub fn next_node_serial(&self, after: u32) -> u32 {
        self.node_names.next_serial(after)
    }

    /// The edges in the graph, in order of identity.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        self.records().filter(|edge| edge.status() == Status::Present)
    }

    /// The present and dormant edges, in order of identity.
    pub fn records(&self) -> impl Iterator<Item = Edge<'_>> {
        let all = self.edges.iter().map(|(id, record)| Edge { graph: self, id, record });
        all.filter(|edge| edge.status() != Status::Gone)
    }

    /// The edges of one type.
    #[inline]
    pub fn edges_of(&self, ty: EdgeType) -> Tuples<'_> {
        self.tables.get(ty.index()).map_or(Tuples::EMPTY, Table::all)
    }

    /// The edges of one type whose tentacle at `position` lies on `node`.
    #[inline]
    pub fn edges_at(&self, ty: EdgeType, position: usize, node: NodeId) -> Tuples<'_> {
        match (self.tables.get(ty.index()), self.nodes.get(node)) {
            (Some(table), Some(node)) => table.on(&node.ports, position),
            _ => Tuples::EMPTY,
        }
    }

    /// The length of [`edges_at`](Self::edges_at), read off the node alone.
    #[inline]
    pub fn count_at(&self, ty: EdgeType, position: usize, node: NodeId) -> usize {
        self.nodes.get(node).map_or(0, |node| node.ports.len(ty, position))
    }

    /// Each tentacle on a node, as its edge and its position there.
    pub fn tentacles_on(&self, node: NodeId) -> impl Iterator<Item = (EdgeId, usize)> {
        let ports = self.nodes.get(node).into_iter().flat_map(|record| record.ports.occupied());
        ports.flat_map(move |(ty, position)| {
            self.edges_at(ty, position, node).map(move |(edge, _)| (edge, position))
        })
    }

    /// How many tentacles of present and dormant edges lie on a node.
    pub fn degree(&self, node: NodeId) -> usize {
        self.nodes.get(node).map_or(0, |record| record.holders as usize)
    }

    /// The live nodes, in order of identity.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.nodes.iter().filter(|(_, record)| record.alive).map(|(id, _)| id)
    }

    /// The type of a node, if it is alive.
    #[inline]
    pub fn node_type(&self, node: NodeId) -> Option<NodeType> {
        self.nodes.get(node).filter(|record| record.alive).map(|record| record.ty)
    }

    /// The value of a node, if it is a number that is still remembered.
    #[inline]
    pub fn number(&self, node: NodeId) -> Option<i64> {
        let record = self.nodes.get(node)?;
        (record.kind == NodeKind::Number).then(|| self.numbers.value(node))
    }

    /// The node that is this number, if it is alive.
    pub fn node_of_number(&self, value: i64) -> Option<NodeId> {
        self.numbers.node(value).filter(|&node| self.nodes[node].alive)
    }

    /// The node that is or lately was this number. A change set may mention one that has died.
    pub fn record_of_number(&self, value: i64) -> Option<NodeId> {
        self.numbers.node(value)
    }

    /// Whether the type graph names this node, so that it never dies.
    pub fn is_pinned(&self, node: NodeId) -> bool {
        self.nodes.get(node).is_some_and(|record| record.kind == NodeKind::Pinned)
    }

    /// The live node of this name. Numbers have no names: see
    /// [`node_of_number`](Self::node_of_number).
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        self.node_names.find(name)
    }

    /// The name of a node, or `?` once it is forgotten. For a number it is the numeral.
    pub fn node_name(&self, node: NodeId) -> Name<'_> {
        match self.nodes.get(node).map(|record| record.kind) {
            Some(NodeKind::Number) => Name::of_number(self.numbers.value(node)),
            Some(NodeKind::Plain | NodeKind::Pinned) => self.node_names.name(node),
            None => Name::UNKNOWN,
        }
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.edges()).finish()
    }
}
