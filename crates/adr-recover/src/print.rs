//! Steps and plans as the text that an `.adr` file has for them.

use crate::graph::{Mark, NodeType, numeral};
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
        let nodes = |nodes: &[String], places: &mut dyn Iterator<Item = NodeType>| {
            list(nodes.iter().map(|node| match places.next() {
                Some(ty) if types.is_number(ty) && numeral(node).is_ok() => node.clone(),
                _ => spell(node),
            }))
        };
        let passes = |places: &mut dyn Iterator<Item = NodeType>| {
            around("[", nodes(self.node_arguments(), places), "]")
        };
        let naming = |names: &[String]| around(" as ", list(names.iter().map(|it| spell(it))), "");
        let subject = spell(self.subject());
        match self.bare() {
            Self::Apply { production, names, nodes, .. } => {
                let known = grammar.production(*production).into_iter();
                let passes = passes(&mut known.flat_map(|it| it.parameters()).map(|(_, ty)| ty));
                let bindings =
                    nodes.iter().map(|(local, name)| [spell(local), spell(name)].join(" = "));
                let (name, with) =
                    (spell(grammar.name(*production)), around(" with ", list(bindings), ""));
                format!("apply {name}{passes} to {subject}{}{with}", naming(names))
            }
            Self::Rewrite { rule, arguments, names, .. } => {
                let known = rules.get(*rule).into_iter();
                let passes =
                    passes(&mut known.flat_map(|it| it.node_parameters()).map(|(_, ty)| ty));
                let terms = list(arguments.iter().map(|term| term.to_text_with(grammar, spell)));
                let (name, terms) = (spell(rules.name(*rule)), around("(", terms, ")"));
                format!("rewrite {name}{passes}{terms} at {subject}{}", naming(names))
            }
            Self::Fold { .. } => format!("fold {subject}"),
            Self::Add { ty, nodes: touched, mark, .. } => {
                let fixed = if *mark == Mark::Fixed { "fixed " } else { "" };
                let touched = nodes(touched, &mut types.tentacles(*ty).iter().copied());
                format!("add {fixed}{subject}: {}({touched})", spell(types.edge_type_name(*ty)))
            }
            Self::Remove { .. } => format!("remove {subject}"),
            Self::Passing { step, .. } => step.to_text_with(rules, spell),
        }
    }
}

impl Plan {
    /// Its steps, each on a line that has its line end.
    pub fn to_text(&self, style: &Style) -> String {
        self.steps().iter().map(|step| step.to_text(style) + "\n").collect()
    }
}

fn list(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

/// Nothing if there is nothing inside.
fn around(before: &str, inside: String, after: &str) -> String {
    if inside.is_empty() { inside } else { [before, &inside, after].concat() }
}
