//! Runs in a batch against the same runs in single steps, which the model checks elsewhere.

use std::collections::BTreeSet;

use adr_logic::Monitor;
use adr_model::{Tally, real, with_and_without_everything};
use adr_rewrite::track::{System, Vertex};
use adr_rewrite::{MatchSet, RewriteError, Runner, StopReason, Strategy};

use crate::graph::assert_consistent;

const STRATEGIES: [Strategy; 4] =
    [Strategy::DepthFirst, Strategy::BreadthFirst, Strategy::Innermost, Strategy::Outermost];

/// All that a run decides: the forest, each node with its creator, and what is kept of `before`.
fn outline(system: &System, before: &System) -> (Vec<String>, BTreeSet<String>) {
    let vertices = system.vertices().map(|vertex| {
        let kept = before.get(vertex.id()).map(Vertex::id);
        format!("{vertex:?} under {:?}, {kept:?}", vertex.parent().map(Vertex::name))
    });
    let graph = system.graph();
    let nodes = graph.nodes().map(|node| {
        let kept = graph.number(node).is_none() && before.graph().node_type(node).is_some();
        let (name, creator) = (graph.node_name(node), system.creator(node).map(Vertex::name));
        assert!(name.number().is_some() || graph.node_named(&name.to_string()) == Some(node));
        format!("{name} by {creator:?}, {:?}", kept.then_some(node))
    });
    let serials = format!("next {} {}", graph.next_edge_serial(0), graph.next_node_serial(0));
    (vertices.chain([serials]).collect(), nodes.collect())
}

#[test]
fn a_batch_is_its_single_steps() {
    let mut tally = Tally::default();
    with_and_without_everything(100, |random| {
        let mut case = random.case(14);
        let more: Vec<_> = (0..4).map(|_| random.rule(&case.style)).collect();
        case.style.rules.extend(more);
        let grammar = real::grammar(&case.style);
        let rules = real::rules(&grammar, &case.style);
        let mut before = real::system(&grammar, &case.initial);
        case.steps.iter().for_each(|step| real::step(&mut before, &rules, step).unwrap());
        let invariants = real::invariants(&case.style);

        for strategy in STRATEGIES {
            let mut chosen: Vec<_> = rules.iter().filter(|(_, it)| it.suits_a_batch()).collect();
            random.shuffle(&mut chosen);
            let runner = Runner::of(chosen).with_strategy(strategy);
            let runner = runner.with_rewrite_limit(random.number(1..=25) as u64);
            let (mut batched, mut stepped) = (before.clone(), before.clone());
            let mut matches = MatchSet::new(&rules, &batched);
            let mut monitor = Monitor::new(&invariants, batched.graph()).unwrap();

            let report = runner.run(&mut batched);
            assert_eq!(report, runner.run_stepwise(&mut stepped, |_, _, _| {}), "{case}");
            assert_eq!(outline(&batched, &before), outline(&stepped, &before), "{case}");
            assert!(batched.misfits().eq(stepped.misfits()), "{case}");
            assert_consistent(batched.graph());

            matches.update(&batched);
            let fresh = MatchSet::new(&rules, &batched);
            assert_eq!(BTreeSet::from_iter(matches.iter()), BTreeSet::from_iter(fresh.iter()));
            monitor.update(batched.graph());
            let fresh = Monitor::new(&invariants, batched.graph()).unwrap();
            assert_eq!(
                BTreeSet::from_iter(monitor.violations()),
                BTreeSet::from_iter(fresh.violations())
            );

            if report.rewrites() > 0 {
                batched.undo().unwrap();
                assert_eq!(outline(&batched, &before), outline(&before, &before), "{case}");
                assert_consistent(batched.graph());
            }
            tally.count("five rewrites or more", report.rewrites() >= 5);
            tally.count("a new node", stepped.graph().node_count() > before.graph().node_count());
            tally.count("a lost node", stepped.graph().node_count() < before.graph().node_count());
        }
    });
    tally.assert_each_at_least(30);
}

#[test]
fn no_rule_applies_at_a_normal_form() {
    let mut tally = Tally::default();
    with_and_without_everything(150, |random| {
        let case = random.case(14);
        let grammar = real::grammar(&case.style);
        let rules = real::rules(&grammar, &case.style);
        let mut before = real::system(&grammar, &case.initial);
        case.steps.iter().for_each(|step| real::step(&mut before, &rules, step).unwrap());
        for (strategy, chosen) in STRATEGIES.into_iter().zip(rules.iter().cycle()) {
            let (mut system, rule) = (before.clone(), chosen.1);
            let runner = Runner::of([chosen]).with_strategy(strategy).with_vertex_limit(300);
            let report = runner.with_rewrite_limit(40).run(&mut system);
            if *report.stop_reason() == StopReason::NormalForm {
                for at in rule.matcher().search(&system) {
                    let refusal = rule.apply(&mut system, at, &[]);
                    assert!(
                        matches!(refusal, Err(RewriteError::Guard { .. })),
                        "{strategy:?} {case}"
                    );
                }
                tally.count("in a batch", report.rewrites() > 0 && rule.suits_a_batch());
                tally.count("in steps", report.rewrites() > 0 && !rule.suits_a_batch());
            }
        }
    });
    tally.assert_each_at_least(10);
}
