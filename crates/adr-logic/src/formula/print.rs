//! Printing formulas, with no more parentheses than their structure needs.

use adr_graph::{NodeType, TypeGraph, numeral};

use crate::{Amount, Atom, Formula, Quantity};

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

impl Amount {
    /// The amount as text, with each name written by `spell`.
    pub fn to_text_with(&self, types: &TypeGraph, spell: Spelling<'_>) -> String {
        let mut printer = Printer { types, spell, text: String::new() };
        printer.amount(self);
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
            Formula::Edge(atom) => self.atom(atom, ""),
            Formula::Path(atom) => self.atom(atom, "+"),
            Formula::Compare(left, relation, right) => {
                self.amount(left);
                self.text += &format!(" {relation} ");
                self.amount(right);
            }
            Formula::Defined(definition, arguments) => {
                let nodes: Vec<String> = arguments.iter().map(|it| self.node(it, None)).collect();
                self.text += &format!("{}({})", (self.spell)(definition.name()), nodes.join(", "));
            }
            Formula::No(ty) => {
                self.text += "no ";
                self.text += &(self.spell)(self.types.edge_type_name(*ty));
            }
        }
    }

    fn comparison(&mut self, x: &str, sign: &str, y: &str) {
        self.text += &[self.node(x, None), self.node(y, None)].join(sign);
    }

    fn junction(&mut self, parts: &[Formula], word: &str, context: Binding, last: bool) {
        for (index, part) in parts.iter().enumerate() {
            self.text += if index == 0 { "" } else { word };
            self.formula(part, context, last && index + 1 == parts.len());
        }
    }

    fn quantifier(&mut self, word: &str, atoms: &[Atom], body: &Formula) {
        self.atoms(word, atoms);
        self.text += if atoms.is_empty() { "" } else { ". " };
        self.formula(body, Binding::Implication, true);
    }

    fn amount(&mut self, amount: &Amount) {
        self.text += if amount.terms().is_empty() { "0" } else { "" };
        for (index, (coefficient, quantity)) in amount.terms().iter().enumerate() {
            let signs = if index == 0 { ["", "-"] } else { [" + ", " - "] };
            self.text += signs[usize::from(coefficient.is_negative())];
            if coefficient.unsigned_abs() != 1 {
                self.text += &format!("{} * ", coefficient.unsigned_abs());
            }
            match quantity {
                Quantity::Number(value) => self.text += &value.to_string(),
                Quantity::Node(name) => self.text += &self.node(name, None),
                Quantity::Count(atoms, condition) => self.range("count", None, atoms, condition),
                Quantity::Sum(name, atoms, condition) => {
                    self.range("sum", Some(name), atoms, condition);
                }
                Quantity::Distinct(name, atoms, condition) => {
                    self.range("distinct", Some(name), atoms, condition);
                }
            }
        }
    }

    fn range(&mut self, word: &str, measured: Option<&str>, atoms: &[Atom], condition: &Formula) {
        self.text += &format!("{word} {{");
        if let Some(name) = measured {
            self.text += &format!(" {}:", self.node(name, None));
        }
        self.atoms(" ", atoms);
        if *condition != Formula::True {
            self.text += if atoms.is_empty() { " . " } else { ". " };
            self.formula(condition, Binding::Implication, true);
        }
        self.text += " }";
    }

    fn atoms(&mut self, opening: &str, atoms: &[Atom]) {
        for (index, atom) in atoms.iter().enumerate() {
            self.text += if index == 0 { opening } else { ", " };
            self.atom(atom, "");
        }
    }

    fn atom(&mut self, atom: &Atom, suffix: &str) {
        let tentacles = self.types.tentacles(atom.ty);
        let node = |(position, name): (usize, &Option<String>)| match name {
            Some(name) => self.node(name, tentacles.get(position).copied()),
            None => "_".into(),
        };
        let nodes: Vec<String> = atom.variables.iter().enumerate().map(node).collect();
        let ty = (self.spell)(self.types.edge_type_name(atom.ty));
        self.text += &format!("{ty}{suffix}({})", nodes.join(", "));
    }

    fn node(&self, name: &str, tentacle: Option<NodeType>) -> String {
        let takes_numbers = tentacle.or(self.types.number_type());
        match name.strip_prefix('@').filter(|named| self.types.named_node(named).is_some()) {
            Some(named) => format!("@{}", (self.spell)(named)),
            None if takes_numbers.is_some_and(|ty| self.types.is_number(ty))
                && numeral(name).is_ok() =>
            {
                name.into()
            }
            None => (self.spell)(name),
        }
    }
}
