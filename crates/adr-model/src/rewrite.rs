//! The bow-tie relation, and applying a rule by building the new subtree from the top down.

use adr_logic::graph::Mark;

use crate::forest::require;
use crate::graph::{self, Namespace, image};
use crate::unfold::{Scope, Unfolding};
use crate::{Edge, Pattern, Refusal, Rule, State, Style, System, Term, Tree, logic};

/// The subtree under each occurrence of a variable, left to right.
type Bindings<'a> = Vec<(String, &'a Tree)>;

impl Pattern {
    /// t ⋈ T, with the tree of each variable if it holds.
    pub fn bind<'a>(&self, style: &Style, tree: &'a Tree) -> Option<Bindings<'a>> {
        let bindings = self.bow_tie(tree)?;
        let agrees = |(name, tree): &(String, &Tree)| {
            let first = *image(&bindings, name);
            first.id == tree.id || first.is_same_design(style, tree)
        };
        bindings.iter().all(agrees).then_some(bindings)
    }

    fn bow_tie<'a>(&self, tree: &'a Tree) -> Option<Bindings<'a>> {
        match (self, &tree.state) {
            (Self::Variable(name, ty, _), _) => {
                ty.is_none_or(|ty| ty == tree.edge.ty).then(|| vec![(name.clone(), tree)])
            }
            (Self::Production(wanted, _, patterns), State::Refined(production, children))
                if wanted == production =>
            {
                let each = patterns.iter().zip(children).map(|(part, child)| part.bow_tie(child));
                Some(each.collect::<Option<Vec<_>>>()?.concat())
            }
            (Self::Production(..), _) => None,
        }
    }

    /// The nodes that it names in a tree that it matches.
    pub(crate) fn named_nodes(&self, style: &Style, tree: &Tree) -> Scope {
        let (names, nodes, parts) = match self {
            Self::Variable(_, _, names) => (names, tree.edge.nodes.clone(), &[][..]),
            Self::Production(_, names, parts) => (names, tree.passes(style), &parts[..]),
        };
        let below =
            parts.iter().zip(tree.children()).flat_map(|(it, child)| it.named_nodes(style, child));
        names.iter().cloned().zip(nodes).filter(|(name, _)| name != "_").chain(below).collect()
    }

    /// For each variable, which of its tentacles lead to a node that the pattern's own productions
    /// created. It goes by position, since an argument may lie on such a node too.
    fn created(&self, style: &Style, inherited: Vec<bool>) -> Vec<(String, Vec<bool>)> {
        let (production, parts) = match self {
            Self::Variable(name, ..) => return vec![(name.clone(), inherited)],
            Self::Production(name, _, parts) => (style.production(name), parts),
        };
        let is_created = |node: &String| match production.interface.iter().position(|it| it == node)
        {
            Some(position) => inherited[position],
            None => production.created().contains(&node.as_str()),
        };
        let below = parts.iter().zip(&production.right);
        below
            .flat_map(|(part, slot)| {
                part.created(style, slot.nodes.iter().map(is_created).collect())
            })
            .collect()
    }
}

impl Tree {
    /// The same subtree on another interface. Its inner nodes and its arguments stay.
    pub fn moved(&self, style: &Style, nodes: &[String]) -> Self {
        let mut moved = self.clone();
        moved.edge.nodes = nodes.to_vec();
        if let State::Refined(production, children) = &mut moved.state {
            let production = style.production(production);
            let images =
                [production.images(nodes, &self.passes(style)), self.created(style)].concat();
            for (child, slot) in children.iter_mut().zip(&production.right) {
                *child = child.moved(style, &slot.renamed(&images).nodes);
            }
        }
        moved
    }

    /// Its graph, read as if its interface nodes were distinct. They are `#0`, `#1`, …, and the
    /// nodes that it created start with `*`.
    pub fn design(&self, style: &Style) -> Vec<Edge> {
        let interface: Vec<String> = (0..self.edge.nodes.len()).map(|n| format!("#{n}")).collect();
        let (mut edges, inner) = (self.moved(style, &interface).graph(), self.inner_nodes(style));
        let nodes = edges.iter_mut().flat_map(|edge| &mut edge.nodes);
        nodes.filter(|node| inner.contains(node)).for_each(|node| node.insert(0, '*'));
        edges
    }

    /// The node arguments of its production.
    pub fn passes(&self, style: &Style) -> Vec<String> {
        let State::Refined(production, _) = &self.state else { return Vec::new() };
        let takes = style.production(production).takes.iter();
        takes.map(|(local, _)| image(&self.images(style), local).clone()).collect()
    }

    /// Each node that its production creates, with the node that stands for it here.
    pub fn created(&self, style: &Style) -> Vec<(String, String)> {
        let State::Refined(production, _) = &self.state else { return Vec::new() };
        let (images, created) = (self.images(style), style.production(production).created());
        created.into_iter().map(|local| (local.into(), image(&images, local).clone())).collect()
    }

