//! Plans by their definition, and the best one by trying every step in every state.

use std::collections::{BTreeMap, BTreeSet};

use adr_logic::graph::EdgeType;

use crate::{Case, State, Step, Style, System, Tree, graph};

/// The model is cubic in places, so it does not go on from a state with more vertices.
const LARGEST_STATE: usize = 40;

/// A system to repair, and the limits that a plan must keep to.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The system is the one at the end of this history.
    pub case: Case,
    /// Steps are allowed only in the subtree that now has this root.
    pub within: Option<String>,
    /// No step may act on a vertex of this type.
    pub vetoed: Option<EdgeType>,
    /// No plan may cost more.
    pub max_cost: Option<u64>,
}

/// What exhaustive search found.
#[derive(Clone, Debug)]
pub enum Answer {
    /// A cheapest plan, and among those one that removes the fewest running edges. It has no steps
    /// if the system is valid.
    Best(Trial),
    /// There is no plan.
    None,
    /// It gave up, and knows only that no plan costs less than this.
    AtLeast(u64),
}

/// A sequence of steps that a plan could begin with.
#[derive(Clone, Debug)]
pub struct Trial {
    /// The system after them.
    pub system: System,
    /// The steps.
    pub steps: Vec<Step>,
    /// The sum of their costs.
    pub cost: u64,
    running: Vec<u64>,
    folded: Vec<u64>,
    /// Which root, and then which child at each level, leads to the subtree that steps keep to.
    within: Vec<usize>,
    /// The nodes that formulas can name.
    named: Vec<String>,
}

impl Problem {
    /// The problem with no limits.
    pub fn new(case: Case) -> Self {
        Self { case, within: None, vetoed: None, max_cost: None }
    }

    /// The trial with no steps. Panics unless the history is legal.
    pub fn start(&self) -> Trial {
        let system = self.case.system().expect("a legal history");
        let (mut within, mut level) = (Vec::new(), &system.roots[..]);
        let leads_there = |tree: &Tree| {
            tree.vertices().iter().any(|vertex| Some(&vertex.edge.name) == self.within.as_ref())
        };
        while let Some(index) = level.iter().position(leads_there) {
            within.push(index);
            level = level[index].children();
        }
        let running = present(&system).iter().map(|leaf| leaf.id).collect();
        let named = self.case.style.types.named_nodes().map(|(name, _)| name.into()).collect();
        Trial { system, steps: Vec::new(), cost: 0, running, folded: Vec::new(), within, named }
    }

    /// The trial with one more step, or why no plan may go on that way.
    pub fn extend(&self, trial: &Trial, step: &Step) -> Result<Trial, String> {
        let style = &self.case.style;
        let (subject, cost) = match step {
            Step::Apply { production, to, .. } => (to, style.production(production).cost),
            Step::Rewrite { rule, at, .. } if !style.rule(rule).fault => {
                (at, style.rule(rule).cost)
            }
            Step::Fold(name) => (name, 1),
            _ => return Err("it only ever happens".into()),
        };
        let subject = trial.reach().into_iter().find(|vertex| vertex.edge.name == *subject);
        let subject = subject.ok_or("its vertex is out of reach")?;
        let cost = trial.cost + u64::from(cost);
        if self.vetoed == Some(subject.edge.ty) || self.max_cost.is_some_and(|most| cost > most) {
            return Err("it is vetoed, or costs too much".into());
        }
        let is_live = |node| trial.system.live_nodes(style).iter().any(|(live, _)| live == node);
        if !step.passes().iter().all(is_live) {
            return Err("it passes a node that is not live".into());
        }
        let system = trial.system.after(style, step).map_err(|why| format!("{why:?}"))?;
        let mut kept = present(&trial.system);
        kept.retain(|leaf| style.keep.contains(&leaf.edge.ty));
        if !kept.iter().all(|kept| present(&system).iter().any(|leaf| leaf.id == kept.id)) {
            return Err("it removes an edge of a kept type".into());
        }
        let mut folded = trial.folded.clone();
        folded.extend(matches!(step, Step::Fold(_)).then_some(subject.id));
        let steps = [&trial.steps[..], std::slice::from_ref(step)].concat();
        let (running, within) = (trial.running.clone(), trial.within.clone());
        Ok(Trial { system, steps, cost, running, folded, within, named: trial.named.clone() })
    }

    /// The trial with these steps, or why no plan may begin with them.
    pub fn replay(&self, steps: &[Step]) -> Result<Trial, String> {
        steps.iter().try_fold(self.start(), |trial, step| {
            let text = step.to_text(&self.case.style.types);
            self.extend(&trial, step).map_err(|why| format!("`{text}` is illegal: {why}"))
        })
    }

