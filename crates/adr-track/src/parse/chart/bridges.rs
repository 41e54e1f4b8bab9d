//! How a graph falls apart at a boundary.
//!
//! A *bridge*, in Tutte's sense, is a set of edges that hang together through nodes off the boundary.
//! Such a node is created below the vertex whose boundary this is, so a bridge goes to one child
//! whole, unless the vertex itself creates one of its nodes. A bridge is known by its boundary and its
//! *rim*, the edges that touch the boundary.
//!
//! The path `0 - 1 - 2 - … - n` is one bridge of `{0, n}`. A cut at 1 leaves two: the first edge, and
//! the rest. Only the small one is read. The size, types and rim of the other follow by subtraction,
//! so peeling the whole path takes linear time.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::input::{Input, NO_NODE};
use super::symmetry;
use crate::parse::budget::{Budget, Spent};
use crate::parse::fragment::Fragment;
use crate::parse::grammar::analysis::Mask;

/// What it costs to remember something, in steps. This is how the budget bounds memory.
pub(super) const COST_OF_MEMORY: usize = 48;

/// With fewer candidates than this, looking for symmetries costs more than it can save.
const MANY_CANDIDATES: usize = if cfg!(test) { 2 } else { 16 };

type List = SmallVec<[u32; 4]>;

/// Bridges with the same boundary that can stand in for each other.
pub(super) struct Class {
    /// Each boundary node that a member touches, with the ports that it has there.
    pub(super) boundary: SmallVec<[(u32, Mask); 2]>,
    /// How many edges a member has.
    pub(super) size: usize,
    /// How many of them have each bit of the type masks.
    census: SmallVec<[(u8, u32); 2]>,
    /// The rim of each, in order. With no boundary, its least edge stands in.
    members: SmallVec<[List; 1]>,
}

/// Consecutive members of a class. Which ones they are matters only when a derivation is read off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Run {
    pub(super) class: u32,
    pub(super) first: u32,
    pub(super) count: u32,
}

/// The classes met so far.
pub(super) struct Bridges<'a> {
    pub(super) input: &'a Input<'a>,
    classes: Vec<Class>,
    /// By the least edge of a rim, followed by the boundary: the class and the place there.
    class_of: FxHashMap<List, (u32, u32)>,
    /// By class and node: the range of `pieces` that cutting a member there gives.
    cuts: FxHashMap<(u32, u32), Range<usize>>,
    pieces: Vec<Run>,
    /// The latest flood to have reached each edge and each node.
    edge_marks: Vec<u64>,
    node_marks: Vec<u64>,
    flood: u64,
}

/// How a flood ended.
enum Flood {
    Whole(Vec<u32>),
    /// It passed its limit.
    Open,
    /// It ran into one that did.
    Merged,
}

impl<'a> Bridges<'a> {
    pub(super) fn new(input: &'a Input<'a>) -> Self {
        let (edge_marks, node_marks) = (vec![0; input.edges.len()], vec![0; input.nodes.len()]);
        let (classes, class_of, cuts, pieces, flood) = Default::default();
        Self { input, classes, class_of, cuts, pieces, edge_marks, node_marks, flood }
    }

    #[inline]
    pub(super) fn class(&self, run: Run) -> &Class {
        &self.classes[run.class as usize]
    }

    /// How many edges the runs have in all.
    pub(super) fn size(&self, runs: &[Run]) -> usize {
        runs.iter().map(|&run| self.class(run).size * run.count as usize).sum()
    }

    /// The rim of the last member of a run. It is never empty.
    pub(super) fn rim(&self, run: Run) -> &[u32] {
        &self.class(run).members[(run.first + run.count - 1) as usize]
    }

    /// The bridges of the whole graph.
    pub(super) fn all(&mut self, boundary: &[u32], budget: &mut Budget) -> Result<Vec<Run>, Spent> {
        let seeds: Vec<u32> = (0..self.input.edges.len() as u32).collect();
        let (whole, _) = self.flood_each(&seeds, boundary, usize::MAX, budget)?;
        let found = whole.iter().map(|edges| self.describe(edges, boundary)).collect();
        let pieces = self.enter(found, budget)?;
        Ok(self.pieces[pieces].to_vec())
    }

    /// The inner nodes of a run's last member that are at most `radius` edges from its boundary,
    /// nearest first.
    pub(super) fn inner_nodes(
        &mut self,
        run: Run,
        radius: Option<u8>,
        budget: &mut Budget,
    ) -> Result<Vec<u32>, Spent> {
        self.flood += 1;
        let (boundary, mut ring) = (self.class(run).nodes(), self.rim(run).to_vec());
        let mut inner = Vec::new();
        for _ in 0..radius.map_or(usize::MAX, usize::from) {
            budget.spend(ring.len())?;
            let before = inner.len();
            for node in ring.drain(..).flat_map(|edge| self.input.edge(edge).touched()) {
                let mark = std::mem::replace(&mut self.node_marks[node as usize], self.flood);
                inner.extend((mark != self.flood && !boundary.contains(&node)).then_some(node));
            }
            if inner.len() == before {
                break;
            }
            ring.extend(inner[before..].iter().flat_map(|&node| &self.input.node(node).edges));
        }
        budget.spend(ring.len())?;
        Ok(inner)
    }

