//! From an [`Expr`] back to a formula that a person can read, with no variable captured.

use adr_graph::TypeGraph;
use indexmap::IndexSet;

use crate::formula::expr::{Aggregate, Constant, Expr, Guard, Measure, Path, Term, Var, Variable};
use crate::{Amount, Atom, Formula, Quantity};

pub(crate) struct Readback<'a> {
    types: &'a TypeGraph,
    variables: &'a [Variable],
    /// The name chosen for each variable that is in scope.
    chosen: Vec<Option<String>>,
    scope: IndexSet<String>,
}

impl<'a> Readback<'a> {
    pub(crate) fn new(types: &'a TypeGraph, variables: &'a [Variable]) -> Self {
        let scope = types.named_nodes().map(|(name, _)| format!("@{name}")).collect();
        Self { types, variables, chosen: vec![None; variables.len()], scope }
    }

    /// Brings a variable into scope under its own name, or under `name2`, `name3`… if that is taken.
    pub(crate) fn declare(&mut self, var: usize) -> String {
        let stem = self.variables[var].name.as_deref().unwrap_or("x");
        let mut name = stem.to_owned();
        for number in 2.. {
            if self.scope.insert(name.clone()) {
                break;
            }
            name = format!("{stem}{number}");
        }
        self.chosen[var].insert(name).clone()
    }

    pub(crate) fn formula(&mut self, expr: &Expr) -> Formula {
        match expr {
            Expr::Const(true) => Formula::True,
            Expr::Const(false) => Formula::False,
            Expr::Compare { x, y, equal } => {
                let [x, y] = [x, y].map(|&var| self.node(var).unwrap_or_default());
                if *equal { Formula::Equal(x, y) } else { !Formula::Equal(x, y) }
            }
            Expr::Junction { any, parts } => {
                let parts = parts.iter().map(|part| self.formula(part)).collect();
                if *any { Formula::Or(parts) } else { Formula::And(parts) }
            }
            Expr::Quantified { any, guard, body } => {
                let outer = self.scope.len();
                let formula = self.quantified(*any, guard, body);
                self.scope.truncate(outer);
                formula
            }
            Expr::Linear(linear) => {
                let [left, right] = [&linear.left, &linear.right].map(|side| self.amount(side));
                Formula::Compare(left, linear.relation, right)
            }
            Expr::Path { path, holds: true } => self.path(path),
            Expr::Path { path, holds: false } => !self.path(path),
        }
    }

    fn path(&self, path: &Path) -> Formula {
        let mut variables = vec![None; self.types.tentacles(path.ty).len()];
        for &(position, var) in [(0, path.from), (1, path.to)].iter().chain(&path.along) {
            variables[position] = self.node(var);
        }
        Formula::Path(Atom { ty: path.ty, variables })
    }

    pub(crate) fn amount(&mut self, terms: &[(i64, Term)]) -> Amount {
        let written = |(coefficient, term): &(i64, Term)| match *term {
            Term::Number(value) if self.scope.contains(&value.to_string()) => {
                (*coefficient, Quantity::Node(self.numeral(value)))
            }
            Term::Number(value) => (*coefficient, Quantity::Number(value)),
            Term::Value(var) => (*coefficient, Quantity::Node(self.node(var).unwrap_or_default())),
            Term::Aggregate(ref aggregate) => (*coefficient, self.aggregate(aggregate)),
        };
        terms.iter().map(written).collect()
    }

    fn aggregate(&mut self, Aggregate { measure, guards, condition }: &Aggregate) -> Quantity {
        let (outer, mut atoms) = (self.scope.len(), Vec::new());
        for (index, guard) in guards.iter().enumerate() {
            atoms.push(self.atom(guard, |var| {
                measure.variable() == Some(var)
                    || guards[index + 1..].iter().any(|later| later.args.contains(&var))
                    || condition.mentions(&[var])
            }));
        }
        let measured = measure.variable().and_then(|var| self.node(var)).unwrap_or_default();
        let condition = Box::new(self.formula(condition));
        self.scope.truncate(outer);
        match measure {
            Measure::Count => Quantity::Count(atoms, condition),
            Measure::Sum(_) => Quantity::Sum(measured, atoms, condition),
            Measure::Distinct(_) => Quantity::Distinct(measured, atoms, condition),
        }
    }

    fn node(&self, var: Var) -> Option<String> {
        match &self.variables[var].constant {
            Some(Constant::Number(value)) => Some(self.numeral(*value)),
            Some(Constant::Named(name)) => Some(format!("@{name}")),
            None => self.chosen[var].clone(),
        }
    }

    /// Digits may be a variable's name, which leading zeros get round.
    fn numeral(&self, value: i64) -> String {
        let mut text = value.to_string();
        while self.scope.contains(&text) {
            text.insert(usize::from(value < 0), '0');
        }
        text
    }

    fn quantified(&mut self, any: bool, guard: &Guard, body: &Expr) -> Formula {
        let atom = self.atom(guard, |var| body.mentions(&[var]));
        match (any, self.formula(body)) {
            (true, Formula::True) => Formula::Edge(atom),
            (false, Formula::False) if atom.variables.iter().all(Option::is_none) => {
                Formula::No(atom.ty)
            }
            (false, Formula::False) => !Formula::Edge(atom),
            (true, Formula::Exists(atoms, body)) => {
                Formula::Exists([vec![atom], atoms].concat(), body)
            }
            (false, Formula::Forall(atoms, body)) => {
                Formula::Forall([vec![atom], atoms].concat(), body)
            }
            (true, body) => Formula::exists(atom, body),
            (false, body) => Formula::forall(atom, body),
        }
    }

    fn atom(&mut self, guard: &Guard, is_used: impl Fn(Var) -> bool) -> Atom {
        for &var in &guard.binds {
            if guard.args.iter().filter(|&&arg| arg == var).count() > 1 || is_used(var) {
                self.declare(var);
            } else {
                self.chosen[var] = None;
            }
        }
        Atom { ty: guard.ty, variables: guard.args.iter().map(|&arg| self.node(arg)).collect() }
    }
}
