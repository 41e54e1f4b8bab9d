//! From text to rules, maps, patterns and terms. Names are looked up here, and a [`Rule`] or a
//! [`MapSet`] checks its own sorts; this finds the place of what it refuses.

use std::borrow::Cow;
use std::sync::Arc;

use super::syntax::{MapText, PatternForm, PatternText, RuleText, Sides, TermForm, TermText};
use crate::graph::{EdgeType, NodeType, TypeError, TypeGraph};
use crate::logic::text::{Context, Name, Problem, Span, Variable, every, quote};
use crate::logic::{Clause, Grammar, ProductionId};
use crate::{Map, MapId, MapSet, Pattern, Rule, RuleError, Site, SortError, Term};

impl PatternText {
    /// The pattern that it stands for. It may not call `maps`.
    pub fn resolve(
        &self,
        cx: &mut Context<'_, '_>,
        grammar: &Grammar,
        maps: Option<&MapSet>,
    ) -> Option<Pattern> {
        let node = |name: &Name| (name.written(cx.source()) != "_").then(|| cx.text(*name).into());
        let nodes = self.nodes.as_ref().map(|nodes| nodes.iter().map(node).collect());
        Some(match &self.form {
            PatternForm::Production(children) => {
                if maps.is_some_and(|maps| maps.find(&cx.text(self.name)).is_some()) {
                    return misplaced_call(cx, self.name);
                }
                let id = cx.production(grammar, self.name);
                let children = every(children.iter().map(|child| child.resolve(cx, grammar, maps)));
                match nodes {
                    Some(nodes) => Pattern::Taking(id?, nodes, children?),
                    None => Pattern::Production(id?, children?),
                }
            }
            PatternForm::Variable(None) => Pattern::variable(&cx.text(self.name)),
            PatternForm::Variable(Some(ty)) => {
                let (name, ty) = (cx.text(self.name).into(), cx.edge_type(grammar.types(), *ty)?);
                match nodes {
                    Some(nodes) => Pattern::On(name, ty, nodes),
                    None => Pattern::Variable(name, Some(ty)),
                }
            }
        })
    }
}

impl TermText {
    /// The term that it stands for, which may call `maps`.
    pub fn resolve(
        &self,
        cx: &mut Context<'_, '_>,
        grammar: &Grammar,
        maps: Option<&MapSet>,
    ) -> Option<Term> {
        let children = match &self.form {
            TermForm::Operation(children) => children,
            TermForm::Variable => return Some(Term::variable(&cx.text(self.name))),
            TermForm::New => return cx.edge_type(grammar.types(), self.name).map(Term::New),
        };
        let nodes: Vec<String> = self.passes.iter().map(|&node| cx.text(node).into()).collect();
        let children = every(children.iter().map(|child| child.resolve(cx, grammar, maps)));
        if let Some(map) = maps.and_then(|maps| maps.find(&cx.text(self.name))) {
            let Ok([argument]) = <[Term; 1]>::try_from(children?) else {
                let message = format!("the map {} is called on one variable", cx.shown(self.name));
                return cx.fail(Problem::error(message).at(self.span(), ""));
            };
            return Some(Term::Call(map, nodes, argument.into()));
        }
        let id = self.production(cx, grammar, maps)?;
        Some(if nodes.is_empty() {
            Term::Production(id, children?)
        } else {
            Term::Passing(id, nodes, children?)
        })
    }

    fn production(
        &self,
        cx: &mut Context<'_, '_>,
        grammar: &Grammar,
        maps: Option<&MapSet>,
    ) -> Option<ProductionId> {
        let Some(maps) = maps.filter(|maps| !maps.is_empty()) else {
            return cx.production(grammar, self.name);
        };
        grammar.find(&cx.text(self.name)).or_else(|| {
            cx.unknown("production or map", self.name, |problem, text| {
                problem.near(
                    text,
                    grammar.ids().map(|id| grammar.name(id)).chain(maps.iter().map(Map::name)),
                )
            })
        })
    }

