//! A system as plain data, for serde. It needs the feature `serde`.
//!
//! The vertices are listed tree by tree in pre-order. Each says how many children follow,
//! so nothing is nested, and a derivation of any depth can be written in any format.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use thiserror::Error;

use crate::forest::{Change, Position};
use crate::graph::saved::{self, SavedEdge, Version};
use crate::graph::{NodeId, Origin, Production};
use crate::logic::{Grammar, ProductionId};
use crate::{System, Vertex, VertexId};

/// What [`System::save`] gives. Reading one of another version fails.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedSystem {
    version: Version<1>,
    vertices: Vec<SavedVertex>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct SavedVertex {
    edge: SavedEdge,
    state: State,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum State {
    Present,
    Missing,
    /// The number of children tells a production that has changed since.
    Refined {
        production: String,
        children: usize,
    },
}

/// Why a saved system does not fit a grammar.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum RestoreError {
    #[error(transparent)]
    Edge(#[from] saved::RestoreError),
    #[error("`{vertex}` was refined by `{production}`, which the grammar lacks")]
    UnknownProduction { vertex: String, production: String },
    #[error("`{vertex}` and its children are not an instance of `{production}`")]
    NotAnInstance { vertex: String, production: String },
    #[error("the saved system ends before the last child of `{vertex}`")]
    Truncated { vertex: String },
}

/// A refined vertex, and how many of its children have come.
struct Open {
    vertex: VertexId,
    filled: usize,
    width: usize,
}

impl System {
    /// The forest, and so the graph, with all names and marks. Identities and undo are not kept.
    pub fn save(&self) -> SavedSystem {
        let state = |vertex: Vertex<'_>| match vertex.production() {
            Some(id) => State::Refined {
                production: self.grammar.name(id).into(),
                children: vertex.children().len(),
            },
            None if vertex.is_missing() => State::Missing,
            None => State::Present,
        };
        let vertices =
            self.vertices().map(|it| SavedVertex { edge: it.edge().into(), state: state(it) });
        SavedSystem { version: Version::default(), vertices: vertices.collect() }
    }

    /// The system that was saved, in linear time. Types and productions are found by name, so the
    /// grammar may have grown. Contracts are not read again.
    ///
    /// Fails unless each refined vertex, with its children, is an instance of its production.
    pub fn restore(grammar: &Arc<Grammar>, saved: &SavedSystem) -> Result<Self, RestoreError> {
        let (mut system, mut open) = (Self::new(grammar), Vec::<Open>::new());
        let mut created = FxHashSet::default();
        for saved in &saved.vertices {
            let production = saved.production(grammar)?;
            let vertex = system.graph.edit(|edit| {
                let id = saved.edge.restore(edit)?;
                if saved.state != State::Present {
                    let misfit = |error| saved::RestoreError::Misfit {
                        edge: saved.edge.name().into(),
                        error: Box::new(error),
                    };
                    edit.set_aside(id).map_err(misfit)?;
                }
                Ok::<_, RestoreError>(id)
            })?;
            system.track(|forest| {
                match open.last_mut() {
                    Some(parent) => {
                        forest.record(Change::Attach(
                            vertex,
                            Position::child(parent.vertex, parent.filled),
                        ));
                        parent.filled += 1;
                    }
                    None => forest.plant(vertex),
                }
                if let Some((production, width)) = production {
                    forest.record(Change::Refine(vertex, production));
                    open.push(Open { vertex, filled: 0, width });
                }
            });
            while let Some(done) = open.pop_if(|it| it.filled == it.width) {
                system.adopt(done.vertex, &mut created)?;
            }
        }
        if let Some(unfinished) = open.last() {
            return Err(RestoreError::Truncated {
                vertex: system.graph.edge_name(unfinished.vertex).to_string(),
            });
        }
        // An empty step, so that there is nothing to undo.
        system.graph.edit(|_| Ok::<_, RestoreError>(()))?;
        system.track(|_| {});
        Ok(system)
    }

    /// Checks a vertex whose children have all come, and notes what refining it would have.
    fn adopt(&mut self, id: VertexId, created: &mut FxHashSet<NodeId>) -> Result<(), RestoreError> {
        let grammar = Arc::clone(&self.grammar);
        let vertex = self.view(id);
        let Some(production) = vertex.production().and_then(|it| grammar.production(it)) else {
            return Ok(());
        };
        let is_new = |node| !vertex.nodes().contains(&node) && created.insert(node);
        if !is_instance(vertex, production) || !vertex.created().all(is_new) {
            let (vertex, production) = (vertex.name().to_string(), production.name().into());
            return Err(RestoreError::NotAnInstance { vertex, production });
        }
        let slots = production.right().iter().zip(vertex.children());
        let types: Vec<_> = slots.map(|(slot, child)| (slot.ty(), child.ty())).collect();
        let nodes: Vec<_> = vertex.created().collect();
        self.misfits.extend(types.into_iter().filter(|(slot, child)| slot != child));
        nodes.into_iter().for_each(|node| self.forest.note_fresh_node(node, id));
        Ok(())
    }
}

impl SavedVertex {
    /// The production that refined it, with the number of its children.
    fn production(&self, grammar: &Grammar) -> Result<Option<(ProductionId, usize)>, RestoreError> {
        let State::Refined { production, children } = &self.state else { return Ok(None) };
        let names = || (self.edge.name().to_owned(), production.clone());
        let Some(id) = grammar.find(production) else {
            let (vertex, production) = names();
            return Err(RestoreError::UnknownProduction { vertex, production });
        };
        if grammar.production(id).is_none_or(|known| known.right().len() != *children) {
            let (vertex, production) = names();
            return Err(RestoreError::NotAnInstance { vertex, production });
        }
        Ok(Some((id, *children)))
    }
}

/// Whether each node of the production has one image, which on the interface is the vertex's own.
fn is_instance(vertex: Vertex<'_>, production: &Production) -> bool {
    let (graph, types) = (vertex.system().graph(), production.types());
    let mut images: Vec<_> = vertex.nodes().iter().copied().map(Some).collect();
    images.resize(production.nodes().len(), None);
    let mut slots = production.right().iter().zip(vertex.children());
    vertex.ty() == production.left()
        && slots.all(|(slot, child)| {
            let mut tentacles = slot.nodes().iter().zip(child.nodes());
            types.compatible(slot.ty(), child.ty())
                && tentacles.all(|(&node, &image)| *images[node].get_or_insert(image) == image)
        })
        && production.origins().zip(images).all(|(origin, image)| match (origin, image) {
            (Origin::Number(value), Some(image)) => graph.number(image) == Some(value),
            (Origin::Created, Some(image)) => !graph.is_pinned(image),
            _ => true,
        })
}
