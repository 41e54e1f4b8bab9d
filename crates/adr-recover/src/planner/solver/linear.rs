//! A problem as an integer program, for `microlp`.
//!
//! Each choice is a 0–1 variable. A gate is a further variable that can be positive only if the gate
//! is true. The arithmetic is in floating point, so rows are scaled and rounded only ever to allow
//! more, and a solution is checked exactly before it is believed.

use std::time::{Duration, Instant};

use microlp::{
    ComparisonOp, Error, OptimizationDirection, ResumeOptions, SolveOptions, SolveOutcome, Variable,
};
use rustc_hash::FxHashMap;

use super::problem::{Problem, Row};
use crate::Limit;
use crate::logic::ground::Literal;
use crate::planner::clock::Clock;

/// The solver is stopped this often, so that the clock can be read.
const SLICE: Duration = Duration::from_millis(25);

/// A weight is rounded up to this share of the largest in its row.
const LEAST_WEIGHT: f64 = 1e-6;

/// What a bound may be off by, relative to its size.
const TOLERANCE: f64 = 1e-7;

/// A pivot costs one unit of work for so many of the program's entries.
const ENTRIES_PER_WORK: u64 = 100;

pub(super) struct Program {
    program: microlp::Problem,
    /// The variable of each choice. The default of a site with two choices has none.
    choices: Vec<Option<Variable>>,
    /// The objective is the cost divided by this.
    unit: f64,
    entries: u64,
    outcome: Option<SolveOutcome>,
    longest_slice: Duration,
}

/// What a program has shown so far.
#[derive(Default)]
pub(super) struct Findings {
    /// `NEVER` if there is no solution.
    pub(super) bound: u64,
    pub(super) solution: Option<Vec<usize>>,
    /// Whether it has nothing more to show.
    pub(super) is_final: bool,
}

/// A constant and multiples of variables.
#[derive(Clone, Default)]
struct Affine(f64, Vec<(Variable, f64)>);

struct Encoder<'p> {
    problem: &'p Problem,
    program: Program,
    is_integral: bool,
    gates: FxHashMap<Literal, Affine>,
}

impl Program {
    /// Unless it `is_integral`, it is only the linear relaxation.
    pub(super) fn new(problem: &Problem, is_integral: bool) -> Self {
        let program = microlp::Problem::new(OptimizationDirection::Minimize);
        let unit = (problem.dearest() as f64 / 1e4).max(1.0);
        let program = Self {
            program,
            choices: Vec::new(),
            unit,
            entries: 0,
            outcome: None,
            longest_slice: Duration::ZERO,
        };
        let mut encoder = Encoder { problem, program, is_integral, gates: FxHashMap::default() };
        encoder.add_sites();
        for requirement in &problem.requirements {
            encoder.add_row(&problem.row(requirement.literal), Affine(1.0, Vec::new()));
        }
        encoder.program
    }

    /// Goes on until `last_work`, or until nothing could cost less than `enough`.
    pub(super) fn run(
        &mut self,
        problem: &Problem,
        enough: u64,
        last_work: u64,
        clock: &mut Clock<'_>,
    ) -> Result<Findings, Limit> {
        loop {
            clock.check()?;
            if self.longest_slice > 2 * SLICE && self.longest_slice > clock.time_left() {
                return Ok(Findings { is_final: true, ..Findings::default() });
            }
            let (pivots, started) =
                (self.outcome.as_ref().map_or(0, |it| it.stats().lp_iterations), Instant::now());
            let outcome = match self.slice() {
                Ok(outcome) => outcome,
                Err(error) => {
                    let bound = if error == Error::Infeasible { crate::planner::NEVER } else { 0 };
                    return Ok(Findings { bound, solution: None, is_final: true });
                }
            };
            self.longest_slice = self.longest_slice.max(started.elapsed());
            let pivots = 1 + outcome.stats().lp_iterations.saturating_sub(pivots);
            clock.work += pivots * (2 + self.entries / ENTRIES_PER_WORK);
            let findings = self.read(problem, &outcome);
            self.outcome = Some(outcome);
            if findings.is_final || findings.bound >= enough || clock.work >= last_work {
                return Ok(findings);
            }
        }
    }

    fn slice(&mut self) -> Result<SolveOutcome, Error> {
        let (mut first, mut next) = (SolveOptions::default(), ResumeOptions::default());
        (first.time_limit, next.time_limit) = (Some(SLICE), Some(SLICE));
        match self.outcome.take() {
            Some(outcome) => outcome.resume_with(next),
            None => self.program.solve_with(first),
        }
    }

