//! The planner against exhaustive search. A failure is shrunk, and printed as a file.

use std::time::{Duration, Instant};

use adr_model::{
    Answer, Case, Generator, Problem, State, Step, Tally, Trial, for_each_seed, real,
    with_and_without_everything,
};
use adr_recover::track::Vertex;
use adr_recover::{Action, Engine, Goal, Options, Plan, Recovery, Stage};

/// How many vertices the states of the model's search may have in all.
const BUDGET: usize = 6000;

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)*));
        }
    };
}

/// The forest with its names and identities.
fn fingerprint(engine: &Engine) -> String {
    let identities: Vec<_> = engine.system().vertices().map(|it| (it.id(), it.nodes())).collect();
    format!("{:?} {identities:?} {}", engine.system(), engine.graph().node_count())
}

fn text(problem: &Problem, steps: &[Step]) -> String {
    let lines = steps.iter().map(|step| step.to_text(&problem.case.style.types));
    lines.collect::<Vec<_>>().join("; ")
}

/// Holds all that the planner says against the model's answer.
fn check(problem: &Problem, answer: &Answer, options: Options<'_>) -> Result<Recovery, String> {
    let mut engine = real::engine(&problem.case);
    let veto =
        |_: Action, vertex: Vertex<'_>, cost| (Some(vertex.ty()) != problem.vetoed).then_some(cost);
    let mut options = if problem.vetoed.is_some() { options.policy(&veto) } else { options };
    if let Some(top) = problem.within.as_ref().and_then(|top| engine.system().vertex_named(top)) {
        options = options.within(top.id());
    }
    options = problem.max_cost.map_or(options, |cost| options.max_cost(cost));
    // Where the model cannot tell, the search may have no end, and giving up is a fair answer.
    let patience = if matches!(answer, Answer::AtLeast(_)) { 20 } else { 60_000 };
    let before = fingerprint(&engine);
    let recovery = engine.plan(&options.timeout(Duration::from_millis(patience))).unwrap();
    ensure!(fingerprint(&engine) == before, "planning changed the system");
    ensure!(engine.is_valid() == (recovery == Recovery::Valid), "valid or not: {recovery:?}");

    let trials = recovery.plans().iter().map(|plan| replayed(problem, &engine, plan));
    let trials = trials.collect::<Result<Vec<Trial>, String>>()?;
    let ranks: Vec<_> = trials.iter().map(|trial| (trial.cost, trial.removed().len())).collect();
    for (plan, trial) in recovery.plans().iter().zip(&trials) {
        ensure!(
            !has_needless_step(problem, trial),
            "a step is needless: {}",
            text(problem, &trial.steps)
        );
        ensure!(plan.lower_bound() <= ranks[0].0, "the bound is above a plan's cost");
    }
    ensure!(ranks.is_sorted(), "the plans are not best first: {ranks:?}");
    for plan in recovery.plans().iter().filter(|plan| plan.is_optimal()) {
        ensure!(plan.cost() == ranks[0].0, "a dearer plan is called optimal");
    }
    let ours = trials.first().map_or(format!("{recovery:?}"), |trial| text(problem, &trial.steps));
    match (answer, &recovery) {
        (Answer::Best(best), Recovery::Valid) if best.steps.is_empty() => {}
        (Answer::Best(best), _) => {
            let (rank, theirs) = ((best.cost, best.removed().len()), text(problem, &best.steps));
            let first = ranks.first();
            ensure!(
                first == Some(&rank),
                "the best (cost, removed) is {rank:?} by {theirs}, but the planner has {first:?} by {ours}"
            );
            ensure!(recovery.plans()[0].is_optimal(), "the best plan is not called optimal");
        }
        (Answer::None, Recovery::Impossible(_)) => {}
        (Answer::None, _) => return Err(format!("there is no plan, but the planner says {ours}")),
        (Answer::AtLeast(least), Recovery::Found(_)) => {
            ensure!(ranks[0].0 >= *least, "the model missed {ours}");
        }
        (Answer::AtLeast(_), Recovery::GaveUp(shortfall)) => {
            if let Some(partial) = &shortfall.partial {
                let trial = problem.replay(&real::plan(&problem.case.style, partial))?;
                ensure!(!trial.leaves_a_fold(), "a partial plan leaves a folded edge");
            }
        }
        (Answer::AtLeast(_), _) => {}
    }
    Ok(recovery)
}

