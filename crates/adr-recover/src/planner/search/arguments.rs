//! Every way to give an action its node arguments.

use crate::graph::{Argument, Graph, NodeType};
use crate::{Action, Style};

pub(super) struct Arguments {
    /// For each parameter, the live nodes of its type.
    domains: Vec<Vec<Argument>>,
    next: Option<Vec<usize>>,
}

impl Arguments {
    pub(super) fn of(style: &Style, graph: &Graph, action: Action) -> Self {
        let live = |ty: NodeType| {
            let nodes = graph.nodes().filter(|&node| graph.node_type(node) == Some(ty));
            nodes.map(|node| graph.number(node).map_or(node.into(), Argument::Number)).collect()
        };
        let domains: Vec<Vec<Argument>> = style.parameters(action).into_iter().map(live).collect();
        let next = domains.iter().all(|it| !it.is_empty()).then(|| vec![0; domains.len()]);
        Self { domains, next }
    }
}

impl Iterator for Arguments {
    type Item = Vec<Argument>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut picks = self.next.take()?;
        let arguments =
            picks.iter().zip(&self.domains).map(|(&pick, domain)| domain[pick]).collect();
        let goes_on = picks.iter_mut().zip(&self.domains).any(|(pick, domain)| {
            *pick = (*pick + 1) % domain.len();
            *pick > 0
        });
        self.next = goes_on.then_some(picks);
        Some(arguments)
    }
}
