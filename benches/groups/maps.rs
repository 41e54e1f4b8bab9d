//! Rules that call maps: applying them, listing their matches, and keeping those up to date.

use adr_benches::rivals::maude;
use adr_recover::graph::GivenNames;
use adr_recover::rewrite::{MatchSet, Rule, RuleSet};
use adr_recover::track::{System, VertexId};
use anyhow::{Context, Result, ensure};

use crate::lab::{Lab, Seconds, timed};
use crate::table::count;
use crate::target::Bound;

const SIZES: [usize; 2] = [1_000_000, 100_000];

#[derive(Clone, Copy, Debug)]
enum Shape {
    Balanced,
    Chain,
}

/// A pool of workers with about so many vertices.
struct Pool {
    label: String,
    rules: RuleSet,
    system: System,
    root: VertexId,
    workers: usize,
    deepest: VertexId,
}

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    let [large, small] = SIZES.map(count);
    for (shape, name) in [(Shape::Balanced, "a balanced tree"), (Shape::Chain, "a chain")] {
        let pools = [Pool::new(shape, SIZES[0])?, Pool::new(shape, SIZES[1])?];
        let mapping =
            lab.time_in_turns(|| Ok(pools[0].mapped()?.1), || Ok(pools[1].mapped()?.1))?;
        let search = (pools[0].time_search(lab)?, pools[1].time_search(lab)?);
        let match_set = (pools[0].time_match_set(lab)?, pools[1].time_match_set(lab)?);
        for (work, (first, second)) in [
            ("mapping", mapping),
            ("searching for all matches in", search),
            ("a new match set on", match_set),
        ] {
            let measure = format!("{work} {name}, {large} vertices / {small}");
            lab.targets.longer(&measure, first, second, 15.0);
        }
    }
    let mut step = |vertices| Pool::new(Shape::Chain, vertices)?.time_upkeep(lab);
    let (deep, shallow) = (step(SIZES[0])?, step(1000)?);
    let measure =
        format!("kept matches after a step at the bottom of a chain, {large} vertices / 1,000");
    lab.targets.longer(&measure, deep, shallow, 2.0);
    against_maude(lab)
}

fn against_maude(lab: &mut Lab) -> Result<()> {
    let measure = "mapping a balanced tree / Maude's conditional rules; 100,000 vertices";
    if maude::version().is_none() {
        lab.targets.skipped(measure, "`maude`", Bound::None);
        return Ok(());
    }
    let pool = Pool::new(Shape::Balanced, 100_000)?;
    let (term, expected) = (maude::term(&pool.system, true), maude::term(&pool.mapped()?.0, true));
    // The workers keep their numbers, but a new link has none in Maude.
    let mut parts = expected.split("Link(");
    let start = parts.next().unwrap_or_default().to_owned();
    let expected =
        parts.fold(start, |text, part| text + "Link" + part.split_once(')').map_or("", |it| it.1));
    let theirs = || {
        let done = maude::line_up(&term)?;
        ensure!(done.term == expected, "Maude disagrees");
        Ok(done.time)
    };
    let (ours, theirs) = lab.time_in_turns(|| Ok(pool.mapped()?.1), theirs)?;
    lab.targets.faster(measure, ours, theirs, Bound::None);
    Ok(())
}

impl Pool {
    fn new(shape: Shape, vertices: usize) -> Result<Self> {
        let engine = adr_benches::play(include_str!("../styles/workers.adr"))?;
        let (rules, mut system) = (engine.style().rules().clone(), engine.into_system());
        let [both, one] =
            ["both", "one"].map(|name| rules.grammar().find(name).context("no production"));
        let [root, all] = ["site", "all"]
            .map(|name| system.vertex_named(name).map(|it| it.id()).context("no vertex"));
        let (both, one, root, mut deepest) = (both?, one?, root?, all?);
        let (workers, mut pending) = (vertices / 3, vec![(deepest, vertices / 3)]);
        while let Some((vertex, size)) = pending.pop() {
            if size == 1 {
                system.apply(one, vertex, GivenNames::NONE)?;
                deepest = vertex;
                continue;
            }
            let made = system.apply(both, vertex, GivenNames::NONE)?;
            let left = if let Shape::Chain = shape { 1 } else { size / 2 };
            pending.extend([(made.edges()[1], size - left), (made.edges()[0], left)]);
        }
        Ok(Self { label: format!("{shape:?}-{vertices}"), rules, system, root, workers, deepest })
    }

    fn rule(&self, name: &str) -> Result<Rule> {
        self.rules.find(name).and_then(|id| self.rules.get(id)).cloned().context("no rule")
    }

    fn mapped(&self) -> Result<(System, std::time::Duration)> {
        let (rule, mut system) = (self.rule("line-up")?, self.system.clone());
        let (_, time) = timed(|| Ok(rule.apply(&mut system, self.root, &[])?))?;
        ensure!(system.graph().edge_count() == 2 * self.workers, "a worker or a link is lost");
        Ok((system, time))
    }

    fn time_search(&self, lab: &mut Lab) -> Result<Seconds> {
        let mirror = self.rule("mirror")?;
        lab.time(&format!("search-{}", self.label), || {
            ensure!(mirror.matcher().search(&self.system).len() == 2 * self.workers - 1);
            Ok(())
        })
    }

    fn time_match_set(&self, lab: &mut Lab) -> Result<Seconds> {
        lab.time(&format!("match-set-{}", self.label), || {
            ensure!(MatchSet::new(&self.rules, &self.system).len() == 3 * self.workers);
            Ok(())
        })
    }

    fn time_upkeep(mut self, lab: &mut Lab) -> Result<Seconds> {
        let (renew, mut matches) = (self.rule("renew")?, MatchSet::new(&self.rules, &self.system));
        lab.time(&format!("upkeep-{}", self.label), || {
            self.deepest = renew.apply(&mut self.system, self.deepest, &[])?;
            matches.update(&self.system);
            ensure!(matches.len() == 3 * self.workers);
            Ok(())
        })
    }
}
