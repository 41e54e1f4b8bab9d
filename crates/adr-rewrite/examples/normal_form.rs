//! Rewrites a pipeline until it leans to the left.

use std::sync::Arc;

use adr_rewrite::graph::{GivenNames, Mark::Replaceable, Production, TypeGraph};
use adr_rewrite::{Rule, RuleSet, Runner, StopReason, logic::Grammar, track::System};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut types = TypeGraph::new();
    let wire = types.add_node_type("Wire")?;
    let stage = types.add_edge_type("Stage", &[wire, wire])?;
    let mut grammar = Grammar::new(&Arc::new(types));
    let then = Production::new(grammar.types(), "then", stage, &["in", "out"])?
        .with_edge("first", stage, &["in", "mid"], Replaceable)?
        .with_edge("second", stage, &["mid", "out"], Replaceable)?;
    let then = grammar.add(then)?;
    let mut system = System::new(&Arc::new(grammar));
    let mut last = system.add("job", stage, &["source", "sink"], Replaceable)?;
    for _ in 0..10 {
        last = system.apply(then, last, GivenNames::NONE)?.edges()[1];
    }

    let mut rules = RuleSet::new(system.grammar());
    let lean = "lean: then(x, then(y, z)) => then(then(x, y), z)";
    rules.add(Rule::parse(system.grammar(), lean)?)?;
    let report = Runner::new(&rules).run(&mut system);
    println!("{report}");
    assert_eq!(report.stop_reason(), &StopReason::NormalForm);
    Ok(())
}
