//! The shop that the tests share.
//!
//! ```text
//! production deploy: Cell(door) { app: App(door, sql)  store: Store(sql) }
//! production single: Store(sql) { db: Database(sql) }
//! production managed: Store(sql) { cloud: Database(sql) } cost 4
//! fault crash: d is Database => new Lost
//! fault hang: a is App => new Hung
//! invariant stored: forall App(_, sql). Database(sql)
//! invariant reachable: forall User(door). App(door, _)
//! invariant awake: forall Hung(_, _). false
//! ```

use std::sync::Arc;

use adr_recover::graph::{EdgeType, Mark, Production, TypeGraph};
use adr_recover::logic::{Atom, Formula, Grammar, Invariant};
use adr_recover::rewrite::{Pattern, Rule, RuleKind, RuleSet, Term};
use adr_recover::watch::Effect;
use adr_recover::{Action, Engine, Options, Snapshot, Step, Style, Watch};

/// One cell for each name. That of `eu` has `eu-app` and `eu-db` on the node `eu-sql`.
pub(crate) fn shop(cells: &[&str]) -> Engine {
    let mut engine = Engine::new(&Arc::new(style()));
    let production = |name| engine.style().grammar().find(name).unwrap();
    let (deploy, single) = (production("deploy"), production("single"));
    for &cell in cells {
        let [app, store, db, sql] = ["app", "store", "db", "sql"].map(|it| format!("{cell}-{it}"));
        let (names, nodes) = (vec![app, store.clone()], vec![("sql".into(), sql)]);
        let steps = [
            add(&engine, cell, "Cell", &["www"]),
            Step::Apply { production: deploy, to: cell.into(), names, nodes },
            Step::of(Action::Apply(single), &store, vec![db]),
        ];
        engine.perform_all(&steps).unwrap();
    }
    engine
}

/// With time enough that a busy machine does not decide whether a plan is found.
pub(crate) fn watch(engine: &Engine) -> Watch<'static> {
    Watch::new(engine.clone()).with_options(Options::new())
}

pub(crate) fn add(engine: &Engine, name: &str, of: &str, nodes: &[&str]) -> Step {
    let nodes = nodes.iter().map(|&node| node.into()).collect();
    Step::Add { name: name.into(), ty: ty(engine, of), nodes, mark: Mark::Replaceable }
}

pub(crate) fn remove(leaf: &str) -> Step {
    Step::Remove { leaf: leaf.into() }
}

pub(crate) fn fault(engine: &Engine, name: &str, at: &str) -> Step {
    Step::of(Action::Rewrite(engine.style().rules().find(name).unwrap()), at, Vec::new())
}

/// Each edge is a name, a type and one node.
pub(crate) fn snapshot(engine: &Engine, types: &[&str], edges: &[[&str; 3]]) -> Snapshot {
    let mut snapshot = Snapshot::new(engine.style().types(), types.iter().map(|it| ty(engine, it)));
    for &[name, of, node] in edges {
        snapshot.add(name, ty(engine, of), [node], Mark::Replaceable).unwrap();
    }
    snapshot
}

/// `single at eu-store`
pub(crate) fn title(effect: &Effect) -> String {
    format!("{} at {}", effect.by.as_deref().unwrap_or("fold"), effect.step.subject())
}

pub(crate) fn titles(effects: &[Effect]) -> Vec<String> {
    effects.iter().map(title).collect()
}

pub(crate) fn texts(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

pub(crate) fn ty(engine: &Engine, name: &str) -> EdgeType {
    engine.style().types().edge_type(name).unwrap()
}

fn style() -> Style {
    let mut types = TypeGraph::new();
    let [http, sql] = ["Http", "Sql"].map(|name| types.add_node_type(name).unwrap());
    let mut edge = |name, nodes: &[_]| types.add_edge_type(name, nodes).unwrap();
    let [cell, user] = ["Cell", "User"].map(|name| edge(name, &[http]));
    let [app, hung] = ["App", "Hung"].map(|name| edge(name, &[http, sql]));
    let [store, database, lost] = ["Store", "Database", "Lost"].map(|name| edge(name, &[sql]));
    let types = Arc::new(types);

    let mut grammar = Grammar::new(&types);
    let mut production = |name, left, node, right: &[(&str, EdgeType, &[&str])]| {
        let start = Production::new(&types, name, left, &[node]).unwrap();
        let whole = right.iter().fold(start, |it, &(name, ty, nodes)| {
            it.with_edge(name, ty, nodes, Mark::Replaceable).unwrap()
        });
        grammar.add(whole).unwrap()
    };
    production(
        "deploy",
        cell,
        "door",
        &[("app", app, &["door", "sql"]), ("store", store, &["sql"])],
    );
    production("single", store, "sql", &[("db", database, &["sql"])]);
    let managed = production("managed", store, "sql", &[("cloud", database, &["sql"])]);
    let grammar = Arc::new(grammar);

    let mut rules = RuleSet::new(&grammar);
    for (name, from, to) in [("crash", database, lost), ("hang", app, hung)] {
        let rule = Rule::new(&grammar, name, Pattern::typed("x", from), Term::New(to)).unwrap();
        rules.add(rule.with_kind(RuleKind::Fault)).unwrap();
    }
    let mut style = Style::new(rules);
    style.set_cost(Action::Apply(managed), 4).unwrap();
    for (name, atom, body) in [
        ("stored", Atom::new(app, ["_", "sql"]), Formula::edge(database, ["sql"])),
        ("reachable", Atom::new(user, ["door"]), Formula::edge(app, ["door", "_"])),
        ("awake", Atom::new(hung, ["_", "_"]), Formula::False),
    ] {
        let invariant = Invariant::new(&types, name, Formula::forall(atom, body));
        style.add_invariant(invariant.unwrap()).unwrap();
    }
    style
}
