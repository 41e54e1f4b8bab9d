//! A graph with its tracking forest.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::forest::Forest;
use crate::graph::{EdgeType, Graph};
use crate::logic::{Contracts, Grammar, Interrupt};
use crate::surgery::Scratch;

/// A graph and the forest that records its derivation: one tree for each initial edge, whose
/// leaves, less those that are missing, are the graph.
///
/// Reads take constant time unless they list things.
///
/// ```
#[doc = include_str!("example.txt")]
/// assert_eq!((system.vertex_count(), system.graph().edge_count()), (3, 2));
///
/// system.fold(job)?;
/// assert_eq!(format!("{:?}", system.graph()), "{job: Stage(source, sink)}");
/// system.undo()?;
/// assert!(system.vertex_named("read").is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct System {
    pub(crate) grammar: Arc<Grammar>,
    pub(crate) graph: Graph,
    pub(crate) forest: Forest,
    pub(crate) contracts: Contracts,
    pub(crate) misfits: BTreeSet<(EdgeType, EdgeType)>,
    pub(crate) scratch: Scratch,
}

impl System {
    /// A system with no trees.
    pub fn new(grammar: &Arc<Grammar>) -> Self {
        Self {
            grammar: Arc::clone(grammar),
            graph: Graph::new(grammar.types()),
            forest: Forest::new(grammar),
            contracts: Contracts::new(grammar),
            misfits: BTreeSet::new(),
            scratch: Scratch::default(),
        }
    }

    /// The productions that it is derived by.
    #[inline]
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// The graph. Refined vertices and missing leaves are its dormant edges.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// From now on, a step whose contract or guard is still being read when this is due is refused.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.contracts.set_interrupt(interrupt);
    }

    /// The interrupt that is set.
    pub fn interrupt(&self) -> &Interrupt {
        self.contracts.interrupt()
    }

    /// How many vertices the forest has.
    pub fn vertex_count(&self) -> usize {
        self.forest.vertex_count
    }

    /// How many leaves are missing from the graph. It takes time in the number of productions.
    pub fn missing_count(&self) -> usize {
        let refined: usize = self.forest.tables.iter().map(|table| table.vertices.len()).sum();
        self.vertex_count() - refined - self.graph.edge_count()
    }

    /// Each (type of a slot, other type of a vertex in it) that a splice has ever brought about,
    /// whether or not it still holds. Every other child has the type of its slot.
    pub fn misfits(&self) -> impl Iterator<Item = (EdgeType, EdgeType)> {
        self.misfits.iter().copied()
    }
}
