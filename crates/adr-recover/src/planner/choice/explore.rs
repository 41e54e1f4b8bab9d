//! Listing the forms of one site: Dijkstra's algorithm over its states, with guards unread.
//!
//! A step that takes node arguments gets *placeholders*: nodes that are like no other. They become
//! the holes of a form, so "move the job" is one form, however many machines there are.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::forms::{Form, Repertoire, Row, Shape, Symbol, Symbols, Trace, argument_of};
use super::interest::Interest;
use crate::graph::{Argument, Mark, NodeId, NodeType};
use crate::logic::Clause;
use crate::logic::ground::Value;
use crate::planner::solver::Price;
use crate::planner::trial::{Digest, Move, NodeAddress, Trial};
use crate::planner::{NEVER, Planner};
use crate::track::{RootId, Vertex, VertexId};
use crate::{Action, Limit};

/// How many arguments of each type one route may pass.
const PLACEHOLDERS: usize = 8;

/// Reading so many vertices is one unit of work.
const VERTICES_PER_WORK: usize = 8;

/// The placeholders of each type. The edges that hold them are roots that nothing reads.
pub(super) struct Placeholders {
    by_type: FxHashMap<NodeType, Vec<NodeId>>,
}

/// Where the root of a site is, whatever has become of it.
#[derive(Clone, Copy)]
enum Place {
    Root(RootId),
    Child(VertexId, usize),
}

/// A state as a route reaches it. Its holes are numbered as the route passes them.
#[derive(Clone, Default)]
struct State {
    price: Price,
    passed: Vec<NodeId>,
    trace: Trace,
}

/// The site in its present state.
struct View {
    digest: u128,
    rows: Vec<Row>,
    has_fold: bool,
    /// The positions in `passed` of the holes: those in rows, in other vertices, and then the rest.
    holes: Vec<u32>,
    has_hole: bool,
    made: Vec<(NodeType, NodeAddress)>,
}

struct Explorer<'e, 'a> {
    planner: &'e mut Planner<'a>,
    interest: &'e Interest,
    placeholders: &'e Placeholders,
    shape: &'e Shape,
    place: Place,
    repertoire: Repertoire,
    states: Vec<State>,
    /// The states that the trial's moves lead through.
    path: Vec<usize>,
    queue: BinaryHeap<Reverse<(Price, usize)>>,
}

