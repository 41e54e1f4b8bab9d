//! The labels on a workload's pods: those in its template, and those that the cluster adds.

use super::pod::{Labels, Pods};
use crate::problem::Result;
use crate::yaml::Field;

/// A label's key, and as much of its value as all the pods of a workload have in common.
pub(super) type Token<'a> = (&'a str, &'a str);

/// The value that the cluster gives a label.
#[derive(Clone, Copy)]
enum Value {
    /// A hash, a uid or a zone: the files do not say, so any value may be right.
    Unknown,
    /// The workload's name.
    Name,
    /// The pod's ordinal.
    Ordinal,
    /// The workload's name, a hyphen and the pod's ordinal.
    PodName,
}

const JOBS: &[&str] = &["Job", "CronJob"];
const EVERY_KIND: &[&str] = &[];

/// The labels that the cluster adds, and the kinds whose pods get them.
const SUPPLIED: [(&str, Value, &[&str]); 16] = [
    ("pod-template-hash", Value::Unknown, &["Deployment"]),
    ("pod-template-generation", Value::Unknown, &["DaemonSet"]),
    ("controller-revision-hash", Value::Unknown, &["StatefulSet", "DaemonSet", "CloneSet"]),
    ("statefulset.kubernetes.io/pod-name", Value::PodName, &["StatefulSet"]),
    ("apps.kubernetes.io/pod-index", Value::Ordinal, &["StatefulSet"]),
    ("job-name", Value::Name, &["Job"]),
    ("batch.kubernetes.io/job-name", Value::Name, &["Job"]),
    ("controller-uid", Value::Unknown, JOBS),
    ("batch.kubernetes.io/controller-uid", Value::Unknown, JOBS),
    ("batch.kubernetes.io/job-completion-index", Value::Ordinal, JOBS),
    ("topology.kubernetes.io/zone", Value::Unknown, EVERY_KIND),
    ("topology.kubernetes.io/region", Value::Unknown, EVERY_KIND),
    // A Rollout may take its pods from a Deployment.
    ("rollouts-pod-template-hash", Value::Unknown, &["Rollout", "Deployment"]),
    ("deploymentconfig", Value::Name, &["DeploymentConfig"]),
    ("deployment", Value::Unknown, &["DeploymentConfig"]),
    ("serving.knative.dev/service", Value::Name, &["Service"]),
];

pub(super) fn read(field: Field<'_>) -> Result<Labels> {
    let label = |entry: Field<'_>| Ok((entry.name.into(), entry.text()?.unwrap_or("").into()));
    field.entries()?.map(label).collect()
}

/// Whether some pod of the workload has the label.
pub(super) fn carries(pods: &Pods, key: &str, value: &str) -> bool {
    if let Some(written) = pods.labels.get(key) {
        return written == value;
    }
    supplied_to(pods).any(|(supplied, rule)| {
        supplied == key
            && match rule {
                Value::Unknown => true,
                Value::Name => value == pods.workload.name,
                Value::Ordinal => pods.has_ordinal(value),
                Value::PodName => (value.rsplit_once('-')).is_some_and(|(name, ordinal)| {
                    name == pods.workload.name && pods.has_ordinal(ordinal)
                }),
            }
    })
}

/// The token of a label. A workload that [`carries`] the label has it among its [`tokens`].
pub(super) fn token<'a>(key: &'a str, value: &'a str) -> Token<'a> {
    match SUPPLIED.iter().find(|(supplied, ..)| *supplied == key).map(|&(_, rule, _)| rule) {
        Some(Value::Unknown | Value::Ordinal) => (key, ""),
        Some(Value::PodName) => (key, value.rsplit_once('-').map_or(value, |(name, _)| name)),
        Some(Value::Name) | None => (key, value),
    }
}

/// The tokens of a workload, sorted, one for each key.
pub(super) fn tokens(pods: &Pods) -> Vec<Token<'_>> {
    let supplied = supplied_to(pods).filter(|(key, _)| !pods.labels.contains_key(*key));
    let supplied = supplied.map(|(key, rule)| match rule {
        Value::Unknown | Value::Ordinal => (key, ""),
        Value::Name | Value::PodName => (key, pods.workload.name.as_str()),
    });
    let written = pods.labels.iter().map(|(key, value)| token(key, value));
    let mut tokens: Vec<_> = written.chain(supplied).collect();
    tokens.sort_unstable();
    tokens
}

pub(super) fn has_key(pods: &Pods, key: &str) -> bool {
    pods.labels.contains_key(key) || supplied_to(pods).any(|(supplied, _)| supplied == key)
}

/// A custom kind with a built-in one's name labels its pods as that one does.
fn supplied_to(pods: &Pods) -> impl Iterator<Item = (&'static str, Value)> {
    let kind = pods.workload.kind.name().split('.').next().unwrap_or_default();
    let applies = move |kinds: &[&str]| kinds == EVERY_KIND || kinds.contains(&kind);
    SUPPLIED.into_iter().filter(move |(.., kinds)| applies(kinds)).map(|(key, rule, _)| (key, rule))
}
