//! YAML and JSON documents, built from the parser's events so that the limits hold while they grow.

use std::cell::Cell;
use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError};

use super::{Node, lenient};
use crate::measurements::limits::{ITEMS, LOOKAHEAD, NESTING, clipped, on_line};
use crate::{Error, Result};

pub fn parse(text: &str) -> Result<Vec<Node>> {
    build(text).or_else(|_| build(&lenient::mended(text))).unwrap_or_else(|error| Err(invalid("YAML", &error)))
}

/// JSON is YAML, but for the pairs of surrogates in which it writes rare characters. No label needs those.
pub fn json(text: &str) -> Result<Vec<Node>> {
    let is_surrogate = |code: &str| u16::from_str_radix(code, 16).is_ok_and(|code| (0xd800..0xe000).contains(&code));
    let pieces = text.split("\\u").map(|piece| match piece.split_at_checked(4) {
        Some((code, rest)) if is_surrogate(code) => format!("fffd{rest}"),
        _ => piece.to_owned(),
    });
    // After the mark of a document, the parser need not read to the end to know that the text is no key.
    let document = format!("--- {}", pieces.collect::<Vec<_>>().join("\\u"));
    build(&document).unwrap_or_else(|error| parse(text).map_err(|_| invalid("JSON", &error)))
}

fn invalid(format: &str, error: &ScanError) -> Error {
    let cause = format!("this is not valid {format} ({})", clipped(error.info(), 200));
    let nesting = NESTING.check(usize::MAX).err().filter(|_| error.info().starts_with("recursion limit"));
    on_line(error.marker().line(), nesting.unwrap_or(Error::new(cause, "correct the line, or fetch the file again")))
}

/// The outer error is one of syntax, which mending may cure. The inner one is final.
fn build(text: &str) -> std::result::Result<Result<Vec<Node>>, ScanError> {
    // The parser keeps every token of a bracketed list until it knows that the list is no key, at a hundred times
    // the size of the text. So its input is cut off if it reads on for too long without an event.
    let ahead = Cell::new(0);
    let input = text.chars().take_while(|_| ahead.replace(ahead.get() + 1) < LOOKAHEAD.most);
    let (mut builder, mut line) = (Builder::default(), 1);
    for event in Parser::new_from_iter(input) {
        if let Err(refusal) = LOOKAHEAD.check(ahead.take()) {
            return Ok(Err(on_line(line, refusal)));
        }
        let (event, span) = event?;
        line = span.start.line();
        if let Err(refusal) = builder.take(event, line) {
            return Ok(Err(refusal));
        }
    }
    Ok(Ok(builder.documents))
}

/// A node with the size and depth that it has once its aliases are written out.
#[derive(Clone)]
struct Weighed {
    node: Node,
    items: usize,
    depth: usize,
}

/// A list or a map whose end is still to come.
struct Open {
    line: usize,
    anchor: usize,
    children: Vec<Node>,
    items_before: usize,
    depth: usize,
}

#[derive(Default)]
struct Builder {
    documents: Vec<Node>,
    open: Vec<Open>,
    anchors: HashMap<usize, Weighed>,
    items: usize,
}

impl Builder {
    fn take(&mut self, event: Event, line: usize) -> Result<()> {
        let mut depth = 0;
        match event {
            Event::Scalar(text, style, anchor, _) => {
                let text = if style == ScalarStyle::Plain && text == "null" { "" } else { &text };
                // Long texts weigh more, since every alias of one is read anew.
                let items = 1 + text.len() / 32;
                self.items += items;
                self.add(Weighed { node: Node::scalar(line, text), items, depth }, anchor);
            }
            Event::Alias(anchor) => {
                let target = self.anchors.get(&anchor).cloned().ok_or_else(|| {
                    on_line(line, Error::new("an alias refers to a node that contains it", "write the node out"))
                })?;
                self.items += target.items;
                depth = target.depth;
                self.add(target, 0);
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                self.open.push(Open { line, anchor, children: Vec::new(), items_before: self.items, depth });
                self.items += 1;
            }
            Event::SequenceEnd => self.close(|line, items| Ok(Node::list(line, items)))?,
            Event::MappingEnd => self.close(Node::map)?,
            _ => {}
        }
        ITEMS.check(self.items).and(NESTING.check(self.open.len() + depth)).map_err(|error| on_line(line, error))
    }

    fn close(&mut self, build: impl Fn(usize, Vec<Node>) -> Result<Node>) -> Result<()> {
        if let Some(Open { line, anchor, children, items_before, depth }) = self.open.pop() {
            let node = build(line, children)?;
            self.add(Weighed { node, items: self.items - items_before, depth: depth + 1 }, anchor);
        }
        Ok(())
    }

    /// The parser numbers anchors from 1.
    fn add(&mut self, child: Weighed, anchor: usize) {
        if anchor != 0 {
            self.anchors.insert(anchor, child.clone());
        }
        match self.open.last_mut() {
            Some(parent) => {
                parent.depth = parent.depth.max(child.depth);
                parent.children.push(child.node);
            }
            None => self.documents.push(child.node),
        }
    }
}
