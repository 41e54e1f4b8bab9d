//! Where one pattern, or one rule, matches.

use std::sync::Arc;

use crate::graph::{EdgeType, NodeId, NodeType};
use crate::logic::Grammar;
use crate::map::choice::Choices;
use crate::side::{Call, LeftSide, Subtrees};
use crate::sorts::Scope;
use crate::track::{System, Vertex, VertexId};
use crate::{MapSet, Mismatch, Pattern, RuleError};

/// A checked pattern, ready to match. Marks play no part, and a missing leaf matches like any other.
///
/// A rule's matcher also asks that the rule's calls of maps succeed. A vertex of a system with
/// another grammar never matches.
///
#[doc = concat!(include_str!("../pipeline.md"), r#"
use adr_rewrite::{Matcher, Pattern};

let matcher = Matcher::new(&grammar, Pattern::parse(&grammar, "then(x, y is Stage(_, end))")?)?;
let bindings = matcher.bind(system.vertex(job)?).ok_or("no match")?;
assert_eq!(bindings.get("y"), Some(rest));
assert_eq!(bindings.node("end"), system.graph().node_named("sink"));
# Ok::<(), Box<dyn std::error::Error>>(())
```"#)]
#[derive(Clone, Debug)]
pub struct Matcher {
    grammar: Arc<Grammar>,
    side: LeftSide,
    /// The calls on its variables, if there are any.
    calls: Option<(Arc<MapSet>, Vec<Call>)>,
}

/// The tree of each variable in one match, and the node of each node name.
#[derive(Clone, Debug)]
pub struct Bindings<'m> {
    side: &'m LeftSide,
    subtrees: Subtrees,
    nodes: Vec<NodeId>,
}

impl Matcher {
    /// Compiles a pattern. Fails unless it is well sorted.
    pub fn new(grammar: &Arc<Grammar>, pattern: Pattern) -> Result<Self, RuleError> {
        Ok(Self::of(grammar, LeftSide::new(grammar, Scope::default(), pattern, None)?, None))
    }

    pub(crate) fn of(
        grammar: &Arc<Grammar>,
        side: LeftSide,
        calls: Option<(Arc<MapSet>, Vec<Call>)>,
    ) -> Self {
        Self { grammar: Arc::clone(grammar), side, calls }
    }

    /// The grammar that its productions belong to.
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// The pattern, as it was given.
    pub fn pattern(&self) -> &Pattern {
        self.side.pattern()
    }

    /// The type of the vertices that it matches.
    pub fn sort(&self) -> EdgeType {
        self.side.sort()
    }

    /// The name and type of each node that the pattern names, in pre-order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.side.nodes()
    }

    /// Whether no variable is repeated.
    #[inline]
    pub fn is_linear(&self) -> bool {
        self.side.is_linear()
    }

    /// t ⋈ v. A linear pattern takes time in its own size, and allocates nothing. A repeated
    /// variable compares the graphs of its subtrees, and a call reads as far down as its clauses do.
    #[inline]
    pub fn matches_at(&self, vertex: Vertex<'_>) -> bool {
        self.suits(vertex.system())
            && self.side.matches_at(vertex)
            && self.maps().is_none_or(|maps| self.calls_succeed(&mut Choices::new(maps), vertex))
    }

    /// Whether it matches but for what repeated variables and calls ask for.
    #[inline]
    pub fn has_shape(&self, vertex: Vertex<'_>) -> bool {
        self.suits(vertex.system()) && self.side.has_shape(vertex)
    }

    /// The tree of each variable and the node of each name, if the pattern matches.
    pub fn bind(&self, vertex: Vertex<'_>) -> Option<Bindings<'_>> {
        let nodes = self.matches_at(vertex).then(|| self.nodes_at(vertex))??;
        Some(Bindings { side: &self.side, subtrees: self.side.subtrees(vertex), nodes })
    }

    /// What each of its [nodes](Self::nodes) is at a vertex that [has its shape](Self::has_shape).
    pub fn nodes_at(&self, vertex: Vertex<'_>) -> Option<Vec<NodeId>> {
        self.has_shape(vertex).then(|| {
            let mut nodes = Vec::new();
            self.side.find_nodes(vertex, |node| nodes.push(node));
            nodes
        })
    }

    /// Every vertex that it matches, in an arbitrary but repeatable order.
    pub fn search(&self, system: &System) -> Vec<VertexId> {
        let mut found = Vec::new();
        self.for_each_match(system, |vertex| found.push(vertex.id()));
        found
    }

    /// Like [`search`](Self::search), without the list. It tries only the vertices that the top
    /// production refined; `x is T` alone tries every vertex. No call is decided twice.
    #[inline]
    pub fn for_each_match<'s>(&self, system: &'s System, mut visit: impl FnMut(Vertex<'s>)) {
        if !self.suits(system) {
            return;
        }
        let Some(mut choices) = self.maps().map(|maps| Choices::new(maps)) else {
            return self.side.for_each_match(system, visit);
        };
        self.side.for_each_match(system, |vertex| {
            if self.calls_succeed(&mut choices, vertex) {
                visit(vertex);
            }
        });
    }

    /// Why it does not match, or `None` if it does.
    pub fn mismatch(&self, vertex: Vertex<'_>) -> Option<Mismatch> {
        if !self.suits(vertex.system()) {
            return Some(Mismatch::Foreign);
        }
        let failed_call = || Choices::new(self.maps()?).mismatch(&self.side, self.calls(), vertex);
        self.side.mismatch(vertex).or_else(failed_call)
    }

    #[inline]
    pub(crate) fn side(&self) -> &LeftSide {
        &self.side
    }

    #[inline]
    pub(crate) fn maps(&self) -> Option<&Arc<MapSet>> {
        self.calls.as_ref().map(|(maps, _)| maps)
    }

    pub(crate) fn calls(&self) -> &[Call] {
        self.calls.as_ref().map_or(&[], |(_, calls)| calls)
    }

    #[inline]
    pub(crate) fn suits(&self, system: &System) -> bool {
        Arc::ptr_eq(system.grammar(), &self.grammar)
    }

    fn calls_succeed(&self, choices: &mut Choices<'_>, vertex: Vertex<'_>) -> bool {
        choices.first_failure(&self.side, self.calls(), vertex).is_none()
    }
}

impl Bindings<'_> {
    /// The root of the subtree that a variable is bound to: the leftmost, if it is repeated.
    pub fn get(&self, variable: &str) -> Option<VertexId> {
        self.side.occurrence(variable).map(|index| self.subtrees[index])
    }

    /// Each occurrence of a variable with the root of its subtree, from left to right.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, VertexId)> {
        self.side.occurrences().iter().map(String::as_str).zip(self.subtrees.iter().copied())
    }

    /// The node that the pattern gives this name.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.side.nodes().position(|(known, _)| known == name).map(|index| self.nodes[index])
    }
}
