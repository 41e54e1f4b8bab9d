//! Which text made each edge.

use slotmap::SecondaryMap;

use crate::graph::{Change, EdgeId, Graph, NodeId, Status};
use crate::logic::text::{Parser, Span};
use crate::parser;
use crate::syntax::{Edge, Step};

/// For each vertex, the initial edge or the step that made it or last put it in the graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins(SecondaryMap<EdgeId, Span>);

impl Origins {
    /// Credits `span` with what the graph's latest operation made.
    pub(crate) fn record(&mut self, graph: &Graph, span: Span) {
        for change in graph.last_change().as_slice() {
            if let Change::Edge { edge, from, to } = *change
                && (from == Status::Gone || to == Status::Present)
            {
                self.0.insert(edge, span);
            }
        }
    }

    pub(crate) fn of(&self, edge: EdgeId) -> Option<Span> {
        self.0.get(edge).copied()
    }

    /// The first text that put a live tentacle on a node. It reads the whole graph.
    pub(crate) fn of_node(&self, source: &str, graph: &Graph, node: NodeId) -> Option<Span> {
        let touching = graph.records().filter(|edge| edge.nodes().contains(&node));
        let span = touching.filter_map(|edge| self.of(edge.id())).min()?;
        let edge = |edge: Edge| edge.atom.nodes.into_vec();
        let mentions = match parser::step(&mut Parser::new(source, span)) {
            Ok(Step::Add(added)) => edge(added),
            Ok(Step::Apply { nodes, .. }) => nodes.into_iter().map(|(_, name)| name).collect(),
            _ => parser::edge(&mut Parser::new(source, span)).map(edge).unwrap_or_default(),
        };
        let mention = mentions.iter().find(|name| graph.node_name(node) == &*name.text(source));
        Some(mention.map_or(span, |name| name.span()))
    }
}
