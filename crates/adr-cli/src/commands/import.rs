//! `adr import`: Kubernetes manifests or Compose files, as a complete `.adr` file.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use adr_import::{Compose, Import, Kubernetes, Problem};
use adr_lang::limits::MAX_REPORTED;
use glob::{MatchOptions, Pattern, PatternError};

use crate::input::{FileSystem, STDIN, identity};
use crate::output::{Output, cause, warn};
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    format: Format,
}

#[derive(Debug, clap::Subcommand)]
enum Format {
    /// Import Kubernetes manifests, in YAML or JSON
    #[command(visible_alias = "k8s")]
    Kubernetes {
        /// Files, or folders to search at any depth; `-` is standard input
        #[arg(required = true, value_name = "PATH", value_hint = clap::ValueHint::AnyPath)]
        paths: Vec<String>,

        /// An object that is created at run time: `Kind/name`, or `Kind/namespace/name`
        #[arg(long, value_name = "KIND/NAME", value_delimiter = ',')]
        provided: Vec<String>,

        /// The namespace of the objects that name none
        #[arg(long, short, default_value = "default")]
        namespace: String,

        #[command(flatten)]
        excluded: Excluded,
    },
    /// Import a Compose project
    Compose {
        /// Files, each overriding those before it, or a project's folder; `-` is standard input
        #[arg(required = true, value_name = "PATH", value_hint = clap::ValueHint::AnyPath)]
        paths: Vec<String>,

        /// A service that runs outside the files
        #[arg(long, value_name = "Service/NAME", value_delimiter = ',')]
        provided: Vec<String>,

        /// A profile that is on, or `*` for all; may be repeated [default: COMPOSE_PROFILES in .env]
        #[arg(long, value_name = "NAME")]
        profile: Vec<String>,

        /// Take variables from this file, and not from .env; may be repeated
        #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
        env_file: Vec<String>,

        #[command(flatten)]
        excluded: Excluded,
    },
}

#[derive(Debug, clap::Args)]
struct Excluded {
    /// Leave out of a folder what has this name or path, such as `tests` or `**/*.dev.yaml`; may be repeated
    #[arg(long, value_name = "GLOB", value_parser = parse_glob)]
    exclude: Vec<Pattern>,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let import = match &args.format {
        Format::Kubernetes { paths, provided, namespace, excluded } => {
            let importer = Kubernetes::new().namespace(namespace);
            let importer = provided.iter().try_fold(importer, |it, object| it.provided(object))?;
            let files = files(paths, excluded, &manifests_in)?;
            let found = files.iter().filter(|file| !paths.contains(file));
            importer.found_in_folder(found).import(&files, &mut FileSystem)?
        }
        Format::Compose { paths, provided, profile, env_file, excluded } => {
            let importer = profile.iter().fold(Compose::new(), |it, name| it.profile(name));
            let importer = env_file.iter().fold(importer, |it, path| it.env_file(path));
            let importer = provided.iter().try_fold(importer, |it, name| it.provided(name))?;
            let files =
                files(paths, excluded, &|folder, keep| project_in(&importer, folder, keep))?;
            importer.import(files, &mut FileSystem)?
        }
    };
    report(&import);
    write!(out, "{}", import.text());
    Ok(Status::Success)
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::new(problem.to_string())
    }
}

/// Tells what was left out, since the file that also says so may go straight into a pipe.
fn report(import: &Import) {
    let warnings = import.warnings();
    warnings.iter().take(MAX_REPORTED).for_each(|warning| warn(warning.to_string()));
    if warnings.len() > MAX_REPORTED {
        warn(format!("{} more not shown", warnings.len() - MAX_REPORTED));
    }
    for line in import.skipped() {
        // If standard error is closed, there is nobody to tell.
        let _ = writeln!(io::stderr(), "note: skipped {line}");
    }
}

/// Whether a path in a folder is wanted.
type Keep<'a> = &'a dyn Fn(&Path) -> bool;
type Search<'a> = &'a dyn Fn(&Path, Keep<'_>) -> Result<Vec<PathBuf>, Failure>;

fn parse_glob(text: &str) -> Result<Pattern, PatternError> {
    Pattern::new(text.trim_start_matches("./").trim_end_matches('/'))
}

impl Excluded {
    /// A glob may fit the name, the path below the folder, or the whole path.
    fn covers(&self, folder: &Path, path: &Path) -> bool {
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let name = Path::new(path.file_name().unwrap_or_default());
        let [below, whole] =
            [folder, Path::new(".")].map(|it| path.strip_prefix(it).unwrap_or(path));
        let fits = |glob: &Pattern| {
            [name, below, whole].iter().any(|it| glob.matches_path_with(it, options))
        };
        self.exclude.iter().any(fits)
    }
}

/// The paths, with what `search` finds in the place of each folder.
fn files(
    paths: &[String],
    excluded: &Excluded,
    search: Search<'_>,
) -> Result<Vec<String>, Failure> {
    let mut files = Vec::new();
    for path in paths {
        if path == STDIN || !Path::new(path).is_dir() {
            files.push(path.clone());
            continue;
        }
        let found = search(Path::new(path), &|found| !excluded.covers(Path::new(path), found))?;
        if found.is_empty() {
            return Err(Failure::new(format!("there is no YAML file in the folder `{path}`")));
        }
        files.extend(found.iter().map(|file| file.to_string_lossy().into_owned()));
    }
    Ok(files)
}

/// Every YAML and JSON file below a folder, in order of path. A link back to a folder is not followed.
fn manifests_in(folder: &Path, keep: Keep<'_>) -> Result<Vec<PathBuf>, Failure> {
    let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![folder.to_owned()]);
    while let Some(path) = pending.pop() {
        if is_file_of(&path, &["yaml", "yml", "json"])
            || (path.ends_with("Kustomization") && path.is_file())
        {
            found.push(path);
        } else if path.is_dir() && seen.insert(identity(&path)) {
            pending.extend(visible_entries(&path)?.into_iter().rev().filter(|it| keep(it)));
        }
    }
    Ok(found)
}

/// The files that `docker compose` would pick in a folder, or else all its YAML files.
fn project_in(importer: &Compose, folder: &Path, keep: Keep<'_>) -> Result<Vec<PathBuf>, Failure> {
    let picked = importer.files_in(&folder.to_string_lossy(), &mut FileSystem)?;
    if !picked.is_empty() {
        return Ok(picked.into_iter().map(PathBuf::from).filter(|it| keep(it)).collect());
    }
    let mut found = visible_entries(folder)?;
    found.retain(|path| is_file_of(path, &["yaml", "yml"]) && keep(path));
    if found.len() > 1 {
        let (folder, count) = (folder.display(), found.len());
        warn(format!(
            "`{folder}` has no compose.yaml: merging its {count} YAML files in order of name"
        ));
    }
    Ok(found)
}

fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let entries = entries.map_err(|error| {
        Failure::new(format!("cannot read `{}`: {}", folder.display(), cause(&error)))
    })?;
    let visible = entries.iter().filter(|it| !it.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = visible.map(fs::DirEntry::path).collect();
    paths.sort();
    Ok(paths)
}

/// A broken link counts, so that reading it fails aloud. A pipe does not: it could block for ever.
fn is_file_of(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|known| it.eq_ignore_ascii_case(known)))
        && (path.is_file() || !path.exists())
}