    fn first_call(&self, cx: &Context<'_, '_>, maps: &MapSet) -> Option<Name> {
        let TermForm::Operation(children) = &self.form else { return None };
        let own = maps.find(&cx.text(self.name)).map(|_| self.name);
        own.or_else(|| children.iter().find_map(|child| child.first_call(cx, maps)))
    }

    /// Like [`resolve`](Self::resolve), for an argument: a closed term of the sort `wanted`.
    pub fn resolve_closed(
        &self,
        cx: &mut Context<'_, '_>,
        maps: &MapSet,
        wanted: EdgeType,
    ) -> Option<Term> {
        if let Some(call) = self.first_call(cx, maps) {
            return misplaced_call(cx, call);
        }
        let grammar = maps.grammar();
        let term = self.resolve(cx, grammar, None)?;
        let variable = term.walk().enumerate().find_map(|(place, part)| match part {
            Term::Variable(name) => Some((place, name.clone())),
            _ => None,
        });
        let (place, cause) = match (variable, term.sort(grammar)) {
            (Some((place, name)), _) => (place, SortError::OpenArgument { name }),
            (None, Ok(sort)) if sort == wanted => return Some(term),
            (None, Ok(sort)) => {
                let [expected, found] =
                    [wanted, sort].map(|ty| grammar.types().edge_type_name(ty).into());
                (0, SortError::Sort { expected, found })
            }
            (None, Err(error)) => (
                if let Site::Right(place) = error.site() { place } else { 0 },
                error.cause().clone(),
            ),
        };
        cx.fail(sort_problem(grammar, &cause, self.walk().nth(place).unwrap_or(self).span()))
    }
}

impl RuleText {
    /// The rule that it stands for, over the grammar of the maps that it may call.
    pub fn resolve(&self, cx: &mut Context<'_, '_>, maps: &Arc<MapSet>) -> Option<Rule> {
        let grammar = maps.grammar();
        let takes = node_parameters(cx, grammar.types(), &self.takes);
        let typed = |&(name, ty)| Some((cx.text(name), cx.edge_type(grammar.types(), ty)?));
        let parameters = every(self.parameters.iter().map(typed));
        let (left, right) = self.sides.resolve(cx, maps)?;
        let mut builder = Rule::builder(grammar, &cx.text(self.name)).calling(maps);
        builder = takes?.iter().fold(builder, |it, (name, ty)| it.node_parameter(name, *ty));
        builder = parameters?.iter().fold(builder, |it, (name, ty)| it.parameter(name, *ty));
        let head = Head { name: self.name, takes: &self.takes, parameters: &self.parameters };
        match builder.build(left, right) {
            Ok(rule) => self.guarded(cx, rule),
            Err(error) => cx.fail(head.explain(cx, grammar, Some(&self.sides), &error)),
        }
    }

    fn guarded(&self, cx: &mut Context<'_, '_>, mut rule: Rule) -> Option<Rule> {
        let (source, types) = (cx.source(), Arc::clone(rule.matcher().grammar().types()));
        let names =
            self.takes.iter().map(|&(name, _)| name).chain(self.sides.left.node_names(source));
        let nodes = names.zip(rule.node_parameters().chain(rule.matcher().nodes()));
        let scope: Vec<_> =
            nodes.map(|(name, (_, ty))| Variable::declared(source, name, Some(ty))).collect();
        let guards = self.guards.each_ref().map(|written| {
            written.as_ref().map(|written| (cx.formula(&types, &scope, written), written.span()))
        });
        for (clause, guard) in [Clause::Requires, Clause::Ensures].into_iter().zip(guards) {
            if let Some((formula, span)) = guard {
                rule = cx.accept(rule.with_guard(clause, formula?), span)?;
            }
        }
        Some(rule)
    }
}

