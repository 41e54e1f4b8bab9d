//! Every edge that a subtree could ever have, read off the style: its "anything else".

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::graph::{EdgeType, Graph, NodeId, Origin};
use crate::logic::ground::Value;
use crate::rewrite::RuleKind;
use crate::track::System;
use crate::{Action, Style};

/// An outline with more rows forgets their nodes.
const LARGEST: usize = 256;

/// A node in terms of the subtree's root.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Tentacle(usize),
    Other(Value),
}

type Outline = BTreeSet<(EdgeType, Vec<End>)>;

pub(super) struct Outlines {
    /// (a, b) if a vertex of type b can come to stand where one of type a does.
    stand_ins: BTreeSet<(EdgeType, EdgeType)>,
    /// By node type, whether edges of other subtrees can lie on a node that a production created.
    is_shared: Vec<bool>,
    known: FxHashMap<EdgeType, Rc<Outline>>,
}

impl Outlines {
    pub(super) fn new(style: &Style, system: &System) -> Self {
        let (types, graph) = (style.types(), system.graph());
        let mut stand_ins: BTreeSet<_> = system.misfits().collect();
        let rules = || style.rules().iter().map(|it| it.1).filter(|it| it.kind() == RuleKind::Rule);
        stand_ins.extend(rules().map(|rule| (rule.matcher().sort(), rule.right_sort())));
        let clauses = style.rules().maps().iter().flat_map(|map| map.clauses());
        for (left, right) in rules().map(|rule| (rule.left(), rule.right())).chain(clauses) {
            for (name, ty) in left.walk().filter_map(|pattern| pattern.as_variable()) {
                let Some(ty) = ty.filter(|_| right.mentions(name) > 0) else { continue };
                stand_ins.extend(
                    types.edge_types().filter(|&it| types.compatible(it, ty)).map(|it| (it, ty)),
                );
            }
        }
        let mut is_shared = vec![false; types.node_types().len()];
        let taken = style.grammar().ids().map(Action::Apply).flat_map(|it| style.parameters(it));
        let borrowed = system
            .roots()
            .flat_map(|root| root.nodes())
            .filter(|&&it| system.creator(it).is_some());
        taken
            .chain(borrowed.filter_map(|&node| graph.node_type(node)))
            .for_each(|ty| is_shared[ty.index()] = true);
        Self { stand_ins, is_shared, known: FxHashMap::default() }
    }

    /// The edges that a subtree whose root has this type and these nodes may come to have.
    pub(super) fn rows(
        &mut self,
        style: &Style,
        graph: &Graph,
        ty: EdgeType,
        nodes: &[NodeId],
    ) -> Vec<(EdgeType, Vec<Value>)> {
        let outline =
            self.known.get(&ty).cloned().unwrap_or_else(|| Rc::new(self.close(style, ty)));
        let value = |end: &End| match *end {
            End::Tentacle(position) => Value::of(graph, nodes[position]),
            End::Other(value) => value,
        };
        let rows =
            outline.iter().map(|(ty, ends)| (*ty, ends.iter().map(value).collect())).collect();
        self.known.insert(ty, outline);
        rows
    }

    /// A rule's right side is well sorted but for stand-ins, so productions and those give it all.
    fn close(&self, style: &Style, root: EdgeType) -> Outline {
        let (grammar, arity) = (style.grammar(), style.types().tentacles(root).len());
        let (mut outline, mut pending) =
            (Outline::new(), vec![(root, Vec::from_iter((0..arity).map(End::Tentacle)))]);
        while let Some((ty, mut ends)) = pending.pop() {
            if outline.len() > LARGEST && !outline.contains(&(ty, ends.clone())) && ends.len() > 1 {
                ends.fill(End::Other(Value::Unknown));
            }
            if !outline.insert((ty, ends.clone())) {
                continue;
            }
            let others = self.stand_ins.iter().filter(|it| it.0 == ty);
            pending.extend(others.map(|&(_, other)| (other, ends.clone())));
            for production in grammar.replacing(ty).iter().filter_map(|&id| grammar.production(id))
            {
                let end =
                    |&node: &usize| match (production.origin(node), production.node_type(node)) {
                        (Some(Origin::Interface(position)), _) => ends[position],
                        (Some(Origin::Number(value)), _) => End::Other(Value::Number(value)),
                        (Some(Origin::Created), Some(ty)) if !self.is_shared[ty.index()] => {
                            End::Other(Value::Newcomer)
                        }
                        _ => End::Other(Value::Unknown),
                    };
                pending.extend(
                    production
                        .right()
                        .iter()
                        .map(|slot| (slot.ty(), slot.nodes().iter().map(end).collect())),
                );
            }
        }
        outline
    }
}
