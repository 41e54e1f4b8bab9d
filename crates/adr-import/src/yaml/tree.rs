//! Builds trees from the parser's events, with aliases and merge keys worked out.

use std::collections::HashMap;
use std::rc::Rc;

use granit_parser::{Event, ScalarStyle};
use indexmap::IndexMap;

use super::template;
use crate::limits::{MAX_ALIASED_VALUES, MAX_NESTING};
use crate::problem::{Place, Problem, Result};

/// A value and its line, which in a mapping is its key's. A clone shares the contents.
#[derive(Clone)]
pub(crate) struct Node {
    pub(super) value: Value,
    pub(super) tag: Tag,
    pub(super) place: Place,
}

#[derive(Clone)]
pub(super) enum Value {
    Null,
    Text(Rc<str>),
    List(Rc<[Node]>),
    Map(Rc<Entries>),
}

type Entries = IndexMap<Rc<str>, Node>;

/// The tags with which Compose steers a merge. All others mean nothing here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    None,
    Reset,
    Override,
}

/// How large a value is once its aliases are written out.
#[derive(Clone, Copy)]
struct Extent {
    values: usize,
    depth: usize,
}

/// A collection whose end is still to come.
struct Open {
    /// A list's items, or a mapping's keys and values in turn.
    children: Vec<Node>,
    is_map: bool,
    extent: Extent,
    anchor: usize,
    tag: Tag,
    place: Place,
}

#[derive(Default)]
pub(super) struct Builder {
    open: Vec<Open>,
    anchors: HashMap<usize, (Node, Extent)>,
    aliased_values: usize,
    documents: Vec<Node>,
    repeated_keys: Vec<Problem>,
}

impl Builder {
    pub(super) fn push(&mut self, event: Event<'_>, place: Place) -> Result<()> {
        let anchor = event.anchor_id().unwrap_or(0);
        let tag = match event.tag().map(granit_parser::Tag::parts) {
            Some(("!", "reset")) => Tag::Reset,
            Some(("!", "override")) => Tag::Override,
            _ => Tag::None,
        };
        match event {
            Event::Scalar { value, style, .. } => {
                let is_null = matches!(style, ScalarStyle::Plain { .. })
                    && matches!(&*value, "" | "~" | "null" | "Null" | "NULL");
                let extent = Extent { values: 1 + value.len() / 64, depth: 0 };
                let value = if is_null { Value::Null } else { Value::Text(value.into()) };
                self.add(Node { value, tag, place }, extent, anchor)
            }
            Event::SequenceStart { .. } | Event::MappingStart { .. } => {
                let is_map = matches!(event, Event::MappingStart { .. });
                let extent = Extent { values: 1, depth: 1 };
                self.open.push(Open { children: Vec::new(), is_map, extent, anchor, tag, place });
                Ok(())
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.close(),
            Event::Alias { anchor_id, .. } => self.alias(anchor_id, place),
            _ => Ok(()),
        }
    }

    /// The documents, and the keys that were repeated.
    pub(super) fn finish(self) -> (Vec<Node>, Vec<Problem>) {
        (self.documents, self.repeated_keys)
    }

    fn alias(&mut self, anchor: usize, place: Place) -> Result<()> {
        let Some((node, extent)) = self.anchors.get(&anchor).cloned() else {
            return Err(place.problem("this alias stands inside the value that it names"));
        };
        self.aliased_values += extent.values;
        if self.aliased_values > MAX_ALIASED_VALUES {
            let message = format!("aliases expand past the limit of {MAX_ALIASED_VALUES} values");
            return Err(place.problem(message));
        }
        self.add(Node { place, ..node }, extent, 0)
    }

    fn close(&mut self) -> Result<()> {
        let Some(Open { children, is_map, extent, anchor, tag, place }) = self.open.pop() else {
            return Ok(());
        };
        let value = if is_map {
            Value::Map(self.entries(children)?.into())
        } else {
            Value::List(children.into())
        };
        self.add(Node { value, tag, place }, extent, anchor)
    }

    /// Pairs keys with values. A mapping's own keys beat merged ones, and earlier merges later ones.
    fn entries(&mut self, children: Vec<Node>) -> Result<Entries> {
        let mut entries = Entries::with_capacity(children.len() / 2);
        let mut merged = Vec::new();
        let mut children = children.into_iter();
        while let (Some(Node { value: key, place, .. }), Some(node)) =
            (children.next(), children.next())
        {
            let key = match key {
                Value::Text(key) => key,
                Value::Null => "null".into(),
                // To YAML, `{{ x }}` is a mapping whose key is a mapping.
                Value::Map(_) => return Err(template::unrendered(&place)),
                Value::List(_) => return Err(place.problem("a key must be text, not a list")),
            };
            match (&*key, &node.value) {
                ("<<", Value::List(nodes)) => merged.extend(nodes.iter().cloned()),
                ("<<", _) => merged.push(node),
                _ => {
                    if entries.contains_key(&key) {
                        // It goes unnamed, because broken YAML can make a key of a secret's text.
                        self.repeated_keys.push(place.problem("a key is repeated here"));
                    }
                    entries.insert(key, Node { place, ..node });
                }
            }
        }
        for source in merged {
            let Value::Map(source) = &source.value else {
                return Err(source.place.problem("`<<` takes a mapping or a list of mappings"));
            };
            for (key, node) in source.iter() {
                entries.entry(Rc::clone(key)).or_insert_with(|| node.clone());
            }
        }
        Ok(entries)
    }

    fn add(&mut self, node: Node, extent: Extent, anchor: usize) -> Result<()> {
        if extent.depth + self.open.len() > MAX_NESTING {
            return Err(too_deep(&node.place));
        }
        if anchor != 0 {
            self.anchors.insert(anchor, (node.clone(), extent));
        }
        match self.open.last_mut() {
            Some(parent) => {
                parent.extent.values += extent.values;
                parent.extent.depth = parent.extent.depth.max(extent.depth + 1);
                parent.children.push(node);
            }
            None if matches!(node.value, Value::Null) => {}
            None => self.documents.push(node),
        }
        Ok(())
    }
}

pub(super) fn too_deep(place: &Place) -> Problem {
    place.problem(format!("the nesting is past the limit of {MAX_NESTING} levels"))
}
