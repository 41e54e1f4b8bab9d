//! Steps: all that can be checked against the style, without a system.

use super::atom_type;
use crate::diagnostic::{count, named};
use crate::graph::{GraphError, NodeType, Origin, Production, TypeGraph};
use crate::logic::text::{Context, Name, Problem, every};
use crate::recover::{Snapshot, Step, Style};
use crate::request::Request;
use crate::rewrite::text::TermText;
use crate::rewrite::{MapSet, Rule, RuleId, Term};
use crate::{quote, syntax};

pub(crate) fn step(
    cx: &mut Context<'_, '_>,
    style: &Style,
    written: &syntax::Step,
) -> Option<Request> {
    let source = cx.source();
    let text = |name: &Name| name.text(source).into_owned();
    let texts = |names: &[Name]| names.iter().map(text).collect();
    let step = match written {
        syntax::Step::Apply { production, edge, names, nodes, .. } => {
            if style.rules().find(&cx.text(*production)).is_some()
                && style.grammar().find(&cx.text(*production)).is_none()
            {
                return wrong_kind(cx, *production, "rule", "rewrite … at …");
            }
            check_not_a_map(cx, style, *production)?;
            let id = cx.production(style.grammar(), *production)?;
            let known = style.grammar().production(id)?;
            check_passes(cx, style.types(), *production, known.parameters(), written.passes())?;
            check_names(cx, *production, known.right().len(), names)
                .and(every(nodes.iter().map(|&(node, _)| check_created(cx, known, node))))?;
            let nodes = nodes.iter().map(|(local, name)| (text(local), text(name))).collect();
            Step::Apply { production: id, to: text(edge), names: texts(names), nodes }
        }
        syntax::Step::Rewrite { rule, arguments, vertex, names, .. } => {
            let id = find_rule(cx, style, *rule)?;
            let known = style.rules().get(id)?;
            check_passes(cx, style.types(), *rule, known.node_parameters(), written.passes())?;
            // What the calls of maps make depends on the vertex.
            let made = if names.is_empty() || known.calls_maps() {
                names.len()
            } else {
                known.nameable().count()
            };
            let arguments = check_names(cx, *rule, made, names).and(closed_terms(
                cx,
                style.rules().maps(),
                known,
                arguments,
            ))?;
            Step::Rewrite { rule: id, arguments, at: text(vertex), names: texts(names) }
        }
        syntax::Step::Fold(vertex) => Step::Fold { vertex: text(vertex) },
        syntax::Step::Add(syntax::Edge { mark, name, atom }) => {
            let ty = atom_type(cx, style.types(), atom)?;
            Step::Add { name: text(name), ty, nodes: texts(&atom.nodes), mark: *mark }
        }
        syntax::Step::Remove(leaf) => Step::Remove { leaf: text(leaf) },
        syntax::Step::Observe { types, edges } => {
            return snapshot(cx, style, types, edges).map(|it| Request::Observe(it.into()));
        }
        syntax::Step::Recover => return Some(Request::Recover),
    };
    let passes = written.passes();
    Some(Request::Step(if passes.is_empty() {
        step
    } else {
        step.passing(passes.iter().map(text))
    }))
}

fn snapshot(
    cx: &mut Context<'_, '_>,
    style: &Style,
    observed: &[Name],
    edges: &[syntax::Edge],
) -> Option<Snapshot> {
    let (types, source) = (style.types(), cx.source());
    let observed = every(observed.iter().map(|&name| cx.edge_type(types, name)))?;
    let mut snapshot = Snapshot::new(types, observed);
    for syntax::Edge { mark, name, atom } in edges {
        let (ty, nodes) =
            (atom_type(cx, types, atom)?, atom.nodes.iter().map(|it| it.text(source)));
        cx.accept(snapshot.add(&name.text(source), ty, nodes, *mark), name.span().to(atom.span))?;
    }
    Some(snapshot)
}

