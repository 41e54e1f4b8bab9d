//! Seeded generators. Everything is small, so that coincidences are common.

mod formula;
mod history;
mod problem;
mod rule;

use std::ops::RangeInclusive;
use std::sync::Arc;

use adr_logic::graph::{EdgeType, Mark, NodeType, TypeGraph};

use crate::{Edge, Production, Style};

/// A source of random styles, formulas, graphs and histories. The same seed gives the same ones.
#[derive(Clone, Debug)]
pub struct Generator {
    rng: fastrand::Rng,
    names_given: usize,
    is_extended: bool,
    has_node_parameters: bool,
    has_maps: bool,
}

impl Generator {
    /// The generator with this seed.
    pub fn new(seed: u64) -> Self {
        Self {
            rng: fastrand::Rng::with_seed(seed),
            names_given: 0,
            is_extended: false,
            has_node_parameters: false,
            has_maps: false,
        }
    }

    /// From now on it goes beyond the paper: numbers, named nodes, aggregates, paths and the rest.
    pub fn extended(&mut self) -> &mut Self {
        self.is_extended = true;
        self
    }

    /// From now on productions and rules may take node parameters, and rules may name nodes and
    /// have guards.
    pub fn with_node_parameters(&mut self) -> &mut Self {
        self.has_node_parameters = true;
        self
    }

    /// From now on styles have maps, which their rules may call.
    pub fn with_maps(&mut self) -> &mut Self {
        self.has_maps = true;
        self
    }

    /// From now on it uses the whole language.
    pub fn everything(&mut self) -> &mut Self {
        self.extended().with_node_parameters().with_maps()
    }

    /// True, `percent` times in a hundred.
    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// A number in the range.
    pub fn number(&mut self, range: RangeInclusive<usize>) -> usize {
        // Through `u32`, so that a seed means the same on every platform.
        self.rng.u32(*range.start() as u32..=*range.end() as u32) as usize
    }

