//! What to draw of a system.

use std::collections::BTreeMap;

/// What to draw of a system. By default that is all of a small one, and the neighbourhood of the
/// violations in a large one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) around: Vec<String>,
    pub(crate) limit: usize,
    /// Whether even a graph within the limit is cut down to the size of a neighbourhood.
    pub(crate) is_frugal: bool,
    pub(crate) title: Option<String>,
    /// By the name of an edge, where it was written and what to add about it.
    pub(crate) sources: BTreeMap<String, (String, Option<String>)>,
    pub(crate) has_components: bool,
}

impl Options {
    /// The most edges that are drawn whole, unless [`limit`](Self::limit) says otherwise.
    pub const DEFAULT_LIMIT: usize = 150;

    /// The default.
    pub fn new() -> Self {
        Self {
            around: Vec::new(),
            limit: Self::DEFAULT_LIMIT,
            is_frugal: false,
            title: None,
            sources: BTreeMap::new(),
            has_components: false,
        }
    }

    /// Draws only the neighbourhood of the edge, vertex or node of this name. Calls add up.
    pub fn around(mut self, name: &str) -> Self {
        self.around.push(name.into());
        self
    }

    /// Draws a graph whole if it has at most this many edges. A neighbourhood has at most a fifth
    /// as many, to stay easy to read. Layout takes more than linear time in what is drawn.
    pub fn limit(self, edges: usize) -> Self {
        Self { limit: edges.max(1), ..self }
    }

    /// Names the picture or page. It shows in a browser's tab, and at the top of a page.
    pub fn title(self, title: &str) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// Says where the edge of this name was written, such as `app.yaml:12`. The explanation of a
    /// violation then starts with the place of its first edge that has one, and ends with the hint.
    pub fn source(mut self, edge: &str, place: &str, hint: Option<&str>) -> Self {
        self.sources.insert(edge.into(), (place.into(), hint.map(String::from)));
        self
    }

    /// Makes a [`page`](crate::page) show the graph as [`View::Components`](crate::View::Components).
    pub fn components(self) -> Self {
        Self { has_components: true, ..self }
    }

    /// A badge takes far less room than a box, so the components of a larger graph still fit.
    pub(crate) fn for_components(&self) -> Self {
        Self { limit: self.limit.saturating_mul(4), ..self.clone().components() }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
