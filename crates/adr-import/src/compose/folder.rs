//! The files that Compose reads in a folder without being told to.

use adr_lang::{FileName, Resolver};

use super::variables::Variables;
use crate::problem::Result;
use crate::yaml;

/// Each list is in Compose's order of preference.
const FILES: [&str; 4] =
    ["compose.yaml", "compose.yml", "docker-compose.yml", "docker-compose.yaml"];
const OVERRIDES: [&str; 4] = [
    "compose.override.yml",
    "compose.override.yaml",
    "docker-compose.override.yml",
    "docker-compose.override.yaml",
];

/// The files that `COMPOSE_FILE` lists, or else the first usual file and the first usual override.
pub(super) fn project_files(
    folder: &str,
    variables: &Variables,
    resolver: &mut dyn Resolver,
) -> Vec<String> {
    if let Some(listed) = variables.get("COMPOSE_FILE").filter(|listed| !listed.is_empty()) {
        let separator = variables.get("COMPOSE_PATH_SEPARATOR").filter(|it| !it.is_empty());
        return listed.split(separator.unwrap_or(":")).map(|path| join(folder, path)).collect();
    }
    let mut first = |names: [&str; 4]| {
        let mut paths = names.into_iter().map(|name| join(folder, name));
        paths.find(|path| existing(resolver, path, None).is_some())
    };
    match first(FILES) {
        Some(base) => [base].into_iter().chain(first(OVERRIDES)).collect(),
        None => Vec::new(),
    }
}

/// The name and the text of a file that need not be there.
pub(super) fn optional_text(
    resolver: &mut dyn Resolver,
    path: &str,
    from: Option<&FileName>,
) -> Result<Option<(FileName, String)>> {
    let Some((name, bytes)) = existing(resolver, path, from) else { return Ok(None) };
    let text = yaml::decode(&name, &bytes)?;
    Ok(Some((name, text)))
}

/// Some resolvers learn that a file is missing only when they read it.
fn existing(
    resolver: &mut dyn Resolver,
    path: &str,
    from: Option<&FileName>,
) -> Option<(FileName, Vec<u8>)> {
    let name = resolver.resolve(path, from).ok()?;
    let bytes = resolver.read(&name).ok()?;
    Some((name, bytes))
}

pub(super) fn join(folder: &str, path: &str) -> String {
    if folder.is_empty() || std::path::Path::new(path).is_absolute() {
        return path.to_owned();
    }
    format!("{}/{path}", folder.trim_end_matches('/'))
}
