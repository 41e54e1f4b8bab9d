//! Solving each component with growing effort, until its best solution meets its bound.

use super::linear::Program;
use super::min_conflicts::MinConflicts;
use super::problem::Problem;
use crate::Limit;
use crate::planner::NEVER;
use crate::planner::clock::Clock;

/// The integer program looks at the time only once in a thousand pivots, so a component gets one
/// only if its size is within this much for each second of the timeout, and within these bounds.
const SIZE_PER_SECOND: f64 = 15_000.0;
const PROGRAM_SIZES: (f64, f64) = (4_000.0, 400_000.0);

/// For a larger component, sums of its constraints are tried first.
const SMALL: usize = 200;

/// For a larger component, so is each family of its constraints alone.
const LARGE: usize = 8_000;

/// Copying or reading a problem costs one unit of work for so much of its size.
pub(super) const SIZE_PER_WORK: usize = 16;

#[derive(Clone, Copy)]
pub(in crate::planner) struct Methods {
    pub(in crate::planner) local_search: bool,
    pub(in crate::planner) integer_program: bool,
}

/// The search for a cheapest solution of one problem. It can be paused and resumed.
pub(in crate::planner) struct Solver {
    defaults: Vec<usize>,
    /// For each choice of the whole problem, its site.
    sites: Vec<usize>,
    components: Vec<Component>,
    /// How many times each component has been tried.
    rounds: u32,
}

struct Component {
    problem: Problem,
    /// `NEVER` if there is no solution.
    bound: u64,
    best: Option<Vec<usize>>,
    rounds: u32,
    local: Option<MinConflicts>,
    /// What is still to run, last first.
    programs: Option<Vec<Pending>>,
    /// What the integer programs took on their latest turn, which may be far more than they were given.
    programs_took: u64,
}

struct Pending {
    /// `None` for the component's own problem.
    weaker: Option<Problem>,
    /// If not, it is only a linear relaxation, which is of use only until there is a solution.
    is_integral: bool,
    program: Option<Program>,
}

impl Solver {
    pub(in crate::planner) fn new(
        problem: &Problem,
        is_allowed: impl Fn(usize) -> bool,
        clock: &mut Clock<'_>,
    ) -> Self {
        clock.work += (problem.size() / SIZE_PER_WORK) as u64;
        Self::of(problem, problem.components(is_allowed, |_| true))
    }

    pub(super) fn of(problem: &Problem, components: Vec<Problem>) -> Self {
        let mut components: Vec<Component> = components.into_iter().map(Component::new).collect();
        components.sort_by_key(|it| it.problem.size());
        let sites = problem.choices.iter().map(|choice| choice.site).collect();
        Self { defaults: problem.defaults(), sites, components, rounds: 1 }
    }

    /// No solution costs less. It is `NEVER` if there is none.
    pub(in crate::planner) fn bound(&self) -> u64 {
        self.components.iter().fold(0, |sum, it| sum.saturating_add(it.bound))
    }

    /// The best choice found for each site, once every component has one.
    pub(in crate::planner) fn solution(&self) -> Option<Vec<usize>> {
        let mut solution = self.defaults.clone();
        for Component { problem, best, .. } in &self.components {
            for origin in best.as_ref()?.iter().map(|&choice| problem.choices[choice].origin) {
                solution[self.sites[origin]] = origin;
            }
        }
        Some(solution)
    }

    /// Makes any solution as good as the cheapest.
    pub(super) fn ask_only_for_any_solution(&mut self) {
        self.components.iter_mut().for_each(|it| it.bound = it.bound.max(NEVER - 1));
    }

    /// Whether it is proved that there is no solution.
    pub(in crate::planner) fn is_infeasible(&self) -> bool {
        self.components.iter().any(|it| it.bound == NEVER)
    }

    /// The part of the problem that was found to have no solution.
    pub(in crate::planner) fn into_core(self) -> Option<Problem> {
        self.components.into_iter().find(|it| it.bound == NEVER).map(|it| it.problem)
    }

    /// Whether more effort would change nothing.
    pub(in crate::planner) fn is_settled(&self, methods: Methods) -> bool {
        self.is_infeasible() || self.components.iter().all(|it| it.is_settled(methods))
    }

    pub(in crate::planner) fn run(
        &mut self,
        methods: Methods,
        last_work: u64,
        clock: &mut Clock<'_>,
    ) -> Result<(), Limit> {
        while !self.is_settled(methods) {
            for component in self.components.iter_mut().filter(|it| it.rounds < self.rounds) {
                if clock.work >= last_work {
                    return Ok(());
                }
                component.rounds += 1;
                if !component.is_settled(methods) {
                    component.improve(methods, clock)?;
                }
                if component.bound == NEVER {
                    return Ok(());
                }
            }
            self.rounds += 1;
        }
        Ok(())
    }
}

