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

    /// Checks `arguments` against the `parameters` of the production or rule called `taker`: each
    /// needs a number or a live node, of its type.
    pub fn check_arguments<'p>(
        &self,
        taker: &str,
        parameters: impl ExactSizeIterator<Item = (&'p str, NodeType)>,
        arguments: &[Argument],
    ) -> Result<(), GraphError> {
        if parameters.len() != arguments.len() {
            let (expected, found) = (parameters.len(), arguments.len());
            return Err(GraphError::ArgumentCount { taker: taker.into(), expected, found });
        }
        for ((parameter, expected), &argument) in parameters.zip(arguments) {
            let found = match argument {
                Argument::Node(node) => self.node_type(node).ok_or(GraphError::StaleNode(node))?,
                Argument::Number(_) => self.types.number_type().ok_or(GraphError::NoNumbers)?,
            };
            if found != expected {
                return Err(GraphError::ArgumentType {
                    name: match argument {
                        Argument::Node(node) => self.node_name(node).to_string(),
                        Argument::Number(value) => value.to_string(),
                    },
                    parameter: parameter.into(),
                    expected: self.types.node_type_name(expected).into(),
                    found: self.types.node_type_name(found).into(),
                });
            }
        }
        Ok(())
    }
}

impl Edit<'_> {
    /// The nodes that `arguments` stand for, after [checking](Graph::check_arguments) them. A number
    /// that is not live lasts until the edit ends.
    pub fn pass<'p>(
        &mut self,
        taker: &str,
        parameters: impl ExactSizeIterator<Item = (&'p str, NodeType)>,
        arguments: &[Argument],
    ) -> Result<Vec<NodeId>, GraphError> {
        self.graph().check_arguments(taker, parameters, arguments)?;
        let node = |&argument: &Argument| match argument {
            Argument::Node(node) => Ok(node),
            Argument::Number(value) => self.number(value),
        };
        arguments.iter().map(node).collect()
    }
}
