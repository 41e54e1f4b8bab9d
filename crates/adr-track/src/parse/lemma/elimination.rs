//! Turns a derivation that uses lemmas into one that does not, as cut elimination does a proof.
//!
//! Say the lemma `cat: P → P P` was added to `one: P → S` and `more: P → P S`. Induction on its second
//! slot gives two cases:
//!
//! ```text
//! cat(a, one(s))      =  more(a, s)
//! cat(a, more(b, s))  =  more(cat(a, b), s)
//! ```
//!
//! Each begins with a true production, and passes a smaller problem down. The cases are not known
//! beforehand: the chart finds one, from the few edges `a`, `b` and `s`, when the tree first needs it.
//! If a lemma is false, some case is missing, and elimination fails.

use rustc_hash::FxHashMap;

use crate::graph::EdgeType;
use crate::parse::budget::{Budget, Spent};
use crate::parse::chart::{self, InputEdge, Root};
use crate::parse::grammar::analysis::{Analysis, Body};
use crate::parse::grammar::normal::Token;

/// How many vertices below a lemma a case may read.
const DEEPEST_CASE: usize = 10;

/// The steps that the chart gets for one case.
const STEPS_FOR_A_CASE: u64 = 200_000;

/// A vertex of the tree, and where its children start.
#[derive(Clone, Copy)]
struct Vertex {
    token: Token,
    children: u32,
}

/// A state of the decision tree that picks a case: a lemma with some of its subtrees opened.
struct Pattern {
    left: EdgeType,
    /// One edge for each subtree that is not opened.
    frontier: Vec<InputEdge>,
    node_count: u32,
    depth: usize,
    action: Option<Action>,
}

#[derive(Clone)]
enum Action {
    /// Put this term, over the positions of the frontier.
    Replace(std::rc::Rc<[Token]>),
    /// Look at this subtree of the frontier.
    Open(usize),
    Fail,
}

struct Eliminator<'a> {
    original: &'a Analysis,
    extended: &'a Analysis,
    budget: &'a mut Budget,
    vertices: Vec<Vertex>,
    children: Vec<u32>,
    /// The first ones are the lemmas themselves.
    patterns: Vec<Pattern>,
    /// By a pattern, a position of its frontier, and the skeleton there, which is `None` for a leaf.
    opened: FxHashMap<(usize, usize, Option<u32>), usize>,
}

/// Both derivations are in pre-order, and erase nothing. `None` proves nothing.
pub(crate) fn eliminate(
    original: &Analysis,
    extended: &Analysis,
    derivation: &[Token],
    budget: &mut Budget,
) -> Result<Option<Vec<Token>>, Spent> {
    let lemmas = extended.skeletons[original.skeletons.len()..].iter().map(|lemma| {
        let nodes: Vec<u32> = (0..lemma.body.node_count as u32).collect();
        let (frontier, node_count) =
            (slots(extended, &lemma.body, &nodes).collect(), nodes.len() as u32);
        Pattern { left: lemma.left, frontier, node_count, depth: 0, action: None }
    });
    let (patterns, (vertices, children, opened)) = (lemmas.collect(), Default::default());
    let mut eliminator =
        Eliminator { original, extended, budget, vertices, children, patterns, opened };
    let mut pending = vec![eliminator.build(derivation, None)];
    let mut tokens = Vec::with_capacity(derivation.len());
    while let Some(vertex) = pending.pop() {
        if !eliminator.normalise_head(vertex)? {
            return Ok(None);
        }
        tokens.push(eliminator.vertices[vertex as usize].token);
        pending.extend(eliminator.children_of(vertex).iter().rev());
    }
    Ok(Some(tokens))
}

