// What the examples and the documentation share: a client whose server can crash, and two ways to bring one back.

use std::error::Error;
use std::sync::Arc;

use adr_recover::graph::{Mark, Production, TypeGraph};
use adr_recover::logic::{Atom, Formula, Grammar, Invariant};
use adr_recover::rewrite::{Pattern, Rule, RuleKind, RuleSet, Term};
use adr_recover::{Action, Engine, Step, Style};

/// A valid system, and the step that crashes its server.
pub(crate) fn site() -> Result<(Engine, Step), Box<dyn Error>> {
    let mut types = TypeGraph::new();
    let port = types.add_node_type("Port")?;
    let client = types.add_edge_type("Client", &[port])?;
    let server = types.add_edge_type("Server", &[port])?;
    let failed = types.add_edge_type("Failed", &[port])?;
    let types = Arc::new(types);

    let mut grammar = Grammar::new(&types);
    let revival = |name| {
        let production = Production::new(&types, name, failed, &["p"])?;
        production.with_edge("server", server, &["p"], Mark::Replaceable)
    };
    grammar.add(revival("restart")?)?;
    let reinstall = grammar.add(revival("reinstall")?)?;
    let grammar = Arc::new(grammar);

    let mut rules = RuleSet::new(&grammar);
    let crash = Rule::new(&grammar, "crash", Pattern::typed("s", server), Term::New(failed))?;
    let rule = rules.add(crash.with_kind(RuleKind::Fault))?;

    let mut style = Style::new(rules);
    style.set_cost(Action::Apply(reinstall), 5)?;
    let served = Formula::forall(Atom::new(client, ["p"]), Formula::edge(server, ["p"]));
    style.add_invariant(Invariant::new(&types, "served", served)?)?;

    let mut engine = Engine::new(&Arc::new(style));
    engine.system_mut().add("till", client, &["u"], Mark::Fixed)?;
    engine.system_mut().add("web", server, &["u"], Mark::Replaceable)?;
    Ok((engine, Step::Rewrite { rule, arguments: Vec::new(), at: "web".into(), names: Vec::new() }))
}
