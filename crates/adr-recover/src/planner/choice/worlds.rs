//! From the choices of each site to the edges that there then are: at the end, and at any time.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::catalogue::Catalogue;
use super::forms::{Form, Reading, Row};
use super::interest::Interest;
use crate::Style;
use crate::graph::{EdgeId, EdgeType, Graph};
use crate::logic::ground::{Circuit, Literal, Presence, Value, World};
use crate::planner::NEVER;
use crate::track::{System, Vertex};

type Values = SmallVec<[Value; 3]>;

/// The invariants are read on `end`. A guard is read on `ever`, where an edge may be there if it
/// is at any time, and must be if it always is.
#[derive(Default)]
pub(super) struct Worlds {
    pub(super) end: World,
    pub(super) ever: World,
}

/// The edges of one site, each with the choices that have it. Parallel twins are numbered.
#[derive(Default)]
pub(super) struct Tally {
    at_the_end: IndexMap<(EdgeType, Values, usize), Vec<Literal>, FxBuildHasher>,
    at_some_time: IndexMap<(EdgeType, Values), Vec<Literal>, FxBuildHasher>,
    /// For each edge of the first form, the choices that lose it.
    lost: Vec<Vec<Literal>>,
}

impl Tally {
    /// The first form of the site must come first.
    pub(super) fn add(
        &mut self,
        interest: &Interest,
        form: &Form,
        reading: &Reading<'_>,
        choice: Literal,
    ) {
        let is_first = form.state == 0;
        for Row { ty, nodes } in
            form.rows.iter().filter(|row| interest.at_the_end.contains(&row.ty))
        {
            let mut key = (*ty, reading.values(nodes), 0);
            while self.at_the_end.get(&key).is_some_and(|it| it.last() == Some(&choice)) {
                key.2 += 1;
            }
            self.at_the_end.entry(key).or_default().push(choice);
        }
        let rows = form.rows.iter().chain(&form.trace.seen).filter(|_| !is_first);
        for Row { ty, nodes } in rows.filter(|row| interest.gains.contains(&row.ty)) {
            self.at_some_time.entry((*ty, vague(reading.values(nodes)))).or_default().push(choice);
        }
        self.lost.resize(if is_first { form.rows.len() } else { self.lost.len() }, Vec::new());
        form.trace.lost.iter().for_each(|&row| self.lost[row].push(choice));
    }

    /// A choice that may lose anything.
    pub(super) fn add_unknown(&mut self, choice: Literal) {
        self.lost.iter_mut().for_each(|choices| choices.push(choice));
    }
}

/// A guard's new nodes have no keys, since they are from different times.
fn vague(mut values: Values) -> Values {
    values
        .iter_mut()
        .filter(|it| matches!(it, Value::Fresh(_)))
        .for_each(|it| *it = Value::Newcomer);
    values
}

impl Worlds {
    pub(super) fn new(interest: &Interest) -> Self {
        let mut worlds = Self::default();
        if interest.has_negatives {
            worlds.end.allow_negatives();
            worlds.ever.allow_negatives();
        }
        worlds
    }

    /// An edge of the graph that stays unless `goes` is true.
    pub(super) fn add_edge(&mut self, interest: &Interest, leaf: Vertex<'_>, goes: Literal) {
        if interest.is_read(leaf.ty()) {
            let graph = leaf.system().graph();
            let values: Values = leaf.nodes().iter().map(|&node| Value::of(graph, node)).collect();
            if interest.at_the_end.contains(&leaf.ty()) {
                self.end.add_as(Some(leaf.id()), leaf.ty(), &values, Presence::exactly(!goes));
            }
            if interest.is_guarded(leaf.ty()) {
                self.ever.add(leaf.ty(), &values, Presence::between(!goes, Literal::TRUE));
            }
        }
    }

