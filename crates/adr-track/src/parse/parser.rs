//! The parser's front: a compiled grammar, and how a parse ends.

use std::sync::Arc;

use super::attempt::{Attempt, Problem, Verdict};
use super::budget::Budget;
use super::derivation::Derivation;
use super::grammar::Compiled;
use super::grammar::analysis::Analysis;
use super::unreduced::{self, Unreduced};
use crate::graph::{EdgeType, Graph, GraphError, NodeId, NodeType, TypeError, numeral};
use crate::logic::Grammar;

/// The budget of a new [`Parser`]: some seconds, and some hundreds of megabytes at worst.
pub const DEFAULT_BUDGET: u64 = 200_000_000;

/// A grammar compiled for parsing graphs as one start type.
///
/// ```
/// use std::sync::Arc;
/// use adr_track::graph::{Graph, Mark::Replaceable, Production, TypeGraph};
/// use adr_track::logic::Grammar;
/// use adr_track::parse::{Outcome, Parser};
///
/// let mut types = TypeGraph::new();
/// let wire = types.add_node_type("Wire")?;
/// let stage = types.add_edge_type("Stage", &[wire, wire])?;
/// let types = Arc::new(types);
/// let mut grammar = Grammar::new(&types);
/// let then = grammar.add(
///     Production::new(&types, "then", stage, &["in", "out"])?
///         .with_edge("first", stage, &["in", "mid"], Replaceable)?
///         .with_edge("second", stage, &["mid", "out"], Replaceable)?,
/// )?;
/// let mut graph = Graph::new(&types);
/// graph.add_edge("write", stage, &["raw", "sink"], Replaceable)?;
/// graph.add_edge("read", stage, &["source", "raw"], Replaceable)?;
///
/// let parser = Parser::new(&Arc::new(grammar), stage)?;
/// let Outcome::Derived(derivation) = parser.parse(&graph)? else { panic!("it is a pipeline") };
/// let system = derivation.to_system()?;
/// let job = system.vertex_named("read").and_then(|read| read.parent());
/// assert_eq!(job.and_then(|job| job.production()), Some(then));
///
/// assert!(matches!(parser.parse_at(&graph, &["sink", "source"])?, Outcome::NotInStyle(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Parser {
    grammar: Arc<Grammar>,
    compiled: Compiled,
    budget: u64,
}

/// How a parse ended.
#[derive(Clone, Debug)]
#[must_use]
pub enum Outcome<'g> {
    /// The graph is in the style. An ambiguous style may have other derivations of it.
    Derived(Derivation<'g>),
    /// It is proved that there is no derivation. This is what reduction left of the graph.
    NotInStyle(Vec<Unreduced>),
    /// Nothing is proved: the budget ran out, or a tree was found whose steps could not be given
    /// their node arguments. This is what reduction left of the graph.
    GaveUp(Vec<Unreduced>),
}

impl Parser {
    /// Compiles the productions that `start` can reach. Fails if it is not a type of the grammar.
    pub fn new(grammar: &Arc<Grammar>, start: EdgeType) -> Result<Self, TypeError> {
        grammar.types().check_arity(start, grammar.types().tentacles(start).len())?;
        let compiled = Compiled::new(Analysis::new(grammar, start));
        Ok(Self { grammar: Arc::clone(grammar), compiled, budget: DEFAULT_BUDGET })
    }

    /// Limits the steps that a parse may take beyond its reductions, whose work is linear.
    ///
    /// A step is about as much as reading one edge. Steps bound memory too, and unlike a time limit
    /// they give the same outcome on every machine.
    #[must_use]
    pub fn with_budget(self, steps: u64) -> Self {
        Self { budget: steps, ..self }
    }

    /// Derives `graph` from an edge of the start type on any nodes, which need not be distinct.
    ///
    /// Fails if the graph has other types than the grammar.
    pub fn parse<'g>(&self, graph: &'g Graph) -> Result<Outcome<'g>, GraphError> {
        self.check_types(graph)?;
        Ok(self.run(graph, None, &[]))
    }

    /// Derives `graph` from an edge of the start type on the nodes of these names. A name may be
    /// repeated, and need not be in the graph. On an `int` tentacle it is a numeral.
    ///
    /// Fails if the graph has other types than the grammar, or the nodes do not fit the start type.
    pub fn parse_at<'g>(
        &self,
        graph: &'g Graph,
        nodes: &[&str],
    ) -> Result<Outcome<'g>, GraphError> {
        self.check_types(graph)?;
        let types = graph.types();
        let tentacles = types.check_arity(self.compiled.analysis.start, nodes.len())?;
        let mut start = Vec::with_capacity(nodes.len());
        let is_in_graph =
            |&node: &NodeId| graph.is_pinned(node) || graph.tentacles_on(node).next().is_some();
        for (position, (&name, &expected)) in nodes.iter().zip(tentacles).enumerate() {
            if types.is_number(expected) {
                start.push(graph.node_of_number(numeral(name)?).filter(is_in_graph));
                continue;
            }
            let node = graph.node_named(name).filter(is_in_graph);
            let is_same = |&at: &usize| nodes[at] == name && !types.is_number(tentacles[at]);
            let first_mention = (0..position).find(is_same).unwrap_or(position);
            let found =
                node.and_then(|node| graph.node_type(node)).unwrap_or(tentacles[first_mention]);
            if found != expected {
                let [expected, found] =
                    [expected, found].map(|ty: NodeType| types.node_type_name(ty).into());
                return Err(GraphError::NodeType { name: name.into(), position, expected, found });
            }
            start.push(node);
        }
        Ok(self.run(graph, Some(&start), nodes))
    }

    fn check_types(&self, graph: &Graph) -> Result<(), TypeError> {
        if graph.types() == self.grammar.types() { Ok(()) } else { Err(TypeError::Foreign) }
    }

    fn run<'g>(
        &self,
        graph: &'g Graph,
        start: Option<&[Option<NodeId>]>,
        names: &[&str],
    ) -> Outcome<'g> {
        let problem = Problem { grammar: &self.grammar, compiled: &self.compiled, graph, start };
        let (mut attempt, budget) = (Attempt::new(problem), &mut Budget::new(self.budget));
        let mut verdict = Ok(Verdict::Unknown);
        // No step may create a named node, so a derivation that only borrows them is preferred.
        if self.compiled.analysis.is_contextual() && !attempt.context.immortal.is_empty() {
            let mut strict = Attempt::new(problem);
            strict.context.pinned.extend(&attempt.context.immortal);
            verdict = budget.lend(u64::MAX, |budget| strict.run(budget));
        }
        if !matches!(verdict, Ok(Verdict::Member(_))) {
            verdict = attempt.run(budget);
        }
        let left = || unreduced::list(&self.compiled.normal, &attempt.residue, graph, &attempt.ids);
        match verdict {
            Ok(Verdict::Member(found)) => Outcome::Derived(Derivation {
                grammar: Arc::clone(&self.grammar),
                graph,
                start: self.compiled.analysis.start,
                start_nodes: names.iter().map(|&name| name.into()).collect(),
                vertices: found.vertices,
                images: found.images,
            }),
            Ok(Verdict::NotMember) => Outcome::NotInStyle(left()),
            Ok(Verdict::Unknown) | Err(_) => Outcome::GaveUp(left()),
        }
    }
}
