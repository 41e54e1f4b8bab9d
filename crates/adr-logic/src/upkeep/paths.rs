//! Which pairs of nodes a change may connect or part.
//!
//! Suppose a leads to b in one state and not in the other. On such a path, take the first node v
//! that a does not reach in the other state. The edge u → v into it has changed, and nothing from a
//! to u reaches v there. So a is found by going back from a changed edge, through nodes that do not
//! reach its head without it; and likewise b by going forward. A shortcut between nodes that were
//! connected anyway therefore costs one question.

use adr_graph::NodeId;
use slotmap::Key as _;

use crate::evaluation::plan::Block;
use crate::evaluation::run::reach::{Direction, Frontier, Hops};
use crate::evaluation::run::{Key, Run};
use crate::formula::expr::Path;
use crate::upkeep::delta::{Delta, State};

/// More pairs than this are passed on as one end alone.
const PAIRS: usize = 256;

/// A changed edge as it is in one state.
type Hop = (State, [NodeId; 2]);

impl<'a> Delta<'a> {
    #[inline(never)]
    pub(super) fn follow_path(
        &mut self,
        id: usize,
        block: &'a Block,
        path: &Path,
        closes_cycle: bool,
    ) {
        if block.inputs.is_empty() {
            self.new.set_closed(id, None);
            if self.old.is_inhabited(id) != self.new.is_inhabited(id) {
                self.flipped.push((id, Key::new()));
            }
            return;
        }
        let mut changed: Vec<(Hops, Hop)> = Vec::new();
        for change in self.changes.iter().filter(|change| change.ty() == path.ty) {
            for state in [State::Old, State::New] {
                let Some(nodes) = state.nodes_of(change) else { continue };
                let along = path.along.iter().map(|&(at, _)| (at, nodes[at])).collect();
                changed.push((Hops { ty: path.ty, along }, (state, [nodes[0], nodes[1]])));
            }
        }
        changed.sort_unstable_by(|a, b| (&a.0.along, a.1).cmp(&(&b.0.along, b.1)));
        changed.dedup();
        let mut keys = Vec::new();
        for same in changed.chunk_by(|a, b| a.0 == b.0) {
            let (hops, edges) = (&same[0].0, same.iter().map(|it| it.1).collect::<Vec<_>>());
            let pairs = match closes_cycle {
                true => self.on_cycles(hops, &edges),
                false => self.rejoined(path, hops, &edges),
            };
            for (from, to) in pairs {
                let along = path.along.iter().zip(&hops.along).map(|(var, node)| (var.1, node.1));
                let mut known = along.chain([(path.from, from), (path.to, to)]);
                if known.all(|(var, node)| node.is_null() || self.new.bind(var, node)) {
                    keys.push(self.new.key(block));
                }
                self.new.unbind(0);
            }
        }
        keys.sort_unstable();
        keys.dedup();
        self.flipped.extend(keys.into_iter().map(|key| (id, key)));
    }

    /// A path that closes a cycle stays in the strongly connected component of the changed edge.
    fn on_cycles(&mut self, hops: &Hops, edges: &[Hop]) -> Vec<(NodeId, NodeId)> {
        // The edge that leads back need not have the path's further tentacles.
        let any = Hops { ty: hops.ty, along: <_>::default() };
        let mut members = rustc_hash::FxHashSet::default();
        let mut pairs = Vec::new();
        for &(state, [u, v]) in edges {
            let (run, other) = self.runs(state);
            if members.contains(&(state, u)) || !run.leads(&any, v, u) || other.leads(hops, u, v) {
                continue;
            }
            let mut around = run.sibling();
            let search = Frontier::new(&any, Direction::Forward, u);
            let component = around.closure(search, usize::MAX, |node| run.leads(&any, node, u));
            for node in component.into_iter().flatten() {
                members.insert((state, node));
                pairs.push((node, NodeId::null()));
            }
        }
        pairs
    }

    /// The pairs that may have flipped, where the null key is any node.
    fn rejoined(&mut self, path: &Path, hops: &Hops, edges: &[Hop]) -> Vec<(NodeId, NodeId)> {
        let constant =
            [path.from, path.to].map(|var| Some(self.new.values[var]).filter(|it| !it.is_null()));
        let mut edges = edges.to_vec();
        edges.retain(|&(state, [u, v])| {
            let (run, other) = self.runs(state);
            constant[0].is_none_or(|from| from == u || run.leads(hops, from, u))
                && constant[1].is_none_or(|to| to == v || run.leads(hops, v, to))
                && !other.leads(hops, u, v)
        });
        let any = NodeId::null();
        for budget in (8..).step_by(2).map(|bits| 1 << bits) {
            let [sources, targets] = [Direction::Backward, Direction::Forward].map(|direction| {
                let is_open = constant[direction.reversed() as usize].is_none();
                is_open.then(|| self.ends(hops, &edges, direction, budget))?
            });
            match (sources, targets) {
                (Some(sources), Some(targets)) if sources.len() * targets.len() <= PAIRS => {
                    return sources
                        .iter()
                        .flat_map(|&a| targets.iter().map(move |&b| (a, b)))
                        .collect();
                }
                (Some(sources), targets)
                    if targets.as_ref().is_none_or(|it| sources.len() < it.len()) =>
                {
                    return sources.into_iter().map(|from| (from, any)).collect();
                }
                (_, Some(targets)) => return targets.into_iter().map(|to| (any, to)).collect(),
                _ if constant.iter().all(Option::is_some) => break,
                _ => {}
            }
        }
        Vec::from_iter((!edges.is_empty()).then_some((any, any)))
    }

    /// The nodes on one side of the changed edges that the other state does not join to the far end.
    fn ends(
        &mut self,
        hops: &Hops,
        edges: &[Hop],
        direction: Direction,
        budget: usize,
    ) -> Option<Vec<NodeId>> {
        let mut ends = Vec::new();
        for &(state, [u, v]) in edges {
            let (run, other) = self.runs(state);
            let origin = if direction == Direction::Forward { v } else { u };
            let is_apart = |node| match direction {
                Direction::Forward => !other.leads(hops, u, node),
                Direction::Backward => !other.leads(hops, node, v),
            };
            ends.extend(run.closure(Frontier::new(hops, direction, origin), budget, is_apart)?);
            ends.push(origin);
        }
        ends.sort_unstable();
        ends.dedup();
        Some(ends)
    }
}

impl<'a> Run<'a> {
    /// Another run on the same state, for a search that asks this one questions as it goes.
    fn sibling(&self) -> Self {
        Run::new(self.plan, self.graph, self.past)
    }
}
