//! From a project to the edges of the built-in style.

use std::collections::BTreeSet;
use std::fmt::Display;

use indexmap::{IndexMap, IndexSet};

use super::node::Node;
use super::project::{Project, Resources};
use super::rivals::Rivals;
use super::service::Service;
use super::topology::{Network, Topology};
use crate::hint::{Hinted, Hints};
use crate::import::{Log, summarize};
use crate::problem::{Place, Problem, Result, code};
use crate::writer::{Nodes, Writer};

/// The edges, and a summary of them.
pub(super) fn system(
    project: &Project,
    provided: &[String],
    log: &mut Log,
) -> Result<(Writer, String)> {
    let topology = Topology::new(project)?;
    let bindings = project.services.values().flat_map(|service| service.ports.keys());
    let mut emitter = Emitter {
        project,
        topology: &topology,
        provided: provided.iter().map(String::as_str).collect(),
        volume_keys: project.volumes.first_keys(),
        port_bounds: bindings.flat_map(|it| [it.published.0, it.published.1]).collect(),
        out: Writer::default(),
        nodes: Nodes::new(),
        hints: Hints::default(),
        rivals: Rivals::new(project),
        used: IndexMap::new(),
        dependencies: 0,
    };
    for (name, service) in &project.services {
        emitter.out.group("");
        emitter.service(name, service)?;
        emitter.networks(name, service)?;
        emitter.mounts(name, service)?;
        emitter.dependencies(name, service, log)?;
        emitter.container(name, service)?;
    }
    emitter.out.group("");
    let (networks, volumes) = emitter.resources()?;
    emitter.addresses()?;
    emitter.out.group("Not in the files, but there at run time.");
    emitter.provided(log)?;
    emitter.out.group("Where a repair could go.");
    emitter.placeholders()?;
    let summary = summarize([
        (project.services.len(), "service", "services"),
        (emitter.dependencies, "dependency", "dependencies"),
        (networks, "network", "networks"),
        (volumes, "volume", "volumes"),
        (project.secrets.0.len(), "secret", "secrets"),
        (project.configs.0.len(), "config", "configs"),
        (project.models.0.len(), "model", "models"),
    ]);
    Ok((emitter.out, summary))
}

struct Emitter<'a> {
    project: &'a Project,
    topology: &'a Topology<'a>,
    provided: IndexSet<&'a str>,
    volume_keys: IndexMap<&'a str, &'a str>,
    /// The first and last ports of all ranges. Two ranges overlap only if they share one of these.
    port_bounds: BTreeSet<u16>,
    out: Writer,
    nodes: Nodes<Node<'a>>,
    hints: Hints,
    rivals: Rivals<'a>,
    /// What services refer to, each with its first mention.
    used: IndexMap<Node<'a>, Place>,
    dependencies: usize,
}

impl<'a> Emitter<'a> {
    /// The service itself, where its image comes from, and when it runs.
    fn service(&mut self, name: &'a str, service: &'a Service) -> Result<()> {
        let node = self.nodes.name(Node::Service(name));
        self.out.edge(&node, "Service", &[&node], &service.place)?;
        if !service.has_image {
            self.mark(name, "names no image", "compose-NoImage", &service.place)?;
        }
        if let Some(place) = &service.provider {
            self.mark(name, "has a provider", "compose-Provider", place)?;
        }
        if let Some(build) = &service.build {
            self.mark(name, "is built", "compose-Built", &build.place)?;
            for base in build.contexts.values().flatten() {
                let to = Node::Service(&base.name);
                self.reference(name, "builds on", "compose-BuildsOn", to, &base.place)?;
            }
        }
        for (profile, place) in &service.profiles {
            self.reference(name, "is in", "compose-InProfile", Node::Profile(profile), place)?;
        }
        match service.profiles.first().filter(|_| !self.project.is_enabled(service)) {
            Some((_, place)) => self.mark(name, "is off", "compose-Off", place),
            None => Ok(()),
        }
    }

    fn networks(&mut self, name: &'a str, service: &'a Service) -> Result<()> {
        let mode = service.network_mode.as_ref().map(|mode| &mode.place);
        if let (Some(owner), Some(place)) = (self.topology.owner(name), mode) {
            self.relation(name, "shares the stack of", "SharesStack", Node::Service(owner), place)?;
        }
        let Some(stack) = self.topology.stack(name) else { return Ok(()) };
        if let Some(place) = mode.filter(|_| stack.closed) {
            self.mark(name, "is secluded", "Secluded", place)?;
        }
        for (&network, &place) in &stack.networks {
            self.used.entry(Node::Network(network)).or_insert_with(|| place.clone());
            self.reference(name, "joins", "Joins", Node::Network(network), mode.unwrap_or(place))?;
        }
        Ok(())
    }

