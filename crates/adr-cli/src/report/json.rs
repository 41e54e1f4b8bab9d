//! Pieces of JSON that are written straight from the system, with no copy of it.

use adr_recover::Finding;
use adr_recover::graph::{Edge, Mark, Name};
use serde::ser::{Serialize, SerializeMap, Serializer};

/// An array of what an iterator yields.
pub(crate) struct List<F>(pub(crate) F);

/// The name of an edge or node, as a string.
pub(crate) struct Text<'g>(pub(crate) Name<'g>);

/// `{"invariant", "edges", "explanation"}`. One that has healed has no explanation.
pub(crate) struct Violation(pub(crate) Finding);

#[derive(serde::Serialize)]
pub(crate) struct EdgeJson<'s> {
    pub(crate) name: Text<'s>,
    pub(crate) r#type: &'s str,
    pub(crate) nodes: Vec<Text<'s>>,
    fixed: bool,
}

impl<'s> From<Edge<'s>> for EdgeJson<'s> {
    fn from(edge: Edge<'s>) -> Self {
        Self {
            name: Text(edge.name()),
            r#type: edge.type_name(),
            nodes: edge.node_names().map(Text).collect(),
            fixed: edge.mark() == Mark::Fixed,
        }
    }
}

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for List<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl Serialize for Text<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl Serialize for Violation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("invariant", self.0.invariant())?;
        object.serialize_entry("edges", self.0.edges())?;
        if let Some(explanation) = self.0.explanation() {
            object.serialize_entry("explanation", explanation)?;
        }
        object.end()
    }
}
