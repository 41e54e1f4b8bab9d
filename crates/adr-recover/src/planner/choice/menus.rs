//! The choices that each site has: its forms with their holes filled, and the optimistic ones.

use fastrand::Rng;

use super::catalogue::Catalogue;
use super::fillings::{Filler, Filling};
use super::worlds::possibilities;
use crate::Limit;
use crate::logic::ground::{Circuit, Grounder, Value};
use crate::planner::solver::Price;
use crate::planner::{NEVER, Planner};

/// Reading so many rows is one unit of work.
pub(super) const ROWS_PER_WORK: u64 = 8;

/// What a choice stands for. Only the first two can be carried out. The others are optimistic: they
/// make the problem's optimum a lower bound.
#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Nothing,
    Form {
        site: usize,
        form: usize,
        holes: Filling,
    },
    /// Any form of the site that is not listed.
    Unlisted {
        site: usize,
    },
    /// A form with any filling that is not listed. If all are, it takes a stray node.
    Unfilled {
        site: usize,
        form: usize,
        holes: Filling,
        is_complete: bool,
    },
    /// Any step at a trunk vertex.
    Trunk(usize),
    /// That an unlisted form has one certain edge.
    Guess,
}

/// What a model is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Plans and bounds. The number varies the fillings that are drawn.
    Plan(u64),
    /// A quick bound: it fills no holes, and reads only the invariants that are violated.
    Bound,
    /// A partial plan: each present violation may stay, at a price.
    Partial,
}

impl Meaning {
    /// The site, the form and its holes, whether or not those are filled for real.
    pub(super) fn form(&self) -> Option<(usize, usize, &Filling)> {
        match self {
            Self::Form { site, form, holes } | Self::Unfilled { site, form, holes, .. } => {
                Some((*site, *form, holes))
            }
            _ => None,
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        matches!(self, Self::Nothing | Self::Form { .. })
    }
}

/// The choices of one site, cheapest first.
pub(super) type Menu = Vec<(Price, Meaning)>;

pub(super) fn menus(
    planner: &mut Planner<'_>,
    catalogue: &mut Catalogue,
    purpose: Purpose,
) -> Result<Vec<Menu>, Limit> {
    let round = if let Purpose::Plan(round) = purpose { round } else { 0 };
    let Planner { trial, clock, .. } = planner;
    let world = possibilities(catalogue, trial.style, trial.system);
    let grounder = Grounder::new(trial.system.graph(), &world).until(trial.interrupt());
    let (circuit, random) = (Circuit::new(), Rng::with_seed(round));
    let mut filler = Filler { style: trial.style, catalogue, grounder, circuit, random };
    let mut menus = Vec::new();
    let allowances = match purpose {
        Purpose::Bound => vec![0; catalogue.sites.len()],
        _ => filler.allowances(purpose == Purpose::Plan(0)),
    };
    for ((index, site), allowance) in catalogue.sites.iter().enumerate().zip(allowances) {
        let mut menu = vec![(Price::default(), Meaning::Nothing)];
        for (number, form) in site.repertoire.forms.iter().enumerate().skip(1) {
            let (fillings, is_complete) = filler.fill(site, form, allowance);
            menu.extend(
                fillings
                    .into_iter()
                    .map(|holes| (form.price, Meaning::Form { site: index, form: number, holes })),
            );
            // A hole may also take a node that the plan creates, and that no listed form ends with.
            let may_be_new = form.holes.iter().any(|it| catalogue.interest.created.contains(&it.0));
            let rest =
                if is_complete && form.holes.len() == 1 { Value::Stray } else { Value::Unknown };
            let holes = Filling::from_elem(rest, form.holes.len());
            if (may_be_new || !is_complete) && filler.is_possible(site, form, &holes) {
                menu.push((
                    form.price,
                    Meaning::Unfilled { site: index, form: number, holes, is_complete },
                ));
            }
        }
        if site.frontier != NEVER {
            menu.push((
                Price { cost: site.frontier, removed: 0 },
                Meaning::Unlisted { site: index },
            ));
            menu.sort_by_key(|it| it.0);
        }
        menus.push(menu);
        if index % 256 == 0 {
            clock.check()?;
        }
    }
    clock.work += filler.grounder.work() / ROWS_PER_WORK;
    clock.check().map(|()| menus)
}
