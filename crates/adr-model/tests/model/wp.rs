//! The weakest precondition is exact. It is also read back by the model, which goes by the names
//! of its variables, so a captured one would show.

use adr_logic::Query;
use adr_logic::graph::Graph;
use adr_model::{Edge, Style, System, Tally, graph, in_both_languages, logic, real};

use crate::logic::Assignment;

/// The truth of `query` on the graph without the first `replaced` edges, whose nodes are its first
/// parameters.
fn read(
    query: &Query,
    graph: &Graph,
    edges: &[Edge],
    replaced: usize,
    rest: &[(String, String)],
) -> bool {
    let (gone, context) = edges.split_at(replaced);
    let nodes: Vec<&String> =
        gone.iter().flat_map(|edge| &edge.nodes).chain(rest.iter().map(|(_, node)| node)).collect();
    assert_eq!(query.parameters().len(), nodes.len());
    let by_name =
        query.parameters().zip(&nodes).map(|((name, _), &node)| (name.into(), node.clone()));
    let truth = logic::holds(query.formula(), context, &by_name.collect::<Vec<_>>());

    let gone: Vec<_> = gone.iter().map(|edge| graph.edge_named(&edge.name).unwrap().id()).collect();
    let nodes: Vec<_> = nodes.iter().map(|node| real::node(graph, node)).collect();
    assert_eq!(query.holds_without(graph, &gone, &nodes), Ok(truth), "{query} on {graph:?}");
    truth
}

fn is_exact_over(steps: usize, seeds: u64) {
    let mut tally = Tally::default();
    in_both_languages(seeds, |random| {
        let types = random.types();
        let replaced: Vec<Edge> = (0..steps).map(|_| random.edge(&types, 3)).collect();
        let productions: Vec<_> =
            replaced.iter().map(|it| random.production(&types, it.ty)).collect();
        let given = Assignment::random(random, &types, &replaced);
        let formula = random.formula(&types, &given.free);
        let after = given.query(&Graph::new(&types), &formula);
        let before = productions.iter().rfold(after.clone(), |query, production| {
            query.before(real::production(&types, production).production()).unwrap()
        });
        for _ in 0..4 {
            let edges = [replaced.clone(), random.graph(&types, 5)].concat();
            // Each result lists its context first, so the next edge to replace is at the front.
            let result =
                productions.iter().fold(edges.clone(), |now, it| graph::replace(&now, 0, it).0);
            let truth = logic::holds(&formula, &result, &given.nodes);
            let found = read(&before, &real::graph(&types, &edges), &edges, steps, &given.nodes);
            assert_eq!(found, truth, "wp({productions:?}, {after}) = {before} on {edges:?}");
            tally.count("the steps matter", truth != logic::holds(&formula, &edges, &given.nodes));
            tally.count(if truth { "true" } else { "false" }, true);
        }
    });
    tally.assert_each_at_least(200);
}

#[test]
fn it_is_exact_in_both_directions() {
    is_exact_over(1, 2000);
}

#[test]
fn so_is_the_precondition_of_a_precondition() {
    is_exact_over(2, 1000);
}

#[test]
fn so_is_that_of_an_ensures_which_names_created_nodes() {
    let mut tally = Tally::default();
    in_both_languages(1500, |random| {
        let types = random.types();
        let edge = random.edge(&types, 3);
        let mut production = random.production(&types, edge.ty);
        let ensures = random.formula(&types, &production.nodes(&types));
        production.ensures = Some(ensures.clone());
        let before = real::production(&types, &production).weakest_precondition().unwrap().unwrap();
        for _ in 0..4 {
            let edges = [vec![edge.clone()], random.graph(&types, 5)].concat();
            let (result, images) = graph::replace(&edges, 0, &production);
            let truth = logic::holds(&ensures, &result, &images);
            let found = read(&before, &real::graph(&types, &edges), &edges, 1, &[]);
            assert_eq!(found, truth, "{} gives {before} on {edges:?}", production.to_text(&types));
            tally.count(if truth { "true" } else { "false" }, true);
        }
    });
    tally.assert_each_at_least(1000);
}

#[test]
fn it_is_free_in_the_node_parameters_too() {
    let mut tally = Tally::default();
    in_both_languages(1500, |random| {
        let types = random.with_node_parameters().types();
        let edge = random.edge(&types, 3);
        let production = random.production(&types, edge.ty);
        if production.takes.is_empty() {
            return;
        }
        let formula = random.formula(&types, &[]);
        let after = Query::new(&types, formula.clone(), &[]).unwrap();
        let before = after.before(real::production(&types, &production).production()).unwrap();
        for _ in 0..4 {
            let edges = [vec![edge.clone()], random.graph(&types, 5)].concat();
            let choices = System::new(&edges).choices(&Style::new(&types), &production.takes);
            let Some(passes) = random.pick(choices) else { continue };
            let result = graph::replace_passing(&edges, 0, &production, &passes).0;
            let truth = logic::holds(&formula, &result, &[]);
            let given: Vec<_> =
                production.takes.iter().map(|it| it.0.clone()).zip(passes).collect();
            let found = read(&before, &real::graph(&types, &edges), &edges, 1, &given);
            assert_eq!(found, truth, "wp({production:?}, {after}) = {before} on {edges:?}");
            tally.count(if truth { "true" } else { "false" }, true);
        }
    });
    tally.assert_each_at_least(300);
}
