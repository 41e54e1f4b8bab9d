//! Changing a graph: the checked elementary operations, grouped into atomic edits.

use smallvec::SmallVec;

use crate::graph::{EdgeRecord, NodeKind, NodeRecord};
use crate::{
    Change, Edge, EdgeId, EdgeType, Graph, GraphError, Mark, NodeId, NodeType, Status, TypeError,
    numeral,
};

/// Where a new edge gets its name.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Naming<'a> {
    /// `_n`, for the least n that is not in use.
    #[default]
    Generated,
    /// This text.
    Given(&'a str),
    /// The name of an edge that was just removed.
    After(EdgeId),
    /// `_n`, for this n.
    Serial(u32),
}

impl<'a> From<&'a str> for Naming<'a> {
    fn from(name: &'a str) -> Self {
        Self::Given(name)
    }
}

impl<'a> From<Option<&'a str>> for Naming<'a> {
    #[inline]
    fn from(name: Option<&'a str>) -> Self {
        name.map_or(Self::Generated, Self::Given)
    }
}

/// An operation under way: see [`Graph::edit`]. Each method takes time in the edge's arity.
#[derive(Debug)]
pub struct Edit<'g> {
    graph: &'g mut Graph,
}

impl Graph {
    /// Adds an edge on the nodes of these names, and creates those that do not exist. On an `int`
    /// tentacle the name is a numeral.
    ///
    /// Fails on a name in use, the wrong number of nodes, or a node of the wrong type.
    pub fn add_edge<'a>(
        &mut self,
        name: impl Into<Naming<'a>>,
        ty: EdgeType,
        nodes: &[&str],
        mark: Mark,
    ) -> Result<EdgeId, GraphError> {
        self.edit(|edit| {
            let mut ids = SmallVec::<[NodeId; 4]>::new();
            edit.graph.types.check_arity(ty, nodes.len())?;
            for (position, &node) in nodes.iter().enumerate() {
                let ty = edit.graph.types.tentacles(ty)[position];
                ids.push(if edit.graph.types.is_number(ty) {
                    edit.number(numeral(node)?)?
                } else {
                    edit.graph.node_named(node).unwrap_or_else(|| edit.create_node(Some(node), ty))
                });
            }
            edit.add_edge(name.into(), ty, &ids, mark)
        })
    }

    /// Removes an edge, and the nodes that only it held. Fails if it no longer exists.
    pub fn remove_edge(&mut self, edge: EdgeId) -> Result<(), GraphError> {
        self.edit(|edit| edit.remove_edge(edge))
    }

    /// Runs `operation` as one step. If it fails, all that it did is taken back; if not, the
    /// nodes that it left without an edge go.
    #[inline]
    pub fn edit<T, E>(
        &mut self,
        operation: impl FnOnce(&mut Edit<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.forget_the_distant_past();
        let result = operation(&mut Edit { graph: self });
        match result {
            Ok(_) => self.finish_step(),
            Err(_) => self.take_back_step(),
        }
        result
    }

    #[inline]
    pub(crate) fn present(&self, edge: EdgeId) -> Result<Edge<'_>, GraphError> {
        match self.live(edge)? {
            found if found.status() == Status::Present => Ok(found),
            found => Err(GraphError::NotPresent { edge, name: found.name().to_string() }),
        }
    }

    #[inline]
    fn live(&self, edge: EdgeId) -> Result<Edge<'_>, GraphError> {
        match self.record(edge) {
            Some(found) if found.status() != Status::Gone => Ok(found),
            _ => Err(GraphError::StaleEdge(edge)),
        }
    }
}

