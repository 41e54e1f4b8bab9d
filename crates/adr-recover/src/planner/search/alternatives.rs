//! Further plans that really differ: other routes for each group, combined cheapest first.

use rustc_hash::FxHashSet;

use super::deepening::{Ending, Search};
use super::groups::{Group, Groups};
use crate::planner::trial::Route;
use crate::planner::{NEVER, Planner};

/// What all the groups together may spend on further routes, and what each gets at least.
const EFFORT: u64 = 400_000;
const LEAST_EFFORT: u64 = 4_000;

/// Up to `wanted` routes with different effects, best first.
pub(in crate::planner) fn alternatives(
    planner: &mut Planner<'_>,
    best: Route,
    groups: &Groups,
    wanted: usize,
) -> Vec<Route> {
    // A plan that the groups did not find is varied as a whole.
    let violations = groups.groups.iter().flat_map(|group| group.violations.clone()).collect();
    let whole = [Group::solved(violations, best.clone())];
    let is_solved = groups.groups.iter().all(|it| it.route.is_some() && it.fits);
    let groups = if is_solved { &groups.groups[..] } else { &whole };
    let (mut finder, effort) =
        (Finder { planner }, (EFFORT / groups.len() as u64).max(LEAST_EFFORT));
    let choices: Vec<_> = groups.iter().map(|it| finder.routes_for(it, wanted, effort)).collect();
    groups.iter().for_each(|group| finder.planner.trial.take_on(&group.violations));
    let mut routes = vec![best];
    for picks in cheapest_combinations(&choices, wanted.saturating_mul(2)) {
        routes.extend(finder.combine(&choices, &picks));
    }
    routes.sort_by_key(Route::rank);
    let mut effects = FxHashSet::default();
    routes.retain(|route| finder.effect_of(route, None).is_some_and(|it| effects.insert(it)));
    routes.truncate(wanted);
    routes
}

struct Finder<'p, 'a> {
    planner: &'p mut Planner<'a>,
}

impl Finder<'_, '_> {
    /// A group's best route, then others with other effects and no needless step.
    fn routes_for(&mut self, group: &Group, wanted: usize, effort: u64) -> Vec<Route> {
        self.planner.trial.take_on(&group.violations);
        let mut routes: Vec<Route> = group.route.iter().cloned().collect();
        let mut effects: FxHashSet<_> =
            routes.iter().filter_map(|it| self.effect_of(it, None)).collect();
        let (mut search, last_work) = (Search::for_all(), self.planner.clock.work + effort);
        let ceiling = self.planner.trial.options.max_cost.unwrap_or(NEVER);
        while routes.len() < wanted
            && self.planner.clock.work < last_work
            && let Ok(Ending::Solved(mut found)) =
                search.run(self.planner, ceiling, last_work - self.planner.clock.work)
        {
            found.sort_by_key(|solution| solution.route.rank());
            for route in found.into_iter().map(|solution| solution.route) {
                if routes.len() < wanted
                    && self.planner.clock.check().is_ok()
                    && !routes.iter().any(|known| includes(&route, known))
                    && self.effect_of(&route, None).is_some_and(|effect| effects.insert(effect))
                    && (0..route.legs.len())
                        .all(|step| self.effect_of(&route, Some(step)).is_none())
                {
                    routes.push(route);
                }
            }
            if self.planner.clock.check().is_err() {
                break;
            }
        }
        search.forget(self.planner);
        self.planner.trial.tolerate(&group.violations);
        routes
    }

    /// What a route does to the graph, if it is legal and leaves no flaw.
    fn effect_of(&mut self, route: &Route, left_out: Option<usize>) -> Option<u128> {
        let repairs =
            self.planner.trial.replay(route, 0, left_out) && self.planner.trial.is_flawless();
        let effect = repairs.then(|| self.planner.trial.effect());
        self.planner.trial.unwind(0);
        effect
    }

    fn combine(&mut self, choices: &[Vec<Route>], picks: &[usize]) -> Option<Route> {
        let mut routes = choices.iter().zip(picks).map(|(routes, &pick)| &routes[pick]);
        let is_legal = routes.all(|route| {
            self.planner.trial.is_flawless() || self.planner.trial.replay(route, 0, None)
        });
        let route =
            (is_legal && self.planner.trial.is_flawless()).then(|| self.planner.trial.route());
        self.planner.trial.unwind(0);
        route.filter(|route| {
            self.planner.trial.options.max_cost.is_none_or(|most| route.cost <= most)
        })
    }
}

/// Whether `route` makes all the moves of `part` and more. The others may be needless only together,
/// as when the second mends what the first breaks.
fn includes(route: &Route, part: &Route) -> bool {
    let mut positions: Vec<usize> = Vec::new();
    for leg in &part.legs {
        let leg = leg.renumbered(&positions);
        let is_it = |at: &usize| route.legs[*at] == leg && !positions.contains(at);
        let Some(position) = (0..route.legs.len()).find(is_it) else { return false };
        positions.push(position);
    }
    route.legs.len() > part.legs.len()
}

/// One route from each list, by position, for the `count` least totals.
fn cheapest_combinations(choices: &[Vec<Route>], count: usize) -> Vec<Vec<usize>> {
    let mut best = vec![((0, 0), Vec::new())];
    for routes in choices {
        let mut longer = Vec::new();
        for (rank, ((cost, removed), picks)) in best.iter().enumerate() {
            // Pairs with both a cheaper start and a cheaper route already fill the list.
            for (pick, route) in routes.iter().enumerate().take(count / (rank + 1)) {
                let picks = [picks.as_slice(), &[pick]].concat();
                longer.push(((cost + route.cost, removed + route.removed), picks));
            }
        }
        longer.sort();
        longer.truncate(count);
        best = longer;
    }
    best.into_iter().map(|(_, picks)| picks).collect()
}
