//! Printing formulas, with no more parentheses than their structure needs.

use adr_graph::TypeGraph;

use crate::{Atom, Formula};

/// How to write a name: a text format that quotes some of them passes its own function.
pub type Spelling<'a> = &'a dyn Fn(&str) -> String;

impl Formula {
    /// The formula as text, with names as they are.
    pub fn to_text(&self, types: &TypeGraph) -> String {
        self.to_text_with(types, &str::to_owned)
    }

    /// The formula as text, with each name written by `spell`.
    pub fn to_text_with(&self, types: &TypeGraph, spell: Spelling<'_>) -> String {
        let mut printer = Printer { types, spell, text: String::new() };
        printer.formula(self, Binding::Implication, true);
        printer.text
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Implication,
    Or,
    And,
    Not,
}

struct Printer<'a> {
    types: &'a TypeGraph,
    spell: Spelling<'a>,
    text: String,
}

impl Printer<'_> {
    /// `last` says that nothing follows, so a quantifier may reach to the end.
    fn formula(&mut self, formula: &Formula, context: Binding, last: bool) {
        let enclosed = match formula {
            Formula::Implies(..) => context > Binding::Implication,
            Formula::Or(parts) => context > Binding::Or && !parts.is_empty(),
            Formula::And(parts) => context > Binding::And && !parts.is_empty(),
            Formula::Forall(..) | Formula::Exists(..) => !last,
            _ => false,
        };
        if enclosed {
            self.text.push('(');
            self.bare(formula, true);
            self.text.push(')');
        } else {
            self.bare(formula, last);
        }
    }

    fn bare(&mut self, formula: &Formula, last: bool) {
        match formula {
            Formula::True => self.text += "true",
            Formula::False => self.text += "false",
            Formula::Equal(x, y) => self.comparison(x, " = ", y),
            Formula::Not(inner) => match &**inner {
                Formula::Equal(x, y) => self.comparison(x, " != ", y),
                inner => {
                    self.text += "not ";
                    self.formula(inner, Binding::Not, last);
                }
            },
            Formula::And(parts) if parts.is_empty() => self.text += "true",
            Formula::Or(parts) if parts.is_empty() => self.text += "false",
            Formula::And(parts) => self.junction(parts, " and ", Binding::Not, last),
            Formula::Or(parts) => self.junction(parts, " or ", Binding::And, last),
            Formula::Implies(premise, conclusion) => {
                self.formula(premise, Binding::Or, false);
                self.text += " -> ";
                self.formula(conclusion, Binding::Implication, last);
            }
            Formula::Forall(atoms, body) => self.quantifier("forall ", atoms, body),
            Formula::Exists(atoms, body) => self.quantifier("exists ", atoms, body),
            Formula::Edge(atom) => self.atom(atom),
            Formula::No(ty) => {
                self.text += "no ";
                self.text += &(self.spell)(self.types.edge_type_name(*ty));
            }
        }
    }

    fn comparison(&mut self, x: &str, sign: &str, y: &str) {
        self.text += &[(self.spell)(x), (self.spell)(y)].join(sign);
    }

    fn junction(&mut self, parts: &[Formula], word: &str, context: Binding, last: bool) {
        for (index, part) in parts.iter().enumerate() {
            self.text += if index == 0 { "" } else { word };
            self.formula(part, context, last && index + 1 == parts.len());
        }
    }

    fn quantifier(&mut self, word: &str, atoms: &[Atom], body: &Formula) {
        for (index, atom) in atoms.iter().enumerate() {
            self.text += if index == 0 { word } else { ", " };
            self.atom(atom);
        }
        self.text += if atoms.is_empty() { "" } else { ". " };
        self.formula(body, Binding::Implication, true);
    }

    fn atom(&mut self, atom: &Atom) {
        let variables: Vec<String> = atom
            .variables
            .iter()
            .map(|name| name.as_deref().map_or("_".into(), self.spell))
            .collect();
        self.text += &format!(
            "{}({})",
            (self.spell)(self.types.edge_type_name(atom.ty)),
            variables.join(", ")
        );
    }
}
