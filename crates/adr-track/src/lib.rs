#![doc = include_str!("../README.md")]

mod batch;
mod error;
mod forest;
mod history;
mod id;
mod lookup;
mod order;
pub mod parse;
mod rebuild;
mod recompute;
mod roots;
#[cfg(feature = "serde")]
pub mod saved;
mod splice;
mod steps;
mod surgery;
mod system;
mod template;
mod vertex;

pub use adr_logic as logic;
pub use adr_logic::graph;

pub use batch::Batch;
pub use error::{MAX_VERTICES_BY_COPYING, TrackError};
pub use id::VertexId;
pub use rebuild::Rebuild;
pub use roots::RootId;
pub use system::System;
pub use template::{Piece, Template, TemplateError};
pub use vertex::{Children, Vertex};
