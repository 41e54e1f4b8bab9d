//! What `adr verify` does not check, so that its proofs are not taken for more than they are.

use std::collections::BTreeSet;

use adr_lang::quote;
use adr_recover::Style;
use adr_recover::logic::ProductionId;
use adr_recover::rewrite::{Rule, RuleKind, Term};
use serde::Serialize;

use super::text::listed;
use crate::output::Output;

#[derive(Serialize)]
pub(crate) struct Unchecked<'s> {
    rules: Vec<&'s str>,
    faults: Vec<&'s str>,
    contracts: Vec<Bypass<'s>>,
}

/// A rule that builds a production whose contract is then not read.
#[derive(Serialize)]
struct Bypass<'s> {
    rule: &'s str,
    production: &'s str,
}

impl<'s> Unchecked<'s> {
    pub(crate) fn of(style: &'s Style) -> Self {
        let rules = || style.rules().iter().map(|(_, rule)| rule);
        let of_kind = |kind| rules().filter(|rule| rule.kind() == kind).map(Rule::name).collect();
        let contracts = rules().flat_map(|rule| {
            let built = built_by(rule).into_iter().filter_map(|id| style.grammar().asserted(id));
            let guarded = built.filter(|asserted| asserted.has_contract());
            guarded.map(|it| Bypass { rule: rule.name(), production: it.production().name() })
        });
        Self {
            rules: of_kind(RuleKind::Rule),
            faults: of_kind(RuleKind::Fault),
            contracts: contracts.collect(),
        }
    }

    pub(crate) fn write(&self, out: &mut Output, has_every_check: bool) {
        writeln!(out, "Not checked:");
        if !has_every_check {
            writeln!(out, "  the productions and invariants that the options leave out");
        }
        for (kind, names) in [("rule", &self.rules), ("fault", &self.faults)] {
            if !names.is_empty() {
                let names = listed(|| names.iter().map(|name| quote(name)));
                writeln!(out, "  whether a {kind} keeps the invariants: {names}");
            }
        }
        for Bypass { rule, production } in &self.contracts {
            let (rule, production) = (quote(rule), quote(production));
            writeln!(
                out,
                "  the contract of {production} where {rule} builds it; it guards only `apply`"
            );
        }
        writeln!(out, "  `fold`, `add` and `remove`, and whether the system is valid now");
    }
}

/// The productions on its right side, and on those of the maps that it reaches.
fn built_by(rule: &Rule) -> BTreeSet<ProductionId> {
    let (mut built, mut called, mut pending) =
        (BTreeSet::new(), BTreeSet::new(), vec![rule.right()]);
    while let Some(right) = pending.pop() {
        for term in right.walk() {
            built.extend(term.as_production());
            if let Term::Call(map, ..) = term
                && called.insert(*map)
                && let Some(map) = rule.maps().and_then(|maps| maps.get(*map))
            {
                pending.extend(map.clauses().map(|(_, right)| right));
            }
        }
    }
    built
}
