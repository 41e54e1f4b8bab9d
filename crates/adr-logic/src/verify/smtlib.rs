//! A claim as an SMT-LIB script.
//!
//! It defines the graphs before and after the step, and reads the formulas as they were written. It
//! uses no weakest precondition and no simplification, so another solver checks those as well.

use std::collections::BTreeSet;

use adr_graph::{EdgeType, NodeType, Origin, Production, numeral};

use super::Claim;
use crate::{Amount, Atom, Clause, Formula, LogicError, Quantity, Query, Relation};

impl Claim<'_> {
    /// An SMT-LIB 2 script whose one `check-sat` answers `unsat` if the claim holds, and `sat` if
    /// it does not. A counterexample of that solver's may be an infinite graph.
    ///
    /// Each name stands in a quoted symbol after a word for its kind, as in `|before Client|`. A
    /// character that a symbol cannot hold or a terminal would act on is written `%7C;`.
    ///
    /// Fails if an invariant has other types than the production, and on an aggregate or a path.
    pub fn to_smtlib(&self) -> Result<String, LogicError> {
        self.check_types()?;
        let production = self.production();
        let mut script =
            Script { production, used: BTreeSet::new(), scope: Vec::new(), beyond: None, bound: 0 };
        let mut assertions = Vec::new();
        let mut assert = |label: &str, query: Option<&Query>, moment, expected: bool| {
            let formula = query.map_or("true".into(), |query| script.query(query, moment));
            let formula = if expected { formula } else { format!("(not {formula})") };
            assertions.push(format!("; {label}, {moment} the step\n(assert {formula})"));
        };
        for invariant in self.assumed {
            assert(&symbol("invariant", invariant.name()), Some(invariant.query()), BEFORE, true);
        }
        assert("requires", self.asserted.clause(Clause::Requires), BEFORE, true);
        assert("ensures", self.asserted.clause(Clause::Ensures), AFTER, self.invariant().is_some());
        let mut goal = "its contract".to_owned();
        if let Some(invariant) = self.invariant() {
            goal = symbol("invariant", invariant.name());
            assert(&goal, Some(invariant.query()), AFTER, false);
        }

        if let Some(what) = script.beyond {
            return Err(LogicError::BeyondSmtLib { what });
        }
        let logic = if production.types().number_type().is_some() { "UFLIA" } else { "UF" };
        let name = symbol("production", production.name());
        let mut lines = vec![format!("; Can {name} break {goal}?"), format!("(set-logic {logic})")];
        lines.extend(script.nodes());
        lines.extend(script.used.iter().flat_map(|&ty| script.edges(ty)));
        lines.extend(assertions);
        Ok(lines.join("\n") + "\n(check-sat)\n")
    }
}

const BEFORE: &str = "before";
const AFTER: &str = "after";

struct Script<'a> {
    production: &'a Production,
    /// The edge types that the formulas so far speak of.
    used: BTreeSet<EdgeType>,
    scope: Vec<Binding>,
    /// How many variables are bound but out of sight, around the body of a definition.
    bound: usize,
    /// Something met that a script cannot say.
    beyond: Option<&'static str>,
}

#[derive(Clone)]
struct Binding {
    name: Option<String>,
    ty: NodeType,
    symbol: String,
}

