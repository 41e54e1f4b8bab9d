//! Grounding a problem, only as far as the solver's assignments make necessary.
//!
//! A quantifier applied to terms is a variable, and gets its meaning when an assignment first makes
//! it true. An assignment that asks for nothing new describes a graph that solves the problem.
//!
//! - In a *bounded* search the context is a fixed number of edges whose types the solver chooses,
//!   and a quantifier is a junction over them.
//! - In an *unbounded* search each ∃ makes an edge of its own, its witness, on new terms; each ∀ is
//!   instantiated on the witnesses that fit it. Every clause follows from the Skolem form of the
//!   problem, so a contradiction holds for graphs of every size.

use std::collections::BTreeMap;

use adr_graph::{EdgeType, NodeType};
use batsat::Lit;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::equality::{Equality, Term};
use super::problem::{Body, Problem, Quantifier};
use super::sat::Sat;
use crate::formula::expr::Constant;

pub(super) type Terms = SmallVec<[Term; 4]>;

/// A graph and a step on it.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    /// The type and nodes of each edge. The replaced edge is the first.
    pub(super) edges: Vec<(EdgeType, Terms)>,
    pub(super) arguments: Terms,
    pub(super) constants: Vec<(Term, Constant)>,
}

pub(super) enum Answer {
    Solved(Solution),
    Impossible,
    OutOfWork,
}

pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    bounded: bool,
    sat: Sat,
    equality: Equality,
    /// The edges that may exist. The replaced edge is the first, and the rest are the context.
    edges: Vec<Candidate>,
    /// The edges of a bounded context, by type.
    choices: BTreeMap<EdgeType, Vec<usize>>,
    calls: IndexMap<(usize, Terms), Call, FxBuildHasher>,
    /// The environment of the assertions.
    given: Terms,
    propositions: FxHashMap<(usize, Terms), Lit>,
    /// The (call, witness) pairs that have been instantiated.
    instantiated: FxHashSet<(usize, usize)>,
}

const REPLACED: usize = 0;

#[derive(Clone)]
struct Candidate {
    ty: EdgeType,
    nodes: Terms,
    present: Lit,
}

#[derive(Clone, Copy)]
struct Call {
    literal: Lit,
    expanded: bool,
}

/// Context edges by type, and by type with the node on one tentacle.
type Index = FxHashMap<(EdgeType, Option<(usize, Term)>), Vec<usize>>;

impl<'a> Search<'a> {
    /// A search among all graphs.
    pub(super) fn unbounded(problem: &'a Problem<'a>) -> Self {
        let (sat, mut equality) = (Sat::new(), Equality::default());
        let passed = problem.production.given().len();
        let given: Terms = (0..passed + problem.constants.len()).map(|_| equality.term()).collect();
        let mut nodes = Terms::from_slice(&given[..problem.production.arity()]);
        nodes.extend(problem.counts.then(|| equality.term()));
        let (ty, present) = (problem.production.left(), sat.constant(true));
        let mut search = Self {
            problem,
            bounded: false,
            sat,
            equality,
            edges: vec![Candidate { ty, nodes, present }],
            given: given.clone(),
            propositions: FxHashMap::default(),
            choices: BTreeMap::new(),
            calls: IndexMap::default(),
            instantiated: FxHashSet::default(),
        };
        for (index, &constant) in given.iter().enumerate().skip(passed) {
            given[passed..index].iter().for_each(|&other| search.keep_apart(constant, other));
        }
        for assertion in &problem.assertions {
            let literal = search.body(assertion, &given);
            search.sat.clause([literal]);
        }
        search
    }

    /// A search among the graphs of at most `size` edges, the replaced one included.
    pub(super) fn bounded(problem: &'a Problem<'a>, size: usize) -> Self {
        let mut search = Self { bounded: true, ..Self::unbounded(problem) };
        let types = problem.wanted_types();
        // `reaches[t]`: the edge exists, and has type number t or a later one. It never goes down
        // from one edge to the next, which spares the solver their permutations.
        let mut previous = vec![search.sat.constant(false); types.len()];
        for _ in 1..size {
            let mut reaches: Vec<Lit> = types.iter().map(|_| search.sat.variable()).collect();
            reaches.push(search.sat.constant(false));
            let mut terms = FxHashMap::default();
            for (number, &ty) in types.iter().enumerate() {
                let (this, later) = (reaches[number], reaches[number + 1]);
                let present = search.sat.variable();
                search.sat.clause([!later, this]);
                search.sat.clause([!previous[number], this]);
                search.sat.clause([!this, later, present]);
                search.sat.imply(present, false, vec![this, !later]);
                search.add_choice(ty, present, &mut terms);
            }
            previous = reaches;
        }
        search
    }

