//! From an [`Expr`] back to a formula that a person can read, with no variable captured.

use indexmap::IndexSet;

use crate::formula::expr::{Expr, Guard, Variable};
use crate::{Atom, Formula};

pub(crate) struct Readback<'a> {
    variables: &'a [Variable],
    /// The name chosen for each variable that is in scope.
    chosen: Vec<Option<String>>,
    scope: IndexSet<String>,
}

impl<'a> Readback<'a> {
    pub(crate) fn new(variables: &'a [Variable]) -> Self {
        Self { variables, chosen: vec![None; variables.len()], scope: IndexSet::new() }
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
                let [x, y] = [x, y].map(|&var| self.chosen[var].clone().unwrap_or_default());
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
        }
    }

    fn quantified(&mut self, any: bool, guard: &Guard, body: &Expr) -> Formula {
        let atom = self.atom(guard, body);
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

    fn atom(&mut self, guard: &Guard, body: &Expr) -> Atom {
        for &var in &guard.binds {
            if guard.args.iter().filter(|&&arg| arg == var).count() > 1 || body.mentions(&[var]) {
                self.declare(var);
            } else {
                self.chosen[var] = None;
            }
        }
        Atom {
            ty: guard.ty,
            variables: guard.args.iter().map(|&arg| self.chosen[arg].clone()).collect(),
        }
    }
}
