//! From objects to the edges of the built-in style.

use std::fmt::{self, Display};

use indexmap::{IndexMap, IndexSet};

use super::id::Id;
use super::kind::Kind;
use super::near;
use super::object::{Demand, Measure, Object, Objects, Part, Role};
use super::selection::{self, Selection};
use super::supplied::{Cluster, Provided};
use crate::hint::Hints;
use crate::import::Log;
use crate::problem::{Place, Problem, Result, code};
use crate::writer::{Nodes, Writer};

const PROVIDED: &str = "provided at run time";

pub(super) fn system(
    objects: &Objects,
    provided: &[Provided],
    default_namespace: &str,
    log: &mut Log,
) -> Result<Writer> {
    let mut emitter = Emitter {
        objects,
        provided,
        selection: &selection::select(objects)?,
        cluster: Cluster::new(objects),
        out: Writer::default(),
        nodes: Nodes::new(),
        hints: Hints::default(),
        referred: IndexMap::new(),
        consulted: IndexMap::new(),
    };
    for (id, object) in objects.iter().filter(|(_, object)| object.is_read) {
        emitter.out.group("");
        emitter.object(id, object.edge_type(id), &object.place)?;
        emitter.amounts(id, object)?;
        emitter.selector(id, object)?;
        emitter.references(id, object)?;
        object.demands.iter().try_for_each(|(demand, place)| emitter.demand(id, demand, place))?;
    }
    emitter.out.group("Of other kinds.");
    for (id, object) in objects.iter().filter(|(_, object)| !object.is_read) {
        if emitter.referred.contains_key(id) {
            emitter.object(id, object.edge_type(id), &object.place)?;
        }
    }
    emitter.out.group("The keys, ports and volumes that something counts on.");
    let lacking = emitter.parts()?;
    emitter.out.group("Not in the files, but there at run time.");
    let missing = emitter.supplied(default_namespace, log)?;
    emitter.out.group("Missing.");
    emitter.placeholders(missing, lacking)?;
    Ok(emitter.out)
}

struct Emitter<'a> {
    objects: &'a Objects,
    provided: &'a [Provided],
    selection: &'a Selection<'a>,
    cluster: Cluster<'a>,
    out: Writer,
    nodes: Nodes<Node>,
    hints: Hints,
    /// What is referred to, each with its first mention.
    referred: IndexMap<&'a Id, &'a Place>,
    /// For each object whose parts are listed, those that are asked for. No other reaches the output.
    consulted: IndexMap<&'a Id, IndexMap<&'a Part, &'a Place>>,
}

type Missing<'a> = Vec<(&'a Id, &'a Place)>;
type Lacking<'a> = Vec<(&'a Id, &'a Part, &'a Place)>;

#[derive(PartialEq, Eq, Hash)]
enum Node {
    Object(Id),
    Namespace(String),
    Part(Part),
}

impl<'a> Emitter<'a> {
    fn object(&mut self, id: &Id, ty: &str, origin: &dyn Display) -> Result<()> {
        let (node, namespace) = (self.node(id), self.namespace(id));
        self.out.edge(&node, ty, &[&node, &namespace], origin)
    }

    fn amounts(&mut self, id: &Id, object: &Object) -> Result<()> {
        for (measure, amount) in &object.amounts {
            let (what, ty) = match measure {
                Measure::Replicas => ("replicas", "k8s-Replicas"),
                Measure::MinReplicas => ("least replicas", "k8s-MinReplicas"),
                Measure::MaxReplicas => ("most replicas", "k8s-MaxReplicas"),
                Measure::Cpu => ("cpu", "k8s-CpuRequest"),
                Measure::Memory => ("memory", "k8s-MemoryRequest"),
            };
            let node = self.node(id);
            self.out.amount(&node, what, ty, amount)?;
        }
        Ok(())
    }

