//! Why a formula has its truth value: the facts about the graph that it rests on.

use adr_graph::{EdgeId, EdgeType, Graph, NodeId};
use slotmap::Key;

use crate::evaluation::join::Run;
use crate::evaluation::plan::{Block, Goal, Test};
use crate::{Invariant, LogicError, Query};

/// Each edge of a list that is read becomes a fact, so a quieter node's may be only this much longer.
const SLACK: usize = 32;

/// Something that a truth value rests on. While all of its facts last, so does the value, which
/// tells a planner the only places where it is worth acting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fact {
    /// The edge stays in the graph, on its nodes.
    Present(EdgeId),
    /// The edge stays on its nodes, or leaves the graph.
    Unmoved(EdgeId),
    /// No further edge of a type enters the graph, or arrives at one node.
    NoMore {
        /// The type.
        ty: EdgeType,
        /// The position of the tentacle and its node, or `None` for anywhere.
        at: Option<(usize, NodeId)>,
    },
}

impl Query {
    /// The truth of the formula, and facts that are enough to keep it so. It fails like
    /// [`holds`](Self::holds), and costs about as much for each level of nesting.
    pub fn support(
        &self,
        graph: &Graph,
        assignment: &[NodeId],
    ) -> Result<(bool, Vec<Fact>), LogicError> {
        let mut tracer = Tracer { run: self.start(graph, None, assignment)?, facts: Vec::new() };
        let truth = tracer.run.holds(&self.test);
        tracer.test(&self.test, truth);
        Ok((truth, tracer.facts))
    }
}

impl Invariant {
    /// Facts that are enough to keep `edges` a violation, or `None` if they are not one.
    pub fn support(&self, graph: &Graph, edges: &[EdgeId]) -> Option<Vec<Fact>> {
        let mut tracer = Tracer { run: Run::new(&self.0.plan, graph, None), facts: Vec::new() };
        let (case, solution) = self.enter(&mut tracer.run, edges)?;
        tracer.solution(&self.0.plan.blocks[case.block], &solution);
        Some(tracer.facts)
    }
}

struct Tracer<'a> {
    run: Run<'a>,
    facts: Vec<Fact>,
}

impl<'a> Tracer<'a> {
    fn test(&mut self, test: &Test, truth: bool) {
        match test {
            Test::Compare { .. } => {}
            Test::Junction { any, parts } if *any == truth => {
                let deciding = parts.iter().filter(|part| self.run.holds(part) == truth);
                if let Some(part) =
                    deciding.min_by_key(|part| !matches!(part, Test::Compare { .. }))
                {
                    self.test(part, truth);
                }
            }
            Test::Junction { parts, .. } => parts.iter().for_each(|part| self.test(part, truth)),
            Test::Block { block, inhabited } => {
                let (block, mark) = (&self.run.plan.blocks[*block], self.run.mark());
                if *inhabited != truth {
                    self.refute(block, &mut (0..block.atoms.len()).collect::<Vec<_>>());
                } else if let Some(solution) = self.run.enter(block, &[]) {
                    self.solution(block, &solution);
                }
                self.run.unbind(mark);
            }
        }
    }

    fn solution(&mut self, block: &Block, edges: &[EdgeId]) {
        self.facts.extend(edges.iter().copied().map(Fact::Present));
        block.filters.iter().for_each(|filter| self.test(&filter.test, true));
    }

    /// Retraces a join that finds nothing, and records each list that it reads.
    fn refute(&mut self, block: &'a Block, pending: &mut [usize]) {
        let run = &mut self.run;
        if let Some(filter) = block
            .filters
            .iter()
            .find(|filter| run.all_bound(&filter.needs) && !run.holds(&filter.test))
        {
            return self.test(&filter.test, false);
        }
        // A fact about one node is worth more than a short list.
        let lookups =
            pending.iter().map(|&atom| self.run.candidates(&block.atoms[atom])).enumerate();
        let Some((choice, (_, shortest))) =
            lookups.min_by_key(|(_, ((_, at), rows))| (at.is_none(), rows.estimate()))
        else {
            return;
        };
        pending.swap(0, choice);
        let (atom, mark, graph) = (&block.atoms[pending[0]], self.run.mark(), self.run.graph);
        let (ty, at) = (atom.ty, self.quietest_tentacle(atom, shortest.estimate()));
        let rows = at.map_or(graph.edges_of(ty), |(at, node)| graph.edges_at(ty, at, node));
        let reads_other_tentacles = atom.args.len() > usize::from(at.is_some());
        self.facts.push(Fact::NoMore { ty, at });
        for (edge, nodes) in rows.take(if reads_other_tentacles { usize::MAX } else { 1 }) {
            self.facts.extend(reads_other_tentacles.then_some(Fact::Unmoved(edge)));
            if self.run.unify(atom, nodes) {
                self.refute(block, &mut pending[1..]);
            }
            self.run.unbind(mark);
        }
    }

    /// An edge that must reach several nodes can be kept out at any one of them. The fewer edges
    /// that node has, the fewer steps are likely to matter.
    fn quietest_tentacle(&self, atom: &Goal, shortest: usize) -> Option<(usize, NodeId)> {
        let graph = self.run.graph;
        let tentacles = atom.args.iter().map(|&(at, var)| (at, self.run.values[var]));
        tentacles
            .filter(|&(at, node)| {
                !node.is_null() && graph.count_at(atom.ty, at, node) <= shortest + SLACK
            })
            .min_by_key(|&(_, node)| graph.degree(node))
    }
}
