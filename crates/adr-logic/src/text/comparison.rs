//! From the text of a comparison to a [`Formula`]: equal nodes, amounts and aggregates.

use super::name::Name;
use super::problem::{Problem, every};
use super::scope::{Known, Walk};
use super::syntax::{self, Node, Part, Range};
use crate::{Amount, Atom, Formula, LogicError, Quantity, Relation};

impl Walk<'_, '_, '_> {
    pub(super) fn comparison(
        &mut self,
        relation: Relation,
        sides: &[syntax::Amount],
    ) -> Option<Formula> {
        let nodes: Option<Vec<_>> = sides.iter().map(syntax::Amount::node).collect();
        match (relation, nodes) {
            (Relation::Equal | Relation::Unequal, Some(nodes)) => self.equalities(relation, &nodes),
            _ => {
                let (left, right) = (self.amount(&sides[0]), self.amount(&sides[1]));
                Some(Formula::Compare(left?, relation, right?))
            }
        }
    }

    /// `x = y = z` is `x = y and y = z`.
    fn equalities(&mut self, relation: Relation, nodes: &[Node]) -> Option<Formula> {
        let nodes = every(nodes.iter().map(|&node| Some((node, self.in_scope(node, None)?))))?;
        let mut parts = every(nodes.array_windows().map(|[x, y]| self.equality(x, relation, y)))?;
        if parts.len() == 1 { parts.pop() } else { Some(Formula::And(parts)) }
    }

    fn equality(
        &mut self,
        (x, left): &(Node, Known),
        relation: Relation,
        (y, right): &(Node, Known),
    ) -> Option<Formula> {
        match (left.value, right.value, self.types.number_type()) {
            (Some(left), Some(right), _) => {
                return Some(Amount::from(left).compare(relation, right));
            }
            (Some(_), None, None) => return self.unbound(*x),
            (None, Some(_), None) => return self.unbound(*y),
            _ => {}
        }
        self.compare_with(*x, right.ty);
        self.compare_with(*y, left.ty);
        if left.text == right.text {
            let problem =
                Problem::warning("a node is compared with itself").at(x.span.to(y.span), "");
            self.cx.report().add(
                problem.help(
                    "a variable in scope means that node, so a second node needs a second name",
                ),
            );
        } else if !(x.is_named() && y.is_named()) {
            self.warn_if_apart(left.ty, right.ty, |problem, left, right| {
                problem
                    .at(x.span, format!("this has type {left}"))
                    .also(y.span, format!("this has type {right}"))
                    .help("they are never the same node")
            });
        }
        let equal = Formula::equal(&left.text, &right.text);
        Some(if relation == Relation::Equal { equal } else { !equal })
    }

    fn amount(&mut self, amount: &syntax::Amount) -> Option<Amount> {
        every(amount.parts.iter().map(|part| self.part(part))).map(Amount::from_iter)
    }

    fn part(&mut self, Part { is_subtracted, factor, quantity }: &Part) -> Option<(i64, Quantity)> {
        let coefficient = self.coefficient(*is_subtracted, *factor);
        let quantity = match quantity {
            syntax::Quantity::Node(node) => self
                .number(*node)
                .map(|it| it.value.map_or(Quantity::Node(it.text), Quantity::Number)),
            syntax::Quantity::Count(range) => self.aggregate(
                range,
                |_| Some(String::new()),
                |_, atoms, it| Quantity::Count(atoms, it),
            ),
            syntax::Quantity::Sum(node, range) => {
                self.aggregate(range, |walk| walk.measured(*node, Self::number), Quantity::Sum)
            }
            syntax::Quantity::Distinct(node, range) => {
                let any = |walk: &mut Self, node| walk.in_scope(node, None);
                self.aggregate(range, |walk| walk.measured(*node, any), Quantity::Distinct)
            }
        };
        coefficient.zip(quantity)
    }

    fn coefficient(&mut self, is_subtracted: bool, factor: Option<Name>) -> Option<i64> {
        let Some(factor) = factor else { return Some(if is_subtracted { -1 } else { 1 }) };
        // The sign goes on before the digits are read, or the least number could not be written.
        let text = self.cx.text(factor);
        let signed = match text.strip_prefix('-') {
            _ if !is_subtracted => text.into_owned(),
            Some(digits) => digits.into(),
            None => format!("-{text}"),
        };
        self.cx.accept(adr_graph::numeral(&signed), factor.span())
    }

    fn aggregate(
        &mut self,
        range: &Range,
        subject: impl FnOnce(&mut Self) -> Option<String>,
        join: fn(String, Vec<Atom>, Box<Formula>) -> Quantity,
    ) -> Option<Quantity> {
        self.scoped(|walk| {
            let (atoms, subject) = (walk.atoms(&range.atoms), subject(walk));
            let condition =
                range.condition.as_ref().map_or(Some(Formula::True), |it| walk.formula(it));
            Some(join(subject?, atoms?, condition?.into()))
        })
    }

    /// What a `sum` or a `distinct` takes from each tuple.
    fn measured(
        &mut self,
        node: Node,
        meaning: fn(&mut Self, Node) -> Option<Known>,
    ) -> Option<String> {
        let known = meaning(self, node)?;
        if known.value.is_some() && known.ty.is_none() {
            let problem = Problem::error("a numeral is a node only where some type has an `int`");
            return self
                .cx
                .fail(problem.at(node.span, "").help("use `count`, as in `2 * count { … }`"));
        }
        Some(known.text)
    }

    fn number(&mut self, node: Node) -> Option<Known> {
        let known = self.in_scope(node, None)?;
        let Some(ty) = known.ty.filter(|&ty| !self.types.is_number(ty)) else { return Some(known) };
        let found = self.types.node_type_name(ty);
        let error = LogicError::NotANumber { name: known.text, found: found.into() };
        let problem =
            Problem::error(error.to_string()).at(node.span, "").also(known.at, "it is bound here");
        self.cx.fail(problem.help(match found {
            "int" => "`node int` declares an ordinary type; leave it out to have numbers",
            _ => "other nodes have no order and no value; compare them with `=` or `!=`",
        }))
    }
}
