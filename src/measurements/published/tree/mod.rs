//! YAML and JSON as one kind of tree, whose nodes know their lines and whose scalars stay text.

mod lenient;
mod node;
mod yaml;

pub(super) use node::Node;
pub(super) use yaml::{json, parse as yaml};
