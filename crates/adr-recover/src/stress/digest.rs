//! 128-bit hashes, which stand for states.

use std::hash::{DefaultHasher, Hash, Hasher};

/// Two different descriptions have the same key with a chance of about 2⁻¹²⁸.
pub(super) type Key = [u64; 2];

/// A description that is being written.
#[derive(Default)]
pub(super) struct Digest(Vec<u8>);

impl Digest {
    pub(super) fn add(&mut self, value: impl Hash) {
        value.hash(self);
    }

    pub(super) fn key(&self) -> Key {
        [0, 1].map(|half| self.half(half))
    }

    fn half(&self, which: u8) -> u64 {
        let mut hasher = DefaultHasher::new();
        (which, &self.0).hash(&mut hasher);
        hasher.finish()
    }
}

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.half(0)
    }
}
