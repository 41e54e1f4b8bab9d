//! The keys of Secrets and ConfigMaps, and the kinds that make a Secret.

use std::collections::BTreeSet;

use super::kind::Kind;
use super::object::Part;
use super::reader::Reader;
use crate::problem::Result;
use crate::yaml::{Field, Keys};

/// With this annotation, a SealedSecret adds to a Secret and does not replace it.
const PATCHED: &str = "sealedsecrets.bitnami.com/patch";

/// An annotation or a label that starts like one of these asks a controller to add keys.
const FILLED_IN_BY: [&str; 7] = [
    PATCHED,
    "kubernetes.io/service-account.name",
    "service.beta.openshift.io/inject-cabundle",
    "config.openshift.io/inject-trusted-cabundle",
    "replicator.v1.mittwald.de/replicate-from",
    "secret-generator.v1.mittwald.de/",
    "reflector.v1.k8s.emberstack.com/reflects",
];

impl Reader<'_> {
    pub(super) fn data(&mut self, sections: [&'static str; 2]) -> Result<()> {
        let keys = keys_of(sections.map(|section| self.manifest.get(section)))?;
        let is_token =
            self.manifest.get("type")?.text()? == Some("kubernetes.io/service-account-token");
        let is_filled_in =
            self.marks()?.any(|it| FILLED_IN_BY.iter().any(|by| it.name.starts_with(by)));
        self.object.parts = Part::all_known(keys).filter(|_| !is_token && !is_filled_in);
        Ok(())
    }

    pub(super) fn external_secret(&mut self, spec: Field<'_>) -> Result<()> {
        self.fetched_secret(spec, self.own_name()?)
    }

    pub(super) fn cluster_external_secret(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("externalSecretName externalSecretSpec", "externalSecretMetadata")
            .refuse_near_misses(spec)?;
        let name = spec.get("externalSecretName")?;
        let name = if name.text()?.is_some() { name } else { self.own_name()? };
        self.fetched_secret(spec.get("externalSecretSpec")?, name)?;
        self.object.spreads = std::mem::take(&mut self.object.makes);
        Ok(())
    }

    /// `default` names the Secret if its `target` does not.
    fn fetched_secret(&mut self, spec: Field<'_>, default: Field<'_>) -> Result<()> {
        Keys::new("target data dataFrom", "").refuse_near_misses(spec)?;
        let target = spec.get("target")?;
        Keys::new("name template creationPolicy", "deletionPolicy").refuse_near_misses(target)?;
        let policy = target.get("creationPolicy")?.text()?;
        if policy == Some("None") {
            return Ok(());
        }
        let mut keys = BTreeSet::new();
        for entry in spec.get("data")?.items()? {
            keys.extend(entry.get("secretKey")?.text()?.map(|key| Part::Key(key.to_owned())));
        }
        let template = target.get("template")?;
        let templated = keys_of([template.get("data")])?;
        let is_replaced =
            !templated.is_empty() && template.get("mergePolicy")?.text()? != Some("Merge");
        if is_replaced {
            keys.clear();
        }
        keys.extend(templated);
        // `Merge` adds to a Secret that comes from elsewhere.
        let is_listed = policy != Some("Merge")
            && template.get("templateFrom")?.items()?.next().is_none()
            && (is_replaced || spec.get("dataFrom")?.items()?.next().is_none());
        let name = target.get("name")?;
        let name = if name.text()?.is_some() { name } else { default };
        self.make(Kind::Secret, name, is_listed.then_some(keys))
    }

    pub(super) fn sealed_secret(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("encryptedData", "").refuse_near_misses(spec)?;
        let is_patch = self.marks()?.any(|it| it.name == PATCHED);
        let keys = keys_of([spec.get("encryptedData"), spec.at(&["template", "data"])])?;
        // The oldest form seals all the keys in one value.
        let is_listed = !is_patch && spec.get("data")?.is_null();
        self.make(Kind::Secret, self.own_name()?, is_listed.then_some(keys))
    }

    /// The Secrets Store driver copies what it mounts into these.
    pub(super) fn secret_provider(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("secretObjects", "").refuse_near_misses(spec)?;
        for secret in spec.get("secretObjects")?.items()? {
            let mut keys = BTreeSet::new();
            for entry in secret.get("data")?.items()? {
                keys.extend(entry.get("key")?.text()?.map(|key| Part::Key(key.to_owned())));
            }
            self.make(Kind::Secret, secret.get("secretName")?, Some(keys))?;
        }
        Ok(())
    }

    /// The keys are whatever Vault holds.
    pub(super) fn vault_secret(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("destination", "").refuse_near_misses(spec)?;
        self.make(Kind::Secret, spec.at(&["destination", "name"])?, None)
    }

    pub(super) fn trust_bundle(&mut self, spec: Field<'_>) -> Result<()> {
        for (key, kind) in [("configMap", Kind::ConfigMap), ("secret", Kind::Secret)] {
            if !spec.at(&["target", key])?.is_null() {
                self.make(kind, self.own_name()?, None)?;
            }
        }
        self.object.spreads = std::mem::take(&mut self.object.makes);
        Ok(())
    }

    pub(super) fn certificate(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("secretName", "").refuse_near_misses(spec)?;
        let keys = ["tls.crt", "tls.key", "ca.crt"].map(|key| Part::Key(key.to_owned()));
        let is_listed =
            spec.get("keystores")?.is_null() && spec.get("additionalOutputFormats")?.is_null();
        self.make(Kind::Secret, spec.get("secretName")?, is_listed.then(|| keys.into()))
    }
}

impl<'a> Reader<'a> {
    fn own_name(&self) -> Result<Field<'a>> {
        self.manifest.at(&["metadata", "name"])
    }
}

fn keys_of<const N: usize>(sections: [Result<Field<'_>>; N]) -> Result<BTreeSet<Part>> {
    let mut keys = BTreeSet::new();
    for section in sections {
        keys.extend(section?.entries()?.map(|entry| Part::Key(entry.name.to_owned())));
    }
    Ok(keys)
}
