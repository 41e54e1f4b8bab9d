//! Examples of each promise and each refusal. Random tests against a model are in `adr-model`.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic as tests do")]

mod editing;
#[cfg(all(feature = "petgraph", feature = "serde"))]
mod exchange;
mod history;
mod morphisms;
mod numbers;
mod productions;

use std::sync::Arc;

use adr_graph::Mark::Replaceable;
use adr_graph::{EdgeId, EdgeType, Graph, Production, TypeGraph};

struct Wiring {
    types: Arc<TypeGraph>,
    /// `Stage(Wire, Wire)`
    stage: EdgeType,
    /// `Probe(Wire, Log)`
    probe: EdgeType,
    /// `Flag()`
    flag: EdgeType,
}

impl Wiring {
    fn new() -> Self {
        let mut types = TypeGraph::new();
        let [wire, log] = ["Wire", "Log"].map(|name| types.add_node_type(name).unwrap());
        let stage = types.add_edge_type("Stage", &[wire, wire]).unwrap();
        let probe = types.add_edge_type("Probe", &[wire, log]).unwrap();
        let flag = types.add_edge_type("Flag", &[]).unwrap();
        Self { types: Arc::new(types), stage, probe, flag }
    }

    /// `Stage(in, out) { first: Stage(in, mid), second: Stage(mid, out) }`
    fn then(&self) -> Production {
        Production::new(&self.types, "then", self.stage, &["in", "out"])
            .and_then(|it| it.with_edge("first", self.stage, &["in", "mid"], Replaceable))
            .and_then(|it| it.with_edge("second", self.stage, &["mid", "out"], Replaceable))
            .unwrap()
    }

    /// A graph of the one edge `job: Stage(a, b)`.
    fn job(&self) -> (Graph, EdgeId) {
        let mut graph = Graph::new(&self.types);
        let job = graph.add_edge("job", self.stage, &["a", "b"], Replaceable).unwrap();
        (graph, job)
    }

    /// A graph of stages between numbered nodes.
    fn stages(&self, ends: impl IntoIterator<Item = (usize, usize)>) -> Graph {
        let mut graph = Graph::new(&self.types);
        for (from, to) in ends {
            let nodes = [from, to].map(|node| node.to_string());
            graph.add_edge(None, self.stage, &[&nodes[0], &nodes[1]], Replaceable).unwrap();
        }
        graph
    }
}

/// The edges, sorted.
fn text(graph: &Graph) -> String {
    let mut edges: Vec<String> = graph.edges().map(|edge| format!("{edge:?}")).collect();
    edges.sort();
    edges.join("; ")
}

/// The message of a step that must be refused, and must change nothing.
#[track_caller]
fn refusal<T, E: ToString>(
    graph: &mut Graph,
    step: impl FnOnce(&mut Graph) -> Result<T, E>,
) -> String {
    let before = (text(graph), graph.node_count());
    let message = step(graph).err().unwrap().to_string();
    assert_eq!((text(graph), graph.node_count()), before);
    message
}
