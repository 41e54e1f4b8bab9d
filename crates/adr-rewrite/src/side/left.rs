//! The bow-tie relation t ⋈ v between a pattern and a vertex, compiled for one pattern.

use smallvec::SmallVec;

use crate::graph::{EdgeType, NodeId, NodeType};
use crate::logic::{Grammar, ProductionId};
use crate::side::same_design::same_design;
use crate::sorts::{Checker, Scope, check_size};
use crate::track::{Children, System, Vertex, VertexId};
use crate::{Mismatch, Pattern, RuleError, Site};

/// The subtree at each occurrence of a variable, from left to right.
pub(crate) type Subtrees = SmallVec<[VertexId; 8]>;

/// A pattern that has been checked. It is for systems of its own grammar.
#[derive(Clone, Debug)]
pub(crate) struct LeftSide {
    pattern: Pattern,
    sort: EdgeType,
    scope: Scope,
    /// How many of the scope's nodes are parameters.
    parameter_count: usize,
    /// A plain variable has none.
    test: Option<Test>,
    /// The variable at each occurrence.
    occurrences: Vec<String>,
    /// Each repeated occurrence, after the leftmost of its variable.
    repeats: Vec<(usize, usize)>,
}

/// A pattern less its plain variables, which test nothing.
#[derive(Clone, Debug)]
enum Test {
    Type(EdgeType),
    Production(ProductionId, Box<[(usize, Test)]>),
}

impl LeftSide {
    /// `scope` has the node parameters, and `slot` is the sort that it must have, if there is one.
    pub(crate) fn new(
        grammar: &Grammar,
        mut scope: Scope,
        pattern: Pattern,
        slot: Option<EdgeType>,
    ) -> Result<Self, RuleError> {
        let parameter_count = scope.nodes.len();
        let sort = Checker::new(grammar, &mut scope, Site::Left).left(&pattern, slot)?;
        check_size(pattern.walk().count(), Site::Left(0))?;
        let variables = pattern.walk().filter_map(Pattern::as_variable);
        let occurrences: Vec<String> = variables.map(|(name, _)| name.into()).collect();
        let repeats = occurrences.iter().enumerate().filter_map(|(later, name)| {
            Some((occurrences[..later].iter().position(|earlier| earlier == name)?, later))
        });
        let (test, repeats) = (Test::of(&pattern), repeats.collect());
        Ok(Self { pattern, sort, scope, parameter_count, test, occurrences, repeats })
    }

    pub(crate) fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    pub(crate) fn sort(&self) -> EdgeType {
        self.sort
    }

    pub(crate) fn scope(&self) -> &Scope {
        &self.scope
    }

    #[inline]
    pub(crate) fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.scope.typed_nodes().take(self.parameter_count)
    }

    #[inline]
    pub(crate) fn nodes(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.scope.typed_nodes().skip(self.parameter_count)
    }

    pub(crate) fn occurrences(&self) -> &[String] {
        &self.occurrences
    }

    /// Where the leftmost occurrence of a variable is among [`Subtrees`].
    pub(crate) fn occurrence(&self, variable: &str) -> Option<usize> {
        self.occurrences.iter().position(|name| name == variable)
    }

    #[inline]
    pub(crate) fn is_linear(&self) -> bool {
        self.repeats.is_empty()
    }

    #[inline]
    pub(crate) fn has_shape(&self, vertex: Vertex<'_>) -> bool {
        self.test.as_ref().is_none_or(|test| test.passes(vertex))
    }

    #[inline]
    pub(crate) fn matches_at(&self, vertex: Vertex<'_>) -> bool {
        self.has_shape(vertex) && (self.is_linear() || self.repeats_agree(vertex, |_| {}))
    }

    #[inline]
    pub(crate) fn for_each_match<'s>(&self, system: &'s System, mut visit: impl FnMut(Vertex<'s>)) {
        let Some(Test::Production(production, below)) = &self.test else {
            let edges = system.graph().records().filter(|edge| edge.ty() == self.sort);
            return edges.filter_map(|edge| system.get(edge.id())).for_each(visit);
        };
        for (vertex, children) in system.refined_by(*production) {
            if all_pass(below, &children)
                && (self.is_linear() || self.repeats_agree(vertex, |_| {}))
            {
                visit(vertex);
            }
        }
    }

    pub(crate) fn mismatch(&self, vertex: Vertex<'_>) -> Option<Mismatch> {
        self.test.as_ref()?.failure(vertex.system().grammar(), vertex).or_else(|| {
            let (variable, pair) = self.first_difference(vertex, |_| {})?;
            let [first, second] = pair.map(|vertex| vertex.name().to_string());
            Some(Mismatch::Different { variable: variable.into(), first, second })
        })
    }

    /// For a vertex that has the pattern's shape.
    #[inline]
    pub(crate) fn subtrees(&self, vertex: Vertex<'_>) -> Subtrees {
        let mut subtrees = Subtrees::new();
        gather(&self.pattern, vertex, &mut subtrees);
        subtrees
    }

    /// For a vertex that has the pattern's shape: shows `found` each of the [nodes](Self::nodes).
    #[inline]
    pub(crate) fn find_nodes(&self, vertex: Vertex<'_>, mut found: impl FnMut(NodeId)) {
        if self.nodes().len() > 0 {
            gather_nodes(&self.pattern, vertex, &mut found);
        }
    }

    /// For a vertex that has the pattern's shape. `read` sees the vertices compared.
    pub(crate) fn repeats_agree(&self, vertex: Vertex<'_>, read: impl FnMut(Vertex<'_>)) -> bool {
        self.first_difference(vertex, read).is_none()
    }

    fn first_difference<'s>(
        &self,
        vertex: Vertex<'s>,
        mut read: impl FnMut(Vertex<'_>),
    ) -> Option<(&str, [Vertex<'s>; 2])> {
        let (system, subtrees) = (vertex.system(), self.subtrees(vertex));
        self.repeats.iter().find_map(|&(first, later)| {
            let (a, b) = (system.get(subtrees[first])?, system.get(subtrees[later])?);
            (!same_design(a, b, &mut read)).then_some((self.occurrences[first].as_str(), [a, b]))
        })
    }
}

