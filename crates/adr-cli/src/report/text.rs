//! Names, edges and numbers as text.

use std::fmt::{self, Display};

use adr_lang::quote;
use adr_recover::graph::{Edge, Graph, Mark, Name, NodeId, numeral};
use adr_recover::logic::ProductionId;
use adr_recover::{EdgeSummary, Style};

/// The name of an edge or node, quoted if need be.
pub(crate) fn name(name: Name<'_>) -> impl Display {
    fmt::from_fn(move |f| match name.given() {
        Some(text) => f.write_str(&quote(text)),
        None => name.fmt(f),
    })
}

/// `fixed name: Type(node, node)`
pub(crate) fn edge(edge: Edge<'_>) -> impl Display {
    fmt::from_fn(move |f| labelled(edge, listed(|| edge.node_names().map(name))).fmt(f))
}

/// An edge as it was when it lay on other nodes.
pub(crate) fn edge_on(graph: &Graph, edge: Edge<'_>, nodes: &[NodeId]) -> impl Display {
    labelled(edge, node_list(graph, nodes))
}

pub(crate) fn node_list(graph: &Graph, nodes: &[NodeId]) -> impl Display {
    listed(|| nodes.iter().map(|&node| name(graph.node_name(node))))
}

/// `name: Type(node, node)`
pub(crate) fn summary(edge: &EdgeSummary) -> impl Display {
    let (name, ty) = (quote(&edge.name), quote(&edge.type_name));
    fmt::from_fn(move |f| write!(f, "{name}: {ty}({})", names(&edge.nodes)))
}

/// Names between commas, quoted if need be. A numeral stays as it is.
pub(crate) fn names(names: &[String]) -> impl Display {
    listed(|| names.iter().map(|name| numeral(name).map_or_else(|_| quote(name), |_| name.into())))
}

/// `production[parameter: Type]: Type(node, node)`, which names the free variables of its preconditions.
pub(crate) fn left_side(style: &Style, id: ProductionId) -> impl Display {
    fmt::from_fn(move |f| {
        let Some(production) = style.grammar().production(id) else { return Ok(()) };
        let ty = quote(style.types().edge_type_name(production.left()));
        let nodes = listed(|| production.interface().map(|(node, _)| quote(node)));
        let typed = |(name, ty)| [name, style.types().node_type_name(ty)].map(quote).join(": ");
        let takes = bracketed(|| production.parameters().map(typed));
        write!(f, "{}{takes}: {ty}({nodes})", quote(production.name()))
    })
}

/// What an iterator yields, between commas.
pub(crate) fn listed<I: Iterator<Item: Display>>(items: impl Fn() -> I) -> impl Display {
    fmt::from_fn(move |f| {
        items().enumerate().try_for_each(|(index, item)| {
            f.write_str(if index == 0 { "" } else { ", " })?;
            item.fmt(f)
        })
    })
}

/// What an iterator yields, in square brackets, or nothing if it yields nothing.
pub(crate) fn bracketed<I: Iterator<Item: Display>>(items: impl Fn() -> I) -> impl Display {
    fmt::from_fn(move |f| items().next().map_or(Ok(()), |_| write!(f, "[{}]", listed(&items))))
}

/// A number and its noun: "1 edge", "0 matches", "1,200 vertices".
pub(crate) fn count(n: usize, noun: &str) -> String {
    match noun {
        _ if n == 1 => format!("1 {noun}"),
        "vertex" => format!("{} vertices", number(n)),
        "match" => format!("{} matches", number(n)),
        _ => format!("{} {noun}s", number(n)),
    }
}

/// A number with commas between its thousands.
pub(crate) fn number(n: usize) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", number(n / 1000), n % 1000) }
}

fn labelled(edge: Edge<'_>, nodes: impl Display) -> impl Display {
    let mark = if edge.mark() == Mark::Fixed { "fixed " } else { "" };
    fmt::from_fn(move |f| {
        write!(f, "{mark}{}: {}({nodes})", name(edge.name()), quote(edge.type_name()))
    })
}
