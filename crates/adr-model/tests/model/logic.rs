//! Compiled plans, the monitor, contracts and supports, against naive satisfaction.

use std::collections::BTreeSet;

use adr_logic::graph::{EdgeId, GivenNames, Graph, NodeId, NodeType, TypeGraph};
use adr_logic::{
    ApplyError, Atom, Clause, Contracts, Fact, Formula, Invariant, Monitor, Quantity, Query,
};
use adr_model::{Edge, Generator, Tally, graph, in_both_languages, logic, real};

use crate::churn;

/// Up to two free variables, each with a node of the graph.
pub(crate) struct Assignment {
    pub(crate) free: Vec<(String, NodeType)>,
    pub(crate) nodes: Vec<(String, String)>,
}

impl Assignment {
    pub(crate) fn random(random: &mut Generator, types: &TypeGraph, edges: &[Edge]) -> Self {
        let (mut free, mut nodes) = (Vec::new(), Vec::new());
        for variable in &["a", "y"][..random.number(0..=2)] {
            if let Some((node, ty)) = random.pick(graph::typed_nodes(types, edges)) {
                free.push((variable.to_string(), ty));
                nodes.push((variable.to_string(), node));
            }
        }
        Self { free, nodes }
    }

    pub(crate) fn query(&self, graph: &Graph, formula: &Formula) -> Query {
        let free: Vec<_> = self.free.iter().map(|(name, ty)| (name.as_str(), *ty)).collect();
        Query::new(graph.types(), formula.clone(), &free).unwrap()
    }

    pub(crate) fn ids(&self, graph: &Graph) -> Vec<NodeId> {
        self.nodes.iter().map(|(_, node)| real::node(graph, node)).collect()
    }
}

/// The violations by the definition, as identities.
pub(crate) fn violations(formula: &Formula, graph: &Graph) -> Vec<Vec<EdgeId>> {
    let id = |name: &String| graph.edge_named(name).unwrap().id();
    let found = logic::violations(formula, &real::edges(graph));
    let mut found: Vec<Vec<EdgeId>> = found.iter().map(|it| it.iter().map(id).collect()).collect();
    found.sort();
    found
}

/// How many atoms deep its quantifiers go, which is the exponent of a naive check.
fn depth(formula: &Formula) -> usize {
    match formula {
        Formula::Not(inner) => depth(inner),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().map(depth).max().unwrap_or(0),
        Formula::Implies(premise, conclusion) => depth(premise).max(depth(conclusion)),
        Formula::Forall(atoms, body) | Formula::Exists(atoms, body) => atoms.len() + depth(body),
        Formula::Defined(definition, _) => depth(definition.body()),
        Formula::Path(_) => 2,
        Formula::Compare(left, _, right) => {
            let each =
                left.terms().iter().chain(right.terms()).map(|(_, quantity)| match quantity {
                    Quantity::Count(atoms, body)
                    | Quantity::Sum(_, atoms, body)
                    | Quantity::Distinct(_, atoms, body) => atoms.len() + depth(body),
                    _ => 0,
                });
            each.max().unwrap_or(0)
        }
        _ => 0,
    }
}

#[test]
fn a_query_and_its_five_forms_both_equal_naive_satisfaction() {
    let mut tally = Tally::default();
    in_both_languages(3000, |random| {
        let types = random.types();
        let edges = random.graph(&types, 8);
        let (graph, given) =
            (real::graph(&types, &edges), Assignment::random(random, &types, &edges));
        let formula = random.formula(&types, &given.free);
        let (query, nodes) = (given.query(&graph, &formula), given.ids(&graph));
        let truth = logic::holds(&formula, &edges, &given.nodes);
        assert_eq!(query.holds(&graph, &nodes), Ok(truth), "{query} on {graph:?}");
        if let Ok(core) = query.try_core() {
            assert_eq!(core.holds(&graph, &nodes), truth, "{query} on {graph:?}");
        }
        tally.count(if truth { "true" } else { "false" }, true);

        let (hidden, rest): (Vec<Edge>, _) = edges.into_iter().partition(|_| random.chance(30));
        let hidden: Vec<_> =
            hidden.iter().map(|it| graph.edge_named(&it.name).unwrap().id()).collect();
        let truth = logic::holds(&formula, &rest, &given.nodes);
        assert_eq!(query.holds_without(&graph, &hidden, &nodes), Ok(truth), "{query} on {rest:?}");
    });
    tally.assert_each_at_least(500);
}

