//! Patterns, terms, rules and maps as they are written. They hold places in the text.

use crate::logic::text::{FormulaText, Name, Names, Parsed, Parser, Span};

const PARENTHESES: [&str; 2] = ["(", ")"];
const BRACKETS: [&str; 2] = ["[", "]"];

/// A pattern that has been parsed, but whose names have not been looked up.
#[derive(Clone, Debug)]
pub struct PatternText {
    /// Of the production or the variable.
    pub(super) name: Name,
    /// The names for a production's arguments or a variable's nodes, if there are brackets.
    pub(super) nodes: Option<Names>,
    pub(super) form: PatternForm,
}

#[derive(Clone, Debug)]
pub(super) enum PatternForm {
    Production(Vec<PatternText>),
    Variable(Option<Name>),
}

/// A term that has been parsed, but whose names have not been looked up.
#[derive(Clone, Debug)]
pub struct TermText {
    /// Of the production, map, variable or edge type.
    pub(super) name: Name,
    pub(super) passes: Names,
    pub(super) form: TermForm,
}

#[derive(Clone, Debug)]
pub(super) enum TermForm {
    /// A production, or a call of a map.
    Operation(Vec<TermText>),
    Variable,
    New,
}

/// `pattern "=>" term`
#[derive(Clone, Debug)]
pub(super) struct Sides {
    pub(super) left: PatternText,
    pub(super) left_span: Span,
    pub(super) right: TermText,
}

/// A rule that has been parsed, but whose names have not been looked up.
#[derive(Clone, Debug)]
pub struct RuleText {
    pub(super) name: Name,
    /// Each node parameter and its node type.
    pub(super) takes: Vec<(Name, Name)>,
    /// Each term parameter and its edge type.
    pub(super) parameters: Vec<(Name, Name)>,
    pub(super) sides: Sides,
    pub(super) guards: [Option<FormulaText>; 2],
}

/// A map that has been parsed, but whose names have not been looked up.
#[derive(Clone, Debug)]
pub struct MapText {
    pub(super) name: Name,
    pub(super) takes: Vec<(Name, Name)>,
    pub(super) from: Name,
    pub(super) to: Name,
    pub(super) clauses: Vec<Sides>,
}

impl PatternText {
    /// `pattern = name ("[" names "]")? "(" patterns? ")" | name ("is" name ("(" names ")")?)?`
    pub fn parse(parser: &mut Parser<'_>) -> Parsed<Self> {
        let name = parser.name("a pattern")?;
        if parser.at("(") || parser.at("[") {
            let nodes = node_names(parser, BRACKETS)?;
            let children = parser.list(PARENTHESES, |parser| parser.nested(Self::parse))?;
            return Ok(Self { name, nodes, form: PatternForm::Production(children) });
        }
        let ty = parser.eat("is").then(|| parser.name("an edge type")).transpose()?;
        let nodes = if ty.is_some() { node_names(parser, PARENTHESES)? } else { None };
        Ok(Self { name, nodes, form: PatternForm::Variable(ty) })
    }

    /// Itself and every pattern within it, in pre-order.
    pub(super) fn walk(&self) -> impl Iterator<Item = &Self> {
        crate::term::pre_order(self, |pattern| match &pattern.form {
            PatternForm::Production(children) => children,
            PatternForm::Variable(_) => &[],
        })
    }

    /// What stands before any bracket.
    pub(super) fn span(&self) -> Span {
        match self.form {
            PatternForm::Variable(Some(ty)) => self.name.span().to(ty.span()),
            _ => self.name.span(),
        }
    }

    /// The nodes that it and the patterns within it name, in pre-order.
    pub(super) fn node_names(&self, source: &str) -> impl Iterator<Item = Name> {
        let all = self.walk().flat_map(|pattern| pattern.nodes.iter().flatten());
        all.copied().filter(move |name| name.written(source) != "_")
    }

    pub(super) fn variable(&self) -> Option<Name> {
        matches!(self.form, PatternForm::Variable(_)).then_some(self.name)
    }
}

