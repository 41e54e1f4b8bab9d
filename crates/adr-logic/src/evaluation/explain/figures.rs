//! The figures behind a comparison, and the route behind a path.

use std::cmp::Reverse;

use adr_graph::EdgeId;

use super::{Narrator, Phrase, list};
use crate::Relation;
use crate::evaluation::plan::{Balance, Block, Operand, Role};
use crate::formula::exact;
use crate::formula::expr::{Measure, Path, Term};
use crate::formula::readback::Readback;

/// How many contributors to a total are named.
const CONTRIBUTORS: usize = 3;

/// An aggregate's condition is left out if it has more parts.
const LONGEST_CONDITION: usize = 2;

/// How many hops of a path are shown.
const HOPS: usize = 12;

impl Narrator<'_> {
    /// "has sum { w: Load(p, w) } = 12, which is more than room = 10 (8 from a and 4 from b)"
    pub(super) fn figures(&mut self, Balance { linear, terms }: &Balance) -> String {
        let (left, right) = terms.split_at(linear.left.len());
        let mut sides = [self.side(&linear.left, left, 1), self.side(&linear.right, right, -1)];
        let mut comparisons = match linear.relation {
            Relation::Less => ["less than", "more than"],
            Relation::AtMost => ["at most", "at least"],
            Relation::Equal => ["equal to"; 2],
            Relation::Unequal => ["not"; 2],
            Relation::AtLeast => ["at least", "at most"],
            Relation::Greater => ["more than", "less than"],
        };
        // The sentence is about the side that has the most to say.
        let interest = |side: &[(i128, Operand)]| {
            let each = side.iter().map(|(_, operand)| match operand {
                Operand::Number(_) => 0,
                Operand::Value(_) => 1,
                Operand::Total(_) => 2,
            });
            each.max().unwrap_or(0)
        };
        if interest(right) > interest(left) {
            sides.reverse();
            comparisons.reverse();
        }
        let totals = terms.iter().filter_map(|&(_, operand)| match operand {
            Operand::Total(block) => self.contributors(block),
            Operand::Number(_) | Operand::Value(_) => None,
        });
        let details = totals.collect::<Vec<_>>().join("; ");
        let details = if details.is_empty() { details } else { format!(" ({details})") };
        format!("has {}, which is {} {}{details}", sides[0], comparisons[0], sides[1])
    }

    fn side(&mut self, terms: &[(i64, Term)], operands: &[(i128, Operand)], sign: i128) -> String {
        let types = self.run.graph.types();
        let mut readback = Readback::new(types, self.variables);
        let mut free: Vec<_> = terms.iter().flat_map(|(_, term)| term.free()).collect();
        free.sort_unstable();
        free.dedup();
        free.into_iter().filter(|&var| !self.run.plan.is_constant(var)).for_each(|var| {
            readback.declare(var);
        });
        // By now definitions are expanded, so a long condition would not look as it was written.
        let mut shown = |term: &(i64, Term)| match &term.1 {
            Term::Aggregate(aggregate) if aggregate.condition.size() > LONGEST_CONDITION => {
                let text =
                    readback.amount(std::slice::from_ref(term)).to_text_with(types, self.spell);
                Some((text.find("). ")? + 2, text))
            }
            _ => None,
        };
        let elisions: Vec<_> = terms.iter().filter_map(&mut shown).collect();
        let mut text = readback.amount(terms).to_text_with(types, self.spell);
        for (end, long) in elisions {
            let start = long.find('{').unwrap_or(0).min(end);
            text = text.replace(&long[start..], &format!("{} … }}", &long[start..end]));
        }
        let product = |&(factor, operand): &(i128, _)| [sign * factor, self.run.operand(operand)];
        match exact::total(&operands.iter().map(product).collect::<Vec<_>>()) {
            Some(value) if value.to_string() != text => format!("{text} = {value}"),
            _ => text,
        }
    }

    /// "8 from a, 4 from b and 7 more", largest first.
    fn contributors(&mut self, block: usize) -> Option<String> {
        let (block, graph) = (&self.run.plan.blocks[block], self.run.graph);
        let mut tuples = self.run.tuples(block);
        tuples.retain(|(_, edges)| !edges.is_empty());
        tuples.sort_by(|a, b| {
            (Reverse(a.0.amount), a.0.node, &a.1).cmp(&(Reverse(b.0.amount), b.0.node, &b.1))
        });
        if matches!(block.role, Role::Total(Measure::Distinct(_))) {
            tuples.dedup_by_key(|(share, _)| share.node);
        }
        let name = |&edge: &EdgeId| (self.spell)(&graph.edge_name(edge).to_string());
        let named = tuples.iter().take(CONTRIBUTORS).map(|(share, edges)| {
            let edges = edges.iter().map(name).collect::<Vec<_>>().join(" with ");
            match block.role {
                Role::Total(Measure::Sum(_)) => format!("{} from {edges}", share.amount),
                Role::Total(Measure::Distinct(_)) => self.node(share.node),
                _ => edges,
            }
        });
        let rest = tuples.len().saturating_sub(CONTRIBUTORS);
        let all = named.chain((rest > 0).then(|| format!("{rest} more")));
        Some(list(all.collect(), "and")).filter(|text| !text.is_empty())
    }

    /// "has the path a -> b -> c (by ab and bc)"
    pub(super) fn route(&mut self, path: &Path) -> String {
        let (edges, graph) = (self.run.shortest_path(path), self.run.graph);
        let (shown, rest) = edges.split_at(edges.len().min(HOPS));
        let mut nodes = vec![self.value(path.from)];
        nodes.extend(shown.iter().map(|&edge| self.node(self.nodes(edge)[1])));
        let name = |&edge: &EdgeId| (self.spell)(&graph.edge_name(edge).to_string());
        let mut names: Vec<String> = shown.iter().map(name).collect();
        if !rest.is_empty() {
            nodes.extend((rest.len() > 1).then(|| "…".into()));
            nodes.push(self.value(path.to));
            names.push(format!("{} more", rest.len()));
        }
        let is_cycle = self.run.values[path.from] == self.run.values[path.to];
        let kind = if is_cycle { "cycle" } else { "path" };
        format!("has the {kind} {} (by {})", nodes.join(" -> "), list(names, "and"))
    }

    /// " with a path of Relay to north", if the block asks for one with a known end.
    pub(super) fn wanted_route(&self, block: &Block) -> Option<String> {
        let path = self.run.plan.blocks[*block.paths.first()?].path()?;
        let ty = (self.spell)(self.run.graph.types().edge_type_name(path.ty));
        let (word, known) = [("to", path.to), ("from", path.from)]
            .into_iter()
            .find(|end| self.run.all_bound(&[end.1]))?;
        Some(format!(" with a path of {ty} {word} {}", self.value(known)))
    }

    pub(super) fn no_route(&self, path: &Path) -> Phrase {
        let ty = (self.spell)(self.run.graph.types().edge_type_name(path.ty));
        let mut place = format!(" from {} to {}", self.value(path.from), self.value(path.to));
        if !path.along.is_empty() {
            let along = path.along.iter().map(|&(_, var)| self.value(var));
            place += &format!(" on {}", list(along.collect(), "and"));
        }
        Phrase::Lacks { what: vec![format!("path of {ty}")], place }
    }
}
