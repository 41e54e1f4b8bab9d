//! Extends a system by seeded random productions.

use std::sync::Arc;

use adr_recover::graph::{Argument, GivenNames, Graph, Mark, NodeId, NodeType};
use adr_recover::logic::Grammar;
use adr_recover::track::{System, VertexId};
use fastrand::Rng;

/// How many choices of node arguments a step gets before it counts as refused.
pub(super) const TRIES: usize = 8;

/// With no more leaves than this that can grow for ever, a step must not lose one if it can help it.
const FEW_LEAVES: usize = 16;

/// The live nodes of each type, to draw arguments from.
pub(super) struct Nodes(Vec<Vec<NodeId>>);

impl Nodes {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut nodes = Self(vec![Vec::new(); graph.types().node_types().len()]);
        nodes.add(graph, graph.nodes());
        nodes
    }

    fn add(&mut self, graph: &Graph, nodes: impl Iterator<Item = NodeId>) {
        for node in nodes {
            graph.node_type(node).into_iter().for_each(|ty| self.0[ty.index()].push(node));
        }
    }

    /// A live node for each parameter, or 1 where there is no number yet.
    pub(super) fn draw<'p>(
        &self,
        graph: &Graph,
        parameters: impl Iterator<Item = (&'p str, NodeType)>,
        random: &mut Rng,
    ) -> Option<Vec<Argument>> {
        let argument = |(_, ty): (_, NodeType)| {
            let live = random.choice(&self.0[ty.index()]).map(|&node| Argument::Node(node));
            live.or(graph.types().is_number(ty).then_some(Argument::Number(1)))
        };
        parameters.map(argument).collect()
    }
}

pub(super) struct Grower {
    random: Rng,
    /// By type: whether a derivation from it can go on for ever.
    is_endless: Vec<bool>,
    /// The leaves that a production may take, and how many have an endless type.
    open: Vec<VertexId>,
    endless: usize,
    nodes: Nodes,
    steps: usize,
}

impl Grower {
    pub(super) fn new(system: &System, seed: u64) -> Self {
        let (random, nodes) = (Rng::with_seed(seed), Nodes::of(system.graph()));
        let is_endless = endless_types(system.grammar());
        let mut grower = Self { random, is_endless, open: Vec::new(), endless: 0, nodes, steps: 0 };
        system.graph().edges().for_each(|edge| grower.offer(system, edge.id()));
        grower
    }

    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    /// Goes on until it has taken this many steps in all. Returns whether it could.
    pub(super) fn grow_to(&mut self, system: &mut System, steps: usize) -> bool {
        while self.steps < steps && !self.open.is_empty() {
            let leaf = self.open.swap_remove(self.random.usize(..self.open.len()));
            self.steps += usize::from(self.refine(system, leaf).is_some());
        }
        self.steps >= steps
    }

    fn offer(&mut self, system: &System, leaf: VertexId) {
        let edge = system.graph().edge(leaf).filter(|edge| edge.mark() == Mark::Replaceable);
        if let Some(edge) = edge.filter(|edge| !system.grammar().replacing(edge.ty()).is_empty()) {
            self.open.push(leaf);
            self.endless += usize::from(self.is_endless[edge.ty().index()]);
        }
    }

    /// Applies the first production, in random order, that its contract allows.
    fn refine(&mut self, system: &mut System, leaf: VertexId) -> Option<()> {
        let (grammar, ty) = (Arc::clone(system.grammar()), system.get(leaf)?.ty());
        self.endless -= usize::from(self.is_endless[ty.index()]);
        let ids = grammar.replacing(ty).iter();
        let mut options: Vec<_> =
            ids.filter_map(|&id| Some((id, grammar.production(id)?))).collect();
        self.random.shuffle(&mut options);
        if self.endless < FEW_LEAVES {
            options.sort_by_key(|(_, production)| {
                let mut slots =
                    production.right().iter().filter(|it| it.mark() == Mark::Replaceable);
                !slots.any(|slot| self.is_endless[slot.ty().index()])
            });
        }
        let mut tries = options.into_iter().flat_map(|option| {
            std::iter::repeat_n(option, if option.1.parameters().len() == 0 { 1 } else { TRIES })
        });
        let made = tries.find_map(|(id, production)| {
            let arguments =
                self.nodes.draw(system.graph(), production.parameters(), &mut self.random)?;
            system.apply(id, leaf, GivenNames::NONE.passing(&arguments)).ok()
        })?;
        self.nodes.add(system.graph(), system.get(leaf)?.created());
        made.edges().iter().for_each(|&edge| self.offer(system, edge));
        Some(())
    }
}

/// The greatest set of types that each have a production with a replaceable slot in the set.
fn endless_types(grammar: &Grammar) -> Vec<bool> {
    let mut is_endless = vec![true; grammar.types().edge_types().len()];
    loop {
        let goes_on = |ty| {
            let productions = grammar.replacing(ty).iter().filter_map(|&id| grammar.production(id));
            let mut slots = productions.flat_map(|production| production.right());
            slots.any(|slot| slot.mark() == Mark::Replaceable && is_endless[slot.ty().index()])
        };
        let next: Vec<bool> = grammar.types().edge_types().map(goes_on).collect();
        if next == is_endless {
            return next;
        }
        is_endless = next;
    }
}
