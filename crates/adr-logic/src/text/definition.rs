//! Definitions: formulas with a name and parameters.

use std::sync::Arc;

use adr_graph::TypeGraph;
use indexmap::IndexMap;

use super::context::Context;
use super::name::{Name, quote};
use super::parser::{Parsed, Parser};
use super::problem::{Problem, every};
use super::scope::Variable;
use super::syntax::FormulaText;
use crate::{Definition, LogicError};

/// A definition that has been parsed, but whose names have not been looked up.
#[derive(Clone, Debug)]
pub struct DefinitionText {
    name: Name,
    parameters: Vec<(Name, Name)>,
    body: FormulaText,
}

impl DefinitionText {
    /// `name "(" typed? ")" ":" formula`
    pub fn parse(parser: &mut Parser<'_>) -> Parsed<Self> {
        let name = parser.name("the definition's name")?;
        let parameters = parser.list(["(", ")"], |parser| parser.typed("a node type"))?;
        parser.expect(":")?;
        Ok(Self { name, parameters, body: parser.formula()? })
    }

    /// Its name.
    pub fn name(&self) -> Name {
        self.name
    }

    /// Its parameters, each with its type.
    pub fn parameters(&self) -> &[(Name, Name)] {
        &self.parameters
    }
}

/// Where a depth-first search of the definitions stands with one of them.
#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Unseen,
    Open,
    Done,
}

impl Context<'_, '_> {
    /// Lets the formulas that are read from now on use a definition.
    pub fn allow(&mut self, definition: &Definition) {
        self.definitions.insert(definition.name().to_owned().into(), Some(definition.clone()));
    }

    /// Reads and [allows](Self::allow) definitions that may use each other, in any order but not in
    /// a circle. It returns those that have no error, each after the ones that it uses.
    pub fn define(&mut self, types: &Arc<TypeGraph>, texts: &[&DefinitionText]) -> Vec<Definition> {
        let mut written = IndexMap::new();
        for &text in texts {
            let (name, at) = (self.shown(text.name), text.name.span());
            if types.edge_type(&self.text(text.name)).is_some() {
                let problem = Problem::error(format!("{name} is already an edge type")).at(at, "");
                self.report().add(
                    problem.help("a definition is used like an atom, so it needs its own name"),
                );
                continue;
            }
            let first: &DefinitionText = written.entry(self.text(text.name)).or_insert(text);
            if first.name != text.name {
                let problem = Problem::error(format!("the definition {name} is declared twice"));
                let problem = problem.at(at, "declared again here");
                self.report().add(problem.also(first.name.span(), "first declared here"));
            }
        }
        // Until it is read, or if it has an error, a use of a definition fails in silence.
        self.definitions.extend(written.keys().map(|name| (name.clone(), None)));

        let (mut visits, mut defined) = (vec![Visit::Unseen; written.len()], Vec::new());
        let mut pending: Vec<_> = (0..written.len()).rev().map(|index| (index, false)).collect();
        while let Some((index, is_ready)) = pending.pop() {
            if is_ready {
                visits[index] = Visit::Done;
                let definition = self.definition(types, written[index]);
                defined.extend(definition.inspect(|definition| self.allow(definition)));
            } else if visits[index] == Visit::Unseen {
                visits[index] = Visit::Open;
                pending.push((index, true));
                for name in written[index].body.bare_atoms() {
                    match written.get_index_of(&self.text(name)) {
                        Some(used) if visits[used] == Visit::Open => {
                            self.circle(name, written[used])
                        }
                        used => pending.extend(used.map(|used| (used, false))),
                    }
                }
            }
        }
        defined
    }

    fn circle(&mut self, mention: Name, definition: &DefinitionText) {
        let problem =
            Problem::error(format!("the definition {} reaches itself", self.shown(mention)))
                .at(mention.span(), "it is used here")
                .also(definition.name.span(), "while this is being defined")
                .help(
                    "no definition may be recursive; for chains of edges, use a path: `D+(a, b)`",
                );
        self.report().add(problem);
    }

    fn definition(&mut self, types: &Arc<TypeGraph>, text: &DefinitionText) -> Option<Definition> {
        let source = self.source();
        let mut typed = IndexMap::new();
        for &(name, ty) in &text.parameters {
            if typed.insert(name.text(source), (name, self.node_type(types, ty))).is_some() {
                let error = LogicError::Duplicate { name: name.text(source).into() };
                return self.accept(Err(error), name.span());
            }
        }
        let scope: Vec<_> =
            typed.values().map(|&(name, ty)| Variable::declared(source, name, ty)).collect();
        let said = self.warnings_so_far();
        let (body, used) = self.formula_noting_use(types, &scope, &text.body)?;
        let is_quiet = self.warnings_so_far() == said;
        for ((name, &(at, _)), is_used) in typed.iter().zip(used) {
            if is_quiet && !is_used && !name.starts_with('_') {
                let problem =
                    Problem::warning(format!("the parameter {} is never used", self.shown(at)));
                let help = format!("if that is meant, call it `{}`", quote(&format!("_{name}")));
                self.report().add(problem.at(at.span(), "").help(help));
            }
        }
        let parameters = every(typed.iter().map(|(name, &(_, ty))| Some((&**name, ty?))))?;
        let definition = Definition::new(types, &text.name.text(source), &parameters, body);
        self.accept(definition, text.body.span())
    }
}
