//! All the matches of a rule set, kept up to date as steps happen.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::graph::Cursor;
use crate::matching::automaton::{Automaton, State};
use crate::matching::classes::{Class, Classes};
use crate::side::LeftSide;
use crate::track::{System, Vertex, VertexId};
use crate::{MapId, Rule, RuleId, RuleSet};

/// Past this many transitions, and more than the system has vertices, the automaton starts afresh.
const AUTOMATON_BUDGET: usize = 1 << 20;

/// Where each rule of a set matches in one system.
///
/// A vertex is classified once, by one automaton, however many rules there are. A system with
/// another grammar has no matches.
///
#[doc = concat!(include_str!("../pipeline.md"), r#"
use adr_rewrite::{MatchSet, Rule, RuleSet};

let mut rules = RuleSet::new(&grammar);
rules.add(Rule::parse(&grammar, "shorten: then(x, y) => x")?)?;

let mut matches = MatchSet::new(&rules, &system);
while let Some((rule, at)) = matches.next_match(&system) {
    rule.apply(&mut system, at, &[])?;
}
assert_eq!(system.graph().to_string(), "read: Stage(source, sink)\n");
# Ok::<(), Box<dyn std::error::Error>>(())
```"#)]
#[derive(Clone, Debug)]
pub struct MatchSet {
    rules: RuleSet,
    automaton: Automaton,
    /// For each state met so far, its rules by shape alone and whether all of them are linear.
    verdicts: Vec<Option<(Class, bool)>>,
    /// For each state met so far, what the maps add to it. Empty if there are none.
    calls: Vec<Option<Calls>>,
    classes: Classes,
    /// By the index of the vertex.
    notes: Vec<Note>,
    pending: Vec<VertexId>,
    cursor: Cursor,
}

/// Which calls succeed at the vertices in one state.
#[derive(Clone, Debug)]
struct Calls {
    /// The state with the calls that are sure to succeed.
    certain: State,
    /// The clauses that would make another succeed, if their repeated variables agreed.
    doubtful: Box<[(MapId, usize)]>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Note {
    state: State,
    /// Its state is still to be worked out.
    dirty: bool,
    /// A repeated variable at it or above it was decided by reading it.
    compared: bool,
}

impl MatchSet {
    /// Classifies every vertex once.
    pub fn new(rules: &RuleSet, system: &System) -> Self {
        let mut matches = Self {
            rules: rules.clone(),
            automaton: Automaton::new(rules),
            verdicts: Vec::new(),
            calls: Vec::new(),
            classes: Classes::new(),
            notes: Vec::new(),
            pending: Vec::new(),
            cursor: Cursor::default(),
        };
        matches.update(system);
        matches
    }

    /// Catches up with `system`, undo included.
    ///
    /// It revisits the vertices that changed, and their ancestors within a pattern's depth, or
    /// for as far up as a call of a map starts or ceases to succeed. A
    /// repeated variable is compared again only if something that it read has changed. A set that
    /// fell far behind (see [`System::touched_since`]) starts afresh, so it is never wrong.
    pub fn update(&mut self, system: &System) {
        let affordable = self.automaton.size() <= AUTOMATON_BUDGET.max(4 * system.vertex_count());
        match system.touched_since(&mut self.cursor) {
            Some(touched) if affordable => self.follow(system, touched),
            _ => self.start_afresh(system, affordable),
        }
    }

    /// Catches up with `system`, and gives one match. Unlike [`iter`](Self::iter), the result borrows
    /// nothing, so a loop can apply it and ask again.
    pub fn next_match(&mut self, system: &System) -> Option<(Rule, VertexId)> {
        self.update(system);
        let (rule, vertex) = self.iter().next()?;
        Some((self.rules.get(rule)?.clone(), vertex))
    }

    /// How many (rule, vertex) pairs match.
    pub fn len(&self) -> usize {
        self.classes.match_count()
    }

    /// Whether nothing matches.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every match, in an arbitrary but repeatable order.
    pub fn iter(&self) -> impl Iterator<Item = (RuleId, VertexId)> {
        self.classes.iter().flat_map(|(rules, vertices)| {
            vertices.iter().flat_map(move |&vertex| rules.iter().map(move |&rule| (rule, vertex)))
        })
    }

    /// The rules that match at one vertex, in order.
    pub fn at(&self, vertex: VertexId) -> &[RuleId] {
        self.classes.rules(self.classes.class_of(vertex))
    }

    /// The vertices that one rule matches, in an arbitrary but repeatable order.
    pub fn of(&self, rule: RuleId) -> impl Iterator<Item = VertexId> {
        let classes = self.classes.iter();
        let with_rule = classes.filter(move |(rules, _)| rules.binary_search(&rule).is_ok());
        with_rule.flat_map(|(_, vertices)| vertices.iter().copied())
    }

    fn start_afresh(&mut self, system: &System, keep_automaton: bool) {
        if !keep_automaton {
            self.automaton = Automaton::new(&self.rules);
        }
        (self.verdicts, self.classes, self.notes) = (Vec::new(), Classes::new(), Vec::new());
        self.calls.clear();
        if !Arc::ptr_eq(system.grammar(), self.rules.grammar()) {
            self.cursor = Cursor::default();
            return;
        }
        let vertices: Vec<Vertex<'_>> = system.vertices().collect();
        for &vertex in vertices.iter().rev() {
            self.classify(vertex);
        }
    }

    fn follow(&mut self, system: &System, touched: &[VertexId]) {
        for &id in touched {
            match system.get(id) {
                Some(vertex) => self.doubt(vertex),
                None => self.classes.assign(id, Class::default()),
            }
        }
        while let Some(id) = self.pending.pop() {
            let Some(vertex) = system.get(id).filter(|_| self.notes[id.index()].dirty) else {
                continue;
            };
            let is_dirty = |child: &Vertex<'_>| self.notes[child.id().index()].dirty;
            let mut waiting = vertex.children().filter(is_dirty).map(Vertex::id).peekable();
            if waiting.peek().is_some() {
                self.pending.push(id);
                self.pending.extend(waiting);
            } else if self.classify(vertex)
                && let Some(parent) = vertex.parent()
            {
                self.schedule(parent.id());
            }
        }
    }

    /// Schedules a vertex, and every ancestor whose comparison may have read it.
    #[inline]
    fn doubt(&mut self, mut vertex: Vertex<'_>) {
        self.schedule(vertex.id());
        while std::mem::take(&mut note(&mut self.notes, vertex.id()).compared) {
            self.schedule(vertex.id());
            let Some(parent) = vertex.parent() else { break };
            vertex = parent;
        }
    }

    #[inline]
    fn schedule(&mut self, vertex: VertexId) {
        if !std::mem::replace(&mut note(&mut self.notes, vertex).dirty, true) {
            self.pending.push(vertex);
        }
    }

    /// For a vertex whose children are classified. Says whether its state changed.
    #[inline]
    fn classify(&mut self, vertex: Vertex<'_>) -> bool {
        let mut state =
            self.automaton.classify(vertex, |child| self.notes[child.id().index()].state);
        if !self.rules.maps().is_empty() {
            state = self.with_calls(vertex, state);
        }
        let known = self.verdicts.get(state.index()).copied().flatten();
        let class = match known.unwrap_or_else(|| self.learn_verdict(state)) {
            (class, true) => class,
            (class, false) => self.compare(vertex, class),
        };
        self.classes.assign(vertex.id(), class);
        let note = note(&mut self.notes, vertex.id());
        note.dirty = false;
        std::mem::replace(&mut note.state, state) != state
    }

    #[cold]
    fn learn_verdict(&mut self, state: State) -> (Class, bool) {
        let accepted = self.automaton.accepted(state);
        let mut rules = accepted.iter().filter_map(|&id| self.rules.get(id));
        let verdict = (self.classes.intern(&accepted), rules.all(|x| x.matcher().is_linear()));
        self.verdicts.resize(self.verdicts.len().max(state.index() + 1), None);
        self.verdicts[state.index()] = Some(verdict);
        verdict
    }

    /// The state of a vertex, with the calls that succeed there.
    fn with_calls(&mut self, vertex: Vertex<'_>, by_shape: State) -> State {
        let Self { rules, automaton, calls, notes, .. } = self;
        calls.resize(calls.len().max(by_shape.index() + 1), None);
        let calls = calls[by_shape.index()].get_or_insert_with(|| {
            let (mut certain, mut doubtful) = (Vec::new(), Vec::new());
            for map in rules.maps().iter() {
                let fitting: Vec<usize> = automaton.fitting(by_shape, map.id()).collect();
                if fitting.iter().any(|&clause| map.compiled()[clause].left.is_linear()) {
                    certain.push(map.id());
                } else {
                    doubtful.extend(fitting.into_iter().map(|clause| (map.id(), clause)));
                }
            }
            Calls {
                certain: automaton.with_successes(by_shape, &certain),
                doubtful: doubtful.into(),
            }
        });
        let mut state = calls.certain;
        for clauses in calls.doubtful.chunk_by(|a, b| a.0 == b.0) {
            let sides =
                clauses.iter().map(|&(map, clause)| &rules.maps().clauses(map)[clause].left);
            if sides.into_iter().any(|left| repeats_agree(left, vertex, notes)) {
                state = automaton.with_success(state, clauses[0].0);
            }
        }
        state
    }

    /// Drops the rules whose repeated variables disagree.
    fn compare(&mut self, vertex: Vertex<'_>, by_shape: Class) -> Class {
        let mut rules = SmallVec::<[RuleId; 8]>::from_slice(self.classes.rules(by_shape));
        rules.retain(|&mut id| {
            let left = self.rules.get(id).map(|rule| rule.matcher().side());
            left.is_some_and(|left| {
                left.is_linear() || repeats_agree(left, vertex, &mut self.notes)
            })
        });
        self.classes.intern(&rules)
    }
}

/// Compares the subtrees of repeated variables, and marks what that reads.
fn repeats_agree(left: &LeftSide, vertex: Vertex<'_>, notes: &mut Vec<Note>) -> bool {
    // An unbroken trail of marks must lead from each compared vertex up to this one.
    for subtree in left.subtrees(vertex) {
        let above = vertex.system().get(subtree).into_iter().flat_map(Vertex::ancestors);
        for between in above.take_while(|&ancestor| ancestor != vertex).chain([vertex]) {
            note(notes, between.id()).compared = true;
        }
    }
    left.repeats_agree(vertex, |read| note(notes, read.id()).compared = true)
}

#[inline]
fn note(notes: &mut Vec<Note>, vertex: VertexId) -> &mut Note {
    if vertex.index() >= notes.len() {
        notes.resize((vertex.index() + 1).next_multiple_of(64), Note::default());
    }
    &mut notes[vertex.index()]
}
