//! Patterns, terms, rules and maps as text that reads back as the same thing.

use std::fmt;

use crate::graph::{NodeType, TypeGraph};
use crate::logic::text::quote;
use crate::logic::{Clause, Grammar, Spelling};
use crate::sorts::number_on;
use crate::{Map, MapSet, Pattern, Rule, RuleKind, Term};

impl Pattern {
    /// The pattern as text, with a name in quotes if it needs them.
    pub fn to_text(&self, grammar: &Grammar) -> String {
        self.to_text_with(grammar, &quoted)
    }

    /// The pattern as text, with each name written by `spell`.
    pub fn to_text_with(&self, grammar: &Grammar, spell: Spelling<'_>) -> String {
        Printer { grammar, maps: None, spell }.pattern(self)
    }
}

impl Term {
    /// The term as text, with a name in quotes if it needs them. A map's name is only known to the
    /// rule or map that calls it, so here it is `?`.
    pub fn to_text(&self, grammar: &Grammar) -> String {
        self.to_text_with(grammar, &quoted)
    }

    /// The term as text, with each name written by `spell`.
    pub fn to_text_with(&self, grammar: &Grammar, spell: Spelling<'_>) -> String {
        Printer { grammar, maps: None, spell }.term(self)
    }
}

impl Rule {
    /// The rule as it is displayed, but with each name written by `spell`.
    pub fn to_text_with(&self, spell: Spelling<'_>) -> String {
        let (grammar, maps) = (self.matcher().grammar(), self.maps().map(AsRef::as_ref));
        let (printer, types) = (Printer { grammar, maps, spell }, grammar.types());
        let keyword = if self.kind() == RuleKind::Fault { "fault" } else { "rule" };
        let parameter = |(name, ty)| [name, types.edge_type_name(ty)].map(spell).join(": ");
        let mut text = format!(
            "{keyword} {}{}{}: {}",
            spell(self.name()),
            printer.takes(self.node_parameters()),
            enclosed(["(", ")"], self.parameters().map(parameter)),
            printer.sides((self.left(), self.right())),
        );
        for clause in [Clause::Requires, Clause::Ensures] {
            if let Some(guard) = self.guard(clause) {
                text += &format!("\n{clause} {}", guard.formula().to_text_with(types, spell));
            }
        }
        text
    }
}

impl Map<'_> {
    /// The map as it is displayed, but with each name written by `spell`.
    pub fn to_text_with(self, spell: Spelling<'_>) -> String {
        let grammar = self.set().grammar();
        let printer = Printer { grammar, maps: Some(self.set()), spell };
        let [from, to] =
            [self.from(), self.to()].map(|ty| spell(grammar.types().edge_type_name(ty)));
        let (name, takes) = (spell(self.name()), printer.takes(self.node_parameters()));
        let clauses = self.clauses().map(|sides| format!("  {}\n", printer.sides(sides)));
        format!("map {name}{takes}: {from} => {to} {{\n{}}}", clauses.collect::<String>())
    }
}

/// As in an `.adr` file: `rule swap: then(x, y) => then(y, x)`, with a line for each guard.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text_with(&quoted))
    }
}

/// As in an `.adr` file, with a line for each clause.
impl fmt::Display for Map<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text_with(&quoted))
    }
}

struct Printer<'p> {
    grammar: &'p Grammar,
    maps: Option<&'p MapSet>,
    spell: Spelling<'p>,
}

impl Printer<'_> {
    fn sides(&self, (left, right): (&Pattern, &Term)) -> String {
        format!("{} => {}", self.pattern(left), self.term(right))
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        let Self { grammar, spell, .. } = *self;
        let nodes = pattern.nodes().iter().map(|node| node.as_deref().map_or("_".into(), spell));
        match pattern {
            Pattern::Production(id, children) | Pattern::Taking(id, _, children) => operation(
                spell(grammar.name(*id)),
                nodes,
                children.iter().map(|it| self.pattern(it)),
            ),
            Pattern::Variable(name, None) => spell(name),
            Pattern::Variable(name, Some(ty)) | Pattern::On(name, ty, _) => {
                let ty = spell(grammar.types().edge_type_name(*ty));
                format!("{} is {ty}{}", spell(name), enclosed(["(", ")"], nodes))
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        let Self { grammar, maps, spell } = *self;
        let (name, parameters): (_, Vec<_>) = match term {
            Term::Variable(name) => return spell(name),
            Term::New(ty) => return format!("new {}", spell(grammar.types().edge_type_name(*ty))),
            Term::Production(id, _) | Term::Passing(id, ..) => {
                let known = grammar.production(*id).into_iter();
                (grammar.name(*id), known.flat_map(|it| it.parameters()).collect())
            }
            Term::Call(id, ..) => {
                let known = maps.and_then(|maps| maps.get(*id));
                (
                    known.map_or("?", Map::name),
                    known.into_iter().flat_map(Map::node_parameters).collect(),
                )
            }
        };
        let node = |(index, node): (usize, &String)| match parameters.get(index) {
            Some(&(_, ty)) if number_on(self.types(), node, ty).is_some() => node.clone(),
            _ => spell(node),
        };
        let children = term.children().iter().map(|child| self.term(child));
        operation(spell(name), term.nodes().iter().enumerate().map(node), children)
    }

    fn takes<'n>(&self, parameters: impl Iterator<Item = (&'n str, NodeType)>) -> String {
        let typed = |(name, ty)| [name, self.types().node_type_name(ty)].map(self.spell).join(": ");
        enclosed(["[", "]"], parameters.map(typed))
    }

    fn types(&self) -> &TypeGraph {
        self.grammar.types()
    }
}

fn quoted(name: &str) -> String {
    quote(name).into_owned()
}

/// Nothing if there are no parts.
fn enclosed([open, close]: [&str; 2], parts: impl Iterator<Item = String>) -> String {
    let parts: Vec<_> = parts.collect();
    if parts.is_empty() { String::new() } else { [open, &parts.join(", "), close].concat() }
}

fn operation(
    name: String,
    nodes: impl Iterator<Item = String>,
    children: impl Iterator<Item = String>,
) -> String {
    format!("{name}{}({})", enclosed(["[", "]"], nodes), children.collect::<Vec<_>>().join(", "))
}
