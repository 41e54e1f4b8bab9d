//! Hints for a pass that guesses. A wrong hint costs time, and never changes an outcome.

use crate::parse::grammar::analysis::{Analysis, Mask};
use crate::parse::grammar::normal::{Label, Normal};
use crate::parse::reduce::residue::Residue;

/// Keeps a pass from putting an edge where no derivation has one, as follow sets do for strings.
pub(crate) struct Lookahead {
    /// By node: the ports that may lie on it.
    pub(crate) welcome: Vec<Mask>,
    /// By reduction: the port of each tentacle of its result.
    pub(crate) results: Vec<Vec<Mask>>,
}

/// The port of each tentacle that a label has.
fn ports_of(analysis: &Analysis, label: &Label) -> Vec<Mask> {
    let ports = &analysis.edge(label.ty).ports;
    label.touched.iter().map(|&position| ports[usize::from(position)]).collect()
}

impl Lookahead {
    /// The ports on a node tell which created or start nodes it can be, and those tell which ports
    /// can ever lie on it. So a list that must be reduced from its end is not begun in the middle.
    ///
    /// Returns `None` if every result is welcome everywhere.
    pub(crate) fn new(
        analysis: &Analysis,
        normal: &Normal,
        residue: &Residue,
        start: Option<&[u32]>,
    ) -> Option<Self> {
        let label_ports: Vec<Vec<Mask>> =
            normal.labels.iter().map(|label| ports_of(analysis, label)).collect();
        let results: Vec<Vec<Mask>> =
            normal.reductions.iter().map(|r| label_ports[r.result as usize].clone()).collect();
        let open_start = if start.is_none() { analysis.start_ports() } else { &[] };
        let roles: Vec<Mask> =
            analysis.roles.iter().map(|role| &role.ports).chain(open_start).copied().collect();

        // A result can only be unwelcome on a node that would be content with the edges it replaces.
        let is_picky = |&role: &Mask| {
            normal.reductions.iter().zip(&results).any(|(reduction, ports)| {
                let mut before = vec![0; reduction.node_count];
                for atom in &reduction.edges {
                    let tentacles = atom.nodes.iter().zip(&label_ports[atom.label as usize]);
                    tentacles.for_each(|(&node, port)| before[node as usize] |= port);
                }
                ports
                    .iter()
                    .zip(before)
                    .any(|(port, before)| port & role == 0 && before & !role == 0)
            })
        };
        if !roles.iter().chain(analysis.start_ports()).any(is_picky) {
            return None;
        }

        let mut welcome: Vec<Mask> = vec![0; residue.node_count];
        for &edge in &residue.edges {
            let ports = &label_ports[residue.label(edge) as usize];
            for (&node, port) in residue.tuple(edge, ports.len()).iter().zip(ports) {
                welcome[node as usize] |= port;
            }
        }
        for ports in &mut welcome {
            let fitting =
                roles.iter().filter(|&role| *ports & !(role | analysis.borrowed_ports) == 0);
            *ports = fitting.copied().reduce(|all, role| all | role).unwrap_or(Mask::MAX);
        }
        let start = start.unwrap_or(&[]);
        for &node in start {
            let roles =
                start.iter().zip(analysis.start_ports()).filter(|&(&other, _)| other == node);
            if let Some(ports) = welcome.get_mut(node as usize) {
                *ports = roles.fold(0, |all, (_, role)| all | role);
            }
        }
        welcome.iter_mut().for_each(|ports| *ports |= analysis.borrowed_ports);
        Some(Self { welcome, results })
    }
}

/// Lists each edge after those that it leads to, where an edge leads from its first node to its
/// others. Lists that are nested in a graph are then met from one end, and in reverse from the other.
pub(crate) fn sort_downstream_first(normal: &Normal, residue: &mut Residue) {
    let mut leaving = vec![Vec::new(); residue.node_count];
    for (place, &edge) in residue.edges.iter().enumerate() {
        if let Some(&first) = residue.nodes(normal, edge).first() {
            leaving[first as usize].push(place);
        }
    }
    let mut seen = vec![false; residue.edges.len()];
    let mut sorted = Vec::with_capacity(seen.len());
    let mut pending: Vec<usize> = (0..seen.len()).rev().collect();
    // Each edge on the current path, with how much was pending before it.
    let mut path: Vec<(u32, usize)> = Vec::new();
    loop {
        while let Some((edge, _)) = path.pop_if(|&mut (_, before)| before == pending.len()) {
            sorted.push(edge);
        }
        let Some(place) = pending.pop() else { break };
        if !std::mem::replace(&mut seen[place], true) {
            let edge = residue.edges[place];
            path.push((edge, pending.len()));
            for &node in residue.nodes(normal, edge).iter().skip(1) {
                pending.append(&mut leaving[node as usize]);
            }
        }
    }
    residue.edges = sorted;
}
