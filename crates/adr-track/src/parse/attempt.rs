//! One parse: the methods in the order they are tried.

use super::budget::{Budget, Spent};
use super::chart::{self, NO_NODE, Root};
use super::grammar::Compiled;
use super::grammar::normal::Token;
use super::lemma::completion::{Completed, Loops, complete};
use super::lemma::elimination::eliminate;
use super::reduce::critical::Overlaps;
use super::reduce::lookahead::{Lookahead, sort_downstream_first};
use super::reduce::pass::{Context, Pass};
use super::reduce::residue::Residue;
use super::reduce::{backtrack, safety};
use super::schedule::{Image, schedule};
use super::unfold::unfold;
use super::walk::Derived;
use crate::graph::{EdgeId, Graph, NodeId};
use crate::logic::Grammar;

/// The steps that each run of reductions gets for each edge, on top of the budget.
const FREE_STEPS_PER_EDGE: u64 = 256;

/// A proof of safety, or a completion, is not worth more steps than this for each edge that it could
/// spare the search.
const PROOF_STEPS_PER_EDGE: u64 = 50_000;

/// The steps that eliminating lemmas gets for each edge, on top of the budget.
const ELIMINATION_STEPS_PER_EDGE: u64 = 2_000;

/// With no more edges than this left, a search costs less than a completion.
const FEW_EDGES: usize = 8;

/// A derivation in pre-order.
pub(super) struct Found {
    pub(super) vertices: Vec<Derived>,
    /// Empty unless the grammar is contextual.
    pub(super) images: Vec<Image>,
}

/// What a method that need not be complete has shown.
pub(super) enum Verdict {
    Member(Found),
    NotMember,
    Unknown,
}

/// What is asked.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) compiled: &'a Compiled,
    pub(super) graph: &'a Graph,
    /// Each start node, unless no edge touches it. `None` leaves them open.
    pub(super) start: Option<&'a [Option<NodeId>]>,
}

pub(super) struct Attempt<'a> {
    problem: Problem<'a>,
    /// The index of each start node, or [`NO_NODE`].
    start: Option<Vec<u32>>,
    pub(super) context: Context,
    /// The edges of the graph, as the residue numbers them.
    pub(super) ids: Vec<EdgeId>,
    /// The result of the first guess, which is what a person is shown on failure.
    pub(super) residue: Residue,
    /// A tree was found whose steps could not be put in order, so a failure proves nothing.
    is_in_doubt: bool,
}

fn index(node: Option<NodeId>) -> u32 {
    node.map_or(NO_NODE, |node| node.index() as u32)
}

impl<'a> Attempt<'a> {
    pub(super) fn new(problem: Problem<'a>) -> Self {
        let Problem { compiled: Compiled { analysis, .. }, graph, .. } = problem;
        let start = problem.start.map(|nodes| Vec::from_iter(nodes.iter().copied().map(index)));
        let ports = graph.types().tentacles(analysis.start).iter().enumerate();
        let spare_ports = ports.filter(|&(at, _)| start.is_none() && analysis.start_can_skip(at));
        let spare_types = spare_ports.map(|(_, ty)| ty).chain(&analysis.spare_types).copied();
        let named = graph.types().named_nodes().map(|(name, _)| index(graph.node_named(name)));
        let context = Context {
            pinned: start.clone().unwrap_or_default(),
            numerals: analysis.numerals.iter().map(|&it| index(graph.node_of_number(it))).collect(),
            immortal: named.collect(),
            spare_types: spare_types.chain(graph.types().number_type()).collect(),
        };
        let (residue, ids) = Residue::load(graph);
        Self { problem, start, context, ids, residue, is_in_doubt: false }
    }

