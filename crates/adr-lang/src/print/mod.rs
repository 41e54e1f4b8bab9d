//! The core's types as `.adr` text, which reads back as the same thing.
//!
//! Every name is [quoted](crate::quote) if it needs it. A whole style or system ends in a line end,
//! and anything smaller does not. Each function takes time linear in its result.

mod style;
mod system;

pub use style::{definition, edge_type, formula, map, pattern, production, rule, style, term};
pub use system::{edge, graph, system, system_ignoring_contracts};

use crate::graph::{EdgeType, Mark, TypeGraph, numeral};
use crate::quote;
use crate::recover::{Step, Style};

/// A step, on one line.
pub fn step(style: &Style, step: &Step) -> String {
    step.to_text_with(style.rules(), &spell)
}

fn spell(name: &str) -> String {
    quote(name).into_owned()
}

fn labelled(mark: Mark, name: &str, atom: &str) -> String {
    [if mark == Mark::Fixed { "fixed " } else { "" }, &quote(name), ": ", atom].concat()
}

/// A numeral on an `int` tentacle needs no quotes, even with its sign.
fn atom(types: &TypeGraph, ty: EdgeType, nodes: impl IntoIterator<Item: AsRef<str>>) -> String {
    let mut text = [&quote(types.edge_type_name(ty)), "("].concat();
    for (position, (node, &ty)) in nodes.into_iter().zip(types.tentacles(ty)).enumerate() {
        let (node, comma) = (node.as_ref(), if position == 0 { "" } else { ", " });
        let is_numeral = types.is_number(ty) && numeral(node).is_ok();
        text.extend([comma, &if is_numeral { node.into() } else { quote(node) }]);
    }
    text + ")"
}

fn names(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    let mut text = String::new();
    for name in names {
        text.extend([if text.is_empty() { "" } else { ", " }, &quote(name.as_ref())]);
    }
    text
}
