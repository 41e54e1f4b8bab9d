//! Importing text from memory, and checking the result as `adr` would.

use adr_import::{Compose, Import, Kubernetes, Problem, Resolver};
use adr_lang::Player;

pub(crate) const LIBRARY: &str = include_str!("fixtures/library.yaml");
pub(crate) const BAKERY: &str = include_str!("fixtures/bakery.yaml");

pub(crate) fn resolver<'a>(files: &'a [(&str, impl AsRef<[u8]>)]) -> impl Resolver + 'a {
    move |path: &str| {
        let file = files.iter().find(|(name, _)| *name == path).ok_or("no such file")?;
        Ok(file.1.as_ref().to_vec())
    }
}

pub(crate) fn kubernetes(yaml: impl AsRef<[u8]>) -> Result<Import, Problem> {
    Kubernetes::new().import(["k.yaml"], &mut resolver(&[("k.yaml", yaml)]))
}

pub(crate) fn compose(yaml: impl AsRef<[u8]>) -> Result<Import, Problem> {
    Compose::new().import(["c.yaml"], &mut resolver(&[("c.yaml", yaml)]))
}

/// Loads the import, and after it a file of the user's.
pub(crate) fn play(import: &Import, own: &str) -> Player {
    let files = [("system.adr", import.text()), ("own.adr", own)];
    let program = adr_lang::load(["system.adr", "own.adr"], &mut resolver(&files))
        .unwrap_or_else(|errors| panic!("{errors}"));
    assert!(program.warnings().is_empty(), "{}", program.warnings());
    program.play().unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn findings(import: &Import) -> Vec<String> {
    findings_with(import, "")
}

/// Each violation as `invariant: edge (file:line)`, sorted.
pub(crate) fn findings_with(import: &Import, own: &str) -> Vec<String> {
    let mut player = play(import, own);
    let mut found = Vec::new();
    for violation in player.engine_mut().violations() {
        let finding = player.engine().finding(&violation);
        let origin = player.origin(violation.edges()[0]).expect("an edge of the file");
        let place = player.sources().comment(origin).expect("a comment on its line");
        found.push(format!("{}: {} ({place})", finding.invariant(), finding.edges().join(", ")));
    }
    found.sort();
    found
}

/// The names of the edges of a type, sorted.
pub(crate) fn edges(import: &Import, ty: &str) -> Vec<String> {
    let engine = play(import, "").into_engine();
    let edges = engine.graph().edges().filter(|edge| edge.type_name() == ty);
    let mut names: Vec<_> = edges.map(|edge| edge.name().to_string()).collect();
    names.sort();
    names
}

/// The invariant of each violation, sorted.
pub(crate) fn broken(import: &Import) -> Vec<String> {
    findings(import).iter().filter_map(|it| Some(it.split_once(':')?.0.to_owned())).collect()
}

/// The nodes of each edge of a type, as `owner number`, sorted.
pub(crate) fn amounts(import: &Import, ty: &str) -> Vec<String> {
    let engine = play(import, "").into_engine();
    let edges = engine.graph().edges().filter(|edge| edge.type_name() == ty);
    let nodes =
        edges.map(|edge| Vec::from_iter(edge.node_names().map(|it| it.to_string())).join(" "));
    let mut amounts: Vec<_> = nodes.collect();
    amounts.sort();
    amounts
}