fn has_needless_step(problem: &Problem, trial: &Trial) -> bool {
    (0..trial.steps.len()).any(|step| {
        let rest = [&trial.steps[..step], &trial.steps[step + 1..]].concat();
        problem.replay(&rest).is_ok_and(|end| end.is_plan(&problem.case.style))
    })
}

/// The plan is one by the definition, the engine replays it, and it reports what it does.
fn replayed(problem: &Problem, engine: &Engine, plan: &Plan) -> Result<Trial, String> {
    let steps = real::plan(&problem.case.style, plan);
    let (start, end, text) =
        (problem.start().system, problem.replay(&steps)?, text(problem, &steps));
    ensure!(end.is_plan(&problem.case.style), "this repairs nothing: {text}");
    ensure!(end.cost == plan.cost(), "this costs {}, not {}: {text}", end.cost, plan.cost());

    let mut engine = engine.clone();
    ensure!(
        engine.explain(plan.steps()).is_ok_and(|it| it.len() == steps.len()),
        "no reasons: {text}"
    );
    ensure!(engine.perform_all(plan.steps()).is_ok() && engine.is_valid(), "no replay: {text}");

    let [before, after] = [&start, &end.system].map(|system| {
        let mut leaves = system.vertices();
        leaves.retain(|vertex| vertex.state == State::Leaf);
        leaves
    });
    let (mut removed, mut reattached, mut added) = (Vec::new(), Vec::new(), Vec::new());
    for old in &before {
        match after.iter().find(|new| new.id == old.id) {
            None => removed.push(&old.edge.name),
            Some(new) if new.edge.nodes != old.edge.nodes => reattached.push(&old.edge.name),
            Some(_) => {}
        }
    }
    added.extend(
        after
            .iter()
            .filter(|new| before.iter().all(|old| old.id != new.id))
            .map(|it| &it.edge.name),
    );
    let mut claimed: [Vec<&String>; 3] = [
        plan.removed().iter().map(|edge| &edge.name).collect(),
        plan.added().iter().map(|edge| &edge.name).collect(),
        // A new node may get the name of one that went, and the model cannot tell them apart.
        plan.reattached().iter().filter(|(a, b)| a != b).map(|(edge, _)| &edge.name).collect(),
    ];
    let mut effects = [removed, added, reattached];
    claimed.iter_mut().chain(&mut effects).for_each(|names| names.sort());
    ensure!(claimed == effects, "[removed, added, moved] is {effects:?}, not {claimed:?}: {text}");
    Ok(end)
}

/// Checks a problem, and returns both answers.
fn compare(problem: &Problem, options: Options<'_>) -> (Answer, Recovery) {
    let answer = problem.solve(BUDGET);
    if let Ok(recovery) = check(problem, &answer, options) {
        return (answer, recovery);
    }
    let failure = |case: &Case| {
        let problem = Problem { case: case.clone(), ..problem.clone() };
        check(&problem, &problem.solve(BUDGET), options).err()
    };
    let case = problem.case.clone().shrunk(|case| failure(case).is_some());
    let Problem { within, vetoed, max_cost, .. } = problem;
    let why = failure(&case).unwrap_or_default();
    panic!("{why}\n{case}// within {within:?}, vetoed {vetoed:?}, max_cost {max_cost:?}");
}

fn bounded(case: Case, random: &mut Generator) -> Problem {
    let max_cost = random.chance(50).then(|| random.number(1..=6) as u64);
    Problem { max_cost, ..Problem::new(case) }
}

