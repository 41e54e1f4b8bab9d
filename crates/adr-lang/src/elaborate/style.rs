//! All the declarations to a style, in the order of what depends on what.

use std::collections::HashMap;
use std::sync::Arc;

use super::Declared;
use super::named::name_nodes;
use super::production::production;
use super::types::type_graph;
use crate::graph::TypeGraph;
use crate::logic::text::{Context, FormulaText, Name, Span};
use crate::logic::{Clause, Grammar, Invariant};
use crate::recover::{Action, Style};
use crate::rewrite::{MapSet, RuleSet};
use crate::syntax::Declaration;

/// Where the parts of a style that later diagnostics point at are written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    /// Contracts and guards.
    pub(crate) clauses: HashMap<(Action, Clause), Span>,
    /// The left side of each rule.
    pub(crate) patterns: Vec<Span>,
    /// The formula of each invariant.
    pub(crate) invariants: Vec<Span>,
}

impl Places {
    fn note_clauses(&mut self, action: Action, written: [&Option<FormulaText>; 2]) {
        for (clause, written) in [Clause::Requires, Clause::Ensures].into_iter().zip(written) {
            self.clauses.extend(written.as_ref().map(|it| ((action, clause), it.span())));
        }
    }
}

/// The style, less the declarations that have errors. `system` is the initial edges, if the input
/// has a `system` block.
pub(crate) fn style(
    cx: &mut Context<'_, '_>,
    declarations: &[Declaration],
    system: Option<&[Span]>,
) -> (Style, Places) {
    let mut types = type_graph(cx, declarations);
    if cx.source().contains('@') {
        let named = cx.named_nodes(|trial| drop(over(trial, types.clone(), declarations)));
        name_nodes(cx, &mut types, named, system);
    }
    over(cx, types, declarations)
}

fn over(
    cx: &mut Context<'_, '_>,
    types: TypeGraph,
    declarations: &[Declaration],
) -> (Style, Places) {
    let types = Arc::new(types);
    let written = declarations.iter().filter_map(|declaration| match declaration {
        Declaration::Definition(written) => Some(written),
        _ => None,
    });
    let definitions = cx.define(&types, &written.collect::<Vec<_>>());
    let mut builder = Builder { cx, declarations, places: Places::default(), costs: Vec::new() };
    let mut operations = Declared::default();
    let grammar = Arc::new(builder.grammar(&types, &mut operations));
    let maps = Arc::new(builder.maps(&grammar, &mut operations));
    let mut style = Style::new(builder.rules(&maps));
    // They are over the style's own types, so none is refused.
    definitions.into_iter().for_each(|definition| _ = style.add_definition(definition));
    builder.invariants(&mut style);
    let Builder { places, costs, .. } = builder;
    for (action, cost, name) in costs {
        cx.accept(style.set_cost(action, cost), name.span());
    }
    for declaration in declarations {
        let Declaration::Keep(names) = declaration else { continue };
        names.iter().filter_map(|&name| cx.edge_type(&types, name)).for_each(|ty| style.keep(ty));
    }
    (style, places)
}

struct Builder<'a, 'r, 'b> {
    cx: &'b mut Context<'a, 'r>,
    declarations: &'b [Declaration],
    places: Places,
    costs: Vec<(Action, u32, Name)>,
}

impl<'a> Builder<'a, '_, '_> {
    fn grammar(&mut self, types: &Arc<TypeGraph>, names: &mut Declared<'a>) -> Grammar {
        let mut grammar = Grammar::new(types);
        for declaration in self.declarations {
            let Declaration::Production(written) = declaration else { continue };
            let is_first = names.declare(self.cx, "production", written.name);
            let built = is_first.and(production(self.cx, types, written));
            let Some(id) =
                built.and_then(|it| self.cx.accept(grammar.add(it), written.name.span()))
            else {
                self.cx.excuse(written.name);
                continue;
            };
            self.costs.extend(written.cost.map(|cost| (Action::Apply(id), cost, written.name)));
            self.places.note_clauses(Action::Apply(id), [&written.requires, &written.ensures]);
        }
        grammar
    }

    /// Maps share their `names` with productions.
    fn maps(&mut self, grammar: &Arc<Grammar>, names: &mut Declared<'a>) -> MapSet {
        let (mut maps, mut declared) = (MapSet::new(grammar), Vec::new());
        for declaration in self.declarations {
            let Declaration::Map(written) = declaration else { continue };
            let is_first = names.declare(self.cx, "map or production", written.name());
            match is_first.and_then(|()| written.declare(self.cx, &mut maps)) {
                Some(id) => declared.push((written, id)),
                None => self.cx.excuse(written.name()),
            }
        }
        declared.into_iter().for_each(|(written, id)| written.define(self.cx, &mut maps, id));
        maps
    }

    fn rules(&mut self, maps: &Arc<MapSet>) -> RuleSet {
        let (mut rules, mut names) = (RuleSet::with_maps(maps), Declared::default());
        for declaration in self.declarations {
            let Declaration::Rule { kind, text, cost } = declaration else { continue };
            let name = text.name();
            let built = names.declare(self.cx, "rule", name).and(text.resolve(self.cx, maps));
            let added = built.map(|rule| rules.add(rule.with_kind(*kind)));
            let Some(id) = added.and_then(|added| self.cx.accept(added, name.span())) else {
                self.cx.excuse(name);
                continue;
            };
            self.costs.extend(cost.map(|cost| (Action::Rewrite(id), cost, name)));
            self.places.note_clauses(Action::Rewrite(id), text.guards().each_ref());
            self.places.patterns.push(text.left_span());
        }
        rules
    }

    fn invariants(&mut self, style: &mut Style) {
        let (types, mut names) = (Arc::clone(style.types()), Declared::default());
        for declaration in self.declarations {
            let Declaration::Invariant(name, written) = declaration else { continue };
            let is_first = names.declare(self.cx, "invariant", *name);
            let Some(formula) = is_first.and(self.cx.formula(&types, &[], written)) else {
                continue;
            };
            let built = Invariant::new(&types, &self.cx.text(*name), formula);
            if let Some(invariant) = self.cx.accept(built, written.span())
                && self.cx.accept(style.add_invariant(invariant), name.span()).is_some()
            {
                self.places.invariants.push(written.span());
            }
        }
    }
}