    /// Whether the designs are isomorphic, by a map that moves only the nodes that they created.
    fn is_same_design(&self, style: &Style, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|tree| tree.design(style));
        let nodes = ours.iter().chain(&theirs).flat_map(|edge| edge.nodes.clone());
        let fixed: Vec<String> = nodes.filter(|node| !node.starts_with('*')).collect();
        graph::isomorphic(&ours, &theirs, &fixed)
    }

    /// The nodes that it and the vertices below it created, in pre-order.
    fn inner_nodes(&self, style: &Style) -> Vec<String> {
        self.vertices().into_iter().flat_map(|it| it.created(style)).map(|(_, node)| node).collect()
    }

    /// The node on each tentacle of its production's right side.
    fn images(&self, style: &Style) -> Vec<(String, String)> {
        let State::Refined(production, children) = &self.state else { return Vec::new() };
        let slots = style.production(production).right.iter().zip(children);
        slots
            .flat_map(|(slot, child)| slot.nodes.iter().cloned().zip(child.edge.nodes.clone()))
            .collect()
    }

    fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        if let State::Refined(_, children) = &mut self.state {
            children.iter_mut().for_each(|child| child.for_each_mut(visit));
        }
    }
}

impl System {
    /// Where each rule and fault matches, as (rule, vertex), sorted.
    pub fn matches(&self, style: &Style) -> Vec<(String, String)> {
        let mut found = Vec::new();
        for vertex in self.vertices() {
            let rules = style.rules.iter().filter(|rule| rule.matches(style, vertex));
            found.extend(rules.map(|rule| (rule.name.clone(), vertex.edge.name.clone())));
        }
        found.sort();
        found
    }

    pub(crate) fn rewrite(
        &mut self,
        style: &Style,
        rule: &Rule,
        passes: &[String],
        arguments: &[Term],
        at: &str,
        names: &[String],
    ) -> Result<(), Refusal> {
        let old = self.vertex(at).ok_or(Refusal::NoSuchVertex)?.clone();
        let Unfolding { left, right, scope } =
            rule.unfolded(style, &old, passes).ok_or(Refusal::NoMatch)?;
        let bindings = left.bow_tie(&old).ok_or(Refusal::NoMatch)?;
        self.check_passes(style, &rule.takes, passes)?;
        arguments.iter().try_for_each(|term| self.check_closed(style, term))?;
        let holds = |guard: &Option<_>, system: &Self| {
            guard.as_ref().is_none_or(|guard| logic::holds(guard, &system.graph(), &scope))
        };
        require(holds(&rule.requires, self), Refusal::Requires)?;
        require(arguments.len() <= rule.parameters.len(), Refusal::IllTyped)?;
        let parameters = rule.parameters.iter().enumerate().map(|(index, (name, ty))| {
            (name.clone(), arguments.get(index).cloned().unwrap_or(Term::New(*ty)))
        });
        let (mut edge_names, mut node_names) = self.namespaces();
        let mut builder = Builder {
            style,
            system: self,
            bindings,
            parameters: parameters.collect(),
            left_created: left.created(style, vec![false; old.edge.nodes.len()]),
            right_created: Vec::new(),
            copied: Vec::new(),
            moved: Vec::new(),
            paired: Vec::new(),
            nameable: Vec::new(),
        };
        let mut new = builder.term(&right, &old.edge.nodes, Mark::Replaceable, true);

        let is_variable =
            builder.moved.iter().any(|name| image(&builder.bindings, name).id == new.id);
        if !is_variable && new.vertices().iter().all(|vertex| vertex.id != old.id) {
            new.edge.name = old.edge.name.clone();
            builder.nameable.retain(|&id| id != new.id);
        }
        require(names.len() <= builder.nameable.len(), Refusal::BadName)?;
        require(names.iter().all(|name| edge_names.claim(name)), Refusal::BadName)?;
        builder.name(&mut new, names, &mut edge_names, &mut node_names);
        *self.vertex_mut(at)? = new;
        require(holds(&rule.ensures, self), Refusal::Ensures)
    }

    fn check_closed(&self, style: &Style, term: &Term) -> Result<(), Refusal> {
        let Term::Production(name, passes, parts) = term else { return Ok(()) };
        self.check_passes(style, &style.production(name).takes, passes)?;
        parts.iter().try_for_each(|part| self.check_closed(style, part))
    }
}

/// Builds a right side. New vertices have no name yet, and new nodes are `#0`, `#1`, …
struct Builder<'a> {
    style: &'a Style,
    system: &'a mut System,
    bindings: Bindings<'a>,
    parameters: Vec<(String, Term)>,
    left_created: Vec<(String, Vec<bool>)>,
    right_created: Vec<String>,
    /// Those of `right_created` that lie inside copies. They are named last.
    copied: Vec<String>,
    /// The variables that have had their first occurrence.
    moved: Vec<String>,
    /// Each new node that takes over an old one.
    paired: Vec<(String, String)>,
    /// The vertices that `as` names, in pre-order.
    nameable: Vec<u64>,
}

