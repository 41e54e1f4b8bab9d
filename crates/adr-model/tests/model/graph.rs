//! The graph store: edits, undo, transactions, indexes, names and change sets.

use std::collections::BTreeMap;

use adr_logic::graph::{ChangeSet, Cursor, EdgeId, GivenNames, Graph, Mark, NodeId};
use adr_model::{Tally, for_each_seed, graph, real};

use crate::churn::{self, Records};
use crate::timeline::{Move, Timeline};

type Tuples = BTreeMap<EdgeId, Vec<NodeId>>;

/// All that undo must restore, identities included.
#[derive(Clone, Debug, PartialEq)]
struct Snapshot {
    records: Records,
    identities: Vec<(EdgeId, String, Vec<NodeId>)>,
    present: Tuples,
}

fn snapshot(graph: &Graph) -> Snapshot {
    let identities = graph.records().map(|it| (it.id(), it.name().to_string(), it.nodes().into()));
    let present = graph.edges().map(|edge| (edge.id(), edge.nodes().into())).collect();
    Snapshot { records: churn::records(graph), identities: identities.collect(), present }
}

/// Every index, count and table of names says what a scan of the edges says.
pub(crate) fn assert_consistent(graph: &Graph) {
    fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
        let mut items: Vec<T> = items.collect();
        items.sort();
        items
    }
    let edges: Vec<_> = graph.edges().map(|edge| (edge.id(), edge.ty(), edge.nodes())).collect();
    let named = graph.types().named_nodes().map(|(name, _)| real::node(graph, name));
    let mut nodes =
        sorted(graph.records().flat_map(|edge| edge.nodes().iter().copied()).chain(named));
    nodes.dedup();
    assert_eq!(sorted(graph.nodes()), nodes, "the live nodes are those that something touches");
    assert_eq!((graph.edge_count(), graph.node_count()), (edges.len(), nodes.len()));
    for edge in graph.records() {
        assert_eq!(graph.record_named(&edge.name().to_string()).unwrap().id(), edge.id());
    }
    for ty in graph.types().edge_types() {
        let scan = edges.iter().filter(|edge| edge.1 == ty).map(|edge| (edge.0, edge.2));
        assert_eq!(sorted(graph.edges_of(ty)), sorted(scan.clone()));
        for position in 0..graph.types().tentacles(ty).len() {
            for &node in &nodes {
                let scan = sorted(scan.clone().filter(|edge| edge.1[position] == node));
                assert_eq!(graph.edges_at(ty, position, node).len(), scan.len());
                assert_eq!(sorted(graph.edges_at(ty, position, node)), scan);
            }
        }
    }
    for node in nodes {
        assert_eq!(real::node(graph, &graph.node_name(node).to_string()), node);
        let on_node = |&(id, _, nodes): &(EdgeId, _, &[NodeId])| {
            (0..nodes.len()).filter(|&at| nodes[at] == node).map(|at| (id, at)).collect::<Vec<_>>()
        };
        assert_eq!(sorted(graph.tentacles_on(node)), sorted(edges.iter().flat_map(on_node)));
    }
}

#[track_caller]
fn assert_leads(changes: ChangeSet<'_>, from: &Tuples, to: &Tuples) {
    let mut state = from.clone();
    for change in changes.edges() {
        assert_ne!(change.before(), change.after());
        assert_eq!(state.remove(&change.edge()).as_deref(), change.before());
        state.extend(change.after().map(|nodes| (change.edge(), nodes.to_vec())));
    }
    assert_eq!(state, *to);
}

/// `lag` is how many rounds in a thousand a second, lazy observer looks.
fn edit_and_undo(seeds: u64, rounds: usize, lag: usize) -> Tally {
    let mut tally = Tally::default();
    for_each_seed(seeds, |random| {
        let types = random.types();
        let mut graph = Graph::new(&types);
        let mut timeline = Timeline::new(snapshot(&graph));
        let mut observers = [(); 2].map(|()| (Cursor::default(), Tuples::new()));
        assert!(graph.changes_since(&mut observers[0].0).is_none(), "a new cursor is behind");
        for _ in 0..rounds {
            if random.chance(25) {
                let chosen = Move::random(random);
                assert_eq!(churn::make(&mut graph, chosen), timeline.make(chosen), "{chosen:?}");
            } else {
                let operations = churn::operations(random, &graph, 8);
                let expected = churn::expected(&types, &timeline.now.records, &operations);
                let outcome = churn::edit(&mut graph, &operations);
                tally.count("refused", outcome.is_err());
                assert_eq!(
                    outcome.ok().map(|()| churn::records(&graph)),
                    expected,
                    "{operations:?}"
                );
                if expected.is_some() {
                    timeline.advance(snapshot(&graph));
                }
            }
            let now = &timeline.now;
            assert_eq!(snapshot(&graph), *now);
            assert_consistent(&graph);
            assert_leads(
                graph.last_change(),
                &timeline.previous().unwrap_or(now).present,
                &now.present,
            );
            assert_leads(graph.uncommitted(), &timeline.committed().present, &now.present);
            let looking = if random.number(0..=999) < lag { 2 } else { 1 };
            for (lazy, (cursor, seen)) in observers.iter_mut().enumerate().take(looking) {
                match graph.changes_since(cursor) {
                    Some(changes) => assert_leads(changes, seen, &now.present),
                    None => assert_eq!(lazy, 1, "an observer that always looks is never behind"),
                }
                seen.clone_from(&now.present);
            }
        }
    });
    tally
}

#[test]
fn edits_undo_and_change_sets_agree_with_a_list_of_edges() {
    edit_and_undo(60, 80, 200).assert_each_at_least(100);
}

#[test]
fn they_still_agree_once_slots_and_names_are_reused() {
    edit_and_undo(2, 5000, 2).assert_each_at_least(100);
}

#[test]
fn replacing_an_edge_agrees_with_the_model_names_and_all() {
    for_each_seed(500, |random| {
        let types = random.types();
        let edges = random.graph(&types, 5);
        for (index, edge) in edges.iter().enumerate() {
            let model = random.production(&types, edge.ty);
            let production = real::production(&types, &model);
            let mut graph = real::graph(&types, &edges);
            let (id, before) = (graph.edge_named(&edge.name).unwrap().id(), snapshot(&graph));
            let outcome = graph.apply(production.production(), id, GivenNames::NONE);
            assert_eq!(outcome.is_err(), edge.mark == Mark::Fixed);
            if outcome.is_ok() {
                let (mut expected, _) = graph::replace(&edges, index, &model);
                expected.sort();
                assert_eq!(real::edges(&graph), expected);
                assert_consistent(&graph);
                graph.undo().unwrap();
            }
            assert_eq!(snapshot(&graph), before);
        }
    });
}