impl Placeholders {
    /// Runs `explore` with guards unread, and with placeholders in the system.
    pub(super) fn with<T>(
        planner: &mut Planner<'_>,
        interest: &Interest,
        explore: impl FnOnce(&mut Planner<'_>, &Self) -> T,
    ) -> T {
        let (types, mut by_type) = (planner.trial.style.types(), FxHashMap::<_, Vec<_>>::default());
        let mut wanted = Vec::from_iter(interest.domains.keys().copied());
        wanted.sort_unstable();
        // No name that a person gives has a NUL in it, and few numbers are near the least.
        let graph = planner.trial.system.graph();
        let known = types
            .number_type()
            .and_then(|ty| interest.domains.get(&ty))
            .map_or(&[][..], Vec::as_slice);
        let is_unused = |&it: &i64| {
            graph.record_of_number(it).is_none() && known.binary_search(&Value::Number(it)).is_err()
        };
        let mut numbers = (i64::MIN..).filter(is_unused);
        let mut names = (0..).map(|n| format!("\0{n}")).filter(|it| graph.node_named(it).is_none());
        let mut holders = Vec::new();
        for ty in wanted.into_iter().flat_map(|ty| [ty; PLACEHOLDERS]) {
            let Some(holder) = types.edge_types().find(|&it| types.tentacles(it).contains(&ty))
            else {
                continue;
            };
            let name = |&ty: &NodeType| {
                if types.is_number(ty) {
                    numbers.next().map(|it| it.to_string())
                } else {
                    names.next()
                }
            };
            holders.push((
                ty,
                holder,
                Vec::from_iter(types.tentacles(holder).iter().filter_map(name)),
            ));
        }
        planner.trial.is_relaxed = true;
        let system = &mut *planner.trial.system;
        system.begin();
        for (ty, holder, nodes) in holders {
            let Ok(edge) = system.add(None, holder, &crate::step::borrowed(&nodes), Mark::Fixed)
            else {
                continue;
            };
            let nodes = system.get(edge).map_or(&[][..], Vertex::nodes).iter().copied();
            by_type
                .entry(ty)
                .or_default()
                .extend(nodes.filter(|&it| system.graph().node_type(it) == Some(ty)).take(1));
        }
        let found = explore(planner, &Self { by_type });
        planner.trial.unwind(0);
        let _ = planner.trial.system.rollback();
        planner.trial.is_relaxed = false;
        found
    }
}

/// The forms of the site at `root`, as far as `budget` states show them.
pub(super) fn explore(
    planner: &mut Planner<'_>,
    (interest, placeholders): (&Interest, &Placeholders),
    (root, shape): (VertexId, &Shape),
    budget: usize,
) -> Result<Repertoire, Limit> {
    let mut repertoire = Repertoire { frontier: NEVER, steps: vec![None], ..Repertoire::default() };
    let Some(root) = planner.trial.system.get(root) else { return Ok(repertoire) };
    let child =
        root.parent().zip(root.slot()).map(|(parent, slot)| Place::Child(parent.id(), slot));
    let Some(place) = child.or(root.root_place().map(Place::Root)) else { return Ok(repertoire) };
    repertoire.vertices = root.subtree().map(Vertex::id).collect();
    let (states, queue) = (vec![State::default()], [Reverse((Price::default(), 0))].into());
    let mut explorer = Explorer {
        planner,
        interest,
        placeholders,
        shape,
        place,
        repertoire,
        states,
        path: Vec::new(),
        queue,
    };
    let outcome = explorer.run(budget);
    explorer.planner.trial.unwind(0);
    outcome.map(|()| explorer.repertoire)
}

impl Explorer<'_, '_> {
    fn run(&mut self, mut budget: usize) -> Result<(), Limit> {
        let mut reached = FxHashMap::<u128, Vec<Trace>>::default();
        let mut listed = FxHashMap::<Vec<Row>, Vec<usize>>::default();
        while let Some(Reverse((price, index))) = self.queue.pop() {
            if budget == 0 || price.cost > self.planner.ceiling() {
                self.repertoire.is_cut_short = budget == 0 && price.cost < self.repertoire.frontier;
                self.cut_off(price.cost);
                break;
            }
            self.planner.clock.count_step()?;
            self.go_to(index);
            let mut state = std::mem::take(&mut self.states[index]);
            let Some(view) = self.view(&state) else { continue };
            self.note_losses(&view, &mut state.trace);
            let (trace, rivals) =
                (renumbered(&state.trace, &view.holes), reached.entry(view.digest).or_default());
            let is_news = !rivals.iter().any(|rival| rival.is_as_good_as(&trace));
            rivals.extend(is_news.then(|| trace.clone()));
            if !view.has_fold {
                let graph = self.planner.trial.system.graph();
                let holes = view.holes.iter().map(|&it| state.passed[it as usize]);
                let holes = holes
                    .filter_map(|it| Some((graph.node_type(it)?, argument_of(graph, it))))
                    .collect();
                let (rows, made, detours) = (view.rows.clone(), view.made.clone(), Vec::new());
                let alike = listed.entry(rows.clone()).or_default();
                self.repertoire
                    .list(Form { price, state: index, rows, holes, made, trace, detours }, alike);
            }
            if !is_news {
                continue;
            }
            budget -= 1;
            if index > 0 {
                self.note_sightings(&view, &mut state.trace);
            }
            self.expand(index, &state, view.has_hole);
        }
        Ok(())
    }

    fn cut_off(&mut self, cost: u64) {
        self.repertoire.frontier = self.repertoire.frontier.min(cost);
    }

    /// Undoes and replays as few steps as it can.
    fn go_to(&mut self, state: usize) {
        let steps = &self.repertoire.steps;
        let mut path: Vec<usize> =
            std::iter::successors(Some(state), |&it| Some(steps[it].as_ref()?.0)).collect();
        path.pop();
        path.reverse();
        let shared = path.iter().zip(&self.path).take_while(|(a, b)| a == b).count();
        self.planner.trial.unwind(shared);
        let mut depths: Vec<_> = (0..shared).map(Some).collect();
        for (_, leg) in path[shared..].iter().filter_map(|&it| steps[it].as_ref()) {
            let _ = self.planner.trial.advance(leg, &mut depths);
        }
        self.planner.clock.work += (path.len() - shared) as u64;
        self.path = path;
    }

