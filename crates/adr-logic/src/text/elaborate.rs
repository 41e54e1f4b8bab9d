//! From a formula's text to a [`Formula`]: quantifiers, atoms, paths and the uses of definitions.

use adr_graph::TypeGraph;

use super::context::Context;
use super::name::named;
use super::problem::{Problem, every};
use super::scope::{Meaning, Variable, Walk};
use super::syntax::{self, Form, FormulaText, Node};
use super::trivial::constant_truth;
use crate::{Atom, Definition, Formula, LogicError};

impl Context<'_, '_> {
    /// The formula that a text stands for, whose free variables are among `scope`.
    pub fn formula(
        &mut self,
        types: &TypeGraph,
        scope: &[Variable<'_>],
        written: &FormulaText,
    ) -> Option<Formula> {
        self.formula_given(types, scope, &[], written)
    }

    /// Like [`formula`](Self::formula), for one that is only read on graphs that have the `given`
    /// edges. If that settles its truth, there is a warning.
    pub fn formula_given(
        &mut self,
        types: &TypeGraph,
        scope: &[Variable<'_>],
        given: &[Atom],
        written: &FormulaText,
    ) -> Option<Formula> {
        let said = self.warnings_so_far();
        let formula = self.formula_noting_use(types, scope, written)?.0;
        // `true` is meant, and one slip deserves one warning.
        if self.warnings_so_far() == said && !matches!(formula, Formula::True | Formula::False) {
            let names: Vec<&str> = scope.iter().map(Variable::name).collect();
            let alone = constant_truth(types, &formula, &names, &[]);
            if let Some(truth) = alone.or_else(|| constant_truth(types, &formula, &names, given)) {
                let problem = Problem::warning(format!("this formula is always {truth}"));
                self.report().add(problem.at(written.span, "").help(match alone {
                    Some(_) => {
                        "it does not depend on the graph; look for a repeated name or a wrong sign"
                    }
                    None => {
                        "`requires` is read before the step, while the replaced edge is still there"
                    }
                }));
            }
        }
        Some(formula)
    }

    /// Also says which variables of `scope` it names.
    pub(super) fn formula_noting_use(
        &mut self,
        types: &TypeGraph,
        scope: &[Variable<'_>],
        written: &FormulaText,
    ) -> Option<(Formula, Vec<bool>)> {
        let mut walk = Walk::new(self, types, scope);
        let formula = walk.formula(written)?;
        let is_guess = walk.has_guessed();
        Some((if is_guess { Formula::True } else { formula }, walk.finish()))
    }
}

impl Walk<'_, '_, '_> {
    /// The parser has bounded the depth of this recursion.
    pub(super) fn formula(&mut self, written: &FormulaText) -> Option<Formula> {
        match &*written.form {
            Form::Constant(true) => Some(Formula::True),
            Form::Constant(false) => Some(Formula::False),
            Form::Compare(relation, sides) => self.comparison(*relation, sides),
            Form::Path(atom) => self.path(atom),
            Form::Atom(atom) => self.bare_atom(atom),
            Form::No(ty) => self.cx.edge_type(self.types, *ty).map(Formula::No),
            Form::Not(inner) => self.formula(inner).map(|inner| !inner),
            Form::And(parts) => self.formulas(parts).map(Formula::And),
            Form::Or(parts) => self.formulas(parts).map(Formula::Or),
            Form::Implies(premise, conclusion) => self.implication(premise, conclusion),
            Form::Forall(atoms, body) => self.quantified(Formula::Forall, atoms, body),
            Form::Exists(atoms, body) => self.quantified(Formula::Exists, atoms, body),
        }
    }

    /// Brings the atoms' new variables into scope, even if they have errors.
    pub(super) fn atoms(&mut self, atoms: &[syntax::Atom]) -> Option<Vec<Atom>> {
        every(atoms.iter().map(|atom| self.atom(atom, Self::bind)))
    }

    fn formulas(&mut self, parts: &[FormulaText]) -> Option<Vec<Formula>> {
        every(parts.iter().map(|part| self.formula(part)))
    }

    fn implication(&mut self, premise: &FormulaText, conclusion: &FormulaText) -> Option<Formula> {
        let (premise, conclusion) = (self.formula(premise), self.formula(conclusion));
        Some(premise?.implies(conclusion?))
    }

    fn quantified(
        &mut self,
        join: fn(Vec<Atom>, Box<Formula>) -> Formula,
        atoms: &[syntax::Atom],
        body: &FormulaText,
    ) -> Option<Formula> {
        self.scoped(|walk| {
            let (atoms, body) = (walk.atoms(atoms), walk.formula(body));
            Some(join(atoms?, body?.into()))
        })
    }

    fn bare_atom(&mut self, atom: &syntax::Atom) -> Option<Formula> {
        match self.cx.definitions.get(&self.cx.text(atom.ty)).cloned() {
            Some(definition) => self.defined(&definition?, atom),
            None => self.scoped(|walk| walk.atom(atom, Self::bind)).map(Formula::Edge),
        }
    }

    fn atom(&mut self, atom: &syntax::Atom, meaning: Meaning<Self>) -> Option<Atom> {
        let ty = self.cx.atom_type(self.types, atom.ty, atom.nodes.len(), atom.span);
        let tentacles = ty.map_or(&[][..], |ty| self.types.tentacles(ty));
        let variables = every(atom.nodes.iter().enumerate().map(|(position, &node)| {
            if self.is_wildcard(node) {
                return Some(None);
            }
            let needed = tentacles.get(position).copied();
            let known = meaning(self, node, needed)?;
            self.warn_if_apart(known.ty, needed, |problem, has, needs| {
                problem
                    .at(node.span, format!("this tentacle needs {needs}"))
                    .also(known.at, format!("it has type {has} here"))
                    .help("no edge can fit this atom")
            });
            Some(Some(known.text))
        }));
        Some(Atom { ty: ty?, variables: variables? })
    }

    fn path(&mut self, written: &syntax::Atom) -> Option<Formula> {
        let atom = self.atom(written, Self::in_scope)?;
        let name = self.types.edge_type_name(atom.ty).into();
        if !matches!(self.types.tentacles(atom.ty), [from, to, ..] if from == to) {
            return self.cx.accept(Err(LogicError::NotAPath { name }), written.span);
        }
        if let Some(open) = atom.variables[..2].iter().position(Option::is_none) {
            let problem = Problem::error(LogicError::OpenPath { name }.to_string());
            let help = "a path binds nothing: bind its ends with `forall` or `exists`";
            return self.cx.fail(problem.at(written.nodes[open].span, "").help(help));
        }
        Some(Formula::Path(atom))
    }

    fn defined(&mut self, definition: &Definition, atom: &syntax::Atom) -> Option<Formula> {
        let (name, types) = (definition.name(), self.types);
        let (expected, found) = (definition.parameters().len(), atom.nodes.len());
        if expected != found {
            let plural = if expected == 1 { "" } else { "s" };
            let message = format!("{} takes {expected} node{plural}, not {found}", named(name));
            return self.cx.fail(Problem::error(message).at(atom.span, ""));
        }
        let argument = |(&node, (parameter, needed)): (&Node, (&str, _))| {
            let known = self.in_scope(node, Some(needed))?;
            let Some(found) = known.ty.filter(|&ty| ty != needed) else { return Some(known.text) };
            let [expected, found] = [needed, found].map(|ty| types.node_type_name(ty).into());
            let (definition, parameter) = (name.into(), parameter.into());
            let error = LogicError::ArgumentType {
                name: known.text,
                definition,
                parameter,
                expected,
                found,
            };
            self.cx.accept(Err(error), node.span)
        };
        let arguments = every(atom.nodes.iter().zip(definition.parameters()).map(argument))?;
        Some(Formula::Defined(definition.clone(), arguments))
    }
}
