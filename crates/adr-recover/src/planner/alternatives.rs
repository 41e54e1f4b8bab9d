//! Further plans that really differ: other routes for each group, combined cheapest first.

use rustc_hash::FxHashSet;

use super::groups::Group;
use super::search::{Ending, Search};
use super::trial::{Address, Route};
use super::{NEVER, Planner};
use crate::Plan;

/// What all the groups together may spend on further routes, and what each gets at least.
const EFFORT: u64 = 400_000;
const LEAST_EFFORT: u64 = 4_000;

impl Planner<'_> {
    /// The plans to report, best first.
    pub(super) fn plans(&mut self, best: Route, groups: &[Group]) -> Vec<Plan> {
        let (wanted, mut routes) = (self.trial.options.plans, vec![best]);
        if wanted > 1 {
            let effort = (EFFORT / groups.len() as u64).max(LEAST_EFFORT);
            let choices: Vec<_> =
                groups.iter().map(|it| self.routes_for(it, wanted, effort)).collect();
            groups.iter().for_each(|group| self.trial.take_on(&group.violations));
            for picks in cheapest_combinations(&choices, wanted.saturating_mul(2)) {
                routes.extend(self.combine(&choices, &picks));
            }
            routes.sort_by_key(Route::rank);
            let mut effects = FxHashSet::default();
            routes.retain(|route| self.effect_of(route, None).is_some_and(|it| effects.insert(it)));
            routes.truncate(wanted);
        }
        let lower_bound = self.clock.progress.lower_bound;
        routes.iter().filter_map(|route| self.write_up(route, lower_bound)).collect()
    }

    /// A group's best route, then others with other effects and no needless step.
    fn routes_for(&mut self, group: &Group, wanted: usize, effort: u64) -> Vec<Route> {
        self.trial.take_on(&group.violations);
        let mut routes: Vec<Route> = group.route.iter().cloned().collect();
        let mut effects: FxHashSet<_> =
            routes.iter().filter_map(|it| self.effect_of(it, None)).collect();
        let (mut search, last_work) = (Search::for_all(), self.clock.work + effort);
        let ceiling = self.trial.options.max_cost.unwrap_or(NEVER);
        while routes.len() < wanted
            && self.clock.work < last_work
            && let Ok(Ending::Solved(mut found)) =
                search.run(self, ceiling, last_work - self.clock.work)
        {
            found.sort_by_key(|solution| solution.route.rank());
            for route in found.into_iter().map(|solution| solution.route) {
                if routes.len() < wanted
                    && self.clock.check().is_ok()
                    && !routes.iter().any(|known| includes(&route, known))
                    && self.effect_of(&route, None).is_some_and(|effect| effects.insert(effect))
                    && (0..route.moves.len())
                        .all(|step| self.effect_of(&route, Some(step)).is_none())
                {
                    routes.push(route);
                }
            }
            if self.clock.check().is_err() {
                break;
            }
        }
        search.forget(self);
        self.trial.tolerate(&group.violations);
        routes
    }

    /// What a route does to the graph, if it is legal and leaves no flaw.
    fn effect_of(&mut self, route: &Route, left_out: Option<usize>) -> Option<u128> {
        let repairs = self.trial.replay(route, 0, left_out) && self.trial.is_flawless();
        let effect = repairs.then(|| self.trial.effect());
        self.trial.unwind(0);
        effect
    }

    fn combine(&mut self, choices: &[Vec<Route>], picks: &[usize]) -> Option<Route> {
        let mut routes = choices.iter().zip(picks).map(|(routes, &pick)| &routes[pick]);
        let is_legal =
            routes.all(|route| self.trial.is_flawless() || self.trial.replay(route, 0, None));
        let route = (is_legal && self.trial.is_flawless()).then(|| self.trial.route());
        self.trial.unwind(0);
        route.filter(|route| self.trial.options.max_cost.is_none_or(|most| route.cost <= most))
    }
}

/// Whether `route` makes all the moves of `part` and more. The others may be needless only together,
/// as when the second mends what the first breaks.
fn includes(route: &Route, part: &Route) -> bool {
    let mut positions: Vec<usize> = Vec::new();
    for &(action, address) in &part.moves {
        let address = match address {
            Address::Made { step, index } => Address::Made { step: positions[step], index },
            Address::Old(_) => address,
        };
        let is_it = |at: &usize| route.moves[*at] == (action, address) && !positions.contains(at);
        let Some(position) = (0..route.moves.len()).find(is_it) else { return false };
        positions.push(position);
    }
    route.moves.len() > part.moves.len()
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
