//! Runs the `adr` binary as a user would.
#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic too")]

mod bench;
mod cases;
#[cfg(unix)]
mod docs;
#[cfg(unix)]
mod enact;
mod import;
mod input;
#[cfg(unix)]
mod journal;
#[cfg(target_os = "linux")]
mod limits;
mod parse;
mod pictures;
mod recover;
mod reports;
mod sarif;
mod slips;
mod starter;
mod stress;
#[cfg(unix)]
mod supervision;
mod support;
mod verify;
#[cfg(unix)]
mod watch;
mod write;
