//! What a batch has done to the forest, kept beside it: one cell for each vertex that it touched.

use std::collections::BTreeMap;

use slotmap::{Key, KeyData};
use smallvec::SmallVec;

use crate::forest::{Forest, Holder, image};
use crate::graph::{EdgeType, Mark, NodeId, Status};
use crate::logic::ProductionId;
use crate::{RootId, System, VertexId};

/// Set in the generation of a provisional identity, so that the system knows none of them.
const PROVISIONAL: u64 = 1 << 63;

#[derive(Debug)]
pub(super) struct Overlay {
    pub(super) cells: Vec<Cell>,
    /// By the index of a vertex of the system: its cell counted from 1, or 0. A new vertex has an
    /// index past the end, by as much as the number of its cell.
    cell_of: Vec<u32>,
    /// The cells of new vertices that are gone again.
    vacant: Vec<u32>,
    /// The places whose root was replaced.
    pub(super) roots: BTreeMap<RootId, VertexId>,
    /// As in [`System::misfits`].
    pub(super) misfits: Vec<(EdgeType, EdgeType)>,
    pub(super) vertex_count: usize,
    /// A splice has succeeded. One that fails may leave cells too, which differ in nothing.
    pub(super) is_changed: bool,
}

#[derive(Debug)]
pub(super) struct Cell {
    pub(super) id: VertexId,
    pub(super) state: State,
    pub(super) holder: Holder,
    pub(super) ty: EdgeType,
    pub(super) mark: Mark,
    pub(super) is_present: bool,
    pub(super) name: Name,
    pub(super) production: Option<ProductionId>,
    pub(super) children: SmallVec<[VertexId; 2]>,
    /// The nodes of its production past the interface.
    pub(super) nodes: SmallVec<[Node; 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// A vertex of the system that may hang elsewhere. The cell lacks its children and nodes.
    Moved,
    /// A vertex of the system that may have another production or other children.
    Open,
    New,
    Gone,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Name {
    /// That of this vertex of the system.
    Of(VertexId),
    Serial(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    Old(NodeId),
    /// One that the batch created, by the number of its name.
    Fresh(u32),
    Number(i64),
}

impl Overlay {
    pub(super) fn new(system: &System) -> Self {
        let (cells, vacant, roots, misfits) = Default::default();
        let (cell_of, vertex_count) = (vec![0; system.forest.capacity()], system.vertex_count());
        Self { cells, cell_of, vacant, roots, misfits, vertex_count, is_changed: false }
    }

    #[inline(always)]
    pub(super) fn find(&self, vertex: VertexId) -> Option<usize> {
        match self.cell_of.get(vertex.index()) {
            Some(&cell) => (cell as usize).checked_sub(1),
            None => Some(vertex.index() - self.cell_of.len()),
        }
    }

    /// Whether this identity is the system's, and not a provisional one.
    #[inline]
    pub(super) fn is_old(&self, vertex: VertexId) -> bool {
        vertex.index() < self.cell_of.len()
    }

    #[inline]
    pub(super) fn contains(&self, system: &System, vertex: VertexId) -> bool {
        self.ty(system, vertex).is_some()
    }

    #[inline]
    pub(super) fn ty(&self, system: &System, vertex: VertexId) -> Option<EdgeType> {
        let Some(cell) = self.find(vertex) else { return system.get(vertex).map(|it| it.ty()) };
        self.cells.get(cell).filter(|it| it.id == vertex && it.state != State::Gone).map(|it| it.ty)
    }

    #[inline(always)]
    pub(super) fn refinement<'a>(
        &'a self,
        forest: &'a Forest,
        vertex: VertexId,
    ) -> Option<(ProductionId, &'a [VertexId])> {
        if let Some(cell) = self.find(vertex) {
            let cell = self.cells.get(cell)?;
            if cell.state != State::Moved {
                return Some((cell.production?, &cell.children));
            }
        }
        forest.refinement(vertex)
    }

    #[inline]
    pub(super) fn holder(&self, forest: &Forest, vertex: VertexId) -> Option<Holder> {
        match self.find(vertex) {
            Some(cell) => self.cells.get(cell).map(|cell| cell.holder),
            None => Some(forest.holder(vertex)),
        }
    }

    /// The cell of a vertex, which gets one if need be. `None` if it is not in the forest.
    #[inline(always)]
    pub(super) fn load(&mut self, system: &System, vertex: VertexId) -> Option<usize> {
        let Some(cell) = self.find(vertex) else { return self.load_old(system, vertex) };
        self.cells.get(cell).filter(|it| it.id == vertex && it.state != State::Gone).map(|_| cell)
    }

    fn load_old(&mut self, system: &System, id: VertexId) -> Option<usize> {
        let edge = system.graph.record(id).filter(|edge| edge.status() != Status::Gone)?;
        self.cells.push(Cell {
            id,
            state: State::Moved,
            holder: system.forest.holder(id),
            ty: edge.ty(),
            mark: edge.mark(),
            is_present: edge.status() == Status::Present,
            name: Name::Of(id),
            production: None,
            children: SmallVec::new(),
            nodes: SmallVec::new(),
        });
        self.cell_of[id.index()] = self.cells.len() as u32;
        Some(self.cells.len() - 1)
    }

    /// The whole cell of a vertex that is in the forest.
    #[inline(always)]
    pub(super) fn open(&mut self, system: &System, vertex: VertexId) -> usize {
        let Some(cell) = self.load(system, vertex) else {
            unreachable!("the children and the parent of a live vertex are live")
        };
        if self.cells[cell].state == State::Moved {
            self.cells[cell].read(system);
        }
        cell
    }

    /// A cell for a new vertex that has no production yet, and hangs nowhere.
    #[inline]
    pub(super) fn add(&mut self, ty: EdgeType, mark: Mark, name: Name) -> usize {
        self.vertex_count += 1;
        let Some(number) = self.vacant.pop() else {
            let index = (self.cell_of.len() + self.cells.len()) as u64;
            self.cells.push(Cell {
                id: KeyData::from_ffi(PROVISIONAL | index).into(),
                state: State::New,
                holder: Holder::Parent(VertexId::null()),
                ty,
                mark,
                is_present: true,
                name,
                production: None,
                children: SmallVec::new(),
                nodes: SmallVec::new(),
            });
            return self.cells.len() - 1;
        };
        let cell = &mut self.cells[number as usize];
        let next_generation = cell.id.data().as_ffi().wrapping_add(2 << 32);
        cell.id = KeyData::from_ffi(PROVISIONAL | next_generation).into();
        (cell.state, cell.ty, cell.mark, cell.is_present, cell.name) =
            (State::New, ty, mark, true, name);
        number as usize
    }

    #[inline]
    pub(super) fn remove(&mut self, number: usize) {
        let cell = &mut self.cells[number];
        if std::mem::replace(&mut cell.state, State::Gone) == State::New {
            self.vacant.push(number as u32);
        }
        cell.production = None;
        self.vertex_count -= 1;
    }
}

impl Cell {
    fn read(&mut self, system: &System) {
        self.state = State::Open;
        let Some((id, children)) = system.forest.refinement(self.id) else { return };
        let Some(production) = system.grammar.production(id) else { return };
        self.production = Some(id);
        self.children.extend(children.iter().copied());
        for node in production.arity()..production.nodes().len() {
            self.nodes.push(Node::Old(image(&system.graph, production, children, node)));
        }
    }
}
