//! Finishing a repair that folded an edge and then failed.
//!
//! A plan folds a broken cell and derives it again. If the second step fails, the application is gone
//! and its violation with it. The planner sees nothing to do, but the cell is still owed.

use std::time::Instant;

use super::search::Restrictions;
use crate::arguments::Arguments;
use crate::graph::{EdgeType, Graph, NodeType};
use crate::rewrite::RuleKind;
use crate::{Action, Engine, Options, Step, Style};

/// The most choices of node arguments that are tried for one production or rule.
const MAX_CHOICES: usize = 10_000;

/// Those of the `folded` edges that the steps would leave as they are.
pub(super) fn left_folded<'f>(
    engine: &mut Engine,
    folded: &'f [String],
    steps: &[Step],
) -> Vec<&'f str> {
    if folded.is_empty() {
        return Vec::new();
    }
    engine.rehearse(|engine| {
        // The planner has tried them.
        let _ = engine.perform_all(steps);
        let is_left = |name: &&str| {
            engine.graph().edge_named(name).is_some()
                && steps.iter().all(|it| it.subject() != *name)
        };
        folded.iter().map(String::as_str).filter(is_left).collect()
    })
}

/// The cheapest steps that replace the edge called `folded` and leave no new violation. After the
/// options' timeout it settles for the best so far.
pub(super) fn refine(
    engine: &mut Engine,
    folded: &str,
    restrictions: Restrictions<'_>,
    options: &Options<'_>,
) -> Option<Vec<Step>> {
    let (started, standing) = (Instant::now(), engine.violations());
    let mut best: Option<(u64, Vec<Step>)> = None;
    for (cost, first) in first_steps(engine, folded, restrictions, options) {
        let to_beat = best.as_ref().map(|(cost, _)| *cost);
        if to_beat.is_some_and(|it| it <= cost || started.elapsed() > options.timeout) {
            break;
        }
        let effort = engine.rehearse(|engine| {
            engine.perform(&first).ok().map(|_| restrictions.search(engine, options))
        });
        let Some(effort) = effort else { continue };
        let (more, rest) = effort.plan().map_or((0, &[][..]), |plan| (plan.cost(), plan.steps()));
        let steps = [&[first], rest].concat();
        if effort.unrepaired.iter().all(|it| standing.binary_search(it.violation()).is_ok())
            && to_beat.is_none_or(|it| cost + more < it)
            && restrictions.bans.evasion(engine, &steps).is_none()
        {
            best = Some((cost + more, steps));
        }
    }
    best.map(|(_, steps)| steps)
}

/// The steps at that edge which are not barred, with their costs, cheapest first.
fn first_steps(
    engine: &Engine,
    folded: &str,
    restrictions: Restrictions<'_>,
    options: &Options<'_>,
) -> Vec<(u64, Step)> {
    let (style, graph, mut steps) = (engine.style(), engine.graph(), Vec::new());
    let Some(vertex) = engine.system().vertex_named(folded) else { return steps };
    for (action, parameters) in replacements(style, vertex.ty()) {
        let declared = style.cost(action);
        let cost = options.policy.map_or(Some(declared), |price| price(action, vertex, declared));
        let Some(cost) = cost else { continue };
        let names = restrictions.used_names.fresh(style, graph, action);
        let choices = choices(graph, &parameters);
        let all = choices.map(|nodes| Step::of(action, folded, names.clone()).passing(nodes));
        steps.extend(all.filter(|it| !restrictions.bans.bars(it)).map(|it| (cost.into(), it)));
    }
    steps.sort_by_key(|&(cost, _)| cost);
    steps
}

/// The productions and rules that can take a leaf of this type out of the graph, with the types of
/// their node parameters.
fn replacements(style: &Style, ty: EdgeType) -> Vec<(Action, Vec<NodeType>)> {
    let productions = style.grammar().iter().filter(|(_, it)| it.production().left() == ty);
    let applied = productions.map(|(id, it)| {
        (Action::Apply(id), it.production().parameters().map(|(_, ty)| ty).collect())
    });
    let rules = style.rules().of_sort(ty).filter(|(_, rule)| {
        let drops = |(name, _)| rule.right().mentions(name) == 0;
        rule.kind() == RuleKind::Rule && rule.left().as_variable().is_some_and(drops)
    });
    let rewritten = rules.map(|(id, rule)| {
        (Action::Rewrite(id), rule.node_parameters().map(|(_, ty)| ty).collect())
    });
    applied.chain(rewritten).collect()
}

/// Live nodes for each parameter, by name. The last changes fastest.
fn choices(graph: &Graph, parameters: &[NodeType]) -> impl Iterator<Item = Vec<String>> + use<> {
    let backwards = Arguments::new(graph, parameters.iter().copied().rev(), |node| {
        graph.node_name(node).to_string()
    });
    backwards.take(MAX_CHOICES).map(|names| names.into_iter().rev().collect())
}
