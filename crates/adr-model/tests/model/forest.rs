//! Tracking and rewriting: random histories with undo, against recursive trees.

use std::collections::BTreeMap;

use adr_logic::Monitor;
use adr_logic::graph::{Design, EdgeId, NodeId};
use adr_model::{
    Case, Generator, State, Step, Style, System, Tally, Tree, for_each_seed, graph, real,
};
use adr_rewrite::track::{self, Vertex};
use adr_rewrite::{MatchSet, RuleSet};

use crate::graph::assert_consistent;
use crate::timeline::{Move, Timeline};

/// A state of the model, with the real identity of each of its vertices and nodes.
#[derive(Clone)]
struct Moment {
    model: System,
    vertices: BTreeMap<u64, EdgeId>,
    nodes: BTreeMap<String, NodeId>,
    creators: Vec<Option<EdgeId>>,
    steps: Vec<Step>,
}

impl Moment {
    fn new(model: System, real: &track::System, steps: Vec<Step>) -> Self {
        let (types, graph) = (real.grammar().types(), real.graph());
        assert_eq!(real::forest(real).to_text(types), model.to_text(types));
        let vertices = model.vertices().into_iter().zip(real.vertices());
        Self {
            vertices: vertices.map(|(model, real)| (model.id, real.id())).collect(),
            nodes: graph.nodes().map(|node| (graph.node_name(node).to_string(), node)).collect(),
            creators: graph.nodes().map(|node| real.creator(node).map(Vertex::id)).collect(),
            model,
            steps,
        }
    }

    /// What the model keeps has kept its identity, and a leaf that it makes has a new one.
    fn assert_follows(&self, before: &Self) {
        for vertex in self.model.vertices() {
            let id = self.vertices[&vertex.id];
            match before.vertices.get(&vertex.id) {
                Some(&old) => assert_eq!(id, old, "{} lost its identity", vertex.edge.name),
                None if matches!(vertex.state, State::Refined(..)) => {}
                None => assert!(before.vertices.values().all(|&old| old != id)),
            }
        }
        for (name, node) in &self.nodes {
            assert!(before.nodes.get(name).is_none_or(|old| old == node), "{name} is another node");
        }
    }
}

/// The real system with its observers, and the model beside it.
struct Twins {
    case: Case,
    real: track::System,
    rules: RuleSet,
    matches: MatchSet,
    monitor: Monitor,
    timeline: Timeline<Moment>,
}

impl Drop for Twins {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.case);
        }
    }
}

impl Twins {
    fn new(style: Style, random: &mut Generator) -> Self {
        let (grammar, mut initial) = (real::grammar(&style), random.initial(&style));
        let (rules, real) = (real::rules(&grammar, &style), real::system(&grammar, &initial));
        // Adding the last initial edge is the step that can be undone.
        let (last, model) = (initial.pop().unwrap(), System::new(&initial));
        let mut timeline =
            Timeline::new(Moment::new(model, &real::system(&grammar, &initial), vec![]));
        let step = Step::Add(last);
        timeline.advance(Moment::new(
            timeline.now.model.after(&style, &step).unwrap(),
            &real,
            vec![step],
        ));
        let matches = MatchSet::new(&rules, &real);
        let monitor = Monitor::new(&real::invariants(&style), real.graph()).unwrap();
        Self {
            case: Case { style, initial, steps: Vec::new() },
            real,
            rules,
            matches,
            monitor,
            timeline,
        }
    }

    fn step(&mut self, step: Step) -> bool {
        let expected = self.timeline.now.model.after(&self.case.style, &step);
        self.case.steps = [&self.timeline.now.steps[..], std::slice::from_ref(&step)].concat();
        let outcome = real::step(&mut self.real, &self.rules, &step);
        assert_eq!(outcome.is_ok(), expected.is_ok(), "{outcome:?}, but {:?}", expected.err());
        if let Ok(model) = expected {
            let next = Moment::new(model, &self.real, self.case.steps.clone());
            next.assert_follows(&self.timeline.now);
            self.timeline.advance(next);
        }
        outcome.is_ok()
    }

    fn make(&mut self, chosen: Move) {
        let possible = match chosen {
            Move::Undo => self.real.undo().is_ok(),
            Move::Commit => self.real.commit().is_ok(),
            Move::Rollback => self.real.rollback().is_ok(),
            Move::Begin => {
                self.real.begin();
                true
            }
        };
        assert_eq!(possible, self.timeline.make(chosen), "{chosen:?}");
    }

    fn assert_same_state(&self) {
        let Moment { model, vertices, nodes, creators, .. } = &self.timeline.now;
        let again = Moment::new(model.clone(), &self.real, Vec::new());
        assert_eq!((&again.vertices, &again.nodes, &again.creators), (vertices, nodes, creators));
        assert_eq!(self.real.vertex_count(), vertices.len());
        assert_eq!(self.real.graph().records().count(), vertices.len(), "a step leaves no garbage");
        let mut edges = model.graph();
        edges.sort();
        assert_eq!(real::edges(self.real.graph()), edges);
    }

