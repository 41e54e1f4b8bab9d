//! Numbers: the nodes of type `int`, one for each value.
//!
//! A number lives while an edge holds it, like any node. One that returns while the graph still
//! remembers it gets its old identity back, so within a change set equal numbers are one node.

use std::collections::HashMap;

use crate::{NodeId, TypeError};

/// Reads a numeral: digits, perhaps after a minus sign. Fails on other text, or past 64 bits.
///
/// ```
/// assert_eq!(adr_graph::numeral("-12"), Ok(-12));
/// assert!(adr_graph::numeral("twelve").is_err());
/// ```
pub fn numeral(text: &str) -> Result<i64, TypeError> {
    if !is_numeral(text) {
        return Err(TypeError::NotANumeral { name: text.into() });
    }
    text.parse().map_err(|_| TypeError::NumeralLimit { numeral: text.into() })
}

pub(crate) fn is_numeral(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The numbers that a graph remembers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers {
    /// By the node's slot.
    values: Vec<i64>,
    /// Each value's node, and how many of its lives are not yet forgotten.
    nodes: HashMap<i64, (NodeId, u32)>,
}

impl Numbers {
    #[inline]
    pub(crate) fn value(&self, node: NodeId) -> i64 {
        self.values[node.index()]
    }

    pub(crate) fn node(&self, value: i64) -> Option<NodeId> {
        self.nodes.get(&value).map(|&(node, _)| node)
    }

    /// Starts a life of `value`, in the node that it had or else in a new one.
    pub(crate) fn revive(&mut self, value: i64, new_node: impl FnOnce() -> NodeId) -> NodeId {
        let (node, lives) = self.nodes.entry(value).or_insert_with(|| (new_node(), 0));
        *lives += 1;
        if self.values.len() <= node.index() {
            self.values.resize(node.index() + 1, 0);
        }
        self.values[node.index()] = value;
        *node
    }

    /// Forgets one life of a number, and says whether that was its last.
    pub(crate) fn forget(&mut self, node: NodeId) -> bool {
        let value = self.value(node);
        let others = self.nodes.get_mut(&value).map_or(0, |(_, lives)| {
            *lives -= 1;
            *lives
        });
        if others == 0 {
            self.nodes.remove(&value);
        }
        others == 0
    }
}
