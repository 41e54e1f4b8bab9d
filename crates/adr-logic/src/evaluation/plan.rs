//! A compiled formula: blocks, which are joins of atoms under filters that may hold further blocks.
//!
//! ∃ is a semi-join, ∀ an anti-join, and an aggregate a join with a total. The order of a join is
//! left to run time, which knows what is bound and how long each list of edges is.

use adr_graph::EdgeType;

use crate::formula::expr::{Constant, Linear, Measure, Path, Var};

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// Inner blocks come before the blocks that test them.
    pub(crate) blocks: Vec<Block>,
    pub(crate) variables: usize,
    /// The variables that are always bound.
    pub(crate) constants: Vec<(Var, Constant)>,
    /// The edge types that it reads, sorted.
    pub(crate) types: Vec<EdgeType>,
    /// Whether some block is a total or a path.
    pub(crate) has_summaries: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    Compare { x: Var, y: Var, equal: bool },
    Junction { any: bool, parts: Vec<Test> },
    Block { block: usize, inhabited: bool },
    Linear(Box<Balance>),
}

/// A comparison of amounts.
#[derive(Clone, Debug)]
pub(crate) struct Balance {
    pub(crate) linear: Linear,
    /// The terms of left − right, in order.
    pub(crate) terms: Vec<(i128, Operand)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Number(i64),
    Value(Var),
    /// That of the block with this number.
    Total(usize),
}

/// ∃ atoms. filters
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) role: Role,
    pub(crate) atoms: Vec<Goal>,
    pub(crate) filters: Vec<Filter>,
    /// Set if it only asks for one atom on one input, as (type, position, input). Then the length
    /// of one list decides it.
    pub(crate) lookup: Option<(EdgeType, usize, Var)>,
    /// Its free variables, constants aside.
    pub(crate) inputs: Vec<Var>,
    /// The inputs that its own atoms bind.
    pub(crate) keys: Vec<Var>,
    /// The inputs that are only ever tested for equality, however deep.
    pub(crate) compared_inputs: Vec<Var>,
    /// The blocks that its filters test.
    pub(crate) inner: Vec<usize>,
    /// How many of its first atoms tell one solution from another.
    pub(crate) witnesses: usize,
    /// The paths that it has as filters, by their blocks. One may supply the nodes for an open end.
    pub(crate) paths: Vec<usize>,
}

/// What is asked of a block.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    /// Whether it has a solution.
    Exists,
    /// All its solutions, which are violations.
    Violations,
    /// A measure of all its solutions.
    Total(Measure),
    /// Whether there is a path. The block has no atoms.
    Path {
        path: Path,
        /// Whether the end is known to lead back to the start, so that only cycles matter.
        closes_cycle: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub(crate) ty: EdgeType,
    /// The tentacles that matter, as (position, variable).
    pub(crate) args: Vec<(usize, Var)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Filter {
    pub(crate) test: Test,
    pub(crate) needs: Vec<Var>,
    /// Whether it follows from the rest, and is there only to end a hopeless join early.
    pub(crate) is_implied: bool,
}

/// One way to violate an invariant.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) block: usize,
    /// Equalities that became joins, as (variable, the one that replaced it).
    pub(crate) equated: Vec<(Var, Var)>,
}

impl Plan {
    pub(crate) fn is_constant(&self, var: Var) -> bool {
        self.constants.iter().any(|(constant, _)| *constant == var)
    }

    /// The numbers that it mentions.
    #[cfg(feature = "verify")]
    pub(crate) fn numerals(&self, top: &Test) -> Vec<i64> {
        let mut numerals = Vec::new();
        let filters = self.blocks.iter().flat_map(Block::conditions);
        for test in filters.chain([top]) {
            test.for_each_leaf(&mut |test| {
                let Test::Linear(balance) = test else { return };
                numerals.extend(balance.terms.iter().filter_map(|term| match term.1 {
                    Operand::Number(value) => Some(value),
                    Operand::Value(_) | Operand::Total(_) => None,
                }));
            });
        }
        numerals
    }
}

impl Block {
    pub(crate) fn path(&self) -> Option<&Path> {
        if let Role::Path { path, .. } = &self.role { Some(path) } else { None }
    }

    /// The filters that the formula itself has.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Test> {
        self.filters.iter().filter(|filter| !filter.is_implied).map(|filter| &filter.test)
    }
}

impl Test {
    /// Visits the tests below its junctions.
    pub(crate) fn for_each_leaf(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Junction { parts, .. } => parts.iter().for_each(|part| part.for_each_leaf(visit)),
            Self::Compare { .. } | Self::Block { .. } | Self::Linear(_) => visit(self),
        }
    }
}
