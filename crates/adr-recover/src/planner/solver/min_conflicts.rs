//! Local search: min-conflicts, with constraint weighting and a tabu list.
//!
//! It starts from the defaults. Each step draws an unmet requirement and makes the best change that
//! helps it, so the first steps are a greedy construction. When that change is no gain, the unmet
//! requirements get heavier. Once there is a solution, costing less than it is one more requirement.

use fastrand::Rng;

use super::assignment::{Assignment, IndexSet};
use super::problem::{Price, Problem};
use crate::Limit;
use crate::logic::ground::Literal;
use crate::planner::clock::Clock;

/// How many changes a step compares at most.
const SAMPLE: usize = 256;

/// What a typical step of a plan counts for while the cost is within the budget.
const THRIFT: f64 = 0.05;

const UPDATES_PER_WORK: u64 = 48;

#[derive(Debug)]
pub(super) struct MinConflicts {
    state: Assignment,
    random: Rng,
    cost: u64,
    /// What a typical choice costs.
    unit: f64,
    budget_weight: f64,
    /// The sites that are not at their defaults.
    moved: IndexSet,
    /// For each choice, the step from which it may be made again.
    tabu: Vec<u64>,
    steps: u64,
}

/// A site, and the choice to make there, or `None` for any other than the present one.
type Change = (usize, Option<usize>);

impl MinConflicts {
    pub(super) fn new(problem: &Problem) -> Self {
        let cheapest = problem.sites.iter().filter_map(|site| site.clone().nth(1));
        let costs = cheapest.map(|choice| problem.choices[choice].price.cost as f64);
        let mut costs: Vec<f64> = costs.filter(|&cost| cost > 0.0).collect();
        costs.sort_by(f64::total_cmp);
        Self {
            state: Assignment::new(problem),
            random: Rng::with_seed(0),
            cost: 0,
            unit: costs.get(costs.len() / 2).copied().unwrap_or(1.0),
            budget_weight: 1.0,
            moved: IndexSet::new(problem.sites.len()),
            tabu: vec![0; problem.choices.len()],
            steps: 0,
        }
    }

    /// The next solution that costs at most `budget`, if one turns up before `last_work`.
    pub(super) fn run(
        &mut self,
        problem: &Problem,
        budget: u64,
        last_work: u64,
        clock: &mut Clock<'_>,
    ) -> Result<Option<Vec<usize>>, Limit> {
        while !self.state.unmet.members.is_empty() || self.cost > budget {
            if clock.work >= last_work {
                return Ok(None);
            }
            self.step(problem, budget);
            clock.work += 1 + std::mem::take(&mut self.state.updates) / UPDATES_PER_WORK;
            if self.steps.is_multiple_of(32) {
                clock.check()?;
            }
        }
        Ok(Some(self.state.solution.clone()))
    }

