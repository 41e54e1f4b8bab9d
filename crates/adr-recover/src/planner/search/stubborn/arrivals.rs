//! The steps that can start an edge on its way to a node.
//!
//! The edge that arrives was made or moved by a step at a vertex that an earlier step made or
//! moved, and so on back to a vertex that exists now. That one has the node on its interface, or
//! the step is a rewrite that matches the node's creator.

use smallvec::SmallVec;

use super::{Event, Walk};
use crate::graph::{EdgeType, NodeId};
use crate::planner::NEVER;
use crate::planner::search::flow::Port;
use crate::planner::trial::Move;
use crate::track::{Vertex, VertexId};

type Sources = SmallVec<[(VertexId, usize, Port); 8]>;

impl Walk<'_, '_> {
    pub(super) fn follow_arrival(
        &mut self,
        ty: EdgeType,
        at: Option<(usize, NodeId)>,
        spent: u64,
    ) -> Option<()> {
        let target = self.survey.flow.port(ty, at.map(|(position, _)| position));
        let Some((_, node)) = at else { return self.follow_arrival_anywhere(target, spent) };
        let system = &*self.trial.system;
        let creator = system.creator(node);
        let roots = self.survey.trees_on(node).filter_map(|place| system.root(place));
        let mut sources = Sources::new();
        for top in roots.chain(creator.into_iter().flat_map(Vertex::children)) {
            let positions = (0..top.nodes().len()).filter(|&at| top.nodes()[at] == node);
            sources.extend(positions.map(|position| self.source(top, position)));
        }
        let creator = creator.map(Vertex::id);
        self.expect_sources(sources, target, spent);
        self.expect(Event::Matched(creator?), spent);
        Some(())
    }

    pub(super) fn follow_source(
        &mut self,
        id: VertexId,
        position: usize,
        target: Port,
        spent: u64,
    ) -> Option<()> {
        self.expect_first_steps(id, Some(position), target, spent);
        let vertex = self.trial.system.get(id)?;
        let production = self.trial.style.grammar().production(vertex.production()?)?;
        let below = production.tentacles_on(position).iter();
        let sources = below.filter_map(|at| Some(self.source(vertex.child(at.slot)?, at.position)));
        self.expect_sources(sources.collect(), target, spent);
        Some(())
    }

    /// With no node to start from, it takes every vertex that has a useful action.
    fn follow_arrival_anywhere(&mut self, target: Port, spent: u64) -> Option<()> {
        let (arrival, flow) = (self.reach.arrival(target), &self.survey.flow);
        let (system, grammar) = (&*self.trial.system, self.trial.style.grammar());
        let is_useful = |ty| arrival.by_subtree(flow.port(ty, None)) != NEVER;
        let mut vertices = Vec::new();
        if system.missing_count() > 0 {
            let records = system.graph().records();
            vertices.extend(records.filter(|edge| is_useful(edge.ty())).map(|edge| edge.id()));
        } else {
            for ty in grammar.types().edge_types().filter(|&ty| is_useful(ty)) {
                vertices.extend(system.graph().edges_of(ty).map(|(edge, _)| edge));
                let refined = grammar.replacing(ty).iter().flat_map(|&id| system.refined_by(id));
                vertices.extend(refined.map(|(vertex, _)| vertex.id()));
            }
            vertices.sort_unstable();
        }
        vertices.into_iter().for_each(|id| _ = self.expect_first_steps(id, None, target, spent));
        Some(())
    }

    fn expect_first_steps(
        &mut self,
        at: VertexId,
        position: Option<usize>,
        target: Port,
        spent: u64,
    ) -> Option<()> {
        let (arrival, vertex) = (self.reach.arrival(target), self.trial.system.get(at)?);
        let port = self.survey.flow.port(vertex.ty(), position);
        for action in self.survey.actions(vertex).collect::<SmallVec<[_; 8]>>() {
            let rest = arrival.after(action, port);
            if rest != NEVER {
                self.expect_step(Move { action, at }, spent + rest);
            }
        }
        Some(())
    }

    fn source(&self, vertex: Vertex<'_>, position: usize) -> (VertexId, usize, Port) {
        (vertex.id(), position, self.survey.flow.port(vertex.ty(), Some(position)))
    }

    fn expect_sources(&mut self, sources: Sources, target: Port, spent: u64) {
        let arrival = self.reach.arrival(target);
        for (vertex, position, port) in sources {
            let event = Event::Source { vertex, position, target };
            self.expect_costing(event, spent, arrival.by_subtree(port));
        }
    }
}
