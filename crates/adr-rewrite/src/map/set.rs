//! The maps of a style, checked and compiled.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::graph::{EdgeType, NodeType};
use crate::logic::Grammar;
use crate::side::{LeftSide, RightSide};
use crate::sorts::{MapHead, Scope};
use crate::term::tag_of;
use crate::{MAX_RULE_SIZE, MapId, Pattern, RuleError, Site, SortError, Term};

/// Maps over one grammar, by name. A map turns a design of one type into a design of another, by
/// clauses that may call maps on what lies below their patterns' roots.
///
/// Declare all the maps first, so that they can call each other, and then add their clauses.
///
#[doc = concat!(include_str!("../pipeline.md"), r#"
use adr_rewrite::{MapSet, Rule};

let reversed = "map reversed: Stage => Stage { then(x, y) => then(reversed(y), reversed(x)), x => x }";
let maps = Arc::new(MapSet::parse(&grammar, reversed)?);
Rule::parse_calling(&maps, "reverse: x is Stage => reversed(x)")?.apply(&mut system, job, &[])?;
assert!(system.vertex(job)?.edges().map(|edge| edge.name()).eq(["write", "sort", "read"]));
# Ok::<(), Box<dyn std::error::Error>>(())
```"#)]
#[derive(Clone, Debug)]
pub struct MapSet {
    grammar: Arc<Grammar>,
    names: IndexSet<Box<str>>,
    heads: Vec<MapHead>,
    clauses: Vec<Vec<MapClause>>,
}

/// One map of a [`MapSet`].
#[derive(Clone, Copy, Debug)]
pub struct Map<'m> {
    set: &'m MapSet,
    head: &'m MapHead,
}

#[derive(Clone, Debug)]
pub(crate) struct MapClause {
    pub(crate) left: LeftSide,
    pub(crate) right: RightSide,
}

impl MapSet {
    /// A set with no maps.
    pub fn new(grammar: &Arc<Grammar>) -> Self {
        let (names, heads, clauses) = Default::default();
        Self { grammar: Arc::clone(grammar), names, heads, clauses }
    }

    /// Declares `name[node_parameters]: from => to`, with no clauses yet. Fails on a name that a
    /// map or a production has.
    pub fn declare(
        &mut self,
        name: &str,
        node_parameters: &[(&str, NodeType)],
        from: EdgeType,
        to: EdgeType,
    ) -> Result<MapId, RuleError> {
        let types = self.grammar.types();
        if from.index().max(to.index()) >= types.edge_types().len() {
            return Err(RuleError::new(Site::Name, SortError::Foreign));
        }
        let scope = Scope::taking(types, node_parameters)?;
        if self.grammar.find(name).is_some() || !self.names.insert(name.into()) {
            return Err(RuleError::new(Site::Name, SortError::Duplicate { name: name.into() }));
        }
        let tag = tag_of((name, node_parameters, from, to));
        let id = MapId { index: self.heads.len() as u32, tag };
        self.heads.push(MapHead { id, name: name.into(), scope, from, to });
        self.clauses.push(Vec::new());
        Ok(id)
    }

    /// Appends the clause `left => right`. A plain variable on the left matches any subtree.
    ///
    /// Fails on a side that does not have the map's type, a call on anything but a variable, a
    /// called variable that stands elsewhere too, or a call on the whole pattern.
    pub fn add_clause(&mut self, map: MapId, left: Pattern, right: Term) -> Result<(), RuleError> {
        let head = self.get(map).ok_or(RuleError::new(Site::Name, SortError::Foreign))?.head;
        if self.clauses(map).len() == MAX_RULE_SIZE {
            return Err(RuleError::new(Site::Left(0), SortError::ClauseLimit));
        }
        let left = LeftSide::new(&self.grammar, head.scope.clone(), left, Some(head.from))?;
        let right = RightSide::new(&self.grammar, &self.heads, &left, &[], right, Some(head.to))?;
        if let Some((name, _)) = left.pattern().as_variable()
            && let Some(place) = right.term.walk().position(|it| matches!(it, Term::Call(..)))
        {
            let cause = SortError::CallOnWholePattern { name: name.into() };
            return Err(RuleError::new(Site::Right(place), cause));
        }
        self.clauses[map.index()].push(MapClause { left, right });
        Ok(())
    }

    /// The grammar that the maps are over.
    #[inline]
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// Whether there are no maps.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.heads.is_empty()
    }

    /// The maps, in the order they were declared.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Map<'_>> + Clone {
        self.heads.iter().map(|head| Map { set: self, head })
    }

    /// The map of this name.
    pub fn find(&self, name: &str) -> Option<MapId> {
        self.names.get_index_of(name).map(|index| self.heads[index].id)
    }

    /// A map, unless `id` is from another set.
    pub fn get(&self, id: MapId) -> Option<Map<'_>> {
        self.heads.get(id.index()).filter(|head| head.id == id).map(|head| Map { set: self, head })
    }

    /// The name of a map, or `?` if `id` is from another set.
    pub fn name(&self, id: MapId) -> &str {
        self.get(id).map_or("?", Map::name)
    }

    pub(crate) fn heads(&self) -> &[MapHead] {
        &self.heads
    }

    /// For a map that is known to be of this set.
    #[inline]
    pub(crate) fn clauses(&self, id: MapId) -> &[MapClause] {
        &self.clauses[id.index()]
    }
}

impl<'m> Map<'m> {
    /// Its identity.
    pub fn id(self) -> MapId {
        self.head.id
    }

    /// The set that it belongs to.
    pub fn set(self) -> &'m MapSet {
        self.set
    }

    /// Its name.
    pub fn name(self) -> &'m str {
        &self.head.name
    }

    /// The name and type of each node parameter.
    pub fn node_parameters(self) -> impl ExactSizeIterator<Item = (&'m str, NodeType)> + Clone {
        self.head.scope.typed_nodes()
    }

    /// The type of the designs that it takes.
    pub fn from(self) -> EdgeType {
        self.head.from
    }

    /// The type of the designs that it makes.
    pub fn to(self) -> EdgeType {
        self.head.to
    }

    /// The two sides of each clause, in the order they are tried.
    pub fn clauses(self) -> impl ExactSizeIterator<Item = (&'m Pattern, &'m Term)> + Clone {
        self.compiled().iter().map(|clause| (clause.left.pattern(), &clause.right.term))
    }

    pub(crate) fn compiled(self) -> &'m [MapClause] {
        self.set.clauses(self.id())
    }
}