    /// One of the items, unless there are none.
    pub fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        let last = items.len().checked_sub(1)?;
        Some(items.swap_remove(self.number(0..=last)))
    }

    /// Puts the items in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.number(0..=last)));
    }

    /// A name that this generator has not given before.
    pub fn name(&mut self, stem: &str) -> String {
        self.names_given += 1;
        format!("{stem}{}", self.names_given)
    }

    /// One or two node types, and two to five edge types of arity 0 to 3. Many have the same
    /// tentacles, so that one can fail into another.
    pub fn types(&mut self) -> Arc<TypeGraph> {
        let mut types = TypeGraph::new();
        let names = if self.chance(65) { &["N"][..] } else { &["N", "M"] };
        let mut nodes: Vec<NodeType> =
            names.iter().flat_map(|it| types.add_node_type(it)).collect();
        if self.is_extended {
            for name in &["n1", "n2"][..self.number(0..=3).saturating_sub(1)] {
                types.add_named_node(name, nodes[0]).expect("a plain type");
            }
            nodes.push(nodes[0]);
            nodes.extend(self.chance(70).then(|| types.add_number_type().expect("a new name")));
        }
        for name in &["A", "B", "C", "D", "E"][..self.number(2..=5)] {
            let tentacles = match self.pick(types.edge_types()) {
                Some(earlier) if self.chance(45) => types.tentacles(earlier).to_vec(),
                _ => {
                    let arity = [0, 1, 1, 1, 2, 2, 2, 2, 3][self.number(0..=8)];
                    (0..arity).filter_map(|_| self.pick(nodes.iter().copied())).collect()
                }
            };
            types.add_edge_type(name, &tentacles).expect("a new name");
        }
        Arc::new(types)
    }

    /// One of the edge types.
    pub fn edge_type(&mut self, types: &TypeGraph) -> EdgeType {
        self.pick(types.edge_types()).expect("an edge type")
    }

    /// An edge with a new name, on nodes from a pool of `nodes` of each type.
    pub fn edge(&mut self, types: &TypeGraph, nodes: usize) -> Edge {
        let ty = self.edge_type(types);
        let nodes = types.tentacles(ty).iter().map(|&node| match types.is_number(node) {
            true => self.numeral().to_string(),
            false => {
                format!("{}{}", types.node_type_name(node).to_lowercase(), self.number(1..=nodes))
            }
        });
        Edge { nodes: nodes.collect(), name: self.name("e"), ty, mark: self.mark() }
    }

    /// Up to `size` edges on few nodes, so with parallel twins and edges that touch a node twice.
    pub fn graph(&mut self, types: &TypeGraph, size: usize) -> Vec<Edge> {
        let nodes = self.number(1..=2 + size / 3);
        (0..self.number(0..=size)).map(|_| self.edge(types, nodes)).collect()
    }

    /// A production with up to three edges on its right, no contract and cost 1.
    pub fn production(&mut self, types: &TypeGraph, left: EdgeType) -> Production {
        // Formulas use these names too, which invites capture.
        let names = ["a", "b", "x"].map(String::from);
        let mut nodes: Vec<_> = names.into_iter().zip(types.tentacles(left).to_vec()).collect();
        let interface = nodes.iter().map(|(name, _)| name.clone()).collect();
        let mut unused =
            ["y", "n", "z"].map(String::from).into_iter().chain((1..).map(|n| format!("k{n}")));
        let (mut right, mut takes) = (Vec::new(), Vec::new());
        for slot in 0..[0, 1, 1, 1, 2, 2, 2, 2, 2, 3][self.number(0..=9)] {
            let ty = if self.chance(25) { left } else { self.edge_type(types) };
            let mut tentacles = Vec::new();
            for &wanted in types.tentacles(ty) {
                let known = self.pick(nodes.iter().filter(|it| it.1 == wanted)).cloned();
                match known {
                    _ if self.has_node_parameters && takes.len() < 2 && self.chance(14) => {
                        let parameter = (["w", "t"][takes.len()].to_owned(), wanted);
                        tentacles.push(parameter.0.clone());
                        nodes.push(parameter.clone());
                        takes.push(parameter);
                    }
                    Some((name, _)) if self.chance(75) => tentacles.push(name),
                    _ if types.is_number(wanted) => tentacles.push(self.numeral().to_string()),
                    _ => {
                        tentacles.extend(unused.next());
                        nodes.extend(tentacles.last().map(|name| (name.clone(), wanted)));
                    }
                }
            }
            right.push(Edge { name: format!("s{slot}"), ty, nodes: tentacles, mark: self.mark() });
        }
        let name = self.name("p");
        Production { name, left, interface, takes, right, requires: None, ensures: None, cost: 1 }
    }

    /// Types and two to six productions, and nothing else.
    pub fn grammar(&mut self) -> Style {
        let mut style = Style::new(&self.types());
        for _ in 0..self.number(2..=6) {
            let left = self.edge_type(&style.types);
            style.productions.push(self.production(&style.types, left));
        }
        style
    }

    /// Gives the production each clause of a contract, `percent` times in a hundred.
    pub fn contract(&mut self, types: &TypeGraph, production: &mut Production, percent: u32) {
        let nodes = production.nodes(types);
        let interface = &nodes[..production.interface.len() + production.takes.len()];
        production.requires = self.chance(percent).then(|| self.formula(types, interface));
        production.ensures = self.chance(percent).then(|| self.formula(types, &nodes));
    }

    /// A style with everything: contracts, costs, rules, faults, invariants and `keep`.
    pub fn style(&mut self) -> Style {
        let mut style = self.grammar();
        for production in &mut style.productions {
            self.contract(&style.types, production, 12);
            production.cost = self.cost();
        }
        self.maps(&mut style);
        style.rules = (0..self.number(1..=5)).map(|_| self.rule(&style)).collect();
        for _ in 0..self.number(1..=2) {
            style.invariants.push((self.name("i"), self.invariant(&style.types)));
        }
        style.keep = style.types.edge_types().filter(|_| self.chance(10)).collect();
        style
    }

    /// A style of two types that fit each other's slots, with productions that nest and rules that
    /// often match. It has no contracts or invariants.
    pub fn recursive_style(&mut self) -> Style {
        let mut types = TypeGraph::new();
        let tentacles = vec![types.add_node_type("N").expect("a new name"); self.number(1..=2)];
        let [main, other] =
            ["A", "B"].map(|it| types.add_edge_type(it, &tentacles).expect("a new name"));
        let mut style = Style::new(&Arc::new(types));
        for _ in 0..self.number(1..=3) {
            let mut production = self.production(&style.types, main);
            if production.right.len() < 2 {
                production = self.production(&style.types, main);
            }
            for slot in &mut production.right {
                slot.ty = if self.chance(90) { main } else { other };
            }
            style.productions.push(production);
        }
        self.maps(&mut style);
        style.rules = (0..self.number(3..=6)).map(|_| self.rule(&style)).collect();
        style
    }

    /// A small number, now and then a negative one.
    pub fn numeral(&mut self) -> i64 {
        [-1, 0, 1, 1, 2, 2, 3][self.number(0..=6)]
    }

    fn mark(&mut self) -> Mark {
        if self.chance(15) { Mark::Fixed } else { Mark::Replaceable }
    }

    fn cost(&mut self) -> u32 {
        if self.chance(75) { 1 } else { self.number(2..=3) as u32 }
    }
}
