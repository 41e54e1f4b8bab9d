//! Numbers, node parameters and the nodes that a type graph names.

use std::sync::Arc;

use adr_graph::Mark::Replaceable;
use adr_graph::{Argument, EdgeType, GivenNames, Graph, NodeType, Production, TypeGraph};

use crate::{refusal, text};

struct Hosts {
    types: Arc<TypeGraph>,
    host: NodeType,
    int: NodeType,
    /// `Load(Host, int)`
    load: EdgeType,
}

impl Hosts {
    fn new() -> Self {
        let mut types = TypeGraph::new();
        let (host, int) = (types.add_node_type("Host").unwrap(), types.add_number_type().unwrap());
        let load = types.add_edge_type("Load", &[host, int]).unwrap();
        types.add_named_node("spare", host).unwrap();
        Self { types: Arc::new(types), host, int, load }
    }

    fn graph(&self, loads: &[[&str; 2]]) -> Graph {
        let mut graph = Graph::new(&self.types);
        for nodes in loads {
            graph.add_edge(None, self.load, nodes, Replaceable).unwrap();
        }
        graph
    }

    fn left(&self) -> Production {
        Production::new(&self.types, "shed", self.load, &["from", "n"]).unwrap()
    }

    /// `shed[to: Host, m: int]: Load(from, n) { rest: Load(from, 0), moved: Load(to, m) }`
    fn shed(&self) -> Production {
        (self.left().with_parameter("to", self.host))
            .and_then(|it| it.with_parameter("m", self.int))
            .and_then(|it| it.with_edge("rest", self.load, &["from", "0"], Replaceable))
            .and_then(|it| it.with_edge("moved", self.load, &["to", "m"], Replaceable))
            .unwrap()
    }
}

#[test]
fn equal_numbers_are_one_node_and_not_the_node_of_that_name() {
    let graph = Hosts::new().graph(&[["5", "5"], ["b", "005"]]);
    assert_eq!(text(&graph), "_1: Load(5, 5); _2: Load(b, 5)");
    let (number, named) = (graph.node_of_number(5).unwrap(), graph.node_named("5").unwrap());
    assert_eq!((graph.degree(number), graph.number(number)), (2, Some(5)));
    assert_eq!((graph.degree(named), graph.number(named)), (1, None));
}

#[test]
fn only_a_numeral_of_64_bits_stands_on_an_int_tentacle() {
    let hosts = Hosts::new();
    let mut graph = hosts.graph(&[["a", "-9223372036854775808"]]);
    let mut add =
        |n| refusal(&mut graph, |it| it.add_edge("x", hosts.load, &["b", n], Replaceable));
    assert!(add("many").contains("`many` is not a numeral"));
    assert!(add("9223372036854775808").contains("64 bits"));
}

#[test]
fn numbers_come_and_go_through_undo_and_forgetting() {
    let hosts = Hosts::new();
    let mut graph = hosts.graph(&[]);
    for round in 0..5000_i64 {
        let value = if round % 2 == 0 { round % 7 } else { round };
        let edge =
            graph.add_edge("x", hosts.load, &["a", &value.to_string()], Replaceable).unwrap();
        graph.remove_edge(edge).unwrap();
        assert_eq!(graph.node_of_number(value), None);
        graph.undo().unwrap();
        assert_eq!(text(&graph), format!("x: Load(a, {value})"));
        graph.remove_edge(edge).unwrap();
    }
    assert_eq!(graph.node_count(), 1);
}

#[test]
fn a_named_node_is_there_from_the_start_and_never_dies() {
    let mut graph = Hosts::new().graph(&[["spare", "1"]]);
    let spare = graph.node_named("spare");
    graph.remove_edge(graph.edge_named("_1").unwrap().id()).unwrap();
    assert_eq!(graph.nodes().map(Some).collect::<Vec<_>>(), [spare]);
}

#[test]
fn a_production_takes_live_nodes_and_any_number() {
    let hosts = Hosts::new();
    let mut graph = hosts.graph(&[["a", "3"]]);
    let edge = graph.edge_named("_1").unwrap().id();
    let spare = Argument::from(graph.node_named("spare").unwrap());
    let mut shed = |arguments: &[Argument]| {
        refusal(&mut graph, |it| it.apply(&hosts.shed(), edge, GivenNames::NONE.passing(arguments)))
    };
    assert_eq!(shed(&[spare]), "`shed` takes 2 node arguments, not 1");
    assert_eq!(shed(&[8.into(), spare]), "`8` has type `int`, but the parameter `to` needs `Host`");

    graph.apply(&hosts.shed(), edge, GivenNames::NONE.passing(&[spare, 8.into()])).unwrap();
    assert_eq!(text(&graph), "_2: Load(a, 0); _3: Load(spare, 8)");
}

#[test]
fn a_production_touches_its_parameters_and_creates_no_number() {
    let hosts = Hosts::new();
    let idle = hosts.left().with_parameter("to", hosts.host).unwrap().check().unwrap_err();
    assert_eq!(idle.to_string(), "the right side does not touch the parameter `to`");
    let fresh = hosts.left().with_edge("x", hosts.load, &["from", "k"], Replaceable).unwrap_err();
    assert!(fresh.to_string().starts_with("no production creates a number: `k`"));
}

#[test]
fn a_morphism_keeps_numbers_and_named_nodes() {
    let hosts = Hosts::new();
    let graph = hosts.graph(&[["a", "1"], ["spare", "2"]]);
    for (loads, same) in [
        ([["spare", "2"], ["b", "1"]], true),
        ([["spare", "1"], ["b", "2"]], false),
        ([["spare", "2"], ["b", "3"]], false),
    ] {
        let other = hosts.graph(&loads);
        assert_eq!(graph.isomorphism(&other).is_some(), same);
        assert_eq!(graph.morphisms(&other).next().is_some(), same);
    }
}
