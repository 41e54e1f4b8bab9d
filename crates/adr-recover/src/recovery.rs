//! How a search for plans ended.

use std::fmt;

use crate::logic::Clause;
use crate::{Finding, Plan, Progress};

/// How a search for plans ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Recovery {
    /// Every invariant holds already.
    Valid,
    /// At least one plan, best first.
    Found(Vec<Plan>),
    /// It is proved that there is no plan. These are things that stood in the way.
    Impossible(Vec<Obstacle>),
    /// The search gave up, with no plan found and no proof that there is none.
    GaveUp(Box<Shortfall>),
}

/// Something that stood in the way of a repair. It displays as a sentence, less the full stop.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are names")]
pub enum Obstacle {
    /// No sequence of steps makes an edge of this type, or none on this node.
    Unproducible { ty: String, node: Option<String> },
    /// A fixed edge cannot be replaced or folded away.
    Fixed { edge: String },
    /// A step would have removed an edge of a kept type.
    Kept { ty: String },
    /// A contract refused a step.
    Contract { production: String, clause: Clause },
    /// No step can take this edge out of the graph.
    Irremovable { edge: String },
    /// This vertex can be folded, but not derived again without a violation.
    FoldOnly { vertex: String },
    /// A step that could matter lies outside [`Options::within`](crate::Options::within).
    Outside { vertex: String },
    /// The policy vetoed a step.
    Vetoed,
    /// Any plan would cost more than this.
    MaxCost(u64),
    /// A guard refused a rewrite.
    Guard { rule: String, clause: Clause },
    /// These violations cannot all be repaired, because of these `limits`. Both are kept small.
    Conflict { violations: Vec<Culprits>, limits: Vec<Culprits> },
}

/// The places at which one invariant, or one guard, takes part in an [`Obstacle::Conflict`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Culprits {
    /// The name of the invariant, or of the production or rule that has the guard.
    pub name: String,
    /// Edges, as `name: Type(node)`, or the nodes that edges compete for. It may be empty.
    pub places: Vec<String>,
}

/// What a search that gave up has to show.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortfall {
    /// What ran out.
    pub limit: Limit,
    /// What was tried.
    pub progress: Progress,
    /// Steps that repair some violations and cause none. They are a plan in all else.
    pub partial: Option<Plan>,
    /// How many violations would be left after them.
    pub unrepaired: usize,
}

/// A search for plans that settles for a partial one: see [`Engine::best_effort`](crate::Engine::best_effort).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BestEffort {
    /// How the search for a whole plan ended.
    pub recovery: Recovery,
    /// If that found none, steps that repair some violations and cause none, if there are any.
    pub partial: Option<Plan>,
    /// The violations that are left after [`plan`](Self::plan).
    pub unrepaired: Vec<Finding>,
}

impl BestEffort {
    /// The best whole plan, or else the partial one.
    pub fn plan(&self) -> Option<&Plan> {
        self.recovery.best().or(self.partial.as_ref())
    }
}

/// A budget of the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Options::timeout`](crate::Options::timeout)
    Time,
    /// [`Options::memory`](crate::Options::memory), or the length of one sequence of steps.
    Memory,
}

impl Recovery {
    /// The engine fills in how many violations are left.
    pub(crate) fn gave_up(limit: Limit, progress: Progress, partial: Option<Plan>) -> Self {
        Self::GaveUp(Box::new(Shortfall { limit, progress, partial, unrepaired: 0 }))
    }

    /// The best plan, if one was found.
    pub fn best(&self) -> Option<&Plan> {
        self.plans().first()
    }

    /// The plans that were found, best first.
    pub fn plans(&self) -> &[Plan] {
        if let Self::Found(plans) = self { plans } else { &[] }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unproducible { ty, node: None } => write!(f, "nothing produces any `{ty}`"),
            Self::Unproducible { ty, node: Some(node) } => {
                write!(f, "nothing produces any `{ty}` on `{node}`")
            }
            Self::Fixed { edge } => write!(f, "`{edge}` is fixed"),
            Self::Kept { ty } => write!(f, "`keep {ty}` forbids removing an edge of that type"),
            Self::Contract { production, clause } => {
                write!(f, "the contract of `{production}` refuses it: its `{clause}` is false")
            }
            Self::Irremovable { edge } => write!(f, "no step can remove `{edge}`"),
            Self::FoldOnly { vertex } => {
                write!(f, "`{vertex}` can be folded, but not derived again in a way that repairs")
            }
            Self::Outside { vertex } => write!(f, "`{vertex}` is outside the subtree to keep to"),
            Self::Vetoed => f.write_str("the policy vetoes a step"),
            Self::MaxCost(cost) => write!(f, "no plan costs {cost} or less"),
            Self::Guard { rule, clause } => {
                write!(f, "the guard of `{rule}` refuses it: its `{clause}` is false")
            }
            Self::Conflict { violations, limits } => {
                let count: usize = violations.iter().map(|it| it.places.len().max(1)).sum();
                match count {
                    1 => f.write_str("this violation cannot be repaired: ")?,
                    2 => f.write_str("these 2 violations cannot both be repaired: ")?,
                    _ => write!(f, "these {count} violations cannot all be repaired: ")?,
                }
                let violations: Vec<String> = violations.iter().map(Culprits::to_string).collect();
                f.write_str(&violations.join("; "))?;
                for Culprits { name, places } in limits {
                    match places.len() {
                        0 => write!(f, "; `{name}` stands in the way")?,
                        1 => write!(f, "; `{name}` allows too little at {}", places[0])?,
                        count => write!(
                            f,
                            "; `{name}` allows too little at these {count}: {}",
                            some_of(places)
                        )?,
                    }
                }
                Ok(())
            }
        }
    }
}

impl fmt::Display for Culprits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.places.is_empty() {
            true => write!(f, "`{}`", self.name),
            false => write!(f, "`{}` at {}", self.name, some_of(&self.places)),
        }
    }
}

fn some_of(places: &[String]) -> String {
    const SHOWN: usize = 10;
    match places.len().checked_sub(SHOWN) {
        Some(more @ 2..) => format!("{} and {more} more", places[..SHOWN].join(", ")),
        _ => places.join(", "),
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Time { "time" } else { "memory" })
    }
}
