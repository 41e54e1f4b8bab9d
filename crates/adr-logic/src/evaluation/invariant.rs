//! Invariants: closed formulas whose failures have witnesses.

use std::sync::Arc;

use adr_graph::{EdgeId, EdgeType, Graph, TypeGraph};
use smallvec::SmallVec;

use crate::evaluation::compile::Compiler;
use crate::evaluation::plan::{Case, Plan};
use crate::evaluation::run::Run;
use crate::evaluation::sweep::sweep;
use crate::formula::expr::{Expr, Variable};
use crate::formula::resolve::{Resolver, as_numeral};
use crate::formula::split::split;
use crate::{Atom, Formula, LogicError, MAX_VIOLATIONS, Query};

pub(crate) type Witnesses = SmallVec<[EdgeId; 2]>;

/// A named, closed formula. A *violation* of it is a tuple of edges, one for each atom of its
/// leading `forall`s, for which the body is false. With no leading `forall`, that is the empty tuple.
///
/// Cloning is cheap.
///
/// ```
/// use adr_logic::Invariant;
/// use adr_logic::graph::{Graph, Mark};
/// # let mut types = adr_logic::graph::TypeGraph::new();
/// # let port = types.add_node_type("Port")?;
/// # let client = types.add_edge_type("Client", &[port])?;
/// # let server = types.add_edge_type("Server", &[port])?;
/// # let types = std::sync::Arc::new(types);
///
/// let served = Invariant::parse(&types, "served", "forall Client(p). Server(p)")?;
/// let mut graph = Graph::new(&types);
/// let ann = graph.add_edge("ann", client, &["www"], Mark::Fixed)?;
/// assert_eq!(served.violations(&graph)?, [[ann]]);
/// assert_eq!(served.explain(&graph, &[ann]).unwrap(), "ann: Client(www) has no Server on www");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Invariant(pub(crate) Arc<Compiled>);

#[derive(Debug)]
pub(crate) struct Compiled {
    name: String,
    query: Query,
    pub(crate) variables: Vec<Variable>,
    pub(crate) plan: Plan,
    pub(crate) cases: Vec<Case>,
    /// The variables on the tentacles of each witness.
    pub(crate) witnesses: Vec<Vec<usize>>,
}

