//! The syntax tree of a file. It holds spans of the text and no text of its own.
//!
//! A file may have millions of initial edges and steps. Of those only the span is kept, and each is
//! parsed again when its turn comes.

use crate::graph::Mark;
use crate::logic::text::{DefinitionText, FormulaText, Name, Names, Parser, Span};
use crate::rewrite::RuleKind;
use crate::rewrite::text::{MapText, RuleText, TermText};

pub(crate) enum Item {
    Use(Name),
    Declaration(Box<Declaration>),
    /// The word that opens a `system` block.
    System(Span),
    InitialEdge(Span),
    Step(Span),
    /// Text that did not parse. The names in it may have been meant as declarations.
    Broken(Span),
}

pub(crate) enum Declaration {
    Nodes(Names),
    Edges { names: Names, tentacles: Names },
    Definition(DefinitionText),
    Production(Production),
    Map(MapText),
    Rule { kind: RuleKind, text: RuleText, cost: Option<u32> },
    Invariant(Name, FormulaText),
    Keep(Names),
}

pub(crate) struct Atom {
    pub(crate) ty: Name,
    pub(crate) nodes: Names,
    pub(crate) span: Span,
}

pub(crate) struct Edge {
    pub(crate) mark: Mark,
    pub(crate) name: Name,
    pub(crate) atom: Atom,
}

pub(crate) struct Production {
    pub(crate) name: Name,
    /// Each node parameter and its type.
    pub(crate) takes: Vec<(Name, Name)>,
    pub(crate) left: Atom,
    pub(crate) right: Vec<Edge>,
    pub(crate) requires: Option<FormulaText>,
    pub(crate) ensures: Option<FormulaText>,
    pub(crate) cost: Option<u32>,
}

pub(crate) enum Step {
    Apply { production: Name, passes: Names, edge: Name, names: Names, nodes: Vec<(Name, Name)> },
    Rewrite { rule: Name, passes: Names, arguments: Vec<TermText>, vertex: Name, names: Names },
    Fold(Name),
    Add(Edge),
    Remove(Name),
    Observe { types: Names, edges: Vec<Edge> },
    Recover,
}

impl Declaration {
    /// The node types that it uses.
    pub(crate) fn node_types(&self) -> impl Iterator<Item = Name> {
        let (tentacles, typed): (&[_], &[_]) = match self {
            Self::Edges { tentacles, .. } => (tentacles, &[]),
            Self::Definition(definition) => (&[], definition.parameters()),
            Self::Production(production) => (&[], &production.takes),
            Self::Map(map) => (&[], map.takes()),
            Self::Rule { text, .. } => (&[], text.takes()),
            Self::Nodes(_) | Self::Invariant(..) | Self::Keep(_) => (&[], &[]),
        };
        tentacles.iter().copied().chain(typed.iter().map(|&(_, ty)| ty))
    }
}

impl Step {
    /// The vertex that it acts on, or adds.
    pub(crate) fn subject(&self) -> Option<Name> {
        match *self {
            Self::Apply { edge: name, .. }
            | Self::Rewrite { vertex: name, .. }
            | Self::Add(Edge { name, .. })
            | Self::Fold(name)
            | Self::Remove(name) => Some(name),
            Self::Observe { .. } | Self::Recover => None,
        }
    }

    /// The names that it gives to new vertices.
    pub(crate) fn new_names(&self) -> &[Name] {
        match self {
            Self::Apply { names, .. } | Self::Rewrite { names, .. } => names,
            Self::Add(edge) => std::slice::from_ref(&edge.name),
            Self::Fold(_) | Self::Remove(_) | Self::Observe { .. } | Self::Recover => &[],
        }
    }

    /// Its node arguments.
    pub(crate) fn passes(&self) -> &[Name] {
        match self {
            Self::Apply { passes, .. } | Self::Rewrite { passes, .. } => passes,
            _ => &[],
        }
    }
}

/// Every word and string in a span.
pub(crate) fn names_in(source: &str, span: Span) -> impl Iterator<Item = Name> {
    let mut parser = Parser::new(source, span);
    std::iter::from_fn(move || {
        while !parser.at_end() {
            match parser.at_name().then(|| parser.name("")) {
                Some(Ok(name)) => return Some(name),
                _ => parser.advance(),
            };
        }
        None
    })
}
