//! The graph that the chart reads, with its nodes numbered afresh and their edges listed.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::graph::EdgeType;
use crate::parse::fragment::Fragment;
use crate::parse::grammar::analysis::{Analysis, Mask, Role, Slot};
use crate::parse::grammar::normal::Atom;

/// Stands for a node that no edge touches.
pub(crate) const NO_NODE: u32 = u32::MAX;

/// What is to derive the edges.
#[derive(Clone, Copy)]
pub(crate) enum Root<'a> {
    /// The start type, on these nodes if they are given.
    Start(Option<&'a [u32]>),
    /// An edge of this type on these nodes, by a first step that is not a lemma.
    Refined(EdgeType, &'a [u32]),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct InputEdge {
    /// What a derivation calls it.
    pub(crate) subtree: u32,
    pub(crate) ty: EdgeType,
    /// It cannot fill a fixed slot.
    pub(crate) refined: bool,
    /// One for each tentacle of its type, which may be [`NO_NODE`].
    pub(crate) nodes: SmallVec<[u32; 4]>,
}

#[derive(Default)]
pub(super) struct InputNode {
    /// One for each tentacle on it.
    pub(super) edges: SmallVec<[u32; 4]>,
    pub(super) ports: Mask,
    repeats: Mask,
}

pub(super) struct Input<'a> {
    pub(super) analysis: &'a Analysis,
    pub(super) edges: Vec<InputEdge>,
    /// By edge. Edges of one kind differ only in which nodes they touch.
    pub(super) kinds: Vec<u32>,
    pub(super) nodes: Vec<InputNode>,
    numbers: FxHashMap<u32, u32>,
}

impl InputEdge {
    /// Whether it can be the edge of a slot, where `node_of` knows some of the right side's nodes.
    pub(super) fn fills(&self, slot: &Slot, node_of: &[u32]) -> bool {
        let agrees = |(&ours, &theirs): (&u32, &usize)| {
            ours == NO_NODE || node_of.get(theirs).is_none_or(|&node| node == ours)
        };
        self.ty == slot.ty
            && !(self.refined && slot.fixed)
            && self.nodes.iter().zip(&slot.nodes).all(agrees)
    }

    pub(super) fn touched(&self) -> impl Iterator<Item = u32> {
        self.nodes.iter().copied().filter(|&node| node != NO_NODE)
    }
}

impl InputNode {
    pub(super) fn fits(&self, role: Role) -> bool {
        role.fits(self.ports, self.repeats, self.edges.len())
    }
}

impl<'a> Input<'a> {
    pub(super) fn new(analysis: &'a Analysis, mut edges: Vec<InputEdge>) -> Self {
        let (mut nodes, mut numbers) = (Vec::<InputNode>::new(), FxHashMap::default());
        let (mut kinds, mut known_kinds) = (Vec::new(), FxHashMap::default());
        for (index, edge) in (0..).zip(&mut edges) {
            let tentacles = edge.nodes.iter_mut().zip(&analysis.edge(edge.ty).ports);
            for (node, port) in tentacles.filter(|(node, _)| **node != NO_NODE) {
                *node = *numbers.entry(*node).or_insert_with(|| {
                    nodes.push(InputNode::default());
                    nodes.len() as u32 - 1
                });
                let InputNode { edges, ports, repeats } = &mut nodes[*node as usize];
                edges.push(index);
                *repeats |= *ports & port;
                *ports |= port;
            }
            let gaps: SmallVec<[bool; 8]> = edge.nodes.iter().map(|&it| it == NO_NODE).collect();
            let next = known_kinds.len() as u32;
            kinds.push(*known_kinds.entry((edge.ty, edge.refined, gaps)).or_insert(next));
        }
        Self { analysis, edges, kinds, nodes, numbers }
    }

    /// The number here of a node of the caller's, or [`NO_NODE`].
    pub(super) fn number(&self, node: u32) -> u32 {
        self.numbers.get(&node).copied().unwrap_or(NO_NODE)
    }

    #[inline]
    pub(super) fn edge(&self, edge: u32) -> &InputEdge {
        &self.edges[edge as usize]
    }

    #[inline]
    pub(super) fn node(&self, node: u32) -> &InputNode {
        &self.nodes[node as usize]
    }

    pub(super) fn fragment(&self, edges: &[u32], boundary: &[u32]) -> Fragment {
        let atom = |&edge: &u32| {
            let (label, edge) = (self.kinds[edge as usize], self.edge(edge));
            (edge.ty, Atom { label, nodes: edge.touched().collect() })
        };
        Fragment::new(edges.iter().map(atom), boundary)
    }
}
