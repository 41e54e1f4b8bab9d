//! The sites of a forest with their forms, and how far each has been looked into.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::{Placeholders, explore};
use super::forms::{Form, Reading, Repertoire, Shape, Symbol};
use super::interest::Interest;
use super::outline::Outlines;
use super::sites::{Cut, Part};
use crate::Limit;
use crate::graph::{EdgeType, NodeType};
use crate::logic::ground::Value;
use crate::logic::{Fact, Violation};
use crate::planner::{NEVER, Planner};
use crate::track::{Vertex, VertexId};

/// How many states of a shape are explored at first, besides a few for each vertex, and at most.
const FIRST_STATES: usize = 16;
const MOST_STATES: usize = 1 << 14;

/// A larger outline has too many subsets to list.
const FEW_ROWS: usize = 4;

/// A larger subtree never becomes one site.
const LARGEST_MERGER: u32 = 20_000;

/// How many ways to fill holes are listed at first, and at most. A small forest starts with fewer: as
/// many as if each vertex took a node of each other.
const FIRST_BREADTH: usize = 8_000;
const MOST_BREADTH: usize = 512_000;

pub(super) struct Catalogue {
    pub(super) interest: Interest,
    pub(super) outlines: Outlines,
    pub(super) cut: Cut,
    /// One for each site of the cut.
    pub(super) sites: Vec<Site>,
    /// For each type that an action takes, the nodes that some form creates.
    pub(super) offered: FxHashMap<NodeType, Vec<Value>>,
    pub(super) breadth: usize,
    /// The roots of the sites whose holes are filled before any other's.
    pub(super) urgent: FxHashSet<VertexId>,
    merged: FxHashSet<VertexId>,
    /// By shape, the forms and how many states they were given.
    repertoires: FxHashMap<Key, (Option<Rc<Repertoire>>, usize)>,
}

/// Where steps are priced or barred one by one, no two sites are alike.
type Key = (u128, Option<VertexId>);

pub(super) struct Site {
    pub(super) part: Part,
    pub(super) shape: Shape,
    pub(super) repertoire: Rc<Repertoire>,
    /// What a form that is not listed, and yet matters, costs at least, or `NEVER`.
    pub(super) frontier: u64,
    /// The key of the first node that it may create.
    pub(super) fresh: u32,
    key: Key,
}

impl Catalogue {
    pub(super) fn new(planner: &Planner<'_>) -> Self {
        let (style, system) = (planner.trial.style, &*planner.trial.system);
        let (cut, sites, offered, urgent, merged, repertoires) = Default::default();
        let (interest, outlines) =
            (Interest::new(style, system.graph()), Outlines::new(style, system));
        Self {
            interest,
            outlines,
            cut,
            sites,
            offered,
            breadth: FIRST_BREADTH.min((8 + system.vertex_count()).saturating_pow(2)),
            urgent,
            merged,
            repertoires,
        }
    }

    /// Cuts the forest, and explores each shape that is new or has been given more states.
    pub(super) fn survey(
        &mut self,
        planner: &mut Planner<'_>,
        violations: &[Violation],
    ) -> Result<(), Limit> {
        self.cut = Cut::new(planner, &self.merged);
        self.sites.clear();
        let options = planner.trial.options;
        let is_personal = options.policy.is_some() || !options.without.is_empty();
        planner.clock.work += planner.trial.system.vertex_count() as u64;
        Placeholders::with(planner, &self.interest, |planner, placeholders| {
            for &part in &self.cut.sites {
                let Some(root) = planner.trial.system.get(part.root) else { continue };
                let shape = Shape::of(root);
                let key = (shape.digest, is_personal.then_some(part.root));
                let budget = || FIRST_STATES + 4 * root.subtree().count();
                let (known, budget) =
                    self.repertoires.entry(key).or_insert_with(|| (None, budget()));
                let repertoire = match known {
                    Some(known) => Rc::clone(known),
                    None => Rc::new(explore(
                        planner,
                        (&self.interest, placeholders),
                        (part.root, &shape),
                        *budget,
                    )?),
                };
                *known = Some(Rc::clone(&repertoire));
                self.sites.push(Site {
                    part,
                    shape,
                    frontier: repertoire.frontier,
                    repertoire,
                    fresh: 0,
                    key,
                });
            }
            Ok(())
        })?;
        for site in self.sites.iter_mut().filter(|site| site.frontier != NEVER) {
            let Some(root) = planner.trial.system.get(site.part.root) else { continue };
            let outline = self.outlines.rows(
                planner.trial.style,
                root.system().graph(),
                root.ty(),
                root.nodes(),
            );
            if site.has_every_outcome(&self.interest, outline) {
                site.frontier = NEVER;
            }
        }
        self.number_fresh_nodes();
        if !self.interest.domains.is_empty() {
            self.find_urgent_sites(planner, violations);
        }
        Ok(())
    }

