//! A violation by names.

use std::fmt;

use crate::Style;
use crate::graph::Graph;
use crate::logic::Violation;

/// A violation by names, which outlasts its edges. It displays as `invariant(edge, edge)`, and with
/// `{:#}` its explanation follows.
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// let (mut engine, crash) = site::site()?;
/// engine.perform(&crash)?;
/// let violations = engine.violations();
/// let finding = engine.finding(&violations[0]);
/// assert_eq!(format!("{finding:#}"), "served(till), as till: Client(u) has no Server on u");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    violation: Violation,
    invariant: String,
    edges: Vec<String>,
    explanation: Option<String>,
}

impl Finding {
    pub(crate) fn new(style: &Style, graph: &Graph, violation: &Violation) -> Self {
        let invariant = style.invariants().get(violation.invariant());
        Self {
            violation: violation.clone(),
            invariant: invariant.map_or("?", |invariant| invariant.name()).into(),
            edges: violation.edges().iter().map(|&id| graph.edge_name(id).to_string()).collect(),
            explanation: invariant.and_then(|known| known.explain(graph, violation.edges())),
        }
    }

    /// The violation, by identities.
    pub fn violation(&self) -> &Violation {
        &self.violation
    }

    /// The name of the invariant.
    pub fn invariant(&self) -> &str {
        &self.invariant
    }

    /// The name of each edge.
    pub fn edges(&self) -> &[String] {
        &self.edges
    }

    /// Why it is a violation, unless it had healed: see [`Invariant::explain`](crate::logic::Invariant::explain).
    pub fn explanation(&self) -> Option<&str> {
        self.explanation.as_deref()
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.invariant)?;
        if !self.edges.is_empty() {
            write!(f, "({})", self.edges.join(", "))?;
        }
        match self.explanation() {
            Some(why) if f.alternate() => write!(f, ", as {why}"),
            _ => Ok(()),
        }
    }
}
