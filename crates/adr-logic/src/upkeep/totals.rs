//! Carrying a change into the totals of an aggregate.
//!
//! The tuples that a change can affect are the seeded ones. Those of the old graph leave their
//! groups, and those of the new graph enter theirs; no other tuple is read.

use adr_graph::NodeId;
use slotmap::Key as _;

use crate::evaluation::plan::Block;
use crate::evaluation::run::Key;
use crate::evaluation::run::total::{Group, Share, Tuple};
use crate::upkeep::delta::{Delta, State};

type Seeded = Vec<(Key, Share, State, Tuple)>;

impl<'a> Delta<'a> {
    #[inline(never)]
    pub(super) fn follow_total(&mut self, id: usize, block: &'a Block) {
        let mut tuples = self.seeded_tuples(block);
        // An input that only the condition mentions is unknown, so each kept group is asked in turn.
        let mut vague: Vec<Key> = Vec::new();
        tuples.retain(|(key, ..)| {
            let is_vague = key.iter().any(|node| node.is_null());
            vague.extend((is_vague && vague.last() != Some(key)).then(|| key.clone()));
            !is_vague
        });
        if !vague.is_empty() {
            let fits = |key: &Key, pattern: &Key| {
                key.iter().zip(pattern).all(|(node, wanted)| wanted.is_null() || node == wanted)
            };
            tuples.retain(|(key, ..)| !vague.iter().any(|pattern| fits(key, pattern)));
            let kept = self.new.kept.into_iter().flat_map(|kept| kept.keys(id));
            for key in kept.filter(|key| vague.iter().any(|pattern| fits(key, pattern))) {
                [&mut self.old, &mut self.new]
                    .into_iter()
                    .for_each(|run| _ = run.assume(&block.inputs, key));
                tuples.extend(self.seeded_tuples(block));
                [&mut self.old, &mut self.new].into_iter().for_each(|run| run.unbind(0));
            }
            self.flipped.extend(vague.into_iter().map(|key| (id, key)));
        }
        for same in tuples.chunk_by(|a, b| a.0 == b.0) {
            self.amend(id, same);
        }
    }

    /// Sorted, and each once.
    fn seeded_tuples(&mut self, block: &'a Block) -> Seeded {
        let mut tuples = Seeded::new();
        for state in [State::Old, State::New] {
            self.seeded_solutions(block, state, &mut |run, join| {
                tuples.push((run.key(block), run.share(block), state, join.edges.clone()));
            });
        }
        tuples.sort_unstable();
        tuples.dedup();
        tuples
    }

    /// Works out what some tuples of one group do to its total.
    fn amend(&mut self, id: usize, tuples: &[(Key, Share, State, Tuple)]) {
        let key = &tuples[0].0;
        let group = self.new.kept.and_then(|kept| kept.group(id, key));
        let (mut gain, mut may_differ) = (0, false);
        for same in tuples.chunk_by(|a, b| a.1 == b.1) {
            let share = same[0].1;
            let times: i64 = same.iter().map(|it| if it.2 == State::New { 1 } else { -1 }).sum();
            may_differ |= times != 0;
            if let Some(group) = group.filter(|_| times != 0) {
                gain += i128::from(share.amount) * i128::from(times)
                    + new_nodes(group, share.node, times);
                self.findings.moves.push((id, key.clone(), share, times));
            }
        }
        if let Some(group) = group.filter(|_| gain != 0) {
            self.new.learnt().amended.insert((id, key.clone()), group.total + gain);
        }
        if gain != 0 || (may_differ && group.is_none()) {
            self.flipped.push((id, key.clone()));
        }
    }
}

/// 1 if `node` is new to a `distinct` after it occurs so many more `times`, and −1 if it is gone.
fn new_nodes(group: &Group, node: NodeId, times: i64) -> i128 {
    let before = group.nodes.get(&node).copied().unwrap_or(0);
    if node.is_null() { 0 } else { i128::from(before + times > 0) - i128::from(before > 0) }
}
