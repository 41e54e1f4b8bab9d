//! Checks an invariant on a graph, and says what is wrong.

use std::sync::Arc;

use adr_logic::Invariant;
use adr_logic::graph::{Graph, Mark, TypeGraph};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut types = TypeGraph::new();
    let port = types.add_node_type("Port")?;
    let client = types.add_edge_type("Client", &[port])?;
    let server = types.add_edge_type("Server", &[port])?;
    let types = Arc::new(types);
    let served = Invariant::parse(&types, "served", "forall Client(p). Server(p)")?;

    let mut graph = Graph::new(&types);
    graph.add_edge("web", server, &["www"], Mark::Replaceable)?;
    graph.add_edge("ann", client, &["www"], Mark::Replaceable)?;
    let bob = graph.add_edge("bob", client, &["mail"], Mark::Replaceable)?;

    let violations = served.violations(&graph)?;
    for edges in &violations {
        println!("{}", served.explain(&graph, edges).unwrap_or_default());
    }
    assert_eq!(violations.concat(), [bob]);
    Ok(())
}
