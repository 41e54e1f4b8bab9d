//! Putting the routes of many sites in an order that their guards allow.
//!
//! A whole route goes first if any can, so that a site that must be alone in some state is through
//! it before the next one starts. A route that is refused waits until a step touches one of its nodes,
//! and one that takes a fresh node waits for the route that creates it.
//! The model hardly sees guards that clash. So a route that is refused for good tries other arguments,
//! and in a deadlock one route steps aside: it takes a longer way to the same end.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::routes::{Routes, Way};
use crate::Limit;
use crate::graph::{Argument, Change, NodeId};
use crate::planner::Planner;
use crate::planner::trial::Route;

/// How often it starts again, with the routes that got stuck at the front.
const ATTEMPTS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Variation {
    /// The same steps with other arguments.
    Arguments,
    /// Other steps to the same edges.
    Detour,
}

struct Schedule<'s, 'a> {
    planner: &'s mut Planner<'a>,
    routes: Routes<'s>,
    choices: &'s [usize],
    variations: &'s [Variation],
    /// For each choice, its steps once they are known, and the depth of each that has been taken.
    ways: Vec<Option<Way<'s>>>,
    depths: Vec<Vec<Option<usize>>>,
    waiting: FxHashMap<NodeId, Vec<usize>>,
}

/// The routes of the choices as one, if it `is_good`. If not, some choices that found no place.
pub(super) fn order(
    planner: &mut Planner<'_>,
    (routes, choices): (&Routes<'_>, &[usize]),
    variations: &[Variation],
    is_good: fn(&mut Planner<'_>) -> bool,
) -> Result<Result<Route, Vec<usize>>, Limit> {
    let (mut turns, mut stuck): (Vec<usize>, _) = ((0..choices.len()).collect(), Vec::new());
    for _ in 0..ATTEMPTS {
        let (ways, depths) = choices.iter().map(|_| (None, Vec::new())).unzip();
        let (routes, waiting) = (routes.clone(), FxHashMap::default());
        let outcome = Schedule { planner, routes, choices, variations, ways, depths, waiting }
            .run(turns.clone());
        let route = (outcome == Ok(Vec::new()) && is_good(planner)).then(|| planner.trial.route());
        planner.trial.unwind(0);
        stuck = outcome?;
        if stuck.is_empty() {
            return Ok(route.ok_or(stuck));
        } else if turns.starts_with(&stuck) {
            break;
        }
        turns.sort_by_key(|turn| !stuck.contains(turn));
    }
    Ok(Err(stuck.into_iter().map(|it| choices[it]).collect()))
}

impl Schedule<'_, '_> {
    /// Returns the routes that it could not finish.
    fn run(&mut self, mut left: Vec<usize>) -> Result<Vec<usize>, Limit> {
        while !left.is_empty() {
            let (depth, mut ready) = (self.planner.trial.depth(), VecDeque::from(left.clone()));
            self.waiting.clear();
            while let Some(route) = ready.pop_front() {
                self.take(route, usize::MAX, &mut ready)?;
            }
            for &route in &left {
                if self.planner.trial.depth() == depth {
                    self.take(route, 1, &mut ready)?;
                }
            }
            for &variation in self.variations {
                let is_stuck = self.planner.trial.depth() == depth;
                for &route in left.iter().filter(|_| is_stuck) {
                    // One detour may free all the others.
                    if self.vary(route, variation)? && variation == Variation::Detour {
                        break;
                    }
                }
            }
            left.retain(|&route| {
                let depths = &self.depths[route];
                let done = self.ways[route].as_ref().filter(|way| way.legs.len() == depths.len());
                done.inspect(|way| self.routes.finish(&self.planner.trial, way, depths)).is_none()
            });
            if self.planner.trial.depth() == depth {
                break;
            }
        }
        Ok(left)
    }

    /// Turns a route that has not begun into its first variant that can: one with other arguments must
    /// be legal to its end and cause no violation, and of a detour the first step is enough.
    fn vary(&mut self, route: usize, variation: Variation) -> Result<bool, Limit> {
        let (trial, choice) = (&mut self.planner.trial, self.choices[route]);
        let ways = match variation {
            _ if !self.depths[route].is_empty() => Vec::new(),
            Variation::Arguments => self.routes.siblings(trial, choice),
            Variation::Detour => self.routes.detours(trial, choice),
        };
        let depth = trial.depth();
        for way in ways {
            self.planner.clock.count_step()?;
            let mut depths = Vec::new();
            let mut advance = |leg| trial.advance(leg, &mut depths).is_ok();
            let has_begun = match variation {
                Variation::Arguments => way.legs.iter().all(advance) && trial.is_flawless(),
                Variation::Detour => way.legs.first().is_some_and(&mut advance),
            };
            if has_begun {
                (self.ways[route], self.depths[route]) = (Some(way), depths);
                return Ok(true);
            }
            trial.unwind(depth);
        }
        Ok(false)
    }

    /// Takes up to `count` further steps of a route, or none. The routes that they wake are `ready`.
    fn take(
        &mut self,
        route: usize,
        count: usize,
        ready: &mut VecDeque<usize>,
    ) -> Result<(), Limit> {
        let (trial, depths) = (&mut self.planner.trial, &mut self.depths[route]);
        let (depth, done, mut touched) = (trial.depth(), depths.len(), Vec::new());
        let way = &mut self.ways[route];
        *way = way.take().or_else(|| self.routes.of(trial, self.choices[route]));
        for leg in way.iter().flat_map(|way| &way.legs).skip(done).take(count) {
            self.planner.clock.count_step()?;
            if trial.advance(leg, depths).is_err() {
                let (step, arguments) = trial.resolve(leg, depths).unzip();
                let own =
                    step.and_then(|it| trial.system.get(it.at)).map_or(&[][..], |it| it.nodes());
                let passed = arguments
                    .iter()
                    .flatten()
                    .filter_map(|it| if let Argument::Node(node) = it { Some(node) } else { None });
                own.iter()
                    .chain(passed)
                    .for_each(|&node| self.waiting.entry(node).or_default().push(route));
                trial.unwind(depth);
                depths.truncate(done);
                return Ok(());
            }
            let graph = trial.system.graph();
            for &change in
                graph.last_change().as_slice().iter().filter(|_| !self.waiting.is_empty())
            {
                match change {
                    Change::Reattached { from, to, .. } => touched.extend([from, to]),
                    _ => touched.extend(
                        change
                            .edge()
                            .and_then(|it| graph.record(it))
                            .iter()
                            .flat_map(|it| it.nodes()),
                    ),
                }
            }
        }
        ready.extend(touched.into_iter().filter_map(|node| self.waiting.remove(&node)).flatten());
        Ok(())
    }
}
