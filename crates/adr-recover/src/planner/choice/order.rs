//! Putting the routes of many sites in an order that their guards allow.
//!
//! A whole route goes first if any can, so that a site that must be alone in some state is through
//! it before the next one starts. A route that is refused waits until a step touches one of its nodes.
//! The model hardly sees guards that clash. So a route that is refused for good tries other arguments,
//! and in a deadlock one route steps aside: it takes a longer way to the same end.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::graph::{Argument, Change, NodeId};
use crate::planner::Planner;
use crate::planner::trial::{Leg, Route};

/// How often it starts again, with the routes that got stuck at the front.
const ATTEMPTS: usize = 4;

/// For the position of a route, others that its site could take.
pub(super) type Variants<'v> = &'v dyn Fn(&Planner<'_>, usize, Variation) -> Vec<Vec<Leg>>;

#[derive(Clone, Copy)]
pub(super) enum Variation {
    /// The same steps with other arguments.
    Arguments,
    /// Other steps to the same edges.
    Detour,
}

struct Schedule<'s, 'a> {
    planner: &'s mut Planner<'a>,
    routes: Vec<Vec<Leg>>,
    variants: Variants<'s>,
    /// For each route, the depth of each of its steps that has been taken.
    depths: Vec<Vec<Option<usize>>>,
    waiting: FxHashMap<NodeId, Vec<usize>>,
}

/// All the routes as one, if it `is_good`. If not, the positions of some that found no place.
pub(super) fn order(
    planner: &mut Planner<'_>,
    routes: &[Vec<Leg>],
    variants: Variants<'_>,
    is_good: fn(&mut Planner<'_>) -> bool,
) -> Result<Result<Route, Vec<usize>>, Limit> {
    let (mut turns, mut stuck): (Vec<usize>, _) = ((0..routes.len()).collect(), Vec::new());
    for _ in 0..ATTEMPTS {
        let depths = vec![Vec::new(); routes.len()];
        let outcome = Schedule {
            planner,
            routes: routes.to_vec(),
            variants,
            depths,
            waiting: FxHashMap::default(),
        }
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
    Ok(Err(stuck))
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
            if self.planner.trial.depth() == depth {
                left.iter().try_for_each(|&route| self.vary(route, Variation::Arguments))?;
            }
            for &route in &left {
                if self.planner.trial.depth() == depth {
                    self.vary(route, Variation::Detour)?;
                }
            }
            left.retain(|&route| self.depths[route].len() < self.routes[route].len());
            if self.planner.trial.depth() == depth {
                break;
            }
        }
        Ok(left)
    }

    /// Turns a route that has not begun into its first variant that can: one with other arguments must
    /// be legal to its end and cause no violation, and of a detour the first step is enough.
    fn vary(&mut self, route: usize, variation: Variation) -> Result<(), Limit> {
        if !self.depths[route].is_empty() {
            return Ok(());
        }
        let depth = self.planner.trial.depth();
        for variant in (self.variants)(self.planner, route, variation) {
            self.planner.clock.count_step()?;
            let (trial, mut depths) = (&mut self.planner.trial, Vec::new());
            let mut advance = |leg| trial.advance(leg, &mut depths).is_ok();
            let has_begun = match variation {
                Variation::Arguments => variant.iter().all(advance) && trial.is_flawless(),
                Variation::Detour => variant.first().is_some_and(&mut advance),
            };
            if has_begun {
                (self.routes[route], self.depths[route]) = (variant, depths);
                break;
            }
            trial.unwind(depth);
        }
        Ok(())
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
        for leg in self.routes[route].iter().skip(done).take(count) {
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
