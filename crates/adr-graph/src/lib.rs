#![doc = include_str!("../README.md")]

mod argument;
mod change;
#[cfg(feature = "petgraph")]
mod convert;
mod design;
mod edge;
mod edit;
mod error;
mod graph;
pub mod history;
mod id;
mod index;
mod isomorphism;
mod morphism;
mod names;
mod numbers;
mod partition;
mod production;
mod replace;
#[cfg(feature = "serde")]
pub mod saved;
mod types;
mod undo;

pub use argument::Argument;
pub use change::{Change, ChangeSet, EdgeChange};
#[cfg(feature = "petgraph")]
pub use convert::{Element, IncidenceError};
pub use design::{Design, DesignEdge};
pub use edge::{Edge, Mark, Status};
pub use edit::{Edit, Naming};
pub use error::GraphError;
pub use graph::Graph;
pub use history::{Cursor, HistoryError};
pub use id::{EdgeId, NodeId};
pub use index::Tuples;
pub use morphism::{Morphism, MorphismError, Morphisms};
pub use names::Name;
pub use numbers::numeral;
#[cfg(feature = "petgraph")]
pub use petgraph;
pub use production::{Origin, Production, ProductionError, Slot, Tentacle};
pub use replace::{GivenNames, Replacement};
pub use types::{EdgeType, MAX_ARITY, MAX_TYPES, NodeType, TypeError, TypeGraph};
