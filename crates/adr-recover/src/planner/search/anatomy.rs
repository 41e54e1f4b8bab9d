//! A rule taken apart: where each piece of either side lies, and what becomes of each variable.

use crate::graph::EdgeType;
use crate::logic::{Grammar, ProductionId};
use crate::rewrite::{Rule, RuleId, Term};

pub(in crate::planner) struct Anatomy<'a> {
    pub(in crate::planner) id: RuleId,
    pub(in crate::planner) rule: &'a Rule,
    /// Both sides in pre-order.
    pub(in crate::planner) left: Vec<Piece<'a>>,
    pub(in crate::planner) right: Vec<Piece<'a>>,
    /// One for each occurrence of a variable on the left.
    pub(in crate::planner) fates: Vec<Fate>,
}

pub(in crate::planner) struct Piece<'a> {
    pub(in crate::planner) label: Label<'a>,
    /// Its own type, or for a plain variable that of its slot.
    pub(in crate::planner) ty: EdgeType,
    pub(in crate::planner) slot_type: EdgeType,
    /// The parent's position in the side, its production, and which child this is.
    pub(in crate::planner) parent: Option<(usize, ProductionId, usize)>,
    /// Numbers below the rule's arity are the interface; the others belong to one side.
    pub(in crate::planner) nodes: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::planner) enum Label<'a> {
    Production(ProductionId),
    Variable { name: &'a str, typed: bool },
    Leaf,
}

pub(in crate::planner) struct Fate {
    /// Its piece on the left.
    pub(in crate::planner) left: usize,
    /// Its pieces on the right: the one that it moves to, then copies. None if it is deleted.
    pub(in crate::planner) right: Vec<usize>,
    /// Its tentacles that come to lie on other nodes.
    pub(in crate::planner) moved: Vec<usize>,
    /// Whether all of its subtree is read, to copy or compare it.
    pub(in crate::planner) is_read: bool,
}

impl<'a> Anatomy<'a> {
    pub(in crate::planner) fn new(grammar: &Grammar, id: RuleId, rule: &'a Rule) -> Self {
        let sort = rule.matcher().sort();
        let left = rule.left().walk().map(|pattern| match pattern.as_variable() {
            Some((name, ty)) => (Label::Variable { name, typed: ty.is_some() }, ty),
            None => (pattern.as_production().map_or(Label::Leaf, Label::Production), None),
        });
        let left = lay_out(grammar, sort, left);
        // A call stands as a leaf, without its variable. No stubborn set is built for such a style.
        let mut is_called = false;
        let terms = rule.right().walk();
        let terms =
            terms.filter(|term| !std::mem::replace(&mut is_called, matches!(term, Term::Call(..))));
        let right = terms.map(|term| match term {
            Term::New(ty) => (Label::Leaf, Some(*ty)),
            Term::Variable(name) => match left.iter().find(|piece| piece.name() == Some(name)) {
                Some(bound) => (bound.label, Some(bound.ty)),
                None => (Label::Leaf, rule.parameters().find(|it| it.0 == name).map(|it| it.1)),
            },
            _ => (term.as_production().map_or(Label::Leaf, Label::Production), None),
        });
        let right = lay_out(grammar, sort, right);
        let fates = fates(grammar, &left, &right);
        Self { id, rule, left, right, fates }
    }
}

impl<'a> Piece<'a> {
    fn name(&self) -> Option<&'a str> {
        if let Label::Variable { name, .. } = self.label { Some(name) } else { None }
    }
}

fn lay_out<'a>(
    grammar: &Grammar,
    sort: EdgeType,
    labels: impl Iterator<Item = (Label<'a>, Option<EdgeType>)>,
) -> Vec<Piece<'a>> {
    let mut node_count = grammar.types().tentacles(sort).len();
    let mut openings = vec![(None, sort, (0..node_count).collect::<Vec<_>>())];
    let mut pieces = Vec::new();
    for (label, mut ty) in labels {
        let Some((parent, slot_type, nodes)) = openings.pop() else { break };
        if let Label::Production(id) = label
            && let Some(production) = grammar.production(id)
        {
            ty = Some(production.left());
            let first = node_count;
            node_count += production.nodes().len() - production.arity();
            let own: Vec<usize> = nodes.iter().copied().chain(first..node_count).collect();
            openings.extend(production.right().iter().enumerate().rev().map(|(index, slot)| {
                let nodes = slot.nodes().iter().map(|&node| own[node]).collect();
                (Some((pieces.len(), id, index)), slot.ty(), nodes)
            }));
        }
        pieces.push(Piece { label, ty: ty.unwrap_or(slot_type), slot_type, parent, nodes });
    }
    pieces
}

fn fates(grammar: &Grammar, left: &[Piece<'_>], right: &[Piece<'_>]) -> Vec<Fate> {
    let places = |side: &[Piece<'_>], name| -> Vec<usize> {
        (0..side.len()).filter(|&index| side[index].name() == Some(name)).collect()
    };
    let variables = left.iter().enumerate().filter_map(|(at, piece)| Some((at, piece.name()?)));
    let mut fates: Vec<Fate> = variables
        .map(|(at, name)| {
            let occurrences = places(left, name);
            let right = if occurrences[0] == at { places(right, name) } else { Vec::new() };
            let is_read = occurrences.len() > 1 || right.len() > 1;
            Fate { left: at, right, moved: Vec::new(), is_read }
        })
        .collect();
    // Nodes are paired as a splice pairs them.
    let mut pairs: Vec<(usize, usize)> = left[0].nodes.iter().map(|&node| (node, node)).collect();
    fates.sort_by_key(|fate| fate.right.first().copied());
    for fate in &mut fates {
        let Some(&target) = fate.right.first() else { continue };
        let tentacles = left[fate.left].nodes.iter().zip(&right[target].nodes);
        for (position, (&old, &new)) in tentacles.enumerate() {
            // No number is taken over, so one that is not on the interface may be another.
            let is_number =
                grammar.types().is_number(grammar.types().tentacles(left[fate.left].ty)[position]);
            if !is_number && pairs.iter().all(|pair| pair.0 != old && pair.1 != new) {
                pairs.push((old, new));
            }
            if !pairs.contains(&(old, new)) {
                fate.moved.push(position);
            }
        }
    }
    fates
}
