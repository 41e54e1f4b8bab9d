//! Compose files.

mod emit;
mod folder;
mod interpolate;
mod loader;
mod merge;
mod mounts;
mod node;
mod ports;
mod project;
mod rivals;
mod service;
mod topology;
mod variables;

use adr_lang::Resolver;

use crate::import::{Import, Log};
use crate::problem::{Problem, code};
use variables::Variables;

const STYLE: &str = include_str!("style.adr");

/// Imports a Compose project. The crate's front page has an example.
#[derive(Clone, Debug, Default)]
pub struct Compose {
    provided: Vec<String>,
    profiles: Vec<String>,
    env_files: Vec<String>,
}

impl Compose {
    /// An importer that reads the services of every profile, and takes variables from `.env` alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a service that runs outside the files, as `Service/name`. It counts as defined, and
    /// its networks are not checked.
    ///
    /// # Errors
    /// If `service` has another form.
    pub fn provided(mut self, service: &str) -> Result<Self, Problem> {
        match service.split_once('/') {
            Some((kind, name)) if kind.eq_ignore_ascii_case("service") && !name.is_empty() => {
                self.provided.push(name.to_owned());
                Ok(self)
            }
            _ => {
                Err(Problem::new(format!("cannot provide {}: write `Service/name`", code(service))))
            }
        }
    }

    /// Turns a profile on, or all of them with `*`, in place of those in `COMPOSE_PROFILES`.
    /// A service that is on may not need one that is off. Calls add up.
    #[must_use]
    pub fn profile(mut self, profile: &str) -> Self {
        self.profiles.push(profile.to_owned());
        self
    }

    /// Takes variables from this file, and not from `.env`. Calls add up, and a later file wins.
    #[must_use]
    pub fn env_file(mut self, path: &str) -> Self {
        self.env_files.push(path.to_owned());
        self
    }

    /// The paths that `docker compose` would read if it ran in `folder`: those in `COMPOSE_FILE`, or
    /// else `compose.yaml` or one like it, and its override. There may be none.
    ///
    /// # Errors
    /// If a file of variables is malformed, or was named and cannot be read.
    pub fn files_in(
        &self,
        folder: &str,
        resolver: &mut dyn Resolver,
    ) -> Result<Vec<String>, Problem> {
        let mut variables = Variables::default();
        if let Some(named) = Variables::from_files(&self.env_files, resolver)? {
            variables = named;
        } else if let Some((file, text)) =
            folder::optional_text(resolver, &folder::join(folder, ".env"), None)?
        {
            variables.read(&file, &text)?;
        }
        Ok(folder::project_files(folder, &variables, resolver))
    }

    /// Reads the files at `paths`, each overriding those before it, as `docker compose -f … -f …` does.
    /// The resolver is also asked for the files that `extends` and `include` name, and for `.env`,
    /// which it need not have.
    ///
    /// The time is linear in the size of the merged project and of the output.
    ///
    /// # Errors
    /// If a file cannot be read, is not YAML, has a field of the wrong shape or is past one of the
    /// [`limits`](crate::limits); if a key is a near miss of one that is read; if `extends`,
    /// `include` or `network_mode` goes in a circle; or if there is no service.
    pub fn import(
        &self,
        paths: impl IntoIterator<Item: AsRef<str>>,
        resolver: &mut dyn Resolver,
    ) -> Result<Import, Problem> {
        let mut log = Log::default();
        let project = loader::load(paths, &self.env_files, &self.profiles, resolver, &mut log)?;
        let (edges, summary) = emit::system(&project, &self.provided, &mut log)?;
        Ok(Import::new("Compose", summary, log, STYLE, edges.text()))
    }
}
