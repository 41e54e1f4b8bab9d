//! What the planner promises, on small systems built with this crate alone.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic as tests do")]

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use adr_recover::graph::{Mark, Production, TypeGraph};
use adr_recover::logic::{AssertedProduction, Clause, Formula, Grammar, Interrupt, Invariant};
use adr_recover::rewrite::{Rule, RuleSet};
use adr_recover::{Engine, Limit, Obstacle, Options, Recovery, Stage, Style};

/// Clients bind to spares, by a link or by `attach` to any that has room.
fn engine(rules: &[&str], invariants: &[&str], edges: &str) -> Engine {
    let mut types = TypeGraph::new();
    let (node, int) = (types.add_node_type("Node").unwrap(), types.add_number_type().unwrap());
    let [_, loose] = ["Client", "Loose"].map(|it| types.add_edge_type(it, &[node]).unwrap());
    let [link, bound] = ["Link", "Bound"].map(|it| types.add_edge_type(it, &[node, node]).unwrap());
    types.add_edge_type("Room", &[node, int]).unwrap();
    let types = Arc::new(types);

    let mut grammar = Grammar::new(&types);
    let binding =
        |it: Production| it.with_edge("bound", bound, &["c", "s"], Mark::Replaceable).unwrap();
    grammar.add(binding(Production::new(&types, "bind", link, &["c", "s"]).unwrap())).unwrap();
    let attach =
        Production::new(&types, "attach", loose, &["c"]).unwrap().with_parameter("s", node);
    let has_room = Formula::edge(types.edge_type("Room").unwrap(), ["s", "_"]);
    grammar
        .add(
            AssertedProduction::from(binding(attach.unwrap()))
                .with(Clause::Requires, has_room)
                .unwrap(),
        )
        .unwrap();
    let grammar = Arc::new(grammar);

    let mut set = RuleSet::new(&grammar);
    rules.iter().for_each(|rule| _ = set.add(Rule::parse(&grammar, rule).unwrap()).unwrap());
    let mut style = Style::new(set);
    for (name, text) in invariants.iter().filter_map(|it| it.split_once(": ")) {
        style.add_invariant(Invariant::parse(&types, name, text).unwrap()).unwrap();
    }
    let mut engine = Engine::new(&Arc::new(style));
    for words in edges.split(", ").map(|edge| Vec::from_iter(edge.split(' '))) {
        let (name, ty) = (words.join("-"), types.edge_type(words[0]).unwrap());
        engine.system_mut().add(name.as_str(), ty, &words[1..], Mark::Replaceable).unwrap();
    }
    engine
}

const SERVED: &str = "served: forall Client(c). Bound(c, _)";
const EXCLUSIVE: &str = "exclusive: forall Bound(a, s), Bound(b, s). a = b";
const FITS: &str = "fits: forall Room(s, n). count { Bound(_, s) } <= n";

fn steps(engine: &mut Engine, options: &Options<'_>) -> Vec<String> {
    let recovery = engine.plan(options).unwrap();
    let plan = recovery.best().filter(|plan| plan.is_optimal()).unwrap();
    plan.steps().iter().map(|step| step.to_text(engine.style())).collect()
}

#[test]
fn every_stage_leaves_a_contested_spare_to_the_client_that_has_no_other() {
    for stage in [Stage::Search, Stage::LocalSearch, Stage::Solver] {
        let edges = "Client a, Client b, Link a s, Link a t, Link b s";
        let found =
            steps(&mut engine(&[], &[SERVED, EXCLUSIVE], edges), &Options::new().only(stage));
        assert!(found.len() == 2 && found.iter().all(|it| !it.contains("Link-a-s")), "{found:?}");
    }
}

#[test]
fn it_chooses_an_argument_that_the_guard_and_the_invariants_allow() {
    let mut engine = engine(&[], &[SERVED, FITS], "Client a, Loose a, Room s 0, Room t 1");
    assert_eq!(steps(&mut engine, &Options::new()), ["apply attach[t] to Loose-a as bound"]);
}

#[test]
fn a_conflict_names_those_who_compete_and_no_bystander() {
    let edges = "Client a, Client b, Client c, Link a s, Link b s, Link c t, Link c u";
    let mut engine = engine(&["rule release: b is Bound => new Link"], &[SERVED, EXCLUSIVE], edges);
    let Recovery::Impossible(obstacles) = engine.plan(&Options::new()).unwrap() else { panic!() };
    let [Obstacle::Conflict { violations, limits }] = &obstacles[..] else {
        panic!("{obstacles:?}")
    };
    assert_eq!(violations[0].places, ["Client-a: Client(a)", "Client-b: Client(b)"]);
    assert_eq!((limits[0].name.as_str(), &limits[0].places[..]), ("exclusive", &["s".into()][..]));
}

#[test]
fn a_partial_plan_repairs_all_that_there_is_room_for() {
    let edges = "Client a, Client b, Client c, Loose a, Loose b, Loose c, Room s 2";
    let effort = engine(&[], &[SERVED, FITS], edges).best_effort(&Options::new()).unwrap();
    assert!(matches!(effort.recovery, Recovery::Impossible(_)));
    assert_eq!((effort.partial.unwrap().cost(), effort.unrepaired.len()), (2, 1));
}

#[test]
fn cycles_that_share_an_edge_are_broken_there() {
    let edges = "Link a b, Link b c, Link c a, Link b d, Link d a";
    let mut engine = engine(&[], &["acyclic: forall Link(a, b). not Link+(b, a)"], edges);
    assert_eq!(steps(&mut engine, &Options::new()), ["apply bind to Link-a-b as bound"]);
}

#[test]
fn an_interrupt_stops_an_evaluation_and_leaves_the_engine_usable() {
    let edges: Vec<String> = (0..30).map(|it| format!("Room n{it} {it}")).collect();
    let slow = "slow: forall Room(_, a), Room(_, b), Room(_, c). a + b + c >= 0";
    let mut engine = engine(&[], &[slow], &edges.join(", "));
    let interrupt = Interrupt::default().on(&Arc::new(AtomicBool::new(true)));
    for options in [Options::new().until(&interrupt), Options::new().timeout(Duration::ZERO)] {
        let recovery = engine.plan(&options).unwrap();
        assert!(matches!(recovery, Recovery::GaveUp(it) if it.limit == Limit::Time));
    }
    assert_eq!(engine.plan(&Options::new()).unwrap(), Recovery::Valid);
}
