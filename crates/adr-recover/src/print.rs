//! Steps and plans as the text that an `.adr` file has for them.

use crate::graph::{Mark, NodeType, TypeGraph, numeral};
use crate::logic::Spelling;
use crate::logic::text::quote;
use crate::rewrite::RuleSet;
use crate::{Plan, Step, Style};

impl Step {
    /// The step on one line, such as `apply connect[b] to video as link`.
    pub fn to_text(&self, style: &Style) -> String {
        self.to_text_with(style.rules(), &|name| quote(name).into())
    }

    /// Like [`to_text`](Self::to_text), with each name written by `spell`.
    pub fn to_text_with(&self, rules: &RuleSet, spell: Spelling<'_>) -> String {
        let (grammar, types) = (rules.grammar(), rules.grammar().types());
        let mut line = Line { text: String::with_capacity(64), types, spell };
        match self.bare() {
            Self::Apply { production, to, names, nodes } => {
                let known = grammar.production(*production).into_iter();
                let places = known.flat_map(|it| it.parameters()).map(|(_, ty)| ty);
                line.name("apply ", grammar.name(*production));
                line.passes(self.node_arguments(), places);
                line.name(" to ", to);
                line.naming(names);
                for (before, (local, name)) in separators(" with ").zip(nodes) {
                    line.name(before, local);
                    line.name(" = ", name);
                }
            }
            Self::Rewrite { rule, arguments, at, names } => {
                let known = rules.get(*rule).into_iter();
                let places = known.flat_map(|it| it.node_parameters()).map(|(_, ty)| ty);
                line.name("rewrite ", rules.name(*rule));
                line.passes(self.node_arguments(), places);
                for (before, term) in separators("(").zip(arguments) {
                    line.text.extend([before, &term.to_text_with(grammar, spell)]);
                }
                line.name(if arguments.is_empty() { " at " } else { ") at " }, at);
                line.naming(names);
            }
            Self::Fold { vertex } => line.name("fold ", vertex),
            Self::Add { name, ty, nodes, mark } => {
                line.name(if *mark == Mark::Fixed { "add fixed " } else { "add " }, name);
                line.name(": ", types.edge_type_name(*ty));
                line.nodes(['(', ')'], nodes, types.tentacles(*ty).iter().copied());
            }
            Self::Remove { leaf } => line.name("remove ", leaf),
            Self::Passing { step, .. } => return step.to_text_with(rules, spell),
        }
        line.text
    }
}

impl Plan {
    /// Its steps, each on a line that has its line end.
    pub fn to_text(&self, style: &Style) -> String {
        self.steps().iter().map(|step| step.to_text(style) + "\n").collect()
    }
}

/// A step that is being written. A journal prints every step of a stream, so it is one buffer.
struct Line<'a> {
    text: String,
    types: &'a TypeGraph,
    spell: Spelling<'a>,
}

impl Line<'_> {
    fn name(&mut self, before: &str, name: &str) {
        self.text.push_str(before);
        self.text.push_str(&(self.spell)(name));
    }

    fn naming(&mut self, names: &[String]) {
        separators(" as ").zip(names).for_each(|(before, name)| self.name(before, name));
    }

    fn passes(&mut self, nodes: &[String], places: impl Iterator<Item = NodeType>) {
        if !nodes.is_empty() {
            self.nodes(['[', ']'], nodes, places);
        }
    }

    fn nodes(
        &mut self,
        [open, close]: [char; 2],
        nodes: &[String],
        mut places: impl Iterator<Item = NodeType>,
    ) {
        self.text.push(open);
        for (before, node) in separators("").zip(nodes) {
            match places.next() {
                Some(ty) if self.types.is_number(ty) && numeral(node).is_ok() => {
                    self.text.extend([before, node]);
                }
                _ => self.name(before, node),
            }
        }
        self.text.push(close);
    }
}

/// What goes before each item of a list.
fn separators(first: &str) -> impl Iterator<Item = &str> {
    std::iter::once(first).chain(std::iter::repeat(", "))
}
