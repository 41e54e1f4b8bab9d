//! γ: the graph that a term stands for.

use crate::graph::{Design, EdgeType, Mark, Origin, Production};
use crate::logic::Grammar;
use crate::sorts::{Checker, Scope, Unknown, number_on};
use crate::{RuleError, Site, Term};

/// A node from outside a term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outside<'t> {
    Name(&'t str),
    Number(i64),
}

impl Term {
    /// Its sort. A variable has the sort of its slot, so one that stands alone is an error, as is a
    /// term that is not well sorted or that calls a map.
    pub fn sort(&self, grammar: &Grammar) -> Result<EdgeType, RuleError> {
        Checker::new(grammar, &mut Scope::default(), Site::Right).right(self, None, Unknown::Free)
    }

    /// γ(t): a variable or `new T` is one edge, and γ(p(t₁, …, tₙ)) is the right side of p with each
    /// edge replaced by γ(tᵢ). The edges come from left to right. It fails like [`sort`](Self::sort).
    ///
    /// Node arguments and numerals continue the interface, each once, in order of first mention.
    pub fn design(&self, grammar: &Grammar) -> Result<Design, RuleError> {
        let sort = self.sort(grammar)?;
        let interface: Vec<usize> = (0..grammar.types().tentacles(sort).len()).collect();
        let mut context = vec![None; interface.len()];
        for term in self.walk() {
            let Some(production) = term.as_production().and_then(|id| grammar.production(id))
            else {
                continue;
            };
            for node in (0..production.nodes().len()).map(|node| term.outside(production, node)) {
                if node.is_some() && !context.contains(&node) {
                    context.push(node);
                }
            }
        }
        let mut design = Design::new(context.len());
        self.unfold(grammar, &context, (sort, Mark::Replaceable), interface, &mut design);
        Ok(design)
    }

    /// What a node of the production at its top is, unless it is shared or created.
    fn outside(&self, production: &Production, node: usize) -> Option<Outside<'_>> {
        match production.origin(node)? {
            Origin::Number(value) => Some(Outside::Number(value)),
            Origin::Parameter(index) => {
                let text = self.nodes().get(index)?;
                let value = number_on(production.types(), text, production.node_type(node)?);
                Some(value.and_then(Result::ok).map_or(Outside::Name(text), Outside::Number))
            }
            _ => None,
        }
    }

    fn unfold(
        &self,
        grammar: &Grammar,
        context: &[Option<Outside<'_>>],
        (sort, mark): (EdgeType, Mark),
        mut nodes: Vec<usize>,
        design: &mut Design,
    ) {
        let Some(production) = self.as_production().and_then(|id| grammar.production(id)) else {
            design.add_edge(sort, &nodes, mark);
            return;
        };
        for node in nodes.len()..production.nodes().len() {
            let outside = self.outside(production, node);
            let known = context.iter().position(|&known| known.is_some() && known == outside);
            nodes.push(known.unwrap_or_else(|| design.add_node()));
        }
        for (child, slot) in self.children().iter().zip(production.right()) {
            let tuple = slot.nodes().iter().map(|&node| nodes[node]).collect();
            child.unfold(grammar, context, (slot.ty(), slot.mark()), tuple, design);
        }
    }
}
