//! The formats of `adr show` that are pictures.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use adr_draw::{DrawError, Drawing, Options};
use adr_lang::Player;
use adr_recover::logic::Violation;
use adr_recover::rewrite::RuleKind;
use adr_recover::track::System;

use crate::input::{Files, STDIN, look_up};
use crate::planning::{self, parse_timeout};
use crate::report::violations::edge_provenance;
use crate::status::{Failure, within_limit};

#[derive(Debug, clap::Args)]
#[group(id = "picture")]
#[command(next_help_heading = "Pictures")]
pub(super) struct Args {
    /// What to draw; a page shows `graph` or `components` [default: graph]
    #[arg(long)]
    view: Option<View>,

    /// Draw only the neighbourhood of this edge, vertex or node; may be repeated
    #[arg(long, value_name = "NAME")]
    around: Vec<String>,

    /// Draw a larger graph only in part [default: 150]
    #[arg(long, value_name = "EDGES")]
    limit: Option<NonZeroUsize>,

    /// Stop searching for the html page's plan after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_timeout)]
    timeout: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum View {
    /// Edges as boxes, nodes as circles
    Graph,
    /// The trees that record the derivation
    Forest,
    /// The graph, nested in its derivation
    Nested,
    /// The types, productions, rules and invariants
    Style,
    /// Nodes as boxes, edges as badges and arrows
    Components,
}

impl Args {
    /// For the formats that are not pictures.
    pub(super) fn refuse_any(&self) -> Result<(), Failure> {
        const PICTURES: &str = "`--format svg`, `dot` or `html`";
        refuse(self.view.is_some(), "--view", PICTURES)?;
        refuse(!self.around.is_empty(), "--around", PICTURES)?;
        refuse(self.limit.is_some(), "--limit", PICTURES)?;
        refuse(self.timeout.is_some(), "--timeout", "`--format html`")
    }

    pub(super) fn drawing(&self, files: &Files) -> Result<Drawing, Failure> {
        refuse(self.timeout.is_some(), "--timeout", "`--format html`")?;
        let view = match self.view.unwrap_or(View::Graph) {
            View::Graph => adr_draw::View::Graph,
            View::Forest => adr_draw::View::Forest,
            View::Nested => adr_draw::View::Nested,
            View::Components => adr_draw::View::Components,
            View::Style => {
                refuse(
                    !self.around.is_empty(),
                    "--around",
                    "`--view graph`, `forest`, `nested` or `components`",
                )?;
                adr_draw::View::Style
            }
        };
        let mut player = files.load()?.start();
        // Only the steps tell what a fault made.
        let has_faults = player.style().rules().iter().any(|(_, it)| it.kind() == RuleKind::Fault);
        let (start, mut history) = (has_faults.then(|| player.engine().clone()), Vec::new());
        while let Some(played) = player.step() {
            let played = played?;
            history.extend(played.steps().iter().filter(|_| has_faults).cloned());
        }
        let mut options = self.options(files, &mut player);
        for name in &self.around {
            options = options.around(&known_name(player.engine().system(), name)?);
        }
        within_limit(player.engine())?;
        let Some(start) = start else {
            return Ok(Drawing::new(player.engine_mut(), view, &options)?);
        };
        drop(player);
        Ok(Drawing::after(start, &history, view, &options)?)
    }

    pub(super) fn page(&self, files: &Files) -> Result<String, Failure> {
        let is_on_page = matches!(self.view, None | Some(View::Graph | View::Components));
        refuse(
            !is_on_page,
            "--view",
            "`--format svg` or `dot`, unless it is `graph` or `components`",
        )?;
        let mut player = files.load()?.start();
        let (start, mut history) = (player.engine().clone(), Vec::new());
        // A name that is gone by the end still has a neighbourhood earlier on.
        let mut unseen: Vec<_> = self.around.iter().collect();
        unseen.retain(|name| !exists(start.system(), name));
        while let Some(played) = player.step() {
            history.extend_from_slice(played?.steps());
            unseen.retain(|name| !exists(player.engine().system(), name));
        }
        let (mut options, mut engine) = (self.options(files, &mut player), player.into_engine());
        for name in &self.around {
            options = match unseen.contains(&name) {
                true => options.around(&known_name(engine.system(), name)?),
                false => options.around(name),
            };
        }
        let search = adr_recover::Options::new();
        let search = self.timeout.map_or(search, |timeout| search.timeout(timeout));
        let recovery = planning::search(&mut engine, search)?;
        within_limit(&engine)?;
        drop(engine);
        Ok(adr_draw::page(start, &history, Some(&recovery), &options)?)
    }

    fn options(&self, files: &Files, player: &mut Player) -> Options {
        let paths = files.paths.iter().filter(|path| *path != STDIN);
        let names = paths.filter_map(|path| Path::new(path).file_name());
        let names: Vec<_> = names.map(|name| name.to_string_lossy()).collect();
        let limit = self.limit.map_or(Options::DEFAULT_LIMIT, NonZeroUsize::get);
        let mut options = Options::new().limit(limit);
        if self.view == Some(View::Components) {
            options = options.components();
        }
        for &edge in player.engine_mut().violations().iter().flat_map(Violation::edges) {
            if let Some(source) = edge_provenance(player, edge) {
                let name = player.engine().graph().edge_name(edge).to_string();
                options = options.source(&name, &source.to_string(), source.hint);
            }
        }
        if names.is_empty() { options } else { options.title(&names.join(" ")) }
    }
}

fn refuse(is_given: bool, flag: &str, needs: &str) -> Result<(), Failure> {
    if is_given { Err(Failure::new(format!("`{flag}` needs {needs}"))) } else { Ok(()) }
}

fn exists(system: &System, name: &str) -> bool {
    system.vertex_named(name).is_some() || system.graph().node_named(name).is_some()
}

fn known_name(system: &System, given: &str) -> Result<String, Failure> {
    let graph = system.graph();
    let nodes = graph.nodes().map(|node| graph.node_name(node));
    let known = graph.records().map(|edge| edge.name()).chain(nodes).filter_map(|it| it.given());
    look_up("edge, vertex or node", given, |it| exists(system, it).then(|| it.into()), known)
}

impl From<DrawError> for Failure {
    fn from(error: DrawError) -> Self {
        Self::new(error.to_string())
    }
}
