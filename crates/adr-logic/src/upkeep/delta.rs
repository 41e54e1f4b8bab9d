//! Carrying a change up through a plan.
//!
//! A block's truth can differ between the old graph and the new only where it has a solution in one
//! of them that uses a changed edge, or an inner block whose truth differs. So each block, innermost
//! first, joins outward from those seeds, and passes on only the inputs at which it really flipped.
//! That last filter is what makes a hub cheap.

use adr_graph::{EdgeChange, EdgeType, Graph, NodeId};
use slotmap::Key as _;
use smallvec::SmallVec;

use crate::evaluation::past::Past;
use crate::evaluation::plan::{Block, Plan, Role};
use crate::evaluation::run::join::Join;
use crate::evaluation::run::summaries::{Findings, Summaries};
use crate::evaluation::run::{Key, Run, stranger};
use crate::{Interrupt, LogicError};

/// With more unknown inputs than this, probing would try too many combinations.
const PROBED_INPUTS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum State {
    Old,
    New,
}

impl State {
    /// The nodes of a changed edge, if it is in the graph in this state.
    pub(super) fn nodes_of(self, change: &EdgeChange) -> Option<&[NodeId]> {
        if self == Self::Old { change.before() } else { change.after() }
    }
}

pub(crate) fn is_touched(plan: &Plan, changes: &[EdgeChange]) -> bool {
    changes.iter().any(|change| plan.types.binary_search(&change.ty()).is_ok())
}

pub(crate) struct Delta<'a> {
    pub(super) changes: &'a [EdgeChange],
    pub(super) old: Run<'a>,
    pub(crate) new: Run<'a>,
    /// Blocks, in order, with the inputs at which their truth or total may have changed.
    pub(super) flipped: Vec<(usize, Key)>,
    pub(super) findings: Findings,
}

impl Summaries {
    /// Takes in the changes, and lets `read` see what they did. If it is interrupted, the summaries
    /// still describe the graph before them.
    #[inline]
    pub(crate) fn follow<'c, T>(
        &mut self,
        plan: &Plan,
        graph: &Graph,
        (changes, past): (&'c [EdgeChange], &Past<'c>),
        interrupt: &Interrupt,
        read: impl for<'a> FnOnce(&mut Delta<'a>) -> T,
    ) -> Result<T, LogicError> {
        self.admit(graph, changes, past);
        // Runs are large, so they are made in place and never moved.
        let (found, findings) = {
            let mut delta = Delta {
                changes,
                old: Run::new(plan, graph, Some(past)),
                new: Run::new(plan, graph, None),
                flipped: Vec::new(),
                findings: Findings::default(),
            };
            self.lend_to(&mut delta.old, interrupt);
            self.lend_to(&mut delta.new, interrupt);
            delta.propagate();
            let found = read(&mut delta);
            delta.old.result(())?;
            delta.findings.take_from(&mut delta.new)?;
            (found, delta.findings)
        };
        self.keep(findings, graph);
        Ok(found)
    }
}

impl<'a> Delta<'a> {
    /// Works out what changed in each block but those that list violations.
    fn propagate(&mut self) {
        for (id, block) in self.new.plan.blocks.iter().enumerate() {
            match &block.role {
                Role::Exists if self.has_seeds(block) => match block.lookup {
                    Some((ty, position, _)) => self.recount(id, ty, position),
                    None => self.follow_join(id, block),
                },
                Role::Total(_) if self.has_seeds(block) => self.follow_total(id, block),
                Role::Path { path, closes_cycle }
                    if self.changes.iter().any(|it| it.ty() == path.ty) =>
                {
                    self.follow_path(id, block, path, *closes_cycle);
                }
                _ => {}
            }
        }
    }

    /// The run on one state, and the run on the other.
    #[inline]
    pub(super) fn runs(&mut self, state: State) -> (&mut Run<'a>, &mut Run<'a>) {
        match state {
            State::Old => (&mut self.old, &mut self.new),
            State::New => (&mut self.new, &mut self.old),
        }
    }

    fn follow_join(&mut self, id: usize, block: &'a Block) {
        let mut suspects: SmallVec<[(Key, State); 2]> = SmallVec::new();
        for state in [State::Old, State::New] {
            self.seeded_solutions(block, state, &mut |run, _| {
                suspects.push((run.key(block), state))
            });
        }
        suspects.sort_unstable();
        for same in suspects.chunk_by(|a, b| a.0 == b.0) {
            let (key, state) = &same[0];
            if key.iter().any(|node| node.is_null()) {
                self.probe(id, key.clone());
            } else if same.iter().all(|other| other.1 == *state) {
                self.confirm(id, key, *state);
            }
        }
    }

    /// Whether something that `block` reads may have changed.
    #[inline]
    pub(crate) fn has_seeds(&self, block: &Block) -> bool {
        block.atoms.iter().any(|atom| self.changes.iter().any(|change| change.ty() == atom.ty))
            || (!self.flipped.is_empty() && !block.inner.is_empty())
    }

