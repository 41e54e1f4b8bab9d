//! The unfolding of a rule at a vertex: the plain splice that it stands for there.
//!
//! Each chosen clause's left side takes the place of the called variable, and its right side that
//! of the call. The left sides are never built: it is enough to collect the subtrees and the nodes
//! that they bind, and to renumber each right side's mentions of them.

use crate::graph::Argument;
use crate::map::choice::Choices;
use crate::side::{Instruction, LeftSide, RightSide};
use crate::track::{Piece, Vertex, VertexId};

/// What [`System::splice_passing`](crate::track::System::splice_passing) needs.
#[derive(Default)]
pub(crate) struct Unfolding {
    pub(crate) pieces: Vec<Piece>,
    pub(crate) subtrees: Vec<VertexId>,
    pub(crate) arguments: Vec<Argument>,
}

/// A right side that is partly written out.
struct Frame<'r> {
    right: &'r RightSide,
    next: u32,
    first_subtree: usize,
    /// Where the nodes of its scope start among all the scopes.
    first_node: usize,
}

impl Unfolding {
    /// Unfolds `left => right` at a vertex where `left` matches, unless a call fails.
    ///
    /// `self` has the arguments so far, which start with the nodes of the rule's scope, and `terms`
    /// is the pieces for each of its parameters. A rule with no calls needs no `choices`.
    pub(crate) fn of<'r>(
        mut self,
        (left, right): (&LeftSide, &'r RightSide),
        terms: &[Vec<Piece>],
        mut choices: Option<Choices<'r>>,
        vertex: Vertex<'_>,
    ) -> Option<Self> {
        self.subtrees.extend(left.subtrees(vertex));
        let mut scopes: Vec<Piece> = (0..left.scope().nodes.len()).map(Piece::Argument).collect();
        let mut frames = vec![Frame { right, next: 0, first_subtree: 0, first_node: 0 }];
        while let Some(frame) = frames.last_mut() {
            let Some(&instruction) = frame.right.instructions.get(frame.next as usize) else {
                scopes.truncate(frame.first_node);
                frames.pop();
                continue;
            };
            frame.next += 1;
            match instruction {
                Instruction::Piece(piece) => self.pieces.push(frame.renumber(piece, &scopes)),
                Instruction::Parameter(index) => {
                    self.pieces.push(Piece::Unnamed);
                    self.pieces.extend(&terms[index]);
                }
                Instruction::Call(index) => {
                    let (call, choices) = (&frame.right.calls[index], choices.as_mut()?);
                    let called = self.subtrees[frame.first_subtree + call.subtree];
                    let called = vertex.system().get(called)?;
                    let clause =
                        &choices.maps().clauses(call.map)[choices.clause(call.map, called)?];
                    let (first_subtree, first_node) = (self.subtrees.len(), scopes.len());
                    call.nodes.iter().for_each(|&node| scopes.push(frame.renumber(node, &scopes)));
                    clause.left.find_nodes(called, |node| {
                        scopes.push(Piece::Argument(self.arguments.len()));
                        self.arguments.push(node.into());
                    });
                    self.subtrees.extend(clause.left.subtrees(called));
                    frames.push(Frame { right: &clause.right, next: 0, first_subtree, first_node });
                }
            }
        }
        Some(self)
    }
}

impl Frame<'_> {
    #[inline]
    fn renumber(&self, piece: Piece, scopes: &[Piece]) -> Piece {
        match piece {
            Piece::Subtree(number) => Piece::Subtree(self.first_subtree + number),
            Piece::Argument(number) => scopes[self.first_node + number],
            other => other,
        }
    }
}
