//! Matching and applying one rule in a batch.

use crate::side::Subtrees;
use crate::track::{Batch, TrackError, VertexId};
use crate::{Pattern, RewriteError, Rule};

impl Rule {
    /// Whether it can be applied in a [`Batch`], where the graph is out of date. That rules out a
    /// guard, a node name, a call of a map, and a variable that is repeated on either side.
    #[inline]
    pub fn suits_a_batch(&self) -> bool {
        self.plain_template().is_some_and(|it| it.suits_a_batch()) && self.matcher().is_linear()
    }

    /// Rewrites at a vertex of a batch, at the cost of the rule, and returns the new root. It is
    /// `None` if the rule does not match there.
    ///
    /// Fails unless the rule [suits a batch](Self::suits_a_batch), and if the vertex is gone.
    #[inline]
    pub fn apply_in(
        &self,
        batch: &mut Batch<'_>,
        at: VertexId,
    ) -> Result<Option<VertexId>, RewriteError> {
        let Some(template) = self.plain_template().filter(|_| self.suits_a_batch()) else {
            return Err(RewriteError::NeedsTheGraph { rule: self.name().into() });
        };
        let mut subtrees = Subtrees::new();
        if !batch.contains(at) {
            Err(TrackError::StaleVertex(at).into())
        } else if bind(self.left(), batch, at, &mut subtrees) {
            Ok(Some(batch.splice(at, template, &subtrees)?))
        } else {
            Ok(None)
        }
    }
}

/// Whether a linear pattern matches. On the way it collects the subtree of each variable.
#[inline(always)]
fn bind(pattern: &Pattern, batch: &Batch<'_>, vertex: VertexId, subtrees: &mut Subtrees) -> bool {
    if let Some((_, ty)) = pattern.as_variable() {
        subtrees.push(vertex);
        return ty.is_none() || ty == batch.ty(vertex);
    }
    let Some((production, children)) = batch.refinement(vertex) else { return false };
    Some(production) == pattern.as_production()
        && bind_all(pattern.children(), batch, children, subtrees)
}

fn bind_all(
    patterns: &[Pattern],
    batch: &Batch<'_>,
    vertices: &[VertexId],
    subtrees: &mut Subtrees,
) -> bool {
    for (pattern, &vertex) in patterns.iter().zip(vertices) {
        if !bind(pattern, batch, vertex, subtrees) {
            return false;
        }
    }
    true
}
