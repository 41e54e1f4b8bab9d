//! Why an operation on a graph was refused.

use thiserror::Error;

use crate::{EdgeId, NodeId, ProductionError, TypeError};

/// Why an operation on a graph was refused. The graph is as it was.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum GraphError {
    #[error(transparent)]
    Type(#[from] TypeError),
    #[error("the edge no longer exists")]
    StaleEdge(EdgeId),
    #[error("the node no longer exists")]
    StaleNode(NodeId),
    #[error("`{name}` is not in the graph")]
    NotPresent { edge: EdgeId, name: String },
    #[error("`{name}` is already in the graph")]
    AlreadyPresent { edge: EdgeId, name: String },
    #[error("the name `{name}` is already in use")]
    EdgeNameTaken { name: String },
    #[error("there is already a node named `{name}`")]
    NodeNameTaken { name: String },
    #[error("the node `{name}` has type `{found}`, but this tentacle needs `{expected}`")]
    NodeType { name: String, position: usize, expected: String, found: String },
    #[error("`{name}` has no tentacle {position}")]
    NoTentacle { edge: EdgeId, name: String, position: usize },
    #[error("`{name}` is fixed, so no production may replace it")]
    Fixed { edge: EdgeId, name: String },
    #[error(
        "`{production}` replaces an edge of type `{expected}`, but `{name}` has type `{found}`"
    )]
    WrongType { edge: EdgeId, name: String, production: String, expected: String, found: String },
    #[error("too many names: {given} given, but `{maker}` makes {made} to name")]
    TooManyNames { maker: String, given: usize, made: usize },
    #[error("`{production}` creates no node `{name}`")]
    NoCreatedNode { production: String, name: String },
    #[error("the created node `{name}` is named twice")]
    NodeNamedTwice { name: String },
    #[error("there is no node named `{name}`")]
    NoNode { name: String },
    #[error("these types have no numbers")]
    NoNumbers,
    #[error(
        "`{taker}` takes {expected} node argument{}, not {found}",
        if *.expected == 1 { "" } else { "s" }
    )]
    ArgumentCount { taker: String, expected: usize, found: usize },
    #[error("`{name}` has type `{found}`, but the parameter `{parameter}` needs `{expected}`")]
    ArgumentType { name: String, parameter: String, expected: String, found: String },
    #[error(transparent)]
    Production(#[from] ProductionError),
}
