//! Random well-sorted rules and maps: linear or not, with parameters, and with roots of different
//! types.

use adr_logic::graph::{EdgeType, NodeType};

use super::Generator;
use crate::{Map, Pattern, Rule, Style, Term};

/// A variable of the left side, with its sort and whether that was given by `is`.
type Variable = (String, EdgeType, bool);

/// What a left side binds, and a right side may draw on.
#[derive(Default)]
struct Stock {
    variables: Vec<Variable>,
    used: Vec<String>,
    /// The variables that a map may be called on, unless they have been used.
    callable: Vec<String>,
    nodes: Vec<(String, NodeType)>,
    /// `None` where no parameter may be added.
    takes: Option<Vec<(String, NodeType)>>,
    /// Likewise.
    parameters: Option<Vec<(String, EdgeType)>>,
}

impl Stock {
    fn allow_calls(&mut self, left: &Pattern) {
        let all = left.variables();
        let once = all.iter().filter(|&name| all.iter().filter(|&it| it == name).count() == 1);
        self.callable = once.map(|&name| name.into()).collect();
    }
}

impl Generator {
    /// A rule or a fault over the style's productions and maps.
    pub fn rule(&mut self, style: &Style) -> Rule {
        let (takes, parameters) = (Some(Vec::new()), Some(Vec::new()));
        let mut stock = Stock { takes, parameters, ..Stock::default() };
        let (root, left) = match self.pick(&style.productions) {
            Some(production) if self.chance(70) => {
                let depth = self.number(1..=2);
                (production.left, self.pattern(style, production.left, depth, true, &mut stock))
            }
            _ => {
                let ty = self.edge_type(&style.types);
                stock.variables.push(("v0".into(), ty, true));
                (ty, self.variable_pattern(style, stock.variables[0].clone(), &mut stock))
            }
        };
        stock.allow_calls(&left);
        let fault = self.chance(30);
        let changes_type = self.chance(if fault { 80 } else { 20 });
        let root = if changes_type { self.compatible(style, root) } else { root };
        let depth = self.number(0..=2);
        let right = self.term(style, root, depth, &mut stock);
        let [requires, ensures] = [(); 2].map(|()| {
            let is_guarded = self.has_node_parameters && self.chance(20);
            is_guarded.then(|| self.formula(&style.types, &stock.nodes))
        });
        let (takes, parameters) =
            (stock.takes.unwrap_or_default(), stock.parameters.unwrap_or_default());
        let name = self.name("r");
        Rule { name, fault, takes, parameters, left, right, requires, ensures, cost: self.cost() }
    }

    /// Gives the style one or two maps that may call each other, if it is to have any.
    pub fn maps(&mut self, style: &mut Style) {
        if !self.has_maps {
            return;
        }
        for _ in 0..self.number(1..=2) {
            let Some(from) = self.pick(&style.productions).map(|it| it.left) else { return };
            let to = if self.chance(60) { from } else { self.edge_type(&style.types) };
            let ty = self
                .pick(style.types.node_types())
                .filter(|_| self.has_node_parameters && self.chance(35));
            let takes = Vec::from_iter(ty.map(|ty| ("x".into(), ty)));
            style.maps.push(Map { name: self.name("m"), takes, from, to, clauses: Vec::new() });
        }
        for index in 0..style.maps.len() {
            let (deep, shallow) = (self.number(1..=4), usize::from(self.chance(75)));
            for clause in 0..deep + shallow {
                let clause = self.clause(style, &style.maps[index], clause < deep);
                style.maps[index].clauses.push(clause);
            }
        }
    }

    /// A term of this sort with no variables, which may pass these nodes.
    pub fn closed_term(
        &mut self,
        style: &Style,
        sort: EdgeType,
        nodes: &[(String, NodeType)],
    ) -> Term {
        let depth = self.number(0..=2);
        self.term(style, sort, depth, &mut Stock { nodes: nodes.into(), ..Stock::default() })
    }

    /// A type with the same tentacles, and another one if there is any.
    pub(super) fn compatible(&mut self, style: &Style, ty: EdgeType) -> EdgeType {
        let fits = |other: &EdgeType| style.types.tentacles(*other) == style.types.tentacles(ty);
        self.pick(style.types.edge_types().filter(|&other| other != ty).filter(fits)).unwrap_or(ty)
    }

    fn clause(&mut self, style: &Style, map: &Map, is_deep: bool) -> (Pattern, Term) {
        let mut stock = Stock { nodes: map.takes.clone(), ..Stock::default() };
        let depth = usize::from(is_deep) * if self.chance(75) { 1 } else { 2 };
        let left = self.pattern(style, map.from, depth, is_deep, &mut stock);
        if is_deep {
            stock.allow_calls(&left);
        }
        let depth = if is_deep { self.number(1..=2) } else { self.number(0..=1) };
        (left, self.term(style, map.to, depth, &mut stock))
    }

