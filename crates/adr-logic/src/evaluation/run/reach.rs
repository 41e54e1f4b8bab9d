//! Whether a path leads from one node to another.
//!
//! A question is a breadth-first search from both ends, which stops when they meet or either runs
//! out. Two things keep many questions linear. Each end goes on where it stopped, if the next
//! question shares that end. And once the searches have cost a fair part of reading every edge, the
//! edges are condensed: after that, ranks settle most questions and fence in the others.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use adr_graph::{EdgeId, EdgeType, NodeId};
use rustc_hash::FxHashMap;
use slotmap::Key as _;
use smallvec::SmallVec;

use crate::evaluation::past::Rows;
use crate::evaluation::plan::Block;
use crate::evaluation::ranks::Condensation;
use crate::evaluation::run::Run;
use crate::formula::expr::{Path, Var};

/// Condensing reads this many edges in the time that a search takes for one.
pub(crate) const CONDENSING_SPEED: u64 = 4;

/// The edges that a path may take: their type, and nodes for some further tentacles.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Hops {
    pub(crate) ty: EdgeType,
    pub(crate) along: SmallVec<[(usize, NodeId); 2]>,
}

/// Along the edges, or against them. Its number is the tentacle by which a hop is entered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// What one run knows about the paths of each type.
#[derive(Default)]
pub(crate) struct Walks<'a>(pub(crate) Vec<(EdgeType, Walk<'a>)>);

#[derive(Default)]
pub(crate) struct Walk<'a> {
    /// How many edges its searches have read.
    pub(crate) work: u64,
    pub(crate) condensation: Option<Condensation>,
    /// The searches of the latest question.
    ends: [Option<Frontier<'a>>; 2],
}

/// A breadth-first search that takes one edge at a time.
pub(crate) struct Frontier<'a> {
    hops: Hops,
    direction: Direction,
    origin: NodeId,
    /// The nodes that one hop or more has led to, each with its last edge and the node before.
    pub(crate) reached: FxHashMap<NodeId, (EdgeId, NodeId)>,
    queue: VecDeque<NodeId>,
    rows: Option<(NodeId, Rows<'a>)>,
    /// The nodes that lay outside the ranks of a question. A later one may need them.
    fenced: Vec<NodeId>,
}

impl Hops {
    pub(crate) fn fit(&self, nodes: &[NodeId]) -> bool {
        self.along.iter().all(|&(position, node)| nodes[position] == node)
    }
}

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

impl<'a> Frontier<'a> {
    pub(crate) fn new(hops: &Hops, direction: Direction, origin: NodeId) -> Self {
        let (reached, fenced, queue) = (FxHashMap::default(), Vec::new(), [origin].into());
        Self { hops: hops.clone(), direction, origin, reached, queue, rows: None, fenced }
    }

    /// Reads one edge, and gives the node that it newly leads to, if any. Fails when none is left.
    pub(crate) fn step(&mut self, run: &mut Run<'a>) -> Result<Option<NodeId>, Exhausted> {
        loop {
            if let Some((from, rows)) = &mut self.rows
                && let Some((edge, nodes)) = rows.next()
            {
                run.visit();
                let next = nodes[self.direction.reversed() as usize];
                let is_new = self.hops.fit(nodes) && !self.reached.contains_key(&next);
                self.reached.extend(is_new.then_some((next, (edge, *from))));
                self.queue.extend((is_new && next != self.origin).then_some(next));
                return if run.abandoned.get() {
                    Err(Exhausted)
                } else {
                    Ok(is_new.then_some(next))
                };
            }
            let from = self.queue.pop_front().ok_or(Exhausted)?;
            let lookup = (self.hops.ty, Some((self.direction as usize, from)));
            self.rows = Some((from, Rows::new(run.graph, run.past, lookup)));
        }
    }

    /// Goes no further from `node`, which the latest step gave.
    pub(crate) fn fence(&mut self, node: NodeId) {
        if node != self.origin {
            self.fenced.extend(self.queue.pop_back());
        }
    }

    fn has(&self, node: NodeId) -> bool {
        node == self.origin || self.reached.contains_key(&node)
    }

    /// The edges between the origin and a node that it has reached, last first.
    fn trail(&self, mut node: NodeId) -> Vec<EdgeId> {
        let mut edges = Vec::new();
        while let Some(&(edge, before)) = self.reached.get(&node) {
            edges.push(edge);
            node = if before == self.origin { NodeId::null() } else { before };
        }
        edges
    }
}

pub(crate) struct Exhausted;

impl<'a> Run<'a> {
    pub(crate) fn hops(&self, path: &Path) -> Hops {
        let along = path.along.iter().map(|&(position, var)| (position, self.values[var]));
        Hops { ty: path.ty, along: along.collect() }
    }

    #[inline(never)]
    pub(crate) fn has_path(&mut self, path: &Path) -> bool {
        self.leads(&self.hops(path), self.values[path.from], self.values[path.to])
    }

