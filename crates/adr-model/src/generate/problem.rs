//! Broken systems that are worth planning for.
//!
//! A random invariant is nearly always trivial or hopeless. So most problems are planted: a state
//! a few steps away is the goal, and the invariants are those that tell it from the nearer states.

use std::sync::Arc;

use adr_logic::graph::TypeGraph;
use adr_logic::{Atom, Formula};

use super::Generator;
use crate::{
    Case, Edge, Pattern, Problem, Production, Rule, Step, Style, System, Term, Trial, logic,
};

impl Generator {
    /// A small system that violates an invariant. Most have a best plan of two to four steps.
    pub fn broken(&mut self) -> Case {
        let distance = [0, 0, 0, 1, 2, 2, 2, 2, 3, 3][self.number(0..=9)];
        loop {
            let mut problem = Problem::new(self.unconstrained());
            let invariants = match distance {
                0 => vec![self.demand(&problem.case.style.types)],
                _ => self.planted(&problem, distance).unwrap_or_default(),
            };
            problem.case.style.invariants =
                invariants.into_iter().map(|formula| (self.name("i"), formula)).collect();
            if !problem.start().system.is_valid(&problem.case.style) {
                return problem.case;
            }
        }
    }

    /// Two copies of a broken system, side by side. They share some nodes or none, so their faults
    /// may interact, be independent, or have one cure.
    pub fn twice_broken(&mut self) -> Case {
        loop {
            let mut case = self.broken();
            let sharing = if self.chance(50) { 0 } else { 50 };
            let mut shared = crate::graph::nodes(&case.initial);
            shared.retain(|_| self.chance(sharing));
            // The copy of a step on a generated name is illegal, and then we draw again.
            let rename = |name: &String| match shared.contains(&name.as_str())
                || crate::graph::is_numeral(name)
            {
                true => name.clone(),
                false => format!("{name}b"),
            };
            let initial: Vec<Edge> = case.initial.iter().map(|edge| twin(edge, &rename)).collect();
            let steps: Vec<Step> = case.steps.iter().map(|step| twin_step(step, &rename)).collect();
            case.initial.extend(initial);
            case.steps.extend(steps);
            if case.system().is_ok_and(|system| !system.is_valid(&case.style)) {
                return case;
            }
        }
    }

    /// A style with no invariants yet, and a short history that often ends in a fault or drift.
    fn unconstrained(&mut self) -> Case {
        let mut style = match self.number(0..=9) {
            0 => self.recursive_style(),
            1..=4 => self.style(),
            _ => self.layered_style(),
        };
        style.invariants.clear();
        style.rules.truncate(self.number(0..=3));
        let (initial, ty) = (self.initial(&style), self.edge_type(&style.types));
        let (name, left) = (self.name("fail"), Pattern::Variable("v".into(), Some(ty), Vec::new()));
        let right = Term::New(self.compatible(&style, ty));
        style.rules.push(Rule { fault: true, ..Rule::new(&name, left, right) });
        let length = self.number(0..=6);
        let steps = self.history(&style, &System::new(&initial), length);
        Case { style, initial, steps }
    }

    /// Like most real styles, its productions lead only from earlier types to later ones, so that
    /// the states are often few enough to prove that there is no plan.
    fn layered_style(&mut self) -> Style {
        let mut types = TypeGraph::new();
        let node = types.add_node_type("N").expect("a new name");
        for name in &["A", "B", "C", "D", "E", "F"][..self.number(4..=6)] {
            let arity = if self.chance(70) { 1 } else { 2 };
            types.add_edge_type(name, &[node; 2][..arity]).expect("a new name");
        }
        let mut style = Style::new(&Arc::new(types));
        let count = self.number(3..=6);
        while style.productions.len() < count {
            let left = self.edge_type(&style.types);
            let mut production = self.production(&style.types, left);
            let descends = production.right.iter().all(|slot| slot.ty > left);
            if descends && (!production.right.is_empty() || self.chance(10)) {
                self.contract(&style.types, &mut production, 10);
                style.productions.push(Production { cost: self.cost(), ..production });
            }
        }
        self.maps(&mut style);
        style.rules = (0..3).map(|_| self.rule(&style)).collect();
        style.keep = style.types.edge_types().filter(|_| self.chance(10)).collect();
        style
    }

