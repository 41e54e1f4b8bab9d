//! A whole rule set as one deterministic bottom-up tree automaton.
//!
//! The state of a vertex is the set of sub-patterns that match there. It is found by starting from
//! the vertex's production and reading its children's states one at a time, so it costs one lookup
//! for each child however many rules there are. All the states could be exponentially many, so each
//! is built when a vertex first needs it.
//!
//! A variable that a map is called on is one more sub-pattern, which matches wherever one of the
//! map's clauses does. A clause's own calls lie below its root, so the children's states decide it.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::graph::EdgeType;
use crate::logic::ProductionId;
use crate::side::{Call, LeftSide};
use crate::track::Vertex;
use crate::{MapId, Pattern, RuleId, RuleSet};

/// A sub-pattern, shared among the rules that have it. A plain variable is none.
type ShapeId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Shape {
    Type(EdgeType),
    Production(ProductionId, Box<[Option<ShapeId>]>),
    /// A called variable, with the shape of its `is`.
    Call(MapId, Option<ShapeId>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct State(u32);

/// The shapes that may still match, and how many children are yet to be read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Candidates {
    unread: usize,
    shapes: Box<[ShapeId]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    /// Each shape, with the rules whose whole left side it is.
    shapes: IndexMap<Shape, Vec<RuleId>, FxBuildHasher>,
    states: IndexSet<Candidates, FxBuildHasher>,
    transitions: FxHashMap<(State, State), State>,
    leaf_starts: Vec<State>,
    production_starts: Vec<State>,
    /// The shape of each clause, by map.
    clauses: Vec<Vec<Option<ShapeId>>>,
    /// The state of a vertex, once a call of a map is known to succeed there.
    successes: FxHashMap<(State, MapId), State>,
}

impl State {
    /// Nothing matches, whatever else is read.
    const DEAD: Self = Self(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Automaton {
    pub(crate) fn new(rules: &RuleSet) -> Self {
        let mut automaton = Self {
            shapes: IndexMap::default(),
            states: IndexSet::default(),
            transitions: FxHashMap::default(),
            leaf_starts: Vec::new(),
            production_starts: Vec::new(),
            clauses: Vec::new(),
            successes: FxHashMap::default(),
        };
        automaton.intern(0, Vec::new());
        for (id, rule) in rules.iter() {
            if let Some(shape) = automaton.shape_of(rule.matcher().side(), rule.matcher().calls()) {
                automaton.shapes[shape as usize].push(id);
            }
        }
        for map in rules.maps().iter() {
            let shapes =
                map.compiled().iter().map(|it| automaton.shape_of(&it.left, &it.right.calls));
            let shapes = shapes.collect();
            automaton.clauses.push(shapes);
        }
        let grammar = rules.grammar();
        let mut of_type = vec![Vec::new(); grammar.types().edge_types().len()];
        let mut of_production = vec![Vec::new(); grammar.ids().len()];
        for (id, shape) in (0..).zip(automaton.shapes.keys()) {
            match shape {
                Shape::Type(ty) => of_type[ty.index()].push(id),
                Shape::Production(production, _) => of_production[production.index()].push(id),
                Shape::Call(..) => {}
            }
        }
        for ((_, asserted), mut shapes) in grammar.iter().zip(of_production) {
            shapes.extend(&of_type[asserted.production().left().index()]);
            shapes.sort_unstable();
            let start = automaton.intern(asserted.production().right().len(), shapes);
            automaton.production_starts.push(start);
        }
        automaton.leaf_starts =
            of_type.into_iter().map(|shapes| automaton.intern(0, shapes)).collect();
        automaton
    }

    #[inline]
    pub(crate) fn classify(
        &mut self,
        vertex: Vertex<'_>,
        state_of: impl Fn(Vertex<'_>) -> State,
    ) -> State {
        let Some(production) = vertex.production() else {
            return self.leaf_starts[vertex.ty().index()];
        };
        let mut state = self.production_starts[production.index()];
        for child in vertex.children() {
            if state == State::DEAD {
                break;
            }
            let key = (state, state_of(child));
            state = self.transitions.get(&key).copied().unwrap_or_else(|| self.learn(key));
        }
        state
    }

    /// The rules whose left side has the shape of a vertex in this state, in order.
    pub(crate) fn accepted(&self, state: State) -> Vec<RuleId> {
        let shapes = self.states[state.index()].shapes.iter();
        let mut rules: Vec<_> =
            shapes.flat_map(|&shape| &self.shapes[shape as usize]).copied().collect();
        rules.sort_unstable();
        rules
    }

    /// The clauses of a map whose left side has the shape of a vertex in this state, and whose
    /// own calls succeed there.
    pub(crate) fn fitting(&self, state: State, map: MapId) -> impl Iterator<Item = usize> {
        let clauses = self.clauses[map.index()].iter().enumerate();
        clauses.filter(move |(_, shape)| self.has(state, **shape)).map(|(clause, _)| clause)
    }

    /// The state of a vertex at which calls of these `maps`, which are sorted, turn out to succeed.
    pub(crate) fn with_successes(&mut self, state: State, maps: &[MapId]) -> State {
        let calls = (0..).zip(self.shapes.keys()).filter(|(_, shape)| {
            matches!(shape, Shape::Call(map, ty) if maps.binary_search(map).is_ok() && self.has(state, *ty))
        });
        let mut shapes: Vec<ShapeId> = calls.map(|(id, _)| id).collect();
        shapes.extend(&self.states[state.index()].shapes);
        shapes.sort_unstable();
        self.intern(0, shapes)
    }

    /// The same for one map, remembered.
    pub(crate) fn with_success(&mut self, state: State, map: MapId) -> State {
        let known = self.successes.get(&(state, map)).copied();
        let next = known.unwrap_or_else(|| self.with_successes(state, &[map]));
        self.successes.insert((state, map), next);
        next
    }

    fn has(&self, state: State, shape: Option<ShapeId>) -> bool {
        shape.is_none_or(|shape| self.states[state.index()].shapes.binary_search(&shape).is_ok())
    }

    pub(crate) fn size(&self) -> usize {
        self.transitions.len()
    }

    #[cold]
    fn learn(&mut self, (state, child): (State, State)) -> State {
        let Candidates { unread, shapes } = &self.states[state.index()];
        let survives = |&shape: &ShapeId| match self.shapes.get_index(shape as usize) {
            Some((Shape::Production(_, children), _)) => {
                self.has(child, children[children.len() - unread])
            }
            _ => true,
        };
        let next = self.intern(unread - 1, shapes.iter().copied().filter(survives).collect());
        self.transitions.insert((state, child), next);
        next
    }

    fn intern(&mut self, unread: usize, shapes: Vec<ShapeId>) -> State {
        let unread = if shapes.is_empty() { 0 } else { unread };
        State(self.states.insert_full(Candidates { unread, shapes: shapes.into() }).0 as u32)
    }

    fn shape_of(&mut self, left: &LeftSide, calls: &[Call]) -> Option<ShapeId> {
        let called = |name: &str| {
            calls.iter().find(|call| left.occurrences()[call.subtree] == name).map(|call| call.map)
        };
        self.part(left.pattern(), &called)
    }

    fn part(
        &mut self,
        pattern: &Pattern,
        called: &impl Fn(&str) -> Option<MapId>,
    ) -> Option<ShapeId> {
        if let Some((name, ty)) = pattern.as_variable() {
            let typed = ty.map(|ty| self.share(Shape::Type(ty)));
            return called(name).map(|map| self.share(Shape::Call(map, typed))).or(typed);
        }
        let children = pattern.children().iter().map(|child| self.part(child, called)).collect();
        Some(self.share(Shape::Production(pattern.as_production()?, children)))
    }

    fn share(&mut self, shape: Shape) -> ShapeId {
        let entry = self.shapes.entry(shape);
        let id = entry.index() as ShapeId;
        entry.or_default();
        id
    }
}
