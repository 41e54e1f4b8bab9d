//! One route for many groups: theirs one after another, each checked where it now starts.

use super::Group;
use crate::logic::Violation;
use crate::planner::search::Impasse;
use crate::planner::search::deepening::{Ending, Search};
use crate::planner::search::stubborn::Rigour;
use crate::planner::trial::Route;
use crate::planner::{NEVER, Planner};

/// The effort that each violation gets at first. Easy ones go first, so that a chain of them is
/// repaired from its easy end.
const FIRST_SHARE: u64 = 1_000;

/// The joined route, after how many violations it leaves. It causes none.
///
/// A group with no route that fits gets a hasty search of this much effort, and another whenever
/// more has been repaired, because one repair often waits for another.
pub(super) fn join(planner: &mut Planner<'_>, groups: &mut [Group], effort: u64) -> (usize, Route) {
    for group in groups.iter_mut() {
        let replay = |it: &mut Planner<'_>| {
            group.route.as_ref().is_some_and(|route| it.trial.replay(route, 0, None))
        };
        group.fits = extend(planner, &group.violations, replay);
    }
    let mut waiting: Vec<&Group> = groups.iter().filter(|group| !group.fits).collect();
    let mut share = effort.min(FIRST_SHARE);
    while share > 0 && !waiting.is_empty() && planner.clock.check().is_ok() {
        let before = waiting.len();
        waiting.retain(|group| {
            planner.clock.is_turn_over()
                || !extend(planner, &group.violations, |it| detour(it, share))
        });
        if waiting.len() == before {
            share = if share < effort { share.saturating_mul(4).min(effort) } else { 0 };
        }
    }
    let unrepaired = planner.trial.all_violations().count();
    let route = planner.trial.route();
    planner.trial.unwind(0);
    groups.iter().for_each(|group| planner.trial.tolerate(&group.violations));
    (unrepaired, route)
}

/// Pushes moves that repair some of the violations that are left, and cause none, until it is proved
/// of each other one that no moves could, or the turn is over.
pub(in crate::planner) fn repair_what_is_left(planner: &mut Planner<'_>) {
    let mut share = FIRST_SHARE;
    while !planner.clock.is_turn_over() && planner.clock.check().is_ok() {
        let left: Vec<Violation> = planner.trial.all_violations().cloned().collect();
        let (mut has_gained, mut is_in_doubt) = (false, false);
        for violation in left.chunks(1) {
            if planner.clock.is_turn_over() {
                return;
            }
            let cured: Vec<Violation> = planner.trial.cured.iter().cloned().collect();
            planner.trial.take_on(&cured);
            has_gained |= extend(planner, violation, |planner| {
                detour(planner, share) || {
                    let ending = attempt(planner, Rigour::Exact, share);
                    is_in_doubt |=
                        ending.is_none() && !Impasse::new(planner).is_hopeless(violation);
                    ending == Some(true)
                }
            });
        }
        if !has_gained && !is_in_doubt {
            return;
        }
        share = if has_gained { share } else { share.saturating_mul(4) };
    }
}

/// Keeps the moves that `repair` pushes if they leave no flaw, these violations included.
fn extend(
    planner: &mut Planner<'_>,
    violations: &[Violation],
    repair: impl FnOnce(&mut Planner<'_>) -> bool,
) -> bool {
    let (depth, max_cost) =
        (planner.trial.depth(), planner.trial.options.max_cost.unwrap_or(NEVER));
    planner.trial.take_on(violations);
    let is_repaired = planner.trial.is_flawless()
        || (repair(planner) && planner.trial.is_flawless() && planner.trial.rank().0 <= max_cost);
    if !is_repaired {
        planner.trial.unwind(depth);
        planner.trial.tolerate(violations);
    }
    is_repaired
}

fn detour(planner: &mut Planner<'_>, effort: u64) -> bool {
    let (style, options) = (planner.trial.style, planner.trial.options);
    let costs_differ = options.policy.is_some() || style.actions().any(|it| style.cost(it) > 1);
    let mut rigours =
        [Rigour::Hasty, Rigour::ByLength].into_iter().take(1 + usize::from(costs_differ));
    !planner.is_blind() && rigours.any(|rigour| attempt(planner, rigour, effort) == Some(true))
}

/// Whether a search found moves that end every flaw, which it then pushes. `None` if it cannot tell.
fn attempt(planner: &mut Planner<'_>, rigour: Rigour, effort: u64) -> Option<bool> {
    let (mut search, depth) = (Search::new(rigour), planner.trial.depth());
    let ending = search.run(planner, NEVER, effort);
    search.forget(planner);
    match ending {
        Ok(Ending::Solved(found)) => Some(planner.trial.replay(&found.last()?.route, depth, None)),
        Ok(Ending::Exhausted) => Some(false),
        Ok(Ending::Paused) | Err(_) => None,
    }
}