impl MapText {
    /// Declares the map. Do this for all the maps before any is [defined](Self::define).
    pub fn declare(&self, cx: &mut Context<'_, '_>, maps: &mut MapSet) -> Option<MapId> {
        let grammar = Arc::clone(maps.grammar());
        let takes = node_parameters(cx, grammar.types(), &self.takes);
        let [from, to] = [self.from, self.to].map(|ty| cx.edge_type(grammar.types(), ty));
        let takes: Vec<_> = takes.as_ref()?.iter().map(|(name, ty)| (&**name, *ty)).collect();
        let declared = maps.declare(&cx.text(self.name), &takes, from?, to?);
        declared.map_or_else(|error| cx.fail(self.head().explain(cx, &grammar, None, &error)), Some)
    }

    /// Adds the clauses to the map that it has declared, and warns of any that earlier ones hide.
    pub fn define(&self, cx: &mut Context<'_, '_>, maps: &mut MapSet, id: MapId) {
        let mut added: Vec<Span> = Vec::new();
        for clause in &self.clauses {
            let Some((left, right)) = clause.resolve(cx, maps) else { continue };
            if let Err(error) = maps.add_clause(id, left, right) {
                let problem = self.head().explain(cx, maps.grammar(), Some(clause), &error);
                cx.report().add(match (error.site(), error.cause()) {
                    (Site::Left(0), SortError::Sort { .. } | SortError::Incompatible { .. }) => {
                        problem.also(self.from.span(), "the map takes this type")
                    }
                    (Site::Right(0), SortError::Sort { .. } | SortError::Incompatible { .. }) => {
                        problem.also(self.to.span(), "the map makes this type")
                    }
                    _ => problem,
                });
                continue;
            }
            let hiding = maps.get(id).map(|map| map.hiding(added.len())).unwrap_or_default();
            if !hiding.is_empty() {
                let problem =
                    Problem::warning("this clause is never used").at(clause.left_span, "");
                let point = |problem: Problem, &earlier: &usize| {
                    problem.also(added[earlier], "this comes first")
                };
                let problem = hiding.iter().fold(problem, point);
                cx.report().add(problem.help("a call uses the first clause that fits"));
            }
            added.push(clause.left_span);
        }
    }

    fn head(&self) -> Head<'_> {
        Head { name: self.name, takes: &self.takes, parameters: &[] }
    }
}

impl Sides {
    fn resolve(&self, cx: &mut Context<'_, '_>, maps: &MapSet) -> Option<(Pattern, Term)> {
        let left = self.left.resolve(cx, maps.grammar(), Some(maps));
        left.zip(self.right.resolve(cx, maps.grammar(), Some(maps)))
    }
}

fn node_parameters<'a>(
    cx: &mut Context<'a, '_>,
    types: &TypeGraph,
    takes: &[(Name, Name)],
) -> Option<Vec<(Cow<'a, str>, NodeType)>> {
    every(takes.iter().map(|&(name, ty)| Some((cx.text(name), cx.node_type(types, ty)?))))
}

/// What a rule or a map declares before its sides.
struct Head<'t> {
    name: Name,
    takes: &'t [(Name, Name)],
    parameters: &'t [(Name, Name)],
}

