//! Steps as data: what a file, a journal or a plan lists.

use smallvec::SmallVec;
use thiserror::Error;

use crate::graph::{Argument, EdgeType, GivenNames, Graph, GraphError, Mark, NodeType};
use crate::logic::ProductionId;
use crate::rewrite::{Given, RewriteError, RuleId, Term};
use crate::track::{System, TrackError, Vertex, VertexId};
use crate::{Action, Style};

/// One step. It refers to vertices and nodes by name, so it means the same on every replay.
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// use adr_recover::{Action, Step};
///
/// let (mut engine, crash) = site::site()?;
/// let restart = engine.style().grammar().find("restart").ok_or("no such production")?;
/// let repair = Step::of(Action::Apply(restart), "web", vec!["web-2".into()]);
/// assert!(engine.perform(&repair).is_err(), "it has not failed yet");
/// engine.perform_all(&[crash, repair])?;
/// assert!(engine.graph().edge_named("web-2").is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// [`System::apply`]
    Apply {
        /// The production.
        production: ProductionId,
        /// The leaf that it refines.
        to: String,
        /// Names for the first edges of the right side.
        names: Vec<String>,
        /// Names for created nodes, as (name in the production, name in the graph).
        nodes: Vec<(String, String)>,
    },
    /// [`Rule::apply_with`](crate::rewrite::Rule::apply_with)
    Rewrite {
        /// The rule or fault.
        rule: RuleId,
        /// Terms for its first parameters.
        arguments: Vec<Term>,
        /// The vertex that it matches.
        at: String,
        /// Names for the first new vertices.
        names: Vec<String>,
    },
    /// [`System::fold`]
    Fold {
        /// The vertex whose children go.
        vertex: String,
    },
    /// [`System::add`]
    Add {
        /// The name of the edge.
        name: String,
        /// Its type.
        ty: EdgeType,
        /// The node on each tentacle.
        nodes: Vec<String>,
        /// Its mark.
        mark: Mark,
    },
    /// [`System::remove`]
    Remove {
        /// The leaf that leaves the graph.
        leaf: String,
    },
    /// An [`Apply`](Self::Apply) or a [`Rewrite`](Self::Rewrite) with node arguments.
    /// [`passing`](Self::passing) makes one, and [`bare`](Self::bare) looks inside.
    #[non_exhaustive]
    Passing {
        /// For each node parameter, a numeral or the name of a live node.
        nodes: Vec<String>,
        /// The step that takes them.
        step: Box<Step>,
    },
}

/// Why a step was refused. The system is as it was.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum StepError {
    #[error("there is no edge or vertex named `{name}`")]
    UnknownVertex { name: String },
    #[error("the rule belongs to another style")]
    UnknownRule(RuleId),
    #[error("only `apply` and `rewrite` take node arguments")]
    TakesNoNodes,
    #[error(transparent)]
    Track(#[from] TrackError),
    /// Never [`RewriteError::Track`], which becomes [`StepError::Track`].
    #[error(transparent)]
    Rewrite(RewriteError),
}

impl From<RewriteError> for StepError {
    fn from(error: RewriteError) -> Self {
        match error {
            RewriteError::Track(error) => Self::Track(error),
            other => Self::Rewrite(other),
        }
    }
}

impl Step {
    /// The step that takes `action` at the vertex called `subject`, and gives these names to the
    /// first new vertices. A fold makes none.
    pub fn of(action: Action, subject: &str, names: Vec<String>) -> Self {
        let subject = subject.into();
        match action {
            Action::Apply(production) => {
                Self::Apply { production, to: subject, names, nodes: Vec::new() }
            }
            Action::Rewrite(rule) => {
                Self::Rewrite { rule, arguments: Vec::new(), at: subject, names }
            }
            Action::Fold => Self::Fold { vertex: subject },
        }
    }

    /// What kind of step it is, unless it is drift.
    pub fn action(&self) -> Option<Action> {
        match *self.bare() {
            Self::Apply { production, .. } => Some(Action::Apply(production)),
            Self::Rewrite { rule, .. } => Some(Action::Rewrite(rule)),
            Self::Fold { .. } => Some(Action::Fold),
            _ => None,
        }
    }