    /// Never [`Verdict::Unknown`] for want of budget.
    pub(super) fn run(&mut self, budget: &mut Budget) -> Result<Verdict, Spent> {
        let normal = &self.problem.compiled.normal;
        let mut guess = std::mem::take(&mut self.residue);
        let found = self.guess(&mut guess, budget);
        self.residue = guess;
        if let Some(found) = found? {
            return Ok(Verdict::Member(found));
        }

        let (mut residue, _) = Residue::load(self.problem.graph);
        let is_final = self.reduce_safely(&mut residue, budget);
        if residue.edges.len() < self.residue.edges.len() {
            self.residue = residue.clone();
        }
        if residue.edges.len() > 1 {
            if is_final {
                return Ok(Verdict::NotMember);
            }
            for reverse in [false, true] {
                let mut guess = residue.clone();
                sort_downstream_first(normal, &mut guess);
                if reverse {
                    guess.edges.reverse();
                }
                if let Some(found) = self.guess(&mut guess, budget)? {
                    return Ok(Verdict::Member(found));
                }
            }
        }
        if residue.edges.len() > FEW_EDGES && normal.is_whole {
            match self.use_lemmas(PROOF_STEPS_PER_EDGE * residue.edges.len() as u64, budget) {
                Verdict::Unknown => {}
                verdict => return Ok(verdict),
            }
        }
        self.search(residue, budget)
    }

    /// Makes whatever reductions it meets, those that assume the fewest empty subtrees first.
    fn guess(
        &mut self,
        residue: &mut Residue,
        budget: &mut Budget,
    ) -> Result<Option<Found>, Spent> {
        let compiled @ Compiled { analysis, normal, .. } = self.problem.compiled;
        let lookahead = Lookahead::new(analysis, normal, residue, self.start.as_deref());
        let mut enabled = vec![false; normal.reductions.len()];
        let mut count = 0;
        for tier in normal.reductions.chunk_by(|a, b| a.erasures == b.erasures) {
            count += tier.len();
            enabled[..count].fill(true);
            let pass = Pass { lookahead: lookahead.as_ref(), ..self.pass(compiled, &enabled) };
            // A guess that is cut short is only a worse guess.
            let _ = reduce(pass, residue);
        }
        if residue.edges.len() > 1 {
            return Ok(None);
        }
        let tokens = self.chart(compiled, residue, budget)?;
        Ok(tokens.and_then(|tokens| self.accept(&tokens)))
    }

    /// Makes the reductions that cannot be a mistake. Returns whether no other one can apply.
    pub(super) fn reduce_safely(&self, residue: &mut Residue, budget: &mut Budget) -> bool {
        let grammar = self.problem.compiled;
        if !grammar.normal.is_whole {
            return false;
        }
        let applicable = &safety::applicable(&grammar.normal, residue);
        let overlaps = Overlaps { grammar, applicable, spare_types: &self.context.spare_types };
        let steps = PROOF_STEPS_PER_EDGE * residue.edges.len() as u64;
        let proof = budget.lend(steps, |budget| safety::safe(overlaps, budget));
        proof.is_ok_and(|safe| {
            reduce(self.pass(grammar, &safe), residue).is_ok() && safe == *applicable
        })
    }

    /// Reduces the whole graph by completions that take at most `steps` each.
    pub(super) fn use_lemmas(&self, steps: u64, budget: &mut Budget) -> Verdict {
        let analysis = &self.problem.compiled.analysis;
        for loops in [Loops::Skip, Loops::Generalise] {
            let (residue, _) = Residue::load(self.problem.graph);
            let spare_types = &self.context.spare_types;
            let completed = budget
                .lend(steps, |budget| complete(analysis, &residue, spare_types, loops, budget));
            match self.reduce_with_lemmas(&completed, residue) {
                Verdict::Unknown if !completed.is_confluent => {}
                verdict => return verdict,
            }
        }
        Verdict::Unknown
    }

    fn reduce_with_lemmas(&self, completed: &Completed, mut residue: Residue) -> Verdict {
        let original = &self.problem.compiled.analysis;
        let Completed { grammar, applicable, is_confluent } = completed;
        let pass = Pass { is_balanced: true, ..self.pass(grammar, applicable) };
        let is_final = reduce(pass, &mut residue).is_ok() && *is_confluent;
        let budget = &mut Budget::new(ELIMINATION_STEPS_PER_EDGE * (self.ids.len() as u64 + 500));
        let tokens =
            if residue.edges.len() > 1 { Ok(None) } else { self.chart(grammar, &residue, budget) };
        match tokens {
            Ok(None) if is_final => Verdict::NotMember,
            Ok(Some(tokens)) => {
                let tokens = eliminate(original, &grammar.analysis, &tokens, budget).ok().flatten();
                tokens.and_then(|it| self.accept(&it)).map_or(Verdict::Unknown, Verdict::Member)
            }
            _ => Verdict::Unknown,
        }
    }

