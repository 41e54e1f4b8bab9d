//! Node arguments: what a step passes for a node parameter.

use crate::{Edit, Graph, GraphError, NodeId, NodeType, numeral};

/// What a step passes for a node parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Argument {
    /// A live node.
    Node(NodeId),
    /// A number, live or not.
    Number(i64),
}

impl From<NodeId> for Argument {
    fn from(node: NodeId) -> Self {
        Self::Node(node)
    }
}

impl From<i64> for Argument {
    fn from(value: i64) -> Self {
        Self::Number(value)
    }
}

impl Graph {
    /// Reads `text` as an argument of type `ty`: a numeral for `int`, and otherwise the name of a
    /// live node. The node's own type is checked when the argument is used.
    pub fn argument(&self, text: &str, ty: NodeType) -> Result<Argument, GraphError> {
        if self.types.is_number(ty) {
            return Ok(Argument::Number(numeral(text)?));
        }
        let node = self.node_named(text).ok_or_else(|| GraphError::NoNode { name: text.into() })?;
        Ok(Argument::Node(node))
    }
}

impl Edit<'_> {
    /// The nodes that `arguments` stand for, after checking them against the `parameters` of the
    /// production or rule called `taker`. A number that is not live lasts until the edit ends.
    pub fn pass<'p>(
        &mut self,
        taker: &str,
        parameters: impl ExactSizeIterator<Item = (&'p str, NodeType)>,
        arguments: &[Argument],
    ) -> Result<Vec<NodeId>, GraphError> {
        if parameters.len() != arguments.len() {
            let (expected, found) = (parameters.len(), arguments.len());
            return Err(GraphError::ArgumentCount { taker: taker.into(), expected, found });
        }
        let checked = |((parameter, expected), &argument): ((&str, NodeType), &Argument)| {
            let node = match argument {
                Argument::Node(node) => node,
                Argument::Number(value) => self.number(value)?,
            };
            let graph = self.graph();
            match graph.node_type(node) {
                Some(found) if found == expected => Ok(node),
                Some(found) => Err(GraphError::ArgumentType {
                    name: graph.node_name(node).to_string(),
                    parameter: parameter.into(),
                    expected: graph.types.node_type_name(expected).into(),
                    found: graph.types.node_type_name(found).into(),
                }),
                None => Err(GraphError::StaleNode(node)),
            }
        };
        parameters.zip(arguments).map(checked).collect()
    }
}
