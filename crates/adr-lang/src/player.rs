//! Performing a program's steps, one at a time.

use std::mem;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Diagnostics, count, named};
use crate::graph::EdgeId;
use crate::journal::seal::Imprint;
use crate::limits::MAX_REPORTED;
use crate::logic::text::{self, Context, Parser, Problem, Report};
use crate::program::Program;
use crate::recover::watch::Taken;
use crate::recover::{
    Engine, Observation, Options, Plan, Recovery, SnapshotError, Step, StepError, Style,
};
use crate::refusal::Scene;
use crate::request::Request;
use crate::source::{Sources, Span};
use crate::{elaborate, parser, quote, syntax};

/// A program part of the way through its steps.
///
/// Playing does not read the invariants. To learn what each step broke and healed, call
/// [`Engine::check`] after it; [`Graph::last_change`](crate::graph::Graph::last_change) says what
/// it changed.
///
/// ```
/// let text = "node Port  edge Down(Port)  invariant up: no Down  add d: Down(u)  remove d";
/// let (mut player, mut validity) = (adr_lang::load_str("site.adr", text)?.start(), Vec::new());
/// while let Some(_played) = player.step().transpose()? {
///     validity.push(player.engine_mut().is_valid());
/// }
/// assert_eq!(validity, [false, true]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Player {
    program: Program,
    next: usize,
    /// What the steps so far on a sealed line have done.
    imprint: Imprint,
    warnings: Vec<Problem>,
}

/// A step that has been performed.
#[derive(Clone, Debug)]
pub struct Played {
    span: Span,
    deed: Deed,
}

#[derive(Clone, Debug)]
enum Deed {
    Step(Step),
    Observation(Observation),
    /// No plan is needed if every invariant holds.
    Recovery(Option<Plan>),
}

impl Program {
    /// A player that stands before the first step.
    pub fn start(self) -> Player {
        Player::new(self)
    }

    /// A player that has performed every step.
    ///
    /// # Errors
    /// The first step that is refused.
    pub fn play(self) -> Result<Player, Diagnostic> {
        let mut player = self.start();
        player.finish().map(|()| player)
    }
}

impl Player {
    fn new(program: Program) -> Self {
        Self { program, next: 0, imprint: Imprint::default(), warnings: Vec::new() }
    }

    /// Performs the next step, or returns `None` after the last.
    ///
    /// # Errors
    /// A refused step changes nothing. The player moves past it, so it is possible to go on.
    pub fn step(&mut self) -> Option<Result<Played, Diagnostic>> {
        self.step_with(&Options::new())
    }

    /// Like [`step`](Self::step), but a `recover` plans with these options.
    pub fn step_with(&mut self, options: &Options<'_>) -> Option<Result<Played, Diagnostic>> {
        let span = *self.program.steps.get(self.next)?;
        self.next += 1;
        let deed = match self.perform(span) {
            Ok(Some(deed)) => Ok(deed),
            Ok(None) => self.recover(span, options).map(Deed::Recovery),
            Err(problem) => Err(Diagnostic::of(&problem, self.sources())),
        };
        Some(deed.map(|deed| Played { span: Span(span), deed }))
    }