    /// The choices for one edge exclude each other, so they can share their `terms`.
    fn add_choice(
        &mut self,
        ty: EdgeType,
        present: Lit,
        terms: &mut FxHashMap<(usize, NodeType), Term>,
    ) {
        let tentacles = self.problem.production.types().tentacles(ty).iter().copied().enumerate();
        let nodes = tentacles
            .map(|tentacle| *terms.entry(tentacle).or_insert_with(|| self.equality.term()))
            .collect();
        self.choices.entry(ty).or_default().push(self.edges.len());
        self.add_candidate(ty, nodes, present);
    }

    /// Where edges have identities, no edge of the context has that of the replaced one.
    fn add_candidate(&mut self, ty: EdgeType, mut nodes: Terms, present: Lit) {
        if self.problem.counts {
            let arity = self.problem.production.types().tentacles(ty).len();
            nodes.resize_with(arity + 1, || self.equality.term());
            self.keep_apart(
                nodes[arity],
                self.edges[REPLACED].nodes[self.problem.production.arity()],
            );
        }
        self.edges.push(Candidate { ty, nodes, present });
    }

    fn keep_apart(&mut self, a: Term, b: Term) {
        let apart = self.equality.literal(&mut self.sat, a, b, false);
        self.sat.clause([apart]);
    }

    pub(super) fn work(&self) -> u64 {
        self.sat.work()
    }

    /// Searches until the work so far reaches `limit`. It can be resumed with a higher one.
    pub(super) fn run(&mut self, limit: u64) -> Answer {
        while let Some(satisfiable) = self.sat.solve(limit) {
            if !satisfiable {
                return Answer::Impossible;
            }
            let Some(classes) = self.equality.classes(&mut self.sat) else { continue };
            let context = self.context(&classes);
            if !self.refine(&context, &classes, limit) {
                return Answer::Solved(self.solution(context, &classes));
            }
        }
        Answer::OutOfWork
    }

    fn solution(&self, context: Context, classes: &[Term]) -> Solution {
        let production = self.problem.production;
        let mut edges = vec![self.edges[REPLACED].resolved(classes)];
        edges.extend(context.into_keys());
        edges
            .iter_mut()
            .for_each(|(ty, nodes)| nodes.truncate(production.types().tentacles(*ty).len()));
        let mut given = self.given[production.arity()..].iter().map(|&term| classes[term]);
        let arguments = given.by_ref().take(production.parameters().len()).collect();
        Solution {
            edges,
            arguments,
            constants: given.zip(self.problem.constants.clone()).collect(),
        }
    }

    /// The context in the last assignment, each edge with the first candidate that stands for it.
    fn context(&mut self, classes: &[Term]) -> Context {
        let mut context = Context::default();
        for (index, edge) in self.edges.iter().enumerate().skip(REPLACED + 1) {
            if self.sat.holds(edge.present) {
                self.sat.charge(1 + edge.nodes.len());
                context.entry(edge.resolved(classes)).or_insert(index);
            }
        }
        context
    }

    /// Adds what the last assignment relies on and has no clauses for. False if there is nothing.
    fn refine(&mut self, context: &Context, classes: &[Term], limit: u64) -> bool {
        let index = if self.bounded { Index::default() } else { index(context) };
        let mut refined = false;
        for number in 0..self.calls.len() {
            let call = self.calls[number];
            if self.work() >= limit {
                return true;
            }
            if !self.sat.holds(call.literal) {
                continue;
            }
            if !call.expanded {
                self.expand(number);
                refined = true;
            }
            refined |= self.instantiate(number, &index, classes, limit);
        }
        refined
    }

    /// Makes a call imply its junction over the edges that are known in advance, and its witness.
    fn expand(&mut self, number: usize) {
        let (quantifier, arguments, literal) = self.call(number);
        self.calls[number].expanded = true;
        let mut edges = self.choices.get(&quantifier.ty).cloned().unwrap_or_default();
        edges.extend(quantifier.sees_replaced_edge.then_some(REPLACED));
        if quantifier.any && !self.bounded {
            edges.push(self.add_witness(quantifier, arguments.clone()));
        }
        let parts = edges.iter().map(|&edge| self.instance(quantifier, &arguments, edge)).collect();
        self.sat.imply(literal, quantifier.any, parts);
    }

