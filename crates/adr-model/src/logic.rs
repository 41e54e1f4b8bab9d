//! Satisfaction by its definition: each quantifier visits every edge.
//!
//! A node is its name, and a number is its numeral, so no model calls a plain node by digits.

use std::collections::BTreeSet;

use adr_logic::{Amount, Atom, Formula, Quantity};

use crate::Edge;

/// G ⊨ₕ φ, where `assignment` pairs each free variable with the name of its node.
pub fn holds(formula: &Formula, graph: &[Edge], assignment: &[(String, String)]) -> bool {
    let scope = assignment.iter().map(|(variable, node)| (variable.as_str(), node.as_str()));
    satisfied(formula, graph, &scope.collect())
}

/// The tuples of edges, one for each atom of the leading `forall`s, for which the body is false.
/// They are given by name, and sorted.
pub fn violations(formula: &Formula, graph: &[Edge]) -> Vec<Vec<String>> {
    let (mut atoms, mut body) = (Vec::new(), formula);
    while let Formula::Forall(more, inner) = body {
        atoms.extend_from_slice(more);
        body = inner;
    }
    let mut found: Vec<Vec<String>> = tuples(&atoms, graph, &Scope::new())
        .into_iter()
        .filter(|(_, scope)| !satisfied(body, graph, scope))
        .map(|(edges, _)| edges.iter().map(|edge| edge.name.clone()).collect())
        .collect();
    found.sort();
    found
}

type Scope<'a> = Vec<(&'a str, &'a str)>;

fn satisfied<'a>(formula: &'a Formula, graph: &'a [Edge], scope: &Scope<'a>) -> bool {
    let here = |part| satisfied(part, graph, scope);
    let node = |variable| lookup(scope, variable).unwrap_or_else(|| panic!("`{variable}` is free"));
    match formula {
        Formula::True => true,
        Formula::False => false,
        Formula::Equal(x, y) => node(x) == node(y),
        Formula::Not(inner) => !here(inner),
        Formula::And(parts) => parts.iter().all(here),
        Formula::Or(parts) => parts.iter().any(here),
        Formula::Implies(premise, conclusion) => !here(premise) || here(conclusion),
        Formula::Forall(atoms, body) => {
            tuples(atoms, graph, scope).iter().all(|(_, scope)| satisfied(body, graph, scope))
        }
        Formula::Exists(atoms, body) => {
            tuples(atoms, graph, scope).iter().any(|(_, scope)| satisfied(body, graph, scope))
        }
        Formula::Edge(atom) => graph.iter().any(|edge| fit(atom, edge, scope).is_some()),
        Formula::No(ty) => graph.iter().all(|edge| edge.ty != *ty),
        Formula::Compare(left, relation, right) => {
            relation.accepts(amount(left, graph, scope).cmp(&amount(right, graph, scope)))
        }
        Formula::Path(atom) => has_path(atom, graph, scope),
        Formula::Defined(definition, arguments) => {
            let passed = definition.parameters().zip(arguments);
            let scope = passed.map(|((name, _), argument)| (name, node(argument))).collect();
            satisfied(definition.body(), graph, &scope)
        }
        other => panic!("the model does not know {other:?}"),
    }
}

fn amount<'a>(amount: &'a Amount, graph: &'a [Edge], scope: &Scope<'a>) -> i128 {
    let number = |name, scope: &Scope<'a>| -> i128 {
        lookup(scope, name).and_then(|node| node.parse().ok()).expect("a number")
    };
    let range = |atoms: &'a [Atom], condition: &'a Formula| {
        let scopes = tuples(atoms, graph, scope).into_iter().map(|(_, scope)| scope);
        scopes.filter(|scope| satisfied(condition, graph, scope))
    };
    let value = |quantity: &'a Quantity| match quantity {
        Quantity::Number(value) => i128::from(*value),
        Quantity::Node(name) => number(name, scope),
        Quantity::Count(atoms, condition) => range(atoms, condition).count() as i128,
        Quantity::Sum(name, atoms, condition) => {
            range(atoms, condition).map(|it| number(name, &it)).sum()
        }
        Quantity::Distinct(name, atoms, condition) => {
            range(atoms, condition).map(|it| lookup(&it, name)).collect::<BTreeSet<_>>().len()
                as i128
        }
        other => panic!("the model does not know {other:?}"),
    };
    amount.terms().iter().map(|(factor, quantity)| i128::from(*factor) * value(quantity)).sum()
}

/// Grows the set of nodes that one hop or more leads to, once for each edge.
fn has_path<'a>(atom: &'a Atom, graph: &'a [Edge], scope: &Scope<'a>) -> bool {
    let given: Vec<_> = atom.variables.iter().map(|it| lookup(scope, it.as_ref()?)).collect();
    let fits = |edge: &&Edge| {
        let mut further = given.iter().zip(&edge.nodes).skip(2);
        edge.ty == atom.ty && further.all(|(given, node)| given.is_none_or(|it| it == node))
    };
    let mut reached = BTreeSet::new();
    for hop in graph.iter().filter(fits).flat_map(|_| graph.iter().filter(fits)) {
        let [from, to] = [0, 1].map(|end| Some(hop.nodes[end].as_str()));
        if from == given[0] || reached.contains(&from) {
            reached.insert(to);
        }
    }
    reached.contains(&given[1])
}

/// Each way to fit the atoms with edges, and the scope that results.
fn tuples<'a>(
    atoms: &'a [Atom],
    graph: &'a [Edge],
    scope: &Scope<'a>,
) -> Vec<(Vec<&'a Edge>, Scope<'a>)> {
    let Some((last, earlier)) = atoms.split_last() else { return vec![(vec![], scope.clone())] };
    let mut found = Vec::new();
    for (edges, scope) in tuples(earlier, graph, scope) {
        for edge in graph {
            found.extend(
                fit(last, edge, &scope).map(|scope| ([&edges[..], &[edge]].concat(), scope)),
            );
        }
    }
    found
}

/// A variable in scope means that node, and a new one is bound.
fn fit<'a>(atom: &'a Atom, edge: &'a Edge, scope: &Scope<'a>) -> Option<Scope<'a>> {
    let mut scope = (atom.ty == edge.ty).then(|| scope.clone())?;
    for (variable, node) in atom.variables.iter().zip(&edge.nodes) {
        let Some(variable) = variable else { continue };
        match lookup(&scope, variable) {
            Some(known) if known != node => return None,
            Some(_) => {}
            None => scope.push((variable, node)),
        }
    }
    Some(scope)
}

/// The node of a variable in scope, of `@name`, or of a numeral.
fn lookup<'a>(scope: &Scope<'a>, variable: &'a str) -> Option<&'a str> {
    let bound = scope.iter().find(|(name, _)| *name == variable).map(|&(_, node)| node);
    bound.or(variable.strip_prefix('@')).or(variable.parse::<i64>().is_ok().then_some(variable))
}
