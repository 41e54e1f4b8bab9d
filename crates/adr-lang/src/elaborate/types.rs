//! `node` and `edge` declarations to a type graph.

use super::Declared;
use crate::graph::{MAX_ARITY, TypeError, TypeGraph};
use crate::logic::text::{Context, Name, Problem, every};
use crate::syntax::Declaration;

pub(super) fn type_graph(cx: &mut Context<'_, '_>, declarations: &[Declaration]) -> TypeGraph {
    let (mut types, mut is_full) = (TypeGraph::new(), false);
    let mut nodes = Declared::default();
    for declaration in declarations {
        let Declaration::Nodes(names) = declaration else { continue };
        for &name in names {
            if nodes.declare(cx, "node type", name).is_some() {
                let added = types.add_node_type(&cx.text(name));
                accept_or_excuse(cx, added, name, &mut is_full);
            }
        }
    }
    // `int` is the numbers unless it is declared, and only where it is used.
    let mut used = declarations.iter().flat_map(Declaration::node_types);
    if types.node_type("int").is_none()
        && let Some(name) = used.find(|&name| cx.text(name) == "int")
    {
        accept_or_excuse(cx, types.add_number_type(), name, &mut is_full);
    }
    let mut edges = Declared::default();
    for declaration in declarations {
        let Declaration::Edges { names, tentacles } = declaration else { continue };
        let tentacles = match tentacles.get(MAX_ARITY) {
            None => every(tentacles.iter().map(|&name| cx.node_type(&types, name))),
            Some(extra) => cx.fail(
                Problem::error(format!("an edge type passes the limit of {MAX_ARITY} tentacles"))
                    .at(extra.span(), "the limit on arity is passed here"),
            ),
        };
        for &name in names {
            match (edges.declare(cx, "edge type", name), &tentacles) {
                (None, _) => {}
                (Some(()), None) => cx.excuse(name),
                (Some(()), Some(tentacles)) => {
                    let added = types.add_edge_type(&cx.text(name), tentacles);
                    accept_or_excuse(cx, added, name, &mut is_full);
                }
            }
        }
    }
    types
}

/// Names and arity have been checked, so only the limit on types is left, and once is enough.
fn accept_or_excuse<T>(
    cx: &mut Context<'_, '_>,
    added: Result<T, TypeError>,
    name: Name,
    is_full: &mut bool,
) {
    let Err(error) = added else { return };
    cx.excuse(name);
    if !std::mem::replace(is_full, true) {
        cx.report()
            .add(Problem::error(error.to_string()).at(name.span(), "the limit is passed here"));
    }
}
