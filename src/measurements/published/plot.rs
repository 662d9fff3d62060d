//! Rivet's plot files, which hold the labels that its YODA files lack.

use regex_lite::{Regex, RegexBuilder};

use super::{Table, description};
use crate::Result;
use crate::measurements::limits::Limit;

/// Every object is tried against every block.
const PAIRS: Limit = Limit { most: 20_000_000, of: "pairs of a plot's block and an object" };
/// What a pattern may take once it is compiled.
const PATTERN_BYTES: usize = 1 << 15;
const KEYS: [&str; 6] = ["XLabel", "YLabel", "ZLabel", "Title", "LegendTitle", "CustomLegend"];

/// Fills in the labels that the objects do not have themselves, and puts its titles before theirs.
///
/// As in Rivet, a later block overrides an earlier one.
pub(super) fn label(tables: &mut [Table], text: &str) -> Result<()> {
    let mut blocks: Vec<(Option<Regex>, [Option<String>; KEYS.len()])> = Vec::new();
    let mut is_open = false;
    for line in text.lines().map(str::trim) {
        let marker = line.trim_start_matches(['#', ' ']);
        if let Some(pattern) = marker.strip_prefix("BEGIN PLOT") {
            // A pattern need only match the start of a path, and one that is flawed matches none.
            let pattern =
                RegexBuilder::new(&format!("^(?:{})", super::label(pattern))).size_limit(PATTERN_BYTES).build();
            blocks.push((pattern.ok(), Default::default()));
            PAIRS.check(blocks.len() * tables.len().max(100))?;
            is_open = true;
        } else if marker.starts_with("END") {
            is_open = false;
        } else if let (Some((key, value)), Some((_, values))) = (line.split_once('='), blocks.last_mut())
            && let Some(at) = KEYS.iter().position(|known| is_open && *known == key.trim())
            // Rivet's template holds requests in place of labels.
            && !["[Insert", "[Uncomment"].iter().any(|start| value.trim().starts_with(start))
        {
            values[at] = Some(description(value));
        }
    }
    for about in tables.iter_mut().map(|table| &mut table.about).filter(|about| about.name.starts_with('/')) {
        let path = about.name.strip_prefix("/REF").unwrap_or(&about.name);
        // The name of an analysis may be followed by its options, as in `/NAME:cent=RAW/d01-x01-y01`.
        let plain = path.split('/').filter_map(|part| part.split(':').next()).collect::<Vec<_>>().join("/");
        let matches = |pattern: &Regex| pattern.is_match(path) || pattern.is_match(&plain);
        let own: Vec<_> = blocks.iter().filter(|(pattern, _)| pattern.as_ref().is_some_and(matches)).collect();
        let value = |at: usize| own.iter().rev().find_map(|(_, values)| values[at].as_deref());
        for (at, label) in about.variables.iter_mut().chain([&mut about.quantity]).take(3).enumerate() {
            if let Some(value) = value(at).filter(|_| label.is_empty()) {
                *label = super::label(value);
            }
        }
        if let Some(doi) = about.description.strip_prefix("doi:").filter(|_| value(3).is_some()) {
            about.doi = doi.to_owned();
            about.description.clear();
        }
        let titles = (3..KEYS.len()).filter_map(value).chain([&*about.description]).filter(|title| !title.is_empty());
        about.description = description(&titles.collect::<Vec<_>>().join("; "));
    }
    Ok(())
}
