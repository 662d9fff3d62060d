//! A text, a list or a map, with the line on which it starts.

use std::rc::Rc;

use crate::measurements::limits::on_line;
use crate::{Error, Result};

/// Cheap to clone, which is all that a YAML alias does.
#[derive(Clone)]
pub(in super::super) struct Node {
    pub line: usize,
    content: Content,
}

#[derive(Clone)]
enum Content {
    Text(Rc<str>),
    List(Rc<[Node]>),
    /// Keys and values in turn.
    Map(Rc<[Node]>),
}

/// A repeat of one of these keys would hide numbers. Other repeats are common and harmless.
#[rustfmt::skip]
const UNIQUE_KEYS: [&str; 11] = [
    "independent_variables", "dependent_variables", "values", "value", "low", "high",
    "errors", "symerror", "asymerror", "plus", "minus",
];

impl Node {
    pub(super) fn scalar(line: usize, text: &str) -> Self {
        Self { line, content: Content::Text(text.into()) }
    }

    pub(super) fn list(line: usize, items: Vec<Self>) -> Self {
        Self { line, content: Content::List(items.into()) }
    }

    pub(super) fn map(line: usize, keys_and_values: Vec<Self>) -> Result<Self> {
        let map = Self { line, content: Content::Map(keys_and_values.into()) };
        let mut seen = [false; UNIQUE_KEYS.len()];
        for (key, value) in map.pairs() {
            if let Some(index) = UNIQUE_KEYS.iter().position(|unique| *unique == key)
                && std::mem::replace(&mut seen[index], true)
            {
                let error = Error::new(format!("`{key}` is given twice"), "remove one, or start a new list item");
                return Err(on_line(value.line, error));
            }
        }
        // `{value: 1,5}` is valid YAML for a value of 1 and a key 5.
        if seen.contains(&true) && map.pairs().any(|(key, _)| key.starts_with(|c: char| c.is_ascii_digit())) {
            let remedy = "write it with a decimal point and no thousands separator";
            return Err(on_line(line, Error::new("a comma splits a number in two", remedy)));
        }
        Ok(map)
    }

    pub fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The items of a list. Anything else has none.
    pub fn items(&self) -> &[Self] {
        match &self.content {
            Content::List(items) => items,
            _ => &[],
        }
    }

    /// The keys and values of a map. Anything else has none.
    pub fn pairs(&self) -> impl DoubleEndedIterator<Item = (&str, &Self)> {
        let nodes: &[Self] = if let Content::Map(nodes) = &self.content { nodes } else { &[] };
        nodes.chunks_exact(2).filter_map(|pair| Some((pair[0].text()?, &pair[1])))
    }

    /// Looks into YAML's merged maps too.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let own = |key| self.pairs().rfind(|(name, _)| *name == key).map(|(_, value)| value);
        own(key)
            .or_else(|| own("<<").and_then(|merged| merged.items().iter().chain([merged]).find_map(|map| map.get(key))))
    }

    /// The text under a key, or none at all.
    pub fn text_at(&self, key: &str) -> &str {
        self.get(key).and_then(Self::text).unwrap_or_default()
    }

    /// The items under a key, or none at all.
    pub fn items_at(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], Self::items)
    }
}
