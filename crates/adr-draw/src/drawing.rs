//! One view of a system or of its style, ready to be written.

use std::sync::Arc;

use adr_recover::graph::Graph;
use adr_recover::logic::Grammar;
use adr_recover::rewrite::RuleSet;
use adr_recover::{Engine, Step, Style};

use crate::excerpt::Excerpt;
use crate::failure::Failures;
use crate::figure::{Figure, Glyph};
use crate::{DrawError, Options, focus, text, view};

/// What a drawing shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// Edges as boxes, with a tentacle to each of their nodes.
    #[default]
    Graph,
    /// The trees that record the derivation.
    Forest,
    /// The graph, with a frame for each refined vertex around what replaced it.
    Nested,
    /// The type graph, the productions, the rules and the invariants.
    Style,
    /// Nodes as boxes. An edge on one node is a badge on it, an edge on two is an arrow, and a node
    /// that nearly everything touches is a frame.
    Components,
}

/// One view of a system or of its style. It owns its data, and has no coordinates yet.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub(crate) title: String,
    pub(crate) sections: Vec<Section>,
    /// The node type that each glyph stands for.
    pub(crate) legend: Vec<(Glyph, String)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Section {
    pub(crate) heading: Option<&'static str>,
    pub(crate) panels: Vec<Panel>,
    pub(crate) captions: Vec<Caption>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Panel {
    pub(crate) title: Option<String>,
    /// One figure, or the two sides of a rule.
    pub(crate) figures: Vec<Figure>,
    pub(crate) captions: Vec<Caption>,
}

#[derive(Clone, Debug)]
pub(crate) struct Caption {
    pub(crate) text: String,
    pub(crate) is_violation: bool,
}

impl Drawing {
    /// Draws one view. The engine is mutable only so that it can bring its violations up to date.
    ///
    /// It takes time linear in the forest, and fails if a name given to [`Options::around`] does
    /// not exist. [`View::Style`] reads no names.
    ///
    /// An edge is drawn as failed if only a fault makes its type. [`after`](Self::after) knows more.
    pub fn new(engine: &mut Engine, view: View, options: &Options) -> Result<Self, DrawError> {
        Self::with_failures(engine, &Failures::new(engine.style()), view, options)
    }

    /// Draws the system that `history` leads to from `start`, with all that its faults made as
    /// failed. It also fails if a step is refused.
    pub fn after(
        mut start: Engine,
        history: &[Step],
        view: View,
        options: &Options,
    ) -> Result<Self, DrawError> {
        let mut failures = Failures::new(start.style());
        for (number, step) in (1..).zip(history) {
            let refused = |error| DrawError::Refused { number, error: Box::new(error) };
            failures.perform(&mut start, step).map_err(refused)?;
        }
        Self::with_failures(&mut start, &failures, view, options)
    }

    /// Draws a bare graph, as a system with no productions and no invariants.
    ///
    /// ```
    /// use adr_draw::recover::graph::{Graph, Mark, TypeGraph};
    /// use adr_draw::{Drawing, Options, View};
    ///
    /// let mut types = TypeGraph::new();
    /// let host = types.add_node_type("Host")?;
    /// let cable = types.add_edge_type("Cable", &[host, host])?;
    /// let mut graph = Graph::new(&types.into());
    /// graph.add_edge("uplink", cable, &["office", "router"], Mark::Replaceable)?;
    ///
    /// let drawing = Drawing::of_graph(&graph, View::Graph, &Options::new())?;
    /// assert!(drawing.to_dot().contains("uplink: Cable") && drawing.to_svg()?.contains("router"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn of_graph(graph: &Graph, view: View, options: &Options) -> Result<Self, DrawError> {
        let rules = RuleSet::new(&Arc::new(Grammar::new(graph.types())));
        let adding = graph.edges().map(|edge| Step::Add {
            name: edge.name().to_string(),
            ty: edge.ty(),
            nodes: edge.node_names().map(|name| name.to_string()).collect(),
            mark: edge.mark(),
        });
        Self::after(
            Engine::new(&Arc::new(Style::new(rules))),
            &Vec::from_iter(adding),
            view,
            options,
        )
    }

    fn with_failures(
        engine: &mut Engine,
        failures: &Failures,
        view: View,
        options: &Options,
    ) -> Result<Self, DrawError> {
        let options =
            &if view == View::Components { options.for_components() } else { options.clone() };
        let (title, figure): (_, fn(&Excerpt) -> Figure) = match view {
            View::Graph => ("graph", view::graph),
            View::Forest => ("forest", view::forest),
            View::Nested => ("nested graph", view::nested),
            View::Components => ("components", view::components),
            View::Style => return Ok(Self::of_style(engine.style(), options)),
        };
        if let Some(name) = options.around.iter().find(|it| !focus::exists(engine.system(), it)) {
            return Err(DrawError::UnknownName { name: name.clone() });
        }
        let excerpt = Excerpt::new(engine, None, failures, options);
        let figure = figure(&excerpt);
        let legend = view::legend(&excerpt, &figure);
        let mut captions = view::violations(&excerpt);
        let is_flat = matches!(view, View::Graph | View::Components);
        let omission = if is_flat { excerpt.graph_note() } else { excerpt.note() };
        captions.extend(omission.as_deref().map(Caption::note));
        if figure.shapes.is_empty() {
            captions.insert(0, Caption::note("The graph is empty."));
        }
        let panels = vec![Panel { figures: vec![figure], ..Panel::default() }];
        let sections = vec![Section { heading: None, panels, captions }];
        Ok(Self { title: titled(options, title), sections, legend })
    }

    /// [`View::Style`], which needs no system.
    pub fn of_style(style: &Style, options: &Options) -> Self {
        let sections = view::style(style, options.limit);
        Self { title: titled(options, "style"), sections, legend: Vec::new() }
    }
}

fn titled(options: &Options, view: &str) -> String {
    text::sentence(options.title.as_deref().unwrap_or(view))
}

impl Caption {
    pub(crate) fn note(text: &str) -> Self {
        Self { text: text::visible(text), is_violation: false }
    }
}
