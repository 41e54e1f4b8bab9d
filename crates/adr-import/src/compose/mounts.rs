//! The items of a service's `volumes`, `secrets` and `configs`.

use indexmap::IndexMap;

use super::merge::{Mention, Merger, surviving_items};
use crate::problem::Result;
use crate::yaml::{Field, Keys};

const VOLUME_KEYS: Keys =
    Keys::new("type source target", "read_only bind volume tmpfs image consistency");
const FILE_KEYS: Keys = Keys::new("source target", "uid gid mode");

/// By the path in the container, where a later file may put something else.
/// A path on the host, or an anonymous volume, has no mention.
pub(super) type Mounts = IndexMap<String, Option<Mention>>;

impl Merger<'_> {
    pub(super) fn volumes(&mut self, field: Field<'_>, mounts: &mut Mounts) -> Result<()> {
        for item in surviving_items(field, mounts)? {
            let text = |field| Ok(self.variables.text(field)?.unwrap_or_default().text);
            let (source, target) = if item.is_map() {
                let source = match &*text(item.get("type")?)? {
                    "volume" => text(item.get("source")?)?,
                    "" => unless_path(&text(item.get("source")?)?),
                    "bind" | "tmpfs" | "npipe" | "cluster" | "image" => String::new(),
                    unset if unset.contains('$') => String::new(),
                    _ => {
                        let types = "`volume`, `bind`, `tmpfs`, `npipe`, `cluster` or `image`";
                        return Err(item.get("type")?.must_be(types));
                    }
                };
                let target = text(item.get("target")?)?;
                self.check(VOLUME_KEYS, item)?;
                (source, target)
            } else {
                let short = text(item)?;
                let (source, target) = split_mount(&short);
                (unless_path(source), target.to_owned())
            };
            // A variable that is not set most likely holds a path.
            let is_named = !source.is_empty() && !source.contains('$');
            let volume = is_named.then(|| Mention { name: source, place: item.place.clone() });
            mounts.insert(target.trim_end_matches('/').to_owned(), volume);
        }
        Ok(())
    }

    /// Secrets or configs, which by default appear in `folder` under their own names.
    pub(super) fn files(
        &mut self,
        field: Field<'_>,
        folder: &str,
        mounts: &mut Mounts,
    ) -> Result<()> {
        for item in surviving_items(field, mounts)? {
            let (mut source, mut target) = (item, None);
            if item.is_map() {
                self.check(FILE_KEYS, item)?;
                (source, target) = (item.get("source")?, self.variables.text(item.get("target")?)?);
            }
            let name = self.name(source)?;
            let target = target.map_or_else(|| format!("{folder}/{name}"), |it| it.text);
            mounts.insert(target, Some(Mention { name, place: source.place.clone() }));
        }
        Ok(())
    }
}

/// The source and the target of `[source:]target[:mode]`. Either may start with a Windows drive.
fn split_mount(text: &str) -> (&str, &str) {
    match first_path(text) {
        (source, Some(rest)) => (source, first_path(rest).0),
        (target, None) => ("", target),
    }
}

/// Splits at the first colon that is not a drive's.
fn first_path(text: &str) -> (&str, Option<&str>) {
    match text.match_indices(':').nth(usize::from(has_drive(text))) {
        Some((colon, _)) => (&text[..colon], Some(&text[colon + 1..])),
        None => (text, None),
    }
}

/// As in Compose, `c:/data` is a drive.
fn has_drive(text: &str) -> bool {
    matches!(text.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z', b':', ..])
}

/// Only its start makes a source a path, so `data/db` is the name of a volume.
fn unless_path(source: &str) -> String {
    let is_path = source.starts_with(['.', '~', '/', '\\']) || has_drive(source);
    if is_path { String::new() } else { source.to_owned() }
}
