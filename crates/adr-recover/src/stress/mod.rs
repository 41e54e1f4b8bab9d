//! Stress tests: whichever k faults strike, is there a repair, and what does the worst one cost?
//!
//! A system is *k-resilient* if it has a plan, or needs none, as it stands and after every sequence of
//! up to k legal rewrites by faults, with any live nodes as arguments. A term parameter takes its
//! default. [`Engine::stress`] decides that.
//!
//! ```
//! # mod site { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/site/mod.rs")); }
//! use adr_recover::stress::{Options, Outcome};
//!
//! // A client, a server that can crash, and a restart that costs 1.
//! let (engine, crash) = site::site()?;
//! let report = engine.stress(&Options::new().faults(2));
//! assert_eq!(report.outcome, Outcome::Resilient);
//! assert_eq!((report.worst.cost(), &report.worst.faults[..]), (Some(1), &[crash][..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! It does not try every sequence. Take a shop of 1,000 cells, in which a database can crash, and k = 3.
//!
//! 1. The 1,000 databases are alike, so one crash stands for all of them.
//! 2. Its plan folds the store and derives it again. So from now on, databases count as alike only if
//!    their stores are too. They still all are.
//! 3. After that crash, one more stands for the 999 that are left, and then one for 998.
//!
//! That makes four *cases* for a billion sequences. A case's plan, renamed, repairs each sequence that
//! it stands for, so none costs more than the dearest case. That case is itself a sequence, so if its
//! plan is optimal, the worst cost is exact.

// `cut` says what must be alike, `colouring` and `symmetry` find what is, and `successors` lists one
// fault of each kind. `survey` sorts sequences into classes, `cases` plans for them, and `search`
// drives the two.
mod cases;
mod colouring;
mod crew;
mod cut;
mod digest;
mod options;
mod ranking;
mod report;
mod search;
mod successors;
mod survey;
mod symmetry;

pub use options::{Options, Progress};
pub use report::{Cost, Coverage, Exposure, Outcome, Report, Scenario};

use crate::Engine;

impl Engine {
    /// Decides whether every sequence of faults can be repaired: see [`stress`](crate::stress).
    ///
    /// It works on copies, so the system stays as it is. The answer is the same on every run and for
    /// any number of threads, unless time runs out.
    pub fn stress(&self, options: &Options<'_>) -> Report {
        search::stress(self.clone(), options)
    }
}
