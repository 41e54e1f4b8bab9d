//! Applying a rule in place.

use std::cell::Cell;

use smallvec::SmallVec;

use crate::graph::{Argument, EdgeType, Graph, NodeId};
use crate::logic::Clause;
use crate::map::choice::Choices;
use crate::map::unfold::Unfolding;
use crate::rule::{Compiled, Rule};
use crate::side::compile_closed;
use crate::sorts::Scope;
use crate::track::{Piece, System, Template, TrackError, Vertex, VertexId};
use crate::{Mismatch, RewriteError, Term};

/// What a step gives a rule.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Given<'a> {
    nodes: &'a [Argument],
    terms: &'a [Term],
    names: &'a [&'a str],
    ignores_guards: bool,
}

impl<'a> Given<'a> {
    /// An argument for each node parameter, and nothing else so far.
    pub fn nodes(nodes: &'a [Argument]) -> Self {
        Self { nodes, ..Self::default() }
    }

    /// Adds closed terms for the first parameters. Their node arguments are numerals, or the names
    /// of live nodes.
    pub fn with_terms(self, terms: &'a [Term]) -> Self {
        Self { terms, ..self }
    }

    /// Adds names for the first of the [nameable](Rule::nameable_at) vertices.
    pub fn with_names(self, names: &'a [&'a str]) -> Self {
        Self { names, ..self }
    }

    /// Leaves the rule's `requires` and `ensures` unread.
    pub fn ignoring_guards(self) -> Self {
        Self { ignores_guards: true, ..self }
    }
}

impl Rule {
    /// Rewrites the subtree at `at` in place, with `new T` for each parameter, and returns its new
    /// root. [`System::splice`] says what moves, what keeps its identity and what it costs.
    ///
    /// Fails if the rule does not match there, if a guard is false, and as `splice` does.
    #[inline]
    pub fn apply(
        &self,
        system: &mut System,
        at: VertexId,
        names: &[&str],
    ) -> Result<VertexId, RewriteError> {
        self.apply_given(system, at, Given::default().with_names(names))
    }

    /// Like [`apply`](Self::apply), with arguments for the first parameters. Also fails on too many
    /// arguments, or on one that is not a closed term of its parameter's sort.
    pub fn apply_with(
        &self,
        system: &mut System,
        at: VertexId,
        arguments: &[Term],
        names: &[&str],
    ) -> Result<VertexId, RewriteError> {
        self.apply_given(system, at, Given::default().with_terms(arguments).with_names(names))
    }

    /// Like [`apply_with`](Self::apply_with), and with node arguments. Also fails unless each node
    /// parameter gets a number or a live node of its type.
    #[inline]
    pub fn apply_given(
        &self,
        system: &mut System,
        at: VertexId,
        given: Given<'_>,
    ) -> Result<VertexId, RewriteError> {
        let Compiled { matcher, template, is_simple, .. } = &*self.compiled;
        let vertex = system.vertex(at)?;
        if !(matcher.suits(system) && matcher.side().matches_at(vertex)) {
            return Err(self.refusal(vertex));
        }
        if *is_simple && given.nodes.is_empty() && given.terms.is_empty() {
            let subtrees = matcher.side().subtrees(vertex);
            return Ok(system.splice(at, template, &subtrees, given.names)?);
        }
        self.apply_in_general(system, at, given)
    }

    /// Like [`nameable`](Self::nameable), for the rule's unfolding at a vertex, which has the new
    /// vertices of its calls too. It is empty unless the rule matches there.
    pub fn nameable_at(&self, vertex: Vertex<'_>) -> Vec<EdgeType> {
        if !self.matcher().matches_at(vertex) {
            return Vec::new();
        }
        let Ok((template, unfolding)) = self.unfold(vertex, &[], &[]) else { return Vec::new() };
        let keeps_the_vertex = unfolding.pieces.iter().any(
            |piece| matches!(*piece, Piece::Subtree(at) if unfolding.subtrees[at] == vertex.id()),
        );
        template.nameable(keeps_the_vertex).collect()
    }

