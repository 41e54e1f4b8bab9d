//! Reductions compiled for matching.
//!
//! A right side falls into *components*: edges that hang together through created nodes. A created node
//! has a known degree, so a component is found from any of its edges in constant time. Components meet only
//! at interface nodes, which may be hubs, and there they are joined by hashing.
//!
//! In `Pool(i, o) → app(i, s) cache(s, o) Pool(i, o)`, the `app` and the `cache` are one component,
//! held together by `s`, and the `Pool` is another. From a `cache`, the *search plan* hops through
//! `s`, whose degree must be two, to the `app`. Then it probes for a `Pool` under the key `(i, o)`.
//! This is a Rete network whose only memories are those of components.

use rustc_hash::FxHashMap;

use super::analysis::Borrowed;
use crate::parse::grammar::normal::{Atom, LabelId, Normal, Reduction, degree, renumber};

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// By label: the ways that an edge can be part of a component.
    pub(crate) anchors: Vec<Vec<Anchor>>,
    pub(crate) components: Vec<Component>,
    pub(crate) index_count: u32,
    /// The most variables and edges in any reduction.
    pub(crate) most_nodes: usize,
    pub(crate) most_edges: usize,
    /// The most tentacles on any created node.
    pub(crate) most_degree: u32,
    /// Some created node has more than two tentacles, or some node is borrowed, so nodes must list their edges.
    pub(crate) needs_lists: bool,
}

/// Variables below `arity` are interface nodes. Reductions share equal components.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) arity: usize,
    pub(crate) size: usize,
    /// The reductions that an occurrence may complete, best first.
    pub(crate) joins: Vec<Join>,
    /// Where an occurrence waits for the rest of a reduction.
    pub(crate) indexes: Vec<Index>,
}

/// The occurrences of one component, by the nodes of some of its variables.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub(crate) id: u32,
    pub(crate) key: Vec<u32>,
}

/// A walk over a component. The first hop takes the edge that it starts from.
#[derive(Clone, Debug)]
pub(crate) struct Anchor {
    pub(crate) component: usize,
    pub(crate) hops: Vec<Hop>,
}

#[derive(Clone, Debug)]
pub(crate) struct Hop {
    /// Which edge of the component this finds.
    pub(crate) edge: usize,
    pub(crate) label: LabelId,
    /// The created node to look on.
    pub(crate) via: usize,
    /// The edge that reached `via`, if `via` has just one more.
    pub(crate) only_other: Option<usize>,
    pub(crate) tentacles: Vec<Visit>,
}

/// What to do with one node of a candidate.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Visit {
    Compare(u32),
    Bind(u32),
    /// Binds a created node, which must have this degree.
    BindInner(u32, u32),
    /// Binds a node that must be the numeral with this index.
    BindNumeral(u32, u32),
}

impl Visit {
    #[inline]
    pub(crate) fn variable(self) -> usize {
        let (Self::Compare(variable)
        | Self::Bind(variable)
        | Self::BindInner(variable, _)
        | Self::BindNumeral(variable, _)) = self;
        variable as usize
    }
}

/// The components of a reduction in the order to find them. The first is the occurrence at hand.
#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub(crate) reduction: usize,
    pub(crate) probes: Vec<Probe>,
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub(crate) index: u32,
    /// For each interface variable of the component, in terms of the reduction's variables.
    pub(crate) nodes: Vec<Visit>,
    /// The reduction's number for each edge of the component.
    pub(crate) edges: Vec<u8>,
    /// It binds a variable, so its candidates are not all alike.
    pub(crate) binds: bool,
    /// A later probe reads such a variable.
    pub(crate) feeds: bool,
}

/// What makes two components equal: the numeral of each interface variable, if any, and the atoms.
type Pattern = (Vec<Option<u32>>, Vec<Atom>);

/// A component as part of one reduction.
struct Use {
    component: usize,
    nodes: Vec<u32>,
    edges: Vec<u8>,
}

impl Plan {
    pub(crate) fn new(normal: &Normal) -> Self {
        let mut plan = Self { anchors: vec![Vec::new(); normal.labels.len()], ..Self::default() };
        let mut known = FxHashMap::default();
        for (number, reduction) in normal.reductions.iter().enumerate() {
            plan.most_nodes = plan.most_nodes.max(reduction.node_count);
            plan.most_edges = plan.most_edges.max(reduction.edges.len());
            plan.needs_lists |= !reduction.borrowed.is_empty();
            let created = reduction.kept() as u32..reduction.node_count as u32;
            let degrees = created.map(|node| degree(&reduction.edges, node) as u32);
            plan.most_degree = degrees.fold(plan.most_degree, u32::max);
            let uses: Vec<Use> = components_of(reduction)
                .into_iter()
                .map(|edges| plan.share(reduction, edges, &mut known))
                .collect();
            for (first, this) in uses.iter().enumerate() {
                let is_twin =
                    |other: &Use| other.component == this.component && other.nodes == this.nodes;
                if !uses[..first].iter().any(is_twin) {
                    let probes = plan.probes(&uses, first);
                    plan.components[this.component].joins.push(Join { reduction: number, probes });
                }
            }
        }
        plan
    }

