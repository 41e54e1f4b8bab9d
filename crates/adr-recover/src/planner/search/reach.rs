//! What the steps of a style can reach, worked out on demand and kept for one search.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::anatomy::{Anatomy, Fate, Label, Piece};
use super::flow::{Arrival, Flow, Port};
use super::readers::{Reader, readers};
use crate::graph::{EdgeType, NodeId};
use crate::logic::ProductionId;
use crate::rewrite::{RuleId, RuleKind};
use crate::track::{RootId, System, Vertex};
use crate::{Action, Style};

/// What a rule can do to a vertex that lies anywhere within one of its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::planner) enum Hazard {
    Delete,
    Reattach,
    /// Copy it or compare it.
    Read,
}

/// How a rule gets hold of a subtree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::planner) enum Grip {
    /// As this child of a vertex that this production refined.
    Under(ProductionId, usize),
    /// As its whole left side, `x is T`.
    Whole(EdgeType),
}

/// What a pattern asks of a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::planner) enum Symbol {
    Production(ProductionId),
    Type(EdgeType),
}

pub(in crate::planner) struct Reach<'a> {
    pub(in crate::planner) survey: Rc<Survey<'a>>,
    /// Whether to count on no more than 1 for any step, whatever the style says.
    pub(in crate::planner) unit_costs: bool,
    arrivals: FxHashMap<(Port, bool), Rc<Arrival>>,
    grips: FxHashMap<(EdgeType, Hazard), Rc<FxHashSet<Grip>>>,
}

/// The part that is worked out at once.
pub(in crate::planner) struct Survey<'a> {
    style: &'a Style,
    /// The rules that a plan may use, in order.
    pub(in crate::planner) rules: Vec<Anatomy<'a>>,
    pub(in crate::planner) flow: Flow,
    pub(in crate::planner) readers: FxHashMap<EdgeType, Vec<Reader>>,
    /// Whether some action takes node arguments, or some rule has a guard or calls a map. Such a
    /// step can depend on any other, so that the only stubborn set is the set of all steps.
    pub(in crate::planner) is_opaque: bool,
    tops: FxHashMap<Symbol, Vec<RuleId>>,
    /// Each (position in `rules`, piece) that asks for a symbol below the top of a pattern.
    inner: FxHashMap<Symbol, Vec<(usize, usize)>>,
    trees: Vec<(NodeId, RootId)>,
}

impl Symbol {
    pub(in crate::planner) fn of(piece: &Piece<'_>) -> Option<Self> {
        match piece.label {
            Label::Production(production) => Some(Self::Production(production)),
            Label::Variable { typed: true, .. } => Some(Self::Type(piece.ty)),
            _ => None,
        }
    }

    pub(in crate::planner) fn fits(self, vertex: Vertex<'_>) -> bool {
        match self {
            Self::Production(production) => vertex.is_refined_by(production),
            Self::Type(ty) => vertex.ty() == ty,
        }
    }
}

impl<'a> Survey<'a> {
    pub(in crate::planner) fn anatomy(&self, id: RuleId) -> Option<&Anatomy<'a>> {
        self.rules.get(self.rules.binary_search_by_key(&id, |rule| rule.id).ok()?)
    }

    pub(in crate::planner) fn inner(
        &self,
        symbol: Symbol,
    ) -> impl Iterator<Item = (&Anatomy<'a>, usize)> {
        self.inner.get(&symbol).into_iter().flatten().map(|&(rule, at)| (&self.rules[rule], at))
    }

    /// The rules whose top fits a vertex.
    pub(in crate::planner) fn rewrites(&self, vertex: Vertex<'_>) -> impl Iterator<Item = Action> {
        let symbols =
            [vertex.production().map(Symbol::Production), Some(Symbol::Type(vertex.ty()))];
        let rules = symbols.into_iter().filter_map(|symbol| self.tops.get(&symbol?)).flatten();
        rules.map(|&rule| Action::Rewrite(rule))
    }

    /// The actions that suit a vertex itself, whatever is below it. Marks are not read.
    pub(in crate::planner) fn actions(&self, vertex: Vertex<'_>) -> impl Iterator<Item = Action> {
        let productions = self.style.grammar().replacing(vertex.ty());
        let productions = if vertex.is_present() { productions } else { &[] };
        let applications = productions.iter().map(|&production| Action::Apply(production));
        applications.chain(self.rewrites(vertex)).chain(vertex.production().map(|_| Action::Fold))
    }

    /// The trees on a node in which anything can happen. A plan changes no root's nodes.
    pub(in crate::planner) fn trees_on(&self, node: NodeId) -> impl Iterator<Item = RootId> {
        let first = self.trees.partition_point(|&(other, _)| other < node);
        self.trees[first..].iter().take_while(move |tree| tree.0 == node).map(|tree| tree.1)
    }

    /// The grips by which a vertex of this type can come to harm, and those by which a rule can
    /// first put it under such a grip.
    fn grips(&self, ty: EdgeType, hazard: Hazard) -> FxHashSet<Grip> {
        let (flow, arity) = (&self.flow, self.style.types().tentacles(ty).len());
        let contains = flow.leads_to(std::iter::once(flow.port(ty, None)));
        let attaches = flow.leads_to((0..arity).map(|position| flow.port(ty, Some(position))));
        let harms = |fate: &Fate, sort| match hazard {
            Hazard::Delete => fate.right.is_empty(),
            Hazard::Reattach => fate.moved.iter().any(|&at| attaches(flow.port(sort, Some(at)))),
            Hazard::Read => fate.is_read,
        };
        let mut grips = FxHashSet::default();
        loop {
            let known = grips.len();
            for rule in &self.rules {
                for fate in &rule.fates {
                    let piece = &rule.left[fate.left];
                    let exposes = |&target: &usize| is_under(&rule.right, target, &grips);
                    if contains(flow.port(piece.ty, None))
                        && (harms(fate, piece.ty) || fate.right.first().is_some_and(exposes))
                    {
                        let under = piece.parent.map(|(_, above, slot)| Grip::Under(above, slot));
                        grips.insert(under.unwrap_or(Grip::Whole(piece.ty)));
                    }
                }
            }
            if grips.len() == known {
                return grips;
            }
        }
    }
}

