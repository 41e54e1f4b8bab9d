//! Reads a pod template: its labels, its ports, and all that its spec names.

use std::collections::HashMap;

use super::id::Id;
use super::kind::Kind;
use super::labels;
use super::object::{Demand, Part, Role};
use super::pod::Pods;
use super::reader::Reader;
use super::routes::port_name;
use crate::problem::Result;
use crate::yaml::{Field, Keys};

const TEMPLATE_KEYS: Keys = Keys::new("metadata spec", "apiVersion kind");
const TEMPLATE_METADATA_KEYS: Keys = Keys::new(
    "labels",
    "name namespace generateName annotations creationTimestamp finalizers ownerReferences",
);
const POD_KEYS: Keys = Keys::new(
    "containers initContainers ephemeralContainers volumes imagePullSecrets serviceAccountName
    serviceAccount resources",
    "automountServiceAccountToken restartPolicy securityContext terminationGracePeriodSeconds
    activeDeadlineSeconds nodeSelector nodeName affinity tolerations schedulerName runtimeClassName
    priorityClassName priority preemptionPolicy overhead os topologySpreadConstraints readinessGates
    schedulingGates resourceClaims hostname hostnameOverride setHostnameAsFQDN subdomain hostAliases
    dnsConfig dnsPolicy hostNetwork hostPID hostIPC hostUsers shareProcessNamespace
    enableServiceLinks",
);
const CONTAINER_KEYS: Keys = Keys::new(
    "name env envFrom ports resources volumeMounts volumeDevices livenessProbe readinessProbe
    startupProbe lifecycle",
    "image command args imagePullPolicy securityContext workingDir resizePolicy restartPolicy
    restartPolicyRules terminationMessagePath terminationMessagePolicy stdin stdinOnce tty
    targetContainerName",
);
const VOLUME_KEYS: Keys = Keys::new(
    "name secret configMap persistentVolumeClaim projected",
    "emptyDir hostPath downwardAPI ephemeral csi image nfs iscsi fc rbd cephfs cinder flexVolume
    flocker glusterfs gitRepo azureDisk azureFile awsElasticBlockStore gcePersistentDisk
    photonPersistentDisk portworxVolume quobyte scaleIO storageos vsphereVolume",
);
const PROJECTION_KEYS: Keys = Keys::new(
    "secret configMap",
    "downwardAPI serviceAccountToken clusterTrustBundle podCertificate",
);
const VARIABLE_KEYS: Keys = Keys::new("valueFrom", "name value").holding_secrets();
const VALUE_FROM_KEYS: Keys =
    Keys::new("secretKeyRef configMapKeyRef fileKeyRef", "fieldRef resourceFieldRef");
const PORT_KEYS: Keys = Keys::new("name protocol", "containerPort hostPort hostIP");
const MOUNT_KEYS: Keys = Keys::new(
    "name subPath",
    "mountPath devicePath readOnly recursiveReadOnly mountPropagation subPathExpr",
);
const CLAIM_KEYS: Keys = Keys::new("resourceClaimName resourceClaimTemplateName", "name source");
const ITEM_KEYS: Keys = Keys::new("key", "path mode");
const ENV_FROM_KEYS: Keys = Keys::new("secretRef configMapRef", "prefix");
const MENTION_KEYS: Keys =
    Keys::new("name secretName claimName optional key items", "defaultMode readOnly shareName");

/// The ways from a container to something that may name one of its ports.
const PROBES: [&[&str]; 5] = [
    &["livenessProbe"],
    &["readinessProbe"],
    &["startupProbe"],
    &["lifecycle", "postStart"],
    &["lifecycle", "preStop"],
];

/// Where a kind of volume, or a part of a container, names an object: the way to a mapping that
/// may have `optional`, and the key of the name in it.
type Mention = (&'static [&'static str], &'static str, Kind);

static IN_ENV: [Mention; 2] = [
    (&["valueFrom", "secretKeyRef"], "name", Kind::Secret),
    (&["valueFrom", "configMapKeyRef"], "name", Kind::ConfigMap),
];

static IN_ENV_FROM: [Mention; 2] =
    [(&["secretRef"], "name", Kind::Secret), (&["configMapRef"], "name", Kind::ConfigMap)];

static IN_PROJECTION: [Mention; 2] =
    [(&["secret"], "name", Kind::Secret), (&["configMap"], "name", Kind::ConfigMap)];

