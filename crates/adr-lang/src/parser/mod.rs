//! The grammar of files and steps. Formulas, patterns and terms have theirs in the core's crates.

mod item;
mod step;

pub(crate) use item::items;
pub(crate) use step::step;

use crate::graph::Mark;
use crate::logic::text::{Name, Names, Parsed, Parser, Problem, Span};
use crate::syntax::{Atom, Edge};

const PARENTHESES: [&str; 2] = ["(", ")"];
const BRACKETS: [&str; 2] = ["[", "]"];

/// `edge = "fixed"? name ":" atom`
pub(crate) fn edge(parser: &mut Parser<'_>) -> Parsed<Edge> {
    let is_fixed = parser.at("fixed") && !parser.peek().at(":") && parser.eat("fixed");
    let name = parser.name("an edge's name")?;
    if parser.at("(") {
        let help = format!("an edge has a name: `e: {}(…)`", name.written(parser.source()));
        return Err(parser.expected("`:`").help(help));
    }
    parser.expect(":")?;
    Ok(Edge {
        mark: if is_fixed { Mark::Fixed } else { Mark::Replaceable },
        name,
        atom: atom(parser)?,
    })
}

/// An atom, or an edge type alone.
pub(crate) fn type_or_atom(parser: &mut Parser<'_>) -> Parsed<(Name, Option<Atom>)> {
    let ty = parser.name("an edge type")?;
    Ok((ty, if parser.at_end() { None } else { Some(atom_of(parser, ty)?) }))
}

/// `atom = name "(" nodes? ")"`
fn atom(parser: &mut Parser<'_>) -> Parsed<Atom> {
    let ty = parser.name("an edge type")?;
    atom_of(parser, ty)
}

fn atom_of(parser: &mut Parser<'_>, ty: Name) -> Parsed<Atom> {
    let nodes = parser.list(PARENTHESES, |parser| parser.node("a node"))?;
    Ok(Atom { ty, nodes, span: ty.span().to(parser.previous()) })
}

fn names(parser: &mut Parser<'_>, wanted: &str) -> Parsed<Names> {
    parser.separated(|parser| parser.name(wanted))
}

fn unclosed(parser: &Parser<'_>, open: Span) -> Problem {
    let problem = Problem::error("this block is not closed").at(open, "opened here");
    problem.also(parser.previous().end(), "expected `}`")
}
