//! The forest as recursive trees. The graph is never stored: it is the leaves that are not missing.

use adr_logic::graph::{Mark, NodeType};

use crate::graph::{self, Namespace, image};
use crate::{Case, Edge, Step, Style, logic};

/// A forest. A step makes a new one, so a refused step cannot change anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct System {
    /// The trees, in order of creation.
    pub roots: Vec<Tree>,
    identities: u64,
}

/// A vertex and all below it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// The identity of its edge, which no other edge of this history has had.
    pub id: u64,
    /// Its name, type, nodes and mark.
    pub edge: Edge,
    /// What became of the edge.
    pub state: State,
}

/// What became of a vertex's edge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum State {
    /// It is in the graph.
    Leaf,
    /// It was removed by drift.
    Missing,
    /// It was replaced by this production.
    Refined(String, Vec<Tree>),
}

/// Why a step is refused. Where there are several reasons, this is any one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants are what their names say")]
pub enum Refusal {
    NoSuchVertex,
    NotInTheGraph,
    Fixed,
    IllTyped,
    BadArgument,
    BadName,
    Requires,
    Ensures,
    NotFoldable,
    NoMatch,
}

pub(crate) fn require(condition: bool, otherwise: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl Tree {
    /// Its children, if it is refined.
    pub fn children(&self) -> &[Self] {
        match &self.state {
            State::Refined(_, children) => children,
            State::Leaf | State::Missing => &[],
        }
    }

    /// Its vertices, in pre-order.
    pub fn vertices(&self) -> Vec<&Self> {
        fn collect<'a>(tree: &'a Tree, found: &mut Vec<&'a Tree>) {
            found.push(tree);
            tree.children().iter().for_each(|child| collect(child, found));
        }
        let mut found = Vec::new();
        collect(self, &mut found);
        found
    }

    /// Its leaves that are not missing.
    pub fn graph(&self) -> Vec<Edge> {
        let leaves = self.vertices().into_iter().filter(|vertex| vertex.state == State::Leaf);
        leaves.map(|leaf| leaf.edge.clone()).collect()
    }

    /// Whether it is refined, and each child is a leaf that is replaceable or missing.
    pub fn is_foldable(&self) -> bool {
        let goes = |child: &Self| match child.state {
            State::Leaf => child.edge.mark == Mark::Replaceable,
            State::Missing => true,
            State::Refined(..) => false,
        };
        matches!(self.state, State::Refined(..)) && self.children().iter().all(goes)
    }

    fn find_mut(&mut self, name: &str) -> Option<&mut Self> {
        if self.edge.name == name {
            return Some(self);
        }
        let State::Refined(_, children) = &mut self.state else { return None };
        children.iter_mut().find_map(|child| child.find_mut(name))
    }
}

impl System {
    /// One tree for each edge.
    pub fn new(initial: &[Edge]) -> Self {
        let mut system = Self::default();
        system.roots = initial.iter().map(|edge| system.leaf(edge.clone())).collect();
        system
    }

    /// Every vertex, in pre-order.
    pub fn vertices(&self) -> Vec<&Tree> {
        self.roots.iter().flat_map(Tree::vertices).collect()
    }

    /// The vertex of this name.
    pub fn vertex(&self, name: &str) -> Option<&Tree> {
        self.vertices().into_iter().find(|vertex| vertex.edge.name == name)
    }

    /// The edge of every vertex, in the graph or not. The live nodes are those that they touch.
    pub fn edges(&self) -> Vec<Edge> {
        self.vertices().into_iter().map(|vertex| vertex.edge.clone()).collect()
    }

    /// The nodes that a vertex touches or the types name, each with its type.
    pub fn live_nodes(&self, style: &Style) -> Vec<(String, NodeType)> {
        let mut nodes = graph::typed_nodes(&style.types, &self.edges());
        nodes.retain(|(node, _)| style.types.named_node(node).is_none());
        nodes.extend(style.types.named_nodes().map(|(name, ty)| (name.into(), ty)));
        nodes
    }

    /// Every way to pass a live node for each of these parameters.
    pub fn choices(&self, style: &Style, takes: &[(String, NodeType)]) -> Vec<Vec<String>> {
        let Some(((_, ty), earlier)) = takes.split_last() else { return vec![Vec::new()] };
        let (live, mut found) = (self.live_nodes(style), Vec::new());
        for start in self.choices(style, earlier) {
            let fitting = live.iter().filter(|node| node.1 == *ty);
            found
                .extend(fitting.map(|(node, _)| [&start[..], std::slice::from_ref(node)].concat()));
        }
        found
    }

    /// A written step may pass any numeral, live or not.
    pub(crate) fn check_passes(
        &self,
        style: &Style,
        takes: &[(String, NodeType)],
        passes: &[String],
    ) -> Result<(), Refusal> {
        let fits =
            |(&(_, ty), node): (&(String, NodeType), &String)| match style.types.is_number(ty) {
                true => graph::is_numeral(node),
                false => self.live_nodes(style).contains(&(node.clone(), ty)),
            };
        require(
            takes.len() == passes.len() && takes.iter().zip(passes).all(fits),
            Refusal::BadArgument,
        )
    }

    /// The leaves that are not missing.
    pub fn graph(&self) -> Vec<Edge> {
        self.roots.iter().flat_map(Tree::graph).collect()
    }

