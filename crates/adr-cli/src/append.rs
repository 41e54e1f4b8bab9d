//! `--write`: adding steps to the last file, wholly or not at all.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use adr_lang::{Appendix, FileName, Resolver};
use adr_recover::{Engine, Step};

use crate::input::{FileSystem, Files, STDIN, identity};
use crate::output::{cause, check_warnings};
use crate::status::Failure;

/// The last file, locked, with what it held before the files were read.
pub(crate) struct LastFile<'a> {
    files: &'a Files,
    path: &'a str,
    file: File,
    before: Vec<u8>,
}

impl<'a> LastFile<'a> {
    /// Call it before the files are read, so that a refusal comes before a long search.
    pub(crate) fn open(files: &'a Files) -> Result<Self, Failure> {
        let path = files.paths.last().map_or(STDIN, String::as_str);
        if path == STDIN {
            let help = "`--write` appends to the last file, so name one after `-`";
            return Err(Failure::with_help("cannot write to standard input", help));
        }
        let refuse = |error: io::Error| cannot(path, &cause(&error));
        if !fs::metadata(path).map_err(refuse)?.is_file() {
            return Err(cannot(path, "it is not a regular file"));
        }
        let mut file = File::options().read(true).write(true).open(path).map_err(refuse)?;
        // Where locks are not supported, the comparison before writing is the only guard.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(cannot(path, "another process is writing to it"));
        }
        let mut before = Vec::new();
        let limit = adr_lang::limits::MAX_TEXT_BYTES as u64 + 1;
        (&mut file).take(limit).read_to_end(&mut before).map_err(refuse)?;
        Ok(Self { files, path, file, before })
    }

    /// Appends steps that are legal in `engine`, which is where the files end.
    pub(crate) fn append(mut self, engine: &Engine, steps: &[Step]) -> Result<(), Failure> {
        check_warnings().map_err(Failure::new)?;
        if steps.is_empty() {
            return Ok(());
        }
        self.check_is_read_last()?;
        if fs::read(self.path).ok().as_ref() != Some(&self.before) {
            return Err(cannot(self.path, "it has changed since it was read"));
        }
        let appendix = Appendix::new(&self.before, engine, steps)
            .map_err(|error| cannot(self.path, &error.to_string()))?;
        let offset = appendix.offset() as u64;
        write_at(&mut self.file, offset, appendix.bytes()).map_err(|error| {
            // Half a plan is worse than none.
            let restored = write_at(&mut self.file, offset, &self.before[appendix.offset()..]);
            let state = if restored.is_ok() { "it is as it was" } else { "check its last lines" };
            cannot(self.path, &format!("{}; {state}", cause(&error)))
        })
    }

    /// A file is read once. If an earlier one has read this one, its end is not the history's end.
    fn check_is_read_last(&self) -> Result<(), Failure> {
        let earlier = self.files.paths.iter().rev().skip(1).filter(|path| *path != STDIN);
        let mut spy = Spy { identity: identity(Path::new(self.path)), has_seen_it: false };
        // Errors are to be expected, as these files may need the last one's declarations.
        drop(adr_lang::load(earlier, &mut spy));
        if spy.has_seen_it {
            let help = "name last the file whose steps come last";
            let message =
                format!("cannot write to `{}`: an earlier file reads it first", self.path);
            return Err(Failure::with_help(message, help));
        }
        Ok(())
    }
}

/// Notices whether one file is asked for.
struct Spy {
    identity: String,
    has_seen_it: bool,
}

impl Resolver for Spy {
    fn resolve(&mut self, path: &str, from: Option<&FileName>) -> Result<FileName, String> {
        let file = FileSystem.resolve(path, from)?;
        self.has_seen_it |= file.identity() == self.identity;
        // A pipe has been emptied by now, and opening it again could block.
        if Path::new(file.name()).is_file() {
            Ok(file)
        } else {
            Err("it is not a regular file".into())
        }
    }

    fn read(&mut self, file: &FileName) -> Result<Vec<u8>, String> {
        FileSystem.read(file)
    }
}

fn write_at(file: &mut File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    // With a handler, passing the limit on a file's size is an error and not the end of the process.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default())?;
    file.set_len(offset)?;
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)?;
    file.sync_data()
}

fn cannot(path: &str, why: &str) -> Failure {
    Failure::new(format!("cannot write to `{path}`: {why}"))
}
