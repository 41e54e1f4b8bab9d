//! Deriving, folding and drift.

use crate::forest::{Change, Position};
use crate::graph::{EdgeType, GivenNames, GraphError, Mark, Naming, Origin, Replacement};
use crate::logic::{ApplyError, ProductionId};
use crate::{System, TrackError, Vertex, VertexId};

impl System {
    /// Refines a leaf by a production, under its contract. The new edges become its children.
    /// [`GivenNames::passing`] gives it its node arguments.
    ///
    /// Fails as [`Graph::apply`](crate::graph::Graph::apply) does, or if a clause is false.
    #[inline]
    pub fn apply(
        &mut self,
        production: ProductionId,
        leaf: VertexId,
        names: GivenNames<'_>,
    ) -> Result<Replacement, TrackError> {
        let contracts = &mut self.contracts;
        let made = self.graph.edit(|edit| {
            contracts.replace(edit, production, leaf, names, |edit| edit.set_aside(leaf))
        });
        self.track_refinement(production, leaf, made)
    }

    /// Like [`apply`](Self::apply), but the contract is not read.
    pub fn apply_ignoring_contract(
        &mut self,
        production: ProductionId,
        leaf: VertexId,
        names: GivenNames<'_>,
    ) -> Result<Replacement, TrackError> {
        let known =
            self.grammar.production(production).ok_or(ApplyError::UnknownProduction(production))?;
        let made = self.graph.edit(|edit| {
            let made = edit.instantiate(known, leaf, names)?;
            edit.set_aside(leaf)?;
            Ok(made)
        });
        self.track_refinement(production, leaf, made)
    }

    /// The paper's Parsing: the children go, and the vertex is a replaceable edge again.
    ///
    /// Fails unless it is refined, and each child is a leaf that is replaceable or missing.
    pub fn fold(&mut self, id: VertexId) -> Result<(), TrackError> {
        let vertex = self.vertex(id)?;
        if vertex.is_leaf() {
            return Err(TrackError::NothingToFold { vertex: id, name: vertex.name().to_string() });
        }
        if let Some(blocker) = vertex.fold_blocker() {
            let (name, child, child_name) =
                (vertex.name().to_string(), blocker.id(), blocker.name().to_string());
            return Err(if blocker.is_leaf() {
                TrackError::FixedChild { name, child, child_name }
            } else {
                TrackError::RefinedChild { name, child, child_name }
            });
        }
        let children = self.forest.children(id);
        self.graph.edit(|edit| {
            children.iter().try_for_each(|&child| edit.remove_edge(child))?;
            edit.put_back(id)
        })?;
        self.track(|forest| forest.strip(id));
        Ok(())
    }

    /// Adds a root on the nodes of these names, and creates those that do not exist. A missing leaf
    /// with this name, type and nodes is put back instead, with its old mark.
    ///
    /// Fails on any other name in use, the wrong number of nodes, or a node of the wrong type.
    pub fn add<'a>(
        &mut self,
        name: impl Into<Naming<'a>>,
        ty: EdgeType,
        nodes: &[&str],
        mark: Mark,
    ) -> Result<VertexId, TrackError> {
        match self.graph.add_edge(name, ty, nodes, mark) {
            Ok(id) => {
                self.track(|forest| forest.plant(id));
                Ok(id)
            }
            Err(GraphError::EdgeNameTaken { name }) => self.put_back(name, ty, nodes),
            Err(error) => Err(error.into()),
        }
    }

    /// Deletes a root that is a leaf. Any other leaf stays in its tree, missing from the graph.
    ///
    /// Fails on a refined vertex, and on a child that is missing already.
    pub fn remove(&mut self, leaf: VertexId) -> Result<(), TrackError> {
        let vertex = self.vertex(leaf)?;
        if let Some(root) = vertex.root_place().filter(|_| vertex.is_leaf()) {
            self.graph.remove_edge(leaf)?;
            self.track(|forest| forest.uproot(leaf, root));
        } else if vertex.is_present() {
            self.graph.edit(|edit| edit.set_aside(leaf))?;
            self.track(|forest| forest.record(Change::Touch(leaf)));
        } else {
            return Err(why_absent(vertex));
        }
        Ok(())
    }

    fn put_back(
        &mut self,
        name: String,
        ty: EdgeType,
        nodes: &[&str],
    ) -> Result<VertexId, TrackError> {
        let Some(leaf) = self.vertex_named(&name).filter(|vertex| vertex.is_missing()) else {
            return Err(GraphError::EdgeNameTaken { name }.into());
        };
        let id = leaf.id();
        if leaf.ty() != ty || !leaf.edge().node_names().eq(nodes.iter().copied()) {
            return Err(TrackError::NotTheMissingLeaf { vertex: id, name, leaf: leaf.to_string() });
        }
        self.graph.edit(|edit| edit.put_back(id))?;
        self.track(|forest| forest.record(Change::Touch(id)));
        Ok(id)
    }

    #[inline]
    fn track_refinement(
        &mut self,
        production: ProductionId,
        leaf: VertexId,
        made: Result<Replacement, ApplyError>,
    ) -> Result<Replacement, TrackError> {
        let made = made.map_err(|error| self.explain_refusal(leaf, error))?;
        if let Some(known) = self.grammar.production(production) {
            for (origin, &node) in known.origins().zip(made.nodes()) {
                if origin == Origin::Created {
                    self.forest.note_fresh_node(node, leaf);
                }
            }
        }
        self.track(|forest| {
            forest.record(Change::Refine(leaf, production));
            for (slot, &child) in made.edges().iter().enumerate() {
                forest.record(Change::Attach(child, Position::child(leaf, slot)));
            }
        });
        Ok(made)
    }

    /// The graph only knows that an edge is not there. The forest knows why.
    #[cold]
    fn explain_refusal(&self, leaf: VertexId, error: ApplyError) -> TrackError {
        match (self.vertex(leaf), error) {
            (Err(stale), _) => stale,
            (Ok(vertex), ApplyError::Graph(GraphError::NotPresent { .. })) => why_absent(vertex),
            (Ok(_), error) => error.into(),
        }
    }
}

fn why_absent(vertex: Vertex<'_>) -> TrackError {
    let name = vertex.name().to_string();
    match vertex.production() {
        Some(production) => {
            let production = vertex.system.grammar.name(production).into();
            TrackError::Refined { vertex: vertex.id(), name, production }
        }
        None => TrackError::Missing { vertex: vertex.id(), name },
    }
}
