//! Edge replacement: applying a production.

use slotmap::Key;
use smallvec::SmallVec;

use crate::{
    Argument, EdgeId, Edit, Graph, GraphError, Mark, NodeId, Origin, Production, TypeError,
};

/// What a step gives a production: its node arguments, and names for what it makes. The rest get
/// generated names: nodes in the production's order, and edges in the right side's.
#[derive(Clone, Copy, Debug, Default)]
pub struct GivenNames<'a> {
    edges: &'a [&'a str],
    nodes: &'a [(&'a str, &'a str)],
    arguments: &'a [Argument],
}

impl<'a> GivenNames<'a> {
    /// No names: all are generated.
    pub const NONE: Self = Self { edges: &[], nodes: &[], arguments: &[] };

    /// Names for the first edges of the right side.
    pub fn edges(edges: &'a [&'a str]) -> Self {
        Self { edges, ..Self::NONE }
    }

    /// Adds names for created nodes, as (name in the production, name in the graph).
    pub fn with_nodes(self, nodes: &'a [(&'a str, &'a str)]) -> Self {
        Self { nodes, ..self }
    }

    /// Adds an argument for each of the production's node parameters.
    pub fn passing(self, arguments: &'a [Argument]) -> Self {
        Self { arguments, ..self }
    }

    /// The node arguments.
    pub fn arguments(&self) -> &'a [Argument] {
        self.arguments
    }
}

/// The instance of a right side that replaced an edge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    edges: SmallVec<[EdgeId; 4]>,
    nodes: SmallVec<[NodeId; 4]>,
}

impl Replacement {
    /// The new edges, in the order of the right side.
    #[inline]
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }

    /// The image of each node of the production, by its number.
    #[inline]
    pub fn nodes(&self) -> &[NodeId] {
        &self.nodes
    }
}

impl Graph {
    /// Replaces `edge` by a fresh copy of the right side, in time proportional to the production.
    ///
    /// Fails if the edge is not in the graph, is fixed or has another type than the left side, if
    /// the arguments do not fit the parameters, or if a name is in use or names nothing.
    pub fn apply(
        &mut self,
        production: &Production,
        edge: EdgeId,
        names: GivenNames<'_>,
    ) -> Result<Replacement, GraphError> {
        self.edit(|edit| {
            let replacement = edit.instantiate(production, edge, names)?;
            edit.remove_edge(edge)?;
            Ok(replacement)
        })
    }

    /// Checks that `edge` is in the graph, replaceable, and of the type that `production` replaces.
    #[inline]
    pub fn check_replaceable(
        &self,
        production: &Production,
        edge: EdgeId,
    ) -> Result<(), GraphError> {
        if **production.types() != *self.types {
            return Err(TypeError::Foreign.into());
        }
        let found = self.present(edge)?;
        if found.ty() != production.left() {
            return Err(GraphError::WrongType {
                edge,
                name: found.name().to_string(),
                production: production.name().into(),
                expected: self.types.edge_type_name(production.left()).into(),
                found: found.type_name().into(),
            });
        }
        match found.mark() {
            Mark::Fixed => Err(GraphError::Fixed { edge, name: found.name().to_string() }),
            Mark::Replaceable => Ok(()),
        }
    }
}

impl Edit<'_> {
    /// The first half of [`Graph::apply`]: adds the right side, and leaves `edge` to the caller.
    pub fn instantiate(
        &mut self,
        production: &Production,
        edge: EdgeId,
        names: GivenNames<'_>,
    ) -> Result<Replacement, GraphError> {
        self.graph().check_replaceable(production, edge)?;
        let (given, made) = (names.edges.len(), production.right().len());
        if given > made {
            return Err(GraphError::TooManyNames { maker: production.name().into(), given, made });
        }
        let mut replacement = Replacement { edges: SmallVec::new(), nodes: SmallVec::new() };
        replacement.nodes.extend(self.graph().present(edge)?.nodes().iter().copied());
        if production.parameters().len() + names.arguments.len() > 0 {
            production.check()?;
            let passed = self.pass(production.name(), production.parameters(), names.arguments)?;
            replacement.nodes.extend(passed);
        }
        self.create_nodes(production, names.nodes, &mut replacement.nodes)?;
        let mut tuple = SmallVec::<[NodeId; 4]>::new();
        for (index, slot) in production.right().iter().enumerate() {
            tuple.clear();
            tuple.extend(slot.nodes().iter().map(|&node| replacement.nodes[node]));
            let name = names.edges.get(index).copied().into();
            replacement.edges.push(self.add_edge(name, slot.ty(), &tuple, slot.mark())?);
        }
        Ok(replacement)
    }

    /// Named nodes come first, so that a generated name cannot take one that the step gives.
    fn create_nodes(
        &mut self,
        production: &Production,
        names: &[(&str, &str)],
        nodes: &mut SmallVec<[NodeId; 4]>,
    ) -> Result<(), GraphError> {
        nodes.resize(production.nodes().len(), NodeId::null());
        for &(local, name) in names {
            let is_created = |&number: &usize| production.origin(number) == Some(Origin::Created);
            let created = production.node_named(local).filter(is_created);
            let Some((number, ty)) =
                created.and_then(|number| Some((number, production.node_type(number)?)))
            else {
                return Err(GraphError::NoCreatedNode {
                    production: production.name().into(),
                    name: local.into(),
                });
            };
            if !nodes[number].is_null() {
                return Err(GraphError::NodeNamedTwice { name: local.into() });
            }
            nodes[number] = self.add_node(Some(name), ty)?;
        }
        for (number, (node, (_, ty))) in nodes.iter_mut().zip(production.nodes()).enumerate() {
            if node.is_null() {
                *node = match production.origin(number) {
                    Some(Origin::Number(value)) => self.number(value)?,
                    _ => self.add_node(None, ty)?,
                };
            }
        }
        Ok(())
    }
}
