//! From a formula to a [`Plan`].

use crate::evaluation::plan::{Balance, Block, Case, Filter, Goal, Operand, Plan, Role, Test};
use crate::formula::expr::{Aggregate, Expr, Guard, Linear, Path, Term, Var, Variable, binds};

/// Merging stops here, which bounds the depth of a join's recursion.
const MERGED_ATOMS: usize = 12;

/// How many subformulas may be copied to turn disjunctions into unions of joins.
const COPYING_FUEL: usize = 4096;

pub(crate) struct Compiler {
    plan: Plan,
    fuel: usize,
}

impl Compiler {
    pub(crate) fn new(variables: &[Variable]) -> Self {
        let constant = |(var, variable): (Var, &Variable)| Some((var, variable.constant.clone()?));
        let constants = variables.iter().enumerate().filter_map(constant).collect();
        let plan = Plan { variables: variables.len(), constants, ..Plan::default() };
        Self { plan, fuel: COPYING_FUEL }
    }

    pub(crate) fn finish(self) -> Plan {
        let mut plan = self.plan;
        for block in &plan.blocks {
            plan.types.extend(block.atoms.iter().map(|atom| atom.ty));
            plan.types.extend(block.path().map(|path| path.ty));
            plan.has_summaries |= matches!(block.role, Role::Total(_) | Role::Path { .. });
        }
        plan.types.sort_unstable();
        plan.types.dedup();
        plan
    }

    pub(crate) fn formula(&mut self, expr: Expr) -> Test {
        let expr = self.distribute(expr);
        self.test(expr, &[])
    }

    /// The blocks whose solutions, together, are the tuples for `guards` that satisfy `body`.
    pub(crate) fn cases(&mut self, guards: Vec<Guard>, body: Expr) -> Vec<Case> {
        let mut cases = Vec::new();
        let mut pending = vec![(guards, self.distribute(body), Vec::new())];
        while let Some((mut guards, mut body, mut equated)) = pending.pop() {
            while let Some((from, to)) = body.definition(true, |var| !self.plan.is_constant(var)) {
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
                cases.push(Case { block: self.block(guards, body, Role::Violations), equated });
            }
        }
        cases
    }

