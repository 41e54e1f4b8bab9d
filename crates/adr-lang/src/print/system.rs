//! Graphs and forests.

use std::borrow::Cow;
use std::collections::HashSet;

use super::{labelled, spell};
use crate::graph::{Argument, Edge, GivenNames, Graph, Name, NodeId, Origin};
use crate::quote;
use crate::recover::Step;
use crate::rewrite::RuleSet;
use crate::track::{Rebuild, System, Vertex};

/// An edge as it stands in a `system` block: `fixed c: Client(u)`.
pub fn edge(edge: Edge<'_>) -> String {
    let nodes = edge.node_names().map(|name| name.given().map_or_else(|| text(name), quote));
    let atom = [&quote(edge.type_name()), "(", &nodes.collect::<Vec<_>>().join(", "), ")"].concat();
    labelled(edge.mark(), &text(edge.name()), &atom)
}

/// A `system` block with each edge of the graph as a root of its own.
///
/// After the style, it reads back as the same graph, with the same names and marks. A block must
/// mention each node that `@` names, so if no edge touches one, it is `add` steps instead.
pub fn graph(graph: &Graph) -> String {
    opening(graph, graph.edges())
}

/// A `system` block, and then the `apply`, `add` and `remove` steps that rebuild the forest.
///
/// After the style, it reads back as the same forest, with the same names and marks. It is `None`
/// if such steps cannot do that: a rule has left a vertex with another type or mark than its
/// slot's, or a missing root, or an argument that nothing else brings, or a contract refuses to
/// derive the trees from the top down. Every system's [`graph`] can be printed.
pub fn system(system: &System) -> Option<String> {
    rebuild(system, true)
}

/// Like [`system`], but a step that a contract refuses, or that creates a named node, is printed
/// too, and will not read back.
pub fn system_ignoring_contracts(system: &System) -> Option<String> {
    rebuild(system, false)
}

fn rebuild(system: &System, is_strict: bool) -> Option<String> {
    // A root on a node that a production creates must wait until that node exists.
    let is_initial =
        |root: &Vertex<'_>| root.nodes().iter().all(|&node| system.creator(node).is_none());
    let initial = system.roots().take_while(is_initial);
    let mut rebuilt = Rebuilt {
        copy: System::new(system.grammar()),
        rules: RuleSet::new(system.grammar()),
        text: opening(system.graph(), initial.clone().map(Vertex::edge)),
        is_strict,
    };
    initial.clone().try_for_each(|root| rebuilt.plant(root))?;
    let mut initial = initial.count();
    if system.vertex_count() > initial {
        rebuilt.text.push('\n');
    }
    for step in system.rebuild_order()? {
        match step {
            Rebuild::Add(_) if initial > 0 => initial -= 1,
            Rebuild::Add(root) => {
                rebuilt.plant(root)?;
                rebuilt.line(&format!("add {}", edge(root.edge())));
            }
            Rebuild::Apply(vertex) => rebuilt.apply(vertex)?,
            Rebuild::Remove(leaf) => {
                let name = text(leaf.name());
                rebuilt.copy.remove(rebuilt.copy.vertex_named(&name)?.id()).ok()?;
                rebuilt.line(&format!("remove {}", quote(&name)));
            }
            _ => return None,
        }
    }
    Some(rebuilt.text)
}

/// Each step that is printed is also performed, which is how one that would be refused is found.
struct Rebuilt {
    copy: System,
    rules: RuleSet,
    text: String,
    is_strict: bool,
}

impl Rebuilt {
    fn plant(&mut self, root: Vertex<'_>) -> Option<()> {
        let nodes: Vec<_> = root.edge().node_names().map(text).collect();
        let nodes: Vec<_> = nodes.iter().map(AsRef::as_ref).collect();
        let planted = self.copy.add(&*text(root.name()), root.ty(), &nodes, root.mark());
        (planted.is_ok() && !root.is_missing()).then_some(())
    }

    fn apply(&mut self, vertex: Vertex<'_>) -> Option<()> {
        let (name, id) = (text(vertex.name()), vertex.production()?);
        let twin = self.copy.vertex_named(&name)?.id();
        let (graph, production) =
            (vertex.system().graph(), vertex.system().grammar().production(id)?);
        let mut slots = vertex.children().zip(production.right());
        slots
            .all(|(child, slot)| (child.ty(), child.mark()) == (slot.ty(), slot.mark()))
            .then_some(())?;
        let node_name = |node| graph.node_name(node).to_string();
        let arguments = vertex.arguments().zip(production.parameters());
        let arguments =
            arguments.map(|(node, (_, ty))| self.copy.graph().argument(&node_name(node), ty));
        let arguments: Vec<Argument> = arguments.collect::<Result<_, _>>().ok()?;
        let locals =
            production.nodes().zip(production.origins()).filter(|&(_, it)| it == Origin::Created);
        let created = locals
            .zip(vertex.created())
            .map(|(((local, _), _), node)| (local.into(), node_name(node)));
        let nodes: Vec<(String, String)> = created.collect();
        let names: Vec<String> = vertex.children().map(|child| child.name().to_string()).collect();
        let mut lent_nodes: Vec<_> =
            nodes.iter().map(|(local, name)| (&**local, &**name)).collect();
        lent_nodes.retain(|(_, name)| self.is_strict || graph.types().named_node(name).is_none());
        let lent_names: Vec<_> = names.iter().map(String::as_str).collect();
        let given = GivenNames::edges(&lent_names).with_nodes(&lent_nodes).passing(&arguments);
        let apply = if self.is_strict { System::apply } else { System::apply_ignoring_contract };
        apply(&mut self.copy, id, twin, given).ok()?;
        let step = Step::Apply { production: id, to: name.into(), names, nodes };
        self.line(
            &step.passing(vertex.arguments().map(node_name)).to_text_with(&self.rules, &spell),
        );
        Some(())
    }

    fn line(&mut self, step: &str) {
        self.text.extend([step, "\n"]);
    }
}

/// A `system` block, or `add` steps if the block would not mention each named node.
fn opening<'g>(graph: &Graph, edges: impl Iterator<Item = Edge<'g>>) -> String {
    let (mut text, mut named) = (String::from("system {\n"), HashSet::<NodeId>::new());
    for each in edges {
        named.extend(each.nodes().iter().filter(|&&node| graph.is_pinned(node)));
        text.extend(["  ", &edge(each), "\n"]);
    }
    if named.len() == graph.types().named_nodes().len() {
        return text + "}\n";
    }
    text.lines().skip(1).map(|line| format!("add {}\n", line.trim_start())).collect()
}

fn text(name: Name<'_>) -> Cow<'_, str> {
    name.given().map_or_else(|| name.to_string().into(), Cow::Borrowed)
}
