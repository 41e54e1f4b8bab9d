//! Starting `adr`, and reading what it said.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, thread};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_adr");

/// How a run ended.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// A folder that is removed at the end of the test.
pub(crate) struct Scratch(TempDir);

/// Runs `adr` in the repository's root, with nothing on standard input.
pub(crate) fn adr(args: &[&str]) -> Ran {
    adr_with_input(args, "")
}

pub(crate) fn adr_with_input(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    finish(command(BINARY).args(args), input)
}

/// A command that starts in the repository's root, whatever the colour settings of the caller.
pub(crate) fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root()).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A command that runs a script of `sh`, in which `$0` is the binary.
#[cfg(unix)]
pub(crate) fn shell(script: &str) -> Command {
    let mut shell = command("sh");
    shell.args(["-c", script, BINARY]);
    shell
}

/// Runs a command to its end, which must be neither a signal nor a panic.
pub(crate) fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    let mut child = command.spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = thread::scope(|scope| {
        // The command need not read all of its input.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(!stderr.contains("panicked"), "{command:?}: {stderr}");
    let status =
        output.status.code().unwrap_or_else(|| panic!("{command:?}: {}: {stderr}", output.status));
    Ran { status, stdout, stderr }
}

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The path of an example, from the repository's root.
pub(crate) fn example(name: &str) -> String {
    format!("docs/examples/{name}.adr")
}

/// The strings of a JSON array.
pub(crate) fn strings(array: &Value) -> Vec<&str> {
    array.as_array().unwrap().iter().map(|each| each.as_str().unwrap()).collect()
}

/// Each violation of a JSON array, as `invariant(edge, edge)`.
pub(crate) fn titles(violations: &Value) -> Vec<String> {
    let title = |it: &Value| {
        format!("{}({})", it["invariant"].as_str().unwrap(), strings(&it["edges"]).join(", "))
    };
    violations.as_array().unwrap().iter().map(title).collect()
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    /// Standard output holds this text.
    #[track_caller]
    pub(crate) fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}", self.stdout);
        self
    }

    /// Standard error holds this text.
    #[track_caller]
    pub(crate) fn complains(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Standard output as one JSON value a line.
    #[track_caller]
    pub(crate) fn answers(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and returns its path.
    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// Writes a script of `sh` that runs in this folder, and returns its path.
    #[cfg(unix)]
    pub(crate) fn program(&self, body: &str) -> String {
        // Were it written here, another test's new process could hold it open, and so keep it from running.
        let (path, text) = (self.path("program"), format!("#!/bin/sh\ncd \"${{0%/*}}\"\n{body}\n"));
        finish(shell("cat > \"$1\" && chmod +x \"$1\"").arg(&path), text).exits(0);
        path
    }

    /// The JSON values in a file, one a line. A file that does not exist has none.
    pub(crate) fn values(&self, name: &str) -> Vec<Value> {
        let text = fs::read_to_string(self.path(name)).unwrap_or_default();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
