//! Why a formula, a grammar or a step was refused.

use adr_graph::{EdgeId, GraphError, ProductionError, TypeError};
use thiserror::Error;

use crate::{
    Clause, MAX_EXPANSION, MAX_NESTING, MAX_PRECONDITION_SIZE, MAX_VIOLATIONS, ProductionId,
};

/// Why a formula or grammar was refused.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum LogicError {
    #[error(transparent)]
    Type(#[from] TypeError),
    #[error("the variable `{name}` is not bound here")]
    Unbound { name: String },
    #[error("the formula nests too deeply: the limit on nesting is {MAX_NESTING}")]
    NestingLimit,
    #[error(
        "the weakest precondition of `{production}` is too large: the limit on its size is {MAX_PRECONDITION_SIZE}"
    )]
    PreconditionLimit { production: String },
    #[error("`{invariant}` has too many violations to list: the limit is {MAX_VIOLATIONS} in all")]
    ViolationLimit { invariant: String },
    #[error("the formula has {expected} free variables, but {found} nodes were given")]
    Assignment { expected: usize, found: usize },
    #[error("`{name}` is declared twice")]
    Duplicate { name: String },
    #[error("`{name}` has type `{found}`, but only a number can stand here")]
    NotANumber { name: String, found: String },
    #[error("a path needs edges whose first two tentacles have one type, and `{name}` has not")]
    NotAPath { name: String },
    #[error("a path of `{name}` needs a node at each end, and `_` is none")]
    OpenPath { name: String },
    #[error("`{name}` has type `{found}`, but `{definition}` needs `{expected}` for `{parameter}`")]
    ArgumentType {
        name: String,
        definition: String,
        parameter: String,
        expected: String,
        found: String,
    },
    #[error("the definitions expand too far: the limit is {MAX_EXPANSION} subformulas")]
    ExpansionLimit,
    #[error("the five core forms cannot express {what}")]
    BeyondCore { what: &'static str },
    #[error("SMT-LIB's first-order logic cannot express {what}")]
    BeyondSmtLib { what: &'static str },
    #[error(transparent)]
    Production(#[from] ProductionError),
    #[error("the evaluation was interrupted")]
    Interrupted,
}

/// Why an asserted production was not applied. The graph is as it was.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum ApplyError {
    #[error(transparent)]
    Graph(#[from] GraphError),
    #[error("the production belongs to another grammar")]
    UnknownProduction(ProductionId),
    #[error("the contract of `{production}` refuses `{name}`: its `{clause}` is false")]
    Contract { clause: Clause, production: String, edge: EdgeId, name: String },
    #[error("the step was interrupted while its contract was being read")]
    Interrupted,
}
