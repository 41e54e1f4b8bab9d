//! Writing the model as `.adr` text. Generated names never need quoting.

use std::fmt;

use adr_logic::graph::{Mark, NodeType, TypeGraph};
use adr_logic::{Definition, Formula};

use crate::{Case, Edge, Map, Pattern, Production, Rule, State, Step, Style, System, Term, Tree};

impl Edge {
    /// `fixed name: Type(node, node)`
    pub fn to_text(&self, types: &TypeGraph) -> String {
        let fixed = if self.mark == Mark::Fixed { "fixed " } else { "" };
        format!(
            "{fixed}{}: {}({})",
            self.name,
            types.edge_type_name(self.ty),
            self.nodes.join(", ")
        )
    }
}

impl Production {
    /// Its declaration.
    pub fn to_text(&self, types: &TypeGraph) -> String {
        let (left, right) = (types.edge_type_name(self.left), block(types, &self.right));
        let (takes, interface) = (takes(types, &self.takes), self.interface.join(", "));
        let guards = guards(types, [&self.requires, &self.ensures]);
        format!(
            "production {}{takes}: {left}({interface}) {right}{guards}{}",
            self.name,
            cost(self.cost)
        )
    }
}

impl Rule {
    /// Its declaration.
    pub fn to_text(&self, types: &TypeGraph) -> String {
        let keyword = if self.fault { "fault" } else { "rule" };
        let parameters =
            list(&self.parameters, |(name, ty)| format!("{name}: {}", types.edge_type_name(*ty)));
        let parameters = takes(types, &self.takes) + &unless_empty("(", &parameters, ")");
        let (left, right) = (self.left.to_text(types), self.right.to_text(types));
        let rest = guards(types, [&self.requires, &self.ensures]) + &cost(self.cost);
        format!("{keyword} {}{parameters}: {left} => {right}{rest}", self.name)
    }
}

impl Map {
    /// Its declaration.
    pub fn to_text(&self, types: &TypeGraph) -> String {
        let [from, to] = [self.from, self.to].map(|ty| types.edge_type_name(ty));
        let clauses = list(&self.clauses, |(left, right)| {
            [left.to_text(types), right.to_text(types)].join(" => ")
        });
        format!("map {}{}: {from} => {to} {{ {clauses} }}", self.name, takes(types, &self.takes))
    }
}

impl Pattern {
    fn to_text(&self, types: &TypeGraph) -> String {
        match self {
            Self::Variable(name, None, _) => name.clone(),
            Self::Variable(name, Some(ty), nodes) => {
                let nodes = unless_empty("(", &nodes.join(", "), ")");
                format!("{name} is {}{nodes}", types.edge_type_name(*ty))
            }
            Self::Production(name, nodes, parts) => {
                format!("{}({})", passing(name, nodes), list(parts, |part| part.to_text(types)))
            }
        }
    }
}

impl Term {
    fn to_text(&self, types: &TypeGraph) -> String {
        match self {
            Self::Variable(name) => name.clone(),
            Self::New(ty) => format!("new {}", types.edge_type_name(*ty)),
            Self::Production(name, nodes, parts) => {
                format!("{}({})", passing(name, nodes), list(parts, |part| part.to_text(types)))
            }
            Self::Call(map, nodes, variable) => format!("{}({variable})", passing(map, nodes)),
        }
    }
}

impl Step {
    /// The step as a line of a file.
    pub fn to_text(&self, types: &TypeGraph) -> String {
        let named = |names: &[String]| unless_empty(" as ", &names.join(", "), "");
        match self {
            Self::Apply { production, passes, to, names, with } => {
                let production = passing(production, passes);
                let with = list(with, |(local, name)| format!("{local} = {name}"));
                let with = unless_empty(" with ", &with, "");
                format!("apply {production} to {to}{}{with}", named(names))
            }
            Self::Rewrite { rule, passes, arguments, at, names } => {
                let rule = passing(rule, passes);
                let arguments = unless_empty("(", &list(arguments, |it| it.to_text(types)), ")");
                format!("rewrite {rule}{arguments} at {at}{}", named(names))
            }
            Self::Fold(name) => format!("fold {name}"),
            Self::Add(edge) => format!("add {}", edge.to_text(types)),
            Self::Remove(name) => format!("remove {name}"),
        }
    }
}

