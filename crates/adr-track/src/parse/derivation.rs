//! A derivation that the parser found, and the system that it makes.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::schedule::Image;
use super::walk::{Derived, walk};
use crate::forest::{Change, Position};
use crate::graph::{
    Argument, EdgeId, EdgeType, Edit, GivenNames, Graph, GraphError, Mark, Naming, NodeId,
    NodeType, Origin, Status, numeral,
};
use crate::logic::{ApplyError, Grammar};
use crate::{Rebuild, System, TrackError};

/// A tree of productions whose leaves are the edges of a graph.
///
/// ```
#[doc = include_str!("../example.txt")]
///
/// use adr_track::parse::{Derived, Outcome, Parser};
/// let outcome = Parser::new(&grammar, stage)?.parse(system.graph())?;
/// let Outcome::Derived(derivation) = outcome else { panic!("it was derived") };
/// assert_eq!(derivation.vertices()[0], Derived::Refined(then));
/// assert_eq!(derivation.to_system()?.vertex_count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Derivation<'g> {
    pub(super) grammar: Arc<Grammar>,
    pub(super) graph: &'g Graph,
    pub(super) start: EdgeType,
    /// Empty if they were left open.
    pub(super) start_nodes: Vec<Box<str>>,
    pub(super) vertices: Vec<Derived>,
    /// Empty if the leaves tell all that there is to know.
    pub(super) images: Vec<Image>,
}

