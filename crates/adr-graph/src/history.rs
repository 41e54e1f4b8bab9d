//! The two logs behind undo and observation. A layer above the graph can keep its own with them.

use std::sync::Arc;

use thiserror::Error;

/// How many entries a [`Feed`] keeps from before the latest operation, at least.
pub const FEED_MEMORY: usize = 1024;

/// Why history could not be moved.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the variants")]
pub enum HistoryError {
    #[error("there is nothing to undo")]
    NothingToUndo,
    #[error("no transaction is open")]
    NoTransaction,
}

/// An observer's place in a [`Feed`]. The default is nowhere, and so behind every feed.
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    feed: Option<Arc<()>>,
    position: u64,
}

/// The recent past, for observers. It only ever grows at the end: undo appends inverses.
#[derive(Debug)]
pub struct Feed<T> {
    /// Tells this feed from a clone, whose history may have parted from it.
    identity: Arc<()>,
    dropped: u64,
    entries: Vec<T>,
}

impl<T> Feed<T> {
    /// Appends an entry.
    #[inline]
    pub fn push(&mut self, entry: T) {
        self.entries.push(entry);
    }

    /// Moves `cursor` to the end and returns what it passed, or `None` if some of that is
    /// forgotten or the cursor came from another feed.
    #[inline]
    pub fn read(&self, cursor: &mut Cursor) -> Option<&[T]> {
        let position = std::mem::replace(&mut cursor.position, self.end());
        if !cursor.feed.as_ref().is_some_and(|feed| Arc::ptr_eq(feed, &self.identity)) {
            cursor.feed = Some(Arc::clone(&self.identity));
            return None;
        }
        self.entries.get(position.checked_sub(self.dropped)? as usize..)
    }

    /// Forgets old entries, if there are many, and says whether it did. Call it before each
    /// operation, so that the latest can always be read whole.
    #[inline]
    pub fn trim(&mut self) -> bool {
        let due = self.entries.len() >= 3 * FEED_MEMORY;
        if due {
            let excess = self.entries.len() - FEED_MEMORY;
            self.entries.drain(..excess);
            self.entries.shrink_to(8 * FEED_MEMORY);
            self.dropped += excess as u64;
        }
        due
    }

    pub(crate) fn start(&self) -> u64 {
        self.dropped
    }

    #[inline]
    pub(crate) fn end(&self) -> u64 {
        self.dropped + self.entries.len() as u64
    }
}

impl<T> Extend<T> for Feed<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, entries: I) {
        self.entries.extend(entries);
    }
}

impl<T> Default for Feed<T> {
    fn default() -> Self {
        Self { identity: Arc::new(()), dropped: 0, entries: Vec::new() }
    }
}

impl<T: Clone> Clone for Feed<T> {
    fn clone(&self) -> Self {
        Self { identity: Arc::new(()), dropped: self.dropped, entries: self.entries.clone() }
    }
}

/// What can still be undone: the latest step, and every step of the open transactions.
#[derive(Clone, Debug)]
pub struct Trail<T> {
    entries: Vec<T>,
    /// Where each finished step ends in `entries`. What follows the last is the step under way.
    ends: Vec<usize>,
    /// How many steps were finished when each open transaction began.
    transactions: Vec<usize>,
}

impl<T> Trail<T> {
    /// Adds an entry to the step under way.
    #[inline]
    pub fn push(&mut self, entry: T) {
        self.entries.push(entry);
    }

    /// Takes back the latest entry of the step under way.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        if self.entries.len() > self.end_of(self.ends.len()) { self.entries.pop() } else { None }
    }

    /// Finishes the step under way. `forget` sees each entry that can no longer be undone.
    #[inline]
    pub fn finish(&mut self, forget: impl FnMut(T)) {
        self.ends.push(self.entries.len());
        self.keep_latest(forget);
    }

    /// Makes the latest finished step the one under way again, so that [`pop`](Self::pop) can
    /// take it back. Fails if there is none, or if it came before the innermost open transaction.
    #[inline]
    pub fn reopen(&mut self) -> Result<(), HistoryError> {
        if self.ends.len() <= self.transactions.last().copied().unwrap_or(0) {
            return Err(HistoryError::NothingToUndo);
        }
        self.ends.pop();
        Ok(())
    }

    /// The entries of the latest finished step.
    pub fn latest(&self) -> &[T] {
        let steps = self.ends.len();
        &self.entries[self.end_of(steps.saturating_sub(1))..self.end_of(steps)]
    }

    /// The entries since the innermost open transaction began, or none outside a transaction.
    pub fn uncommitted(&self) -> &[T] {
        self.transactions.last().map_or(&[], |&steps| &self.entries[self.end_of(steps)..])
    }

    /// Opens a transaction. Transactions nest.
    pub fn begin(&mut self) {
        self.transactions.push(self.ends.len());
    }

    /// How many transactions are open.
    pub fn depth(&self) -> usize {
        self.transactions.len()
    }

    /// Closes the innermost transaction, and joins its steps into one.
    pub fn commit(&mut self, forget: impl FnMut(T)) -> Result<(), HistoryError> {
        if self.close()? {
            self.finish(forget);
        }
        Ok(())
    }

    /// Closes the innermost transaction, makes all its steps the one under way, and says whether
    /// there were any.
    pub fn close(&mut self) -> Result<bool, HistoryError> {
        let steps = self.transactions.pop().ok_or(HistoryError::NoTransaction)?;
        let any = self.ends.len() > steps;
        self.ends.truncate(steps);
        Ok(any)
    }

    #[inline]
    fn end_of(&self, steps: usize) -> usize {
        steps.checked_sub(1).map_or(0, |last| self.ends[last])
    }

    #[inline]
    fn keep_latest(&mut self, forget: impl FnMut(T)) {
        if self.transactions.is_empty() && self.ends.len() > 1 {
            self.entries.drain(..self.end_of(self.ends.len() - 1)).for_each(forget);
            self.entries.shrink_to(8 * FEED_MEMORY);
            self.ends.clear();
            self.ends.push(self.entries.len());
        }
    }
}

impl<T> Extend<T> for Trail<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, entries: I) {
        self.entries.extend(entries);
    }
}

impl<T> Default for Trail<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), ends: Vec::new(), transactions: Vec::new() }
    }
}
