//! What is running now, as a monitoring tool reports it.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use thiserror::Error;

use crate::graph::{Edge, EdgeType, Mark, TypeError, TypeGraph, numeral};
use crate::{Step, StepError};

/// All the edges of some types that exist now. [`Engine::observe`](crate::Engine::observe) makes a
/// graph agree with it.
///
/// ```
/// # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
/// use adr_recover::{Snapshot, graph::Mark};
///
/// // The graph has the server `web`, but only `spare` is running.
/// let (mut engine, crash) = site::site()?;
/// let types = engine.style().types();
/// let server = types.edge_type("Server").ok_or("no such type")?;
/// let mut snapshot = Snapshot::new(types, [server]);
/// snapshot.add("spare", server, ["v"], Mark::Replaceable)?;
///
/// let steps = engine.observe(&snapshot)?.steps;
/// assert_eq!((&steps[0], steps[1].subject()), (&crash, "spare"));
/// assert!(engine.observe(&snapshot)?.steps.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    known_types: Arc<TypeGraph>,
    types: BTreeSet<EdgeType>,
    edges: Vec<Sighting>,
    positions: HashMap<Arc<str>, usize>,
}

/// One edge of a snapshot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sighting {
    pub(crate) name: Arc<str>,
    pub(crate) ty: EdgeType,
    nodes: Vec<String>,
    mark: Mark,
}

/// Why a snapshot, or an edge of one, was refused. Nothing has changed.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum SnapshotError {
    #[error("the snapshot belongs to another style")]
    Foreign,
    #[error("`{name}` has the type `{ty}`, which is not among those observed")]
    Unobserved { name: String, ty: String },
    #[error("the snapshot has two edges named `{name}`")]
    Duplicate { name: String },
    #[error(transparent)]
    Type(#[from] TypeError),
    #[error("`{name}` cannot be made to agree with the snapshot: {cause}")]
    Refused { name: String, cause: Box<StepError> },
}

impl Snapshot {
    /// A snapshot which says, until edges are added, that there are none of the `observed` types.
    pub fn new(types: &Arc<TypeGraph>, observed: impl IntoIterator<Item = EdgeType>) -> Self {
        let (known_types, types) = (Arc::clone(types), observed.into_iter().collect());
        Self { known_types, types, edges: Vec::new(), positions: HashMap::new() }
    }

    /// Says that this edge exists. Its mark matters only if it is new to the graph.
    ///
    /// Fails on a type that is not observed, a name that the snapshot has, or nodes that do not fit
    /// the type.
    pub fn add(
        &mut self,
        name: &str,
        ty: EdgeType,
        nodes: impl IntoIterator<Item: Into<String>>,
        mark: Mark,
    ) -> Result<(), SnapshotError> {
        let (types, nodes) = (&self.known_types, Vec::from_iter(nodes.into_iter().map(Into::into)));
        if !self.observes(ty) {
            let ty = types.edge_type_name(ty).into();
            return Err(SnapshotError::Unobserved { name: name.into(), ty });
        }
        for (&ty, node) in types.check_arity(ty, nodes.len())?.iter().zip(&nodes) {
            if types.is_number(ty) {
                numeral(node)?;
            }
        }
        if self.positions.contains_key(name) {
            return Err(SnapshotError::Duplicate { name: name.into() });
        }
        let name = Arc::from(name);
        self.positions.insert(Arc::clone(&name), self.edges.len());
        self.edges.push(Sighting { name, ty, nodes, mark });
        Ok(())
    }

    /// The observed types, in order of declaration.
    pub fn types(&self) -> impl ExactSizeIterator<Item = EdgeType> {
        self.types.iter().copied()
    }

    /// How many edges it has.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub(crate) fn is_over(&self, types: &Arc<TypeGraph>) -> bool {
        Arc::ptr_eq(&self.known_types, types) || self.known_types == *types
    }

    pub(crate) fn observes(&self, ty: EdgeType) -> bool {
        self.types.contains(&ty)
    }

    pub(crate) fn edges(&self) -> &[Sighting] {
        &self.edges
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Sighting> {
        self.positions.get(name).map(|&position| &self.edges[position])
    }
}

impl Sighting {
    pub(crate) fn is_on_the_nodes_of(&self, edge: Edge<'_>) -> bool {
        edge.node_names().eq(self.nodes.iter().map(String::as_str))
    }

    /// For an edge of the same name.
    pub(crate) fn is(&self, edge: Edge<'_>) -> bool {
        self.ty == edge.ty() && self.is_on_the_nodes_of(edge)
    }

    pub(crate) fn addition(&self) -> Step {
        let Self { name, ty, nodes, mark } = self;
        Step::Add { name: name.to_string(), ty: *ty, nodes: nodes.clone(), mark: *mark }
    }
}
