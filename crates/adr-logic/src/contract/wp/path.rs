//! A path after a step: paths of the context, joined by edges of the right side.
//!
//! If the right side is `D(u, new), D(new, v)`, it offers one *jump*, from u to v, and `D+(a, b)`
//! becomes `D+(a, b) or (a = u or D+(a, u)) and (v = b or D+(v, b))`. A shortest path never starts
//! two jumps at one node, nor ends two at one, so there are finitely many orders to list.

use std::collections::BTreeMap;

use super::Instances;
use crate::formula::expr::{Expr, Path, Var};

/// For a first and a last node, the condition under which the right side leads from one to the other.
type Jumps = BTreeMap<(Var, Var), Expr>;

impl Instances<'_> {
    pub(super) fn path(&mut self, path: &Path) -> Option<Expr> {
        let path = path.renamed(|var| self.image[var]);
        let jumps = self.jumps(&path)?;
        self.onward(&path, &jumps, &mut Vec::new())
    }

    /// The context touches no created node, so those are eliminated, as in Kleene's algorithm.
    fn jumps(&mut self, path: &Path) -> Option<Jumps> {
        let mut jumps = Jumps::new();
        let offer = |jumps: &mut Jumps, ends, condition| {
            let either = Expr::junction(true, jumps.remove(&ends).into_iter().chain([condition]));
            jumps.extend((either != Expr::Const(false)).then_some((ends, either)));
        };
        for nodes in self.slots(path.ty).map(|slot| slot.nodes()) {
            let fits = path.along.iter().map(|&(at, var)| self.compare(var, nodes[at], true));
            offer(&mut jumps, (nodes[0], nodes[1]), Expr::junction(false, fits));
        }
        for node in 0..self.production.nodes().len() {
            if !self.is_created(node) || node == path.from || node == path.to {
                continue;
            }
            jumps.remove(&(node, node));
            let arriving: Vec<_> = jumps.extract_if(.., |ends, _| ends.1 == node).collect();
            let leaving: Vec<_> = jumps.extract_if(.., |ends, _| ends.0 == node).collect();
            for ((from, _), first) in &arriving {
                for ((_, to), second) in &leaving {
                    self.spend(first.size() + second.size())?;
                    let both = Expr::junction(false, [first.clone(), second.clone()]);
                    offer(&mut jumps, (*from, *to), both);
                }
            }
        }
        Some(jumps)
    }

    /// The rest of the path, after the jumps `taken`.
    fn onward(&mut self, path: &Path, jumps: &Jumps, taken: &mut Vec<(Var, Var)>) -> Option<Expr> {
        self.spend(1 + taken.len())?;
        let (here, finish) = match taken.last() {
            Some(&(_, here)) => (here, self.link(path, here, path.to)),
            None => (path.from, self.through_context(path, path.from, path.to)),
        };
        let mut ways = vec![finish];
        for (&(from, to), condition) in jumps {
            if ways[0] == Expr::Const(true) || taken.iter().any(|it| it.0 == from || it.1 == to) {
                continue;
            }
            self.spend(condition.size())?;
            let link = self.link(path, here, from);
            if link != Expr::Const(false) {
                taken.push((from, to));
                let rest = self.onward(path, jumps, taken)?;
                taken.pop();
                ways.push(Expr::junction(false, [link, condition.clone(), rest]));
            }
        }
        Some(Expr::junction(true, ways))
    }

    /// No edges or more, all of the context.
    fn link(&self, path: &Path, from: Var, to: Var) -> Expr {
        Expr::junction(true, [self.compare(from, to, true), self.through_context(path, from, to)])
    }

    fn through_context(&self, path: &Path, from: Var, to: Var) -> Expr {
        let path = Path { from, to, ..path.clone() };
        if path.variables().any(|var| self.is_created(var)) {
            return Expr::Const(false);
        }
        Expr::Path { path, holds: true }
    }
}
