//! The shape of the forest, and the elementary changes to it.
//!
//! Names, types and nodes are the graph's business: a vertex that is not in the graph is a dormant
//! edge. The vertices that one production refined form one dense table, children inline, which is
//! both where the children are stored and the index that matching starts from.

use slotmap::Key;

use crate::VertexId;
use crate::graph::history::{Feed, Trail};
use crate::graph::{Graph, NodeId, Production};
use crate::logic::{Grammar, ProductionId};
use crate::roots::{RootId, Roots};

#[derive(Clone, Debug)]
pub(crate) struct Forest {
    /// By the index of the vertex.
    links: Vec<Link>,
    /// By the index of the production.
    pub(crate) tables: Vec<Table>,
    pub(crate) roots: Roots,
    /// By the index of the node. An entry may be out of date, so readers check it.
    creators: Vec<VertexId>,
    pub(crate) vertex_count: usize,
    pub(crate) trail: Trail<Change>,
    pub(crate) touched: Feed<VertexId>,
}

#[derive(Clone, Copy, Debug)]
struct Link {
    holder: Holder,
    table: u32,
    row: u32,
}

const LEAF: u32 = u32::MAX;

/// What a vertex hangs from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Holder {
    Root(RootId),
    Parent(VertexId),
}

/// Where a vertex hangs: for a child, also which one it is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub(crate) holder: Holder,
    pub(crate) slot: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub(crate) production: ProductionId,
    width: usize,
    pub(crate) vertices: Vec<VertexId>,
    children: Vec<VertexId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Attach(VertexId, Position),
    Detach(VertexId, Position),
    /// The vertex gets a row of empty slots.
    Refine(VertexId, ProductionId),
    Unrefine(VertexId, ProductionId),
    OpenRoot {
        root: RootId,
        after: RootId,
        rank: u64,
    },
    CloseRoot {
        root: RootId,
        after: RootId,
        rank: u64,
    },
    HandOver {
        node: NodeId,
        from: VertexId,
        to: VertexId,
    },
    /// A leaf went missing or came back. The graph records which; observers must hear of it.
    Touch(VertexId),
}

impl Position {
    #[inline]
    pub(crate) fn child(parent: VertexId, slot: usize) -> Self {
        Self { holder: Holder::Parent(parent), slot: slot as u32 }
    }
}

impl Table {
    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[VertexId] {
        &self.children[row * self.width..][..self.width]
    }
}

impl Change {
    fn inverse(self) -> Self {
        match self {
            Self::Attach(vertex, position) => Self::Detach(vertex, position),
            Self::Detach(vertex, position) => Self::Attach(vertex, position),
            Self::Refine(vertex, production) => Self::Unrefine(vertex, production),
            Self::Unrefine(vertex, production) => Self::Refine(vertex, production),
            Self::OpenRoot { root, after, rank } => Self::CloseRoot { root, after, rank },
            Self::CloseRoot { root, after, rank } => Self::OpenRoot { root, after, rank },
            Self::HandOver { node, from, to } => Self::HandOver { node, from: to, to: from },
            Self::Touch(vertex) => Self::Touch(vertex),
        }
    }
}

