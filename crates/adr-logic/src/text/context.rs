//! What every part of elaboration shares: the text, the report, and the names not to complain of.

use std::borrow::Cow;
use std::collections::HashSet;

use adr_graph::{EdgeType, NodeType, TypeGraph, numeral};
use indexmap::IndexMap;

use super::name::{Name, named, quote};
use super::problem::{Problem, Report};
use super::span::Span;
use crate::{Definition, Grammar, ProductionId};

/// Looks up the names of a parsed text, and reports what is wrong with them.
///
/// A function that takes a context returns `None` only once the report holds the cause.
#[derive(Debug)]
pub struct Context<'a, 'r> {
    source: &'a str,
    report: &'r mut Report,
    /// Names whose declarations have errors. One mistake should give one error, not one per use.
    excused: HashSet<Cow<'a, str>>,
    /// `None` for one that has an error.
    pub(super) definitions: IndexMap<Cow<'a, str>, Option<Definition>>,
    /// While [`named_nodes`](Self::named_nodes) runs, what it has found.
    guesses: Option<IndexMap<Cow<'a, str>, Guess>>,
    pub(super) lone: Vec<Lone>,
}

/// The first mention of an `@name`, and the type that its places suggest.
type Guess = (Name, Option<NodeType>);

/// A variable that is used only once. Its warning waits until the system's nodes are known.
#[derive(Debug)]
pub(super) struct Lone {
    pub(super) name: Name,
    /// The variable that it may be a misspelling of.
    pub(super) near: Option<Name>,
    /// An earlier variable of the same name, whose scope has ended.
    pub(super) namesake: Option<Name>,
}

impl<'a, 'r> Context<'a, 'r> {
    /// A context for names in `source`.
    #[inline]
    pub fn new(source: &'a str, report: &'r mut Report) -> Self {
        let (excused, definitions, guesses, lone) = Default::default();
        Self { source, report, excused, definitions, guesses, lone }
    }

    /// The first mention of each `@name` that the types lack, in the formulas that `read` reads,
    /// with the type that its places suggest. All else that `read` finds is forgotten.
    ///
    /// A type graph must name its nodes before any formula is made, so this is a first reading.
    pub fn named_nodes(
        &self,
        read: impl FnOnce(&mut Context<'a, '_>),
    ) -> Vec<(Name, Option<NodeType>)> {
        let mut unheard = Report::default();
        let mut trial =
            Context { guesses: Some(IndexMap::new()), ..Context::new(self.source, &mut unheard) };
        read(&mut trial);
        trial.guesses.into_iter().flat_map(IndexMap::into_values).collect()
    }

    /// Notes a use of `@name`, and says whether this is a reading that guesses.
    pub(super) fn guess(&mut self, name: Name, ty: Option<NodeType>) -> bool {
        let Some(guesses) = &mut self.guesses else { return false };
        let (_, known) = guesses.entry(name.text(self.source)).or_insert((name, None));
        *known = known.or(ty);
        true
    }

    pub(super) fn warnings_so_far(&self) -> usize {
        self.report.warnings() + self.lone.len()
    }