impl Script<'_> {
    /// The sorts and the production's nodes. One that it creates equals no other.
    fn nodes(&self) -> Vec<String> {
        let production = self.production;
        let types = production.types();
        let tentacles = self.used.iter().flat_map(|&ty| types.tentacles(ty)).copied();
        let nodes = production.nodes().chain(types.named_nodes());
        let sorts: BTreeSet<_> = tentacles.chain(nodes.map(|(_, ty)| ty)).collect();
        let sorts = sorts.into_iter().filter(|&ty| !types.is_number(ty));
        let mut lines: Vec<String> =
            sorts.map(|ty| format!("(declare-sort {} 0)", self.sort(ty))).collect();
        let named = types.named_nodes().map(|(name, ty)| (symbol("named", name), ty, true));
        let own = production.nodes().zip(production.origins());
        let own = own.filter(|(_, origin)| !matches!(origin, Origin::Number(_)));
        let own =
            own.map(|((name, ty), origin)| (symbol("node", name), ty, origin == Origin::Created));
        let nodes: Vec<(String, NodeType, bool)> = named.chain(own).collect();
        for (number, (node, ty, is_apart)) in nodes.iter().enumerate() {
            lines.push(format!("(declare-const {node} {})", self.sort(*ty)));
            let earlier = nodes[..number].iter().filter(|other| other.1 == *ty);
            let same: Vec<_> = earlier.map(|other| format!("(= {node} {})", other.0)).collect();
            if *is_apart && !same.is_empty() {
                lines.push(format!("(assert (not {}))", junction("or", same)));
            }
        }
        lines
    }

    /// The edges of one type: in the context, which touches no created node, and before and after.
    fn edges(&self, ty: EdgeType) -> Vec<String> {
        let production = self.production;
        let (name, tentacles) =
            (production.types().edge_type_name(ty), production.types().tentacles(ty));
        let variables: Vec<String> = (0..tentacles.len()).map(|n| format!("x{n}")).collect();
        let sorts: Vec<String> = tentacles.iter().map(|&ty| self.sort(ty)).collect();
        let binders: Vec<String> =
            variables.iter().zip(&sorts).map(|(var, sort)| format!("({var} {sort})")).collect();
        let (binders, context) = (binders.join(" "), symbol("context", name));
        let mut lines = vec![format!("(declare-fun {context} ({}) Bool)", sorts.join(" "))];
        let in_context = application(&context, &variables);

        let lies_on = |position: usize, node: usize| {
            let node = match production.origin(node) {
                Some(Origin::Number(value)) => integer(value),
                _ => symbol("node", production.node_name(node).unwrap_or_default()),
            };
            format!("(= {} {node})", variables[position])
        };
        let mut created = Vec::new();
        let is_created = |&(node, _): &(usize, _)| production.origin(node) == Some(Origin::Created);
        for (node, (_, ty)) in production.nodes().enumerate().filter(is_created) {
            let positions = (0..tentacles.len()).filter(|&position| tentacles[position] == ty);
            created.extend(positions.map(|position| lies_on(position, node)));
        }
        if !created.is_empty() {
            let touches = junction("or", created);
            lines.push(format!("(assert (forall ({binders}) (not (and {in_context} {touches}))))"));
        }

        let interface: Vec<usize> = (0..production.arity()).collect();
        let left = Vec::from_iter((production.left() == ty).then_some(&interface[..]));
        let right = production.right().iter().filter(|slot| slot.ty() == ty).map(|it| it.nodes());
        for (moment, edges) in [(BEFORE, left), (AFTER, right.collect())] {
            let own = edges.into_iter().map(|nodes| {
                let tentacles = nodes.iter().enumerate();
                junction(
                    "and",
                    tentacles.map(|(position, &node)| lies_on(position, node)).collect(),
                )
            });
            let body = junction("or", [in_context.clone()].into_iter().chain(own).collect());
            lines.push(format!("(define-fun {} ({binders}) Bool {body})", symbol(moment, name)));
        }
        lines
    }

    fn query(&mut self, query: &Query, moment: &str) -> String {
        self.scope = (query.parameters())
            .map(|(name, ty)| Binding { name: Some(name.into()), ty, symbol: symbol("node", name) })
            .collect();
        self.formula(query.formula(), moment)
    }

    fn formula(&mut self, formula: &Formula, moment: &str) -> String {
        let mut each =
            |parts: &[Formula]| parts.iter().map(|it| self.formula(it, moment)).collect();
        match formula {
            Formula::True => "true".into(),
            Formula::False => "false".into(),
            Formula::And(parts) => junction("and", each(parts)),
            Formula::Or(parts) => junction("or", each(parts)),
            Formula::Equal(x, y) => match (self.find(x, None), self.find(y, None)) {
                (Some(x), Some(y)) if x.ty == y.ty => format!("(= {} {})", x.symbol, y.symbol),
                _ => "false".into(),
            },
            Formula::Not(inner) => format!("(not {})", self.formula(inner, moment)),
            Formula::Implies(premise, conclusion) => {
                let [premise, conclusion] =
                    [premise, conclusion].map(|it| self.formula(it, moment));
                format!("(=> {premise} {conclusion})")
            }
            Formula::Forall(atoms, body) => self.quantified(false, atoms, body, moment),
            Formula::Exists(atoms, body) => self.quantified(true, atoms, body, moment),
            Formula::Edge(atom) => {
                self.quantified(true, std::slice::from_ref(atom), &Formula::True, moment)
            }
            Formula::No(ty) => {
                let variables = vec![None; self.production.types().tentacles(*ty).len()];
                self.quantified(false, &[Atom { ty: *ty, variables }], &Formula::False, moment)
            }
            Formula::Compare(left, Relation::Unequal, right) => {
                format!("(distinct {} {})", self.amount(left), self.amount(right))
            }
            Formula::Compare(left, relation, right) => {
                format!("({relation} {} {})", self.amount(left), self.amount(right))
            }
            Formula::Path(_) => {
                self.beyond = Some("a path");
                String::new()
            }
            Formula::Defined(definition, arguments) => {
                let passed =
                    definition.parameters().zip(arguments).filter_map(|((name, _), node)| {
                        Some(Binding { name: Some(name.into()), ..self.find(node, None)? })
                    });
                let passed = passed.collect();
                let outer = std::mem::replace(&mut self.scope, passed);
                self.bound += outer.len() + 1;
                let body = self.formula(definition.body(), moment);
                self.bound -= outer.len() + 1;
                self.scope = outer;
                body
            }
        }
    }

    fn amount(&mut self, amount: &Amount) -> String {
        let mut terms = vec!["0".to_owned(); 2_usize.saturating_sub(amount.terms().len())];
        for (factor, quantity) in amount.terms() {
            let value = match quantity {
                Quantity::Number(value) => Some(integer(*value)),
                Quantity::Node(name) => self.find(name, None).map(|it| it.symbol),
                Quantity::Count(..) | Quantity::Sum(..) | Quantity::Distinct(..) => None,
            };
            self.beyond = self.beyond.or(value.is_none().then_some("an aggregate"));
            terms.extend(value.map(|value| format!("(* {} {value})", integer(*factor))));
        }
        application("+", &terms)
    }

    fn quantified(&mut self, any: bool, atoms: &[Atom], body: &Formula, moment: &str) -> String {
        let outer = self.scope.len();
        let guard = junction("and", atoms.iter().map(|atom| self.atom(atom, moment)).collect());
        let body = match (any, body) {
            (true, Formula::True) => guard,
            (true, _) => format!("(and {guard} {})", self.formula(body, moment)),
            (false, _) => format!("(=> {guard} {})", self.formula(body, moment)),
        };
        let binders: Vec<String> = (self.scope.split_off(outer).iter())
            .map(|bound| format!("({} {})", bound.symbol, self.sort(bound.ty)))
            .collect();
        if binders.is_empty() {
            return body;
        }
        format!("({} ({}) {body})", if any { "exists" } else { "forall" }, binders.join(" "))
    }

    /// Brings the atom's new variables into scope.
    fn atom(&mut self, atom: &Atom, moment: &str) -> String {
        let types = self.production.types();
        self.used.insert(atom.ty);
        let (mut arguments, mut possible) = (Vec::new(), true);
        for (name, &ty) in atom.variables.iter().zip(types.tentacles(atom.ty)) {
            if let Some(known) = name.as_deref().and_then(|name| self.find(name, Some(ty))) {
                possible &= known.ty == ty;
                arguments.push(known.symbol.clone());
            } else {
                let unnamed = || format!("_{}", self.bound + self.scope.len());
                let name_here = name.as_deref().filter(|_| self.bound == 0);
                let symbol = name_here.map_or_else(unnamed, |name| symbol("var", name));
                arguments.push(symbol.clone());
                self.scope.push(Binding { name: name.clone(), ty, symbol });
            }
        }
        let relation = symbol(moment, types.edge_type_name(atom.ty));
        if possible { application(&relation, &arguments) } else { "false".into() }
    }

    /// The variable in scope or the constant that `name` stands for.
    fn find(&self, name: &str, tentacle: Option<NodeType>) -> Option<Binding> {
        let types = self.production.types();
        let named = || {
            let name = name.strip_prefix('@')?;
            Some((types.named_node(name)?, symbol("named", name)))
        };
        let number = || {
            let ty = tentacle.or(types.number_type()).filter(|&ty| types.is_number(ty))?;
            Some((ty, integer(numeral(name).ok()?)))
        };
        let constant =
            || named().or_else(number).map(|(ty, symbol)| Binding { name: None, ty, symbol });
        self.scope
            .iter()
            .find(|bound| bound.name.as_deref() == Some(name))
            .cloned()
            .or_else(constant)
    }

    fn sort(&self, ty: NodeType) -> String {
        let types = self.production.types();
        if types.is_number(ty) { "Int".into() } else { symbol("type", types.node_type_name(ty)) }
    }
}

fn integer(value: i64) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// The word for its kind keeps a name apart from other kinds, and from SMT-LIB's own words.
fn symbol(kind: &str, name: &str) -> String {
    let mut text = format!("|{kind} ");
    for character in name.chars() {
        let is_invisible = matches!(character, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}');
        if matches!(character, '|' | '\\' | '%') || character.is_control() || is_invisible {
            text += &format!("%{:02X};", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text + "|"
}

fn application(function: &str, arguments: &[String]) -> String {
    if arguments.is_empty() {
        function.into()
    } else {
        format!("({function} {})", arguments.join(" "))
    }
}

/// SMT-LIB's `and` and `or` take two arguments or more.
fn junction(word: &str, mut parts: Vec<String>) -> String {
    if parts.len() > 1 {
        return application(word, &parts);
    }
    parts.pop().unwrap_or_else(|| (word == "and").to_string())
}