impl Forest {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let tables = grammar.iter().map(|(production, asserted)| Table {
            production,
            width: asserted.production().right().len(),
            vertices: Vec::new(),
            children: Vec::new(),
        });
        Self {
            links: Vec::new(),
            tables: tables.collect(),
            roots: Roots::new(),
            creators: Vec::new(),
            vertex_count: 0,
            trail: Trail::default(),
            touched: Feed::default(),
        }
    }

    /// The index of every vertex is below this.
    pub(crate) fn capacity(&self) -> usize {
        self.links.len()
    }

    #[inline]
    pub(crate) fn holder(&self, vertex: VertexId) -> Holder {
        self.links[vertex.index()].holder
    }

    #[inline]
    pub(crate) fn position(&self, vertex: VertexId) -> Position {
        let holder = self.holder(vertex);
        let slot = match holder {
            Holder::Root(_) => None,
            Holder::Parent(parent) => self.children(parent).iter().position(|&id| id == vertex),
        };
        Position { holder, slot: slot.unwrap_or(0) as u32 }
    }

    #[inline]
    pub(crate) fn is_refined_by(&self, vertex: VertexId, production: ProductionId) -> bool {
        self.links[vertex.index()].table as usize == production.index()
    }

    #[inline]
    pub(crate) fn refinement(&self, vertex: VertexId) -> Option<(ProductionId, &[VertexId])> {
        let link = self.links[vertex.index()];
        let table = self.tables.get(link.table as usize)?;
        Some((table.production, table.row(link.row as usize)))
    }

    #[inline]
    pub(crate) fn production(&self, vertex: VertexId) -> Option<ProductionId> {
        self.tables.get(self.links[vertex.index()].table as usize).map(|table| table.production)
    }

    #[inline]
    pub(crate) fn children(&self, vertex: VertexId) -> &[VertexId] {
        self.refinement(vertex).map_or(&[], |(_, children)| children)
    }

    #[inline]
    pub(crate) fn likely_creator(&self, node: NodeId) -> VertexId {
        self.creators.get(node.index()).copied().unwrap_or_default()
    }

    /// Needs no undo, because undoing the step removes the node.
    #[inline]
    pub(crate) fn note_fresh_node(&mut self, node: NodeId, creator: VertexId) {
        *grown(&mut self.creators, node.index(), VertexId::null()) = creator;
    }

    pub(crate) fn plant(&mut self, vertex: VertexId) {
        let (root, after) = (self.roots.next_vacant(), self.roots.last());
        self.record(Change::OpenRoot { root, after, rank: self.roots.rank(after) + 1 });
        self.record(Change::Attach(vertex, Position { holder: Holder::Root(root), slot: 0 }));
    }

    pub(crate) fn uproot(&mut self, vertex: VertexId, root: RootId) {
        self.record(Change::Detach(vertex, self.position(vertex)));
        let (after, rank) = (self.roots.before(root), self.roots.rank(root));
        self.record(Change::CloseRoot { root, after, rank });
    }

    /// Detaches the children of a vertex, if it is refined, and makes it a leaf.
    #[inline]
    pub(crate) fn strip(&mut self, vertex: VertexId) {
        if let Some(production) = self.production(vertex) {
            self.detach_children(vertex);
            self.record(Change::Unrefine(vertex, production));
        }
    }

    /// Empties the slots of a refined vertex.
    #[inline]
    pub(crate) fn detach_children(&mut self, vertex: VertexId) {
        let Link { table, row, .. } = self.links[vertex.index()];
        for slot in 0..self.tables[table as usize].width {
            let child = self.tables[table as usize].row(row as usize)[slot];
            self.record(Change::Detach(child, Position::child(vertex, slot)));
        }
    }

    #[inline(always)]
    pub(crate) fn record(&mut self, change: Change) {
        self.trail.push(change);
        self.make(change);
    }

    pub(crate) fn take_back_step(&mut self) {
        while let Some(change) = self.trail.pop() {
            self.make(change.inverse());
        }
    }

    #[inline(always)]
    fn make(&mut self, change: Change) {
        match change {
            Change::Attach(vertex, position) => {
                self.link_mut(vertex).holder = position.holder;
                self.vertex_count += 1;
                self.fill(position, vertex);
                self.touched.push(vertex);
                if let Holder::Parent(parent) = position.holder {
                    self.touched.push(parent);
                }
            }
            // The parent is touched when the slot is filled again, or when its row goes.
            Change::Detach(vertex, position) => {
                self.vertex_count -= 1;
                self.fill(position, VertexId::null());
                self.touched.push(vertex);
            }
            Change::Refine(vertex, production) => self.add_row(vertex, production),
            Change::Unrefine(vertex, _) => self.remove_row(vertex),
            Change::OpenRoot { after, rank, .. } => self.roots.open(after, rank),
            Change::CloseRoot { root, .. } => self.roots.close(root),
            Change::HandOver { node, to, .. } => self.note_fresh_node(node, to),
            Change::Touch(vertex) => self.touched.push(vertex),
        }
    }

    #[inline]
    fn fill(&mut self, position: Position, vertex: VertexId) {
        match position.holder {
            Holder::Root(root) => self.roots.set(root, vertex),
            Holder::Parent(parent) => {
                let link = self.links[parent.index()];
                let table = &mut self.tables[link.table as usize];
                table.children[link.row as usize * table.width + position.slot as usize] = vertex;
            }
        }
    }

    #[inline]
    fn add_row(&mut self, vertex: VertexId, production: ProductionId) {
        let table = &mut self.tables[production.index()];
        let row = table.vertices.len() as u32;
        table.vertices.push(vertex);
        table.children.extend(std::iter::repeat_n(VertexId::null(), table.width));
        let link = self.link_mut(vertex);
        (link.table, link.row) = (production.index() as u32, row);
        self.touched.push(vertex);
    }

    #[inline]
    fn remove_row(&mut self, vertex: VertexId) {
        let link = &mut self.links[vertex.index()];
        let table = &mut self.tables[std::mem::replace(&mut link.table, LEAF) as usize];
        let row = link.row;
        table.vertices.swap_remove(row as usize);
        let end = table.vertices.len() * table.width;
        if let Some(moved) = table.vertices.get(row as usize) {
            table.children.copy_within(end.., row as usize * table.width);
            self.links[moved.index()].row = row;
        }
        table.children.truncate(end);
        self.touched.push(vertex);
    }

    /// A vertex is a leaf again before it is deleted, so a reused link needs no reset.
    #[inline]
    fn link_mut(&mut self, vertex: VertexId) -> &mut Link {
        let blank = Link { holder: Holder::Parent(VertexId::null()), table: LEAF, row: 0 };
        grown(&mut self.links, vertex.index(), blank)
    }
}

/// The node that stands for one of a production's own nodes at a vertex with these children.
///
/// The right side touches each argument, number and created node, so no vertex has to store them.
#[inline]
pub(crate) fn image(
    graph: &Graph,
    production: &Production,
    children: &[VertexId],
    node: usize,
) -> NodeId {
    let first = production.tentacles_on(node).first();
    let under = first.and_then(|at| Some(graph.record(children[at.slot])?.nodes()[at.position]));
    under.unwrap_or_default()
}

#[inline]
fn grown<T: Copy>(table: &mut Vec<T>, index: usize, blank: T) -> &mut T {
    if index >= table.len() {
        table.resize((index + 1).next_multiple_of(64), blank);
    }
    &mut table[index]
}
