//! Rewriting until no rule applies, or a limit is reached.

use std::time::Duration;

use super::outcome::{Report, StopReason};
use super::strategy::{Limits, Run, Strategy};
use super::tree::{Stepwise, Tree};
use crate::logic::Interrupt;
use crate::track::{MAX_VERTICES_BY_COPYING, System, TrackError, VertexId};
use crate::{Rule, RuleId, RuleKind, RuleSet};

/// Applies rules by a [`Strategy`] until none applies, or it reaches a limit.
///
/// A rule gets the default for each term parameter, and is passed over where a guard is false. One
/// with node parameters stops the run where it matches, since a runner cannot choose nodes.
///
/// ```
/// # use std::sync::Arc;
/// # use adr_rewrite::graph::{GivenNames, Mark::Replaceable, Production, TypeGraph};
/// # use adr_rewrite::{logic::Grammar, track::System};
/// use adr_rewrite::{Rule, RuleSet, Runner, StopReason};
/// # let mut types = TypeGraph::new();
/// # let wire = types.add_node_type("Wire")?;
/// # let stage = types.add_edge_type("Stage", &[wire, wire])?;
/// # let types = Arc::new(types);
/// # let mut grammar = Grammar::new(&types);
/// # let then = grammar.add(Production::new(&types, "then", stage, &["in", "out"])?
/// #     .with_edge("first", stage, &["in", "mid"], Replaceable)?
/// #     .with_edge("second", stage, &["mid", "out"], Replaceable)?)?;
/// # let grammar = Arc::new(grammar);
/// # let mut system = System::new(&grammar);
/// let job = system.add("job", stage, &["source", "sink"], Replaceable)?;
/// system.apply(then, job, GivenNames::edges(&["read", "write"]))?;
/// let mut rules = RuleSet::new(&grammar);
/// rules.add(Rule::parse(&grammar, "swap: then(x, y) => then(y, x)")?)?;
///
/// let report = Runner::new(&rules).with_rewrite_limit(1001).run(&mut system);
/// assert_eq!((report.stop_reason(), report.rewrites()), (&StopReason::RewriteLimit, 1001));
/// assert_eq!(system.graph().edge_named("read").unwrap().to_string(), "read: Stage(_2, sink)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Runner {
    rules: Vec<(RuleId, Rule)>,
    strategy: Strategy,
    rewrite_limit: u64,
    vertex_limit: usize,
    time_limit: Option<Duration>,
}

impl Runner {
    /// A runner of the rules of a set, but not its faults. It goes depth first, for at most ten
    /// million rewrites and [`MAX_VERTICES_BY_COPYING`] vertices, with no limit on time.
    pub fn new(rules: &RuleSet) -> Self {
        Self::of(rules.iter().filter(|(_, rule)| rule.kind() == RuleKind::Rule))
    }

    /// Like [`new`](Self::new), for your own choice and order of a set's rules and faults.
    pub fn of<'r>(rules: impl IntoIterator<Item = (RuleId, &'r Rule)>) -> Self {
        Self {
            rules: rules.into_iter().map(|(id, rule)| (id, rule.clone())).collect(),
            strategy: Strategy::default(),
            rewrite_limit: 10_000_000,
            vertex_limit: MAX_VERTICES_BY_COPYING,
            time_limit: None,
        }
    }

    /// Chooses where to rewrite next.
    pub fn with_strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Stops after this many rewrites.
    pub fn with_rewrite_limit(self, rewrites: u64) -> Self {
        Self { rewrite_limit: rewrites, ..self }
    }

    /// Stops once a rewrite has grown the forest past this many vertices.
    pub fn with_vertex_limit(self, vertices: usize) -> Self {
        Self { vertex_limit: vertices, ..self }
    }

    /// Stops rewriting after about this long.
    pub fn with_time_limit(self, time: Duration) -> Self {
        Self { time_limit: Some(time), ..self }
    }

    /// Rewrites `system`. If every rule [suits a batch](Rule::suits_a_batch), the run is one
    /// [`Batch`](crate::track::Batch), and so one step. If not, it goes [stepwise](Self::run_stepwise).
    /// The result is the same.
    pub fn run(&self, system: &mut System) -> Report {
        if !self.rules.iter().all(|(_, rule)| rule.suits_a_batch()) {
            return self.run_stepwise(system, |_, _, _| {});
        }
        let mut batch = system.batch();
        let report = self.run_on(&mut batch);
        match batch.commit() {
            Ok(()) => report,
            Err(error) => refusal(error),
        }
    }

    /// Rewrites `system` one step at a time, and after each shows `hook` the system, the rule and the
    /// new root.
    pub fn run_stepwise(
        &self,
        system: &mut System,
        hook: impl FnMut(&System, RuleId, VertexId),
    ) -> Report {
        self.run_on(&mut Stepwise { system, hook })
    }

    fn run_on(&self, tree: &mut impl Tree) -> Report {
        if !self.rules.iter().all(|(_, rule)| rule.matcher().suits(tree.system())) {
            return refusal(TrackError::ForeignTemplate);
        }
        let deadline = self.time_limit.into_iter().fold(Interrupt::default(), Interrupt::after);
        let limits = Limits { rewrites: self.rewrite_limit, vertices: self.vertex_limit, deadline };
        let mut run = Run::new(&self.rules, tree.system().grammar().iter().len(), limits);
        let stop_reason =
            run.rewrite_all(tree, self.strategy).err().unwrap_or(StopReason::NormalForm);
        Report {
            stop_reason,
            rewrites: self.rules.iter().map(|(id, _)| *id).zip(run.counts).collect(),
        }
    }
}

fn refusal(error: TrackError) -> Report {
    Report { stop_reason: StopReason::Refused(error.into()), rewrites: Vec::new() }
}
