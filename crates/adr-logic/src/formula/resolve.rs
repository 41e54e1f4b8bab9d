//! From a written formula to an [`Expr`]: scopes, types, definitions and limits.

use std::sync::Arc;

use adr_graph::{NodeType, TypeError, TypeGraph, numeral};
use indexmap::IndexMap;

use crate::formula::expr::{Constant, Expr, Guard, Measure, Path, Term, Var, Variable};
use crate::{Amount, Atom, Definition, Formula, LogicError, MAX_EXPANSION, MAX_NESTING, Quantity};

impl Definition {
    /// Checks and names a formula. It fails like [`Query::new`](crate::Query::new).
    pub fn new(
        types: &Arc<TypeGraph>,
        name: &str,
        parameters: &[(&str, NodeType)],
        body: Formula,
    ) -> Result<Self, LogicError> {
        resolve(types, &body, parameters)?;
        Ok(Self::unchecked(types, name, parameters, body))
    }
}

/// A formula and its table of variables.
pub(crate) fn resolve(
    types: &TypeGraph,
    formula: &Formula,
    parameters: &[(&str, NodeType)],
) -> Result<(Expr, Vec<Variable>), LogicError> {
    // Constants are numbered before any bound variable, so a first reading only finds them.
    let mut resolver = Resolver::new(types, parameters, &[])?;
    let mut expr = resolver.formula(formula, true, 0)?;
    if !resolver.constants.is_empty() {
        resolver = Resolver::new(types, parameters, &resolver.variables)?;
        expr = resolver.formula(formula, true, 0)?;
    }
    Ok((expr, resolver.variables))
}

/// Variables are numbered as they are met, so an inner one always has the higher number.
pub(crate) struct Resolver<'a> {
    types: &'a TypeGraph,
    scope: IndexMap<&'a str, Var>,
    constants: IndexMap<Constant, Var>,
    /// How many definitions are being expanded, and how many subformulas all have given.
    expanding: usize,
    expanded: usize,
    pub(crate) variables: Vec<Variable>,
}

