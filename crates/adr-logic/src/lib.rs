#![doc = include_str!("../README.md")]

mod contract;
mod error;
mod evaluation;
mod formula;
pub mod ground;
mod limits;
pub mod text;
mod upkeep;
#[cfg(feature = "verify")]
pub mod verify;

pub use adr_graph as graph;

pub use contract::asserted::AssertedProduction;
pub use contract::checker::Contracts;
pub use contract::grammar::Grammar;
pub use contract::id::{Clause, ProductionId};
pub use error::{ApplyError, LogicError};
pub use evaluation::interrupt::Interrupt;
pub use evaluation::invariant::Invariant;
pub use evaluation::query::Query;
pub use evaluation::support::Fact;
pub use formula::core_form::Core;
pub use formula::print::Spelling;
pub use formula::written::amount::{Amount, Quantity, Relation};
pub use formula::written::definition::Definition;
pub use formula::written::{Atom, Formula};
pub use limits::{MAX_EXPANSION, MAX_NESTING, MAX_PRECONDITION_SIZE, MAX_VIOLATIONS};
pub use upkeep::monitor::{Monitor, Outcome, Violation};
