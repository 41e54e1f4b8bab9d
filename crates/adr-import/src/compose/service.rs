//! One service: the attributes that shape the architecture.

use indexmap::IndexMap;

use super::merge::{HOMES, Mention, Mentions, Merger, Unit, surviving_entries, surviving_items};
use super::mounts::Mounts;
use super::ports::Binding;
use crate::problem::{Place, Result};
use crate::quantity;
use crate::writer::Amount;
use crate::yaml::{Field, Keys, Tag};

pub(super) const KEYS: Keys = Keys::new(
    "image build depends_on networks volumes ports configs container_name deploy extends ipc links
    mem_reservation models network_mode pid profiles provider scale secrets uts cgroup volumes_from",
    "environment command annotations attach blkio_config cap_add cap_drop cgroup_parent cpu_count
    cpu_percent cpu_period cpu_quota cpu_rt_period cpu_rt_runtime cpu_shares cpus cpuset
    credential_spec develop device_cgroup_rules devices dns dns_opt dns_search domainname driver_opts
    entrypoint env_file expose external_links extra_hosts gpus group_add healthcheck hostname init
    isolation label_file labels logging mac_address mem_limit mem_swappiness memswap_limit
    oom_kill_disable oom_score_adj pids_limit platform post_start pre_start pre_stop privileged
    pull_policy pull_refresh_after read_only restart runtime security_opt shm_size stdin_open
    stop_grace_period stop_signal storage_opt sysctls tmpfs tty ulimits use_api_socket user
    userns_mode working_dir",
);
const DEPENDENCY_KEYS: Keys = Keys::new("condition required", "restart");
const BUILD_KEYS: Keys = Keys::new(
    "additional_contexts secrets",
    "context dockerfile dockerfile_inline args ssh cache_from cache_to entitlements extra_hosts
    isolation labels network no_cache no_cache_filter platforms privileged provenance pull sbom
    shm_size tags target ulimits",
);
const DEPLOY_KEYS: Keys = Keys::new(
    "replicas resources",
    "mode endpoint_mode labels placement restart_policy rollback_config update_config",
);
const RESOURCES_KEYS: Keys = Keys::new("reservations", "limits");
const RESERVED_KEYS: Keys = Keys::new("cpus memory", "devices generic_resources");

const COUNT: Unit = (|text| text.parse::<u32>().ok().map(i64::from), "a whole number");
const CPUS: Unit = (quantity::compose_millicores, "a number such as `0.5`");
const BYTES: Unit = (quantity::compose_bytes, "a size such as `512m`");

pub(super) struct Service {
    pub(super) place: Place,
    pub(super) has_image: bool,
    pub(super) build: Option<Build>,
    pub(super) provider: Option<Place>,
    pub(super) networks: Mentions,
    pub(super) network_mode: Option<Mention>,
    pub(super) container_name: Option<Mention>,
    pub(super) profiles: Mentions,
    pub(super) ports: IndexMap<Binding, Place>,
    pub(super) volumes: Mounts,
    pub(super) secrets: Mounts,
    pub(super) configs: Mounts,
    pub(super) models: Mentions,
    pub(super) scale: Option<Amount>,
    pub(super) replicas: Option<Amount>,
    pub(super) millicores: Option<Amount>,
    pub(super) memory: Option<Amount>,
    depends_on: IndexMap<String, Dependency>,
    links: Mentions,
    volumes_from: Mentions,
    /// `ipc`, `pid` and the like, each of which may be another service's.
    namespaces: IndexMap<String, Option<Mention>>,
}

pub(super) struct Build {
    pub(super) place: Place,
    pub(super) secrets: Mounts,
    /// By the name of an additional context, the service whose image it is.
    pub(super) contexts: IndexMap<String, Option<Mention>>,
}

#[derive(Clone)]
pub(super) struct Dependency {
    pub(super) place: Place,
    pub(super) is_optional: bool,
    /// False if the service only waits for it to finish, or borrows its volumes or a namespace.
    pub(super) is_called: bool,
}

