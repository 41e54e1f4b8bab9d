//! The warning for an invariant that can never bite.

use super::Places;
use crate::diagnostic::named;
use crate::graph::EdgeType;
use crate::logic::text::{Context, Problem};
use crate::recover::Style;
use crate::rewrite::Term;
use crate::source::{Sources, Span};
use crate::syntax::names_in;

/// For each edge type, whether anything in the files can make an edge of it.
pub(crate) struct Producible(Vec<bool>);

impl Producible {
    /// What the productions, rules and faults can make.
    pub(crate) fn by(style: &Style) -> Self {
        let grammar = style.grammar();
        let mut producible = Self(vec![false; style.types().edge_types().len()]);
        for (_, asserted) in grammar.iter() {
            asserted.production().right().iter().for_each(|slot| producible.insert(slot.ty()));
        }
        for (_, rule) in style.rules().iter() {
            // Below its root, a right side makes only what some production's slot holds.
            let is_parameter = |name: &str| rule.parameters().any(|(other, _)| other == name);
            match rule.right() {
                Term::Variable(name) if !is_parameter(name) => {}
                _ => producible.insert(rule.right_sort()),
            }
        }
        producible
    }

    pub(crate) fn insert(&mut self, ty: EdgeType) {
        self.0[ty.index()] = true;
    }

    pub(crate) fn warn_of_idle_invariants(
        &self,
        cx: &mut Context<'_, '_>,
        sources: &Sources,
        style: &Style,
        places: &Places,
    ) {
        for (invariant, &span) in style.invariants().iter().zip(&places.invariants) {
            let Some(ty) = invariant.idle_type(|ty| self.0[ty.index()]) else { continue };
            if sources.comment(Span(span)).is_some_and(|comment| comment.starts_with(MAY_BE_IDLE)) {
                continue;
            }
            let ty = style.types().edge_type_name(ty);
            let mention = names_in(cx.source(), span).find(|&name| cx.text(name) == ty);
            let (name, ty) = (named(invariant.name()), named(ty));
            cx.report().add(
                Problem::warning(format!("the invariant {name} can never be violated"))
                    .at(mention.map_or(span, |it| it.span()), format!("nothing can produce {ty}"))
                    .help(
                        "no initial edge, `add`, production, rule or fault in these files makes it",
                    ),
            );
        }
    }
}

/// A style that serves many systems has invariants that some of them give nothing to bite on.
const MAY_BE_IDLE: &str = "may be idle";
