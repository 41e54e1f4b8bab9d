//! Productions and their contracts.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;

use super::{Declared, node_type_conflict, with_texts};
use crate::graph::{
    EdgeType, NodeType, Production, ProductionError, TypeError, TypeGraph, numeral,
};
use crate::logic::text::{Context, FormulaText, Name, Problem, Variable, every};
use crate::logic::{self, AssertedProduction, Clause, Formula};
use crate::syntax::{self, Atom};

pub(super) fn production(
    cx: &mut Context<'_, '_>,
    types: &Arc<TypeGraph>,
    written: &syntax::Production,
) -> Option<AssertedProduction> {
    let mut nodes = Nodes { types, known: IndexMap::new() };
    let left = interface(cx, &written.left).and(nodes.attach(cx, &written.left, Side::Left));
    let takes = every(written.takes.iter().map(|&(name, ty)| nodes.take(cx, name, ty)));
    let variables = written.left.nodes.iter().map(|&node| Some(cx.text(node).into())).collect();
    let replaced = left.map(|ty| logic::Atom { ty, variables });
    let requires =
        written.requires.as_ref().map(|it| (nodes.formula(cx, replaced.as_slice(), it), it.span()));
    let mut names = Declared::default();
    let right = every(written.right.iter().map(|edge| {
        names.declare(cx, "edge", edge.name).and(nodes.attach(cx, &edge.atom, Side::Right))
    }));
    let ensures = written.ensures.as_ref().map(|it| (nodes.formula(cx, &[], it), it.span()));

    let mut asserted =
        AssertedProduction::from(build(cx, types, written, left?, &takes?, &right?)?);
    for (clause, formula) in [(Clause::Requires, requires), (Clause::Ensures, ensures)] {
        if let Some((formula, span)) = formula {
            asserted = cx.accept(asserted.with(clause, formula?), span)?;
        }
    }
    Some(asserted)
}

fn build(
    cx: &mut Context<'_, '_>,
    types: &Arc<TypeGraph>,
    written: &syntax::Production,
    left: EdgeType,
    takes: &[NodeType],
    right: &[EdgeType],
) -> Option<Production> {
    let (name, source) = (cx.text(written.name), cx.source());
    let begun =
        with_texts(source, &written.left.nodes, |it| Production::new(types, &name, left, it));
    let mut built = cx.accept(begun, written.left.span)?;
    for (&(name, _), &ty) in written.takes.iter().zip(takes) {
        built = cx.accept(built.with_parameter(&name.text(source), ty), name.span())?;
    }
    for (edge, &ty) in written.right.iter().zip(right) {
        let longer = with_texts(source, &edge.atom.nodes, |nodes| {
            built.with_edge(&edge.name.text(source), ty, nodes, edge.mark)
        });
        let span = match longer {
            Err(ProductionError::CreatesNumber { position, .. }) => {
                edge.atom.nodes[position].span()
            }
            _ => edge.atom.span,
        };
        built = cx.accept(longer, span)?;
    }
    let Err(error) = built.check() else { return Some(built) };
    let is_meant = |&name: &Name| matches!(&error, ProductionError::UntouchedParameter { name: it } if *it == name.text(source));
    let parameter = written.takes.iter().map(|&(name, _)| name).find(is_meant);
    cx.fail(
        Problem::error(error.to_string())
            .at(parameter.unwrap_or(written.name).span(), "")
            .help("a vertex holds its arguments by its children's tentacles, so put one on it"),
    )
}

/// Checks that the interface map is injective.
fn interface(cx: &mut Context<'_, '_>, left: &Atom) -> Option<()> {
    let mut seen = std::collections::HashMap::new();
    for &node in &left.nodes {
        if let Some(first) = seen.insert(cx.text(node), node.span()) {
            return cx.fail(
                Problem::error(format!("the left side names {} twice", cx.shown(node)))
                    .at(node.span(), "named again here")
                    .also(first, "")
                    .help("no production may merge two nodes, so each needs a name of its own")
                    .help("the production will still apply to an edge that touches one node twice"),
            );
        }
    }
    Some(())
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

/// The nodes of a production so far: where each is first named, and its type unless that has an error.
struct Nodes<'a, 't> {
    types: &'t TypeGraph,
    known: IndexMap<Cow<'a, str>, (Name, Option<NodeType>)>,
}

impl<'a> Nodes<'a, '_> {
    fn take(&mut self, cx: &mut Context<'a, '_>, name: Name, ty: Name) -> Option<NodeType> {
        let ty = cx.node_type(self.types, ty);
        let Some((other, _)) = self.known.insert(cx.text(name), (name, ty)) else { return ty };
        let error = ProductionError::DuplicateParameter { name: cx.text(name).into() };
        cx.fail(
            Problem::error(error.to_string()).at(name.span(), "").also(other.span(), "named here"),
        )
    }

    /// Gives the atom's nodes their types, and returns its own.
    fn attach(&mut self, cx: &mut Context<'a, '_>, atom: &Atom, side: Side) -> Option<EdgeType> {
        let types = self.types;
        let mut ty = cx.atom_type(types, atom.ty, atom.nodes.len(), atom.span);
        let tentacles = ty.map_or(&[][..], |ty| types.tentacles(ty));
        for (position, &name) in atom.nodes.iter().enumerate() {
            let needed = tentacles.get(position).copied();
            if let Some(needed) = needed {
                let is_name = matches!(numeral(&cx.text(name)), Err(TypeError::NotANumeral { .. }));
                if !is_name && cx.check_node(types, name, needed).is_none() {
                    ty = None;
                }
                if !is_name && types.is_number(needed) && side == Side::Right {
                    continue;
                }
            }
            let known = self.known.entry(cx.text(name)).or_insert((name, needed));
            match (known.1, needed) {
                (None, _) => *known = (name, needed),
                (Some(has), Some(needed)) if has != needed => {
                    let (here, earlier) = ((name.span(), needed), (Some(known.0.span()), has));
                    ty = cx.fail(node_type_conflict(types, &cx.text(name), here, earlier));
                }
                _ => {}
            }
        }
        ty
    }

    fn formula(
        &self,
        cx: &mut Context<'a, '_>,
        given: &[logic::Atom],
        written: &FormulaText,
    ) -> Option<Formula> {
        let variable = |&(name, ty)| Variable::declared(cx.source(), name, ty);
        let scope: Vec<_> = self.known.values().map(variable).collect();
        cx.formula_given(self.types, &scope, given, written)
    }
}
