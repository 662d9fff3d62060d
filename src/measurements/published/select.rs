//! Listing the tables of a file, and finding the one that `--table` means.

use super::statements::{self, Qualifier};
use super::{About, Catalogue, Table};
use crate::measurements::counted;
use crate::measurements::labels::{compact, particle, tokens, window};
use crate::measurements::limits::quoted;
use crate::spectrum::Interval;
use crate::{Error, Result};

/// A message shows this many tables.
const MAX_SHOWN: usize = 12;

impl<'a> Catalogue<'a> {
    pub fn list(&self) -> String {
        let width = self.tables.len().to_string().len();
        let lines = (1..).zip(&self.tables).map(|(number, table)| {
            let size = match (table.entries)() {
                Ok(entries) => counted(entries.iter().filter(|entry| entry.value.is_some()).count(), "point"),
                Err(error) => format!("cannot be read ({error})"),
            };
            format!("{number:>width$}  {}; {size}\n", summary(&table.about))
        });
        lines.chain(self.omissions().map(|notice| format!("# {notice}\n"))).collect()
    }

    pub(super) fn choose(&self, wanted: Option<&str>) -> Result<&Table<'a>> {
        let tables = &self.tables;
        let all: Vec<usize> = (0..tables.len()).collect();
        let matching = wanted.map_or_else(|| all.clone(), |wanted| matching(tables, &all, wanted));
        let (cause, offered) = match (&matching[..], wanted) {
            ([only], _) => return Ok(&tables[*only]),
            (_, None) => (format!("the file has {} tables", tables.len()), &all),
            ([], Some(wanted)) => (format!("the file has no table {}", quoted(wanted)), &all),
            (_, Some(wanted)) => (format!("{} tables match {}", matching.len(), quoted(wanted)), &matching),
        };
        let line = |&index: &usize| format!("  {}  {}", index + 1, summary(&tables[index].about));
        let mut lines: Vec<String> = offered.iter().take(MAX_SHOWN).map(line).collect();
        if offered.len() > MAX_SHOWN {
            lines.push(format!("  and {} more, which `rdm-mc import --list` shows", offered.len() - MAX_SHOWN));
        }
        lines.extend(self.omissions().map(|notice| format!("  {notice}")));
        Err(Error::new(cause, format!("choose one with --table:\n{}", lines.join("\n"))))
    }
}

/// The name, the labels and the qualifiers on one line.
pub(super) fn summary(about: &About) -> String {
    let filled = |texts: Vec<&str>, separator| {
        texts.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(separator)
    };
    let variables = filled(about.variables.iter().map(String::as_str).collect(), " and ");
    let labels = filled(vec![&about.quantity, &variables], " against ");
    let qualifiers: Vec<String> = about.qualifiers.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    // A bare YODA object has only its title to go by.
    let title = if labels.is_empty() { &about.description } else { "" };
    let name = if about.name.is_empty() { &about.file } else { &about.name };
    filled(vec![name, title, &labels, &qualifiers.join(", ")], "; ")
}

/// By number, by name, or by several names with commas between them that narrow the choice in turn.
fn matching(tables: &[Table], all: &[usize], wanted: &str) -> Vec<usize> {
    if let Some(number) = wanted.trim().parse::<usize>().ok().filter(|number| (1..=tables.len()).contains(number)) {
        return vec![number - 1];
    }
    let whole = named(tables, all, wanted);
    if whole.is_empty() && wanted.contains(',') {
        return wanted.split(',').fold(all.to_vec(), |among, part| named(tables, &among, part.trim()));
    }
    whole
}

/// Those that match in the strictest way in which any do.
fn named(tables: &[Table], among: &[usize], wanted: &str) -> Vec<usize> {
    let loose = |text: &str| text.to_lowercase().replace([' ', '_'], "");
    let (key, spelling, words) = (loose(wanted), compact(wanted), tokens(wanted));
    // A number that is out of range must not find a table by its energy.
    let is_word = !key.is_empty() && key.parse::<usize>().is_err();
    let class = statements::class(&words).filter(|_| words.len() == 1).or_else(|| window::range(wanted));
    let particles = particle::mentions(&words);
    let is_particle = !particles.is_empty() && words.len() < 2 * particles.len();
    let labels = |about: &About, test: &dyn Fn(&str) -> bool| {
        is_word && (test(&about.quantity) || about.qualifiers.iter().any(|(_, value)| test(value)))
    };
    let tests: [&dyn Fn(&About) -> bool; 8] = [
        &|about| !wanted.is_empty() && about.name == wanted,
        &|about| !key.is_empty() && format!("/{}", loose(&about.name)).ends_with(&format!("/{key}")),
        &|about| is_word && loose(&about.quantity) == key,
        &|about| labels(about, &|text| loose(text) == key),
        &|about| {
            is_word
                && loose(&about.file).rsplit_once('.').is_some_and(|(stem, _)| stem == key || loose(&about.file) == key)
        },
        &|about| class.is_some_and(|class| has_class(about, class)),
        &|about| !spelling.is_empty() && labels(about, &|text| compact(text) == spelling),
        &|about| is_particle && labels(about, &|text| particle::mentions(&tokens(text)) == particles),
    ];
    let mut matches = tests.iter().map(|test| among.iter().copied().filter(|&at| test(&tables[at].about)).collect());
    matches.find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
}

/// Whether a table is for this class of centrality, however it spells that.
fn has_class(about: &About, class: Interval) -> bool {
    let mut own = about.qualifiers.iter().filter_map(|written| Qualifier::new(written).class());
    let texts = [&about.quantity, &about.name, &about.description];
    own.next().or_else(|| texts.iter().find_map(|text| statements::class(&tokens(text)))) == Some(class)
}
