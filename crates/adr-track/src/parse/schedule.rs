//! Whether the steps of a tree can be taken in some order, so that each finds its arguments alive.
//!
//! Most arguments are told by the leaves, and wait for their creators. Two cases are left open. A
//! node that only borrowers touch needs a *spare*: a node that some step, or the start edge, brings
//! and leaves untouched. And an argument that no leaf touches can be any live node of its type.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::{Derived, walk};
use crate::graph::{EdgeType, Graph, NodeId, NodeType, Origin};
use crate::logic::Grammar;

/// What a variable of a [`walk`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Image {
    Node(NodeId),
    Number(i64),
    /// The node of this other variable.
    Same(u32),
    /// A node that is not in the graph.
    Fresh,
}

#[derive(Clone, Copy)]
struct Variable {
    ty: NodeType,
    origin: Origin,
    image: Image,
}

/// A vertex, by the variables that it brings in and its children.
#[derive(Default)]
struct Step {
    own: Range<usize>,
    children: Vec<usize>,
}

/// What is known of the nodes of one type.
#[derive(Clone, Default)]
struct Supply {
    any_live: Option<Image>,
    /// The steps that wait for there to be one.
    wanting_any: Vec<usize>,
    spares: Vec<usize>,
    /// The nodes that wait for a spare.
    orphans: Vec<NodeId>,
}

struct Scheduler<'a> {
    graph: &'a Graph,
    variables: Vec<Variable>,
    /// The nodes that have a creator, or came with the start edge.
    provided: FxHashSet<NodeId>,
    live: FxHashSet<NodeId>,
    waiting: FxHashMap<NodeId, Vec<usize>>,
    supplies: Vec<Supply>,
    ready: Vec<usize>,
}

/// The image of each variable, unless the leaves disagree or no order is found. `given` are the
/// start nodes, each `None` if it is not in the graph.
pub(super) fn schedule(
    grammar: &Grammar,
    graph: &Graph,
    (start, given): (EdgeType, Option<&[Option<NodeId>]>),
    vertices: &[Derived],
) -> Option<Vec<Image>> {
    let (variables, steps) = read(grammar, graph, (start, given), vertices)?;
    let arity = graph.types().tentacles(start).len();
    let mut provided = FxHashSet::default();
    for variable in &variables {
        match (variable.origin, variable.image) {
            (Origin::Interface(_), Image::Node(node)) => drop(provided.insert(node)),
            (Origin::Created, Image::Node(node)) if !provided.insert(node) => return None,
            _ => {}
        }
    }
    let supplies = vec![Supply::default(); graph.types().node_types().len()];
    let (live, waiting, ready) = (FxHashSet::default(), FxHashMap::default(), vec![0]);
    let mut scheduler = Scheduler { graph, variables, provided, live, waiting, supplies, ready };
    for (name, ty) in graph.types().named_nodes() {
        let node = graph.node_named(name).filter(|node| !scheduler.provided.contains(node));
        node.into_iter().for_each(|node| scheduler.bring_to_life(Image::Node(node), ty));
    }
    (0..arity).for_each(|variable| scheduler.create(variable, given.is_none()));
    let mut taken = 0;
    while let Some(step) = scheduler.ready.pop() {
        let Step { own, children } = &steps[step];
        if own.clone().all(|variable| scheduler.is_supplied(variable, step)) {
            own.clone().for_each(|variable| scheduler.create(variable, true));
            scheduler.ready.extend(children.iter().rev());
            taken += 1;
        }
    }
    let images = scheduler.variables.iter().map(|variable| variable.image);
    (taken == steps.len()).then(|| images.collect())
}

