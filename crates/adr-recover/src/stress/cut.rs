//! The *cut* of a system: its graph, and the subtrees in which faults and plans act.
//!
//! The cells of a shop are alike, but the tree of `grow`s that holds them is not symmetric. So the
//! top of the forest, the *trunk*, is left out for as long as no fault and no plan acts on it. A step
//! reads only the graph and the subtree at its vertex. So steps below the trunk that are legal in one
//! system are legal, with the same effect and cost, in any other whose cut is isomorphic.

use std::collections::BTreeSet;

use crate::graph::{EdgeType, Mark, NodeId, NodeType};
use crate::logic::ProductionId;
use crate::rewrite::RuleKind;
use crate::track::{System, Vertex, VertexId};
use crate::{Plan, Style};

/// Where the forest is cut: above each leaf, and above each vertex that one of these productions
/// refined.
#[derive(Clone, Debug, Default)]
pub(super) struct Cut(BTreeSet<ProductionId>);

/// The cut of one system as a labelled graph. Its *elements* are the vertices below the trunk, in
/// forest order, and then the nodes.
pub(super) struct Structure {
    pub(super) vertices: Vec<VertexId>,
    pub(super) nodes: Vec<NodeId>,
    pub(super) labels: Vec<Label>,
    /// Each element's links lie between its start and the next one's.
    starts: Vec<usize>,
    links: Vec<Link>,
}

/// What an isomorphism must keep of an element. A node that the trunk holds stays live for ever, and
/// so can always be passed to a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Label {
    Vertex { ty: EdgeType, is_fixed: bool, is_present: bool, production: Option<ProductionId> },
    Node { ty: NodeType, number: Option<i64>, named: Option<NodeId>, is_held_by_trunk: bool },
}

/// A tentacle or a branch, seen from one of its ends.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub(super) role: u32,
    pub(super) to: u32,
}

impl Cut {
    /// The lowest cut that leaves no fault a match in the trunk, whatever happens below it.
    pub(super) fn above_faults(style: &Style) -> Self {
        let mut cut = Self::default();
        for (_, fault) in style.rules().iter().filter(|(_, it)| it.kind() == RuleKind::Fault) {
            if let Some(top) = fault.left().as_production() {
                cut.0.insert(top);
            } else {
                let productions = style.grammar().iter();
                let sort = fault.matcher().sort();
                let fitting = productions.filter(|(_, it)| it.production().left() == sort);
                cut.0.extend(fitting.map(|(id, _)| id));
            }
        }
        cut
    }

    /// The cut that leaves no trunk.
    pub(super) fn above_roots(style: &Style) -> Self {
        Self(style.grammar().ids().collect())
    }

    /// A cut that has every step of `plan` below it.
    pub(super) fn above_plan(&self, system: &System, plan: &Plan) -> Self {
        let subjects = plan.steps().iter().filter_map(|step| system.vertex_named(step.subject()));
        let needed = subjects.filter_map(|subject| {
            let own = subject.production()?;
            let mut line = std::iter::once(subject).chain(subject.ancestors());
            Some(
                line.find_map(|it| it.production().filter(|it| self.0.contains(it))).unwrap_or(own),
            )
        });
        Self(needed.collect())
    }

    pub(super) fn covers(&self, other: &Self) -> bool {
        self.0.is_superset(&other.0)
    }

    pub(super) fn raise(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }

    pub(super) fn structure(&self, system: &System) -> Structure {
        let graph = system.graph();
        let nodes: Vec<NodeId> = graph.nodes().collect();
        let mut ranks = vec![0; nodes.iter().map(|node| node.index() + 1).max().unwrap_or(0)];
        nodes.iter().zip(0..).for_each(|(node, rank)| ranks[node.index()] = rank);

        let (mut vertices, mut is_held) = (Vec::new(), vec![false; ranks.len()]);
        // (from, role, to), with an even role. The way back has the next one.
        let mut arcs: Vec<(u32, u32, u32)> = Vec::new();
        let mut pending: Vec<_> = system.roots().map(|root| (root, None)).collect();
        pending.reverse();
        while let Some((vertex, branch)) = pending.pop() {
            let children = vertex.children().enumerate().rev();
            if branch.is_none() && vertex.production().is_some_and(|it| !self.0.contains(&it)) {
                vertex.nodes().iter().for_each(|node| is_held[node.index()] = true);
                pending.extend(children.map(|(_, child)| (child, None)));
                continue;
            }
            let element = vertices.len() as u32;
            vertices.push(vertex);
            arcs.extend(branch.map(|(parent, slot)| (parent, 4 * slot, element)));
            pending.extend(children.map(|(slot, child)| (child, Some((element, slot as u32)))));
        }
        for (vertex, element) in vertices.iter().zip(0..) {
            arcs.extend(vertex.nodes().iter().zip(0..).map(|(node, position)| {
                (element, 4 * position + 2, vertices.len() as u32 + ranks[node.index()])
            }));
        }

        let node_labels = nodes.iter().filter_map(|&node| {
            let (ty, number) = (graph.node_type(node)?, graph.number(node));
            let named = graph.is_pinned(node).then_some(node);
            Some(Label::Node { ty, number, named, is_held_by_trunk: is_held[node.index()] })
        });
        let labels: Vec<_> = vertices.iter().copied().map(Label::of).chain(node_labels).collect();
        let (starts, links) = adjacency(labels.len(), &arcs);
        let vertices = vertices.into_iter().map(Vertex::id).collect();
        Structure { vertices, nodes, labels, starts, links }
    }
}

impl Structure {
    pub(super) fn len(&self) -> usize {
        self.labels.len()
    }

    pub(super) fn links(&self, element: u32) -> &[Link] {
        &self.links[self.starts[element as usize]..self.starts[element as usize + 1]]
    }

    /// The elements that are nodes of this type.
    pub(super) fn nodes_of(&self, wanted: NodeType) -> impl Iterator<Item = u32> {
        (self.vertices.len() as u32..self.len() as u32).filter(move |&element| {
            matches!(self.labels[element as usize], Label::Node { ty, .. } if ty == wanted)
        })
    }

    pub(super) fn node(&self, element: u32) -> NodeId {
        self.nodes[element as usize - self.vertices.len()]
    }
}

impl Label {
    /// A production's arguments are not in it: they are on the tentacles of the children.
    pub(super) fn of(vertex: Vertex<'_>) -> Self {
        Self::Vertex {
            ty: vertex.ty(),
            is_fixed: vertex.mark() == Mark::Fixed,
            is_present: vertex.is_present(),
            production: vertex.production(),
        }
    }
}

/// A counting sort of both directions of each arc.
fn adjacency(len: usize, arcs: &[(u32, u32, u32)]) -> (Vec<usize>, Vec<Link>) {
    let both = arcs.iter().flat_map(|&(from, role, to)| [(from, role, to), (to, role + 1, from)]);
    let mut starts = vec![0; len + 1];
    both.clone().for_each(|(from, ..)| starts[from as usize] += 1);
    (1..=len).for_each(|element| starts[element] += starts[element - 1]);
    let mut links = vec![Link::default(); 2 * arcs.len()];
    for (from, role, to) in both {
        starts[from as usize] -= 1;
        links[starts[from as usize]] = Link { role, to };
    }
    (starts, links)
}