    /// ∃D(y).(φ ∨ ψ) ≡ ∃D(y).φ ∨ ∃D(y).ψ, where that lets a scan become a lookup.
    fn distribute(&mut self, expr: Expr) -> Expr {
        match expr {
            Expr::Const(_) | Expr::Compare { .. } | Expr::Linear(_) | Expr::Path { .. } => expr,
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

    /// Splits `body` at a disjunction that hides a join condition, or that alone ties together
    /// atoms that would otherwise be read apart.
    fn branches(&mut self, any: bool, guards: &[Guard], body: &Expr) -> Option<Vec<Expr>> {
        let is_local = |part: &Expr| guards.iter().any(|guard| part.mentions(&guard.binds));
        let joins = |part: &Expr| match part {
            Expr::Compare { equal: kind, .. } | Expr::Quantified { any: kind, .. } => {
                *kind == any && is_local(part) && !self.covered(part, guards)
            }
            Expr::Const(_) | Expr::Junction { .. } | Expr::Linear(_) | Expr::Path { .. } => false,
        };
        let hides_product = |part: &Expr| {
            let apart = |part: &Expr| components(guards, std::slice::from_ref(part)).len();
            let is_looser = |way| apart(way) > apart(part) || !is_local(way);
            is_local(part) && !self.covered(part, guards) && part.parts(any).iter().any(is_looser)
        };
        let parts = body.parts(!any);
        let is_worth_it = |part: &Expr| {
            let mut conditions = part.parts(any).iter().flat_map(|way| way.parts(!any));
            part.parts(any).len() > 1 && (conditions.any(joins) || hides_product(part))
        };
        let chosen = parts.iter().position(is_worth_it)?;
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

    /// `guards` are the atoms that hold wherever the test is read.
    fn test(&mut self, expr: Expr, guards: &[Guard]) -> Test {
        match expr {
            Expr::Const(value) => Test::Junction { any: !value, parts: Vec::new() },
            Expr::Compare { x, y, equal } => Test::Compare { x, y, equal },
            Expr::Junction { any, parts } => Test::Junction {
                any,
                parts: parts.into_iter().map(|part| self.test(part, guards)).collect(),
            },
            Expr::Quantified { any, guard, body } => {
                let body = if any { *body } else { body.negated() };
                Test::Block { block: self.block(vec![guard], body, Role::Exists), inhabited: any }
            }
            Expr::Linear(linear) => self.balance(*linear),
            Expr::Path { path, holds } => {
                Test::Block { block: self.path(path, guards), inhabited: holds }
            }
        }
    }

    fn balance(&mut self, linear: Linear) -> Test {
        let mut operand = |term: &Term| match term.clone() {
            Term::Number(value) => Operand::Number(value),
            Term::Value(var) => Operand::Value(var),
            Term::Aggregate(Aggregate { measure, guards, condition }) => {
                let condition = self.distribute(condition);
                Operand::Total(self.block(guards, condition, Role::Total(measure)))
            }
        };
        let terms = linear.terms().map(|(factor, term)| (factor, operand(term))).collect();
        Test::Linear(Box::new(Balance { linear, terms }))
    }

    fn path(&mut self, path: Path, guards: &[Guard]) -> usize {
        let leads_back =
            |guard: &Guard| guard.ty == path.ty && guard.args.starts_with(&[path.to, path.from]);
        let closes_cycle = path.from == path.to || guards.iter().any(leads_back);
        self.assemble(&[], Vec::new(), Role::Path { path, closes_cycle }, 0)
    }

    fn block(&mut self, mut guards: Vec<Guard>, body: Expr, role: Role) -> usize {
        let witnesses = if matches!(role, Role::Exists) { 0 } else { guards.len() };
        let room = guards.len() + MERGED_ATOMS;
        let mut pending = body.into_parts(false);
        let implied = match role {
            Role::Violations => self.factors(&guards, &pending),
            _ => Vec::new(),
        };
        let mut conditions = Vec::new();
        pending.reverse();
        while let Some(part) = pending.pop() {
            let merge = guards.len() < room && self.is_worth_merging(&part, &guards, &role);
            match part {
                Expr::Quantified { any: true, guard, body } if merge => {
                    guards.push(guard);
                    pending.extend(body.into_parts(false).into_iter().rev());
                }
                _ => conditions.push((part, false)),
            }
        }
        let mut filters = Vec::new();
        for (part, is_implied) in implied.into_iter().map(|it| (it, true)).chain(conditions) {
            filters.push(Filter {
                needs: self.needs(&part),
                test: self.test(part, &guards),
                is_implied,
            });
        }
        // Comparisons are the cheapest filters, and explain a result without naming any edge.
        filters.sort_by_key(|filter| !matches!(filter.test, Test::Compare { .. }));
        self.assemble(&guards, filters, role, witnesses)
    }

    fn assemble(
        &mut self,
        guards: &[Guard],
        filters: Vec<Filter>,
        role: Role,
        witnesses: usize,
    ) -> usize {
        // What is measured, or walked from, must be the very node, and not just one that differs.
        let mut exact: Vec<Var> = match &role {
            Role::Total(measure) => Vec::from_iter(measure.variable()),
            Role::Path { path, .. } => path.variables().collect(),
            Role::Exists | Role::Violations => Vec::new(),
        };
        let in_atoms = |var: &Var| guards.iter().any(|guard| guard.args.contains(var));
        let mut uses = exact.clone();
        uses.extend(guards.iter().flat_map(|guard| &guard.args));
        uses.extend(filters.iter().flat_map(|filter| &filter.needs));
        uses.retain(|&var| !self.plan.is_constant(var));
        uses.sort_unstable();
        let (mut inputs, mut unused) = (Vec::new(), Vec::new());
        for run in uses.chunk_by(|a, b| a == b) {
            if !binds(guards, run[0]) {
                inputs.push(run[0]);
            } else if run.len() == 1 {
                unused.push(run[0]);
            }
        }
        let atoms = guards.iter().map(|guard| {
            let args = guard.args.iter().copied().enumerate();
            let args = args.filter(|(_, var)| unused.binary_search(var).is_err());
            Goal { ty: guard.ty, args: args.collect() }
        });
        let atoms: Vec<Goal> = atoms.collect();
        let lookup = match (&role, &atoms[..], &filters[..], &inputs[..]) {
            (Role::Exists, [Goal { ty, args }], [], [_]) if args.len() == 1 => {
                Some((*ty, args[0].0, args[0].1))
            }
            _ => None,
        };
        let inner = inner_blocks(&filters, &mut exact);
        let only_compared = |var: &Var| {
            let mut blocks = inner.iter().map(|&block| &self.plan.blocks[block]);
            !matches!(role, Role::Total(_))
                && !in_atoms(var)
                && !exact.contains(var)
                && blocks.all(|it| !it.inputs.contains(var) || it.compared_inputs.contains(var))
        };
        let keys = inputs.iter().copied().filter(in_atoms).collect();
        let compared_inputs = inputs.iter().copied().filter(only_compared).collect();
        let path = |filter: &Filter| match filter.test {
            Test::Block { block, inhabited: true } => self.plan.blocks[block].path().map(|_| block),
            _ => None,
        };
        let paths = filters.iter().filter_map(path).collect();
        self.plan.blocks.push(Block {
            role,
            atoms,
            filters,
            lookup,
            inputs,
            keys,
            compared_inputs,
            inner,
            witnesses,
            paths,
        });
        self.plan.blocks.len() - 1
    }

    /// A join whose atoms fall apart is a product, and empty if one factor is. This asks for each
    /// factor alone, in variables of its own, unless there is just one.
    fn factors(&mut self, guards: &[Guard], conditions: &[Expr]) -> Vec<Expr> {
        let components = components(guards, conditions);
        let factor = |members: &Vec<usize>| {
            let mut own: Vec<Guard> = members.iter().map(|&index| guards[index].clone()).collect();
            let is_own = |part: &&Expr| own.iter().any(|guard| part.mentions(&guard.binds));
            let body = Expr::junction(false, conditions.iter().filter(is_own).cloned());
            let body = body.rebound(&mut own, |_| {
                self.plan.variables += 1;
                self.plan.variables - 1
            });
            Expr::exists(own, body)
        };
        if components.len() > 1 { components.iter().map(factor).collect() } else { Vec::new() }
    }

    fn needs(&self, part: &Expr) -> Vec<Var> {
        let mut free = part.free();
        free.retain(|&var| !self.plan.is_constant(var));
        free
    }

    /// Whether one atom binds all that `part` needs.
    fn covered(&self, part: &Expr, guards: &[Guard]) -> bool {
        let needs = self.needs(part);
        needs.is_empty() || guards.iter().any(|it| needs.iter().all(|var| it.args.contains(var)))
    }

    /// An inner ∃ joins its parent if it links atoms that would otherwise form a product, or if
    /// only its parent links its own. A lone
    /// atom joins too, so that it may go first, except among witnesses, which it would list many
    /// times. A total takes none, since it counts every solution.
    fn is_worth_merging(&self, part: &Expr, guards: &[Guard], role: &Role) -> bool {
        let Expr::Quantified { any: true, guard, body } = part else { return false };
        match role {
            Role::Exists => {
                !self.covered(part, guards)
                    || !self.covered(part, std::slice::from_ref(guard))
                    || **body == Expr::Const(true)
            }
            Role::Violations => !self.covered(part, guards),
            Role::Total(_) | Role::Path { .. } => false,
        }
    }
}

/// The blocks that the filters read. The variables whose numbers they read go to `values`.
fn inner_blocks(filters: &[Filter], values: &mut Vec<Var>) -> Vec<usize> {
    let mut inner = Vec::new();
    let mut note = |test: &Test| match test {
        Test::Block { block, .. } => inner.push(*block),
        Test::Linear(balance) => balance.terms.iter().for_each(|term| match term.1 {
            Operand::Total(block) => inner.push(block),
            Operand::Value(var) => values.push(var),
            Operand::Number(_) => {}
        }),
        Test::Compare { .. } | Test::Junction { .. } => {}
    };
    filters.iter().for_each(|filter| filter.test.for_each_leaf(&mut note));
    inner
}

/// The positions of the atoms, in groups that neither a variable nor a condition links.
fn components(guards: &[Guard], conditions: &[Expr]) -> Vec<Vec<usize>> {
    let mut label: Vec<usize> = (0..guards.len()).collect();
    let own = guards.iter().map(|guard| guard.args.clone());
    for vars in own.chain(conditions.iter().map(Expr::free)) {
        let shared = |var: &Var| binds(guards, *var) && vars.contains(var);
        let linked = (0..guards.len()).filter(|&index| guards[index].args.iter().any(shared));
        let linked: Vec<usize> = linked.map(|index| label[index]).collect();
        label.iter_mut().filter(|it| linked.contains(it)).for_each(|it| *it = linked[0]);
    }
    let members = |name| (0..guards.len()).filter(|&index| label[index] == name).collect();
    (0..guards.len()).map(members).filter(|group: &Vec<usize>| !group.is_empty()).collect()
}
