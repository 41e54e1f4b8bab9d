//! What is worked out from a grammar before any graph is seen. Each stage reads the one before it.

pub(crate) mod analysis;
pub(crate) mod distance;
pub(crate) mod normal;
pub(crate) mod plan;

use self::analysis::Analysis;
use self::normal::Normal;
use self::plan::Plan;

/// A grammar through all the stages.
#[derive(Clone, Debug)]
pub(crate) struct Compiled {
    pub(crate) analysis: Analysis,
    pub(crate) normal: Normal,
    pub(crate) plan: Plan,
}

impl Compiled {
    pub(crate) fn new(analysis: Analysis) -> Self {
        let normal = Normal::new(&analysis);
        let plan = Plan::new(&normal);
        Self { analysis, normal, plan }
    }
}