/// What the leaves and the numerals tell of each variable.
fn read(
    grammar: &Grammar,
    graph: &Graph,
    (start, given): (EdgeType, Option<&[Option<NodeId>]>),
    vertices: &[Derived],
) -> Option<(Vec<Variable>, Vec<Step>)> {
    let ports = graph.types().tentacles(start).iter().enumerate().map(|(at, &ty)| {
        let image = given.and_then(|nodes| nodes[at]).map_or(Image::Fresh, Image::Node);
        Variable { ty, origin: Origin::Interface(at), image }
    });
    let (mut variables, mut steps) = (Vec::from_iter(ports), Vec::<Step>::new());
    let walked = walk(grammar, start, vertices, |vertex, place, tuple, own| {
        let number = steps.len();
        place.parent.iter().for_each(|&(parent, _)| steps[parent as usize].children.push(number));
        steps.push(Step { own, ..Step::default() });
        match vertex {
            Derived::Refined(id) => {
                let production = grammar.production(id).ok_or(())?;
                let nodes = production.origins().zip(production.nodes()).skip(tuple.len());
                variables.extend(nodes.map(|(origin, (_, ty))| match origin {
                    Origin::Number(value) => Variable { ty, origin, image: Image::Number(value) },
                    _ => Variable { ty, origin, image: Image::Fresh },
                }));
            }
            Derived::Leaf(leaf) => {
                for (&variable, &node) in tuple.iter().zip(graph.edge(leaf).ok_or(())?.nodes()) {
                    match &mut variables[variable as usize].image {
                        image @ Image::Fresh => *image = Image::Node(node),
                        Image::Node(known) if *known == node => {}
                        Image::Number(value) if graph.number(node) == Some(*value) => {}
                        _ => return Err(()),
                    }
                }
            }
        }
        Ok(())
    });
    walked.ok().map(|()| (variables, steps))
}

impl Scheduler<'_> {
    /// Whether a step can have this variable's node now. If not, the step is left waiting for it.
    fn is_supplied(&mut self, variable: usize, step: usize) -> bool {
        let Variable { ty, origin, image } = self.variables[variable];
        if !matches!(origin, Origin::Parameter(_)) || self.graph.types().is_number(ty) {
            return true;
        }
        let supply = &mut self.supplies[ty.index()];
        match (image, supply.any_live) {
            (Image::Node(node), _) if !self.live.contains(&node) => {
                self.waiting.entry(node).or_default().push(step);
                if self.provided.insert(node) {
                    supply.orphans.push(node);
                    self.adopt(ty);
                }
                false
            }
            (Image::Fresh, Some(any)) => {
                self.variables[variable].image = any;
                true
            }
            (Image::Fresh, None) => {
                supply.wanting_any.push(step);
                false
            }
            _ => true,
        }
    }

    fn create(&mut self, variable: usize, may_be_spare: bool) {
        let Variable { ty, origin, image } = self.variables[variable];
        if !matches!(origin, Origin::Created | Origin::Interface(_)) {
            return;
        }
        let is_fresh = image == Image::Fresh;
        self.bring_to_life(if is_fresh { Image::Same(variable as u32) } else { image }, ty);
        if is_fresh && may_be_spare {
            self.supplies[ty.index()].spares.push(variable);
            self.adopt(ty);
        }
    }

    /// Gives a spare to an orphan, if there are both.
    fn adopt(&mut self, ty: NodeType) {
        let Supply { spares, orphans, .. } = &mut self.supplies[ty.index()];
        if !spares.is_empty()
            && let Some(node) = orphans.pop()
            && let Some(spare) = spares.pop()
        {
            self.variables[spare].image = Image::Node(node);
            self.bring_to_life(Image::Node(node), ty);
        }
    }

    fn bring_to_life(&mut self, image: Image, ty: NodeType) {
        let supply = &mut self.supplies[ty.index()];
        supply.any_live.get_or_insert(image);
        self.ready.append(&mut supply.wanting_any);
        if let Image::Node(node) = image {
            self.live.insert(node);
            self.ready.extend(self.waiting.remove(&node).into_iter().flatten());
        }
    }
}
