//! Random formulas, with every shorthand and any alternation of quantifiers.

use std::sync::Arc;

use adr_logic::graph::{NodeType, TypeGraph};
use adr_logic::{Amount, Atom, Definition, Formula, Quantity, Relation};

use super::Generator;

type Scope = Vec<(String, NodeType)>;

/// Productions use some of these names, and `x2` is what a clashing `x` is renamed to.
const VARIABLES: [&str; 8] = ["x", "y", "z", "a", "b", "n", "x2", "w"];

impl Generator {
    /// A formula whose free variables are among `free`. Now and then it compares nodes of
    /// different types.
    pub fn formula(&mut self, types: &TypeGraph, free: &[(String, NodeType)]) -> Formula {
        let depth = self.number(1..=4);
        self.subformula(types, &free.to_vec(), depth)
    }

    /// A closed formula, most often with leading `forall`s.
    pub fn invariant(&mut self, types: &TypeGraph) -> Formula {
        if self.chance(20) {
            return self.formula(types, &[]);
        }
        let mut scope = Scope::new();
        let (atoms, depth) = (self.atoms(types, &mut scope), self.number(0..=3));
        Formula::Forall(atoms, Box::new(self.subformula(types, &scope, depth)))
    }

    fn subformula(&mut self, types: &TypeGraph, scope: &Scope, depth: usize) -> Formula {
        if self.is_extended && self.chance(if depth == 0 { 45 } else { 15 }) {
            return self.extension(types, scope, depth);
        }
        if depth == 0 {
            return self.literal(types, scope);
        }
        let part = |random: &mut Self, scope: &Scope| {
            let depth = if random.chance(70) { depth - 1 } else { 0 };
            random.subformula(types, scope, depth)
        };
        match self.number(0..=9) {
            0 => !part(self, scope),
            1 => part(self, scope).implies(part(self, scope)),
            2 | 3 => Formula::And((0..self.number(2..=3)).map(|_| part(self, scope)).collect()),
            4 | 5 => Formula::Or((0..self.number(2..=3)).map(|_| part(self, scope)).collect()),
            kind => {
                let mut inner = scope.clone();
                let atoms = self.atoms(types, &mut inner);
                let quantifier = if kind < 8 { Formula::Forall } else { Formula::Exists };
                quantifier(atoms, Box::new(part(self, &inner)))
            }
        }
    }

    /// A path, the use of a definition, or a comparison of amounts.
    fn extension(&mut self, types: &TypeGraph, scope: &Scope, depth: usize) -> Formula {
        let found = match self.number(0..=9) {
            0..=3 => self.path(types, scope),
            4 => self.definition(types, scope, depth),
            _ => None,
        };
        if let Some(formula) = found {
            return if self.chance(50) { !formula } else { formula };
        }
        use Relation::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        let relation =
            [Less, AtMost, AtMost, Equal, Unequal, AtLeast, AtLeast, Greater][self.number(0..=7)];
        let term = |random: &mut Self| {
            ([1, 1, 1, 1, 2, -1][random.number(0..=5)], random.quantity(types, scope, depth))
        };
        let left: Amount = (0..1 + usize::from(self.chance(20))).map(|_| term(self)).collect();
        let right =
            if self.chance(70) { self.numeral().into() } else { Amount::from_iter([term(self)]) };
        left.compare(relation, right)
    }

    fn quantity(&mut self, types: &TypeGraph, scope: &Scope, depth: usize) -> Quantity {
        let number = |random: &mut Self, scope: &Scope| {
            random.pick(scope.iter().filter(|it| types.is_number(it.1))).map(|it| it.0.clone())
        };
        if let Some(name) = number(self, scope).filter(|_| self.chance(40)) {
            return Quantity::Node(name);
        }
        let mut inner = scope.clone();
        let atoms = if self.chance(7) { Vec::new() } else { self.atoms(types, &mut inner) };
        let condition = Box::new(match self.chance(40) {
            true if depth > 0 => self.subformula(types, &inner, depth - 1),
            true => self.literal(types, &inner),
            false => Formula::True,
        });
        match (number(self, &inner), self.pick(inner)) {
            (Some(name), _) if self.chance(60) => Quantity::Sum(name, atoms, condition),
            (_, Some((name, _))) if self.chance(35) => Quantity::Distinct(name, atoms, condition),
            _ => Quantity::Count(atoms, condition),
        }
    }

