//! Each method on its own against the others. A whole parse seldom gets past its first guess.

use std::sync::Arc;

use fastrand::Rng;

use super::attempt::{Attempt, Problem, Verdict};
use super::budget::{Budget, Spent};
use super::derivation::Derivation;
use super::grammar::Compiled;
use super::grammar::analysis::Analysis;
use super::reduce::residue::Residue;
use crate::graph::{Argument, GivenNames, Graph, Mark, NodeId, Origin, Production, TypeGraph};
use crate::logic::Grammar;
use crate::{Rebuild, System};

const NODES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];

/// Few types and many productions, so that reductions overlap. Some have numbers and parameters.
fn random_grammar(random: &mut Rng) -> Arc<Grammar> {
    let is_contextual = random.u8(..3) == 0;
    let mut types = TypeGraph::new();
    let (node, int) = (types.add_node_type("N").unwrap(), types.add_number_type().unwrap());
    for name in &["A", "B", "C"][..random.usize(1..=3)] {
        let mut tentacles = vec![node; [0, 1, 1, 2, 2, 2, 3][random.usize(..7)]];
        tentacles.extend((is_contextual && random.u8(..3) == 0).then_some(int));
        types.add_edge_type(name, &tentacles).unwrap();
    }
    let types = Arc::new(types);
    let mut grammar = Grammar::new(&types);
    for number in 0..random.usize(1..=4) {
        let left = if number == 0 { 0 } else { random.usize(..types.edge_types().len()) };
        let left = types.edge_types().nth(left).unwrap();
        let ports = types.tentacles(left).iter().zip(NODES);
        let ports: Vec<&str> =
            ports.map(|(&ty, name)| if ty == int { "k" } else { name }).collect();
        let mut nodes = NODES[..(ports.len() + random.usize(..=2)).max(1)].to_vec();
        nodes.extend(is_contextual.then_some("p"));
        let mut numbers = vec!["1", "2", "q"];
        numbers.extend(ports.iter().filter(|&&port| port == "k"));
        let mut right = Vec::new();
        for _ in 0..[0, 1, 1, 2, 2, 2, 2, 2, 2, 3][random.usize(..10)] {
            let ty = random.choice(types.edge_types()).unwrap();
            let mut pick = |&ty| *random.choice(if ty == int { &numbers } else { &nodes }).unwrap();
            right.push((ty, types.tentacles(ty).iter().map(&mut pick).collect::<Vec<_>>()));
        }
        let mut production = Production::new(&types, &format!("p{number}"), left, &ports).unwrap();
        for (name, ty) in [("p", node), ("q", int)] {
            if right.iter().any(|(_, nodes)| nodes.contains(&name)) {
                production = production.with_parameter(name, ty).unwrap();
            }
        }
        for (name, (ty, nodes)) in NODES.iter().zip(right) {
            let mark = if random.u8(..8) == 0 { Mark::Fixed } else { Mark::Replaceable };
            production = production.with_edge(name, ty, &nodes, mark).unwrap();
        }
        grammar.add(production).unwrap();
    }
    Arc::new(grammar)
}

fn refine(random: &mut Rng, system: &mut System) -> Option<()> {
    let (graph, grammar) = (system.graph(), Arc::clone(system.grammar()));
    let (edge, ty) =
        random.choice(graph.edges().map(|it| (it.id(), it.ty())).collect::<Vec<_>>())?;
    let id = *random.choice(grammar.replacing(ty))?;
    let nodes: Vec<NodeId> = graph.nodes().filter(|&node| graph.number(node).is_none()).collect();
    let arguments = grammar.production(id)?.parameters().map(|(name, _)| match name {
        "q" => Some(Argument::Number(random.i64(1..=3))),
        _ => random.choice(&nodes).map(|&node| Argument::Node(node)),
    });
    let arguments = arguments.collect::<Option<Vec<_>>>()?;
    system.apply(id, edge, GivenNames::NONE.passing(&arguments)).ok().map(drop)
}

/// Removes an edge, or moves one of its tentacles.
fn damage(random: &mut Rng, graph: &mut Graph) -> Option<()> {
    let (edge, arity) =
        random.choice(graph.edges().map(|e| (e.id(), e.nodes().len())).collect::<Vec<_>>())?;
    match random.choice(graph.nodes().collect::<Vec<_>>()) {
        Some(node) if arity > 0 && random.bool() => {
            graph.edit(|edit| edit.reattach(edge, random.usize(..arity), node)).ok()
        }
        _ => graph.remove_edge(edge).ok(),
    }
}

