//! Finding the rows of a world that may fit an atom, by indexes that are built on demand.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use adr_graph::EdgeType;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::world::{Mask, Value, World, mask};
use crate::formula::expr::Guard;

#[derive(Debug, Default)]
pub(super) struct Indexes {
    /// By type, stratum and the tentacles looked up: where the rows with each hash are in `rows`.
    buckets: FxHashMap<(EdgeType, usize, Mask), FxHashMap<u64, Range<u32>>>,
    pub(super) rows: Vec<u32>,
}

/// Some rows that may fit, as a range of [`Indexes::rows`].
pub(super) struct Bucket {
    pub(super) places: Range<u32>,
    /// Whether a value that the atom asks for, or the one that these rows have there, is not known.
    pub(super) is_vague: bool,
}

impl Indexes {
    /// `values` has those of the guard's variables that it does not bind.
    pub(super) fn find(
        &mut self,
        world: &World,
        guard: &Guard,
        values: &[Value],
    ) -> SmallVec<[Bucket; 2]> {
        let table = world.table(guard.ty);
        let asked = mask(guard.args.iter().map(|var| !guard.binds.contains(var)));
        let known = asked & mask(guard.args.iter().map(|&var| values[var].is_known()));
        let buckets = table.strata.iter().enumerate().filter_map(|(stratum, (has, members))| {
            let used = known & has;
            let index = self.buckets.entry((guard.ty, stratum, used)).or_insert_with(|| {
                let key = |&row: &u32| (digest(table.values(row).iter().copied(), used), row);
                let mut sorted: Vec<(u64, u32)> = members.iter().map(key).collect();
                sorted.sort_unstable();
                let buckets = sorted.chunk_by(|a, b| a.0 == b.0).map(|same| {
                    let start = self.rows.len() as u32;
                    self.rows.extend(same.iter().map(|it| it.1));
                    (same[0].0, start..self.rows.len() as u32)
                });
                buckets.collect()
            });
            let places = index.get(&digest(guard.args.iter().map(|&var| values[var]), used))?;
            Some(Bucket { places: places.clone(), is_vague: used != asked })
        });
        buckets.collect()
    }
}

/// Equal digests prove nothing: each row is compared again by [`fit`].
fn digest(values: impl Iterator<Item = Value>, used: Mask) -> u64 {
    let mut hasher = FxHasher::default();
    let values = values.zip(0..Mask::BITS).filter(|(_, bit)| used >> bit & 1 == 1);
    values.for_each(|(value, _)| value.hash(&mut hasher));
    hasher.finish()
}

/// Binds the guard's variables to a row, and says whether the row fits, if that is certain.
pub(super) fn fit(guard: &Guard, row: &[Value], values: &mut [Value]) -> Option<bool> {
    let mut is_certain = true;
    for (position, (&var, &value)) in guard.args.iter().zip(row).enumerate() {
        if guard.binds.contains(&var) && !guard.args[..position].contains(&var) {
            values[var] = value;
            continue;
        }
        match values[var].equals(value) {
            Some(false) => return Some(false),
            verdict => is_certain &= verdict.is_some(),
        }
    }
    is_certain.then_some(true)
}
