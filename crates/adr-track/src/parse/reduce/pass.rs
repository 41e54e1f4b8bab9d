//! Runs reductions until none applies, and never takes one back.
//!
//! With `S(a, b) → S(a, m) S(m, b) | S(a, b) S(a, b)`, take the edges `S(1, 2)`, `S(1, 3)`, `S(3, 2)`
//! in turn. The first has no partner yet, and is left in the [`Memory`] under `(1, 2)`. The second
//! finds that node 3 has degree two, and with the third becomes a new `S(1, 2)`. That one is tried at
//! once, finds the first in the memory, and one edge is left.
//!
//! A reduction leaves an edge on every node of its interface. So a match that is new contains a new
//! edge, and each edge needs to be tried once. Only a borrowed node can lose a tentacle and get
//! none back: then its edges are tried again, for now its creator may match.

use super::lookahead::Lookahead;
use super::memory::{END, Memory};
use crate::graph::NodeType;
use crate::parse::budget::{Budget, Spent};
use crate::parse::chart::NO_NODE;
use crate::parse::grammar::analysis::Borrowed;
use crate::parse::grammar::normal::{Normal, Reduction};
use crate::parse::grammar::plan::{Anchor, Component, Join, Plan, Probe, Visit};
use crate::parse::reduce::residue::Residue;

/// Added to the degree of a node that must stay, so that it never looks like a created one.
const PINNED: u32 = 1 << 31;

/// What a pass may do.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'a> {
    pub(crate) normal: &'a Normal,
    pub(crate) plan: &'a Plan,
    /// By reduction.
    pub(crate) enabled: &'a [bool],
    pub(crate) context: &'a Context,
    pub(crate) lookahead: Option<&'a Lookahead>,
    /// Takes the edges in rounds, and in no order, so that a list becomes a shallow tree.
    pub(crate) is_balanced: bool,
}

/// What a pass must know of the nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    /// Those that no reduction may remove.
    pub(crate) pinned: Vec<u32>,
    /// The node of each numeral of the grammar, or [`NO_NODE`].
    pub(crate) numerals: Vec<u32>,
    /// Those that exist without a creator.
    pub(crate) immortal: Vec<u32>,
    /// The types of which a node may exist though only borrowers touch it.
    pub(crate) spare_types: Vec<NodeType>,
}

impl Context {
    /// Whether a borrowed node may lose its last tentacle. If not, nothing could have created it.
    pub(crate) fn may_drop(&self, node: u32, source: Borrowed) -> bool {
        let Borrowed::Parameter(ty) = source else { return true };
        self.spare_types.contains(&ty)
            || self.pinned.contains(&node)
            || self.immortal.contains(&node)
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    degree: u32,
    /// The exclusive or of the edges on its tentacles: of two, each gives the other.
    edges: u32,
}

struct Reducer<'a> {
    pass: Pass<'a>,
    residue: &'a mut Residue,
    budget: &'a mut Budget,
    nodes: Vec<Node>,
    /// Only if the plan needs them: each node's first link, and links of (edge, next link).
    /// Consumed edges are unlinked when they are next seen.
    first_links: Vec<u32>,
    links: Vec<(u32, u32)>,
    memory: Memory,
    /// The nodes and edges of the component being matched, and of the reduction.
    component_nodes: Vec<u32>,
    component_edges: Vec<u32>,
    match_nodes: Vec<u32>,
    match_edges: Vec<u32>,
    /// A bit for each probe whose edges stood in the way of a later one.
    blamed: u64,
    /// The edges on borrowed nodes, to be tried again.
    retries: Vec<u32>,
}

impl Pass<'_> {
    /// Tries the edges in the order that the residue lists them. The residue is sound even if the
    /// budget runs out.
    pub(crate) fn run(self, residue: &mut Residue, budget: &mut Budget) -> Result<(), Spent> {
        let mut edges = std::mem::take(&mut residue.edges);
        if self.is_balanced {
            edges.sort_unstable_by_key(|&edge| scramble(edge));
        }
        let result = Reducer::new(self, residue, budget, &edges).reduce_all(&mut edges);
        edges.retain(|&edge| residue.is_left(edge));
        residue.edges = edges;
        result
    }
}

