//! A workload's pods, as far as selectors and claims can tell them apart.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::id::Id;
use super::kind::Kind;
use crate::problem::Result;
use crate::yaml::Field;

pub(super) type Labels = BTreeMap<String, String>;

/// The pods of one template.
pub(super) struct Pods {
    /// What has the template.
    pub(super) workload: Id,
    pub(super) labels: Labels,
    /// The numbers of a StatefulSet's pods, or of an indexed Job's.
    pub(super) ordinals: Range<u32>,
    /// The names of a StatefulSet's `volumeClaimTemplates`.
    pub(super) claim_templates: BTreeSet<String>,
}

impl Pods {
    pub(super) fn new(workload: Id) -> Self {
        Self { workload, labels: Labels::new(), ordinals: 0..0, claim_templates: BTreeSet::new() }
    }

    /// Whether `text` is one of the ordinals, spelt as the cluster spells it.
    pub(super) fn has_ordinal(&self, text: &str) -> bool {
        text.parse().is_ok_and(|n: u32| self.ordinals.contains(&n) && n.to_string() == text)
    }

    pub(super) fn read_controller(&mut self, spec: Field<'_>) -> Result<()> {
        if self.workload.kind.name().starts_with("StatefulSet") {
            let start = spec.at(&["ordinals", "start"])?.number()?.unwrap_or(0);
            // Without `replicas`, an autoscaler may set any number.
            let replicas = spec.get("replicas")?.number()?.unwrap_or(u32::MAX);
            self.ordinals = start..start.saturating_add(replicas);
        }
        for template in spec.get("volumeClaimTemplates")?.items()? {
            let name = template.at(&["metadata", "name"])?.text()?;
            self.claim_templates.extend(name.map(str::to_owned));
        }
        let job = match self.workload.kind {
            Kind::Job => spec,
            Kind::CronJob => spec.at(&["jobTemplate", "spec"])?,
            _ => return Ok(()),
        };
        if job.get("completionMode")?.text()? == Some("Indexed") {
            self.ordinals = 0..job.get("completions")?.number()?.unwrap_or(1);
        }
        Ok(())
    }
}
