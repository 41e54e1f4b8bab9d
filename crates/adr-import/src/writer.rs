//! Writes the edges of a `system` block.

use std::collections::HashMap;
use std::fmt::Display;
use std::hash::Hash;

use adr_lang::quote;

use crate::limits::{MAX_EDGES, MAX_TEXT_BYTES};
use crate::problem::{Place, Problem, Result};

/// A number that is not negative, and where it is written.
pub(crate) type Amount = (i64, Place);

/// The lines of a `system` block, one edge each.
#[derive(Default)]
pub(crate) struct Writer {
    text: String,
    edges: Names,
    /// What comes before the next edge, so that an empty group leaves no trace.
    heading: Option<&'static str>,
}

impl Writer {
    /// Starts a group of edges, under a comment unless `heading` is empty.
    pub(crate) fn group(&mut self, heading: &'static str) {
        self.heading = Some(heading);
    }

    /// Writes `name: ty(nodes) // origin`. A name that is taken gets a number.
    pub(crate) fn edge(
        &mut self,
        name: &str,
        ty: &str,
        nodes: &[&str],
        origin: &dyn Display,
    ) -> Result<()> {
        self.line("", name, ty, nodes, origin)
    }

    /// Writes an edge that no production may replace.
    pub(crate) fn fixed_edge(
        &mut self,
        name: &str,
        ty: &str,
        nodes: &[&str],
        origin: &dyn Display,
    ) -> Result<()> {
        self.line("fixed ", name, ty, nodes, origin)
    }

    /// Writes `"what of node": ty(node, value)`.
    pub(crate) fn amount(
        &mut self,
        node: &str,
        what: &str,
        ty: &str,
        (value, place): &Amount,
    ) -> Result<()> {
        self.edge(&format!("{what} of {node}"), ty, &[node, &value.to_string()], place)
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    fn line(
        &mut self,
        mark: &str,
        name: &str,
        ty: &str,
        nodes: &[&str],
        origin: &dyn Display,
    ) -> Result<()> {
        if let Some(heading) = self.heading.take() {
            if !self.text.is_empty() {
                self.text.push('\n');
            }
            if !heading.is_empty() {
                self.text.extend(["  // ", heading, "\n"]);
            }
        }
        let name = self.edges.unique(name.to_owned());
        let nodes = nodes.iter().map(|node| quote(node)).collect::<Vec<_>>().join(", ");
        self.text += &format!("  {mark}{}: {ty}({nodes}) // {origin}\n", quote(&name));
        if self.text.len() > MAX_TEXT_BYTES {
            let message = format!("the output is past the limit of {MAX_TEXT_BYTES} bytes");
            return Err(Problem::new(message));
        }
        check_edge_count(self.edges.0.len())
    }
}

pub(crate) fn check_edge_count(edges: usize) -> Result<()> {
    if edges > MAX_EDGES {
        return Err(Problem::new(format!("the system is past the limit of {MAX_EDGES} edges")));
    }
    Ok(())
}

/// Gives each key a node name of its own, even if odd names in the input spell two keys alike.
pub(crate) struct Nodes<K> {
    by_key: HashMap<K, String>,
    names: Names,
}

impl<K: Hash + Eq + Display> Nodes<K> {
    pub(crate) fn new() -> Self {
        Self { by_key: HashMap::new(), names: Names::default() }
    }

    pub(crate) fn name(&mut self, key: K) -> String {
        self.by_key.entry(key).or_insert_with_key(|key| self.names.unique(key.to_string())).clone()
    }
}

/// The names in use, each with the last number that was tried after it.
#[derive(Default)]
pub(crate) struct Names(HashMap<String, usize>);

impl Names {
    pub(crate) fn unique(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.0.contains_key(&name) {
            let number = self.0.entry(wanted.clone()).and_modify(|last| *last += 1).or_default();
            name = format!("{wanted} #{number}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}