fn find_rule(cx: &mut Context<'_, '_>, style: &Style, name: Name) -> Option<RuleId> {
    style.rules().find(&cx.text(name)).or_else(|| {
        if style.grammar().find(&cx.text(name)).is_some() {
            return wrong_kind(cx, name, "production", "apply … to …");
        }
        check_not_a_map(cx, style, name)?;
        cx.unknown("rule", name, |problem, text| {
            problem.near(text, style.rules().iter().map(|(_, rule)| rule.name()))
        })
    })
}

fn wrong_kind<T>(cx: &mut Context<'_, '_>, name: Name, kind: &str, step: &str) -> Option<T> {
    let problem = Problem::error(format!("{} is a {kind}", cx.shown(name)));
    cx.fail(problem.at(name.span(), "").help(format!("its step is `{step}`")))
}

fn check_not_a_map(cx: &mut Context<'_, '_>, style: &Style, name: Name) -> Option<()> {
    if style.rules().maps().is_empty() || style.rules().maps().find(&cx.text(name)).is_none() {
        return Some(());
    }
    let problem = Problem::error(format!("{} is a map", cx.shown(name))).at(name.span(), "");
    cx.fail(problem.help("no step takes a map: call it on the right side of a rule"))
}

fn check_passes<'p>(
    cx: &mut Context<'_, '_>,
    types: &TypeGraph,
    taker: Name,
    parameters: impl ExactSizeIterator<Item = (&'p str, NodeType)>,
    passes: &[Name],
) -> Option<()> {
    let (expected, found) = (parameters.len(), passes.len());
    if expected == found {
        return passes
            .iter()
            .zip(parameters)
            .try_for_each(|(&node, (_, ty))| cx.check_node(types, node, ty));
    }
    let error = GraphError::ArgumentCount { taker: cx.text(taker).into(), expected, found };
    let problem =
        Problem::error(error.to_string()).at(passes.get(expected).unwrap_or(&taker).span(), "");
    let typed = parameters.map(|(name, ty)| [name, types.node_type_name(ty)].map(quote).join(": "));
    let declared = format!("{}[{}]", quote(&cx.text(taker)), typed.collect::<Vec<_>>().join(", "));
    cx.fail(if expected == 0 {
        problem
    } else {
        problem.help(format!("it is declared as `{declared}`"))
    })
}

fn check_names(cx: &mut Context<'_, '_>, maker: Name, made: usize, names: &[Name]) -> Option<()> {
    let Some(extra) = names.get(made) else { return Some(()) };
    let (maker, given) = (cx.shown(maker), names.len());
    let message = format!("too many names: {given} given, but {maker} makes {made} to name");
    cx.fail(Problem::error(message).at(extra.span(), "nothing takes this name"))
}

fn check_created(cx: &mut Context<'_, '_>, production: &Production, node: Name) -> Option<()> {
    let text = cx.text(node);
    if production.node_named(&text).and_then(|it| production.origin(it)) == Some(Origin::Created) {
        return Some(());
    }
    cx.report().add_error_with(|| {
        let created =
            production.nodes().zip(production.origins()).filter(|&(_, it)| it == Origin::Created);
        let created = created.map(|((name, _), _)| named(name));
        let created = created.reduce(|list, name| list + ", " + &name).unwrap_or("none".into());
        Problem::error(format!("{} creates no node {}", named(production.name()), named(&text)))
            .at(node.span(), "")
            .help(format!("it creates {created}"))
    });
    None
}

fn closed_terms(
    cx: &mut Context<'_, '_>,
    maps: &MapSet,
    rule: &Rule,
    arguments: &[TermText],
) -> Option<Vec<Term>> {
    let parameters = rule.parameters();
    if let Some(extra) = arguments.get(parameters.len()) {
        let (name, expected) = (named(rule.name()), count(parameters.len(), "argument"));
        let problem = Problem::error(format!("{name} takes {expected}, not {}", arguments.len()));
        return cx.fail(problem.at(extra.span(), "no parameter takes this"));
    }
    every(arguments.iter().zip(parameters).map(|(term, (_, ty))| term.resolve_closed(cx, maps, ty)))
}