impl System {
    /// The forest, one indented line for each vertex.
    pub fn to_text(&self, types: &TypeGraph) -> String {
        fn lines(tree: &Tree, types: &TypeGraph, depth: usize) -> String {
            let state = match &tree.state {
                State::Leaf => String::new(),
                State::Missing => " missing".into(),
                State::Refined(production, _) => format!(" by {production}"),
            };
            let mut text = format!("{}{}{state}\n", "  ".repeat(depth), tree.edge.to_text(types));
            text.extend(tree.children().iter().map(|child| lines(child, types, depth + 1)));
            text
        }
        self.roots.iter().map(|root| lines(root, types, 0)).collect()
    }
}

impl Style {
    /// The generators use each definition in one formula.
    fn definitions(&self) -> impl Iterator<Item = &Definition> {
        let contracts = self.productions.iter().flat_map(|it| [&it.requires, &it.ensures]);
        let guards = self.rules.iter().flat_map(|it| [&it.requires, &it.ensures]);
        let invariants = self.invariants.iter().map(|(_, formula)| formula);
        contracts.chain(guards).flatten().chain(invariants).flat_map(Formula::definitions)
    }
}

impl fmt::Display for Style {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let types = &*self.types;
        for ty in types.node_types().filter(|&ty| !types.is_number(ty)) {
            writeln!(f, "node {}", types.node_type_name(ty))?;
        }
        for ty in types.edge_types() {
            let tentacles = list(types.tentacles(ty), |&node| types.node_type_name(node).into());
            writeln!(f, "edge {}({tentacles})", types.edge_type_name(ty))?;
        }
        for definition in self.definitions() {
            let parameters = definition.parameters().map(|(name, ty)| (name.into(), ty));
            let (parameters, body) = (typed(types, &Vec::from_iter(parameters)), definition.body());
            writeln!(f, "define {}({parameters}): {}", definition.name(), body.to_text(types))?;
        }
        self.maps.iter().try_for_each(|map| writeln!(f, "{}", map.to_text(types)))?;
        self.productions.iter().try_for_each(|it| writeln!(f, "{}", it.to_text(types)))?;
        self.rules.iter().try_for_each(|rule| writeln!(f, "{}", rule.to_text(types)))?;
        for (name, formula) in &self.invariants {
            writeln!(f, "invariant {name}: {}", formula.to_text(types))?;
        }
        let keep = list(&self.keep, |&ty| types.edge_type_name(ty).into());
        f.write_str(&unless_empty("keep ", &keep, "\n"))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}system {}", self.style, block(&self.style.types, &self.initial))?;
        self.steps.iter().try_for_each(|step| writeln!(f, "{}", step.to_text(&self.style.types)))
    }
}

fn block(types: &TypeGraph, edges: &[Edge]) -> String {
    format!("{{{}}}", unless_empty(" ", &list(edges, |edge| edge.to_text(types)), " "))
}

fn passing(name: &str, nodes: &[String]) -> String {
    name.to_owned() + &unless_empty("[", &nodes.join(", "), "]")
}

fn takes(types: &TypeGraph, parameters: &[(String, NodeType)]) -> String {
    unless_empty("[", &typed(types, parameters), "]")
}

fn typed(types: &TypeGraph, parameters: &[(String, NodeType)]) -> String {
    list(parameters, |(name, ty)| format!("{name}: {}", types.node_type_name(*ty)))
}

fn guards(types: &TypeGraph, clauses: [&Option<Formula>; 2]) -> String {
    let given = ["requires", "ensures"].into_iter().zip(clauses);
    given
        .filter_map(|(word, it)| Some(format!("\n  {word} {}", it.as_ref()?.to_text(types))))
        .collect()
}

fn cost(cost: u32) -> String {
    if cost == 1 { String::new() } else { format!(" cost {cost}") }
}

fn list<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(", ")
}

fn unless_empty(before: &str, text: &str, after: &str) -> String {
    if text.is_empty() { String::new() } else { [before, text, after].concat() }
}