    /// The text that spans index.
    #[inline]
    pub fn source(&self) -> &'a str {
        self.source
    }

    /// The problems so far.
    pub fn report(&mut self) -> &mut Report {
        self.report
    }

    /// What a name says.
    #[inline]
    pub fn text(&self, name: Name) -> Cow<'a, str> {
        name.text(self.source)
    }

    /// A name in backticks, for a message.
    pub fn shown(&self, name: Name) -> String {
        named(&self.text(name))
    }

    /// Reports an error.
    pub fn fail<T>(&mut self, problem: Problem) -> Option<T> {
        self.report.add(problem);
        None
    }

    /// Reports the error of a result, if it is one, in its own words.
    pub fn accept<T>(&mut self, result: Result<T, impl ToString>, at: Span) -> Option<T> {
        result.map_or_else(|error| self.fail(Problem::error(error.to_string()).at(at, "")), Some)
    }

    /// Says that the declaration of this name has had an error, so that its uses get none.
    pub fn excuse(&mut self, name: Name) {
        self.excused.insert(self.text(name));
    }

    /// Reports a name that nothing declares, unless it is excused. `advise` adds the help.
    pub fn unknown<T>(
        &mut self,
        kind: &str,
        name: Name,
        advise: impl FnOnce(Problem, &str) -> Problem,
    ) -> Option<T> {
        let text = self.text(name);
        if !self.excused.contains(&text) {
            self.report.add_error_with(|| {
                let problem = Problem::error(format!("unknown {kind} {}", named(&text)));
                advise(problem.at(name.0, "not declared"), &text)
            });
        }
        None
    }

    /// The node type of this name.
    pub fn node_type(&mut self, types: &TypeGraph, name: Name) -> Option<NodeType> {
        types.node_type(&self.text(name)).or_else(|| {
            self.unknown("node type", name, |problem, text| {
                let known = types.node_types().map(|ty| types.node_type_name(ty));
                problem.near(text, known.chain(["int"])).or_help(match types.edge_type(text) {
                    Some(_) => format!("{} is an edge type", named(text)),
                    None => format!("declare it with `node {}`", quote(text)),
                })
            })
        })
    }

    /// The edge type of this name.
    #[inline]
    pub fn edge_type(&mut self, types: &TypeGraph, name: Name) -> Option<EdgeType> {
        types.edge_type(&self.text(name)).or_else(|| {
            let defined = std::mem::take(&mut self.definitions);
            let found =
                self.unknown("edge type", name, |problem, text| match types.node_type(text) {
                    _ if defined.contains_key(text) => problem.help(format!(
                        "{} is a definition, which can only stand as a bare atom in a formula",
                        named(text)
                    )),
                    Some(_) => problem.help(format!("{} is a node type", named(text))),
                    None => {
                        let known = types.edge_types().map(|ty| types.edge_type_name(ty));
                        problem.near(text, known.chain(defined.keys().map(AsRef::as_ref)))
                    }
                });
            self.definitions = defined;
            found
        })
    }

    /// The production of this name.
    pub fn production(&mut self, grammar: &Grammar, name: Name) -> Option<ProductionId> {
        grammar.find(&self.text(name)).or_else(|| {
            self.unknown("production", name, |problem, text| {
                problem.near(text, grammar.ids().map(|id| grammar.name(id)))
            })
        })
    }

    /// The type of the atom at `span`, which has `nodes` nodes and needs one for each tentacle.
    #[inline]
    pub fn atom_type(
        &mut self,
        types: &TypeGraph,
        name: Name,
        nodes: usize,
        span: Span,
    ) -> Option<EdgeType> {
        let ty = self.edge_type(types, name)?;
        let Err(error) = types.check_arity(ty, nodes) else { return Some(ty) };
        let tentacles: Vec<_> =
            types.tentacles(ty).iter().map(|&it| quote(types.node_type_name(it))).collect();
        let declared = format!("{}({})", quote(&self.text(name)), tentacles.join(", "));
        self.fail(
            Problem::error(error.to_string())
                .at(span, "")
                .help(format!("it is declared as `{declared}`")),
        )
    }

    /// Checks a node that stands where one of type `ty` is needed, in a place with no variables:
    /// it is a numeral if `ty` is `int`, and otherwise a name.
    #[inline]
    pub fn check_node(&mut self, types: &TypeGraph, node: Name, ty: NodeType) -> Option<()> {
        if types.is_number(ty) {
            self.number(node).map(drop)
        } else if node.written(self.source).starts_with('-') {
            let needed = named(types.node_type_name(ty));
            let problem =
                Problem::error(format!("a number stands where a node of type {needed} is needed"));
            self.fail(problem.at(node.0, "").help("only a tentacle of type `int` lies on a number"))
        } else {
            Some(())
        }
    }

    /// The value of a numeral.
    pub fn number(&mut self, numeral_text: Name) -> Option<i64> {
        self.accept(numeral(&self.text(numeral_text)), numeral_text.0)
    }
}
