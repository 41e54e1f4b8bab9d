//! The names that no plan may give again, in memory that does not grow with the history.

use rustc_hash::FxHashMap;

use crate::graph::Graph;
use crate::track::System;
use crate::{Action, Style};

/// A number further than this past the last is a person's choice, which counting will not reach.
const MAX_LEAP: u64 = 1 << 40;

/// A plan names a vertex `db`, `db-2`, `db-3`, …, after a production's edge or after a type. So it
/// is enough to know the last number of each such stem.
#[derive(Clone, Debug)]
pub(crate) struct UsedNames {
    last_numbers: FxHashMap<Box<str>, u64>,
}

impl UsedNames {
    /// The names that the system has now.
    pub(crate) fn new(style: &Style, system: &System) -> Self {
        let types = style.types();
        let of_types = types.edge_types().map(|ty| types.edge_type_name(ty).to_ascii_lowercase());
        let slots = style.grammar().iter().flat_map(|(_, it)| it.production().right());
        let stems = of_types.map(Box::from).chain(slots.map(|slot| slot.name().into()));
        let mut used = Self { last_numbers: stems.map(|stem| (stem, 0)).collect() };
        let names = system.graph().records().filter_map(|edge| edge.name().given());
        names.for_each(|name| used.insert(name));
        used
    }

    pub(crate) fn insert(&mut self, name: &str) {
        self.raise(name, 1);
        if let Some((stem, digits)) = name.rsplit_once('-')
            && let Ok(number) = digits.parse()
        {
            self.raise(stem, number);
        }
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        let numbered = name.rsplit_once('-').and_then(|(stem, it)| Some((stem, it.parse().ok()?)));
        self.last_number(name) > 0
            || numbered.is_some_and(|(stem, number): (_, u64)| number <= self.last_number(stem))
    }

    /// Names for all that `action` can name, which neither `graph` nor the history has.
    pub(crate) fn fresh(&self, style: &Style, graph: &Graph, action: Action) -> Vec<String> {
        let mut names = Vec::new();
        for stem in stems(style, action) {
            let name = |number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") };
            let is_free = |it: &String| graph.record_named(it).is_none() && !names.contains(it);
            let free = (self.last_number(&stem) + 1..).map(name).find(is_free);
            names.extend(free);
        }
        names
    }

    /// 0 if the stem is free, and 1 if only the stem itself was used.
    pub(crate) fn last_number(&self, stem: &str) -> u64 {
        self.last_numbers.get(stem).copied().unwrap_or(0)
    }

    fn raise(&mut self, stem: &str, number: u64) {
        if let Some(last) = self.last_numbers.get_mut(stem)
            && number.saturating_sub(*last) <= MAX_LEAP
        {
            *last = number.max(*last);
        }
    }
}

/// A production's edges are named as its right side names them, and a rule's after their types.
fn stems(style: &Style, action: Action) -> Vec<String> {
    match action {
        Action::Apply(id) => {
            let slots = style.grammar().production(id).into_iter().flat_map(|it| it.right());
            slots.map(|slot| slot.name().into()).collect()
        }
        Action::Rewrite(id) => {
            let types = style.rules().get(id).into_iter().flat_map(|rule| rule.nameable());
            types.map(|ty| style.types().edge_type_name(ty).to_ascii_lowercase()).collect()
        }
        Action::Fold => Vec::new(),
    }
}