    /// Performs the remaining steps.
    ///
    /// # Errors
    /// The first that is refused.
    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        std::iter::from_fn(|| self.step()).try_for_each(|played| played.map(drop))
    }

    /// The warnings of the steps so far: the edges that an `observe` left out.
    pub fn warnings(&self) -> Diagnostics {
        let mut report = Report::default();
        self.warnings.iter().for_each(|warning| report.add(warning.clone()));
        Diagnostics::of(report, self.sources())
    }

    /// The style.
    pub fn style(&self) -> &Arc<Style> {
        self.program.style()
    }

    /// The program's text.
    pub fn sources(&self) -> &Sources {
        self.program.sources()
    }

    /// The system as the steps have left it.
    pub fn engine(&self) -> &Engine {
        &self.program.engine
    }

    /// The engine, to check, plan or perform other steps. What those make has no origin.
    pub fn engine_mut(&mut self) -> &mut Engine {
        &mut self.program.engine
    }

    /// Gives up the engine, and frees the text.
    pub fn into_engine(self) -> Engine {
        self.program.engine
    }

    /// The initial edge or the step that made a vertex, or that last put it back in the graph.
    pub fn origin(&self, vertex: EdgeId) -> Option<Span> {
        self.program.origins.of(vertex).map(Span)
    }

    /// `None` for `recover`, which is left to the caller.
    fn perform(&mut self, span: text::Span) -> Result<Option<Deed>, Problem> {
        let Program { sources, places, origins, engine, .. } = &mut self.program;
        let (source, mut report) = (sources.all(), Report::default());
        let written = parser::step(&mut Parser::new(source, span))?;
        let request =
            elaborate::step(&mut Context::new(source, &mut report), engine.style(), &written);
        let deed = match request.ok_or_else(|| report.into_cause())? {
            Request::Step(step) => match engine.perform(&step) {
                Ok(vertex) => self.confirm(span, &step, vertex).map(|()| Deed::Step(step))?,
                Err(error) => {
                    let scene = Scene { source, engine, origins, places };
                    return Err(scene.refusal(&written, span, &error));
                }
            },
            Request::Observe(snapshot) => {
                let observed = engine.observe(&snapshot);
                Deed::Observation(self.account(&written, span, observed)?)
            }
            _ => return Ok(None),
        };
        if !matches!(&deed, Deed::Observation(it) if it.steps.is_empty()) {
            self.program.origins.record(self.program.engine.graph(), span);
        }
        Ok(Some(deed))
    }

    /// After the last step of a journal's line, holds what its steps did against its seal.
    fn confirm(&mut self, span: text::Span, step: &Step, vertex: EdgeId) -> Result<(), Problem> {
        let Program { seals, steps, engine, .. } = &mut self.program;
        let seal_of = |span: text::Span| {
            let start = span.range().start;
            let first_after = seals.partition_point(|(line, _)| line.range().end <= start);
            seals.get(first_after).filter(|(line, _)| line.range().start <= start)
        };
        let Some(seal @ &(line, recorded)) = seal_of(span) else { return Ok(()) };
        self.imprint.add(Taken::new(engine, step, vertex));
        if steps.get(self.next).and_then(|&next| seal_of(next)) == Some(seal) {
            return Ok(());
        }
        mem::take(&mut self.imprint).confirm(recorded).map_err(|problem| {
            // This fails only with no step to take back.
            let _ = engine.system_mut().undo();
            problem.at(line, "")
        })
    }

    /// Points what a snapshot came to at the edges that it is about.
    fn account(
        &mut self,
        written: &syntax::Step,
        span: text::Span,
        observed: Result<Observation, SnapshotError>,
    ) -> Result<Observation, Problem> {
        let edges =
            if let syntax::Step::Observe { edges, .. } = written { &edges[..] } else { &[] };
        let source = self.program.sources.all();
        let place = |name: &str| {
            edges.iter().find(|it| it.name.text(source) == name).map_or(span, |it| it.name.span())
        };
        let observation = observed.map_err(|error| {
            let at =
                if let SnapshotError::Refused { name, .. } = &error { place(name) } else { span };
            Problem::error(error.to_string()).at(at, "")
        })?;
        let room = MAX_REPORTED.saturating_sub(self.warnings.len());
        self.warnings.extend(observation.left_out.iter().take(room).map(|it| {
            let help =
                "give the edge another name; if the holder has failed, it stays so until repaired";
            Problem::warning(it.to_string()).at(place(&it.holder.name), "").help(help)
        }));
        Ok(observation)
    }

    fn recover(
        &mut self,
        span: text::Span,
        options: &Options<'_>,
    ) -> Result<Option<Plan>, Diagnostic> {
        let Program { sources, origins, engine, .. } = &mut self.program;
        let refuse = |error: StepError| {
            Diagnostic::of(&Problem::error(error.to_string()).at(span, ""), sources)
        };
        let recovery = engine.plan(options).map_err(refuse)?;
        if let Some(plan) = recovery.best() {
            engine.perform_all(plan.steps()).map_err(refuse)?;
            origins.record(engine.graph(), span);
        } else if recovery != Recovery::Valid {
            let problem = no_plan(engine, &recovery).at(span, "");
            let gave_up = matches!(recovery, Recovery::GaveUp(_));
            return Err(Diagnostic::of(&problem, sources).with_gave_up(gave_up));
        }
        Ok(recovery.best().cloned())
    }
}

impl Played {
    /// Where it is written.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The step itself, or all that a `recover` or an `observe` carried out as one.
    ///
    /// One of those with nothing to do has none, and leaves the graph's last change as it was.
    pub fn steps(&self) -> &[Step] {
        match &self.deed {
            Deed::Step(step) => std::slice::from_ref(step),
            Deed::Observation(observation) => &observation.steps,
            Deed::Recovery(plan) => plan.as_ref().map_or(&[], Plan::steps),
        }
    }

    /// Whether it is a `recover`.
    pub fn is_recovery(&self) -> bool {
        matches!(self.deed, Deed::Recovery(_))
    }

    /// What an `observe` stood for.
    pub fn observation(&self) -> Option<&Observation> {
        if let Deed::Observation(observation) = &self.deed { Some(observation) } else { None }
    }

    /// The plan that a `recover` carried out.
    pub fn plan(&self) -> Option<&Plan> {
        if let Deed::Recovery(plan) = &self.deed { plan.as_ref() } else { None }
    }
}

fn no_plan(engine: &mut Engine, recovery: &Recovery) -> Problem {
    const SHOWN: usize = 3;
    let violations = engine.violations();
    let broken = count(violations.len(), "violation");
    let mut problem = Problem::error(match recovery {
        Recovery::GaveUp(shortfall) => {
            format!("the search for a plan that repairs {broken} ran out of {}", shortfall.limit)
        }
        _ => format!("no plan repairs the system, which has {broken}"),
    });
    for violation in violations.iter().take(SHOWN) {
        let Some(invariant) = engine.style().invariants().get(violation.invariant()) else {
            continue;
        };
        let why =
            invariant.explain_with(engine.graph(), violation.edges(), &|name| quote(name).into());
        let (name, why) = (named(invariant.name()), why.unwrap_or_default());
        problem = problem.help(format!("{name} is broken: {why}"));
    }
    let obstacles =
        if let Recovery::Impossible(obstacles) = recovery { &obstacles[..] } else { &[] };
    obstacles.iter().take(SHOWN).fold(problem, |problem, it| problem.help(it.to_string()))
}