#[test]
fn outcome_cost_and_edges_removed_equal_exhaustive_search() {
    let mut tally = Tally::default();
    with_and_without_everything(100, |random| {
        let (answer, _) = compare(&Problem::new(random.broken()), Options::new());
        let steps = if let Answer::Best(best) = &answer { &best.steps[..] } else { &[] };
        tally.count("no plan", matches!(answer, Answer::None));
        tally.count("two steps", steps.len() == 2);
        tally.count("three steps or more", steps.len() >= 3);
        tally.count("a fold", steps.iter().any(|step| matches!(step, Step::Fold(_))));
        tally.count("a rewrite", steps.iter().any(|step| matches!(step, Step::Rewrite { .. })));
    });
    tally.assert_each_at_least(8);
}

#[test]
fn so_they_do_with_twice_the_faults() {
    let mut tally = Tally::default();
    with_and_without_everything(40, |random| {
        let case = random.twice_broken();
        let (answer, _) = compare(&bounded(case, random), Options::new());
        tally.count("several steps", matches!(answer, Answer::Best(best) if best.steps.len() > 1));
    });
    tally.assert_each_at_least(8);
}

#[test]
fn so_they_do_within_a_subtree_a_budget_and_a_policy() {
    let mut tally = Tally::default();
    with_and_without_everything(60, |random| {
        let case = random.broken();
        let (system, mut problem) = (case.system().unwrap(), bounded(case, random));
        if random.chance(70) {
            problem.within = random.pick(system.edges()).map(|top| top.name);
        } else {
            problem.vetoed = Some(random.edge_type(&problem.case.style.types));
        }
        let (answer, _) = compare(&problem, Options::new());
        tally.count("a plan", matches!(answer, Answer::Best(_)));
        tally.count("no plan", matches!(answer, Answer::None));
    });
    tally.assert_each_at_least(8);
}

/// A stage alone may give up, but whatever it says is true.
#[test]
fn each_stage_alone_is_never_wrong() {
    for stage in [Stage::Search, Stage::LocalSearch, Stage::Solver] {
        let mut tally = Tally::default();
        with_and_without_everything(35, |random| {
            let case = if random.chance(25) { random.twice_broken() } else { random.broken() };
            let problem = bounded(case, random);
            let (answer, mut engine) = (problem.solve(BUDGET), real::engine(&problem.case));
            let options = Options::new().only(stage).timeout(Duration::from_millis(100));
            let recovery =
                engine.plan(&problem.max_cost.map_or(options, |it| options.max_cost(it))).unwrap();
            let context = format!(
                "{stage:?} says {recovery:?}\n{}// max_cost {:?}",
                problem.case, problem.max_cost
            );
            let cheapest = if let Answer::Best(best) = &answer { best.cost } else { u64::MAX };
            match &recovery {
                Recovery::Found(plans) => {
                    let end = replayed(&problem, &engine, &plans[0])
                        .unwrap_or_else(|why| panic!("{why}: {context}"));
                    assert!(
                        plans[0].lower_bound() <= cheapest && !has_needless_step(&problem, &end),
                        "{context}"
                    );
                    assert!(!matches!(answer, Answer::None), "{context}");
                }
                Recovery::Impossible(_) => assert_eq!(cheapest, u64::MAX, "{context}"),
                Recovery::GaveUp(shortfall) => {
                    assert!(shortfall.progress.lower_bound <= cheapest, "{context}")
                }
                Recovery::Valid => assert_eq!(cheapest, 0, "{context}"),
            }
            tally.count("optimal", recovery.best().is_some_and(Plan::is_optimal));
            tally.count("impossible", matches!(recovery, Recovery::Impossible(_)));
        });
        tally.assert_each_at_least(8);
    }
}