    /// The same step with these node arguments: for each node parameter of its production or rule,
    /// a numeral or the name of a live node. With none, it is the bare step.
    #[must_use]
    pub fn passing<S: Into<String>>(self, nodes: impl IntoIterator<Item = S>) -> Self {
        let nodes: Vec<String> = nodes.into_iter().map(Into::into).collect();
        let step = if let Self::Passing { step, .. } = self { *step } else { self };
        if nodes.is_empty() { step } else { Self::Passing { nodes, step: Box::new(step) } }
    }

    /// The step without its node arguments, which is never [`Passing`](Self::Passing).
    pub fn bare(&self) -> &Self {
        if let Self::Passing { step, .. } = self { step.bare() } else { self }
    }

    /// Its node arguments.
    pub fn node_arguments(&self) -> &[String] {
        if let Self::Passing { nodes, .. } = self { nodes } else { &[] }
    }

    /// The name of the vertex that it acts on, or adds.
    pub fn subject(&self) -> &str {
        match self {
            Self::Apply { to: name, .. }
            | Self::Rewrite { at: name, .. }
            | Self::Fold { vertex: name }
            | Self::Add { name, .. }
            | Self::Remove { leaf: name } => name,
            Self::Passing { step, .. } => step.subject(),
        }
    }

    /// Returns the vertex acted on, or the new root of a rewrite.
    pub(crate) fn perform(
        &self,
        style: &Style,
        system: &mut System,
    ) -> Result<VertexId, StepError> {
        self.perform_passing(&[], style, system)
    }

    fn perform_passing(
        &self,
        passed: &[String],
        style: &Style,
        system: &mut System,
    ) -> Result<VertexId, StepError> {
        let subject = |system: &System| {
            let found = system.vertex_named(self.subject()).map(Vertex::id);
            found.ok_or_else(|| StepError::UnknownVertex { name: self.subject().into() })
        };
        Ok(match self {
            Self::Passing { nodes, step } => step.perform_passing(nodes, style, system)?,
            Self::Apply { production, names, nodes, .. } => {
                let (leaf, names) = (subject(system)?, borrowed(names));
                let nodes: SmallVec<[_; 4]> =
                    nodes.iter().map(|(local, name)| (local.as_str(), name.as_str())).collect();
                let passed = match system.grammar().production(*production) {
                    Some(known) if !passed.is_empty() => {
                        resolve(system.graph(), known.name(), known.parameters(), passed)?
                    }
                    _ => Vec::new(),
                };
                let given = GivenNames::edges(&names).with_nodes(&nodes).passing(&passed);
                system.apply(*production, leaf, given)?;
                leaf
            }
            Self::Rewrite { rule, arguments, names, .. } => {
                let rule = style.rules().get(*rule).ok_or(StepError::UnknownRule(*rule))?;
                let (vertex, names) = (subject(system)?, borrowed(names));
                let passed = resolve(system.graph(), rule.name(), rule.node_parameters(), passed)?;
                let given = Given::nodes(&passed).with_terms(arguments).with_names(&names);
                rule.apply_given(system, vertex, given)?
            }
            _ if !passed.is_empty() => return Err(StepError::TakesNoNodes),
            Self::Fold { .. } => {
                let vertex = subject(system)?;
                system.fold(vertex)?;
                vertex
            }
            Self::Add { name, ty, nodes, mark } => {
                system.add(name.as_str(), *ty, &borrowed(nodes), *mark)?
            }
            Self::Remove { .. } => {
                let leaf = subject(system)?;
                system.remove(leaf)?;
                leaf
            }
        })
    }
}

/// The nodes and numbers that `passed` names.
fn resolve<'p>(
    graph: &Graph,
    taker: &str,
    parameters: impl ExactSizeIterator<Item = (&'p str, NodeType)>,
    passed: &[String],
) -> Result<Vec<Argument>, TrackError> {
    let (expected, found) = (parameters.len(), passed.len());
    if expected != found {
        return Err(GraphError::ArgumentCount { taker: taker.into(), expected, found }.into());
    }
    parameters.zip(passed).map(|((_, ty), text)| Ok(graph.argument(text, ty)?)).collect()
}

pub(crate) fn borrowed(names: &[String]) -> SmallVec<[&str; 4]> {
    names.iter().map(String::as_str).collect()
}
