#![doc = include_str!("../README.md")]

mod batch;
mod error;
mod gamma;
mod map;
mod matching;
mod rule;
mod side;
mod signature;
mod sorts;
mod term;
pub mod text;

pub use adr_track as track;
pub use adr_track::{graph, logic};

pub use batch::outcome::{Report, StopReason};
pub use batch::runner::Runner;
pub use batch::strategy::Strategy;
pub use error::{
    MAX_RULE_SIZE, MAX_TERM_NESTING, Mismatch, RewriteError, RuleError, Site, SortError,
};
pub use map::set::{Map, MapSet};
pub use matching::match_set::MatchSet;
pub use matching::matcher::{Bindings, Matcher};
pub use rule::apply::Given;
pub use rule::builder::RuleBuilder;
pub use rule::set::{RuleId, RuleSet};
pub use rule::{Rule, RuleKind};
pub use signature::{Operation, signature};
pub use term::{MapId, Pattern, Term};
