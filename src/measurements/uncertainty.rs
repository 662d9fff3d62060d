//! The total error of each point from its sources, with nothing counted twice.
//!
//! A label suggests that a source is the total or a part of others, and the numbers have to bear that out.

use std::collections::{BTreeSet, HashMap};

use super::labels::{ErrorTerm, Word, error_tokens};
use super::limits::{clipped, quoted};
use crate::spectrum::ErrorParts;

/// Published errors have two digits or even one, so sums agree only roughly.
const ROUNDING: f64 = 0.1;
/// Where no label speaks for a total, the agreement has to be closer.
const CLOSE: f64 = 0.02;

/// One error of a point, with its sizes upwards and downwards.
#[derive(Clone)]
pub(super) struct Source {
    label: String,
    up: f64,
    down: f64,
}

impl Source {
    pub fn new(label: &str, up: f64, down: f64) -> Self {
        Self { label: clipped(label, 80), up: up.abs(), down: down.abs() }
    }

    pub fn size(&self) -> f64 {
        self.up.midpoint(self.down)
    }
}

/// The errors of a point as they are listed.
#[derive(Clone, Default)]
pub(super) struct Listed {
    /// Where the format has a place for the total. The sources then only split it.
    pub total: Option<f64>,
    pub sources: Vec<Source>,
}

/// The mean of the sums in quadrature up and down; zero if there are no errors.
#[derive(Clone, Copy, Default)]
pub(super) struct Combined {
    pub total: f64,
    pub parts: Option<ErrorParts>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Total,
    StatAndSys,
    SysTotal,
    Stat,
    /// `sys` and no more.
    PlainSys,
    Uncorrelated,
    Correlated,
    NamedSys,
    Global,
    /// `error`, no label at all, or the total of something that is not understood.
    Vague,
    Other,
}

impl Kind {
    fn of(label: &str) -> Self {
        let tokens = error_tokens(label);
        let has = |term| tokens.iter().any(|token| token.word == Word::Error(term));
        let is_named = has(ErrorTerm::Correlated)
            || has(ErrorTerm::Uncorrelated)
            || tokens.iter().any(|token| matches!(token.word, Word::Unknown | Word::Number(_)));
        let (total, stat, sys) = (has(ErrorTerm::Total), has(ErrorTerm::Stat), has(ErrorTerm::Sys));
        match (stat, sys) {
            (true, false) => Self::Stat,
            (true, true) if total && !is_named => Self::Total,
            (true, true) if !is_named => Self::StatAndSys,
            (true, true) => Self::Other,
            _ if has(ErrorTerm::Global) => Self::Global,
            (_, true) if has(ErrorTerm::Uncorrelated) => Self::Uncorrelated,
            (_, true) if has(ErrorTerm::Correlated) => Self::Correlated,
            (_, true) if is_named => Self::NamedSys,
            (_, true) if total => Self::SysTotal,
            (_, true) => Self::PlainSys,
            _ if total && !is_named => Self::Total,
            _ if total || !is_named => Self::Vague,
            _ => Self::Other,
        }
    }

    fn is_sys(self) -> bool {
        matches!(self, Self::SysTotal | Self::PlainSys | Self::Uncorrelated | Self::Correlated | Self::NamedSys)
    }

    fn is_total(self) -> bool {
        matches!(self, Self::Total | Self::StatAndSys)
    }
}

/// Some kinds of error.
type Group = fn(Kind) -> bool;

/// A source that is not zero.
#[derive(Clone, Copy)]
struct Item<'a> {
    kind: Kind,
    source: &'a Source,
}

impl Item<'_> {
    fn size(self) -> f64 {
        self.source.size()
    }
}

fn sum<'a>(items: impl IntoIterator<Item = &'a Item<'a>>) -> f64 {
    let add = |(up, down): (f64, f64), item: &Item| (up.hypot(item.source.up), down.hypot(item.source.down));
    let (up, down) = items.into_iter().fold((0.0, 0.0), add);
    up.midpoint(down)
}

fn mismatch(a: f64, b: f64) -> f64 {
    (a - b).abs() / a.max(b)
}