    fn selector(&mut self, id: &Id, object: &Object) -> Result<()> {
        let Some(selector) = &object.selector else { return Ok(()) };
        let (ty, selects) = match id.kind {
            Kind::Service => ("Selector", "Selects"),
            _ if object.is_workload() => ("k8s-OwnSelector", "k8s-Selects"),
            _ => ("k8s-Selector", "k8s-Selects"),
        };
        let (node, selected) = (self.node(id), self.selection.get(id));
        let near = || near::workload(self.objects, id, selector);
        let origin = self.hints.at(&selector.place, selected.is_none(), near);
        self.out.edge(&format!("selector of {node}"), ty, &[&node], &origin)?;
        for workload in selected.into_iter().flatten() {
            self.relation(id, "selects", selects, workload, &selector.place)?;
        }
        Ok(())
    }

    fn references(&mut self, id: &Id, object: &'a Object) -> Result<()> {
        for ((role, target), reference) in &object.references {
            let (verb, ty) = match role {
                Role::Uses => ("uses", "Uses"),
                Role::Routes if id.kind == Kind::Ingress => ("routes to", "Routes"),
                Role::Routes => ("routes to", "k8s-Routes"),
                Role::Scales => ("scales", "k8s-Scales"),
                Role::Needs => ("needs", "k8s-Needs"),
            };
            self.referred.entry(target).or_insert(&reference.place);
            let is_broken = !reference.optional && self.is_missing(target);
            let origin =
                self.hints.at(&reference.place, is_broken, || near::object(self.objects, target));
            self.relation(id, verb, ty, target, &origin)?;
            if reference.optional {
                self.relation(id, "can do without", "Optional", target, &reference.place)?;
            }
        }
        for (made, place, _) in &object.makes {
            self.relation(id, "makes", "k8s-Makes", made, place)?;
        }
        Ok(())
    }

    fn demand(&mut self, id: &'a Id, demand: &'a Demand, place: &'a Place) -> Result<()> {
        let selected = || self.selection.get(id).cloned().unwrap_or_default();
        let (verb, ty, part, holders) = match demand {
            Demand::Of(holder, part @ Part::Key(_)) => {
                ("reads", "k8s-ReadsKey", part, vec![holder])
            }
            Demand::Of(holder, part) => ("calls", "k8s-CallsPort", part, vec![holder]),
            Demand::Own(part @ Part::Volume(_)) => ("mounts", "k8s-Mounts", part, vec![id]),
            Demand::Own(part) => ("probes", "k8s-Probes", part, vec![id]),
            Demand::OfSelected(part) => ("targets", "k8s-TargetsPort", part, selected()),
        };
        let mut lists = Vec::new();
        for holder in holders {
            if let Some(parts) = self.objects.get(holder).and_then(|it| it.parts.as_ref()) {
                self.consulted.entry(holder).or_default().entry(part).or_insert(place);
                lists.push(parts);
            }
        }
        let is_broken = !lists.is_empty() && !lists.iter().any(|parts| parts.contains(part));
        let origin =
            self.hints.at(place, is_broken, || near::part(lists.into_iter().flatten(), part));
        let (node, part) = (self.node(id), self.nodes.name(Node::Part(part.clone())));
        let name = format!("{node} {verb} {part}");
        match demand {
            Demand::Of(holder, _) => {
                let holder = self.node(holder);
                self.out.edge(&format!("{name} of {holder}"), ty, &[&node, &holder, &part], &origin)
            }
            _ => self.out.edge(&name, ty, &[&node, &part], &origin),
        }
    }

