//! The verifier against brute force: every small graph is tried, with real edge replacement and the
//! paper's plain semantics.

use adr_logic::graph::{EdgeId, EdgeType, GivenNames, Graph, Mark, NodeId, NodeType, Production};
use adr_logic::verify::{Claim, Limits, Protection, Verdict};
use adr_logic::{AssertedProduction, Clause, Core, Invariant};
use adr_model::{Tally, for_each_seed, real};

/// Graphs are tried size by size, until there are this many.
const GRAPHS: usize = 40;

const MAX_EDGES: usize = 4;

fn limits() -> Limits {
    Limits::default().with_effort(1_000_000).with_max_edges(MAX_EDGES)
}

#[test]
fn verdicts_and_sizes_agree_with_brute_force() {
    let mut tally = Tally::default();
    for_each_claim(100, |claim, oracle, graphs| {
        let tried = graphs.last().unwrap().edge_count();
        let smallest = graphs.iter().find(|graph| oracle.step(graph) == Step::Breaks);
        let smallest = smallest.map(Graph::edge_count);
        let verdict = claim.decide(limits()).unwrap();
        tally.count("proved", matches!(verdict, Verdict::Proved));
        match verdict {
            Verdict::Proved => assert_eq!(smallest, None),
            Verdict::Unknown { holds_up_to } => {
                assert_eq!((smallest, holds_up_to), (None, MAX_EDGES))
            }
            Verdict::Refuted(example) => {
                let size = example.graph().edge_count();
                assert_eq!(example.edge(), replaced(example.graph()));
                assert_eq!(oracle.step(example.graph()), Step::Breaks);
                assert_eq!(smallest, (size <= tried).then_some(size));
                assert!(example.is_smallest());
                tally.count("refuted by one edge", size == 1);
                tally.count("refuted by two edges", size == 2);
                tally.count("refuted by more", size > 2);
            }
        }
    });
    tally.assert_each_at_least(3);
}

#[test]
fn a_suggested_requires_refuses_the_harmful_steps_and_no_others() {
    let mut tally = Tally::default();
    for_each_claim(60, |claim, oracle, graphs| {
        if !matches!(claim.decide(limits()).unwrap(), Verdict::Refuted(_)) {
            return;
        }
        let protection = claim.protection(limits()).unwrap();
        tally.count("suggested", matches!(protection, Protection::Requires(_)));
        tally.count("impossible", protection == Protection::Impossible);
        let guard = match protection {
            Protection::Requires(formula) => {
                let guarded = oracle.asserted.clone().with(Clause::Requires, formula).unwrap();
                guarded.clause(Clause::Requires).unwrap().try_core().unwrap()
            }
            Protection::Impossible => Core::Not(Box::new(Core::True)),
            Protection::Unknown => return,
        };
        for graph in graphs {
            let allowed = guard.holds(graph, nodes(graph));
            match oracle.step(graph) {
                Step::Breaks => assert!(!allowed, "{graph:?}"),
                // No formula can tell a harmless step from a harmful one that differs by a twin.
                Step::Keeps if !allowed => {
                    assert_ne!(oracle.step(&toggle_twins(graph)), Step::Keeps, "{graph:?}")
                }
                Step::Keeps | Step::Excluded => {}
            }
        }
    });
    tally.assert_each_at_least(10);
}

fn for_each_claim(seeds: u64, mut check: impl FnMut(Claim<'_>, &Oracle<'_>, &[Graph])) {
    for_each_seed(seeds, |random| {
        let mut style = random.style();
        style.productions.truncate(2);
        random.contract(&style.types, &mut style.productions[0], 50);
        let invariants = real::invariants(&style);
        for (_, asserted) in real::grammar(&style).iter() {
            let graphs = small_graphs(asserted.production());
            check(Claim::contract(asserted), &Oracle::new(asserted, &[], None), &graphs);
            for goal in &invariants {
                let oracle = Oracle::new(asserted, &invariants, Some(goal));
                check(Claim::preservation(asserted, &invariants, goal), &oracle, &graphs);
            }
        }
    });
}

#[derive(Debug, PartialEq)]
enum Step {
    Excluded,
    Keeps,
    Breaks,
}

struct Oracle<'a> {
    asserted: &'a AssertedProduction,
    assumed: Vec<Core>,
    requires: Core,
    ensures: Core,
    goal: Option<Core>,
}

impl<'a> Oracle<'a> {
    fn new(asserted: &'a AssertedProduction, all: &[Invariant], goal: Option<&Invariant>) -> Self {
        let [requires, ensures] = [Clause::Requires, Clause::Ensures].map(|clause| {
            asserted.clause(clause).map_or(Core::True, |query| query.try_core().unwrap())
        });
        let core = |invariant: &Invariant| invariant.query().try_core().unwrap();
        let assumed = all.iter().map(core).collect();
        Self { asserted, assumed, requires, ensures, goal: goal.map(core) }
    }