impl Eliminator<'_> {
    fn width(&self, token: Token) -> usize {
        let Token::Apply(skeleton) = token else { return 0 };
        self.extended.skeletons[skeleton as usize].body.slots.len()
    }

    fn children_of(&self, vertex: u32) -> &[u32] {
        let Vertex { token, children } = self.vertices[vertex as usize];
        &self.children[children as usize..][..self.width(token)]
    }

    /// Adds a term to the tree. Its leaves are `subtrees`, if those are given.
    fn build(&mut self, term: &[Token], subtrees: Option<&[u32]>) -> u32 {
        let mut done: Vec<u32> = Vec::new();
        for &token in term.iter().rev() {
            if let (Token::Edge(at), Some(subtrees)) = (token, subtrees) {
                done.push(subtrees[at as usize]);
                continue;
            }
            self.vertices.push(Vertex { token, children: self.children.len() as u32 });
            let first = done.len() - self.width(token);
            self.children.extend(done.drain(first..).rev());
            done.push(self.vertices.len() as u32 - 1);
        }
        debug_assert_eq!(done.len(), 1, "a derivation is one term");
        done[0]
    }

    fn is_normal(&self, vertex: u32) -> bool {
        match self.vertices[vertex as usize].token {
            Token::Apply(skeleton) => !self.extended.is_lemma(skeleton as usize),
            Token::Erase(_) => false,
            Token::Edge(_) => true,
        }
    }

    /// Rewrites a vertex until it is a leaf, or has a true production. Returns whether it could.
    fn normalise_head(&mut self, top: u32) -> Result<bool, Spent> {
        let mut needed = Vec::from_iter((!self.is_normal(top)).then_some(top));
        while let Some(&vertex) = needed.last() {
            self.budget.spend(8)?;
            match self.vertices[vertex as usize].token {
                _ if self.is_normal(vertex) => drop(needed.pop()),
                Token::Apply(lemma) => match self.step(vertex, lemma as usize)? {
                    Some(first) => needed.extend((first != vertex).then_some(first)),
                    None => return Ok(false),
                },
                Token::Erase(ty) => {
                    let Some(eraser) = self.extended.sort(ty).eraser else { return Ok(false) };
                    let slots = self.extended.skeletons[eraser].body.slots.iter();
                    let mut term = vec![Token::Apply(eraser as u32)];
                    term.extend(slots.map(|slot| Token::Erase(slot.ty)));
                    self.replace(vertex, &term, &[]);
                }
                Token::Edge(_) => unreachable!("a leaf is normal"),
            }
        }
        Ok(true)
    }

    /// Applies the case for a lemma's vertex, unless a subtree must be normalised first. Returns the
    /// vertex to go on with.
    fn step(&mut self, vertex: u32, lemma: usize) -> Result<Option<u32>, Spent> {
        let mut subtrees = self.children_of(vertex).to_vec();
        let mut pattern = lemma - self.original.skeletons.len();
        if let [only] = subtrees[..]
            && self.cancels(pattern, only)
        {
            let inner = self.children_of(only)[0];
            self.replace(vertex, &[Token::Edge(0)], &[inner]);
            return Ok(Some(vertex));
        }
        loop {
            match self.action(pattern)? {
                Action::Fail => return Ok(None),
                Action::Replace(term) => {
                    self.budget.spend(4 * term.len())?;
                    self.replace(vertex, &term, &subtrees);
                    return Ok(Some(vertex));
                }
                Action::Open(at) if !self.is_normal(subtrees[at]) => return Ok(Some(subtrees[at])),
                Action::Open(at) => {
                    let Token::Apply(skeleton) = self.vertices[subtrees[at] as usize].token else {
                        pattern = self.open(pattern, at, None);
                        continue;
                    };
                    let opened = subtrees.remove(at);
                    subtrees.extend(self.children_of(opened));
                    pattern = self.open(pattern, at, Some(skeleton));
                }
            }
        }
    }

    fn replace(&mut self, vertex: u32, term: &[Token], subtrees: &[u32]) {
        let new = self.build(term, Some(subtrees));
        self.vertices[vertex as usize] = self.vertices[new as usize];
    }

    /// Whether a lemma only turns an edge round, and the `child` turns it back. Without this, turns
    /// would pile up on the way down a deep tree.
    fn cancels(&self, pattern: usize, child: u32) -> bool {
        let Token::Apply(inner) = self.vertices[child as usize].token else { return false };
        let (outer, inner) = (&self.patterns[pattern], &self.extended.skeletons[inner as usize]);
        let [slot] = &inner.body.slots[..] else { return false };
        let through = slot.nodes.iter().map(|&node| outer.frontier[0].nodes.get(node).copied());
        slot.ty == outer.left && !slot.fixed && through.eq((0..slot.nodes.len() as u32).map(Some))
    }

    /// The pattern with one more subtree known: as a leaf, or as refined by a skeleton.
    fn open(&mut self, pattern: usize, at: usize, skeleton: Option<u32>) -> usize {
        *self.opened.entry((pattern, at, skeleton)).or_insert_with(|| {
            let Pattern { left, ref frontier, mut node_count, depth, .. } = self.patterns[pattern];
            let mut frontier = frontier.clone();
            if let Some(skeleton) = skeleton {
                let body = &self.extended.skeletons[skeleton as usize].body;
                let mut nodes = frontier.remove(at).nodes;
                nodes.extend((node_count..).take(body.node_count - body.arity));
                node_count += (body.node_count - body.arity) as u32;
                frontier.extend(slots(self.extended, body, &nodes));
            } else {
                frontier[at].refined = false;
            }
            self.patterns.push(Pattern {
                left,
                frontier,
                node_count,
                depth: depth + 1,
                action: None,
            });
            self.patterns.len() - 1
        })
    }

    /// A case if there is one. If not, it opens the subtree that most often leads to one.
    fn action(&mut self, pattern: usize) -> Result<Action, Spent> {
        if let Some(action) = self.case(pattern)? {
            return Ok(action);
        }
        let (mut action, mut best) = (Action::Fail, None);
        for at in 0..self.patterns[pattern].frontier.len() {
            let InputEdge { ty, refined, .. } = self.patterns[pattern].frontier[at];
            if !refined || self.patterns[pattern].depth >= DEEPEST_CASE {
                continue;
            }
            let (skeletons, mut solved) = (&self.original.sort(ty).skeletons, 0);
            for &skeleton in skeletons {
                let opened = self.open(pattern, at, Some(skeleton as u32));
                solved += usize::from(matches!(self.case(opened)?, Some(Action::Replace(_))));
            }
            let share = Some(100 * solved / skeletons.len().max(1));
            if share > best {
                (action, best) = (Action::Open(at), share);
            }
        }
        Ok(self.patterns[pattern].action.insert(action).clone())
    }

    /// What is known to do for a pattern, or else a term that derives its frontier. That must begin
    /// with a true production, and may use lemmas again only once something has been opened.
    fn case(&mut self, pattern: usize) -> Result<Option<Action>, Spent> {
        let Pattern { left, frontier, depth, action, .. } = &mut self.patterns[pattern];
        let ports: Vec<u32> = (0..self.original.edge(*left).ports.len() as u32).collect();
        for analysis in [self.original, self.extended].into_iter().take(1 + *depth) {
            if action.is_none() {
                self.budget.spend(1000)?;
                let edges = (0..).zip(&*frontier);
                let edges = edges.map(|(subtree, edge)| InputEdge { subtree, ..edge.clone() });
                let found = self.budget.lend(STEPS_FOR_A_CASE, |budget| {
                    chart::derive(analysis, edges.collect(), Root::Refined(*left, &ports), budget)
                });
                *action = found.ok().flatten().map(|term| Action::Replace(term.into()));
            }
        }
        Ok(action.clone())
    }
}

/// The edges of a right side on these nodes. One that may yet be refined counts as refined.
fn slots(analysis: &Analysis, body: &Body, nodes: &[u32]) -> impl Iterator<Item = InputEdge> {
    body.slots.iter().map(|slot| InputEdge {
        subtree: 0,
        ty: slot.ty,
        refined: analysis.is_refinable(slot),
        nodes: slot.nodes.iter().map(|&node| nodes[node]).collect(),
    })
}
