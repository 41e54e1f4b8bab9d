//! Finding edges by type, and by type, tentacle and node.
//!
//! The edges of a type form one dense table. The rows that have the same node in the same column
//! are doubly linked, so a lookup meets only what it asked for and unlinking scans nothing.

use slotmap::SlotMap;
use smallvec::SmallVec;

use crate::graph::NodeRecord;
use crate::{EdgeId, EdgeType, NodeId, TypeGraph};

type Nodes = SlotMap<NodeId, NodeRecord>;

const END: u32 = u32::MAX;

/// Edges of one type, each with its nodes. The length is known at once; the order is arbitrary
/// but repeatable.
#[derive(Clone, Debug)]
pub struct Tuples<'g> {
    table: &'g Table,
    /// The column whose links to follow, or `END` to take every row.
    column: u32,
    row: u32,
    remaining: u32,
}

impl Tuples<'_> {
    pub(crate) const EMPTY: Tuples<'static> =
        Tuples { table: &NO_EDGES, column: END, row: 0, remaining: 0 };
}

impl<'g> Iterator for Tuples<'g> {
    type Item = (EdgeId, &'g [NodeId]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.remaining = self.remaining.checked_sub(1)?;
        let (table, row) = (self.table, self.row as usize);
        let start = row * table.arity;
        if self.column == END {
            self.row += 1;
        } else if self.remaining > 0 {
            self.row = table.links[start + self.column as usize].next;
        }
        Some((table.edges[row], &table.nodes[start..start + table.arity]))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining as usize, Some(self.remaining as usize))
    }
}

impl ExactSizeIterator for Tuples<'_> {}

/// The lists that start at one node: one for each tentacle of each type that is on it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ports(SmallVec<[Port; 2]>);

#[derive(Clone, Copy, Debug)]
struct Port {
    ty: EdgeType,
    column: u16,
    first: u32,
    len: u32,
}

impl Port {
    #[inline]
    fn is_for(&self, ty: EdgeType, column: usize) -> bool {
        self.ty == ty && usize::from(self.column) == column
    }
}

impl Ports {
    #[inline]
    fn position(&self, ty: EdgeType, column: usize) -> Option<usize> {
        self.0.iter().position(|port| port.is_for(ty, column))
    }

    #[inline]
    fn find(&self, ty: EdgeType, column: usize) -> Option<&Port> {
        self.0.iter().find(|port| port.is_for(ty, column))
    }

    #[inline]
    pub(crate) fn len(&self, ty: EdgeType, column: usize) -> usize {
        self.find(ty, column).map_or(0, |port| port.len as usize)
    }

