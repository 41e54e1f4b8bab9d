//! One small style for all the tests, and systems that are written as terms.

use std::sync::Arc;

use adr_rewrite::graph::{Argument, Mark::Replaceable, Production, TypeGraph};
use adr_rewrite::logic::Grammar;
use adr_rewrite::track::{System, VertexId};
use adr_rewrite::{Given, MapSet, Rule};

/// ```text
/// production then: Stage(a, b) { Stage(a, mid), Stage(mid, b) }
/// production both: Stage(a, b) { Stage(a, b), Stage(a, b) }
/// production logged[to: Wire]: Stage(a, b) { Stage(a, b), Tap(b, to) }
/// production limited[rate: int]: Stage(a, b) { Stage(a, b), Limit(a, rate) }
/// ```
pub(crate) fn grammar() -> Arc<Grammar> {
    let mut types = TypeGraph::new();
    let (wire, int) = (types.add_node_type("Wire").unwrap(), types.add_number_type().unwrap());
    let [stage, _, tap] =
        ["Stage", "Stalled", "Tap"].map(|it| types.add_edge_type(it, &[wire, wire]).unwrap());
    let limit = types.add_edge_type("Limit", &[wire, int]).unwrap();
    let types = Arc::new(types);
    let mut grammar = Grammar::new(&types);
    for (name, takes, first, second) in [
        ("then", None, ["a", "mid"], (stage, ["mid", "b"])),
        ("both", None, ["a", "b"], (stage, ["a", "b"])),
        ("logged", Some(("to", wire)), ["a", "b"], (tap, ["b", "to"])),
        ("limited", Some(("rate", int)), ["a", "b"], (limit, ["a", "rate"])),
    ] {
        let mut production = Production::new(&types, name, stage, &["a", "b"]).unwrap();
        if let Some((parameter, ty)) = takes {
            production = production.with_parameter(parameter, ty).unwrap();
        }
        production = production.with_edge("first", stage, &first, Replaceable).unwrap();
        grammar
            .add(production.with_edge("second", second.0, &second.1, Replaceable).unwrap())
            .unwrap();
    }
    Arc::new(grammar)
}

/// A system whose first tree is `job: Stage(in, out)`. The second, `disk: Tap(log, audit)`, only
/// keeps two more nodes alive.
pub(crate) struct Pipeline {
    pub(crate) system: System,
    pub(crate) maps: Arc<MapSet>,
}

impl Pipeline {
    /// `job` is derived as `term`, whose vertices below the root get `names` in pre-order.
    pub(crate) fn new(term: &str, names: &str) -> Self {
        let grammar = grammar();
        let mut system = System::new(&grammar);
        for (name, ty, nodes) in
            [("job", "Stage", ["in", "out"]), ("disk", "Tap", ["log", "audit"])]
        {
            system.add(name, grammar.types().edge_type(ty).unwrap(), &nodes, Replaceable).unwrap();
        }
        let mut pipeline = Self { system, maps: Arc::new(MapSet::new(&grammar)) };
        let derive = format!("derive[log: Wire, audit: Wire]: x is Stage => {term}");
        pipeline.rewrite_as(&derive, &["log", "audit"], "job", names).unwrap();
        pipeline
    }

    pub(crate) fn with_maps(self, maps: &str) -> Self {
        Self { maps: Arc::new(MapSet::parse(self.system.grammar(), maps).unwrap()), ..self }
    }

    pub(crate) fn rule(&self, text: &str) -> Rule {
        Rule::parse_calling(&self.maps, text).unwrap()
    }

    pub(crate) fn id(&self, vertex: &str) -> VertexId {
        self.system.vertex_named(vertex).unwrap().id()
    }

    /// Rewrites at `job`, or says why not.
    pub(crate) fn rewrite(&mut self, rule: &str, nodes: &[&str]) -> Result<String, String> {
        self.rewrite_as(rule, nodes, "job", "")
    }

    /// Returns the first tree's graph. A refused step must change nothing.
    pub(crate) fn rewrite_as(
        &mut self,
        rule: &str,
        nodes: &[&str],
        at: &str,
        names: &str,
    ) -> Result<String, String> {
        let (rule, at, before) = (self.rule(rule), self.id(at), format!("{:?}", self.system));
        let node = |name: &&str| match name.parse() {
            Ok(number) => Argument::Number(number),
            Err(_) => self.system.graph().node_named(name).unwrap_or_default().into(),
        };
        let (nodes, names): (Vec<_>, Vec<_>) =
            (nodes.iter().map(node).collect(), names.split_whitespace().collect());
        match rule.apply_given(&mut self.system, at, Given::nodes(&nodes).with_names(&names)) {
            Ok(_) => Ok(self.graph()),
            Err(error) => {
                assert_eq!(format!("{:?}", self.system), before);
                Err(error.to_string())
            }
        }
    }

    /// The edges of the first tree, from left to right.
    pub(crate) fn graph(&self) -> String {
        let edges = self.system.roots().next().unwrap().edges();
        edges.map(|edge| edge.to_string()).collect::<Vec<_>>().join("  ")
    }
}
