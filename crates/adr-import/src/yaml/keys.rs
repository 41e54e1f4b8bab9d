//! The keys that a mapping may have. A misspelt one would hide a reference.

use adr_lang::nearest;

use super::Field;
use crate::import::Tally;
use crate::problem::{Result, code};

const UNNAMED: &str = "a key";

/// Keys that hold references, as words, and where they belong.
pub(crate) type Homes = [(&'static str, &'static str)];

/// The keys of one kind of mapping, as words.
#[derive(Clone, Copy)]
pub(crate) struct Keys {
    read: &'static str,
    others: &'static str,
    holds_secrets: bool,
}

impl Keys {
    /// The keys that the importer reads, and the others that the format has.
    pub(crate) const fn new(read: &'static str, others: &'static str) -> Self {
        Self { read, others, holds_secrets: false }
    }

    /// Broken YAML can make a key of a value's text, so no key of this mapping is ever quoted.
    pub(crate) const fn holding_secrets(self) -> Self {
        Self { holds_secrets: true, ..self }
    }

    /// For a mapping whose other keys are too many, or change too often, to be listed.
    pub(crate) fn refuse_near_misses(self, mapping: Field<'_>) -> Result<()> {
        self.check(mapping, &mut Tally::default())
    }

    /// Refuses an unknown key that is among `elsewhere`. Wrong indentation hides a reference as
    /// well as wrong spelling does.
    pub(crate) fn refuse_misplaced(self, mapping: Field<'_>, elsewhere: &Homes) -> Result<()> {
        let known = self.read.split_ascii_whitespace().chain(self.others.split_ascii_whitespace());
        for entry in mapping.entries()? {
            if entry.is_empty() || known.clone().any(|word| word == entry.name) {
                continue;
            }
            let has_it = |keys: &str| keys.split_ascii_whitespace().any(|it| it == entry.name);
            if let Some((_, home)) = elsewhere.iter().find(|(keys, _)| has_it(keys)) {
                let message = format!("`{}` is not known here: it belongs {home}", entry.name);
                return Err(entry.place.problem(message));
            }
        }
        Ok(())
    }

    /// Refuses a near miss of a key that is read, and counts any other unknown key.
    /// Extensions start with `x-`, and are never unknown.
    pub(crate) fn check(self, mapping: Field<'_>, unknown: &mut Tally) -> Result<()> {
        let read = self.read.split_ascii_whitespace();
        let known = read.clone().chain(self.others.split_ascii_whitespace());
        for entry in mapping.entries()? {
            if entry.name.starts_with("x-") || known.clone().any(|word| word == entry.name) {
                continue;
            }
            let is_word = entry.name.chars().all(|c| c.is_ascii_alphabetic() || "_-".contains(c));
            let name =
                if is_word && !self.holds_secrets { code(entry.name) } else { UNNAMED.into() };
            match nearest(entry.name, known.clone()) {
                Some(meant) if read.clone().any(|word| word == meant) => {
                    let message = format!("{name} is not known here: did you mean `{meant}`?");
                    return Err(entry.place.problem(message));
                }
                _ => unknown.add(name, Some(entry.place)),
            }
        }
        Ok(())
    }
}
