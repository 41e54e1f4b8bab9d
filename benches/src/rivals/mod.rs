//! Other ways to get the same answers, each written as its own users would write it.

#[cfg(feature = "ascent")]
pub mod ascent;
pub mod clingo;
#[cfg(feature = "egg")]
pub mod egg;
pub mod hand_written;
pub mod maude;
#[cfg(feature = "sqlite")]
pub mod sqlite;

/// The edges of one type, with a number for each node. A number, never negative here, is itself.
#[cfg(any(feature = "ascent", feature = "sqlite"))]
fn rows<'g>(
    graph: &'g adr_recover::graph::Graph,
    ty: &str,
) -> impl Iterator<Item = Vec<u32>> + use<'g> {
    let tuples = graph.types().edge_type(ty).into_iter().flat_map(|ty| graph.edges_of(ty));
    let number = |&node| {
        graph.number(node).map_or(adr_recover::graph::NodeId::index(node) as u32, |it| it as u32)
    };
    tuples.map(move |(_, nodes)| nodes.iter().map(number).collect())
}
