//! Which clause a call uses: the first whose pattern matches and whose own calls succeed.
//!
//! Take `chained` with the clauses `beside(x, y) => behind(chained(x), chained(y))` and
//! `one(car) => …`, called on `beside(one(a), b)`, where b is a leaf. The first clause has the right
//! shape, so the goal waits on a stack while its two calls are decided. `one(a)` takes the second
//! clause, and b none. The goal resumes, passes over its clause, finds no other, and fails.
//!
//! Each answer is remembered, so a map reads a vertex once however often clauses are retried.

use rustc_hash::FxHashMap;

use crate::map::set::MapSet;
use crate::side::{Call, LeftSide};
use crate::track::{Vertex, VertexId};
use crate::{MapId, Mismatch};

/// Answers are kept in pages of this many vertices, so that few cost little and many lie together.
const PAGE: usize = 128;

/// The calls that have been decided in one unchanging system.
pub(crate) struct Choices<'m> {
    maps: &'m MapSet,
    pages: FxHashMap<(MapId, usize), [Option<Choice>; PAGE]>,
    goals: Vec<Goal>,
}

/// The clause that a call uses, or [`Choice::NONE`].
#[derive(Clone, Copy, PartialEq, Eq)]
struct Choice(u16);

#[derive(Clone, Copy)]
struct Goal {
    map: MapId,
    vertex: VertexId,
    /// The clause that matched, and waits for its calls.
    waiting: Option<u16>,
}

impl Choice {
    const NONE: Self = Self(u16::MAX);
}

impl<'m> Choices<'m> {
    pub(crate) fn new(maps: &'m MapSet) -> Self {
        Self { maps, pages: FxHashMap::default(), goals: Vec::new() }
    }

    pub(crate) fn maps(&self) -> &'m MapSet {
        self.maps
    }

    /// The clause that a call of `map` on `vertex` uses.
    pub(crate) fn clause(&mut self, map: MapId, vertex: Vertex<'_>) -> Option<usize> {
        let choice = self.known(map, vertex.id()).or_else(|| {
            self.goals.push(Goal { map, vertex: vertex.id(), waiting: None });
            while let Some(goal) = self.goals.pop() {
                self.pursue(goal, vertex.system().get(goal.vertex)?);
            }
            self.known(map, vertex.id())
        });
        choice.filter(|&choice| choice != Choice::NONE).map(|choice| choice.0.into())
    }

    /// The first of the calls that fails, where `left` matches at `vertex`.
    pub(crate) fn first_failure<'s>(
        &mut self,
        left: &LeftSide,
        calls: &[Call],
        vertex: Vertex<'s>,
    ) -> Option<(MapId, Vertex<'s>)> {
        let subtrees = left.subtrees(vertex);
        let on = |call: &Call| Some((call.map, vertex.system().get(subtrees[call.subtree])?));
        calls.iter().filter_map(on).find(|&(map, below)| self.clause(map, below).is_none())
    }

    /// Follows a failed call down to a vertex that no clause's pattern matches.
    pub(crate) fn mismatch(
        &mut self,
        left: &LeftSide,
        calls: &[Call],
        vertex: Vertex<'_>,
    ) -> Option<Mismatch> {
        let (mut map, mut vertex) = self.first_failure(left, calls, vertex)?;
        while let Some(clause) = self.maps.clauses(map).iter().find(|it| it.left.matches_at(vertex))
        {
            (map, vertex) = self.first_failure(&clause.left, &clause.right.calls, vertex)?;
        }
        let (map, name) = (self.maps.name(map).into(), vertex.name().to_string());
        Some(Mismatch::NoClause { map, vertex: vertex.id(), name })
    }

    /// Decides a goal, or puts it back beneath the calls that it waits for.
    fn pursue(&mut self, goal: Goal, vertex: Vertex<'_>) {
        if goal.waiting.is_none() && self.known(goal.map, goal.vertex).is_some() {
            return;
        }
        let clauses = (0..).zip(self.maps.clauses(goal.map));
        for (index, clause) in clauses.skip(goal.waiting.unwrap_or(0).into()) {
            if goal.waiting != Some(index) && !clause.left.matches_at(vertex) {
                continue;
            }
            let (subtrees, height) = (clause.left.subtrees(vertex), self.goals.len());
            self.goals.push(Goal { waiting: Some(index), ..goal });
            let may_succeed = clause.right.calls.iter().rev().all(|call| {
                let (map, vertex) = (call.map, subtrees[call.subtree]);
                let known = self.known(map, vertex);
                self.goals.extend(known.is_none().then_some(Goal { map, vertex, waiting: None }));
                known != Some(Choice::NONE)
            });
            if may_succeed && self.goals.len() > height + 1 {
                return;
            }
            self.goals.truncate(height);
            if may_succeed {
                return self.decide(goal, Choice(index));
            }
        }
        self.decide(goal, Choice::NONE);
    }

    #[inline]
    fn known(&self, map: MapId, vertex: VertexId) -> Option<Choice> {
        self.pages.get(&(map, vertex.index() / PAGE))?[vertex.index() % PAGE]
    }

    #[inline]
    fn decide(&mut self, Goal { map, vertex, .. }: Goal, choice: Choice) {
        let page = self.pages.entry((map, vertex.index() / PAGE)).or_insert_with(|| [None; PAGE]);
        page[vertex.index() % PAGE] = Some(choice);
    }
}
