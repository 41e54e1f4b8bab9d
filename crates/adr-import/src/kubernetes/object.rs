//! What is kept of one manifest.

use std::collections::BTreeSet;
use std::fmt;

use indexmap::IndexMap;

use super::id::Id;
use super::pod::Pods;
use super::selector::Selector;
use crate::import::summarize;
use crate::problem::Place;
use crate::writer::Amount;

pub(super) type Objects = IndexMap<Id, Object>;

pub(super) struct Object {
    pub(super) place: Place,
    /// False if it is only known to exist: of another kind, or counted as part of its owner.
    pub(super) is_read: bool,
    pub(super) uid: Option<String>,
    /// Its controller, and the uid that it has for it.
    pub(super) owner: Option<(Id, Option<String>)>,
    /// A workload's templates, and then those of what it owns.
    pub(super) pods: Vec<Pods>,
    /// A Service's, a policy's, or a workload's own.
    pub(super) selector: Option<Selector>,
    pub(super) references: IndexMap<(Role, Id), Reference>,
    /// Its keys, ports and volumes, if the files tell them all.
    pub(super) parts: Option<BTreeSet<Part>>,
    pub(super) demands: IndexMap<Demand, Place>,
    /// The objects that a controller makes of it, each with its parts.
    pub(super) makes: Vec<(Id, Place, Option<BTreeSet<Part>>)>,
    /// The same for what is made in every namespace, by kind and name.
    pub(super) spreads: Vec<(Id, Place, Option<BTreeSet<Part>>)>,
    pub(super) amounts: Vec<(Measure, Amount)>,
}

/// Why one object names another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// A pod's ConfigMap, Secret, claim or account.
    Uses,
    /// The Service behind an Ingress or a route.
    Routes,
    Scales,
    Needs,
}

pub(super) struct Reference {
    pub(super) optional: bool,
    pub(super) place: Place,
}

/// Something inside an object. It displays as `key/name`, `port/name` or `volume/name`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    Key(String),
    /// A name or a number, and a protocol after it unless that is TCP.
    Port(String),
    /// A port's name in one container, which is where a probe looks for it.
    ContainerPort {
        container: String,
        name: String,
    },
    Volume(String),
}

/// A part that an object counts on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Demand {
    /// A key of a Secret or a ConfigMap, or a port of a Service.
    Of(Id, Part),
    /// A volume or a port of its own pods.
    Own(Part),
    /// A port of the pods that a Service selects.
    OfSelected(Part),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Replicas,
    MinReplicas,
    MaxReplicas,
    Cpu,
    Memory,
}

impl Object {
    pub(super) fn new(place: Place) -> Self {
        Self {
            place,
            is_read: true,
            uid: None,
            owner: None,
            pods: Vec::new(),
            selector: None,
            references: IndexMap::new(),
            parts: None,
            demands: IndexMap::new(),
            makes: Vec::new(),
            spreads: Vec::new(),
            amounts: Vec::new(),
        }
    }

    pub(super) fn is_workload(&self) -> bool {
        !self.pods.is_empty()
    }

    pub(super) fn amount(&self, wanted: Measure) -> Option<&Amount> {
        self.amounts.iter().find(|(measure, _)| *measure == wanted).map(|(_, amount)| amount)
    }

    /// The style's edge type for it.
    pub(super) fn edge_type(&self, id: &Id) -> &'static str {
        match (self.is_read, self.is_workload()) {
            (false, _) => "k8s-Object",
            (true, true) => "Workload",
            (true, false) => id.kind.edge_types().0,
        }
    }
}

impl Part {
    pub(super) fn port(name: &str, protocol: Option<&str>) -> Self {
        match protocol.filter(|protocol| *protocol != "TCP") {
            Some(protocol) => Self::Port(format!("{name}/{protocol}")),
            None => Self::Port(name.to_owned()),
        }
    }

    /// The parts, unless a later tool fills in the name of one, which may then be any.
    pub(super) fn all_known(parts: BTreeSet<Self>) -> Option<BTreeSet<Self>> {
        let is_open = |part: &Self| part.name().contains('$') || part.name().contains("{{");
        Some(parts).filter(|parts| !parts.iter().any(is_open))
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Self::Key(name) | Self::Port(name) | Self::Volume(name) => name,
            Self::ContainerPort { name, .. } => name,
        }
    }
}

pub(super) fn summary(objects: &Objects) -> String {
    let nouns = [
        ("Workload", "workload", "workloads"),
        ("Service", "Service", "Services"),
        ("Ingress", "Ingress", "Ingresses"),
        ("ConfigMap", "ConfigMap", "ConfigMaps"),
        ("Secret", "Secret", "Secrets"),
        ("Claim", "claim", "claims"),
        ("ServiceAccount", "service account", "service accounts"),
        ("k8s-Object", "other object", "other objects"),
    ];
    let count = |ty| objects.iter().filter(|(id, it)| it.is_read && it.edge_type(id) == ty).count();
    summarize(nouns.map(|(ty, one, many)| (count(ty), one, many)))
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(name) => write!(f, "key/{name}"),
            Self::Port(name) => write!(f, "port/{name}"),
            Self::ContainerPort { container, name } => write!(f, "port/{name} of {container}"),
            Self::Volume(name) => write!(f, "volume/{name}"),
        }
    }
}
