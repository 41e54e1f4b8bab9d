//! From the model to the real crates and back. Each function panics if the real crate refuses.

use std::sync::Arc;

use adr_logic::graph::{self, Argument, GivenNames, Graph, TypeGraph};
use adr_logic::{AssertedProduction, Clause, Grammar, Invariant, ProductionId};
use adr_recover::{Action, Engine};
use adr_rewrite::track::{self, Vertex};
use adr_rewrite::{Given, MapSet, RewriteError, RuleKind, RuleSet};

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
    let left = model.takes.iter().fold(left, |it, (name, ty)| it?.with_parameter(name, *ty));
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
    let maps = maps(grammar, style);
    let mut rules = RuleSet::with_maps(&maps);
    for model in &style.rules {
        rules.add(rule_calling(&maps, model)).expect("distinct names");
    }
    rules
}

/// The style's maps, in order.
pub fn maps(grammar: &Arc<Grammar>, style: &Style) -> Arc<MapSet> {
    let mut maps = MapSet::new(grammar);
    for map in &style.maps {
        let takes: Vec<_> = map.takes.iter().map(|(name, ty)| (&**name, *ty)).collect();
        maps.declare(&map.name, &takes, map.from, map.to).expect("distinct names");
    }
    for map in &style.maps {
        let id = maps.find(&map.name).expect("a declared map");
        for (left, right) in &map.clauses {
            maps.add_clause(id, pattern(grammar, left), term(&maps, right))
                .expect("a well-sorted clause");
        }
    }
    Arc::new(maps)
}

/// The rule or fault, which calls no map.
pub fn rule(grammar: &Arc<Grammar>, model: &Rule) -> adr_rewrite::Rule {
    rule_calling(&Arc::new(MapSet::new(grammar)), model)
}

fn rule_calling(maps: &Arc<MapSet>, model: &Rule) -> adr_rewrite::Rule {
    let mut builder = adr_rewrite::Rule::builder(maps.grammar(), &model.name).calling(maps);
    builder = model.takes.iter().fold(builder, |it, (name, ty)| it.node_parameter(name, *ty));
    builder = model.parameters.iter().fold(builder, |it, (name, ty)| it.parameter(name, *ty));
    let (left, right) = (pattern(maps.grammar(), &model.left), term(maps, &model.right));
    let mut rule = builder.build(left, right).expect("a well-sorted rule");
    for (clause, formula) in
        [(Clause::Requires, &model.requires), (Clause::Ensures, &model.ensures)]
    {
        if let Some(formula) = formula {
            rule = rule.with_guard(clause, formula.clone()).expect("a well-formed guard");
        }
    }
    rule.with_kind(if model.fault { RuleKind::Fault } else { RuleKind::Rule })
}

/// The term.
pub fn term(maps: &MapSet, model: &Term) -> adr_rewrite::Term {
    use adr_rewrite::Term as Real;
    match model {
        Term::Variable(name) => Real::variable(name),
        Term::New(ty) => Real::New(*ty),
        Term::Production(name, nodes, parts) => {
            let (id, parts) =
                (production_id(maps.grammar(), name), parts.iter().map(|it| term(maps, it)));
            if nodes.is_empty() {
                Real::production(id, parts)
            } else {
                Real::passing(id, &strs(nodes), parts)
            }
        }
        Term::Call(map, nodes, variable) => {
            Real::call(maps.find(map).expect("a map of the style"), &strs(nodes), variable)
        }
    }
}

fn pattern(grammar: &Grammar, model: &Pattern) -> adr_rewrite::Pattern {
    use adr_rewrite::Pattern as Real;
    match model {
        Pattern::Variable(name, Some(ty), nodes) if !nodes.is_empty() => {
            Real::on(name, *ty, &strs(nodes))
        }
        Pattern::Variable(name, ty, _) => Real::Variable(name.clone(), *ty),
        Pattern::Production(name, nodes, parts) => {
            let (id, parts) =
                (production_id(grammar, name), parts.iter().map(|it| pattern(grammar, it)));
            if nodes.is_empty() {
                Real::production(id, parts)
            } else {
                Real::taking(id, &strs(nodes), parts)
            }
        }
    }
}

/// The nodes of these names, and the numbers of these numerals. An unknown name is a stale node.
pub fn arguments(graph: &Graph, passes: &[String]) -> Vec<Argument> {
    let node = |name: &String| Argument::Node(graph.node_named(name).unwrap_or_default());
    passes.iter().map(|it| it.parse().map_or_else(|_| node(it), Argument::Number)).collect()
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
    let passes = arguments(system.graph(), step.passes());
    match step {
        Step::Apply { production, to, names, with, .. } => {
            let (production, names) = (production_id(rules.grammar(), production), strs(names));
            let with: Vec<_> = with.iter().map(|(local, name)| (&**local, &**name)).collect();
            system.apply(
                production,
                id(to),
                GivenNames::edges(&names).with_nodes(&with).passing(&passes),
            )?;
        }
        Step::Rewrite { rule, arguments, at, names, .. } => {
            let rule = rules.find(rule).and_then(|id| rules.get(id)).expect("a rule of the style");
            let arguments: Vec<_> = arguments.iter().map(|it| term(rules.maps(), it)).collect();
            let at = id(at);
            rule.apply_given(
                system,
                at,
                Given::nodes(&passes).with_terms(&arguments).with_names(&strs(names)),
            )?;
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
    let steps = plan.steps().iter().map(|step| match step.bare().clone() {
        adr_recover::Step::Apply { production, to, names, nodes } => {
            let production = style.productions[production.index()].name.clone();
            Step::Apply { production, passes: step.node_arguments().into(), to, names, with: nodes }
        }
        adr_recover::Step::Rewrite { rule, arguments, at, names } if arguments.is_empty() => {
            let rule = style.rules[rule.index()].name.clone();
            Step::Rewrite {
                rule,
                passes: step.node_arguments().into(),
                arguments: Vec::new(),
                at,
                names,
            }
        }
        adr_recover::Step::Fold { vertex } => Step::Fold(vertex),
        other => panic!("no plan may have the step {other:?}"),
    });
    steps.collect()
}
