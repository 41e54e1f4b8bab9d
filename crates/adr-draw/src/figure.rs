//! What a picture holds, before anything has a place. SVG and DOT are both written from this.

use std::ops::Range;

use adr_recover::graph::{EdgeType, Mark, NodeType, TypeGraph};

use crate::effect::Change;
use crate::text;

/// What marks a failure without colour.
pub(crate) const FAILED: char = '×';

/// Shapes and the lines between them. All text in it is already [visible](text::visible).
#[derive(Clone, Debug, Default)]
pub(crate) struct Figure {
    /// Whether the links are the branches of a forest.
    pub(crate) is_forest: bool,
    /// Whether no link crosses a frame, so that its connected parts can be set in rows.
    pub(crate) is_packed: bool,
    /// A frame comes before what it holds.
    pub(crate) shapes: Vec<Shape>,
    pub(crate) links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub(crate) form: Form,
    pub(crate) name: String,
    pub(crate) ty: Option<String>,
    /// A second, smaller line.
    pub(crate) detail: Option<String>,
    pub(crate) tooltip: Option<String>,
    pub(crate) frame: Option<usize>,
    pub(crate) badges: Vec<Badge>,
    pub(crate) is_violating: bool,
    pub(crate) is_failed: bool,
    pub(crate) change: Option<Change>,
    /// The pre-order positions of its subtree, by which a page finds the edges of a vertex.
    pub(crate) subtree: Option<Range<usize>>,
}

/// An edge as a small label.
#[derive(Clone, Debug, Default)]
pub(crate) struct Badge {
    pub(crate) text: String,
    pub(crate) tooltip: Option<String>,
    pub(crate) is_violating: bool,
    pub(crate) is_failed: bool,
    pub(crate) change: Option<Change>,
    /// Its position in the forest.
    pub(crate) at: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Node(Glyph),
    Edge(Mark),
    /// An edge of the type graph.
    Type,
    /// A refined vertex of a tree, or a production in a term.
    Refined,
    /// A leaf that is not in the graph.
    Missing,
    /// One box for many edges.
    Summary,
    /// A variable of a rule.
    Variable,
    /// A refined vertex or a left side, drawn around what replaces it.
    Frame,
    /// A node as a box, with badges.
    Component,
    /// The middle of an arrow: nothing but a badge for each edge that it stands for.
    Arrow,
}

/// How a node's circle is filled, which tells its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Glyph {
    Solid,
    Hollow,
    Bullseye,
    Half,
    Crossed,
    Barred,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) kind: LinkKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkKind {
    /// From a box to a node, with its position.
    Tentacle(usize),
    /// From the box for levels that are not drawn to a node that their edges may touch. Only
    /// the first of these, at position 0, goes to the left.
    Hidden(usize),
    /// From a node of a left side to its image in the right side, with its position.
    Interface(usize),
    /// From the middle of an arrow to a component, with its position. The first is the arrow's tail.
    Shaft(usize),
    /// From a vertex to a child.
    Branch,
    /// From a vertex to a descendant, past levels that are not drawn.
    Descent,
}

impl Figure {
    pub(crate) fn forest() -> Self {
        Self { is_forest: true, ..Self::default() }
    }

    pub(crate) fn add(&mut self, shape: Shape) -> usize {
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    pub(crate) fn link(&mut self, from: usize, to: usize, kind: LinkKind) {
        self.links.push(Link { from, to, kind });
    }

    /// Gives a box of type `ty` its tentacles, in order. `nodes` leaves out the numbers.
    pub(crate) fn attach(
        &mut self,
        edge: usize,
        (types, ty): (&TypeGraph, EdgeType),
        nodes: impl IntoIterator<Item = usize>,
    ) {
        let positions = types.tentacles(ty).iter().enumerate().filter(|it| !types.is_number(*it.1));
        for ((position, _), node) in positions.zip(nodes) {
            self.link(edge, node, LinkKind::Tentacle(position));
        }
    }

    /// Whether a forest is too broad to grow downwards, as the paper's do.
    pub(crate) fn is_broad(&self) -> bool {
        let mut is_parent = vec![false; self.shapes.len()];
        self.links.iter().for_each(|link| is_parent[link.from] = true);
        is_parent.iter().filter(|&&is_parent| !is_parent).count() > 7
    }
}

impl Shape {
    pub(crate) fn new(form: Form, name: &str) -> Self {
        Self {
            form,
            name: text::name(name),
            ty: None,
            detail: None,
            tooltip: None,
            frame: None,
            badges: Vec::new(),
            is_violating: false,
            is_failed: false,
            change: None,
            subtree: None,
        }
    }

    pub(crate) fn typed(
        form: Form,
        name: &str,
        ty: &str,
        numbers: impl IntoIterator<Item: ToString>,
    ) -> Self {
        Self { ty: Some(text::with_numbers(ty, numbers)), ..Self::new(form, name) }
    }

    /// A node. Its label has its type too, if there are more types than glyphs.
    pub(crate) fn node(types: &TypeGraph, name: &str, ty: NodeType) -> Self {
        let type_name = types.node_type_name(ty);
        Self {
            ty: (types.node_types().len() > Glyph::ALL.len()).then(|| text::name(type_name)),
            tooltip: Some(text::sentence(&format!("{name}: {type_name}"))),
            ..Self::new(Form::Node(Glyph::of(ty)), name)
        }
    }

    /// `name: Type`
    pub(crate) fn label(&self) -> String {
        match &self.ty {
            Some(ty) => format!("{}: {ty}", self.name),
            None => self.name.clone(),
        }
    }

    pub(crate) fn is_node(&self) -> bool {
        matches!(self.form, Form::Node(_))
    }
}

impl Badge {
    /// Its text, after a sign that tells its state without colour.
    pub(crate) fn label(&self) -> String {
        let state = if self.is_failed { Some(FAILED) } else { self.change.map(Change::sign) };
        let signs = self.is_violating.then_some('!').into_iter().chain(state);
        signs.map(|sign| format!("{sign} ")).chain([self.text.clone()]).collect()
    }
}

impl Glyph {
    pub(crate) const ALL: [Self; 6] =
        [Self::Solid, Self::Hollow, Self::Bullseye, Self::Half, Self::Crossed, Self::Barred];

    pub(crate) fn of(ty: NodeType) -> Self {
        Self::ALL[ty.index() % Self::ALL.len()]
    }
}

impl Link {
    /// Its ends in reading order. A box comes after its first node and before its others.
    pub(crate) fn flow(self) -> (usize, usize) {
        match self.kind {
            LinkKind::Tentacle(0)
            | LinkKind::Hidden(0)
            | LinkKind::Shaft(0)
            | LinkKind::Interface(1..) => (self.to, self.from),
            _ => (self.from, self.to),
        }
    }
}
