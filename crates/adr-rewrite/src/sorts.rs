//! Checking that patterns and terms are well sorted.

use indexmap::IndexMap;

use crate::graph::{EdgeType, NodeType, Production, TypeError, TypeGraph, numeral};
use crate::logic::{Grammar, ProductionId};
use crate::{MAX_RULE_SIZE, MAX_TERM_NESTING, MapId, Pattern, RuleError, Site, SortError, Term};

/// Compiling a rule takes time in the square of its size.
pub(crate) fn check_size(size: usize, site: Site) -> Result<(), RuleError> {
    if size > MAX_RULE_SIZE { Err(RuleError::new(site, SortError::SizeLimit)) } else { Ok(()) }
}

/// The sort of a variable or parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sort {
    pub(crate) ty: EdgeType,
    /// Declared by `is`, which lets it stand in any slot with the same tentacles.
    pub(crate) declared: bool,
}

/// What a term may name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub(crate) variables: IndexMap<String, Sort>,
    /// The node parameters, and then the nodes that the left side names, in pre-order.
    pub(crate) nodes: IndexMap<String, NodeType>,
}

/// What a call needs to know of a map.
#[derive(Clone, Debug)]
pub(crate) struct MapHead {
    pub(crate) id: MapId,
    pub(crate) name: String,
    /// Its node parameters.
    pub(crate) scope: Scope,
    pub(crate) from: EdgeType,
    pub(crate) to: EdgeType,
}

/// What an undeclared variable in a term is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    /// A mistake in a rule.
    Unbound,
    /// A mistake in an argument, whose nodes are those of the graph.
    Open,
    /// A variable, of the sort of its slot.
    Free,
}

impl Sort {
    pub(crate) fn exactly(ty: EdgeType) -> Self {
        Self { ty, declared: false }
    }
}

impl Scope {
    /// The scope that has only these node parameters.
    pub(crate) fn taking<S: AsRef<str>>(
        types: &TypeGraph,
        parameters: &[(S, NodeType)],
    ) -> Result<Self, RuleError> {
        check_size(parameters.len(), Site::Name)?;
        let mut scope = Self::default();
        for (index, (name, ty)) in parameters.iter().enumerate() {
            let bound = scope.bind(types, name.as_ref(), *ty).map_err(|cause| match cause {
                SortError::NodeBoundTwice { name } => SortError::Duplicate { name },
                other => other,
            });
            bound.map_err(|cause| RuleError::new(Site::NodeParameter(index), cause))?;
        }
        Ok(scope)
    }

    pub(crate) fn typed_nodes(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.nodes.iter().map(|(name, &ty)| (name.as_str(), ty))
    }

    fn bind(&mut self, types: &TypeGraph, name: &str, ty: NodeType) -> Result<(), SortError> {
        if ty.index() >= types.node_types().len() {
            return Err(SortError::Foreign);
        }
        if number_on(types, name, ty).is_some() {
            return Err(SortError::BindsNumeral { name: name.into() });
        }
        match self.nodes.insert(name.into(), ty) {
            Some(_) => Err(SortError::NodeBoundTwice { name: name.into() }),
            None => Ok(()),
        }
    }
}

/// The value of `text`, if it is a numeral in a place of type `int`.
pub(crate) fn number_on(
    types: &TypeGraph,
    text: &str,
    ty: NodeType,
) -> Option<Result<i64, TypeError>> {
    let value = types.is_number(ty).then(|| numeral(text));
    value.filter(|value| !matches!(value, Err(TypeError::NotANumeral { .. })))
}

/// Walks one side of a rule, counting in pre-order so that an error can say where it is.
pub(crate) struct Checker<'a, S> {
    grammar: &'a Grammar,
    maps: &'a [MapHead],
    scope: &'a mut Scope,
    site: S,
    visited: usize,
}

impl<'a, S: Fn(usize) -> Site> Checker<'a, S> {
    pub(crate) fn new(grammar: &'a Grammar, scope: &'a mut Scope, site: S) -> Self {
        Self { grammar, maps: &[], scope, site, visited: 0 }
    }

