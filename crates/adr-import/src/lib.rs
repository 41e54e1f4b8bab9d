#![doc = include_str!("../README.md")]

mod compose;
mod hint;
mod import;
mod kubernetes;
pub mod limits;
mod problem;
mod quantity;
mod writer;
mod yaml;

pub use adr_lang::{FileName, Resolver};
pub use compose::Compose;
pub use import::Import;
pub use kubernetes::Kubernetes;
pub use problem::Problem;