/// A fixed permutation that keeps nothing of the order.
fn scramble(word: u32) -> u32 {
    let mix = |word: u32, factor: u32| (word ^ (word >> 16)).wrapping_mul(factor);
    mix(mix(word, 0x7feb_352d), 0x846c_a68b)
}

impl<'a> Reducer<'a> {
    fn new(
        pass: Pass<'a>,
        residue: &'a mut Residue,
        budget: &'a mut Budget,
        edges: &[u32],
    ) -> Self {
        let Plan { most_nodes, most_edges, needs_lists, index_count, .. } = *pass.plan;
        let mut reducer = Self {
            nodes: vec![Node::default(); residue.node_count],
            first_links: vec![END; if needs_lists { residue.node_count } else { 0 }],
            links: Vec::new(),
            memory: Memory::new(if index_count == 0 { 0 } else { edges.len() }),
            component_nodes: vec![NO_NODE; most_nodes],
            component_edges: vec![END; most_edges],
            match_nodes: vec![NO_NODE; most_nodes],
            match_edges: vec![END; most_edges],
            blamed: 0,
            retries: Vec::new(),
            pass,
            residue,
            budget,
        };
        for &edge in edges {
            reducer.attach(edge, reducer.residue.nodes(pass.normal, edge).len());
        }
        for &node in &pass.context.pinned {
            if let Some(node) = reducer.nodes.get_mut(node as usize) {
                node.degree |= PINNED;
            }
        }
        reducer
    }