    pub(crate) fn calling(self, maps: &'a [MapHead]) -> Self {
        Self { maps, ..self }
    }

    /// The sort of a left side. Its variables and nodes join the scope.
    pub(crate) fn left(
        mut self,
        pattern: &Pattern,
        slot: Option<EdgeType>,
    ) -> Result<EdgeType, RuleError> {
        for (name, ty) in pattern.walk().filter_map(Pattern::as_variable) {
            if let Some(ty) = ty {
                self.scope.variables.entry(name.into()).or_insert(Sort { ty, declared: true });
            }
        }
        self.pattern(pattern, slot, 0).map_err(|cause| self.at(cause))
    }

    /// The sort of a term. `unknown` says what a name that is not in scope means.
    pub(crate) fn right(
        mut self,
        term: &Term,
        slot: Option<EdgeType>,
        unknown: Unknown,
    ) -> Result<EdgeType, RuleError> {
        self.term(term, slot, unknown, 0).map_err(|cause| self.at(cause))
    }

    fn at(&self, cause: SortError) -> RuleError {
        RuleError::new((self.site)(self.visited - 1), cause)
    }

    fn pattern(
        &mut self,
        pattern: &Pattern,
        slot: Option<EdgeType>,
        depth: usize,
    ) -> Result<EdgeType, SortError> {
        self.visited += 1;
        match pattern {
            Pattern::Production(id, children) | Pattern::Taking(id, _, children) => {
                let production = self.operation(*id, children.len(), slot, depth)?;
                if let Pattern::Taking(_, nodes, _) = pattern {
                    let wanted = production.parameters().map(|(_, ty)| ty);
                    self.bind_nodes(production.name(), wanted, nodes)?;
                }
                for (child, slot) in children.iter().zip(production.right()) {
                    self.pattern(child, Some(slot.ty()), depth + 1)?;
                }
                Ok(production.left())
            }
            Pattern::Variable(name, declared) => self.variable(name, *declared, slot),
            Pattern::On(name, ty, nodes) => {
                let (sort, types) = (self.variable(name, Some(*ty), slot)?, self.grammar.types());
                let wanted = types.tentacles(sort).iter().copied();
                self.bind_nodes(types.edge_type_name(sort), wanted, nodes).map(|()| sort)
            }
        }
    }

    fn variable(
        &mut self,
        name: &str,
        declared: Option<EdgeType>,
        slot: Option<EdgeType>,
    ) -> Result<EdgeType, SortError> {
        let here = declared.or(slot).ok_or(SortError::Untyped { name: name.into() })?;
        let sort = *self.scope.variables.entry(name.into()).or_insert(Sort::exactly(here));
        if sort.ty != here && (declared.is_some() || !sort.declared) {
            let [first, second] = self.names([sort.ty, here]);
            return Err(SortError::TwoSorts { name: name.into(), first, second });
        }
        self.fit(sort, slot)
    }

    fn bind_nodes(
        &mut self,
        taker: &str,
        wanted: impl ExactSizeIterator<Item = NodeType>,
        nodes: &[Option<String>],
    ) -> Result<(), SortError> {
        check_node_count(taker, wanted.len(), nodes.len())?;
        let mut named =
            nodes.iter().zip(wanted).filter_map(|(name, ty)| Some((name.as_ref()?, ty)));
        named.try_for_each(|(name, ty)| self.scope.bind(self.grammar.types(), name, ty))
    }

