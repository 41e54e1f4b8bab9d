//! A derivation tree as indented lines.

use std::collections::VecDeque;

use adr_lang::quote;
use adr_recover::track::{Children, Vertex};

use super::text;
use crate::output::Palette;

/// Below this, a subtree is continued after its tree. Indenting a million levels would take
/// terabytes.
const MAX_DEPTH: usize = 24;

/// One line for each vertex of the subtree at `top`, in pre-order.
pub(crate) fn lines(top: Vertex<'_>, palette: Palette) -> impl Iterator<Item = String> {
    let Palette { faint, .. } = palette;
    let mut postponed = VecDeque::from([top]);
    // For each open level, the children that are still to come.
    let mut levels: Vec<Children<'_>> = Vec::new();
    std::iter::from_fn(move || {
        while levels.pop_if(|children| children.len() == 0).is_some() {}
        let Some(vertex) = levels.last_mut().and_then(Iterator::next) else {
            let vertex = postponed.pop_front()?;
            levels.push(vertex.children());
            let lead = if vertex == top { "" } else { "… " };
            return Some(format!("{lead}{}", label(vertex, palette)));
        };
        let line = format!("{faint}{}{faint:#}{}", branches(&levels), label(vertex, palette));
        if levels.len() == MAX_DEPTH && vertex.children().len() > 0 {
            postponed.push_back(vertex);
            return Some(line + " …");
        }
        levels.push(vertex.children());
        Some(line)
    })
}

fn branches(levels: &[Children<'_>]) -> String {
    let branch =
        |(depth, rest): (usize, &Children<'_>)| match (depth + 1 == levels.len(), rest.len()) {
            (true, 0) => "└─ ",
            (true, _) => "├─ ",
            (false, 0) => "   ",
            (false, _) => "│  ",
        };
    levels.iter().enumerate().map(branch).collect()
}

fn label(vertex: Vertex<'_>, palette: Palette) -> String {
    let Palette { faint, bad, .. } = palette;
    let edge = text::edge(vertex.edge());
    match vertex.production() {
        Some(id) => {
            let (system, arguments) = (vertex.system(), vertex.arguments());
            let passes = text::bracketed(|| {
                arguments.clone().map(|it| text::name(system.graph().node_name(it)))
            });
            format!("{faint}{edge} by{faint:#} {}{passes}", quote(system.grammar().name(id)))
        }
        None if vertex.is_missing() => format!("{bad}{edge}, missing{bad:#}"),
        None => edge.to_string(),
    }
}
