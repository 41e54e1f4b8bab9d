//! The kinds of object, and what the API reference says of the built-in ones.

use std::fmt;
use std::sync::Arc;

use crate::yaml::Keys;

/// A kind of object. It displays as its name in a manifest.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Deployment,
    StatefulSet,
    DaemonSet,
    ReplicaSet,
    ReplicationController,
    Job,
    CronJob,
    Pod,
    Service,
    Ingress,
    ConfigMap,
    Secret,
    PersistentVolumeClaim,
    ServiceAccount,
    /// Any other. One that has a built-in kind's name is `Name.group`, as `kubectl` spells it.
    Other(Arc<str>),
}

use Kind::*;

/// Each kind with its name and `kubectl`'s short name.
static NAMES: [(Kind, &str, Option<&str>); 14] = [
    (Deployment, "Deployment", Some("deploy")),
    (StatefulSet, "StatefulSet", Some("sts")),
    (DaemonSet, "DaemonSet", Some("ds")),
    (ReplicaSet, "ReplicaSet", Some("rs")),
    (ReplicationController, "ReplicationController", Some("rc")),
    (Job, "Job", None),
    (CronJob, "CronJob", Some("cj")),
    (Pod, "Pod", Some("po")),
    (Service, "Service", Some("svc")),
    (Ingress, "Ingress", Some("ing")),
    (ConfigMap, "ConfigMap", Some("cm")),
    (Secret, "Secret", None),
    (PersistentVolumeClaim, "PersistentVolumeClaim", Some("pvc")),
    (ServiceAccount, "ServiceAccount", Some("sa")),
];

const BUILT_IN_GROUPS: [&str; 6] = ["", "apps", "batch", "core", "extensions", "networking.k8s.io"];

/// The group of an `apiVersion`, which is empty for the core.
pub(super) fn group_of(api_version: Option<&str>) -> &str {
    api_version.and_then(|version| version.split_once('/')).map_or("", |(group, _)| group)
}

impl Kind {
    /// A custom resource may have a built-in kind's name, as Knative's `Service` does, so the API
    /// group counts too.
    pub(super) fn new(name: &str, group: &str) -> Self {
        match NAMES.iter().find(|(_, known, _)| *known == name) {
            Some((kind, ..)) if BUILT_IN_GROUPS.contains(&group) => kind.clone(),
            Some(_) => Other(format!("{name}.{group}").into()),
            None => Other(name.into()),
        }
    }

    /// A built-in kind as a person types it: in any case, or by its short name.
    pub(super) fn of_argument(word: &str) -> Option<Self> {
        let is_word = |name: &str| name.eq_ignore_ascii_case(word);
        let found =
            NAMES.iter().find(|(_, name, short)| is_word(name) || short.is_some_and(is_word));
        found.map(|(kind, ..)| kind.clone())
    }

    pub(super) fn built_in_names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|&(_, name, _)| name)
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Other(name) => name,
            _ => NAMES.iter().find(|(kind, ..)| kind == self).map_or("", |&(_, name, _)| name),
        }
    }

    /// The style's edge type for an object of this kind, and that of the placeholder for one.
    pub(super) fn edge_types(&self) -> (&'static str, &'static str) {
        match self {
            Service => ("Service", "NoService"),
            Ingress => ("Ingress", "k8s-NoObject"),
            ConfigMap => ("ConfigMap", "NoConfigMap"),
            Secret => ("Secret", "NoSecret"),
            PersistentVolumeClaim => ("Claim", "NoClaim"),
            ServiceAccount => ("ServiceAccount", "NoServiceAccount"),
            Other(_) => ("k8s-Object", "k8s-NoObject"),
            _ => ("Workload", "k8s-NoObject"),
        }
    }

    /// The way from a built-in workload to its pods' `metadata` and `spec`.
    pub(super) fn pod_path(&self) -> Option<&'static [&'static str]> {
        match self {
            Pod => Some(&[]),
            CronJob => Some(&["spec", "jobTemplate", "spec", "template"]),
            Deployment | StatefulSet | DaemonSet | ReplicaSet | ReplicationController | Job => {
                Some(&["spec", "template"])
            }
            _ => None,
        }
    }

    /// The keys at the top of a manifest, if they are known.
    pub(super) fn keys(&self) -> Option<Keys> {
        Some(match self {
            ConfigMap => Keys::new("apiVersion kind metadata data binaryData", "immutable"),
            Secret => Keys::new("apiVersion kind metadata data stringData type", "immutable")
                .holding_secrets(),
            ServiceAccount => Keys::new(
                "apiVersion kind metadata imagePullSecrets",
                "automountServiceAccountToken secrets",
            ),
            Other(_) => return None,
            _ => Keys::new("apiVersion kind metadata spec", "status"),
        })
    }

    /// The keys of `spec`, unless it is a pod's or there is none.
    pub(super) fn spec_keys(&self) -> Option<Keys> {
        Some(match self {
            Deployment => Keys::new(
                "selector template replicas",
                "strategy minReadySeconds revisionHistoryLimit paused progressDeadlineSeconds",
            ),
            StatefulSet => Keys::new(
                "selector template replicas serviceName ordinals volumeClaimTemplates",
                "updateStrategy podManagementPolicy revisionHistoryLimit minReadySeconds
                 persistentVolumeClaimRetentionPolicy",
            ),
            DaemonSet => Keys::new(
                "selector template",
                "updateStrategy minReadySeconds revisionHistoryLimit",
            ),
            ReplicaSet | ReplicationController => {
                Keys::new("selector template replicas", "minReadySeconds")
            }
            Job => Keys::new(
                "selector template completions completionMode",
                "parallelism backoffLimit suspend activeDeadlineSeconds ttlSecondsAfterFinished
                 manualSelector podFailurePolicy successPolicy backoffLimitPerIndex maxFailedIndexes
                 podReplacementPolicy managedBy",
            ),
            CronJob => Keys::new(
                "jobTemplate",
                "schedule timeZone concurrencyPolicy startingDeadlineSeconds suspend
                 successfulJobsHistoryLimit failedJobsHistoryLimit",
            ),
            Service => Keys::new(
                "selector ports type clusterIP",
                "clusterIPs externalIPs externalName ipFamilies ipFamilyPolicy sessionAffinity
                 sessionAffinityConfig loadBalancerIP loadBalancerClass loadBalancerSourceRanges
                 externalTrafficPolicy internalTrafficPolicy healthCheckNodePort
                 publishNotReadyAddresses allocateLoadBalancerNodePorts trafficDistribution",
            ),
            Ingress => Keys::new("rules tls defaultBackend backend", "ingressClassName"),
            PersistentVolumeClaim => Keys::new(
                "",
                "accessModes resources selector storageClassName volumeMode volumeName dataSource
                 dataSourceRef volumeAttributesClassName",
            ),
            Pod | ConfigMap | Secret | ServiceAccount | Other(_) => return None,
        })
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
