//! What a node in a formula stands for: a variable in scope, `@name`, a numeral, or a new variable.

use std::borrow::Cow;

use adr_graph::{NodeType, TypeGraph};
use indexmap::IndexMap;

use super::context::Context;
use super::lone::Binder;
use super::name::{Name, code, is_numeral, named};
use super::problem::Problem;
use super::span::Span;
use super::syntax::Node;

/// A variable that a formula may name without binding it.
#[derive(Clone, Debug)]
pub struct Variable<'a> {
    text: Cow<'a, str>,
    ty: Option<NodeType>,
    written: Option<Name>,
}

impl<'a> Variable<'a> {
    /// A variable that the text does not declare.
    pub fn new(name: impl Into<Cow<'a, str>>, ty: NodeType) -> Self {
        Self { text: name.into(), ty: Some(ty), written: None }
    }

    /// A variable that `source` declares. Its type is `None` if an error has left that unknown.
    pub fn declared(source: &'a str, name: Name, ty: Option<NodeType>) -> Self {
        Self { text: name.text(source), ty, written: Some(name) }
    }

    pub(super) fn name(&self) -> &str {
        &self.text
    }
}

/// What is known of one mention of a node.
pub(super) struct Known {
    /// As a [`Formula`](crate::Formula) writes it.
    pub(super) text: String,
    pub(super) ty: Option<NodeType>,
    /// Where it got its type.
    pub(super) at: Option<Span>,
    /// Its value, if it is a numeral.
    pub(super) value: Option<i64>,
}

/// How to read a node in a place that needs a type.
pub(super) type Meaning<W> = fn(&mut W, Node, Option<NodeType>) -> Option<Known>;

/// The elaboration of one formula.
pub(super) struct Walk<'a: 'w, 'r, 'w> {
    pub(super) cx: &'w mut Context<'a, 'r>,
    pub(super) types: &'w TypeGraph,
    /// The binder and the type of each variable.
    scope: IndexMap<Cow<'w, str>, (usize, Option<NodeType>)>,
    /// First those of the variables that are in scope from the start.
    binders: Vec<Binder>,
    outer: usize,
    has_guessed: bool,
}

