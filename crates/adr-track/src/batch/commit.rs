//! Brings the forest and the graph up to date with an overlay, in one step.
//!
//! First the vertices that changed are taken apart. Then they are put together again, each after
//! those above it, so that its own nodes are final when it hands them to its children. A tentacle is
//! therefore moved once, and only if it ends on another node.

use smallvec::SmallVec;

use super::overlay::{Cell, Name, Node, Overlay, State};
use crate::forest::{Change, Forest, Holder, Position};
use crate::graph::{Edit, GraphError, Naming, NodeId, Origin};
use crate::logic::Grammar;
use crate::surgery::Reattacher;
use crate::{System, TrackError, VertexId};

struct Commit<'a, 'g> {
    grammar: &'a Grammar,
    edit: &'a mut Edit<'g>,
    forest: &'a mut Forest,
    overlay: &'a Overlay,
    /// By cell: the lasting identity of a new vertex.
    made: Vec<VertexId>,
    reattacher: Reattacher,
}

pub(super) fn commit(system: &mut System, overlay: Overlay) -> Result<(), TrackError> {
    if !overlay.is_changed {
        return Ok(());
    }
    let order = ancestors_first(&system.forest, &overlay);
    let System { grammar, graph, forest, .. } = system;
    forest.touched.trim();
    let (made, reattacher) =
        (vec![VertexId::default(); overlay.cells.len()], Reattacher::default());
    let done = graph.edit(|edit| {
        Commit { grammar, edit, forest, overlay: &overlay, made, reattacher }.run(&order)
    });
    match done {
        Ok(()) => system.finish_step(),
        Err(_) => system.forest.take_back_step(),
    }
    done?;
    debug_assert_eq!(system.vertex_count(), overlay.vertex_count);
    system.misfits.extend(overlay.misfits);
    Ok(())
}

/// The cells that have a production of their own. Each path to a root is climbed once.
fn ancestors_first(forest: &Forest, overlay: &Overlay) -> Vec<u32> {
    let is_rebuilt = |cell: &Cell| cell.state != State::Moved && cell.production.is_some();
    let (mut order, mut seen) =
        (Vec::new(), vec![0_u64; (forest.capacity() + overlay.cells.len()) / 64 + 1]);
    for cell in overlay.cells.iter().filter(|cell| is_rebuilt(cell)) {
        let (mut vertex, start) = (cell.id, order.len());
        while seen[vertex.index() / 64] & 1 << (vertex.index() % 64) == 0 {
            seen[vertex.index() / 64] |= 1 << (vertex.index() % 64);
            let rebuilt = overlay.find(vertex).filter(|&cell| is_rebuilt(&overlay.cells[cell]));
            order.extend(rebuilt.map(|cell| cell as u32));
            let Some(Holder::Parent(parent)) = overlay.holder(forest, vertex) else { break };
            vertex = parent;
        }
        order[start..].reverse();
    }
    order
}

impl Commit<'_, '_> {
    fn run(mut self, order: &[u32]) -> Result<(), GraphError> {
        let overlay = self.overlay;
        let mut roots = Vec::new();
        for (&place, &new) in &overlay.roots {
            let Some(old) = self.forest.roots.get(place) else { continue };
            let position = Position { holder: Holder::Root(place), slot: 0 };
            self.forest.record(Change::Detach(old, position));
            roots.push((new, position, self.nodes_of(old)?));
        }
        for cell in overlay.cells.iter().filter(|cell| overlay.is_old(cell.id)) {
            match (cell.state, cell.production) {
                (State::Open, Some(same)) if self.forest.is_refined_by(cell.id, same) => {
                    self.forest.detach_children(cell.id);
                }
                (State::Open, _) => self.forest.strip(cell.id),
                (State::Gone, _) => {
                    self.forest.strip(cell.id);
                    self.edit.remove_edge(cell.id)?;
                }
                (State::Moved | State::New, _) => {}
            }
        }
        for (root, position, nodes) in roots {
            self.hang(root, position, &nodes)?;
        }
        order.iter().try_for_each(|&cell| self.rebuild(cell as usize))
    }

    #[inline]
    fn nodes_of(&self, vertex: VertexId) -> Result<SmallVec<[NodeId; 8]>, GraphError> {
        let edge = self.edit.graph().record(vertex).ok_or(GraphError::StaleEdge(vertex))?;
        Ok(edge.nodes().iter().copied().collect())
    }

    /// Gives a vertex, which hangs on its final nodes, its production and its children.
    fn rebuild(&mut self, number: usize) -> Result<(), GraphError> {
        let cell = &self.overlay.cells[number];
        let vertex = if cell.state == State::New { self.made[number] } else { cell.id };
        let Some(id) = cell.production else { return Ok(()) };
        let Some(production) = self.grammar.production(id) else { return Ok(()) };
        if !self.forest.is_refined_by(vertex, id) {
            self.forest.record(Change::Refine(vertex, id));
        }
        let mut nodes = self.nodes_of(vertex)?;
        for (&node, (_, ty)) in cell.nodes.iter().zip(production.nodes().skip(production.arity())) {
            nodes.push(match node {
                Node::Old(node) => {
                    let from = self.forest.likely_creator(node);
                    if from != vertex && production.origin(nodes.len()) == Some(Origin::Created) {
                        self.forest.record(Change::HandOver { node, from, to: vertex });
                    }
                    node
                }
                Node::Fresh(serial) => {
                    let node = self.edit.add_node_with_serial(serial, ty)?;
                    self.forest.note_fresh_node(node, vertex);
                    node
                }
                Node::Number(value) => self.edit.number(value)?,
            });
        }
        let mut tuple = SmallVec::<[NodeId; 8]>::new();
        for (index, (&child, slot)) in cell.children.iter().zip(production.right()).enumerate() {
            tuple.clear();
            slot.nodes().iter().for_each(|&node| tuple.push(nodes[node]));
            self.hang(child, Position::child(vertex, index), &tuple)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn hang(
        &mut self,
        mut vertex: VertexId,
        position: Position,
        nodes: &[NodeId],
    ) -> Result<(), GraphError> {
        if let Some(number) = self.overlay.find(vertex).filter(|_| !self.overlay.is_old(vertex)) {
            let Cell { ty, mark, name, is_present, .. } = self.overlay.cells[number];
            let name = match name {
                Name::Of(model) => Naming::After(model),
                Name::Serial(serial) => Naming::Serial(serial),
            };
            vertex = match is_present {
                true => self.edit.add_edge(name, ty, nodes, mark)?,
                false => self.edit.add_dormant_edge(name, ty, nodes, mark)?,
            };
            self.made[number] = vertex;
        } else {
            self.reattacher.move_to(self.grammar, self.forest, self.edit, vertex, nodes)?;
        }
        self.forest.record(Change::Attach(vertex, position));
        Ok(())
    }
}
