//! Styles from short text. An edge is `Type(a,b)`, or `!Type(a,b)` if it is fixed.
//!
//! In a style, a node that starts with `$` is a parameter. One that is a numeral, or ends with `#`,
//! is a number.

use std::sync::Arc;

use adr_track::graph::{EdgeType, Mark, Production, TypeGraph};
use adr_track::logic::Grammar;
use adr_track::parse::Parser;

pub(crate) struct Style(pub(crate) Arc<Grammar>);

pub(crate) fn atom(text: &str) -> (&str, Vec<&str>, Mark) {
    let (ty, nodes) = text.split_once('(').unwrap_or((text, ""));
    let nodes = nodes.split([',', ')']).filter(|node| !node.is_empty()).collect();
    let mark = if ty.starts_with('!') { Mark::Fixed } else { Mark::Replaceable };
    (ty.trim_start_matches('!'), nodes, mark)
}

impl Style {
    /// Productions are separated by `;`. They are named `p0`, `p1`, …
    pub(crate) fn new(text: &str) -> Self {
        let mut types = TypeGraph::new();
        let node = types.add_node_type("N").unwrap();
        let int = types.add_number_type().unwrap();
        let type_of =
            |it: &&str| if it.ends_with('#') || it.parse::<i64>().is_ok() { int } else { node };
        for (ty, nodes, _) in text.split([' ', ';', '\n']).filter(|w| w.contains('(')).map(atom) {
            if types.edge_type(ty).is_none() {
                types.add_edge_type(ty, &Vec::from_iter(nodes.iter().map(type_of))).unwrap();
            }
        }
        let types = Arc::new(types);
        let mut grammar = Grammar::new(&types);
        for (number, line) in text.split(';').enumerate() {
            let (left, right) = line.split_once("->").unwrap();
            let (left, interface, _) = atom(left.trim());
            let left = types.edge_type(left).unwrap();
            let mut production =
                Production::new(&types, &format!("p{number}"), left, &interface).unwrap();
            for name in right.split_whitespace().flat_map(|edge| atom(edge).1) {
                if name.starts_with('$') && production.node_named(name).is_none() {
                    production = production.with_parameter(name, type_of(&name)).unwrap();
                }
            }
            for (slot, (ty, nodes, mark)) in right.split_whitespace().map(atom).enumerate() {
                let ty = types.edge_type(ty).unwrap();
                production = production.with_edge(&format!("s{slot}"), ty, &nodes, mark).unwrap();
            }
            grammar.add(production).unwrap();
        }
        Self(Arc::new(grammar))
    }

    pub(crate) fn ty(&self, name: &str) -> EdgeType {
        self.0.types().edge_type(name).unwrap()
    }

    pub(crate) fn parser(&self, start: &str) -> Parser {
        Parser::new(&self.0, self.ty(atom(start).0)).unwrap()
    }
}
