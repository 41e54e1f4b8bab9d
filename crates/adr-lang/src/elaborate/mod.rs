//! Syntax to the core's types. It goes on after an error, so that one pass finds many.

mod idle;
mod named;
mod production;
mod step;
mod style;
mod types;

use std::borrow::Cow;
use std::collections::HashMap;

use smallvec::SmallVec;

pub(crate) use idle::Producible;
pub(crate) use step::step;
pub(crate) use style::{Places, style};

use crate::diagnostic::named;
use crate::graph::{EdgeType, NodeType, TypeGraph};
use crate::logic::text::{Context, Name, Problem, Span};
use crate::syntax::Atom;

/// Where each name of one kind is declared.
#[derive(Default)]
struct Declared<'a>(HashMap<Cow<'a, str>, Span>);

impl<'a> Declared<'a> {
    /// Records a declaration, unless its name is taken.
    fn declare(&mut self, cx: &mut Context<'a, '_>, kind: &str, name: Name) -> Option<()> {
        let first = *self.0.entry(cx.text(name)).or_insert(name.span());
        if first == name.span() {
            return Some(());
        }
        let problem = Problem::error(format!("the {kind} {} is declared twice", cx.shown(name)));
        cx.fail(problem.at(name.span(), "declared again here").also(first, "first declared here"))
    }
}

/// The type of an atom that has a name or a numeral for each tentacle, whichever that needs.
pub(crate) fn atom_type(
    cx: &mut Context<'_, '_>,
    types: &TypeGraph,
    atom: &Atom,
) -> Option<EdgeType> {
    let ty = cx.atom_type(types, atom.ty, atom.nodes.len(), atom.span)?;
    let mut nodes = atom.nodes.iter().zip(types.tentacles(ty));
    nodes.try_for_each(|(&node, &needed)| cx.check_node(types, node, needed)).map(|()| ty)
}

/// A node on two tentacles of different types. The earlier one is not always written down.
pub(crate) fn node_type_conflict(
    types: &TypeGraph,
    node: &str,
    (here, needed): (Span, NodeType),
    (earlier, has): (Option<Span>, NodeType),
) -> Problem {
    let [needed, has] = [needed, has].map(|ty| named(types.node_type_name(ty)));
    Problem::error(format!("the node {} cannot be both {has} and {needed}", named(node)))
        .at(here, format!("this tentacle needs {needed}"))
        .also(earlier, format!("it has type {has} here"))
}

/// Lends the texts of some names in the form that the core takes.
pub(crate) fn with_texts<T>(source: &str, names: &[Name], then: impl FnOnce(&[&str]) -> T) -> T {
    let texts: SmallVec<[_; 4]> = names.iter().map(|name| name.text(source)).collect();
    then(&texts.iter().map(AsRef::as_ref).collect::<SmallVec<[_; 4]>>())
}