    fn path(&mut self, types: &TypeGraph, scope: &Scope) -> Option<Formula> {
        let leads = |&ty: &_| matches!(types.tentacles(ty), [from, to, ..] if from == to);
        let (ty, mut variables) = (self.pick(types.edge_types().filter(leads))?, Vec::new());
        for (position, &node) in types.tentacles(ty).iter().enumerate() {
            let is_free = position >= 2 && self.chance(40);
            variables.push(if is_free { None } else { Some(self.node(types, scope, node)?) });
        }
        Some(Formula::Path(Atom { ty, variables }))
    }

    fn definition(&mut self, types: &TypeGraph, scope: &Scope, depth: usize) -> Option<Formula> {
        let (argument, ty) = self.pick(scope)?;
        let body = self.subformula(types, &vec![("y".into(), *ty)], depth.saturating_sub(1));
        let definition =
            Definition::new(&Arc::new(types.clone()), &self.name("d"), &[("y", *ty)], body);
        Some(definition.expect("a well-formed body").of([argument.as_str()]))
    }

    /// A variable in scope or a constant.
    fn node(&mut self, types: &TypeGraph, scope: &Scope, ty: NodeType) -> Option<String> {
        let variable = self.pick(scope.iter().filter(|it| it.1 == ty)).map(|it| it.0.clone());
        variable.filter(|_| self.chance(85)).or_else(|| self.constant(types, ty))
    }

    fn constant(&mut self, types: &TypeGraph, ty: NodeType) -> Option<String> {
        let named = types.named_nodes().filter(|it| it.1 == ty).map(|it| format!("@{}", it.0));
        if types.is_number(ty) { Some(self.numeral().to_string()) } else { self.pick(named) }
    }

    fn literal(&mut self, types: &TypeGraph, scope: &Scope) -> Formula {
        let positive = match (self.number(0..=19), self.pick(scope)) {
            (0, _) => Formula::True,
            (1, _) => Formula::False,
            (2, _) => Formula::No(self.edge_type(types)),
            (3, Some((x, ty))) if self.is_extended && !types.is_number(*ty) => {
                Formula::equal(x, &self.constant(types, *ty).unwrap_or_else(|| x.clone()))
            }
            (3..=11, Some((x, ty))) if scope.len() > 1 => {
                let others: Scope = scope.iter().filter(|(y, _)| y != x).cloned().collect();
                Formula::equal(x, &self.variable(&others, *ty).unwrap_or_else(|| x.clone()))
            }
            _ => Formula::Edge(self.atom(types, &mut scope.clone(), 75)),
        };
        if self.chance(35) { !positive } else { positive }
    }

    fn atoms(&mut self, types: &TypeGraph, scope: &mut Scope) -> Vec<Atom> {
        let count = if self.chance(70) { 1 } else { 2 };
        (0..count).map(|_| self.atom(types, scope, 35)).collect()
    }

    /// An atom whose tentacles take a variable in scope `reuse` times in a hundred.
    fn atom(&mut self, types: &TypeGraph, scope: &mut Scope, reuse: u32) -> Atom {
        let ty = self.edge_type(types);
        let mut variables = Vec::new();
        for &node in types.tentacles(ty) {
            let known = self.variable(scope, node).filter(|_| self.chance(reuse));
            let known = if self.is_extended && self.chance(12) {
                self.constant(types, node)
            } else {
                known
            };
            variables.push(known.or_else(|| {
                let unused =
                    VARIABLES.iter().filter(|&new| scope.iter().all(|(old, _)| old != new));
                let name = self.pick(unused).filter(|_| self.chance(85))?.to_string();
                scope.push((name.clone(), node));
                Some(name)
            }));
        }
        Atom { ty, variables }
    }

    /// A variable in scope, nearly always of this type.
    fn variable(&mut self, scope: &Scope, ty: NodeType) -> Option<String> {
        let any_type = self.chance(4);
        let fitting = scope.iter().filter(|variable| any_type || variable.1 == ty);
        self.pick(fitting).map(|(name, _)| name.clone())
    }
}
