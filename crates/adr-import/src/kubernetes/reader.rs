//! From one manifest to an [`Object`]: which reader each kind gets, and what they all use.

use std::collections::BTreeSet;

use super::id::Id;
use super::kind::{Kind, group_of};
use super::labels;
use super::object::{Demand, Measure, Object, Part, Reference, Role};
use super::pod::Pods;
use super::selector::Selector;
use crate::import::Tally;
use crate::problem::{Place, Result};
use crate::yaml::{Field, Homes, Keys};

const METADATA_KEYS: Keys = Keys::new(
    "name namespace labels annotations generateName uid ownerReferences",
    "resourceVersion generation creationTimestamp deletionTimestamp deletionGracePeriodSeconds
    finalizers managedFields selfLink",
);
const AUTOSCALER_KEYS: Keys = Keys::new(
    "scaleTargetRef minReplicas maxReplicas",
    "metrics behavior targetCPUUtilizationPercentage",
);
const TARGET_KEYS: Keys = Keys::new("name namespace kind group apiVersion port", "");
const POLICY_KEYS: Keys = Keys::new("podSelector", "policyTypes ingress egress");
const BUDGET_KEYS: Keys =
    Keys::new("selector", "minAvailable maxUnavailable unhealthyPodEvictionPolicy");
const SCALED_OBJECT_KEYS: Keys =
    Keys::new("scaleTargetRef minReplicaCount maxReplicaCount", "idleReplicaCount");
const STRATEGY_KEYS: Keys = Keys::new(
    "canaryService stableService activeService previewService",
    "canaryMetadata stableMetadata activeMetadata previewMetadata",
);

const HOMES: &Homes = &[
    ("containers initContainers volumes imagePullSecrets serviceAccountName", "in a pod's `spec`"),
    ("env envFrom volumeMounts", "in a container"),
    ("valueFrom", "in an item of `env`"),
    ("secretKeyRef configMapKeyRef", "under `valueFrom`"),
    ("secretRef configMapRef", "in an item of `envFrom`"),
    ("secret configMap persistentVolumeClaim", "in an item of `volumes`"),
    ("secretName", "under a volume's `secret`, or in an item of `tls`"),
    ("claimName", "under `persistentVolumeClaim`"),
    ("template", "in the `spec` of a workload or a `jobTemplate`"),
    ("matchLabels matchExpressions", "under a selector"),
    ("backend", "in an item of `paths`"),
    ("paths", "under `http`"),
];

/// Fills in one object.
pub(super) struct Reader<'a> {
    pub(super) id: &'a Id,
    pub(super) manifest: Field<'a>,
    pub(super) object: Object,
    unknown: &'a mut Tally,
}

/// Reads the `spec` of a kind that is not built in.
type Read = fn(&mut Reader<'_>, Field<'_>) -> Result<()>;

