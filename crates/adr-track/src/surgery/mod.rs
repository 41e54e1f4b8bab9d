//! Carrying out a splice that has been checked.

mod reattach;
mod survey;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use slotmap::Key;
use smallvec::SmallVec;

pub(crate) use self::reattach::Reattacher;
pub(crate) use self::survey::Survey;
use crate::VertexId;
use crate::forest::{Change, Forest, Holder, Position, image};
use crate::graph::{EdgeType, Edit, GraphError, Mark, Naming, NodeId, Origin, Status};
use crate::logic::{Grammar, ProductionId};
use crate::template::{Inner, Kind, Part, Template};

type Tuple = SmallVec<[NodeId; 4]>;

/// Working space that is kept between splices, so that one allocates nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    pub(crate) survey: Survey,
    /// The node for each argument.
    pub(crate) passed: Vec<NodeId>,
    /// The node for each of the template's numbers.
    nodes: Vec<NodeId>,
    /// The vertex for each of the template's parts.
    vertices: Vec<VertexId>,
    reattacher: Reattacher,
}

/// A checked splice under way.
pub(crate) struct Surgery<'a, 'g> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) edit: &'a mut Edit<'g>,
    pub(crate) forest: &'a mut Forest,
    pub(crate) misfits: &'a mut BTreeSet<(EdgeType, EdgeType)>,
    pub(crate) scratch: &'a mut Scratch,
    pub(crate) template: &'a Template,
    pub(crate) subtrees: &'a [VertexId],
    pub(crate) at: VertexId,
}

impl Surgery<'_, '_> {
    pub(crate) fn run(mut self, names: &[&str]) -> Result<VertexId, GraphError> {
        let template = self.template;
        let inherits = !self.scratch.survey.doomed.is_empty();
        self.choose_nodes()?;
        self.scratch.vertices.clear();
        self.scratch.vertices.resize(template.parts.len(), VertexId::null());
        // Named vertices come first, so that a generated name cannot take one that the step gives.
        for (&name, (index, _)) in names.iter().zip(template.nameable_parts(!inherits)) {
            self.scratch.vertices[index] = self.make(&template.parts[index], name.into())?;
        }
        match self.heir_production() {
            Some(production) => self.keep_root(production),
            None => self.replace_root()?,
        }
        for (index, part) in template.parts.iter().enumerate() {
            let Some((parent, slot)) = part.parent else { continue };
            if self.scratch.vertices[index].is_null() {
                self.scratch.vertices[index] = self.make(part, Naming::Generated)?;
            }
            let position = Position::child(self.scratch.vertices[parent as usize], slot as usize);
            self.hang(self.scratch.vertices[index], part, position, Some(part.sort));
        }
        for (&node, inner) in self.scratch.nodes[template.arity..].iter().zip(&template.inner) {
            let Inner::Created { part, .. } = *inner else { continue };
            let (from, to) =
                (self.forest.likely_creator(node), self.scratch.vertices[part as usize]);
            self.forest.record(Change::HandOver { node, from, to });
        }
        // A new root has taken the place of the first, by keeping it or by removing it.
        let disposed = usize::from(inherits && matches!(template.parts[0].kind, Kind::New { .. }));
        for &vertex in &self.scratch.survey.doomed[disposed..] {
            self.edit.remove_edge(vertex)?;
        }
        Ok(self.scratch.vertices[0])
    }

    /// The interface stays; created nodes take over old ones where they can, and are fresh if not.
    #[inline]
    fn choose_nodes(&mut self) -> Result<(), GraphError> {
        let Scratch { survey, passed, nodes, .. } = &mut *self.scratch;
        let template = self.template;
        nodes.clear();
        nodes.extend(self.edit.graph().record(self.at).iter().flat_map(|edge| edge.nodes()));
        for inner in &template.inner {
            nodes.push(match *inner {
                Inner::Created { .. } => NodeId::null(),
                Inner::Argument(number) => passed[number],
                Inner::Number(value) => self.edit.number(value)?,
            });
        }
        for (moved, &(part, number)) in template.moves.iter().enumerate() {
            for (position, &new) in
                template.nodes_of(&template.parts[part as usize]).iter().enumerate()
            {
                if nodes[new as usize].is_null()
                    && survey.take_over(moved, position).is_some()
                    && let Some(top) = self.edit.graph().record(self.subtrees[number as usize])
                {
                    nodes[new as usize] = top.nodes()[position];
                }
            }
        }
        for (node, inner) in nodes[template.arity..].iter_mut().zip(&template.inner) {
            if let (true, Inner::Created { ty, .. }) = (node.is_null(), *inner) {
                *node = self.edit.add_node(None, ty)?;
            }
        }
        Ok(())
    }

    /// A refined root that stays refined, and of its type, keeps its identity along with its name.
    /// If it does, this is its new production.
    #[inline]
    fn heir_production(&self) -> Option<ProductionId> {
        let Kind::New { ty, production, .. } = self.template.parts[0].kind else { return None };
        let old = self.edit.graph().record(*self.scratch.survey.doomed.first()?)?;
        let stays =
            (old.ty(), old.status(), old.mark()) == (ty, Status::Dormant, Mark::Replaceable);
        production.filter(|_| stays)
    }

    /// Takes the doomed vertices apart, but leaves the root where it hangs.
    #[inline]
    fn keep_root(&mut self, production: ProductionId) {
        if self.forest.is_refined_by(self.at, production) {
            self.forest.detach_children(self.at);
        } else {
            self.forest.strip(self.at);
            self.forest.record(Change::Refine(self.at, production));
        }
        self.scratch.survey.doomed[1..].iter().for_each(|&vertex| self.forest.strip(vertex));
        self.scratch.vertices[0] = self.at;
    }

