//! Leaving out the steps that a route can do without.

use super::Planner;
use super::trial::Route;

/// A route this short is trimmed even if time has run out.
const SHORT: usize = 64;

/// Tries without each step in turn, and without all that acts on its work, until every one is
/// needed. The route must be legal; the result leaves no more violations than it does.
pub(super) fn trim(planner: &mut Planner<'_>, mut route: Route) -> Route {
    let (mut is_shorter, is_short) = (true, route.legs.len() <= SHORT);
    if is_short {
        planner.finish();
    } else if route.is_polished {
        return route;
    }
    while std::mem::take(&mut is_shorter) && planner.trial.replay(&route, 0, None) {
        let left = planner.trial.all_violations().count();
        // Going backwards keeps the steps before the one in question on the trial.
        for step in (0..route.legs.len()).rev() {
            if !is_short && planner.clock.check().is_err() {
                break;
            }
            let trial = &mut planner.trial;
            trial.unwind(step);
            if trial.replay(&route, step, Some(step))
                && trial.is_flawless()
                && trial.all_violations().count() <= left
            {
                (route, is_shorter) = (trial.route(), true);
            }
        }
        planner.trial.unwind(0);
    }
    planner.trial.unwind(0);
    route
}