/// The reader for a kind, by its name and its API group. A manifest with no group gets the likeliest.
pub(super) fn reader_for(name: &str, group: &str) -> Option<Read> {
    let is_in = |groups: &[&str]| group.is_empty() || groups.contains(&group);
    let is_gateway_api = is_in(&["gateway.networking.k8s.io"]);
    let is_traefik = is_in(&["traefik.io", "traefik.containo.us"]);
    Some(match name {
        "HorizontalPodAutoscaler" if is_in(&["autoscaling"]) => |it, spec| {
            it.check(AUTOSCALER_KEYS, spec)?;
            it.autoscaler(spec, "scaleTargetRef", ["minReplicas", "maxReplicas"], 1)
        },
        "ScaledObject" if is_in(&["keda.sh"]) => |it, spec| {
            SCALED_OBJECT_KEYS.refuse_near_misses(spec)?;
            it.autoscaler(spec, "scaleTargetRef", ["minReplicaCount", "maxReplicaCount"], 0)
        },
        "VerticalPodAutoscaler" if is_in(&["autoscaling.k8s.io"]) => |it, spec| {
            Keys::new("targetRef", "").refuse_near_misses(spec)?;
            it.refer_by_kind(Role::Scales, spec.get("targetRef")?, "Deployment")
        },
        "NetworkPolicy" if is_in(&["networking.k8s.io", "extensions"]) => |it, spec| {
            it.check(POLICY_KEYS, spec)?;
            it.policy(spec.get("podSelector")?)
        },
        "PodDisruptionBudget" if is_in(&["policy"]) => |it, spec| {
            it.check(BUDGET_KEYS, spec)?;
            it.policy(spec.get("selector")?)
        },
        "RoleBinding" if is_in(&["rbac.authorization.k8s.io"]) => |it, _| it.role_binding(),
        "Rollout" if is_in(&["argoproj.io"]) => |it, spec| it.rollout(spec),
        "HTTPRoute" | "GRPCRoute" | "TLSRoute" | "TCPRoute" if is_gateway_api => {
            |it, spec| it.gateway_route(spec, None)
        }
        "UDPRoute" if is_gateway_api => |it, spec| it.gateway_route(spec, Some("UDP")),
        "Gateway" if is_gateway_api => |it, spec| it.gateway(spec),
        "Route" if is_in(&["route.openshift.io"]) => |it, spec| it.openshift_route(spec),
        "IngressRoute" | "IngressRouteTCP" if is_traefik => |it, spec| it.traefik_route(spec, None),
        "IngressRouteUDP" if is_traefik => |it, spec| it.traefik_route(spec, Some("UDP")),
        "HTTPProxy" if is_in(&["projectcontour.io"]) => |it, spec| it.contour_proxy(spec),
        "ValidatingWebhookConfiguration" | "MutatingWebhookConfiguration"
            if is_in(&["admissionregistration.k8s.io"]) =>
        {
            |it, _| it.webhooks()
        }
        "APIService" if is_in(&["apiregistration.k8s.io"]) => |it, spec| it.extension(spec),
        "ClusterExternalSecret" if is_in(&["external-secrets.io"]) => {
            |it, spec| it.cluster_external_secret(spec)
        }
        "SecretProviderClass" if is_in(&["secrets-store.csi.x-k8s.io"]) => {
            |it, spec| it.secret_provider(spec)
        }
        "VaultStaticSecret" | "VaultDynamicSecret" | "VaultPKISecret"
            if is_in(&["secrets.hashicorp.com"]) =>
        {
            |it, spec| it.vault_secret(spec)
        }
        "Bundle" if group == "trust.cert-manager.io" => |it, spec| it.trust_bundle(spec),
        "ExternalSecret" if is_in(&["external-secrets.io"]) => |it, spec| it.external_secret(spec),
        "SealedSecret" if is_in(&["bitnami.com"]) => |it, spec| it.sealed_secret(spec),
        "Certificate" if is_in(&["cert-manager.io"]) => |it, spec| it.certificate(spec),
        "Service" if group == "serving.knative.dev" => |it, _| {
            let service = Id { kind: Kind::Service, ..it.id.clone() };
            it.object.makes.push((service, it.object.place.clone(), None));
            Ok(())
        },
        _ => return None,
    })
}

impl<'a> Reader<'a> {
    /// `place` is that of the manifest's name, and `special` is from [`reader_for`].
    pub(super) fn read(
        id: &'a Id,
        manifest: Field<'a>,
        place: Place,
        special: Option<Read>,
        unknown: &'a mut Tally,
    ) -> Result<Object> {
        let mut reader = Self { id, manifest, object: Object::new(place), unknown };
        let (metadata, spec) = (manifest.get("metadata")?, manifest.get("spec")?);
        for (keys, mapping) in [(id.kind.keys(), manifest), (id.kind.spec_keys(), spec)] {
            keys.map(|keys| reader.check(keys, mapping)).transpose()?;
        }
        match id.kind {
            Kind::Service => reader.service(spec)?,
            Kind::Ingress => reader.ingress(spec)?,
            Kind::ConfigMap => reader.data(["data", "binaryData"])?,
            Kind::Secret => reader.data(["data", "stringData"])?,
            Kind::ServiceAccount => reader.pull_secrets(Role::Needs, manifest)?,
            _ => reader.workload()?,
        }
        special.map(|read| read(&mut reader, spec)).transpose()?;
        reader.object.is_read =
            !matches!(id.kind, Kind::Other(_)) || special.is_some() || reader.object.is_workload();
        if reader.object.is_read {
            reader.check(METADATA_KEYS, metadata)?;
            reader.ownership(metadata)?;
        }
        Ok(reader.object)
    }