impl Derivation<'_> {
    /// The vertices in pre-order.
    pub fn vertices(&self) -> &[Derived] {
        &self.vertices
    }

    /// A system of one tree, built in linear time without reading contracts.
    ///
    /// Edges and nodes have the names that they have in the graph, and each leaf has the mark of its
    /// slot. Refined vertices, and nodes that no edge touches, get generated names.
    ///
    /// The graph has passed every check that this makes, so an error would be a bug.
    pub fn to_system(&self) -> Result<System, TrackError> {
        let mut system = System { graph: bare_copy(self.graph)?, ..System::new(&self.grammar) };
        let mut images =
            if self.images.is_empty() { self.read_leaves()? } else { self.images.clone() };
        let mut ids = Vec::with_capacity(self.vertices.len());
        let mut creators = Vec::with_capacity(images.len());
        walk(&self.grammar, self.start, &self.vertices, |vertex, place, tuple, own| {
            let id = match vertex {
                Derived::Leaf(leaf) => with_mark(&mut system.graph, leaf, place.mark)?,
                Derived::Refined(_) => system.graph.edit(|edit| {
                    let mut nodes = SmallVec::<[NodeId; 4]>::new();
                    for (&variable, &ty) in
                        tuple.iter().zip(self.grammar.types().tentacles(place.ty))
                    {
                        nodes.push(self.node(edit, &mut images, variable as usize, ty)?);
                    }
                    edit.add_dormant_edge(Naming::Generated, place.ty, &nodes, Mark::Replaceable)
                })?,
            };
            ids.push(id);
            if let Derived::Refined(production) = vertex
                && let Some(production) = self.grammar.production(production)
            {
                let is_created = |&it: &usize| {
                    production.origin(tuple.len() + it - own.start) == Some(Origin::Created)
                };
                creators.extend(own.clone().filter(is_created).map(|variable| (variable, id)));
            }
            system.track(|forest| {
                match place.parent {
                    Some((parent, slot)) => {
                        let position = Position::child(ids[parent as usize], slot as usize);
                        forest.record(Change::Attach(id, position));
                    }
                    None => forest.plant(id),
                }
                if let Derived::Refined(production) = vertex {
                    forest.record(Change::Refine(id, production));
                }
            });
            Ok::<_, GraphError>(())
        })?;
        // The last step changes no vertex, so `undo` cannot leave a slot empty.
        system.graph.edit(|_| Ok::<_, GraphError>(()))?;
        system.track(|forest| {
            for (variable, creator) in creators {
                if let Image::Node(node) = images[variable] {
                    forest.note_fresh_node(node, creator);
                }
            }
        });
        Ok(system)
    }

    /// The steps that a contract refuses when they are taken in [order](System::rebuild_order), each as an
    /// [`ApplyError::Contract`] about a vertex of [`to_system`](Self::to_system). A refused step is
    /// taken all the same. Another order, or another derivation, may fare differently.
    pub fn refusals(&self) -> Result<Vec<ApplyError>, TrackError> {
        let mut refusals = Vec::new();
        if !self.grammar.iter().any(|(_, production)| production.has_contract()) {
            return Ok(refusals);
        }
        let (system, mut replay) = (self.to_system()?, System::new(&self.grammar));
        let (mut vertices, mut nodes) = (FxHashMap::default(), FxHashMap::default());
        for step in system.rebuild_order().into_iter().flatten() {
            let vertex = match step {
                Rebuild::Add(root) => {
                    let names = Vec::from_iter(root.edge().node_names().map(|it| it.to_string()));
                    let names: Vec<&str> = names.iter().map(String::as_str).collect();
                    vertices.insert(root.id(), replay.add(None, root.ty(), &names, root.mark())?);
                    continue;
                }
                Rebuild::Apply(vertex) | Rebuild::Remove(vertex) => vertex,
            };
            let (Some(id), leaf) = (vertex.production(), vertices[&vertex.id()]) else { continue };
            let argument = |node| match system.graph.number(node) {
                Some(value) => Argument::Number(value),
                None => {
                    let named =
                        || replay.graph.node_named(&system.graph.node_name(node).to_string());
                    Argument::Node(nodes.get(&node).copied().or_else(named).unwrap_or_default())
                }
            };
            let arguments: Vec<Argument> = vertex.arguments().map(argument).collect();
            let given = GivenNames::NONE.passing(&arguments);
            let made = match replay.apply(id, leaf, given) {
                Err(TrackError::Apply(ApplyError::Contract { clause, production, .. })) => {
                    let (edge, name) = (vertex.id(), vertex.name().to_string());
                    refusals.push(ApplyError::Contract { clause, production, edge, name });
                    replay.apply_ignoring_contract(id, leaf, given)?
                }
                made => made?,
            };
            vertices.extend(vertex.children().map(|it| it.id()).zip(made.edges().iter().copied()));
            nodes.extend(vertex.created().zip(replay.vertex(leaf)?.created()));
        }
        Ok(refusals)
    }

    /// The image of each variable, where no production borrows a node.
    fn read_leaves(&self) -> Result<Vec<Image>, GraphError> {
        let mut images = vec![Image::Fresh; self.grammar.types().tentacles(self.start).len()];
        walk(&self.grammar, self.start, &self.vertices, |vertex, _, tuple, own| {
            images.resize(own.end, Image::Fresh);
            if let Derived::Leaf(leaf) = vertex {
                let found = self.graph.edge(leaf).ok_or(GraphError::StaleEdge(leaf))?.nodes();
                for (&variable, &node) in tuple.iter().zip(found) {
                    images[variable as usize] = Image::Node(node);
                }
            }
            Ok::<_, GraphError>(())
        })?;
        Ok(images)
    }

    /// The node of a variable, which is added if no leaf touches it. Where any number will do, it is 0.
    #[inline]
    fn node(
        &self,
        edit: &mut Edit<'_>,
        images: &mut [Image],
        variable: usize,
        ty: NodeType,
    ) -> Result<NodeId, GraphError> {
        // Tentacles of the start edge may share a node, which they then know by name.
        let name = self.start_nodes.get(variable).map(|name| &**name);
        let node = match images[variable] {
            Image::Node(node) => return Ok(node),
            Image::Same(other) => self.node(edit, images, other as usize, ty)?,
            Image::Number(value) => edit.number(value)?,
            Image::Fresh if self.grammar.types().is_number(ty) => {
                edit.number(name.map_or(Ok(0), numeral)?)?
            }
            Image::Fresh => match name.and_then(|name| edit.graph().node_named(name)) {
                Some(known) => known,
                None => edit.add_node(name, ty)?,
            },
        };
        images[variable] = Image::Node(node);
        Ok(node)
    }
}

/// The same edges with the same identities, but no dormant ones and no open transaction.
fn bare_copy(graph: &Graph) -> Result<Graph, GraphError> {
    let mut copy = graph.clone();
    while copy.commit().is_ok() {}
    let mut dormant = graph.records().filter(|edge| edge.status() == Status::Dormant);
    dormant.try_for_each(|edge| copy.remove_edge(edge.id()))?;
    Ok(copy)
}

/// An edge keeps its mark for life, so a leaf with the wrong one is replaced by its like.
fn with_mark(graph: &mut Graph, id: EdgeId, mark: Mark) -> Result<EdgeId, GraphError> {
    let Some(edge) = graph.edge(id).filter(|edge| edge.mark() != mark) else { return Ok(id) };
    let (ty, nodes) = (edge.ty(), edge.nodes().to_vec());
    graph.edit(|edit| {
        edit.remove_edge(id)?;
        edit.add_edge(Naming::After(id), ty, &nodes, mark)
    })
}