impl Invariant {
    /// Compiles an invariant. It fails like [`Query::new`] with no parameters.
    pub fn new(types: &Arc<TypeGraph>, name: &str, formula: Formula) -> Result<Self, LogicError> {
        let query = Query::new(types, formula, &[])?;
        let (atoms, body) = query.formula().leading_foralls();
        let mut resolver = Resolver::new(types, &[], &query.variables)?;
        let guards = atoms.into_iter().map(|atom| resolver.guard(atom));
        let (guards, possible): (Vec<_>, Vec<_>) = guards.collect::<Result<_, _>>()?;
        let failure = resolver.formula(body, false, 0)?;
        let failure = if possible.contains(&false) { Expr::Const(false) } else { failure };
        let (variables, witnesses) =
            (resolver.variables, guards.iter().map(|guard| guard.args.clone()).collect());
        let mut compiler = Compiler::new(&variables);
        let cases = compiler.cases(guards, failure);
        Ok(Self(Arc::new(Compiled {
            name: name.into(),
            query,
            variables,
            plan: compiler.finish(),
            cases,
            witnesses,
        })))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its formula, as it was given.
    pub fn formula(&self) -> &Formula {
        self.0.query.formula()
    }

    /// Its formula as a query, for truth alone and for weakest preconditions.
    pub fn query(&self) -> &Query {
        &self.0.query
    }

    /// Every violation in `graph`, sorted: a full check. Fails if the graph has other types, and
    /// past [`MAX_VIOLATIONS`].
    pub fn violations(&self, graph: &Graph) -> Result<Vec<Vec<EdgeId>>, LogicError> {
        self.0.query.start(graph, None, &[])?;
        let found = self.check(&mut Run::new(&self.0.plan, graph, None), MAX_VIOLATIONS);
        if found.len() > MAX_VIOLATIONS {
            return Err(LogicError::ViolationLimit { invariant: self.name().into() });
        }
        Ok(found.into_iter().map(SmallVec::into_vec).collect())
    }

    /// Invariants that together say the same, and name an edge where this one names none: `no D` is
    /// `forall D(_). false`, and a conjunction is its parts. Empty if there is no finer way to say it.
    pub fn parts(&self) -> Vec<Self> {
        if !self.0.witnesses.is_empty() {
            return Vec::new();
        }
        let types = self.0.query.types();
        let formulas = split(types, self.formula());
        if formulas == std::slice::from_ref(self.formula()) {
            return Vec::new();
        }
        let parts = formulas.into_iter().map(|formula| Self::new(types, self.name(), formula));
        parts.collect::<Result<_, _>>().unwrap_or_default()
    }

    /// What it demands of every edge of a type: for each leading `forall` over that type, the rest of
    /// the formula, with a parameter for each tentacle. Some demands may be missing, but none is false.
    pub fn demands_on(&self, ty: EdgeType) -> Vec<Query> {
        let types = self.0.query.types();
        let mut demands = Vec::new();
        for part in split(types, self.formula()) {
            let (atoms, body) = universal_prefix(&part);
            for (index, atom) in atoms.iter().enumerate().filter(|(_, atom)| atom.ty == ty) {
                let name = |(position, name): (usize, &Option<String>)| {
                    name.clone().unwrap_or_else(|| format!("tentacle {position}"))
                };
                let names: Vec<String> = atom.variables.iter().enumerate().map(name).collect();
                let parameters =
                    names.iter().map(String::as_str).zip(types.tentacles(ty).iter().copied());
                let others = atoms.iter().enumerate().filter(|it| it.0 != index);
                let rest = others.rfold(body.clone(), |rest, (_, atom)| {
                    Formula::Forall(vec![atom.clone()], rest.into())
                });
                // An atom that repeats a variable or has a constant is about some edges only.
                let is_plain = |(at, name): (usize, &String)| {
                    !name.starts_with('@')
                        && as_numeral(name) == Ok(None)
                        && !names[..at].contains(name)
                };
                if names.iter().enumerate().all(is_plain) {
                    demands.extend(Query::new(types, rest, &Vec::from_iter(parameters)));
                }
            }
        }
        demands
    }

    /// A type that keeps the invariant from ever failing, because it quantifies over that type and
    /// `can_exist` says that no such edge can. One that just forbids edges, as `no T` does, is meant
    /// that way and gives `None`.
    pub fn idle_type(&self, can_exist: impl Fn(EdgeType) -> bool) -> Option<EdgeType> {
        let parts = self.0.query.expr.parts(false);
        let culprits: Option<Vec<_>> = parts.iter().map(|part| vacuous(part, &can_exist)).collect();
        let meant = parts.iter().all(forbids) && !self.leads_with_idle_type(&can_exist);
        culprits?.into_iter().next().filter(|_| !meant)
    }

    /// Whether it reads `forall T(…). φ` with no T and a real φ, which simplifying may have hidden.
    fn leads_with_idle_type(&self, can_exist: &impl Fn(EdgeType) -> bool) -> bool {
        let (atoms, body) = self.formula().leading_foralls();
        *body != Formula::False && atoms.iter().any(|atom| !can_exist(atom.ty))
    }

    /// The violations, sorted. If there are more than `limit`, it returns only some more than that.
    pub(crate) fn check(&self, run: &mut Run<'_>, limit: usize) -> Vec<Witnesses> {
        let distinct = |found: &mut Vec<Witnesses>| {
            found.sort_unstable();
            found.dedup();
            found.len()
        };
        let mut found = Vec::new();
        for case in &self.0.cases {
            let block = &run.plan.blocks[case.block];
            sweep(run, block, &mut |run, edges| {
                found.push(self.witnesses_of(edges));
                if found.len() > limit + limit / 4 && distinct(&mut found) > limit {
                    run.abandoned.set(true);
                }
            });
            if run.abandoned.get() {
                break;
            }
        }
        distinct(&mut found);
        found
    }

    pub(crate) fn witnesses_of(&self, solution: &[EdgeId]) -> Witnesses {
        SmallVec::from_slice(&solution[..self.0.witnesses.len()])
    }

    /// The case by which `edges` violate the invariant, with its variables left bound in `run`.
    pub(crate) fn enter(
        &self,
        run: &mut Run<'_>,
        edges: &[EdgeId],
    ) -> Option<(&Case, SmallVec<[EdgeId; 8]>)> {
        let mut cases = self.0.cases.iter().filter(|_| edges.len() == self.0.witnesses.len());
        cases.find_map(|case| Some((case, run.enter(&run.plan.blocks[case.block], edges)?)))
    }
}

/// An absent type that makes `expr` true on every graph.
fn vacuous(expr: &Expr, can_exist: &impl Fn(EdgeType) -> bool) -> Option<EdgeType> {
    match expr {
        Expr::Quantified { any: false, guard, .. } if !can_exist(guard.ty) => Some(guard.ty),
        Expr::Quantified { any: false, body, .. } => vacuous(body, can_exist),
        Expr::Path { path, holds: false } if !can_exist(path.ty) => Some(path.ty),
        Expr::Junction { any: true, parts } => {
            parts.iter().find_map(|part| vacuous(part, can_exist))
        }
        Expr::Junction { any: false, parts } => parts
            .iter()
            .try_fold(None, |first, part| Some(first.or(Some(vacuous(part, can_exist)?))))?,
        _ => None,
    }
}

/// Whether `expr` asks for no edge, so that it can only rule edges out.
fn forbids(expr: &Expr) -> bool {
    match expr {
        Expr::Const(_) | Expr::Compare { .. } => true,
        Expr::Linear(linear) => linear.aggregates().next().is_none(),
        Expr::Path { holds, .. } => !holds,
        Expr::Junction { parts, .. } => parts.iter().all(forbids),
        Expr::Quantified { any, body, .. } => !any && forbids(body),
    }
}

/// Like [`Formula::leading_foralls`], but it also reads ¬∃ as ∀¬, and ¬¬ as nothing.
fn universal_prefix(formula: &Formula) -> (Vec<Atom>, Formula) {
    let (mut atoms, mut body, mut truth) = (Vec::new(), formula, true);
    loop {
        match (body, truth) {
            (Formula::Not(inner), _) => (body, truth) = (inner, !truth),
            (Formula::Forall(more, inner), true) | (Formula::Exists(more, inner), false) => {
                atoms.extend_from_slice(more);
                body = inner;
            }
            _ => return (atoms, if truth { body.clone() } else { !body.clone() }),
        }
    }
}
