//! What a template does to a subtree of one shape, worked out once.
//!
//! Which nodes are taken over, and which are let go, depends only on the productions that a splice
//! dooms and on where the moved subtrees hang from them. A rule meets the same shape every time, unless
//! it deletes a subtree. So the next splice only checks the shape, and follows the recipe.

use std::sync::Arc;

use super::overlay::Overlay;
use crate::graph::Origin;
use crate::logic::ProductionId;
use crate::surgery::Survey;
use crate::template::{Inner, Kind};
use crate::{System, Template, VertexId};

#[derive(Debug)]
pub(super) struct Recipe {
    /// Keeps the template's address from being used again.
    _template: Arc<()>,
    /// The production of each doomed vertex, breadth first.
    doomed: Vec<Option<ProductionId>>,
    /// For the top, and then for each child of those: the subtree that it is, unless it is doomed.
    kept: Vec<Option<u32>>,
    /// For each of the template's inner nodes.
    pub(super) sources: Vec<Source>,
    /// The nodes that the doomed vertices hold and nothing takes over.
    pub(super) dropped: Vec<OldNode>,
    /// For each of the template's parts, how many of the inner nodes are its own.
    pub(super) node_counts: Vec<usize>,
}

/// A doomed vertex, and one of its production's nodes past the interface.
pub(super) type OldNode = (usize, usize);

#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Old(OldNode),
    Fresh,
    Number(i64),
}

impl Recipe {
    /// `None` unless the subtrees that move lie apart, at or below `at`.
    pub(super) fn new(
        system: &System,
        overlay: &Overlay,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
        survey: &mut Survey,
    ) -> Option<Self> {
        let refinement = |vertex| overlay.refinement(&system.forest, vertex);
        survey.walk(&system.grammar, refinement, at, template, subtrees).then_some(())?;
        let moved = template.moves.iter().map(|&(_, number)| (subtrees[number as usize], number));
        let moved: rustc_hash::FxHashMap<VertexId, u32> = moved.collect();
        let (mut doomed, mut kept) = (Vec::new(), vec![moved.get(&at).copied()]);
        let mut old_nodes = Vec::new();
        for (number, &vertex) in survey.doomed.iter().enumerate() {
            let (id, children) = refinement(vertex).unzip();
            doomed.push(id);
            kept.extend(children.into_iter().flatten().map(|child| moved.get(child).copied()));
            if let Some(production) = id.and_then(|id| system.grammar.production(id)) {
                let own = production.origins().skip(production.arity()).enumerate();
                old_nodes.extend(own.map(|(node, origin)| ((number, node), origin)));
            }
        }

        let source = |inner: &Inner| match *inner {
            Inner::Number(value) => Source::Number(value),
            _ => Source::Fresh,
        };
        let mut sources: Vec<Source> = template.inner.iter().map(source).collect();
        for (moved, &(part, _)) in template.moves.iter().enumerate() {
            for (position, &new) in
                template.nodes_of(&template.parts[part as usize]).iter().enumerate()
            {
                if let Some(inner) = (new as usize).checked_sub(template.arity)
                    && matches!(sources[inner], Source::Fresh)
                    && let Some(old) = survey.take_over(moved, position)
                {
                    sources[inner] = Source::Old(old_nodes[old].0);
                }
            }
        }
        let dropped = old_nodes.iter().enumerate().filter_map(|(number, &(node, origin))| {
            (!survey.is_taken(number) && !matches!(origin, Origin::Number(_))).then_some(node)
        });
        let node_counts = template.parts.iter().map(|part| match part.kind {
            Kind::New { production: Some(id), .. } => {
                system.grammar.production(id).map_or(0, |it| it.nodes().len() - it.arity())
            }
            _ => 0,
        });
        let (dropped, node_counts) = (dropped.collect(), node_counts.collect());
        Some(Self {
            _template: Arc::clone(&template.identity),
            doomed,
            kept,
            sources,
            dropped,
            node_counts,
        })
    }

    /// Whether the subtree at the vertex of the `top` cell has its shape. If so, `cells` become
    /// those of the doomed vertices.
    #[inline(always)]
    pub(super) fn fits(
        &self,
        system: &System,
        overlay: &mut Overlay,
        top: usize,
        subtrees: &[VertexId],
        cells: &mut Vec<usize>,
    ) -> bool {
        cells.clear();
        let at = overlay.cells[top].id;
        if let Some(number) = self.kept[0] {
            return subtrees[number as usize] == at;
        }
        cells.push(overlay.open(system, at));
        let mut kept = self.kept[1..].iter();
        for (next, &production) in self.doomed.iter().enumerate() {
            let cell = cells[next];
            if overlay.cells[cell].production != production {
                return false;
            }
            for (slot, kept) in (0..overlay.cells[cell].children.len()).zip(kept.by_ref()) {
                let child = overlay.cells[cell].children[slot];
                match *kept {
                    Some(number) if subtrees[number as usize] != child => return false,
                    Some(_) => {}
                    None => cells.push(overlay.open(system, child)),
                }
            }
        }
        true
    }
}
