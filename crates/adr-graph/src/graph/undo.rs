//! Making changes and taking them back: undo, transactions and the feed for observers.
//!
//! What is removed stays in its slot while the trail can bring it back or the feed mentions it.
//! So undo restores identities, and a report can name what went.

use crate::graph::NodeKind;
use crate::{Change, ChangeSet, Cursor, EdgeId, Graph, HistoryError, NodeId, Status};

/// Something that no undo can bring back, and whose slot is freed once the feed forgets it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Grave {
    Edge(EdgeId),
    Node(NodeId),
}

impl Grave {
    #[inline]
    fn dug_by(change: Change) -> Option<Self> {
        match change {
            Change::Edge { edge, to: Status::Gone, .. } => Some(Self::Edge(edge)),
            Change::NodeRemoved(node) => Some(Self::Node(node)),
            _ => None,
        }
    }
}

impl Graph {
    /// What the latest operation changed, which is what [`undo`](Self::undo) would take back.
    pub fn last_change(&self) -> ChangeSet<'_> {
        ChangeSet { graph: self, changes: self.trail.latest() }
    }

    /// What has changed since the innermost open transaction began.
    pub fn uncommitted(&self) -> ChangeSet<'_> {
        ChangeSet { graph: self, changes: self.trail.uncommitted() }
    }

    /// What has changed since `cursor` was last passed here, undo included.
    ///
    /// `None` tells the observer to read the whole graph again: its cursor is new, or from another
    /// graph, or too far behind. One that asks after every operation is never too far behind.
    #[inline]
    pub fn changes_since(&self, cursor: &mut Cursor) -> Option<ChangeSet<'_>> {
        self.feed.read(cursor).map(|changes| ChangeSet { graph: self, changes })
    }

    /// Takes back the latest operation, at the cost of doing it. Identities and names return.
    ///
    /// Only one operation is remembered, unless a transaction is open: then all of its operations
    /// are, and no earlier one can be undone.
    pub fn undo(&mut self) -> Result<(), HistoryError> {
        self.trail.reopen()?;
        self.forget_the_distant_past();
        self.take_back_step();
        Ok(())
    }

    /// Opens a transaction. Transactions nest.
    pub fn begin(&mut self) {
        self.trail.begin();
    }

    /// How many transactions are open.
    pub fn transaction_depth(&self) -> usize {
        self.trail.depth()
    }

    /// Keeps the work of the innermost transaction, which from now on counts as one operation.
    pub fn commit(&mut self) -> Result<(), HistoryError> {
        let now = self.feed.end();
        self.trail
            .commit(|change| self.graves.extend(Grave::dug_by(change).map(|grave| (now, grave))))
    }

    /// Takes back the work of the innermost transaction.
    pub fn rollback(&mut self) -> Result<(), HistoryError> {
        self.trail.close()?;
        self.forget_the_distant_past();
        self.take_back_step();
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn record_and_make(&mut self, change: Change) {
        self.trail.push(change);
        self.make(change);
    }

    /// For a change that the caller makes itself.
    #[inline(always)]
    pub(crate) fn note(&mut self, change: Change) {
        self.trail.push(change);
        self.feed.push(change);
    }

    pub(crate) fn finish_step(&mut self) {
        while let Some(node) = self.loose_nodes.pop() {
            let record = &self.nodes[node];
            if record.alive && record.holders == 0 && record.kind != NodeKind::Pinned {
                self.record_and_make(Change::NodeRemoved(node));
            }
        }
        for node in self.unnamed_nodes.drain(..).filter(|&node| self.nodes[node].alive) {
            if self.node_names.is_taken(node) {
                self.node_names.forget(node);
                self.node_names.label_with_number(node);
            }
            self.node_names.claim(node);
        }
        let now = self.feed.end();
        self.trail.finish(|change| {
            if let Some(grave) = Grave::dug_by(change) {
                self.graves.push_back((now, grave));
            }
        });
    }

    pub(crate) fn take_back_step(&mut self) {
        while let Some(change) = self.trail.pop() {
            self.make(change.inverse());
            self.graves
                .extend(Grave::dug_by(change.inverse()).map(|grave| (self.feed.end(), grave)));
        }
        self.loose_nodes.clear();
        self.unnamed_nodes.clear();
    }

    #[inline]
    pub(crate) fn forget_the_distant_past(&mut self) {
        if self.feed.trim() {
            self.free_graves();
        }
    }

    fn free_graves(&mut self) {
        let forgotten = self.graves.partition_point(|&(when, _)| when <= self.feed.start());
        // Newest first, so that slots are handed out again in the order they were vacated.
        for (_, grave) in self.graves.drain(..forgotten).rev() {
            match grave {
                Grave::Edge(edge) => {
                    self.edge_names.forget(edge);
                    self.edges.remove(edge);
                }
                Grave::Node(node) if self.nodes[node].kind == NodeKind::Number => {
                    if self.numbers.forget(node) {
                        self.nodes.remove(node);
                    }
                }
                Grave::Node(node) => {
                    self.node_names.forget(node);
                    self.nodes.remove(node);
                }
            }
        }
    }

    #[inline(always)]
    fn make(&mut self, change: Change) {
        self.feed.push(change);
        match change {
            Change::NodeAdded(node) => {
                let record = &mut self.nodes[node];
                record.alive = true;
                self.node_count += 1;
                if record.kind != NodeKind::Number {
                    self.node_names.claim(node);
                }
            }
            Change::NodeRemoved(node) => {
                let record = &mut self.nodes[node];
                record.alive = false;
                self.node_count -= 1;
                if record.kind != NodeKind::Number {
                    self.node_names.release(node);
                }
            }
            Change::Edge { edge, from, to } => self.set_status(edge, from, to),
            Change::Reattached { edge, position, from, to } => {
                self.move_tentacle(edge, position.into(), from, to)
            }
        }
    }

    fn set_status(&mut self, edge: EdgeId, from: Status, to: Status) {
        let record = &mut self.edges[edge];
        record.status = to;
        if from == Status::Gone {
            self.edge_names.claim(edge);
            record.nodes.iter().for_each(|&node| self.nodes[node].holders += 1);
        } else if to == Status::Gone {
            self.edge_names.release(edge);
            for &node in &record.nodes {
                let holders = &mut self.nodes[node].holders;
                *holders -= 1;
                if *holders == 0 {
                    self.loose_nodes.push(node);
                }
            }
        }
        let table = &mut self.tables[record.ty.index()];
        if to == Status::Present {
            self.edge_count += 1;
            record.row = table.insert(edge, &record.nodes, &mut self.nodes);
        } else if from == Status::Present {
            self.edge_count -= 1;
            let row = record.row;
            if let Some(moved) = table.remove(row, &mut self.nodes) {
                self.edges[moved].row = row;
            }
        }
    }

    /// Records and makes moves for as long as each is of a live edge, off `from`. Returns how many.
    pub(crate) fn move_tentacles(
        &mut self,
        tentacles: &[(EdgeId, usize)],
        from: NodeId,
        to: NodeId,
    ) -> usize {
        // The rows of present edges wait until one comes from another table or column.
        let (mut count, mut rows, mut waiting, mut port) = (0, [0; 64], 0, (0, 0));
        for &(edge, position) in tentacles {
            let Some(record) = self.edges.get_mut(edge) else { break };
            match record.nodes.get_mut(position) {
                Some(node) if *node == from && record.status != Status::Gone => *node = to,
                _ => break,
            }
            count += 1;
            let (is_present, own_port) =
                (record.status == Status::Present, (record.ty.index(), position));
            if waiting == rows.len() || (own_port != port && is_present) {
                self.tables[port.0].reattach_all(&rows[..waiting], port.1, to, &mut self.nodes);
                (waiting, port) = (0, own_port);
            }
            // Present and dormant edges come in no order, so a branch here would be mispredicted.
            rows[waiting] = record.row;
            waiting += usize::from(is_present);
        }
        self.tables[port.0].reattach_all(&rows[..waiting], port.1, to, &mut self.nodes);
        let changes = tentacles[..count].iter().map(|&(edge, position)| Change::Reattached {
            edge,
            position: position as u8,
            from,
            to,
        });
        self.trail.extend(changes.clone());
        self.feed.extend(changes);
        self.move_holders(count as u32, from, to);
        count
    }

    fn move_tentacle(&mut self, edge: EdgeId, position: usize, from: NodeId, to: NodeId) {
        let record = &mut self.edges[edge];
        record.nodes[position] = to;
        if record.status == Status::Present {
            self.tables[record.ty.index()].reattach(record.row, position, to, &mut self.nodes);
        }
        self.move_holders(1, from, to);
    }

    #[inline]
    fn move_holders(&mut self, count: u32, from: NodeId, to: NodeId) {
        self.nodes[to].holders += count;
        let holders = &mut self.nodes[from].holders;
        *holders -= count;
        if *holders == 0 {
            self.loose_nodes.push(from);
        }
    }
}
