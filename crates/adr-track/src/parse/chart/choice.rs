//! The ways to apply a production to a goal: first which nodes it creates, then which bridges go to
//! which slot. Each stack of choices is data, so that a search can be suspended anywhere.

use std::rc::Rc;

use smallvec::SmallVec;

use super::bridges::{Bridges, Run};
use super::input::NO_NODE;
use crate::graph::EdgeType;
use crate::parse::budget::{Budget, Spent};
use crate::parse::grammar::analysis::{Analysis, Body, Mask, Slot};
use crate::parse::grammar::distance;
use crate::parse::grammar::normal::Token;

/// What it costs to make and undo a choice, in steps, besides reading the bridges.
const COST_OF_A_CHOICE: usize = 8;

/// Lists of nodes are searched by scanning, which shows only with very many tentacles.
const COMPARISONS_PER_STEP: usize = 8;

/// With no more edges than this, trying each node costs less than working out how to predict one.
const FEW_EDGES: usize = 8;

type Nodes = SmallVec<[u32; 4]>;
type Runs = SmallVec<[Run; 2]>;
/// A node, with the position of the run that it is inside, if any.
type Candidate = (u32, Option<u32>);

/// Does an edge of this type, on these nodes, derive exactly these bridges?
#[derive(Clone)]
pub(crate) struct Goal {
    /// `None` for the goal of the whole parse.
    pub(crate) ty: Option<EdgeType>,
    /// [`NO_NODE`] where no bridge touches the node.
    pub(crate) nodes: Nodes,
    /// In order of class.
    pub(crate) runs: Runs,
}

/// What a slot gets.
pub(crate) enum Share {
    Settled(Token),
    Goal(Goal),
}

/// A production with its first nodes chosen, and the candidates that are left for the next.
pub(crate) struct Binding {
    skeleton: usize,
    nodes: Nodes,
    runs: Runs,
    /// The one to try first is at the end.
    candidates: Vec<Candidate>,
}

/// A production with all its nodes chosen.
struct Instance {
    skeleton: usize,
    nodes: Nodes,
    size: usize,
    /// For each run, the last turn at which a slot can take it.
    last_turns: SmallVec<[usize; 2]>,
}

/// The choice of one slot's share, out of what the slots before it left.
pub(crate) struct Split {
    instance: Rc<Instance>,
    pub(crate) slot: usize,
    digits: SmallVec<[Digit; 2]>,
    /// `None` if the digits as they stand cannot do.
    pub(crate) share: Option<Share>,
    /// The share is all of the parent's edges.
    pub(crate) takes_all: bool,
}

/// How many members of a run a slot takes: a digit of a counter that runs up to `most`.
#[derive(Clone, Copy)]
struct Digit {
    run: Run,
    least: u32,
    taken: u32,
    most: u32,
}

pub(crate) struct Choices<'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) budget: &'a mut Budget,
    bridges: Bridges<'a>,
    /// The production above the start edge. Its number follows those of the others.
    axiom: &'a Body,
    /// The productions to try for the goal of the whole parse.
    first_steps: Vec<usize>,
    /// See [`distance::radii`]. It may be empty.
    radii: Vec<Vec<Option<u8>>>,
    /// By production: its slots in the order they take their turns, the least hungry first.
    turns: Vec<Vec<usize>>,
    /// The nodes that no production can have created, which must be nodes of the start edge.
    uncreated: Vec<u32>,
}

impl Split {
    pub(crate) fn skeleton(&self) -> usize {
        self.instance.skeleton
    }
}

impl<'a> Choices<'a> {
    pub(crate) fn new(
        analysis: &'a Analysis,
        axiom: &'a Body,
        first_steps: Vec<usize>,
        bridges: Bridges<'a>,
        budget: &'a mut Budget,
    ) -> Self {
        let bodies = analysis.skeletons.iter().map(|skeleton| &skeleton.body).chain([axiom]);
        let turns = bodies.clone().map(|body| {
            let mut slots: Vec<usize> = (0..body.slots.len()).collect();
            slots.sort_by_key(|&slot| analysis.yield_of(&body.slots[slot]).most_edges);
            slots
        });
        let input = bridges.input;
        let is_uncreated =
            |&node: &u32| !analysis.roles.iter().any(|&role| input.node(node).fits(role));
        let uncreated = (0..input.nodes.len() as u32).filter(is_uncreated).collect();
        let is_large = input.edges.len() > FEW_EDGES;
        let radii = if is_large { distance::radii(analysis, bodies) } else { Vec::new() };
        let turns = turns.collect();
        Self { analysis, budget, axiom, first_steps, radii, turns, uncreated, bridges }
    }