    fn assert_views_agree(&self) {
        let (style, model) = (&self.case.style, &self.timeline.now.model);
        assert_consistent(self.real.graph());
        assert_eq!(
            real::edges(&self.real.graph_from_forest().unwrap()),
            real::edges(self.real.graph())
        );
        for (tree, vertex) in model.vertices().into_iter().zip(self.real.vertices()) {
            assert_eq!(vertex.is_foldable(), tree.is_foldable());
            for (slot, child) in vertex.children().enumerate() {
                assert_eq!((child.parent(), child.slot()), (Some(vertex), Some(slot)));
                let sort = style.productions[vertex.production().unwrap().index()].right[slot].ty;
                assert!(
                    sort == child.ty() || self.real.misfits().any(|it| it == (sort, child.ty()))
                );
            }
            for (_, node) in tree.created(style) {
                assert_eq!(self.real.creator(real::node(self.real.graph(), &node)), Some(vertex));
            }
            // On its own nodes a subtree is what its productions derive: the graph is γ of the forest.
            assert_eq!(tree.moved(style, &tree.edge.nodes), *tree);
            assert!(vertex.design().is_isomorphic(&design(style, tree, vertex)));
        }
        for production in self.real.grammar().ids() {
            let scan = self.real.vertices().filter(|it| it.production() == Some(production));
            assert_eq!(self.real.refined_by(production).len(), scan.count());
        }
    }

    fn assert_observers_agree(&mut self) {
        let expected = self.timeline.now.model.matches(&self.case.style);
        self.matches.update(&self.real);
        let (real, rules) = (&self.real, &self.rules);
        let named = |found: &mut dyn Iterator<Item = _>| {
            let name =
                |(rule, at)| (rules.name(rule).into(), real.graph().edge_name(at).to_string());
            let mut found: Vec<(String, String)> = found.map(name).collect();
            found.sort();
            found
        };
        let searched = rules.iter().map(|(id, rule)| (id, rule.matcher().search(real)));
        let mut searched =
            searched.flat_map(|(id, found)| found.into_iter().map(move |at| (id, at)));
        let mut tried =
            real.vertices().flat_map(|at| rules.matching(at).map(move |id| (id, at.id())));
        assert_eq!(named(&mut searched), expected, "one-shot search");
        assert_eq!(named(&mut tried), expected, "trying each vertex");
        assert_eq!(named(&mut self.matches.iter()), expected, "kept matches");
        assert_eq!(self.matches.len(), expected.len());
        assert!(real.vertices().all(|at| rules.matching(at).eq(self.matches.at(at.id()).to_vec())));

        self.monitor.update(real.graph());
        let fresh = Monitor::new(&real::invariants(&self.case.style), real.graph()).unwrap();
        assert!(self.monitor.violations().eq(fresh.violations()));
    }
}

/// The graph of a subtree, read as if its interface nodes were distinct.
fn design(style: &Style, tree: &Tree, vertex: Vertex<'_>) -> Design {
    let context = vertex.design_in_context().1.into_iter();
    let context = context.map(|node| vertex.system().graph().node_name(node).to_string());
    let interface: Vec<String> =
        (0..tree.edge.nodes.len()).map(|n| format!("#{n}")).chain(context).collect();
    let edges = tree.design(style);
    let nodes = [real::strs(&interface), graph::nodes(&edges)].concat();
    let number = |node: &String| nodes.iter().position(|it| it == node).unwrap();
    let mut design = Design::new(interface.len());
    for edge in &edges {
        design.add_edge(edge.ty, &edge.nodes.iter().map(number).collect::<Vec<_>>(), edge.mark);
    }
    design
}

fn live(seeds: u64, rounds: usize, style: fn(&mut Generator) -> Style) -> Tally {
    let mut tally = Tally::default();
    for_each_seed(seeds, |random| {
        let mut twins = Twins::new(style(random), random);
        for round in 0..rounds {
            let model = &twins.timeline.now.model;
            // Comparing designs by brute force is only quick while they are small.
            if model.roots.iter().any(|tree| tree.graph().len() > 18) {
                twins.make(Move::Undo);
                if twins.timeline.now.model.roots.iter().any(|tree| tree.graph().len() > 18) {
                    break;
                }
            } else if random.chance(15) {
                twins.make(Move::random(random));
            } else {
                let step = random.step(&twins.case.style, model);
                let is_rewrite = matches!(step, Step::Rewrite { .. });
                let rule = if let Step::Rewrite { rule, .. } = &step {
                    Some(twins.case.style.rule(rule))
                } else {
                    None
                };
                let calls = rule.is_some_and(|rule| !rule.right.calls().is_empty());
                let is_guarded =
                    rule.is_some_and(|it| it.requires.is_some() || it.ensures.is_some());
                let passes = !step.passes().is_empty();
                let accepted = twins.step(step);
                for (kind, happened) in [
                    ("a map is called", accepted && calls),
                    ("a rule takes a node", accepted && is_rewrite && passes),
                    ("a guard holds", accepted && is_guarded),
                    ("a guarded rule is refused", !accepted && is_guarded),
                ] {
                    if !twins.case.style.maps.is_empty() {
                        tally.count(kind, happened);
                    }
                }
                tally.count("rewritten", accepted && is_rewrite);
                tally.count("refused", !accepted);
            }
            if random.chance(2) {
                twins.real = twins.real.clone();
            }
            twins.assert_same_state();
            if random.chance(70) {
                twins.assert_observers_agree();
            }
            if round % 8 == 7 {
                twins.assert_views_agree();
            }
        }
    });
    tally
}

#[test]
fn forest_graph_names_identities_and_matches_agree_with_the_model() {
    live(120, 32, Generator::style).assert_each_at_least(100);
}

#[test]
fn they_agree_where_rules_move_copy_and_compare_deep_subtrees() {
    live(80, 40, Generator::recursive_style).assert_each_at_least(100);
}

#[test]
fn they_still_agree_once_slots_and_names_are_reused() {
    live(2, 1200, Generator::recursive_style).assert_each_at_least(100);
}

#[test]
fn they_agree_with_numbers_node_parameters_guards_and_maps() {
    live(150, 32, |random| random.everything().style()).assert_each_at_least(20);
}

#[test]
fn they_agree_where_maps_recurse_and_subtrees_hold_arguments() {
    live(120, 40, |random| random.everything().recursive_style()).assert_each_at_least(50);
}