    fn apply_in_general(
        &self,
        system: &mut System,
        at: VertexId,
        given: Given<'_>,
    ) -> Result<VertexId, RewriteError> {
        let (vertex, left) = (system.vertex(at)?, self.matcher().side());
        system.graph().check_arguments(self.name(), left.parameters(), given.nodes)?;
        let mut nodes = SmallVec::<[Argument; 8]>::from_slice(given.nodes);
        left.find_nodes(vertex, |node| nodes.push(node.into()));
        if given.terms.is_empty() && !self.calls_maps() {
            let subtrees = left.subtrees(vertex);
            return self.splice(system, at, &self.compiled.template, &subtrees, &nodes, given);
        }
        let (template, Unfolding { subtrees, arguments, .. }) =
            self.unfold(vertex, &nodes, given.terms)?;
        self.splice(system, at, &template, &subtrees, &arguments, given)
    }

    /// For a vertex that the left side matches. `nodes` are those of the rule's scope.
    fn unfold(
        &self,
        vertex: Vertex<'_>,
        nodes: &[Argument],
        terms: &[Term],
    ) -> Result<(Template, Unfolding), RewriteError> {
        let Compiled { name, parameters, matcher, right, .. } = &*self.compiled;
        let (expected, found) = (parameters.len(), terms.len());
        if found > expected {
            return Err(RewriteError::TooManyArguments { rule: name.clone(), expected, found });
        }
        let (grammar, graph) = (matcher.grammar(), vertex.system().graph());
        let (mut start, mut compiled) = (Unfolding::default(), Vec::new());
        start.arguments.extend(nodes);
        for (index, &(_, sort)) in parameters.iter().enumerate() {
            let (default, mut scope) = (Term::New(sort), Scope::default());
            let term = terms.get(index).unwrap_or(&default);
            let first = start.arguments.len();
            compiled.push(compile_closed(grammar, &mut scope, (index, sort), first, term)?);
            for (node, ty) in scope.typed_nodes() {
                start.arguments.push(graph.argument(node, ty)?);
            }
            graph.check_arguments(name, scope.typed_nodes(), &start.arguments[first..])?;
        }
        let choices = self.maps().map(|maps| Choices::new(maps));
        let unfolding = start.of((matcher.side(), right), &compiled, choices, vertex);
        let unfolding = unfolding.ok_or_else(|| self.refusal(vertex))?;
        let template = Template::new(grammar, matcher.sort(), &unfolding.pieces);
        Ok((template.map_err(|_| TrackError::ForeignTemplate)?, unfolding))
    }

    fn splice(
        &self,
        system: &mut System,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
        arguments: &[Argument],
        given: Given<'_>,
    ) -> Result<VertexId, RewriteError> {
        let (interrupt, is_interrupted) = (system.interrupt().clone(), Cell::new(false));
        let guard = |clause: Clause, graph: &Graph, nodes: &[NodeId]| {
            self.guard(clause).filter(|_| !given.ignores_guards).is_none_or(|query| {
                let truth =
                    query.holds_until(graph, &nodes[..query.parameters().len()], &interrupt);
                truth.inspect_err(|_| is_interrupted.set(true)).unwrap_or(false)
            })
        };
        match system.splice_passing(at, template, subtrees, arguments, given.names, guard) {
            Err(_) if is_interrupted.get() => Err(RewriteError::Interrupted),
            Err(TrackError::Guard(clause)) => {
                let (rule, name) = (self.name().into(), system.graph().edge_name(at).to_string());
                Err(RewriteError::Guard { clause, rule, vertex: at, name })
            }
            other => Ok(other?),
        }
    }

    #[cold]
    fn refusal(&self, vertex: Vertex<'_>) -> RewriteError {
        RewriteError::NoMatch {
            rule: self.name().into(),
            vertex: vertex.id(),
            name: vertex.name().to_string(),
            why: Box::new(self.matcher().mismatch(vertex).unwrap_or(Mismatch::Foreign)),
        }
    }
}
