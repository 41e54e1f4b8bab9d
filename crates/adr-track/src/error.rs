//! Why a step on a system was refused.

use thiserror::Error;

use crate::VertexId;
use crate::graph::GraphError;
use crate::logic::{ApplyError, Clause};

/// A step may not take a system past this many vertices by copying more than a thousand of them.
pub const MAX_VERTICES_BY_COPYING: usize = 4_000_000;

/// Why a step was refused. The system is as it was.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum TrackError {
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// Never [`ApplyError::Graph`], which becomes [`TrackError::Graph`].
    #[error(transparent)]
    Apply(ApplyError),
    #[error("the vertex no longer exists")]
    StaleVertex(VertexId),
    #[error("`{name}` is not in the graph: `{production}` has refined it")]
    Refined { vertex: VertexId, name: String, production: String },
    #[error("`{name}` is missing from the graph")]
    Missing { vertex: VertexId, name: String },
    #[error("`{name}` is a leaf, so there is nothing to fold")]
    NothingToFold { vertex: VertexId, name: String },
    #[error("`{name}` cannot be folded while its child `{child_name}` is refined")]
    RefinedChild { name: String, child: VertexId, child_name: String },
    #[error("`{name}` cannot be folded, because its child `{child_name}` is fixed")]
    FixedChild { name: String, child: VertexId, child_name: String },
    #[error("the name `{name}` belongs to a missing leaf, which can only come back as `{leaf}`")]
    NotTheMissingLeaf { vertex: VertexId, name: String, leaf: String },
    #[error("`{name}` has type `{found}`, whose tentacles differ from those of `{expected}`")]
    Misfit { vertex: VertexId, name: String, expected: String, found: String },
    #[error("the subtrees to keep must lie apart from each other, at or below `{name}`")]
    StraySubtree { vertex: VertexId, name: String },
    #[error("the template needs {expected} subtrees, but {found} were given")]
    SubtreeCount { expected: usize, found: usize },
    #[error("the template belongs to another grammar")]
    ForeignTemplate,
    #[error("too many names: {given} given, but the step makes {made} to name")]
    TooManyNames { given: usize, made: usize },
    #[error(
        "too much to copy: the limit on growth by copying is {MAX_VERTICES_BY_COPYING} vertices"
    )]
    CopyLimit,
    #[error("a batch can neither copy a subtree nor pass a node")]
    NeedsTheGraph,
    #[error("the guard refuses the step: its `{0}` is false")]
    Guard(Clause),
}

impl From<ApplyError> for TrackError {
    fn from(error: ApplyError) -> Self {
        match error {
            ApplyError::Graph(error) => Self::Graph(error),
            other => Self::Apply(other),
        }
    }
}
