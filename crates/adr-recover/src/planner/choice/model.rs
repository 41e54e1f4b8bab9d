//! The choices of every site, and the invariants and guards over them, as one problem.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::catalogue::Catalogue;
use super::covers::Covers;
use super::menus::{Meaning, Menu, Purpose, ROWS_PER_WORK, menus};
use super::worlds::{Tally, Worlds};
use crate::logic::LogicError;
use crate::logic::ground::{Grounder, Instance, Literal, Presence, Value};
use crate::planner::solver::{Price, Problem, Tag};
use crate::planner::{NEVER, Planner};
use crate::track::{Vertex, VertexId};
use crate::{Action, Limit};

/// With more unlisted fillings than this, a model leaves them out, and gives no bound.
const MOST_UNFILLED: usize = 500;

/// In a search for a partial plan, leaving a violation costs as much as so many of the dearest choice.
const RELUCTANCE: u64 = 16;

/// What a requirement is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Label {
    Invariant(Instance),
    Guard(Action),
    Consistency,
}

pub(super) struct Model {
    pub(super) problem: Problem,
    /// One for each choice.
    pub(super) meanings: Vec<Meaning>,
    /// By the index of a tag. Its family is the position of an invariant, or one past them all.
    pub(super) labels: IndexSet<Label, FxBuildHasher>,
    worlds: Worlds,
    /// Whether every plan has a solution that costs no more, so that its bounds hold.
    pub(super) is_relaxation: bool,
    purpose: Purpose,
}

impl Model {
    pub(super) fn new(
        planner: &mut Planner<'_>,
        catalogue: &mut Catalogue,
        purpose: Purpose,
    ) -> Result<Self, Limit> {
        let mut menus = menus(planner, catalogue, purpose)?;
        // Letting thousands of sites go anywhere makes every instance of every invariant matter.
        let is_unfilled =
            |it: &(Price, Meaning)| matches!(it.1, Meaning::Unfilled { is_complete: false, .. });
        let unfilled = menus.iter().flatten().filter(|it| is_unfilled(it)).count();
        let is_relaxation =
            purpose == Purpose::Bound || (unfilled <= MOST_UNFILLED && purpose != Purpose::Partial);
        if !is_relaxation {
            menus.iter_mut().for_each(|menu| menu.retain(|it| !is_unfilled(it)));
        }
        let (problem, meanings, labels) = Default::default();
        let mut model = Self {
            problem,
            meanings,
            labels,
            worlds: Worlds::new(&catalogue.interest),
            is_relaxation,
            purpose,
        };
        let covers = model.add_trunks(planner, catalogue);
        for part in &catalogue.cut.inert {
            let leaf = planner.trial.system.get(part.root).into_iter();
            leaf.for_each(|leaf| {
                model.worlds.add_edge(&catalogue.interest, leaf, covers.of(part.trunk))
            });
        }
        for (site, menu) in menus.into_iter().enumerate() {
            planner.clock.work += menu.len() as u64;
            model.add_site(
                planner,
                catalogue,
                site,
                menu,
                covers.of(catalogue.sites[site].part.trunk),
            );
        }
        model.require_makers(planner, catalogue);
        model.require_guards(planner, catalogue).map_err(|_| Limit::Time)?;
        let defaults = catalogue.interest.has_path.then(|| model.problem.defaults());
        model.require_invariants(planner, defaults.as_deref(), true)?;
        model.problem.merge_switches();
        model.problem.merge_cliques(&mut planner.clock)?;
        Ok(model)
    }

    fn add_trunks(&mut self, planner: &Planner<'_>, catalogue: &mut Catalogue) -> Covers {
        let mut covers = Covers::default();
        for index in 0..catalogue.cut.trunks.len() {
            let (part, cost) = (catalogue.cut.trunks[index].part, catalogue.cut.trunks[index].cost);
            let mut is_touched = Literal::FALSE;
            if cost != NEVER {
                is_touched = self.add_switch(cost, Meaning::Trunk(index));
                self.add_outline(planner, catalogue, part.root, is_touched);
            }
            covers.push(&mut self.problem.circuit, part.trunk, is_touched);
        }
        covers
    }

    /// A site of its own for one choice.
    fn add_switch(&mut self, cost: u64, meaning: Meaning) -> Literal {
        let choices =
            self.problem.add_site([0, cost].map(|cost| Price { cost, removed: 0 }).into_iter());
        self.meanings.extend([Meaning::Nothing, meaning]);
        self.problem.literal(choices.start + 1)
    }

