//! Random steps and histories.

use adr_logic::graph::NodeType;

use super::Generator;
use crate::{Case, Edge, State, Step, Style, System, Tree, graph};

impl Generator {
    /// A random style and initial graph, and up to `length` legal steps.
    pub fn case(&mut self, length: usize) -> Case {
        let style = self.style();
        let initial = self.initial(&style);
        let steps = self.history(&style, &System::new(&initial), length);
        Case { style, initial, steps }
    }

    /// One to three edges, most of which some production replaces.
    pub fn initial(&mut self, style: &Style) -> Vec<Edge> {
        let edges = (0..self.number(1..=3)).map(|_| {
            let first = self.edge(&style.types, 3);
            if style.replacing(first.ty).is_empty() { self.edge(&style.types, 3) } else { first }
        });
        edges.collect()
    }

    /// Up to `length` steps that are legal in turn.
    pub fn history(&mut self, style: &Style, start: &System, length: usize) -> Vec<Step> {
        let (mut system, mut steps) = (start.clone(), Vec::new());
        for _ in 0..3 * length {
            let step = self.step(style, &system);
            if let Ok(next) = system.after(style, &step)
                && steps.len() < length
            {
                system = next;
                steps.push(step);
            }
        }
        steps
    }

    /// A step of any kind. About one in four is refused, for any of the possible reasons.
    pub fn step(&mut self, style: &Style, system: &System) -> Step {
        let careless = self.chance(12);
        let vertices = system.vertices();
        let vertex = |random: &mut Self, suits: &dyn Fn(&Tree) -> bool| {
            let chosen = random.pick(vertices.iter().filter(|vertex| careless || suits(vertex)));
            chosen.map(|vertex| vertex.edge.clone())
        };
        // A large system mostly shrinks.
        let kind = if vertices.len() > 40 { self.number(14..=17) } else { self.number(0..=19) };
        let step = match kind {
            0..=7 => self.application(style, system, careless),
            8..=14 => self.rewriting(style, system, careless),
            15 | 16 => vertex(self, &Tree::is_foldable).map(|edge| Step::Fold(edge.name)),
            17 => vertex(self, &|it| it.state == State::Leaf).map(|edge| Step::Remove(edge.name)),
            18 => vertex(self, &|it| it.state == State::Missing)
                .map(|edge| Step::Add(Edge { mark: self.mark(), ..edge })),
            _ => None,
        };
        step.or_else(|| self.chance(75).then(|| self.application(style, system, false))?)
            .unwrap_or_else(|| Step::Add(self.drift(style, system, careless)))
    }

    /// A new edge, often on nodes that the system has.
    pub(super) fn drift(&mut self, style: &Style, system: &System, careless: bool) -> Edge {
        let mut edge = self.edge(&style.types, 3);
        let known = graph::typed_nodes(&style.types, &system.edges());
        for (node, ty) in edge.nodes.iter_mut().zip(style.types.tentacles(edge.ty)) {
            // The model tells a number from a node by its spelling alone.
            let is_alike = |other| style.types.is_number(other) == style.types.is_number(*ty);
            let fitting =
                known.iter().filter(|known| known.1 == *ty || (careless && is_alike(known.1)));
            if let Some((name, _)) = self.pick(fitting).filter(|_| self.chance(80)) {
                *node = name.clone();
            }
        }
        edge
    }

    pub(super) fn application(
        &mut self,
        style: &Style,
        system: &System,
        careless: bool,
    ) -> Option<Step> {
        let edges = if careless { system.edges() } else { system.graph() };
        let pairs =
            edges.iter().flat_map(|edge| style.productions.iter().map(move |it| (edge, it)));
        let (edge, production) = self.pick(pairs.filter(|(e, p)| careless || e.ty == p.left))?;
        let mut with = Vec::new();
        for (local, _) in production.nodes(&style.types) {
            if (careless || production.created().contains(&local.as_str())) && self.chance(25) {
                let taken = self
                    .pick(graph::nodes(&edges))
                    .filter(|it| self.chance(10) && !graph::is_numeral(it));
                with.push((local, taken.map_or_else(|| self.given_name("u"), str::to_owned)));
            }
        }
        let names = self.names(system, production.right.len());
        Some(Step::Apply {
            production: production.name.clone(),
            passes: self.passes(style, system, &production.takes),
            to: edge.name.clone(),
            names,
            with,
        })
    }

    fn rewriting(&mut self, style: &Style, system: &System, careless: bool) -> Option<Step> {
        let (rule, at) = if careless {
            (self.pick(&style.rules)?.name.clone(), self.pick(system.edges())?.name)
        } else {
            // The rule first, so that one that matches everywhere does not crowd out the others.
            let matches = system.matches(style);
            let rules = matches.chunk_by(|a, b| a.0 == b.0);
            self.pick(rules).and_then(|places| self.pick(places))?.clone()
        };
        let parameters = if self.chance(70) { &style.rule(&rule).parameters[..] } else { &[] };
        let arguments = parameters
            .iter()
            .map(|&(_, ty)| self.closed_term(style, ty, &system.live_nodes(style)))
            .collect();
        let names = if self.chance(25) { self.names(system, 2) } else { Vec::new() };
        let passes = self.passes(style, system, &style.rule(&rule).takes);
        Some(Step::Rewrite { rule, passes, arguments, at, names })
    }

    /// Live nodes and any numerals, but now and then a node that is dead or has another type.
    fn passes(
        &mut self,
        style: &Style,
        system: &System,
        takes: &[(String, NodeType)],
    ) -> Vec<String> {
        let passes = takes.iter().map(|&(_, ty)| {
            if style.types.is_number(ty) {
                return self.numeral().to_string();
            }
            let (live, careless) = (system.live_nodes(style), self.chance(4));
            let fitting =
                live.into_iter().filter(|it| it.1 == ty || (careless && !graph::is_numeral(&it.0)));
            self.pick(fitting)
                .filter(|_| self.chance(97))
                .map_or("nowhere".into(), |(node, _)| node)
        });
        passes.collect()
    }

    /// Up to `most` new names, but now and then one too many or one that is taken.
    fn names(&mut self, system: &System, most: usize) -> Vec<String> {
        let count = if self.chance(3) { most + 1 } else { self.number(0..=most) };
        let names = (0..count).map(|_| match self.pick(system.vertices()) {
            Some(taken) if self.chance(3) => taken.edge.name.clone(),
            _ => self.given_name("e"),
        });
        names.collect()
    }

    /// Some given names look generated, so that generated ones have to skip them.
    fn given_name(&mut self, stem: &str) -> String {
        if self.chance(10) { format!("_{}", self.number(1..=9)) } else { self.name(stem) }
    }
}
