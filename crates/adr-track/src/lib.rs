#![doc = include_str!("../README.md")]

mod error;
mod forest;
mod history;
mod order;
pub mod parse;
mod recompute;
mod roots;
#[cfg(feature = "serde")]
pub mod saved;
mod splice;
mod steps;
mod system;
mod template;
mod vertex;

pub use adr_logic as logic;
pub use adr_logic::graph;

pub use error::{MAX_VERTICES_BY_COPYING, TrackError};
pub use roots::RootId;
pub use system::System;
pub use template::{Piece, Template, TemplateError};
pub use vertex::{Children, Vertex, VertexId};
