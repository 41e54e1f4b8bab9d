//! The real crates against the model, on seeded random styles.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic as tests do")]

mod batch;
mod churn;
mod depth;
mod forest;
mod generators;
mod graph;
mod layers;
mod logic;
mod morphisms;
mod paper;
mod parser;
mod planner;
#[cfg(feature = "serde")]
mod saved;
mod timeline;
mod verify;
mod wp;
