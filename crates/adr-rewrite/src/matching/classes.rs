//! Vertices grouped by the rules that match there, so that moving one costs the same however many
//! rules those are.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::RuleId;
use crate::track::VertexId;

/// A set of rules. The default is the empty one, whose vertices are not listed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Class(u32);

#[derive(Clone, Debug)]
pub(crate) struct Classes {
    members: IndexMap<Box<[RuleId]>, Vec<VertexId>, FxBuildHasher>,
    /// The class of each vertex and its place among the members, by the index of the vertex.
    seats: Vec<(Class, u32)>,
    matches: usize,
}

impl Classes {
    pub(crate) fn new() -> Self {
        let members = IndexMap::from_iter([(Box::default(), Vec::new())]);
        Self { members, seats: Vec::new(), matches: 0 }
    }

    pub(crate) fn intern(&mut self, rules: &[RuleId]) -> Class {
        let known = self.members.get_index_of(rules);
        Class(known.unwrap_or_else(|| self.members.insert_full(rules.into(), Vec::new()).0) as u32)
    }

    pub(crate) fn rules(&self, class: Class) -> &[RuleId] {
        self.members.get_index(class.0 as usize).map_or(&[], |(rules, _)| rules)
    }

    pub(crate) fn match_count(&self) -> usize {
        self.matches
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[RuleId], &[VertexId])> {
        self.members.iter().map(|(rules, vertices)| (&**rules, vertices.as_slice()))
    }

    #[inline]
    pub(crate) fn class_of(&self, vertex: VertexId) -> Class {
        let (class, row) = self.seats.get(vertex.index()).copied().unwrap_or_default();
        let seated = self.members[class.0 as usize].get(row as usize) == Some(&vertex);
        if seated { class } else { Class::default() }
    }

    #[inline]
    pub(crate) fn assign(&mut self, vertex: VertexId, class: Class) {
        if self.class_of(vertex) == class {
            return;
        }
        if self.seats.len() <= vertex.index() {
            self.seats.resize((vertex.index() + 1).next_multiple_of(64), Default::default());
        }
        // Whoever has the seat goes: this vertex, or a deleted one that had the same index.
        let (old, row) = std::mem::take(&mut self.seats[vertex.index()]);
        if let Some((rules, members)) = self.listed(old) {
            members.swap_remove(row as usize);
            if let Some(moved) = members.get(row as usize).map(|moved| moved.index()) {
                self.seats[moved].1 = row;
            }
            self.matches -= rules;
        }
        if let Some((rules, members)) = self.listed(class) {
            let row = members.len() as u32;
            members.push(vertex);
            self.seats[vertex.index()] = (class, row);
            self.matches += rules;
        }
    }

    #[inline]
    fn listed(&mut self, class: Class) -> Option<(usize, &mut Vec<VertexId>)> {
        let (rules, members) = self.members.get_index_mut(class.0 as usize)?;
        (!rules.is_empty()).then_some((rules.len(), members))
    }
}
