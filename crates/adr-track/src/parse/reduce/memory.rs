//! The occurrences of components that wait for the rest of a reduction.

/// The end of a linked list.
pub(crate) const END: u32 = u32::MAX;

/// A hash table of chains, which never grows. An entry is its offset in `words`, where lie the next
/// entry, the index that it belongs to, its nodes and its edges. One whose edges were consumed
/// stays until a lookup meets it.
pub(crate) struct Memory {
    buckets: Vec<Bucket>,
    words: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Bucket {
    first: u32,
    /// One bit for each key in the chain. Most lookups fail, and this spares them a cache miss.
    keys: u32,
}

/// Where a key belongs.
#[derive(Clone, Copy)]
pub(crate) struct Address {
    bucket: usize,
    bit: u32,
}

const EMPTY: Bucket = Bucket { first: END, keys: 0 };

impl Memory {
    pub(crate) fn new(edges: usize) -> Self {
        Self { buckets: vec![EMPTY; edges + 1], words: Vec::with_capacity(6 * edges) }
    }

    #[inline]
    pub(crate) fn address(&self, index: u32, key: impl Iterator<Item = u32>) -> Address {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mix = |hash: u64, word: u32| (hash.rotate_left(32) ^ u64::from(word)).wrapping_mul(ODD);
        let hash = key.fold(mix(1, index), mix) >> 32;
        Address {
            bucket: ((hash * self.buckets.len() as u64) >> 32) as usize,
            bit: 1 << (hash % 32),
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, address: Address, index: u32, nodes: &[u32], edges: &[u32]) {
        let bucket = &mut self.buckets[address.bucket];
        bucket.keys |= address.bit;
        let next = std::mem::replace(&mut bucket.first, self.words.len() as u32);
        self.words.extend([next, index]);
        // These are too short to be worth a call to copy them.
        nodes.iter().for_each(|&node| self.words.push(node));
        edges.iter().for_each(|&edge| self.words.push(edge));
    }

    /// The start of a chain that has every entry for the key, or [`END`].
    #[inline]
    pub(crate) fn first(&self, address: Address) -> u32 {
        let Bucket { first, keys } = self.buckets[address.bucket];
        if keys & address.bit == 0 { END } else { first }
    }

    /// The entry after this one, its index, and words that start with its nodes and its edges.
    #[inline]
    pub(crate) fn read(&self, entry: u32) -> (u32, u32, &[u32]) {
        let words = &self.words[entry as usize..];
        (words[0], words[1], &words[2..])
    }

    /// Drops what lies between two entries of a chain. Either may be [`END`].
    #[inline]
    pub(crate) fn unlink(&mut self, address: Address, previous: u32, next: u32) {
        match self.words.get_mut(previous as usize) {
            Some(link) => *link = next,
            None if next == END => self.buckets[address.bucket] = EMPTY,
            None => self.buckets[address.bucket].first = next,
        }
    }
}
