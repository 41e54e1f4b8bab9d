//! The things in a project that become nodes. Each displays as its node's name.

use std::fmt::{self, Display};

use super::ports::Address;
use super::project::{Project, Resources};
use super::service::Service;
use super::topology::Network;
use crate::hint::did_you_mean;
use crate::problem::code;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node<'a> {
    Service(&'a str),
    Network(Network<'a>),
    Volume(&'a str),
    Secret(&'a str),
    Config(&'a str),
    Model(&'a str),
    Profile(&'a str),
    Container(&'a str),
    Address(&'a Address),
}

impl<'a> Node<'a> {
    /// The top-level section that must define it, if one must, and its key there.
    pub(super) fn section(self, project: &'a Project) -> Option<(&'a Resources, &'a str)> {
        match self {
            Self::Network(Network::Named(key)) if key != "default" => {
                Some((&project.networks, key))
            }
            Self::Volume(key) => Some((&project.volumes, key)),
            Self::Secret(key) => Some((&project.secrets, key)),
            Self::Config(key) => Some((&project.configs, key)),
            Self::Model(key) => Some((&project.models, key)),
            _ => None,
        }
    }

    /// What was probably meant, if it is undefined.
    pub(super) fn hint(self, project: &'a Project) -> Option<String> {
        let services = &project.services;
        match self {
            Self::Service(name) => {
                let is_it = |it: &Service| it.container_name.iter().any(|it| it.name == name);
                let owner = services.iter().find(|(_, service)| is_it(service));
                let owner = owner.map(|(it, _)| format!("that is the container of {}", code(it)));
                owner.or_else(|| did_you_mean(name, services.keys()))
            }
            Self::Volume(key) if key.contains('/') => {
                Some("a path on the host starts with `./`".to_owned())
            }
            _ => {
                self.section(project).and_then(|(section, key)| did_you_mean(key, section.0.keys()))
            }
        }
    }

    /// The type of the edge that defines it, and of the placeholder for that.
    pub(super) fn edge_types(self) -> (&'static str, &'static str) {
        match self {
            Self::Network(_) => ("Network", "compose-NoNetwork"),
            Self::Volume(_) => ("Volume", "compose-NoVolume"),
            Self::Service(_) => ("Service", "NoService"),
            _ => ("compose-Defined", "compose-NoDefinition"),
        }
    }
}

impl Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Service(name) => name.fmt(f),
            Self::Network(Network::Named(key)) => write!(f, "network/{key}"),
            Self::Network(Network::Mode(mode)) => write!(f, "network_mode/{mode}"),
            Self::Network(Network::Loopback(owner)) => write!(f, "loopback/{owner}"),
            Self::Volume(key) => write!(f, "volume/{key}"),
            Self::Secret(key) => write!(f, "secret/{key}"),
            Self::Config(key) => write!(f, "config/{key}"),
            Self::Model(key) => write!(f, "model/{key}"),
            Self::Profile(name) => write!(f, "profile/{name}"),
            Self::Container(name) => write!(f, "container/{name}"),
            Self::Address(address) => address.fmt(f),
        }
    }
}