    fn mounts(&mut self, name: &'a str, service: &'a Service) -> Result<()> {
        let volumes = service.volumes.values().flatten().map(|volume| {
            let key = self.volume_keys.get(&*volume.name).copied().unwrap_or(&volume.name);
            (Node::Volume(key), &volume.place)
        });
        let secrets =
            [&service.secrets].into_iter().chain(service.build.iter().map(|it| &it.secrets));
        let secrets = secrets.flat_map(|mounts| mounts.values().flatten());
        let all: Vec<_> = volumes
            .chain(secrets.map(|it| (Node::Secret(&it.name), &it.place)))
            .chain(service.configs.values().flatten().map(|it| (Node::Config(&it.name), &it.place)))
            .chain(service.models.iter().map(|(key, place)| (Node::Model(key), place)))
            .collect();
        let mut seen = IndexSet::new();
        for (node, place) in all.into_iter().filter(|&(node, _)| seen.insert(node)) {
            match node {
                Node::Volume(_) => self.reference(name, "mounts", "Mounts", node, place)?,
                _ => self.reference(name, "uses", "compose-Uses", node, place)?,
            }
        }
        Ok(())
    }

    fn dependencies(&mut self, name: &'a str, service: &'a Service, log: &mut Log) -> Result<()> {
        for (dependency, how) in service.dependencies() {
            let (to, place) = (Node::Service(dependency), &how.place);
            self.dependencies += 1;
            self.reference(name, "depends on", "DependsOn", to, place)?;
            if how.is_optional {
                self.reference(name, "can do without", "Optional", to, place)?;
            }
            if !self.topology.needs_network(self.project, name, dependency, &how) {
                self.relation(name, "needs no network to", "compose-NeedsNoNetwork", to, place)?;
            }
            let Some(other) = self.project.services.get(dependency) else { continue };
            let lone = service.profiles.keys().find(|it| !other.profiles.contains_key(*it));
            let are_off = !self.project.is_enabled(service) && !self.project.is_enabled(other);
            if let Some(profile) = lone.filter(|_| are_off && !how.is_optional) {
                let (profile, name, dependency) = (code(profile), code(name), code(dependency));
                let message = format!("the profile {profile} starts {name} but not {dependency}");
                log.warnings.push(place.problem(message));
            }
        }
        Ok(())
    }

