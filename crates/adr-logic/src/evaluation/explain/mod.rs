//! A violation in the user's words, from the part of the formula that failed.

mod figures;

use adr_graph::{EdgeId, Graph, NodeId};
use slotmap::Key;

use self::Phrase::{Has, Instead, Lacks, Said};
use crate::evaluation::plan::{Block, Goal, Test};
use crate::evaluation::run::Run;
use crate::formula::expr::{Constant, Var, Variable};
use crate::{Invariant, Spelling};

impl Invariant {
    /// Says why `edges` are a violation, as in "c: Client(u) has no Server on u", or `None` if
    /// they are not one. The wording is for people, and may improve.
    pub fn explain(&self, graph: &Graph, edges: &[EdgeId]) -> Option<String> {
        self.explain_with(graph, edges, &str::to_owned)
    }

    /// Like [`explain`](Self::explain), with each name written by `spell`.
    pub fn explain_with(
        &self,
        graph: &Graph,
        edges: &[EdgeId],
        spell: Spelling<'_>,
    ) -> Option<String> {
        let mut narrator = Narrator {
            run: Run::new(&self.0.plan, graph, None),
            variables: &self.0.variables,
            spell,
        };
        let (case, solution) = self.enter(&mut narrator.run, edges)?;
        let mut reasons = Vec::new();
        for &(x, y) in &case.equated {
            let mut tentacles = self
                .0
                .witnesses
                .iter()
                .zip(edges)
                .flat_map(|(vars, &edge)| vars.iter().zip(narrator.nodes(edge)));
            reasons.extend(
                tentacles
                    .find(|&(&var, _)| var == x)
                    .map(|(_, &node)| Said(narrator.coincide(x, y, node))),
            );
        }
        if solution.len() > edges.len() {
            reasons.push(Has(narrator.edges(&solution[edges.len()..])));
        }
        let verb = if edges.is_empty() { "has" } else { "clashes with" };
        reasons.extend(narrator.filters(&self.0.plan.blocks[case.block]));
        let subject = match edges {
            [] => "the system".into(),
            [_] => narrator.edges(edges),
            _ => format!("{}, with {},", narrator.edges(&edges[..1]), narrator.edges(&edges[1..])),
        };
        Some(format!(
            "{subject} {}",
            if reasons.is_empty() { "is not allowed".into() } else { sentence(reasons, verb) }
        ))
    }
}

enum Phrase {
    Lacks {
        what: Vec<String>,
        place: String,
    },
    /// A variable that is on none of some named nodes.
    Instead {
        actual: String,
        wanted: Vec<String>,
    },
    /// Edges that are there.
    Has(String),
    Said(String),
}

struct Narrator<'a> {
    run: Run<'a>,
    variables: &'a [Variable],
    spell: Spelling<'a>,
}

impl<'a> Narrator<'a> {
    fn filters(&mut self, block: &Block) -> Vec<Phrase> {
        block.conditions().flat_map(|test| self.reasons(test)).collect()
    }

    /// Phrases for a test that is true.
    fn reasons(&mut self, test: &Test) -> Vec<Phrase> {
        match *test {
            Test::Compare { x, y, equal: true } => {
                vec![Said(self.coincide(x, y, self.run.values[x]))]
            }
            Test::Compare { x, y, equal: false } => {
                let [first, second] =
                    [y, x].map(|var| format!("{} on {}", self.variable(var), self.value(var)));
                vec![match self.variables[y].constant {
                    Some(_) => Instead { actual: second, wanted: vec![self.variable(y)] },
                    None => Said(format!("has {first} but {second}")),
                }]
            }
            Test::Junction { any: true, ref parts } => parts
                .iter()
                .find(|part| self.run.holds(part))
                .map_or_else(Vec::new, |part| self.reasons(part)),
            Test::Junction { any: false, ref parts } => {
                parts.iter().flat_map(|part| self.reasons(part)).collect()
            }
            Test::Linear(ref balance) => vec![Said(self.figures(balance))],
            Test::Block { block, inhabited }
                if let Some(path) = self.run.plan.blocks[block].path() =>
            {
                vec![if inhabited { Said(self.route(path)) } else { self.no_route(path) }]
            }
            Test::Block { block, inhabited: false } => {
                let block = &self.run.plan.blocks[block];
                if let ([atom], []) = (&block.atoms[..], &block.filters[..]) {
                    let (what, place) = self.wanted(atom);
                    return vec![Lacks { what: vec![what], place }];
                }
                let wanted = block.atoms.iter().map(|atom| self.wanted(atom));
                let wanted: Vec<String> = wanted.map(|(what, place)| what + &place).collect();
                let route = self.wanted_route(block);
                let suitable = if block.filters.len() == usize::from(route.is_some()) {
                    ""
                } else {
                    "suitable "
                };
                let what = format!(
                    "{suitable}{}{}",
                    wanted.join(" with a matching "),
                    route.unwrap_or_default()
                );
                vec![Lacks { what: vec![what], place: String::new() }]
            }
            Test::Block { block, inhabited: true } => {
                let (block, mark) = (&self.run.plan.blocks[block], self.run.mark());
                let Some(solution) = self.run.enter(block, &[]) else { return Vec::new() };
                let details = self.filters(block);
                self.run.unbind(mark);
                let which = if details.is_empty() {
                    String::new()
                } else {
                    format!(" (which {})", sentence(details, "clashes with"))
                };
                vec![Has(self.edges(&solution) + &which)]
            }
        }
    }

