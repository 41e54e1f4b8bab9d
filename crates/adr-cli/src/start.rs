//! `--as` and `--effort`: the edge that a parse starts from, and how long it may search.

use std::fmt;
use std::sync::Arc;

use adr_lang::{parse_start, quote};
use adr_recover::graph::Graph;
use adr_recover::logic::Grammar;
use adr_recover::track::parse::{DEFAULT_BUDGET, Outcome, Parser};

use crate::report::text;
use crate::status::Failure;

#[derive(Debug, clap::Args)]
pub(crate) struct StartArgs {
    /// The edge to start from: 'Type(node, node)', or Type to leave its nodes open
    #[arg(long = "as", value_name = "EDGE")]
    start: String,

    /// Search this many times as long before giving up
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=1000))]
    effort: u64,
}

/// A parser with its start edge. It displays as that edge.
pub(crate) struct Start {
    parser: Parser,
    type_name: String,
    nodes: Option<Vec<String>>,
}

impl StartArgs {
    pub(crate) fn read(&self, grammar: &Arc<Grammar>) -> Result<Start, Failure> {
        let (ty, nodes) = parse_start(grammar.types(), &self.start)?;
        let parser = Parser::new(grammar, ty).map_err(|error| Failure::new(error.to_string()))?;
        let type_name = quote(grammar.types().edge_type_name(ty)).into_owned();
        Ok(Start { parser: parser.with_budget(self.effort * DEFAULT_BUDGET), type_name, nodes })
    }
}

impl Start {
    pub(crate) fn parse<'g>(&self, graph: &'g Graph) -> Result<Outcome<'g>, Failure> {
        let outcome = match &self.nodes {
            None => self.parser.parse(graph),
            Some(nodes) => {
                self.parser.parse_at(graph, &Vec::from_iter(nodes.iter().map(|it| &**it)))
            }
        };
        outcome.map_err(|error| Failure::new(format!("cannot start from `{self}`: {error}")))
    }
}

impl fmt::Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.type_name)?;
        self.nodes.iter().try_for_each(|nodes| write!(f, "({})", text::names(nodes)))
    }
}
