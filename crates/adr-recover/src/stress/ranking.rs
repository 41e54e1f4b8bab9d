//! The components, by what their failure costs.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::cases::{Bounds, Cases, NEVER};
use super::cut::Cut;
use super::report::Exposure;
use super::survey::Survey;
use crate::Engine;
use crate::rewrite::RuleId;
use crate::track::VertexId;

/// For each vertex at which a fault can strike, its worst fault and what that costs.
#[derive(Default)]
pub(super) struct Ranking(FxHashMap<VertexId, (RuleId, Bounds)>);

impl Ranking {
    pub(super) fn of(survey: &Survey, cases: &Cases<'_>, start: &Engine) -> Self {
        let has_trunk = !survey.cut.covers(&Cut::above_roots(start.style()));
        let mut ranking = Self::default();
        for fault in &survey.first_faults {
            let class = &survey.classes[fault.class];
            let verdict = cases.verdict(class.case);
            // A plan carries over to the places that are alike. A proof that none is cheaper does
            // not, because it read the trunk. But a broken graph is broken in them all.
            let is_served = class.is_served_below(&survey.cut, &verdict.needs);
            let most = if is_served { verdict.bounds.most } else { NEVER };
            let carried = Bounds { least: verdict.bounds.least.min(1), most };
            for (position, &place) in fault.places.iter().enumerate() {
                let is_planned = position == 0 && fault.case == class.case;
                let bounds = if is_planned || !has_trunk { verdict.bounds } else { carried };
                let (rule, worst) = ranking.0.entry(place).or_insert((fault.rule, bounds));
                if severity(bounds) > severity(*worst) {
                    *rule = fault.rule;
                }
                *worst = Bounds {
                    least: worst.least.max(bounds.least),
                    most: worst.most.max(bounds.most),
                };
            }
        }
        ranking
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn is_exact(&self) -> bool {
        self.0.values().all(|(_, bounds)| bounds.least == bounds.most)
    }

    /// Takes what `other` knows better.
    pub(super) fn sharpen(&mut self, other: &Self) {
        for (place, &(rule, bounds)) in &other.0 {
            let known = self.0.entry(*place).or_insert((rule, bounds));
            if bounds.least >= known.1.least && bounds.most <= known.1.most {
                *known = (rule, bounds);
            }
        }
    }

    /// Worst first, and otherwise in forest order.
    pub(super) fn into_exposures(self, start: &Engine) -> Vec<Exposure> {
        let vertices = start.system().vertices().take_while(|_| !self.0.is_empty());
        let mut ranked: Vec<_> =
            vertices.filter_map(|it| Some((it, self.0.get(&it.id())?))).collect();
        ranked.sort_by_key(|(_, (_, bounds))| Reverse(severity(*bounds)));
        let exposures = ranked.into_iter().map(|(vertex, &(fault, bounds))| Exposure {
            component: vertex.name().to_string(),
            fault,
            cost: bounds.cost(),
        });
        exposures.collect()
    }
}

fn severity(bounds: Bounds) -> (u64, bool) {
    (bounds.most, bounds.least == bounds.most)
}
