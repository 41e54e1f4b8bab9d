//! The graph as far as it has been reduced: a sentential form, with the subtree behind each edge.

use crate::graph::{EdgeId, Graph};
use crate::parse::chart::{InputEdge, NO_NODE};
use crate::parse::grammar::analysis::Analysis;
use crate::parse::grammar::normal::{Atom, Label, LabelId, Normal};

/// Set in the label of an edge that a reduction has consumed.
const CONSUMED: u32 = 1 << 31;

/// Set in a subtree that is one edge of the graph, whose position among those loaded is the rest.
/// Any other subtree is the edge that a reduction made. So a tree is read without visiting its leaves.
const GIVEN: u32 = 1 << 31;

/// Every edge that there has been, in one array so that reading an edge is one cache miss. An edge
/// is its offset, where lie its label, its origin, its nodes, and the subtrees that it replaced.
#[derive(Clone, Debug, Default)]
pub(crate) struct Residue {
    words: Vec<u32>,
    /// The edges that are left. A pass of reductions brings it up to date when it ends.
    pub(crate) edges: Vec<u32>,
    pub(crate) node_count: usize,
}

pub(crate) enum Origin<'r> {
    /// The edge of the graph with this position among those loaded.
    Given(u32),
    Reduced {
        reduction: usize,
        from: &'r [u32],
    },
}

impl Residue {
    /// Nodes keep their indices. Also returns the identity of each edge.
    pub(crate) fn load(graph: &Graph) -> (Self, Vec<EdgeId>) {
        let count = graph.edge_count();
        let (words, edges) = (Vec::with_capacity(10 * count), Vec::with_capacity(2 * count));
        let (mut residue, mut ids) =
            (Self { words, edges, ..Self::default() }, Vec::with_capacity(count));
        for ty in graph.types().edge_types() {
            for (id, nodes) in graph.edges_of(ty) {
                residue.give(ty.index() as LabelId, nodes.iter().map(|node| node.index() as u32));
                ids.push(id);
            }
        }
        (residue, ids)
    }

    pub(crate) fn of_atoms(atoms: &[Atom], node_count: usize) -> Self {
        let mut residue = Self { node_count, ..Self::default() };
        atoms.iter().for_each(|atom| residue.give(atom.label, atom.nodes.iter().copied()));
        residue
    }

    #[inline]
    fn give(&mut self, label: LabelId, nodes: impl Iterator<Item = u32>) {
        self.edges.push(self.words.len() as u32);
        self.words.extend([label, GIVEN | (self.edges.len() as u32 - 1)]);
        for node in nodes {
            self.node_count = self.node_count.max(node as usize + 1);
            self.words.push(node);
        }
    }

    /// Consumes the edges `from`, and returns the one that replaces them.
    #[inline]
    pub(crate) fn replace(
        &mut self,
        reduction: usize,
        label: LabelId,
        nodes: &[u32],
        from: &[u32],
    ) -> u32 {
        let edge = self.words.len() as u32;
        self.words.extend([label, reduction as u32]);
        nodes.iter().for_each(|&node| self.words.push(node));
        for &old in from {
            self.words[old as usize] |= CONSUMED;
            self.words.push(self.subtree(old));
        }
        edge
    }

    /// The edges that are left, as plain data.
    pub(crate) fn atoms(&self, normal: &Normal) -> Vec<Atom> {
        self.edges.iter().map(|&edge| self.atom(normal, edge)).collect()
    }

    pub(crate) fn atom(&self, normal: &Normal, edge: u32) -> Atom {
        Atom { label: self.label(edge), nodes: self.nodes(normal, edge).into() }
    }

    /// Puts back an edge that [`replace`](Self::replace) consumed.
    pub(crate) fn restore(&mut self, edge: u32) {
        self.words[edge as usize] &= !CONSUMED;
    }

    /// The edges that are left, as the chart reads them.
    pub(crate) fn chart_input(&self, analysis: &Analysis, normal: &Normal) -> Vec<InputEdge> {
        let input = |&edge: &u32| {
            let Label { ty, refined, .. } = normal.labels[self.label(edge) as usize];
            let nodes = self.spread_nodes(normal, edge, analysis.edge(ty).ports.len()).collect();
            InputEdge { subtree: self.subtree(edge), ty, refined, nodes }
        };
        self.edges.iter().map(input).collect()
    }

    #[inline]
    pub(crate) fn is_left(&self, edge: u32) -> bool {
        self.label(edge) & CONSUMED == 0
    }

    /// A consumed edge has a label that equals no other.
    #[inline]
    pub(crate) fn label(&self, edge: u32) -> LabelId {
        self.words[edge as usize]
    }

    /// The nodes of an edge whose arity is known.
    #[inline]
    pub(crate) fn tuple(&self, edge: u32, arity: usize) -> &[u32] {
        &self.words[edge as usize + 2..][..arity]
    }

    /// The nodes of an edge that is left.
    #[inline]
    pub(crate) fn nodes(&self, normal: &Normal, edge: u32) -> &[u32] {
        self.tuple(edge, normal.labels[self.label(edge) as usize].touched.len())
    }

    /// The node on each tentacle of the type of an edge that is left, or [`NO_NODE`].
    pub(crate) fn spread_nodes(
        &self,
        normal: &Normal,
        edge: u32,
        arity: usize,
    ) -> impl Iterator<Item = u32> {
        let touched = &normal.labels[self.label(edge) as usize].touched;
        let mut known = touched.iter().zip(self.nodes(normal, edge)).peekable();
        (0..arity).map(move |position| {
            known
                .next_if(|&(&at, _)| usize::from(at) == position)
                .map_or(NO_NODE, |(_, &node)| node)
        })
    }

    /// How an edge was derived, to be read with [`origin`](Self::origin).
    #[inline]
    pub(crate) fn subtree(&self, edge: u32) -> u32 {
        let origin = self.words[edge as usize + 1];
        if origin & GIVEN == 0 { edge } else { origin }
    }

    #[inline]
    pub(crate) fn origin(&self, normal: &Normal, subtree: u32) -> Origin<'_> {
        if subtree & GIVEN != 0 {
            return Origin::Given(subtree & !GIVEN);
        }
        let number = self.words[subtree as usize + 1] as usize;
        let reduction = &normal.reductions[number];
        let from = &self.words[subtree as usize + 2 + reduction.arity..][..reduction.edges.len()];
        Origin::Reduced { reduction: number, from }
    }
}
