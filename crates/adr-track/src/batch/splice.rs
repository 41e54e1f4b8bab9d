//! One splice of a batch. It makes the choices that [`Surgery`](crate::surgery::Surgery) does, in
//! the same order, but records them in the overlay.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::overlay::{Name, Node, Overlay};
use super::serials::Serials;
use crate::forest::Holder;
use crate::graph::{EdgeType, Mark, NodeId, Origin};
use crate::surgery::Survey;
use crate::template::{Inner, Kind};
use crate::{System, Template, TrackError, VertexId};

#[derive(Debug)]
pub(super) struct Splicer {
    edge_serials: Serials,
    node_serials: Serials,
    /// A node lives while it has a creator, or a root or an argument is on it. This counts those,
    /// for each node that has more than its creator.
    anchors: FxHashMap<NodeId, usize>,
    survey: Survey,
    /// The cell of each doomed vertex, and their nodes as the survey numbers them.
    doomed: Vec<usize>,
    old_nodes: Vec<(Node, Origin)>,
    /// For each of the template's inner nodes, and each of its parts.
    nodes: Vec<Option<Node>>,
    cells: Vec<usize>,
}

impl Splicer {
    pub(super) fn new(system: &System) -> Self {
        let takers = system.grammar.iter().filter(|(_, it)| it.production().parameters().len() > 0);
        let arguments =
            takers.flat_map(|(id, _)| system.refined_by(id)).flat_map(|it| it.0.arguments());
        let mut anchors = FxHashMap::default();
        for node in system.roots().flat_map(|root| root.nodes()).copied().chain(arguments) {
            *anchors.entry(node).or_insert_with(|| usize::from(system.creator(node).is_some())) +=
                1;
        }
        let edge_serials = Serials::new(system.graph.next_edge_serial(0));
        let node_serials = Serials::new(system.graph.next_node_serial(0));
        let (survey, doomed, old_nodes, nodes, cells) = Default::default();
        Self { edge_serials, node_serials, anchors, survey, doomed, old_nodes, nodes, cells }
    }

    pub(super) fn splice(
        &mut self,
        system: &System,
        overlay: &mut Overlay,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
    ) -> Result<VertexId, TrackError> {
        let top = self.check(system, overlay, at, template, subtrees)?;
        let holder = overlay.cells[top].holder;
        self.take_apart(system, overlay);
        self.choose_nodes(system, template);
        let is_heir = self.make_root(system, overlay, top, template);
        self.build(system, overlay, template);
        // A new root has taken the name of the first doomed vertex, and an heir also its cell.
        let inherits = matches!(template.parts[0].kind, Kind::New { .. });
        for (number, &cell) in self.doomed.iter().enumerate().skip(usize::from(is_heir)) {
            self.edge_serials.release(match overlay.cells[cell].name {
                _ if number == 0 && inherits => None,
                Name::Of(vertex) => system.graph.edge_name(vertex).serial(),
                Name::Serial(serial) => Some(serial),
            });
            overlay.remove(cell);
        }
        self.let_nodes_go(system);
        if !is_heir {
            hang(system, overlay, self.cells[0], holder, at);
        }
        Ok(overlay.cells[self.cells[0]].id)
    }

    /// Surveys the old subtree, finds the cells of the parts that move, and returns that of `at`.
    #[inline(always)]
    fn check(
        &mut self,
        system: &System,
        overlay: &mut Overlay,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
    ) -> Result<usize, TrackError> {
        let (expected, found) = (template.subtree_count, subtrees.len());
        if !Arc::ptr_eq(&template.grammar, &system.grammar) {
            return Err(TrackError::ForeignTemplate);
        } else if !template.suits_a_batch() {
            return Err(TrackError::NeedsTheGraph);
        } else if found < expected {
            return Err(TrackError::SubtreeCount { expected, found });
        }
        let top = load_as(system, overlay, at, template.parts[0].sort)?;
        self.cells.resize(template.parts.len(), 0);
        for &(part, number) in &template.moves {
            let (subtree, sort) = (subtrees[number as usize], template.parts[part as usize].sort);
            self.cells[part as usize] = load_as(system, overlay, subtree, sort)?;
        }
        let refinement = |vertex| overlay.refinement(&system.forest, vertex);
        if !self.survey.walk(&system.grammar, refinement, at, template, subtrees) {
            return Err(TrackError::StraySubtree {
                vertex: at,
                name: name_of(system, overlay, top),
            });
        }
        Ok(top)
    }

    #[inline(always)]
    fn take_apart(&mut self, system: &System, overlay: &mut Overlay) {
        self.doomed.clear();
        self.old_nodes.clear();
        for &vertex in &self.survey.doomed {
            let number = overlay.open(system, vertex);
            self.doomed.push(number);
            let cell = &overlay.cells[number];
            let Some(production) = cell.production.and_then(|id| system.grammar.production(id))
            else {
                continue;
            };
            for (at, &node) in (production.arity()..).zip(&cell.nodes) {
                self.old_nodes.push((node, production.origin(at).unwrap_or(Origin::Created)));
            }
        }
    }

    #[inline(always)]
    fn choose_nodes(&mut self, system: &System, template: &Template) {
        self.nodes.clear();
        self.nodes.extend(template.inner.iter().map(|inner| match *inner {
            Inner::Number(value) => Some(Node::Number(value)),
            _ => None,
        }));
        for (moved, &(part, _)) in template.moves.iter().enumerate() {
            let tentacles = template.nodes_of(&template.parts[part as usize]).iter().enumerate();
            for (position, &new) in tentacles {
                if let Some(inner) = (new as usize).checked_sub(template.arity)
                    && self.nodes[inner].is_none()
                    && let Some(old) = self.survey.take_over(moved, position)
                {
                    self.nodes[inner] = Some(self.old_nodes[old].0);
                }
            }
        }
        for node in self.nodes.iter_mut().filter(|node| node.is_none()) {
            *node =
                Some(Node::Fresh(self.node_serials.take(|it| system.graph.next_node_serial(it))));
        }
    }

