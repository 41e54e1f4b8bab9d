//! A type graph with its asserted productions.

use std::hash::BuildHasher;
use std::sync::Arc;

use adr_graph::{EdgeType, Production, TypeError, TypeGraph};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::{AssertedProduction, Clause, LogicError, ProductionId, Query};

/// A type graph with its asserted productions.
///
/// Read as a signature, its sorts are the edge types, and each production is an operation from the
/// types of its right side to the type of its left.
///
/// ```
/// use adr_logic::graph::Production;
/// use adr_logic::{AssertedProduction, Clause, Formula, Grammar};
/// # let mut types = adr_logic::graph::TypeGraph::new();
/// # let port = types.add_node_type("Port")?;
/// # let client = types.add_edge_type("Client", &[port])?;
/// # let server = types.add_edge_type("Server", &[port])?;
/// # let types = std::sync::Arc::new(types);
///
/// let stop = AssertedProduction::from(Production::new(&types, "stop", server, &["p"])?)
///     .with(Clause::Requires, !Formula::edge(client, ["p"]))?;
/// let mut grammar = Grammar::new(&types);
/// let stop = grammar.add(stop)?;
/// assert_eq!(grammar.replacing(server), [stop]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grammar {
    types: Arc<TypeGraph>,
    productions: IndexMap<Box<str>, (ProductionId, AssertedProduction)>,
    ids: Arc<Vec<ProductionId>>,
    by_left: Vec<Vec<ProductionId>>,
}

impl Grammar {
    /// A grammar with no productions.
    pub fn new(types: &Arc<TypeGraph>) -> Self {
        Self {
            types: Arc::clone(types),
            productions: IndexMap::new(),
            ids: Arc::default(),
            by_left: vec![Vec::new(); types.edge_types().len()],
        }
    }

    /// Adds a production. Fails on a name in use, if it has other types, or if its right side
    /// leaves a parameter untouched.
    pub fn add(
        &mut self,
        production: impl Into<AssertedProduction>,
    ) -> Result<ProductionId, LogicError> {
        let asserted: AssertedProduction = production.into();
        let production = asserted.production();
        if **production.types() != *self.types {
            return Err(TypeError::Foreign.into());
        }
        production.check()?;
        if self.productions.contains_key(production.name()) {
            return Err(LogicError::Duplicate { name: production.name().into() });
        }
        let sorts: Vec<_> = production.right().iter().map(|slot| slot.ty()).collect();
        let tag = FxBuildHasher.hash_one((production.name(), production.left(), sorts)) as u32;
        let id = ProductionId { index: self.productions.len() as u32, tag };
        Arc::make_mut(&mut self.ids).push(id);
        self.by_left[production.left().index()].push(id);
        self.productions.insert(production.name().into(), (id, asserted));
        Ok(id)
    }

    /// The type graph.
    #[inline]
    pub fn types(&self) -> &Arc<TypeGraph> {
        &self.types
    }

    /// The productions, in the order they were added.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = ProductionId> + Clone + use<> {
        let ids = Arc::clone(&self.ids);
        (0..ids.len()).map(move |index| ids[index])
    }

    /// The productions with their contracts, in the order they were added.
    pub fn iter(
        &self,
    ) -> impl ExactSizeIterator<Item = (ProductionId, &AssertedProduction)> + Clone {
        self.productions.values().map(|(id, asserted)| (*id, asserted))
    }

    /// The production of this name.
    pub fn find(&self, name: &str) -> Option<ProductionId> {
        self.productions.get(name).map(|(id, _)| *id)
    }

    /// The productions that replace an edge of this type.
    pub fn replacing(&self, ty: EdgeType) -> &[ProductionId] {
        self.by_left.get(ty.index()).map_or(&[], Vec::as_slice)
    }

    /// A production with its contract, unless `id` is from another grammar.
    #[inline]
    pub fn asserted(&self, id: ProductionId) -> Option<&AssertedProduction> {
        let (_, (known, asserted)) = self.productions.get_index(id.index())?;
        (known.tag == id.tag).then_some(asserted)
    }

    /// A production, unless `id` is from another grammar.
    #[inline]
    pub fn production(&self, id: ProductionId) -> Option<&Production> {
        self.asserted(id).map(AssertedProduction::production)
    }

    /// The name of a production, or `?` if `id` is from another grammar.
    pub fn name(&self, id: ProductionId) -> &str {
        self.production(id).map_or("?", Production::name)
    }

    /// One clause of a production's contract, if it was given.
    pub fn clause(&self, id: ProductionId, clause: Clause) -> Option<&Query> {
        self.asserted(id)?.clause(clause)
    }
}
