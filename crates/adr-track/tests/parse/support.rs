//! Parses and checks the result.

use std::collections::BTreeSet;

use adr_track::graph::{Argument, GivenNames, Graph, Mark, Origin};
use adr_track::parse::{Outcome, Parser};
use adr_track::{Rebuild, System};

pub(crate) use crate::text::Style;
use crate::text::atom;

pub(crate) const PIPELINE: &str = "S(a,b) -> S(a,m) S(m,b); S(a,b) -> S(a,b) S(a,b)";
pub(crate) const FLIGHTS: &str =
    "F(a,b) -> F(n,b) F(a,b); F(a,b) -> F(n,b) C(a,n); C(a,b) -> C(a,b) C(a,b)";
pub(crate) const SHOP: &str =
    "Shop(d) -> Shop(d) Shop(d); Shop(d) -> Cell(d); Cell(d) -> App(d,s) Store(s);
    Store(s) -> Db(s); Store(s) -> Primary(s,w) Standby(w)";

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Derived,
    NotInStyle,
    GaveUp,
}

impl Style {
    /// The edges are named `e0`, `e1`, …
    pub(crate) fn graph(&self, text: &str) -> Graph {
        let mut graph = Graph::new(self.0.types());
        for (number, (ty, nodes, mark)) in text.split_whitespace().map(atom).enumerate() {
            graph.add_edge(&*format!("e{number}"), self.ty(ty), &nodes, mark).unwrap();
        }
        graph
    }

    /// `start` is `Type(a,b)`, or `Type` to leave the nodes open.
    pub(crate) fn parse(&self, start: &str, graph: &str) -> Verdict {
        self.parse_with(&self.parser(start), start, &self.graph(graph))
    }

    /// Checks the derivation, if there is one.
    pub(crate) fn parse_with(&self, parser: &Parser, start: &str, graph: &Graph) -> Verdict {
        let nodes = start.contains('(').then(|| atom(start).1);
        let outcome =
            nodes.as_ref().map_or_else(|| parser.parse(graph), |n| parser.parse_at(graph, n));
        match outcome.unwrap() {
            Outcome::Derived(derivation) => {
                let system = derivation.to_system().unwrap();
                let root = system.roots().next().unwrap();
                assert!(nodes.is_none_or(|nodes| root.edge().node_names().eq(nodes)));
                assert_eq!(edges(system.graph()), edges(graph));
                assert_eq!(format!("{:?}", replayed(&system)), format!("{system:?}"));
                Verdict::Derived
            }
            Outcome::NotInStyle(_) => Verdict::NotInStyle,
            Outcome::GaveUp(_) => Verdict::GaveUp,
        }
    }

    /// The graph of random steps from `start`, with its edges shuffled.
    pub(crate) fn grow(&self, start: &str, size: usize) -> String {
        let (mut random, mut graph) = (fastrand::Rng::with_seed(7), self.graph(start));
        let mut open: Vec<_> = graph.edges().map(|edge| edge.id()).collect();
        while graph.edge_count() < size {
            let at = random.usize(..open.len());
            let edge = graph.edge(open.swap_remove(at)).unwrap();
            let choices = self.0.replacing(edge.ty());
            let Some(&id) = random.choice(choices).filter(|_| edge.mark() != Mark::Fixed) else {
                continue;
            };
            let made =
                graph.apply(self.0.production(id).unwrap(), edge.id(), GivenNames::NONE).unwrap();
            open.extend(made.edges());
        }
        shuffled(graph.edges().map(|edge| {
            let nodes: Vec<String> = edge.node_names().map(|node| node.to_string()).collect();
            format!("{}({})", edge.type_name(), nodes.join(","))
        }))
    }
}

pub(crate) fn shuffled(edges: impl IntoIterator<Item = String>) -> String {
    let mut edges: Vec<String> = edges.into_iter().collect();
    fastrand::Rng::with_seed(11).shuffle(&mut edges);
    edges.join(" ")
}

fn edges(graph: &Graph) -> BTreeSet<String> {
    graph.edges().map(|edge| edge.to_string()).collect()
}

/// The same forest, made by ordinary steps, which check that it is a derivation.
fn replayed(system: &System) -> System {
    let (graph, mut replay) = (system.graph(), System::new(system.grammar()));
    for step in system.rebuild_order().unwrap() {
        let vertex = match step {
            Rebuild::Add(root) => {
                let nodes = Vec::from_iter(root.edge().node_names().map(|node| node.to_string()));
                let nodes: Vec<&str> = nodes.iter().map(String::as_str).collect();
                replay.add(&*root.name().to_string(), root.ty(), &nodes, root.mark()).unwrap();
                continue;
            }
            Rebuild::Apply(vertex) => vertex,
            other => panic!("a derivation has no {other:?}"),
        };
        let id = vertex.production().unwrap();
        let production = system.grammar().production(id).unwrap();
        let children = Vec::from_iter(vertex.children().map(|child| child.name().to_string()));
        let children: Vec<&str> = children.iter().map(String::as_str).collect();
        assert!(vertex.created().all(|node| system.creator(node) == Some(vertex)));
        let locals = production.nodes().zip(production.origins());
        let locals = locals.filter(|(_, origin)| *origin == Origin::Created).map(|((it, _), _)| it);
        let created = Vec::from_iter(vertex.created().map(|it| graph.node_name(it).to_string()));
        let created: Vec<(&str, &str)> = locals.zip(created.iter().map(String::as_str)).collect();
        let arguments = vertex.arguments().zip(production.parameters()).map(|(node, (_, ty))| {
            replay.graph().argument(&graph.node_name(node).to_string(), ty).unwrap()
        });
        let arguments: Vec<Argument> = arguments.collect();
        let leaf = replay.vertex_named(&vertex.name().to_string()).unwrap().id();
        let given = GivenNames::edges(&children).with_nodes(&created).passing(&arguments);
        replay.apply_ignoring_contract(id, leaf, given).unwrap();
    }
    replay
}
