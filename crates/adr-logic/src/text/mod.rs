//! Formulas from text, and the parts to embed them in a language of your own.
//!
//! For one formula, [`Formula::parse`] or [`Invariant::parse`] is all that it takes. The rest of
//! this module is what those are made of. A [`Parser`] turns text into trees of [`Span`]s, without
//! knowing any type. A [`Context`] then looks their names up, and goes on after an error, so that
//! one [`Report`] holds many [`Problem`]s. Patterns, terms and `.adr` files are read this way.
//!
//! ```
//! use adr_logic::graph::TypeGraph;
//! use adr_logic::text;
//!
//! let mut types = TypeGraph::new();
//! let port = types.add_node_type("Port")?;
//! types.add_edge_type("Client", &[port])?;
//! types.add_edge_type("Server", &[port])?;
//!
//! // A language of one sentence: "alert" name "unless" formula
//! let source = "alert lonely unless forall Client(port). Server(prot)";
//! let ((name, _formula), warnings) = text::read(source, |parser, cx| {
//!     parser.expect("alert")?;
//!     let name = parser.name("the alert's name")?;
//!     parser.expect("unless")?;
//!     let formula = cx.formula(&types, &[], &parser.formula()?);
//!     Ok(formula.map(|formula| (cx.text(name), formula)))
//! })?;
//! assert_eq!(name, "lonely");
//! assert_eq!(
//!     warnings[0].to_string(),
//!     "1:49: the variable `prot` is used only once, so it is any node; did you mean `port`?"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod comparison;
mod context;
mod definition;
mod elaborate;
mod lexer;
mod lone;
mod name;
mod near;
mod parser;
mod problem;
mod scope;
mod span;
mod syntax;
mod trivial;

use std::sync::Arc;

use adr_graph::{NodeType, TypeGraph};

pub use context::Context;
pub use definition::DefinitionText;
pub use name::{Name, code, printable, quote};
pub use near::nearest;
pub use parser::{Names, Parsed, Parser};
pub use problem::{Problem, Report, every};
pub use scope::Variable;
pub use span::Span;
pub use syntax::FormulaText;

use crate::{Definition, Formula, Invariant, Query};

/// Reads a whole text with `reader`, and returns what that made of it, with the warnings.
///
/// `reader` returns `None` only once the context has reported an error. The first error is the
/// result, as is text that `reader` leaves over.
pub fn read<'a, T>(
    source: &'a str,
    reader: impl FnOnce(&mut Parser<'a>, &mut Context<'a, '_>) -> Parsed<Option<T>>,
) -> Parsed<(T, Vec<Problem>)> {
    if u32::try_from(source.len()).is_err() {
        return Err(Problem::error("the text passes the limit of 4 GiB"));
    }
    let (mut parser, mut report) =
        (Parser::new(source, Span::new(0..source.len())), Report::default());
    let mut cx = Context::new(source, &mut report);
    let read = reader(&mut parser, &mut cx);
    cx.warn_of_lone_variables(|_| false);
    let located = |problem: Problem| problem.located_in(source);
    let value = read.and_then(|it| parser.expect_end("the end of the text").map(|()| it));
    match value.map_err(located)? {
        Some(value) if report.errors() == 0 => {
            Ok((value, report.into_problems().into_iter().map(located).collect()))
        }
        _ => Err(located(report.into_cause())),
    }
}

impl Formula {
    /// Reads a formula with no free variable, such as `forall Client(p). Server(p)`.
    ///
    /// The error has the line and column. For the warnings too, see [`read`].
    pub fn parse(types: &TypeGraph, text: &str) -> Parsed<Self> {
        Self::parse_with(types, text, &[])
    }

    /// Like [`parse`](Self::parse), for a formula whose free variables are among `parameters`.
    pub fn parse_with(
        types: &TypeGraph,
        text: &str,
        parameters: &[(&str, NodeType)],
    ) -> Parsed<Self> {
        let scope: Vec<_> = parameters.iter().map(|&(name, ty)| Variable::new(name, ty)).collect();
        Ok(read(text, |parser, cx| Ok(cx.formula(types, &scope, &parser.formula()?)))?.0)
    }
}

impl Definition {
    /// Reads a definition, such as `uses(a: Module, b: Module): Imports+(a, b)`. To use it in the
    /// text of a formula, see [`Context::allow`].
    pub fn parse(types: &Arc<TypeGraph>, text: &str) -> Parsed<Self> {
        Ok(read(text, |parser, cx| Ok(cx.define(types, &[&DefinitionText::parse(parser)?]).pop()))?
            .0)
    }
}

impl Query {
    /// Reads and compiles a formula whose free variables are among `parameters`.
    pub fn parse(
        types: &Arc<TypeGraph>,
        text: &str,
        parameters: &[(&str, NodeType)],
    ) -> Parsed<Self> {
        let formula = Formula::parse_with(types, text, parameters)?;
        Self::new(types, formula, parameters).map_err(|error| Problem::error(error.to_string()))
    }
}

impl Invariant {
    /// Reads and compiles an invariant's formula.
    pub fn parse(types: &Arc<TypeGraph>, name: &str, text: &str) -> Parsed<Self> {
        let formula = Formula::parse(types, text)?;
        Self::new(types, name, formula).map_err(|error| Problem::error(error.to_string()))
    }
}
