//! What the invariants and guards of a style read, and which nodes a plan may pass.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::graph::{EdgeType, Graph, NodeType, Origin};
use crate::logic::ground::{Sensitivity, Value};
use crate::logic::{Clause, Query};
use crate::rewrite::{Pattern, RuleKind, Term};
use crate::{Action, Style};

pub(super) struct Interest {
    /// The types that the invariants read.
    pub(super) at_the_end: BTreeSet<EdgeType>,
    /// The types of which gaining an edge may help a guard, and those of which losing one may.
    pub(super) gains: BTreeSet<EdgeType>,
    pub(super) losses: BTreeSet<EdgeType>,
    /// For each guard, which of its parameters it mentions.
    pub(super) guards: FxHashMap<(Action, Clause), Vec<bool>>,
    /// What the invariants demand of each new edge of a type, whatever others of that type there are.
    pub(super) demands: BTreeMap<EdgeType, Vec<Query>>,
    /// The types that those read.
    pub(super) demanded: BTreeSet<EdgeType>,
    pub(super) has_path: bool,
    /// Whether an invariant can tell an edge from two parallel ones.
    pub(super) counts: bool,
    pub(super) has_negatives: bool,
    /// For each type that an action takes, the nodes that are live or that a numeral may bring to life.
    pub(super) domains: FxHashMap<NodeType, Vec<Value>>,
    /// The types of which a production creates nodes.
    pub(super) created: BTreeSet<NodeType>,
    /// Whether some rule copies or compares subtrees, so that it matters which nodes coincide.
    pub(super) reads_subtrees: bool,
}

impl Interest {
    pub(super) fn new(style: &Style, graph: &Graph) -> Self {
        let rules = || style.rules().iter().map(|it| it.1).filter(|it| it.kind() == RuleKind::Rule);
        let clauses = || style.rules().maps().iter().flat_map(|map| map.clauses());
        let sides = || rules().map(|rule| (rule.left(), rule.right())).chain(clauses());
        let nodes = || {
            style
                .grammar()
                .iter()
                .flat_map(|(_, it)| it.production().origins().zip(it.production().nodes()))
        };

        let mut numbers: BTreeSet<i64> =
            graph.nodes().filter_map(|node| graph.number(node)).collect();
        numbers.extend(
            nodes().filter_map(
                |it| {
                    if let Origin::Number(value) = it.0 { Some(value) } else { None }
                },
            ),
        );
        let passed = sides().flat_map(|(_, right)| right.walk()).flat_map(Term::nodes);
        numbers.extend(passed.filter_map(|node| node.parse::<i64>().ok()));
        let has_negatives = numbers.first().is_some_and(|&least| least < 0);

        let mut domains = FxHashMap::default();
        for ty in style.actions().flat_map(|action| style.parameters(action)) {
            domains.entry(ty).or_insert_with(|| match style.types().is_number(ty) {
                true => numbers.iter().copied().map(Value::Number).collect(),
                false => graph
                    .nodes()
                    .filter(|&it| graph.node_type(it) == Some(ty))
                    .map(Value::Node)
                    .collect(),
            });
        }
        let invariants = || style.invariants().iter().map(|it| it.query());
        let mut interest = Self {
            at_the_end: invariants().flat_map(|query| query.reads()).copied().collect(),
            gains: BTreeSet::new(),
            losses: BTreeSet::new(),
            guards: FxHashMap::default(),
            demands: BTreeMap::new(),
            demanded: BTreeSet::new(),
            has_path: invariants().any(|query| Sensitivity::of(query, has_negatives).has_path),
            counts: invariants().any(|query| Sensitivity::of(query, has_negatives).counts),
            has_negatives,
            domains,
            created: nodes().filter(|it| it.0 == Origin::Created).map(|(_, (_, ty))| ty).collect(),
            reads_subtrees: sides().any(|(left, right)| !is_linear(left, right)),
        };
        for key in style.actions().flat_map(|it| [(it, Clause::Requires), (it, Clause::Ensures)]) {
            let Some(query) = style.guard(key.0, key.1) else { continue };
            let sensitivity = Sensitivity::of(query, has_negatives);
            interest.gains.extend(sensitivity.to_gains);
            interest.losses.extend(sensitivity.to_losses);
            interest.guards.insert(key, sensitivity.parameters);
        }
        for &ty in interest.at_the_end.iter().filter(|_| !interest.domains.is_empty()) {
            let demands = style.invariants().iter().flat_map(|it| it.demands_on(ty));
            let demands = Vec::from_iter(demands.filter(|it| !it.reads().contains(&ty)));
            interest.demanded.extend(demands.iter().flat_map(Query::reads));
            interest.demands.insert(ty, demands);
        }
        interest
    }

    pub(super) fn may_have_nodes(&self, ty: NodeType) -> bool {
        self.created.contains(&ty) || self.domains.get(&ty).is_some_and(|it| !it.is_empty())
    }

    pub(super) fn is_guarded(&self, ty: EdgeType) -> bool {
        self.gains.contains(&ty) || self.losses.contains(&ty)
    }

    pub(super) fn is_read(&self, ty: EdgeType) -> bool {
        self.at_the_end.contains(&ty) || self.is_guarded(ty)
    }
}

fn is_linear(left: &Pattern, right: &Term) -> bool {
    let mut seen = BTreeSet::new();
    left.walk()
        .filter_map(Pattern::as_variable)
        .all(|(name, _)| seen.insert(name) && right.mentions(name) <= 1)
}
