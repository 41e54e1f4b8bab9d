//! The journal as a file: locked, replayed, appended to and synced. [`adr_lang::journal`] has its format.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use adr_lang::journal::{HEADER, Reader, SEALED_HEADER, Writer};
use adr_lang::limits::MAX_TEXT_BYTES;
use adr_recover::watch::{History, Intent, Taken};
use adr_recover::{Engine, Style};

use super::lines::Lines;
use super::pending::{Pending, sync_folder_of};
use crate::output::{cause, warn};
use crate::status::Failure;

/// The most bytes of a bad line that a message shows.
const MAX_SHOWN_BYTES: usize = 200;
/// Enough of the file's end to hold a seal, which stands for all before it.
const TAIL_BYTES: u64 = 64;

/// A journal that this process alone may write. The lock goes with the process, however it ends.
pub(super) struct Journal {
    file: File,
    path: PathBuf,
    writer: Writer,
    uncommitted: Vec<u8>,
    /// The file's length and last bytes, as this process left them.
    ending: (u64, Vec<u8>),
    pending: Pending,
}

impl Journal {
    /// Replays the journal, or creates it. One that is refused is left as it was.
    pub(super) fn resume(path: &Path, engine: &mut Engine) -> Result<(Self, History), Failure> {
        let mut journal = Self {
            file: lock(path)?,
            path: path.into(),
            writer: Writer::new(),
            uncommitted: Vec::new(),
            ending: Default::default(),
            pending: Pending::beside(path, engine.style()),
        };
        let mut history = History::new(engine).intending(journal.pending.intent());
        let reader = journal.replay(engine, &mut history)?;
        journal.ending = journal.ending().map_err(|error| journal.cannot("read", &error))?;
        if let Some(reader) = reader {
            journal.writer = reader.into_writer();
        } else {
            // Any repair that was under way belongs to an earlier journal of this name.
            history = history.intending(Intent::default());
            journal.keep(engine.style(), &Intent::default())?;
            journal.uncommitted.extend(format!("{SEALED_HEADER}\n").bytes());
            journal.commit()?;
            sync_folder_of(path);
        }
        Ok((journal, history))
    }

    /// Adds a step to the line under way.
    pub(super) fn record(&mut self, taken: Taken<'_>) {
        self.writer.record(taken);
    }

    /// Nothing is written before the next commit.
    pub(super) fn end_line(&mut self) {
        self.writer.end_line(&mut self.uncommitted);
    }

    /// Returns once every ended line is on disk, in the file that the path names.
    pub(super) fn commit(&mut self) -> Result<(), Failure> {
        self.check_in_place()?;
        if self.uncommitted.is_empty() {
            return Ok(());
        }
        // The check has left the file's position at its end.
        let written = self.file.write_all(&self.uncommitted).and_then(|()| self.file.sync_data());
        match written.and_then(|()| self.ending()) {
            Ok(ending) => self.ending = ending,
            Err(error) => {
                // None of these steps will be acknowledged, so none should be replayed.
                let _ = self.truncate(self.ending.0);
                return Err(self.cannot("write", &error));
            }
        }
        self.uncommitted.clear();
        self.check_path()
    }

    /// Puts the repair under way on disk, after the steps that came before it.
    pub(super) fn keep(&mut self, style: &Style, intent: &Intent) -> Result<(), Failure> {
        if self.pending.implies(intent) {
            return Ok(());
        }
        self.commit()?;
        self.pending.store(style, intent).map_err(|error| {
            let path = self.pending.path().display();
            Failure::new(format!("cannot write `{path}`: {}", cause(&error)))
        })
    }