impl Edit<'_> {
    /// The graph, as the edit has left it so far.
    #[inline]
    pub fn graph(&self) -> &Graph {
        self.graph
    }

    /// Creates a node, with a generated name if none is given. Fails on a name in use, and for
    /// `int`: see [`number`](Self::number).
    #[inline]
    pub fn add_node(&mut self, name: Option<&str>, ty: NodeType) -> Result<NodeId, GraphError> {
        self.check_creatable(ty)?;
        match name {
            Some(name) if self.graph.node_named(name).is_some() => {
                Err(GraphError::NodeNameTaken { name: name.into() })
            }
            _ => Ok(self.create_node(name, ty)),
        }
    }

    /// Creates a node that is named when the edit ends, so that it can succeed one which the edit
    /// lets die. It is then `_n` for this n if that is free, and gets a generated name if not.
    #[inline]
    pub fn add_node_with_serial(
        &mut self,
        serial: u32,
        ty: NodeType,
    ) -> Result<NodeId, GraphError> {
        self.check_creatable(ty)?;
        let graph = &mut *self.graph;
        let node =
            graph.nodes.insert(NodeRecord { alive: true, ..NodeRecord::new(ty, NodeKind::Plain) });
        graph.node_names.label_with_serial(node, serial);
        graph.node_count += 1;
        graph.note(Change::NodeAdded(node));
        graph.loose_nodes.push(node);
        graph.unnamed_nodes.push(node);
        Ok(node)
    }

    #[inline]
    fn check_creatable(&self, ty: NodeType) -> Result<(), TypeError> {
        if ty.index() >= self.graph.types.node_types().len() {
            Err(TypeError::Foreign)
        } else if self.graph.types.is_number(ty) {
            Err(TypeError::NamedNumber)
        } else {
            Ok(())
        }
    }

    /// The node that is this number, brought to life if need be. Fails unless the type graph has
    /// [numbers](crate::TypeGraph::add_number_type).
    pub fn number(&mut self, value: i64) -> Result<NodeId, GraphError> {
        let graph = &mut *self.graph;
        if let Some(node) = graph.node_of_number(value) {
            return Ok(node);
        }
        let ty = graph.types.number_type().ok_or(GraphError::NoNumbers)?;
        let new_node = || graph.nodes.insert(NodeRecord::new(ty, NodeKind::Number));
        let node = graph.numbers.revive(value, new_node);
        graph.record_and_make(Change::NodeAdded(node));
        graph.loose_nodes.push(node);
        Ok(node)
    }

    /// Adds an edge. Fails on a name in use, or on nodes that do not fit the type.
    #[inline]
    pub fn add_edge(
        &mut self,
        name: Naming<'_>,
        ty: EdgeType,
        nodes: &[NodeId],
        mark: Mark,
    ) -> Result<EdgeId, GraphError> {
        self.create_edge(name, ty, nodes, mark, Status::Present)
    }

    /// Like [`add_edge`](Self::add_edge), but the edge starts out of the graph.
    #[inline]
    pub fn add_dormant_edge(
        &mut self,
        name: Naming<'_>,
        ty: EdgeType,
        nodes: &[NodeId],
        mark: Mark,
    ) -> Result<EdgeId, GraphError> {
        self.create_edge(name, ty, nodes, mark, Status::Dormant)
    }

    /// Removes a present or dormant edge.
    #[inline]
    pub fn remove_edge(&mut self, edge: EdgeId) -> Result<(), GraphError> {
        let from = self.graph.live(edge)?.status();
        self.graph.record_and_make(Change::Edge { edge, from, to: Status::Gone });
        Ok(())
    }

    /// Makes a present edge dormant.
    #[inline]
    pub fn set_aside(&mut self, edge: EdgeId) -> Result<(), GraphError> {
        self.graph.present(edge)?;
        self.graph.record_and_make(Change::Edge {
            edge,
            from: Status::Present,
            to: Status::Dormant,
        });
        Ok(())
    }

    /// Makes a dormant edge present.
    pub fn put_back(&mut self, edge: EdgeId) -> Result<(), GraphError> {
        let found = self.graph.live(edge)?;
        if found.status() == Status::Present {
            return Err(GraphError::AlreadyPresent { edge, name: found.name().to_string() });
        }
        self.graph.record_and_make(Change::Edge {
            edge,
            from: Status::Dormant,
            to: Status::Present,
        });
        Ok(())
    }

    /// Moves one tentacle of a present or dormant edge to another node of the same type.
    #[inline]
    pub fn reattach(
        &mut self,
        edge: EdgeId,
        position: usize,
        to: NodeId,
    ) -> Result<(), GraphError> {
        let found = self.graph.live(edge)?;
        let Some(&from) = found.nodes().get(position) else {
            return Err(GraphError::NoTentacle { edge, name: found.name().to_string(), position });
        };
        if from != to {
            self.check_node(to, position, self.graph.nodes[from].ty)?;
            self.graph.record_and_make(Change::Reattached {
                edge,
                position: position as u8,
                from,
                to,
            });
        }
        Ok(())
    }

    /// Like [`reattach`](Self::reattach) for each of these edges and positions, but faster where
    /// neighbours in the list come from one node.
    pub fn reattach_all(
        &mut self,
        mut tentacles: &[(EdgeId, usize)],
        to: NodeId,
    ) -> Result<(), GraphError> {
        while let Some((&(edge, position), rest)) = tentacles.split_first() {
            let from = self.graph.live(edge)?.nodes().get(position).copied();
            self.reattach(edge, position, to)?;
            let from = from.filter(|&from| from != to);
            tentacles = &rest[from.map_or(0, |from| self.graph.move_tentacles(rest, from, to))..];
        }
        Ok(())
    }

    #[inline]
    fn check_node(
        &self,
        node: NodeId,
        position: usize,
        expected: NodeType,
    ) -> Result<(), GraphError> {
        let fits = self.graph.node_type(node) == Some(expected);
        if fits { Ok(()) } else { Err(self.misfit(node, position, expected)) }
    }

    #[cold]
    fn misfit(&self, node: NodeId, position: usize, expected: NodeType) -> GraphError {
        let Some(found) = self.graph.node_type(node) else { return GraphError::StaleNode(node) };
        GraphError::NodeType {
            name: self.graph.node_name(node).to_string(),
            position,
            expected: self.graph.types.node_type_name(expected).into(),
            found: self.graph.types.node_type_name(found).into(),
        }
    }

    fn create_node(&mut self, name: Option<&str>, ty: NodeType) -> NodeId {
        let graph = &mut *self.graph;
        let node = graph.nodes.insert(NodeRecord::new(ty, NodeKind::Plain));
        match name {
            Some(name) => graph.node_names.label_with_text(node, name),
            None => graph.node_names.label_with_number(node),
        }
        graph.record_and_make(Change::NodeAdded(node));
        graph.loose_nodes.push(node);
        node
    }

    fn create_edge(
        &mut self,
        name: Naming<'_>,
        ty: EdgeType,
        nodes: &[NodeId],
        mark: Mark,
        status: Status,
    ) -> Result<EdgeId, GraphError> {
        let tentacles = self.graph.types.check_arity(ty, nodes.len())?;
        for (position, (&node, &expected)) in nodes.iter().zip(tentacles).enumerate() {
            self.check_node(node, position, expected)?;
        }
        self.check_name(name)?;
        let graph = &mut *self.graph;
        let nodes = match *nodes {
            [a, b] => SmallVec::from_buf([a, b]),
            _ => SmallVec::from_slice(nodes),
        };
        let edge = graph.edges.insert(EdgeRecord { nodes, row: 0, ty, mark, status: Status::Gone });
        match name {
            Naming::Generated => graph.edge_names.label_with_number(edge),
            Naming::Given(name) => graph.edge_names.label_with_text(edge, name),
            Naming::Serial(serial) => graph.edge_names.label_with_serial(edge, serial),
            Naming::After(model) => graph.edge_names.label_like(edge, model),
        }
        graph.record_and_make(Change::Edge { edge, from: Status::Gone, to: status });
        Ok(edge)
    }

    #[inline]
    fn check_name(&self, name: Naming<'_>) -> Result<(), GraphError> {
        let graph = &*self.graph;
        match name {
            Naming::Given(name) if graph.edge_names.find(name).is_some() => {
                Err(GraphError::EdgeNameTaken { name: name.into() })
            }
            Naming::Serial(serial) if graph.edge_names.has_serial(serial) => {
                Err(GraphError::EdgeNameTaken { name: format!("_{serial}") })
            }
            Naming::After(model) if !graph.edges.contains_key(model) => {
                Err(GraphError::StaleEdge(model))
            }
            Naming::After(model) if graph.edge_names.is_taken(model) => {
                Err(GraphError::EdgeNameTaken { name: graph.edge_name(model).to_string() })
            }
            _ => Ok(()),
        }
    }
}
