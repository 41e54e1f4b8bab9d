//! From a solution to a graph that a person can read, checked by really applying the production.

use adr_graph::{Argument, EdgeId, GivenNames, Graph, Mark, NodeId, NodeType, Production};
use rustc_hash::FxHashMap;

use super::Claim;
use super::equality::Term;
use super::ground::Solution;
use crate::contract::asserted::visible;
use crate::formula::expr::Constant;
use crate::{Clause, Invariant};

/// Tidying replays once for each edge and tentacle, so it is left out past this many of them.
const MAX_TIDIED: usize = 600;

/// A graph, and an edge of it at which a production refutes a [`Claim`].
///
/// It has been replayed: the assumptions hold on the graph, and applying the production at the edge
/// breaks the goal. The edge is named `e`, and its nodes are named as on the production's left side.
#[derive(Clone, Debug)]
pub struct Counterexample {
    graph: Box<Graph>,
    edge: EdgeId,
    arguments: Vec<String>,
    smallest: bool,
}

impl Counterexample {
    /// The graph before the step.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The edge to apply the production to.
    pub fn edge(&self) -> EdgeId {
        self.edge
    }

    /// What the step passes for each node parameter: the name of a node, or a numeral.
    pub fn arguments(&self) -> &[String] {
        &self.arguments
    }

    /// Whether no counterexample has fewer edges. It is false only if the effort ran out first.
    pub fn is_smallest(&self) -> bool {
        self.smallest
    }

    pub(super) fn smallest(self) -> Self {
        Self { smallest: true, ..self }
    }

    /// The solution with no edge and no sharing of a node that it can do without.
    pub(super) fn replayed(claim: &Claim<'_>, mut solution: Solution) -> Option<Self> {
        solution.edges.get_mut(1..)?.sort();
        let mut best = Self::replay(claim, &solution)?;
        if solution.edges.iter().map(|(_, nodes)| 1 + nodes.len()).sum::<usize>() > MAX_TIDIED {
            return Some(best);
        }
        let mut adopt = |solution: &mut Solution, tidier: Solution| {
            if let Some(found) = Self::replay(claim, &tidier) {
                (best, *solution) = (found, tidier);
            }
        };
        for edge in (1..solution.edges.len()).rev() {
            let mut tidier = solution.clone();
            tidier.edges.remove(edge);
            adopt(&mut solution, tidier);
        }
        let mut unused = Term::MAX;
        for edge in (0..solution.edges.len()).rev() {
            for position in (0..solution.edges[edge].1.len()).rev() {
                let mut tidier = solution.clone();
                tidier.edges[edge].1[position] = unused;
                unused -= 1;
                adopt(&mut solution, tidier);
            }
        }
        Some(best)
    }

    fn replay(claim: &Claim<'_>, solution: &Solution) -> Option<Self> {
        let production = claim.production();
        let (graph, arguments) = solution.build(production)?;
        let edge = graph.edge_named("e")?.id();
        let passed = arguments.iter().zip(production.parameters());
        let passed = passed.map(|(name, (_, ty))| graph.argument(name, ty).ok());
        let passed: Vec<Argument> = passed.collect::<Option<_>>()?;
        let holds = |invariant: &Invariant, graph: &Graph| invariant.query().holds(graph, &[]).ok();
        let meets = |clause, graph: &Graph, nodes: &[NodeId]| {
            let nodes: Vec<NodeId> = visible(production, clause).map(|node| nodes[node]).collect();
            claim
                .asserted
                .clause(clause)
                .map_or(Some(true), |query| query.holds(graph, &nodes).ok())
        };
        claim
            .assumed
            .iter()
            .all(|invariant| holds(invariant, &graph) == Some(true))
            .then_some(())?;

        let mut after = graph.clone();
        let replacement = after.edit(|edit| {
            let mut nodes = graph.edge(edge).ok_or(())?.nodes().to_vec();
            nodes.extend(edit.pass("", production.parameters(), &passed).map_err(drop)?);
            meets(Clause::Requires, edit.graph(), &nodes).filter(|&holds| holds).ok_or(())?;
            let replacement = edit.instantiate(production, edge, GivenNames::NONE.passing(&passed));
            edit.remove_edge(edge).and(replacement).map_err(drop)
        });
        let ensured = meets(Clause::Ensures, &after, replacement.ok()?.nodes())?;
        let broken = match claim.invariant() {
            Some(invariant) => ensured && !holds(invariant, &after)?,
            None => !ensured,
        };
        broken.then(|| Self { graph: Box::new(graph), edge, arguments, smallest: false })
    }
}

impl Solution {
    /// The term on each tentacle and for each argument, with its type.
    pub(super) fn terms(&self, production: &Production) -> impl Iterator<Item = (Term, NodeType)> {
        let types = production.types();
        let tentacles =
            self.edges.iter().flat_map(|(ty, nodes)| nodes.iter().zip(types.tentacles(*ty)));
        let arguments = self.arguments.iter().copied().zip(production.parameters().map(|it| it.1));
        tentacles.map(|(&term, &ty)| (term, ty)).chain(arguments)
    }

    /// The graph, and the names of the arguments.
    fn build(&self, production: &Production) -> Option<(Graph, Vec<String>)> {
        let types = production.types();
        let mut names: FxHashMap<Term, String> = FxHashMap::default();
        for (term, constant) in &self.constants {
            names.entry(*term).or_insert_with(|| match constant {
                Constant::Number(value) => value.to_string(),
                Constant::Named(name) => name.clone(),
            });
        }
        let given = self.edges.first()?.1.iter().chain(&self.arguments).zip(production.given());
        for (&node, (name, ty)) in given {
            if !types.is_number(ty) && types.named_node(name).is_none() {
                names.entry(node).or_insert_with(|| name.into());
            }
        }
        let is_spare = |name: &String| {
            production.node_named(name).is_none() && types.named_node(name).is_none()
        };
        let mut spare = (1_usize..).map(|n| format!("n{n}")).filter(is_spare);
        let is_taken = |value: i64| {
            self.constants.iter().any(|it| it.1 == Constant::Number(value))
                || production.origins().any(|it| it == adr_graph::Origin::Number(value))
        };
        let mut numbers = (1..).filter(|&value| !is_taken(value)).map(|value| value.to_string());
        for (term, ty) in self.terms(production) {
            let new = || {
                if types.is_number(ty) { numbers.next() } else { spare.next() }.unwrap_or_default()
            };
            names.entry(term).or_insert_with(new);
        }
        let mut graph = Graph::new(types);
        for (number, (ty, nodes)) in self.edges.iter().enumerate() {
            let name = if number == 0 { "e".into() } else { format!("e{number}") };
            let nodes: Vec<&str> = nodes.iter().map(|node| names[node].as_str()).collect();
            graph.add_edge(name.as_str(), *ty, &nodes, Mark::Replaceable).ok()?;
        }
        Some((graph, self.arguments.iter().map(|term| names[term].clone()).collect()))
    }
}