    /// If `is_chosen`, the subtree may have any edges of its outline. It cannot both have a certain
    /// one and lack it, so each of those is a choice.
    fn add_outline(
        &mut self,
        planner: &Planner<'_>,
        catalogue: &mut Catalogue,
        root: VertexId,
        is_chosen: Literal,
    ) {
        let (style, system) = (planner.trial.style, &*planner.trial.system);
        let Some(root) = system.get(root) else { return };
        for (ty, values) in catalogue.outlines.rows(style, system.graph(), root.ty(), root.nodes())
        {
            let maybe = Presence::several(Literal::FALSE, is_chosen);
            if catalogue.interest.gains.contains(&ty) {
                self.worlds.ever.add(ty, &values, maybe);
            }
            if !catalogue.interest.at_the_end.contains(&ty) {
                continue;
            } else if !values.iter().all(|value| value.is_known()) {
                self.worlds.end.add(ty, &values, maybe);
                continue;
            }
            let guess = self.add_switch(0, Meaning::Guess);
            let (is_consistent, tag) = (
                self.problem.circuit.any([!guess, is_chosen]),
                self.tag(planner, Label::Consistency),
            );
            self.problem.require(is_consistent, tag);
            self.worlds.end.add(ty, &values, Presence::several(guess, guess));
        }
    }

    fn add_site(
        &mut self,
        planner: &Planner<'_>,
        catalogue: &mut Catalogue,
        index: usize,
        menu: Menu,
        is_covered: Literal,
    ) {
        let choices = self.problem.add_site(menu.iter().map(|it| it.0));
        let literals: Vec<Literal> = choices.map(|choice| self.problem.literal(choice)).collect();
        let (site, mut tally, mut unlisted) = (&catalogue.sites[index], Tally::default(), None);
        for ((_, meaning), &literal) in menu.into_iter().zip(&literals) {
            let (form, holes) =
                meaning.form().map_or((0, &[][..]), |(_, form, holes)| (form, holes));
            if matches!(meaning, Meaning::Unlisted { .. }) {
                unlisted = Some(literal);
                tally.add_unknown(literal);
            } else {
                let reading = site.reading(holes);
                tally.add(&catalogue.interest, &site.repertoire.forms[form], &reading, literal);
            }
            self.meanings.push(meaning);
        }
        let Some(root) = planner.trial.system.get(site.part.root) else { return };
        self.worlds.add_site(
            (&catalogue.interest, &mut self.problem.circuit),
            root,
            tally,
            &literals,
            is_covered,
        );
        unlisted
            .into_iter()
            .for_each(|literal| self.add_outline(planner, catalogue, Vertex::id(root), literal));
    }

    fn tag(&mut self, planner: &Planner<'_>, label: Label) -> Tag {
        Tag {
            family: planner.trial.style.invariants().len(),
            index: self.labels.insert_full(label).0,
        }
    }

    /// A hole can take a fresh node only if a form is chosen that creates it.
    fn require_makers(&mut self, planner: &Planner<'_>, catalogue: &Catalogue) {
        let (mut makers, mut takers) =
            (FxHashMap::<_, Vec<Literal>>::default(), BTreeMap::<_, Vec<Literal>>::new());
        for (choice, meaning) in self.meanings.iter().enumerate() {
            let Some((site, form, holes)) = meaning.form() else {
                continue;
            };
            let (site, literal) = (&catalogue.sites[site], self.problem.literal(choice));
            let form = &site.repertoire.forms[form];
            for (&(ty, _), key) in form.made.iter().zip(site.fresh..) {
                makers.entry((ty, key)).or_default().push(literal);
            }
            for (&(ty, _), &value) in form.holes.iter().zip(holes) {
                if let Value::Fresh(key) = value {
                    takers.entry((ty, key)).or_default().push(literal);
                }
            }
        }
        for (node, takers) in takers {
            let is_made = self.problem.circuit.any(makers.remove(&node).unwrap_or_default());
            for taker in takers {
                let (literal, tag) = (
                    self.problem.circuit.any([!taker, is_made]),
                    self.tag(planner, Label::Consistency),
                );
                self.problem.require(literal, tag);
            }
        }
    }

