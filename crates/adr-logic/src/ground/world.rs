//! Many graphs at once: edges that are there or not, as the inputs of a circuit say.

use adr_graph::{EdgeId, EdgeType, Graph, NodeId};

use super::circuit::Literal;

/// What lies on a tentacle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A node of the graph that is no number.
    Node(NodeId),
    /// A number.
    Number(i64),
    /// A node that the graph does not have. Different keys are different nodes.
    Fresh(u32),
    /// Some node that the graph does not have. It may be any fresh one.
    Newcomer,
    /// Some node that the graph does not have, and that is no fresh one.
    Stray,
    /// Any node at all.
    Unknown,
}

/// When an edge is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Presence {
    pub(super) may: Literal,
    pub(super) must: Literal,
    pub(super) is_single: bool,
}

/// A set of graphs, one for each way to set the inputs of a circuit.
#[derive(Clone, Debug, Default)]
pub struct World {
    tables: Vec<Table>,
    has_negatives: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    arity: usize,
    values: Vec<Value>,
    pub(super) rows: Vec<Presence>,
    pub(super) edges: Vec<Option<EdgeId>>,
    /// The rows, by the set of tentacles whose values are known.
    pub(super) strata: Vec<(Mask, Vec<u32>)>,
}

/// A set of tentacles. Those past the 64th are never in it.
pub(super) type Mask = u64;

pub(super) fn mask(members: impl Iterator<Item = bool>) -> Mask {
    members.zip(0..Mask::BITS).map(|(is_member, bit)| Mask::from(is_member) << bit).sum()
}

impl Value {
    /// The value of a live node.
    pub fn of(graph: &Graph, node: NodeId) -> Self {
        graph.number(node).map_or(Self::Node(node), Self::Number)
    }

    /// Whether it stands for one certain node.
    pub fn is_known(self) -> bool {
        !matches!(self, Self::Newcomer | Self::Stray | Self::Unknown)
    }

    /// Whether two values are one node, if that is certain.
    pub(super) fn equals(self, other: Self) -> Option<bool> {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => None,
            (Self::Newcomer, Self::Newcomer | Self::Fresh(_) | Self::Stray)
            | (Self::Fresh(_) | Self::Stray, Self::Newcomer)
            | (Self::Stray, Self::Stray) => None,
            _ => Some(self == other),
        }
    }
}

impl Presence {
    /// There is one such edge if `literal` is true, and none if not.
    pub fn exactly(literal: Literal) -> Self {
        Self { may: literal, must: literal, is_single: true }
    }

    /// There is one such edge if `must` is true, none if `may` is false, and otherwise either.
    pub fn between(must: Literal, may: Literal) -> Self {
        Self { may, must, is_single: true }
    }

    /// Like [`between`](Self::between), but there may be any number of such edges.
    pub fn several(must: Literal, may: Literal) -> Self {
        Self { may, must, is_single: false }
    }
}

impl World {
    /// A world with no edges.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an edge. Those of one type must have the same number of values.
    pub fn add(&mut self, ty: EdgeType, values: &[Value], presence: Presence) {
        self.add_as(None, ty, values, presence);
    }

    /// Like [`add`](Self::add), for what may be an edge of the graph, to name it in an
    /// [`Instance`](super::Instance).
    pub fn add_as(
        &mut self,
        edge: Option<EdgeId>,
        ty: EdgeType,
        values: &[Value],
        presence: Presence,
    ) {
        self.tables.resize_with(self.tables.len().max(ty.index() + 1), Table::default);
        let table = &mut self.tables[ty.index()];
        if table.rows.is_empty() {
            table.arity = values.len();
        }
        if presence.may == Literal::FALSE || values.len() != table.arity {
            return;
        }
        let known = mask(values.iter().map(|value| value.is_known()));
        let stratum = table.strata.iter().position(|it| it.0 == known).unwrap_or_else(|| {
            table.strata.push((known, Vec::new()));
            table.strata.len() - 1
        });
        table.strata[stratum].1.push(table.rows.len() as u32);
        table.values.extend_from_slice(values);
        table.rows.push(presence);
        table.edges.push(edge);
        self.has_negatives |= values.iter().any(|it| matches!(it, Value::Number(..0)));
    }

    /// Says that a value which is not known may be a negative number, though no edge has one.
    pub fn allow_negatives(&mut self) {
        self.has_negatives = true;
    }

    pub(super) fn has_negatives(&self) -> bool {
        self.has_negatives
    }

    pub(super) fn table(&self, ty: EdgeType) -> &Table {
        static EMPTY: Table =
            Table { arity: 0, values: vec![], rows: vec![], edges: vec![], strata: vec![] };
        self.tables.get(ty.index()).unwrap_or(&EMPTY)
    }
}

impl Table {
    pub(super) fn values(&self, row: u32) -> &[Value] {
        &self.values[row as usize * self.arity..][..self.arity]
    }
}
