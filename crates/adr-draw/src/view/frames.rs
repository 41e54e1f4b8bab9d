//! Which nodes the view of components draws as frames, and what lies in each.
//!
//! A namespace is touched by everything in it, and as a box it would have a line to each. So it is
//! drawn around them. Several nodes of one type may share that job, as several namespaces do.

use std::collections::{BTreeMap, BTreeSet};

use adr_recover::graph::NodeType;

/// A frame holds at least this many boxes, on average.
const LEAST_MEMBERS: usize = 4;
/// A node among others of its type needs more, or the busiest of a few services would be a frame.
const LEAST_AROUND_A_HUB: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Frames {
    pub(super) nodes: BTreeSet<usize>,
    /// For each node, the frame that it lies in.
    pub(super) homes: Vec<Option<usize>>,
}

/// `types` has the type of each node, and `edges` the nodes of each edge.
pub(super) fn choose(types: &[NodeType], edges: &[&[usize]]) -> Frames {
    let mut neighbours = vec![BTreeSet::new(); types.len()];
    for edge in edges {
        for &node in *edge {
            neighbours[node].extend(edge.iter().copied().filter(|&other| other != node));
        }
    }
    let mut by_type = BTreeMap::<_, BTreeSet<_>>::new();
    for (node, &ty) in types.iter().enumerate() {
        by_type.entry(ty).or_default().insert(node);
    }
    let hub = (0..types.len()).max_by_key(|&node| neighbours[node].len());
    let hub = hub.filter(|&hub| neighbours[hub].len() >= LEAST_AROUND_A_HUB);
    let candidates = by_type.values().cloned().chain(hub.map(|hub| BTreeSet::from([hub])));
    let framings = candidates.filter_map(|nodes| framing(nodes, &by_type, &neighbours));
    // The fewest frames, since many small ones say little more than their boxes would.
    let none = || Frames { nodes: BTreeSet::new(), homes: vec![None; types.len()] };
    framings.min_by_key(|frames| frames.nodes.len()).unwrap_or_else(none)
}

/// These nodes as frames, if nearly everything touches just one of them and few lines cross.
fn framing(
    nodes: BTreeSet<usize>,
    by_type: &BTreeMap<NodeType, BTreeSet<usize>>,
    neighbours: &[BTreeSet<usize>],
) -> Option<Frames> {
    let is_box = |node: &usize| !nodes.contains(node);
    let only_frame = |node: usize| {
        let mut touched = neighbours[node].iter().filter(|other| nodes.contains(other));
        touched.next().copied().filter(|_| is_box(&node) && touched.next().is_none())
    };
    let direct: Vec<_> = (0..neighbours.len()).map(only_frame).collect();
    let members = direct.iter().flatten().count();
    let is_nearly_all = |part: usize, whole: usize| 5 * part >= 4 * whole;
    // Details such as ports may be many, so all the boxes of one type will do if they are not few.
    let holds_a_type = by_type.values().any(|of_type| {
        let (boxes, held) = (
            of_type.difference(&nodes).count(),
            of_type.iter().filter(|&&it| direct[it].is_some()).count(),
        );
        is_nearly_all(held, boxes) && 3 * held >= neighbours.len()
    });
    let is_enough = holds_a_type || is_nearly_all(members, neighbours.len() - nodes.len());
    if !is_enough || members < LEAST_MEMBERS * nodes.len() {
        return None;
    }
    // A box that touches no frame goes where its first neighbour is.
    let adopted = |node: usize| neighbours[node].iter().find_map(|&other| direct[other]);
    let homes: Vec<_> = (0..direct.len())
        .map(|it| direct[it].or_else(|| adopted(it)).filter(|_| is_box(&it)))
        .collect();
    let lines = (0..direct.len()).filter(|&it| direct[it].is_some());
    let lines = lines.flat_map(|it| neighbours[it].iter().map(move |&other| (it, other)));
    let lines: Vec<_> = lines.filter(|&(_, other)| direct[other].is_some()).collect();
    let inner = lines.iter().filter(|&&(a, b)| homes[a] == homes[b]).count();
    is_nearly_all(inner, lines.len()).then_some(Frames { nodes, homes })
}
