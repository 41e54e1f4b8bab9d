//! The files that a command reads, and the names that its options give.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use adr_lang::limits::MAX_TEXT_BYTES;
use adr_lang::{FileName, Player, Program, Resolver, quote};

use crate::output::{cause, diagnose, warn};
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
        Ok(with_warnings(adr_lang::load(&self.paths, &mut FileSystem)?))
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

/// Shows a program's warnings.
pub(crate) fn with_warnings(program: Program) -> Program {
    diagnose(program.warnings());
    // A failed export leaves an empty file, which must not pass a check in silence.
    if program.style().types().edge_types().len() == 0 {
        warn("the files declare no edge types, so the system is empty");
    }
    program
}

/// Real files, and standard input.
#[derive(Debug)]
pub(crate) struct FileSystem;

impl Resolver for FileSystem {
    fn resolve(&mut self, path: &str, from: Option<&FileName>) -> Result<FileName, String> {
        if from.is_none() && path == STDIN {
            return Ok(FileName::new("<stdin>", STDIN));
        }
        let folder = from.and_then(|file| Path::new(file.name()).parent());
        let path = folder.unwrap_or(Path::new("")).join(path);
        let metadata = fs::metadata(&path).map_err(|error| cause(&error))?;
        if metadata.is_dir() {
            return Err("it is a folder".into());
        }
        // A pipe given on the command line is meant. One that a file names could block for ever.
        if from.is_some() && !metadata.is_file() {
            return Err("it is not a regular file".into());
        }
        if metadata.len() > MAX_TEXT_BYTES as u64 {
            return Err(format!("it passes the limit of {MAX_TEXT_BYTES} bytes of text"));
        }
        Ok(FileName::new(path.to_string_lossy(), identity(&path)))
    }

    fn read(&mut self, file: &FileName) -> Result<Vec<u8>, String> {
        let bytes = match file.identity() {
            STDIN => read_bounded(io::stdin().lock(), 0),
            _ => {
                File::open(file.name()).and_then(|file| read_bounded(&file, file.metadata()?.len()))
            }
        };
        bytes.map_err(|error| cause(&error))
    }
}

/// What all paths to one file have in common. A pipe has no canonical path.
pub(crate) fn identity(path: &Path) -> String {
    fs::canonicalize(path).as_deref().unwrap_or(path).to_string_lossy().into_owned()
}

fn read_bounded(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let limit = MAX_TEXT_BYTES as u64 + 1;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected.min(limit) as usize)?;
    reader.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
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
