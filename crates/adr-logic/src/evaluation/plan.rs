//! Compiling a formula into blocks: joins of atoms, under filters that may hold further blocks.
//!
//! ∃ is a semi-join and ∀ an anti-join. The order of a join is left to run time, which knows what
//! is bound and how long each list of edges is.

use adr_graph::EdgeType;

use crate::formula::expr::{Expr, Guard, Var};

/// Merging stops here, which bounds the depth of a join's recursion.
const MERGED_ATOMS: usize = 12;

/// How many subformulas may be copied to turn disjunctions into unions of joins.
const COPYING_FUEL: usize = 4096;

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// Inner blocks come before the blocks that test them.
    pub(crate) blocks: Vec<Block>,
    pub(crate) variables: usize,
    /// The edge types that it reads, sorted.
    pub(crate) types: Vec<EdgeType>,
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    Compare { x: Var, y: Var, equal: bool },
    Junction { any: bool, parts: Vec<Test> },
    Block { block: usize, inhabited: bool },
}

/// ∃ atoms. filters
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) atoms: Vec<Goal>,
    pub(crate) filters: Vec<Filter>,
    /// Set if it is just one atom on one input, as (type, position, input). Then the length of one
    /// list decides it.
    pub(crate) lookup: Option<(EdgeType, usize, Var)>,
    /// Its free variables.
    pub(crate) inputs: Vec<Var>,
    /// The inputs that its own atoms bind.
    pub(crate) keys: Vec<Var>,
    /// The inputs that no atom mentions, however deep: they are only ever compared.
    pub(crate) compared_inputs: Vec<Var>,
    /// The blocks that its filters test.
    pub(crate) inner: Vec<usize>,
    /// For a block whose solutions are violations, how many of its first atoms are the witnesses.
    pub(crate) witnesses: Option<usize>,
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
}

/// One way to violate an invariant.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) block: usize,
    /// Equalities that became joins, as (variable, the one that replaced it).
    pub(crate) equated: Vec<(Var, Var)>,
}

pub(crate) struct Compiler {
    plan: Plan,
    fuel: usize,
}

impl Compiler {
    pub(crate) fn new(variables: usize) -> Self {
        Self { plan: Plan { variables, ..Plan::default() }, fuel: COPYING_FUEL }
    }

    pub(crate) fn finish(mut self) -> Plan {
        self.plan.types =
            self.plan.blocks.iter().flat_map(|block| &block.atoms).map(|atom| atom.ty).collect();
        self.plan.types.sort_unstable();
        self.plan.types.dedup();
        self.plan
    }

    pub(crate) fn formula(&mut self, expr: Expr) -> Test {
        let expr = self.distribute(expr);
        self.test(expr)
    }

    /// The blocks whose solutions, together, are the tuples for `guards` that satisfy `body`.
    pub(crate) fn cases(&mut self, guards: Vec<Guard>, body: Expr) -> Vec<Case> {
        let mut cases = Vec::new();
        let mut pending = vec![(guards, self.distribute(body), Vec::new())];
        while let Some((mut guards, mut body, mut equated)) = pending.pop() {
            while let Some((from, to)) = body.definition(true, |_| true) {
                guards.iter_mut().for_each(|guard| guard.substitute(from, to));
                body = body.substitute(from, to);
                equated.push((from, to));
            }
            if let Some(branches) = self.branches(true, &guards, &body) {
                pending.extend(
                    branches
                        .into_iter()
                        .rev()
                        .map(|branch| (guards.clone(), branch, equated.clone())),
                );
            } else if body != Expr::Const(false) {
                let witnesses = Some(guards.len());
                cases.push(Case { block: self.block(guards, body, witnesses), equated });
            }
        }
        cases
    }

    /// ∃D(y).(φ ∨ ψ) ≡ ∃D(y).φ ∨ ∃D(y).ψ, where that lets a scan become a lookup.
    fn distribute(&mut self, expr: Expr) -> Expr {
        match expr {
            Expr::Const(_) | Expr::Compare { .. } => expr,
            Expr::Junction { any, parts } => {
                Expr::junction(any, parts.into_iter().map(|part| self.distribute(part)))
            }
            Expr::Quantified { any, guard, body } => {
                let body = self.distribute(*body);
                match self.branches(any, std::slice::from_ref(&guard), &body) {
                    Some(branches) => {
                        let each = branches
                            .into_iter()
                            .map(|branch| Expr::quantified(any, guard.clone(), branch));
                        self.distribute(Expr::junction(any, each))
                    }
                    None => Expr::quantified(any, guard, body),
                }
            }
        }
    }