#[test]
fn a_partial_plan_causes_nothing_and_leaves_nothing_that_a_few_steps_repair() {
    let mut tally = Tally::default();
    with_and_without_everything(25, |random| {
        let mut problem = Problem::new(random.broken());
        problem.case.style.invariants.push(("hopeless".into(), adr_logic::Formula::False));
        let mut engine = real::engine(&problem.case);
        let before = engine.violations();
        let (started, timeout) = (Instant::now(), Duration::from_millis(300));
        let effort = engine.best_effort(&Options::new().timeout(timeout)).unwrap();
        let had_time = started.elapsed() < timeout;
        let steps = effort.partial.as_ref().map_or(&[][..], Plan::steps);
        let end = effort
            .partial
            .as_ref()
            .map_or(Ok(problem.start()), |it| problem.replay(&real::plan(&problem.case.style, it)));
        assert!(end.as_ref().is_ok_and(|end| !end.leaves_a_fold()), "{}", problem.case);
        engine.perform_all(steps).unwrap();
        let left = engine.violations();
        assert!(
            left.iter().all(|it| before.contains(it)) && left.len() == effort.unrepaired.len(),
            "{}",
            problem.case
        );
        let end = end.unwrap();
        for next in problem.successors(&end).iter().filter(|it| had_time && !it.leaves_a_fold()) {
            let (mut further, step) = (engine.system().clone(), &next.steps[end.steps.len()]);
            real::step(&mut further, engine.style().rules(), step).unwrap();
            let now = Engine::with_system(engine.style(), further).unwrap().violations();
            assert!(
                now == left || now.iter().any(|it| !left.contains(it)),
                "{step:?} after {steps:?}\n{}",
                problem.case
            );
        }
        tally.count("something repaired", !steps.is_empty());
        tally.count("nothing repaired", steps.is_empty());
    });
    tally.assert_each_at_least(2);
}

#[test]
fn so_they_do_for_the_baseline() {
    with_and_without_everything(40, |random| {
        let case = random.broken();
        compare(&bounded(case, random), Options::new().exhaustive());
    });
}

#[test]
fn alternatives_are_plans_too_and_not_reorderings() {
    let mut tally = Tally::default();
    with_and_without_everything(40, |random| {
        let problem = Problem { max_cost: Some(4), ..Problem::new(random.broken()) };
        let (_, recovery) = compare(&problem, Options::new().plans(3));
        let plans = recovery.plans();
        assert!(plans.len() <= 3);
        let effect =
            |plan: &Plan| format!("{:?}", (plan.removed(), plan.added(), plan.reattached()));
        for (index, plan) in plans.iter().enumerate() {
            assert!(plans[..index].iter().all(|it| effect(it) != effect(plan)), "{}", problem.case);
        }
        tally.count("alternatives", plans.len() > 1);
    });
    tally.assert_each_at_least(5);
}

#[test]
fn the_methods_candidates_are_the_applications_that_repair() {
    let mut tally = Tally::default();
    for_each_seed(100, |random| {
        let mut case = random.broken();
        // The method does not read contracts.
        case.style.productions.iter_mut().for_each(|it| (it.requires, it.ensures) = (None, None));
        let (engine, system, style) = (real::engine(&case), case.system().unwrap(), &case.style);
        let (real, goal) = (engine.system(), Goal::new(engine.style()));
        let pairs = || {
            real.grammar().ids().flat_map(|id| real.graph().edges().map(move |it| (id, it.id())))
        };
        let after = |system: &adr_model::System, (production, edge)| {
            let edge = real.graph().edge_name(edge).to_string();
            system.after(style, &Step::apply(real.grammar().name(production), &edge)).ok()
        };
        let repairs = |end: Option<adr_model::System>| end.is_some_and(|end| end.is_valid(style));
        let expected: Vec<_> = pairs().filter(|&pair| repairs(after(&system, pair))).collect();
        assert_eq!(goal.candidates(real).unwrap(), expected, "{case}");
        tally.count("in one step", !expected.is_empty());

        let Some(last) = random.pick(pairs().filter(|&pair| after(&system, pair).is_some())) else {
            return;
        };
        let in_two = |&first: &_| repairs(after(&system, first).and_then(|it| after(&it, last)));
        let expected: Vec<_> = pairs().filter(in_two).collect();
        let found = goal.before(real, last.0, last.1).unwrap().candidates(real).unwrap();
        assert_eq!(found, expected, "{case}");
        tally.count("in two steps", !expected.is_empty());
    });
    tally.assert_each_at_least(5);
}