    /// A block that only asks whether a list is empty needs no join: the changes give its old length.
    fn recount(&mut self, id: usize, ty: EdgeType, position: usize) {
        let mut moves = SmallVec::<[(NodeId, isize); 4]>::new();
        for change in self.changes.iter().filter(|change| change.ty() == ty) {
            for (nodes, gain) in [(change.before(), -1), (change.after(), 1)] {
                if let Some(&node) = nodes.and_then(|nodes| nodes.get(position)) {
                    moves.push((node, gain));
                }
            }
        }
        moves.sort_unstable();
        for same in moves.chunk_by(|a, b| a.0 == b.0) {
            let (node, gain) = (same[0].0, same.iter().map(|(_, gain)| gain).sum::<isize>());
            let now = self.new.graph.count_at(ty, position, node) as isize;
            if (now == 0) != (now == gain) {
                self.flipped.push((id, Key::from_elem(node, 1)));
            }
        }
    }

    /// Emits the solutions of `block` in `state` that may not be solutions in the other state.
    pub(crate) fn seeded_solutions(
        &mut self,
        block: &'a Block,
        state: State,
        emit: &mut dyn FnMut(&Run<'a>, &Join<'a>),
    ) {
        let (run, other) = match state {
            State::Old => (&mut self.old, &mut self.new),
            State::New => (&mut self.new, &mut self.old),
        };
        let (mut seeds, mark) = (SmallVec::<[_; 4]>::new(), run.mark());
        for (index, atom) in block.atoms.iter().enumerate() {
            let is_witness = index < block.witnesses;
            seeds.clear();
            for change in self.changes.iter().filter(|change| change.ty() == atom.ty) {
                if let Some(nodes) = state.nodes_of(change) {
                    seeds.push((change.edge(), nodes));
                }
            }
            if !is_witness && seeds.len() > 1 {
                let relevant = |nodes: &'a [NodeId]| {
                    atom.args.iter().map(move |&(position, _)| nodes.get(position))
                };
                seeds.sort_unstable_by(|a, b| relevant(a.1).cmp(relevant(b.1)));
                seeds.dedup_by(|a, b| relevant(a.1).eq(relevant(b.1)));
            }
            for &(edge, nodes) in &seeds {
                // If the other state has an edge that is just as good, this one changes nothing.
                let has_twin = !is_witness && other.unify(atom, nodes) && other.has_edge_for(atom);
                other.unbind(mark);
                if !has_twin && run.unify(atom, nodes) {
                    let mut join = Join::all(block);
                    join.pin(index, edge);
                    run.solve(&mut join, emit);
                }
                run.unbind(mark);
            }
        }
        for &inner in block.inner.iter().filter(|_| !self.flipped.is_empty()) {
            let from = self.flipped.partition_point(|(id, _)| *id < inner);
            for (_, key) in self.flipped[from..].iter().take_while(|(id, _)| *id == inner) {
                if run.assume(&run.plan.blocks[inner].inputs, key) {
                    run.solve(&mut Join::all(block), emit);
                }
                run.unbind(mark);
            }
        }
    }

    /// The block is known to hold at `key` in `state`. It flipped if it fails in the other.
    fn confirm(&mut self, id: usize, key: &Key, state: State) {
        if key.is_empty() {
            self.new.set_closed(id, (state == State::New).then_some(true));
        }
        let other = if state == State::Old { &mut self.new } else { &mut self.old };
        if !truth_at(other, id, key) {
            self.flipped.push((id, key.clone()));
        }
    }

    /// Narrows a key with unknown inputs. If they are only ever compared, then every node behaves
    /// like a stranger to the graph, except those that the stranger was compared with.
    fn probe(&mut self, id: usize, key: Key) {
        let block = &self.new.plan.blocks[id];
        let unknown: SmallVec<[usize; 4]> =
            (0..key.len()).filter(|&input| key[input].is_null()).collect();
        if unknown.len() > PROBED_INPUTS
            || !unknown.iter().all(|&input| block.compared_inputs.contains(&block.inputs[input]))
        {
            return self.flipped.push((id, key));
        }
        let mut generic = key.clone();
        unknown.iter().for_each(|&input| generic[input] = stranger(input));
        let mut comparisons = Vec::new();
        let [before, after] = [&mut self.old, &mut self.new].map(|run| {
            run.comparisons = Some(Vec::new());
            let truth = truth_at(run, id, &generic);
            comparisons.extend(run.comparisons.take().into_iter().flatten());
            truth
        });
        let input_of = |node: NodeId| unknown.iter().copied().find(|&input| generic[input] == node);
        let mut special: Vec<(usize, NodeId)> = comparisons
            .iter()
            .flat_map(|&(x, y)| [(x, y), (y, x)])
            .filter_map(|(x, y)| Some((input_of(x)?, y)))
            .collect();
        if before != after || special.iter().any(|&(_, node)| input_of(node).is_some()) {
            return self.flipped.push((id, key));
        }
        special.sort_unstable();
        special.dedup();
        for (input, node) in special {
            let mut narrower = key.clone();
            narrower[input] = node;
            self.probe(id, narrower);
        }
    }
}

fn truth_at(run: &mut Run<'_>, id: usize, key: &[NodeId]) -> bool {
    run.assume(&run.plan.blocks[id].inputs, key);
    let truth = run.is_inhabited(id);
    run.unbind(0);
    truth
}