/// The errors of a table's points, and a notice if any source was not added.
pub(super) fn combine<'a>(points: impl Iterator<Item = &'a Listed> + Clone) -> (Vec<Combined>, Option<String>) {
    let mut kinds = HashMap::new();
    let items = |point: &'a Listed| {
        let present = point.sources.iter().filter(|source| source.up > 0.0 || source.down > 0.0);
        let kind = |source: &'a Source| *kinds.entry(&source.label).or_insert_with(|| Kind::of(&source.label));
        present.clone().map(kind).zip(present).map(|(kind, source)| Item { kind, source }).collect()
    };
    let mut rows: Vec<Vec<Item>> = points.clone().map(items).collect();
    let mut left_out = BTreeSet::new();
    find_unlabelled_totals(&mut rows);
    drop_parts_of_sys(&mut rows, &mut left_out);
    let combined = points.zip(rows).map(|(point, row)| combine_row(point.total, row, &mut left_out)).collect();

    let labels: Vec<String> = left_out.into_iter().take(8).map(quoted).collect();
    let notice = format!("an error that holds others is counted once, without its parts ({})", labels.join(", "));
    (combined, (!labels.is_empty()).then_some(notice))
}

/// The largest source is a total if it is the sum of the others, or of the other systematic ones, in nearly every row.
fn find_unlabelled_totals<'a>(rows: &mut [Vec<Item<'a>>]) {
    let pools: [(Kind, Group); 3] =
        [(Kind::SysTotal, Kind::is_sys), (Kind::Total, |_| true), (Kind::Total, |kind| kind != Kind::Global)];
    for (total, in_pool) in pools {
        // For each row with enough sources: where the largest is, and its share that the next largest has.
        let candidate = |row: &Vec<Item<'a>>| {
            let mut pool: Vec<usize> = (0..row.len()).filter(|&at| in_pool(row[at].kind)).collect();
            pool.sort_by(|&a, &b| row[b].size().total_cmp(&row[a].size()));
            let [largest, next, _, ..] = pool[..] else { return None };
            let agrees = mismatch(row[largest].size(), sum(pool[1..].iter().map(|&at| &row[at]))) <= CLOSE;
            Some((agrees, row[largest], row[next].size() / row[largest].size()))
        };
        let candidates: Vec<_> = rows.iter().filter_map(candidate).collect();
        // Two equal errors beside a tiny one would agree too, so only a clearly larger one is evidence.
        let mut evidence = candidates.iter().filter(|(agrees, _, share)| *agrees && *share < 1.0 - 2.0 * CLOSE);
        let Some(&(_, found, share)) = evidence.next() else { continue };
        // Fixed percentages such as 3, 4 and 5 agree by chance, so a source with a name of its own has to vary.
        let is_credible = match found.kind {
            Kind::Vague => true,
            Kind::PlainSys => total == Kind::SysTotal,
            Kind::Other | Kind::NamedSys => candidates.len() > 2 && evidence.any(|row| mismatch(row.2, share) > CLOSE),
            _ => false,
        };
        let label = &found.source.label;
        let agreeing = candidates
            .iter()
            .filter(|(agrees, item, share)| *agrees && (item.source.label == *label || *share > 1.0 - CLOSE));
        if is_credible && 5 * agreeing.count() >= 4 * candidates.len() {
            for row in &mut *rows {
                let own = row.iter_mut().filter(|item| item.source.label == *label);
                if let Some(item) = own.max_by(|a, b| a.size().total_cmp(&b.size())) {
                    item.kind = total;
                }
            }
        }
    }
}

