//! How edges can come to lie on a node, read off the style alone.
//!
//! A *port* is a tentacle of an edge type, or that type as a whole. A step at a vertex hands the
//! node on each of its ports on to ports of what it makes, or of what it carries there.

use rustc_hash::FxHashMap;

use super::anatomy::{Anatomy, Label};
use crate::Action;
use crate::graph::{EdgeType, TypeGraph};
use crate::logic::Grammar;
use crate::planner::NEVER;
use crate::track::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::planner) struct Port(usize);

pub(in crate::planner) struct Flow {
    /// The port of each type as a whole. Its tentacles follow.
    first_ports: Vec<usize>,
    port_count: usize,
    transfers: Vec<Transfer>,
    /// (a, b) if a vertex at b can be directly below one at a, or stand in its place.
    below: Vec<(Port, Port)>,
}

struct Transfer {
    action: Action,
    from: Port,
    to: Port,
    cargo: Cargo,
}

#[derive(Clone, Copy)]
enum Cargo {
    Leaf,
    Refined,
    /// The vertex itself, just refined. Folding it would only give back the edge that it was.
    Opened,
    /// A whole subtree, moved there or copied.
    Subtree,
}

/// Lower bounds on the cost of bringing a further edge to one port, on the node in question.
pub(in crate::planner) struct Arrival {
    /// What the step that brings it costs at least.
    pub(in crate::planner) last_step: u64,
    /// What it costs at least by steps at or below a vertex, by the port that is on the node.
    by_subtree: Vec<u64>,
    /// What is still to pay after a step at a vertex, by the port that is on the node.
    after: FxHashMap<(Action, Port), u64>,
}

impl Arrival {
    pub(in crate::planner) fn by_subtree(&self, port: Port) -> u64 {
        self.by_subtree[port.0]
    }

    pub(in crate::planner) fn after(&self, action: Action, port: Port) -> u64 {
        self.after.get(&(action, port)).copied().unwrap_or(NEVER)
    }
}

/// Shortest paths to one target, by the port that they start from.
struct Costs {
    target: Port,
    /// By steps that start at the vertex itself.
    by_vertex: Vec<u64>,
    /// The same, where the first is a rewrite.
    by_rule: Vec<u64>,
    /// By steps at or below the vertex, or by being there.
    carried: Vec<u64>,
}

impl Costs {
    /// What is still to pay after a transfer.
    fn rest(&self, transfer: &Transfer) -> u64 {
        let to = transfer.to.0;
        match transfer.cargo {
            Cargo::Leaf if transfer.to == self.target => 0,
            Cargo::Leaf | Cargo::Refined => self.by_vertex[to],
            Cargo::Opened => self.by_rule[to],
            Cargo::Subtree => self.carried[to],
        }
    }

    /// Says whether the transfer made some path shorter.
    fn relax(&mut self, transfer: &Transfer, price: u64) -> bool {
        let (total, from) = (price.saturating_add(self.rest(transfer)), transfer.from.0);
        let lower = |known: &mut u64| total < std::mem::replace(known, total.min(*known));
        let is_rule = matches!(transfer.action, Action::Rewrite(_));
        lower(&mut self.carried[from])
            | lower(&mut self.by_vertex[from])
            | (is_rule && lower(&mut self.by_rule[from]))
    }
}

