//! Names, kept beside the hot data.
//!
//! A generated name is `_n` for the least n ≥ 1 that is not in use. It depends on the state alone,
//! so undo and replay need no counter, and it is stored as a number, so it needs no hashing.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use hashbrown::HashTable;
use slotmap::Key;

use crate::id::slot_of;
use crate::number_set::NumberSet;
use crate::numeral;
use crate::types::UNKNOWN;

/// The name of an edge or node: text that was given, a generated `_1`, `_2`, …, or the numeral
/// of a number. Names compare, sort and hash as their text does.
#[derive(Clone, Copy)]
pub struct Name<'a>(Spelling<'a>);

#[derive(Clone, Copy)]
enum Spelling<'a> {
    Given(&'a str),
    Generated(u32),
    Number(i64),
}

impl<'a> Name<'a> {
    pub(crate) const UNKNOWN: Self = Self(Spelling::Given(UNKNOWN));

    pub(crate) fn of_number(value: i64) -> Self {
        Self(Spelling::Number(value))
    }

    /// The text, if it was given. Other names never need quoting or escaping.
    pub fn given(self) -> Option<&'a str> {
        match self.0 {
            Spelling::Given(text) => Some(text),
            Spelling::Generated(_) | Spelling::Number(_) => None,
        }
    }

    /// The n of a name that reads `_n`, whether it was generated or given.
    #[inline]
    pub fn serial(self) -> Option<u32> {
        match self.0 {
            Spelling::Given(text) => spelled_number(text),
            Spelling::Generated(number) => Some(number),
            Spelling::Number(_) => None,
        }
    }

    /// The value, if it is the numeral of a number.
    pub fn number(self) -> Option<i64> {
        match self.0 {
            Spelling::Number(value) => Some(value),
            Spelling::Given(_) | Spelling::Generated(_) => None,
        }
    }

    fn text(self) -> Cow<'a, str> {
        self.given().map_or_else(|| self.to_string().into(), Cow::Borrowed)
    }
}

impl PartialEq for Name<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

impl Eq for Name<'_> {}

impl PartialOrd for Name<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Name<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.text().cmp(&other.text())
    }
}

impl Hash for Name<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text().hash(state);
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Spelling::Given(text) => f.pad(text),
            Spelling::Generated(number) => f.pad(&format!("_{number}")),
            Spelling::Number(value) => f.pad(&value.to_string()),
        }
    }
}

impl fmt::Debug for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_string().fmt(f)
    }
}

impl PartialEq<&str> for Name<'_> {
    fn eq(&self, other: &&str) -> bool {
        match self.0 {
            Spelling::Given(text) => text == *other,
            Spelling::Generated(number) => spelled_number(other) == Some(number),
            Spelling::Number(value) => numeral(other) == Ok(value),
        }
    }
}

/// How far past the generated numbers in use another may be.
const FAR_AHEAD: usize = 1 << 22;

/// A name in four bytes: a generated number, or with the top bit set an index into the texts.
#[derive(Clone, Copy, Debug, Default)]
struct Label(u32);

impl Label {
    const TEXT: u32 = 1 << 31;

    fn text_index(self) -> Option<usize> {
        (self.0 & Self::TEXT != 0).then_some((self.0 & !Self::TEXT) as usize)
    }
}

/// One namespace. A key keeps its label until it is forgotten, but is found by it only between
/// `claim` and `release`: what was just removed can still be reported by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names<K> {
    labels: Vec<Label>,
    texts: Vec<Text>,
    vacant_texts: Vec<u32>,
    by_text: HashTable<(K, u32)>,
    hasher: RandomState,
    /// The owner of `_n` at `n - 1`, or the null key.
    by_number: Vec<K>,
    /// The numbers up to `by_number.len()` that no generated name has.
    free_numbers: NumberSet,
    /// The numbers of given names that look generated.
    spelled: BTreeSet<u32>,
}

/// A given name with its hash. A short one needs no allocation, which more than halves its size.
#[derive(Clone, Debug)]
enum Text {
    Short { hash: u32, len: u8, bytes: [u8; Text::SHORT] },
    Long { hash: u32, text: Box<str> },
}

const _: () = assert!(size_of::<Text>() <= 24);

impl Text {
    const SHORT: usize = 18;
    const EMPTY: Self = Self::Short { hash: 0, len: 0, bytes: [0; Self::SHORT] };

    fn new(text: &str, hash: u32) -> Self {
        let mut bytes = [0; Self::SHORT];
        let Some(room) = bytes.get_mut(..text.len()) else {
            return Self::Long { hash, text: text.into() };
        };
        room.copy_from_slice(text.as_bytes());
        Self::Short { hash, len: text.len() as u8, bytes }
    }

    fn as_str(&self) -> &str {
        match self {
            Self::Short { len, bytes, .. } => {
                str::from_utf8(&bytes[..usize::from(*len)]).unwrap_or(UNKNOWN)
            }
            Self::Long { text, .. } => text,
        }
    }

    fn parts(&self) -> (&str, u32) {
        let (Self::Short { hash, .. } | Self::Long { hash, .. }) = self;
        (self.as_str(), *hash)
    }
}