    fn pattern(
        &mut self,
        style: &Style,
        sort: EdgeType,
        depth: usize,
        is_root: bool,
        stock: &mut Stock,
    ) -> Pattern {
        if let Some(production) = self.pick(style.replacing(sort))
            && (is_root || (depth > 0 && self.chance(50)))
        {
            let nodes = self.node_names(production.takes.iter().map(|&(_, ty)| ty), stock);
            let slots = production.right.iter();
            let parts = slots.map(|slot| self.pattern(style, slot.ty, depth - 1, false, stock));
            return Pattern::Production(production.name.clone(), nodes, parts.collect());
        }
        let variables = &mut stock.variables;
        let variable = match self.pick(variables.iter().filter(|known| known.1 == sort)) {
            Some(repeated) if self.chance(40) => repeated.clone(),
            _ => {
                let is = self.chance(20);
                let ty = if is && self.chance(60) { self.compatible(style, sort) } else { sort };
                variables.push((format!("v{}", variables.len()), ty, is));
                variables[variables.len() - 1].clone()
            }
        };
        self.variable_pattern(style, variable, stock)
    }

    fn variable_pattern(
        &mut self,
        style: &Style,
        (name, ty, is): Variable,
        stock: &mut Stock,
    ) -> Pattern {
        let tentacles = if is { style.types.tentacles(ty) } else { &[] };
        Pattern::Variable(name, is.then_some(ty), self.node_names(tentacles.iter().copied(), stock))
    }

    /// A name or `_` for each node, or nothing.
    fn node_names(
        &mut self,
        types: impl Iterator<Item = NodeType>,
        stock: &mut Stock,
    ) -> Vec<String> {
        if !(self.has_node_parameters && self.chance(70)) {
            return Vec::new();
        }
        types.map(|ty| if self.chance(75) { new_node(ty, stock) } else { "_".into() }).collect()
    }

    fn term(&mut self, style: &Style, sort: EdgeType, depth: usize, stock: &mut Stock) -> Term {
        if self.has_maps
            && self.chance(if depth == 0 { 85 } else { 20 })
            && let Some(call) = self.call(style, sort, stock)
        {
            return call;
        }
        let may_copy = self.chance(45);
        let is_fit =
            |it: &&Variable| fits(style, it, sort) && (may_copy || !stock.used.contains(&it.0));
        let variable =
            self.pick(stock.variables.iter().filter(is_fit)).map(|(name, ..)| name.clone());
        if let Some(production) = self.pick(style.replacing(sort))
            && depth > 0
            && self.chance(if variable.is_some() && depth == 1 { 50 } else { 85 })
            && let Some(nodes) = self.node_arguments(style, &production.takes, stock)
        {
            let slots = production.right.iter();
            let parts = slots.map(|slot| self.term(style, slot.ty, depth - 1, stock));
            return Term::Production(production.name.clone(), nodes, parts.collect());
        }
        match (variable, &mut stock.parameters) {
            (Some(name), _) if self.chance(85) => {
                stock.used.push(name.clone());
                Term::Variable(name)
            }
            (_, Some(parameters)) if self.chance(20) => {
                let name = format!("q{}", sort.index());
                if !parameters.contains(&(name.clone(), sort)) {
                    parameters.push((name.clone(), sort));
                }
                Term::Variable(name)
            }
            _ => Term::New(sort),
        }
    }

    fn call(&mut self, style: &Style, sort: EdgeType, stock: &mut Stock) -> Option<Term> {
        let map = self.pick(style.maps.iter().filter(|map| map.to == sort))?;
        let is_free =
            |it: &&Variable| stock.callable.contains(&it.0) && !stock.used.contains(&it.0);
        let fitting = stock.variables.iter().filter(is_free).filter(|it| fits(style, it, map.from));
        let (name, ..) = self.pick(fitting)?.clone();
        let nodes = self.node_arguments(style, &map.takes, stock)?;
        stock.variables.retain(|variable| variable.0 != name);
        Some(Term::Call(map.name.clone(), nodes, name))
    }

    fn node_arguments(
        &mut self,
        style: &Style,
        takes: &[(String, NodeType)],
        stock: &mut Stock,
    ) -> Option<Vec<String>> {
        let argument = |&(_, ty): &(String, NodeType)| {
            let known =
                self.pick(stock.nodes.iter().filter(|it| it.1 == ty)).map(|it| it.0.clone());
            let may_take = stock.takes.as_ref().is_some_and(|takes| takes.len() < 2);
            if may_take && (known.is_none() || self.chance(35)) && self.chance(85) {
                let name = new_node(ty, stock);
                stock.takes.as_mut()?.push((name.clone(), ty));
                return Some(name);
            }
            let numeral = style.types.is_number(ty).then(|| self.numeral().to_string());
            if self.chance(75) { known.or(numeral) } else { numeral.or(known) }
        };
        takes.iter().map(argument).collect()
    }
}

fn fits(style: &Style, &(_, ty, is): &Variable, sort: EdgeType) -> bool {
    ty == sort || (is && style.types.tentacles(ty) == style.types.tentacles(sort))
}

/// Formulas use the first names too, which invites capture.
fn new_node(ty: NodeType, stock: &mut Stock) -> String {
    let count = stock.nodes.len();
    let name = ["a", "y", "n"].get(count).map_or_else(|| format!("k{count}"), |&it| it.into());
    stock.nodes.push((name.clone(), ty));
    name
}
