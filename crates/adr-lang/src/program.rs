//! Loading: from files to a style, an initial system and the steps to come.

use std::fmt;
use std::sync::Arc;

use crate::diagnostic::Diagnostics;
use crate::elaborate::{self, Places, Producible, with_texts};
use crate::files::Files;
use crate::journal::seal::Imprint;
use crate::logic::text::{Context, Parser, Report, Span};
use crate::origins::Origins;
use crate::parser;
use crate::recover::{Engine, Step, Style};
use crate::refusal::Scene;
use crate::request::Request;
use crate::resolver::Resolver;
use crate::source::Sources;
use crate::syntax;
use crate::track::System;

/// A style, an initial system, and steps that fit the style but have not been performed.
///
/// ```
/// let program = adr_lang::load_str("site.adr", "
///     node Port  edge Client, Server(Port)
///     invariant served: forall Client(port). Server(prot)
///     system { c: Client(u) }
/// ")?;
/// let slip = program.warnings().iter().next().ok_or("no warning")?;
/// assert_eq!(slip.location().map(|place| place.line), Some(3));
/// assert!(slip.help().eq(["did you mean `port`?"]));
/// assert_eq!(program.play()?.engine().graph().edge_count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Program {
    pub(crate) sources: Sources,
    pub(crate) places: Places,
    pub(crate) origins: Origins,
    pub(crate) engine: Engine,
    /// A step is parsed again when its turn comes, so a million of them take 8 MB.
    pub(crate) steps: Vec<Span>,
    /// The sealed lines of journals, in the order of the text.
    pub(crate) seals: Vec<(Span, Imprint)>,
    warnings: Diagnostics,
}

/// Loads files, in order, as if they were one. Time and memory are linear in the text.
///
/// # Errors
/// Every error in the declarations, the initial edges and the form of the steps, with the warnings.
pub fn load(
    paths: impl IntoIterator<Item: AsRef<str>>,
    resolver: &mut dyn Resolver,
) -> Result<Program, Diagnostics> {
    read(paths, resolver, true)
}

/// Like [`load`], for a program whose steps go on in a stream. That may add an edge of any type, so
/// no invariant is said to be one that can never be violated.
///
/// # Errors
/// As for [`load`].
pub fn load_for_stream(
    paths: impl IntoIterator<Item: AsRef<str>>,
    resolver: &mut dyn Resolver,
) -> Result<Program, Diagnostics> {
    read(paths, resolver, false)
}

fn read(
    paths: impl IntoIterator<Item: AsRef<str>>,
    resolver: &mut dyn Resolver,
    has_every_step: bool,
) -> Result<Program, Diagnostics> {
    let (mut files, mut report) = (Files::default(), Report::default());
    for path in paths {
        files.read(path.as_ref(), resolver, &mut report);
    }
    let Files {
        sources,
        declarations,
        system,
        initial_edges,
        steps,
        seals,
        broken,
        is_partial,
        ..
    } = files;
    if is_partial {
        return Err(Diagnostics::of(report, &sources));
    }

    let mut cx = Context::new(sources.all(), &mut report);
    let unparsed = broken.into_iter().flat_map(|span| syntax::names_in(sources.all(), span));
    unparsed.for_each(|name| cx.excuse(name));
    let (style, places) =
        elaborate::style(&mut cx, &declarations, system.map(|_| &initial_edges[..]));
    let mut producible = Producible::by(&style);
    let mut engine = Engine::new(&Arc::new(style));
    let origins = plant(&mut cx, &mut engine, initial_edges, &mut producible);
    check_steps(&mut cx, engine.style(), &steps, &mut producible);
    if cx.report().errors() > 0 {
        return Err(Diagnostics::of(report, &sources));
    }
    cx.warn_of_lone_variables(|name| engine.graph().node_named(name).is_some());
    if has_every_step {
        producible.warn_of_idle_invariants(&mut cx, &sources, engine.style(), &places);
    }
    Ok(Program {
        warnings: Diagnostics::of(report, &sources),
        sources,
        places,
        origins,
        engine,
        steps,
        seals,
    })
}

/// Loads one text, which may not `use` another. Diagnostics call it `name`.
///
/// # Errors
/// As for [`load`].
pub fn load_str(name: &str, text: &str) -> Result<Program, Diagnostics> {
    let mut only = Some(text);
    load([name], &mut |_: &str| only.take().map(Vec::from).ok_or("no files can be read".into()))
}

impl Program {
    /// All that the declarations say.
    pub fn style(&self) -> &Arc<Style> {
        self.engine.style()
    }

    /// The initial system: one root for each edge of the `system` blocks.
    pub fn system(&self) -> &System {
        self.engine.system()
    }

    /// How many steps it has.
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// What is accepted, but probably does not say what was meant.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Its text.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program")
            .field("vertices", &self.system().vertex_count())
            .field("steps", &self.step_count())
            .finish_non_exhaustive()
    }
}

/// Adds the initial edges.
fn plant(
    cx: &mut Context<'_, '_>,
    engine: &mut Engine,
    edges: Vec<Span>,
    producible: &mut Producible,
) -> Origins {
    let (source, mut origins) = (cx.source(), Origins::default());
    for span in edges {
        let parsed = parser::edge(&mut Parser::new(source, span));
        let Some(edge) = parsed.map_or_else(|problem| cx.fail(problem), Some) else { continue };
        let Some(ty) = elaborate::atom_type(cx, engine.style().types(), &edge.atom) else {
            continue;
        };
        producible.insert(ty);
        let added = with_texts(source, &edge.atom.nodes, |nodes| {
            engine.system_mut().add(&*edge.name.text(source), ty, nodes, edge.mark)
        });
        match added {
            Ok(_) => origins.record(engine.graph(), span),
            Err(error) => cx.report().add_error_with(|| {
                let scene = Scene { source, engine, origins: &origins, places: &Places::default() };
                scene.refusal(&syntax::Step::Add(edge), span, &error.into())
            }),
        }
    }
    origins
}

fn check_steps(
    cx: &mut Context<'_, '_>,
    style: &Style,
    steps: &[Span],
    producible: &mut Producible,
) {
    for &span in steps {
        let parsed = parser::step(&mut Parser::new(cx.source(), span));
        let Some(written) = parsed.map_or_else(|problem| cx.fail(problem), Some) else { continue };
        match elaborate::step(cx, style, &written) {
            Some(Request::Step(Step::Add { ty, .. })) => producible.insert(ty),
            Some(Request::Observe(snapshot)) => {
                snapshot.types().for_each(|it| producible.insert(it))
            }
            _ => {}
        }
    }
}
