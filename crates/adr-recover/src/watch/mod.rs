//! The run-time loop, without the input and output.
//!
//! - A [`Watch`] takes [`Event`]s, and answers each with a [`Report`]: what broke, what healed, and a
//!   plan. It can take the plan's steps itself, and leaves the real work to its caller.
//! - A [`Supervisor`] takes a step only after a [`World`] has really done it. It goes round steps that
//!   fail, tries them again later, and keeps searching for a hard repair.
//! - A [`History`] carries what either must remember across a restart.

mod bans;
mod effect;
mod evasion;
mod history;
mod imprint;
mod monitoring;
mod refine;
mod report;
mod search;
mod supervisor;
mod world;

pub use effect::Effect;
pub use history::{History, Intent};
pub use imprint::Taken;
pub use monitoring::{Event, Refusal, Watch};
pub use report::Report;
pub use search::{LongSearch, Searched};
pub use supervisor::Supervisor;
pub use world::{Enacted, World};