    pub(super) fn check(&mut self, keys: Keys, mapping: Field<'_>) -> Result<()> {
        // A custom resource may put a key wherever it likes.
        if !matches!(self.id.kind, Kind::Other(_)) {
            keys.refuse_misplaced(mapping, HOMES)?;
        }
        keys.check(mapping, self.unknown)
    }

    /// The object that `name` names in this one's namespace, if it is there.
    pub(super) fn named(&self, kind: Kind, name: Field<'_>) -> Result<Option<Id>> {
        let id = |name: &str| Id { kind, namespace: self.id.namespace.clone(), name: name.into() };
        Ok(name.text()?.map(id))
    }

    /// The same for a mapping with a `name`, and perhaps a `namespace`, a `kind` and its group.
    pub(super) fn named_by_kind(&self, target: Field<'_>, default: &str) -> Result<Option<Id>> {
        TARGET_KEYS.refuse_near_misses(target)?;
        let text = |key| target.get(key)?.text();
        let group = text("group")?.unwrap_or(group_of(text("apiVersion")?));
        let kind = Kind::new(text("kind")?.unwrap_or(default), group);
        let namespace = text("namespace")?.unwrap_or(&self.id.namespace).to_owned();
        Ok(self.named(kind, target.get("name")?)?.map(|id| Id { namespace, ..id }))
    }

    pub(super) fn refer(&mut self, role: Role, kind: Kind, name: Field<'_>) -> Result<()> {
        if let Some(target) = self.named(kind, name)? {
            self.refer_to(role, target, name.place, false);
        }
        Ok(())
    }

    pub(super) fn refer_by_kind(
        &mut self,
        role: Role,
        target: Field<'_>,
        default: &str,
    ) -> Result<()> {
        if let Some(id) = self.named_by_kind(target, default)? {
            self.refer_to(role, id, target.get("name")?.place, false);
        }
        Ok(())
    }

    pub(super) fn pull_secrets(&mut self, role: Role, holder: Field<'_>) -> Result<()> {
        for secret in holder.get("imagePullSecrets")?.items()? {
            self.check(Keys::new("name", ""), secret)?;
            self.refer(role, Kind::Secret, secret.get("name")?)?;
        }
        Ok(())
    }

    /// There is one reference for each target. It is required if any mention of the target is.
    pub(super) fn refer_to(&mut self, role: Role, target: Id, place: &Place, optional: bool) {
        let (references, key) = (&mut self.object.references, (role, target));
        if references.get(&key).is_none_or(|earlier| earlier.optional && !optional) {
            references.insert(key, Reference { optional, place: place.clone() });
        }
    }

    /// A part whose name a later tool fills in is passed over.
    pub(super) fn demand(&mut self, demand: Demand, place: &Place) {
        let (Demand::Of(_, part) | Demand::Own(part) | Demand::OfSelected(part)) = &demand;
        if !part.name().contains('$') {
            self.object.demands.entry(demand).or_insert_with(|| place.clone());
        }
    }

    pub(super) fn make(
        &mut self,
        kind: Kind,
        name: Field<'_>,
        parts: Option<BTreeSet<Part>>,
    ) -> Result<()> {
        let parts = parts.and_then(Part::all_known);
        let made = self.named(kind, name)?.map(|id| (id, name.place.clone(), parts));
        self.object.makes.extend(made);
        Ok(())
    }

