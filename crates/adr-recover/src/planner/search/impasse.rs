//! When there is no plan: seeing that at once from the types, and saying what is in the way.

use std::collections::BTreeSet;

use super::deepening::{Ending, Search};
use super::obstacle::ObstacleId;
use super::stubborn::{Bounds, Event, Rigour, StubbornSet};
use crate::graph::{EdgeType, numeral};
use crate::logic::{Atom, Fact, Formula, Violation};
use crate::planner::trial::Move;
use crate::planner::{NEVER, Planner};
use crate::track::Vertex;
use crate::{Action, Obstacle};

/// How many violations and facts are looked into.
const FEW: usize = 16;

const SHORT_SEARCH: u64 = 20_000;

const UNBOUNDED: Bounds = Bounds { budget: NEVER, events: 100_000, rigour: Rigour::Exact };

/// Looks into violations that seem to have no repair.
pub(in crate::planner) struct Impasse<'p, 'a> {
    planner: &'p mut Planner<'a>,
}

impl<'p, 'a> Impasse<'p, 'a> {
    pub(in crate::planner) fn new(planner: &'p mut Planner<'a>) -> Self {
        Self { planner }
    }

    /// Whether one of these invariants is false of every graph that any steps could lead to.
    pub(super) fn is_hopeless(&mut self, violations: &[Violation]) -> bool {
        if self.planner.reach.survey.is_opaque {
            return false;
        }
        let style = self.planner.trial.style;
        let mut lasting: BTreeSet<EdgeType> = style.kept().collect();
        lasting.retain(|&ty| self.planner.trial.system.graph().edges_of(ty).len() > 0);
        let facts = self.facts(violations);
        for fact in facts {
            if let Fact::Present(edge) = fact
                && self.openings(&[], Some(Event::Removal(edge))).is_some_and(|it| it.is_empty())
            {
                lasting.extend(self.planner.trial.system.get(edge).map(Vertex::ty));
            }
        }
        let mut outlook =
            Outlook { impasse: Impasse::new(self.planner), lasting, scope: Vec::new() };
        let mut aims = violations.iter().take(FEW).filter_map(|violation| style.aim(violation));
        aims.any(|aim| outlook.is_certain(aim.formula(), false))
    }

    /// What stands in the way of violations that have no repair, given what a search `met`.
    pub(super) fn obstacles(
        &mut self,
        violations: &[Violation],
        met: &BTreeSet<ObstacleId>,
    ) -> Vec<Obstacle> {
        let mut obstacles: BTreeSet<Obstacle> = met.iter().map(|&it| self.describe(it)).collect();
        if !self.planner.reach.survey.is_opaque {
            for fact in self.facts(violations) {
                obstacles.extend(self.why_it_lasts(fact));
            }
        }
        obstacles.into_iter().collect()
    }

    /// What stands in the way of one violation, if a short search proves that it has no repair.
    pub(in crate::planner) fn of_one(&mut self, violation: &Violation) -> Vec<Obstacle> {
        let (mut search, alone) = (Search::default(), std::slice::from_ref(violation));
        self.planner.trial.take_on(alone);
        let ending = search.run(self.planner, NEVER, SHORT_SEARCH);
        self.planner.trial.tolerate(alone);
        search.forget(self.planner);
        match ending {
            Ok(Ending::Exhausted) => self.obstacles(alone, &search.obstacles),
            _ if self.is_hopeless(alone) => self.obstacles(alone, &search.obstacles),
            _ => Vec::new(),
        }
    }

    fn facts(&self, violations: &[Violation]) -> Vec<Fact> {
        let facts = violations.iter().flat_map(|violation| self.planner.trial.support(violation));
        facts.filter(|fact| !matches!(fact, Fact::Unmoved(_))).take(FEW).collect()
    }

    fn openings(&mut self, facts: &[Fact], event: Option<Event>) -> Option<Vec<Move>> {
        let set =
            StubbornSet::for_ending(self.planner, facts, event, UNBOUNDED, &mut BTreeSet::new())?;
        Some(set.openings.into_iter().map(|opening| opening.step).collect())
    }

    fn why_it_lasts(&mut self, fact: Fact) -> Option<Obstacle> {
        let style = self.planner.trial.style;
        match fact {
            Fact::NoMore { ty, at } => {
                let name = style.types().edge_type_name(ty).into();
                if !self.can_be_made(ty) {
                    return Some(Obstacle::Unproducible { ty: name, node: None });
                }
                let mut obstacles = BTreeSet::new();
                let set = StubbornSet::for_ending(
                    self.planner,
                    &[fact],
                    None,
                    UNBOUNDED,
                    &mut obstacles,
                )?;
                let node = at
                    .map(|(_, node)| self.planner.trial.system.graph().node_name(node).to_string());
                (set.openings.is_empty() && obstacles.is_empty())
                    .then_some(Obstacle::Unproducible { ty: name, node })
            }
            Fact::Present(edge) => {
                let mut obstacles = BTreeSet::new();
                let set = StubbornSet::for_ending(
                    self.planner,
                    &[],
                    Some(Event::Removal(edge)),
                    UNBOUNDED,
                    &mut obstacles,
                )?;
                let name = |id| self.planner.trial.system.graph().edge_name(id).to_string();
                match set.openings.first().map(|opening| opening.step) {
                    None if obstacles.is_empty() => {
                        Some(Obstacle::Irremovable { edge: name(edge) })
                    }
                    Some(Move { action: Action::Fold, at }) => {
                        Some(Obstacle::FoldOnly { vertex: name(at) })
                    }
                    _ => None,
                }
            }
            Fact::Unmoved(_) => None,
        }
    }