fn is_under(side: &[Piece<'_>], piece: usize, grips: &FxHashSet<Grip>) -> bool {
    std::iter::successors(side[piece].parent, |&(parent, ..)| side[parent].parent).any(
        |(parent, production, slot)| {
            grips.contains(&Grip::Under(production, slot))
                || grips.contains(&Grip::Whole(side[parent].ty))
        },
    )
}

impl<'a> Reach<'a> {
    pub(in crate::planner) fn new(style: &'a Style, system: &System, unit_costs: bool) -> Self {
        let plannable = style.rules().iter().filter(|(_, rule)| rule.kind() == RuleKind::Rule);
        let rules: Vec<_> =
            plannable.map(|(id, rule)| Anatomy::new(style.grammar(), id, rule)).collect();
        let mut tops = FxHashMap::<_, Vec<_>>::default();
        let mut inner = FxHashMap::<_, Vec<_>>::default();
        for (position, rule) in rules.iter().enumerate() {
            for (index, piece) in rule.left.iter().enumerate() {
                match Symbol::of(piece) {
                    Some(symbol) if index == 0 => tops.entry(symbol).or_default().push(rule.id),
                    Some(symbol) => inner.entry(symbol).or_default().push((position, index)),
                    None => {}
                }
            }
        }
        let mut trees = Vec::new();
        for root in system.roots() {
            if !style.grammar().replacing(root.ty()).is_empty()
                || tops.contains_key(&Symbol::Type(root.ty()))
            {
                trees.extend(
                    root.nodes().iter().filter_map(|&node| Some((node, root.root_place()?))),
                );
            }
        }
        trees.sort_unstable();
        let (flow, readers) = (Flow::new(system, &rules), readers(style.grammar()));
        let is_opaque = style.actions().any(|action| !style.parameters(action).is_empty())
            || rules.iter().any(|it| it.rule.has_guard() || it.rule.calls_maps());
        Self {
            survey: Rc::new(Survey { style, rules, flow, readers, is_opaque, tops, inner, trees }),
            unit_costs,
            arrivals: FxHashMap::default(),
            grips: FxHashMap::default(),
        }
    }

    /// What an action costs at least, at any vertex.
    pub(in crate::planner) fn least_cost(&self, action: Action) -> u64 {
        if self.unit_costs { 1 } else { self.survey.style.cost(action).into() }
    }

    pub(in crate::planner) fn arrival(&mut self, target: Port) -> Rc<Arrival> {
        let key = (target, self.unit_costs);
        if let Some(known) = self.arrivals.get(&key) {
            return Rc::clone(known);
        }
        let arrival = Rc::new(self.survey.flow.arrival(target, |action| self.least_cost(action)));
        Rc::clone(self.arrivals.entry(key).or_insert(arrival))
    }

    pub(in crate::planner) fn grips(
        &mut self,
        ty: EdgeType,
        hazard: Hazard,
    ) -> Rc<FxHashSet<Grip>> {
        let entry = self.grips.entry((ty, hazard));
        Rc::clone(entry.or_insert_with(|| Rc::new(self.survey.grips(ty, hazard))))
    }
}
