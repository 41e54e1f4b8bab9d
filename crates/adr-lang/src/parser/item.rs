//! Whole files. After an error the parser resumes at the next line that starts an item or an edge.

use super::step::{STEP_WORDS, step};
use super::{BRACKETS, PARENTHESES, atom, edge, names, unclosed};
use crate::logic::text::{DefinitionText, Parsed, Parser, Problem, Report, Span, nearest};
use crate::rewrite::RuleKind;
use crate::rewrite::text::{MapText, RuleText};
use crate::syntax::{Declaration, Edge, Item, Production};

/// The words that start an item.
const KEYWORDS: &[&str] = &[
    "use",
    "node",
    "edge",
    "production",
    "rule",
    "fault",
    "map",
    "define",
    "invariant",
    "keep",
    "system",
    "apply",
    "rewrite",
    "fold",
    "add",
    "remove",
    "observe",
    "recover",
];

const CLAUSE_WORDS: [&str; 3] = ["requires", "ensures", "cost"];

pub(crate) fn items(source: &str, span: Span, report: &mut Report) -> Vec<Item> {
    let (mut parser, mut items) = (Parser::new(source, span).with_keywords(KEYWORDS), Vec::new());
    while !parser.at_end() {
        let start = parser.span();
        if let Err(problem) = item(&mut parser, &mut items, report) {
            report.add(problem);
            skip_from(&mut parser, start, at_misspelt_item);
            items.push(Item::Broken(start.to(parser.previous())));
        }
    }
    items
}

fn item(parser: &mut Parser<'_>, items: &mut Vec<Item>, report: &mut Report) -> Parsed<()> {
    let start = parser.span();
    if STEP_WORDS.contains(&parser.written()) {
        step(parser)?;
        items.push(Item::Step(start.to(parser.previous())));
    } else if parser.eat("system") {
        items.push(Item::System(start));
        block(parser, report, |_, span| items.push(Item::InitialEdge(span)))?;
    } else if parser.eat("use") {
        if !parser.written().starts_with('"') {
            return Err(parser.expected("a path in double quotes"));
        }
        items.push(Item::Use(parser.name("a path")?));
    } else {
        items.push(match declaration(parser, report)? {
            Some(declaration) => Item::Declaration(declaration.into()),
            None => Item::Broken(start.to(parser.previous())),
        });
    }
    Ok(())
}

/// `None` if errors inside it have been reported.
fn declaration(parser: &mut Parser<'_>, report: &mut Report) -> Parsed<Option<Declaration>> {
    let declaration = if parser.eat("node") {
        Declaration::Nodes(names(parser, "a node type")?)
    } else if parser.eat("edge") {
        let names = names(parser, "an edge type")?;
        let tentacles = parser.list(PARENTHESES, |parser| parser.name("a node type"))?;
        Declaration::Edges { names, tentacles }
    } else if parser.eat("production") {
        return Ok(production(parser, report)?.map(Declaration::Production));
    } else if parser.eat("rule") {
        rule(parser, RuleKind::Rule)?
    } else if parser.eat("fault") {
        rule(parser, RuleKind::Fault)?
    } else if parser.eat("map") {
        Declaration::Map(MapText::parse(parser)?)
    } else if parser.eat("define") {
        Declaration::Definition(DefinitionText::parse(parser)?)
    } else if parser.eat("invariant") {
        let name = parser.name("the invariant's name")?;
        parser.expect(":")?;
        Declaration::Invariant(name, parser.formula()?)
    } else if parser.eat("keep") {
        Declaration::Keep(names(parser, "an edge type")?)
    } else {
        return Err(not_an_item(parser));
    };
    Ok(Some(declaration))
}

fn production(parser: &mut Parser<'_>, report: &mut Report) -> Parsed<Option<Production>> {
    let name = parser.name("the production's name")?;
    let takes = parser.optional_list(BRACKETS, |parser| parser.typed("a node type"))?;
    if parser.at("(") {
        return Err(parser.expected("`:`").help("node parameters go in square brackets"));
    }
    parser.expect(":")?;
    let (left, mut right) = (atom(parser)?, Vec::new());
    let is_whole = block(parser, report, |edge, _| right.push(edge))?;
    let [requires, ensures] = parser.guards()?;
    let cost = cost(parser)?;
    Ok(is_whole.then_some(Production { name, takes, left, right, requires, ensures, cost }))
}

fn rule(parser: &mut Parser<'_>, kind: RuleKind) -> Parsed<Declaration> {
    Ok(Declaration::Rule { kind, text: RuleText::parse(parser)?, cost: cost(parser)? })
}

fn cost(parser: &mut Parser<'_>) -> Parsed<Option<u32>> {
    if !parser.eat("cost") {
        return Ok(None);
    }
    let cost = parser.written().parse().ok().filter(|&cost| cost > 0);
    if cost.is_none() || parser.peek().at(".") {
        let problem = Problem::error(format!("a cost is a whole number from 1 to {}", u32::MAX));
        let is_absent = parser.at_end() || parser.at_line_start();
        return Err(problem.at(if is_absent { parser.previous() } else { parser.span() }, ""));
    }
    parser.advance();
    Ok(cost)
}

/// `block = "{" (edge ","?)* "}"`. Tells whether every edge parsed.
fn block(
    parser: &mut Parser<'_>,
    report: &mut Report,
    mut each: impl FnMut(Edge, Span),
) -> Parsed<bool> {
    let open = parser.span();
    parser.expect("{")?;
    let mut is_whole = true;
    while !parser.eat("}") {
        if parser.at_end() || parser.at_keyword() {
            return Err(unclosed(parser, open));
        }
        let start = parser.span();
        match edge(parser) {
            Ok(edge) => each(edge, start.to(parser.previous())),
            Err(problem) => {
                report.add(problem);
                is_whole = false;
                skip_from(parser, start, at_block_entry);
            }
        }
        parser.eat(",");
    }
    Ok(is_whole)
}

fn at_block_entry(parser: &Parser<'_>) -> bool {
    parser.at("}") || (parser.at_line_start() && (parser.at("fixed") || parser.peek().at(":")))
}

fn at_misspelt_item(parser: &Parser<'_>) -> bool {
    parser.at_line_start()
        && parser.at_name()
        && !parser.written().starts_with('"')
        && (parser.peek().at_name() || parser.peek().at("{"))
        && nearest(parser.written(), KEYWORDS).is_some()
}

/// Skips to an item, or to where `stop` holds, moving past `start` so that parsing ends.
fn skip_from(parser: &mut Parser<'_>, start: Span, stop: fn(&Parser<'_>) -> bool) {
    if parser.span() == start {
        parser.advance();
    }
    while !(parser.at_end() || parser.at_keyword() || stop(parser)) {
        parser.advance();
    }
}

fn not_an_item(parser: &Parser<'_>) -> Problem {
    // The fault is in this token, not at the end of the line before.
    let problem = Parser::new(parser.source(), parser.span()).expected("a declaration or a step");
    let word = parser.written();
    if CLAUSE_WORDS.contains(&word) {
        problem.help(
            "a production or a rule ends with `requires`, `ensures` and `cost`, in this order",
        )
    } else if word == "fixed" || parser.peek().at(":") {
        problem.help("an edge goes in a `system` block, or after `add`")
    } else {
        problem.near(word, KEYWORDS.iter().chain(&CLAUSE_WORDS).chain(&["with"]))
    }
}
