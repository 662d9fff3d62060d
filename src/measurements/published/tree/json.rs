//! JSON documents, built while the parser reads so that nodes get their lines and the limits hold.

use std::cell::Cell;
use std::{fmt, io};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::Node;
use crate::measurements::limits::{ITEMS, NESTING};
use crate::measurements::number::shortest;
use crate::measurements::on_line;
use crate::{Error, Result};

pub(in super::super) fn parse(text: &str) -> Result<Vec<Node>> {
    let progress = Progress { line: Cell::new(1), items: Cell::new(0), refusal: Cell::new(None) };
    let mut parser = serde_json::Deserializer::from_reader(Source { rest: text.as_bytes(), line: &progress.line });
    let root = Seed { progress: &progress, depth: 0 }.deserialize(&mut parser);
    root.and_then(|root| parser.end().map(|()| vec![root])).map_err(|error| {
        let invalid = || Error::new(format!("this is not valid JSON ({error})"), "correct it, or fetch the file again");
        progress.refusal.take().unwrap_or_else(invalid)
    })
}

struct Progress {
    line: Cell<usize>,
    items: Cell<usize>,
    /// Our own reason to stop, which the parser's error type cannot carry.
    refusal: Cell<Option<Error>>,
}

/// Hands out one byte at a time, so that `line` is where the parser is.
struct Source<'a> {
    rest: &'a [u8],
    line: &'a Cell<usize>,
}

impl io::Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some(slot), Some((&byte, rest))) = (buffer.first_mut(), self.rest.split_first()) else { return Ok(0) };
        self.line.update(|line| line + usize::from(byte == b'\n'));
        (*slot, self.rest) = (byte, rest);
        Ok(1)
    }
}

#[derive(Clone, Copy)]
struct Seed<'a> {
    progress: &'a Progress,
    depth: usize,
}

impl Seed<'_> {
    fn line(self) -> usize {
        self.progress.line.get()
    }

    fn child(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    fn refuse<E: de::Error>(self, error: Error) -> E {
        self.progress.refusal.set(Some(error));
        E::custom("refused")
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> std::result::Result<Node, D::Error> {
        self.progress.items.update(|items| items + 1);
        let within_limits = ITEMS.check(self.progress.items.get()).and(NESTING.check(self.depth));
        within_limits.map_err(|error| self.refuse(on_line(self.line(), error)))?;
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Node, E> {
        Ok(Node::scalar(self.line(), text))
    }

    fn visit_unit<E: de::Error>(self) -> std::result::Result<Node, E> {
        self.visit_str("")
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> std::result::Result<Node, E> {
        self.visit_str(&truth.to_string())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> std::result::Result<Node, E> {
        self.visit_str(&shortest(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> std::result::Result<Node, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> std::result::Result<Node, E> {
        self.visit_f64(number as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Node, A::Error> {
        let (line, mut items) = (self.line(), Vec::new());
        while let Some(item) = list.next_element_seed(self.child())? {
            items.push(item);
        }
        Ok(Node::list(line, items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Node, A::Error> {
        let (line, mut nodes) = (self.line(), Vec::new());
        while let Some(pair) = map.next_entry_seed(self.child(), self.child())? {
            nodes.extend(<[Node; 2]>::from(pair));
        }
        Node::map(line, nodes).map_err(|error| self.refuse(error))
    }
}
