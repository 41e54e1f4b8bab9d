//! Runs of rewrites: where they go, and why they stop.

use std::time::Duration;

use adr_rewrite::track::TrackError;
use adr_rewrite::{Report, RewriteError, RuleSet, Runner, StopReason, Strategy};

use crate::support::Pipeline;

const SWAP: &str = "swap: then(x, y) => then(y, x)";

fn nested() -> Pipeline {
    Pipeline::new("then(then(new Stage, new Stage), then(new Stage, new Stage))", "l a b r c d")
}

fn run(pipeline: &mut Pipeline, rules: &[&str], set_up: impl FnOnce(Runner) -> Runner) -> Report {
    let mut set = RuleSet::new(pipeline.system.grammar());
    rules.iter().for_each(|rule| _ = set.add(pipeline.rule(rule)).unwrap());
    set_up(Runner::new(&set)).run(&mut pipeline.system)
}

fn order(pipeline: &Pipeline) -> String {
    pipeline.system.roots().next().unwrap().edges().map(|edge| edge.name().to_string()).collect()
}

#[test]
fn a_strategy_says_where_to_begin() {
    for (strategy, expected) in [(Strategy::Innermost, "bacd"), (Strategy::Outermost, "cdab")] {
        let mut pipeline = nested();
        let report =
            run(&mut pipeline, &[SWAP], |it| it.with_strategy(strategy).with_rewrite_limit(1));
        assert_eq!(
            (report.stop_reason(), &*order(&pipeline)),
            (&StopReason::RewriteLimit, expected)
        );
    }
}

#[test]
fn a_run_is_one_step() {
    let mut pipeline = nested();
    let before = format!("{:?}", pipeline.system);
    let report = run(&mut pipeline, &["spread: then(x, y) => both(x, y)"], |it| it);
    assert_eq!(report.to_string(), "stopped after 3 rewrites at a normal form");
    assert!(pipeline.graph().split("  ").all(|edge| edge.ends_with("(in, out)")));
    pipeline.system.undo().unwrap();
    assert_eq!(format!("{:?}", pipeline.system), before);
}

#[test]
fn rules_that_read_the_graph_go_in_single_steps() {
    let mut pipeline = nested();
    let rules = ["merge: then(x, x) => x", "never: x is Stage => new Stage requires false"];
    let report = run(&mut pipeline, &rules, |it| it.with_strategy(Strategy::Innermost));
    assert_eq!((report.stop_reason(), &*order(&pipeline)), (&StopReason::NormalForm, "a"));

    let (rule, job) = (pipeline.rule(rules[0]), pipeline.id("a"));
    let refusal = rule.apply_in(&mut pipeline.system.batch(), job);
    assert_eq!(refusal, Err(RewriteError::NeedsTheGraph { rule: "merge".into() }));
}

#[test]
fn each_limit_is_named() {
    let stop = |rule, set_up: fn(Runner) -> Runner| {
        run(&mut nested(), &[rule], set_up).stop_reason().clone()
    };
    let grow = "grow: x is Stage => both(x, new Stage)";
    assert_eq!(stop(grow, |it| it.with_vertex_limit(100)), StopReason::VertexLimit);
    assert_eq!(stop(SWAP, |it| it.with_time_limit(Duration::ZERO)), StopReason::TimeLimit);
    let log = "log[to: Wire]: x is Stage => logged[to](x, new Tap)";
    assert!(matches!(stop(log, |it| it), StopReason::Refused(_)));
}

#[test]
fn a_batch_that_is_dropped_changes_nothing() {
    let mut pipeline = nested();
    let (before, left) = (format!("{:?}", pipeline.system), pipeline.id("l"));
    let first = pipeline.rule("first: then(x, y) => x");
    let mut batch = pipeline.system.batch();
    assert!(first.apply_in(&mut batch, left).unwrap().is_some());
    assert_eq!(first.apply_in(&mut batch, left), Err(TrackError::StaleVertex(left).into()));
    drop(batch);
    assert_eq!(format!("{:?}", pipeline.system), before);
}

/// More tentacles than the graph takes at a time, of two types, and on a node that has others.
#[test]
fn a_port_that_carries_many_edges_moves_whole() {
    let mut pipeline = Pipeline::new("then(new Stage, new Stage)", "a b");
    let widen = pipeline.rule("widen: x is Stage => both(x, limited[5](new Stage, new Limit))");
    let mut wide = pipeline.id("a");
    (0..300).for_each(|_| wide = widen.apply(&mut pipeline.system, wide, &[]).unwrap());
    for on_the_input in [1, 601] {
        pipeline.rewrite(SWAP, &[]).unwrap();
        let graph = pipeline.system.graph();
        let input = graph.node_named("in").unwrap();
        assert_eq!(graph.tentacles_on(input).count(), on_the_input);
        for node in graph.nodes() {
            let listed =
                graph.tentacles_on(node).map(|(edge, at)| graph.edge(edge).unwrap().nodes()[at]);
            let touching = graph.edges().flat_map(|edge| edge.nodes()).filter(|&&it| it == node);
            assert!(listed.eq(touching.copied()));
        }
    }
}
