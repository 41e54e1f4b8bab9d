//! Generated names, as single steps would hand them out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The numbers n for which `_n` is free: those that the batch released, and those of the graph.
#[derive(Debug)]
pub(super) struct Serials {
    released: BinaryHeap<Reverse<u32>>,
    /// The least that is free in the graph and has not been taken.
    unused: u32,
}

impl Serials {
    pub(super) fn new(unused: u32) -> Self {
        Self { released: BinaryHeap::new(), unused }
    }

    /// The least. `next` gives the graph's next free number after another.
    #[inline]
    pub(super) fn take(&mut self, next: impl FnOnce(u32) -> u32) -> u32 {
        match self.released.peek() {
            Some(&Reverse(least)) if least < self.unused => {
                self.released.pop();
                least
            }
            _ => {
                let after = next(self.unused);
                std::mem::replace(&mut self.unused, after)
            }
        }
    }

    #[inline]
    pub(super) fn release(&mut self, serial: Option<u32>) {
        if let Some(serial) = serial {
            self.released.push(Reverse(serial));
        }
    }
}
