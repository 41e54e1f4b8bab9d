//! Templates: tree tops with holes, compiled for splicing.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use thiserror::Error;

use crate::graph::{EdgeType, Mark, NodeType, Origin};
use crate::logic::{Grammar, ProductionId};

/// One vertex of a [`Template`], which lists them in pre-order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Piece {
    /// A new vertex that this production refines. Its node arguments follow, then its children.
    Production(ProductionId),
    /// A new leaf of this type, with the mark of the slot that it fills.
    Leaf(EdgeType),
    /// The subtree with this number. It moves to its first mention; later ones are copies.
    Subtree(usize),
    /// No vertex: says that the term which follows takes none of the given names.
    Unnamed,
    /// No vertex: for a node parameter, the splice's argument with this number.
    Argument(usize),
    /// No vertex: for a node parameter, this number.
    Number(i64),
}

/// What [`System::splice`](crate::System::splice) builds, with its wiring worked out once.
///
/// ```
#[doc = include_str!("example.txt")]
///
/// use adr_track::{Piece, Template};
/// // then(the subtree that is given, a new stage)
/// let pieces = [Piece::Production(then), Piece::Subtree(0), Piece::Leaf(stage)];
/// let append = Template::new(&grammar, stage, &pieces)?;
/// system.splice(job, &append, &[job], &["all", "log"])?;
/// assert_eq!(system.vertex_named("log").unwrap().to_string(), "log: Stage(_2, sink)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Template {
    pub(crate) grammar: Arc<Grammar>,
    /// Shared with its clones, so that a batch can tell one that it has seen.
    pub(crate) identity: Arc<()>,
    pub(crate) parts: Vec<Part>,
    /// The parts that are first mentions of subtrees, each with the subtree's number.
    pub(crate) moves: Vec<(u32, u32)>,
    pub(crate) has_copies: bool,
    pub(crate) subtree_count: usize,
    pub(crate) argument_count: usize,
    pub(crate) arity: usize,
    /// The nodes that are numbered after the interface.
    pub(crate) inner: Vec<Inner>,
    tentacles: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Inner {
    Created { ty: NodeType, part: u32 },
    Argument(usize),
    Number(i64),
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) kind: Kind,
    /// The parent's part, and which child this is.
    pub(crate) parent: Option<(u32, u32)>,
    /// The type of the slot.
    pub(crate) sort: EdgeType,
    pub(crate) nameable: bool,
    tentacles: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    New { ty: EdgeType, mark: Mark, production: Option<ProductionId> },
    Move(u32),
    Copy(u32),
}

/// Why pieces do not make a template.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum TemplateError {
    #[error("the pieces are not exactly one term")]
    NotOneTerm,
    #[error("the production belongs to another grammar")]
    UnknownProduction(ProductionId),
    #[error("`{found}` cannot stand for `{expected}`, because their tentacles differ")]
    Misfit { piece: usize, expected: String, found: String },
    #[error("`{production}` lacks an argument that fits its parameter `{parameter}`")]
    Argument { piece: usize, production: String, parameter: String },
}

/// A slot that no piece has filled yet.
struct Opening {
    parent: Option<(u32, u32)>,
    sort: EdgeType,
    mark: Mark,
    nodes: SmallVec<[u32; 4]>,
    nameable: bool,
}

/// A set of subtree numbers. It is dense for those of a template that leaves out few subtrees.
struct Mentions {
    low: Vec<bool>,
    high: FxHashSet<usize>,
}

impl Mentions {
    fn new(pieces: usize) -> Self {
        Self { low: vec![false; 4 * pieces], high: FxHashSet::default() }
    }

    fn insert(&mut self, number: usize) -> bool {
        match self.low.get_mut(number) {
            Some(seen) => !std::mem::replace(seen, true),
            None => self.high.insert(number),
        }
    }
}

impl Template {
    /// Compiles a term that can stand where an edge of type `sort` does.
    ///
    /// Fails unless the pieces are one whole term, each with the tentacles that its slot has.
    pub fn new(
        grammar: &Arc<Grammar>,
        sort: EdgeType,
        pieces: &[Piece],
    ) -> Result<Self, TemplateError> {
        let arity = grammar.types().tentacles(sort).len();
        let mut template = Self {
            grammar: Arc::clone(grammar),
            identity: Arc::new(()),
            parts: Vec::with_capacity(pieces.len()),
            moves: Vec::new(),
            has_copies: false,
            subtree_count: 0,
            argument_count: 0,
            arity,
            inner: Vec::new(),
            tentacles: Vec::new(),
        };
        let (mark, nodes) = (Mark::Replaceable, (0..arity as u32).collect());
        let mut openings = vec![Opening { parent: None, sort, mark, nodes, nameable: true }];
        let mut mentioned = Mentions::new(pieces.len());
        let mut pieces = pieces.iter().copied().enumerate();
        while let Some((index, piece)) = pieces.next() {
            let opening = openings.pop().ok_or(TemplateError::NotOneTerm)?;
            let kind = match piece {
                Piece::Unnamed => {
                    openings.push(Opening { nameable: false, ..opening });
                    continue;
                }
                Piece::Production(id) => {
                    let arguments = pieces.by_ref().map(|(_, piece)| piece);
                    template.open_slots(id, index, arguments, &opening, &mut openings)?
                }
                Piece::Leaf(ty) => Kind::New { ty, mark: opening.mark, production: None },
                Piece::Subtree(number) => template.mention(number, mentioned.insert(number)),
                Piece::Argument(_) | Piece::Number(_) => return Err(TemplateError::NotOneTerm),
            };
            template.fill(opening, kind, index)?;
        }
        if openings.is_empty() { Ok(template) } else { Err(TemplateError::NotOneTerm) }
    }

