//! One splice of a batch. It makes the choices that [`Surgery`](crate::surgery::Surgery) does, in
//! the same order, but records them in the overlay.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::overlay::{Name, Node, Overlay};
use super::recipe::{Recipe, Source};
use super::serials::Serials;
use crate::forest::Holder;
use crate::graph::{EdgeType, Mark, NodeId};
use crate::surgery::Survey;
use crate::template::Kind;
use crate::{System, Template, TrackError, VertexId};

/// Past this many recipes, all are forgotten.
const MOST_RECIPES: usize = 4096;

#[derive(Debug)]
pub(super) struct Splicer {
    /// The latest for each template, by its address.
    recipes: FxHashMap<usize, Recipe>,
    survey: Survey,
    state: State,
}

#[derive(Debug)]
struct State {
    edge_serials: Serials,
    node_serials: Serials,
    /// A node lives while it has a creator, or a root or an argument is on it. This counts those,
    /// for each node that has more than its creator.
    anchors: FxHashMap<NodeId, usize>,
    /// The cell of each doomed vertex, and of each of the template's parts.
    doomed: Vec<usize>,
    cells: Vec<usize>,
    /// For each of the template's inner nodes.
    nodes: Vec<Node>,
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
        let (recipes, survey, doomed, cells, nodes) = Default::default();
        Self {
            recipes,
            survey,
            state: State { edge_serials, node_serials, anchors, doomed, cells, nodes },
        }
    }

    pub(super) fn splice(
        &mut self,
        system: &System,
        overlay: &mut Overlay,
        at: VertexId,
        template: &Template,
        subtrees: &[VertexId],
    ) -> Result<VertexId, TrackError> {
        let Self { recipes, survey, state } = self;
        let top = state.check(system, overlay, at, template, subtrees)?;
        let key = Arc::as_ptr(&template.identity).addr();
        loop {
            if let Some(recipe) = recipes.get(&key)
                && recipe.fits(system, overlay, top, subtrees, &mut state.doomed)
            {
                return Ok(state.follow(system, overlay, top, template, recipe));
            }
            let Some(recipe) = Recipe::new(system, overlay, at, template, subtrees, survey) else {
                let name = name_of(system, overlay, top);
                return Err(TrackError::StraySubtree { vertex: at, name });
            };
            if recipes.len() == MOST_RECIPES {
                recipes.clear();
            }
            recipes.insert(key, recipe);
        }
    }
}

impl State {
    /// Returns the new root.
    #[inline(always)]
    fn follow(
        &mut self,
        system: &System,
        overlay: &mut Overlay,
        top: usize,
        template: &Template,
        recipe: &Recipe,
    ) -> VertexId {
        let (at, holder) = (overlay.cells[top].id, overlay.cells[top].holder);
        overlay.is_changed = true;
        self.choose_nodes(system, overlay, recipe);
        let is_heir = self.make_root(system, overlay, top, template);
        self.build(system, overlay, template, recipe);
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
        if !is_heir {
            hang(system, overlay, self.cells[0], holder, at);
        }
        overlay.cells[self.cells[0]].id
    }

    /// Finds the cells of the parts that move, and returns that of `at`.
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
        if self.cells.len() < template.parts.len() {
            self.cells.resize(template.parts.len(), 0);
        }
        for &(part, number) in &template.moves {
            let (subtree, sort) = (subtrees[number as usize], template.parts[part as usize].sort);
            self.cells[part as usize] = load_as(system, overlay, subtree, sort)?;
        }
        Ok(top)
    }

    /// Fresh nodes get their names before any old one's is freed.
    #[inline(always)]
    fn choose_nodes(&mut self, system: &System, overlay: &Overlay, recipe: &Recipe) {
        self.nodes.clear();
        for &source in &recipe.sources {
            self.nodes.push(match source {
                Source::Old((vertex, node)) => overlay.cells[self.doomed[vertex]].nodes[node],
                Source::Number(value) => Node::Number(value),
                Source::Fresh => {
                    Node::Fresh(self.node_serials.take(|it| system.graph.next_node_serial(it)))
                }
            });
        }
        for &(vertex, node) in &recipe.dropped {
            self.let_go(system, overlay.cells[self.doomed[vertex]].nodes[node]);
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
    fn build(
        &mut self,
        system: &System,
        overlay: &mut Overlay,
        template: &Template,
        recipe: &Recipe,
    ) {
        let mut next_node = 0;
        for (index, part) in template.parts.iter().enumerate() {
            if let Kind::New { ty, mark, production } = part.kind {
                if index > 0 {
                    self.cells[index] = overlay.add(ty, mark, self.generated(system));
                }
                let cell = &mut overlay.cells[self.cells[index]];
                (cell.production, cell.is_present) = (production, production.is_none());
                cell.children.clear();
                cell.nodes.clear();
                for _ in 0..recipe.node_counts[index] {
                    cell.nodes.push(self.nodes[next_node]);
                    next_node += 1;
                }
            }
            let Some((parent, _)) = part.parent else { continue };
            let (child, parent) = (self.cells[index], self.cells[parent as usize]);
            let (id, ty) = (overlay.cells[child].id, overlay.cells[child].ty);
            overlay.cells[parent].children.push(id);
            overlay.cells[child].holder = Holder::Parent(overlay.cells[parent].id);
            note_fit(overlay, part.sort, ty);
        }
        debug_assert_eq!(next_node, self.nodes.len(), "each inner node belongs to one part");
    }

    /// Frees the name of a node, if the doomed vertex was the last to hold it.
    #[inline(always)]
    fn let_go(&mut self, system: &System, node: Node) {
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