    /// The number in `field`, or `default` if there is nothing.
    pub(super) fn measure(
        &mut self,
        measure: Measure,
        field: Field<'_>,
        default: Option<u32>,
    ) -> Result<()> {
        let value = if field.is_null() { default } else { field.number()? };
        self.object.amounts.extend(value.map(|it| (measure, (it.into(), field.place.clone()))));
        Ok(())
    }

    /// The annotations and the labels.
    pub(super) fn marks(&self) -> Result<impl Iterator<Item = Field<'a>> + use<'a>> {
        let metadata = self.manifest.get("metadata")?;
        Ok(metadata.get("annotations")?.entries()?.chain(metadata.get("labels")?.entries()?))
    }

    fn ownership(&mut self, metadata: Field<'_>) -> Result<()> {
        self.object.uid = metadata.get("uid")?.text()?.map(str::to_owned);
        for owner in metadata.get("ownerReferences")?.items()? {
            if self.object.owner.is_none() || owner.get("controller")?.boolean()? == Some(true) {
                let uid = owner.get("uid")?.text()?.map(str::to_owned);
                self.object.owner = self.named_by_kind(owner, "")?.map(|id| (id, uid));
            }
        }
        Ok(())
    }

    fn autoscaler(
        &mut self,
        spec: Field<'_>,
        target: &str,
        [min, max]: [&str; 2],
        least: u32,
    ) -> Result<()> {
        self.refer_by_kind(Role::Scales, spec.get(target)?, "Deployment")?;
        self.measure(Measure::MinReplicas, spec.get(min)?, Some(least))?;
        self.measure(Measure::MaxReplicas, spec.get(max)?, None)
    }

    /// A selector that asks for no label is meant for whatever pods there may be.
    fn policy(&mut self, selector: Field<'_>) -> Result<()> {
        let selector = Selector::read(selector, self.unknown)?;
        self.object.selector = Some(selector).filter(Selector::asks_for_a_label);
        Ok(())
    }

    pub(super) fn own_selector(&mut self, selector: Field<'_>, is_plain: bool) -> Result<()> {
        let selector = if is_plain {
            Selector::plain(selector)?
        } else {
            Selector::read(selector, self.unknown)?
        };
        self.object.selector = Some(selector).filter(|selector| !selector.is_empty());
        Ok(())
    }

    /// A ClusterRole is most often the cluster's own, and so is any Role of its own namespaces.
    fn role_binding(&mut self) -> Result<()> {
        Keys::new("roleRef", "").refuse_near_misses(self.manifest)?;
        let role = self.manifest.get("roleRef")?;
        TARGET_KEYS.refuse_near_misses(role)?;
        if role.get("kind")?.text()? == Some("Role") && !self.id.namespace.starts_with("kube-") {
            self.refer_by_kind(Role::Needs, role, "Role")?;
        }
        Ok(())
    }

    fn rollout(&mut self, spec: Field<'_>) -> Result<()> {
        Keys::new("workloadRef strategy", "").refuse_near_misses(spec)?;
        Keys::new("canary blueGreen", "").refuse_near_misses(spec.get("strategy")?)?;
        self.refer_by_kind(Role::Needs, spec.get("workloadRef")?, "Deployment")?;
        for (strategy, service, metadata) in [
            ("canary", "canaryService", "canaryMetadata"),
            ("canary", "stableService", "stableMetadata"),
            ("blueGreen", "activeService", "activeMetadata"),
            ("blueGreen", "previewService", "previewMetadata"),
        ] {
            let strategy = spec.at(&["strategy", strategy])?;
            STRATEGY_KEYS.refuse_near_misses(strategy)?;
            self.refer(Role::Needs, Kind::Service, strategy.get(service)?)?;
            // The pods that play this role get more labels.
            let added = labels::read(strategy.at(&[metadata, "labels"])?)?;
            if let Some(template) = self.object.pods.first().filter(|_| !added.is_empty()) {
                let labels = template.labels.clone().into_iter().chain(added).collect();
                self.object.pods.push(Pods { labels, ..Pods::new(self.id.clone()) });
            }
        }
        Ok(())
    }
}