    fn number_fresh_nodes(&mut self) {
        let (mut next, mut offered) = (0, BTreeSet::new());
        for site in &mut self.sites {
            site.fresh = next;
            for form in &site.repertoire.forms {
                for &symbol in form.rows.iter().flat_map(|row| &row.nodes) {
                    if let Symbol::Made(index) = symbol {
                        next = next.max(site.fresh + index + 1);
                    }
                }
                offered.extend(form.made.iter().map(|it| it.0).zip(site.fresh..));
            }
        }
        self.offered = self.interest.domains.keys().map(|&ty| (ty, Vec::new())).collect();
        for (ty, key) in offered {
            self.offered.entry(ty).and_modify(|it| it.push(Value::Fresh(key)));
        }
    }

    /// Those with an edge that a violation rests on, or on a node that one waits for an edge at.
    fn find_urgent_sites(&mut self, planner: &Planner<'_>, violations: &[Violation]) {
        let (mut edges, mut nodes) = (FxHashSet::default(), FxHashSet::default());
        for fact in violations.iter().flat_map(|violation| planner.trial.support(violation)) {
            match fact {
                Fact::Present(edge) => _ = edges.insert(edge),
                Fact::NoMore { at, .. } => nodes.extend(at.map(|(_, node)| node)),
                Fact::Unmoved(_) => {}
            }
        }
        let is_urgent = |root: &Vertex<'_>| {
            root.nodes().iter().any(|it| nodes.contains(it))
                || root.subtree().any(|it| edges.contains(&it.id()))
        };
        let roots = self.sites.iter().filter_map(|site| planner.trial.system.get(site.part.root));
        self.urgent.extend(roots.filter(is_urgent).map(Vertex::id));
    }

    /// This and the next say whether the next survey or model will know more.
    pub(super) fn list_more_forms(&mut self, site: usize) -> bool {
        let Some((known, budget)) = self.repertoires.get_mut(&self.sites[site].key) else {
            return false;
        };
        if known.take_if(|it| it.is_cut_short && *budget < MOST_STATES).is_some() {
            *budget *= 4;
        }
        known.is_none()
    }

    pub(super) fn merge(&mut self, trunk: usize) -> bool {
        let trunk = &self.cut.trunks[trunk];
        trunk.size <= LARGEST_MERGER && self.merged.insert(trunk.part.root)
    }

    /// The next model also draws other fillings.
    pub(super) fn fill_more_holes(&mut self, sites: &[usize]) {
        self.urgent.extend(sites.iter().map(|&site| self.sites[site].part.root));
        self.breadth = (5 * self.breadth).min(MOST_BREADTH);
    }
}

impl Site {
    pub(super) fn reading<'r>(&'r self, holes: &'r [Value]) -> Reading<'r> {
        Reading { nodes: &self.shape.nodes, holes, fresh: self.fresh }
    }

    /// A link that can be bound and released for ever has endless forms, but to the invariants it is
    /// only bound or not. If each subset of the outline has a listed form, no other form matters.
    fn has_every_outcome(
        &self,
        interest: &Interest,
        mut outline: Vec<(EdgeType, Vec<Value>)>,
    ) -> bool {
        outline.retain(|row| interest.is_read(row.0));
        outline.sort_unstable();
        outline.dedup();
        let is_plain = |(ty, values): &(EdgeType, Vec<Value>)| {
            !interest.is_guarded(*ty) && values.iter().all(|value| value.is_known())
        };
        if interest.counts || outline.len() > FEW_ROWS || !outline.iter().all(is_plain) {
            return false;
        }
        let reading = self.reading(&[]);
        let is_free = |form: &&Form| {
            form.holes.is_empty()
                && form.trace.duties.is_empty()
                && form.price.cost <= self.frontier
        };
        let subsets = self.repertoire.forms.iter().filter(is_free).map(|form| {
            let has = |(ty, values): &(EdgeType, Vec<Value>)| {
                form.rows
                    .iter()
                    .any(|row| row.ty == *ty && reading.values(&row.nodes)[..] == values[..])
            };
            outline.iter().fold(0, |subset, row| subset << 1 | usize::from(has(row)))
        });
        subsets.collect::<FxHashSet<_>>().len() == 1 << outline.len()
    }
}