    /// Up to three invariants that hold at some state at least `distance` steps away, and at no
    /// state nearer than that one.
    fn planted(&mut self, problem: &Problem, distance: usize) -> Option<Vec<Formula>> {
        let mut states = problem.neighbourhood(24);
        states.retain(|state| !state.leaves_a_fold());
        states.truncate(u32::BITS as usize);
        let mut goals: Vec<usize> = (0..states.len()).collect();
        goals.retain(|&goal| states[goal].steps.len() >= distance);
        goals.first()?;
        // Most states are reached by `apply` alone, and the others make better puzzles.
        let plain = |state: &Trial| state.steps.iter().all(|it| matches!(it, Step::Apply { .. }));
        self.shuffle(&mut goals);
        goals.sort_by_key(|&goal| plain(&states[goal]));

        // A set of states is a mask, with one bit for each.
        let graphs: Vec<Vec<Edge>> = states.iter().map(|state| state.system.graph()).collect();
        let mask = |member: &dyn Fn(usize) -> bool| -> u32 {
            (0..states.len()).map(|state| u32::from(member(state)) << state).sum()
        };
        let pool = (0..24).map(|_| self.demand(&problem.case.style.types));
        let pool: Vec<(u32, Formula)> =
            pool.map(|it| (mask(&|state| logic::holds(&it, &graphs[state], &[])), it)).collect();
        goals.into_iter().find_map(|goal| {
            let mut rivals = mask(&|state| states[state].steps.len() < states[goal].steps.len());
            let mut invariants = Vec::new();
            while rivals != 0 && invariants.len() < 3 {
                let allowing = pool.iter().filter(|(passed, _)| passed >> goal & 1 == 1);
                let (passed, best) = allowing.min_by_key(|it| (it.0 & rivals).count_ones())?;
                rivals &= passed;
                invariants.push(best.clone());
            }
            (rivals == 0).then_some(invariants)
        })
    }

    /// An invariant, half the time of a kind that people write: each edge of a type needs a
    /// neighbour, or must not have one.
    fn demand(&mut self, types: &TypeGraph) -> Formula {
        if self.chance(50) {
            return self.invariant(types);
        }
        let ty = self.edge_type(types);
        let scope: Vec<_> = ["x", "y", "z"].into_iter().zip(types.tentacles(ty)).collect();
        let neighbour = |random: &mut Self| {
            let other = random.edge_type(types);
            let variables = types.tentacles(other).iter().map(|wanted| {
                let known = random.pick(scope.iter().filter(|(_, ty)| *ty == wanted));
                known.filter(|_| random.chance(75)).map_or("_", |(name, _)| name)
            });
            Formula::edge(other, variables)
        };
        let body = match self.number(0..=5) {
            0 => !neighbour(self),
            1 => neighbour(self).or(neighbour(self)),
            2 => neighbour(self).implies(neighbour(self)),
            _ => neighbour(self),
        };
        Formula::forall(Atom::new(ty, scope.iter().map(|(name, _)| *name)), body)
    }
}

fn twin(edge: &Edge, rename: &impl Fn(&String) -> String) -> Edge {
    Edge { name: rename(&edge.name), nodes: edge.nodes.iter().map(rename).collect(), ..*edge }
}

fn twin_step(step: &Step, rename: &impl Fn(&String) -> String) -> Step {
    let mut step = step.clone().passing(step.passes().iter().map(rename).collect());
    let names: Vec<&mut String> = match &mut step {
        Step::Apply { to, names, with, .. } => {
            names.iter_mut().chain(with.iter_mut().map(|(_, name)| name)).chain([to]).collect()
        }
        Step::Rewrite { at, names, .. } => names.iter_mut().chain([at]).collect(),
        Step::Fold(name) | Step::Remove(name) => vec![name],
        Step::Add(edge) => edge.nodes.iter_mut().chain([&mut edge.name]).collect(),
    };
    names.into_iter().for_each(|name| *name = rename(name));
    step
}
