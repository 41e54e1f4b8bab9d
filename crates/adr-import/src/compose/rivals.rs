//! Who else wants a container's name or a port of the host. It is only for hints: whether the two
//! clash is for the style to say.

use std::collections::HashMap;

use super::project::Project;
use crate::problem::{Place, code};

/// Services, each with the line where it asks.
type Claims<'a> = Vec<(&'a str, &'a Place)>;

#[derive(Default)]
pub(super) struct Rivals<'a> {
    containers: HashMap<&'a str, Claims<'a>>,
    /// By the first port of a binding.
    ports: HashMap<u16, Claims<'a>>,
}

impl<'a> Rivals<'a> {
    pub(super) fn new(project: &'a Project) -> Self {
        let mut rivals = Self::default();
        for (name, service) in &project.services {
            if let Some(container) = &service.container_name {
                rivals
                    .containers
                    .entry(&container.name)
                    .or_default()
                    .push((name, &container.place));
            }
            for (binding, place) in &service.ports {
                rivals.ports.entry(binding.published.0).or_default().push((name, place));
            }
        }
        rivals
    }

    pub(super) fn of_container(&self, service: &str, container: &str) -> Option<String> {
        other(self.containers.get(container)?, service, "has that name too")
    }

    pub(super) fn of_port(&self, service: &str, port: u16) -> Option<String> {
        other(self.ports.get(&port)?, service, "publishes that port too")
    }
}

fn other(claims: &Claims<'_>, service: &str, predicate: &str) -> Option<String> {
    let (name, place) = claims.iter().find(|(name, _)| *name != service)?;
    Some(format!("{} {predicate}, at {place}", code(name)))
}
