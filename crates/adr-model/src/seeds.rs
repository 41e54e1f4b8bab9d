//! Running a property on many seeds.

use std::collections::BTreeMap;

use crate::Generator;

/// Runs `property` on the seeds below `count`, and prints the seed if it panics.
///
/// `ADR_SEEDS` overrides the count, and `ADR_SEED` picks one seed.
pub fn for_each_seed(count: u64, mut property: impl FnMut(&mut Generator)) {
    let seeds = match setting("ADR_SEED") {
        Some(seed) => seed..=seed,
        None => 0..=setting("ADR_SEEDS").unwrap_or(count).saturating_sub(1),
    };
    for seed in seeds {
        let _reporter = Reporter(seed);
        property(&mut Generator::new(seed));
    }
}

/// Like [`for_each_seed`], but each seed runs twice: in the paper's language, and then in the
/// [extended](Generator::extended) one.
pub fn in_both_languages(count: u64, mut property: impl FnMut(&mut Generator)) {
    for_each_seed(count, |random| {
        property(&mut random.clone());
        property(random.extended());
    });
}

/// Like [`for_each_seed`], but each seed runs twice: in the paper's language, and then with
/// [everything](Generator::everything).
pub fn with_and_without_everything(count: u64, mut property: impl FnMut(&mut Generator)) {
    for_each_seed(count, |random| {
        property(&mut random.clone());
        property(random.everything());
    });
}

/// Counts the kinds of case that a property met, so that a test can show it is not vacuous.
#[derive(Debug, Default)]
pub struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    /// Counts one case of a kind, if it `happened`.
    pub fn count(&mut self, kind: &'static str, happened: bool) {
        *self.0.entry(kind).or_default() += usize::from(happened);
    }

    /// Panics unless each kind happened `least` times. A run of chosen seeds is let off.
    #[track_caller]
    pub fn assert_each_at_least(&self, least: usize) {
        println!("{:?}", self.0);
        if setting("ADR_SEED").or(setting("ADR_SEEDS")).is_none() {
            let enough = !self.0.is_empty() && self.0.values().all(|&count| count >= least);
            assert!(enough, "each kind of case should occur {least} times: {:?}", self.0);
        }
    }
}

struct Reporter(u64);

impl Drop for Reporter {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("run this case alone with ADR_SEED={}", self.0);
        }
    }
}

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a number, not `{text}`")))
}
