//! What nearly matches a name or a selector that leads nowhere.

use std::collections::BTreeSet;
use std::mem::discriminant;

use adr_lang::nearest;

use super::id::Id;
use super::labels;
use super::object::{Objects, Part};
use super::pod::Pods;
use super::selector::Selector;
use crate::hint::did_you_mean;
use crate::problem::code;

/// The most ports or volumes that a hint lists.
const MAX_LISTED: usize = 6;

pub(super) fn object(objects: &Objects, wanted: &Id) -> Option<String> {
    let namesakes = || objects.iter().filter(|(id, _)| id.name == wanted.name);
    let shown = |id: &Id| code(&id.to_string());
    for (id, object) in namesakes().filter(|(id, _)| id.namespace == wanted.namespace) {
        if let Some((made, ..)) = object.makes.iter().find(|(made, ..)| made.kind == wanted.kind) {
            return Some(format!("{} makes {}", shown(id), shown(made)));
        }
    }
    if let Some((id, _)) = namesakes().find(|(id, _)| id.kind == wanted.kind) {
        return Some(format!("there is one in the namespace {}", code(&id.namespace)));
    }
    let peers =
        objects.keys().filter(|id| (&id.kind, &id.namespace) == (&wanted.kind, &wanted.namespace));
    did_you_mean(&wanted.name, peers.map(|id| &id.name)).or_else(|| {
        let is_data = |id: &Id| matches!(id.kind.name(), "Secret" | "ConfigMap");
        let is_alike = |id: &Id| match is_data(wanted) {
            true => is_data(id),
            false => wanted.kind.pod_path().is_some() && objects[id].is_workload(),
        };
        let other = namesakes().find(|(id, _)| id.namespace == wanted.namespace && is_alike(id));
        other.map(|(id, _)| format!("did you mean {}?", shown(id)))
    })
}

/// Keys are never listed, since broken YAML can make a key of a secret's text.
pub(super) fn part<'a>(offered: impl Iterator<Item = &'a Part>, wanted: &Part) -> Option<String> {
    let alike = offered.filter(|part| match (part, wanted) {
        (Part::ContainerPort { container, .. }, Part::ContainerPort { container: own, .. }) => {
            container == own
        }
        _ => discriminant(*part) == discriminant(wanted),
    });
    let names: BTreeSet<_> = alike.map(Part::name).collect();
    did_you_mean(wanted.name(), &names).or_else(|| {
        let is_listed = !matches!(wanted, Part::Key(_)) && (1..=MAX_LISTED).contains(&names.len());
        is_listed.then(|| {
            format!("there is only {}", Vec::from_iter(names.into_iter().map(code)).join(", "))
        })
    })
}

/// The workload that misses the selector by the least: by its namespace, or by one label.
pub(super) fn workload(objects: &Objects, id: &Id, selector: &Selector) -> Option<String> {
    if let Some(own) = objects.get(id)?.pods.first() {
        return Some(format!("its template {}", misses(selector, own).next()?.text));
    }
    let all = || objects.iter().flat_map(|(id, object)| object.pods.iter().map(move |it| (id, it)));
    if let Some((found, _)) = all().find(|(_, pods)| selector.selects(pods)) {
        return Some(format!("{} matches, but in another namespace", code(&found.to_string())));
    }
    let close =
        all().filter(|(it, _)| it.namespace == id.namespace).filter_map(|(workload, pods)| {
            let mut misses = misses(selector, pods);
            misses.next().filter(|_| misses.next().is_none()).map(|miss| (workload, miss))
        });
    let close: Vec<_> = close.collect();
    let demands = selector.labels.len() + selector.expressions.len();
    let (workload, miss) = (close.iter().find(|(_, miss)| miss.is_slip))
        .or_else(|| close.iter().find(|(workload, _)| workload.name == id.name))
        .or_else(|| close.first().filter(|_| close.len() == 1 || demands > 1))?;
    Some(format!("{} {}", code(&workload.to_string()), miss.text))
}

/// One demand of a selector that some pods do not meet.
struct Miss {
    text: String,
    /// Whether they have a label that is spelt nearly the same.
    is_slip: bool,
}

fn misses<'a>(selector: &'a Selector, pods: &'a Pods) -> impl Iterator<Item = Miss> + 'a {
    let label = |key: &str, value: &str| code(&format!("{key}={value}"));
    let unmet = selector.labels.iter().filter(|(key, value)| !labels::carries(pods, key, value));
    let unmet = unmet.map(move |(key, value)| {
        let same_value = pods.labels.iter().filter(|(_, it)| *it == value).map(|(key, _)| key);
        let other_key = nearest(key, same_value).map(|key| (key, value));
        match pods.labels.get_key_value(key).or(other_key) {
            Some((has_key, has)) => Miss {
                text: format!("has {}, not {}", label(has_key, has), label(key, value)),
                is_slip: has_key != key || nearest(value, [has]).is_some(),
            },
            None => Miss { text: format!("lacks {}", label(key, value)), is_slip: false },
        }
    });
    let failed = selector.expressions.iter().filter(|expression| !expression.holds(pods));
    unmet.chain(
        failed.map(|it| Miss { text: format!("fails {}", code(&it.to_string())), is_slip: false }),
    )
}
