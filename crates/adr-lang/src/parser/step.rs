//! Steps.

use super::{BRACKETS, PARENTHESES, edge, names, unclosed};
use crate::logic::text::{Name, Names, Parsed, Parser};
use crate::rewrite::text::TermText;
use crate::syntax::Step;

pub(super) const STEP_WORDS: [&str; 7] =
    ["apply", "rewrite", "fold", "add", "remove", "observe", "recover"];

pub(crate) fn step(parser: &mut Parser<'_>) -> Parsed<Step> {
    if parser.eat("apply") {
        apply(parser)
    } else if parser.eat("rewrite") {
        rewrite(parser)
    } else if parser.eat("fold") {
        parser.name("a vertex").map(Step::Fold)
    } else if parser.eat("add") {
        edge(parser).map(Step::Add)
    } else if parser.eat("remove") {
        parser.name("an edge").map(Step::Remove)
    } else if parser.eat("observe") {
        observe(parser)
    } else if parser.eat("recover") {
        Ok(Step::Recover)
    } else {
        let help = "a step starts with `apply`, `rewrite`, `fold`, `add`, `remove`, `observe` or `recover`";
        Err(parser.expected("a step").near(parser.written(), STEP_WORDS).or_help(help))
    }
}

fn apply(parser: &mut Parser<'_>) -> Parsed<Step> {
    let (production, passes) = (parser.name("a production")?, passes(parser)?);
    if parser.at("(") {
        return Err(parser.expected("`to`").help("node arguments go in square brackets"));
    }
    parser.expect("to")?;
    let (edge, names) = (parser.name("an edge")?, new_names(parser)?);
    let nodes = if parser.eat("with") { parser.separated(binding)? } else { Vec::new() };
    Ok(Step::Apply { production, passes, edge, names, nodes })
}

fn rewrite(parser: &mut Parser<'_>) -> Parsed<Step> {
    let (rule, passes) = (parser.name("a rule")?, passes(parser)?);
    let arguments = parser.optional_list(PARENTHESES, TermText::parse)?;
    parser.expect("at")?;
    let vertex = parser.name("a vertex")?;
    Ok(Step::Rewrite { rule, passes, arguments, vertex, names: new_names(parser)? })
}

/// `"observe" names block`. A snapshot is taken whole or not at all, so the first error ends it.
fn observe(parser: &mut Parser<'_>) -> Parsed<Step> {
    let (types, open, mut edges) = (names(parser, "an edge type")?, parser.span(), Vec::new());
    parser.expect("{")?;
    while !parser.eat("}") {
        if parser.at_end() || parser.at_keyword() {
            return Err(unclosed(parser, open));
        }
        edges.push(edge(parser)?);
        parser.eat(",");
    }
    Ok(Step::Observe { types, edges })
}

fn passes(parser: &mut Parser<'_>) -> Parsed<Names> {
    parser.optional_list(BRACKETS, |parser| parser.node("a node"))
}

fn new_names(parser: &mut Parser<'_>) -> Parsed<Names> {
    if parser.eat("as") { names(parser, "a name") } else { Ok(Names::new()) }
}

fn binding(parser: &mut Parser<'_>) -> Parsed<(Name, Name)> {
    let node = parser.name("a node of the production")?;
    parser.expect("=")?;
    Ok((node, parser.name("a name")?))
}
