//! The style as reductions that always terminate.
//!
//! Empty and cyclic productions cannot be run backwards as they stand. So every way for a slot to
//! derive nothing, or one edge, is substituted into the productions. What is left is reductions of
//! several edges to one, which touches just the interface nodes that they touched.
//!
//! Take `List(p) → ε | Item(p) List(p)` and `Item(p) → Job(p)`. A `List` has three *forms*: itself,
//! nothing, and one `Item`, whose tail is empty. Putting each in the second production gives the
//! reductions `Item List ⇒ List` and `Item Item ⇒ List`. Each has a *script*, the steps that it
//! stands for. This is the removal of ε-rules and chain rules, as for Chomsky's normal form.
//!
//! One edge is reduced on its own only where that cannot go round in a circle: `Job ⇒ Item`, since
//! a `Job` has no other place, and any step that leaves fewer tentacles.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::graph::EdgeType;
use crate::parse::grammar::analysis::{Analysis, Borrowed, Skeleton, Slot};

// Substitution can explode. Past these limits some reductions are left out, and the chart, which
// reads the productions themselves, has more to do.
const MOST_SLOTS: usize = u64::BITS as usize;
const MOST_FORMS_OF_A_TYPE: usize = 32;
const MOST_CHOICES_IN_A_PRODUCTION: usize = 1024;
const LONGEST_SCRIPT: usize = 512;

/// An index into [`Normal::labels`]. A type's index is the label of its unrefined edges.
pub(crate) type LabelId = u32;

/// What is known of an edge while the graph is being reduced.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub(crate) ty: EdgeType,
    /// The tentacles that it has. The others lie on nodes that nothing below it touches.
    pub(crate) touched: SmallVec<[u8; 8]>,
    /// It came from a reduction, and that bars it from some slot.
    pub(crate) refined: bool,
}

/// A piece of a derivation, which lists them in pre-order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    /// A vertex that this skeleton refines. Its children follow.
    Apply(u32),
    /// A subtree that derives nothing from this type.
    Erase(EdgeType),
    /// A subtree of the residue. In a reduction's script, the number of one of its own edges.
    Edge(u32),
}

/// An edge over numbered variables.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom {
    pub(crate) label: LabelId,
    pub(crate) nodes: SmallVec<[u32; 4]>,
}

/// Replaces `edges` by one edge on the variables below `arity`. The next ones are `borrowed`, and
/// the rest must be distinct nodes that nothing else touches.
#[derive(Clone, Debug)]
pub(crate) struct Reduction {
    pub(crate) result: LabelId,
    pub(crate) arity: usize,
    pub(crate) borrowed: Vec<Borrowed>,
    pub(crate) node_count: usize,
    pub(crate) edges: Vec<Atom>,
    /// The steps that derive `edges` from the result.
    pub(crate) script: Vec<Token>,
    /// How many subtrees of the script are empty. Reductions that assume fewer go first.
    pub(crate) erasures: usize,
}

impl Reduction {
    /// The variables below this one are not created, so other edges may touch their nodes.
    #[inline]
    pub(crate) fn kept(&self) -> usize {
        self.arity + self.borrowed.len()
    }

