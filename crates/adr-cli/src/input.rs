//! The files that a command reads, and the names that its options give.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use adr_lang::limits::MAX_TEXT_BYTES;
use adr_lang::{FileName, Player, Program, Resolver, quote};

use crate::output::{cause, check_warnings, diagnose, warn};
use crate::status::Failure;

/// The path that means standard input.
pub(crate) const STDIN: &str = "-";

#[derive(Debug, clap::Args)]
pub(crate) struct Files {
    /// The .adr files, read in order as if one; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub(crate) paths: Vec<String>,
}

impl Files {
    /// Reads the files, and shows their warnings.
    pub(crate) fn load(&self) -> Result<Program, Failure> {
        with_warnings(adr_lang::load(&self.paths, &mut FileSystem)?)
    }

    /// Reads the files, and plays their steps.
    pub(crate) fn play(&self) -> Result<Player, Failure> {
        play(self.load()?)
    }
}

/// Plays a program's steps, and shows their warnings.
pub(crate) fn play(program: Program) -> Result<Player, Failure> {
    let mut player = program.start();
    let played = player.finish();
    diagnose(&player.warnings());
    Ok(played.map(|()| player)?)
}

/// Shows a program's warnings. Fails if they are denied, or if it declares nothing.
pub(crate) fn with_warnings(program: Program) -> Result<Program, Failure> {
    diagnose(program.warnings());
    let (style, types) = (program.style(), program.style().types());
    if types.edge_types().len() == 0 {
        // A failed export leaves empty input, which must not pass a check.
        if types.node_types().len() + style.invariants().len() + style.definitions().len() == 0 {
            let help = "if another program wrote it, that program may have failed";
            return Err(Failure::with_help("the input is empty: it declares nothing", help));
        }
        warn("the files declare no edge types, so the system is empty");
    }
    check_warnings().map_err(Failure::new).map(|()| program)
}

/// Real files, and standard input.
#[derive(Debug)]
pub(crate) struct FileSystem;

impl Resolver for FileSystem {
    fn resolve(&mut self, path: &str, from: Option<&FileName>) -> Result<FileName, String> {
        if from.is_none() && path == STDIN {
            return Ok(FileName::new("<stdin>", STDIN));
        }
        adr_lang::FileSystem.resolve(path, from)
    }

    fn read(&mut self, file: &FileName) -> Result<Vec<u8>, String> {
        if file.identity() != STDIN {
            return adr_lang::FileSystem.read(file);
        }
        let (mut input, mut bytes) =
            (io::stdin().lock().take(MAX_TEXT_BYTES as u64 + 1), Vec::new());
        if input.read_to_end(&mut bytes).map_err(|error| cause(&error))? == 0 {
            warn("standard input is empty");
        }
        Ok(bytes)
    }
}

/// What all paths to one file have in common. A pipe has no canonical path.
pub(crate) fn identity(path: &Path) -> String {
    fs::canonicalize(path).as_deref().unwrap_or(path).to_string_lossy().into_owned()
}

/// Looks up a name that an option gives, as it is or else as a file would spell it.
///
/// `kind` and `known` are for the error, which suggests a near name.
pub(crate) fn look_up<T>(
    kind: &str,
    given: &str,
    find: impl Fn(&str) -> Option<T>,
    known: impl IntoIterator<Item: AsRef<str>>,
) -> Result<T, Failure> {
    let as_read = adr_lang::decode(given.as_bytes()).unwrap_or(given.into());
    let name = serde_json::from_str(&as_read).unwrap_or_else(|_| as_read.into_owned());
    find(given).or_else(|| find(&name)).ok_or_else(|| {
        let message = format!("there is no {kind} named `{}`", quote(&name));
        match adr_lang::nearest(&name, known) {
            Some(near) => {
                Failure::with_help(message, format!("did you mean `{}`?", quote(near.as_ref())))
            }
            None => Failure::new(message),
        }
    })
}
