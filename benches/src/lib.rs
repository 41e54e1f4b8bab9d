#![doc = include_str!("../README.md")]

pub mod cluster;
pub mod families;
mod history;
pub mod railway;
pub mod rivals;
pub mod shop;
mod workload;

use std::fs;
use std::path::Path;

use adr_recover::Engine;
use anyhow::Result;

pub use history::{History, shuffled};
pub use workload::{CHAIN, FLIGHTS, PIPELINES, ROUTERS, SHOP, Size, Workload};

/// The generator that every workload draws from, always in the same state.
pub fn seeded() -> fastrand::Rng {
    fastrand::Rng::with_seed(2013)
}

/// Loads `.adr` text that uses no other file, and plays its steps.
pub fn play(text: &str) -> Result<Engine> {
    Ok(adr_lang::load_str("workload.adr", text)?.play()?.into_engine())
}

/// Loads a file of `docs/examples`, and plays its steps.
pub fn play_example(name: &str) -> Result<Engine> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/examples");
    let mut read = |path: &str| fs::read(folder.join(path)).map_err(|error| error.to_string());
    Ok(adr_lang::load([name], &mut read)?.play()?.into_engine())
}