impl<K: Key> Names<K> {
    pub(crate) fn name(&self, key: K) -> Name<'_> {
        let label = self.labels[slot_of(key)];
        Name(match label.text_index() {
            Some(index) => Spelling::Given(self.texts[index].as_str()),
            None => Spelling::Generated(label.0),
        })
    }

    pub(crate) fn find(&self, text: &str) -> Option<K> {
        let hash = self.hash(text);
        let given =
            self.by_text.find(widen(hash), |&(key, other)| other == hash && self.name(key) == text);
        given.map(|&(key, _)| key).or_else(|| self.numbered(spelled_number(text)?))
    }

    /// Whether the name that `key` had now belongs to something.
    pub(crate) fn is_taken(&self, key: K) -> bool {
        match self.name(key).0 {
            Spelling::Given(text) => self.find(text).is_some(),
            Spelling::Generated(number) => {
                self.numbered(number).is_some() || self.spelled.contains(&number)
            }
            Spelling::Number(_) => false,
        }
    }

    pub(crate) fn label_with_text(&mut self, key: K, text: &str) {
        self.store(key, Text::new(text, self.hash(text)));
    }

    pub(crate) fn label_like(&mut self, key: K, model: K) {
        let label = self.labels[slot_of(model)];
        match label.text_index() {
            Some(index) => self.store(key, self.texts[index].clone()),
            None => self.set_label(key, label),
        }
    }

    #[inline]
    pub(crate) fn label_with_number(&mut self, key: K) {
        let number = loop {
            let number = self.free_numbers.first_from(1).unwrap_or(self.by_number.len() as u32 + 1);
            if !self.spelled.contains(&number) {
                break number;
            }
            // Set aside until the given name that spells it is released.
            self.set_owner(number, K::null());
        };
        self.set_label(key, Label(number));
    }

    /// Labels `key` as `_n`. A number far beyond those in use is kept as text, which needs no table.
    #[inline]
    pub(crate) fn label_with_serial(&mut self, key: K, serial: u32) {
        if (1..self.by_number.len() + FAR_AHEAD).contains(&(serial as usize)) {
            self.set_label(key, Label(serial));
        } else {
            self.label_with_text(key, &format!("_{serial}"));
        }
    }

    #[inline]
    pub(crate) fn has_serial(&self, serial: u32) -> bool {
        match serial {
            0 => self.find("_0").is_some(),
            _ => self.numbered(serial).is_some() || self.spelled.contains(&serial),
        }
    }

    /// The least n above `after` for which `_n` is not in use.
    pub(crate) fn next_serial(&self, mut after: u32) -> u32 {
        loop {
            let from = after.saturating_add(1);
            let beyond = from.max(self.by_number.len() as u32 + 1);
            after = self.free_numbers.first_from(from).unwrap_or(beyond);
            if after == u32::MAX || !self.spelled.contains(&after) {
                return after;
            }
        }
    }

    #[inline]
    pub(crate) fn claim(&mut self, key: K) {
        let label = self.labels[slot_of(key)];
        let Some(index) = label.text_index() else { return self.set_owner(label.0, key) };
        let (text, hash) = self.texts[index].parts();
        self.by_text.insert_unique(widen(hash), (key, hash), |&(_, hash)| widen(hash));
        self.spelled.extend(spelled_number(text));
    }

    #[inline]
    pub(crate) fn release(&mut self, key: K) {
        let label = self.labels[slot_of(key)];
        let Some(index) = label.text_index() else {
            // A node that waits for a name has not claimed it.
            let is_owner = self.numbered(label.0) == Some(key);
            return if is_owner {
                self.free_number(label.0)
            };
        };
        let (text, hash) = self.texts[index].parts();
        let Ok(entry) = self.by_text.find_entry(widen(hash), |&(other, _)| other == key) else {
            return;
        };
        entry.remove();
        if let Some(number) = spelled_number(text) {
            self.spelled.remove(&number);
            self.free_number(number);
        }
    }

    pub(crate) fn forget(&mut self, key: K) {
        if let Some(index) = self.labels[slot_of(key)].text_index() {
            self.texts[index] = Text::EMPTY;
            self.vacant_texts.push(index as u32);
        }
    }

    fn numbered(&self, number: u32) -> Option<K> {
        self.by_number.get(number as usize - 1).copied().filter(|key| !key.is_null())
    }

    #[inline]
    fn set_owner(&mut self, number: u32, key: K) {
        if let Some(owner) = self.by_number.get_mut(number as usize - 1) {
            *owner = key;
            self.free_numbers.remove(number);
        } else {
            for skipped in self.by_number.len() as u32 + 1..number {
                self.by_number.push(K::null());
                self.free_numbers.insert(skipped);
            }
            self.by_number.push(key);
        }
    }

    fn free_number(&mut self, number: u32) {
        if let Some(owner) = self.by_number.get_mut(number as usize - 1) {
            *owner = K::null();
            self.free_numbers.insert(number);
        }
    }

    fn store(&mut self, key: K, text: Text) {
        let index = self.vacant_texts.pop().unwrap_or_else(|| {
            self.texts.push(Text::EMPTY);
            self.texts.len() as u32 - 1
        });
        self.texts[index as usize] = text;
        self.set_label(key, Label(index | Label::TEXT));
    }

    #[inline]
    fn set_label(&mut self, key: K, label: Label) {
        let slot = slot_of(key);
        if slot >= self.labels.len() {
            self.labels.resize((slot + 1).next_multiple_of(64), Label::default());
        }
        self.labels[slot] = label;
    }

    fn hash(&self, text: &str) -> u32 {
        self.hasher.hash_one(text) as u32
    }
}

/// The table takes its bucket from the low bits and its tag from the high ones.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// The n of a text that is spelled exactly as the generated name `_n`.
fn spelled_number(text: &str) -> Option<u32> {
    let digits = text.strip_prefix('_')?;
    digits.starts_with(|first| matches!(first, '1'..='9')).then(|| digits.parse().ok())?
}
