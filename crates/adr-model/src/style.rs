//! Styles and steps as plain data, one type for each construct of the language.

#![allow(missing_docs, reason = "the fields are the language's own words")]

use std::sync::Arc;

use adr_logic::Formula;
use adr_logic::graph::{EdgeType, NodeType, TypeGraph};

use crate::graph::is_numeral;
use crate::{Edge, Refusal, System};

#[derive(Clone, Debug)]
pub struct Style {
    pub types: Arc<TypeGraph>,
    pub productions: Vec<Production>,
    pub rules: Vec<Rule>,
    pub invariants: Vec<(String, Formula)>,
    pub keep: Vec<EdgeType>,
}

#[derive(Clone, Debug)]
pub struct Production {
    pub name: String,
    pub left: EdgeType,
    pub interface: Vec<String>,
    pub right: Vec<Edge>,
    pub requires: Option<Formula>,
    pub ensures: Option<Formula>,
    pub cost: u32,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub fault: bool,
    pub parameters: Vec<(String, EdgeType)>,
    pub left: Pattern,
    pub right: Term,
    pub cost: u32,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    /// `x`, or `x is T`
    Variable(String, Option<EdgeType>),
    Production(String, Vec<Pattern>),
}

#[derive(Clone, Debug)]
pub enum Term {
    /// A variable of the left side, or a parameter.
    Variable(String),
    New(EdgeType),
    Production(String, Vec<Term>),
}

#[derive(Clone, Debug)]
pub enum Step {
    Apply { production: String, to: String, names: Vec<String>, with: Vec<(String, String)> },
    Rewrite { rule: String, arguments: Vec<Term>, at: String, names: Vec<String> },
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

    /// The productions that replace an edge of this type.
    pub fn replacing(&self, ty: EdgeType) -> Vec<&Production> {
        self.productions.iter().filter(|production| production.left == ty).collect()
    }
}

impl Production {
    /// The nodes that it creates, in order of first mention.
    pub fn created(&self) -> Vec<&str> {
        let mut nodes = crate::graph::nodes(&self.right);
        nodes.retain(|node| {
            !self.interface.iter().any(|shared| shared == node) && !is_numeral(node)
        });
        nodes
    }

    /// The interface and then the created nodes, each with its type.
    pub fn nodes(&self, types: &TypeGraph) -> Vec<(String, NodeType)> {
        let interface = self.interface.iter().cloned().zip(types.tentacles(self.left).to_vec());
        let mut created = crate::graph::typed_nodes(types, &self.right);
        created.retain(|(node, _)| !self.interface.contains(node) && !is_numeral(node));
        interface.chain(created).collect()
    }
}

impl Pattern {
    /// Each occurrence of a variable, left to right.
    pub fn variables(&self) -> Vec<&str> {
        match self {
            Self::Variable(name, _) => vec![name],
            Self::Production(_, children) => children.iter().flat_map(Self::variables).collect(),
        }
    }
}

impl Term {
    /// Each occurrence of a variable or parameter, left to right.
    pub fn variables(&self) -> Vec<&str> {
        match self {
            Self::Variable(name) => vec![name],
            Self::New(_) => Vec::new(),
            Self::Production(_, children) => children.iter().flat_map(Self::variables).collect(),
        }
    }
}

impl Step {
    /// `apply production to edge`, with generated names.
    pub fn apply(production: &str, to: &str) -> Self {
        Self::Apply { production: production.into(), to: to.into(), names: vec![], with: vec![] }
    }

    /// `rewrite rule at vertex`, with default arguments and generated names.
    pub fn rewrite(rule: &str, at: &str) -> Self {
        Self::Rewrite { rule: rule.into(), arguments: vec![], at: at.into(), names: vec![] }
    }
}

impl Case {
    /// The system at the end of the history, unless a step is refused.
    pub fn system(&self) -> Result<System, Refusal> {
        let start = System::new(&self.initial);
        self.steps.iter().try_fold(start, |system, step| system.after(&self.style, step))
    }
}
