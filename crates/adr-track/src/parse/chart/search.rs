//! A top-down search with a chart of the goals that it has decided, after Lautemann.
//!
//! A goal asks whether an edge derives some [bridges](super::bridges) of the graph. Its key is its
//! type, its boundary, and how many bridges of each class it has, so interchangeable ones are counted
//! and never chosen.
//!
//! Take `P(x, y) → a(x, u) P(u, v) a(v, y) | b(x, y)` and the path `0 -a- 1 -b- 2 -a- 3`. The goal
//! `P(0, 3)` has one bridge, the whole path. The first production binds `u` to 1, the only node that
//! an `a` leads to from 0, and `v` to 2. Those cuts leave three bridges, and one way to split them
//! among the slots. The `P` gets the new goal `P(1, 2)`, which the second production meets. Where each
//! node can be predicted like that, a goal takes constant time, as in predictive top-down parsing.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::bridges::{Bridges, COST_OF_MEMORY};
use super::choice::{Binding, Choices, Goal, Share, Split};
use super::input::{Input, InputEdge, Root};
use crate::parse::budget::{Budget, Spent};
use crate::parse::grammar::analysis::{Analysis, Body, Slot};
use crate::parse::grammar::normal::Token;

type Key = SmallVec<[u32; 6]>;

/// The top of a derivation of `edges`, in pre-order. No step of it borrows a node that they touch.
pub(crate) fn derive(
    analysis: &Analysis,
    edges: Vec<InputEdge>,
    root: Root<'_>,
    budget: &mut Budget,
) -> Result<Option<Vec<Token>>, Spent> {
    let input = Input::new(analysis, edges);
    let (given, first_steps) = match root {
        Root::Start(nodes) => (nodes.unwrap_or(&[]), vec![analysis.skeletons.len()]),
        Root::Refined(ty, _) if input.edges.is_empty() => {
            let eraser = analysis.sort(ty).eraser.filter(|&it| !analysis.is_lemma(it));
            return Ok(eraser.map(|_| vec![Token::Erase(ty)]));
        }
        Root::Refined(ty, nodes) => {
            let steps = analysis.sort(ty).skeletons.iter().filter(|&&it| !analysis.is_lemma(it));
            (nodes, steps.copied().collect())
        }
    };
    let nodes: SmallVec<_> = given.iter().map(|&node| input.number(node)).collect();
    // The start edge is the one slot of a production that creates the nodes which were left open.
    let node_count = analysis.start_ports().len();
    let slots = vec![Slot { ty: analysis.start, nodes: (0..node_count).collect(), fixed: false }];
    let axiom = Body { arity: nodes.len(), node_count, slots, borrowed: Vec::new() };
    let mut bridges = Bridges::new(&input);
    let root = Goal { ty: None, runs: bridges.all(&nodes, budget)?.into(), nodes };
    let choices = Choices::new(analysis, &axiom, first_steps, bridges, budget);
    let mut chart = Chart { choices, verdicts: FxHashMap::default() };

    // Twins share verdicts but not edges, so each goal of the derivation is expanded once more.
    let (mut tokens, mut pending) = (Vec::new(), vec![Share::Goal(root)]);
    while let Some(share) = pending.pop() {
        match share {
            Share::Settled(token) => tokens.push(token),
            Share::Goal(goal) => match chart.solve(goal)? {
                Some(shares) => pending.extend(shares.into_iter().rev()),
                None => return Ok(None),
            },
        }
    }
    Ok(Some(tokens))
}

struct Chart<'a> {
    choices: Choices<'a>,
    verdicts: FxHashMap<Key, bool>,
}

/// The search for one goal.
///
/// A step that hands every edge to one child makes no progress, and may lead round in a circle. So
/// the child joins this search as an *alias*, once. Any other child is smaller than its parent.
struct Search {
    aliases: Vec<Alias>,
    seen: FxHashSet<Key>,
    /// The alias being expanded, and how many of its productions have been begun.
    current: usize,
    begun: usize,
    /// The choices under way for one production: of nodes first, and then of shares.
    bindings: Vec<Binding>,
    splits: Vec<Split>,
}

struct Alias {
    goal: Goal,
    /// The alias, production and slot that led here.
    parent: Option<(usize, usize, usize)>,
}

enum Progress {
    Needs(Goal),
    Derived,
    Failed,
}

impl Search {
    fn new(goal: Goal) -> Self {
        let aliases = vec![Alias { goal, parent: None }];
        let (seen, current, begun, bindings, splits) = Default::default();
        Self { aliases, seen, current, begun, bindings, splits }
    }
}

