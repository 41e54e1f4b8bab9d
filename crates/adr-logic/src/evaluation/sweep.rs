//! The join of a full check, in an order that is chosen once.
//!
//! [`Run::solve`] chooses its next atom anew for each partial solution, which costs more than the
//! lookups do. A full check has many solutions that are all alike, so it fixes the order from a
//! sample, and hands a partial solution over to `solve` only where it meets a hub.

use adr_graph::{EdgeId, EdgeType, Graph, Tuples};
use slotmap::Key;

use crate::evaluation::plan::{Block, Filter, Test};
use crate::evaluation::run::Run;
use crate::evaluation::run::join::Join;
use crate::formula::expr::Var;

/// A list this long may be one that another order would never read.
const HUB: usize = 256;

/// How many edges of a type show how long its lists are.
const SAMPLE: usize = 16;

/// One atom, with all that depends only on the atoms before it. Tentacles are (position, variable).
struct Stage<'a> {
    atom: usize,
    ty: EdgeType,
    /// The tentacle to look its edges up by. The first stage has none, and takes them all.
    lookup: Option<(usize, Var)>,
    binds: Vec<(usize, Var)>,
    checks: Vec<(usize, Var)>,
    /// The filters that one list's length decides, and whether that list must have an edge.
    probes: Vec<(EdgeType, usize, Var, bool)>,
    filters: Vec<&'a Test>,
}

struct Sweep<'a, 'r> {
    run: &'r mut Run<'a>,
    block: &'a Block,
    /// For each atom, its edge in the partial solution, or the null key.
    edges: Vec<EdgeId>,
    /// Whether the stages cover every atom, and so every filter.
    complete: bool,
    emit: &'r mut dyn FnMut(&Run<'a>, &[EdgeId]),
}

/// Calls `emit` with the edges of a solution for each tuple of witnesses of a block with no inputs.
/// The run must read the graph as it is, and have nothing bound.
pub(crate) fn sweep<'a>(
    run: &mut Run<'a>,
    block: &'a Block,
    emit: &mut dyn FnMut(&Run<'a>, &[EdgeId]),
) {
    let stages = stages(run, block);
    let complete = !stages.is_empty() && stages.len() == block.atoms.len();
    let edges = vec![EdgeId::null(); block.atoms.len()];
    Sweep { run, block, edges, complete, emit }.descend(&stages);
}

/// Starts from the smallest table, and goes on by the shortest lists while they give witnesses.
fn stages<'a>(run: &Run<'a>, block: &'a Block) -> Vec<Stage<'a>> {
    let graph = run.graph;
    let mut bound: Vec<bool> = run.values.iter().map(|node| !node.is_null()).collect();
    let (mut stages, mut waiting) = (Vec::<Stage<'a>>::new(), Vec::from_iter(&block.filters));
    let smallest =
        (0..block.atoms.len()).min_by_key(|&at| graph.edges_of(block.atoms[at].ty).len());
    let mut next = smallest.map(|atom| (atom, None));
    while let Some((atom, lookup)) = next.filter(|&(atom, _)| atom < block.witnesses) {
        let others = block.atoms[atom].args.iter().filter(|&&arg| Some(arg) != lookup);
        let (checks, binds) = others.partition(|arg| std::mem::replace(&mut bound[arg.1], true));
        let ready = waiting.extract_if(.., |filter| filter.needs.iter().all(|&var| bound[var]));
        let (ty, mut probes, mut filters) = (block.atoms[atom].ty, Vec::new(), Vec::new());
        for Filter { test, .. } in ready {
            if let Test::Block { block, inhabited } = *test
                && let Some((ty, position, var)) = run.plan.blocks[block].lookup
            {
                probes.push((ty, position, var, inhabited));
            } else {
                filters.push(test);
            }
        }
        stages.push(Stage { atom, ty, lookup, binds, checks, probes, filters });

        let atoms = block.atoms.iter().enumerate();
        let pending = atoms.filter(|&(atom, _)| stages.iter().all(|stage| stage.atom != atom));
        next = pending
            .flat_map(|(atom, goal)| goal.args.iter().map(move |&arg| (atom, goal.ty, arg)))
            .filter(|&(.., (_, var))| bound[var])
            .min_by_key(|&(_, ty, (position, _))| typical_length(graph, ty, position))
            .map(|(atom, _, arg)| (atom, Some(arg)));
    }
    stages
}

/// How many edges of a type share the node at one position, on average over a few of them.
fn typical_length(graph: &Graph, ty: EdgeType, position: usize) -> usize {
    let sample = graph.edges_of(ty).take(SAMPLE);
    let count = sample.len().max(1);
    sample.map(|(_, nodes)| graph.count_at(ty, position, nodes[position])).sum::<usize>() / count
}

impl<'a> Sweep<'a, '_> {
    #[inline(always)]
    fn descend(&mut self, stages: &[Stage<'a>]) {
        let Some((stage, rest)) = stages.split_first() else {
            return if self.complete {
                (self.emit)(self.run, &self.edges)
            } else {
                self.hand_over()
            };
        };
        let graph = self.run.graph;
        let Some((position, var)) = stage.lookup else {
            return self.join(stage, graph.edges_of(stage.ty), rest);
        };
        let rows = graph.edges_at(stage.ty, position, self.run.values[var]);
        match rows.len() {
            0 => {}
            1..HUB => self.join(stage, rows, rest),
            _ => self.hand_over(),
        }
    }

    fn join(&mut self, stage: &Stage<'a>, rows: Tuples<'a>, rest: &[Stage<'a>]) {
        let graph = self.run.graph;
        self.run.visit_many(rows.len());
        'rows: for (edge, nodes) in rows {
            let values = &mut self.run.values[..];
            for &(position, var) in &stage.binds {
                values[var] = nodes[position];
            }
            if stage.checks.iter().any(|&(position, var)| values[var] != nodes[position]) {
                continue;
            }
            for &(ty, position, var, inhabited) in &stage.probes {
                if (graph.count_at(ty, position, values[var]) > 0) != inhabited {
                    continue 'rows;
                }
            }
            for filter in &stage.filters {
                if !self.run.holds(filter) {
                    continue 'rows;
                }
            }
            self.edges[stage.atom] = edge;
            self.descend(rest);
            if self.run.abandoned.get() {
                break;
            }
        }
        self.edges[stage.atom] = Key::null();
        stage.binds.iter().for_each(|&(_, var)| self.run.values[var] = Key::null());
    }

    #[cold]
    fn hand_over(&mut self) {
        let mut join = Join::all(self.block);
        for (atom, &edge) in self.edges.iter().enumerate().filter(|(_, edge)| !edge.is_null()) {
            join.pin(atom, edge);
        }
        self.run.solve(&mut join, &mut |run, join| (self.emit)(run, &join.edges));
    }
}
