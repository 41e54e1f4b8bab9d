//! The program that `--enact` names.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use crate::output::cause;
use crate::status::Failure;

/// How long an action may go on after a signal to stop.
const GRACE: Duration = Duration::from_secs(1);
const LONGEST_NAP: Duration = Duration::from_millis(10);

pub(super) struct Program {
    path: PathBuf,
    timeout: Duration,
    is_stopped: Arc<AtomicBool>,
}

pub(super) enum Mishap {
    /// With the cause, in words.
    Failed(String),
    /// By a signal to `watch`.
    Stopped,
}

impl Program {
    /// Fails now if it cannot be started, and not at the first repair.
    pub(super) fn find(
        path: &Path,
        timeout: Duration,
        is_stopped: Arc<AtomicBool>,
    ) -> Result<Self, Failure> {
        let is_bare = path.parent() == Some(Path::new(""));
        let found = if is_bare { search(path) } else { check(path) };
        found.map_err(|why| {
            let help = match path.to_string_lossy() {
                name if is_bare && path.is_file() => format!("for the file here, write `./{name}`"),
                _ => "it is started with no shell and no arguments".into(),
            };
            Failure::with_help(format!("cannot run `{}`: {why}", path.display()), help)
        })?;
        Ok(Self { path: path.into(), timeout, is_stopped })
    }

    /// Runs it to its end, with `input` on its standard input.
    pub(super) fn run(&self, input: Vec<u8>) -> Result<(), Mishap> {
        if self.is_stopped.load(Relaxed) {
            return Err(Mishap::Stopped);
        }
        let mut command = Command::new(&self.path);
        command.stdin(Stdio::piped()).stdout(io::stderr());
        // In a group of its own, it can be ended with all that it started. And Ctrl-C does not reach
        // the servers that it leaves running.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().map_err(|error| self.failed_by(&error))?;
        let stdin = child.stdin.take();
        // It need not read its input, and a long line must not block the clock.
        let feed = move || stdin.map(|mut stdin| stdin.write_all(&input));
        let fed = thread::Builder::new().spawn(feed).map_err(|error| self.failed_by(&error));
        fed.and_then(|_| self.wait(&mut child)).inspect_err(|_| end(&mut child))
    }

    fn wait(&self, child: &mut Child) -> Result<(), Mishap> {
        let (started, mut stopped) = (Instant::now(), None);
        loop {
            match child.try_wait().map_err(|error| self.failed_by(&error))? {
                Some(status) if status.success() => return Ok(()),
                Some(status) => {
                    return Err(self.failed(&match status.code() {
                        Some(code) => format!("exited with {code}"),
                        None => format!("was ended by {status}"),
                    }));
                }
                None if started.elapsed() >= self.timeout => {
                    let seconds = self.timeout.as_secs_f64();
                    return Err(self.failed(&format!("passed its time limit of {seconds} s")));
                }
                None if self.is_stopped.load(Relaxed)
                    && stopped.get_or_insert_with(Instant::now).elapsed() >= GRACE =>
                {
                    return Err(Mishap::Stopped);
                }
                None => thread::sleep((started.elapsed() / 8).min(LONGEST_NAP)),
            }
        }
    }

    fn failed(&self, how: &str) -> Mishap {
        Mishap::Failed(format!("`{}` {how}", self.path.display()))
    }

    fn failed_by(&self, error: &io::Error) -> Mishap {
        self.failed(&format!("could not be run: {}", cause(error)))
    }
}

/// Kills a program that is still running, and its process group.
fn end(child: &mut Child) {
    // Once it has been waited for, its number may be another process's.
    if !matches!(child.try_wait(), Ok(None)) {
        return;
    }
    #[cfg(unix)]
    {
        use rustix::process::{Pid, Signal, kill_process_group};
        let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    }
    let _ = child.kill().and_then(|()| child.wait());
}

fn search(name: &Path) -> Result<(), String> {
    let folders = env::var_os("PATH").unwrap_or_default();
    let is_there = |folder: PathBuf| check(&folder.join(name)).is_ok();
    // Other systems add an extension, and look in more places.
    let is_found = !cfg!(unix) || env::split_paths(&folders).any(is_there);
    if is_found { Ok(()) } else { Err("there is no such program on the `PATH`".into()) }
}

fn check(path: &Path) -> Result<(), String> {
    let metadata = fs::metadata(path).map_err(|error| cause(&error))?;
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 == 0 {
        return Err("it is not executable".into());
    }
    if metadata.is_file() { Ok(()) } else { Err("it is not a regular file".into()) }
}