impl Flow {
    pub(in crate::planner) fn new(system: &System, rules: &[Anatomy<'_>]) -> Self {
        let (grammar, types) = (system.grammar(), system.grammar().types());
        let (mut first_ports, mut port_count) = (Vec::new(), 0);
        for ty in types.edge_types() {
            first_ports.push(port_count);
            port_count += 1 + types.tentacles(ty).len();
        }
        let mut flow = Self { first_ports, port_count, transfers: Vec::new(), below: Vec::new() };
        flow.add_productions(grammar);
        rules.iter().for_each(|rule| flow.add_rule(types, rule));
        system.misfits().for_each(|(slot, ty)| flow.add_stand_in(types, slot, ty));
        flow
    }

    pub(in crate::planner) fn port(&self, ty: EdgeType, position: Option<usize>) -> Port {
        Port(self.first_ports[ty.index()] + position.map_or(0, |position| position + 1))
    }

    /// Says of a port whether one of `targets` can be at or below it.
    pub(in crate::planner) fn leads_to<T: Iterator<Item = Port>>(
        &self,
        targets: T,
    ) -> impl Fn(Port) -> bool + use<T> {
        let mut distances = vec![NEVER; self.port_count];
        targets.for_each(|target| distances[target.0] = 0);
        self.spread_upward(&mut distances);
        move |port| distances[port.0] == 0
    }

    pub(in crate::planner) fn arrival(
        &self,
        target: Port,
        cost: impl Fn(Action) -> u64,
    ) -> Arrival {
        let never = || vec![NEVER; self.port_count];
        let mut costs = Costs { target, by_vertex: never(), by_rule: never(), carried: never() };
        costs.carried[target.0] = 0;
        let mut improved = true;
        while std::mem::take(&mut improved) {
            self.spread_upward(&mut costs.carried);
            for transfer in &self.transfers {
                improved |= costs.relax(transfer, cost(transfer.action));
            }
        }
        let (mut last_step, mut after) = (NEVER, FxHashMap::default());
        for transfer in &self.transfers {
            let rest = costs.rest(transfer);
            let least = after.entry((transfer.action, transfer.from)).or_insert(NEVER);
            *least = rest.min(*least);
            if rest == 0 {
                last_step = last_step.min(cost(transfer.action));
            }
        }
        self.spread_upward(&mut costs.by_vertex);
        Arrival { last_step, by_subtree: costs.by_vertex, after }
    }

    fn spread_upward(&self, values: &mut [u64]) {
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for &(upper, lower) in self.below.iter().rev() {
                improved |= values[lower.0] < values[upper.0];
                values[upper.0] = values[upper.0].min(values[lower.0]);
            }
        }
    }

    fn add_productions(&mut self, grammar: &Grammar) {
        for (id, asserted) in grammar.iter() {
            let (production, action) = (asserted.production(), Action::Apply(id));
            let (left, interface) = (production.left(), Vec::from_iter(0..production.arity()));
            for (from, to) in self.shared(left, interface.len(), left, &interface) {
                self.transfers.push(Transfer { action, from, to, cargo: Cargo::Opened });
                self.transfers.push(Transfer {
                    action: Action::Fold,
                    from,
                    to,
                    cargo: Cargo::Leaf,
                });
            }
            for slot in production.right() {
                for (from, to) in self.shared(left, interface.len(), slot.ty(), slot.nodes()) {
                    self.transfers.push(Transfer { action, from, to, cargo: Cargo::Leaf });
                    self.below.push((from, to));
                }
            }
        }
    }

    fn add_rule(&mut self, types: &TypeGraph, rule: &Anatomy<'_>) {
        let (action, sort, arity) =
            (Action::Rewrite(rule.id), rule.left[0].ty, rule.left[0].nodes.len());
        for (index, piece) in rule.right.iter().enumerate() {
            self.add_stand_in(types, piece.slot_type, piece.ty);
            let cargo = match piece.label {
                Label::Production(_) => Cargo::Refined,
                Label::Leaf => Cargo::Leaf,
                Label::Variable { .. } => Cargo::Subtree,
            };
            // A subtree that moves is news only to the nodes that it was not on before.
            let fate = rule.fates.iter().find(|fate| fate.right.first() == Some(&index));
            for (from, to) in self.shared(sort, arity, piece.ty, &piece.nodes) {
                let is_to = |&position: &usize| self.port(piece.ty, Some(position)) == to;
                if fate.is_none_or(|fate| fate.moved.iter().any(is_to)) {
                    self.transfers.push(Transfer { action, from, to, cargo });
                }
            }
        }
    }

    fn add_stand_in(&mut self, types: &TypeGraph, slot: EdgeType, ty: EdgeType) {
        if slot != ty {
            let interface = Vec::from_iter(0..types.tentacles(slot).len());
            self.below.extend(self.shared(slot, interface.len(), ty, &interface));
        }
    }

    /// The ports of `upper` and `lower` that go together, when `lower` lies on these of its nodes.
    fn shared(
        &self,
        upper: EdgeType,
        arity: usize,
        lower: EdgeType,
        nodes: &[usize],
    ) -> Vec<(Port, Port)> {
        let on_interface = nodes.iter().enumerate().filter(|&(_, &node)| node < arity);
        let positions = on_interface.map(|(position, &node)| (Some(node), Some(position)));
        let positions = positions.chain([(None, None)]);
        positions.map(|(from, to)| (self.port(upper, from), self.port(lower, to))).collect()
    }
}