    /// The trial with each legal step after it.
    pub fn successors(&self, trial: &Trial) -> Vec<Trial> {
        let (style, mut steps) = (&self.case.style, Vec::new());
        let each = |step: Step, takes| {
            trial.system.choices(style, takes).into_iter().map(move |it| step.clone().passing(it))
        };
        for vertex in trial.reach() {
            let name = &vertex.edge.name;
            if vertex.state == State::Leaf {
                let productions = style.replacing(vertex.edge.ty).into_iter();
                steps.extend(
                    productions.flat_map(|it| each(Step::apply(&it.name, name), &it.takes)),
                );
            }
            steps.extend(vertex.is_foldable().then(|| Step::Fold(name.clone())));
            let rules = style.rules.iter().filter(|rule| rule.matches(style, vertex));
            steps.extend(rules.flat_map(|rule| each(Step::rewrite(&rule.name, name), &rule.takes)));
        }
        steps.iter().flat_map(|step| self.extend(trial, step)).collect()
    }

    /// The first `count` states or so, breadth first, each once.
    pub(crate) fn neighbourhood(&self, count: usize) -> Vec<Trial> {
        let (mut found, mut next) = (vec![self.start()], 0);
        let mut seen = BTreeSet::from([found[0].shape()]);
        while let Some(trial) = found.get(next).filter(|_| found.len() < count) {
            let successors = self.successors(trial);
            found.extend(successors.into_iter().filter(|it| seen.insert(it.shape())));
            next += 1;
        }
        found
    }

    /// Visits the states, best first, until those that it has made have `budget` vertices in all.
    pub fn solve(&self, mut budget: usize) -> Answer {
        let (start, mut seen) = (self.start(), BTreeSet::new());
        let mut queue = BTreeMap::from([((0, 0, start.shape()), start)]);
        let mut bound = None;
        while let Some(((cost, _, shape), trial)) = queue.pop_first() {
            if bound.is_some_and(|bound| cost >= bound) {
                break;
            }
            if trial.is_plan(&self.case.style) {
                return Answer::Best(trial);
            }
            if self.max_cost == Some(cost) || !seen.insert(shape) {
                continue;
            }
            if budget == 0 || trial.system.vertices().len() > LARGEST_STATE {
                // Each step costs at least 1, so every state of this cost is in the queue.
                bound = Some(cost + 1);
                continue;
            }
            for next in self.successors(&trial) {
                budget = budget.saturating_sub(next.system.vertices().len());
                queue.insert((next.cost, next.removed().len(), next.shape()), next);
            }
        }
        bound.map_or(Answer::None, Answer::AtLeast)
    }
}

impl Trial {
    /// Whether every invariant holds, and no edge made by folding is in the graph.
    pub fn is_plan(&self, style: &Style) -> bool {
        !self.leaves_a_fold() && self.system.is_valid(style)
    }

    /// Whether an edge that it made by folding is in the graph.
    pub fn leaves_a_fold(&self) -> bool {
        present(&self.system).iter().any(|leaf| self.folded.contains(&leaf.id))
    }

    /// The identities of the edges that were in the graph at the start, and are not now.
    pub fn removed(&self) -> Vec<u64> {
        let (mut removed, now) = (self.running.clone(), present(&self.system));
        removed.retain(|&id| now.iter().all(|leaf| leaf.id != id));
        removed
    }

    /// The vertices that a step may act on.
    fn reach(&self) -> Vec<&Tree> {
        let Some((&root, path)) = self.within.split_first() else { return self.system.vertices() };
        path.iter()
            .fold(&self.system.roots[root], |tree, &child| &tree.children()[child])
            .vertices()
    }

    /// All that its future depends on: the state, less names and identities.
    fn shape(&self) -> Vec<u8> {
        let edges = self.system.edges();
        let (nodes, mut shape) = (graph::nodes(&edges), Vec::new());
        for Tree { id, edge, state } in self.system.vertices() {
            shape.extend([edge.ty.index() as u8, edge.mark as u8]);
            for node in edge.nodes.iter().flat_map(|node| nodes.iter().position(|it| it == node)) {
                shape.extend((node as u16).to_le_bytes());
            }
            for node in &edge.nodes {
                let is_constant = graph::is_numeral(node) || self.named.contains(node);
                shape.extend(node.bytes().filter(|_| is_constant).chain([0]));
            }
            match state {
                State::Leaf => shape
                    .extend([self.running.contains(id), self.folded.contains(id)].map(u8::from)),
                State::Missing => shape.push(2),
                State::Refined(production, _) => shape.extend(production.bytes().chain([0])),
            }
        }
        shape
    }
}

fn present(system: &System) -> Vec<&Tree> {
    system.vertices().into_iter().filter(|vertex| vertex.state == State::Leaf).collect()
}
