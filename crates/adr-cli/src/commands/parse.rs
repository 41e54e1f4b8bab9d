//! `adr parse`: forgets the forest, and derives the graph from a start edge.

use adr_lang::{print, quote};
use adr_recover::graph::Graph;
use adr_recover::track::parse::{Derivation, Outcome, Unreduced};

use crate::input::Files;
use crate::output::{Output, warn};
use crate::report::text::{self, count, listed, number};
use crate::start::StartArgs;
use crate::status::{Failure, Status};

/// How many unreduced edges, and how many refused steps, are listed.
const MOST_LISTED: usize = 40;

/// How many of the edges behind a reduced one are named.
const MOST_NAMED: usize = 5;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    start: StartArgs,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let engine = args.files.play()?.into_engine();
    let (start, graph) = (args.start.read(engine.style().grammar())?, engine.system().graph());
    match start.parse(graph)? {
        Outcome::Derived(derivation) => {
            write_derivation(out, &derivation)?;
            Ok(Status::Success)
        }
        Outcome::NotInStyle(left) => {
            writeln!(out, "// Not in the style: there is no derivation from {start}.");
            write_unreduced(out, graph, &left);
            Ok(Status::Negative)
        }
        Outcome::GaveUp(left) => {
            writeln!(
                out,
                "// Gave up: there may still be a derivation from {start}. Try a higher --effort."
            );
            if engine.style().grammar().iter().any(|(_, it)| it.production().parameters().len() > 0)
            {
                writeln!(
                    out,
                    "// If that changes nothing, the cause is the node parameters: no way was found to supply them."
                );
            }
            write_unreduced(out, graph, &left);
            Ok(Status::GaveUp)
        }
    }
}

fn write_derivation(out: &mut Output, derivation: &Derivation<'_>) -> Result<(), Failure> {
    let system = derivation.to_system().map_err(failure)?;
    let steps = print::system_ignoring_contracts(&system);
    write!(out, "{}", steps.ok_or_else(|| failure("the derivation cannot be written as steps"))?);
    out.flush();
    for (name, _) in system.grammar().types().named_nodes() {
        let creator = system.graph().node_named(name).and_then(|node| system.creator(node));
        if let Some((creator, production)) = creator.and_then(|it| Some((it, it.production()?))) {
            warn(format!(
                "these steps will not play as they stand: `{}` at `{}` creates the node `{name}`, \
                 but a formula names it with `@`, so no step may",
                system.grammar().name(production),
                creator.name()
            ));
        }
    }
    let refusals = derivation.refusals().map_err(failure)?;
    for refusal in refusals.iter().take(MOST_LISTED) {
        warn(format!("these steps will not play as they stand: {refusal}"));
    }
    if refusals.len() > MOST_LISTED {
        warn(format!("contracts refuse {} in all", count(refusals.len(), "step")));
    }
    Ok(())
}

fn write_unreduced(out: &mut Output, graph: &Graph, left: &[Unreduced]) {
    if left.is_empty() {
        return writeln!(out, "// The graph is empty.");
    }
    let (before, after) = (count(graph.edge_count(), "edge"), number(left.len()));
    writeln!(out, "// Of {before}, running productions backwards leaves {after}:");
    for unreduced in left.iter().take(MOST_LISTED) {
        writeln!(out, "//   {}", describe(graph, unreduced));
    }
    if left.len() > MOST_LISTED {
        writeln!(out, "//   and {} more", number(left.len() - MOST_LISTED));
    }
}

/// `name: Type(a, b)` for an edge of the graph, and `Type(a, _) from x, y` for a reduced one.
fn describe(graph: &Graph, unreduced: &Unreduced) -> String {
    let edges = unreduced.edges();
    let node = |node: &Option<_>| {
        node.map_or("_".into(), |it| text::name(graph.node_name(it)).to_string())
    };
    let ty = quote(graph.types().edge_type_name(unreduced.ty()));
    let atom = format!("{ty}({})", listed(|| unreduced.nodes().iter().map(node)));
    let names = listed(|| edges.iter().take(MOST_NAMED).map(|&id| text::name(graph.edge_name(id))));
    match edges.len().saturating_sub(MOST_NAMED) {
        _ if !unreduced.is_reduced() => format!("{names}: {atom}"),
        0 => format!("{atom} from {names}"),
        more => format!("{atom} from {names} and {} more", number(more)),
    }
}

fn failure(error: impl ToString) -> Failure {
    Failure::new(error.to_string())
}
