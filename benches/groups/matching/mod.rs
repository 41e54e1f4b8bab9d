//! Matching and rewriting on the tree, against parsing the graph and against other engines.

mod parsing;
pub(crate) mod rewriting;
mod search;
mod sizes;
mod tracking;
mod upkeep;

use adr_benches::{History, Size, Workload};
use adr_recover::rewrite::Rule;
use adr_recover::track::{System, VertexId};
use anyhow::Result;

use crate::lab::Lab;

pub(crate) use tracking::{WEIGH, weigh};

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    parsing::against_the_tree(lab)?;
    search::against_rivals(lab)?;
    upkeep::with_many_rules(lab)?;
    tracking::time(lab)?;
    tracking::memory(lab)?;
    parsing::series_parallel(lab)?;
    if lab.quick { Ok(()) } else { sizes::sweep(lab) }
}

/// A derived system, with the rule that the benchmarks look for.
struct Subject {
    /// Tells its benchmarks from those of other subjects.
    label: String,
    history: History,
    system: System,
    rule: Rule,
    inverse: Rule,
}

impl Subject {
    fn new(workload: &Workload, size: Size) -> Result<Self> {
        let history = workload.history(size)?;
        let [rule, inverse] = history.rules()?.map(Rule::clone);
        let label = match size {
            Size::Edges(edges) => format!("{}-{edges}-edges", workload.name),
            Size::Vertices(vertices) => format!("{}-{vertices}-vertices", workload.name),
        };
        Ok(Self { label, system: history.system()?, history, rule, inverse })
    }

    fn name(&self, benchmark: &str) -> String {
        format!("{benchmark}-{}", self.label)
    }

    fn search(&self) -> Vec<VertexId> {
        self.rule.matcher().search(std::hint::black_box(&self.system))
    }
}
