//! Every way to give node parameters their arguments.

use crate::graph::{Argument, Graph, NodeId, NodeType};
use crate::{Action, Style};

/// The first parameter changes fastest.
pub(crate) struct Arguments<T = Argument> {
    /// For each parameter, the live nodes of its type.
    domains: Vec<Vec<T>>,
    next: Option<Vec<usize>>,
}

impl Arguments {
    pub(crate) fn of(style: &Style, graph: &Graph, action: Action) -> Self {
        let argument = |node| graph.number(node).map_or(Argument::Node(node), Argument::Number);
        Self::new(graph, style.parameters(action), argument)
    }
}

impl<T> Arguments<T> {
    /// For parameters of these types, with each node as `spell` gives it.
    pub(crate) fn new(
        graph: &Graph,
        types: impl IntoIterator<Item = NodeType>,
        spell: impl Fn(NodeId) -> T,
    ) -> Self {
        let live = |ty: NodeType| {
            graph.nodes().filter(|&node| graph.node_type(node) == Some(ty)).map(&spell).collect()
        };
        let domains: Vec<Vec<T>> = types.into_iter().map(live).collect();
        let next = domains.iter().all(|it| !it.is_empty()).then(|| vec![0; domains.len()]);
        Self { domains, next }
    }
}

impl<T: Clone> Iterator for Arguments<T> {
    type Item = Vec<T>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut picks = self.next.take()?;
        let arguments =
            picks.iter().zip(&self.domains).map(|(&pick, domain)| domain[pick].clone()).collect();
        let goes_on = picks.iter_mut().zip(&self.domains).any(|(pick, domain)| {
            *pick = (*pick + 1) % domain.len();
            *pick > 0
        });
        self.next = goes_on.then_some(picks);
        Some(arguments)
    }
}