    /// Whether any steps could make an edge of this type from the types that the forest has.
    fn can_be_made(&mut self, ty: EdgeType) -> bool {
        let arrival = self.planner.reach.arrival(self.planner.reach.survey.flow.port(ty, None));
        let leads_there =
            |ty| arrival.by_subtree(self.planner.reach.survey.flow.port(ty, None)) != NEVER;
        self.planner.trial.system.roots().any(|root| leads_there(root.ty()))
    }

    fn describe(&self, obstacle: ObstacleId) -> Obstacle {
        let (style, graph) = (self.planner.trial.style, self.planner.trial.system.graph());
        match obstacle {
            ObstacleId::Fixed(edge) => Obstacle::Fixed { edge: graph.edge_name(edge).to_string() },
            ObstacleId::Kept(ty) => Obstacle::Kept { ty: style.types().edge_type_name(ty).into() },
            ObstacleId::Contract(Action::Rewrite(id), clause) => {
                Obstacle::Guard { rule: style.rules().name(id).into(), clause }
            }
            ObstacleId::Contract(Action::Apply(id), clause) => {
                Obstacle::Contract { production: style.grammar().name(id).into(), clause }
            }
            ObstacleId::Outside(id) => {
                Obstacle::Outside { vertex: graph.edge_name(id).to_string() }
            }
            ObstacleId::Vetoed | ObstacleId::Contract(Action::Fold, _) => Obstacle::Vetoed,
        }
    }
}

/// Reads a formula knowing only which types will always have an edge, and which never will.
struct Outlook<'o, 'a, 'f> {
    impasse: Impasse<'o, 'a>,
    lasting: BTreeSet<EdgeType>,
    scope: Vec<&'f str>,
}

impl<'f> Outlook<'_, '_, 'f> {
    fn is_certain(&mut self, formula: &'f Formula, truth: bool) -> bool {
        match formula {
            Formula::True => truth,
            Formula::False => !truth,
            Formula::Not(inner) => self.is_certain(inner, !truth),
            Formula::And(parts) | Formula::Or(parts) => {
                if matches!(formula, Formula::And(_)) == truth {
                    parts.iter().all(|part| self.is_certain(part, truth))
                } else {
                    parts.iter().any(|part| self.is_certain(part, truth))
                }
            }
            Formula::Implies(premise, conclusion) if truth => {
                self.is_certain(premise, false) || self.is_certain(conclusion, true)
            }
            Formula::Implies(premise, conclusion) => {
                self.is_certain(premise, true) && self.is_certain(conclusion, false)
            }
            Formula::Forall(atoms, body) => self.quantified(atoms, body, truth, !truth),
            Formula::Exists(atoms, body) => self.quantified(atoms, body, truth, truth),
            Formula::Edge(atom) => {
                self.quantified(std::slice::from_ref(atom), &Formula::True, truth, truth)
            }
            Formula::No(ty) if truth => self.is_extinct(*ty),
            Formula::No(ty) => self.lasting.contains(ty),
            // Nothing is certain of any other formula.
            _ => false,
        }
    }

    fn quantified(
        &mut self,
        atoms: &'f [Atom],
        body: &'f Formula,
        truth: bool,
        needs_witness: bool,
    ) -> bool {
        let outer = self.scope.len();
        // Any edge of the type is a witness, if no variable of the atom asks for a certain node.
        let mut has_witness = atoms.iter().all(|atom| self.lasting.contains(&atom.ty));
        for name in atoms.iter().flat_map(|atom| atom.variables.iter().flatten()) {
            let is_constant = name.starts_with('@') || numeral(name).is_ok();
            has_witness &= !is_constant && !self.scope.contains(&name.as_str());
            self.scope.push(name);
        }
        let is_certain = if needs_witness {
            has_witness && self.is_certain(body, truth)
        } else {
            atoms.iter().any(|atom| self.is_extinct(atom.ty)) || self.is_certain(body, truth)
        };
        self.scope.truncate(outer);
        is_certain
    }

    fn is_extinct(&mut self, ty: EdgeType) -> bool {
        self.impasse.planner.trial.system.graph().edges_of(ty).len() == 0
            && !self.impasse.can_be_made(ty)
    }
}
