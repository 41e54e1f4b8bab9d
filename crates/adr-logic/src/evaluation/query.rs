//! A formula with its free variables, checked and compiled once.

use std::fmt;
use std::sync::Arc;

use adr_graph::{EdgeId, Graph, NodeId, NodeType, TypeError, TypeGraph};
use slotmap::Key;

use crate::evaluation::join::{Run, stranger};
use crate::evaluation::past::Past;
use crate::evaluation::plan::{Compiler, Plan, Test};
use crate::formula::core_form::Expansion;
use crate::formula::expr::{Expr, Variable};
use crate::formula::resolve::Resolver;
use crate::{Core, Formula, LogicError};

/// A formula with its free variables, compiled to indexed joins. It displays as the formula.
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
        let mut resolver = Resolver::new(types, parameters)?;
        let expr = resolver.formula(&formula, true, 0)?;
        let variables = resolver.variables;
        let mut compiler = Compiler::new(variables.len());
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

    /// The formula with all shorthand expanded, and nothing simplified.
    pub fn core(&self) -> Core {
        Expansion {
            types: &self.types,
            scope: self.parameters().map(|(name, _)| Some(name)).collect(),
        }
        .formula(&self.formula)
    }

    /// G ⊨ₕ φ. A quantifier looks up a node that is already known, and scans only otherwise.
    ///
    /// Fails unless the graph has the query's types and `assignment` has a node for each parameter.
    pub fn holds(&self, graph: &Graph, assignment: &[NodeId]) -> Result<bool, LogicError> {
        Ok(self.start(graph, None, assignment)?.holds(&self.test))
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
