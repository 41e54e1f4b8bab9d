//! Which networks each service is on, and which it could join.
//!
//! Networks belong to a *stack*: a service, with the services that share it through `network_mode`.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};

use super::merge::Mention;
use super::project::Project;
use super::service::{Dependency, Service};
use crate::problem::{Place, Result, code};
use crate::writer::check_edge_count;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Network<'a> {
    /// One of the project's, by its key. Only these can be joined and left.
    Named(&'a str),
    /// That of a `network_mode` such as `host` or `bridge`.
    Mode(&'a str),
    /// All that the services of a stack share when its owner has no network.
    Loopback(&'a str),
}

/// Networks, each with the line that puts a service on it.
pub(super) type Networks<'a> = IndexMap<Network<'a>, &'a Place>;

pub(super) struct Topology<'a> {
    /// By the name of the owner, which may be a service that is not defined.
    stacks: HashMap<&'a str, Stack<'a>>,
    /// The owner of the stack of each service that has none of its own.
    owners: HashMap<&'a str, &'a str>,
}

#[derive(Default)]
pub(super) struct Stack<'a> {
    pub(super) networks: Networks<'a>,
    /// The networks that a repair may put it on, each with the dependency that is the reason.
    pub(super) offers: IndexMap<Network<'a>, Place>,
    /// Whether a `network_mode` rules out `networks`.
    pub(super) closed: bool,
}

impl<'a> Topology<'a> {
    pub(super) fn new(project: &'a Project) -> Result<Self> {
        let owners = owners(project)?;
        let first_keys = project.networks.first_keys();
        let named = |key| Network::Named(first_keys.get(key).copied().unwrap_or(key));
        let mut stacks = HashMap::new();
        for (name, service) in &project.services {
            if let (Some(mode), false) = (&service.network_mode, service.networks.is_empty()) {
                let message = format!("{} has both `network_mode` and `networks`", code(name));
                return Err(mode.place.problem(message));
            }
            if !owners.contains_key(name.as_str()) {
                stacks.insert(name.as_str(), Stack::of(service, named));
            }
        }
        for &owner in owners.values() {
            let stack: &mut Stack<'_> = stacks.entry(owner).or_default();
            if let (Some(service), true) = (project.services.get(owner), stack.networks.is_empty())
            {
                stack.networks.insert(Network::Loopback(owner), &service.place);
            }
        }
        let mut topology = Self { stacks, owners };
        topology.make_offers(project, named("default"))?;
        Ok(topology)
    }

    /// The service whose stack `service` shares, if any.
    pub(super) fn owner(&self, service: &str) -> Option<&'a str> {
        self.owners.get(service).copied()
    }

    pub(super) fn stack(&self, service: &str) -> Option<&Stack<'a>> {
        self.stacks.get(self.owner(service).unwrap_or(service))
    }

    /// Whether `service` can reach `dependency` only over a network that they share.
    pub(super) fn needs_network(
        &self,
        project: &Project,
        service: &str,
        dependency: &str,
        how: &Dependency,
    ) -> bool {
        let is_outside = |name: &str| {
            let networks = self.stack(name).into_iter().flat_map(|stack| stack.networks.keys());
            project.services.get(name).is_some_and(|service| service.provider.is_some())
                || networks.take(1).any(|network| network.is_beyond_the_project())
        };
        how.is_called && !is_outside(service) && !is_outside(dependency)
    }

    /// A service may join its dependencies' networks. Never the reverse, which would carry a database
    /// out to the network of whatever calls it, unless the dependency is still to be defined.
    fn make_offers(&mut self, project: &'a Project, default: Network<'a>) -> Result<()> {
        let mut offers = 0;
        for (name, service) in &project.services {
            for (dependency, how) in service.dependencies() {
                let is_sidecar = self.owner(name) == Some(dependency);
                if !is_sidecar && !self.needs_network(project, name, dependency, &how) {
                    continue;
                }
                let defined = project.services.contains_key(dependency);
                let (joiner, goal) =
                    if defined { (&**name, dependency) } else { (dependency, &**name) };
                let mut networks = self.named_networks(goal);
                if !defined && is_sidecar {
                    networks.push(default);
                }
                let stack = self.stacks.entry(self.owner(joiner).unwrap_or(joiner)).or_default();
                for network in networks.into_iter().filter(|_| !stack.closed) {
                    if !stack.networks.contains_key(&network)
                        && !stack.offers.contains_key(&network)
                    {
                        stack.offers.insert(network, how.place.clone());
                        offers += 1;
                    }
                }
                check_edge_count(offers)?;
            }
        }
        Ok(())
    }

    fn named_networks(&self, service: &str) -> Vec<Network<'a>> {
        let networks = self.stack(service).into_iter().flat_map(|stack| stack.networks.keys());
        networks.copied().filter(|network| matches!(network, Network::Named(_))).collect()
    }
}

impl Network<'_> {
    /// The host reaches every container, and the files do not say what another's container reaches.
    fn is_beyond_the_project(self) -> bool {
        matches!(self, Self::Mode(mode) if mode == "host" || mode.starts_with("container:"))
    }
}

impl<'a> Stack<'a> {
    fn of(service: &'a Service, named: impl Fn(&'a str) -> Network<'a>) -> Self {
        let networks = match &service.network_mode {
            Some(mode) if mode.name == "none" => Networks::new(),
            None if service.provider.is_some() && service.networks.is_empty() => Networks::new(),
            Some(mode) => [(Network::Mode(&mode.name), &mode.place)].into(),
            None if service.networks.is_empty() => [(named("default"), &service.place)].into(),
            None => service.networks.iter().map(|(key, place)| (named(key), place)).collect(),
        };
        Self { networks, offers: IndexMap::new(), closed: service.network_mode.is_some() }
    }
}

/// Follows each `network_mode` that names a service to the end of its chain.
fn owners(project: &Project) -> Result<HashMap<&str, &str>> {
    let containers: HashMap<&str, &str> = (project.services.iter())
        .filter_map(|(name, service)| Some((&*service.container_name.as_ref()?.name, &**name)))
        .collect();
    let shared = |service: &str| -> Option<(&str, &Mention)> {
        let mode = project.services.get(service)?.network_mode.as_ref()?;
        match mode.name.split_once(':')? {
            ("service", name) => Some((name, mode)),
            ("container", name) => Some((*containers.get(name)?, mode)),
            _ => None,
        }
    };
    let mut owners = HashMap::new();
    for start in project.services.keys() {
        let (mut chain, mut end) = (IndexSet::new(), start.as_str());
        while let Some((next, mode)) = shared(end) {
            if !chain.insert(end) {
                let message = format!("`network_mode` leads from {} back to itself", code(end));
                return Err(mode.place.problem(message));
            }
            end = owners.get(next).copied().unwrap_or(next);
        }
        owners.extend(chain.into_iter().map(|service| (service, end)));
    }
    Ok(owners)
}