    fn root<'t>(&self, trial: &'t Trial<'_>) -> Option<Vertex<'t>> {
        match self.place {
            Place::Root(place) => trial.system.root(place),
            Place::Child(parent, slot) => trial.system.get(parent)?.child(slot),
        }
    }

    fn view(&mut self, state: &State) -> Option<View> {
        let trial = &self.planner.trial;
        let is_personal = trial.options.policy.is_some() || !trial.options.without.is_empty();
        let (mut digest, mut rows, mut has_fold) = (Digest::default(), Vec::new(), false);
        let (mut holes, mut made, mut size) =
            (IndexSet::<u32>::new(), IndexSet::<NodeId>::new(), 0);
        let is_read =
            |vertex: &Vertex<'_>| vertex.is_present() && self.interest.is_read(vertex.ty());
        // The nodes in rows are numbered first, so that equal rows mean the same.
        let is_passable = !self.interest.domains.is_empty();
        for vertex in self.root(trial)?.subtree().take_while(|_| is_passable).filter(is_read) {
            for &node in vertex.nodes() {
                match self.symbol(node, state) {
                    Symbol::Hole(passed) => _ = holes.insert(passed),
                    Symbol::Vague(_) => _ = made.insert(node),
                    _ => {}
                }
            }
        }
        let address =
            |&node: &NodeId| trial.system.graph().node_type(node).zip(trial.address_of(node));
        let offered = made.iter().map(address).collect::<Option<_>>()?;
        for vertex in self.root(trial)?.subtree() {
            let is_folded = vertex.is_present() && trial.folded.contains(&vertex.id());
            let identity =
                (is_personal && !trial.made.contains_key(&vertex.id())).then_some(vertex.id());
            (
                vertex.ty(),
                vertex.mark(),
                vertex.production(),
                vertex.is_present(),
                is_folded,
                identity,
            )
                .hash(&mut digest);
            let symbol = |&node: &NodeId| match self.symbol(node, state) {
                Symbol::Hole(passed) => Symbol::Hole(holes.insert_full(passed).0 as u32),
                Symbol::Vague(_) => Symbol::Made(made.insert_full(node).0 as u32),
                other => other,
            };
            let nodes: Symbols = vertex.nodes().iter().map(symbol).collect();
            nodes.hash(&mut digest);
            rows.extend(is_read(&vertex).then(|| Row { ty: vertex.ty(), nodes }));
            (has_fold, size) = (has_fold || is_folded, size + 1);
        }
        let has_hole = !holes.is_empty();
        holes.extend(0..state.passed.len() as u32);
        self.planner.clock.work += (size / VERTICES_PER_WORK) as u64;
        Some(View {
            digest: digest.0,
            rows,
            has_fold,
            holes: holes.into_iter().collect(),
            has_hole,
            made: offered,
        })
    }

    fn symbol(&self, node: NodeId, state: &State) -> Symbol {
        if let Some(passed) = state.passed.iter().position(|&it| it == node) {
            Symbol::Hole(passed as u32)
        } else if let Some(old) = self.shape.nodes.get_index_of(&node) {
            Symbol::Old(old as u32)
        } else {
            self.planner
                .trial
                .system
                .graph()
                .number(node)
                .map_or(Symbol::Vague(Value::Newcomer), Symbol::Number)
        }
    }

    fn note_losses(&self, view: &View, trace: &mut Trace) {
        let Some(first) = self.repertoire.forms.first() else { return };
        for (index, row) in
            first.rows.iter().enumerate().filter(|it| self.interest.losses.contains(&it.1.ty))
        {
            let twins = |rows: &[Row]| rows.iter().filter(|&it| it == row).count();
            if twins(&view.rows) < twins(&first.rows[..=index]) && !trace.lost.contains(&index) {
                trace.lost.push(index);
            }
        }
    }