#[test]
fn a_full_check_finds_the_violations_and_explains_just_those() {
    let mut tally = Tally::default();
    in_both_languages(3000, |random| {
        let types = random.types();
        let (formula, graph) =
            (random.invariant(&types), real::graph(&types, &random.graph(&types, 8)));
        let invariant = Invariant::new(&types, "i", formula.clone()).unwrap();
        let (expected, text) = (violations(&formula, &graph), invariant.query());
        assert_eq!(invariant.violations(&graph).unwrap(), expected, "{text} on {graph:?}");
        let width = formula.leading_foralls().0.len();
        let other =
            (0..width).filter_map(|_| random.pick(graph.edges())).map(|it| it.id()).collect();
        for tuple in expected.iter().take(3).chain([&other]) {
            let words = invariant.explain(&graph, tuple);
            assert_eq!(words.is_some(), expected.contains(tuple), "{text} on {graph:?}");
            assert!(words.as_ref().is_none_or(|it| !it.contains('?')), "{text}: {words:?}");
        }
        tally.count(if expected.is_empty() { "valid" } else { "violated" }, true);
    });
    tally.assert_each_at_least(500);
}

fn monitor_follows(seeds: u64, size: usize, deepest: usize, rounds: usize) {
    let mut tally = Tally::default();
    in_both_languages(seeds, |random| {
        let types = random.types();
        let formulas = std::iter::repeat_with(|| random.invariant(&types));
        let formulas: Vec<Formula> = formulas.filter(|it| depth(it) <= deepest).take(2).collect();
        let invariants: Vec<Invariant> =
            formulas.iter().map(|it| Invariant::new(&types, "i", it.clone()).unwrap()).collect();
        let edges: Vec<Edge> = (0..size).map(|_| random.edge(&types, 2 + size / 6)).collect();
        let mut graph = real::graph(&types, &edges);
        let mut monitor = Monitor::new(&invariants, &graph).unwrap();
        let mut before: BTreeSet<_> = monitor.violations().cloned().collect();
        for _ in 0..rounds {
            for _ in 0..if random.chance(80) { 1 } else { random.number(2..=6) } {
                churn::stir(random, &mut graph, size);
            }
            let outcome = monitor.update(&graph);
            for (index, formula) in formulas.iter().enumerate() {
                let kept = monitor.violations().filter(|it| it.invariant() == index);
                let (kept, text): (Vec<_>, _) =
                    (kept.map(|it| it.edges()).collect(), formula.to_text(&types));
                assert_eq!(kept, violations(formula, &graph), "{text} on {graph:?}");
            }
            let after: BTreeSet<_> = monitor.violations().cloned().collect();
            assert!(outcome.broke().iter().eq(after.difference(&before)));
            assert!(outcome.healed().iter().eq(before.difference(&after)));
            tally.count("broke", !outcome.broke().is_empty());
            tally.count("healed", !outcome.healed().is_empty());
            before = after;
        }
    });
    tally.assert_each_at_least(seeds as usize / 2);
}

#[test]
fn the_monitor_follows_edits_and_undo() {
    monitor_follows(400, 6, 6, 25);
}

#[test]
fn the_monitor_follows_graphs_with_hubs() {
    monitor_follows(25, 70, 2, 10);
}

#[test]
fn a_monitor_overflows_just_past_its_limit_and_recovers() {
    let mut tally = Tally::default();
    in_both_languages(300, |random| {
        let types = random.types();
        let invariants =
            [(); 2].map(|()| Invariant::new(&types, "i", random.invariant(&types)).unwrap());
        let (mut graph, limit) =
            (real::graph(&types, &random.graph(&types, 6)), random.number(0..=6));
        let (mut limited, mut told) =
            (Monitor::unread(&invariants).with_limit(limit), BTreeSet::new());
        for _ in 0..20 {
            churn::stir(random, &mut graph, 6);
            let (was_over, outcome) = (limited.overflow().is_some(), limited.update(&graph));
            assert!(outcome.healed().iter().all(|it| told.remove(it)));
            assert!(outcome.broke().iter().all(|it| told.insert(it.clone())));
            assert!(limited.violations().eq(&told));
            let full = Monitor::new(&invariants, &graph).unwrap();
            assert_eq!(limited.overflow(), full.violations().nth(limit).map(|it| it.invariant()));
            assert!(
                told.iter().all(|it| full.contains(it)) && limited.is_valid() == full.is_valid()
            );
            assert!(limited.overflow().is_some() || full.violations().eq(&told));
            tally.count("overflowed", !was_over && limited.overflow().is_some());
            tally.count("recovered", was_over && limited.overflow().is_none());
        }
    });
    tally.assert_each_at_least(50);
}

