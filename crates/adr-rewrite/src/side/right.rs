//! A right side as a flat list of instructions, and the rules that its calls must obey.

use crate::graph::{EdgeType, NodeType, TypeGraph};
use crate::logic::Grammar;
use crate::side::left::LeftSide;
use crate::sorts::{Checker, MapHead, Scope, Sort, Unknown, check_size, number_on};
use crate::track::Piece;
use crate::{MapId, Pattern, RuleError, Site, SortError, Term};

/// A term that has been checked against its left side.
#[derive(Clone, Debug)]
pub(crate) struct RightSide {
    pub(crate) term: Term,
    pub(crate) sort: EdgeType,
    /// In pre-order.
    pub(crate) instructions: Vec<Instruction>,
    /// From left to right.
    pub(crate) calls: Vec<Call>,
}

/// Subtrees are numbered as the left side's variables occur, and arguments as in the [`Scope`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Piece(Piece),
    /// The term that the step gives for this parameter.
    Parameter(usize),
    /// The result of this one of the calls.
    Call(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) map: MapId,
    pub(crate) subtree: usize,
    pub(crate) nodes: Vec<Piece>,
}

impl RightSide {
    /// `slot` is the sort that it must have, if there is one.
    pub(crate) fn new(
        grammar: &Grammar,
        maps: &[MapHead],
        left: &LeftSide,
        parameters: &[(String, EdgeType)],
        term: Term,
        slot: Option<EdgeType>,
    ) -> Result<Self, RuleError> {
        let mut scope = with_parameters(grammar.types(), left, parameters)?;
        let checker = Checker::new(grammar, &mut scope, Site::Right).calling(maps);
        let sort = checker.right(&term, slot, Unknown::Unbound)?;
        check_size(term.walk().count(), Site::Right(0))?;

        let (mut instructions, mut calls) = (Vec::new(), Vec::new());
        let mut terms = term.walk().enumerate();
        while let Some((_, part)) = terms.next() {
            if let Term::Call(map, nodes, _) = part
                && let Some((place, Term::Variable(name))) = terms.next()
            {
                let head = &maps[map.index()];
                let subtree = called_subtree(head, name, place, left, &term)?;
                let nodes = node_pieces(grammar.types(), &scope, head.scope.typed_nodes(), nodes);
                instructions.push(Instruction::Call(calls.len()));
                calls.push(Call { map: *map, subtree, nodes });
            } else if let Term::Variable(name) = part {
                let subtree = left.occurrence(name).map(Piece::Subtree).map(Instruction::Piece);
                let parameter = || parameters.iter().position(|(known, _)| known == name);
                instructions.extend(subtree.or_else(|| parameter().map(Instruction::Parameter)));
            } else {
                instructions.extend(pieces(grammar, &scope, part).map(Instruction::Piece));
            }
        }
        drop(terms);
        Ok(Self { term, sort, instructions, calls })
    }
}

/// Checks a step's argument for the parameter at `index`. Its nodes join the scope, and are
/// numbered from `first_node`.
pub(crate) fn compile_closed(
    grammar: &Grammar,
    scope: &mut Scope,
    (index, sort): (usize, EdgeType),
    first_node: usize,
    term: &Term,
) -> Result<Vec<Piece>, RuleError> {
    let checker = Checker::new(grammar, scope, |place| Site::Argument(index, place));
    checker.right(term, Some(sort), Unknown::Open)?;
    let renumber = |piece| match piece {
        Piece::Argument(number) => Piece::Argument(first_node + number),
        other => other,
    };
    Ok(term.walk().flat_map(|part| pieces(grammar, scope, part)).map(renumber).collect())
}

/// For the top of a term that is a production or a new leaf.
fn pieces(grammar: &Grammar, scope: &Scope, term: &Term) -> impl Iterator<Item = Piece> + use<> {
    let production = term.as_production().and_then(|id| grammar.production(id));
    let nodes = production.map(|it| node_pieces(it.types(), scope, it.parameters(), term.nodes()));
    let leaf = if let Term::New(ty) = term { Some(Piece::Leaf(*ty)) } else { None };
    term.as_production()
        .map(Piece::Production)
        .or(leaf)
        .into_iter()
        .chain(nodes.unwrap_or_default())
}

fn node_pieces<'p>(
    types: &TypeGraph,
    scope: &Scope,
    parameters: impl Iterator<Item = (&'p str, NodeType)>,
    nodes: &[String],
) -> Vec<Piece> {
    let piece = |(name, (_, ty)): (&String, _)| match number_on(types, name, ty) {
        Some(value) => value.ok().map(Piece::Number),
        None => scope.nodes.get_index_of(name).map(Piece::Argument),
    };
    nodes.iter().zip(parameters).filter_map(piece).collect()
}

/// A called variable stands once on the left, and on the right only at `place`.
fn called_subtree(
    map: &MapHead,
    name: &str,
    place: usize,
    left: &LeftSide,
    right: &Term,
) -> Result<usize, RuleError> {
    let Some(subtree) = left.occurrence(name) else {
        let cause = SortError::CallOnTerm { map: map.name.clone() };
        return Err(RuleError::new(Site::Right(place), cause));
    };
    let again = places_of(name, left.pattern()).nth(1).map(Site::Left);
    let is_other = |(at, term): (usize, &Term)| {
        at != place && matches!(term, Term::Variable(other) if other == name)
    };
    match again.or_else(|| right.walk().enumerate().position(is_other).map(Site::Right)) {
        Some(site) => {
            let cause = SortError::CalledElsewhere { map: map.name.clone(), name: name.into() };
            Err(RuleError::new(site, cause))
        }
        None => Ok(subtree),
    }
}

fn places_of(variable: &str, pattern: &Pattern) -> impl Iterator<Item = usize> {
    let is_it = move |part: &Pattern| part.as_variable().is_some_and(|(name, _)| name == variable);
    pattern.walk().enumerate().filter(move |(_, part)| is_it(part)).map(|(place, _)| place)
}

/// All that the right side may name.
fn with_parameters(
    types: &TypeGraph,
    left: &LeftSide,
    parameters: &[(String, EdgeType)],
) -> Result<Scope, RuleError> {
    check_size(parameters.len(), Site::Name)?;
    let mut scope = left.scope().clone();
    for (index, (name, ty)) in parameters.iter().enumerate() {
        let site = Site::Parameter(index);
        if let Some(place) = places_of(name, left.pattern()).next() {
            let cause = SortError::ParameterOnLeft { name: name.clone() };
            return Err(RuleError::new(Site::Left(place), cause));
        }
        if ty.index() >= types.edge_types().len() {
            return Err(RuleError::new(site, SortError::Foreign));
        }
        if scope.variables.insert(name.clone(), Sort::exactly(*ty)).is_some() {
            return Err(RuleError::new(site, SortError::Duplicate { name: name.clone() }));
        }
    }
    Ok(scope)
}