    /// Thins out inner nodes of a run's last member that its symmetries exchange.
    pub(super) fn drop_symmetric(
        &self,
        run: Run,
        nodes: &mut Vec<u32>,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let class = self.class(run);
        if nodes.len() < MANY_CANDIDATES.max(class.size / 64) {
            return Ok(());
        }
        symmetry::keep_one_of_each_orbit(self.input, &class.nodes(), class.size, nodes, budget)
    }

    /// What the last member of a run falls into when its inner `node` joins the boundary.
    pub(super) fn cut(
        &mut self,
        run: Run,
        node: u32,
        budget: &mut Budget,
    ) -> Result<&[Run], Spent> {
        if let Some(pieces) = self.cuts.get(&(run.class, node)) {
            return Ok(&self.pieces[pieces.clone()]);
        }
        let mut boundary = self.class(run).nodes();
        boundary.push(node);
        let (seeds, mut limit) = (&self.input.node(node).edges, 2);
        let (small, open) = loop {
            match self.flood_each(seeds, &boundary, limit, budget)? {
                (small, open @ (0 | 1)) => break (small, open),
                _ => limit *= 4,
            }
        };
        let mut found: Vec<Class> = small.iter().map(|it| self.describe(it, &boundary)).collect();
        if open == 1 {
            budget.spend(self.rim(run).len())?;
            found.push(self.remainder(run, seeds, &boundary, &found));
        }
        debug_assert_eq!(
            found.iter().map(|piece| piece.size).sum::<usize>(),
            self.class(run).size,
            "the pieces of a bridge partition it"
        );
        let pieces = self.enter(found, budget)?;
        self.cuts.insert((run.class, node), pieces.clone());
        Ok(&self.pieces[pieces])
    }

    /// The bridges of the `seeds` that have at most `limit` edges, and at least the number of others.
    fn flood_each(
        &mut self,
        seeds: &[u32],
        boundary: &[u32],
        limit: usize,
        budget: &mut Budget,
    ) -> Result<(Vec<Vec<u32>>, usize), Spent> {
        let (round, mut whole, mut open) = (self.flood + 1, Vec::new(), 0);
        for &seed in seeds {
            if self.edge_marks[seed as usize] < round {
                match self.flood_from(seed, boundary, limit, round, budget)? {
                    Flood::Whole(edges) => whole.push(edges),
                    Flood::Open => open += 1,
                    Flood::Merged => {}
                }
            }
        }
        Ok((whole, open))
    }

    /// Marks from `round` on belong to the floods that this one may run into.
    fn flood_from(
        &mut self,
        seed: u32,
        boundary: &[u32],
        limit: usize,
        round: u64,
        budget: &mut Budget,
    ) -> Result<Flood, Spent> {
        self.flood += 1;
        self.edge_marks[seed as usize] = self.flood;
        let (mut edges, mut next) = (vec![seed], 0);
        while let Some(&edge) = edges.get(next) {
            next += 1;
            for node in self.input.edge(edge).touched().filter(|node| !boundary.contains(node)) {
                if std::mem::replace(&mut self.node_marks[node as usize], self.flood) == self.flood
                {
                    continue;
                }
                for &other in &self.input.node(node).edges {
                    budget.spend(1)?;
                    match self.edge_marks[other as usize] {
                        mark if mark == self.flood => continue,
                        mark if mark >= round => return Ok(Flood::Merged),
                        _ if edges.len() >= limit => return Ok(Flood::Open),
                        _ => self.edge_marks[other as usize] = self.flood,
                    }
                    edges.push(other);
                }
            }
        }
        Ok(Flood::Whole(edges))
    }

    /// The class of one bridge alone.
    fn describe(&self, edges: &[u32], boundary: &[u32]) -> Class {
        let mut census = SmallVec::<[(u8, u32); 2]>::new();
        for &edge in edges {
            let bit = self.input.analysis.edge(self.input.edge(edge).ty).types.trailing_zeros();
            match census.iter_mut().find(|(known, _)| u32::from(*known) == bit) {
                Some((_, count)) => *count += 1,
                None => census.push((bit as u8, 1)),
            }
        }
        let mut class = self.with_rim(edges.iter().copied(), boundary);
        if class.boundary.is_empty() {
            class.members[0].extend(edges.iter().copied().min());
        }
        Class { size: edges.len(), census, ..class }
    }