/// The steps can be taken, and each vertex's children are its production's right side.
fn assert_is_derivation(system: &System, seed: u64) {
    let steps = system.rebuild_order().unwrap_or_else(|| panic!("seed {seed}: {system:?}"));
    let mut known: Vec<NodeId> = system.roots().flat_map(|root| root.nodes()).copied().collect();
    for step in steps {
        let Rebuild::Apply(vertex) = step else { continue };
        let production = system.grammar().production(vertex.production().unwrap()).unwrap();
        let mut nodes = vertex.nodes().to_vec();
        for (origin, node) in vertex.own_nodes() {
            let number = system.graph().number(node);
            let is_right = match origin {
                Origin::Number(value) => number == Some(value),
                Origin::Created => !known.contains(&node),
                _ => number.is_some() || known.contains(&node),
            };
            assert!(is_right, "seed {seed}: {vertex:?} in {system:?}");
            nodes.push(node);
        }
        known.extend(&nodes);
        for (slot, child) in production.right().iter().zip(vertex.children()) {
            let is_wired = slot.nodes().iter().map(|&node| &nodes[node]).eq(child.nodes());
            let is_alike = (slot.ty(), slot.mark()) == (child.ty(), child.mark());
            assert!(is_wired && is_alike, "seed {seed}: {child:?} in {system:?}");
        }
    }
}

type Method = fn(&mut Attempt<'_>, Residue, &mut Budget) -> Result<Verdict, Spent>;

const METHODS: [(&str, Method); 5] = [
    ("search", |attempt, residue, budget| attempt.search(residue, budget)),
    ("backtracking", |attempt, residue, budget| attempt.backtrack(residue, budget)),
    ("lemmas", |attempt, _, budget| Ok(attempt.use_lemmas(u64::MAX, budget))),
    ("safe reductions", |attempt, mut residue, budget| {
        let is_stuck = attempt.reduce_safely(&mut residue, budget) && residue.edges.len() > 1;
        if is_stuck { Ok(Verdict::NotMember) } else { attempt.search(residue, budget) }
    }),
    ("all in turn", |attempt, _, budget| attempt.run(budget)),
];

#[test]
fn the_methods_agree() {
    let setting = |name| std::env::var(name).ok().map(|number| number.parse::<u64>().unwrap());
    let seeds = setting("ADR_SEED").map_or(0..setting("ADR_SEEDS").unwrap_or(120), |s| s..s + 1);
    let mut counts = [[0; 2]; METHODS.len()];
    for seed in seeds {
        let random = &mut Rng::with_seed(seed);
        let grammar = &random_grammar(random);
        let (types, ty) = (grammar.types(), grammar.types().edge_types().next().unwrap());
        let compiled = &Compiled::new(Analysis::new(grammar, ty));
        for round in 0..8 {
            let name = |&ty| if types.is_number(ty) { "2" } else { NODES[random.usize(..4)] };
            let names: Vec<&str> = types.tentacles(ty).iter().map(name).collect();
            let mut system = System::new(grammar);
            let root = system.add("start", ty, &names, Mark::Replaceable).unwrap();
            (0..round).for_each(|_| _ = refine(random, &mut system));
            let mut graph = system.graph().clone();
            let is_damaged = random.bool() && damage(random, &mut graph).is_some();
            let is_touched = |&node: &NodeId| graph.tentacles_on(node).next().is_some();
            let nodes = system.vertex(root).unwrap().nodes().iter();
            let nodes: Vec<_> = nodes.map(|&node| Some(node).filter(is_touched)).collect();
            let (graph, start) = (&graph, random.bool().then_some(&nodes[..]));

            let mut known = (!is_damaged).then_some(true);
            for ((method, run), counts) in METHODS.iter().zip(&mut counts) {
                if *method == "backtracking" && !compiled.normal.is_whole {
                    continue;
                }
                let mut attempt = Attempt::new(Problem { grammar, compiled, graph, start });
                let holds =
                    match run(&mut attempt, Residue::load(graph).0, &mut Budget::new(200_000)) {
                        Ok(Verdict::Member(found)) => {
                            let derivation = Derivation {
                                grammar: Arc::clone(grammar),
                                graph,
                                start: ty,
                                start_nodes: start
                                    .iter()
                                    .flat_map(|_| &names)
                                    .map(|&it| it.into())
                                    .collect(),
                                vertices: found.vertices,
                                images: found.images,
                            };
                            assert_is_derivation(&derivation.to_system().unwrap(), seed);
                            true
                        }
                        Ok(Verdict::NotMember) => false,
                        Ok(Verdict::Unknown) | Err(Spent) => continue,
                    };
                assert_eq!(*known.get_or_insert(holds), holds, "seed {seed}, {method}: {graph:?}");
                counts[usize::from(holds)] += 1;
            }
        }
    }
    let is_exercised = counts.as_flattened().iter().all(|&count| count > 30);
    assert!(setting("ADR_SEED").is_some() || is_exercised, "{counts:?}");
}
