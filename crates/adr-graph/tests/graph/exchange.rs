//! A graph comes back the same from serde and from petgraph.

use std::sync::Arc;

use adr_graph::{Element, Graph, IncidenceError, Mark, TypeGraph, petgraph};

/// Edges with no, one, two and three tentacles, with a number, a loop and a generated name.
fn sample() -> Graph {
    let mut types = TypeGraph::new();
    let (host, int) = (types.add_node_type("Host").unwrap(), types.add_number_type().unwrap());
    let flag = types.add_edge_type("Flag", &[]).unwrap();
    let load = types.add_edge_type("Load", &[host, int]).unwrap();
    let link = types.add_edge_type("Link", &[host, host, int]).unwrap();
    let mut graph = Graph::new(&Arc::new(types));
    graph.add_edge(None, flag, &[], Mark::Fixed).unwrap();
    graph.add_edge("load", load, &["5", "5"], Mark::Replaceable).unwrap();
    graph.add_edge("up", link, &["a", "b", "-3"], Mark::Replaceable).unwrap();
    graph.add_edge("loop", link, &["b", "b", "5"], Mark::Fixed).unwrap();
    graph
}

fn lines(graph: &Graph) -> Vec<String> {
    graph.edges().map(|edge| format!("{edge} {:?}", edge.mark())).collect()
}

#[test]
fn a_saved_graph_is_restored_unless_its_version_or_types_differ() {
    let graph = sample();
    let json = serde_json::to_string(&graph.save()).unwrap();
    let read = |json: &str| match serde_json::from_str(json) {
        Ok(saved) => Graph::restore(graph.types(), &saved).map_err(|error| error.to_string()),
        Err(error) => Err(error.to_string()),
    };
    assert_eq!(lines(&read(&json).unwrap()), lines(&graph));
    for (old, new, cause) in [
        (r#""version":1"#, r#""version":2"#, "version 2 of the format"),
        (r#""version":1,"#, "", "missing field `version`"),
        ("Flag", "Banner", "`Banner`, which is not declared"),
        ("-3", "many", "`many` is not a numeral"),
        ("loop", "up", "the saved edge `up` does not fit"),
    ] {
        let error = read(&json.replace(old, new)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn an_incidence_graph_loses_nothing_and_a_wrong_one_is_refused() {
    let graph = sample();
    let mut incidence = graph.to_incidence();
    assert_eq!(lines(&Graph::from_incidence(graph.types(), &incidence).unwrap()), lines(&graph));
    incidence.edge_weights_mut().for_each(|position| *position += 1);
    let refusal = Graph::from_incidence(graph.types(), &incidence).unwrap_err();
    assert_eq!(refusal, IncidenceError::Positions { name: "load".into() });

    let mut stray = petgraph::Graph::new();
    let node = stray.add_node(Element::Node("a".into()));
    stray.add_edge(node, node, 0);
    let refusal = Graph::from_incidence(graph.types(), &stray).unwrap_err();
    assert_eq!(refusal, IncidenceError::StrayArc { name: "a".into() });
}

#[test]
fn arcs_lead_from_the_first_tentacle_to_the_second_and_never_to_a_number() {
    let graph = sample();
    let arcs = graph.to_petgraph(|_| true);
    let name = |vertex| graph.node_name(arcs[vertex]).to_string();
    assert_eq!(Vec::from_iter(arcs.node_indices().map(name)), ["5", "a", "b"]);
    let ends = arcs.raw_edges().iter().map(|arc| name(arc.source()) + &name(arc.target()));
    assert_eq!(Vec::from_iter(ends), ["ab", "bb"]);
    assert_eq!(graph.to_petgraph(|edge| edge.name() == "up").edge_count(), 1);
}
