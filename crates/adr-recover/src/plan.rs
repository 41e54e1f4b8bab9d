//! A plan, and what it does to the graph.

use std::fmt;

use crate::Step;
use crate::graph::{Edge, EdgeType, Mark};

/// A sequence of `apply`, `fold` and `rewrite` steps such that
///
/// 1. each is legal in its turn, contracts included, and no rewrite is by a fault;
/// 2. none takes an edge of a kept type out of the graph;
/// 3. at the end every invariant holds, and no edge that the plan made by folding is in the graph.
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// # let (mut engine, crash) = site::site()?;
/// # engine.perform(&crash)?;
/// let recovery = engine.plan(&adr_recover::Options::new())?;
/// let plan = recovery.best().ok_or("no plan")?;
/// assert!(plan.is_optimal() && plan.lower_bound() == plan.cost());
/// assert_eq!(plan.removed()[0].name, "web");
///
/// engine.perform_all(plan.steps())?;
/// assert!(engine.is_valid());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) steps: Vec<Step>,
    pub(crate) cost: u64,
    pub(crate) lower_bound: u64,
    pub(crate) removed: Vec<EdgeSummary>,
    pub(crate) added: Vec<EdgeSummary>,
    pub(crate) reattached: Vec<(EdgeSummary, EdgeSummary)>,
}

/// An edge by names. It displays as `name: Type(node, node)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeSummary {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: EdgeType,
    /// The name of its type.
    pub type_name: String,
    /// The name of the node on each tentacle.
    pub nodes: Vec<String>,
    /// Its mark.
    pub mark: Mark,
}

impl Plan {
    /// The steps. They name every vertex that a step can name.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The sum of the steps' costs.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// Whether it was proved that no plan costs less.
    pub fn is_optimal(&self) -> bool {
        self.cost <= self.lower_bound
    }

    /// It is proved that no plan costs less than this. For a partial plan it is 0.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// The running edges that it takes out of the graph.
    pub fn removed(&self) -> &[EdgeSummary] {
        &self.removed
    }

    /// The new edges that are in the graph at its end.
    pub fn added(&self) -> &[EdgeSummary] {
        &self.added
    }

    /// The running edges that end on other nodes, before and after.
    pub fn reattached(&self) -> &[(EdgeSummary, EdgeSummary)] {
        &self.reattached
    }
}

impl From<Edge<'_>> for EdgeSummary {
    fn from(edge: Edge<'_>) -> Self {
        Self {
            name: edge.name().to_string(),
            ty: edge.ty(),
            type_name: edge.type_name().into(),
            nodes: edge.node_names().map(|name| name.to_string()).collect(),
            mark: edge.mark(),
        }
    }
}

impl fmt::Display for EdgeSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}({})", self.name, self.type_name, self.nodes.join(", "))
    }
}
