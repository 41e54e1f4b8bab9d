//! From a written formula to an [`Expr`]: scopes, types and limits.

use adr_graph::{NodeType, TypeError, TypeGraph};
use indexmap::IndexMap;

use crate::formula::expr::{Expr, Guard, Var, Variable};
use crate::{Atom, Formula, LogicError};

/// How deeply a formula may nest. Each connective and each atom of a quantifier is one level.
pub const MAX_NESTING: usize = 200;

/// Variables are numbered as they are met, so an inner one always has the higher number.
pub(crate) struct Resolver<'a> {
    types: &'a TypeGraph,
    scope: IndexMap<&'a str, Var>,
    pub(crate) variables: Vec<Variable>,
}

impl<'a> Resolver<'a> {
    pub(crate) fn new(
        types: &'a TypeGraph,
        parameters: &[(&'a str, NodeType)],
    ) -> Result<Self, LogicError> {
        let mut resolver = Self { types, scope: IndexMap::new(), variables: Vec::new() };
        for &(name, ty) in parameters {
            if resolver.scope.contains_key(name) {
                return Err(LogicError::Duplicate { name: name.into() });
            }
            if ty.index() >= types.node_types().len() {
                return Err(TypeError::Foreign.into());
            }
            resolver.bind(Some(name), ty);
        }
        Ok(resolver)
    }

    /// Resolves `formula` if `positive`, and its negation if not.
    pub(crate) fn formula(
        &mut self,
        formula: &'a Formula,
        positive: bool,
        depth: usize,
    ) -> Result<Expr, LogicError> {
        if depth > MAX_NESTING {
            return Err(LogicError::NestingLimit);
        }
        match formula {
            Formula::True => Ok(Expr::Const(positive)),
            Formula::False => Ok(Expr::Const(!positive)),
            Formula::Equal(x, y) => self.comparison(x, y, positive),
            Formula::Not(inner) => self.formula(inner, !positive, depth + 1),
            Formula::And(parts) => {
                self.junction(!positive, parts.iter().map(|part| (part, positive)), depth)
            }
            Formula::Or(parts) => {
                self.junction(positive, parts.iter().map(|part| (part, positive)), depth)
            }
            Formula::Implies(premise, conclusion) => self.junction(
                positive,
                [(&**premise, !positive), (&**conclusion, positive)].into_iter(),
                depth,
            ),
            Formula::Forall(atoms, body) => {
                self.quantified(!positive, atoms, body, positive, depth)
            }
            Formula::Exists(atoms, body) => self.quantified(positive, atoms, body, positive, depth),
            Formula::Edge(atom) => self.quantified(
                positive,
                std::slice::from_ref(atom),
                &Formula::True,
                positive,
                depth - depth.min(1),
            ),
            Formula::No(ty) => {
                let tentacles = self.types.check_arity(*ty, self.types.tentacles(*ty).len())?;
                let args: Vec<Var> = tentacles.iter().map(|&node| self.bind(None, node)).collect();
                Ok(Expr::quantified(
                    !positive,
                    Guard { ty: *ty, binds: args.clone(), args },
                    Expr::Const(!positive),
                ))
            }
        }
    }

    /// Brings the atom's new variables into scope. The flag is false if no edge can fit it,
    /// because a known variable stands on a tentacle of another type.
    pub(crate) fn guard(&mut self, atom: &'a Atom) -> Result<(Guard, bool), LogicError> {
        let tentacles = self.types.check_arity(atom.ty, atom.variables.len())?;
        let (mut guard, mut possible) =
            (Guard { ty: atom.ty, args: Vec::new(), binds: Vec::new() }, true);
        for (name, &ty) in atom.variables.iter().map(Option::as_deref).zip(tentacles) {
            let var = name.and_then(|name| self.scope.get(name).copied()).unwrap_or_else(|| {
                guard.binds.push(self.variables.len());
                self.bind(name, ty)
            });
            possible &= self.variables[var].ty == ty;
            guard.args.push(var);
        }
        Ok((guard, possible))
    }

    fn comparison(&self, x: &str, y: &str, equal: bool) -> Result<Expr, LogicError> {
        let find = |name: &str| {
            self.scope.get(name).copied().ok_or_else(|| LogicError::Unbound { name: name.into() })
        };
        let (x, y) = (find(x)?, find(y)?);
        Ok(if self.variables[x].ty == self.variables[y].ty {
            Expr::compare(x, y, equal)
        } else {
            Expr::Const(!equal)
        })
    }

    fn junction(
        &mut self,
        any: bool,
        parts: impl Iterator<Item = (&'a Formula, bool)>,
        depth: usize,
    ) -> Result<Expr, LogicError> {
        let mut resolved = Vec::new();
        for (part, positive) in parts {
            resolved.push(self.formula(part, positive, depth + 1)?);
        }
        Ok(Expr::junction(any, resolved))
    }

    fn quantified(
        &mut self,
        any: bool,
        atoms: &'a [Atom],
        body: &'a Formula,
        positive: bool,
        depth: usize,
    ) -> Result<Expr, LogicError> {
        let outer = self.scope.len();
        let guards = atoms.iter().map(|atom| self.guard(atom)).collect::<Result<Vec<_>, _>>()?;
        let body = self.formula(body, positive, depth + atoms.len().max(1))?;
        self.scope.truncate(outer);
        Ok(guards.into_iter().rfold(body, |body, (guard, possible)| {
            if possible { Expr::quantified(any, guard, body) } else { Expr::Const(!any) }
        }))
    }

    fn bind(&mut self, name: Option<&'a str>, ty: NodeType) -> Var {
        let var = self.variables.len();
        self.variables.push(Variable { name: name.map(str::to_owned), ty });
        self.scope.extend(name.map(|name| (name, var)));
        var
    }
}
