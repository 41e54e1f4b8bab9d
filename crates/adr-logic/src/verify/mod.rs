//! Deciding, before anything runs, whether contracts are valid and productions keep invariants.
//!
//! A [`Claim`] fails exactly when some context satisfies its assumptions and not the weakest
//! precondition of its goal. The logic is undecidable, so two searches take turns on a SAT solver.
//! One instantiates quantifiers until the instances contradict each other, which is a proof for
//! graphs of every size. It always ends if the quantifier alternation between node types has no
//! cycle. The other looks for a counterexample of one edge, then two, and so on.
//!
//! ```
//! use std::sync::Arc;
//! use adr_logic::graph::{Production, TypeGraph};
//! use adr_logic::verify::{Claim, Limits, Protection, Verdict};
//! use adr_logic::{AssertedProduction, Atom, Clause, Formula, Invariant};
//!
//! let mut types = TypeGraph::new();
//! let port = types.add_node_type("Port")?;
//! let client = types.add_edge_type("Client", &[port])?;
//! let server = types.add_edge_type("Server", &[port])?;
//! let types = Arc::new(types);
//!
//! let formula = Formula::forall(Atom::new(client, ["x"]), Formula::edge(server, ["x"]));
//! let invariants = [Invariant::new(&types, "served", formula)?];
//! let stop = AssertedProduction::from(Production::new(&types, "stop", server, &["p"])?);
//!
//! let claim = Claim::preservation(&stop, &invariants, &invariants[0]);
//! let Verdict::Refuted(example) = claim.decide(Limits::default())? else { panic!() };
//! assert_eq!(format!("{:?}", example.graph()), "{e: Server(p), e1: Client(p)}");
//!
//! let Protection::Requires(guard) = claim.protection(Limits::default())? else { panic!() };
//! assert_eq!(guard.to_text(&types), "not Client(p)");
//!
//! let stop = stop.with(Clause::Requires, guard)?;
//! let claim = Claim::preservation(&stop, &invariants, &invariants[0]);
//! assert!(matches!(claim.decide(Limits::default())?, Verdict::Proved));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod claim;
mod counterexample;
mod counting;
mod decide;
mod equality;
mod ground;
mod problem;
mod protect;
mod realise;
mod sat;
mod smtlib;

pub use claim::Claim;
pub use counterexample::Counterexample;
pub use decide::{Limits, Verdict};
pub use protect::Protection;
