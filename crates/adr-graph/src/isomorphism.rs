//! Isomorphism, by colour refinement and, where that leaves a choice, by trying each candidate.

use slotmap::SecondaryMap;

use crate::partition::{Neighbours, Partition};
use crate::{Design, EdgeId, Graph, MAX_TYPES, Morphism, NodeId};

impl Design {
    /// Whether the designs are isomorphic, with their interfaces corresponding in order.
    ///
    /// Marks, and inner nodes that no edge touches, are ignored. It takes O(n log² n) time unless
    /// the graphs are so regular that colour refinement cannot tell their nodes apart.
    pub fn is_isomorphic(&self, other: &Self) -> bool {
        edge_bijection(self, other).is_some()
    }
}

impl Graph {
    /// An isomorphism to `other`, if there is one: see [`Design::is_isomorphic`]. Names are ignored,
    /// but a number, or a node that the type graph names, corresponds only to itself.
    pub fn isomorphism(&self, other: &Self) -> Option<Morphism> {
        if self.types != other.types {
            return None;
        }
        let [ours, theirs] =
            [self, other].map(|graph| graph.edges().map(|edge| edge.id()).collect::<Vec<EdgeId>>());
        let [our_constants, their_constants] = [self, other].map(Self::constants);
        let value = |graph: &Self, node: &NodeId| graph.number(*node);
        let values = our_constants.iter().map(|node| value(self, node));
        if !values.eq(their_constants.iter().map(|node| value(other, node))) {
            return None;
        }
        let designs = [self.design_over(&our_constants), other.design_over(&their_constants)];
        let images = edge_bijection(&designs[0], &designs[1])?;
        Some(Morphism::induced(
            self,
            other,
            ours.into_iter().zip(images.into_iter().map(|image| theirs[image])),
        ))
    }

    /// The graph as a design with no interface, with its edges in the order of [`edges`](Self::edges).
    pub fn design(&self) -> Design {
        self.design_over(&[])
    }

    /// The pinned nodes in order of declaration, then the numbers that edges touch, by value.
    fn constants(&self) -> Vec<NodeId> {
        let is_touched = |node: NodeId| self.tentacles_on(node).next().is_some();
        let is_constant = |&node: &NodeId| {
            self.is_pinned(node) || self.number(node).is_some() && is_touched(node)
        };
        let mut constants: Vec<NodeId> = self.nodes().filter(is_constant).collect();
        constants.sort_by_key(|&node| self.number(node));
        constants
    }

    fn design_over(&self, interface: &[NodeId]) -> Design {
        let mut design = Design::new(interface.len());
        let mut numbers: SecondaryMap<NodeId, usize> = interface.iter().copied().zip(0..).collect();
        for node in self.nodes() {
            if !numbers.contains_key(node) {
                numbers.insert(node, design.add_node());
            }
        }
        for edge in self.edges() {
            let nodes: Vec<usize> = edge.nodes().iter().map(|&node| numbers[node]).collect();
            design.add_edge(edge.ty(), &nodes, edge.mark());
        }
        design
    }
}

/// The position in `theirs` of the image of each edge of `ours`.
fn edge_bijection(ours: &Design, theirs: &Design) -> Option<Vec<usize>> {
    let edges = ours.edges().len();
    if ours.arity() != theirs.arity() || edges != theirs.edges().len() {
        return None;
    }
    let graphs = [ours, theirs].map(incidence_graph);
    if graphs[0].0.len() != graphs[1].0.len() {
        return None;
    }
    let mut partition = Partition::new(graphs)?;
    // Parts that hang together only through settled elements can be matched one by one, for good.
    for nodes in unsettled_parts(&partition, edges) {
        settle(&mut partition, &nodes)?;
    }
    // With the nodes settled, edges that share a cell are parallel twins.
    let [ours, theirs] = &partition.sides;
    Some((0..edges).map(|edge| theirs.order[ours.place[edge]]).collect())
}

/// The elements are the edges and then the touched nodes, with a colour that an image must share.
fn incidence_graph(design: &Design) -> (Neighbours, Vec<usize>) {
    let mut neighbours: Neighbours = vec![Vec::new(); design.edges().len()];
    let mut colours: Vec<usize> = design.edges().iter().map(|edge| edge.ty().index()).collect();
    let mut tentacles = Vec::new();
    for (index, edge) in design.edges().iter().enumerate() {
        tentacles.extend(
            edge.nodes().iter().enumerate().map(|(position, &node)| (node, index, position)),
        );
    }
    tentacles.sort_unstable();
    for on_node in tentacles.chunk_by(|a, b| a.0 == b.0) {
        let element = neighbours.len();
        colours.push(MAX_TYPES.saturating_add(on_node[0].0.min(design.arity())));
        neighbours.push(on_node.iter().map(|&(_, edge, position)| (edge, position)).collect());
        on_node.iter().for_each(|&(_, edge, position)| neighbours[edge].push((element, position)));
    }
    (neighbours, colours)
}

/// The nodes of each connected part of the first graph, once its settled elements are cut out.
fn unsettled_parts(partition: &Partition, edges: usize) -> Vec<Vec<usize>> {
    let neighbours = &partition.sides[0].neighbours;
    let mut done: Vec<bool> =
        (0..neighbours.len()).map(|element| partition.candidates(element).len() == 1).collect();
    let mut parts = Vec::new();
    for start in edges..neighbours.len() {
        let (mut part, mut pending) = (Vec::new(), vec![start]);
        while let Some(element) = pending.pop() {
            if !std::mem::replace(&mut done[element], true) {
                part.extend((element >= edges).then_some(element));
                pending.extend(neighbours[element].iter().map(|&(next, _)| next));
            }
        }
        parts.extend((!part.is_empty()).then_some(part));
    }
    parts
}

/// Finds an image for each of `nodes`, by backtracking.
fn settle(partition: &mut Partition, nodes: &[usize]) -> Option<()> {
    struct Choice {
        index: usize,
        checkpoint: usize,
        first: usize,
        /// Listed only once the first has failed: on symmetric graphs it never does.
        others: Option<Vec<usize>>,
    }
    let mut choices: Vec<Choice> = Vec::new();
    let mut next = 0;
    while let Some(index) =
        (next..nodes.len()).find(|&index| partition.candidates(nodes[index]).len() > 1)
    {
        let first = partition.candidates(nodes[index])[0];
        choices.push(Choice { index, checkpoint: partition.checkpoint(), first, others: None });
        next = index + 1;
        let mut consistent = partition.pair(nodes[index], first);
        while !consistent {
            let Choice { index, checkpoint, first, others } = choices.last_mut()?;
            partition.restore(*checkpoint);
            let all = partition.candidates(nodes[*index]).iter().copied();
            if let Some(candidate) =
                others.get_or_insert_with(|| all.filter(|other| other != first).collect()).pop()
            {
                consistent = partition.pair(nodes[*index], candidate);
                next = *index + 1;
            } else {
                choices.pop();
            }
        }
    }
    Some(())
}