static IN_VOLUME: [Mention; 12] = [
    (&["secret"], "secretName", Kind::Secret),
    (&["configMap"], "name", Kind::ConfigMap),
    (&["persistentVolumeClaim"], "claimName", Kind::PersistentVolumeClaim),
    (&["csi", "nodePublishSecretRef"], "name", Kind::Secret),
    (&["azureFile"], "secretName", Kind::Secret),
    (&["cephfs", "secretRef"], "name", Kind::Secret),
    (&["cinder", "secretRef"], "name", Kind::Secret),
    (&["flexVolume", "secretRef"], "name", Kind::Secret),
    (&["iscsi", "secretRef"], "name", Kind::Secret),
    (&["rbd", "secretRef"], "name", Kind::Secret),
    (&["scaleIO", "secretRef"], "name", Kind::Secret),
    (&["storageos", "secretRef"], "name", Kind::Secret),
];

/// The volumes whose files are the keys of one Secret or ConfigMap.
type KeyedVolumes<'f> = HashMap<&'f str, Id>;

impl Reader<'_> {
    pub(super) fn pods(&mut self, template: Field<'_>, mut pods: Pods) -> Result<()> {
        let (metadata, spec) = (template.get("metadata")?, template.get("spec")?);
        if self.id.kind != Kind::Pod {
            self.check(TEMPLATE_KEYS, template)?;
            self.check(TEMPLATE_METADATA_KEYS, metadata)?;
        }
        pods.labels = labels::read(metadata.get("labels")?)?;
        self.check(POD_KEYS, spec)?;
        let account = spec.get("serviceAccountName")?;
        let account = if account.text()?.is_some() { account } else { spec.get("serviceAccount")? };
        self.refer(Role::Uses, Kind::ServiceAccount, account)?;
        self.pull_secrets(Role::Uses, spec)?;
        for claim in spec.get("resourceClaims")?.items()? {
            self.check(CLAIM_KEYS, claim)?;
            for (key, kind) in [
                ("resourceClaimName", "ResourceClaim"),
                ("resourceClaimTemplateName", "ResourceClaimTemplate"),
            ] {
                self.refer(Role::Needs, Kind::new(kind, ""), claim.get(key)?)?;
            }
        }
        let mut containers = Vec::new();
        for list in ["initContainers", "containers", "ephemeralContainers"] {
            containers.extend(spec.get(list)?.items()?);
        }
        for &container in &containers {
            self.check(CONTAINER_KEYS, container)?;
            // The image is not kept. It is read because it may be all that a template fills in.
            container.get("image")?.text()?;
            self.environment(container)?;
            self.ports(container)?;
        }
        let keyed = self.volumes(spec, &pods)?;
        containers.into_iter().try_for_each(|container| self.mounts(container, &keyed))?;
        if self.object.pods.is_empty() {
            self.requests(spec)?;
        }
        self.object.pods.push(pods);
        Ok(())
    }

    fn offer(&mut self, part: Part) {
        if let Some(parts) = &mut self.object.parts {
            parts.insert(part);
        }
    }

    fn demand_own(&mut self, part: Part, name: Field<'_>) {
        if self.object.parts.is_some() {
            self.demand(Demand::Own(part), name.place);
        }
    }

    fn environment(&mut self, container: Field<'_>) -> Result<()> {
        for variable in container.get("env")?.items()? {
            self.check(VARIABLE_KEYS, variable)?;
            self.check(VALUE_FROM_KEYS, variable.get("valueFrom")?)?;
            self.mentions(variable, &IN_ENV)?;
            let volume = variable.at(&["valueFrom", "fileKeyRef", "volumeName"])?;
            if let Some(name) = volume.text()? {
                self.demand_own(Part::Volume(name.to_owned()), volume);
            }
        }
        for source in container.get("envFrom")?.items()? {
            self.check(ENV_FROM_KEYS, source)?;
            self.mentions(source, &IN_ENV_FROM)?;
        }
        Ok(())
    }

    fn ports(&mut self, container: Field<'_>) -> Result<()> {
        let own = container.get("name")?.text()?.unwrap_or_default();
        let own = |name: &str| Part::ContainerPort { container: own.into(), name: name.into() };
        let serves = container.name == "containers" || is_sidecar(container)?;
        for port in container.get("ports")?.items()? {
            self.check(PORT_KEYS, port)?;
            let Some(name) = port.get("name")?.text()? else { continue };
            self.offer(own(name));
            if serves {
                self.offer(Part::port(name, port.get("protocol")?.text()?));
            }
        }
        Keys::new("postStart preStop", "").refuse_near_misses(container.get("lifecycle")?)?;
        for path in PROBES {
            let probe = container.at(path)?;
            Keys::new("httpGet tcpSocket", "").refuse_near_misses(probe)?;
            for action in ["httpGet", "tcpSocket"] {
                Keys::new("port", "host path").refuse_near_misses(probe.get(action)?)?;
                let port = probe.at(&[action, "port"])?;
                if let Some(name) = port_name(port)? {
                    self.demand_own(own(name), port);
                }
            }
        }
        Ok(())
    }

    fn volumes<'f>(&mut self, spec: Field<'f>, pods: &Pods) -> Result<KeyedVolumes<'f>> {
        pods.claim_templates.iter().for_each(|name| self.offer(Part::Volume(name.clone())));
        let mut keyed = KeyedVolumes::new();
        for volume in spec.get("volumes")?.items()? {
            let name = volume.get("name")?.text()?.unwrap_or_default();
            // A claim template takes the place of the volume with its name.
            if pods.claim_templates.contains(name) {
                continue;
            }
            self.offer(Part::Volume(name.to_owned()));
            self.check(VOLUME_KEYS, volume)?;
            keyed.extend(self.mentions(volume, &IN_VOLUME[..2])?.map(|source| (name, source)));
            self.mentions(volume, &IN_VOLUME[2..])?;
            self.check(Keys::new("sources", "defaultMode"), volume.get("projected")?)?;
            for source in volume.at(&["projected", "sources"])?.items()? {
                self.check(PROJECTION_KEYS, source)?;
                self.mentions(source, &IN_PROJECTION)?;
            }
        }
        Ok(keyed)
    }

    fn mounts(&mut self, container: Field<'_>, keyed: &KeyedVolumes<'_>) -> Result<()> {
        for mount in
            container.get("volumeMounts")?.items()?.chain(container.get("volumeDevices")?.items()?)
        {
            self.check(MOUNT_KEYS, mount)?;
            let (name, path) = (mount.get("name")?, mount.get("subPath")?);
            let Some(volume) = name.text()? else { continue };
            self.demand_own(Part::Volume(volume.to_owned()), name);
            let key = path.text()?.map(|path| path.trim_start_matches("./"));
            let key = key.filter(|key| *key != "." && !key.starts_with("..") && !key.contains('/'));
            if let Some((source, key)) = keyed.get(volume).zip(key) {
                self.demand(Demand::Of(source.clone(), Part::Key(key.to_owned())), path.place);
            }
        }
        Ok(())
    }

    /// Gives the object that is required, and with all its keys, if there is one.
    fn mentions(&mut self, parent: Field<'_>, mentions: &[Mention]) -> Result<Option<Id>> {
        let mut whole = None;
        for (path, key, kind) in mentions {
            let mention = parent.at(path)?;
            if mention.is_null() {
                continue;
            }
            self.check(MENTION_KEYS, mention)?;
            let optional = mention.get("optional")?.boolean()?.unwrap_or(false);
            let name = mention.get(key)?;
            let Some(target) = self.named(kind.clone(), name)? else {
                // A volume names its Secret by `secretName`, and everything else by `name`.
                match ["name", "secretName", "claimName"].iter().find_map(|it| mention.probe(&[it]))
                {
                    Some(wrong) if wrong.name != *key => {
                        let message =
                            format!("`{}` is not known here: did you mean `{key}`?", wrong.name);
                        return Err(wrong.place.problem(message));
                    }
                    _ => continue,
                }
            };
            self.refer_to(Role::Uses, target.clone(), name.place, optional);
            if optional {
                continue;
            }
            let items: Vec<_> = mention.get("items")?.items()?.collect();
            items.iter().try_for_each(|&item| self.check(ITEM_KEYS, item))?;
            for holder in items.iter().chain([&mention]) {
                let key = holder.get("key")?;
                if let Some(text) = key.text()? {
                    self.demand(Demand::Of(target.clone(), Part::Key(text.to_owned())), key.place);
                }
            }
            whole = items.is_empty().then_some(target);
        }
        Ok(whole)
    }
}

/// Whether an init container goes on running beside the others.
pub(super) fn is_sidecar(container: Field<'_>) -> Result<bool> {
    Ok(container.get("restartPolicy")?.text()? == Some("Always"))
}