    pub(crate) fn occupied(&self) -> impl Iterator<Item = (EdgeType, usize)> {
        self.0.iter().map(|port| (port.ty, port.column.into()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    ty: EdgeType,
    arity: usize,
    edges: Vec<EdgeId>,
    nodes: Vec<NodeId>,
    links: Vec<Link>,
}

static NO_EDGES: Table = Table::new(EdgeType(0), 0);

#[derive(Clone, Copy, Debug)]
struct Link {
    previous: u32,
    next: u32,
}

impl Table {
    const fn new(ty: EdgeType, arity: usize) -> Self {
        Self { ty, arity, edges: Vec::new(), nodes: Vec::new(), links: Vec::new() }
    }

    pub(crate) fn for_each_type(types: &TypeGraph) -> Vec<Self> {
        types.edge_types().map(|ty| Self::new(ty, types.tentacles(ty).len())).collect()
    }

    #[inline]
    pub(crate) fn all(&self) -> Tuples<'_> {
        Tuples { table: self, column: END, row: 0, remaining: self.edges.len() as u32 }
    }

    #[inline]
    pub(crate) fn on(&self, ports: &Ports, column: usize) -> Tuples<'_> {
        match ports.find(self.ty, column) {
            Some(port) => {
                Tuples { table: self, column: column as u32, row: port.first, remaining: port.len }
            }
            None => Tuples::EMPTY,
        }
    }

    /// Appends a row and returns its number.
    #[inline]
    pub(crate) fn insert(&mut self, edge: EdgeId, tuple: &[NodeId], nodes: &mut Nodes) -> u32 {
        let row = self.edges.len() as u32;
        self.edges.push(edge);
        for (column, &node) in tuple.iter().enumerate() {
            let link = self.link(row, column, &mut nodes[node].ports);
            self.nodes.push(node);
            self.links.push(link);
        }
        row
    }

    /// Removes a row and returns the edge that took its place, if one did.
    pub(crate) fn remove(&mut self, row: u32, nodes: &mut Nodes) -> Option<EdgeId> {
        let last = self.edges.len() as u32 - 1;
        for column in 0..self.arity {
            self.unlink(row, column, nodes);
            if row != last {
                self.relocate(last, row, column, nodes);
            }
        }
        self.edges.swap_remove(row as usize);
        self.nodes.truncate(self.edges.len() * self.arity);
        self.links.truncate(self.nodes.len());
        self.edges.get(row as usize).copied()
    }

    pub(crate) fn reattach(&mut self, row: u32, column: usize, node: NodeId, nodes: &mut Nodes) {
        self.unlink(row, column, nodes);
        let cell = self.cell(row, column);
        self.nodes[cell] = node;
        self.links[cell] = self.link(row, column, &mut nodes[node].ports);
    }

    /// Like [`reattach`](Self::reattach) for rows that all have one node in this column. The two
    /// nodes' lists are looked up once.
    pub(crate) fn reattach_all(
        &mut self,
        rows: &[u32],
        column: usize,
        to: NodeId,
        nodes: &mut Nodes,
    ) {
        let Some(&first_row) = rows.first() else { return };
        let (ty, arity, count) = (self.ty, self.arity, rows.len() as u32);
        let from = self.nodes[self.cell(first_row, column)];
        let [mut old_first, mut new_first] = [from, to]
            .map(|node| nodes[node].ports.find(ty, column).map_or(END, |port| port.first));
        let (links, cells) = (&mut self.links[column..], &mut self.nodes[column..]);
        for &row in rows {
            let cell = row as usize * arity;
            debug_assert_eq!(cells[cell], from);
            let Link { previous, next } = links[cell];
            match previous {
                END => old_first = next,
                _ => links[previous as usize * arity].next = next,
            }
            if next != END {
                links[next as usize * arity].previous = previous;
            }
            if new_first != END {
                links[new_first as usize * arity].previous = row;
            }
            (links[cell], cells[cell]) = (Link { previous: END, next: new_first }, to);
            new_first = row;
        }
        let ports = &mut nodes[from].ports;
        if let Some(index) = ports.position(ty, column) {
            let port = &mut ports.0[index];
            (port.first, port.len) = (old_first, port.len - count);
            if port.len == 0 {
                ports.0.swap_remove(index);
            }
        }
        let ports = &mut nodes[to].ports;
        match ports.position(ty, column).map(|index| &mut ports.0[index]) {
            Some(port) => (port.first, port.len) = (new_first, port.len + count),
            None => ports.0.push(Port { ty, column: column as u16, first: new_first, len: count }),
        }
    }

    #[inline]
    fn cell(&self, row: u32, column: usize) -> usize {
        row as usize * self.arity + column
    }

    /// Puts the row first in its list, and returns the link that the caller must store for it.
    #[inline]
    fn link(&mut self, row: u32, column: usize, ports: &mut Ports) -> Link {
        let Some(index) = ports.position(self.ty, column) else {
            ports.0.push(Port { ty: self.ty, column: column as u16, first: row, len: 1 });
            return Link { previous: END, next: END };
        };
        let port = &mut ports.0[index];
        let next = std::mem::replace(&mut port.first, row);
        port.len += 1;
        let cell = self.cell(next, column);
        self.links[cell].previous = row;
        Link { previous: END, next }
    }

    #[inline]
    fn unlink(&mut self, row: u32, column: usize, nodes: &mut Nodes) {
        let cell = self.cell(row, column);
        let Link { previous, next } = self.links[cell];
        self.point_neighbours(cell, column, next, previous);
        let ports = &mut nodes[self.nodes[cell]].ports;
        let Some(index) = ports.position(self.ty, column) else { return };
        let port = &mut ports.0[index];
        port.len -= 1;
        if port.len == 0 {
            ports.0.swap_remove(index);
        } else if previous == END {
            port.first = next;
        }
    }

    #[inline]
    fn relocate(&mut self, from: u32, to: u32, column: usize, nodes: &mut Nodes) {
        let (source, target) = (self.cell(from, column), self.cell(to, column));
        self.nodes[target] = self.nodes[source];
        self.links[target] = self.links[source];
        self.point_neighbours(target, column, to, to);
        if self.links[target].previous == END {
            let ports = &mut nodes[self.nodes[target]].ports;
            if let Some(index) = ports.position(self.ty, column) {
                ports.0[index].first = to;
            }
        }
    }

    /// Points the row before `cell` forward to `forward`, and the one after back to `back`.
    #[inline]
    fn point_neighbours(&mut self, cell: usize, column: usize, forward: u32, back: u32) {
        let Link { previous, next } = self.links[cell];
        if previous != END {
            let before = self.cell(previous, column);
            self.links[before].next = forward;
        }
        if next != END {
            let after = self.cell(next, column);
            self.links[after].previous = back;
        }
    }
}
