//! Graphs and forests.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{labelled, spell};
use crate::graph::{Argument, Edge, GivenNames, Graph, Name, NodeId, Origin, Replacement};
use crate::logic::ProductionId;
use crate::quote;
use crate::recover::Step;
use crate::rewrite::RuleSet;
use crate::track::{System, TrackError, Vertex, VertexId};

/// An edge as it stands in a `system` block: `fixed c: Client(u)`.
pub fn edge(edge: Edge<'_>) -> String {
    let nodes = edge.node_names().map(|name| name.given().map_or_else(|| text(name), quote));
    let atom = [&quote(edge.type_name()), "(", &nodes.collect::<Vec<_>>().join(", "), ")"].concat();
    labelled(edge.mark(), &text(edge.name()), &atom)
}

/// A `system` block with each edge of the graph as a root of its own.
///
/// After the style, it reads back as the same graph, with the same names and marks.
pub fn graph(graph: &Graph) -> String {
    block(graph.edges())
}

/// A `system` block, and then the `apply`, `add` and `remove` steps that rebuild the forest.
///
/// After the style, it reads back as the same forest, with the same names and marks. It is `None`
/// if such steps cannot do that: a rule has left a vertex with another type or mark than its
/// slot's, or a missing root, or an argument that nothing else brings, or a contract refuses to derive the trees from the top down. Every
/// system's [`graph`] can be printed.
pub fn system(system: &System) -> Option<String> {
    rebuild(system, System::apply)
}

/// Like [`system`], but a step that a contract refuses is printed too, and will not read back.
pub fn system_ignoring_contracts(system: &System) -> Option<String> {
    rebuild(system, System::apply_ignoring_contract)
}

type Apply =
    fn(&mut System, ProductionId, VertexId, GivenNames<'_>) -> Result<Replacement, TrackError>;

fn rebuild(system: &System, apply: Apply) -> Option<String> {
    // A root on a node that a production creates must wait until that node exists.
    let is_initial =
        |root: &Vertex<'_>| root.nodes().iter().all(|&node| system.creator(node).is_none());
    let initial = system.roots().take_while(is_initial);
    let mut rebuilt = Rebuilt {
        copy: System::new(system.grammar()),
        rules: RuleSet::new(system.grammar()),
        text: block(initial.clone().map(Vertex::edge)),
        apply,
        pending: Vec::new(),
        waiting: HashMap::new(),
    };
    initial.clone().try_for_each(|root| rebuilt.plant(root))?;
    let initial = initial.count();
    if system.vertex_count() > initial {
        rebuilt.text.push('\n');
    }
    for (place, root) in system.roots().enumerate() {
        if place >= initial {
            rebuilt.plant(root)?;
            rebuilt.line(&format!("add {}", edge(root.edge())));
        }
        rebuilt.pending.push(root);
        while let Some(vertex) = rebuilt.pending.pop() {
            rebuilt.visit(vertex)?;
        }
    }
    rebuilt.waiting.is_empty().then_some(rebuilt.text)
}

/// Each step that is printed is also performed, which is how one that would be refused is found.
struct Rebuilt<'s> {
    copy: System,
    rules: RuleSet,
    text: String,
    apply: Apply,
    /// The vertices to visit. They come in pre-order, but for those that have had to wait.
    pending: Vec<Vertex<'s>>,
    /// The vertices that take a node which does not exist yet.
    waiting: HashMap<NodeId, Vec<Vertex<'s>>>,
}

impl<'s> Rebuilt<'s> {
    fn plant(&mut self, root: Vertex<'_>) -> Option<()> {
        let nodes: Vec<_> = root.edge().node_names().map(text).collect();
        let nodes: Vec<_> = nodes.iter().map(AsRef::as_ref).collect();
        let planted = self.copy.add(&*text(root.name()), root.ty(), &nodes, root.mark());
        self.wake(root.nodes().iter().copied());
        (planted.is_ok() && !root.is_missing()).then_some(())
    }

    fn visit(&mut self, vertex: Vertex<'s>) -> Option<()> {
        let name = text(vertex.name());
        let twin = self.copy.vertex_named(&name)?;
        let is_same = (twin.ty(), twin.mark()) == (vertex.ty(), vertex.mark());
        let twin = is_same.then_some(twin.id())?;
        if vertex.is_missing() {
            self.copy.remove(twin).ok()?;
            self.line(&format!("remove {}", quote(&name)));
        }
        let Some(id) = vertex.production() else { return Some(()) };
        let (graph, production) =
            (vertex.system().graph(), vertex.system().grammar().production(id)?);
        let node_name = |node| graph.node_name(node).to_string();
        let mut arguments: Vec<Argument> = Vec::new();
        for (node, (_, ty)) in vertex.arguments().zip(production.parameters()) {
            let Ok(argument) = self.copy.graph().argument(&node_name(node), ty) else {
                self.waiting.entry(node).or_default().push(vertex);
                return Some(());
            };
            arguments.push(argument);
        }
        let locals =
            production.nodes().zip(production.origins()).filter(|&(_, it)| it == Origin::Created);
        let created = locals
            .zip(vertex.created())
            .map(|(((local, _), _), node)| (local.into(), node_name(node)));
        let nodes: Vec<(String, String)> = created.collect();
        let names: Vec<String> = vertex.children().map(|child| child.name().to_string()).collect();
        let lent_nodes: Vec<_> = nodes.iter().map(|(local, name)| (&**local, &**name)).collect();
        let lent_names: Vec<_> = names.iter().map(String::as_str).collect();
        let given = GivenNames::edges(&lent_names).with_nodes(&lent_nodes).passing(&arguments);
        (self.apply)(&mut self.copy, id, twin, given).ok()?;
        let step = Step::Apply { production: id, to: name.into(), names, nodes };
        self.line(
            &step.passing(vertex.arguments().map(node_name)).to_text_with(&self.rules, &spell),
        );
        self.wake(vertex.created());
        self.pending.extend(vertex.children().rev());
        Some(())
    }

    fn wake(&mut self, nodes: impl Iterator<Item = NodeId>) {
        for node in nodes {
            self.pending.extend(self.waiting.remove(&node).into_iter().flatten().rev());
        }
    }

    fn line(&mut self, step: &str) {
        self.text.extend([step, "\n"]);
    }
}

fn block<'g>(edges: impl Iterator<Item = Edge<'g>>) -> String {
    let mut text = String::from("system {\n");
    for each in edges {
        text.extend(["  ", &edge(each), "\n"]);
    }
    text + "}\n"
}

fn text(name: Name<'_>) -> Cow<'_, str> {
    name.given().map_or_else(|| name.to_string().into(), Cow::Borrowed)
}