#[test]
fn the_parts_of_an_invariant_hold_just_when_it_does() {
    let mut tally = Tally::default();
    in_both_languages(3000, |random| {
        let types = random.types();
        let (formula, edges) = (random.formula(&types, &[]), random.graph(&types, 6));
        let invariant = Invariant::new(&types, "i", formula.clone()).unwrap();
        let (parts, truth) = (invariant.parts(), logic::holds(&formula, &edges, &[]));
        let all_hold = parts.iter().all(|part| logic::holds(part.formula(), &edges, &[]));
        assert!(parts.is_empty() || all_hold == truth, "{} on {edges:?}", invariant.query());
        tally.count(if truth { "true" } else { "false" }, !parts.is_empty());
    });
    tally.assert_each_at_least(100);
}

#[test]
fn contracts_refuse_exactly_the_steps_whose_clause_is_false() {
    let mut tally = Tally::default();
    in_both_languages(300, |random| {
        let mut style = random.grammar();
        style.productions.iter_mut().for_each(|it| random.contract(&style.types, it, 60));
        let grammar = real::grammar(&style);
        let mut graph = real::graph(&style.types, &random.graph(&style.types, 6));
        let mut contracts = Contracts::new(&grammar);
        for _ in 0..20 {
            churn::stir(random, &mut graph, 5);
            if random.chance(50) {
                contracts.follow(&graph);
            }
            let (id, edges) = (random.pick(grammar.ids()).unwrap(), real::edges(&graph));
            let production = &style.productions[id.index()];
            let fits =
                |&at: &usize| (edges[at].ty, edges[at].mark) == (production.left, <_>::default());
            let Some(index) = random.pick((0..edges.len()).filter(fits)) else { continue };
            let (result, images) = graph::replace(&edges, index, production);
            let fails = |clause: &Option<Formula>, edges: &[Edge], visible: usize| {
                clause.as_ref().is_some_and(|it| !logic::holds(it, edges, &images[..visible]))
            };
            let expected = if fails(&production.requires, &edges, production.interface.len()) {
                Some(Clause::Requires)
            } else {
                fails(&production.ensures, &result, images.len()).then_some(Clause::Ensures)
            };
            let edge = graph.edge_named(&edges[index].name).unwrap().id();
            let refused = match contracts.apply(&mut graph, id, edge, GivenNames::NONE) {
                Ok(_) => None,
                Err(ApplyError::Contract { clause, .. }) => Some(clause),
                Err(other) => panic!("{other}"),
            };
            assert_eq!(refused, expected, "{style} on {edges:?}");
            assert!(refused.is_none() || real::edges(&graph) == edges);
            tally.count("applied", refused.is_none());
            tally.count("requires", refused == Some(Clause::Requires));
            tally.count("ensures", refused == Some(Clause::Ensures));
        }
    });
    tally.assert_each_at_least(100);
}

fn lasts(fact: Fact, before: &Graph, after: &Graph) -> bool {
    let [old, new] = [before, after].map(|graph| |id| graph.edge(id).map(|edge| edge.nodes()));
    match fact {
        Fact::Present(edge) => new(edge) == old(edge),
        Fact::Unmoved(edge) => new(edge).is_none() || new(edge) == old(edge),
        Fact::NoMore { ty, at } => {
            let [mut old, mut new] = [before, after].map(|graph| match at {
                Some((position, node)) => graph.edges_at(ty, position, node),
                None => graph.edges_of(ty),
            });
            let old: Vec<EdgeId> = old.by_ref().map(|(id, _)| id).collect();
            new.all(|(id, _)| old.contains(&id))
        }
    }
}

/// Each graph on a random walk from `start` along which all the facts last.
fn walk(random: &mut Generator, start: &Graph, facts: &[Fact], mut visit: impl FnMut(&Graph)) {
    let mut graph = start.clone();
    for _ in 0..12 {
        let operations = churn::operations(random, &graph, 6);
        if churn::edit(&mut graph, &operations).is_ok() {
            match facts.iter().all(|&fact| lasts(fact, start, &graph)) {
                true => visit(&graph),
                false => graph.undo().unwrap(),
            }
        }
    }
}

#[test]
fn a_truth_value_lasts_as_long_as_its_support() {
    let mut tally = Tally::default();
    in_both_languages(1000, |random| {
        let types = random.types();
        let edges = random.graph(&types, 7);
        let (start, given) =
            (real::graph(&types, &edges), Assignment::random(random, &types, &edges));
        let formula = random.formula(&types, &given.free);
        let (query, nodes) = (given.query(&start, &formula), given.ids(&start));
        let (truth, facts) = query.support(&start, &nodes).unwrap();
        assert_eq!(truth, logic::holds(&formula, &edges, &given.nodes));
        walk(random, &start, &facts, |graph| {
            assert_eq!(query.holds(graph, &nodes), Ok(truth), "{query}: {start:?} to {graph:?}");
            tally.count("steps that spared some facts", !facts.is_empty());
        });
    });
    tally.assert_each_at_least(1000);
}