    /// Splits `body` at a disjunction that hides a join condition.
    fn branches(&mut self, any: bool, guards: &[Guard], body: &Expr) -> Option<Vec<Expr>> {
        let joins = |part: &Expr| match part {
            Expr::Compare { equal: kind, .. } | Expr::Quantified { any: kind, .. } => {
                *kind == any
                    && guards.iter().any(|guard| part.mentions(&guard.binds))
                    && !covered(part, guards)
            }
            Expr::Const(_) | Expr::Junction { .. } => false,
        };
        let parts = body.parts(!any);
        let hides_join = |part: &Expr| {
            part.parts(any).len() > 1
                && part.parts(any).iter().flat_map(|way| way.parts(!any)).any(joins)
        };
        let chosen = parts.iter().position(hides_join)?;
        let ways = parts[chosen].parts(any);
        self.fuel = self.fuel.checked_sub(ways.len().saturating_mul(body.size()))?;
        let with = |way: &Expr| {
            Expr::junction(
                !any,
                [&parts[..chosen], std::slice::from_ref(way), &parts[chosen + 1..]].concat(),
            )
        };
        Some(ways.iter().map(with).collect())
    }

    fn test(&mut self, expr: Expr) -> Test {
        match expr {
            Expr::Const(value) => Test::Junction { any: !value, parts: Vec::new() },
            Expr::Compare { x, y, equal } => Test::Compare { x, y, equal },
            Expr::Junction { any, parts } => Test::Junction {
                any,
                parts: parts.into_iter().map(|part| self.test(part)).collect(),
            },
            Expr::Quantified { any, guard, body } => {
                let body = if any { *body } else { body.negated() };
                Test::Block { block: self.block(vec![guard], body, None), inhabited: any }
            }
        }
    }

    fn block(&mut self, mut guards: Vec<Guard>, body: Expr, witnesses: Option<usize>) -> usize {
        let room = guards.len() + MERGED_ATOMS;
        let (mut pending, mut filters) = (body.into_parts(false), Vec::new());
        pending.reverse();
        while let Some(part) = pending.pop() {
            let merge =
                guards.len() < room && is_worth_merging(&part, &guards, witnesses.is_some());
            match part {
                Expr::Quantified { any: true, guard, body } if merge => {
                    guards.push(guard);
                    pending.extend(body.into_parts(false).into_iter().rev());
                }
                _ => filters.push(Filter { needs: part.free(), test: self.test(part) }),
            }
        }
        // Comparisons are the cheapest filters, and explain a result without naming any edge.
        filters.sort_by_key(|filter| !matches!(filter.test, Test::Compare { .. }));
        self.assemble(&guards, filters, witnesses)
    }

    fn assemble(
        &mut self,
        guards: &[Guard],
        filters: Vec<Filter>,
        witnesses: Option<usize>,
    ) -> usize {
        let in_atoms = |var: &Var| guards.iter().any(|guard| guard.args.contains(var));
        let mut uses: Vec<Var> = guards
            .iter()
            .flat_map(|guard| &guard.args)
            .chain(filters.iter().flat_map(|filter| &filter.needs))
            .copied()
            .collect();
        uses.sort_unstable();
        let (mut inputs, mut unused) = (Vec::new(), Vec::new());
        for run in uses.chunk_by(|a, b| a == b) {
            if !guards.iter().any(|guard| guard.binds.contains(&run[0])) {
                inputs.push(run[0]);
            } else if run.len() == 1 {
                unused.push(run[0]);
            }
        }
        let atoms = guards.iter().map(|guard| {
            let args = guard
                .args
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, var)| unused.binary_search(var).is_err());
            Goal { ty: guard.ty, args: args.collect() }
        });
        let atoms: Vec<Goal> = atoms.collect();
        let lookup = match (&atoms[..], &filters[..]) {
            ([Goal { ty, args }], []) if args.len() == 1 => Some((*ty, args[0].0, args[0].1)),
            _ => None,
        };
        let mut inner = Vec::new();
        filters.iter().for_each(|filter| filter.test.collect_blocks(&mut inner));
        let only_compared = |var: &Var| {
            let mut blocks = inner.iter().map(|&block| &self.plan.blocks[block]);
            !in_atoms(var)
                && blocks
                    .all(|block| !block.inputs.contains(var) || block.compared_inputs.contains(var))
        };
        let keys = inputs.iter().copied().filter(in_atoms).collect();
        let compared_inputs = inputs.iter().copied().filter(only_compared).collect();
        self.plan.blocks.push(Block {
            atoms,
            filters,
            lookup,
            inputs,
            keys,
            compared_inputs,
            inner,
            witnesses,
        });
        self.plan.blocks.len() - 1
    }
}

impl Test {
    fn collect_blocks(&self, blocks: &mut Vec<usize>) {
        match self {
            Self::Compare { .. } => {}
            Self::Junction { parts, .. } => {
                parts.iter().for_each(|part| part.collect_blocks(blocks))
            }
            Self::Block { block, .. } => blocks.push(*block),
        }
    }
}

/// Whether one atom binds all that `part` needs.
fn covered(part: &Expr, guards: &[Guard]) -> bool {
    let free = part.free();
    free.is_empty() || guards.iter().any(|guard| free.iter().all(|var| guard.args.contains(var)))
}

/// An inner ∃ joins its parent if it links atoms that would otherwise form a product. A lone atom
/// joins too, so that it may go first, except among witnesses, which it would list many times.
fn is_worth_merging(part: &Expr, guards: &[Guard], among_witnesses: bool) -> bool {
    matches!(part, Expr::Quantified { any: true, body, .. }
        if !covered(part, guards) || (!among_witnesses && **body == Expr::Const(true)))
}
