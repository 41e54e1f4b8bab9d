//! The parser on styles that are chosen to be awkward, and on large graphs.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic as tests do")]

mod contextual;
mod languages;
mod large;
mod small;
mod support;
mod text;
