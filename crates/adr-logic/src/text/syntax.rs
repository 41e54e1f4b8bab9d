//! Formulas as they are written, and their grammar, from the loosest operator to the tightest.
//!
//! The tree holds places in the text and no text of its own.

use smallvec::SmallVec;

use super::lexer::Kind;
use super::name::Name;
use super::name::is_digits;
use super::parser::{Parsed, Parser};
use super::span::Span;
use crate::Relation;

/// A formula that has been parsed, but whose names have not been looked up.
#[derive(Clone, Debug)]
pub struct FormulaText {
    pub(super) form: Box<Form>,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Constant(bool),
    /// Only `=` may chain, and only between nodes.
    Compare(Relation, Vec<Amount>),
    Atom(Atom),
    Path(Atom),
    No(Name),
    Not(FormulaText),
    And(Vec<FormulaText>),
    Or(Vec<FormulaText>),
    Implies(FormulaText, FormulaText),
    Forall(Vec<Atom>, FormulaText),
    Exists(Vec<Atom>, FormulaText),
}

#[derive(Clone, Debug)]
pub(super) struct Atom {
    pub(super) ty: Name,
    pub(super) nodes: SmallVec<[Node; 4]>,
    pub(super) span: Span,
}

/// A variable, `_`, a numeral or `@name`. Which of the first three depends on scope and types.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) name: Name,
    /// With its `@`, if it has one.
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Amount {
    pub(super) parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) is_subtracted: bool,
    pub(super) factor: Option<Name>,
    pub(super) quantity: Quantity,
}

#[derive(Clone, Debug)]
pub(super) enum Quantity {
    Node(Node),
    Count(Range),
    Sum(Node, Range),
    Distinct(Node, Range),
}

#[derive(Clone, Debug)]
pub(super) struct Range {
    pub(super) atoms: Vec<Atom>,
    pub(super) condition: Option<FormulaText>,
}

impl FormulaText {
    /// Where it is written.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The name of each bare atom in it, any of which may be the use of a definition.
    pub(super) fn bare_atoms(&self) -> Vec<Name> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(formula) = pending.pop() {
            match &*formula.form {
                Form::Atom(atom) => found.push(atom.ty),
                Form::Not(inner) | Form::Forall(_, inner) | Form::Exists(_, inner) => {
                    pending.push(inner)
                }
                Form::And(parts) | Form::Or(parts) => pending.extend(parts),
                Form::Implies(premise, conclusion) => pending.extend([premise, conclusion]),
                Form::Compare(_, sides) => {
                    let parts = sides.iter().flat_map(|side| &side.parts);
                    pending.extend(parts.filter_map(|part| match &part.quantity {
                        Quantity::Count(it) | Quantity::Sum(_, it) | Quantity::Distinct(_, it) => {
                            it.condition.as_ref()
                        }
                        Quantity::Node(_) => None,
                    }));
                }
                Form::Constant(_) | Form::Path(_) | Form::No(_) => {}
            }
        }
        found
    }
}

impl Node {
    pub(super) fn is_named(self) -> bool {
        self.span != self.name.span()
    }
}

impl Amount {
    /// The node that it consists of, if it has no arithmetic.
    pub(super) fn node(&self) -> Option<Node> {
        match self.parts[..] {
            [Part { is_subtracted: false, factor: None, quantity: Quantity::Node(node) }] => {
                Some(node)
            }
            _ => None,
        }
    }
}