    /// Adds the edges that it makes to the `agenda`.
    fn reduce_all(&mut self, agenda: &mut Vec<u32>) -> Result<(), Spent> {
        let mut next = 0;
        while next < agenda.len() {
            while let Some(made) = self.reduce_at(agenda[next])? {
                if self.pass.is_balanced { agenda.push(made) } else { agenda[next] = made }
            }
            while let Some(edge) = self.retries.pop() {
                agenda.extend(self.reduce_at(edge)?);
            }
            next += 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn attach(&mut self, edge: u32, arity: usize) {
        for &node in self.residue.tuple(edge, arity) {
            let Node { degree, edges } = &mut self.nodes[node as usize];
            (*degree, *edges) = (*degree + 1, *edges ^ edge);
            if let Some(first) = self.first_links.get_mut(node as usize) {
                self.links.push((edge, std::mem::replace(first, self.links.len() as u32)));
            }
        }
    }

    /// Makes a reduction that consumes `edge` and returns its result, or leaves `edge` waiting.
    #[inline]
    fn reduce_at(&mut self, edge: u32) -> Result<Option<u32>, Spent> {
        let anchors = self.pass.plan.anchors.get(self.residue.label(edge) as usize);
        for anchor in anchors.into_iter().flatten() {
            if self.visit(edge, &anchor.hops[0].tentacles) {
                self.component_edges[anchor.hops[0].edge] = edge;
                if let Some(made) = self.walk(anchor, 1)? {
                    return Ok(Some(made));
                }
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn visit(&mut self, edge: u32, visits: &[Visit]) -> bool {
        let nodes = self.residue.tuple(edge, visits.len());
        nodes.iter().zip(visits).all(|(&node, &visit)| match visit {
            Visit::Compare(variable) => self.component_nodes[variable as usize] == node,
            Visit::Bind(variable) => {
                self.component_nodes[variable as usize] = node;
                true
            }
            // The component's tentacles use up the degree, so no other variable can have this node.
            Visit::BindInner(variable, degree) => {
                self.component_nodes[variable as usize] = node;
                self.nodes[node as usize].degree == degree
            }
            Visit::BindNumeral(variable, numeral) => {
                self.component_nodes[variable as usize] = node;
                self.pass.context.numerals[numeral as usize] == node
            }
        })
    }

    /// Finds the rest of a component, from this hop on.
    #[inline(always)]
    fn walk(&mut self, anchor: &Anchor, first: usize) -> Result<Option<u32>, Spent> {
        for (done, hop) in anchor.hops.iter().enumerate().skip(first) {
            let Some(from) = hop.only_other else { return self.branch(anchor, done) };
            let via = self.nodes[self.component_nodes[hop.via] as usize];
            if !self.hop_to(via.edges ^ self.component_edges[from], anchor, done) {
                return Ok(None);
            }
        }
        self.complete(&self.pass.plan.components[anchor.component])
    }

    /// Takes a hop through a node that has several edges to choose from.
    #[inline(never)]
    fn branch(&mut self, anchor: &Anchor, done: usize) -> Result<Option<u32>, Spent> {
        self.budget.spend(1)?;
        let hop = &anchor.hops[done];
        let via = self.component_nodes[hop.via] as usize;
        let binds = hop.tentacles.iter().any(|visit| !matches!(visit, Visit::Compare(_)));
        self.unlink_consumed(via);
        let mut link = self.first_links[via];
        while let Some(&(edge, next)) = self.links.get(link as usize) {
            link = next;
            if self.hop_to(edge, anchor, done) {
                let made = self.walk(anchor, done + 1)?;
                if made.is_some() || !binds {
                    return Ok(made);
                }
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn hop_to(&mut self, edge: u32, anchor: &Anchor, done: usize) -> bool {
        let hop = &anchor.hops[done];
        self.component_edges[hop.edge] = edge;
        self.residue.label(edge) == hop.label
            && anchor.hops[..done].iter().all(|earlier| self.component_edges[earlier.edge] != edge)
            && self.visit(edge, &hop.tentacles)
    }

    fn unlink_consumed(&mut self, node: usize) {
        let (mut previous, mut link) = (END, self.first_links[node]);
        while let Some(&(edge, next)) = self.links.get(link as usize) {
            match self.links.get_mut(previous as usize) {
                _ if self.residue.is_left(edge) => previous = link,
                Some(previous) => previous.1 = next,
                None => self.first_links[node] = next,
            }
            link = next;
        }
    }

    /// With a whole component in hand, looks for the rest of a reduction.
    #[inline]
    fn complete(&mut self, component: &Component) -> Result<Option<u32>, Spent> {
        for join in component.joins.iter().filter(|join| self.pass.enabled[join.reduction]) {
            let probe = &join.probes[0];
            for (&node, &visit) in self.component_nodes.iter().zip(&probe.nodes) {
                self.match_nodes[visit.variable()] = node;
            }
            for (&edge, &number) in self.component_edges.iter().zip(&probe.edges) {
                self.match_edges[usize::from(number)] = edge;
            }
            if self.is_welcome(join, probe) && self.join_from(join, 1)? {
                return Ok(Some(self.fire(join.reduction)));
            }
        }
        self.budget.spend(1 + component.indexes.len())?;
        for index in &component.indexes {
            let key = index.key.iter().map(|&variable| self.component_nodes[variable as usize]);
            let (nodes, edges) =
                (&self.component_nodes[..component.arity], &self.component_edges[..component.size]);
            self.memory.insert(self.memory.address(index.id, key), index.id, nodes, edges);
        }
        Ok(None)
    }

    #[inline]
    fn is_welcome(&self, join: &Join, probe: &Probe) -> bool {
        self.pass.lookahead.is_none_or(|lookahead| {
            let ports = &lookahead.results[join.reduction];
            probe.nodes.iter().map(|visit| visit.variable()).all(|variable| {
                let welcome = lookahead.welcome[self.match_nodes[variable] as usize];
                ports.get(variable).is_none_or(|port| welcome & port != 0)
            })
        })
    }

    /// Completes a match whose probes before this one are done.
    #[inline(always)]
    fn join_from(&mut self, join: &Join, done: usize) -> Result<bool, Spent> {
        if done < join.probes.len() {
            return self.join(join, done);
        }
        let reduction = &self.pass.normal.reductions[join.reduction];
        let is_allowed = reduction.borrowed.is_empty() || !self.strands_a_node(reduction);
        if !is_allowed {
            self.blamed = u64::MAX;
        }
        Ok(is_allowed)
    }

    /// Whether the match takes the last tentacle off a borrowed node that still needs a creator.
    fn strands_a_node(&self, reduction: &Reduction) -> bool {
        let node_of = |variable: u32| self.match_nodes[variable as usize];
        reduction.borrowings().any(|(variable, source)| {
            let node = node_of(variable);
            let tentacles = reduction.edges.iter().flat_map(|atom| &atom.nodes);
            let taken = tentacles.filter(|&&other| node_of(other) == node).count();
            self.nodes[node as usize].degree == taken as u32
                && !self.match_nodes[..reduction.arity].contains(&node)
                && !self.pass.context.may_drop(node, source)
        })
    }

    /// Finds a waiting occurrence for each probe from this one on.
    fn join(&mut self, join: &Join, done: usize) -> Result<bool, Spent> {
        self.budget.spend(1)?;
        let probe = &join.probes[done];
        let key = probe.nodes.iter().filter_map(|&visit| match visit {
            Visit::Compare(variable) => Some(self.match_nodes[variable as usize]),
            _ => None,
        });
        let address = self.memory.address(probe.index, key);
        let (mut previous, mut entry) = (END, self.memory.first(address));
        while entry != END {
            self.budget.spend(1)?;
            let (next, index, words) = self.memory.read(entry);
            if index == probe.index && bind(&mut self.match_nodes, probe, words) {
                let edges = &words[probe.nodes.len()..][..probe.edges.len()];
                if !edges.iter().all(|&edge| self.residue.is_left(edge)) {
                    self.memory.unlink(address, previous, next);
                    entry = next;
                    continue;
                }
                if let Err(holder) = claim(&mut self.match_edges, join, done, edges) {
                    self.blamed |= 1 << holder;
                } else if !probe.binds || self.is_welcome(join, probe) {
                    self.blamed &= !(1 << done);
                    if self.join_from(join, done + 1)? {
                        return Ok(true);
                    }
                    // Another candidate is no use if it is this one's twin, or if the later probes
                    // failed for a reason that has nothing to do with it.
                    if !probe.binds || !(probe.feeds || self.blamed & (1 << done) != 0) {
                        break;
                    }
                }
            }
            (previous, entry) = (entry, next);
        }
        Ok(false)
    }

    #[inline]
    fn fire(&mut self, number: usize) -> u32 {
        let reduction = &self.pass.normal.reductions[number];
        let from = &self.match_edges[..reduction.edges.len()];
        debug_assert!(
            from.iter().zip(&reduction.edges).all(|(&edge, atom)| {
                let mut tentacles =
                    atom.nodes.iter().zip(self.residue.tuple(edge, atom.nodes.len()));
                self.residue.label(edge) == atom.label
                    && tentacles.all(|(&variable, &node)| match variable as usize {
                        kept if kept < reduction.kept() => self.match_nodes[kept] == node,
                        _ => self.nodes[node as usize].degree < PINNED,
                    })
            }),
            "a match maps each atom to an edge that is left"
        );
        for (&edge, atom) in from.iter().zip(&reduction.edges) {
            // The created nodes go with their edges, so only the interface needs upkeep.
            for &variable in atom.nodes.iter().filter(|&&node| (node as usize) < reduction.kept()) {
                let node = &mut self.nodes[self.match_nodes[variable as usize] as usize];
                (node.degree, node.edges) = (node.degree - 1, node.edges ^ edge);
            }
        }
        let nodes = &self.match_nodes[..reduction.arity];
        let made = self.residue.replace(number, reduction.result, nodes, from);
        self.attach(made, reduction.arity);
        for variable in reduction.arity..reduction.kept() {
            self.retry_on(self.match_nodes[variable] as usize);
        }
        made
    }

    fn retry_on(&mut self, node: usize) {
        if self.nodes[node].degree <= self.pass.plan.most_degree {
            self.unlink_consumed(node);
            let mut link = self.first_links[node];
            while let Some(&(edge, next)) = self.links.get(link as usize) {
                self.retries.push(edge);
                link = next;
            }
        }
    }
}

/// Adds the nodes of an occurrence to a match, if they agree with it.
#[inline]
fn bind(match_nodes: &mut [u32], probe: &Probe, nodes: &[u32]) -> bool {
    probe.nodes.iter().zip(nodes).all(|(&visit, &node)| match visit {
        Visit::Compare(variable) => match_nodes[variable as usize] == node,
        _ => {
            match_nodes[visit.variable()] = node;
            true
        }
    })
}

/// Adds the edges of an occurrence to a match, or names the earlier probe that has one of them.
#[inline]
fn claim(match_edges: &mut [u32], join: &Join, done: usize, edges: &[u32]) -> Result<(), usize> {
    for (&edge, &number) in edges.iter().zip(&join.probes[done].edges) {
        let holds =
            |earlier: &Probe| earlier.edges.iter().any(|&at| match_edges[usize::from(at)] == edge);
        if let Some(holder) = join.probes[..done].iter().position(holds) {
            return Err(holder);
        }
        match_edges[usize::from(number)] = edge;
    }
    Ok(())
}