#[test]
fn a_violation_lasts_as_long_as_its_support() {
    let mut tally = Tally::default();
    in_both_languages(1500, |random| {
        let types = random.types();
        let (formula, start) =
            (random.invariant(&types), real::graph(&types, &random.graph(&types, 7)));
        let invariant = Invariant::new(&types, "i", formula.clone()).unwrap();
        let Some(tuple) = random.pick(violations(&formula, &start)) else { return };
        let (facts, text) = (invariant.support(&start, &tuple).unwrap(), invariant.query());
        walk(random, &start, &facts, |graph| {
            assert!(violations(&formula, graph).contains(&tuple), "{text}: {start:?} to {graph:?}");
            tally.count("steps that spared the facts", true);
        });
    });
    tally.assert_each_at_least(1000);
}

#[test]
fn an_invariant_that_is_called_idle_never_bites() {
    let mut tally = Tally::default();
    in_both_languages(1500, |random| {
        let types = random.types();
        let (formula, absent) = (random.invariant(&types), random.edge_type(&types));
        let invariant = Invariant::new(&types, "i", formula.clone()).unwrap();
        let Some(idle) = invariant.idle_type(|ty| ty != absent) else { return };
        assert_eq!(idle, absent);
        for _ in 0..5 {
            let mut edges = random.graph(&types, 8);
            edges.retain(|edge| edge.ty != absent);
            assert!(logic::holds(&formula, &edges, &[]), "{} on {edges:?}", invariant.query());
        }
        tally.count("idle", true);
    });
    tally.assert_each_at_least(100);
}

/// Chains, cycles and hubs large enough that searches are resumed, fenced and condensed.
#[test]
fn the_monitor_follows_paths_in_larger_graphs() {
    let mut types = TypeGraph::new();
    let node = types.add_node_type("N").unwrap();
    types.add_named_node("n1", node).unwrap();
    let [hop, mark] = [("A", 2), ("B", 1)]
        .map(|(name, arity)| types.add_edge_type(name, &[node; 2][..arity]).unwrap());
    let types = std::sync::Arc::new(types);
    let (each, path) =
        (|ty, vars: &[&str]| Atom::new(ty, vars.to_vec()), |a, b| Formula::path(hop, [a, b]));
    let formulas = [
        Formula::forall(each(hop, &["a", "b"]), !path("b", "a")),
        Formula::forall(each(hop, &["a", "b"]), path("b", "a")),
        Formula::forall(each(mark, &["a"]), !path("a", "a")),
        Formula::forall(each(mark, &["a"]), path("@n1", "a")),
        Formula::forall(each(mark, &["a"]), !path("a", "@n1")),
        Formula::forall(each(mark, &["a"]), Formula::exists(each(mark, &["b"]), path("b", "a"))),
        Formula::forall(each(mark, &["a"]), Formula::forall(each(mark, &["b"]), !path("a", "b"))),
    ];
    let invariants = formulas.map(|formula| Invariant::new(&types, "i", formula).unwrap());
    let mut tally = Tally::default();
    adr_model::for_each_seed(12, |random| {
        let mut graph = Graph::new(&types);
        let mut monitor = Monitor::new(&invariants, &graph).unwrap();
        for round in 0..150 {
            for _ in 0..random.number(1..=2) {
                let from = random.number(1..=24);
                let to = if random.chance(90) {
                    from + random.number(1..=3)
                } else {
                    random.number(1..=24)
                };
                let nodes = [from, to].map(|it| format!("n{it}"));
                let (ty, arity) = if random.chance(30) { (mark, 1) } else { (hop, 2) };
                match random
                    .pick(graph.edges().map(|it| it.id()))
                    .filter(|_| graph.edge_count() > 45)
                {
                    Some(edge) => graph.remove_edge(edge).unwrap(),
                    None => {
                        _ = graph
                            .add_edge(None, ty, &real::strs(&nodes)[..arity], <_>::default())
                            .unwrap()
                    }
                }
            }
            tally.count("healed", !monitor.update(&graph).healed().is_empty());
            let fresh = Monitor::new(&invariants, &graph).unwrap();
            assert!(monitor.violations().eq(fresh.violations()), "{graph:?}");
            for (index, invariant) in invariants.iter().enumerate().filter(|_| round % 50 == 49) {
                let kept =
                    monitor.violations().filter(|it| it.invariant() == index).map(|it| it.edges());
                assert_eq!(
                    Vec::from_iter(kept),
                    violations(invariant.formula(), &graph),
                    "{}",
                    invariant.query()
                );
            }
        }
    });
    tally.assert_each_at_least(100);
}
