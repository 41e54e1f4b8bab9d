//! Recognising a state, whatever order of steps led to it.
//!
//! A state is the forest at the start, but for a few old vertices and root places that now have
//! something else directly below them. Old vertices and nodes count by identity, and new ones by
//! where they are. The fingerprint is the sum of those differences, in 128 bits.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use super::{Move, Trial};
use crate::Action;
use crate::graph::NodeId;
use crate::track::{RootId, Vertex, VertexId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Spot {
    Vertex(VertexId),
    Root(RootId),
}

/// The new nodes in order of first mention, which tells where an argument lies.
type Mentions = SmallVec<[NodeId; 4]>;

impl Trial<'_> {
    pub(in crate::planner) fn fingerprint(&self) -> u128 {
        let (mut spots, mut mentions) = (Cow::from(&self.spots), Mentions::new());
        if self.has_parameters {
            spots.to_mut().sort_unstable();
        }
        let changed = spots.iter().filter_map(|&(spot, at_start)| {
            self.signature(spot, &mut mentions).filter(|&signature| signature != at_start)
        });
        changed.fold(0, u128::wrapping_add)
    }

    /// A hash of what the moves have done to the graph, with new edges and nodes anonymous.
    pub(in crate::planner) fn effect(&self) -> u128 {
        let changes = self.system.graph().uncommitted().edges().into_iter().map(|change| {
            let nodes = change.after().unwrap_or_default().iter();
            let mut digest = Digest::default();
            (change.ty(), change.before().map(|_| change.edge())).hash(&mut digest);
            nodes.for_each(|&node| self.identity(node).hash(&mut digest));
            digest.0
        });
        changes.fold(0, u128::wrapping_add)
    }

    /// Records, before a move, the old things that it may change.
    pub(super) fn note_spots(&mut self, step: Move) {
        let Some(vertex) = self.system.get(step.at) else { return };
        let holder = vertex.parent().map(|parent| Spot::Vertex(parent.id()));
        let holder = holder.or(vertex.root_place().map(Spot::Root));
        let replaces = matches!(step.action, Action::Rewrite(_));
        for spot in [Some(Spot::Vertex(step.at)), holder.filter(|_| replaces)].into_iter().flatten()
        {
            let is_new = matches!(spot, Spot::Vertex(id) if self.made.contains_key(&id));
            if !is_new && self.spots.iter().all(|&(known, _)| known != spot) {
                let signature = self.signature(spot, &mut Mentions::new());
                self.spots.extend(signature.map(|signature| (spot, signature)));
            }
        }
    }

    fn signature(&self, spot: Spot, mentions: &mut Mentions) -> Option<u128> {
        let (mut digest, mut pending) = (Digest::default(), Vec::new());
        spot.hash(&mut digest);
        match spot {
            Spot::Vertex(id) => {
                self.describe(self.system.get(id)?, &mut digest, &mut pending, mentions)
            }
            Spot::Root(place) => pending.push(self.system.root(place)?),
        }
        while let Some(vertex) = pending.pop() {
            let old = Some(vertex.id()).filter(|id| !self.made.contains_key(id));
            old.hash(&mut digest);
            if old.is_none() {
                self.describe(vertex, &mut digest, &mut pending, mentions);
            }
        }
        Some(digest.0)
    }

    fn describe<'s>(
        &self,
        vertex: Vertex<'s>,
        digest: &mut Digest,
        pending: &mut Vec<Vertex<'s>>,
        mentions: &mut Mentions,
    ) {
        let (present, production) = (vertex.is_present(), vertex.production());
        let is_folded = present && self.folded.contains(&vertex.id());
        (vertex.ty(), vertex.mark(), production, present, is_folded).hash(digest);
        // Which old nodes it still creates matters, because edges of other trees may be on them.
        for node in vertex.arguments().chain(vertex.created()) {
            let identity = self.identity(node);
            identity.hash(digest);
            if identity.is_none() && self.has_parameters {
                let position = mentions.iter().position(|&it| it == node);
                position.hash(digest);
                mentions.extend(position.is_none().then_some(node));
            }
        }
        pending.extend(vertex.children());
    }

    /// A number counts by its value, and a new node not at all.
    fn identity(&self, node: NodeId) -> Option<Result<i64, NodeId>> {
        (!self.made_nodes.contains_key(&node)).then(|| self.system.graph().number(node).ok_or(node))
    }
}

/// Each word passes through a bijection that mixes all 128 bits, so that sums do not cancel.
#[derive(Default)]
pub(in crate::planner) struct Digest(pub(in crate::planner) u128);

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        const ODD: u128 = 0x2360_ED05_1FC6_5DA4_4385_DF64_9FCC_F645;
        for chunk in bytes.chunks(8) {
            let word = chunk.iter().fold(1, |word, &byte| word << 8 | u128::from(byte));
            let mixed = (self.0 ^ word).wrapping_mul(ODD);
            self.0 = (mixed ^ mixed >> 64).wrapping_mul(ODD).rotate_left(61);
        }
    }

    fn finish(&self) -> u64 {
        self.0 as u64
    }
}
