//! Why a formula has its truth value: the facts about the graph that it rests on.

use std::cmp::Ordering;

use adr_graph::{EdgeId, EdgeType, Graph, NodeId};

use crate::evaluation::plan::{Balance, Block, Goal, Operand, Role, Test};
use crate::evaluation::run::Run;
use crate::evaluation::run::reach::{Direction, Frontier};
use crate::formula::expr::{Measure, Path};
use crate::{Interrupt, Invariant, LogicError, Query};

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
        self.support_until(graph, assignment, Interrupt::NEVER)
    }

    /// Like [`support`](Self::support), but it also fails if it is interrupted.
    pub fn support_until(
        &self,
        graph: &Graph,
        assignment: &[NodeId],
        interrupt: &Interrupt,
    ) -> Result<(bool, Vec<Fact>), LogicError> {
        let mut tracer = Tracer { run: self.start(graph, None, assignment)?, facts: Vec::new() };
        tracer.run.interrupt = interrupt;
        let truth = tracer.run.holds(&self.test);
        tracer.test(&self.test, truth);
        tracer.run.result((truth, tracer.facts))
    }
}

impl Invariant {
    /// Facts that are enough to keep `edges` a violation, or `None` if they are not one.
    pub fn support(&self, graph: &Graph, edges: &[EdgeId]) -> Option<Vec<Fact>> {
        self.support_until(graph, edges, Interrupt::NEVER).ok()?
    }

    /// Like [`support`](Self::support), but it fails if it is interrupted.
    pub fn support_until(
        &self,
        graph: &Graph,
        edges: &[EdgeId],
        interrupt: &Interrupt,
    ) -> Result<Option<Vec<Fact>>, LogicError> {
        let mut tracer = Tracer { run: Run::new(&self.0.plan, graph, None), facts: Vec::new() };
        tracer.run.interrupt = interrupt;
        let entered = self.enter(&mut tracer.run, edges);
        if let Some((case, solution)) = &entered {
            tracer.solution(&self.0.plan.blocks[case.block], solution);
        }
        tracer.run.result(entered.map(|_| tracer.facts))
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
                if let Some(path) = block.path() {
                    self.path(path, *inhabited == truth);
                } else if *inhabited != truth {
                    self.refute(block, &mut (0..block.atoms.len()).collect::<Vec<_>>());
                } else if let Some(solution) = self.run.enter(block, &[]) {
                    self.solution(block, &solution);
                }
                self.run.unbind(mark);
            }
            Test::Linear(balance) => self.balance(balance, truth),
        }
    }

    /// A total may move freely in the direction that only confirms the comparison.
    fn balance(&mut self, balance: &Balance, truth: bool) {
        let relation = balance.linear.relation;
        let relation = if truth { relation } else { relation.negated() };
        let is_safe = |ordering: Ordering| {
            relation.accepts(ordering) && !relation.accepts(ordering.reverse())
        };
        for &(factor, operand) in &balance.terms {
            let Operand::Total(block) = operand else { continue };
            let (block, rising) = (&self.run.plan.blocks[block], factor.cmp(&0));
            // A term of a sum may be negative, so any tuple may move it either way.
            let is_sum = matches!(block.role, Role::Total(Measure::Sum(_)));
            if is_sum || !is_safe(rising) {
                self.refute(block, &mut (0..block.atoms.len()).collect::<Vec<_>>());
            }
            if is_sum || !is_safe(rising.reverse()) {
                for (_, tuple) in self.run.tuples(block) {
                    let mark = self.run.mark();
                    self.run.enter(block, &tuple);
                    self.solution(block, &tuple);
                    self.run.unbind(mark);
                }
            }
        }
    }

    /// A path rests on its edges. The lack of one rests on the nodes that one end can reach,
    /// whichever end reaches fewer.
    fn path(&mut self, path: &Path, exists: bool) {
        if exists {
            return self.facts.extend(self.run.shortest_path(path).into_iter().map(Fact::Present));
        }
        let (hops, graph) = (self.run.hops(path), self.run.graph);
        let ends = [(Direction::Forward, path.from), (Direction::Backward, path.to)];
        let ends = ends.map(|(direction, var)| (direction, self.run.values[var]));
        for (budget, (direction, origin)) in (8..).flat_map(|bits| ends.map(|end| (1 << bits, end)))
        {
            let search = Frontier::new(&hops, direction, origin);
            let Some(nodes) = self.run.closure(search, budget, |_| true) else { continue };
            for node in nodes.into_iter().chain([origin]) {
                let at = Some((direction as usize, node)).filter(|_| self.is_lasting(node));
                self.facts.push(Fact::NoMore { ty: path.ty, at });
                let rows =
                    at.map_or(graph.edges_of(path.ty), |at| graph.edges_at(path.ty, at.0, node));
                self.facts.extend(rows.map(|(edge, _)| Fact::Unmoved(edge)));
                if at.is_none() {
                    break;
                }
            }
            return;
        }
    }

    /// A number may be born, or die and return, under another identity.
    fn is_lasting(&self, node: NodeId) -> bool {
        let graph = self.run.graph;
        graph.node_type(node).is_some_and(|ty| !graph.types().is_number(ty))
    }

    fn solution(&mut self, block: &Block, edges: &[EdgeId]) {
        self.facts.extend(edges.iter().copied().map(Fact::Present));
        block.conditions().for_each(|test| self.test(test, true));
    }

    /// Retraces a join, and records each list that it reads: while those last, it finds nothing more.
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
            self.run.visit();
            if self.run.abandoned.get() {
                return;
            }
        }
    }

    /// An edge that must reach several nodes can be kept out at any one of them. The fewer edges
    /// that node has, the fewer steps are likely to matter.
    fn quietest_tentacle(&self, atom: &Goal, shortest: usize) -> Option<(usize, NodeId)> {
        let graph = self.run.graph;
        let tentacles = atom.args.iter().map(|&(at, var)| (at, self.run.values[var]));
        tentacles
            .filter(|&(at, node)| {
                self.is_lasting(node) && graph.count_at(atom.ty, at, node) <= shortest + SLACK
            })
            .min_by_key(|&(_, node)| graph.degree(node))
    }
}