    /// Writes the parts that are asked for and there, and gives those that are not.
    fn parts(&mut self) -> Result<Lacking<'a>> {
        let mut lacking = Vec::new();
        for (id, wanted) in std::mem::take(&mut self.consulted) {
            let (object, node) = (&self.objects[id], self.node(id));
            self.out.edge(&format!("parts of {node}"), "k8s-Listed", &[&node], &object.place)?;
            for (part, place) in wanted {
                if object.parts.as_ref().is_some_and(|parts| parts.contains(part)) {
                    self.part(id, "has", "k8s-Has", part, &object.place)?;
                } else {
                    lacking.push((id, part, place));
                }
            }
        }
        Ok(lacking)
    }

    /// Writes the objects that are in no file but exist, and gives those that do not.
    fn supplied(&mut self, default_namespace: &str, log: &mut Log) -> Result<Missing<'a>> {
        let (referred, mut missing) = (std::mem::take(&mut self.referred), Vec::new());
        for (&id, &place) in referred.iter().filter(|(id, _)| !self.objects.contains_key(**id)) {
            if self.is_missing(id) {
                missing.push((id, place));
            } else {
                let origin =
                    if self.cluster.supplies(id) { "supplied by the cluster" } else { PROVIDED };
                self.object(id, id.kind.edge_types().0, &origin)?;
            }
        }
        let known = || referred.keys().copied().chain(self.objects.keys());
        let unused = self.provided.iter().filter(|each| !known().any(|id| each.covers(id)));
        for id in unused.map(|each| each.id(default_namespace)).collect::<IndexSet<_>>() {
            self.object(&id, id.kind.edge_types().0, &PROVIDED)?;
            let message =
                format!("{} is provided, but nothing refers to it", code(&id.to_string()));
            log.warnings.push(Problem::new(message));
        }
        Ok(missing)
    }

    fn placeholders(&mut self, missing: Missing<'_>, lacking: Lacking<'_>) -> Result<()> {
        for (id, place) in missing {
            self.placeholder("missing", id.kind.edge_types().1, id, place)?;
        }
        for (id, part, place) in lacking {
            self.part(id, "lacks", "k8s-Lacks", part, place)?;
        }
        for (id, object) in self.objects.iter().filter(|(id, _)| !self.selection.contains_key(id)) {
            let Some(selector) = &object.selector else { continue };
            let (prefix, ty) = match id.kind {
                Kind::Service => ("missing workload of", "NoWorkload"),
                _ if object.is_workload() => ("missing labels of", "k8s-NoLabels"),
                _ => ("missing workload of", "k8s-NoWorkload"),
            };
            self.placeholder(prefix, ty, id, &selector.place)?;
        }
        Ok(())
    }

    fn is_missing(&self, id: &Id) -> bool {
        !self.objects.contains_key(id)
            && !self.cluster.supplies(id)
            && !self.provided.iter().any(|each| each.covers(id))
    }

    fn relation(
        &mut self,
        from: &Id,
        verb: &str,
        ty: &str,
        to: &Id,
        origin: &dyn Display,
    ) -> Result<()> {
        let (from, to) = (self.node(from), self.node(to));
        self.out.edge(&format!("{from} {verb} {to}"), ty, &[&from, &to], origin)
    }

    fn part(&mut self, id: &Id, verb: &str, ty: &str, part: &Part, place: &Place) -> Result<()> {
        let (node, part) = (self.node(id), self.nodes.name(Node::Part(part.clone())));
        self.out.edge(&format!("{node} {verb} {part}"), ty, &[&node, &part], place)
    }

    fn placeholder(&mut self, prefix: &str, ty: &str, id: &Id, place: &Place) -> Result<()> {
        let (node, namespace) = (self.node(id), self.namespace(id));
        self.out.edge(&format!("{prefix} {node}"), ty, &[&node, &namespace], place)
    }

    fn node(&mut self, id: &Id) -> String {
        self.nodes.name(Node::Object(id.clone()))
    }

    fn namespace(&mut self, id: &Id) -> String {
        self.nodes.name(Node::Namespace(id.namespace.clone()))
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Object(id) => id.fmt(f),
            Self::Namespace(name) => name.fmt(f),
            Self::Part(part) => part.fmt(f),
        }
    }
}