    /// A form can be chosen only if each guard on its way may hold at some time.
    fn require_guards(
        &mut self,
        planner: &mut Planner<'_>,
        catalogue: &Catalogue,
    ) -> Result<(), LogicError> {
        let (style, ever) = (planner.trial.style, std::mem::take(&mut self.worlds.ever));
        let mut grounder =
            Grounder::new(planner.trial.system.graph(), &ever).until(planner.trial.interrupt());
        for choice in 0..self.meanings.len() {
            let meaning = self.meanings[choice].clone();
            let Some((site, form, holes)) = meaning.form() else {
                continue;
            };
            let site = &catalogue.sites[site];
            let reading = site.reading(holes);
            for (action, clause, symbols) in &site.repertoire.forms[form].trace.duties {
                let Some(guard) = style.guard(*action, *clause) else { continue };
                let may_hold = grounder.may_hold(
                    &mut self.problem.circuit,
                    guard,
                    &reading.values(symbols),
                )?;
                if may_hold != Literal::TRUE {
                    let (is_chosen, tag) =
                        (self.problem.literal(choice), self.tag(planner, Label::Guard(*action)));
                    let literal = self.problem.circuit.any([!is_chosen, may_hold]);
                    self.problem.require(literal, tag);
                }
            }
        }
        let work = grounder.work() / ROWS_PER_WORK;
        planner.clock.work += work;
        Ok(())
    }

    /// Paths are grounded lazily. This adds the instances that `candidate` fails, and says whether
    /// there were any.
    pub(super) fn refute(
        &mut self,
        planner: &mut Planner<'_>,
        candidate: &[usize],
    ) -> Result<bool, Limit> {
        self.require_invariants(planner, Some(candidate), false)
    }

    fn require_invariants(
        &mut self,
        planner: &mut Planner<'_>,
        candidate: Option<&[usize]>,
        is_first: bool,
    ) -> Result<bool, Limit> {
        let style = planner.trial.style;
        let mut is_violated = vec![false; style.invariants().len()];
        for violation in planner.trial.all_violations() {
            let position = style.aim(violation).and_then(|aim| style.find_invariant(aim.name()));
            position.into_iter().for_each(|position| is_violated[position] = true);
        }
        let (trial, wires) = (&planner.trial, candidate.map(|it| self.problem.evaluate(it)));
        let mut grounder =
            Grounder::new(trial.system.graph(), &self.worlds.end).until(trial.interrupt());
        if let Some(wires) = &wires {
            grounder = grounder.refuting(wires);
        }
        let mut instances = Vec::new();
        // The violated come first, in case the circuit fills up.
        let (violated, others): (Vec<_>, Vec<_>) =
            style.invariants().iter().enumerate().partition(|it| is_violated[it.0]);
        let others = others.into_iter().filter(|_| self.purpose != Purpose::Bound);
        for (family, invariant) in violated.into_iter().chain(others) {
            let mut latest: Option<(Instance, usize)> = None;
            let note = |literal, instance: &Instance| {
                if latest.as_ref().is_none_or(|it| it.0 != *instance) {
                    latest = Some((
                        instance.clone(),
                        self.labels.insert_full(Label::Invariant(instance.clone())).0,
                    ));
                }
                instances.extend(latest.as_ref().map(|it| (literal, Tag { family, index: it.1 })));
            };
            grounder
                .instances(&mut self.problem.circuit, invariant.query(), note)
                .map_err(|_| Limit::Time)?;
        }
        let work = grounder.work() / ROWS_PER_WORK + instances.len() as u64 / 2;
        planner.clock.work += work;
        if let Some(candidate) = candidate.filter(|_| !is_first) {
            let wires = self.problem.evaluate(candidate);
            instances.retain(|it| !it.0.value(&wires));
        }
        if self.purpose == Purpose::Partial {
            self.excuse_violations(&mut instances, is_first);
        }
        let before = self.problem.size();
        for some in instances.chunks(4096) {
            planner.clock.check()?;
            some.iter().for_each(|&(literal, tag)| self.problem.require(literal, tag));
        }
        Ok(self.problem.size() > before)
    }

    /// Lets each instance that is false now stay so: at a price at first, and later for nothing.
    fn excuse_violations(&mut self, instances: &mut [(Literal, Tag)], is_priced: bool) {
        let wires = self.problem.evaluate(&self.problem.defaults());
        let price = RELUCTANCE.saturating_mul(self.problem.dearest().max(1));
        for (literal, _) in instances.iter_mut().filter(|it| !it.0.value(&wires)) {
            let is_left =
                if is_priced { self.add_switch(price, Meaning::Nothing) } else { Literal::TRUE };
            *literal = self.problem.circuit.any([*literal, is_left]);
        }
    }
}
