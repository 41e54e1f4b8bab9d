//! The rules and faults of a style.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::graph::EdgeType;
use crate::logic::Grammar;
use crate::term::tag_of;
use crate::track::Vertex;
use crate::{MapSet, Rule, RuleError, Site, SortError};

/// Rules and faults over one grammar, by name.
///
#[doc = concat!(include_str!("../pipeline.md"), r#"
use adr_rewrite::{Rule, RuleSet};

let mut rules = RuleSet::new(&grammar);
rules.add(Rule::parse(&grammar, "swap: then(x, y) => then(y, x)")?)?;
rules.add(Rule::parse(&grammar, "regroup: then(x, then(y, z)) => then(then(x, y), z)")?)?;
assert!(rules.matching(system.vertex(rest)?).map(|rule| rules.name(rule)).eq(["swap"]));
# Ok::<(), Box<dyn std::error::Error>>(())
```"#)]
#[derive(Clone, Debug)]
pub struct RuleSet {
    maps: Arc<MapSet>,
    rules: IndexMap<Box<str>, (RuleId, Rule)>,
    by_sort: Vec<Vec<RuleId>>,
}

/// A rule of a [`RuleSet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId {
    index: u32,
    /// Tells it from the rule at the same position of another style.
    tag: u32,
}

impl RuleId {
    /// Its position in its set.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

impl RuleSet {
    /// A set with no rules.
    pub fn new(grammar: &Arc<Grammar>) -> Self {
        Self::with_maps(&Arc::new(MapSet::new(grammar)))
    }

    /// A set with no rules yet, over the grammar of these maps, which its rules may call.
    pub fn with_maps(maps: &Arc<MapSet>) -> Self {
        let by_sort = vec![Vec::new(); maps.grammar().types().edge_types().len()];
        Self { maps: Arc::clone(maps), rules: IndexMap::new(), by_sort }
    }

    /// Adds a rule. Fails on a name in use, or if it has another grammar or calls other maps.
    /// A set that has no maps takes those of the first rule that calls any.
    pub fn add(&mut self, rule: Rule) -> Result<RuleId, RuleError> {
        let is_ours = |maps| self.maps.is_empty() || Arc::ptr_eq(maps, &self.maps);
        if !Arc::ptr_eq(rule.matcher().grammar(), self.grammar())
            || !rule.maps().is_none_or(is_ours)
        {
            return Err(RuleError::new(Site::Name, SortError::Foreign));
        }
        if self.rules.contains_key(rule.name()) {
            let name = rule.name().into();
            return Err(RuleError::new(Site::Name, SortError::Duplicate { name }));
        }
        if let Some(maps) = rule.maps() {
            self.maps = Arc::clone(maps);
        }
        let tag = tag_of((rule.name(), rule.left(), rule.right()));
        let id = RuleId { index: self.rules.len() as u32, tag };
        self.by_sort[rule.matcher().sort().index()].push(id);
        self.rules.insert(rule.name().into(), (id, rule));
        Ok(id)
    }

    /// The grammar that the rules are over.
    pub fn grammar(&self) -> &Arc<Grammar> {
        self.maps.grammar()
    }

    /// The maps that its rules may call.
    #[inline]
    pub fn maps(&self) -> &Arc<MapSet> {
        &self.maps
    }

    /// The rules, in the order they were added.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (RuleId, &Rule)> + Clone {
        self.rules.values().map(|(id, rule)| (*id, rule))
    }

    /// The rule of this name.
    pub fn find(&self, name: &str) -> Option<RuleId> {
        self.rules.get(name).map(|(id, _)| *id)
    }

    /// A rule, unless `id` is from a set that has another rule in its place.
    #[inline]
    pub fn get(&self, id: RuleId) -> Option<&Rule> {
        let (_, (known, rule)) = self.rules.get_index(id.index())?;
        (*known == id).then_some(rule)
    }

    /// The name of a rule, or `?` if `id` is from another set.
    pub fn name(&self, id: RuleId) -> &str {
        self.get(id).map_or("?", Rule::name)
    }

    /// The rules whose left side has this sort.
    pub fn of_sort(&self, ty: EdgeType) -> impl Iterator<Item = (RuleId, &Rule)> {
        let ids = self.by_sort.get(ty.index()).into_iter().flatten();
        ids.map(|&id| (id, &self.rules[id.index()].1))
    }

    /// The rules that match at one vertex, by trying each of its sort. For many rules or many
    /// vertices, use a [`MatchSet`](crate::MatchSet).
    pub fn matching<'a>(&'a self, vertex: Vertex<'a>) -> impl Iterator<Item = RuleId> {
        let rules = self.of_sort(vertex.ty());
        rules.filter(move |(_, rule)| rule.matcher().matches_at(vertex)).map(|(id, _)| id)
    }
}