    /// The class of what is left of a run's last member without the `others`.
    fn remainder(&self, run: Run, seeds: &[u32], boundary: &[u32], others: &[Class]) -> Class {
        let mut gone: Vec<u32> = others.iter().flat_map(|it| &it.members[0]).copied().collect();
        gone.sort_unstable();
        let rim = self.rim(run).iter().chain(seeds).filter(|it| gone.binary_search(it).is_err());
        let mut census = self.class(run).census.clone();
        for (bit, count) in others.iter().flat_map(|other| &other.census) {
            census.iter_mut().filter(|it| it.0 == *bit).for_each(|it| it.1 -= count);
        }
        census.retain(|(_, count)| *count > 0);
        let size = self.class(run).size - others.iter().map(|other| other.size).sum::<usize>();
        Class { size, census, ..self.with_rim(rim.copied(), boundary) }
    }

    /// A class with the boundary and rim that these edges show, and nothing else yet.
    fn with_rim(&self, edges: impl Iterator<Item = u32>, boundary: &[u32]) -> Class {
        let mut touched: SmallVec<[(u32, Mask); 2]> = boundary.iter().map(|&it| (it, 0)).collect();
        let mut rim = List::new();
        for number in edges {
            let edge = self.input.edge(number);
            for (node, port) in edge.nodes.iter().zip(&self.input.analysis.edge(edge.ty).ports) {
                let place = boundary.iter().position(|known| known == node && *node != NO_NODE);
                if let Some(place) = place {
                    touched[place].1 |= port;
                    rim.push(number);
                }
            }
        }
        touched.retain(|&mut (_, ports)| ports != 0);
        touched.sort_unstable();
        touched.shrink_to_fit();
        rim.sort_unstable();
        rim.dedup();
        Class { boundary: touched, size: 0, census: SmallVec::new(), members: [rim].into() }
    }

    /// Adds bridges to `pieces`. These need not be whole classes: the boundary may run through the
    /// twin of a bridge.
    fn enter(&mut self, mut new: Vec<Class>, budget: &mut Budget) -> Result<Range<usize>, Spent> {
        let mut found = Vec::new();
        new.retain(|class| self.class_of.get(&class.key()).map(|&it| found.push(it)).is_none());
        let rims: usize = new.iter().map(|class| class.members[0].len()).sum();
        budget.spend(COST_OF_MEMORY * (1 + 2 * new.len()) + 2 * rims)?;
        new.sort_by(|a, b| (a.size, &a.boundary).cmp(&(b.size, &b.boundary)));
        let mut new = new.into_iter().peekable();
        while let Some(first) = new.next() {
            let mut alike = vec![first];
            while let Some(next) = new.next_if(|class| class.resembles(&alike[0])) {
                alike.push(next);
            }
            self.classify(alike, &mut found, budget)?;
        }
        found.sort_unstable();
        let start = self.pieces.len();
        self.pieces.extend(found.chunk_by(|a, b| (a.0, a.1 + 1) == *b).map(|run| {
            let (class, first) = run[0];
            Run { class, first, count: run.len() as u32 }
        }));
        Ok(start..self.pieces.len())
    }

    /// Sorts new bridges of one size and boundary into classes, and adds their places to `found`.
    fn classify(
        &mut self,
        bridges: Vec<Class>,
        found: &mut Vec<(u32, u32)>,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let mut models: FxHashMap<u64, Vec<(Fragment, u32)>> = FxHashMap::default();
        let is_alone = bridges.len() == 1;
        for bridge in bridges {
            let mut class = self.classes.len() as u32;
            if !is_alone {
                let (seed, boundary) = (&bridge.members[0][..1], bridge.nodes());
                let (edges, _) = self.flood_each(seed, &boundary, usize::MAX, budget)?;
                let fragment = self.input.fragment(&edges[0], &boundary);
                let models = models.entry(fragment.fingerprint()).or_default();
                budget.spend(16 * bridge.size * (1 + models.len()))?;
                match models.iter().find(|(model, _)| model.is_like(&fragment)) {
                    Some(&(_, known)) => class = known,
                    None => models.push((fragment, class)),
                }
            }
            let place = self.classes.get(class as usize).map_or(0, |it| it.members.len() as u32);
            self.class_of.insert(bridge.key(), (class, place));
            found.push((class, place));
            match self.classes.get_mut(class as usize) {
                Some(known) => known.members.extend(bridge.members),
                None => self.classes.push(bridge),
            }
        }
        Ok(())
    }
}

impl Class {
    /// The types of a member's edges.
    #[inline]
    pub(super) fn types(&self) -> Mask {
        self.census.iter().fold(0, |mask, (bit, _)| mask | 1 << bit)
    }

    fn nodes(&self) -> List {
        self.boundary.iter().map(|&(node, _)| node).collect()
    }

    fn key(&self) -> List {
        self.members[0][..1].iter().copied().chain(self.nodes()).collect()
    }

    fn resembles(&self, other: &Self) -> bool {
        self.size == other.size && self.boundary == other.boundary
    }
}