    /// ("Server", " on u"), or ("Link(_, u)", "") where the nodes would not say which tentacles.
    fn wanted(&self, atom: &Goal) -> (String, String) {
        let types = self.run.graph.types();
        let (ty, tentacles) =
            ((self.spell)(types.edge_type_name(atom.ty)), types.tentacles(atom.ty));
        let (mut nodes, mut is_ambiguous) = (vec![None; tentacles.len()], false);
        for &(position, var) in atom.args.iter().filter(|arg| !self.run.values[arg.1].is_null()) {
            nodes[position] = Some(self.value(var));
            is_ambiguous |= tentacles.iter().filter(|&&it| it == tentacles[position]).count() > 1;
        }
        if is_ambiguous {
            let nodes: Vec<&str> = nodes.iter().map(|it| it.as_deref().unwrap_or("_")).collect();
            return (format!("{ty}({})", nodes.join(", ")), String::new());
        }
        let known: Vec<String> = nodes.into_iter().flatten().collect();
        (ty, if known.is_empty() { String::new() } else { format!(" on {}", list(known, "and")) })
    }

    fn coincide(&self, x: Var, y: Var, node: NodeId) -> String {
        let (both, first, second) = (self.node(node), self.variable(y), self.variable(x));
        match self.variables[y].constant {
            Some(_) => format!("has {second} on {first}"),
            None => format!("has both {first} and {second} on {both}"),
        }
    }

    fn edges(&self, edges: &[EdgeId]) -> String {
        let described = edges.iter().filter_map(|&edge| self.run.graph.record(edge)).map(|edge| {
            let nodes: Vec<String> = edge.nodes().iter().map(|&node| self.node(node)).collect();
            format!(
                "{}: {}({})",
                (self.spell)(&edge.name().to_string()),
                (self.spell)(edge.type_name()),
                nodes.join(", ")
            )
        });
        list(described.collect(), "and")
    }

    fn nodes(&self, edge: EdgeId) -> &'a [NodeId] {
        self.run.graph.record(edge).map_or(&[], |edge| edge.nodes())
    }

    fn node(&self, node: NodeId) -> String {
        let name = self.run.graph.node_name(node).to_string();
        if self.run.graph.number(node).is_some() { name } else { (self.spell)(&name) }
    }

    fn variable(&self, var: Var) -> String {
        match &self.variables[var] {
            Variable { constant: Some(Constant::Named(name)), .. } => {
                format!("@{}", (self.spell)(name))
            }
            Variable { constant: Some(Constant::Number(value)), .. } => value.to_string(),
            Variable { name, .. } => name.as_deref().map_or("_".into(), self.spell),
        }
    }

    fn value(&self, var: Var) -> String {
        match self.variables[var].constant {
            Some(Constant::Number(value)) => value.to_string(),
            _ => self.node(self.run.values[var]),
        }
    }
}

/// Things that are lacking in the same place share one phrase: "has no Server or Store on u".
///
/// `verb` introduces edges that ought not to be there. But if something is lacking too, they are
/// the condition under which it is needed.
fn sentence(mut phrases: Vec<Phrase>, verb: &str) -> String {
    phrases.dedup_by(|next, kept| match (next, kept) {
        (Lacks { what: more, place: here }, Lacks { what, place }) if here == place => {
            what.append(more);
            true
        }
        (Instead { actual: this, wanted: more }, Instead { actual, wanted }) if this == actual => {
            wanted.append(more);
            true
        }
        _ => false,
    });
    let is_conditional = phrases.iter().any(|phrase| matches!(phrase, Lacks { .. }));
    let (mut texts, mut conditions) = (Vec::new(), Vec::new());
    for phrase in phrases {
        match phrase {
            Lacks { what, place } => texts.push(format!("has no {}{place}", list(what, "or"))),
            Has(edges) if is_conditional => conditions.push(edges),
            Has(edges) => texts.push(format!("{verb} {edges}")),
            Instead { actual, wanted } => {
                texts.push(format!("has {actual} rather than {}", list(wanted, "or")))
            }
            Said(text) => texts.push(text),
        }
    }
    let given = if conditions.is_empty() { "" } else { ", given " };
    format!("{}{given}{}", list(texts, "and"), list(conditions, "and"))
}

/// "a", "a and b", "a, b and c"
fn list(mut items: Vec<String>, conjunction: &str) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}
