//! Grounding: from a formula about many possible graphs to a circuit, for a solver to choose among
//! them.
//!
//! A [`World`] lists edges that are there or not, as the inputs of a [`Circuit`] say. A [`Grounder`]
//! turns a formula into a literal that is true whenever the formula *may* hold. Where the world is
//! exact, so is the literal; where it is vague, the literal gives the benefit of the doubt. So
//! whatever a solver proves impossible is impossible.
//!
//! ```
//! use std::sync::Arc;
//! use adr_logic::graph::{Graph, TypeGraph};
//! use adr_logic::ground::{Circuit, Grounder, Presence, Value, World};
//! use adr_logic::{Amount, Atom, Formula, Query};
//!
//! let mut types = TypeGraph::new();
//! let port = types.add_node_type("Port")?;
//! let server = types.add_edge_type("Server", &[port])?;
//! let types = Arc::new(types);
//! let two = Amount::count([Atom::new(server, ["_"])], Formula::True).at_least(2);
//! let (two, graph) = (Query::new(&types, two, &[])?, Graph::new(&types));
//!
//! // Three servers, each with a switch.
//! let (mut circuit, mut world) = (Circuit::new(), World::new());
//! let switches = [0, 1, 2].map(|_| circuit.input());
//! for (node, switch) in (0..).zip(switches) {
//!     world.add(server, &[Value::Fresh(node)], Presence::exactly(switch));
//! }
//! let holds = Grounder::new(&graph, &world).may_hold(&mut circuit, &two, &[])?;
//! assert!(holds.value(&circuit.evaluate(|wire| wire != switches[0].wire())));
//! assert!(!holds.value(&circuit.evaluate(|wire| wire == switches[0].wire())));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod circuit;
mod grounder;
mod lookup;
mod sensitivity;
mod world;

pub use circuit::{Circuit, Gate, Literal};
pub use grounder::{Grounder, Instance};
pub use sensitivity::Sensitivity;
pub use world::{Presence, Value, World};