    /// Finds the cell of the new root, and says whether that is the old root's.
    #[inline(always)]
    fn make_root(
        &mut self,
        system: &System,
        overlay: &mut Overlay,
        top: usize,
        template: &Template,
    ) -> bool {
        let Kind::New { ty, mark, production } = template.parts[0].kind else { return false };
        let (old, is_doomed) = (&overlay.cells[top], !self.doomed.is_empty());
        let is_heir = is_doomed
            && production.is_some()
            && (old.ty, old.is_present, old.mark) == (ty, false, Mark::Replaceable);
        self.cells[0] = if is_heir {
            top
        } else {
            let name = if is_doomed { old.name } else { self.generated(system) };
            overlay.add(ty, mark, name)
        };
        is_heir
    }

    #[inline(always)]
    fn generated(&mut self, system: &System) -> Name {
        Name::Serial(self.edge_serials.take(|serial| system.graph.next_edge_serial(serial)))
    }

    /// Parts come in pre-order, so each parent gets its children from left to right.
    #[inline(always)]
    fn build(&mut self, system: &System, overlay: &mut Overlay, template: &Template) {
        let mut nodes = self.nodes.len();
        for (index, part) in template.parts.iter().enumerate() {
            if let Kind::New { ty, mark, production } = part.kind {
                if index > 0 {
                    self.cells[index] = overlay.add(ty, mark, self.generated(system));
                }
                let cell = &mut overlay.cells[self.cells[index]];
                (cell.production, cell.is_present) = (production, production.is_none());
                cell.children.clear();
                cell.nodes.clear();
                let known = production.and_then(|id| system.grammar.production(id));
                for _ in 0..known.map_or(0, |it| it.nodes().len() - it.arity()) {
                    cell.nodes.push(self.nodes[self.nodes.len() - nodes].unwrap_or(Node::Fresh(0)));
                    nodes -= 1;
                }
            }
            let Some((parent, _)) = part.parent else { continue };
            let (child, parent) = (self.cells[index], self.cells[parent as usize]);
            let (id, ty) = (overlay.cells[child].id, overlay.cells[child].ty);
            overlay.cells[parent].children.push(id);
            overlay.cells[child].holder = Holder::Parent(overlay.cells[parent].id);
            note_fit(overlay, part.sort, ty);
        }
        debug_assert_eq!(nodes, 0, "each inner node belongs to one part");
    }

    /// Frees the name of each node that the doomed vertices were the last to hold.
    #[inline(always)]
    fn let_nodes_go(&mut self, system: &System) {
        for (number, &(node, origin)) in self.old_nodes.iter().enumerate() {
            if self.survey.is_taken(number) || matches!(origin, Origin::Number(_)) {
                continue;
            }
            self.node_serials.release(match node {
                Node::Old(node) => {
                    let anchors = self.anchors.get_mut(&node).map_or(0, |anchors| {
                        *anchors -= 1;
                        *anchors
                    });
                    let dies = anchors == 0 && !system.graph.is_pinned(node);
                    system.graph.node_name(node).serial().filter(|_| dies)
                }
                Node::Fresh(serial) => Some(serial),
                Node::Number(_) => None,
            });
        }
    }
}

/// Puts the vertex of a cell where `old` hung.
fn hang(system: &System, overlay: &mut Overlay, cell: usize, holder: Holder, old: VertexId) {
    overlay.cells[cell].holder = holder;
    let (id, ty) = (overlay.cells[cell].id, overlay.cells[cell].ty);
    match holder {
        Holder::Root(place) => drop(overlay.roots.insert(place, id)),
        Holder::Parent(parent) => {
            let parent = overlay.open(system, parent);
            let parent = &mut overlay.cells[parent];
            let slot = parent.children.iter().position(|&child| child == old).unwrap_or(0);
            parent.children[slot] = id;
            if let Some(above) = parent.production.and_then(|id| system.grammar.production(id)) {
                note_fit(overlay, above.right()[slot].ty(), ty);
            }
        }
    }
}

#[inline(always)]
fn note_fit(overlay: &mut Overlay, sort: EdgeType, ty: EdgeType) {
    if sort != ty && !overlay.misfits.contains(&(sort, ty)) {
        overlay.misfits.push((sort, ty));
    }
}

/// The cell of a vertex that must be able to stand for `sort`.
#[inline(always)]
fn load_as(
    system: &System,
    overlay: &mut Overlay,
    vertex: VertexId,
    sort: EdgeType,
) -> Result<usize, TrackError> {
    let Some(cell) = overlay.load(system, vertex) else {
        return Err(TrackError::StaleVertex(vertex));
    };
    let (types, ty) = (system.grammar.types(), overlay.cells[cell].ty);
    if ty == sort || types.compatible(ty, sort) {
        return Ok(cell);
    }
    let [expected, found] = [sort, ty].map(|ty| types.edge_type_name(ty).into());
    Err(TrackError::Misfit { vertex, name: name_of(system, overlay, cell), expected, found })
}

#[cold]
fn name_of(system: &System, overlay: &Overlay, cell: usize) -> String {
    match overlay.cells[cell].name {
        Name::Of(vertex) => system.graph.edge_name(vertex).to_string(),
        Name::Serial(serial) => format!("_{serial}"),
    }
}