impl<'a> Resolver<'a> {
    /// It takes over the constants among `known`.
    pub(crate) fn new(
        types: &'a TypeGraph,
        parameters: &[(&'a str, NodeType)],
        known: &[Variable],
    ) -> Result<Self, LogicError> {
        let (scope, constants, variables) = Default::default();
        let mut resolver = Self { types, scope, constants, expanding: 0, expanded: 0, variables };
        for &(name, ty) in parameters {
            if resolver.scope.contains_key(name) {
                return Err(LogicError::Duplicate { name: name.into() });
            }
            if ty.index() >= types.node_types().len() {
                return Err(TypeError::Foreign.into());
            }
            resolver.bind(Some(name), ty);
        }
        for Variable { constant, ty, .. } in known {
            constant.iter().for_each(|constant| _ = resolver.constant(constant.clone(), *ty));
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
        self.expanded += usize::from(self.expanding > 0);
        if depth > MAX_NESTING {
            return Err(LogicError::NestingLimit);
        } else if self.expanded > MAX_EXPANSION {
            return Err(LogicError::ExpansionLimit);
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
            Formula::Compare(left, relation, right) => {
                let relation = if positive { *relation } else { relation.negated() };
                Ok(Expr::linear(self.amount(left, depth)?, relation, self.amount(right, depth)?))
            }
            Formula::Path(atom) => self.path(atom, positive),
            Formula::Defined(definition, arguments) => {
                self.expansion(definition, arguments, positive, depth)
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
            let known = name.map_or(Ok(None), |name| self.find(name, Some(ty)))?;
            let var = known.unwrap_or_else(|| {
                guard.binds.push(self.variables.len());
                self.bind(name, ty)
            });
            possible &= self.variables[var].ty == ty;
            guard.args.push(var);
        }
        Ok((guard, possible))
    }

    fn comparison(&mut self, x: &str, y: &str, equal: bool) -> Result<Expr, LogicError> {
        let (x, y) = (self.node(x, None)?, self.node(y, None)?);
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

    fn amount(&mut self, amount: &'a Amount, depth: usize) -> Result<Vec<(i64, Term)>, LogicError> {
        let terms = amount.terms().iter();
        terms.map(|(coefficient, it)| Ok((*coefficient, self.quantity(it, depth)?))).collect()
    }

    fn quantity(&mut self, quantity: &'a Quantity, depth: usize) -> Result<Term, LogicError> {
        self.expanded += usize::from(self.expanding > 0);
        let (atoms, condition) = match quantity {
            Quantity::Number(value) => return Ok(Term::Number(*value)),
            Quantity::Node(name) if self.scope.contains_key(name.as_str()) => {
                return self.number(name).map(Term::Value);
            }
            Quantity::Node(name) => {
                return as_numeral(name)?
                    .map_or_else(|| self.number(name).map(Term::Value), |n| Ok(Term::Number(n)));
            }
            Quantity::Count(atoms, condition)
            | Quantity::Sum(_, atoms, condition)
            | Quantity::Distinct(_, atoms, condition) => (atoms, condition),
        };
        let outer = self.scope.len();
        let guards = atoms.iter().map(|atom| self.guard(atom)).collect::<Result<Vec<_>, _>>()?;
        let measure = match quantity {
            Quantity::Sum(name, ..) => Measure::Sum(self.number(name)?),
            Quantity::Distinct(name, ..) => Measure::Distinct(self.node(name, None)?),
            _ => Measure::Count,
        };
        let condition = self.formula(condition, true, depth + atoms.len() + 1)?;
        self.scope.truncate(outer);
        let guards = guards.into_iter().map(|(guard, possible)| possible.then_some(guard));
        let guards: Option<Vec<Guard>> = guards.collect();
        Ok(guards.map_or(Term::Number(0), |guards| Term::aggregate(measure, guards, condition)))
    }

    fn path(&mut self, atom: &Atom, holds: bool) -> Result<Expr, LogicError> {
        let tentacles = self.types.check_arity(atom.ty, atom.variables.len())?;
        let name = self.types.edge_type_name(atom.ty);
        if !matches!(tentacles, [from, to, ..] if from == to) {
            return Err(LogicError::NotAPath { name: name.into() });
        }
        let mut given = Vec::new();
        for (position, node) in atom.variables.iter().enumerate() {
            let Some(node) = node else { continue };
            given.push((position, self.node(node, Some(tentacles[position]))?));
        }
        let [(0, from), (1, to), ref along @ ..] = given[..] else {
            return Err(LogicError::OpenPath { name: name.into() });
        };
        if given.iter().any(|&(position, var)| self.variables[var].ty != tentacles[position]) {
            return Ok(Expr::Const(!holds));
        }
        Ok(Expr::Path { path: Path { ty: atom.ty, from, to, along: along.into() }, holds })
    }

    fn expansion(
        &mut self,
        definition: &'a Definition,
        arguments: &[String],
        positive: bool,
        depth: usize,
    ) -> Result<Expr, LogicError> {
        let (expected, found) = (definition.parameters().len(), arguments.len());
        if **definition.types() != *self.types {
            return Err(TypeError::Foreign.into());
        } else if expected != found {
            return Err(TypeError::Arity { name: definition.name().into(), expected, found }.into());
        }
        let mut scope = IndexMap::new();
        for ((parameter, ty), name) in definition.parameters().zip(arguments) {
            let var = self.node(name, None)?;
            if self.variables[var].ty != ty {
                return Err(LogicError::ArgumentType {
                    name: name.clone(),
                    definition: definition.name().into(),
                    parameter: parameter.into(),
                    expected: self.types.node_type_name(ty).into(),
                    found: self.types.node_type_name(self.variables[var].ty).into(),
                });
            }
            scope.insert(parameter, var);
        }
        let outer = std::mem::replace(&mut self.scope, scope);
        self.expanding += 1;
        let body = self.formula(definition.body(), positive, depth + 1);
        self.expanding -= 1;
        self.scope = outer;
        body
    }

    fn number(&mut self, name: &str) -> Result<Var, LogicError> {
        let var = self.node(name, None)?;
        match self.variables[var].ty {
            ty if self.types.is_number(ty) => Ok(var),
            ty => {
                let found = self.types.node_type_name(ty).into();
                Err(LogicError::NotANumber { name: name.into(), found })
            }
        }
    }

    fn node(&mut self, name: &str, tentacle: Option<NodeType>) -> Result<Var, LogicError> {
        self.find(name, tentacle)?.ok_or_else(|| LogicError::Unbound { name: name.into() })
    }

    /// The variable in scope or the constant that `name` stands for.
    fn find(&mut self, name: &str, tentacle: Option<NodeType>) -> Result<Option<Var>, LogicError> {
        let types = self.types;
        if let Some(&var) = self.scope.get(name) {
            Ok(Some(var))
        } else if let Some(named) = name.strip_prefix('@')
            && let Some(ty) = types.named_node(named)
        {
            Ok(Some(self.constant(Constant::Named(named.into()), ty)))
        } else if let Some(ty) = tentacle.or(types.number_type()).filter(|&it| types.is_number(it))
        {
            Ok(as_numeral(name)?.map(|value| self.constant(Constant::Number(value), ty)))
        } else {
            Ok(None)
        }
    }

    fn constant(&mut self, constant: Constant, ty: NodeType) -> Var {
        *self.constants.entry(constant).or_insert_with_key(|constant| {
            self.variables.push(Variable { name: None, ty, constant: Some(constant.clone()) });
            self.variables.len() - 1
        })
    }

    fn bind(&mut self, name: Option<&'a str>, ty: NodeType) -> Var {
        let var = self.variables.len();
        self.variables.push(Variable { name: name.map(str::to_owned), ty, constant: None });
        self.scope.extend(name.map(|name| (name, var)));
        var
    }
}

/// Fails only on a numeral that is too long.
pub(crate) fn as_numeral(name: &str) -> Result<Option<i64>, TypeError> {
    match numeral(name) {
        Err(TypeError::NotANumeral { .. }) => Ok(None),
        read => read.map(Some),
    }
}