impl<'a, 'r, 'w> Walk<'a, 'r, 'w> {
    pub(super) fn new(
        cx: &'w mut Context<'a, 'r>,
        types: &'w TypeGraph,
        outer: &'w [Variable<'_>],
    ) -> Self {
        let binders = outer.iter().map(|it| Binder { name: it.written, is_used: false }).collect();
        let scope = outer.iter().enumerate().map(|(index, it)| (it.name().into(), (index, it.ty)));
        Self { cx, types, scope: scope.collect(), binders, outer: outer.len(), has_guessed: false }
    }

    /// Whether it has met an `@name` that the types do not have yet.
    pub(super) fn has_guessed(&self) -> bool {
        self.has_guessed
    }

    /// Notes the lone variables, and says which of the outer ones were used.
    pub(super) fn finish(self) -> Vec<bool> {
        self.cx.note_lone(&self.binders, self.outer);
        self.binders[..self.outer].iter().map(|binder| binder.is_used).collect()
    }

    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = inside(self);
        self.scope.truncate(outer);
        result
    }

    /// A node in an atom that binds: a name that stands for nothing yet is a new variable.
    pub(super) fn bind(&mut self, node: Node, needed: Option<NodeType>) -> Option<Known> {
        let takes_numbers = needed.is_some_and(|ty| self.types.is_number(ty));
        if let Some(known) = self.known(node, needed, takes_numbers) {
            return known;
        }
        let text = self.cx.text(node.name);
        if let Some(needed) = needed.filter(|_| !takes_numbers) {
            self.cx.check_node(self.types, node.name, needed)?;
        }
        if text.strip_prefix('@').is_some_and(|name| self.types.named_node(name).is_some()) {
            let message = format!("a variable cannot be called {}, like the node", code(&text));
            return self.cx.fail(Problem::error(message).at(node.span, ""));
        }
        self.scope.insert(text.clone(), (self.binders.len(), needed));
        self.binders.push(Binder { name: Some(node.name), is_used: false });
        Some(Known { text: text.into(), ty: needed, at: Some(node.span), value: None })
    }

    /// A node in a place that binds nothing. Without a type that is `needed`, a numeral will do.
    pub(super) fn in_scope(&mut self, node: Node, needed: Option<NodeType>) -> Option<Known> {
        if self.is_wildcard(node) {
            let problem = Problem::error(match needed {
                Some(_) => "`_` is any node, so it cannot be an argument",
                None => "`_` is any node, so it cannot be compared",
            });
            return self
                .cx
                .fail(problem.at(node.span, "").help("give the node a name in its atom"));
        }
        let takes_numbers = needed.is_none_or(|ty| self.types.is_number(ty));
        self.known(node, needed, takes_numbers).unwrap_or_else(|| self.unbound(node))
    }

    /// Tells an `@name` whose type is being guessed what it is compared with.
    pub(super) fn compare_with(&mut self, node: Node, ty: Option<NodeType>) {
        if node.is_named() && self.has_guessed {
            self.cx.guess(node.name, ty.filter(|&ty| !self.types.is_number(ty)));
        }
    }

    pub(super) fn unbound<T>(&mut self, node: Node) -> Option<T> {
        let text = self.cx.text(node.name);
        self.cx.report().add_error_with(|| {
            let problem =
                Problem::error(format!("the variable {} is not bound here", named(&text)));
            let is_operand = |part| self.scope.contains_key(part) || is_numeral(part);
            let mut problem = problem.at(node.span, "");
            if text.contains('-') && text.split('-').all(is_operand) {
                let spaced = code(&text.replace('-', " - "));
                problem = problem.help(format!("this is one name; the difference is {spaced}"));
            }
            problem.near(&text, self.scope.keys()).or_help(
                "only quantifiers and aggregates bind variables, and a bare atom binds none; a \
                 contract may also name its production's nodes, and `@name` is a node of the system",
            )
        });
        None
    }

    /// In quotes, `"_"` is a name like any other.
    pub(super) fn is_wildcard(&self, node: Node) -> bool {
        &self.cx.source()[node.span.range()] == "_"
    }

    pub(super) fn warn_if_apart(
        &mut self,
        a: Option<NodeType>,
        b: Option<NodeType>,
        explain: impl FnOnce(Problem, &str, &str) -> Problem,
    ) {
        if let Some((a, b)) = a.zip(b).filter(|(a, b)| a != b) {
            let [a, b] = [a, b].map(|ty| named(self.types.node_type_name(ty)));
            let problem = Problem::warning("nodes of different types are compared");
            self.cx.report().add(explain(problem, &a, &b));
        }
    }

    /// `None` if the name stands for nothing, and `Some(None)` after an error.
    fn known(
        &mut self,
        node: Node,
        needed: Option<NodeType>,
        takes_numbers: bool,
    ) -> Option<Option<Known>> {
        let text = self.cx.text(node.name);
        if node.is_named() {
            Some(self.named_node(node, needed))
        } else if let Some(&(binder, ty)) = self.scope.get(&*text) {
            self.binders[binder].is_used = true;
            let at = self.binders[binder].name.map(Name::span);
            Some(Some(Known { text: text.into(), ty, at, value: None }))
        } else if takes_numbers && is_numeral(&text) {
            let (value, ty) = (self.cx.number(node.name), self.types.number_type());
            Some(value.map(|_| Known { text: text.into(), ty, at: None, value }))
        } else {
            None
        }
    }

    fn named_node(&mut self, node: Node, needed: Option<NodeType>) -> Option<Known> {
        let (name, types) = (self.cx.text(node.name), self.types);
        if needed.is_some_and(|ty| types.is_number(ty)) {
            let problem = Problem::error("numbers have no names, so `@` cannot stand here");
            return self.cx.fail(problem.at(node.span, "this place has type `int`"));
        }
        let ty = types.named_node(&name);
        if ty.is_none() && self.cx.guess(node.name, needed) {
            self.has_guessed = true;
        } else if ty.is_none() {
            return self.cx.unknown("named node", node.name, |problem, text| {
                let problem = problem.near(text, types.named_nodes().map(|(name, _)| name));
                problem.or_help("declare it with `TypeGraph::add_named_node`")
            });
        }
        Some(Known { text: format!("@{name}"), ty, at: None, value: None })
    }
}