impl Parser<'_> {
    /// Takes a formula, as far as it reaches.
    pub fn formula(&mut self) -> Parsed<FormulaText> {
        let start = self.span();
        let premise = self.chain(Kind::Or, Form::Or, |parser| {
            parser.chain(Kind::And, Form::And, Self::operand)
        })?;
        if self.eat_arrow("->") {
            let conclusion = self.nested(Self::formula)?;
            return Ok(self.since(start, Form::Implies(premise, conclusion)));
        }
        if self.at("=>") {
            return Err(self.expected("`->`").help("`=>` is for rules; implication is `->`"));
        }
        Ok(premise)
    }

    /// Takes `("requires" formula)? ("ensures" formula)?`.
    pub fn guards(&mut self) -> Parsed<[Option<FormulaText>; 2]> {
        let mut clause = |word| self.eat(word).then(|| self.formula()).transpose();
        Ok([clause("requires")?, clause("ensures")?])
    }

    /// A chain is a flat list, so that its length is not depth.
    fn chain(
        &mut self,
        operator: Kind,
        join: fn(Vec<FormulaText>) -> Form,
        operand: fn(&mut Self) -> Parsed<FormulaText>,
    ) -> Parsed<FormulaText> {
        let start = self.span();
        let first = operand(self)?;
        if self.token.kind != operator {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.eat_kind(operator) {
            operands.push(operand(self)?);
        }
        Ok(self.since(start, join(operands)))
    }

    fn operand(&mut self) -> Parsed<FormulaText> {
        let start = self.span();
        if self.eat_kind(Kind::Not) {
            self.nested(Self::operand).map(|inner| self.since(start, Form::Not(inner)))
        } else if self.eat_kind(Kind::Forall) {
            self.quantified(start, Form::Forall)
        } else if self.eat_kind(Kind::Exists) {
            self.quantified(start, Form::Exists)
        } else if self.eat("(") {
            let inner = self.nested(Self::formula)?;
            self.expect(")").map(|()| FormulaText { span: start.to(self.previous()), ..inner })
        } else if self.at_simple_formula() {
            self.simple_formula(start)
        } else {
            self.comparison(start)
        }
    }

    fn quantified(
        &mut self,
        start: Span,
        join: fn(Vec<Atom>, FormulaText) -> Form,
    ) -> Parsed<FormulaText> {
        let atoms = self.separated(Self::binding_atom)?;
        if !self.eat(".") {
            return Err(self.expected("`,` or `.`"));
        }
        let body = self.nested(Self::formula)?;
        Ok(self.since(start, join(atoms, body)))
    }

    fn at_simple_formula(&self) -> bool {
        let next = self.peek();
        matches!(self.token.kind, Kind::True | Kind::False | Kind::No)
            || (self.at_name() && (next.at("(") || (next.at("+") && next.peek().at("("))))
    }

    fn simple_formula(&mut self, start: Span) -> Parsed<FormulaText> {
        let form = if self.eat_kind(Kind::True) {
            Form::Constant(true)
        } else if self.eat_kind(Kind::False) {
            Form::Constant(false)
        } else if self.eat_kind(Kind::No) {
            let ty = self.name("an edge type")?;
            if self.at("(") {
                let help = "`no` takes a type alone; with nodes, write `not T(…)`";
                return Err(self.expected("an operator").help(help));
            }
            Form::No(ty)
        } else {
            let ty = self.name("a formula")?;
            let form = if self.eat("+") { Form::Path } else { Form::Atom };
            form(self.atom_of(ty)?)
        };
        Ok(self.since(start, form))
    }

    fn binding_atom(&mut self) -> Parsed<Atom> {
        let ty = self.name("an edge type")?;
        if self.at("+") {
            let help = "a path binds nothing: bind its ends here, and write it after the `.`";
            return Err(self.expected("`(`").help(help));
        }
        self.atom_of(ty)
    }

    fn atom_of(&mut self, ty: Name) -> Parsed<Atom> {
        let nodes = self.list(["(", ")"], |parser| parser.operand_node("a node"))?;
        Ok(Atom { ty, nodes, span: ty.span().to(self.previous()) })
    }

    fn operand_node(&mut self, wanted: &str) -> Parsed<Node> {
        let start = self.span();
        let name = if self.eat("@") { self.name("a node's name")? } else { self.node(wanted)? };
        Ok(Node { name, span: start.to(name.span()) })
    }

    fn comparison(&mut self, start: Span) -> Parsed<FormulaText> {
        if !(self.at_name() || self.at("@") || self.at("-")) || self.at_keyword() {
            return Err(self.expected("a formula"));
        }
        let mut sides = vec![self.amount()?];
        let relation = self.relation(&sides[0])?;
        sides.push(self.amount()?);
        let is_chain = |sides: &[Amount]| sides.iter().rev().take(2).all(|it| it.node().is_some());
        while relation == Relation::Equal && is_chain(&sides) && self.eat("=") {
            sides.push(self.amount()?);
        }
        if let Kind::Relation(_) = self.token.kind {
            let help = "only `=` chains, between nodes; join other comparisons with `and`";
            return Err(self.expected("the end of the comparison").help(help));
        }
        Ok(self.since(start, Form::Compare(relation, sides)))
    }

    fn relation(&mut self, left: &Amount) -> Parsed<Relation> {
        if let Kind::Relation(relation) = self.token.kind {
            self.advance();
            return Ok(relation);
        }
        let problem = match left.node() {
            Some(node) => self
                .expected("`(`, or a comparison such as `=`")
                .near(node.name.written(self.source()), WORDS),
            None => self.expected("a comparison such as `<=`"),
        };
        Err(if self.at("=>") { problem.help("\"at least\" is `>=`") } else { problem })
    }

    /// `amount = "-"? part (("+" | "-") part)*`
    fn amount(&mut self) -> Parsed<Amount> {
        // A sign before digits belongs to the numeral, or the least number could not be written.
        let mut is_subtracted = !is_digits(self.peek().written()) && self.eat("-");
        let mut parts = Vec::new();
        loop {
            parts.push(self.part(is_subtracted)?);
            is_subtracted = self.at("-");
            if !(self.eat("-") || self.eat("+")) {
                break;
            }
        }
        if self.at("*") || (self.at(".") && is_digits(self.peek().written())) {
            let help = "numbers are whole, and a product has its numeral first: `2 * n`";
            return Err(self.expected("`+`, `-` or a comparison").help(help));
        }
        Ok(Amount { parts })
    }

    fn part(&mut self, is_subtracted: bool) -> Parsed<Part> {
        const WANTED: &str = "a variable or a number";
        let (mut node, mut factor) = (self.operand_node(WANTED)?, None);
        let written = |parser: &Self, node: Node| &parser.source()[node.span.range()];
        if written(self, node).starts_with(|c: char| c == '-' || c.is_ascii_digit())
            && self.eat("*")
        {
            factor = Some(node.name);
            node = self.operand_node(WANTED)?;
        }
        let quantity = match written(self, node) {
            "count" if self.eat("{") => Quantity::Count(self.range()?),
            "sum" if self.eat("{") => Quantity::Sum(self.subject()?, self.range()?),
            "distinct" if self.eat("{") => Quantity::Distinct(self.subject()?, self.range()?),
            _ => Quantity::Node(node),
        };
        Ok(Part { is_subtracted, factor, quantity })
    }

    fn subject(&mut self) -> Parsed<Node> {
        let node = self.operand_node("a variable")?;
        if self.eat(":") {
            return Ok(node);
        }
        Err(self.expected("`:`").help("the variable comes first, as in `sum { n: Load(_, n) }`"))
    }

    /// `range = (atom ("," atom)*)? ("." formula)?`, and the closing brace.
    fn range(&mut self) -> Parsed<Range> {
        let mut atoms = Vec::new();
        while !(self.at(".") || self.at("}")) {
            atoms.push(self.binding_atom()?);
            if !(self.eat(",") || self.at(".") || self.at("}")) {
                return Err(self.expected("`,`, `.` or `}`"));
            }
        }
        // An aggregate takes more of the stack than a connective, so it counts as two levels.
        let inside = |parser: &mut Self| parser.nested(Self::formula);
        let condition = if self.eat(".") { Some(self.nested(inside)?) } else { None };
        self.eat(",");
        self.expect("}").map(|()| Range { atoms, condition })
    }

    fn eat_kind(&mut self, kind: Kind) -> bool {
        self.token.kind == kind && self.eat(self.written())
    }

    fn since(&self, start: Span, form: Form) -> FormulaText {
        FormulaText { form: Box::new(form), span: start.to(self.previous()) }
    }
}

/// The words that a name at the start of a formula may be a misspelling of.
const WORDS: [&str; 6] = ["forall", "exists", "not", "count", "sum", "distinct"];