    /// What the service's containers take on the host.
    fn container(&mut self, name: &'a str, service: &'a Service) -> Result<()> {
        let node = self.nodes.name(Node::Service(name));
        if let Some(container) = &service.container_name {
            let to = Node::Container(&container.name);
            let origin = Hinted(&container.place, self.rivals.of_container(name, &container.name));
            self.relation(name, "runs in", "compose-RunsAs", to, &origin)?;
        }
        let one = service.provider.is_none().then(|| (1, service.place.clone()));
        let replicas = service.scale.clone().or(service.replicas.clone()).or(one);
        for (what, ty, amount) in [
            ("replicas", "compose-Replicas", &replicas),
            ("cpu", "compose-CpuRequest", &service.millicores),
            ("memory", "compose-MemoryRequest", &service.memory),
        ] {
            amount.iter().try_for_each(|amount| self.out.amount(&node, what, ty, amount))?;
        }
        // On the host's network, the engine discards `ports`.
        let is_hosted = service.network_mode.as_ref().is_some_and(|mode| mode.name == "host");
        let is_bound = !is_hosted && !matches!(replicas, Some((0, _)));
        let mut seen = IndexSet::new();
        for (binding, place) in service.ports.iter().filter(|_| is_bound) {
            let address = Node::Address(&binding.address);
            self.used.entry(address).or_insert_with(|| place.clone());
            let at = self.nodes.name(address);
            for &port in self.port_bounds.range(binding.published.0..=binding.published.1) {
                if seen.insert((address, port, binding.target_of(port))) {
                    let edge = format!("{node} publishes {at}:{port}");
                    let origin = Hinted(place, self.rivals.of_port(name, port));
                    self.out.edge(
                        &edge,
                        "compose-Publishes",
                        &[&node, &at, &port.to_string()],
                        &origin,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Writes what the top level defines, and counts the networks and the volumes.
    fn resources(&mut self) -> Result<(usize, usize)> {
        let Project { networks, volumes, secrets, configs, models, .. } = self.project;
        let named = |key| Node::Network(Network::Named(key));
        let mut all = IndexMap::new();
        let mut define =
            |section: &'a Resources, keys: Vec<&'a str>, node: fn(&'a str) -> Node<'a>| {
                all.extend(keys.into_iter().map(|key| (node(key), &section.0[key].place)));
            };
        let keys = |section: &'a Resources| section.0.keys().map(String::as_str).collect();
        define(networks, networks.first_keys().into_values().collect(), named);
        define(volumes, self.volume_keys.values().copied().collect(), Node::Volume);
        define(secrets, keys(secrets), Node::Secret);
        define(configs, keys(configs), Node::Config);
        define(models, keys(models), Node::Model);
        for (&node, place) in &self.used {
            if matches!(node, Node::Network(_)) && !self.is_undefined(node) {
                all.entry(node).or_insert(place);
            }
        }
        for (&node, place) in &all {
            let name = self.nodes.name(node);
            self.out.edge(&name, node.edge_types().0, &[&name], place)?;
        }
        let count = |is_counted: fn(&&Node<'_>) -> bool| all.keys().filter(is_counted).count();
        Ok((
            count(|node| matches!(node, Node::Network(Network::Named(_)))),
            count(|node| matches!(node, Node::Volume(_))),
        ))
    }

    fn addresses(&mut self) -> Result<()> {
        let addresses = self.used.iter().filter_map(|(node, place)| match node {
            Node::Address(address) => Some((*address, place)),
            _ => None,
        });
        for (wide, place) in addresses.clone().filter(|(address, _)| address.is_wildcard()) {
            for (other, _) in addresses.clone().filter(|&(it, _)| it != wide && wide.covers(it)) {
                let [wide, other] = [wide, other].map(|it| self.nodes.name(Node::Address(it)));
                self.out.edge(
                    &format!("{wide} covers {other}"),
                    "compose-Covers",
                    &[&wide, &other],
                    place,
                )?;
            }
        }
        Ok(())
    }

    fn provided(&mut self, log: &mut Log) -> Result<()> {
        for &name in self.provided.iter().filter(|&&it| !self.project.services.contains_key(it)) {
            if !self.used.contains_key(&Node::Service(name)) {
                let message = format!("{} is provided, but nothing depends on it", code(name));
                log.warnings.push(Problem::new(message));
            }
            let node = self.nodes.name(Node::Service(name));
            self.out.edge(&node, "Provided", &[&node], &"provided at run time")?;
        }
        Ok(())
    }

    fn placeholders(&mut self) -> Result<()> {
        for (node, place) in std::mem::take(&mut self.used) {
            if self.is_undefined(node) {
                let name = self.nodes.name(node);
                self.out.edge(&format!("missing {name}"), node.edge_types().1, &[&name], &place)?;
                if let Node::Service(name) = node {
                    self.offers(name)?;
                }
            }
        }
        self.project.services.keys().try_for_each(|name| self.offers(name))
    }

    fn offers(&mut self, service: &'a str) -> Result<()> {
        for (&network, place) in self.topology.stack(service).iter().flat_map(|it| &it.offers) {
            self.relation(service, "can join", "CanJoin", Node::Network(network), place)?;
        }
        Ok(())
    }

    fn is_undefined(&self, node: Node<'a>) -> bool {
        match node {
            Node::Service(name) => {
                !self.project.services.contains_key(name) && !self.provided.contains(name)
            }
            _ => node
                .section(self.project)
                .is_some_and(|(section, key)| !section.0.contains_key(key)),
        }
    }

    fn mark(&mut self, service: &'a str, predicate: &str, ty: &str, place: &Place) -> Result<()> {
        let node = self.nodes.name(Node::Service(service));
        self.out.edge(&format!("{node} {predicate}"), ty, &[&node], place)
    }

    /// A relation to something that may be undefined.
    fn reference(
        &mut self,
        service: &'a str,
        verb: &str,
        ty: &str,
        to: Node<'a>,
        place: &Place,
    ) -> Result<()> {
        self.used.entry(to).or_insert_with(|| place.clone());
        let origin = self.hints.at(place, self.is_undefined(to), || to.hint(self.project));
        self.relation(service, verb, ty, to, &origin)
    }

    fn relation(
        &mut self,
        service: &'a str,
        verb: &str,
        ty: &str,
        to: Node<'a>,
        origin: &dyn Display,
    ) -> Result<()> {
        let (from, node) = (self.nodes.name(Node::Service(service)), self.nodes.name(to));
        let edge = |object: &str| format!("{from} {verb} {object}");
        match to {
            Node::Network(Network::Named(key)) | Node::Volume(key) | Node::Service(key) => {
                self.out.edge(&edge(key), ty, &[&from, &node], origin)
            }
            // No plan may take a service off a network that its `network_mode` dictates.
            Node::Network(_) => self.out.fixed_edge(&edge(&node), ty, &[&from, &node], origin),
            _ => self.out.edge(&edge(&node), ty, &[&from, &node], origin),
        }
    }
}
