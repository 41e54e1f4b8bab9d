//! Declarations, and the formulas and terms in them.

use indexmap::IndexSet;

use super::{atom, labelled, names, spell};
use crate::graph::{EdgeType, NodeType, TypeGraph};
use crate::logic::{AssertedProduction, Clause, Definition, Formula, Grammar};
use crate::quote;
use crate::recover::{Action, Style};
use crate::rewrite::{Map, Pattern, Rule, Term};

/// Every declaration of a style. Each kind keeps its order, so identities read back the same.
pub fn style(style: &Style) -> String {
    let (types, grammar) = (style.types(), style.grammar());
    let cost = |gap, action| match style.cost(action) {
        1 => "\n".to_owned(),
        cost => format!("{gap}cost {cost}\n"),
    };
    let mut sections = vec![type_graph(types)];
    sections.push(definitions(style).into_iter().map(|it| definition(it) + "\n").collect());
    sections.extend(grammar.iter().map(|(id, it)| production(it) + &cost('\n', Action::Apply(id))));
    sections.extend(style.rules().maps().iter().map(|it| map(it) + "\n"));
    let rules = style.rules().iter().map(|(id, it)| {
        rule(it) + &cost(if it.has_guard() { '\n' } else { ' ' }, Action::Rewrite(id))
    });
    sections.push(rules.collect());
    let invariants = style.invariants().iter().map(|invariant| {
        format!("invariant {}: {}\n", quote(invariant.name()), formula(types, invariant.formula()))
    });
    sections.push(invariants.collect());
    sections.push(declaration("keep", style.kept().map(|ty| types.edge_type_name(ty))));
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

/// An edge type with the node type of each tentacle: `App(Http, Sql)`.
pub fn edge_type(types: &TypeGraph, ty: EdgeType) -> String {
    format!("{}({})", quote(types.edge_type_name(ty)), names(tentacles(types, ty)))
}

/// A production with its contract. Its cost belongs to the style.
pub fn production(asserted: &AssertedProduction) -> String {
    let production = asserted.production();
    let types = production.types();
    let interface = production.interface().map(|(name, _)| name);
    let left = atom(types, production.left(), interface);
    let takes = typed(types, production.parameters());
    let takes = if takes.is_empty() { takes } else { format!("[{takes}]") };
    let mut text = format!("production {}{takes}: {left} {{", quote(production.name()));
    for slot in production.right() {
        let nodes = slot.nodes().iter().filter_map(|&node| production.node_name(node));
        let atom = atom(types, slot.ty(), nodes);
        text.extend(["\n  ", &labelled(slot.mark(), slot.name(), &atom)]);
    }
    text += if production.right().is_empty() { "}" } else { "\n}" };
    for clause in [Clause::Requires, Clause::Ensures] {
        if let Some(query) = asserted.clause(clause) {
            text += &format!("\n{clause} {}", formula(types, query.formula()));
        }
    }
    text
}

/// A rule or a fault. Its cost belongs to the style.
pub fn rule(rule: &Rule) -> String {
    rule.to_text_with(&spell)
}

/// A map, with a line for each clause.
pub fn map(map: Map<'_>) -> String {
    map.to_text_with(&spell)
}

/// A definition.
pub fn definition(definition: &Definition) -> String {
    let (name, types) = (quote(definition.name()), definition.types());
    let parameters = typed(types, definition.parameters());
    format!("define {name}({parameters}): {}", formula(types, definition.body()))
}

/// A formula, with no more parentheses than it needs.
pub fn formula(types: &TypeGraph, formula: &Formula) -> String {
    formula.to_text_with(types, &spell)
}

/// The left side of a rule.
pub fn pattern(grammar: &Grammar, top: &Pattern) -> String {
    top.to_text_with(grammar, &spell)
}

/// The right side of a rule, or an argument.
pub fn term(grammar: &Grammar, top: &Term) -> String {
    top.to_text_with(grammar, &spell)
}

/// Neighbouring edge types with the same tentacles share a line.
fn type_graph(types: &TypeGraph) -> String {
    let declared: Vec<_> = types.node_types().filter(|&ty| !types.is_number(ty)).collect();
    let mut text = declaration("node", declared.iter().map(|&ty| types.node_type_name(ty)));
    let edges: Vec<_> = types.edge_types().collect();
    for group in edges.chunk_by(|&a, &b| types.compatible(a, b)) {
        let members = names(group.iter().map(|&ty| types.edge_type_name(ty)));
        text += &format!("edge {members}({})\n", names(tentacles(types, group[0])));
    }
    text
}

fn tentacles(types: &TypeGraph, ty: EdgeType) -> impl Iterator<Item = &str> {
    types.tentacles(ty).iter().map(|&node| types.node_type_name(node))
}

fn declaration<'a>(keyword: &str, members: impl ExactSizeIterator<Item = &'a str>) -> String {
    if members.len() == 0 { String::new() } else { format!("{keyword} {}\n", names(members)) }
}

fn typed<'a>(types: &TypeGraph, parameters: impl Iterator<Item = (&'a str, NodeType)>) -> String {
    let each = parameters.map(|(name, ty)| [name, types.node_type_name(ty)].map(quote).join(": "));
    each.collect::<Vec<_>>().join(", ")
}

/// Those that the style lists, and then any others that its formulas use.
fn definitions(style: &Style) -> IndexSet<&Definition> {
    let mut formulas: Vec<&Formula> = style.definitions().iter().map(Definition::body).collect();
    formulas.extend(style.invariants().iter().map(|invariant| invariant.formula()));
    for clause in [Clause::Requires, Clause::Ensures] {
        let contracts = style.grammar().iter().filter_map(|(_, it)| it.clause(clause));
        let guards = style.rules().iter().filter_map(|(_, it)| it.guard(clause));
        formulas.extend(contracts.chain(guards).map(|query| query.formula()));
    }
    style.definitions().iter().chain(formulas.into_iter().flat_map(Formula::definitions)).collect()
}
