//! The forms that a site can end in, in terms that fit every site of the same shape.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::Action;
use crate::graph::{Argument, EdgeType, Graph, NodeId, NodeType};
use crate::logic::Clause;
use crate::logic::ground::Value;
use crate::planner::solver::Price;
use crate::planner::trial::{Address, Digest, Leg, NodeAddress};
use crate::track::{Vertex, VertexId};

/// How many detours a form keeps.
const DETOURS: usize = 4;

/// A node in terms of the site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Symbol {
    /// The site's own nodes are numbered in order of first mention.
    Old(u32),
    Number(i64),
    /// A node argument that is still to be chosen.
    Hole(u32),
    /// A node that the steps create.
    Made(u32),
    /// One of these two kinds, from an earlier state.
    Vague(Value),
}

pub(super) type Symbols = SmallVec<[Symbol; 3]>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Row {
    pub(super) ty: EdgeType,
    pub(super) nodes: Symbols,
}

/// What a route has to do with guards, its own and those of other sites.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Trace {
    /// The guards that it must pass.
    pub(super) duties: Vec<(Action, Clause, Symbols)>,
    /// The edges that it has for a while, as far as they may help a guard.
    pub(super) seen: Vec<Row>,
    /// The site's own edges that it is without at some time, by their positions in the first form.
    pub(super) lost: Vec<usize>,
}

pub(super) struct Form {
    pub(super) price: Price,
    /// The state of the exploration that it is.
    pub(super) state: usize,
    /// Its edges, as far as anything reads them.
    pub(super) rows: Vec<Row>,
    /// The type of each hole, and what stands for it in the route.
    pub(super) holes: Vec<(NodeType, Argument)>,
    /// The nodes in its rows that the route creates. Other sites may take them as arguments.
    pub(super) made: Vec<(NodeType, NodeAddress)>,
    pub(super) trace: Trace,
    /// Dearer ways to the same edges. A model sees no use in them, but an order may need one.
    pub(super) detours: Vec<Form>,
}

/// The forms of one shape of site, cheapest first. The first is the site as it is.
#[derive(Default)]
pub(super) struct Repertoire {
    pub(super) forms: Vec<Form>,
    /// What a form that is not listed costs at least, or `NEVER`.
    pub(super) frontier: u64,
    /// Whether a longer exploration would raise the frontier.
    pub(super) is_cut_short: bool,
    /// For each state, the one before it and the step between them.
    pub(super) steps: Vec<Option<(usize, Leg)>>,
    /// The vertices of the site that was explored.
    pub(super) vertices: IndexSet<VertexId, FxBuildHasher>,
}

/// A site as it is.
pub(super) struct Shape {
    /// Equal for sites that any steps, guards aside, treat alike.
    pub(super) digest: u128,
    pub(super) nodes: IndexSet<NodeId, FxBuildHasher>,
}

impl Shape {
    pub(super) fn of(root: Vertex<'_>) -> Self {
        let (graph, mut digest, mut nodes) =
            (root.system().graph(), Digest::default(), IndexSet::default());
        for vertex in root.subtree() {
            (vertex.ty(), vertex.mark(), vertex.production(), vertex.is_present())
                .hash(&mut digest);
            for &node in vertex.nodes() {
                graph.number(node).ok_or_else(|| nodes.insert_full(node).0).hash(&mut digest);
            }
        }
        Self { digest: digest.0, nodes }
    }
}

/// What the symbols of a form mean at one site.
pub(super) struct Reading<'r> {
    pub(super) nodes: &'r IndexSet<NodeId, FxBuildHasher>,
    pub(super) holes: &'r [Value],
    /// The key of the first node that the site may create.
    pub(super) fresh: u32,
}

impl Reading<'_> {
    pub(super) fn values(&self, symbols: &[Symbol]) -> SmallVec<[Value; 3]> {
        let value = |symbol: &Symbol| match *symbol {
            Symbol::Old(index) => Value::Node(self.nodes[index as usize]),
            Symbol::Number(value) => Value::Number(value),
            Symbol::Hole(index) => {
                self.holes.get(index as usize).copied().unwrap_or(Value::Unknown)
            }
            Symbol::Made(index) => Value::Fresh(self.fresh + index),
            Symbol::Vague(value) => value,
        };
        symbols.iter().map(value).collect()
    }
}

impl Trace {
    /// Whether it asks no more of other sites than `other` does, and gives them no less.
    pub(super) fn is_as_good_as(&self, other: &Self) -> bool {
        self.duties.iter().all(|it| other.duties.contains(it))
            && other.seen.iter().all(|it| self.seen.contains(it))
            && other.lost.iter().all(|it| self.lost.contains(it))
    }
}

impl Form {
    /// Whether a model that can choose it has no use for `other`, which costs no less.
    fn is_as_good_as(&self, other: &Self) -> bool {
        self.rows == other.rows
            && self.trace.is_as_good_as(&other.trace)
            && self.holes.len() <= other.holes.len()
            && self.holes.iter().zip(&other.holes).all(|(a, b)| a.0 == b.0)
    }
}

impl Repertoire {
    /// Lists a form, or keeps it as a detour to one of the `alike`, which have its edges.
    pub(super) fn list(&mut self, form: Form, alike: &mut Vec<usize>) {
        match alike.iter().find(|&&it| self.forms[it].is_as_good_as(&form)) {
            Some(&better) if self.forms[better].detours.len() < DETOURS => {
                self.forms[better].detours.push(form)
            }
            Some(_) => {}
            None => {
                alike.push(self.forms.len());
                self.forms.push(form);
            }
        }
    }

    /// The steps that lead to a state of the exploration.
    pub(super) fn legs(&self, state: usize) -> Vec<&Leg> {
        let steps = std::iter::successors(self.steps[state].as_ref(), |(before, _)| {
            self.steps[*before].as_ref()
        });
        let mut legs: Vec<&Leg> = steps.map(|(_, leg)| leg).collect();
        legs.reverse();
        legs
    }

    /// The steps to a form at another site of the same shape, with these nodes in its holes.
    pub(super) fn route(
        &self,
        form: &Form,
        root: Vertex<'_>,
        holes: &[Argument],
    ) -> Option<Vec<Leg>> {
        let vertices: Vec<VertexId> = root.subtree().map(Vertex::id).collect();
        let argument = |placeholder: &NodeAddress| {
            let hole = form.holes.iter().position(|it| NodeAddress::Old(it.1) == *placeholder)?;
            Some(NodeAddress::Old(holes[hole]))
        };
        let translated = self.legs(form.state).into_iter().map(|leg| {
            let at = match leg.at {
                Address::Old(id) => Address::Old(vertices[self.vertices.get_index_of(&id)?]),
                made @ Address::Made { .. } => made,
            };
            Some(Leg {
                action: leg.action,
                at,
                arguments: leg.arguments.iter().map(argument).collect::<Option<_>>()?,
            })
        });
        translated.collect()
    }
}

pub(super) fn argument_of(graph: &Graph, node: NodeId) -> Argument {
    graph.number(node).map_or(node.into(), Argument::Number)
}
