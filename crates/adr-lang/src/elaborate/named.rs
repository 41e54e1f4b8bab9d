//! The nodes that formulas name with `@`. Each gets its type from the system, or failing that from
//! its places in the formulas, so that a style can be read alone.

use indexmap::IndexMap;

use crate::graph::{NodeType, TypeGraph};
use crate::logic::text::{Context, Name, Parser, Problem, Span};
use crate::parser;

/// Declares the `named` nodes. `system` is the initial edges, if the input has a `system` block.
pub(super) fn name_nodes(
    cx: &mut Context<'_, '_>,
    types: &mut TypeGraph,
    named: Vec<(Name, Option<NodeType>)>,
    system: Option<&[Span]>,
) {
    let source = cx.source();
    let mut found: IndexMap<_, _> =
        named.iter().map(|(name, _)| (name.text(source), None)).collect();
    let mut unfound = found.len();
    for (node, ty) in mentions(source, types, system.unwrap_or_default()) {
        if unfound == 0 {
            break;
        } else if let Some(entry @ None) = found.get_mut(&node.text(source)) {
            (*entry, unfound) = (Some(ty), unfound - 1);
        }
    }
    let any_type = types.node_types().find(|&ty| !types.is_number(ty));
    for ((name, suggested), (text, in_system)) in named.into_iter().zip(found) {
        if let (Some(edges), None) = (system, in_system) {
            let message = format!("no `system` block mentions the node {}", cx.shown(name));
            cx.report().add_error_with(|| {
                let known = mentions(source, types, edges).map(|(node, _)| node.text(source));
                let problem = Problem::error(message).at(name.span(), "").near(&text, known);
                problem.or_help(
                    "no step creates a node that `@` names, so an initial edge must touch it",
                )
            });
        }
        let ty = in_system.or(suggested).or(any_type).ok_or("no node type is declared");
        if cx.accept(ty, name.span()).and_then(|ty| types.add_named_node(&text, ty).ok()).is_none()
        {
            cx.excuse(name);
        }
    }
}

/// Each name on a tentacle of an initial edge, with the tentacle's type. Numerals are no names.
fn mentions(
    source: &str,
    types: &TypeGraph,
    edges: &[Span],
) -> impl Iterator<Item = (Name, NodeType)> {
    let atoms = edges.iter().filter_map(|&span| parser::edge(&mut Parser::new(source, span)).ok());
    let typed =
        atoms.filter_map(|edge| Some((types.edge_type(&edge.atom.ty.text(source))?, edge.atom)));
    let tentacles = typed
        .flat_map(|(ty, atom)| atom.nodes.into_iter().zip(types.tentacles(ty).iter().copied()));
    tentacles.filter(|&(_, ty)| !types.is_number(ty))
}