    /// Takes the doomed vertices apart, and hangs another root in the place of the old one.
    fn replace_root(&mut self) -> Result<(), GraphError> {
        let (root, position) = (&self.template.parts[0], self.forest.position(self.at));
        self.forest.record(Change::Detach(self.at, position));
        self.scratch.survey.doomed.iter().for_each(|&vertex| self.forest.strip(vertex));
        if !self.scratch.survey.doomed.is_empty() && matches!(root.kind, Kind::New { .. }) {
            self.edit.remove_edge(self.at)?;
            self.scratch.vertices[0] = self.make(root, Naming::After(self.at))?;
        } else if self.scratch.vertices[0].is_null() {
            self.scratch.vertices[0] = self.make(root, Naming::Generated)?;
        }
        let above = match position.holder {
            Holder::Parent(parent) => self.forest.production(parent),
            Holder::Root(_) => None,
        };
        let above = above.and_then(|id| self.grammar.production(id));
        let sort = above.map(|production| production.right()[position.slot as usize].ty());
        self.hang(self.scratch.vertices[0], root, position, sort);
        Ok(())
    }

    #[inline]
    fn make(&mut self, part: &Part, name: Naming<'_>) -> Result<VertexId, GraphError> {
        let numbers = self.template.nodes_of(part);
        let nodes =
            || numbers.iter().map(|&number| self.scratch.nodes[number as usize]).collect::<Tuple>();
        match part.kind {
            Kind::New { ty, mark, production: None } => {
                self.edit.add_edge(name, ty, &nodes(), mark)
            }
            Kind::New { ty, mark, .. } => self.edit.add_dormant_edge(name, ty, &nodes(), mark),
            Kind::Copy(number) => self.copy(self.subtrees[number as usize], nodes()),
            Kind::Move(number) => {
                let top = self.subtrees[number as usize];
                let nodes = nodes();
                self.scratch.reattacher.move_to(
                    self.grammar,
                    self.forest,
                    self.edit,
                    top,
                    &nodes,
                )?;
                Ok(top)
            }
        }
    }

    /// `sort` is the type of the slot, unless the vertex is a root.
    #[inline(always)]
    fn hang(&mut self, vertex: VertexId, part: &Part, position: Position, sort: Option<EdgeType>) {
        self.forest.record(Change::Attach(vertex, position));
        if let Kind::New { production: Some(production), .. } = part.kind {
            self.forest.record(Change::Refine(vertex, production));
        }
        if let (Some(sort), Some(edge)) = (sort, self.edit.graph().record(vertex))
            && sort != edge.ty()
        {
            self.misfits.insert((sort, edge.ty()));
        }
    }

    /// Derives again, on `nodes`, what was derived at `original`.
    fn copy(&mut self, original: VertexId, nodes: Tuple) -> Result<VertexId, GraphError> {
        let twins = self.copy_nodes(original)?;
        let mut top = VertexId::null();
        let mut pending = vec![(original, nodes, None)];
        while let Some((original, mut nodes, position)) = pending.pop() {
            let model =
                self.edit.graph().record(original).ok_or(GraphError::StaleEdge(original))?;
            let (ty, mark) = (model.ty(), model.mark());
            let copy = match model.status() {
                Status::Present => self.edit.add_edge(Naming::Generated, ty, &nodes, mark)?,
                _ => self.edit.add_dormant_edge(Naming::Generated, ty, &nodes, mark)?,
            };
            match position {
                Some(position) => self.forest.record(Change::Attach(copy, position)),
                None => top = copy,
            }
            let Some(id) = self.forest.production(original) else { continue };
            let Some(production) = self.grammar.production(id) else { continue };
            self.forest.record(Change::Refine(copy, id));
            for (number, origin) in production.origins().enumerate().skip(production.arity()) {
                let old =
                    image(self.edit.graph(), production, self.forest.children(original), number);
                let node = twins.get(&old).copied().unwrap_or(old);
                if origin == Origin::Created {
                    self.forest.note_fresh_node(node, copy);
                }
                nodes.push(node);
            }
            let children = self.forest.children(original).iter().zip(production.right());
            pending.extend(children.enumerate().rev().map(|(index, (&child, slot))| {
                let nodes = slot.nodes().iter().map(|&node| nodes[node]).collect();
                (child, nodes, Some(Position::child(copy, index)))
            }));
        }
        Ok(top)
    }

    /// A fresh twin for each node that the subtree created. They come before any edge of the
    /// copy, because an argument may lie on a node that is created further right.
    fn copy_nodes(&mut self, top: VertexId) -> Result<FxHashMap<NodeId, NodeId>, GraphError> {
        let (mut twins, mut pending) = (FxHashMap::default(), vec![top]);
        while let Some(vertex) = pending.pop() {
            let Some((id, children)) = self.forest.refinement(vertex) else { continue };
            let Some(production) = self.grammar.production(id) else { continue };
            for (number, (_, ty)) in production.nodes().enumerate() {
                if production.origin(number) == Some(Origin::Created) {
                    let old = image(self.edit.graph(), production, children, number);
                    twins.insert(old, self.edit.add_node(None, ty)?);
                }
            }
            pending.extend(children.iter().rev());
        }
        Ok(twins)
    }
}
