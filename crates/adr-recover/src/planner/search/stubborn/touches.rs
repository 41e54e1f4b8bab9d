//! The steps that can be the first to touch a vertex.

use smallvec::SmallVec;

use super::{Event, Walk};
use crate::Action;
use crate::graph::Mark;
use crate::planner::search::obstacle::ObstacleId;
use crate::planner::search::reach::{Grip, Hazard, Symbol};
use crate::planner::trial::Move;
use crate::track::{Vertex, VertexId};

impl Walk<'_, '_> {
    pub(super) fn follow_at(&mut self, at: VertexId, spent: u64) -> Option<()> {
        let actions: SmallVec<[_; 8]> = self.survey.actions(self.trial.system.get(at)?).collect();
        actions.into_iter().for_each(|action| self.expect_step(Move { action, at }, spent));
        Some(())
    }

    pub(super) fn follow_below(&mut self, top: VertexId, spent: u64) -> Option<()> {
        let children = SmallVec::<[_; 8]>::from(self.trial.system.get(top)?.children().ids());
        children.into_iter().for_each(|child| self.expect(Event::Below(child), spent));
        self.follow_at(top, spent)
    }

    /// An edge goes by a step at it, by the folding of its parent, or within a deleted variable.
    pub(super) fn follow_removal(&mut self, edge: VertexId, spent: u64) -> Option<()> {
        let vertex = self.trial.system.get(edge)?;
        let (ty, mark, parent) = (vertex.ty(), vertex.mark(), vertex.parent().map(Vertex::id));
        if self.trial.style.is_kept(ty) {
            self.note(ObstacleId::Kept(ty));
            return None;
        }
        self.expect(Event::At(edge), spent);
        self.expect_harm(edge, Hazard::Delete, spent);
        if mark == Mark::Fixed {
            self.note(ObstacleId::Fixed(edge));
            return None;
        }
        self.expect_step(Move { action: Action::Fold, at: parent? }, spent);
        // A rewrite may first give it another parent.
        self.expect(Event::Matched(parent?), spent + self.reach.least_cost(Action::Fold));
        Some(())
    }

    pub(super) fn follow_matched(&mut self, at: VertexId, spent: u64) -> Option<()> {
        let vertex = self.trial.system.get(at)?;
        let production = vertex.production();
        let rewrites: SmallVec<[_; 8]> = self.survey.rewrites(vertex).collect();
        rewrites.into_iter().for_each(|action| self.expect_step(Move { action, at }, spent));
        self.expect_patterns_over(at, Symbol::Production(production?), spent);
        Some(())
    }

    pub(super) fn follow_type_tested(&mut self, at: VertexId, spent: u64) -> Option<()> {
        self.expect_patterns_over(at, Symbol::Type(self.trial.system.get(at)?.ty()), spent);
        Some(())
    }

    /// For each pattern that has `symbol` below its top: the rule at the ancestor that would be that
    /// top, and whatever could first rebuild the path there.
    fn expect_patterns_over(&mut self, start: VertexId, symbol: Symbol, spent: u64) {
        let survey = self.survey.clone();
        for (rule, piece) in survey.inner(symbol) {
            let action = Action::Rewrite(rule.id);
            let earlier = spent + self.reach.least_cost(action);
            let (mut at, mut above) = (start, rule.left[piece].parent);
            while let Some((next, production, slot)) = above {
                let Some(parent) = self.trial.system.get(at).and_then(Vertex::parent) else {
                    break;
                };
                let fits = parent.is_refined_by(production)
                    && parent.children().ids().get(slot) == Some(&at);
                at = parent.id();
                self.expect(Event::Matched(at), earlier);
                if !fits {
                    break;
                }
                above = rule.left[next].parent;
            }
            if above.is_none() {
                self.expect_step(Move { action, at }, spent);
            }
        }
    }

    pub(super) fn expect_harm(&mut self, vertex: VertexId, hazard: Hazard, spent: u64) {
        let ty = self.trial.system.get(vertex).map(Vertex::ty);
        if ty.is_some_and(|ty| !self.reach.grips(ty, hazard).is_empty()) {
            self.expect(Event::Harm(vertex, hazard), spent);
        }
    }

    /// The first rule to get hold of the vertex matches an ancestor that offers a grip now.
    pub(super) fn follow_harm(&mut self, id: VertexId, hazard: Hazard, spent: u64) -> Option<()> {
        let vertex = self.trial.system.get(id)?;
        let grips = self.reach.grips(vertex.ty(), hazard);
        // Only a variable with one of its nodes on the interface can re-attach it.
        let is_exposed = |subtree: &Vertex<'_>| {
            hazard != Hazard::Reattach
                || subtree.nodes().iter().any(|it| vertex.nodes().contains(it))
        };
        let mut matched = SmallVec::<[VertexId; 8]>::new();
        for subtree in std::iter::once(vertex).chain(vertex.ancestors()).take_while(is_exposed) {
            if grips.contains(&Grip::Whole(subtree.ty())) {
                matched.push(subtree.id());
            }
            if let Some(parent) = subtree.parent()
                && grips.contains(&Grip::Under(parent.production()?, subtree.slot()?))
            {
                matched.push(parent.id());
            }
        }
        matched.into_iter().for_each(|at| self.expect(Event::Matched(at), spent));
        Some(())
    }
}