    fn share(
        &mut self,
        reduction: &Reduction,
        edges: Vec<u8>,
        known: &mut FxHashMap<Pattern, usize>,
    ) -> Use {
        let mut atoms: Vec<Atom> =
            edges.iter().map(|&edge| reduction.edges[usize::from(edge)].clone()).collect();
        let mut nodes = Vec::new();
        for &node in atoms.iter().flat_map(|atom| &atom.nodes) {
            if (node as usize) < reduction.kept() && !nodes.contains(&node) {
                nodes.push(node);
            }
        }
        renumber(&mut atoms, nodes.clone());
        let numeral = |&node: &u32| match reduction.borrowings().find(|&(at, _)| at == node) {
            Some((_, Borrowed::Numeral(index))) => Some(index),
            _ => None,
        };
        let component = *known
            .entry((nodes.iter().map(numeral).collect(), atoms))
            .or_insert_with_key(|(numerals, atoms)| self.add_component(numerals, atoms));
        Use { component, nodes, edges }
    }

    fn add_component(&mut self, numerals: &[Option<u32>], atoms: &[Atom]) -> usize {
        let (component, arity) = (self.components.len(), numerals.len());
        self.components.push(Component {
            arity,
            size: atoms.len(),
            joins: vec![],
            indexes: vec![],
        });
        for (first, atom) in atoms.iter().enumerate() {
            if !atoms[..first].contains(atom) {
                let mut hops = walk(atoms, arity, first);
                for visit in hops.iter_mut().flat_map(|hop| &mut hop.tentacles) {
                    if let Visit::Bind(node) = *visit
                        && let Some(numeral) = numerals[node as usize]
                    {
                        *visit = Visit::BindNumeral(node, numeral);
                    }
                }
                self.needs_lists |= hops[1..].iter().any(|hop| hop.only_other.is_none());
                self.anchors[atom.label as usize].push(Anchor { component, hops });
            }
        }
        component
    }

    /// Always goes on with the component that has the fewest nodes still unknown.
    fn probes(&mut self, uses: &[Use], first: usize) -> Vec<Probe> {
        let (mut waiting, mut bound): (Vec<&Use>, Vec<u32>) = (uses.iter().collect(), Vec::new());
        let (mut probes, mut next) = (Vec::new(), Some(first));
        while let Some(Use { component, nodes, edges }) = next.map(|at| waiting.remove(at)) {
            let is_new = |node: &u32| !bound.contains(node);
            let visit =
                |&node: &u32| if is_new(&node) { Visit::Bind(node) } else { Visit::Compare(node) };
            let key = (0..nodes.len() as u32).filter(|&at| !is_new(&nodes[at as usize])).collect();
            probes.push(Probe {
                index: if probes.is_empty() { 0 } else { self.index(*component, key) },
                nodes: nodes.iter().map(visit).collect(),
                edges: edges.clone(),
                binds: nodes.iter().any(is_new),
                feeds: waiting
                    .iter()
                    .flat_map(|w| &w.nodes)
                    .any(|n| is_new(n) && nodes.contains(n)),
            });
            bound.extend(nodes);
            next = (0..waiting.len()).min_by_key(|&at| {
                let known = waiting[at].nodes.iter().filter(|node| bound.contains(node)).count();
                (known == 0, waiting[at].nodes.len() - known)
            });
        }
        probes
    }

    fn index(&mut self, component: usize, key: Vec<u32>) -> u32 {
        let indexes = &mut self.components[component].indexes;
        indexes.iter().find(|index| index.key == key).map(|index| index.id).unwrap_or_else(|| {
            indexes.push(Index { id: self.index_count, key });
            self.index_count += 1;
            self.index_count - 1
        })
    }
}

/// The edges of each component.
fn components_of(reduction: &Reduction) -> Vec<Vec<u8>> {
    let atoms = &reduction.edges;
    let (mut components, mut taken) = (Vec::new(), vec![false; atoms.len()]);
    while let Some(first) = taken.iter().position(|&taken| !taken) {
        let mut edges: Vec<u8> =
            walk(atoms, reduction.kept(), first).iter().map(|hop| hop.edge as u8).collect();
        edges.sort_unstable();
        edges.iter().for_each(|&edge| taken[usize::from(edge)] = true);
        components.push(edges);
    }
    components
}

/// Visits the atoms that created nodes connect to the `first`.
fn walk(atoms: &[Atom], arity: usize, first: usize) -> Vec<Hop> {
    // Each variable that is bound so far, with the edge that bound it.
    let mut bound: Vec<(u32, usize)> = Vec::new();
    let mut hops: Vec<Hop> = Vec::new();
    let mut next = Some((first, 0, None));
    while let Some((edge, via, only_other)) = next {
        let tentacles = atoms[edge].nodes.iter().map(|&node| {
            if bound.iter().any(|&(known, _)| known == node) {
                return Visit::Compare(node);
            }
            bound.push((node, edge));
            if (node as usize) < arity {
                Visit::Bind(node)
            } else {
                Visit::BindInner(node, degree(atoms, node) as u32)
            }
        });
        let tentacles = tentacles.collect();
        hops.push(Hop { edge, label: atoms[edge].label, via, only_other, tentacles });
        let is_waiting = |edge: &usize| hops.iter().all(|hop| hop.edge != *edge);
        let inner = bound.iter().filter(|&&(node, _)| node as usize >= arity);
        let onward = inner.filter_map(|&(node, from)| {
            let edge =
                (0..atoms.len()).find(|at| atoms[*at].nodes.contains(&node) && is_waiting(at))?;
            Some((edge, node as usize, (degree(atoms, node) == 2).then_some(from)))
        });
        next = onward.min_by_key(|&(_, _, only_other)| only_other.is_none());
    }
    hops
}