    /// Goes to a solution, and gives each site the best choice that the others leave it.
    pub(super) fn polish(&mut self, problem: &Problem, solution: &[usize]) -> Vec<usize> {
        solution.iter().for_each(|&choice| self.choose(problem, choice));
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for site in self.moved.members.clone() {
                let old = self.state.solution[site];
                let price = |choice: usize| -> Price { problem.choices[choice].price };
                let mut cheaper =
                    problem.sites[site].clone().take_while(|&it| price(it) < price(old));
                let fits = cheaper.any(|choice| {
                    self.choose(problem, choice);
                    self.state.unmet.members.is_empty()
                });
                if !fits {
                    self.choose(problem, old);
                }
                improved |= fits;
            }
        }
        self.state.solution.clone()
    }

    fn step(&mut self, problem: &Problem, budget: u64) {
        self.steps += 1;
        let (unmet, mut changes) = (&self.state.unmet.members, Vec::new());
        let drawn = self.random.usize(..unmet.len() + usize::from(self.cost > budget));
        match unmet.get(drawn) {
            Some(&index) => {
                self.helpers(problem, problem.requirements[index].literal, &mut changes)
            }
            None => self.savings(problem, &mut changes),
        }
        let best = self.best_of(problem, &mut changes, budget);
        if best.is_none_or(|(score, _)| score >= 0.0) {
            self.stress(budget);
        }
        if let Some((_, choice)) = best {
            let old = self.state.solution[problem.choices[choice].site];
            self.tabu[old] = self.steps + self.random.u64(2..8);
            self.choose(problem, choice);
        }
    }

    /// Changes that bring a false literal nearer to being true.
    fn helpers(&mut self, problem: &Problem, literal: Literal, changes: &mut Vec<Change>) {
        let Some(gate) = problem.circuit.gate(literal.wire()) else {
            let change =
                |it: usize| (problem.choices[it].site, (!literal.is_negated()).then_some(it));
            return changes.extend(problem.choice_at(literal.wire()).map(change));
        };
        let (early, late) = gate.terms().split_at(self.random.usize(..gate.terms().len()));
        self.state.updates += gate.terms().len() as u64 / 4;
        for &(term, _) in late.iter().chain(early) {
            let term = if literal.is_negated() { !term } else { term };
            if !term.value(&self.state.wires) {
                self.helpers(problem, term, changes);
                if changes.len() >= SAMPLE {
                    return;
                }
            }
        }
    }

    /// Changes that cost less.
    fn savings(&mut self, problem: &Problem, changes: &mut Vec<Change>) {
        let (moved, start) = (&self.moved.members, self.random.usize(..));
        for offset in 0..moved.len().min(SAMPLE / 4) {
            let site =
                moved[(start % moved.len() + offset * (1 + moved.len() / SAMPLE)) % moved.len()];
            let (first, present) = (problem.sites[site].start, self.state.solution[site]);
            let cost = |choice: usize| problem.choices[choice].price.cost;
            let options = [first, self.random.usize(first..present)].into_iter();
            changes
                .extend(options.filter(|&it| cost(it) < cost(present)).map(|it| (site, Some(it))));
        }
    }

    /// The choice that lowers the penalty most, and by how much it changes.
    fn best_of(
        &mut self,
        problem: &Problem,
        changes: &mut Vec<Change>,
        budget: u64,
    ) -> Option<(f64, usize)> {
        // Those at one site go together, so that its present choice is taken back only once.
        changes.sort_unstable();
        changes.dedup();
        let mut sites: Vec<&[Change]> = changes.chunk_by(|a, b| a.0 == b.0).collect();
        self.random.shuffle(&mut sites);
        let (mut best, mut room, mut options) = (None, SAMPLE, Vec::new());
        for same in sites {
            let (all, old) = (problem.sites[same[0].0].clone(), self.state.solution[same[0].0]);
            options.clear();
            if same[0].1.is_some() {
                options.extend(same.iter().filter_map(|change| change.1));
            } else {
                let start = self.random.usize(..all.len());
                let others =
                    (0..all.len().min(SAMPLE)).map(|at| all.start + (start + at) % all.len());
                options.extend(others.chain((all.len() > SAMPLE).then_some(all.start)));
            }
            options.retain(|&choice| choice != old && self.tabu[choice] <= self.steps);
            self.state.penalty = -self.cost_penalty(self.cost, budget);
            self.state.flip::<false>(problem.literal(old).wire());
            let (base, rest) = (self.state.penalty, self.cost - problem.choices[old].price.cost);
            for &choice in &options {
                let (wire, price) = (problem.literal(choice).wire(), problem.choices[choice].price);
                self.state.penalty = base + self.cost_penalty(rest + price.cost, budget);
                self.state.flip::<false>(wire);
                if best.is_none_or(|(least, _)| self.state.penalty < least) {
                    best = Some((self.state.penalty, choice));
                }
                self.state.flip::<false>(wire);
            }
            self.state.flip::<false>(problem.literal(old).wire());
            let Some(left) = room.checked_sub(options.len()) else { break };
            room = left;
        }
        best
    }

    fn cost_penalty(&self, cost: u64, budget: u64) -> f64 {
        let excess = cost.saturating_sub(budget) as f64;
        (THRIFT * cost as f64 + self.budget_weight * excess) / self.unit
    }

    fn stress(&mut self, budget: u64) {
        let count = self.state.unmet.members.len();
        let start = self.random.usize(..count.max(1));
        for offset in 0..count.min(32) {
            self.state.stress(self.state.unmet.members[(start + offset) % count]);
        }
        self.budget_weight += f64::from(self.cost > budget);
    }

    fn choose(&mut self, problem: &Problem, choice: usize) {
        let site = problem.choices[choice].site;
        self.cost -= problem.choices[self.state.solution[site]].price.cost;
        self.cost += problem.choices[choice].price.cost;
        self.moved.set(site, choice != problem.sites[site].start);
        self.state.choose(problem, choice);
    }
}
