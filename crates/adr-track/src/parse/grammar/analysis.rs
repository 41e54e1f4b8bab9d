//! What holds of every derivation from one start type, worked out before any graph is seen.

use std::mem::replace;

use smallvec::SmallVec;

use crate::graph::{EdgeType, Mark, NodeType, Origin, Production};
use crate::logic::{Grammar, ProductionId};

/// A set of types, or of ports: a port is a type with one of its tentacles. Past 64, members share
/// bits, so a mask can only ever rule something out.
pub(crate) type Mask = u64;

/// The productions that the start type can reach, and what each type can derive.
#[derive(Clone, Debug)]
pub(crate) struct Analysis {
    pub(crate) start: EdgeType,
    /// By the index of the type.
    sorts: Vec<Sort>,
    /// In the order that a search from the start type meets them. Any lemmas come last.
    pub(crate) skeletons: Vec<Skeleton>,
    /// The production of each skeleton that is not a lemma.
    pub(crate) productions: Vec<ProductionId>,
    /// The numerals of the right sides, without repeats.
    pub(crate) numerals: Vec<i64>,
    /// The ports that can reach a node through a parameter or a numeral.
    pub(crate) borrowed_ports: Mask,
    /// The types of the nodes that a production can create and no edge below it need touch.
    pub(crate) spare_types: Vec<NodeType>,
    /// Whether a type that only ever stands for one other is reduced to it at once.
    pub(crate) is_eager: bool,
    /// One for each node that a production creates, without repeats.
    pub(crate) roles: Vec<Role>,
}

/// What a node of a right side can look like in the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Role {
    pub(crate) ports: Mask,
    /// The ports that can lie on it more than once.
    repeats: Mask,
    /// For the first few slots that must touch it, the ports that each can do that with.
    needs: [Mask; 4],
    least_degree: usize,
}

impl Role {
    #[inline]
    pub(crate) fn fits(self, ports: Mask, repeats: Mask, degree: usize) -> bool {
        ports & !self.ports == 0
            && repeats & !self.repeats == 0
            && degree >= self.least_degree
            && self.needs.iter().all(|need| ports & need != 0)
    }

    pub(crate) fn can_skip(self) -> bool {
        self.least_degree == 0
    }
}

/// An edge type.
#[derive(Clone, Debug)]
pub(crate) struct Sort {
    pub(crate) ty: EdgeType,
    /// Its productions, among [`Analysis::skeletons`].
    pub(crate) skeletons: Vec<usize>,
    /// The first step of a derivation of nothing.
    pub(crate) eraser: Option<usize>,
    /// The skeleton of each slot that it has.
    pub(crate) uses: Vec<usize>,
    pub(crate) in_fixed_slot: bool,
    /// What an edge of it can become, and what an edge that is never refined stays.
    refined: Yield,
    unrefined: Yield,
}

/// Bounds on the graphs that one edge can become.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Yield {
    pub(crate) types: Mask,
    /// For each tentacle, the ports that can come to lie on its node.
    pub(crate) ports: SmallVec<[Mask; 2]>,
    /// For each tentacle, those of them that can lie there more than once.
    repeats: SmallVec<[Mask; 2]>,
    /// For each tentacle, whether its node can end up untouched.
    pub(crate) can_skip: SmallVec<[bool; 8]>,
    /// `usize::MAX` if there is no bound.
    pub(crate) most_edges: usize,
}

/// A production without its names. Nodes are numbered as in the production.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Skeleton {
    pub(crate) left: EdgeType,
    pub(crate) body: Body,
}

/// A right side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Body {
    pub(crate) arity: usize,
    pub(crate) node_count: usize,
    pub(crate) slots: Vec<Slot>,
    /// The nodes past the interface that it does not create.
    pub(crate) borrowed: Vec<(usize, Borrowed)>,
}

/// A node that a production takes from its context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Borrowed {
    Parameter(NodeType),
    /// An index into [`Analysis::numerals`].
    Numeral(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    pub(crate) ty: EdgeType,
    pub(crate) nodes: SmallVec<[usize; 2]>,
    pub(crate) fixed: bool,
}

impl Body {
    pub(crate) fn borrows(&self, node: usize) -> bool {
        self.borrowed.iter().any(|&(borrowed, _)| borrowed == node)
    }

