#![doc = include_str!("../README.md")]

mod argument;
#[cfg(feature = "petgraph")]
mod convert;
mod design;
mod edit;
mod error;
mod graph;
pub mod history;
mod id;
mod isomorphism;
mod morphism;
mod names;
mod number_set;
mod numbers;
mod partition;
mod production;
mod replace;
#[cfg(feature = "serde")]
pub mod saved;
mod types;

pub use argument::Argument;
#[cfg(feature = "petgraph")]
pub use convert::{Element, IncidenceError};
pub use design::{Design, DesignEdge};
pub use edit::{Edit, Naming};
pub use error::GraphError;
pub use graph::Graph;
pub use graph::change::{Change, ChangeSet, EdgeChange};
pub use graph::edge::{Edge, Mark, Status};
pub use graph::index::Tuples;
pub use history::{Cursor, HistoryError};
pub use id::{EdgeId, NodeId};
pub use morphism::{Morphism, MorphismError, Morphisms};
pub use names::Name;
pub use numbers::numeral;
#[cfg(feature = "petgraph")]
pub use petgraph;
pub use production::{Origin, Production, ProductionError, Slot, Tentacle};
pub use replace::{GivenNames, Replacement};
pub use types::{EdgeType, MAX_ARITY, MAX_TYPES, NodeType, TypeError, TypeGraph};
