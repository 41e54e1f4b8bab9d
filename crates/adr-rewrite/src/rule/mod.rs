//! Rules t → t′, checked and compiled once.

pub(crate) mod apply;
pub(crate) mod builder;
pub(crate) mod set;

use std::sync::Arc;

use crate::graph::{EdgeType, NodeType};
use crate::logic::{Clause, Formula, LogicError, Query};
use crate::side::RightSide;
use crate::track::Template;
use crate::{MapSet, Matcher, Pattern, Term};

/// Whether a rule may be proposed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum RuleKind {
    /// A reconfiguration, which a plan may use.
    #[default]
    Rule,
    /// Something that only ever happens.
    Fault,
}

/// A reconfiguration rule or a fault. Cloning is cheap.
///
/// Both sides are well sorted, with two exceptions, each between types whose tentacles have the
/// same node types: `x is T` may stand in a slot of another type, and the two roots may differ.
///
#[doc = concat!(include_str!("../pipeline.md"), r#"
let swap = adr_rewrite::Rule::parse(&grammar, "swap: then(x, y) => then(y, x)")?;

// The list borrows nothing. One step may undo a later match, so ask again before each.
for at in swap.matcher().search(&system) {
    if system.get(at).is_some_and(|vertex| swap.matcher().matches_at(vertex)) {
        swap.apply(&mut system, at, &[])?;
    }
}
assert!(system.vertex(job)?.edges().map(|edge| edge.name()).eq(["write", "sort", "read"]));
# Ok::<(), Box<dyn std::error::Error>>(())
```"#)]
#[derive(Clone, Debug)]
pub struct Rule {
    kind: RuleKind,
    compiled: Arc<Compiled>,
}

#[derive(Clone, Debug)]
struct Compiled {
    name: String,
    parameters: Vec<(String, EdgeType)>,
    matcher: Matcher,
    right: RightSide,
    /// `requires` and `ensures`.
    guards: [Option<Query>; 2],
    /// The right side with the default for each parameter, and a leaf for each call.
    template: Template,
    /// It names no nodes, and has no guards and no calls.
    is_simple: bool,
}

impl Rule {
    /// The same rule with a guard: `requires` is read on the graph before a step, and `ensures` on
    /// the graph after. Both may name the node parameters and the left side's nodes. They decide
    /// whether a step is legal, and play no part in matching. It fails like [`Query::new`].
    pub fn with_guard(mut self, clause: Clause, formula: Formula) -> Result<Self, LogicError> {
        let nodes: Vec<_> = self.matcher().side().scope().typed_nodes().collect();
        let query = Query::new(self.matcher().grammar().types(), formula, &nodes)?;
        let compiled = Arc::make_mut(&mut self.compiled);
        compiled.guards[clause as usize] = Some(query);
        compiled.is_simple = false;
        Ok(self)
    }

    /// The same rule, of another kind.
    pub fn with_kind(self, kind: RuleKind) -> Self {
        Self { kind, ..self }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.compiled.name
    }

    /// Whether it is a rule or a fault.
    pub fn kind(&self) -> RuleKind {
        self.kind
    }

    /// The name and sort of each parameter.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, EdgeType)> + Clone {
        self.compiled.parameters.iter().map(|(name, ty)| (name.as_str(), *ty))
    }

    /// The name and type of each node parameter.
    pub fn node_parameters(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.matcher().side().parameters()
    }

    /// One guard, if it was given. Its parameters are the node parameters, and then the
    /// [nodes](Matcher::nodes) that the left side names.
    #[inline]
    pub fn guard(&self, clause: Clause) -> Option<&Query> {
        self.compiled.guards[clause as usize].as_ref()
    }

    /// Whether either guard was given.
    pub fn has_guard(&self) -> bool {
        self.compiled.guards.iter().any(Option::is_some)
    }

    /// Whether its right side calls a map, so that it reads and changes a subtree to any depth.
    #[inline]
    pub fn calls_maps(&self) -> bool {
        self.maps().is_some()
    }

    /// The maps that its calls refer to, if it has any.
    #[inline]
    pub fn maps(&self) -> Option<&Arc<MapSet>> {
        self.matcher().maps()
    }

    /// Its left side.
    pub fn left(&self) -> &Pattern {
        self.matcher().pattern()
    }

    /// Its right side.
    pub fn right(&self) -> &Term {
        &self.compiled.right.term
    }

    /// Its left side, compiled.
    #[inline]
    pub fn matcher(&self) -> &Matcher {
        &self.compiled.matcher
    }

    /// All that a step does, unless the rule names nodes or has guards or calls.
    #[inline]
    pub(crate) fn plain_template(&self) -> Option<&Template> {
        self.compiled.is_simple.then_some(&self.compiled.template)
    }

    /// The sort of its right side.
    pub fn right_sort(&self) -> EdgeType {
        self.compiled.right.sort
    }

    /// Whether its roots agree. Such a rule may still break an invariant, or put a subtree in a
    /// fixed slot.
    pub fn is_sort_preserving(&self) -> bool {
        self.right_sort() == self.matcher().sort()
    }

    /// The types of the new vertices that a step's names go to: the right side's productions and
    /// `new` leaves in pre-order, less a root that inherits the matched vertex's name.
    ///
    /// What a call makes depends on the vertex, so it is left out: see [`nameable_at`](Self::nameable_at).
    pub fn nameable(&self) -> impl Iterator<Item = EdgeType> {
        let whole = self.left().as_variable().filter(|_| !self.calls_maps());
        self.compiled
            .template
            .nameable(whole.is_some_and(|(name, _)| self.right().mentions(name) > 0))
    }
}