impl Service {
    pub(super) fn new(place: Place) -> Self {
        Self {
            place,
            has_image: false,
            build: None,
            provider: None,
            networks: Mentions::new(),
            network_mode: None,
            container_name: None,
            profiles: Mentions::new(),
            ports: IndexMap::new(),
            volumes: Mounts::new(),
            secrets: Mounts::new(),
            configs: Mounts::new(),
            models: Mentions::new(),
            scale: None,
            replicas: None,
            millicores: None,
            memory: None,
            depends_on: IndexMap::new(),
            links: Mentions::new(),
            volumes_from: Mentions::new(),
            namespaces: IndexMap::new(),
        }
    }

    pub(super) fn merge(&mut self, definition: Field<'_>, merger: &mut Merger<'_>) -> Result<()> {
        for field in definition.entries()? {
            let is_set = field.tag != Tag::Reset && !field.is_null();
            match field.name {
                "image" => self.has_image = is_set && merger.variables.text(field)?.is_some(),
                "build" => self.merge_build(field, merger)?,
                "provider" => self.provider = is_set.then(|| field.place.clone()),
                "networks" => merger.names(field, &mut self.networks)?,
                "models" => merger.names(field, &mut self.models)?,
                "depends_on" => self.merge_dependencies(field, merger)?,
                "links" => merger.list(field, &mut self.links)?,
                "profiles" => merger.profiles(field, &mut self.profiles)?,
                "volumes_from" => merger.list(field, &mut self.volumes_from)?,
                "volumes" => merger.volumes(field, &mut self.volumes)?,
                "secrets" => merger.files(field, "/run/secrets", &mut self.secrets)?,
                "configs" => merger.files(field, "", &mut self.configs)?,
                "network_mode" => self.network_mode = merger.setting(field)?,
                "container_name" => self.container_name = merger.setting(field)?,
                "ipc" | "pid" | "uts" | "cgroup" => {
                    self.namespaces.insert(field.name.to_owned(), merger.setting(field)?);
                }
                "ports" => {
                    for item in surviving_items(field, &mut self.ports)? {
                        let binding = Binding::read(item, merger)?;
                        self.ports.extend(binding.map(|binding| (binding, item.place.clone())));
                    }
                }
                "scale" => merger.amount(field, &[], COUNT, &mut self.scale)?,
                "mem_reservation" => merger.amount(field, &[], BYTES, &mut self.memory)?,
                "deploy" => {
                    if is_set {
                        merger.check(DEPLOY_KEYS, field)?;
                    }
                    for (keys, path) in [
                        (RESOURCES_KEYS, &["resources"][..]),
                        (RESERVED_KEYS, &["resources", "reservations"]),
                    ] {
                        // After `!reset`, there may be a value of any shape.
                        let mapping = field.probe(path).filter(|it| it.is_map());
                        mapping.map(|it| merger.check(keys, it)).transpose()?;
                    }
                    let reserved = |key| ["resources", "reservations", key];
                    merger.amount(field, &["replicas"], COUNT, &mut self.replicas)?;
                    merger.amount(field, &reserved("cpus"), CPUS, &mut self.millicores)?;
                    merger.amount(field, &reserved("memory"), BYTES, &mut self.memory)?;
                }
                // These are not read, but what follows them is easily indented too far.
                "healthcheck" | "logging" | "develop" if field.is_map() => {
                    Keys::new("", "").refuse_misplaced(field, HOMES)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `depends_on`, and then the attributes from which Compose infers a dependency.
    pub(super) fn dependencies(&self) -> IndexMap<&str, Dependency> {
        fn services(list: &Mentions) -> impl Iterator<Item = (&str, &Place)> {
            let own = list.iter().filter(|(name, _)| !name.starts_with("container:"));
            own.map(|(name, place)| (name.split(':').next().unwrap_or(name), place))
        }
        let shared = (self.namespaces.values().chain([&self.network_mode]).flatten())
            .filter_map(|each| Some((each.name.strip_prefix("service:")?, &each.place)));
        let borrowed = services(&self.volumes_from).chain(shared).map(|each| (each, false));
        let mut all: IndexMap<_, _> =
            self.depends_on.iter().map(|(name, each)| (name.as_str(), each.clone())).collect();
        // `docker compose config` repeats these under `depends_on`, so they say why it is there.
        for ((name, place), is_called) in borrowed.chain(services(&self.links).map(|it| (it, true)))
        {
            all.entry(name).or_insert_with(|| Dependency::new(place)).is_called = is_called;
        }
        all
    }

    pub(super) fn mention_count(&self) -> usize {
        let names = [&self.networks, &self.links, &self.volumes_from, &self.profiles, &self.models];
        let mounts = [&self.volumes, &self.secrets, &self.configs];
        let built = self.build.iter().map(|build| build.secrets.len() + build.contexts.len());
        let lengths = names.map(Mentions::len).into_iter().chain(mounts.map(Mounts::len));
        lengths.chain(built).sum::<usize>() + self.depends_on.len() + self.ports.len()
    }

    fn merge_dependencies(&mut self, field: Field<'_>, merger: &mut Merger<'_>) -> Result<()> {
        if !field.is_map() {
            for item in surviving_items(field, &mut self.depends_on)? {
                self.depends_on.insert(merger.name(item)?, Dependency::new(item.place));
            }
            return Ok(());
        }
        for entry in surviving_entries(field, &mut self.depends_on)? {
            merger.check(DEPENDENCY_KEYS, entry)?;
            let dependency = self.depends_on.entry(entry.name.to_owned());
            let dependency = dependency.or_insert_with(|| Dependency::new(entry.place));
            let (required, condition) = (entry.get("required")?, entry.get("condition")?);
            if let Some(text) = merger.variables.known_text(required)? {
                dependency.is_optional = !required.as_boolean(&text)?;
            }
            match merger.variables.known_text(condition)?.as_deref() {
                None => {}
                Some("service_started" | "service_healthy") => dependency.is_called = true,
                Some("service_completed_successfully") => dependency.is_called = false,
                Some(_) => {
                    return Err(condition.must_be(
                        "`service_started`, `service_healthy` or `service_completed_successfully`",
                    ));
                }
            }
        }
        Ok(())
    }

    fn merge_build(&mut self, field: Field<'_>, merger: &mut Merger<'_>) -> Result<()> {
        if field.tag != Tag::None {
            self.build = None;
        }
        if field.tag == Tag::Reset || field.is_null() {
            return Ok(());
        }
        let Build { secrets, contexts, .. } = self.build.get_or_insert_with(|| Build {
            place: field.place.clone(),
            secrets: Mounts::new(),
            contexts: IndexMap::new(),
        });
        if !field.is_map() {
            return field.text().map(drop);
        }
        merger.check(BUILD_KEYS, field)?;
        merger.files(field.get("secrets")?, "/run/secrets", secrets)?;
        let listed = field.get("additional_contexts")?;
        let entries = match listed.is_map() {
            true => surviving_entries(listed, contexts)?,
            false => surviving_items(listed, contexts)?,
        };
        for entry in entries {
            let text = merger.variables.text(entry)?.unwrap_or_default().text;
            let pair =
                if listed.is_map() { Some((entry.name, &*text)) } else { text.split_once('=') };
            let (key, value) = pair.ok_or_else(|| entry.must_be("`name=context`"))?;
            let mention =
                |name: &str| Mention { name: name.to_owned(), place: entry.place.clone() };
            contexts.insert(key.to_owned(), value.strip_prefix("service:").map(mention));
        }
        Ok(())
    }
}

impl Dependency {
    fn new(place: &Place) -> Self {
        Self { place: place.clone(), is_optional: false, is_called: true }
    }
}
