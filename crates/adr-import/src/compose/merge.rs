//! How a later file merges into each shape of attribute, with `!reset` and `!override`.

use std::hash::Hash;

use indexmap::IndexMap;

use super::variables::Variables;
use crate::import::Log;
use crate::problem::{Place, Result, code};
use crate::writer::Amount;
use crate::yaml::{Field, Homes, Keys, Tag};

pub(super) const HOMES: &Homes = &[
    (
        "depends_on links networks network_mode volumes volumes_from secrets configs ports profiles
        container_name extends",
        "directly under a service",
    ),
    ("replicas", "under `deploy`"),
];

/// A name, and where a service mentions it.
#[derive(Clone)]
pub(super) struct Mention {
    pub(super) name: String,
    pub(super) place: Place,
}

/// Names, each with where it is mentioned.
pub(super) type Mentions = IndexMap<String, Place>;

/// Reads the fields of one file.
pub(super) struct Merger<'a> {
    pub(super) variables: &'a Variables,
    pub(super) log: &'a mut Log,
}

impl Merger<'_> {
    pub(super) fn check(&mut self, keys: Keys, mapping: Field<'_>) -> Result<()> {
        keys.refuse_misplaced(mapping, HOMES)?;
        keys.check(mapping, &mut self.log.fields)
    }

    /// A name, in which a variable that is not set stays.
    pub(super) fn name(&mut self, field: Field<'_>) -> Result<String> {
        let expanded =
            self.variables.text(field)?.ok_or_else(|| field.must_be("a name, not empty"))?;
        if let Some(variable) = expanded.unset() {
            self.warn_unset(field, variable, "it stays in the name");
        }
        Ok(expanded.text)
    }

    /// A list of names, or a mapping from names to their options.
    pub(super) fn names(&mut self, field: Field<'_>, names: &mut Mentions) -> Result<()> {
        if !field.is_map() {
            return self.list(field, names);
        }
        for entry in surviving_entries(field, names)? {
            names.entry(entry.name.to_owned()).or_insert_with(|| entry.place.clone());
        }
        Ok(())
    }

    pub(super) fn list(&mut self, field: Field<'_>, names: &mut Mentions) -> Result<()> {
        for item in surviving_items(field, names)? {
            names.insert(self.name(item)?, item.place.clone());
        }
        Ok(())
    }

    /// A variable that is empty or not set names no profile, so that the service is on.
    pub(super) fn profiles(&mut self, field: Field<'_>, profiles: &mut Mentions) -> Result<()> {
        for item in surviving_items(field, profiles)? {
            profiles.extend(self.variables.known_text(item)?.map(|it| (it, item.place.clone())));
        }
        Ok(())
    }

    pub(super) fn setting(&mut self, field: Field<'_>) -> Result<Option<Mention>> {
        if field.tag == Tag::Reset {
            return Ok(None);
        }
        let Some(expanded) = self.variables.text(field)? else { return Ok(None) };
        if let Some(variable) = expanded.unset() {
            self.warn_unset(field, variable, &format!("`{}` is ignored", field.name));
            return Ok(None);
        }
        Ok(Some(Mention { name: expanded.text, place: field.place.clone() }))
    }

    /// The number at `path` below `field`, which stays as it is if nothing is written there.
    pub(super) fn amount(
        &self,
        mut field: Field<'_>,
        path: &[&str],
        (parse, wanted): Unit,
        amount: &mut Option<Amount>,
    ) -> Result<()> {
        let mut path = path.iter();
        loop {
            match field.tag {
                Tag::None => {}
                Tag::Override => *amount = None,
                Tag::Reset => {
                    *amount = None;
                    return Ok(());
                }
            }
            let Some(key) = path.next() else { break };
            let Some(inner) = field.find(key)? else { return Ok(()) };
            field = inner;
        }
        let text = self.variables.known_text(field)?;
        let value = text.map(|text| parse(&text).ok_or_else(|| field.must_be(wanted)));
        *amount = value.transpose()?.map(|value| (value, field.place.clone()));
        Ok(())
    }

    fn warn_unset(&mut self, field: Field<'_>, variable: &str, effect: &str) {
        let message = format!(
            "the variable {} has no default, so {effect}; set it in `.env`",
            code(variable)
        );
        self.log.warnings.push(field.place.problem(message));
    }
}

/// How to read a number, and what an error says that it must be.
pub(super) type Unit = (fn(&str) -> Option<i64>, &'static str);

/// Drops from `table` what the `!reset` and `!override` tags in the mapping `section` drop, and gives
/// the entries that are left to merge.
pub(super) fn surviving_entries<'a, T>(
    section: Field<'a>,
    table: &mut IndexMap<String, T>,
) -> Result<Vec<Field<'a>>> {
    if section.tag != Tag::None {
        table.clear();
    }
    if section.tag == Tag::Reset {
        return Ok(Vec::new());
    }
    let entries: Vec<_> = section.entries()?.collect();
    if entries.iter().any(|entry| entry.tag != Tag::None) {
        table.retain(|key, _| section.get(key).is_ok_and(|entry| entry.tag == Tag::None));
    }
    Ok(entries.into_iter().filter(|entry| entry.tag != Tag::Reset).collect())
}

/// Like [`surviving_entries`], but the first `floor` entries are another project's, and stay.
pub(super) fn surviving_above<'a, T>(
    section: Field<'a>,
    table: &mut IndexMap<String, T>,
    floor: usize,
) -> Result<Vec<Field<'a>>> {
    if section.tag == Tag::None && section.entries()?.all(|entry| entry.tag == Tag::None) {
        return Ok(section.entries()?.collect());
    }
    let mut own = table.split_off(floor.min(table.len()));
    let entries = surviving_entries(section, &mut own);
    table.extend(own);
    entries
}

/// Like [`surviving_entries`], for a list.
pub(super) fn surviving_items<'a, K: Hash + Eq, T>(
    list: Field<'a>,
    table: &mut IndexMap<K, T>,
) -> Result<Vec<Field<'a>>> {
    if list.tag != Tag::None {
        table.clear();
    }
    if list.tag == Tag::Reset {
        return Ok(Vec::new());
    }
    Ok(list.items()?.filter(|item| item.tag != Tag::Reset).collect())
}
