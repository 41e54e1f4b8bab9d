//! Objects that exist although no file holds them.

use std::collections::HashMap;

use super::id::Id;
use super::kind::Kind;
use super::object::Objects;
use super::pod::Pods;
use crate::hint::did_you_mean;
use crate::problem::{Problem, Result, code};

/// What a cluster has: in one namespace, or in each.
static BUILT_IN: [(Kind, Option<&str>, &str); 5] = [
    (Kind::ServiceAccount, None, "default"),
    (Kind::ConfigMap, None, "kube-root-ca.crt"),
    (Kind::ConfigMap, None, "openshift-service-ca.crt"),
    (Kind::ConfigMap, Some("kube-system"), "extension-apiserver-authentication"),
    (Kind::Service, Some("default"), "kubernetes"),
];

/// An object that the user says is created at run time.
#[derive(Clone, Debug)]
pub(super) struct Provided {
    kind: Kind,
    namespace: Option<String>,
    name: String,
}

impl Provided {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let refuse = |cause: &str| Problem::new(format!("cannot provide {}: {cause}", code(text)));
        let parts: Vec<_> = text.split('/').map(str::trim).collect();
        let (kind, namespace, name) = match parts[..] {
            [kind, name] if !parts.contains(&"") => (kind, None, name),
            [kind, namespace, name] if !parts.contains(&"") => (kind, Some(namespace), name),
            _ => return Err(refuse("write `Kind/name` or `Kind/namespace/name`")),
        };
        let known = || Kind::built_in_names();
        let kind = match (Kind::of_argument(kind), did_you_mean(kind, known())) {
            (Some(kind), _) => kind,
            (None, Some(hint)) => return Err(refuse(&hint)),
            (None, None) if kind.starts_with(char::is_uppercase) => Kind::new(kind, ""),
            (None, None) => {
                let known = known().collect::<Vec<_>>().join(", ");
                return Err(refuse(&format!("spell the kind as a manifest does, such as {known}")));
            }
        };
        Ok(Self { kind, namespace: namespace.map(str::to_owned), name: name.to_owned() })
    }

    pub(super) fn covers(&self, id: &Id) -> bool {
        (&self.kind, &self.name) == (&id.kind, &id.name)
            && self.namespace.as_ref().is_none_or(|namespace| *namespace == id.namespace)
    }

    pub(super) fn id(&self, default_namespace: &str) -> Id {
        let namespace = self.namespace.as_deref().unwrap_or(default_namespace).to_owned();
        Id { kind: self.kind.clone(), namespace, name: self.name.clone() }
    }
}

/// What the cluster creates for a set of objects.
pub(super) struct Cluster<'a> {
    /// A StatefulSet's pod gets the claim `template-set-ordinal`. The key is all but the ordinal.
    claims: HashMap<(&'a str, String), &'a Pods>,
}

impl<'a> Cluster<'a> {
    pub(super) fn new(objects: &'a Objects) -> Self {
        let mut claims = HashMap::new();
        for pods in objects.values().flat_map(|object| &object.pods) {
            let id = &pods.workload;
            for template in &pods.claim_templates {
                claims.insert((id.namespace.as_str(), format!("{template}-{}", id.name)), pods);
            }
        }
        Self { claims }
    }

    pub(super) fn supplies(&self, id: &Id) -> bool {
        if id.kind == Kind::PersistentVolumeClaim {
            let Some((stem, ordinal)) = id.name.rsplit_once('-') else { return false };
            let pods = self.claims.get(&(id.namespace.as_str(), stem.to_owned()));
            return pods.is_some_and(|pods| pods.has_ordinal(ordinal));
        }
        BUILT_IN.iter().any(|(kind, namespace, name)| {
            (kind, *name) == (&id.kind, &id.name)
                && namespace.is_none_or(|only| only == id.namespace)
        })
    }
}