    /// Each borrowed variable, with what it stands for.
    #[inline]
    pub(crate) fn borrowings(&self) -> impl Iterator<Item = (u32, Borrowed)> {
        (self.arity as u32..).zip(self.borrowed.iter().copied())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Normal {
    pub(crate) labels: Vec<Label>,
    pub(crate) reductions: Vec<Reduction>,
    /// By the index of a type: the single edges that it derives through forms, itself first.
    /// Variables past the type's arity are created.
    pub(crate) units: Vec<Vec<Atom>>,
    /// No reduction was left out, so every graph of the style reduces to at most one edge.
    pub(crate) is_whole: bool,
}

/// A way for a type to derive at most one edge. Variables past the type's arity are created.
#[derive(Clone, Debug)]
struct Form {
    edge: Option<Atom>,
    script: Vec<Token>,
}

struct Builder<'f> {
    analysis: &'f Analysis,
    normal: Normal,
    label_ids: FxHashMap<Label, LabelId>,
    /// By the index of the type. The first is the unrefined edge, and all that a fixed slot takes.
    forms: Vec<Vec<Form>>,
    known: FxHashSet<(LabelId, Vec<Borrowed>, Vec<Atom>)>,
}

impl Normal {
    pub(crate) fn new(analysis: &Analysis) -> Self {
        let (labels, reductions, units) = Default::default();
        let normal = Self { labels, reductions, units, is_whole: true };
        let forms = vec![Vec::new(); analysis.sorts().len()];
        let (label_ids, known) = Default::default();
        let mut builder = Builder { analysis, normal, label_ids, forms, known };
        for sort in analysis.sorts() {
            let touched = (0..analysis.edge(sort.ty).ports.len()).map(|at| at as u8).collect();
            builder.label(Label { ty: sort.ty, touched, refined: false });
            let erased = sort.eraser.map(|_| vec![Token::Erase(sort.ty)]);
            builder.forms[sort.ty.index()].extend(erased.map(|script| Form { edge: None, script }));
        }
        let mut tried = vec![Tried::default(); analysis.skeletons.len()];
        // Lemmas come second, so that a reduction has a script without them if it can.
        for count in [analysis.productions.len(), analysis.skeletons.len()] {
            let mut round = |builder: &mut Builder<'_>| -> usize {
                (0..count).rev().map(|number| builder.substitute(number, &mut tried[number])).sum()
            };
            while round(&mut builder) > 0 {}
        }
        let mut normal = builder.normal;
        let units = |forms: Vec<Form>| forms.into_iter().filter_map(|form| form.edge).collect();
        normal.units = builder.forms.into_iter().map(units).collect();
        normal.reductions.sort_by_key(|reduction| {
            let is_lemma =
                |token: &Token| matches!(*token, Token::Apply(n) if analysis.is_lemma(n as usize));
            let size = std::cmp::Reverse(reduction.edges.len());
            (reduction.erasures, reduction.script.iter().any(is_lemma), size, reduction.arity)
        });
        normal
    }
}

/// The choices of forms that a production has had.
#[derive(Clone, Default)]
struct Tried {
    /// How many forms each slot had to offer.
    offers: Vec<usize>,
    count: usize,
}