    /// Forgetting which hole or new node it was keeps the number of traces finite.
    fn note_sightings(&self, view: &View, trace: &mut Trace) {
        for Row { ty, nodes } in
            view.rows.iter().filter(|row| self.interest.gains.contains(&row.ty))
        {
            let vague = |&symbol: &Symbol| match symbol {
                Symbol::Hole(_) => Symbol::Vague(Value::Unknown),
                Symbol::Made(_) => Symbol::Vague(Value::Newcomer),
                other => other,
            };
            let row = Row { ty: *ty, nodes: nodes.iter().map(vague).collect() };
            trace.seen.extend((!trace.seen.contains(&row)).then_some(row));
        }
    }

    fn expand(&mut self, index: usize, state: &State, has_hole: bool) {
        let survey = self.planner.reach.survey.clone();
        let vertices = self.root(&self.planner.trial).into_iter().flat_map(Vertex::subtree);
        let moves = vertices.flat_map(|vertex| {
            let actions = survey
                .actions(vertex)
                .filter(move |&it| it != Action::Fold || vertex.is_foldable());
            actions.map(move |action| Move { action, at: vertex.id() })
        });
        for step in moves.collect::<Vec<_>>() {
            let Ok(price) = self.planner.trial.price(step) else { continue };
            // A route that no node can fill must not hide a dearer one that needs none.
            let parameters = self.planner.trial.style.parameters(step.action);
            if !parameters.into_iter().all(|ty| self.interest.may_have_nodes(ty)) {
                continue;
            }
            // A placeholder is like no other node, which a rule that copies or compares could notice.
            let is_fooled = has_hole
                && self.interest.reads_subtrees
                && matches!(step.action, Action::Rewrite(_));
            if self.try_step(index, state, step).is_none() || is_fooled {
                self.cut_off(state.price.cost.saturating_add(price));
            }
        }
    }

    /// `None` if there are too few placeholders to tell where the step leads.
    fn try_step(&mut self, index: usize, state: &State, step: Move) -> Option<()> {
        let (style, mut next) = (self.planner.trial.style, state.clone());
        for ty in style.parameters(step.action) {
            let unused =
                self.placeholders.by_type.get(&ty)?.iter().find(|it| !next.passed.contains(it));
            next.passed.push(*unused?);
        }
        let (system, passed) = (&*self.planner.trial.system, &next.passed[state.passed.len()..]);
        let arguments: Vec<Argument> =
            passed.iter().map(|&node| argument_of(system.graph(), node)).collect();
        let vertex = system.get(step.at)?;
        let given: Vec<NodeId> = match step.action {
            Action::Rewrite(id) => {
                [passed, &style.rules().get(id)?.matcher().nodes_at(vertex).unwrap_or_default()]
                    .concat()
            }
            _ => [vertex.nodes(), passed].concat(),
        };
        for clause in [Clause::Requires, Clause::Ensures] {
            let Some(is_mentioned) = self.interest.guards.get(&(step.action, clause)) else {
                continue;
            };
            let symbol = |(position, &is_mentioned): (usize, &bool)| match given.get(position) {
                _ if !is_mentioned => Symbol::Vague(Value::Unknown),
                Some(&node) => self.symbol(node, &next),
                None => Symbol::Vague(Value::Newcomer),
            };
            let duty = (step.action, clause, is_mentioned.iter().enumerate().map(symbol).collect());
            next.trace.duties.extend((!next.trace.duties.contains(&duty)).then_some(duty));
        }
        self.planner.clock.work += 2;
        let trial = &mut self.planner.trial;
        if trial.push_with(step, &arguments, &[]).is_ok() {
            (next.price.cost, next.price.removed) = trial.rank();
            self.queue.push(Reverse((next.price, self.states.len())));
            self.repertoire.steps.push(trial.last_leg().map(|leg| (index, leg.clone())));
            self.states.push(next);
            trial.pop();
        }
        Some(())
    }
}

/// The trace with its holes numbered as a view numbers them.
fn renumbered(trace: &Trace, holes: &[u32]) -> Trace {
    let mut trace = trace.clone();
    for symbol in trace.duties.iter_mut().flat_map(|duty| &mut duty.2) {
        if let Symbol::Hole(passed) = symbol {
            *passed = holes.iter().position(|it| it == passed).unwrap_or(0) as u32;
        }
    }
    trace
}