impl Head<'_> {
    fn explain(
        &self,
        cx: &Context<'_, '_>,
        grammar: &Grammar,
        sides: Option<&Sides>,
        error: &RuleError,
    ) -> Problem {
        let patterns = || sides.into_iter().flat_map(|sides| sides.left.walk());
        let (span, nodes) = match error.site() {
            Site::Parameter(index) => {
                self.parameters.get(index).map(|(name, _)| (name.span(), &[][..]))
            }
            Site::NodeParameter(index) => {
                self.takes.get(index).map(|(name, _)| (name.span(), &[][..]))
            }
            Site::Left(index) => {
                patterns().nth(index).map(|it| (it.span(), it.nodes.as_deref().unwrap_or_default()))
            }
            Site::Right(index) => {
                sides.and_then(|it| it.right.walk().nth(index)).map(|it| (it.span(), &*it.passes))
            }
            _ => None,
        }
        .unwrap_or((self.name.span(), &[]));
        let span = node_at_fault(cx, error.cause(), nodes).unwrap_or(span);
        let problem = sort_problem(grammar, error.cause(), span);

        let left_nodes = sides.into_iter().flat_map(|sides| sides.left.node_names(cx.source()));
        let nodes = self.takes.iter().map(|&(name, _)| name).chain(left_nodes);
        let parameters = self.parameters.iter().map(|&(name, _)| name);
        let variables = parameters.chain(patterns().filter_map(PatternText::variable));
        let is_about_a_node = matches!(error.site(), Site::NodeParameter(_))
            || matches!(
                error.cause(),
                SortError::UnboundNode { .. }
                    | SortError::NodeBoundTwice { .. }
                    | SortError::NodeType { .. }
            );
        let known: Vec<Name> = if is_about_a_node { nodes.collect() } else { variables.collect() };
        match error.cause() {
            SortError::Unbound { name } | SortError::UnboundNode { name }
                if problem.advice().is_empty() =>
            {
                problem.near(name, known.iter().map(|&name| cx.text(name)))
            }
            SortError::Duplicate { name }
            | SortError::ParameterOnLeft { name }
            | SortError::TwoSorts { name, .. }
            | SortError::CalledElsewhere { name, .. }
            | SortError::NodeBoundTwice { name }
            | SortError::NodeType { name, .. } => {
                let first = known.iter().find(|&&other| cx.text(other) == *name);
                problem.also(
                    first.map(|name| name.span()).filter(|&it| it != span),
                    "first named here",
                )
            }
            _ => problem,
        }
    }
}

/// Which of the nodes in one pair of brackets an error is about.
fn node_at_fault(cx: &Context<'_, '_>, cause: &SortError, nodes: &[Name]) -> Option<Span> {
    let (SortError::NodeBoundTwice { name }
    | SortError::BindsNumeral { name }
    | SortError::UnboundNode { name }
    | SortError::NodeType { name, .. }
    | SortError::Numeral(TypeError::NumeralLimit { numeral: name })) = cause
    else {
        return None;
    };
    nodes.iter().rfind(|&&node| cx.text(node) == *name).map(|node| node.span())
}

/// An error of sorts, with the declaration that it disagrees with.
fn sort_problem(grammar: &Grammar, cause: &SortError, span: Span) -> Problem {
    let (problem, types) = (Problem::error(cause.to_string()).at(span, ""), grammar.types());
    match cause {
        SortError::Arity { production, .. } => {
            let production = grammar.find(production).and_then(|id| grammar.production(id));
            let slots = production.iter().flat_map(|production| production.right());
            let sorts: Vec<_> = slots.map(|slot| quote(types.edge_type_name(slot.ty()))).collect();
            problem
                .help(format!("its arguments are its right side's edges: ({})", sorts.join(", ")))
        }
        SortError::Incompatible { expected, found } => {
            let both = [found, expected].into_iter().filter_map(|name| types.edge_type(name));
            let both: Vec<_> = both.map(|ty| declaration(types, ty)).collect();
            problem.help(format!("they are declared as {}", both.join(" and ")))
        }
        SortError::NodeCount { taker, found: 0, .. } if grammar.find(taker).is_some() => {
            problem.help(format!("node arguments go in square brackets: `{}[…](…)`", quote(taker)))
        }
        SortError::Unbound { name } | SortError::OpenArgument { name } => {
            let written = quote(name);
            if grammar.find(name).is_some() {
                problem.help(format!("a production takes parentheses: `{written}(…)`"))
            } else if types.edge_type(name).is_some() {
                problem.help(format!("a fresh leaf is `new {written}`"))
            } else {
                problem
            }
        }
        _ => problem,
    }
}

fn declaration(types: &TypeGraph, ty: EdgeType) -> String {
    let tentacles: Vec<_> =
        types.tentacles(ty).iter().map(|&it| quote(types.node_type_name(it))).collect();
    format!("`{}({})`", quote(types.edge_type_name(ty)), tentacles.join(", "))
}

fn misplaced_call<T>(cx: &mut Context<'_, '_>, map: Name) -> Option<T> {
    let problem = Problem::error(format!("{} is a map", cx.shown(map))).at(map.span(), "");
    cx.fail(problem.help("a map is called only on the right side of a rule or of a clause"))
}