/// `syst. uncorr.` is a part of the `syst.` beside it, unless it is ever the larger one.
///
/// A correlated error beside a plain `sys` is usually a further one, so it is a part only of a stated total.
fn drop_parts_of_sys<'a>(rows: &mut [Vec<Item<'a>>], left_out: &mut BTreeSet<&'a str>) {
    let relations: [(Kind, &[Kind]); 2] =
        [(Kind::Uncorrelated, &[Kind::SysTotal, Kind::PlainSys]), (Kind::Correlated, &[Kind::SysTotal])];
    let whole =
        |row: &[Item], kinds: &[Kind]| row.iter().find(|item| kinds.contains(&item.kind)).map(|item| item.size());
    let holds = |&(part, wholes): &(Kind, &[Kind])| {
        rows.iter().all(|row| {
            let size = sum(row.iter().filter(|item| item.kind == part));
            whole(row, wholes).is_none_or(|whole| size <= (1.0 + CLOSE) * whole)
        })
    };
    let relations: Vec<_> = relations.into_iter().filter(holds).collect();
    for row in rows {
        // The sum of all parts tells more than their labels, if there is one.
        if let Some(at) = row.iter().position(|item| item.kind == Kind::SysTotal) {
            let total = row.remove(at);
            let groups: [Group; 3] = [
                |kind| kind.is_sys() || kind == Kind::Global,
                Kind::is_sys,
                |kind| kind != Kind::Stat && !kind.is_total(),
            ];
            if let Some(is_part) = best_group(total, row, &groups) {
                left_out.extend(row.extract_if(.., |item| is_part(item.kind)).map(|item| item.source.label.as_str()));
            }
            row.insert(at.min(row.len()), total);
        }
        for (part, wholes) in &relations {
            if whole(row, wholes).is_some() {
                left_out.extend(row.extract_if(.., |item| item.kind == *part).map(|item| item.source.label.as_str()));
            }
        }
    }
}

/// The group of two or more that adds up to the total. A later one has to do so clearly better than an earlier one.
fn best_group(total: Item, others: &[Item], groups: &[Group]) -> Option<Group> {
    let fits = groups.iter().filter_map(|&group| {
        let members = || others.iter().filter(move |item| group(item.kind));
        let off = mismatch(total.size(), sum(members()));
        (members().count() > 1 && off <= ROUNDING).then_some((off, group))
    });
    fits.reduce(|best, next| if next.0 < best.0 - CLOSE / 2.0 { next } else { best }).map(|(_, group)| group)
}

fn combine_row<'a>(stated: Option<f64>, mut row: Vec<Item<'a>>, left_out: &mut BTreeSet<&'a str>) -> Combined {
    let stat = sum(row.iter().filter(|item| item.kind == Kind::Stat));
    let sys = sum(row.iter().filter(|item| item.kind != Kind::Stat && !item.kind.is_total()));
    let first = |kind| row.iter().position(|item| item.kind == kind);
    let listed_total = first(Kind::Total).or(first(Kind::StatAndSys)).map(|at| row.remove(at));
    if let Some(total) = listed_total {
        let groups: [Group; 4] = [
            |kind| !kind.is_total(),
            |kind| !kind.is_total() && kind != Kind::Global,
            |kind| kind == Kind::Stat || kind.is_sys(),
            |kind| matches!(kind, Kind::Stat | Kind::PlainSys | Kind::SysTotal),
        ];
        let group = best_group(total, &row, &groups);
        let is_part = |item: &mut Item| match group {
            Some(group) => group(item.kind) || item.kind.is_total(),
            None if item.size() > (1.0 + ROUNDING) * total.size() => false,
            None if total.kind == Kind::Total => true,
            // With no statistical part beside `stat+sys`, a systematic error is a further one.
            None => stat > 0.0 && (item.kind == Kind::Stat || item.kind.is_sys()),
        };
        left_out.extend(row.extract_if(.., is_part).map(|item| item.source.label.as_str()));
        row.push(total);
    }
    let total = stated.unwrap_or_else(|| sum(&row));
    // What is not listed, or does not add up, is what the statistical error leaves of the total.
    let is_known = sys > 0.0 && (listed_total.is_none() || mismatch(stat.hypot(sys), total) <= ROUNDING);
    let sys = if is_known { sys } else { total * (1.0 - (stat / total).powi(2)).max(0.0).sqrt() };
    Combined { total, parts: (stat > 0.0 && total > 0.0).then_some(ErrorParts { stat, sys }) }
}
