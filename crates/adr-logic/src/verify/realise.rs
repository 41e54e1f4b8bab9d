//! From a solution that ignores arithmetic and paths to a real counterexample, by guessing.
//!
//! Each guess gives the numbers other values and adds a few edges. Only a replay makes it an answer,
//! and the guesses are the same on every run.

use adr_graph::{EdgeType, NodeType};

use super::equality::Term;
use super::ground::Solution;
use super::problem::Problem;
use super::{Claim, Counterexample};
use crate::formula::expr::Constant;

const GUESSES: u64 = 4000;

/// What one guess costs, in units of effort.
const GUESS_COST: u64 = 2000;

pub(super) fn realise(
    claim: &Claim<'_>,
    problem: &Problem<'_>,
    solution: Solution,
    effort: u64,
) -> Option<Counterexample> {
    let found = Counterexample::replayed(claim, solution.clone());
    // An argument must be live, which the solver does not know either.
    if found.is_some() || (problem.is_exact && solution.arguments.is_empty()) {
        debug_assert!(found.is_some(), "an exact solution refutes its claim: {solution:?}");
        return found;
    }
    let mut guesser = Guesser::new(claim);
    let mut guesses = 0..GUESSES.min(effort / GUESS_COST);
    guesses.find_map(|_| Counterexample::replayed(claim, guesser.vary(solution.clone())))
}

struct Guesser<'a> {
    claim: &'a Claim<'a>,
    /// The types worth adding.
    types: Vec<EdgeType>,
    numbers: Vec<i64>,
    state: u64,
}

impl<'a> Guesser<'a> {
    fn new(claim: &'a Claim<'a>) -> Self {
        let production = claim.production();
        let mut types: Vec<EdgeType> = claim.queries().flat_map(|it| it.reads()).copied().collect();
        let holds = |ty: &EdgeType| {
            production.parameters().any(|it| production.types().tentacles(*ty).contains(&it.1))
        };
        types.extend(production.types().edge_types().filter(holds).chain([production.left()]));
        let numerals = claim.queries().flat_map(|query| query.plan.numerals(&query.test));
        let near = numerals.flat_map(|n| [n, n.saturating_add(1), n.saturating_sub(1)]);
        Self { claim, types, numbers: near.chain([0, 1, 1, 2, 3, -1]).collect(), state: 1 }
    }

    fn vary(&mut self, mut solution: Solution) -> Solution {
        let production = self.claim.production();
        let types = production.types();
        let mut terms: Vec<(Term, NodeType)> = solution.terms(production).collect();
        for (term, constant) in &solution.constants {
            let ty = match constant {
                Constant::Number(_) => types.number_type(),
                Constant::Named(name) => types.named_node(name),
            };
            terms.extend(ty.map(|ty| (*term, ty)));
        }
        for _ in 0..self.below(5) {
            let ty = self.below(self.types.len());
            let (ty, mut nodes) = (self.types[ty], super::ground::Terms::new());
            for &wanted in types.tentacles(ty) {
                let known: Vec<Term> =
                    terms.iter().filter(|it| it.1 == wanted).map(|it| it.0).collect();
                let is_new = known.is_empty() || self.below(5) == 0 || types.is_number(wanted);
                nodes.push(if is_new {
                    Term::MAX / 2 + terms.len()
                } else {
                    known[self.below(known.len())]
                });
                terms.push((nodes[nodes.len() - 1], wanted));
            }
            solution.edges.push((ty, nodes));
        }
        for (term, _) in terms.into_iter().filter(|it| types.is_number(it.1)) {
            let value = self.below(self.numbers.len());
            solution.constants.push((term, Constant::Number(self.numbers[value])));
        }
        solution
    }

    /// A linear congruential generator, with Knuth's constants.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % bound
    }
}
