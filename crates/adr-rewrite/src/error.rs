//! Why a rule was refused, or could not be applied.

use thiserror::Error;

use crate::graph::{GraphError, TypeError};
use crate::logic::Clause;
use crate::track::{TrackError, VertexId};

/// How deeply a pattern or term may nest.
pub const MAX_TERM_NESTING: usize = 200;

/// How many terms a side of a rule may have, how many parameters the rule, and how many clauses a
/// map. The unfolding of a rule that calls maps has no limit.
pub const MAX_RULE_SIZE: usize = 4096;

/// Why a pattern, term or rule is not well formed, and where.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{cause}")]
pub struct RuleError {
    site: Site,
    cause: SortError,
}

/// A place in a rule, or in a clause of a map. Patterns and terms are counted in pre-order, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Site {
    /// The rule as a whole.
    Name,
    /// The declaration of a parameter.
    Parameter(usize),
    /// A pattern of the left side.
    Left(usize),
    /// A term of the right side, or of a term that stands alone.
    Right(usize),
    /// Which argument of a step, and a term within it.
    Argument(usize, usize),
    /// The declaration of a node parameter.
    NodeParameter(usize),
}

/// What is wrong with a pattern, term or rule.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum SortError {
    #[error("a type, production or rule belongs to another grammar")]
    Foreign,
    #[error("`{name}` is declared twice")]
    Duplicate { name: String },
    #[error("`{production}` takes {expected} argument{}, not {found}", plural(*.expected))]
    Arity { production: String, expected: usize, found: usize },
    #[error("this has sort `{found}`, but its place needs `{expected}`")]
    Sort { expected: String, found: String },
    #[error("`{found}` cannot stand for `{expected}`, because their tentacles differ")]
    Incompatible { expected: String, found: String },
    #[error("the variable `{name}` has sort `{first}`, and here `{second}`")]
    TwoSorts { name: String, first: String, second: String },
    #[error("`{name}` stands alone, so it needs a type: `{name} is …`")]
    Untyped { name: String },
    #[error("`{name}` is neither a variable of the left side nor a parameter")]
    Unbound { name: String },
    #[error("the parameter `{name}` may stand on the right side only")]
    ParameterOnLeft { name: String },
    #[error("an argument is a closed term, so it cannot name the variable `{name}`")]
    OpenArgument { name: String },
    #[error("the term nests too deeply: the limit on nesting is {MAX_TERM_NESTING}")]
    NestingLimit,
    #[error("the rule is too large: the limit on the size of a side is {MAX_RULE_SIZE}")]
    SizeLimit,
    #[error("the map is too large: the limit on its clauses is {MAX_RULE_SIZE}")]
    ClauseLimit,
    #[error("`{taker}` takes {expected} node{}, not {found}", plural(*.expected))]
    NodeCount { taker: String, expected: usize, found: usize },
    #[error("the node `{name}` is bound twice; give it two names and compare them in `requires`")]
    NodeBoundTwice { name: String },
    #[error("`{name}` is a numeral, but only a name can stand here; compare it in `requires`")]
    BindsNumeral { name: String },
    #[error("`{name}` is neither a node of the left side nor a node parameter")]
    UnboundNode { name: String },
    #[error("the node `{name}` has type `{found}`, but its place needs `{expected}`")]
    NodeType { name: String, expected: String, found: String },
    #[error(transparent)]
    Numeral(TypeError),
    #[error("`{map}` can only be called on a variable of the left side")]
    CallOnTerm { map: String },
    #[error("`{map}` is called on `{name}`, which must then stand nowhere else on either side")]
    CalledElsewhere { map: String, name: String },
    #[error("`{name}` is the clause's whole pattern, so a call on it might never end")]
    CallOnWholePattern { name: String },
}

/// Why a rule was not applied. The system is as it was.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum RewriteError {
    #[error(transparent)]
    Track(#[from] TrackError),
    #[error("`{rule}` does not match at `{name}`: {why}")]
    NoMatch { rule: String, vertex: VertexId, name: String, why: Box<Mismatch> },
    #[error("`{rule}` takes {expected} argument{}, not {found}", plural(*.expected))]
    TooManyArguments { rule: String, expected: usize, found: usize },
    #[error(transparent)]
    Argument(#[from] RuleError),
    #[error("`{rule}` is refused at `{name}`: its `{clause}` is false")]
    Guard { clause: Clause, rule: String, vertex: VertexId, name: String },
    #[error("`{rule}` needs the graph, so it cannot be applied in a batch")]
    NeedsTheGraph { rule: String },
    #[error("the step was interrupted while its guard was being read")]
    Interrupted,
}

/// The first thing that keeps a pattern from matching.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum Mismatch {
    #[error("the system has another grammar")]
    Foreign,
    #[error("`{name}` is a leaf, where the pattern has `{expected}`")]
    Leaf { name: String, expected: String },
    #[error("`{name}` is refined by `{found}`, where the pattern has `{expected}`")]
    Production { name: String, expected: String, found: String },
    #[error("`{name}` has type `{found}`, where the pattern has `{expected}`")]
    Type { name: String, expected: String, found: String },
    #[error("`{variable}` is repeated, but the graphs at `{first}` and `{second}` differ")]
    Different { variable: String, first: String, second: String },
    #[error("no clause of `{map}` fits `{name}`")]
    NoClause { map: String, vertex: VertexId, name: String },
}

impl From<GraphError> for RewriteError {
    fn from(error: GraphError) -> Self {
        Self::Track(error.into())
    }
}

impl RuleError {
    pub(crate) fn new(site: Site, cause: SortError) -> Self {
        Self { site, cause }
    }

    /// Where it is.
    pub fn site(&self) -> Site {
        self.site
    }

    /// What it is.
    pub fn cause(&self) -> &SortError {
        &self.cause
    }
}

fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}