impl Builder<'_> {
    fn label(&mut self, label: Label) -> LabelId {
        *self.label_ids.entry(label).or_insert_with_key(|label| {
            let id = self.normal.labels.len() as LabelId;
            self.normal.labels.push(label.clone());
            let nodes = label.touched.iter().map(|&position| position.into()).collect();
            let form = Form { edge: Some(Atom { label: id, nodes }), script: vec![Token::Edge(0)] };
            self.forms[label.ty.index()].push(form);
            id
        })
    }

    fn offers(&self, slot: &Slot) -> usize {
        if slot.fixed { 1 } else { self.forms[slot.ty.index()].len() }
    }

    /// Tries each choice of one form for each slot that is new since the last time, and counts them.
    fn substitute(&mut self, number: usize, tried: &mut Tried) -> usize {
        let slots = &self.analysis.skeletons[number].body.slots;
        if slots.len() > MOST_SLOTS {
            self.normal.is_whole = false;
            return 0;
        }
        let offers: Vec<usize> = slots.iter().map(|slot| self.offers(slot)).collect();
        let old = std::mem::replace(&mut tried.offers, offers.clone());
        if old == offers {
            return 0;
        }
        let (mut choice, before) = (vec![0; slots.len()], tried.count);
        loop {
            if old.is_empty() || choice.iter().zip(&old).any(|(form, old)| form >= old) {
                if tried.count == MOST_CHOICES_IN_A_PRODUCTION {
                    self.normal.is_whole = false;
                    break;
                }
                tried.count += 1;
                self.add(number, &choice);
            }
            let Some(slot) = (0..slots.len()).find(|&slot| choice[slot] + 1 < offers[slot]) else {
                break;
            };
            choice[..slot].fill(0);
            choice[slot] += 1;
        }
        tried.count - before
    }

    fn add(&mut self, number: usize, choice: &[usize]) {
        let skeleton = &self.analysis.skeletons[number];
        let (mut edges, mut script) = (Vec::new(), vec![Token::Apply(number as u32)]);
        let mut next_node = skeleton.body.node_count as u32;
        for (slot, &form) in skeleton.body.slots.iter().zip(choice) {
            let form = &self.forms[slot.ty.index()][form];
            script.extend(form.script.iter().map(|&token| match token {
                Token::Edge(_) => Token::Edge(edges.len() as u32),
                other => other,
            }));
            let Some(Atom { label, nodes }) = &form.edge else { continue };
            let outer = |node: u32| slot.nodes.get(node as usize).map(|&outer| outer as u32);
            let nodes = nodes.iter().map(|&node| outer(node).unwrap_or(next_node + node));
            edges.push(Atom { label: *label, nodes: nodes.collect() });
            next_node += (slot.nodes.len() + edges[edges.len() - 1].nodes.len()) as u32;
        }
        match edges.len() {
            0 => {}
            _ if script.len() > LONGEST_SCRIPT => self.normal.is_whole = false,
            1 if !self.is_forced(skeleton, &script) && !self.sheds_tentacles(number, &edges[0]) => {
                self.add_form(skeleton, edges, script)
            }
            _ => self.add_reduction(skeleton, edges, script),
        }
    }

    /// An edge whose type has no other place in the style can be reduced on its own, at once. Such
    /// steps cannot go round in a circle, because nothing would lead into it from the start type.
    fn is_forced(&self, skeleton: &Skeleton, script: &[Token]) -> bool {
        let ([slot], [_, Token::Edge(_)]) = (&skeleton.body.slots[..], script) else {
            return false;
        };
        let uses = &self.analysis.sort(slot.ty).uses;
        let is_alike = |&other: &usize| {
            let other = &self.analysis.skeletons[other];
            other.left == skeleton.left && other.body.slots.len() == 1
        };
        slot.ty != self.analysis.start
            && (uses.len() == 1 || self.analysis.is_eager && uses.iter().all(is_alike))
    }

    /// A borrowed node must be let go of before its creator can be reduced, so that step cannot wait
    /// for its parent's. Nor can a lemma that closes a ring.
    fn sheds_tentacles(&self, number: usize, edge: &Atom) -> bool {
        let body = &self.analysis.skeletons[number].body;
        let is_shed = |&node: &u32| {
            body.borrows(node as usize)
                || self.analysis.is_lemma(number) && degree(std::slice::from_ref(edge), node) > 1
        };
        edge.nodes.iter().any(is_shed)
    }

    fn add_form(&mut self, skeleton: &Skeleton, mut edges: Vec<Atom>, script: Vec<Token>) {
        renumber(&mut edges, (0..skeleton.body.arity as u32).collect());
        let (edge, forms) = (edges.pop(), &mut self.forms[skeleton.left.index()]);
        if forms.iter().any(|form| form.edge == edge) {
            return;
        }
        if forms.len() < MOST_FORMS_OF_A_TYPE {
            forms.push(Form { edge, script });
        } else {
            self.normal.is_whole = false;
        }
    }

    fn add_reduction(&mut self, skeleton: &Skeleton, mut edges: Vec<Atom>, script: Vec<Token>) {
        let is_touched = |node: &u32| edges.iter().any(|edge| edge.nodes.contains(node));
        let interface: Vec<u32> = (0..skeleton.body.arity as u32).filter(is_touched).collect();
        let result = self.label(Label {
            ty: skeleton.left,
            touched: interface.iter().map(|&position| position as u8).collect(),
            refined: self.analysis.sort(skeleton.left).in_fixed_slot,
        });
        let arity = interface.len();
        let (mut kept, mut borrowed) = (interface, Vec::new());
        for &(node, source) in &skeleton.body.borrowed {
            if is_touched(&(node as u32)) {
                kept.push(node as u32);
                borrowed.push(source);
            }
        }
        let node_count = renumber(&mut edges, kept).len();
        let mut sorted = edges.clone();
        sorted.sort_unstable();
        if self.known.insert((result, borrowed.clone(), sorted)) {
            let erasures = script.iter().filter(|token| matches!(token, Token::Erase(_))).count();
            let reduction =
                Reduction { result, arity, borrowed, node_count, edges, script, erasures };
            self.normal.reductions.push(reduction);
        }
    }
}

/// Numbers the variables in `first` from 0, and then the others in order of first mention. Returns
/// the old number of each.
pub(crate) fn renumber(atoms: &mut [Atom], mut first: Vec<u32>) -> Vec<u32> {
    for node in atoms.iter_mut().flat_map(|atom| &mut atom.nodes) {
        *node = first.iter().position(|known| known == node).unwrap_or_else(|| {
            first.push(*node);
            first.len() - 1
        }) as u32;
    }
    first
}

/// How many tentacles of `atoms` lie on a variable.
pub(crate) fn degree(atoms: &[Atom], node: u32) -> usize {
    atoms.iter().flat_map(|atom| &atom.nodes).filter(|&&other| other == node).count()
}
