//! A formula with its free variables, checked and compiled once.

use std::fmt;
use std::sync::Arc;

use adr_graph::{EdgeId, EdgeType, Graph, NodeId, NodeType, TypeError, TypeGraph};
use slotmap::Key;

use crate::evaluation::compile::Compiler;
use crate::evaluation::past::Past;
use crate::evaluation::plan::{Plan, Test};
use crate::evaluation::run::{Run, stranger};
use crate::formula::core_form::Expansion;
use crate::formula::expr::{Expr, Variable};
use crate::formula::resolve::resolve;
use crate::{Core, Formula, Interrupt, LogicError};

/// A formula with its free variables, compiled to indexed joins. It displays as the formula.
///
/// ```
/// use adr_logic::graph::{Graph, Mark};
/// use adr_logic::{Formula, Query};
/// # let mut types = adr_logic::graph::TypeGraph::new();
/// # let port = types.add_node_type("Port")?;
/// # let client = types.add_edge_type("Client", &[port])?;
/// # let server = types.add_edge_type("Server", &[port])?;
/// # let types = std::sync::Arc::new(types);
///
/// let is_served = Query::new(&types, Formula::edge(server, ["p"]), &[("p", port)])?;
/// let mut graph = Graph::new(&types);
/// graph.add_edge("web", server, &["www"], Mark::Replaceable)?;
/// assert!(is_served.holds(&graph, &[graph.node_named("www").unwrap()])?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Query {
    types: Arc<TypeGraph>,
    formula: Formula,
    parameters: usize,
    pub(crate) variables: Vec<Variable>,
    pub(crate) expr: Expr,
    pub(crate) plan: Plan,
    pub(crate) test: Test,
}

impl Query {
    /// Compiles a formula whose free variables are among `parameters`.
    ///
    /// Fails on another free variable, an atom of the wrong arity, or too much nesting.
    pub fn new(
        types: &Arc<TypeGraph>,
        formula: Formula,
        parameters: &[(&str, NodeType)],
    ) -> Result<Self, LogicError> {
        let (expr, variables) = resolve(types, &formula, parameters)?;
        let mut compiler = Compiler::new(&variables);
        let test = compiler.formula(expr.clone());
        Ok(Self {
            types: Arc::clone(types),
            formula,
            parameters: parameters.len(),
            variables,
            expr,
            plan: compiler.finish(),
            test,
        })
    }

    /// The type graph that it speaks of.
    pub fn types(&self) -> &Arc<TypeGraph> {
        &self.types
    }

    /// The formula as it was given.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// The name and type of each parameter, in the order that an assignment gives their nodes.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> {
        self.variables[..self.parameters]
            .iter()
            .map(|variable| (variable.name.as_deref().unwrap_or_default(), variable.ty))
    }

    /// The edge types that its truth can depend on, sorted.
    pub fn reads(&self) -> &[EdgeType] {
        &self.plan.types
    }

    /// The formula with all shorthand expanded, and nothing simplified. Fails if it has arithmetic,
    /// a path or a constant, which the five forms cannot express.
    pub fn try_core(&self) -> Result<Core, LogicError> {
        if !self.plan.constants.is_empty() {
            return Err(LogicError::BeyondCore { what: "a numeral or a named node" });
        }
        Expansion::new(&self.types, self.parameters().map(|(name, _)| name)).formula(&self.formula)
    }

    /// Like [`try_core`](Self::try_core), but where that fails the result is [`Core::True`], and
    /// means nothing.
    #[deprecated = "the five forms cannot express every formula: use `try_core`"]
    pub fn core(&self) -> Core {
        self.try_core().unwrap_or(Core::True)
    }

    /// G ⊨ₕ φ. A quantifier looks up a node that is already known, and scans only otherwise.
    ///
    /// Fails unless the graph has the query's types and `assignment` has a node for each parameter.
    pub fn holds(&self, graph: &Graph, assignment: &[NodeId]) -> Result<bool, LogicError> {
        Ok(self.start(graph, None, assignment)?.holds(&self.test))
    }

    /// Like [`holds`](Self::holds), but it also fails if it is interrupted.
    pub fn holds_until(
        &self,
        graph: &Graph,
        assignment: &[NodeId],
        interrupt: &Interrupt,
    ) -> Result<bool, LogicError> {
        let mut run = self.start(graph, None, assignment)?;
        run.interrupt = interrupt;
        let truth = run.holds(&self.test);
        run.result(truth)
    }

    /// G ∖ edges ⊨ₕ φ, which is how a weakest precondition is read. It fails like [`holds`](Self::holds).
    pub fn holds_without(
        &self,
        graph: &Graph,
        edges: &[EdgeId],
        assignment: &[NodeId],
    ) -> Result<bool, LogicError> {
        Ok(self.start(graph, Some(&Past::without(edges)), assignment)?.holds(&self.test))
    }

    pub(crate) fn start<'a>(
        &'a self,
        graph: &'a Graph,
        past: Option<&'a Past<'a>>,
        assignment: &[NodeId],
    ) -> Result<Run<'a>, LogicError> {
        if **graph.types() != *self.types {
            return Err(TypeError::Foreign.into());
        }
        if assignment.len() != self.parameters {
            return Err(LogicError::Assignment {
                expected: self.parameters,
                found: assignment.len(),
            });
        }
        let mut run = Run::new(&self.plan, graph, past);
        for (value, &node) in run.values.iter_mut().zip(assignment) {
            *value = if node.is_null() { stranger(0) } else { node };
        }
        Ok(run)
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.formula.to_text(&self.types))
    }
}