    /// Each tentacle on a node, as its slot and its position there.
    pub(crate) fn tentacles_on(&self, node: usize) -> impl Iterator<Item = (&Slot, usize)> {
        self.slots.iter().flat_map(move |slot| {
            let positions = (0..slot.nodes.len()).filter(move |&at| slot.nodes[at] == node);
            positions.map(move |position| (slot, position))
        })
    }
}

impl Analysis {
    pub(crate) fn new(grammar: &Grammar, start: EdgeType) -> Self {
        let mut ports = (0..Mask::BITS).cycle().map(|bit| 1 << bit);
        let sorts = grammar.types().edge_types().map(|ty| {
            let arity = grammar.types().tentacles(ty).len();
            let unrefined = Yield {
                types: 1 << (ty.index() as u32 % Mask::BITS),
                ports: ports.by_ref().take(arity).collect(),
                repeats: SmallVec::from_elem(0, arity),
                can_skip: SmallVec::from_elem(false, arity),
                most_edges: 1,
            };
            let (refined, (skeletons, uses)) = (unrefined.clone(), Default::default());
            Sort { ty, skeletons, eraser: None, uses, in_fixed_slot: false, refined, unrefined }
        });
        let mut analysis = Self {
            start,
            sorts: sorts.collect(),
            skeletons: Vec::new(),
            productions: Vec::new(),
            numerals: Vec::new(),
            borrowed_ports: 0,
            spare_types: Vec::new(),
            is_eager: false,
            roles: Vec::new(),
        };
        analysis.collect_skeletons(grammar);
        analysis.solve();
        analysis.spare_types = analysis.collect_spare_types(grammar);
        analysis
    }

    /// The same with further productions, which no derivation that is handed out may use.
    pub(crate) fn with_lemmas(&self, lemmas: &[Skeleton]) -> Self {
        let mut extended = Self { is_eager: true, ..self.clone() };
        lemmas.iter().for_each(|lemma| extended.add(lemma.clone()));
        extended.solve();
        extended
    }

    pub(crate) fn is_lemma(&self, skeleton: usize) -> bool {
        skeleton >= self.productions.len()
    }

    /// Whether some production takes a node from its context.
    pub(crate) fn is_contextual(&self) -> bool {
        self.skeletons.iter().any(|skeleton| !skeleton.body.borrowed.is_empty())
    }

    /// Whether the node on this tentacle of the start edge can end up untouched.
    pub(crate) fn start_can_skip(&self, position: usize) -> bool {
        self.sort(self.start).refined.can_skip[position]
    }

    pub(crate) fn sorts(&self) -> &[Sort] {
        &self.sorts
    }

    #[inline]
    pub(crate) fn sort(&self, ty: EdgeType) -> &Sort {
        &self.sorts[ty.index()]
    }

    /// The masks of one edge of this type, as it stands.
    #[inline]
    pub(crate) fn edge(&self, ty: EdgeType) -> &Yield {
        &self.sort(ty).unrefined
    }

    /// What the edge in a slot can become.
    #[inline]
    pub(crate) fn yield_of(&self, slot: &Slot) -> &Yield {
        if slot.fixed { self.edge(slot.ty) } else { &self.sort(slot.ty).refined }
    }

    /// The ports that can come to lie on each node of the start edge.
    pub(crate) fn start_ports(&self) -> &[Mask] {
        &self.sort(self.start).refined.ports
    }

    pub(crate) fn is_refinable(&self, slot: &Slot) -> bool {
        !slot.fixed && !self.sort(slot.ty).skeletons.is_empty()
    }

    pub(crate) fn is_erasable(&self, slot: &Slot) -> bool {
        !slot.fixed && self.sort(slot.ty).eraser.is_some()
    }

    /// What a node of a right side gets from the slots on it.
    pub(crate) fn role(&self, body: &Body, node: usize) -> Role {
        let mut role = Role { ports: 0, repeats: 0, needs: [Mask::MAX; 4], least_degree: 0 };
        for (slot, position) in body.tentacles_on(node) {
            let below = self.yield_of(slot);
            role.repeats |= below.repeats[position] | (role.ports & below.ports[position]);
            role.ports |= below.ports[position];
            if !below.can_skip[position] {
                role.needs
                    .iter_mut()
                    .skip(role.least_degree)
                    .take(1)
                    .for_each(|need| *need = below.ports[position]);
                role.least_degree += 1;
            }
        }
        role
    }