    /// Reads a line at a time, so a journal of any length takes only the memory of its system. There
    /// is no reader if not even the header was finished.
    fn replay(
        &self,
        engine: &mut Engine,
        history: &mut History,
    ) -> Result<Option<Reader>, Failure> {
        let mut file = BufReader::with_capacity(1 << 16, &self.file);
        let (mut lines, mut number, mut total) = (Lines::new(|_| MAX_TEXT_BYTES), 1, 0);
        let mut reader = None;
        loop {
            let mut chunk = file.fill_buf().map_err(|error| self.cannot("read", &error))?;
            let size = chunk.len();
            if size == 0 {
                break;
            }
            if total == 0 {
                reader = self.read_header(chunk)?;
            }
            while let (Some(line), Some(reader)) = (lines.next(&mut chunk), &mut reader) {
                let replayed = reader.replay(line, engine, history);
                replayed.map_err(|why| self.bad_line(number, line, &why.summary()))?;
                number += 1;
            }
            total += size as u64;
            file.consume(size);
        }
        let kept = total - lines.unfinished_len();
        if kept < total {
            self.truncate(kept).map_err(|error| self.cannot("write", &error))?;
            let (path, line) = (self.path.display(), shown(lines.unfinished()));
            warn(format!("{path}:{number}: dropped the journal's unfinished last line, `{line}`"));
        }
        Ok(reader.filter(|_| kept > 0))
    }

    fn read_header(&self, start: &[u8]) -> Result<Option<Reader>, Failure> {
        // A crash may cut even the header short.
        if [HEADER, SEALED_HEADER].iter().any(|header| header.as_bytes().starts_with(start)) {
            return Ok(None);
        }
        let line = start.split(|&byte| byte == b'\n').next().unwrap_or(start);
        Reader::new(start).map(Some).map_err(|why| self.bad_line(1, line, &why.summary()))
    }

    fn check_in_place(&self) -> Result<(), Failure> {
        self.check_path()?;
        let ending = self.ending().map_err(|error| self.cannot("read", &error))?;
        if ending == self.ending { Ok(()) } else { Err(self.lost("changed by another program")) }
    }

    fn check_path(&self) -> Result<(), Failure> {
        match fs::metadata(&self.path).and_then(|named| Ok((named, self.file.metadata()?))) {
            Ok((named, open)) if is_same_file(&named, &open) => Ok(()),
            Ok(_) => Err(self.lost("replaced")),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(self.lost("deleted or moved"))
            }
            Err(error) => Err(self.cannot("find", &error)),
        }
    }

    fn ending(&self) -> io::Result<(u64, Vec<u8>)> {
        let (mut file, length) = (&self.file, self.file.metadata()?.len());
        let mut tail = vec![0; length.min(TAIL_BYTES) as usize];
        file.seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES)))?;
        file.read_exact(&mut tail)?;
        Ok((length, tail))
    }

    fn lost(&self, how: &str) -> Failure {
        Failure::with_help(
            format!("the journal `{}` was {how} while it was in use", self.path.display()),
            "no step has been acknowledged since",
        )
    }

    fn truncate(&self, length: u64) -> io::Result<()> {
        self.file.set_len(length)?;
        self.file.sync_data()
    }

    fn bad_line(&self, number: u64, line: &[u8], why: &str) -> Failure {
        Failure::with_help(
            format!("{}:{number}: cannot replay the journal: {why}", self.path.display()),
            format!("the file is untouched, and the line reads `{}`", shown(line)),
        )
    }

    fn cannot(&self, verb: &str, error: &io::Error) -> Failure {
        let path = self.path.display();
        Failure::new(format!("cannot {verb} the journal `{path}`: {}", cause(error)))
    }
}

fn lock(path: &Path) -> Result<File, Failure> {
    let refuse =
        |why: &str| Failure::new(format!("cannot open the journal `{}`: {why}", path.display()));
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return Err(refuse("it is not a regular file"));
    }
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
    let file = file.map_err(|error| refuse(&cause(&error)))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(refuse("another process is writing to it")),
        Err(TryLockError::Error(error)) => Err(refuse(&cause(&error))),
    }
}

#[cfg(unix)]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

#[cfg(not(unix))]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.len(), a.created().ok()) == (b.len(), b.created().ok())
}

fn shown(line: &[u8]) -> String {
    let text = String::from_utf8_lossy(&line[..line.len().min(MAX_SHOWN_BYTES)]);
    format!("{text}{}", if line.len() > MAX_SHOWN_BYTES { "…" } else { "" })
}