    /// The chart, unless some step may yet borrow a node.
    pub(super) fn search(
        &mut self,
        residue: Residue,
        budget: &mut Budget,
    ) -> Result<Verdict, Spent> {
        let normal = &self.problem.compiled.normal;
        let mut reductions = normal.reductions.iter().zip(safety::applicable(normal, &residue));
        let may_borrow = reductions.any(|(it, applies)| applies && !it.borrowed.is_empty());
        self.is_in_doubt = !normal.is_whole && self.problem.compiled.analysis.is_contextual();
        if may_borrow {
            return self.backtrack(residue, budget);
        }
        let found = self.finish(&residue, budget)?;
        Ok(self.conclude(found))
    }

    pub(super) fn backtrack(
        &mut self,
        mut residue: Residue,
        budget: &mut Budget,
    ) -> Result<Verdict, Spent> {
        let (normal, context) = (&self.problem.compiled.normal, self.context.clone());
        let finish = |residue: &Residue, budget: &mut Budget| self.finish(residue, budget);
        let found = backtrack::search(normal, &context, &mut residue, budget, finish)?;
        Ok(self.conclude(found))
    }

    fn finish(&mut self, residue: &Residue, budget: &mut Budget) -> Result<Option<Found>, Spent> {
        let tokens = self.chart(self.problem.compiled, residue, budget)?;
        let found = tokens.as_ref().and_then(|tokens| self.accept(tokens));
        self.is_in_doubt |= tokens.is_some() && found.is_none();
        Ok(found)
    }

    fn conclude(&self, found: Option<Found>) -> Verdict {
        let otherwise = if self.is_in_doubt { Verdict::Unknown } else { Verdict::NotMember };
        found.map_or(otherwise, Verdict::Member)
    }

    fn pass<'p>(&'p self, compiled: &'p Compiled, enabled: &'p [bool]) -> Pass<'p> {
        let Compiled { normal, plan, .. } = compiled;
        Pass { normal, plan, enabled, context: &self.context, lookahead: None, is_balanced: false }
    }

    /// A whole derivation, whose top the chart finds from the residue.
    fn chart(
        &self,
        compiled: &Compiled,
        residue: &Residue,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Token>>, Spent> {
        let edges = residue.chart_input(&compiled.analysis, &compiled.normal);
        // One edge of the start type needs no search for the start nodes.
        let own_nodes = match &edges[..] {
            [edge] if edge.ty == compiled.analysis.start => Some(edge.nodes.clone()),
            _ => None,
        };
        let root = Root::Start(self.start.as_deref().or(own_nodes.as_deref()));
        let top = chart::derive(&compiled.analysis, edges, root, budget)?;
        top.map(|top| unfold(compiled, residue, top, self.ids.len(), budget)).transpose()
    }

    /// Fails only if the grammar is contextual, and no order is found for the steps.
    fn accept(&self, tokens: &[Token]) -> Option<Found> {
        let Problem { grammar, compiled: Compiled { analysis, .. }, graph, start } = self.problem;
        let vertices = tokens.iter().map(|&token| match token {
            Token::Apply(skeleton) => Derived::Refined(analysis.productions[skeleton as usize]),
            Token::Edge(number) => Derived::Leaf(self.ids[number as usize]),
            Token::Erase(_) => unreachable!("erasures are unfolded"),
        });
        let vertices: Vec<Derived> = vertices.collect();
        debug_assert_eq!(
            vertices.iter().filter(|vertex| matches!(vertex, Derived::Leaf(_))).count(),
            graph.edge_count(),
            "the leaves are the graph"
        );
        let images = match analysis.is_contextual() {
            true => schedule(grammar, graph, (analysis.start, start), &vertices)?,
            false => Vec::new(),
        };
        Some(Found { vertices, images })
    }
}

fn reduce(pass: Pass<'_>, residue: &mut Residue) -> Result<(), Spent> {
    pass.run(residue, &mut Budget::new(FREE_STEPS_PER_EDGE * residue.edges.len() as u64))
}
