//! Patterns, terms and rules from text, and back.
//!
//! [`Rule::parse`], [`Pattern::parse`] and [`Term::parse`] read one each. To embed them in a
//! language of your own, parse the types of this module with a [`Parser`](crate::logic::text::Parser),
//! and resolve them in a [`Context`](crate::logic::text::Context).

mod elaborate;
mod print;
mod syntax;

use std::sync::Arc;

pub use syntax::{MapText, PatternText, RuleText, TermText};

use crate::logic::Grammar;
use crate::logic::text::{Parsed, read};
use crate::{MapSet, Pattern, Rule, RuleKind, Term};

impl Pattern {
    /// Reads a pattern, such as `then(x, y is Stage)`. The error has the line and column.
    pub fn parse(grammar: &Grammar, text: &str) -> Parsed<Self> {
        Ok(read(text, |parser, cx| Ok(PatternText::parse(parser)?.resolve(cx, grammar, None)))?.0)
    }
}

impl Term {
    /// Reads a term, such as `then(x, new Stage)`. The error has the line and column.
    pub fn parse(grammar: &Grammar, text: &str) -> Parsed<Self> {
        Ok(read(text, |parser, cx| Ok(TermText::parse(parser)?.resolve(cx, grammar, None)))?.0)
    }
}

impl Rule {
    /// Reads and compiles a rule, such as `swap: then(x, y) => then(y, x)`. The word `rule` or
    /// `fault` may come first, as it does when a rule is displayed.
    pub fn parse(grammar: &Arc<Grammar>, text: &str) -> Parsed<Self> {
        Self::parse_calling(&Arc::new(MapSet::new(grammar)), text)
    }

    /// Like [`parse`](Self::parse), for a rule that may call these maps.
    pub fn parse_calling(maps: &Arc<MapSet>, text: &str) -> Parsed<Self> {
        let (rule, _) = read(text, |parser, cx| {
            let has_keyword = parser.peek().at_name();
            let is_fault = has_keyword && !parser.eat("rule") && parser.eat("fault");
            let kind = if is_fault { RuleKind::Fault } else { RuleKind::Rule };
            Ok(RuleText::parse(parser)?.resolve(cx, maps).map(|rule| rule.with_kind(kind)))
        })?;
        Ok(rule)
    }
}

impl MapSet {
    /// Reads any number of maps, such as `map m: A => B { p(x) => q(m(x)) }`.
    pub fn parse(grammar: &Arc<Grammar>, text: &str) -> Parsed<Self> {
        let (maps, _) = read(text, |parser, cx| {
            let (mut maps, mut declared) = (Self::new(grammar), Vec::new());
            while !parser.at_end() {
                parser.expect("map")?;
                let written = MapText::parse(parser)?;
                declared.extend(written.declare(cx, &mut maps).map(|id| (written, id)));
            }
            declared.iter().for_each(|(written, id)| written.define(cx, &mut maps, *id));
            Ok(Some(maps))
        })?;
        Ok(maps)
    }
}
