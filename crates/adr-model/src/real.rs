//! From the model to the real crates and back. Each function panics if the real crate refuses.

use std::sync::Arc;

use adr_logic::graph::{self, GivenNames, Graph, TypeGraph};
use adr_logic::{AssertedProduction, Clause, Grammar, Invariant, ProductionId};
use adr_recover::{Action, Engine};
use adr_rewrite::track::{self, Vertex};
use adr_rewrite::{RewriteError, RuleKind, RuleSet};

use crate::{Case, Edge, Pattern, Production, Rule, State, Step, Style, System, Term, Tree};

/// Names as the real crates take them.
pub fn strs(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

/// The graph with these edges.
pub fn graph(types: &Arc<TypeGraph>, edges: &[Edge]) -> Graph {
    let mut graph = Graph::new(types);
    for Edge { name, ty, nodes, mark } in edges {
        graph.add_edge(name.as_str(), *ty, &strs(nodes), *mark).expect("a well-typed graph");
    }
    graph
}

/// The node of this name, or the number with this numeral.
pub fn node(graph: &Graph, name: &str) -> graph::NodeId {
    let number = name.parse().ok().and_then(|value| graph.node_of_number(value));
    number.or_else(|| graph.node_named(name)).expect("a live node")
}

/// A real edge, as the model has it.
pub fn edge(edge: graph::Edge<'_>) -> Edge {
    let nodes = edge.node_names().map(|node| node.to_string()).collect();
    Edge { name: edge.name().to_string(), ty: edge.ty(), nodes, mark: edge.mark() }
}

/// The edges of a real graph, sorted by name.
pub fn edges(graph: &Graph) -> Vec<Edge> {
    let mut edges: Vec<Edge> = graph.edges().map(edge).collect();
    edges.sort();
    edges
}

/// The production with its contract.
pub fn production(types: &Arc<TypeGraph>, model: &Production) -> AssertedProduction {
    let left = graph::Production::new(types, &model.name, model.left, &strs(&model.interface));
    let bare = model.right.iter().fold(left, |production, slot| {
        production?.with_edge(&slot.name, slot.ty, &strs(&slot.nodes), slot.mark)
    });
    let mut asserted = AssertedProduction::from(bare.expect("a well-formed production"));
    for (clause, formula) in
        [(Clause::Requires, &model.requires), (Clause::Ensures, &model.ensures)]
    {
        if let Some(formula) = formula {
            asserted = asserted.with(clause, formula.clone()).expect("a well-formed contract");
        }
    }
    asserted
}

/// The style's productions, in order.
pub fn grammar(style: &Style) -> Arc<Grammar> {
    let mut grammar = Grammar::new(&style.types);
    for model in &style.productions {
        grammar.add(production(&style.types, model)).expect("distinct names");
    }
    Arc::new(grammar)
}

/// The style's invariants, in order.
pub fn invariants(style: &Style) -> Vec<Invariant> {
    let compiled = style.invariants.iter().map(|(name, formula)| {
        Invariant::new(&style.types, name, formula.clone()).expect("a closed formula")
    });
    compiled.collect()
}

/// The style's rules and faults, in order.
pub fn rules(grammar: &Arc<Grammar>, style: &Style) -> RuleSet {
    let mut rules = RuleSet::new(grammar);
    for model in &style.rules {
        rules.add(rule(grammar, model)).expect("distinct names");
    }
    rules
}

/// The rule or fault.
pub fn rule(grammar: &Arc<Grammar>, model: &Rule) -> adr_rewrite::Rule {
    let parameters: Vec<_> = model.parameters.iter().map(|(name, ty)| (&**name, *ty)).collect();
    let (left, right) = (pattern(grammar, &model.left), term(grammar, &model.right));
    adr_rewrite::Rule::with_parameters(grammar, &model.name, &parameters, left, right)
        .expect("a well-sorted rule")
        .with_kind(if model.fault { RuleKind::Fault } else { RuleKind::Rule })
}

/// The term.
pub fn term(grammar: &Grammar, model: &Term) -> adr_rewrite::Term {
    match model {
        Term::Variable(name) => adr_rewrite::Term::variable(name),
        Term::New(ty) => adr_rewrite::Term::New(*ty),
        Term::Production(name, parts) => adr_rewrite::Term::production(
            production_id(grammar, name),
            parts.iter().map(|part| term(grammar, part)),
        ),
    }
}

fn pattern(grammar: &Grammar, model: &Pattern) -> adr_rewrite::Pattern {
    match model {
        Pattern::Variable(name, ty) => adr_rewrite::Pattern::Variable(name.clone(), *ty),
        Pattern::Production(name, parts) => adr_rewrite::Pattern::production(
            production_id(grammar, name),
            parts.iter().map(|part| pattern(grammar, part)),
        ),
    }
}

fn production_id(grammar: &Grammar, name: &str) -> ProductionId {
    grammar.find(name).expect("a production of the style")
}

/// The system with one tree for each edge.
pub fn system(grammar: &Arc<Grammar>, initial: &[Edge]) -> track::System {
    let mut system = track::System::new(grammar);
    for Edge { name, ty, nodes, mark } in initial {
        system.add(name.as_str(), *ty, &strs(nodes), *mark).expect("a well-typed graph");
    }
    system
}

/// Takes one step, or says why it is refused.
pub fn step(system: &mut track::System, rules: &RuleSet, step: &Step) -> Result<(), RewriteError> {
    let id = |name: &str| system.vertex_named(name).map(Vertex::id).unwrap_or_default();
    match step {
        Step::Apply { production, to, names, with } => {
            let (production, names) = (production_id(rules.grammar(), production), strs(names));
            let with: Vec<_> = with.iter().map(|(local, name)| (&**local, &**name)).collect();
            system.apply(production, id(to), GivenNames::edges(&names).with_nodes(&with))?;
        }
        Step::Rewrite { rule, arguments, at, names } => {
            let rule = rules.find(rule).and_then(|id| rules.get(id)).expect("a rule of the style");
            let arguments: Vec<_> = arguments.iter().map(|it| term(rules.grammar(), it)).collect();
            let at = id(at);
            rule.apply_with(system, at, &arguments, &strs(names))?;
        }
        Step::Fold(name) => system.fold(id(name))?,
        Step::Add(edge) => _ = system.add(&*edge.name, edge.ty, &strs(&edge.nodes), edge.mark)?,
        Step::Remove(name) => system.remove(id(name))?,
    }
    Ok(())
}

/// A real forest, as the model has it. Its identities count up in pre-order.
pub fn forest(real: &track::System) -> System {
    fn tree(system: &mut System, vertex: Vertex<'_>) -> Tree {
        let leaf = system.leaf(edge(vertex.edge()));
        let state = match vertex.production() {
            Some(id) => State::Refined(
                vertex.system().grammar().name(id).into(),
                vertex.children().map(|child| tree(system, child)).collect(),
            ),
            None if vertex.is_missing() => State::Missing,
            None => State::Leaf,
        };
        Tree { state, ..leaf }
    }
    let mut system = System::default();
    system.roots = real.roots().map(|root| tree(&mut system, root)).collect();
    system
}

/// The whole style.
pub fn style(model: &Style) -> Arc<adr_recover::Style> {
    let rules = rules(&grammar(model), model);
    let productions = rules.grammar().ids().map(Action::Apply).zip(&model.productions);
    let mut costs: Vec<_> = productions.map(|(action, it)| (action, it.cost)).collect();
    costs
        .extend(rules.iter().zip(&model.rules).map(|((id, _), it)| (Action::Rewrite(id), it.cost)));
    let mut style = adr_recover::Style::new(rules);
    for (action, cost) in costs {
        style.set_cost(action, cost).expect("a cost of at least 1");
    }
    for invariant in invariants(model) {
        style.add_invariant(invariant).expect("distinct names");
    }
    model.keep.iter().for_each(|&ty| style.keep(ty));
    Arc::new(style)
}

/// An engine at the end of the case's history.
pub fn engine(case: &Case) -> Engine {
    let style = style(&case.style);
    let mut real = system(style.grammar(), &case.initial);
    case.steps.iter().for_each(|it| step(&mut real, style.rules(), it).expect("a legal step"));
    Engine::with_system(&style, real).expect("the style's own grammar")
}

/// The steps of a real plan, as the model has them.
pub fn plan(style: &Style, plan: &adr_recover::Plan) -> Vec<Step> {
    let steps = plan.steps().iter().cloned().map(|step| match step {
        adr_recover::Step::Apply { production, to, names, nodes } => {
            let production = style.productions[production.index()].name.clone();
            Step::Apply { production, to, names, with: nodes }
        }
        adr_recover::Step::Rewrite { rule, arguments, at, names } if arguments.is_empty() => {
            let rule = style.rules[rule.index()].name.clone();
            Step::Rewrite { rule, arguments: Vec::new(), at, names }
        }
        adr_recover::Step::Fold { vertex } => Step::Fold(vertex),
        other => panic!("no plan may have the step {other:?}"),
    });
    steps.collect()
}