    fn collect_skeletons(&mut self, grammar: &Grammar) {
        let mut seen = vec![false; self.sorts.len()];
        seen[self.start.index()] = true;
        let (mut reached, mut next) = (vec![self.start], 0);
        while let Some(&left) = reached.get(next) {
            next += 1;
            for &id in grammar.replacing(left) {
                let Some(production) = grammar.production(id) else { continue };
                let body = self.body_of(production);
                let refinable = body.slots.iter().filter(|slot| !slot.fixed).map(|slot| slot.ty);
                reached.extend(refinable.filter(|ty| !replace(&mut seen[ty.index()], true)));
                self.productions.push(id);
                self.add(Skeleton { left, body });
            }
        }
    }

    fn body_of(&mut self, production: &Production) -> Body {
        let slots = production.right().iter().map(|slot| Slot {
            ty: slot.ty(),
            nodes: slot.nodes().into(),
            fixed: slot.mark() == Mark::Fixed,
        });
        let nodes = production.origins().zip(production.nodes()).enumerate();
        let borrowed = nodes.filter_map(|(node, (origin, (_, ty)))| match origin {
            Origin::Parameter(_) => Some((node, Borrowed::Parameter(ty))),
            Origin::Number(value) => {
                let known = self.numerals.iter().position(|&known| known == value);
                self.numerals.extend(known.is_none().then_some(value));
                Some((node, Borrowed::Numeral(known.unwrap_or(self.numerals.len() - 1) as u32)))
            }
            _ => None,
        });
        let (arity, node_count) = (production.arity(), production.nodes().len());
        Body { arity, node_count, slots: slots.collect(), borrowed: borrowed.collect() }
    }

    fn add(&mut self, skeleton: Skeleton) {
        for slot in &skeleton.body.slots {
            self.sorts[slot.ty.index()].uses.push(self.skeletons.len());
            self.sorts[slot.ty.index()].in_fixed_slot |= slot.fixed;
        }
        self.sorts[skeleton.left.index()].skeletons.push(self.skeletons.len());
        self.skeletons.push(skeleton);
    }

    /// Finds what each type can derive, as a fixed point, and from that the roles.
    fn solve(&mut self) {
        let mut types: Vec<EdgeType> = self.skeletons.iter().rev().map(|it| it.left).collect();
        types.dedup();
        types.iter().for_each(|ty| self.sorts[ty.index()].refined.most_edges = usize::MAX);
        while types.iter().filter(|&&ty| self.widen(ty)).count() > 0 {}

        let (mut roles, mut borrowed_ports) = (Vec::new(), 0);
        for Skeleton { body, .. } in &self.skeletons {
            for node in body.arity..body.node_count {
                let role = self.role(body, node);
                if body.borrows(node) { borrowed_ports |= role.ports } else { roles.push(role) }
            }
        }
        roles.sort_unstable();
        roles.dedup();
        (self.roles, self.borrowed_ports) = (roles, borrowed_ports);
    }

    /// One step towards the fixed point. Returns whether it learnt anything about `ty`.
    fn widen(&mut self, ty: EdgeType) -> bool {
        let sort = self.sort(ty);
        let (mut wider, mut eraser) = (sort.unrefined.clone(), sort.eraser);
        for &skeleton in &sort.skeletons {
            let body = &self.skeletons[skeleton].body;
            let yields = || body.slots.iter().map(|slot| self.yield_of(slot));
            wider.types |= yields().fold(0, |mask, below| mask | below.types);
            let edges = yields().fold(0, |sum, below| below.most_edges.saturating_add(sum));
            wider.most_edges = wider.most_edges.max(edges);
            for node in 0..body.arity {
                let role = self.role(body, node);
                wider.ports[node] |= role.ports;
                wider.repeats[node] |= role.repeats;
                wider.can_skip[node] |= role.can_skip();
            }
            eraser = eraser.or(body.slots.iter().all(|s| self.is_erasable(s)).then_some(skeleton));
        }
        let changed = wider != sort.refined || eraser != sort.eraser;
        let sort = &mut self.sorts[ty.index()];
        (sort.refined, sort.eraser) = (wider, eraser);
        changed
    }

    fn collect_spare_types(&self, grammar: &Grammar) -> Vec<NodeType> {
        let mut types = Vec::new();
        for (Skeleton { body, .. }, &id) in self.skeletons.iter().zip(&self.productions) {
            let spare = (body.arity..body.node_count)
                .filter(|&node| !body.borrows(node) && self.role(body, node).can_skip());
            types.extend(spare.filter_map(|node| grammar.production(id)?.node_type(node)));
        }
        types
    }
}