    pub(crate) fn body(&self, skeleton: usize) -> &'a Body {
        self.analysis.skeletons.get(skeleton).map_or(self.axiom, |skeleton| &skeleton.body)
    }

    /// One of the productions to try for a goal.
    pub(crate) fn production(&self, goal: &Goal, number: usize) -> Option<usize> {
        match goal.ty {
            Some(ty) => self.analysis.sort(ty).skeletons.get(number).copied(),
            None => self.first_steps.get(number).copied(),
        }
    }

    pub(crate) fn begin(
        &mut self,
        skeleton: usize,
        goal: &Goal,
        bindings: &mut Vec<Binding>,
        splits: &mut Vec<Split>,
    ) -> Result<(), Spent> {
        let (nodes, runs) = (goal.nodes.clone(), goal.runs.clone());
        self.bind_on(Binding { skeleton, nodes, runs, candidates: Vec::new() }, bindings, splits)
    }

    /// Tries the next candidate of the latest binding, or drops that binding.
    pub(crate) fn next_binding(
        &mut self,
        bindings: &mut Vec<Binding>,
        splits: &mut Vec<Split>,
    ) -> Result<(), Spent> {
        let Some(Binding { skeleton, nodes, runs, candidates }) = bindings.last_mut() else {
            return Ok(());
        };
        let Some((node, home)) = candidates.pop() else {
            bindings.pop();
            return Ok(());
        };
        let (skeleton, mut nodes, mut runs) = (*skeleton, nodes.clone(), runs.clone());
        nodes.push(node);
        if let Some(home) = home.map(|home| home as usize) {
            runs.extend_from_slice(self.bridges.cut(runs[home], node, self.budget)?);
            runs[home].count -= 1;
            runs.retain(|run| run.count > 0);
            runs.sort_unstable();
        }
        self.bind_on(Binding { skeleton, nodes, runs, candidates: Vec::new() }, bindings, splits)
    }

    /// Goes on to the next node, or to the first slot, unless the nodes so far cannot do.
    fn bind_on(
        &mut self,
        mut binding: Binding,
        bindings: &mut Vec<Binding>,
        splits: &mut Vec<Split>,
    ) -> Result<(), Spent> {
        let Binding { skeleton, ref nodes, ref runs, .. } = binding;
        let (body, turns) = (self.body(skeleton), &self.turns[skeleton]);
        let comparisons = nodes.len().pow(2) / COMPARISONS_PER_STEP;
        self.budget.spend(COST_OF_A_CHOICE + comparisons + (1 + runs.len()) * turns.len())?;
        let unbound = body.node_count - nodes.len();
        if skeleton == self.analysis.skeletons.len() {
            let missing = self.uncreated.iter().filter(|node| !nodes.contains(node));
            let missing = missing.take(unbound + 1).count();
            if missing > unbound {
                return Ok(());
            } else if unbound > 0 {
                binding.candidates = self.start_candidates(&binding, missing == unbound)?;
                bindings.push(binding);
                return Ok(());
            }
        }
        let last_turn = |&run: &Run| {
            turns.iter().rposition(|&slot| self.can_take(&body.slots[slot], nodes, run))
        };
        let last_turns: SmallVec<[Option<usize>; 2]> = runs.iter().map(last_turn).collect();
        // A bridge that no slot can take must be cut at one of the nodes that are still to be chosen.
        let homeless = runs.iter().zip(&last_turns).filter(|(_, turn)| turn.is_none());
        let cuts: usize = homeless.map(|(run, _)| run.count as usize).sum();
        if cuts > unbound {
            return Ok(());
        }
        if unbound > 0 {
            let homes = (0..runs.len()).filter(|&at| cuts < unbound || last_turns[at].is_none());
            binding.candidates = self.candidates(&binding, homes)?;
            bindings.push(binding);
        } else {
            let (size, last_turns) =
                (self.bridges.size(runs), last_turns.into_iter().flatten().collect());
            let instance = Rc::new(Instance { skeleton, nodes: binding.nodes, size, last_turns });
            splits.push(self.first_split(instance, 0, binding.runs.into_iter())?);
        }
        Ok(())
    }

    /// How far from the boundary the next node can be.
    fn radius(&self, binding: &Binding) -> Option<u8> {
        self.radii.get(binding.skeleton)?[binding.nodes.len()]
    }

    /// The nodes that the next created node can be, inside these runs.
    fn candidates(
        &mut self,
        binding: &Binding,
        homes: impl Iterator<Item = usize>,
    ) -> Result<Vec<Candidate>, Spent> {
        let (analysis, body, next) =
            (self.analysis, self.body(binding.skeleton), binding.nodes.len());
        let role = analysis.role(body, next);
        let mut candidates = Vec::from_iter(role.can_skip().then_some((NO_NODE, None)));
        if body.borrows(next) {
            return Ok(candidates);
        }
        let (radius, input) = (self.radius(binding), self.bridges.input);
        let slots = body.tentacles_on(next).map(|(slot, _)| slot);
        let leaves: SmallVec<[&Slot; 4]> =
            slots.filter(|slot| !analysis.is_refinable(slot)).collect();
        let mut nodes = binding.nodes.clone();
        nodes.push(NO_NODE);
        for home in homes {
            let run = binding.runs[home];
            let mut found = self.bridges.inner_nodes(run, radius, self.budget)?;
            found.retain(|&node| {
                nodes[next] = node;
                let edges = || input.node(node).edges.iter().map(|&edge| input.edge(edge));
                input.node(node).fits(role)
                    && leaves.iter().all(|slot| edges().any(|edge| edge.fills(slot, &nodes)))
            });
            self.bridges.drop_symmetric(run, &mut found, self.budget)?;
            candidates.extend(found.into_iter().rev().map(|node| (node, Some(home as u32))));
        }
        self.budget.spend(4 * candidates.len())?;
        Ok(candidates)
    }

    /// The same for a node of the start edge, which alone may be on several tentacles.
    fn start_candidates(
        &mut self,
        binding: &Binding,
        only_uncreated: bool,
    ) -> Result<Vec<Candidate>, Spent> {
        let role = self.analysis.role(self.axiom, binding.nodes.len());
        let mut candidates = Vec::new();
        if !only_uncreated {
            let earlier = binding.nodes.iter().copied().filter(|&node| node != NO_NODE);
            let nodes = earlier.chain(role.can_skip().then_some(NO_NODE));
            candidates.extend(nodes.map(|node| (node, None)));
            candidates.sort_unstable();
            candidates.dedup();
        }
        for (home, &run) in binding.runs.iter().enumerate() {
            let mut nodes = self.bridges.inner_nodes(run, self.radius(binding), self.budget)?;
            nodes.retain(|&node| self.bridges.input.node(node).ports & role.ports != 0);
            nodes.retain(|node| !only_uncreated || self.uncreated.binary_search(node).is_ok());
            self.bridges.drop_symmetric(run, &mut nodes, self.budget)?;
            candidates.extend(nodes.into_iter().map(|node| (node, Some(home as u32))));
        }
        self.budget.spend(4 * candidates.len())?;
        Ok(candidates)
    }

    /// Whether a slot, with these nodes known, can derive the types and ports of a run's bridges.
    fn can_take(&self, slot: &Slot, nodes: &[u32], run: Run) -> bool {
        let (class, bounds) = (self.bridges.class(run), self.analysis.yield_of(slot));
        let offered = |node: u32| -> Mask {
            let tentacles = slot.nodes.iter().zip(&bounds.ports);
            tentacles
                .filter(|&(&at, _)| nodes.get(at) == Some(&node))
                .fold(0, |all, (_, ports)| all | ports)
        };
        class.size <= bounds.most_edges
            && class.types() & !bounds.types == 0
            && class.boundary.iter().all(|&(node, ports)| ports & !offered(node) == 0)
    }

    /// With the latest share accepted, turns to the next slot. Returns whether there is one.
    pub(crate) fn split_on(&mut self, splits: &mut Vec<Split>) -> Result<bool, Spent> {
        let turn = splits.len();
        let Some(split) = splits.last().filter(|split| turn < self.turns[split.skeleton()].len())
        else {
            return Ok(false);
        };
        let rest = split.digits.iter().map(|&Digit { run, taken, .. }| Run {
            first: run.first + taken,
            count: run.count - taken,
            ..run
        });
        splits.push(self.first_split(Rc::clone(&split.instance), turn, rest)?);
        Ok(true)
    }

    fn first_split(
        &mut self,
        instance: Rc<Instance>,
        turn: usize,
        rest: impl Iterator<Item = Run>,
    ) -> Result<Split, Spent> {
        let number = self.turns[instance.skeleton][turn];
        let slot = &self.body(instance.skeleton).slots[number];
        let digits = rest.zip(&instance.last_turns).map(|(run, &last_turn)| {
            let least = if last_turn == turn { run.count } else { 0 };
            let most = if self.can_take(slot, &instance.nodes, run) { run.count } else { 0 };
            Digit { run, least, taken: least, most }
        });
        let digits = digits.collect();
        let mut split = Split { instance, slot: number, digits, share: None, takes_all: false };
        self.budget.spend(4 * split.digits.len())?;
        self.settle(&mut split)?;
        Ok(split)
    }

    /// Moves the latest split on to its next share. If it has none, the one before it moves on.
    pub(crate) fn next_split(&mut self, splits: &mut Vec<Split>) -> Result<(), Spent> {
        while let Some(split) = splits.last_mut() {
            let slot = &self.body(split.skeleton()).slots[split.slot];
            let member_size = |digit: &Digit| self.bridges.class(digit.run).size;
            let mut size: usize =
                split.digits.iter().map(|digit| member_size(digit) * digit.taken as usize).sum();
            for digit in &mut split.digits {
                if digit.taken < digit.most
                    && size + member_size(digit) <= self.analysis.yield_of(slot).most_edges
                {
                    digit.taken += 1;
                    return self.settle(split);
                }
                size -= member_size(digit) * (digit.taken - digit.least) as usize;
                digit.taken = digit.least;
            }
            splits.pop();
        }
        Ok(())
    }

    /// Works out the share that the digits stand for.
    fn settle(&mut self, split: &mut Split) -> Result<(), Spent> {
        self.budget.spend(COST_OF_A_CHOICE + 2 * split.digits.len())?;
        let (analysis, body, instance) =
            (self.analysis, self.body(split.skeleton()), &split.instance);
        let slot = &body.slots[split.slot];
        let taken = split.digits.iter().filter(|digit| digit.taken > 0);
        let runs: Runs = taken.map(|digit| Run { count: digit.taken, ..digit.run }).collect();
        let (size, bounds) = (self.bridges.size(&runs), analysis.yield_of(slot));
        split.takes_all = size == instance.size;
        split.share = None;
        if size == 0 {
            split.share =
                analysis.is_erasable(slot).then_some(Share::Settled(Token::Erase(slot.ty)));
            return Ok(());
        }
        let edge = self.bridges.input.edge(self.bridges.rim(runs[0])[0]);
        if size == 1 && edge.fills(slot, &instance.nodes) {
            split.share = Some(Share::Settled(Token::Edge(edge.subtree)));
            return Ok(());
        }
        let is_touched = |node: &u32| {
            runs.iter().flat_map(|&b| &self.bridges.class(b).boundary).any(|(n, _)| n == node)
        };
        let nodes: Nodes = slot
            .nodes
            .iter()
            .map(|&at| Some(instance.nodes[at]).filter(is_touched).unwrap_or(NO_NODE))
            .collect();
        let mut others = body.slots.iter().enumerate().filter(|&(at, _)| at != split.slot);
        if analysis.is_refinable(slot)
            && size <= bounds.most_edges
            && nodes
                .iter()
                .zip(&bounds.can_skip)
                .all(|(&node, &can_skip)| can_skip || node != NO_NODE)
            && (!split.takes_all || others.all(|(_, other)| analysis.is_erasable(other)))
        {
            split.share = Some(Share::Goal(Goal { ty: Some(slot.ty), nodes, runs }));
        }
        Ok(())
    }
}
