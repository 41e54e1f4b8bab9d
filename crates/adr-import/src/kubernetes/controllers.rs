//! What the cluster's controllers make of the objects, once all are read.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::id::Id;
use super::kind::Kind;
use super::object::{Measure, Object, Objects, Part, Role};
use super::supplied::Provided;

/// No real chain of owners is longer, and a circle must end.
const MAX_OWNERS: usize = 8;

pub(super) fn settle(objects: &mut Objects, provided: &[Provided]) {
    fold_owned(objects);
    spread(objects);
    add_made(objects);
    default_replicas(objects);
    drop_shared_gateways(objects);
    if !provided.is_empty() {
        // What is created at run time may have more in it than the files show.
        for (_, object) in
            objects.iter_mut().filter(|(id, _)| provided.iter().any(|it| it.covers(id)))
        {
            object.parts = None;
        }
    }
}

/// In a dump, a Deployment's ReplicaSets and Pods repeat it. Only their labels count, as its own.
fn fold_owned(objects: &mut Objects) {
    let owners: Vec<_> = (0..objects.len()).map(|owned| owner(objects, owned)).collect();
    for owned in 0..objects.len() {
        let chain = std::iter::successors(owners[owned], |&owner| owners[owner]);
        let Some(top) = chain.take(MAX_OWNERS).last().filter(|&top| owners[top].is_none()) else {
            continue;
        };
        let stub = Object { is_read: false, ..Object::new(objects[owned].place.clone()) };
        let object = std::mem::replace(&mut objects[owned], stub);
        if object.amount(Measure::Replicas).is_none_or(|&(replicas, _)| replicas > 0) {
            let top = &mut objects[top];
            top.pods.extend(object.pods);
            // A webhook may have added a container, with its ports.
            let ports = object.parts.into_iter().flatten().filter(|it| matches!(it, Part::Port(_)));
            if let Some(parts) = &mut top.parts {
                parts.extend(ports);
            }
        }
    }
}

/// The position of the workload that owns a workload.
fn owner(objects: &Objects, owned: usize) -> Option<usize> {
    let object = &objects[owned];
    let ((id, uid), pods) = (object.owner.as_ref()?, object.pods.first()?);
    if let Some((position, _, owner)) = objects.get_full(id) {
        let is_same = uid.is_none() || owner.uid.is_none() || *uid == owner.uid;
        return (is_same && owner.is_workload()).then_some(position);
    }
    // A dump may leave out the ReplicaSet, which is named after its Deployment.
    let hash = pods.labels.get("pod-template-hash").filter(|_| id.kind == Kind::ReplicaSet)?;
    let name = id.name.strip_suffix(hash.as_str())?.strip_suffix('-')?.to_owned();
    objects.get_index_of(&Id { kind: Kind::Deployment, namespace: id.namespace.clone(), name })
}

/// The files seldom tell a namespace's labels, so a copy is in each namespace that asks for one.
fn spread(objects: &mut Objects) {
    if objects.values().all(|object| object.spreads.is_empty()) {
        return;
    }
    let mut wanted: HashMap<_, IndexSet<Id>> = HashMap::new();
    for (_, id) in objects.values().flat_map(|object| object.references.keys()) {
        wanted.entry((id.kind.clone(), id.name.clone())).or_default().insert(id.clone());
    }
    for object in objects.values_mut() {
        for (id, place, parts) in std::mem::take(&mut object.spreads) {
            let copies = wanted.get(&(id.kind, id.name)).into_iter().flatten();
            object.makes.extend(copies.map(|id| (id.clone(), place.clone(), parts.clone())));
        }
    }
}

/// An object that is both written and made has the parts of both.
fn add_made(objects: &mut Objects) {
    let made: Vec<_> = objects.values().flat_map(|object| object.makes.iter().cloned()).collect();
    for (id, place, parts) in made {
        let object = objects
            .entry(id)
            .or_insert_with(|| Object { parts: Some([].into()), ..Object::new(place) });
        object.parts = object.parts.take().zip(parts).map(|(written, made)| &written | &made);
    }
}

/// A workload that states no number has its autoscaler's least, or else 1.
fn default_replicas(objects: &mut Objects) {
    let mut defaults = Vec::new();
    for object in objects.values() {
        let targets = object.references.keys().filter(|(role, _)| *role == Role::Scales);
        let targets = targets.filter_map(|(_, target)| objects.get_index_of(target));
        defaults.extend(
            targets.filter_map(|it| Some((it, object.amount(Measure::MinReplicas)?.clone()))),
        );
    }
    let replicated = objects.iter().enumerate().filter(|(_, (id, object))| match &id.kind {
        Kind::DaemonSet | Kind::Job | Kind::CronJob => false,
        Kind::Other(name) => {
            object.selector.is_some() && !name.contains("DaemonSet") && !name.contains("Job")
        }
        _ => true,
    });
    defaults
        .extend(replicated.map(|(position, (_, object))| (position, (1, object.place.clone()))));
    for (position, amount) in defaults {
        let object = &mut objects[position];
        if object.is_workload() && object.amount(Measure::Replicas).is_none() {
            object.amounts.insert(0, (Measure::Replicas, amount));
        }
    }
}

/// A Gateway is often another team's. It is looked for only in a namespace where the files have one.
fn drop_shared_gateways(objects: &mut Objects) {
    let is_gateway = |id: &Id| id.kind.name() == "Gateway";
    let homes: HashSet<_> =
        objects.keys().filter(|id| is_gateway(id)).map(|id| id.namespace.clone()).collect();
    for object in objects.values_mut() {
        object.references.retain(|(_, to), _| !is_gateway(to) || homes.contains(&to.namespace));
    }
}