    fn step(&self, graph: &Graph) -> Step {
        if !self.assumed.iter().all(|invariant| invariant.holds(graph, &[]))
            || !self.requires.holds(graph, nodes(graph))
        {
            return Step::Excluded;
        }
        let mut after = graph.clone();
        let made = after.apply(self.asserted.production(), replaced(graph), GivenNames::NONE);
        match (self.ensures.holds(&after, made.unwrap().nodes()), &self.goal) {
            (false, None) => Step::Breaks,
            (false, Some(_)) => Step::Excluded,
            (true, Some(goal)) if !goal.holds(&after, &[]) => Step::Breaks,
            (true, _) => Step::Keeps,
        }
    }
}

fn replaced(graph: &Graph) -> EdgeId {
    graph.edge_named("e").unwrap().id()
}

fn nodes(graph: &Graph) -> &[NodeId] {
    graph.edge_named("e").unwrap().nodes()
}

/// The graph without the edges parallel to `e`, or with one if it has none.
fn toggle_twins(graph: &Graph) -> Graph {
    let (edge, mut toggled) = (graph.edge_named("e").unwrap(), graph.clone());
    for (other, nodes) in graph.edges_of(edge.ty()) {
        if other != edge.id() && nodes == edge.nodes() {
            toggled.remove_edge(other).unwrap();
        }
    }
    if toggled.edge_count() == graph.edge_count() {
        toggled
            .edit(|edit| edit.add_edge("twin".into(), edge.ty(), edge.nodes(), edge.mark()))
            .unwrap();
    }
    toggled
}

/// Every small graph with an edge `e` that the production replaces, smallest first.
fn small_graphs(production: &Production) -> Vec<Graph> {
    let types = production.types();
    let mut layer = extensions(&Graph::new(types), "e", production.left());
    let mut graphs = layer.clone();
    for number in 1..MAX_EDGES {
        if graphs.len() >= GRAPHS {
            break;
        }
        let name = format!("e{number}");
        let mut next = Vec::new();
        for graph in &layer {
            let last = graph.edges().skip(1).map(|edge| edge.ty()).max();
            for ty in types.edge_types().filter(|&ty| Some(ty) >= last) {
                next.extend(extensions(graph, &name, ty));
            }
        }
        graphs.extend(next.iter().cloned());
        layer = next;
    }
    graphs
}

/// Each way to add one edge: every tentacle goes to an old node or to the next new one.
fn extensions(graph: &Graph, name: &str, ty: EdgeType) -> Vec<Graph> {
    let old: Vec<NodeType> = graph.nodes().map(|node| graph.node_type(node).unwrap()).collect();
    let mut choices = vec![(old, Vec::new())];
    for &tentacle in graph.types().tentacles(ty) {
        let mut longer = Vec::new();
        for (known, chosen) in &choices {
            for node in (0..=known.len()).filter(|&n| known.get(n).is_none_or(|&t| t == tentacle)) {
                let (mut known, mut chosen) = (known.clone(), chosen.clone());
                known.extend((node == known.len()).then_some(tentacle));
                chosen.push(format!("n{node}"));
                longer.push((known, chosen));
            }
        }
        choices = longer;
    }
    let extended = choices.into_iter().map(|(_, chosen)| {
        let (mut graph, nodes) = (graph.clone(), Vec::from_iter(chosen.iter().map(String::as_str)));
        graph.add_edge(name, ty, &nodes, Mark::Replaceable).unwrap();
        graph
    });
    extended.collect()
}

/// Beyond the paper a verdict may be unknown, but never wrong: each is held against random graphs.
#[test]
fn verdicts_on_counts_numbers_and_paths_are_never_wrong() {
    let mut tally = Tally::default();
    for_each_seed(250, |random| {
        let types = random.extended().types();
        let left = random.edge_type(&types);
        let (production, formula) = (random.production(&types, left), random.invariant(&types));
        let asserted = real::production(&types, &production);
        let invariants = [Invariant::new(&types, "i", formula.clone()).unwrap()];
        let breaks = |edges: &[adr_model::Edge]| {
            let after = adr_model::graph::replace(edges, 0, &production).0;
            adr_model::logic::holds(&formula, edges, &[])
                && !adr_model::logic::holds(&formula, &after, &[])
        };
        let text = format!("{} against {}", production.to_text(&types), invariants[0].query());
        let claim = Claim::preservation(&asserted, &invariants, &invariants[0]);
        let cleared = match claim.decide(limits().with_effort(200_000)).unwrap() {
            Verdict::Refuted(example) => {
                assert!(breaks(&real::edges(example.graph())), "{text}");
                tally.count("refuted with a count", text.contains("count"));
                if example.is_smallest() { example.graph().edge_count() - 1 } else { 0 }
            }
            Verdict::Proved => {
                tally.count("proved with a count", text.contains("count"));
                usize::MAX
            }
            Verdict::Unknown { holds_up_to } => holds_up_to,
        };
        for _ in 0..60 {
            let replaced =
                std::iter::repeat_with(|| random.edge(&types, 2)).find(|it| it.ty == left);
            let edges = [Vec::from_iter(replaced), random.graph(&types, 4)].concat();
            assert!(edges.len() > cleared || !breaks(&edges), "{text} on {edges:?}");
        }
    });
    tally.assert_each_at_least(5);
}