    fn add_witness(&mut self, quantifier: &Quantifier, mut environment: Terms) -> usize {
        let nodes = quantifier.tentacles.iter().map(|&var| {
            if var == environment.len() {
                environment.push(self.equality.term());
            }
            environment[var]
        });
        let nodes = nodes.collect();
        let present = self.sat.variable();
        self.add_candidate(quantifier.ty, nodes, present);
        self.edges.len() - 1
    }

    /// Instantiates a ∀ on the witnesses that fit it. False if it had met them all.
    fn instantiate(&mut self, number: usize, index: &Index, classes: &[Term], limit: u64) -> bool {
        let (quantifier, arguments, literal) = self.call(number);
        if quantifier.any {
            return false;
        }
        let known = (quantifier.tentacles.iter().enumerate())
            .find_map(|(position, &var)| Some((position, classes[*arguments.get(var)?])));
        let mut refined = false;
        for &edge in index.get(&(quantifier.ty, known)).into_iter().flatten() {
            self.sat.charge(1 + quantifier.tentacles.len());
            if self.work() >= limit {
                return true;
            }
            let (_, equations) = fit(quantifier, &arguments, &self.edges[edge].nodes);
            if equations.iter().all(|&(a, b)| classes[a] == classes[b])
                && self.instantiated.insert((number, edge))
            {
                let instance = self.instance(quantifier, &arguments, edge);
                self.sat.clause([!literal, instance]);
                refined = true;
            }
        }
        refined
    }

    /// For ∃: the edge is present, fits, and satisfies the body. For ∀: it does if it is and fits.
    fn instance(&mut self, quantifier: &Quantifier, arguments: &[Term], edge: usize) -> Lit {
        let (any, edge) = (quantifier.any, &self.edges[edge]);
        let (environment, equations) = fit(quantifier, arguments, &edge.nodes);
        let mut parts = vec![if any { edge.present } else { !edge.present }];
        for (a, b) in equations {
            parts.push(self.equality.literal(&mut self.sat, a, b, any));
        }
        parts.push(self.body(&quantifier.body, &environment));
        self.sat.gate(!any, parts)
    }

    fn body(&mut self, body: &Body, environment: &[Term]) -> Lit {
        match body {
            Body::Compare { x, y, equal } => {
                self.equality.literal(&mut self.sat, environment[*x], environment[*y], *equal)
            }
            Body::Junction { any, parts } => {
                let parts = parts.iter().map(|part| self.body(part, environment)).collect();
                self.sat.gate(*any, parts)
            }
            Body::Call { quantifier, arguments } => {
                self.sat.charge(arguments.len());
                let key = (*quantifier, arguments.iter().map(|&var| environment[var]).collect());
                let new = || Call { literal: self.sat.variable(), expanded: false };
                self.calls.entry(key).or_insert_with(new).literal
            }
            Body::Opaque { proposition, arguments, holds } => {
                let key = (*proposition, arguments.iter().map(|&var| environment[var]).collect());
                let literal = *self.propositions.entry(key).or_insert_with(|| self.sat.variable());
                if *holds { literal } else { !literal }
            }
        }
    }

    fn call(&self, number: usize) -> (&'a Quantifier, Terms, Lit) {
        let (quantifier, arguments) = &self.calls.keys()[number];
        (&self.problem.quantifiers[*quantifier], arguments.clone(), self.calls[number].literal)
    }
}

type Context = IndexMap<(EdgeType, Terms), usize, FxBuildHasher>;

impl Candidate {
    fn resolved(&self, classes: &[Term]) -> (EdgeType, Terms) {
        (self.ty, self.nodes.iter().map(|&term| classes[term]).collect())
    }
}

fn index(context: &Context) -> Index {
    let mut index = Index::default();
    for ((ty, nodes), &edge) in context {
        for tentacle in nodes.iter().copied().enumerate().map(Some).chain([None]) {
            index.entry((*ty, tentacle)).or_default().push(edge);
        }
    }
    index
}

/// The environment of a quantifier's body at an edge, and the equations by which the edge fits.
fn fit(
    quantifier: &Quantifier,
    arguments: &[Term],
    nodes: &[Term],
) -> (Terms, SmallVec<[(Term, Term); 4]>) {
    let (mut environment, mut equations) = (Terms::from_slice(arguments), SmallVec::new());
    for (&var, &node) in quantifier.tentacles.iter().zip(nodes) {
        match environment.get(var) {
            Some(&known) => equations.push((known, node)),
            None => environment.push(node),
        }
    }
    (environment, equations)
}
