//! A weak topological order: a rank for each node that no edge of one type lowers.
//!
//! No path leads to a lower rank, and a path between two nodes stays between their ranks. So in
//! a → b → c ⇄ d, with the ranks 0, 1, 2, 2, "does c reach a?" needs no search, and "does d reach
//! c?" looks at two nodes. Removing an edge leaves the ranks true, and adding one raises a few.

use adr_graph::{EdgeType, Graph, NodeId};

use crate::evaluation::past::{Past, Rows};

/// By the node's slot. A node that is not listed has rank 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranks(Vec<u32>);

/// The strongly connected components of the edges of one type, each ranked by the longest path to it.
#[derive(Debug)]
pub(crate) struct Condensation {
    pub(crate) ranks: Ranks,
    /// By the node's slot: its component, if it lies on a cycle.
    cycles: Vec<u32>,
}

const NONE: u32 = u32::MAX;

impl Ranks {
    #[inline]
    pub(crate) fn of(&self, node: NodeId) -> u32 {
        self.at(node.index())
    }

    #[inline]
    pub(crate) fn at(&self, slot: usize) -> u32 {
        self.0.get(slot).copied().unwrap_or(0)
    }

    /// Makes room for an edge, and says how many edges that took to read. The ranks stay true of
    /// the `past` as well.
    pub(crate) fn admit(
        &mut self,
        graph: &Graph,
        past: &Past<'_>,
        ty: EdgeType,
        ends: &[NodeId],
    ) -> u64 {
        let (floor, mut pending, mut work) = (self.of(ends[0]), vec![ends[1]], 0);
        while let Some(node) = pending.pop() {
            work += 1;
            if self.of(node) < floor {
                self.0.resize(self.0.len().max(node.index() + 1), 0);
                self.0[node.index()] = floor;
                pending.extend(graph.edges_at(ty, 0, node).map(|(_, nodes)| nodes[1]));
                pending.extend(past.ghosts((ty, Some((0, node)))).iter().map(|ghost| ghost.2[1]));
            }
        }
        work
    }
}

impl Condensation {
    pub(crate) fn new(graph: &Graph, past: Option<&Past<'_>>, ty: EdgeType) -> Self {
        let arcs = Rows::new(graph, past, (ty, None));
        let arcs = arcs.map(|(_, nodes)| [nodes[0].index() as u32, nodes[1].index() as u32]);
        Self::of(&arcs.collect::<Vec<_>>())
    }

    pub(crate) fn of(arcs: &[[u32; 2]]) -> Self {
        let arcs = Adjacency::new(arcs);
        let (component, finished) = arcs.components();
        let (mut depth, mut is_cyclic) = (vec![0; component.len()], vec![false; component.len()]);
        // Tarjan's algorithm finishes a component after all that it leads to.
        for &node in finished.iter().rev() {
            let own = component[node as usize] as usize;
            for &next in arcs.after(node) {
                match component[next as usize] as usize {
                    other if other == own => is_cyclic[own] = true,
                    other => depth[other] = u32::max(depth[other], depth[own] + 1),
                }
            }
        }
        let ranks = Ranks(component.iter().map(|&it| depth[it as usize]).collect());
        let cycles = component.iter().map(|&it| if is_cyclic[it as usize] { it } else { NONE });
        Self { ranks, cycles: cycles.collect() }
    }

    /// Whether some cycle passes through both. If not, and their ranks are equal, no path joins them.
    pub(crate) fn share_a_cycle(&self, a: NodeId, b: NodeId) -> bool {
        let [a, b] = [a, b].map(|node| self.cycles.get(node.index()).copied().unwrap_or(NONE));
        a == b && a != NONE
    }
}

/// Compressed sparse rows.
struct Adjacency {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Adjacency {
    fn new(arcs: &[[u32; 2]]) -> Self {
        let nodes = arcs.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let mut starts = vec![0; nodes + 1];
        arcs.iter().for_each(|&[from, _]| starts[from as usize] += 1);
        (1..=nodes).for_each(|node| starts[node] += starts[node - 1]);
        let mut targets = vec![0; arcs.len()];
        for &[from, to] in arcs {
            starts[from as usize] -= 1;
            targets[starts[from as usize] as usize] = to;
        }
        Self { starts, targets }
    }

    fn after(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// Tarjan's algorithm, without recursion. It gives each node the root of its component, and
    /// lists the nodes as their components are finished.
    fn components(&self) -> (Vec<u32>, Vec<u32>) {
        let nodes = self.starts.len() - 1;
        let (mut component, mut low) = (vec![NONE; nodes], vec![NONE; nodes]);
        let (mut finished, mut open) = (Vec::with_capacity(nodes), Vec::new());
        // A node, how many of its arcs are done, and its place among the open nodes.
        let mut calls: Vec<(u32, u32, u32)> = Vec::new();
        for start in 0..nodes as u32 {
            let mut entering = (low[start as usize] == NONE).then_some(start);
            loop {
                if let Some(node) = entering.take() {
                    low[node as usize] = open.len() as u32;
                    calls.push((node, 0, open.len() as u32));
                    open.push(node);
                }
                let Some(&mut (node, ref mut done, place)) = calls.last_mut() else { break };
                match self.after(node).get(*done as usize) {
                    Some(&next) if low[next as usize] == NONE => entering = Some(next),
                    Some(&next) => {
                        if component[next as usize] == NONE {
                            low[node as usize] = low[node as usize].min(low[next as usize]);
                        }
                        *done += 1;
                    }
                    None => {
                        calls.pop();
                        if low[node as usize] == place {
                            open[place as usize..]
                                .iter()
                                .for_each(|&it| component[it as usize] = node);
                            finished.extend(open.drain(place as usize..));
                        }
                    }
                }
            }
        }
        (component, finished)
    }
}