impl Builder<'_> {
    fn term(&mut self, term: &Term, nodes: &[String], mark: Mark, nameable: bool) -> Tree {
        let (ty, mark) = match term {
            Term::Variable(name) => return self.variable(name, nodes, mark),
            Term::New(ty) => (*ty, mark),
            Term::Production(name, ..) => (self.style.production(name).left, Mark::Replaceable),
            Term::Call(..) => panic!("an unfolding has no calls"),
        };
        let edge = Edge { name: String::new(), ty, nodes: nodes.to_vec(), mark };
        let mut tree = self.system.leaf(edge);
        self.nameable.extend(nameable.then_some(tree.id));
        if let Term::Production(name, passes, terms) = term {
            let slots = self.slots(name, nodes, passes);
            let children = terms.iter().zip(slots);
            let children = children.map(|(term, at)| self.term(term, &at.nodes, at.mark, nameable));
            tree.state = State::Refined(name.clone(), children.collect());
        }
        tree
    }

    fn variable(&mut self, name: &str, nodes: &[String], mark: Mark) -> Tree {
        if self.parameters.iter().any(|(parameter, _)| parameter == name) {
            return self.term(&image(&self.parameters, name).clone(), nodes, mark, false);
        }
        let tree = *image(&self.bindings, name);
        if self.moved.iter().any(|moved| moved == name) {
            let inner = tree.inner_nodes(self.style).into_iter();
            let twins: Vec<_> = inner.map(|node| (node, self.create())).collect();
            self.copied.extend(twins.iter().map(|(_, twin)| twin.clone()));
            return self.copy(tree, nodes, &twins);
        }
        self.moved.push(name.into());
        let tentacles = tree.edge.nodes.iter().zip(nodes);
        for ((was, now), &was_created) in tentacles.zip(image(&self.left_created, name)) {
            let both_free = self.paired.iter().all(|(new, old)| new != now && old != was);
            if both_free && was_created && self.right_created.contains(now) {
                self.paired.push((now.clone(), was.clone()));
            }
        }
        tree.moved(self.style, nodes)
    }

    /// `twins` has the copy's node for each that the copied subtree created.
    fn copy(&mut self, model: &Tree, nodes: &[String], twins: &[(String, String)]) -> Tree {
        let edge = Edge { name: String::new(), nodes: nodes.to_vec(), ..model.edge };
        let mut copy = self.system.leaf(edge);
        copy.state = match &model.state {
            State::Refined(name, children) => {
                let twin = |node: String| {
                    twins.iter().find(|it| it.0 == node).map_or(node, |it| it.1.clone())
                };
                let passes: Vec<_> = model.passes(self.style).into_iter().map(twin).collect();
                let production = self.style.production(name);
                let mut images = production.images(nodes, &passes);
                images.extend(
                    model.created(self.style).into_iter().map(|(local, node)| (local, twin(node))),
                );
                let slots = children.iter().zip(&production.right);
                let copies = slots
                    .map(|(child, slot)| self.copy(child, &slot.renamed(&images).nodes, twins));
                State::Refined(name.clone(), copies.collect())
            }
            leaf => leaf.clone(),
        };
        copy
    }

    /// A fresh instance of a right side on these nodes.
    fn slots(&mut self, production: &str, nodes: &[String], passes: &[String]) -> Vec<Edge> {
        let production = self.style.production(production);
        let mut images = production.images(nodes, passes);
        images.extend(production.created().into_iter().map(|local| (local.into(), self.create())));
        production.right.iter().map(|slot| slot.renamed(&images)).collect()
    }

    fn create(&mut self) -> String {
        self.right_created.push(format!("#{}", self.right_created.len()));
        self.right_created[self.right_created.len() - 1].clone()
    }

    /// Gives the new vertices and nodes their names, in pre-order.
    fn name(
        &mut self,
        tree: &mut Tree,
        given: &[String],
        edges: &mut Namespace,
        nodes: &mut Namespace,
    ) {
        self.right_created.sort_by_key(|node| self.copied.contains(node));
        for node in &self.right_created {
            if self.paired.iter().all(|(new, _)| new != node) {
                self.paired.push((node.clone(), nodes.generate()));
            }
        }
        tree.for_each_mut(&mut |Tree { id, edge, .. }| {
            if edge.name.is_empty() {
                let named = self.nameable.iter().zip(given).find(|(nameable, _)| *nameable == id);
                edge.name = named.map_or_else(|| edges.generate(), |(_, name)| name.clone());
            }
            for node in edge.nodes.iter_mut().filter(|node| self.right_created.contains(node)) {
                *node = image(&self.paired, node).clone();
            }
        });
    }
}
