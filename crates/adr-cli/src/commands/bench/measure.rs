//! The times for one system.

use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;
use std::time::{Duration, Instant};

use adr_recover::rewrite::{Given, MatchSet, Rule, RuleSet};
use adr_recover::track::parse::Outcome;
use adr_recover::track::{System, Vertex, VertexId};
use fastrand::Rng;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::grow::{Nodes, TRIES};
use super::progress::Progress;
use crate::report::text::count;
use crate::start::Start;
use crate::status::Failure;

/// How long one thing is measured for, unless a single run takes longer.
const PATIENCE: Duration = Duration::from_millis(60);

/// A run that is shorter than this is repeated, so that the clock's own cost does not show.
const SHORTEST_SAMPLE: Duration = Duration::from_micros(200);

/// At how many matches of a rule a rewrite is timed.
const MOST_SITES: usize = 256;

#[derive(Serialize)]
pub(super) struct Sample<'r> {
    pub(super) edges: usize,
    pub(super) vertices: usize,
    pub(super) parse: Parsed,
    /// Until the parser had a forest, or had failed.
    pub(super) parse_ns: u64,
    pub(super) rules: Vec<Row<'r>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Parsed {
    Derived,
    NotInStyle,
    GaveUp,
}

#[derive(Serialize)]
pub(super) struct Row<'r> {
    pub(super) rule: &'r str,
    pub(super) matches: usize,
    pub(super) search_ns: u64,
    pub(super) parse_then_match_ns: Option<u64>,
    pub(super) rewrite_ns: Option<u64>,
    pub(super) parsed_matches: Option<usize>,
    pub(super) same_matches: Option<bool>,
}

pub(super) fn measure<'r>(
    system: &System,
    rules: &'r RuleSet,
    start: &Start,
    progress: &mut Progress,
) -> Result<Sample<'r>, Failure> {
    let size = count(system.graph().edge_count(), "edge");
    progress.show(format_args!("{size}: parsing"));
    let graph = system.graph_from_forest().map_err(|error| Failure::new(error.to_string()))?;
    let (parsed, parse_ns) = time(|| {
        start.parse(&graph).map(|outcome| match outcome {
            Outcome::Derived(derivation) => (Parsed::Derived, derivation.to_system().ok()),
            Outcome::NotInStyle(_) => (Parsed::NotInStyle, None),
            Outcome::GaveUp(_) => (Parsed::GaveUp, None),
        })
    });
    let (parse, parsed) = parsed?;

    let hasher = RandomState::new();
    let ours = Yields::of(system, &hasher);
    let theirs = parsed.as_ref().map(|parsed| Yields::of(parsed, &hasher));
    let mut workshop = Workshop { system: system.clone(), nodes: Nodes::of(system.graph()) };
    let rows = rules.iter().map(|(id, rule)| {
        let (place, total) = (id.index() + 1, rules.iter().len());
        progress.show(format_args!("{size}: rule {place} of {total}, {}", rule.name()));
        let (found, search_ns) = time(|| rule.matcher().search(black_box(system)));
        let rival =
            theirs.as_ref().map(|it| (it, time(|| rule.matcher().search(black_box(it.system)))));
        Row {
            rule: rule.name(),
            matches: found.len(),
            search_ns,
            parse_then_match_ns: rival.as_ref().map(|(_, (_, search_ns))| parse_ns + search_ns),
            parsed_matches: rival.as_ref().map(|(_, (found, _))| found.len()),
            same_matches: rival
                .map(|(it, (other, _))| it.marks(rule, &other) == ours.marks(rule, &found)),
            rewrite_ns: workshop.time_a_rewrite(rules, rule, found),
        }
    });
    let (edges, vertices) = (graph.edge_count(), system.vertex_count());
    Ok(Sample { edges, vertices, parse, parse_ns, rules: rows.collect() })
}

/// What `work` returns, and its median time in nanoseconds.
fn time<T>(mut work: impl FnMut() -> T) -> (T, u64) {
    let began = Instant::now();
    let (result, first) = (work(), began.elapsed());
    let runs = (SHORTEST_SAMPLE.as_nanos() / first.as_nanos().max(1)).max(1) as u32;
    let mut samples = vec![first];
    while began.elapsed() < PATIENCE || samples.len() < 3 && first < 5 * PATIENCE {
        let start = Instant::now();
        (0..runs).for_each(|_| drop(black_box(work())));
        samples.push(start.elapsed() / runs);
    }
    samples.sort_unstable();
    (result, nanoseconds(samples[(samples.len() - 1) / 2]))
}

fn nanoseconds(time: Duration) -> u64 {
    (time.as_nanos() as u64).max(1)
}

/// A hash of the edges below each vertex, by which the matches of two forests are compared.
struct Yields<'s> {
    system: &'s System,
    hashes: FxHashMap<VertexId, u64>,
}

impl<'s> Yields<'s> {
    fn of(system: &'s System, hasher: &RandomState) -> Self {
        let mut hashes = FxHashMap::<VertexId, u64>::default();
        for vertex in system.vertices().collect::<Vec<Vertex<'_>>>().into_iter().rev() {
            let own =
                if vertex.is_present() { hasher.hash_one(vertex.name().to_string()) } else { 0 };
            let hash = vertex.children().fold(own, |sum, it| sum.wrapping_add(hashes[&it.id()]));
            hashes.insert(vertex.id(), hash);
        }
        Self { system, hashes }
    }

    /// For each match, which edges each variable got.
    fn marks(&self, rule: &Rule, matches: &[VertexId]) -> Vec<Vec<u64>> {
        let mark = |&vertex: &VertexId| {
            let bindings = self.system.get(vertex).and_then(|it| rule.matcher().bind(it));
            let subtrees = bindings.iter().flat_map(|it| it.iter()).map(|(_, subtree)| subtree);
            subtrees.chain([vertex]).map(|it| self.hashes[&it]).collect()
        };
        let mut marks: Vec<Vec<u64>> = matches.iter().map(mark).collect();
        marks.sort_unstable();
        marks
    }
}

/// A copy of the system to rewrite.
struct Workshop {
    system: System,
    nodes: Nodes,
}

impl Workshop {
    /// The mean over random matches, each undone off the clock. `None` if no step is legal.
    fn time_a_rewrite(
        &mut self,
        rules: &RuleSet,
        rule: &Rule,
        mut sites: Vec<VertexId>,
    ) -> Option<u64> {
        let mut alone = RuleSet::with_maps(rules.maps());
        alone.add(rule.clone()).ok()?;
        let mut matches = MatchSet::new(&alone, &self.system);
        let (random, began) = (&mut Rng::with_seed(1), Instant::now());
        random.shuffle(&mut sites);
        let (mut total, mut count) = (Duration::ZERO, 0);
        for &site in sites.iter().take(MOST_SITES).cycle().take(TRIES * MOST_SITES) {
            let arguments = self.nodes.draw(self.system.graph(), rule.node_parameters(), random)?;
            let start = Instant::now();
            if rule.apply_given(&mut self.system, site, Given::nodes(&arguments)).is_ok() {
                matches.update(&self.system);
                (total, count) = (total + start.elapsed(), count + 1);
                self.system.undo().ok()?;
                matches.update(&self.system);
            }
            if began.elapsed() > if count > 0 { PATIENCE } else { 10 * PATIENCE } {
                break;
            }
        }
        total.checked_div(count).map(nanoseconds)
    }
}
