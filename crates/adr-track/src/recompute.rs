//! Graphs computed from the forest alone.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::graph::{Design, Graph, NodeId, Origin};
use crate::{System, TrackError, Vertex};

impl System {
    /// A new graph of the leaves that are not missing, with their names. It equals
    /// [`graph`](Self::graph), but for identities, and takes time in the size of the forest.
    pub fn graph_from_forest(&self) -> Result<Graph, TrackError> {
        let mut graph = Graph::new(self.grammar.types());
        for edge in self.roots().flat_map(Vertex::edges) {
            let nodes: Vec<String> = edge.node_names().map(|name| name.to_string()).collect();
            let nodes: Vec<&str> = nodes.iter().map(String::as_str).collect();
            graph.add_edge(edge.name().to_string().as_str(), edge.ty(), &nodes, edge.mark())?;
        }
        Ok(graph)
    }
}

/// A node of a subtree, read as if the interface nodes were distinct from each other and the rest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    Port(usize),
    Node(NodeId),
}

impl Vertex<'_> {
    /// γ of its subtree, less the missing leaves: what its productions derive from distinct
    /// interface nodes, whatever nodes the vertices are on. The edges come from left to right, and
    /// only the inner nodes that they touch exist.
    ///
    /// Its [context](Self::design_in_context), if it has any, continues the interface.
    pub fn design(self) -> Design {
        self.design_in_context().0
    }

    /// Its [design](Self::design) and its context: the numerals, and the arguments that it did not
    /// create, which its edges touch. They come in order of identity.
    pub fn design_in_context(self) -> (Design, Vec<NodeId>) {
        let arity = self.nodes().len();
        let (mut edges, mut created) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(self, (0..arity).map(Point::Port).collect::<SmallVec<[_; 4]>>())];
        while let Some((vertex, mut points)) = pending.pop() {
            if let Some(production) =
                vertex.production().and_then(|id| self.system.grammar.production(id))
            {
                for (origin, node) in vertex.own_nodes() {
                    created.extend((origin == Origin::Created).then_some(node));
                    points.push(Point::Node(node));
                }
                let children = vertex.children().zip(production.right()).rev();
                pending.extend(children.map(|(child, slot)| {
                    (child, slot.nodes().iter().map(|&node| points[node]).collect())
                }));
            } else if vertex.is_present() {
                edges.push((vertex, points));
            }
        }
        let outside = |point: &Point| match *point {
            Point::Node(node) if !created.contains(&node) => Some(node),
            _ => None,
        };
        let mut context: Vec<NodeId> =
            edges.iter().flat_map(|(_, points)| points).filter_map(outside).collect();
        context.sort_unstable();
        context.dedup();

        let interface = (0..arity).map(Point::Port).chain(context.iter().copied().map(Point::Node));
        let mut numbers: FxHashMap<Point, usize> = interface.zip(0..).collect();
        let mut design = Design::new(numbers.len());
        for (leaf, points) in edges {
            let number = |point| *numbers.entry(point).or_insert_with(|| design.add_node());
            let nodes: SmallVec<[usize; 4]> = points.into_iter().map(number).collect();
            design.add_edge(leaf.ty(), &nodes, leaf.mark());
        }
        (design, context)
    }
}
