//! Has petgraph sort a system's services by what they need. It needs the feature `petgraph`.

use adr_track::graph::petgraph::algo::toposort;
use adr_track::graph::{Mark::Replaceable, TypeGraph};
use adr_track::{System, logic::Grammar};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut types = TypeGraph::new();
    let service = types.add_node_type("Service")?;
    let needs = types.add_edge_type("Needs", &[service, service])?;
    let mut system = System::new(&Grammar::new(&types.into()).into());
    for pair in [["api", "db"], ["web", "api"], ["api", "cache"], ["cache", "db"]] {
        system.add(None, needs, &pair, Replaceable)?;
    }

    let graph = system.graph();
    let arcs = graph.to_petgraph(|edge| edge.ty() == needs);
    let order = toposort(&arcs, None).map_err(|_| "the services need each other in a circle")?;
    let names: Vec<_> = order.iter().rev().map(|&vertex| graph.node_name(arcs[vertex])).collect();
    println!("start {names:?}");
    assert_eq!(names, ["db", "cache", "api", "web"]);
    Ok(())
}
