//! Names for objects and files that are distinct, even on a disk that ignores case.

use std::collections::{HashMap, HashSet};

/// HEPData allows 64 characters; the rest is room for a number.
const MAX_LENGTH: usize = 56;

#[derive(Default)]
pub(super) struct Names {
    taken: HashSet<String>,
    /// The last number given to each stem.
    numbers: HashMap<String, usize>,
}

impl Names {
    /// `wanted` if it is still free, or else `wanted-2`, `wanted-3` and so on.
    pub fn claim(&mut self, wanted: &str) -> String {
        let stem: String = if wanted.trim().is_empty() { "table" } else { wanted }.chars().take(MAX_LENGTH).collect();
        let number = self.numbers.entry(stem.to_lowercase()).or_insert(1);
        let mut name = stem.clone();
        while !self.taken.insert(name.to_lowercase()) {
            *number += 1;
            name = format!("{stem}-{number}");
        }
        name
    }

    /// Claims a name that has only the characters that are safe in any path.
    pub fn claim_safe(&mut self, wanted: &str) -> String {
        self.claim(&wanted.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_"))
    }
}