    /// `choices` are all those of the site. If `is_covered`, a step above it has made them moot.
    pub(super) fn add_site(
        &mut self,
        (interest, circuit): (&Interest, &mut Circuit),
        root: Vertex<'_>,
        tally: Tally,
        choices: &[Literal],
        is_covered: Literal,
    ) {
        let (graph, leaves) =
            (root.system().graph(), || root.subtree().filter(|it| it.is_present()));
        let mut own = leaves().filter(|it| interest.at_the_end.contains(&it.ty())).map(Vertex::id);
        for ((ty, values, _), having) in tally.at_the_end {
            let chosen = one_of(circuit, &having, choices);
            let edge: Option<EdgeId> = own.next();
            self.end.add_as(
                edge,
                ty,
                &values,
                Presence::exactly(circuit.all([chosen, !is_covered])),
            );
        }
        for (leaf, losing) in leaves().filter(|it| interest.is_read(it.ty())).zip(tally.lost) {
            if interest.is_guarded(leaf.ty()) {
                let goes = [one_of(circuit, &losing, choices), is_covered];
                let values: Values =
                    leaf.nodes().iter().map(|&node| Value::of(graph, node)).collect();
                self.ever.add(
                    leaf.ty(),
                    &values,
                    Presence::between(!circuit.any(goes), Literal::TRUE),
                );
            }
        }
        for ((ty, values), mut having) in tally.at_some_time {
            having.dedup();
            self.ever.add(
                ty,
                &values,
                Presence::several(Literal::FALSE, one_of(circuit, &having, choices)),
            );
        }
    }
}

/// That one of `some` of a site's choices is made, in the shorter of two ways. Both lists are sorted.
fn one_of(circuit: &mut Circuit, some: &[Literal], all: &[Literal]) -> Literal {
    if 2 * some.len() <= all.len() {
        return circuit.any(some.iter().copied());
    }
    !circuit.any(all.iter().copied().filter(|it| some.binary_search(it).is_err()))
}

/// For guards and demands, before any choice is made: whatever could ever be there may be, and only
/// what no step can reach must be.
pub(super) fn possibilities(catalogue: &mut Catalogue, style: &Style, system: &System) -> World {
    let Catalogue { interest, outlines, cut, sites, .. } = catalogue;
    let (graph, mut world): (&Graph, _) = (system.graph(), Worlds::new(interest).ever);
    if interest.guards.is_empty() && interest.demanded.is_empty() {
        return world;
    }
    let may_help = |ty: &EdgeType| interest.gains.contains(ty) || interest.demanded.contains(ty);
    let mut add = |leaf: Vertex<'_>, can_go: bool| {
        if interest.is_guarded(leaf.ty()) || may_help(&leaf.ty()) {
            let values: Values = leaf.nodes().iter().map(|&node| Value::of(graph, node)).collect();
            world.add(
                leaf.ty(),
                &values,
                Presence::between(Literal::constant(!can_go), Literal::TRUE),
            );
        }
    };
    let mut can_change: Vec<bool> = Vec::new();
    for trunk in &cut.trunks {
        can_change.push(trunk.cost != NEVER || trunk.part.trunk.is_some_and(|it| can_change[it]));
    }
    for part in &cut.inert {
        let can_go = part.trunk.is_some_and(|it| can_change[it]);
        system.get(part.root).into_iter().for_each(|leaf| add(leaf, can_go));
    }
    let roots = || sites.iter().filter_map(|site| system.get(site.part.root));
    roots().flat_map(Vertex::subtree).filter(|it| it.is_present()).for_each(|leaf| add(leaf, true));
    let maybe = Presence::several(Literal::FALSE, Literal::TRUE);
    for site in sites.iter() {
        let reading = site.reading(&[]);
        let rows = site
            .repertoire
            .forms
            .iter()
            .skip(1)
            .flat_map(|form| form.rows.iter().chain(&form.trace.seen));
        for row in rows.filter(|row| may_help(&row.ty)) {
            world.add(row.ty, &vague(reading.values(&row.nodes)), maybe);
        }
    }
    let unlisted = sites.iter().filter(|it| it.frontier != NEVER).map(|it| it.part);
    let trunks = cut.trunks.iter().filter(|it| it.cost != NEVER).map(|it| it.part);
    for root in unlisted.chain(trunks).filter_map(|part| system.get(part.root)) {
        let rows = outlines.rows(style, graph, root.ty(), root.nodes()).into_iter();
        rows.filter(|row| may_help(&row.0)).for_each(|(ty, values)| world.add(ty, &values, maybe));
    }
    world
}