impl Test {
    fn of(pattern: &Pattern) -> Option<Self> {
        match pattern {
            Pattern::Variable(_, ty) => ty.map(Self::Type),
            Pattern::On(_, ty, _) => Some(Self::Type(*ty)),
            Pattern::Production(production, children)
            | Pattern::Taking(production, _, children) => {
                let slots = children.iter().enumerate();
                let below = slots.filter_map(|(slot, child)| Some((slot, Self::of(child)?)));
                Some(Self::Production(*production, below.collect()))
            }
        }
    }

    #[inline(always)]
    fn passes(&self, vertex: Vertex<'_>) -> bool {
        match self {
            Self::Type(ty) => vertex.ty() == *ty,
            Self::Production(production, below) => {
                vertex.is_refined_by(*production) && (below.is_empty() || pass_below(below, vertex))
            }
        }
    }

    fn failure(&self, grammar: &Grammar, vertex: Vertex<'_>) -> Option<Mismatch> {
        let name = || vertex.name().to_string();
        match self {
            Self::Type(ty) => (vertex.ty() != *ty).then(|| Mismatch::Type {
                name: name(),
                expected: grammar.types().edge_type_name(*ty).into(),
                found: vertex.edge().type_name().into(),
            }),
            Self::Production(production, below) if vertex.is_refined_by(*production) => {
                below.iter().find_map(|(slot, test)| test.failure(grammar, vertex.child(*slot)?))
            }
            Self::Production(production, _) => {
                let (name, expected) = (name(), grammar.name(*production).into());
                Some(match vertex.production() {
                    Some(other) => {
                        Mismatch::Production { name, expected, found: grammar.name(other).into() }
                    }
                    None => Mismatch::Leaf { name, expected },
                })
            }
        }
    }
}

#[inline(always)]
fn all_pass(tests: &[(usize, Test)], children: &Children<'_>) -> bool {
    for (slot, test) in tests {
        if !children.get(*slot).is_some_and(|child| test.passes(child)) {
            return false;
        }
    }
    true
}

/// The one call that is not inlined, so that the top two levels of a pattern run as a plain loop.
#[inline(never)]
fn pass_below(tests: &[(usize, Test)], vertex: Vertex<'_>) -> bool {
    all_pass(tests, &vertex.children())
}

fn gather(pattern: &Pattern, vertex: Vertex<'_>, subtrees: &mut Subtrees) {
    if pattern.as_production().is_none() {
        return subtrees.push(vertex.id());
    }
    for (pattern, child) in pattern.children().iter().zip(vertex.children()) {
        match pattern.as_production() {
            None => subtrees.push(child.id()),
            Some(_) => gather(pattern, child, subtrees),
        }
    }
}

fn gather_nodes(pattern: &Pattern, vertex: Vertex<'_>, found: &mut dyn FnMut(NodeId)) {
    let named = |(name, node): (&Option<String>, NodeId)| name.is_some().then_some(node);
    let names = pattern.nodes().iter();
    match pattern.as_production() {
        Some(_) => names.zip(vertex.arguments()).filter_map(named).for_each(&mut *found),
        None => names.zip(vertex.nodes().iter().copied()).filter_map(named).for_each(&mut *found),
    }
    for (pattern, child) in pattern.children().iter().zip(vertex.children()) {
        gather_nodes(pattern, child, found);
    }
}
