//! The solver against trying every solution, on seeded random circuits.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::{Methods, Price, Problem, Solver, Tag};
use crate::Options;
use crate::logic::ground::Literal;
use crate::planner::NEVER;
use crate::planner::clock::Clock;

fn random_problem(random: &mut Rng) -> Problem {
    let (mut problem, mut literals) = (Problem::default(), Vec::new());
    for _ in 0..random.usize(1..6) {
        let mut costs = Vec::from_iter((0..random.usize(1..4)).map(|_| random.u64(1..5)));
        costs.push(0);
        costs.sort_unstable();
        let choices = problem.add_site(costs.into_iter().map(|cost| Price { cost, removed: 0 }));
        literals.extend(choices.map(|choice| problem.literal(choice)));
    }
    for index in 0..random.usize(1..10) {
        let term = |random: &mut Rng| -> (Literal, i128) {
            let literal = literals[random.usize(..literals.len())];
            (if random.u8(..3) == 0 { !literal } else { literal }, random.i128(1..4))
        };
        let terms = Vec::from_iter((0..random.usize(1..5)).map(|_| term(random)));
        let least = random.i128(1..=terms.iter().map(|it| it.1).sum::<i128>() / 2 + 1);
        let gate = problem.circuit.at_least(terms, least).unwrap();
        literals.push(gate);
        if random.bool() {
            problem.require(gate, Tag { family: index % 2, index });
        }
    }
    problem
}

fn least_cost(problem: &Problem) -> u64 {
    let mut solutions = vec![Vec::new()];
    for site in &problem.sites {
        let longer = |start: &Vec<usize>| {
            Vec::from_iter(site.clone().map(|it| [&start[..], &[it]].concat()))
        };
        solutions = solutions.iter().flat_map(longer).collect();
    }
    let sound = solutions.iter().filter(|it| problem.unmet(it).next().is_none());
    sound.map(|it| problem.price(it).cost).min().unwrap_or(NEVER)
}

#[test]
fn bounds_and_solutions_agree_with_trying_every_solution() {
    let options = Options::new().timeout(Duration::from_secs(600));
    let (mut impossible, mut forced, mut open) = (0, 0, 0);
    for seed in 0..3000 {
        let mut problem = random_problem(&mut Rng::with_seed(seed));
        let (least, mut clock) = (least_cost(&problem), Clock::new(&options, Instant::now()));
        let propagated = problem.cheapest_left().map_or(NEVER, |it| problem.price(&it).cost);
        assert!(propagated <= least && problem.landmark_bound() <= least, "seed {seed}");
        impossible += usize::from(least == NEVER);
        forced += usize::from(0 < propagated && propagated < NEVER);
        open += usize::from(propagated < least);

        problem.merge_switches();
        problem.merge_cliques(&mut clock).unwrap();
        let mut solver = Solver::new(&problem, |_| true, &mut clock);
        solver
            .run(Methods { local_search: true, integer_program: true }, NEVER, &mut clock)
            .unwrap();
        let found = solver.solution().filter(|it| problem.unmet(it).next().is_none());
        let cost = found.map_or(NEVER, |it| problem.price(&it).cost);
        assert_eq!((solver.bound(), cost), (least, least), "seed {seed}");
    }
    assert!(impossible.min(forced).min(open) > 100, "{impossible}, {forced}, {open}");
}
