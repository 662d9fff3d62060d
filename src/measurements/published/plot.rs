//! Rivet's plot files, which hold the labels that its YODA files lack.

use std::collections::BTreeSet;
use std::iter::Peekable;
use std::str::Chars;

use super::{Table, description};
use crate::Result;
use crate::measurements::limits::{Limit, NESTING};

/// Every object is tried against every block.
const PAIRS: Limit = Limit { most: 20_000_000, of: "pairs of a plot's block and an object" };
const KEYS: [&str; 6] = ["XLabel", "YLabel", "ZLabel", "Title", "LegendTitle", "CustomLegend"];

/// Fills in the labels that the objects do not have themselves, and puts its titles before theirs.
///
/// As in Rivet, a later block overrides an earlier one.
pub(super) fn label(tables: &mut [Table], text: &str) -> Result<()> {
    let mut blocks: Vec<(String, [Option<String>; KEYS.len()])> = Vec::new();
    let mut is_open = false;
    for line in text.lines().map(str::trim) {
        let marker = line.trim_start_matches(['#', ' ']);
        if let Some(pattern) = marker.strip_prefix("BEGIN PLOT") {
            let pattern = super::label(pattern);
            NESTING.check(pattern.matches('(').count())?;
            blocks.push((pattern, Default::default()));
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
        let paths = [path, &plain].map(|path| path.chars().collect::<Vec<_>>());
        let own: Vec<_> =
            blocks.iter().filter(|(pattern, _)| paths.iter().any(|path| matches(pattern, path))).collect();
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

/// Whether a path starts with a match of a regular expression, of the simple kind that plot files use.
fn matches(pattern: &str, path: &[char]) -> bool {
    !Matcher { pattern: pattern.chars().peekable(), path }.alternatives(&[0].into()).is_empty()
}

/// The places in the path up to which the pattern matches so far.
type Places = BTreeSet<usize>;

struct Matcher<'a> {
    pattern: Peekable<Chars<'a>>,
    path: &'a [char],
}

impl Matcher<'_> {
    /// Reads to the end of the pattern or of its group.
    fn alternatives(&mut self, starts: &Places) -> Places {
        let (mut ends, mut places) = (Places::new(), starts.clone());
        while let Some(symbol) = self.pattern.next() {
            match symbol {
                ')' => break,
                '|' => ends.extend(std::mem::replace(&mut places, starts.clone())),
                '^' => {}
                '$' => places.retain(|&place| place == self.path.len()),
                '(' => {
                    let after = self.alternatives(&places);
                    places.retain(|_| matches!(self.pattern.peek(), Some('?' | '*')));
                    self.pattern.next_if(|next| "?*+".contains(*next));
                    places.extend(after);
                }
                _ => places = self.repeated(symbol, &places),
            }
        }
        ends.extend(places);
        ends
    }

    /// One character or class of characters, as often as the sign after it allows.
    fn repeated(&mut self, symbol: char, starts: &Places) -> Places {
        let (ranges, is_negated) = match symbol {
            '.' => (Vec::new(), true),
            '\\' => {
                (self.pattern.next().map(|c| if c == 'd' { '0'..='9' } else { c..=c }).into_iter().collect(), false)
            }
            '[' => {
                let (mut ranges, is_negated) = (Vec::new(), self.pattern.next_if_eq(&'^').is_some());
                while let Some(low) = self.pattern.next().filter(|&c| c != ']') {
                    let high = self.pattern.next_if_eq(&'-').and_then(|_| self.pattern.next_if(|&c| c != ']'));
                    ranges.push(low..=high.unwrap_or(low));
                }
                (ranges, is_negated)
            }
            _ => (vec![symbol..=symbol], false),
        };
        let sign = self.pattern.next_if(|next| "?*+".contains(*next));
        let (least, most) = (usize::from(matches!(sign, None | Some('+'))), matches!(sign, Some('*' | '+')));
        let accepts = |c: &&char| ranges.iter().any(|range| range.contains(c)) != is_negated;
        let ends = starts.iter().flat_map(|&start| {
            let run = self.path[start..].iter().take(if most { usize::MAX } else { 1 }).take_while(accepts).count();
            start + least..=start + run
        });
        ends.collect()
    }
}
