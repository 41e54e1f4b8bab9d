//! A path as a clause that is exact for one candidate.
//!
//! If the candidate has a path that must not be there, one of that path's edges must go. If it lacks
//! one that must be there, some edge must leave the set of nodes that it reaches.

use std::collections::VecDeque;

use adr_graph::EdgeType;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Grounded;
use crate::evaluation::ranks::Condensation;
use crate::formula::expr::Path;
use crate::ground::{Circuit, Grounder, Literal, Value};

/// By type, and by whether a path is wanted.
pub(super) type Maps = FxHashMap<(EdgeType, bool), Map>;

/// The rows of one type as arcs between numbered nodes.
#[derive(Debug)]
pub(super) struct Map {
    nodes: IndexSet<Value, FxBuildHasher>,
    /// For each node, the rows that leave it, each with its head.
    arcs: Vec<Vec<(u32, usize)>>,
    /// Of the arcs that the candidate has.
    condensation: Condensation,
    /// That a row with an unknown end may be there.
    vague: Vec<Literal>,
}

impl Grounder<'_> {
    pub(super) fn path(&mut self, circuit: &mut Circuit, path: &Path, is_wanted: bool) -> Grounded {
        let is_known = path.variables().all(|var| self.values[var].is_known());
        let Some(wires) = self.candidate.filter(|_| is_known) else { return Ok(Literal::TRUE) };
        let table = self.world.table(path.ty);
        let literal = |row: u32| {
            if is_wanted { table.rows[row as usize].may } else { table.rows[row as usize].must }
        };
        let map = self.maps.entry((path.ty, is_wanted)).or_insert_with(|| {
            Map::new(
                (0..table.rows.len() as u32).map(|row| (table.values(row), literal(row))),
                wires,
            )
        });
        let [from, to] = [path.from, path.to].map(|var| map.nodes.get_index_of(&self.values[var]));
        let rank = |node: usize| map.condensation.ranks.at(node);
        if is_wanted && map.vague.iter().any(|it| it.value(wires)) {
            return Ok(Literal::TRUE);
        }
        let fits = |row: u32| {
            let mut each =
                path.along.iter().map(|&(at, var)| self.values[var].equals(table.values(row)[at]));
            each.all(|verdict| verdict.unwrap_or(is_wanted))
        };
        let (mut cut, mut reached) = (map.vague.clone(), FxHashMap::default());
        let (mut queue, mut work) = (VecDeque::from_iter(from), 0);
        while let Some(node) =
            queue.pop_front().filter(|_| to.is_none_or(|to| !reached.contains_key(&to)))
        {
            for &(row, next) in map.arcs[node].iter().filter(|arc| fits(arc.0)) {
                work += 1;
                if !literal(row).value(wires) {
                    cut.push(literal(row));
                } else if !reached.contains_key(&next)
                    && (is_wanted || to.is_some_and(|to| rank(next) <= rank(to)))
                {
                    reached.insert(next, (row, node));
                    queue.push_back(next);
                }
            }
        }
        self.count_rows(work)?;
        let mut hop = to.and_then(|to| reached.get(&to));
        if hop.is_some() == is_wanted {
            return Ok(Literal::TRUE);
        } else if is_wanted {
            return Ok(circuit.any(cut));
        }
        let mut gone = Vec::new();
        while let Some(&(row, node)) = hop {
            gone.push(!literal(row));
            hop = reached.get(&node).filter(|_| Some(node) != from);
        }
        Ok(circuit.any(gone))
    }
}

impl Map {
    fn new<'w>(rows: impl Iterator<Item = (&'w [Value], Literal)>, wires: &[bool]) -> Self {
        let (mut nodes, mut arcs, mut vague) = (IndexSet::default(), Vec::new(), Vec::new());
        let mut present = Vec::new();
        for (row, (values, literal)) in (0..).zip(rows) {
            if !(values[0].is_known() && values[1].is_known()) {
                vague.push(literal);
                continue;
            }
            let [from, to] = [values[0], values[1]].map(|value| nodes.insert_full(value).0);
            arcs.resize_with(nodes.len(), Vec::new);
            arcs[from].push((row, to));
            present.extend(literal.value(wires).then_some([from as u32, to as u32]));
        }
        Self { nodes, arcs, condensation: Condensation::of(&present), vague }
    }
}
