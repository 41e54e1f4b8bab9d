#![doc = include_str!("../README.md")]

mod arguments;
mod engine;
mod explain;
mod finding;
mod method;
mod observe;
mod options;
mod plan;
mod planner;
mod print;
mod recovery;
mod snapshot;
mod step;
pub mod stress;
mod style;
mod unreported;
mod used_names;
pub mod watch;

pub use adr_rewrite as rewrite;
pub use adr_rewrite::{graph, logic, track};

pub use engine::Engine;
pub use explain::{Precondition, Reason};
pub use finding::Finding;
pub use method::Goal;
pub use observe::{LeftOut, Observation};
pub use options::{Options, Progress, Stage};
pub use plan::{EdgeSummary, Plan};
pub use recovery::{BestEffort, Culprits, Limit, Obstacle, Recovery, Shortfall};
pub use snapshot::{Snapshot, SnapshotError};
pub use step::{Step, StepError};
pub use style::{Action, Style, StyleError};
pub use watch::{Report, Watch};
