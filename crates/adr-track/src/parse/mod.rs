//! The full graph parser: finds a derivation of a bare graph, or shows that there is none.
//!
//! [`Parser`] has an example. A leaf may have any type, and a `fixed` slot holds one unrefined edge.
//! The graph's marks, the contracts, and nodes that no edge touches play no part. With node
//! parameters, a node must exist before a step takes it, and other edges may then touch a created
//! node.
//!
//! # Method
//!
//! 1. **Guess.** Productions run backwards from a worklist, and no step is taken back. This takes
//!    near linear time, and most graphs of most styles reduce to the start edge.
//! 2. **Reduce safely.** Otherwise, critical pairs show which reductions can never be a mistake,
//!    and those alone are made. If all are safe, what is left decides the matter.
//! 3. **Guess again**, from each end of the graph.
//! 4. **Complete.** Knuth–Bendix completion adds lemmas until every reduction is safe. A graph that
//!    still does not reduce is not in the style; from one that does, the lemmas are eliminated.
//! 5. **Search** what the safe reductions left. The search goes top down with a chart, predicts each
//!    node where the grammar bounds its distance, and takes one of any symmetric cases. If a step may
//!    still borrow a node, it backtracks over reductions instead.
//!
//! The problem is NP-complete, so the search has a [budget](Parser::with_budget).

mod attempt;
mod budget;
mod chart;
mod derivation;
mod fragment;
mod grammar;
mod lemma;
mod parser;
mod reduce;
mod schedule;
#[cfg(test)]
mod tests;
mod unfold;
mod unreduced;
mod walk;

pub use derivation::Derivation;
pub use parser::{DEFAULT_BUDGET, Outcome, Parser};
pub use unreduced::Unreduced;
pub use walk::Derived;
