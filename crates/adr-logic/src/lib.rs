#![doc = include_str!("../README.md")]

mod contract;
mod error;
mod evaluation;
mod formula;
pub mod ground;
pub mod text;
mod upkeep;
#[cfg(feature = "verify")]
pub mod verify;

pub use adr_graph as graph;

pub use contract::asserted::{AssertedProduction, Clause, Contracts};
pub use contract::grammar::{Grammar, ProductionId};
pub use contract::wp::MAX_PRECONDITION_SIZE;
pub use error::{ApplyError, LogicError};
pub use evaluation::interrupt::Interrupt;
pub use evaluation::invariant::{Invariant, MAX_VIOLATIONS};
pub use evaluation::query::Query;
pub use evaluation::support::Fact;
pub use formula::amount::{Amount, Quantity, Relation};
pub use formula::core_form::Core;
pub use formula::definition::Definition;
pub use formula::print::Spelling;
pub use formula::resolve::{MAX_EXPANSION, MAX_NESTING};
pub use formula::written::{Atom, Formula};
pub use upkeep::monitor::{Monitor, Outcome, Violation};