    fn read(&self, problem: &Problem, outcome: &SolveOutcome) -> Findings {
        let (solution, is_final) = (outcome.solution(), outcome.is_optimal());
        let optimum = solution.filter(|_| is_final).map(|it| it.objective());
        let bound = optimum.or(outcome.stats().best_bound).unwrap_or(0.0) * self.unit;
        let solution = solution.map(|solution| {
            let is_made = |&choice: &usize| {
                self.choices[choice].is_some_and(|it| solution.var_value(it) > 0.5)
            };
            problem
                .sites
                .iter()
                .map(|site| site.clone().find(is_made).unwrap_or(site.start))
                .collect()
        });
        Findings {
            bound: (bound - TOLERANCE * (bound.abs() + 1e3 * self.unit)).ceil().max(0.0) as u64,
            solution: solution.filter(|it: &Vec<usize>| problem.unmet(it).next().is_none()),
            is_final,
        }
    }
}

impl Encoder<'_> {
    fn add_sites(&mut self) {
        for site in &self.problem.sites {
            for choice in site.clone() {
                let cost = self.problem.choices[choice].price.cost as f64 / self.program.unit;
                let variable =
                    (site.len() > 2 || choice > site.start).then(|| self.variable(cost, true));
                self.program.choices.push(variable);
            }
            if site.len() > 2 {
                let all = self.program.choices[site.clone()].iter().flatten().map(|&it| (it, 1.0));
                self.program.program.add_constraint(all.collect::<Vec<_>>(), ComparisonOp::Eq, 1.0);
                self.program.entries += site.len() as u64;
            }
        }
    }

    /// Σ weight · literal ≥ least · `wanted`
    fn add_row(&mut self, row: &Row, wanted: Affine) {
        let scale = row.terms.iter().map(|term| term.1).max().unwrap_or(1).max(1) as f64;
        let mut sum = Affine::default();
        for &(literal, weight) in &row.terms {
            sum.add(&self.value(literal), (weight as f64 / scale).max(LEAST_WEIGHT));
        }
        sum.add(&wanted, -(row.least as f64) / scale);
        sum.1.sort_by_key(|term| term.0.idx());
        let merged = sum
            .1
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|it| it.1).sum()));
        let terms: Vec<(Variable, f64)> =
            merged.filter(|term: &(Variable, f64)| term.1 != 0.0).collect();
        self.program.entries += terms.len() as u64;
        // A sum of many weights is off by a little.
        let slack = if scale > 1.0 { 1e-9 * (1.0 + sum.0.abs()) } else { 0.0 };
        self.program.program.add_constraint(terms, ComparisonOp::Ge, -sum.0 - slack);
    }

    /// Something between 0 and 1 that is 0 if the literal is false, and may be 1 if it is true.
    fn value(&mut self, literal: Literal) -> Affine {
        if let Some(exact) = self.exact(literal) {
            return exact;
        } else if let Some(known) = self.gates.get(&literal) {
            return known.clone();
        }
        let row = self.problem.row(literal);
        let is_simple = row.is_clause() || row.is_conjunction();
        let gate = Affine(0.0, vec![(self.variable(0.0, !is_simple), 1.0)]);
        if row.is_conjunction() {
            let each =
                row.terms.iter().map(|term| Row { terms: vec![(term.0, 1)], least: 1, total: 1 });
            each.for_each(|part| self.add_row(&part, gate.clone()));
        } else {
            self.add_row(&row, gate.clone());
        }
        self.gates.insert(literal, gate.clone());
        gate
    }

    /// A choice needs no gate, and nor does "one of these" at one site: it is their sum.
    fn exact(&self, literal: Literal) -> Option<Affine> {
        let problem = self.problem;
        let mut sum = Affine(f64::from(literal.wire() == 0), Vec::new());
        if let Some(gate) = problem.circuit.gate(literal.wire()) {
            let site = |it: Literal| {
                Some(
                    problem.choices[problem.choice_at(it.wire()).filter(|_| !it.is_negated())?]
                        .site,
                )
            };
            let first = site(gate.terms()[0].0).filter(|_| gate.least() == 1)?;
            for &(term, _) in gate.terms() {
                sum.add(&self.exact(term).filter(|_| site(term) == Some(first))?, 1.0);
            }
        } else if let Some(choice) = problem.choice_at(literal.wire()) {
            sum = match self.program.choices[choice] {
                Some(variable) => Affine(0.0, vec![(variable, 1.0)]),
                None => Affine(1.0, vec![(self.program.choices[choice + 1]?, -1.0)]),
            };
        }
        let mut value = Affine(f64::from(literal.is_negated()), Vec::new());
        value.add(&sum, if literal.is_negated() { -1.0 } else { 1.0 });
        Some(value)
    }

    fn variable(&mut self, cost: f64, is_binary: bool) -> Variable {
        let program = &mut self.program.program;
        if is_binary && self.is_integral {
            program.add_binary_var(cost)
        } else {
            program.add_var(cost, (0.0, 1.0))
        }
    }
}

impl Affine {
    fn add(&mut self, other: &Self, times: f64) {
        self.0 += other.0 * times;
        self.1.extend(other.1.iter().map(|&(variable, weight)| (variable, weight * times)));
    }
}
