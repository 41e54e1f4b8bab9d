//! A refused step as a diagnostic: the word at fault, and the earlier text that it clashes with.

use crate::diagnostic::{Diagnostic, named};
use crate::elaborate::{Places, node_type_conflict};
use crate::graph::{EdgeId, GraphError};
use crate::logic::text::{Name, Problem, Span};
use crate::logic::{ApplyError, Clause};
use crate::origins::Origins;
use crate::recover::{Action, Engine, StepError};
use crate::rewrite::{Mismatch, RewriteError};
use crate::source::Sources;
use crate::syntax::{Atom, Step};
use crate::track::{System, TrackError};

/// Why `system` refused a step that came from no file, with a near name for a misspelt vertex.
pub fn explain_refusal(system: &System, error: &StepError) -> Diagnostic {
    Diagnostic::of(&advise(system, error), &Sources::default())
}

fn advise(system: &System, error: &StepError) -> Problem {
    let problem = Problem::error(error.to_string());
    match error {
        StepError::UnknownVertex { name } => match system.graph().node_named(name) {
            Some(_) => problem.help(format!("{} is a node", named(name))),
            None => problem.near(name, system.graph().records().filter_map(|it| it.name().given())),
        },
        StepError::Track(TrackError::Graph(GraphError::NoNode { name })) => {
            let graph = system.graph();
            let near =
                problem.near(name, graph.nodes().filter_map(|it| graph.node_name(it).given()));
            match graph.record_named(name) {
                Some(_) => near.help(format!("{} is an edge; pass one of its nodes", named(name))),
                None => near.or_help("an argument must be live: some edge or vertex must touch it"),
            }
        }
        StepError::Track(TrackError::RefinedChild { child_name, .. }) => {
            problem.help(format!("fold {} first", named(child_name)))
        }
        _ => problem,
    }
}

/// What a step was refused by.
pub(crate) struct Scene<'a> {
    pub(crate) source: &'a str,
    pub(crate) engine: &'a Engine,
    pub(crate) origins: &'a Origins,
    pub(crate) places: &'a Places,
}

impl Scene<'_> {
    pub(crate) fn refusal(&self, step: &Step, span: Span, error: &StepError) -> Problem {
        let problem = advise(self.engine.system(), error);
        let subject = step.subject().map_or(span, |name| name.span());
        match error {
            StepError::Track(TrackError::Graph(error)) => {
                self.by_graph(problem, step, subject, error)
            }
            StepError::Track(TrackError::Apply(ApplyError::Contract {
                clause,
                production,
                ..
            })) => {
                let action = self.engine.style().grammar().find(production).map(Action::Apply);
                self.by_clause(problem.at(span, ""), action, *clause)
            }
            StepError::Rewrite(RewriteError::Guard { clause, rule, .. }) => {
                let action = self.engine.style().rules().find(rule).map(Action::Rewrite);
                self.by_clause(problem.at(span, ""), action, *clause)
            }
            StepError::Track(
                TrackError::FixedChild { child: vertex, .. }
                | TrackError::NotTheMissingLeaf { vertex, .. },
            ) => self.made(problem.at(subject, ""), *vertex),
            StepError::Track(TrackError::Refined { vertex, .. }) => {
                let child = self.engine.system().get(*vertex).and_then(|it| it.child(0));
                let refined = child.and_then(|child| self.origins.of(child.id()));
                problem.at(subject, "").also(refined, "its first child comes from here")
            }
            StepError::Rewrite(RewriteError::NoMatch { rule, why, .. }) => {
                let rule = self.engine.style().rules().find(rule);
                let pattern = rule.and_then(|rule| self.places.patterns.get(rule.index()));
                match **why {
                    Mismatch::NoClause { vertex, .. } => self.made(problem.at(subject, ""), vertex),
                    _ => problem.at(subject, "").also(pattern.copied(), "the pattern"),
                }
            }
            _ => problem.at(subject, ""),
        }
    }

    fn by_clause(&self, problem: Problem, action: Option<Action>, clause: Clause) -> Problem {
        let written = action.and_then(|action| self.places.clauses.get(&(action, clause)));
        let when =
            if clause == Clause::Requires { "is false before" } else { "would be false after" };
        problem.also(written.copied(), format!("this {when} the step"))
    }

    fn by_graph(
        &self,
        problem: Problem,
        step: &Step,
        subject: Span,
        error: &GraphError,
    ) -> Problem {
        let graph = self.engine.graph();
        let bindings = if let Step::Apply { nodes, .. } = step { &nodes[..] } else { &[] };
        match (error, step) {
            (GraphError::EdgeNameTaken { name }, _) => {
                let owner = graph.record_named(name).map(|edge| self.origins.of(edge.id()));
                self.taken(problem, step.new_names().iter().copied(), name, owner)
            }
            (GraphError::NodeNameTaken { name }, _) => {
                let owner = graph.node_named(name);
                let owner = owner.map(|node| self.origins.of_node(self.source, graph, node));
                self.taken(problem, bindings.iter().map(|&(_, name)| name), name, owner)
            }
            (GraphError::NodeNamedTwice { name }, _) => {
                self.taken(problem, bindings.iter().map(|&(local, _)| local), name, None)
            }
            (GraphError::NodeType { name, position, .. }, Step::Add(edge)) => {
                self.conflict(&edge.atom, name, *position).unwrap_or(problem.at(subject, ""))
            }
            (GraphError::NoNode { name } | GraphError::ArgumentType { name, .. }, _) => {
                let argument = step.passes().iter().find(|node| node.text(self.source) == *name);
                problem.at(argument.map_or(subject, |node| node.span()), "")
            }
            (GraphError::Fixed { edge, .. } | GraphError::WrongType { edge, .. }, _) => {
                self.made(problem.at(subject, ""), *edge)
            }
            _ => problem.at(subject, ""),
        }
    }

    /// With no owner in the system, the step itself has given the name twice.
    fn taken(
        &self,
        problem: Problem,
        given: impl Iterator<Item = Name>,
        name: &str,
        owner: Option<Option<Span>>,
    ) -> Problem {
        let mut mentions = given.filter(|it| it.text(self.source) == name).map(|it| it.span());
        let first = owner.unwrap_or_else(|| mentions.next());
        problem.also(mentions.next(), "").also(first, "the name is given here")
    }

    fn conflict(&self, atom: &Atom, name: &str, position: usize) -> Option<Problem> {
        let (graph, types) = (self.engine.graph(), self.engine.style().types());
        let tentacles = types.tentacles(types.edge_type(&atom.ty.text(self.source))?);
        let mut tentacles = atom.nodes.iter().zip(tentacles).map(|(node, &ty)| (*node, ty));
        let (here, needed) = tentacles.clone().nth(position)?;
        let earlier = match graph.node_named(name) {
            Some(node) => (self.origins.of_node(self.source, graph, node), graph.node_type(node)?),
            None => {
                let (first, ty) = tentacles.find(|(node, _)| node.text(self.source) == name)?;
                (Some(first.span()), ty)
            }
        };
        Some(node_type_conflict(types, name, (here.span(), needed), earlier))
    }

    fn made(&self, problem: Problem, edge: EdgeId) -> Problem {
        let name = named(&self.engine.graph().edge_name(edge).to_string());
        problem.also(self.origins.of(edge), format!("{name} comes from here"))
    }
}
