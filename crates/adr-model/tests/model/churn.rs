//! Random edits of a bare graph, for the real one and for a list of edges.

use adr_logic::graph::{Edit, Graph, GraphError, Naming, Status, TypeGraph};
use adr_model::{Edge, Generator, graph, real};

use crate::timeline::Move;

/// The present and dormant edges, sorted by name.
pub(crate) type Records = Vec<(Edge, Status)>;

pub(crate) fn records(graph: &Graph) -> Records {
    let mut all: Records = graph.records().map(|edge| (real::edge(edge), edge.status())).collect();
    all.sort_by(|a, b| a.0.cmp(&b.0));
    all
}

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    /// An empty name asks for a generated one.
    Add(Edge, Status),
    Remove(String),
    SetAside(String),
    PutBack(String),
    Reattach(String, usize, String),
}

/// A few operations that keep the graph near `size` edges. Some of them are wrong.
pub(crate) fn operations(random: &mut Generator, graph: &Graph, size: usize) -> Vec<Operation> {
    let count = if random.chance(60) { 1 } else { random.number(2..=4) };
    (0..count).map(|_| operation(random, graph, size)).collect()
}

fn operation(random: &mut Generator, graph: &Graph, size: usize) -> Operation {
    let mut new = random.edge(graph.types(), 2 + size / 6);
    match random.number(0..=9) {
        0..=2 => new.name.clear(),
        3 => new.name = format!("_{}", random.number(1..=size)),
        _ => {}
    }
    let crowded = graph.records().count() > random.number(0..=2 * size);
    let Some(old) = random.pick(graph.records()) else {
        return Operation::Add(new, Status::Present);
    };
    let name = old.name().to_string();
    match random.number(0..=9) {
        0 => Operation::SetAside(name),
        1..=6 if old.status() == Status::Dormant && random.chance(70) => Operation::PutBack(name),
        1..=3 if !old.nodes().is_empty() => {
            let position = random.number(0..=old.nodes().len() - 1) + usize::from(random.chance(3));
            let node = graph.node_name(random.pick(graph.nodes()).unwrap());
            Operation::Reattach(name, position, node.to_string())
        }
        _ if crowded => Operation::Remove(name),
        _ => Operation::Add(new, if random.chance(8) { Status::Dormant } else { Status::Present }),
    }
}

/// Runs the operations as one edit.
pub(crate) fn edit(graph: &mut Graph, operations: &[Operation]) -> Result<(), GraphError> {
    graph.edit(|edit| operations.iter().try_for_each(|operation| run(edit, operation)))
}

fn run(edit: &mut Edit<'_>, operation: &Operation) -> Result<(), GraphError> {
    let id = |name: &str| edit.graph().record_named(name).map(|it| it.id()).unwrap_or_default();
    match operation {
        Operation::Add(edge, status) => {
            let mut nodes = Vec::new();
            for (name, ty) in
                edge.nodes.iter().zip(edit.graph().types().tentacles(edge.ty).to_vec())
            {
                let known = name.parse().ok().map(|value| edit.number(value)).transpose()?;
                let known = known.or_else(|| edit.graph().node_named(name));
                nodes.push(known.map_or_else(|| edit.add_node(Some(name), ty), Ok)?);
            }
            let name = Naming::from(Some(edge.name.as_str()).filter(|name| !name.is_empty()));
            match status {
                Status::Present => edit.add_edge(name, edge.ty, &nodes, edge.mark).map(drop),
                _ => edit.add_dormant_edge(name, edge.ty, &nodes, edge.mark).map(drop),
            }
        }
        Operation::Remove(name) => edit.remove_edge(id(name)),
        Operation::SetAside(name) => edit.set_aside(id(name)),
        Operation::PutBack(name) => edit.put_back(id(name)),
        Operation::Reattach(name, position, node) => {
            edit.reattach(id(name), *position, real::node(edit.graph(), node))
        }
    }
}

/// What the operations should give, unless they should be refused.
pub(crate) fn expected(types: &TypeGraph, before: &Records, all: &[Operation]) -> Option<Records> {
    fn find<'a>(records: &'a mut Records, name: &str) -> Option<&'a mut (Edge, Status)> {
        records.iter_mut().find(|(edge, _)| edge.name == name)
    }
    let edges: Vec<Edge> = before.iter().map(|(edge, _)| edge.clone()).collect();
    let (nodes, mut records) = (graph::typed_nodes(types, &edges), before.clone());
    for operation in all {
        match operation {
            Operation::Add(edge, status) => {
                let mut names = (1..).map(|n| format!("_{n}"));
                let name = match edge.name.as_str() {
                    "" => names.find(|name| find(&mut records, name).is_none())?,
                    given => find(&mut records, given).is_none().then(|| given.into())?,
                };
                records.push((Edge { name, ..edge.clone() }, *status));
            }
            Operation::Remove(name) => {
                records.remove(records.iter().position(|(edge, _)| edge.name == *name)?);
            }
            Operation::SetAside(name) => {
                find(&mut records, name).filter(|it| it.1 == Status::Present)?.1 = Status::Dormant;
            }
            Operation::PutBack(name) => {
                find(&mut records, name).filter(|it| it.1 == Status::Dormant)?.1 = Status::Present;
            }
            Operation::Reattach(name, position, node) => {
                let (edge, _) = find(&mut records, name)?;
                let wanted = (node.clone(), *types.tentacles(edge.ty).get(*position)?);
                edge.nodes[*position] = nodes.contains(&wanted).then_some(wanted.0)?;
            }
        }
    }
    records.sort_by(|a, b| a.0.cmp(&b.0));
    Some(records)
}

/// Makes the move, and says whether it was possible.
pub(crate) fn make(graph: &mut Graph, chosen: Move) -> bool {
    match chosen {
        Move::Undo => graph.undo().is_ok(),
        Move::Commit => graph.commit().is_ok(),
        Move::Rollback => graph.rollback().is_ok(),
        Move::Begin => {
            graph.begin();
            true
        }
    }
}

/// One random edit or move in history, which may be refused.
pub(crate) fn stir(random: &mut Generator, graph: &mut Graph, size: usize) {
    if random.chance(20) {
        make(graph, Move::random(random));
    } else {
        let operations = operations(random, graph, size);
        let _ = edit(graph, &operations);
    }
}
