//! Reads the pictures back, as a viewer would.
#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod components;
mod failures;
mod geometry;
mod large;
mod names;
mod notation;
mod page;
mod support;