    /// Whether every invariant holds.
    pub fn is_valid(&self, style: &Style) -> bool {
        let graph = self.graph();
        style.invariants.iter().all(|(_, formula)| logic::holds(formula, &graph, &[]))
    }

    /// The system after one step.
    pub fn after(&self, style: &Style, step: &Step) -> Result<Self, Refusal> {
        let mut next = self.clone();
        match step {
            Step::Apply { production, passes, to, names, with } => {
                next.apply(style, production, passes, to, names, with)
            }
            Step::Rewrite { rule, passes, arguments, at, names } => {
                next.rewrite(style, style.rule(rule), passes, arguments, at, names)
            }
            Step::Fold(name) => next.fold(name),
            Step::Add(edge) => next.add(style, edge),
            Step::Remove(name) => next.remove(name),
        }?;
        Ok(next)
    }

    fn apply(
        &mut self,
        style: &Style,
        production: &str,
        passes: &[String],
        to: &str,
        names: &[String],
        with: &[(String, String)],
    ) -> Result<(), Refusal> {
        let production = style.production(production);
        let Tree { edge, state, .. } = self.vertex(to).ok_or(Refusal::NoSuchVertex)?;
        require(*state == State::Leaf, Refusal::NotInTheGraph)?;
        require(edge.ty == production.left, Refusal::IllTyped)?;
        require(edge.mark == Mark::Replaceable, Refusal::Fixed)?;
        self.check_passes(style, &production.takes, passes)?;
        let mut images = production.images(&edge.nodes, passes);
        if let Some(requires) = &production.requires {
            require(logic::holds(requires, &self.graph(), &images), Refusal::Requires)?;
        }

        let (mut edge_names, mut node_names) = self.namespaces();
        let mut unnamed = production.created();
        for (local, name) in with {
            require(unnamed.contains(&local.as_str()) && node_names.claim(name), Refusal::BadName)?;
            unnamed.retain(|node| node != local);
            images.push((local.clone(), name.clone()));
        }
        images.extend(unnamed.into_iter().map(|local| (local.into(), node_names.generate())));
        require(names.len() <= production.right.len(), Refusal::BadName)?;
        require(names.iter().all(|name| edge_names.claim(name)), Refusal::BadName)?;
        let children = production.right.iter().enumerate().map(|(index, slot)| {
            let name = names.get(index).cloned().unwrap_or_else(|| edge_names.generate());
            self.leaf(Edge { name, ..slot.renamed(&images) })
        });
        let refined = State::Refined(production.name.clone(), children.collect());
        self.vertex_mut(to)?.state = refined;

        let ensured = |ensures| logic::holds(ensures, &self.graph(), &images);
        require(production.ensures.as_ref().is_none_or(ensured), Refusal::Ensures)
    }

    fn fold(&mut self, name: &str) -> Result<(), Refusal> {
        let vertex = self.vertex_mut(name)?;
        require(vertex.is_foldable(), Refusal::NotFoldable)?;
        (vertex.state, vertex.edge.mark) = (State::Leaf, Mark::Replaceable);
        Ok(())
    }

    fn add(&mut self, style: &Style, edge: &Edge) -> Result<(), Refusal> {
        if let Ok(old) = self.vertex_mut(&edge.name) {
            let same = (old.edge.ty, &old.edge.nodes) == (edge.ty, &edge.nodes);
            require(same && old.state == State::Missing, Refusal::BadName)?;
            old.state = State::Leaf;
            return Ok(());
        }
        let tentacles = style.types.tentacles(edge.ty);
        require(tentacles.len() == edge.nodes.len(), Refusal::IllTyped)?;
        let root = self.leaf(edge.clone());
        self.roots.push(root);
        let nodes = self.live_nodes(style);
        let fits = edge.nodes.iter().zip(tentacles).all(|(node, ty)| image(&nodes, node) == ty);
        require(fits, Refusal::IllTyped)
    }

    fn remove(&mut self, name: &str) -> Result<(), Refusal> {
        let is_leaf = |root: &Tree| !matches!(root.state, State::Refined(..));
        if let Some(place) = self.roots.iter().position(|it| it.edge.name == name && is_leaf(it)) {
            self.roots.remove(place);
            return Ok(());
        }
        let vertex = self.vertex_mut(name)?;
        require(vertex.state == State::Leaf, Refusal::NotInTheGraph)?;
        vertex.state = State::Missing;
        Ok(())
    }

    /// The names in use among vertices, and among nodes.
    pub(crate) fn namespaces(&self) -> (Namespace, Namespace) {
        let edges = self.edges();
        let names = edges.iter().map(|edge| edge.name.as_str());
        (Namespace::of(names), Namespace::of(graph::nodes(&edges)))
    }

    pub(crate) fn vertex_mut(&mut self, name: &str) -> Result<&mut Tree, Refusal> {
        self.roots.iter_mut().find_map(|root| root.find_mut(name)).ok_or(Refusal::NoSuchVertex)
    }

    /// A leaf with a new identity.
    pub(crate) fn leaf(&mut self, edge: Edge) -> Tree {
        self.identities += 1;
        Tree { id: self.identities, edge, state: State::Leaf }
    }
}

impl Case {
    /// The system at the end of the history, unless a step is refused.
    pub fn system(&self) -> Result<System, Refusal> {
        let start = System::new(&self.initial);
        self.steps.iter().try_fold(start, |system, step| system.after(&self.style, step))
    }
}
