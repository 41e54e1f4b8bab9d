//! Saves a system as JSON and restores it, derivation and all. It needs the feature `serde`.

use adr_track::graph::{GivenNames, Mark::Replaceable, Production, TypeGraph};
use adr_track::{System, logic::Grammar};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut types = TypeGraph::new();
    let wire = types.add_node_type("Wire")?;
    let stage = types.add_edge_type("Stage", &[wire, wire])?;
    let mut grammar = Grammar::new(&types.into());
    let then = Production::new(grammar.types(), "then", stage, &["in", "out"])?
        .with_edge("first", stage, &["in", "mid"], Replaceable)?
        .with_edge("second", stage, &["mid", "out"], Replaceable)?;
    let then = grammar.add(then)?;

    let mut system = System::new(&grammar.into());
    let job = system.add("job", stage, &["source", "sink"], Replaceable)?;
    system.apply(then, job, GivenNames::edges(&["read", "write"]))?;
    let json = serde_json::to_string(&system.save())?;
    println!("{json}");

    // Reading checks the version, and restoring checks each vertex against the grammar.
    let mut restored = System::restore(system.grammar(), &serde_json::from_str(&json)?)?;
    restored.fold(restored.vertex_named("job").ok_or("no job")?.id())?;
    assert_eq!(restored.graph().edge_count(), 1);
    Ok(())
}
