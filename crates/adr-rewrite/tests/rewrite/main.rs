//! Rules and maps, by example. `adr-model` tests them on random styles.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking, as the test does")]

mod maps;
mod matching;
mod nodes;
mod rules;
mod runner;
mod support;
