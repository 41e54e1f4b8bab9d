//! A project, after all its files are merged.

use indexmap::IndexMap;

use super::merge::{Merger, surviving_above};
use super::service::Service;
use crate::problem::{Place, Result};
use crate::yaml::{Field, Keys, Tag};

const RESOURCE_KEYS: Keys = Keys::new("name external", "internal").holding_secrets();

#[derive(Default)]
pub(super) struct Project {
    pub(super) services: IndexMap<String, Service>,
    pub(super) networks: Resources,
    pub(super) volumes: Resources,
    pub(super) secrets: Resources,
    pub(super) configs: Resources,
    pub(super) models: Resources,
    /// The profiles that are on. `*` stands for all.
    pub(super) profiles: Vec<String>,
}

/// How many entries each of the top-level sections has, services aside.
pub(super) type Sizes = [usize; 5];

/// One top-level section, such as `networks`, by key.
#[derive(Default)]
pub(super) struct Resources(pub(super) IndexMap<String, Resource>);

pub(super) struct Resource {
    pub(super) place: Place,
    name: Option<String>,
    external: bool,
}

impl Project {
    /// `floors` are the [`sizes`](Self::sizes) from before the project that `top` is part of.
    pub(super) fn merge_resources(
        &mut self,
        top: Field<'_>,
        floors: Sizes,
        merger: &Merger<'_>,
    ) -> Result<()> {
        for ((key, section), floor) in self.sections().into_iter().zip(floors) {
            section.merge(top.get(key)?, floor, merger)?;
        }
        Ok(())
    }

    pub(super) fn sizes(&mut self) -> Sizes {
        self.sections().map(|(_, section)| section.0.len())
    }

    fn sections(&mut self) -> [(&'static str, &mut Resources); 5] {
        [
            ("networks", &mut self.networks),
            ("volumes", &mut self.volumes),
            ("secrets", &mut self.secrets),
            ("configs", &mut self.configs),
            ("models", &mut self.models),
        ]
    }

    pub(super) fn is_enabled(&self, service: &Service) -> bool {
        let is_on = |profile: &String| profile == "*" || service.profiles.contains_key(profile);
        service.profiles.is_empty() || self.profiles.iter().any(is_on)
    }
}

impl Resources {
    fn merge(&mut self, section: Field<'_>, floor: usize, merger: &Merger<'_>) -> Result<()> {
        for entry in surviving_above(section, &mut self.0, floor)? {
            RESOURCE_KEYS.refuse_near_misses(entry)?;
            let new = || Resource { place: entry.place.clone(), name: None, external: false };
            let resource = self.0.entry(entry.name.to_owned()).or_insert_with(new);
            let mut name = entry.get("name")?;
            let external = entry.get("external")?;
            if external.is_map() {
                // The older spelling, `external: {name: …}`.
                (resource.external, name) = (true, external.get("name")?);
            } else if let Some(expanded) = merger.variables.text(external)? {
                resource.external =
                    expanded.unset().is_none() && external.as_boolean(&expanded.text)?;
            }
            if name.tag == Tag::Reset {
                resource.name = None;
            } else if let Some(expanded) = merger.variables.text(name)? {
                resource.name = Some(expanded.text);
            }
        }
        Ok(())
    }

    /// Maps each key to the first key that has the same name in Docker, and so is the same thing.
    pub(super) fn first_keys(&self) -> IndexMap<&str, &str> {
        let mut by_name = IndexMap::new();
        let mut first_keys = IndexMap::new();
        for (key, resource) in &self.0 {
            let name = resource.name.as_ref().or(resource.external.then_some(key));
            let first = name.map_or(key, |name| *by_name.entry(name).or_insert(key));
            first_keys.insert(key.as_str(), first.as_str());
        }
        first_keys
    }
}
