//! Styles and steps as plain data, one type for each construct of the language.

#![allow(missing_docs, reason = "the fields are the language's own words")]

use std::sync::Arc;

use adr_logic::Formula;
use adr_logic::graph::{EdgeType, NodeType, TypeGraph};

use crate::edge::{self, Edge, is_numeral};

#[derive(Clone, Debug)]
pub struct Style {
    pub types: Arc<TypeGraph>,
    pub productions: Vec<Production>,
    pub maps: Vec<Map>,
    pub rules: Vec<Rule>,
    pub invariants: Vec<(String, Formula)>,
    pub keep: Vec<EdgeType>,
}

#[derive(Clone, Debug)]
pub struct Production {
    pub name: String,
    pub left: EdgeType,
    pub interface: Vec<String>,
    pub takes: Vec<(String, NodeType)>,
    pub right: Vec<Edge>,
    pub requires: Option<Formula>,
    pub ensures: Option<Formula>,
    pub cost: u32,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub fault: bool,
    pub takes: Vec<(String, NodeType)>,
    pub parameters: Vec<(String, EdgeType)>,
    pub left: Pattern,
    pub right: Term,
    pub requires: Option<Formula>,
    pub ensures: Option<Formula>,
    pub cost: u32,
}

#[derive(Clone, Debug)]
pub struct Map {
    pub name: String,
    pub takes: Vec<(String, NodeType)>,
    pub from: EdgeType,
    pub to: EdgeType,
    pub clauses: Vec<(Pattern, Term)>,
}

/// A list of node names is empty if it is left out, and `_` in it names nothing.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// `x`, `x is T` or `x is T(a, _)`
    Variable(String, Option<EdgeType>, Vec<String>),
    /// `p[a, _](…)`
    Production(String, Vec<String>, Vec<Pattern>),
}

#[derive(Clone, Debug)]
pub enum Term {
    /// A variable of the left side, or a parameter.
    Variable(String),
    New(EdgeType),
    /// `p[a, 5](…)`
    Production(String, Vec<String>, Vec<Term>),
    /// `m[a](x)`
    Call(String, Vec<String>, String),
}

#[derive(Clone, Debug)]
pub enum Step {
    Apply {
        production: String,
        passes: Vec<String>,
        to: String,
        names: Vec<String>,
        with: Vec<(String, String)>,
    },
    Rewrite {
        rule: String,
        passes: Vec<String>,
        arguments: Vec<Term>,
        at: String,
        names: Vec<String>,
    },
    Fold(String),
    Add(Edge),
    Remove(String),
}

/// A style, an initial graph and a history. It displays as a complete `.adr` file.
#[derive(Clone, Debug)]
pub struct Case {
    pub style: Style,
    pub initial: Vec<Edge>,
    pub steps: Vec<Step>,
}

impl Style {
    /// A style with these types and nothing else.
    pub fn new(types: &Arc<TypeGraph>) -> Self {
        Self {
            types: Arc::clone(types),
            productions: Vec::new(),
            maps: Vec::new(),
            rules: Vec::new(),
            invariants: Vec::new(),
            keep: Vec::new(),
        }
    }

    /// The production of this name. Panics if there is none.
    pub fn production(&self, name: &str) -> &Production {
        let found = self.productions.iter().find(|production| production.name == name);
        found.unwrap_or_else(|| panic!("no production `{name}`"))
    }

    /// The rule or fault of this name. Panics if there is none.
    pub fn rule(&self, name: &str) -> &Rule {
        let found = self.rules.iter().find(|rule| rule.name == name);
        found.unwrap_or_else(|| panic!("no rule `{name}`"))
    }

    /// The map of this name. Panics if there is none.
    pub fn map(&self, name: &str) -> &Map {
        self.maps.iter().find(|map| map.name == name).unwrap_or_else(|| panic!("no map `{name}`"))
    }

    /// The productions that replace an edge of this type.
    pub fn replacing(&self, ty: EdgeType) -> Vec<&Production> {
        self.productions.iter().filter(|production| production.left == ty).collect()
    }
}

impl Production {
    /// The nodes that it creates, in order of first mention.
    pub fn created(&self) -> Vec<&str> {
        let mut nodes = edge::nodes(&self.right);
        nodes.retain(|node| !self.given().any(|given| given == node) && !is_numeral(node));
        nodes
    }

    /// The interface, the node parameters and then the created nodes, each with its type.
    pub fn nodes(&self, types: &TypeGraph) -> Vec<(String, NodeType)> {
        let interface = self.interface.iter().cloned().zip(types.tentacles(self.left).to_vec());
        let mut created = edge::typed_nodes(types, &self.right);
        created.retain(|(node, _)| self.created().contains(&node.as_str()));
        interface.chain(self.takes.clone()).chain(created).collect()
    }

    /// Pairs the interface with `nodes`, and the node parameters with `passes`.
    pub(crate) fn images(&self, nodes: &[String], passes: &[String]) -> Vec<(String, String)> {
        self.given().cloned().zip([nodes, passes].concat()).collect()
    }

    fn given(&self) -> impl Iterator<Item = &String> {
        self.interface.iter().chain(self.takes.iter().map(|(name, _)| name))
    }
}

impl Rule {
    /// `name: left => right`, with nothing else.
    pub fn new(name: &str, left: Pattern, right: Term) -> Self {
        let (takes, parameters, requires, ensures) = Default::default();
        Self {
            name: name.into(),
            fault: false,
            takes,
            parameters,
            left,
            right,
            requires,
            ensures,
            cost: 1,
        }
    }
}

impl Pattern {
    /// Each occurrence of a variable, left to right.
    pub fn variables(&self) -> Vec<&str> {
        match self {
            Self::Variable(name, ..) => vec![name],
            Self::Production(.., children) => children.iter().flat_map(Self::variables).collect(),
        }
    }
}

impl Term {
    /// Each occurrence of a variable or parameter, left to right.
    pub fn variables(&self) -> Vec<&str> {
        match self {
            Self::Variable(name) | Self::Call(.., name) => vec![name],
            Self::New(_) => Vec::new(),
            Self::Production(.., children) => children.iter().flat_map(Self::variables).collect(),
        }
    }

    /// Each call, left to right, as (variable, map).
    pub fn calls(&self) -> Vec<(&str, &str)> {
        match self {
            Self::Call(map, _, variable) => vec![(variable, map)],
            Self::Variable(_) | Self::New(_) => Vec::new(),
            Self::Production(.., children) => children.iter().flat_map(Self::calls).collect(),
        }
    }
}

impl Step {
    /// `apply production to edge`, with generated names.
    pub fn apply(production: &str, to: &str) -> Self {
        let (passes, names, with) = Default::default();
        Self::Apply { production: production.into(), passes, to: to.into(), names, with }
    }

    /// `rewrite rule at vertex`, with default arguments and generated names.
    pub fn rewrite(rule: &str, at: &str) -> Self {
        let (passes, arguments, names) = Default::default();
        Self::Rewrite { rule: rule.into(), passes, arguments, at: at.into(), names }
    }

    /// The same `apply` or `rewrite`, with these node arguments.
    pub fn passing(mut self, nodes: Vec<String>) -> Self {
        if let Self::Apply { passes, .. } | Self::Rewrite { passes, .. } = &mut self {
            *passes = nodes;
        }
        self
    }

    /// Its node arguments.
    pub fn passes(&self) -> &[String] {
        match self {
            Self::Apply { passes, .. } | Self::Rewrite { passes, .. } => passes,
            _ => &[],
        }
    }
}