    /// Whether one hop or more leads from one node to the other.
    pub(crate) fn leads(&mut self, hops: &Hops, from: NodeId, to: NodeId) -> bool {
        let ends = [(0, from), (1, to)];
        // This also rules out a node that is gone, whose slot may have another by now.
        let is_bare = |end| Rows::new(self.graph, self.past, (hops.ty, Some(end))).estimate() == 0;
        if ends.into_iter().any(is_bare) {
            return false;
        }
        let (graph, past, kept) = (self.graph, self.past, self.kept);
        let walk = self.walk(hops.ty);
        let edges = graph.edges_of(hops.ty).len() as u64;
        if walk.condensation.is_none() && walk.work * CONDENSING_SPEED > edges {
            walk.condensation = Some(Condensation::new(graph, past, hops.ty));
        }
        let own = walk.condensation.as_ref();
        let ranks = own.map(|it| &it.ranks).or_else(|| kept?.ranks(hops.ty));
        let span = ranks.map_or(0..=u32::MAX, |ranks| ranks.of(from)..=ranks.of(to));
        if span.is_empty() {
            return false;
        }
        if let Some(own) = own.filter(|_| span.start() == span.end())
            && (hops.along.is_empty() || !own.share_a_cycle(from, to))
        {
            return own.share_a_cycle(from, to);
        }
        let (mut walk, start) = (std::mem::take(walk), self.visited);
        let found = self.meet(&mut walk, hops, [from, to], span);
        walk.work += self.visited - start;
        *self.walk(hops.ty) = walk;
        found
    }

    fn meet(
        &mut self,
        walk: &mut Walk<'a>,
        hops: &Hops,
        [from, to]: [NodeId; 2],
        span: RangeInclusive<u32>,
    ) -> bool {
        let [ahead, behind] = &mut walk.ends;
        let mut ahead = resume(ahead, hops, Direction::Forward, from);
        let mut behind = resume(behind, hops, Direction::Backward, to);
        if ahead.reached.contains_key(&to) || behind.reached.contains_key(&from) {
            return true;
        }
        let own = walk.condensation.as_ref().map(|it| &it.ranks);
        let ranks = own.or_else(|| self.kept?.ranks(hops.ty));
        while let Ok(found) = ahead.step(self) {
            match found {
                Some(node) if behind.has(node) => return true,
                Some(node) if ranks.is_some_and(|it| !span.contains(&it.of(node))) => {
                    ahead.fence(node)
                }
                _ => {}
            }
            std::mem::swap(&mut ahead, &mut behind);
        }
        false
    }

    pub(crate) fn walk(&mut self, ty: EdgeType) -> &mut Walk<'a> {
        let walks = &mut self.learnt().walks.0;
        let index = walks.iter().position(|(known, _)| *known == ty).unwrap_or_else(|| {
            walks.push((ty, Walk::default()));
            walks.len() - 1
        });
        &mut walks[index].1
    }

    /// The edges of a shortest such path, in order.
    pub(crate) fn shortest_path(&mut self, path: &Path) -> Vec<EdgeId> {
        let [from, to] = [path.from, path.to].map(|var| self.values[var]);
        let mut search = Frontier::new(&self.hops(path), Direction::Forward, from);
        while search.step(self).is_ok_and(|found| found != Some(to)) {}
        search.trail(to).into_iter().rev().collect()
    }

    /// The nodes that hops lead to from `origin`, in order of distance, going on only through those
    /// that are `wanted`. `None` if that takes more than `budget` edges.
    pub(crate) fn closure(
        &mut self,
        mut search: Frontier<'a>,
        budget: usize,
        mut wanted: impl FnMut(NodeId) -> bool,
    ) -> Option<Vec<NodeId>> {
        let mut nodes = Vec::new();
        for _ in 0..budget {
            match search.step(self) {
                Ok(Some(node)) if wanted(node) => nodes.push(node),
                Ok(Some(node)) => search.fence(node),
                Ok(None) => {}
                Err(Exhausted) => return Some(nodes),
            }
        }
        None
    }

    /// A variable that only a path of the block ties to what is bound, and the nodes that it can
    /// take, if they are found within `budget` edges.
    #[inline(never)]
    pub(crate) fn open_end(&mut self, block: &Block, budget: usize) -> Option<(Var, Vec<NodeId>)> {
        let is_bound = |var: Var| !self.values[var].is_null();
        let is_own = |var: Var| block.atoms.iter().flat_map(|it| &it.args).any(|arg| arg.1 == var);
        let mut paths = block.paths.iter().filter_map(|&id| self.plan.blocks[id].path());
        let (path, (known, open, direction)) = paths.find_map(|path| {
            let ways = [
                (path.from, path.to, Direction::Forward),
                (path.to, path.from, Direction::Backward),
            ];
            let way =
                ways.into_iter().find(|it| is_bound(it.0) && !is_bound(it.1) && is_own(it.1))?;
            path.along.iter().all(|&(_, var)| is_bound(var)).then_some((path, way))
        })?;
        let search = Frontier::new(&self.hops(path), direction, self.values[known]);
        Some((open, self.closure(search, budget, |_| true)?))
    }
}

fn resume<'f, 'a>(
    latest: &'f mut Option<Frontier<'a>>,
    hops: &Hops,
    direction: Direction,
    origin: NodeId,
) -> &'f mut Frontier<'a> {
    latest.take_if(|it| it.origin != origin || it.hops != *hops);
    let frontier = latest.get_or_insert_with(|| Frontier::new(hops, direction, origin));
    frontier.queue.extend(frontier.fenced.drain(..));
    frontier
}
