//! Reading a tree, with errors that name the field.

use super::template;
use super::tree::{Node, Tag, Value};
use crate::problem::{Place, Problem, Result, code};

/// A named value. One that is absent reads as null, and null as an empty collection.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub(crate) name: &'a str,
    /// Where it is written, or else the mapping that lacks it.
    pub(crate) place: &'a Place,
    pub(crate) tag: Tag,
    value: &'a Value,
    role: Role,
}

#[derive(Clone, Copy)]
enum Role {
    Document,
    Entry,
    Item,
}

impl<'a> Field<'a> {
    pub(crate) fn document(node: &'a Node) -> Self {
        Self::new("", node, Role::Document)
    }

    pub(crate) fn is_null(self) -> bool {
        matches!(self.value, Value::Null)
    }

    /// Whether it is null, or has nothing in it.
    pub(crate) fn is_empty(self) -> bool {
        match self.value {
            Value::Null => true,
            Value::Text(text) => text.is_empty(),
            Value::List(items) => items.is_empty(),
            Value::Map(entries) => entries.is_empty(),
        }
    }

    pub(crate) fn is_list(self) -> bool {
        matches!(self.value, Value::List(_))
    }

    pub(crate) fn is_map(self) -> bool {
        matches!(self.value, Value::Map(_))
    }

    /// The entry of this mapping, if it is written at all, even as null.
    pub(crate) fn find(self, key: &str) -> Result<Option<Self>> {
        match self.value {
            Value::Map(map) => {
                Ok(map.get_key_value(key).map(|(key, node)| Self::new(key, node, Role::Entry)))
            }
            Value::Null => Ok(None),
            _ => Err(self.expected("a mapping")),
        }
    }

    pub(crate) fn get(self, key: &'a str) -> Result<Self> {
        let absent =
            Self { name: key, value: &Value::Null, tag: Tag::None, role: Role::Entry, ..self };
        Ok(self.find(key)?.unwrap_or(absent))
    }

    pub(crate) fn at(self, path: &[&'a str]) -> Result<Self> {
        path.iter().try_fold(self, |field, key| field.get(key))
    }

    /// Like [`at`](Self::at) in a document of unknown shape, where anything may be in the way.
    pub(crate) fn probe(self, path: &[&str]) -> Option<Self> {
        let found = path.iter().try_fold(self, |field, key| field.find(key).ok()?);
        found.filter(|field| !field.is_null())
    }

    /// The items of a list, or else this value alone.
    pub(crate) fn one_or_many(self) -> Result<Vec<Self>> {
        Ok(if self.is_list() || self.is_null() { self.items()?.collect() } else { vec![self] })
    }

    pub(crate) fn entries(self) -> Result<impl Iterator<Item = Self>> {
        let map = match self.value {
            Value::Map(map) => Some(map.iter()),
            Value::Null => None,
            _ => return Err(self.expected("a mapping")),
        };
        Ok(map.into_iter().flatten().map(|(key, node)| Self::new(key, node, Role::Entry)))
    }

    pub(crate) fn items(self) -> Result<impl Iterator<Item = Self>> {
        let nodes: &[Node] = match self.value {
            Value::List(nodes) => nodes,
            Value::Null => &[],
            _ => return Err(self.expected("a list")),
        };
        Ok(nodes.iter().map(move |node| Self::new(self.name, node, Role::Item)))
    }

    /// The text, unless it is null or empty.
    pub(crate) fn text(self) -> Result<Option<&'a str>> {
        match self.value {
            Value::Text(text) if template::is_in(text) => Err(template::unrendered(self.place)),
            Value::Text(text) => Ok(Some(&**text).filter(|text| !text.is_empty())),
            Value::Null => Ok(None),
            _ => Err(self.expected("text")),
        }
    }

    pub(crate) fn required_text(self) -> Result<&'a str> {
        self.text()?.ok_or_else(|| self.place.problem(format!("{} is missing", self.subject())))
    }

    pub(crate) fn boolean(self) -> Result<Option<bool>> {
        self.text()?.map(|text| self.as_boolean(text)).transpose()
    }

    /// Reads this field's `text` with YAML 1.1's spellings, as both formats do.
    pub(crate) fn as_boolean(self, text: &str) -> Result<bool> {
        match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "y" | "on" => Ok(true),
            "false" | "no" | "n" | "off" => Ok(false),
            _ => Err(self.must_be("`true` or `false`")),
        }
    }

    /// A whole number, unless it is null or a `${VARIABLE}` that a later tool fills in.
    pub(crate) fn number(self) -> Result<Option<u32>> {
        let text = self.text()?.filter(|text| !text.contains('$'));
        text.map(|text| text.parse().map_err(|_| self.must_be("a whole number"))).transpose()
    }

    fn new(name: &'a str, node: &'a Node, role: Role) -> Self {
        Self { name, place: &node.place, tag: node.tag, value: &node.value, role }
    }

    fn expected(self, wanted: &str) -> Problem {
        let found = match self.value {
            Value::Text(text) if text.starts_with("{{") => return template::unrendered(self.place),
            Value::Text(_) => "text",
            Value::Null => "null",
            Value::List(_) => "a list",
            Value::Map(_) => "a mapping",
        };
        self.must_be(&format!("{wanted}, not {found}"))
    }

    pub(crate) fn must_be(self, wanted: &str) -> Problem {
        self.place.problem(format!("{} must be {wanted}", self.subject()))
    }

    fn subject(self) -> String {
        match self.role {
            Role::Document => "the document".to_owned(),
            Role::Entry => code(self.name),
            Role::Item => format!("an item of {}", code(self.name)),
        }
    }
}
