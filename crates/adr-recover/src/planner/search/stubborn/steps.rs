//! What one step can depend on.
//!
//! If it is not legal now, one obstacle is enough: whatever clears that must come earlier. If it is
//! legal, it is an opening, and it can go to the front unless an earlier step conflicts with it.

use smallvec::SmallVec;

use super::{Event, Opening, Rigour, Walk};
use crate::Action;
use crate::graph::Mark;
use crate::logic::ProductionId;
use crate::planner::search::obstacle::ObstacleId;
use crate::planner::search::reach::{Hazard, Symbol};
use crate::planner::trial::Move;
use crate::rewrite::RuleId;
use crate::track::{Vertex, VertexId};

impl Walk<'_, '_> {
    pub(super) fn expect_step(&mut self, step: Move, spent: u64) {
        match self.trial.price(step) {
            Ok(price) => {
                let price = if self.rigour == Rigour::ByLength { 1 } else { price };
                self.expect_costing(Event::Step(step, price), spent + price, 0);
            }
            Err(refusal) => {
                ObstacleId::of(step, refusal).into_iter().for_each(|obstacle| self.note(obstacle))
            }
        }
    }

    pub(super) fn follow_step(&mut self, step: Move, price: u64, spent: u64) -> Option<()> {
        match step.action {
            Action::Apply(production) => self.clear_application(production, step.at, spent),
            Action::Rewrite(rule) => self.clear_rewrite(rule, step.at, spent),
            Action::Fold => self.clear_fold(step.at, spent),
        }?;
        self.openings.push(Opening { step, price, chain: spent });
        if self.rigour != Rigour::Exact {
            return None;
        }
        self.expect(Event::At(step.at), spent);
        self.expect_harm(step.at, Hazard::Read, spent);
        self.expect_contracts_upset_by(step, spent)
    }

    /// Like the two below, it expects what the step depends on, and gives `Some` if it is legal.
    fn clear_application(&mut self, id: ProductionId, at: VertexId, spent: u64) -> Option<()> {
        let leaf = self.trial.system.get(at)?;
        if let Some(obstacle) = self.why_it_stays(leaf) {
            self.note(obstacle);
            return None;
        }
        self.clear_contract(id, at, spent)
    }

    fn clear_fold(&mut self, at: VertexId, spent: u64) -> Option<()> {
        let vertex = self.trial.system.get(at)?;
        let mut children = SmallVec::<[_; 8]>::from(vertex.children().ids());
        let stays = vertex.children().find_map(|child| Some((child, self.why_it_stays(child)?)));
        let blocker = stays.map(|(child, _)| child).or(vertex.fold_blocker()).map(Vertex::id);
        if let Some((_, obstacle)) = stays {
            self.note(obstacle);
        }
        if let Some(blocker) = blocker {
            children = SmallVec::from_slice(&[at, blocker]);
        }
        if blocker.is_some() || self.rigour == Rigour::Exact {
            children.into_iter().for_each(|child| self.expect(Event::At(child), spent));
        }
        blocker.is_none().then_some(())
    }

    fn clear_rewrite(&mut self, id: RuleId, at: VertexId, spent: u64) -> Option<()> {
        let survey = self.survey.clone();
        let (rule, top) = (survey.anatomy(id)?, self.trial.system.get(at)?);
        let mut vertices = SmallVec::<[Vertex<'_>; 8]>::new();
        let mut mismatch = None;
        for (index, piece) in rule.left.iter().enumerate() {
            let vertex =
                piece.parent.map_or(Some(top), |(up, _, slot)| vertices[up].child(slot))?;
            vertices.push(vertex);
            if Symbol::of(piece).is_some_and(|symbol| !symbol.fits(vertex)) {
                mismatch = Some(index);
                break;
            }
        }
        let matches = mismatch.is_none() && rule.rule.matcher().matches_at(top);
        let ids: SmallVec<[VertexId; 8]> = vertices.into_iter().map(Vertex::id).collect();
        if mismatch.is_some() {
            let path = std::iter::successors(mismatch, |&index| Some(rule.left[index].parent?.0));
            path.for_each(|index| self.expect(Event::At(ids[index]), spent));
            return None;
        }
        if matches && self.rigour != Rigour::Exact {
            return Some(());
        }
        for (piece, &vertex) in rule.left.iter().zip(&ids) {
            if Symbol::of(piece).is_some() {
                self.expect(Event::At(vertex), spent);
            }
        }
        // Steps within a variable commute with the rule, or die with it, unless something reads them.
        let has_contracts = !survey.readers.is_empty();
        for fate in &rule.fates {
            if fate.is_read || (has_contracts && (fate.right.is_empty() || !fate.moved.is_empty()))
            {
                self.expect(Event::Below(ids[fate.left]), spent);
            }
        }
        let keeps_type =
            rule.rule.is_sort_preserving() && rule.fates.iter().all(|it| it.right != [0]);
        if matches && !keeps_type {
            self.expect(Event::TypeTested(at), spent);
        }
        matches.then_some(())
    }

    /// Why no production or fold can take an edge out of the graph.
    fn why_it_stays(&self, vertex: Vertex<'_>) -> Option<ObstacleId> {
        if !vertex.is_present() {
            None
        } else if self.trial.style.is_kept(vertex.ty()) {
            Some(ObstacleId::Kept(vertex.ty()))
        } else {
            (vertex.mark() == Mark::Fixed).then_some(ObstacleId::Fixed(vertex.id()))
        }
    }
}
