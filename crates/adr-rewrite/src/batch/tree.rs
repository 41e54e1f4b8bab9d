//! What a strategy needs of a forest, so that one strategy serves a batch and single steps alike.

use crate::logic::ProductionId;
use crate::track::{Batch, RootId, System, VertexId};
use crate::{RewriteError, Rule, RuleId};

pub(super) trait Tree {
    /// A system that has the same grammar, places of roots and interrupt.
    fn system(&self) -> &System;
    fn vertex_count(&self) -> usize;
    fn contains(&self, vertex: VertexId) -> bool;
    fn root(&self, place: RootId) -> Option<VertexId>;
    fn parent(&self, vertex: VertexId) -> Option<VertexId>;
    fn refinement(&self, vertex: VertexId) -> Option<(ProductionId, &[VertexId])>;
    /// The new root, or `None` if the rule does not match or a guard is false.
    fn rewrite(
        &mut self,
        id: RuleId,
        rule: &Rule,
        at: VertexId,
    ) -> Result<Option<VertexId>, RewriteError>;

    #[inline]
    fn children(&self, vertex: VertexId) -> &[VertexId] {
        self.refinement(vertex).map_or(&[], |(_, children)| children)
    }
}

impl Tree for Batch<'_> {
    fn system(&self) -> &System {
        self.system()
    }

    #[inline]
    fn vertex_count(&self) -> usize {
        self.vertex_count()
    }

    #[inline]
    fn contains(&self, vertex: VertexId) -> bool {
        self.contains(vertex)
    }

    fn root(&self, place: RootId) -> Option<VertexId> {
        self.root(place)
    }

    #[inline]
    fn parent(&self, vertex: VertexId) -> Option<VertexId> {
        self.parent(vertex)
    }

    #[inline]
    fn refinement(&self, vertex: VertexId) -> Option<(ProductionId, &[VertexId])> {
        self.refinement(vertex)
    }

    #[inline]
    fn rewrite(
        &mut self,
        _: RuleId,
        rule: &Rule,
        at: VertexId,
    ) -> Result<Option<VertexId>, RewriteError> {
        rule.apply_in(self, at)
    }
}

/// A system that takes each rewrite as a step, and tells `hook`.
pub(super) struct Stepwise<'s, H> {
    pub(super) system: &'s mut System,
    pub(super) hook: H,
}

impl<H: FnMut(&System, RuleId, VertexId)> Tree for Stepwise<'_, H> {
    fn system(&self) -> &System {
        self.system
    }

    fn vertex_count(&self) -> usize {
        self.system.vertex_count()
    }

    fn contains(&self, vertex: VertexId) -> bool {
        self.system.get(vertex).is_some()
    }

    fn root(&self, place: RootId) -> Option<VertexId> {
        self.system.root(place).map(|root| root.id())
    }

    fn parent(&self, vertex: VertexId) -> Option<VertexId> {
        self.system.get(vertex)?.parent().map(|parent| parent.id())
    }

    fn refinement(&self, vertex: VertexId) -> Option<(ProductionId, &[VertexId])> {
        let vertex = self.system.get(vertex)?;
        Some((vertex.production()?, vertex.children().ids()))
    }

    fn rewrite(
        &mut self,
        id: RuleId,
        rule: &Rule,
        at: VertexId,
    ) -> Result<Option<VertexId>, RewriteError> {
        if !rule.matcher().matches_at(self.system.vertex(at)?) {
            return Ok(None);
        }
        match rule.apply(self.system, at, &[]) {
            Err(RewriteError::Guard { .. }) => Ok(None),
            done => {
                let root = done?;
                (self.hook)(self.system, id, root);
                Ok(Some(root))
            }
        }
    }
}
