//! Putting a few vertices in forest order, without reading the whole forest.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::{System, Vertex, VertexId};

impl System {
    /// These vertices, each once, in the order of [`vertices`](Self::vertices). Those that no longer
    /// exist are left out.
    ///
    /// It climbs from all of them at one pace until their paths have met or reached a root, and
    /// then walks down those paths. So it costs what they do, whatever the size of the forest.
    pub fn in_forest_order(&self, vertices: impl IntoIterator<Item = VertexId>) -> Vec<VertexId> {
        let mut is_wanted = FxHashMap::default();
        let known = vertices.into_iter().filter_map(|id| self.get(id));
        let mut climbers: VecDeque<Vertex<'_>> =
            known.filter(|vertex| is_wanted.insert(vertex.id(), true).is_none()).collect();
        let mut tops = Vec::new();
        while let Some(vertex) = climbers.pop_front() {
            let is_alone = climbers.is_empty() && tops.is_empty();
            match vertex.parent().filter(|_| !is_alone) {
                Some(parent) if is_wanted.contains_key(&parent.id()) => {}
                Some(parent) => {
                    is_wanted.insert(parent.id(), false);
                    climbers.push_back(parent);
                }
                None => tops.push(vertex),
            }
        }
        let rank = |top: &Vertex<'_>| top.root_place().map(|root| self.forest.roots.rank(root));
        tops.sort_unstable_by_key(|top| std::cmp::Reverse(rank(top)));

        let (mut pending, mut ordered) = (tops, Vec::new());
        while let Some(vertex) = pending.pop() {
            let Some(&wanted) = is_wanted.get(&vertex.id()) else { continue };
            ordered.extend(wanted.then_some(vertex.id()));
            pending.extend(vertex.children().rev());
        }
        ordered
    }
}