impl Component {
    fn new(problem: Problem) -> Self {
        let cheapest = problem.cheapest_left();
        let mut bound = cheapest.as_ref().map_or(NEVER, |it| problem.price(it).cost.min(NEVER - 1));
        let best = cheapest.filter(|it| problem.unmet(it).next().is_none());
        if best.is_none() && bound != NEVER {
            bound = bound.max(problem.landmark_bound());
        }
        Self { problem, bound, best, rounds: 0, local: None, programs: None, programs_took: 0 }
    }

    fn cost(&self) -> u64 {
        self.best.as_ref().map_or(NEVER, |best| self.problem.price(best).cost)
    }

    fn is_settled(&self, methods: Methods) -> bool {
        let has_programs =
            methods.integer_program && self.programs.as_ref().is_none_or(|it| !it.is_empty());
        self.bound >= self.cost() || !(methods.local_search || has_programs)
    }

    /// Each round gives both methods half as much again as the one before, up to a limit.
    fn improve(&mut self, methods: Methods, clock: &mut Clock<'_>) -> Result<(), Limit> {
        let growth = 1.5_f64.powi(self.rounds.min(12) as i32);
        let effort =
            (growth * (64 + self.problem.size().min(100_000) / 2) as f64).min(400_000.0) as u64;
        let last_work = clock.work + (2 * effort).max(self.programs_took);
        while methods.local_search && self.bound < self.cost() {
            let budget = self.cost() - 1;
            let local = self.local.get_or_insert_with(|| MinConflicts::new(&self.problem));
            let Some(found) = local.run(&self.problem, budget, last_work, clock)? else { break };
            self.keep(&found);
        }
        let start = clock.work;
        while methods.integer_program && self.bound < self.cost() && clock.work < start + effort {
            if !self.run_program(start + effort, clock)? {
                break;
            }
        }
        self.programs_took = clock.work - start;
        Ok(())
    }

    fn keep(&mut self, solution: &[usize]) {
        if self.problem.price(solution).cost < self.cost() {
            let local = self.local.get_or_insert_with(|| MinConflicts::new(&self.problem));
            self.best = Some(local.polish(&self.problem, solution));
        }
    }

    /// False if there is no program left to run.
    fn run_program(&mut self, last_work: u64, clock: &mut Clock<'_>) -> Result<bool, Limit> {
        let enough = self.cost();
        let programs = self
            .programs
            .get_or_insert_with(|| Pending::all(&self.problem, enough == NEVER, clock));
        programs.retain(|it| it.is_integral || enough == NEVER);
        let Some(Pending { weaker, is_integral, program }) = programs.last_mut() else {
            return Ok(false);
        };
        let problem = weaker.as_ref().unwrap_or(&self.problem);
        let program = program.get_or_insert_with(|| Program::new(problem, *is_integral));
        let findings = program.run(problem, enough, last_work, clock)?;
        let solution = findings.solution.filter(|_| weaker.is_none());
        self.bound = self.bound.max(findings.bound);
        // A weaker integer program gets one turn, lest it keep the others waiting.
        let is_done = findings.is_final || (weaker.is_some() && *is_integral);
        if let Some(Pending { weaker: Some(weaker), .. }) = programs.pop_if(|_| is_done)
            && findings.bound == NEVER
        {
            (self.problem, self.local) = (weaker, None);
        }
        solution.iter().for_each(|solution| self.keep(solution));
        Ok(true)
    }
}

impl Pending {
    /// Largest first.
    fn all(problem: &Problem, may_be_infeasible: bool, clock: &mut Clock<'_>) -> Vec<Self> {
        let mut weaker = Vec::new();
        if problem.size() > SMALL {
            weaker.extend(problem.surrogates().into_iter().map(|it| (Some(it), true)));
            clock.work += (4 * problem.size() / SIZE_PER_WORK) as u64;
        }
        if problem.size() > LARGE && may_be_infeasible {
            weaker.extend(problem.by_family().into_iter().map(|it| (Some(it), false)));
        }
        let all = weaker.into_iter().chain([(None, true)]);
        let mut all = Vec::from_iter(all.map(|(weaker, is_integral)| Self {
            weaker,
            is_integral,
            program: None,
        }));
        let size = |it: &Self| it.weaker.as_ref().unwrap_or(problem).size();
        let largest = (clock.timeout().as_secs_f64() * SIZE_PER_SECOND)
            .clamp(PROGRAM_SIZES.0, PROGRAM_SIZES.1);
        all.retain(|it| size(it) as f64 <= largest);
        all.sort_by_key(|it| std::cmp::Reverse(size(it)));
        all
    }
}
