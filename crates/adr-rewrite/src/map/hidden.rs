//! Clauses that no call can use, because earlier ones take all that they would.

use crate::graph::{EdgeType, TypeGraph};
use crate::map::set::{Map, MapClause, MapSet};
use crate::{MapId, Pattern};

impl Map<'_> {
    /// The earlier clauses that keep every call from using the one at this position. It finds a
    /// single clause that is at least as general, or an `x is T` for each type that can come.
    pub fn hiding(self, clause: usize) -> Vec<usize> {
        let Some((later, earlier)) = self.compiled().get(..=clause).and_then(<[_]>::split_last)
        else {
            return Vec::new();
        };
        let covers = |earlier| {
            let mut cover = Cover { maps: self.set(), earlier, later, bound: Vec::new() };
            cover.holds(earlier.left.pattern(), later.left.pattern(), self.from())
        };
        match earlier.iter().position(covers) {
            Some(general) => vec![general],
            None => catching_all(self, earlier).unwrap_or_default(),
        }
    }
}

/// Some of these clauses of `map` that between them match any subtree, and call nothing.
fn catching_all(map: Map<'_>, clauses: &[MapClause]) -> Option<Vec<usize>> {
    let catcher = |ty| {
        let whole = clauses.iter().map(|clause| clause.left.pattern().as_variable());
        whole.into_iter().position(|it| it.is_some_and(|(_, is)| is.is_none_or(|is| is == ty)))
    };
    let types = map.set().grammar().types();
    let mut found = fitting(types, map.from()).map(catcher).collect::<Option<Vec<_>>>()?;
    found.sort_unstable();
    found.dedup();
    Some(found)
}

/// The types that a vertex in a slot of this type can have.
fn fitting(types: &TypeGraph, slot: EdgeType) -> impl Iterator<Item = EdgeType> {
    types.edge_types().filter(move |&ty| types.compatible(ty, slot))
}

/// Whether `earlier` is used wherever `later` could be.
struct Cover<'m> {
    maps: &'m MapSet,
    earlier: &'m MapClause,
    later: &'m MapClause,
    /// What each of the earlier clause's variables has met so far.
    bound: Vec<(&'m str, &'m Pattern)>,
}

impl<'m> Cover<'m> {
    fn holds(&mut self, general: &'m Pattern, special: &'m Pattern, slot: EdgeType) -> bool {
        let grammar = self.maps.grammar();
        let production = special.as_production().and_then(|id| grammar.production(id));
        let Some((name, wanted)) = general.as_variable() else {
            let slots = production.iter().flat_map(|production| production.right());
            let mut below = general.children().iter().zip(special.children()).zip(slots);
            return general.as_production() == special.as_production()
                && below.all(|((general, special), slot)| self.holds(general, special, slot.ty()));
        };
        let variable = special.as_variable();
        let known = production.map(|it| it.left()).or(variable.and_then(|(_, ty)| ty));
        let has_type = |wanted| match known {
            Some(known) => known == wanted,
            None => fitting(grammar.types(), slot).all(|ty| ty == wanted),
        };
        let succeeds = |map| {
            variable.is_some_and(|(name, _)| called_on(self.later, name) == Some(map))
                || self.maps.get(map).is_some_and(|it| catching_all(it, it.compiled()).is_some())
        };
        let mut others = self.bound.iter().filter(|(other, _)| *other == name);
        let holds = wanted.is_none_or(has_type)
            && called_on(self.earlier, name).is_none_or(succeeds)
            && others.all(|(_, met)| variable.is_some() && *met == special);
        self.bound.push((name, special));
        holds
    }
}

fn called_on(clause: &MapClause, variable: &str) -> Option<MapId> {
    let subtree = clause.left.occurrence(variable)?;
    clause.right.calls.iter().find(|call| call.subtree == subtree).map(|call| call.map)
}