    /// The types of the new vertices that given names go to, in order. The root is among them only
    /// if the vertex spliced at is itself kept; otherwise it inherits that one's name.
    pub fn nameable(&self, keeps_the_vertex: bool) -> impl Iterator<Item = EdgeType> {
        self.nameable_parts(keeps_the_vertex).map(|(_, ty)| ty)
    }

    /// Whether a [`Batch`](crate::Batch) takes it: it copies no subtree, and its only node arguments
    /// are numbers.
    #[inline]
    pub fn suits_a_batch(&self) -> bool {
        !self.has_copies && self.argument_count == 0
    }

    pub(crate) fn nameable_parts(&self, root_too: bool) -> impl Iterator<Item = (usize, EdgeType)> {
        let parts = self.parts.iter().enumerate().skip(usize::from(!root_too));
        parts.filter_map(|(index, part)| match part.kind {
            Kind::New { ty, .. } if part.nameable => Some((index, ty)),
            _ => None,
        })
    }

    /// The number of the node on each tentacle of a part.
    #[inline]
    pub(crate) fn nodes_of(&self, part: &Part) -> &[u32] {
        &self.tentacles[part.tentacles.start as usize..part.tentacles.end as usize]
    }

    fn mention(&mut self, number: usize, is_first: bool) -> Kind {
        self.subtree_count = self.subtree_count.max(number.saturating_add(1));
        let number = number as u32;
        if !is_first {
            self.has_copies = true;
            return Kind::Copy(number);
        }
        self.moves.push((self.parts.len() as u32, number));
        Kind::Move(number)
    }

    fn open_slots(
        &mut self,
        id: ProductionId,
        piece: usize,
        mut arguments: impl Iterator<Item = Piece>,
        opening: &Opening,
        openings: &mut Vec<Opening>,
    ) -> Result<Kind, TemplateError> {
        let production = self.grammar.production(id).ok_or(TemplateError::UnknownProduction(id))?;
        let part = self.parts.len() as u32;
        let mut nodes = opening.nodes.clone();
        // If the arity is wrong, `fill` says so.
        nodes.resize(production.arity(), 0);
        for ((name, ty), origin) in production.nodes().zip(production.origins()).skip(nodes.len()) {
            nodes.push((self.arity + self.inner.len()) as u32);
            self.inner.push(match origin {
                Origin::Number(value) => Inner::Number(value),
                Origin::Parameter(_) => match arguments.next() {
                    Some(Piece::Argument(number)) => {
                        self.argument_count = self.argument_count.max(number.saturating_add(1));
                        Inner::Argument(number)
                    }
                    Some(Piece::Number(value)) if production.types().is_number(ty) => {
                        Inner::Number(value)
                    }
                    _ => {
                        let (production, parameter) = (production.name().into(), name.into());
                        return Err(TemplateError::Argument { piece, production, parameter });
                    }
                },
                _ => Inner::Created { ty, part },
            });
        }
        openings.extend(production.right().iter().enumerate().rev().map(|(index, slot)| Opening {
            parent: Some((part, index as u32)),
            sort: slot.ty(),
            mark: slot.mark(),
            nodes: slot.nodes().iter().map(|&node| nodes[node]).collect(),
            nameable: opening.nameable,
        }));
        Ok(Kind::New { ty: production.left(), mark: Mark::Replaceable, production: Some(id) })
    }

    fn fill(&mut self, opening: Opening, kind: Kind, piece: usize) -> Result<(), TemplateError> {
        let types = self.grammar.types();
        if let Kind::New { ty, .. } = kind
            && !types.compatible(ty, opening.sort)
        {
            let [expected, found] = [opening.sort, ty].map(|ty| types.edge_type_name(ty).into());
            return Err(TemplateError::Misfit { piece, expected, found });
        }
        let start = self.tentacles.len() as u32;
        self.tentacles.extend(opening.nodes);
        let Opening { parent, sort, nameable, .. } = opening;
        let tentacles = start..self.tentacles.len() as u32;
        self.parts.push(Part { kind, parent, sort, nameable, tentacles });
        Ok(())
    }
}
