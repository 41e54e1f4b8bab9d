#![doc = include_str!("../README.md")]

mod edge;
mod forest;
mod generate;
pub mod graph;
pub mod logic;
pub mod real;
mod rewrite;
mod search;
mod seeds;
mod shrink;
mod style;
mod text;
mod unfold;

pub use forest::{Refusal, State, System, Tree};
pub use generate::Generator;
pub use graph::Edge;
pub use search::{Answer, Problem, Trial};
pub use seeds::{Tally, for_each_seed, in_both_languages, with_and_without_everything};
pub use style::{Case, Map, Pattern, Production, Rule, Step, Style, Term};