impl Chart<'_> {
    /// The top of a derivation of `goal`, in pre-order, down to goals that are known to hold.
    fn solve(&mut self, goal: Goal) -> Result<Option<Vec<Share>>, Spent> {
        let (mut search, mut suspended) = (Search::new(goal), Vec::new());
        loop {
            let holds = match self.advance(&mut search)? {
                Progress::Needs(goal) => {
                    self.choices.budget.spend(4 * COST_OF_MEMORY)?;
                    suspended.push(std::mem::replace(&mut search, Search::new(goal)));
                    continue;
                }
                Progress::Derived => true,
                Progress::Failed => false,
            };
            let Some(parent) = suspended.pop() else {
                return Ok(holds.then(|| self.read_off(search)));
            };
            let Search { aliases, seen, .. } = std::mem::replace(&mut search, parent);
            if !holds {
                self.verdicts.extend(seen.into_iter().map(|key| (key, false)));
            }
            self.verdicts.insert(key(&aliases[0].goal), holds);
        }
    }

    /// Searches until the goal is decided, or depends on one that is not.
    fn advance(&mut self, search: &mut Search) -> Result<Progress, Spent> {
        loop {
            if let Some(split) = search.splits.last() {
                let holds = match &split.share {
                    None => false,
                    Some(Share::Settled(_)) => true,
                    Some(Share::Goal(goal)) if split.takes_all => {
                        let (goal, slot) = (goal.clone(), split.slot);
                        self.add_alias(search, goal, slot)?;
                        false
                    }
                    Some(Share::Goal(goal)) => match self.verdicts.get(&key(goal)) {
                        Some(&holds) => holds,
                        None => return Ok(Progress::Needs(goal.clone())),
                    },
                };
                if !holds {
                    self.choices.next_split(&mut search.splits)?;
                } else if !self.choices.split_on(&mut search.splits)? {
                    return Ok(Progress::Derived);
                }
            } else if !search.bindings.is_empty() {
                self.choices.next_binding(&mut search.bindings, &mut search.splits)?;
            } else if let Some(Alias { goal, .. }) = search.aliases.get(search.current) {
                match self.choices.production(goal, search.begun) {
                    Some(skeleton) => {
                        search.begun += 1;
                        self.choices.begin(
                            skeleton,
                            goal,
                            &mut search.bindings,
                            &mut search.splits,
                        )?;
                    }
                    None => (search.current, search.begun) = (search.current + 1, 0),
                }
            } else {
                return Ok(Progress::Failed);
            }
        }
    }

    fn add_alias(&mut self, search: &mut Search, goal: Goal, slot: usize) -> Result<(), Spent> {
        let (skeleton, key) = (search.splits[0].skeleton(), key(&goal));
        if self.verdicts.get(&key) != Some(&false) && search.seen.insert(key) {
            self.choices.budget.spend(2 * COST_OF_MEMORY + 4 * goal.runs.len())?;
            search.aliases.push(Alias { goal, parent: Some((search.current, skeleton, slot)) });
        }
        Ok(())
    }

    fn read_off(&self, mut search: Search) -> Vec<Share> {
        let apply = |skeleton: usize| {
            let is_axiom = skeleton == self.choices.analysis.skeletons.len();
            (!is_axiom).then_some(Share::Settled(Token::Apply(skeleton as u32)))
        };
        let erase = |slot: &Slot| Share::Settled(Token::Erase(slot.ty));
        let (mut before, mut after) = (Vec::new(), Vec::new());
        let mut alias = &search.aliases[search.current];
        while let Some((parent, skeleton, slot)) = alias.parent {
            let slots = &self.choices.body(skeleton).slots;
            before.extend(slots[..slot].iter().rev().map(erase).chain(apply(skeleton)));
            after.extend(slots[slot + 1..].iter().map(erase));
            alias = &search.aliases[parent];
        }
        before.reverse();
        before.extend(apply(search.splits[0].skeleton()));
        search.splits.sort_unstable_by_key(|split| split.slot);
        before.extend(search.splits.into_iter().filter_map(|split| split.share).chain(after));
        before
    }
}

fn key(goal: &Goal) -> Key {
    let mut key = Key::new();
    key.extend(goal.ty.map(|ty| ty.index() as u32));
    key.extend_from_slice(&goal.nodes);
    key.extend(goal.runs.iter().flat_map(|run| [run.class, run.count]));
    key
}
