//! What a step of a file, or a line of a stream, asks for.

use crate::recover::{Snapshot, Step};

/// What one line of a stream of steps says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    /// Nothing but white space and comments.
    Blank,
    /// A step to perform.
    Step(Step),
    /// `recover`: carry out the best plan.
    Recover,
}

/// What one line of a stream asks for. It is a [`Line`] with more forms.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// Nothing but white space and comments.
    Blank,
    /// A step to perform.
    Step(Step),
    /// `observe`: make the graph agree with a snapshot.
    Observe(Box<Snapshot>),
    /// `recover`: carry out the best plan.
    Recover,
    /// `state`: list the edges and the violations.
    State,
}
