//! Cutting a failing case down to what makes it fail.

use crate::{Case, Pattern, Step, Term};

impl Case {
    /// Drops steps, edges and declarations, one at a time, for as long as `fails` stays true.
    pub fn shrunk(mut self, fails: impl Fn(&Self) -> bool) -> Self {
        let still_fails = |case: &Self| case.is_closed() && case.system().is_ok() && fails(case);
        while let Some(smaller) = self.smaller().into_iter().find(still_fails) {
            self = smaller;
        }
        self
    }

    fn smaller(&self) -> Vec<Self> {
        let mut all = Vec::new();
        let mut each = |count: usize, cut: &dyn Fn(&mut Self, usize) -> Option<()>| {
            all.extend((0..count).rev().filter_map(|index| {
                let mut case = self.clone();
                cut(&mut case, index).map(|()| case)
            }));
        };
        let style = &self.style;
        each(self.steps.len(), &|case, index| remove(&mut case.steps, index));
        each(self.initial.len(), &|case, index| remove(&mut case.initial, index));
        each(style.rules.len(), &|case, index| remove(&mut case.style.rules, index));
        each(style.invariants.len(), &|case, index| remove(&mut case.style.invariants, index));
        each(style.keep.len(), &|case, index| remove(&mut case.style.keep, index));
        each(style.rules.len(), &|case, index| case.style.rules[index].requires.take().map(drop));
        each(style.rules.len(), &|case, index| case.style.rules[index].ensures.take().map(drop));
        each(style.maps.len(), &|case, index| remove(&mut case.style.maps, index));
        let productions = style.productions.len();
        each(productions, &|case, index| remove(&mut case.style.productions, index));
        each(productions, &|case, index| case.style.productions[index].requires.take().map(drop));
        each(productions, &|case, index| case.style.productions[index].ensures.take().map(drop));
        all
    }

    /// Whether it declares each production, map and rule that it mentions.
    fn is_closed(&self) -> bool {
        let clauses =
            self.style.maps.iter().flat_map(|map| &map.clauses).map(|(left, right)| (left, right));
        let mut sides =
            self.style.rules.iter().map(|rule| (&rule.left, &rule.right)).chain(clauses);
        sides.all(|(left, right)| self.knows_pattern(left) && self.knows_term(right))
            && self.steps.iter().all(|step| match step {
                Step::Apply { production, .. } => self.knows(production),
                Step::Rewrite { rule, arguments, .. } => {
                    self.style.rules.iter().any(|known| known.name == *rule)
                        && arguments.iter().all(|argument| self.knows_term(argument))
                }
                _ => true,
            })
    }

    fn knows(&self, production: &str) -> bool {
        self.style.productions.iter().any(|known| known.name == production)
    }

    fn knows_pattern(&self, pattern: &Pattern) -> bool {
        let Pattern::Production(name, _, parts) = pattern else { return true };
        self.knows(name) && parts.iter().all(|part| self.knows_pattern(part))
    }

    fn knows_term(&self, term: &Term) -> bool {
        match term {
            Term::Production(name, _, parts) => {
                self.knows(name) && parts.iter().all(|it| self.knows_term(it))
            }
            Term::Call(name, ..) => self.style.maps.iter().any(|known| known.name == *name),
            Term::Variable(_) | Term::New(_) => true,
        }
    }
}

fn remove<T>(items: &mut Vec<T>, index: usize) -> Option<()> {
    (index < items.len()).then(|| drop(items.remove(index)))
}