fn node_names(parser: &mut Parser<'_>, brackets: [&str; 2]) -> Parsed<Option<Names>> {
    let list =
        |parser: &mut Parser<'_>| parser.list(brackets, |parser| parser.node("a name for a node"));
    parser.at(brackets[0]).then(|| list(parser)).transpose()
}

impl TermText {
    /// `term = name passes? "(" terms? ")" | name | "new" name`
    pub fn parse(parser: &mut Parser<'_>) -> Parsed<Self> {
        let is_new = parser.eat("new");
        let name = parser.name(if is_new { "an edge type" } else { "a term" })?;
        if is_new || !(parser.at("(") || parser.at("[")) {
            let form = if is_new { TermForm::New } else { TermForm::Variable };
            return Ok(Self { name, passes: Names::new(), form });
        }
        let passes = parser.optional_list(BRACKETS, |parser| parser.node("a node"))?;
        let children = parser.list(PARENTHESES, |parser| parser.nested(Self::parse))?;
        Ok(Self { name, passes, form: TermForm::Operation(children) })
    }

    /// Where the name at its top is.
    pub fn span(&self) -> Span {
        self.name.span()
    }

    /// Itself and every term within it, in pre-order.
    pub(super) fn walk(&self) -> impl Iterator<Item = &Self> {
        crate::term::pre_order(self, |term| match &term.form {
            TermForm::Operation(children) => children,
            TermForm::Variable | TermForm::New => &[],
        })
    }
}

impl Sides {
    fn parse(parser: &mut Parser<'_>) -> Parsed<Self> {
        let start = parser.span();
        let left = PatternText::parse(parser)?;
        let left_span = start.to(parser.previous());
        if !parser.eat_arrow("=>") {
            return Err(parser.expected("`=>`"));
        }
        Ok(Self { left, left_span, right: TermText::parse(parser)? })
    }
}

impl RuleText {
    /// `name takes? params? ":" pattern "=>" term guards`
    pub fn parse(parser: &mut Parser<'_>) -> Parsed<Self> {
        let name = parser.name("the rule's name")?;
        let takes = parser.optional_list(BRACKETS, |parser| parser.typed("a node type"))?;
        let parameters =
            parser.optional_list(PARENTHESES, |parser| parser.typed("an edge type"))?;
        parser.expect(":")?;
        Ok(Self { name, takes, parameters, sides: Sides::parse(parser)?, guards: parser.guards()? })
    }

    /// Its name.
    pub fn name(&self) -> Name {
        self.name
    }

    /// Its node parameters, each with its type.
    pub fn takes(&self) -> &[(Name, Name)] {
        &self.takes
    }

    /// Where its left side is.
    pub fn left_span(&self) -> Span {
        self.sides.left_span
    }

    /// Its `requires` and its `ensures`.
    pub fn guards(&self) -> &[Option<FormulaText>; 2] {
        &self.guards
    }
}

impl MapText {
    /// `name takes? ":" name "=>" name "{" (pattern "=>" term ","?)* "}"`
    pub fn parse(parser: &mut Parser<'_>) -> Parsed<Self> {
        let name = parser.name("the map's name")?;
        let takes = parser.optional_list(BRACKETS, |parser| parser.typed("a node type"))?;
        parser.expect(":")?;
        let from = parser.name("an edge type")?;
        if !parser.eat_arrow("=>") {
            return Err(parser.expected("`=>`"));
        }
        let to = parser.name("an edge type")?;
        parser.expect("{")?;
        let mut clauses = Vec::new();
        while !parser.eat("}") {
            if parser.at_end() || (parser.at_keyword() && !parser.peek().at("is")) {
                return Err(parser.expected("a clause or `}`"));
            }
            clauses.push(Sides::parse(parser)?);
            parser.eat(",");
        }
        Ok(Self { name, takes, from, to, clauses })
    }

    /// Its name.
    pub fn name(&self) -> Name {
        self.name
    }

    /// Its node parameters, each with its type.
    pub fn takes(&self) -> &[(Name, Name)] {
        &self.takes
    }
}
