//! Moving the interface of a subtree to other nodes.

use slotmap::Key;

use crate::VertexId;
use crate::forest::Forest;
use crate::graph::{Edit, GraphError, NodeId};
use crate::logic::Grammar;

/// How many tentacles are handed to the graph at a time.
const CHUNK: usize = 256;

/// Working space.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reattacher {
    pending: Vec<(VertexId, usize)>,
    found: Vec<(VertexId, usize)>,
}

impl Reattacher {
    /// Puts `top` on these nodes, with all the tentacles that derive from its own. It goes by position
    /// and not by node, because two tentacles that shared a node may now part.
    #[inline]
    pub(crate) fn move_to(
        &mut self,
        grammar: &Grammar,
        forest: &Forest,
        edit: &mut Edit<'_>,
        top: VertexId,
        nodes: &[NodeId],
    ) -> Result<(), GraphError> {
        for (position, &node) in nodes.iter().enumerate() {
            if edit.graph().record(top).is_none_or(|edge| edge.nodes()[position] != node) {
                self.follow(grammar, forest, edit, (top, position), node)?;
            }
        }
        Ok(())
    }

    /// It reads the tree breadth first and then writes the graph, a chunk at a time, so that the
    /// reads of each overlap. It stops at a vertex whose slots are empty.
    fn follow(
        &mut self,
        grammar: &Grammar,
        forest: &Forest,
        edit: &mut Edit<'_>,
        top: (VertexId, usize),
        node: NodeId,
    ) -> Result<(), GraphError> {
        let Self { pending, found } = self;
        // Neighbours mostly have one production, so what it says of a position is kept.
        let (mut latest, mut below) = (None, &[][..]);
        pending.clear();
        pending.push(top);
        while !pending.is_empty() {
            found.clear();
            found.extend(pending.drain(pending.len().saturating_sub(CHUNK / 2)..));
            let mut next = 0;
            while next < found.len().min(CHUNK) {
                let (vertex, position) = found[next];
                next += 1;
                let Some((id, children)) = forest.refinement(vertex) else { continue };
                if latest != Some((id, position)) {
                    latest = Some((id, position));
                    below = grammar.production(id).map_or(&[][..], |it| it.tentacles_on(position));
                }
                for tentacle in below.iter().filter(|it| !children[it.slot].is_null()) {
                    found.push((children[tentacle.slot], tentacle.position));
                }
            }
            pending.extend(found.drain(next..));
            edit.reattach_all(found, node)?;
        }
        Ok(())
    }
}
