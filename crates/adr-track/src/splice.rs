//! Splicing: replacing the top of a subtree, and moving what hung from it.

use std::sync::Arc;

use crate::error::MAX_VERTICES_BY_COPYING;
use crate::graph::{Argument, EdgeType, Edit, Graph, GraphError, NodeId};
use crate::logic::Clause;
use crate::surgery::{Scratch, Surgery};
use crate::template::Kind;
use crate::{System, Template, TrackError, Vertex, VertexId};

/// Copies this small grow a system no faster than productions do.
const HARMLESS_COPY: usize = 1000;

/// Past this many vertices, the working space of a splice is not worth keeping.
const LARGE_SPLICE: usize = 1 << 14;

impl System {
    /// Replaces the subtree at `at` by `template`, on the same nodes, and returns the new root.
    ///
    /// - Those of `subtrees` that the template mentions move whole, and only the tentacles on
    ///   their interfaces are re-attached. All else at or below `at` is deleted.
    /// - A created node takes over the old inner node of the first moved tentacle that comes to
    ///   lie on it, if no other has. So a splice that only regroups changes nothing in the graph.
    /// - `names` go to the [nameable](Template::nameable) vertices. Generated names go to nodes
    ///   and to the other vertices in pre-order, before any old name is freed.
    ///
    /// It takes time in the template's size, the tentacles re-attached (those of refined vertices
    /// too), and what is deleted or copied. It fails unless the moved subtrees lie apart, at or
    /// below `at`, and fit their slots; on too many names or one in use; and past
    /// [`MAX_VERTICES_BY_COPYING`].
    pub fn splice(
        &mut self,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
        names: &[&str],
    ) -> Result<VertexId, TrackError> {
        self.splice_passing(at, template, subtrees, &[], names, |_, _, _| true)
    }

    /// Like [`splice`](Self::splice), with a node for each [`Piece::Argument`](crate::Piece), and
    /// under a guard. That is asked for [`Clause::Requires`] on the graph before and for
    /// [`Clause::Ensures`] on the graph after, each time with the nodes of `arguments`.
    ///
    /// An argument is no part of an interface. In a moved subtree it stays on its node, and so it
    /// does in a copy, unless the copied subtree created that node. A tentacle that is reached
    /// through an argument takes over nothing.
    #[inline]
    pub fn splice_passing(
        &mut self,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
        arguments: &[Argument],
        names: &[&str],
        guard: impl Fn(Clause, &Graph, &[NodeId]) -> bool,
    ) -> Result<VertexId, TrackError> {
        self.check_splice(at, template, subtrees, arguments.len(), names.len())?;
        let Self { grammar, graph, forest, misfits, scratch, .. } = self;
        forest.touched.trim();
        let root = graph.edit(|edit| {
            let check = |clause, edit: &Edit<'_>, passed: &[NodeId]| {
                guard(clause, edit.graph(), passed).then_some(()).ok_or(TrackError::Guard(clause))
            };
            scratch.passed.clear();
            for &argument in arguments {
                scratch.passed.push(node_of(edit, argument)?);
            }
            check(Clause::Requires, edit, &scratch.passed)?;
            let root = Surgery { grammar, edit, forest, misfits, scratch, template, subtrees, at }
                .run(names)?;
            check(Clause::Ensures, edit, &scratch.passed).map(|()| root)
        });
        match root {
            Ok(_) => self.finish_step(),
            Err(_) => self.forest.take_back_step(),
        }
        if self.scratch.survey.doomed.len().max(template.parts.len()) > LARGE_SPLICE {
            self.scratch = Scratch::default();
        }
        root
    }

    /// Also leaves the survey of the old subtree in the working space.
    fn check_splice(
        &mut self,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
        arguments: usize,
        names: usize,
    ) -> Result<(), TrackError> {
        if !Arc::ptr_eq(&template.grammar, &self.grammar) {
            return Err(TrackError::ForeignTemplate);
        }
        let (expected, found) = (template.subtree_count, subtrees.len());
        if found < expected {
            return Err(TrackError::SubtreeCount { expected, found });
        }
        let (expected, found) = (template.argument_count, arguments);
        if found < expected {
            return Err(
                GraphError::ArgumentCount { taker: "splice".into(), expected, found }.into()
            );
        }
        check_fit(self.vertex(at)?, template.parts[0].sort)?;
        for &(part, number) in &template.moves {
            check_fit(self.vertex(subtrees[number as usize])?, template.parts[part as usize].sort)?;
        }
        if template.has_copies {
            self.check_copies(template, subtrees)?;
        }
        let survey = &mut self.scratch.survey;
        if !survey.walk(
            &self.grammar,
            |vertex| self.forest.refinement(vertex),
            at,
            template,
            subtrees,
        ) {
            let name = self.graph.edge_name(at).to_string();
            return Err(TrackError::StraySubtree { vertex: at, name });
        }
        let made = template.nameable(survey.doomed.is_empty()).take(names).count();
        if made < names { Err(TrackError::TooManyNames { given: names, made }) } else { Ok(()) }
    }

    fn check_copies(&self, template: &Template, subtrees: &[VertexId]) -> Result<(), TrackError> {
        let mut room =
            MAX_VERTICES_BY_COPYING.saturating_sub(self.vertex_count()).max(HARMLESS_COPY);
        for part in &template.parts {
            let Kind::Copy(number) = part.kind else { continue };
            let original = self.vertex(subtrees[number as usize])?;
            check_fit(original, part.sort)?;
            let size = original.subtree().take(room + 1).count();
            room = room.checked_sub(size).ok_or(TrackError::CopyLimit)?;
        }
        Ok(())
    }
}

fn node_of(edit: &mut Edit<'_>, argument: Argument) -> Result<NodeId, GraphError> {
    match argument {
        Argument::Number(value) => edit.number(value),
        Argument::Node(node) if edit.graph().node_type(node).is_some() => Ok(node),
        Argument::Node(node) => Err(GraphError::StaleNode(node)),
        _ => Err(GraphError::StaleNode(NodeId::default())),
    }
}

#[inline]
fn check_fit(vertex: Vertex<'_>, sort: EdgeType) -> Result<(), TrackError> {
    let types = vertex.system.grammar.types();
    if types.compatible(vertex.ty(), sort) {
        return Ok(());
    }
    let [expected, found] = [sort, vertex.ty()].map(|ty| types.edge_type_name(ty).into());
    Err(TrackError::Misfit { vertex: vertex.id, name: vertex.name().to_string(), expected, found })
}
