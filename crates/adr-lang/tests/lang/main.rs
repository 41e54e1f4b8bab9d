//! The language, tested through its public API.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking, as the test does")]

mod diagnostics;
mod encodings;
mod examples;
mod extensions;
mod files;
mod journals;
mod limits;
mod lines;
mod mutation;
mod planning;
mod playing;
mod refusals;
mod round_trip;
mod sorts;
mod stress;
mod warnings;

use adr_lang::track::System;
use adr_lang::{Diagnostics, Player, Program};
use expect_test::Expect;

fn load(text: &str) -> Result<Program, Diagnostics> {
    adr_lang::load_str("test.adr", text)
}

fn load_bytes(bytes: &[u8]) -> Result<Program, Diagnostics> {
    adr_lang::load(["test.adr"], &mut |_: &str| Ok(bytes.to_vec()))
}

#[track_caller]
fn play(text: &str) -> Player {
    let program = load(text).unwrap_or_else(|errors| panic!("{errors}"));
    program.play().unwrap_or_else(|error| panic!("{error}"))
}

/// All that is said about a text that is loaded and played.
fn said(text: &str) -> String {
    match load(text) {
        Err(errors) => errors.to_string(),
        Ok(program) => {
            let warnings = program.warnings().to_string();
            warnings + &program.play().err().map(|error| error.to_string()).unwrap_or_default()
        }
    }
}

/// Compares what is said about a text, less its indentation, with what is expected.
#[track_caller]
fn check(text: &str, expected: Expect) {
    let lines: Vec<_> = text.trim().lines().map(str::trim_start).collect();
    expected.assert_eq(&(said(&lines.join("\n")) + "\n"));
}

/// Every vertex in pre-order with its mark, nodes and production, written without the printers.
fn state(system: &System) -> String {
    system.vertices().map(|vertex| format!("{vertex:?}\n")).collect()
}