    fn term(
        &mut self,
        term: &Term,
        slot: Option<EdgeType>,
        unknown: Unknown,
        depth: usize,
    ) -> Result<EdgeType, SortError> {
        self.visited += 1;
        match term {
            Term::Production(id, children) | Term::Passing(id, _, children) => {
                let production = self.operation(*id, children.len(), slot, depth)?;
                self.pass(production.name(), production.parameters(), term.nodes(), unknown)?;
                for (child, slot) in children.iter().zip(production.right()) {
                    self.term(child, Some(slot.ty()), unknown, depth + 1)?;
                }
                Ok(production.left())
            }
            Term::Call(id, nodes, argument) => {
                let map = self.maps.get(id.index()).filter(|map| map.id == *id);
                let map = map.ok_or(SortError::Foreign)?;
                self.fit(Sort::exactly(map.to), slot)?;
                self.pass(&map.name, map.scope.typed_nodes(), nodes, unknown)?;
                if !matches!(**argument, Term::Variable(_)) {
                    self.visited += 1;
                    return Err(SortError::CallOnTerm { map: map.name.clone() });
                }
                self.term(argument, Some(map.from), unknown, depth + 1).map(|_| map.to)
            }
            Term::New(ty) => self.fit(Sort::exactly(*ty), slot),
            Term::Variable(name) => {
                let name = name.clone();
                let sort = match (self.scope.variables.get(&name), unknown, slot) {
                    (Some(&sort), ..) => sort,
                    (None, Unknown::Unbound, _) => return Err(SortError::Unbound { name }),
                    (None, Unknown::Open, _) => return Err(SortError::OpenArgument { name }),
                    (None, Unknown::Free, None) => return Err(SortError::Untyped { name }),
                    (None, Unknown::Free, Some(ty)) => {
                        *self.scope.variables.entry(name).or_insert(Sort::exactly(ty))
                    }
                };
                self.fit(sort, slot)
            }
        }
    }

    fn pass<'p>(
        &mut self,
        taker: &str,
        parameters: impl ExactSizeIterator<Item = (&'p str, NodeType)>,
        nodes: &[String],
        unknown: Unknown,
    ) -> Result<(), SortError> {
        check_node_count(taker, parameters.len(), nodes.len())?;
        let types = self.grammar.types();
        for (name, (_, wanted)) in nodes.iter().zip(parameters) {
            if let Some(value) = number_on(types, name, wanted) {
                value.map_err(SortError::Numeral)?;
                continue;
            }
            if unknown == Unknown::Unbound && !self.scope.nodes.contains_key(name) {
                return Err(SortError::UnboundNode { name: name.clone() });
            }
            let found = *self.scope.nodes.entry(name.clone()).or_insert(wanted);
            if found != wanted {
                let [expected, found] = [wanted, found].map(|ty| types.node_type_name(ty).into());
                return Err(SortError::NodeType { name: name.clone(), expected, found });
            }
        }
        Ok(())
    }

    fn operation(
        &self,
        id: ProductionId,
        found: usize,
        slot: Option<EdgeType>,
        depth: usize,
    ) -> Result<&'a Production, SortError> {
        if depth >= MAX_TERM_NESTING {
            return Err(SortError::NestingLimit);
        }
        let production = self.grammar.production(id).ok_or(SortError::Foreign)?;
        let expected = production.right().len();
        if found != expected {
            return Err(SortError::Arity { production: production.name().into(), expected, found });
        }
        self.fit(Sort::exactly(production.left()), slot)?;
        Ok(production)
    }

    fn fit(&self, sort: Sort, slot: Option<EdgeType>) -> Result<EdgeType, SortError> {
        let (types, slot) = (self.grammar.types(), slot.unwrap_or(sort.ty));
        if sort.ty.index() >= types.edge_types().len() {
            return Err(SortError::Foreign);
        }
        if sort.ty == slot || (sort.declared && types.compatible(sort.ty, slot)) {
            return Ok(sort.ty);
        }
        let [expected, found] = self.names([slot, sort.ty]);
        Err(if sort.declared {
            SortError::Incompatible { expected, found }
        } else {
            SortError::Sort { expected, found }
        })
    }

    fn names(&self, types: [EdgeType; 2]) -> [String; 2] {
        types.map(|ty| self.grammar.types().edge_type_name(ty).into())
    }
}

fn check_node_count(taker: &str, expected: usize, found: usize) -> Result<(), SortError> {
    let error = || SortError::NodeCount { taker: taker.into(), expected, found };
    if expected == found { Ok(()) } else { Err(error()) }
}
